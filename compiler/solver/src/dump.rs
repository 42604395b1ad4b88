//! What a stage makes of a spec, as text for those who work on the compiler. Its form is not stable.

use timing_spec_model::collections::{Consume, PushAll};
use timing_spec_model::interface::Kind;
use timing_spec_model::machine::{Cell, Design, Encoding, Machine};
use timing_spec_model::qddc::{Printer, Terms, Var};
use timing_spec_model::spec::Spec;

use crate::budget::Budget;
use crate::counters::Flag;
use crate::encoding::{Encoder, Part, Read, Recipe, Refused};
use crate::games::{Arena, Atom, Clock, Comparison, Product, Question, Set, Slot};
use crate::solve::Compiled;
use crate::synthesis::{Game, Group};

/// The most bytes of one term. Subterms are shared, so its text can be exponentially long.
const LONGEST_TERM: usize = 100_000;
/// What may be spent on the text of one set.
const SET_STEPS: u64 = 1_000_000;
const TOO_LONG: &str = "(too long to print)";

/// A stage whose result can be dumped.
#[derive(Clone, Copy, Debug)]
pub enum Stage {
    /// The formula of each statement.
    Formulas,
    /// How each statement is made of parts, and the automaton and registers of each part. That is
    /// before a whole machine is weighed against its table.
    Recipes,
    /// The arena of the game of all statements, and the states in which it is lost.
    Games,
    /// The monitors and the controller.
    Machines,
}

/// The result of a stage, for a spec that was lowered without an error.
pub fn dump(stage: Stage, compiled: &Compiled, encoding: Encoding, mut budget: Budget) -> String {
    let lines = timing_spec_model::stack::with_room(|| match stage {
        Stage::Formulas => formulas(&compiled.spec),
        Stage::Recipes => recipes(&compiled.spec, encoding, &mut budget),
        Stage::Games => game(&compiled.spec, encoding, &mut budget)
            .unwrap_or_else(|refused| vec![format!("refused: {refused:?}")]),
        Stage::Machines => compiled.design.iter().flat_map(machines).collect_vec(),
    });
    lines.into_iter().map(|line| line + "\n").collect()
}

fn title(spec: &Spec, statement: usize) -> String {
    format!("{} {}", spec.kind(statement).keyword(), spec.name(statement))
}

fn formulas(spec: &Spec) -> Vec<String> {
    let printer = Printer::new(&spec.terms, &spec.interface);
    let line = |statement: usize| {
        let text = printer.formula(spec.claims[statement].formula, LONGEST_TERM);
        format!("{}: {}", title(spec, statement), text.as_deref().unwrap_or(TOO_LONG))
    };
    (0..spec.claims.len()).map(line).collect_vec()
}

fn recipes(spec: &Spec, encoding: Encoding, budget: &mut Budget) -> Vec<String> {
    let mut encoder = Encoder::new(spec, encoding);
    let mut lines = Vec::new();
    for (statement, claim) in spec.claims.iter().enumerate() {
        let flag = if spec.kind(statement).can_break() { Flag::Broken } else { Flag::Holds };
        lines.push(format!("{} ({flag:?})", title(spec, statement)));
        match encoder.recipe(claim.formula, flag, budget) {
            Ok(own) => recipe(&mut lines, "  ", &own, &encoder, &mut Vec::new()),
            Err(refused) => lines.push(format!("  refused: {refused:?}")),
        }
    }
    lines
}

/// Recipes share their operands. One that is in `seen` is not written again.
fn recipe(
    lines: &mut Vec<String>,
    indent: &str,
    own: &Recipe,
    encoder: &Encoder<'_>,
    seen: &mut Vec<*const Recipe>,
) {
    let terms = &encoder.builder.terms;
    let printer = Printer::new(terms, &encoder.spec.interface);
    let (operator, operands) = match own {
        Recipe::Now(prop) => {
            let text = printer.prop(*prop, LONGEST_TERM);
            return lines.push(format!("{indent}now {}", text.as_deref().unwrap_or(TOO_LONG)));
        }
        Recipe::Part(own) => return part(lines, indent, own, terms, &printer),
        Recipe::Not(inner) => ("not", std::slice::from_ref(&**inner)),
        Recipe::All(parts) => ("all", &parts[..]),
        Recipe::Same(parts) => ("same", &parts[..]),
    };
    if seen.contains(&operands.as_ptr()) {
        return lines.push(format!("{indent}{operator} (as above)"));
    }
    seen.push(operands.as_ptr());
    lines.push(format!("{indent}{operator}"));
    for operand in operands {
        recipe(lines, &format!("{indent}  "), operand, encoder, seen);
    }
}

fn part(lines: &mut Vec<String>, indent: &str, part: &Part, terms: &Terms, printer: &Printer<'_>) {
    let name = |var: Var| match printer.name(var) {
        name if name == "_" => format!("{:?}", terms.variable(var)),
        name => name,
    };
    lines.push(format!("{indent}part {}, states: {}", part.id, part.automaton.states()));
    for (index, (memory, bit)) in part.registers.iter().enumerate() {
        lines.push(format!("{indent}  register {index}: {memory:?}, fed by label & {bit}"));
    }
    for &(level, read) in &part.reads {
        let question = match read {
            Read::Variable(var) => name(var),
            Read::Register { index, at_least } => format!("register {index} >= {at_least}"),
        };
        lines.push(format!("{indent}  level {}: {question}", level.0));
    }
    lines.push(format!(
        "{indent}  roots: {:?}",
        part.automaton.roots.iter().map(|root| root.0).collect_vec()
    ));
    for (id, node) in part.automaton.nodes.iter().enumerate() {
        lines.push(match node.leaf() {
            Some(leaf) => {
                format!("{indent}  node {id}: state {}, label {}", leaf.next.0, leaf.label)
            }
            None => {
                format!(
                    "{indent}  node {id}: level {} ? {} : {}",
                    node.level.0, node.high.0, node.low.0
                )
            }
        });
    }
}

fn game(spec: &Spec, encoding: Encoding, budget: &mut Budget) -> Result<Vec<String>, Refused> {
    let encoder = &mut Encoder::new(spec, encoding);
    let group = Group::whole(spec, &spec.statements(Kind::is_commitment));
    let (Game { mut arena, violated, .. }, lost) = Game::solved(&group, &[], encoder, budget)?;
    let printer = Printer::new(&encoder.builder.terms, &spec.interface);
    let mut sets = Vec::new();
    for (index, latch) in arena.latches.iter().enumerate() {
        sets.push((format!("latch b{index} {:?}, set by", latch.name), latch.next));
    }
    for (counter, number) in arena.counters.iter().zip(1..) {
        sets.push((format!("clock x{number} {:?}, cleared by", counter.name), counter.clear));
    }
    for (index, line) in arena.lines.iter().enumerate() {
        sets.push((format!("line d{index} {:?}, {:?}, fed by", line.name, line.memory), line.feed));
    }
    sets.push_all([("violated by".to_owned(), violated), ("lost".to_owned(), lost.states)]);
    let line = |(title, set)| format!("{title}: {}", moves(&mut arena, set, &printer));
    Ok(sets.into_iter().map(line).collect_vec())
}

/// A set as a sum of products.
fn moves(arena: &mut Arena, set: Set, printer: &Printer<'_>) -> String {
    let budget = &mut Budget::steps(SET_STEPS);
    let Ok(products) = arena.sets.products((set, set), LONGEST_TERM / 10, budget) else {
        return TOO_LONG.to_owned();
    };
    let factor = |&(atom, answer): &(Atom, bool)| match arena.sets.question(atom) {
        Question::Compare(Comparison { clock, minus, bound }) => {
            let minus =
                if minus == Clock::ZERO { String::new() } else { format!(" - x{}", minus.0) };
            format!("x{}{minus} {} {bound}", clock.0, if answer { ">=" } else { "<" })
        }
        Question::Bit(place) => {
            let name = match arena.slot(place) {
                Slot::Signal(var) => printer.name(var),
                Slot::Latch(index) => format!("b{index}"),
                Slot::Line(index) => format!("d{index}"),
                other => format!("{other:?}"),
            };
            format!("{}{name}", if answer { "" } else { "!" })
        }
    };
    let joined = |parts: Vec<String>, sign: &str, if_none: bool| {
        if parts.is_empty() { if_none.to_string() } else { parts.join(sign) }
    };
    let product = |own: &Product| joined(own.iter().map(factor).collect_vec(), " && ", true);
    joined(products.iter().map(product).collect_vec(), " || ", false)
}

fn machines(design: &Design) -> Vec<String> {
    let mut lines = Vec::new();
    for own in &design.monitors {
        machine(&mut lines, "monitor", own);
    }
    if let Some(controller) = &design.controller {
        for own in &controller.watchers {
            machine(&mut lines, "watcher", own);
        }
        for own in &controller.parts {
            machine(&mut lines, "controller", own);
        }
    }
    lines
}

fn machine(lines: &mut Vec<String>, job: &str, machine: &Machine) {
    lines.push(format!("{job} {:?}", machine.name));
    for (index, register) in machine.registers.iter().enumerate() {
        lines.push(format!("  register {index}: {register:?}"));
    }
    for (index, cell) in machine.cells.iter().enumerate() {
        let Cell::Table(table) = cell else {
            lines.push(format!("  cell {index}: {cell:?}"));
            continue;
        };
        lines.push(format!("  cell {index}: table {:?}, tests {:?}", table.name, table.tests));
        lines.push(format!("    roots: {:?}", table.states));
        lines.push_all(
            table.nodes.iter().zip(0..).map(|(node, id)| format!("    node {id}: {node:?}")),
        );
    }
    lines.push_all(machine.drives.iter().map(|(drive, logic)| format!("  {drive:?} = {logic:?}")));
}

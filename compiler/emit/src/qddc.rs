//! A spec in plain QDDC, with every diagram, nominal, def and liveness operator translated away.
//!
//! What makes propositions stays as it is: `prev`, `holds`, timers, latches and `phases`.

use std::ops::Range;
use std::sync::Arc;

use timing_spec_front::syntax::Body;
use timing_spec_model::collections::{Consume, HashMap, PushAll};
use timing_spec_model::diagnostic::Code;
use timing_spec_model::interface::{Enum, Phases, RESERVED, Type, raw};
use timing_spec_model::limits;
use timing_spec_model::qddc::{Printer, Prop, Var, Variable};
use timing_spec_model::spec::{Block, Spec};

use super::Error;
use super::binders::{bound_names, bound_names_behind};
use super::names::{Name, Scope};
use super::page::is_unprintable;

/// The characters in a line, where a formula can be broken to fit.
const WIDTH: usize = 100;
/// Where a formula is broken, the loosest first.
const OPERATORS: [&str; 6] = [". ", " <=> ", " => ", " || ", " && ", " ^ "];

/// The name and text of a `.tspec` file.
pub fn files(spec: &Spec) -> Result<Vec<(String, String)>, Error> {
    let interface = &spec.interface;
    let mut text = "// Translated to QDDC by timing-spec.\n".to_owned();
    attributes(&mut text, "", &interface.docs, &spec.allowed);
    if let Some((bytes, _)) = spec.max_flash {
        text += &format!("#[max_flash({bytes})]\n");
    }
    if spec.budget > 1 {
        text += &format!("#[budget({})]\n", spec.budget);
    }
    text += format!("{} spec {} {{\n", interface.visibility, interface.name).trim_start();
    if let Some(tick) = &interface.tick {
        text += &format!("    tick = {tick};\n");
    }

    let is_of_phases = |of: &Arc<Enum>| interface.phases.iter().any(|block| block.of == *of);
    for of in interface.enums.iter().filter(|of| !is_of_phases(of)) {
        attributes(&mut text, "    ", &of.docs, &[]);
        text += &format!("    enum {} {{\n", raw(&of.name));
        for variant in &of.variants {
            attributes(&mut text, "        ", &variant.docs, &[]);
            text += &format!("        {},\n", raw(&variant.name));
        }
        text += "    }\n";
    }

    let mut declarations = spec.declarations.iter();
    for array in interface.ports.chunk_by(|a, b| a.name == b.name) {
        let allowed = declarations.nth(array.len() - 1).map_or(&[][..], |(_, allowed)| allowed);
        let port = &array[0];
        let length = port.element.map_or(String::new(), |_| format!("[{}]", array.len()));
        let ty = match &port.ty {
            Type::Bool => String::new(),
            ty => format!(": {}", raw(&ty.to_string())),
        };
        attributes(&mut text, "    ", &port.docs, allowed);
        text += &format!("    {} {}{length}{ty};\n", port.role.keyword(), raw(&port.name));
    }

    let variants = interface.enums.iter().flat_map(|of| of.names());
    let signals = interface.ports.iter().map(|port| &*port.name).chain(variants);
    let signals = signals.chain(interface.phases.iter().map(|block| &*block.name));
    let taken = Scope::new(&signals.chain(RESERVED).collect_vec().join(" "));
    for (phases, block) in interface.phases.iter().zip(&spec.blocks) {
        write_phases(&mut text, spec, phases, block, &taken)?;
    }
    for (statement, claim) in interface.statements.iter().zip(&spec.claims) {
        let printer = printer(spec, bound_names(&spec.terms, claim.formula, &mut taken.clone()));
        let room = limits::FILE_BYTES.saturating_sub(text.len());
        let formula =
            printer.formula(claim.formula, room).ok_or_else(|| too_long(&statement.name))?;

        // Each `exists` is a level of nesting, unless it shares a list with the one before.
        let crowded = formula.matches("exists ").tally() > limits::NESTING / 4;
        let formula = if crowded { formula.replace(". exists ", ", ") } else { formula };

        text.push('\n');
        attributes(&mut text, "    ", &statement.docs, &claim.allowed);
        let start = format!("    {} {}:", statement.kind.keyword(), statement.name);
        text += &start;
        if start.len() + formula.len() + 2 <= WIDTH {
            text.extend([" ", &formula]);
        } else {
            new_line(&mut text, 2);
            lay_out(&mut text, &formula, 2);
        }
        text += ";\n";
    }
    text += "}\n";

    // Expanding defs can pass a limit on source text, such as its nesting.
    if let Some(error) = Body::from_text(&text).first_error() {
        let (name, cause) = (&interface.name, &error.message);
        return Err(Error(format!("in plain QDDC, `{name}` could not be read back: {cause}")));
    }
    Ok(vec![(format!("{}.tspec", interface.module()), text)])
}

fn printer(spec: &Spec, bound: HashMap<Var, Name>) -> Printer<'_> {
    Printer::with_names(&spec.terms, move |var| match spec.terms.variable(var) {
        Variable::Signal(signal) => spec.interface.spell(&spec.interface.signal(*signal).source),
        _ => bound[&var].to_string(),
    })
}

fn too_long(name: &str) -> Error {
    Error(format!("in plain QDDC, the spec passes {} MiB at `{name}`", limits::FILE_BYTES >> 20))
}

fn write_phases(
    text: &mut String,
    spec: &Spec,
    phases: &Phases,
    block: &Block,
    taken: &Scope,
) -> Result<(), Error> {
    text.push('\n');
    attributes(text, "    ", &phases.docs, &block.allowed);
    *text += &format!("    phases {} {{\n", raw(&phases.name));
    let name = |&place: &usize| raw(&phases.of.variants[place].name);
    for (arrow, rule) in phases.arrows.iter().zip(&block.rules) {
        attributes(text, "        ", "", &rule.allowed);
        let from = arrow.from.iter().map(name).collect_vec().join(" | ");
        *text += &format!(
            "        {} -> {}",
            if from.is_empty() { "_" } else { &from },
            name(&arrow.to)
        );
        if rule.after > 0 {
            *text += &format!(" after {}", rule.after);
        }
        if *spec.terms.prop(rule.condition) != Prop::Const(true) {
            let read = spec.terms.prop_vars(rule.condition);
            let bound = bound_names_behind(&spec.terms, read, None, &mut taken.clone());
            let room = limits::FILE_BYTES.saturating_sub(text.len());
            let condition = printer(spec, bound).prop(rule.condition, room);
            text.extend([" if ", &condition.ok_or_else(|| too_long(&phases.name))?]);
        }
        *text += ";\n";
    }
    *text += "    }\n";
    Ok(())
}

fn attributes(text: &mut String, margin: &str, docs: &str, allowed: &[Code]) {
    for line in docs.lines() {
        *text += &match line {
            "" => format!("{margin}///\n"),
            _ if line.contains(is_unprintable) => {
                format!("{margin}#[doc = {:?}]\n", format!(" {line}"))
            }
            _ => format!("{margin}/// {line}\n"),
        };
    }
    if !allowed.is_empty() {
        let codes: Vec<String> =
            allowed.iter().map(|code| code.name().replace('-', "_")).collect_vec();
        *text += &format!("{margin}#[allow({})]\n", codes.join(", "));
    }
}

/// Deeper lines get no more margin, so that the text stays linear in the formula.
const DEEPEST: usize = 12;

fn new_line(text: &mut String, depth: usize) {
    text.push('\n');
    text.push_str(&"    ".repeat(depth.min(DEEPEST)));
}

/// Adds a formula. If it is too long for its line, each operand of its loosest operator gets a
/// line, or else the inside of its brackets does.
fn lay_out(text: &mut String, formula: &str, depth: usize) {
    let column = text.len() - text.rfind('\n').map_or(0, |end| end + 1);
    if column + formula.len() < WIDTH || depth > 2 * limits::NESTING {
        return text.push_str(formula);
    }
    let outside = outside_brackets(formula);
    let places = |operator: &'static str| {
        outside.iter().copied().filter(move |&at| formula[at..].starts_with(operator))
    };
    match OPERATORS.into_iter().find(|operator| places(operator).next().is_some()) {
        // Quantifiers stay together, and their body follows them.
        Some(". ") => {
            let end = places(". ").next_back().unwrap_or_default();
            text.push_str(&formula[..=end]);
            new_line(text, depth);
            lay_out(text, &formula[end + 2..], depth);
        }
        Some(operator) => {
            let mut start = 0;
            for end in places(operator) {
                lay_out(text, &formula[start..end], depth);
                new_line(text, depth);
                text.push_str(operator.trim_start());
                start = end + operator.len();
            }
            lay_out(text, &formula[start..], depth);
        }
        None => {
            let Some(inside) = first_bracketed(formula, &outside) else {
                return text.push_str(formula);
            };
            text.push_str(&formula[..inside.start]);
            new_line(text, depth + 1);
            lay_out(text, &formula[inside.clone()], depth + 1);
            new_line(text, depth);
            text.push_str(&formula[inside.end..]);
        }
    }
}

/// The offset of each character that is within no pair of brackets. A bracket is not within its own
/// pair. The angles of `<p>` are told from comparisons by the side on which they have no space.
fn outside_brackets(formula: &str) -> Vec<usize> {
    let (mut outside, mut depth) = (Vec::new(), 0_usize);
    for (at, character) in formula.char_indices() {
        let closes = matches!(character, ')' | ']' | '}')
            || (character == '>' && !formula[..at].ends_with([' ', '=']));
        depth = depth.saturating_sub(usize::from(closes));
        outside.push_all((depth == 0).then_some(at));
        let opens = matches!(character, '(' | '[' | '{')
            || (character == '<' && !formula[at + 1..].starts_with([' ', '=']));
        depth += usize::from(opens);
    }
    outside
}

/// What is within the first pair of brackets. `[[` and `{{` count as one bracket.
fn first_bracketed(formula: &str, outside: &[usize]) -> Option<Range<usize>> {
    let pair =
        outside.windows(2).find(|pair| formula[pair[0]..].starts_with(['(', '[', '{', '<']))?;
    let doubled = usize::from(["[[", "{{"].iter().any(|open| formula[pair[0]..].starts_with(open)));
    Some(pair[0] + 1 + doubled..pair[1] - doubled)
}

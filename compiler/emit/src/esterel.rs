//! Modules in Esterel v5.
//!
//! A module is one loop, with an instant for each cycle. A `bool` port is a pure signal, and every net and
//! latch is a variable. Signals and variables are named apart, so a port's two have one name.
//!
//! The time that CEC takes follows the number of paths through an instant. So bits are computed
//! without a branch, and statements that must branch run in parallel, where their paths only add.

use timing_spec_model::collections::{Consume, HashMap, HashSet};
use timing_spec_model::machine::Design;

use super::Error;
use super::circuit::{
    Circuit, Dialect, Expr, LIKE_PASCAL, Line, Notation, Port, Spelling, Type, Variable, circuits,
    signed, signed_amount,
};
use super::names::Name;
use super::page::Page;

/// The name and text of the monitor, and of the controller if there is one.
pub fn files(design: &Design) -> Result<Vec<(String, String)>, Error> {
    let file = |circuit: &Circuit| (format!("{}.strl", circuit.name), module(design, circuit));
    Ok(circuits(design, &DIALECT)?.iter().map(file).collect_vec())
}

struct Esterel;

/// A variable, and its value in this cycle.
type Net = (Variable, Expr);

/// There are no arrays, so a line is kept in integers. These many bits leave the sign alone.
const WORD: u32 = 30;

const DIALECT: Dialect = Dialect {
    name: "Esterel",
    // Its own, and then those of C, in which CEC uses the name of a signal as it is.
    reserved: "
        abort and await boolean call case combine constant copymodule do double each else elsif
        emit end every exec exit false float function halt handle if immediate in input
        inputoutput integer loop mod module not nothing or output pause positive pre present
        procedure relation repeat return run sensor signal string suspend sustain task then tick
        timeout times trap true type upto var watching weak when with
        auto break char const continue default enum extern for goto inline int long register
        restrict short signed sizeof static struct switch typedef union unsigned void volatile while",
    longest_line: 1 << 14,
    widest_number: 32,
    has_words: false,
    line: |_| {
        Line::Shift(WORD)
    },
};

impl Notation for Esterel {
    /// A choice is a statement, and [`assignment`] writes it.
    const SPELLING: Spelling = LIKE_PASCAL;

    fn number(ty: Type, value: u32) -> String {
        signed(ty, value)
    }

    fn amount(_: Type, value: u32) -> String {
        signed_amount(value)
    }

    fn oldest(register: &Variable) -> String {
        format!("({} >= {})", register.name, oldest_weight(register))
    }

    /// Here `newest` is `0` or `1`.
    fn shift(register: &Variable, newest: &str) -> String {
        format!("({} mod {}) * 2 + {newest}", register.name, oldest_weight(register))
    }
}

fn oldest_weight(register: &Variable) -> u32 {
    1 << (register.ty.width() - 1)
}

fn module(design: &Design, circuit: &Circuit) -> String {
    let mut page = Page::new("%");
    page.heading(circuit.what, &design.interface);
    page.remark("An instant is a cycle, and a signal is present when it is true.");
    if circuit.inputs.iter().any(|port| port.ty != Type::Bool) {
        page.remark("An absent input that has a value keeps its last, which at first is 0.");
    }
    page.line(&format!("module {}:", circuit.name));
    page.gap();
    for (keyword, ports) in [("input", &circuit.inputs), ("output", &circuit.outputs)] {
        for port in ports {
            port.describe(&mut page);
            let ty = if port.ty == Type::Bool { "" } else { " : integer" };
            page.line(&format!("{keyword} {}{ty};", port.name));
        }
    }

    let read: Vec<&Port> =
        circuit.inputs.iter().filter(|port| !circuit.unused.contains(&port.name)).collect_vec();
    let (spares, updates) = updates(circuit);
    let inputs = read.iter().map(|port| port.variable());
    let all = circuit.sections.iter().flat_map(|s| s.latches.iter().chain(&s.nets)).chain(&spares);
    let variables = inputs.chain(all.map(|(variable, _)| variable.clone())).collect_vec();
    page.gap();
    page.line("var");
    page.indent = 2;
    for (index, variable) in variables.iter().enumerate() {
        let ty = if variable.ty == Type::Bool { "boolean" } else { "integer" };
        let separator = if index + 1 < variables.len() { "," } else { "" };
        let zero = Esterel::expr(&variable.zero());
        page.line(&format!("{} := {zero} : {ty}{separator}", variable.name));
    }
    page.indent = 0;
    page.line("in loop");

    page.indent = 2;
    let sample = |Port { name, ty, .. }: &&Port| match ty {
        Type::Bool => {
            vec![format!("present {name} then {name} := true else {name} := false end present")]
        }
        _ => vec![format!("present {name} then {name} := ?{name} end present")],
    };
    parallel(&mut page, read.iter().map(sample).collect_vec());
    let mut schedule = Schedule::new(circuit.sections.iter().flat_map(|s| &s.nets).chain(&spares));
    for section in &circuit.sections {
        section.describe(&mut page);
        for (net, _) in &section.nets {
            schedule.add(&net.name, &mut page);
        }
    }
    page.gap();
    page.remark("The memory for the next cycle, and the outputs of this one.");
    for (spare, _) in &spares {
        schedule.add(&spare.name, &mut page);
    }
    schedule.finish(&mut page);
    for (latch, next) in updates {
        page.code(&format!("{latch} := {next};"));
    }
    let emit = |Port { name, ty, .. }: &Port| match ty {
        Type::Bool => vec![format!("if {name} then emit {name} end if")],
        _ => vec![format!("emit {name}({name})")],
    };
    parallel(&mut page, circuit.outputs.iter().map(emit).collect_vec());
    page.line("pause");
    page.indent = 0;
    page.line("end loop end var");
    page.gap();
    page.line("end module");
    page.finish()
}

/// Writes statements, each of some lines, to run side by side.
fn parallel(page: &mut Page, statements: Vec<Vec<String>>) {
    if statements.is_empty() {
        return;
    }
    page.line("[");
    for (index, lines) in statements.iter().enumerate() {
        if index > 0 {
            page.line("||");
        }
        page.indent += 2;
        for line in lines {
            page.code(line);
        }
        page.indent -= 2;
    }
    page.line("];");
}

/// Each latch is copied from a net at the end of a cycle. Gives the nets that had to be added for
/// that, and each latch with its net.
fn updates(circuit: &Circuit) -> (Vec<Net>, Vec<(&Name, Name)>) {
    let latches = || circuit.sections.iter().flat_map(|section| &section.latches);
    let changing: HashSet<&Name> = latches().map(|(latch, _)| &latch.name).collect();
    let (mut scope, mut spares) = (circuit.scope.clone(), Vec::new());
    let updates = latches().map(|(latch, next)| match next {
        Expr::Name(net) if !changing.contains(net) => (&latch.name, net.clone()),
        _ => {
            let name = scope.claim(&format!("{}_next", latch.name));
            spares.push((Variable { name: name.clone(), ty: latch.ty }, next.clone()));
            (&latch.name, name)
        }
    });
    let updates = updates.collect_vec();
    (spares, updates)
}

/// Puts each net after those that it reads. Stage n follows n parallel statements.
struct Schedule<'a> {
    /// Each net, until it is added.
    left: HashMap<Name, Option<&'a Net>>,
    /// The first stage in which each net so far can be read.
    ready: HashMap<&'a Name, usize>,
    stages: Vec<Stage>,
}

/// Plain assignments, and then statements that branch.
#[derive(Default)]
struct Stage {
    plain: Vec<String>,
    branching: Vec<Vec<String>>,
}

impl<'a> Schedule<'a> {
    fn new(nets: impl Iterator<Item = &'a Net>) -> Self {
        let left = nets.map(|net| (net.0.name.clone(), Some(net))).collect();
        Schedule { left, ready: HashMap::default(), stages: Vec::new() }
    }

    /// Adds a net, and first any that it needs. The plain ones of stage 0 go straight to the page.
    fn add(&mut self, name: &Name, page: &mut Page) {
        let Some((net, value)) = self.left.get_mut(name).and_then(Option::take) else { return };
        let mut reads = Vec::new();
        value.names(&mut reads);
        // Only an output is read before its turn, so this does not go deep.
        for read in &reads {
            self.add(read, page);
        }
        let stage =
            reads.iter().filter_map(|read| self.ready.get(read)).greatest().map_or(0, |&s| s);
        self.stages.resize_with(self.stages.len().max(stage + 1), Stage::default);
        let branches = net.ty != Type::Bool
            && matches!(value, Expr::If(_) | Expr::Table(..) | Expr::Shift(..));
        self.ready.insert(&net.name, stage + usize::from(branches));
        let plain = || format!("{} := {};", net.name, data(value));
        match (branches, stage) {
            (true, _) => self.stages[stage].branching.push(table(&net.name, value)),
            (false, 0) => page.code(&plain()),
            (false, _) => self.stages[stage].plain.push(plain()),
        }
    }

    fn finish(self, page: &mut Page) {
        for Stage { plain, branching } in self.stages {
            for line in &plain {
                page.code(line);
            }
            parallel(page, branching);
        }
    }
}

/// An assignment, with a line for each row.
fn table(target: &str, value: &Expr) -> Vec<String> {
    let Expr::Table(rows, default) = value else { return vec![assignment(target, value)] };
    let rows = rows.iter().enumerate().map(|(index, (condition, value))| {
        let start = if index == 0 { "if" } else { "elsif" };
        format!("{start} {} then {}", data(condition), assignment(target, value))
    });
    rows.chain([format!("else {} end if", assignment(target, default))]).collect_vec()
}

fn assignment(target: &str, value: &Expr) -> String {
    let choice = |condition: &Expr, yes: String, no: String| {
        format!("if {} then {yes} else {no} end if", data(condition))
    };
    match value {
        Expr::If(parts) => {
            choice(&parts[0], assignment(target, &parts[1]), assignment(target, &parts[2]))
        }
        Expr::Shift(register, newest) => {
            let shifted = |bit| format!("{target} := {}", Esterel::shift(register, bit));
            choice(newest, shifted("1"), shifted("0"))
        }
        _ => format!("{target} := {}", data(value)),
    }
}

/// An expression in which every choice is between bits.
fn data(value: &Expr) -> String {
    Esterel::expr(&without_choices(value))
}

fn without_choices(value: &Expr) -> Expr {
    let choose = |condition, yes, no| {
        let condition = without_choices(condition);
        let yes = Expr::all([condition.clone(), without_choices(yes)]);
        Expr::any([yes, Expr::all([!condition, no])])
    };
    match value {
        Expr::Not(inner) => !without_choices(inner),
        Expr::All(parts) => Expr::all(parts.iter().map(without_choices)),
        Expr::Any(parts) => Expr::any(parts.iter().map(without_choices)),
        Expr::If(parts) => choose(&parts[0], &parts[1], without_choices(&parts[2])),
        Expr::Table(rows, default) => {
            rows.iter().rfold(without_choices(default), |rest, row| choose(&row.0, &row.1, rest))
        }
        _ => value.clone(),
    }
}

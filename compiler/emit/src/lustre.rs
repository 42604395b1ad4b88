//! Nodes in the part of Lustre V4 that V6, Kind 2 and JKind read too. It has no arrays, since no
//! two of these agree on them.

use timing_spec_model::collections::{Consume, Map};
use timing_spec_model::machine::Design;

use super::Error;
use super::circuit::{
    Circuit, Dialect, Expr, LIKE_PASCAL, Line, Notation, Port, Spelling, Type, Variable,
    check_widths, circuits, signed, signed_amount,
};
use super::names::Name;
use super::page::Page;

/// The name and text of the monitor, and of the controller if there is one.
pub fn files(design: &Design) -> Result<Vec<(String, String)>, Error> {
    let file = |circuit: &Circuit| (format!("{}.lus", circuit.name), node(design, circuit));
    Ok(circuits(design, &DIALECT)?.iter().map(file).collect_vec())
}

struct Lustre;

/// A longer line is a call of a node, and its variable is only its oldest bit.
const MOST_TAPS: u32 = 64;

const DIALECT: Dialect = Dialect {
    name: "Lustre",
    // Those of V4, V6, Kind 2 and JKind.
    reserved: "
        activate and any assert assume assuming assumption_vars at auto automaton body bool check
        choose con cond condact const contract current datatype decreases default div done elsif
        else end ensure enum every exists extern false fby fi floor forall frame from function
        guarantee history if import imported in include initial int int16 int32 int64 int8
        invariant is last lemma let lsh map match merge mod mode model needs noc node nor not of
        opaque operator or otherwise package param pre provided provides reachable real rec
        require restart resume returns rsh set sint state step struct subrange subtype tel then
        transparent true type uint uint16 uint32 uint64 uint8 unless unsafe until uses var weakly
        when with within xor",
    longest_line: i32::MAX as u32,
    // Provers have no limit, and a comment tells what a compiler must have.
    widest_number: u32::MAX,
    has_words: false,
    line: |length| Line::Shift(if length <= MOST_TAPS { 1 } else { length }),
};

impl Notation for Lustre {
    const SPELLING: Spelling = LIKE_PASCAL;

    fn number(ty: Type, value: u32) -> String {
        signed(ty, value)
    }

    fn amount(_: Type, value: u32) -> String {
        signed_amount(value)
    }

    fn oldest(register: &Variable) -> String {
        register.name.to_string()
    }
}

/// Writes a node for each long line, and gives their names by the cycles that they delay. Each is
/// two of half the length, so the text grows with the logarithm.
fn delays(page: &mut Page, circuit: &Circuit) -> Map<u32, Name> {
    let (mut scope, mut names) = (circuit.scope.clone(), Map::new());
    for (latch, _) in circuit.sections.iter().flat_map(|section| &section.latches) {
        let Type::Bits(length) = latch.ty else { continue };
        for cycles in (0..=(length - 1).ilog2()).map(|halvings| (length - 1) >> halvings) {
            let name = || scope.claim(&format!("{}_delay{cycles}", circuit.name));
            names.or_insert_with(cycles, name);
        }
    }
    for (cycles, name) in names.iter() {
        let mut value = if cycles % 2 == 1 { "false -> pre x" } else { "x" }.to_owned();
        if let Some(half) = names.get(&(cycles / 2)) {
            value = format!("{half}({half}({value}))");
        }
        page.gap();
        page.line(&format!("node {name} (x: bool) returns (y: bool);"));
        page.line(&format!("let y = {value}; tel;"));
    }
    if !names.is_empty() {
        page.gap();
    }
    names
}

fn node(design: &Design, circuit: &Circuit) -> String {
    let mut page = Page::new("--");
    page.heading(circuit.what, &design.interface);
    page.remark("Outputs follow the current sample.");
    if let Ok(width @ 33..) = check_widths(&design.interface, &DIALECT) {
        page.remark(&format!("An `int` must have at least {width} bits."));
    }
    let delays = delays(&mut page, circuit);
    page.line(&format!("node {} (", circuit.name));
    // A node must have an input.
    let idle = [Port::plain(&circuit.scope.clone().claim("unused"))];
    ports(&mut page, if circuit.inputs.is_empty() { &idle } else { &circuit.inputs });
    page.line(") returns (");
    ports(&mut page, &circuit.outputs);
    page.line(");");

    let outputs = circuit.output_names();
    let all =
        circuit.sections.iter().flat_map(|section| section.latches.iter().chain(&section.nets));
    let locals = all.map(|(variable, _)| variable).filter(|v| !outputs.contains(&*v.name));
    for (index, Variable { name, ty }) in locals.enumerate() {
        if index == 0 {
            page.line("var");
        }
        page.line(&format!("  {name}: {};", type_name(*ty)));
    }

    page.line("let");
    page.indent = 2;
    for section in &circuit.sections {
        section.describe(&mut page);
        for (latch, next) in &section.latches {
            let value = match next {
                // The first `pre` is outside the call, where a modular compiler looks for it.
                Expr::Shift(_, newest) => {
                    let delay = &delays[&(latch.ty.width() - 1)];
                    format!("{delay}(false -> pre {})", Lustre::operand(newest))
                }
                _ => format!("{} -> pre {}", Lustre::expr(&latch.zero()), Lustre::operand(next)),
            };
            page.code(&format!("{} = {value};", latch.name));
        }
        for (net, value) in &section.nets {
            define(&mut page, &net.name, value);
        }
    }
    page.indent = 0;
    page.line("tel;");
    page.finish()
}

fn type_name(ty: Type) -> &'static str {
    match ty {
        Type::Bool | Type::Bits(_) | Type::Ram(_) => "bool",
        Type::State(_) | Type::Count(_) | Type::Integer(_) => "int",
    }
}

fn ports(page: &mut Page, ports: &[Port]) {
    page.indent = 2;
    for (index, port) in ports.iter().enumerate() {
        port.describe(page);
        let separator = if index + 1 < ports.len() { ";" } else { "" };
        page.line(&format!("{}: {}{separator}", port.name, type_name(port.ty)));
    }
    page.indent = 0;
}

fn define(page: &mut Page, target: &str, value: &Expr) {
    let Expr::Table(rows, default) = value else {
        return page.code(&format!("{target} = {};", Lustre::expr(value)));
    };
    page.line(&format!("{target} ="));
    page.indent += 2;
    for (index, (condition, value)) in rows.iter().enumerate() {
        let start = if index == 0 { "if" } else { "else if" };
        page.code(&format!("{start} {} then {}", Lustre::part(condition), Lustre::part(value)));
    }
    page.code(&format!("else {};", Lustre::part(default)));
    page.indent -= 2;
}

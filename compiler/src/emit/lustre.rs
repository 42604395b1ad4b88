//! Nodes in Lustre V4.

use super::Error;
use super::circuit::{
    Circuit, Dialect, Expr, Line, Notation, Port, Spelling, Type, Variable, circuits,
};
use super::page::Page;
use crate::machine::Design;

/// The name and text of the monitor, and of the controller if there is one.
pub fn files(design: &Design) -> Result<Vec<(String, String)>, Error> {
    let file = |circuit: &Circuit| (format!("{}.lus", circuit.name), node(design, circuit));
    Ok(circuits::<Lustre>(design)?.iter().map(file).collect())
}

struct Lustre;

/// A longer line is an array. Dialects agree on scalars, but not on slices.
const MOST_TAPS: u32 = 64;
/// An `int` may have only 32 bits, one of them the sign.
const LARGEST_INT: u32 = i32::MAX.unsigned_abs();

impl Dialect for Lustre {
    const NAME: &'static str = "Lustre";
    /// Those of V4, and of V6 and Kind 2, which read V4 too.
    const RESERVED: &'static str = "
        activate and any assert assume assumption_vars automaton body bool check condact const
        contract current default div done elsif else end ensure enum every exists extern false fby
        fi floor forall frame function guarantee if import imported include initial int int16
        int32 int64 int8 is last let lsh merge mod mode model needs node nor not of operator or
        otherwise package param pre provided provides reachable real require restart resume
        returns rsh state step struct subrange subtype tel then true type uint16 uint32 uint64
        uint8 unless unsafe until uses var weakly when with xor";
    const LONGEST_LINE: u32 = LARGEST_INT;

    fn line(length: u32) -> Line {
        Line::Shift(if length <= MOST_TAPS { 1 } else { length })
    }
}

impl Notation for Lustre {
    const SPELLING: Spelling = Spelling {
        truth: ["false", "true"],
        not: "not ",
        and: " and ",
        or: " or ",
        equality: ["=", "<>"],
        choice: ["if ", " then ", " else "],
    };

    /// A count that would pass the largest `int` starts from the smallest.
    fn number(ty: Type, value: u32) -> String {
        match (ty, value) {
            (Type::Count(most), 0) if most > LARGEST_INT => format!("(-{LARGEST_INT} - 1)"),
            (Type::Count(most), _) if most > LARGEST_INT => {
                format!("({})", i64::from(value) + i64::from(i32::MIN))
            }
            _ => value.to_string(),
        }
    }

    /// Only one that is taken away can pass the largest `int`, so it goes in parts.
    fn amount(ty: Type, value: u32) -> String {
        match value.checked_sub(LARGEST_INT) {
            Some(rest @ 1..) => format!("{LARGEST_INT} - {}", Self::amount(ty, rest)),
            _ => value.to_string(),
        }
    }

    fn shift(register: &Variable, newest: &str) -> String {
        format!("[{newest}] | {}[0..{}]", register.name, register.ty.width() - 2)
    }
}

fn node(design: &Design, circuit: &Circuit) -> String {
    let mut page = Page::new("--");
    page.heading(circuit.what, &design.interface);
    page.remark("Outputs follow the current sample.");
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
        page.line(&match ty {
            Type::Bool => format!("  {name}: bool;"),
            Type::State(_) | Type::Count(_) => format!("  {name}: int;"),
            Type::Bits(length) | Type::Ram(length) => format!("  {name}: bool^{length};"),
        });
    }

    page.line("let");
    page.indent = 2;
    for section in &circuit.sections {
        section.describe(&mut page);
        for (latch, next) in &section.latches {
            let zero = match latch.ty {
                Type::Bits(length) => format!("(false^{length})"),
                _ => Lustre::expr(&latch.zero()),
            };
            page.code(&format!("{} = {zero} -> pre {};", latch.name, Lustre::operand(next)));
        }
        for (net, value) in &section.nets {
            define(&mut page, &net.name, value);
        }
    }
    page.indent = 0;
    page.line("tel;");
    page.finish()
}

fn ports(page: &mut Page, ports: &[Port]) {
    page.indent = 2;
    for (index, port) in ports.iter().enumerate() {
        port.describe(page);
        let separator = if index + 1 < ports.len() { ";" } else { "" };
        page.line(&format!("{}: bool{separator}", port.name));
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

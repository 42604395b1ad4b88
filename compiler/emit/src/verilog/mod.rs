//! Synthesizable Verilog-2001, and a SystemVerilog checker around the monitor.

mod checker;
mod words;

use timing_spec_model::collections::{Consume, HashSet};
use timing_spec_model::interface::{Integer, Interface};
use timing_spec_model::machine::Design;

use super::Error;
use super::circuit::{
    Circuit, Dialect, Expr, LIKE_C, Line, Notation, Port, Spelling, Type, Variable, circuits,
};
use super::page::Page;

/// The name and text of the monitor, of the controller if there is one, and of the checker.
pub fn files(design: &Design) -> Result<Vec<(String, String)>, Error> {
    let circuits = circuits(design, &DIALECT)?;
    let file = |circuit: &Circuit| (format!("{}.v", circuit.name), module(design, circuit));
    Ok(circuits.iter().map(file).chain([checker::file(design, &circuits[0])]).collect_vec())
}

struct Verilog;

/// A longer line is a memory, which costs an FPGA less and a simulator nothing per cycle.
const LONGEST_SHIFT: u32 = 256;

const DIALECT: Dialect = Dialect {
    name: "Verilog",
    reserved: words::RESERVED,
    // The largest array that Verilator takes.
    longest_line: 1 << 28,
    widest_number: u32::MAX,
    has_words: true,
    line: |length| {
        if length <= LONGEST_SHIFT { Line::Shift(length) } else { Line::Ring }
    },
};

impl Notation for Verilog {
    const SPELLING: Spelling = Spelling { truth: ["1'b0", "1'b1"], ..LIKE_C };

    fn number(ty: Type, value: u32) -> String {
        format!("{}'d{value}", ty.width())
    }

    fn integer(Integer { signed, width }: Integer, value: i128) -> String {
        let (minus, sign) = (if value < 0 { "-" } else { "" }, if signed { "s" } else { "" });
        format!("{minus}{width}'{sign}d{}", value.abs())
    }

    fn widened(Variable { name, ty }: &Variable, wide: Integer) -> String {
        let (more, top) = (wide.width - ty.width(), ty.width() - 1);
        match ty {
            Type::Integer(Integer { signed: true, .. }) => {
                format!("$signed({{{{{more}{{{name}[{top}]}}}}, {name}}})")
            }
            _ => format!("$signed({{{more}'d0, {name}}})"),
        }
    }

    fn bit(integer: &Variable, place: u32) -> String {
        format!("{}[{place}]", integer.name)
    }
}

fn module(design: &Design, circuit: &Circuit) -> String {
    let mut page = start(circuit.what, &design.interface, circuit);
    page.line(&format!("module {} (", circuit.name));
    ports(&mut page, &circuit.inputs, &circuit.outputs);

    page.indent = 4;
    let outputs = circuit.output_names();
    for section in &circuit.sections {
        section.describe(&mut page);
        for (latch, _) in &section.latches {
            page.line(&format!("reg {}{};", declared(latch), initializer(latch)));
        }
        for (net, value) in &section.nets {
            let target = if outputs.contains(&*net.name) {
                format!("assign {} =", net.name)
            } else {
                format!("wire {} =", declared(net))
            };
            define(&mut page, &target, value);
        }
        for (latch, next) in &section.latches {
            clocked(&mut page, latch, next);
        }
    }

    let stateless = circuit.sections.iter().all(|section| section.latches.is_empty());
    let clock = ["clk", "rst"].into_iter().filter(|_| stateless);
    let unused = circuit
        .inputs
        .iter()
        .filter(|port| circuit.unused.contains(&port.name) || is_only_picked_from(circuit, port));
    let unused: Vec<&str> = clock.chain(unused.map(|port| &*port.name)).collect_vec();
    if !unused.is_empty() {
        page.gap();
        page.remark("No output depends on these. Linters know the name.");
        let name = circuit.scope.clone().claim("unused");
        page.code(&format!("wire {name} = &{{1'b0, {}}};", unused.join(", ")));
    }
    end(page, circuit)
}

/// Whether nothing but single bits are read of an integer, so that others may be unused.
fn is_only_picked_from(circuit: &Circuit, port: &Port) -> bool {
    let reads_all = |(_, value): &(Variable, Expr)| {
        let mut read = Vec::new();
        value.names(&mut read);
        !matches!(value, Expr::Bit(..)) && read.contains(&&port.name)
    };
    matches!(port.ty, Type::Integer(_))
        && !circuit.sections.iter().flat_map(|section| &section.nets).any(reads_all)
}

/// Whether Verilator would warn of a port's name. It stays, since it is good Verilog.
fn has_cpp_name(circuit: &Circuit) -> bool {
    let words: HashSet<&str> = words::CPP.split_whitespace().collect();
    circuit.inputs.iter().chain(&circuit.outputs).any(|port| words.contains(&*port.name))
}

fn start(what: &str, interface: &Interface, circuit: &Circuit) -> Page {
    let mut page = Page::new("//");
    page.heading(what, interface);
    page.remark("Outputs follow the current sample. Each rising edge of `clk` ends a cycle.");
    page.remark("`rst` is synchronous and active high.");
    page.gap();
    if has_cpp_name(circuit) {
        page.line("/* verilator lint_off SYMRSVDWORD */");
    }
    page
}

fn end(mut page: Page, circuit: &Circuit) -> String {
    page.indent = 0;
    page.gap();
    page.line("endmodule");
    if has_cpp_name(circuit) {
        page.line("/* verilator lint_on SYMRSVDWORD */");
    }
    page.finish()
}

/// The list of ports, from after its opening parenthesis.
fn ports(page: &mut Page, inputs: &[Port], outputs: &[Port]) {
    let clock = ["clk", "rst"].map(Port::plain);
    let inputs = clock.iter().chain(inputs).map(|port| ("input ", port));
    let mut all = inputs.chain(outputs.iter().map(|port| ("output", port))).peekable();
    page.indent = 4;
    while let Some((direction, port)) = all.next() {
        port.describe(page);
        let comma = if all.peek().is_some() { "," } else { "" };
        page.line(&format!("{direction} wire {}{comma}", declared(&port.variable())));
    }
    page.indent = 0;
    page.line(");");
}

fn declared(Variable { name, ty }: &Variable) -> String {
    match ty {
        Type::Bool => name.to_string(),
        Type::Ram(length) => format!("{name} [0:{}]", length - 1),
        Type::Integer(Integer { signed: true, width }) => {
            format!("signed [{}:0] {name}", width - 1)
        }
        _ => format!("[{}:0] {name}", ty.width() - 1),
    }
}

/// Lets simulators, provers and FPGAs start without a reset. A memory needs none.
fn initializer(latch: &Variable) -> String {
    match latch.ty {
        Type::Ram(_) => String::new(),
        _ => format!(" = {}", Verilog::expr(&latch.zero())),
    }
}

/// A continuous assignment: unlike a `case` in `always @*`, it has its value before any input
/// changes, and cannot become a latch.
fn define(page: &mut Page, target: &str, value: &Expr) {
    let Expr::Table(rows, default) = value else {
        return page.code(&format!("{target} {};", Verilog::expr(value)));
    };
    page.line(target);
    page.indent += 4;
    for (condition, value) in rows {
        page.code(&format!("{} ? {} :", Verilog::part(condition), Verilog::part(value)));
    }
    page.code(&format!("{};", Verilog::part(default)));
    page.indent -= 4;
}

/// A clocked block for one latch, with a branch for each way in which it changes.
fn clocked(page: &mut Page, latch: &Variable, next: &Expr) {
    let name = &latch.name;
    let assign = |value: &Expr| format!("{name} <= {};", Verilog::expr(value));
    page.line("always @(posedge clk)");
    page.indent += 4;
    if let Expr::Store(address, bit) = next {
        page.code(&format!("{name}[{address}] <= {};", Verilog::expr(bit)));
    } else {
        page.code(&format!("if (rst) {}", assign(&latch.zero())));
        let (rows, default) = next.rows();
        for (condition, value) in rows {
            page.code(&format!("else if ({}) {}", Verilog::expr(condition), assign(value)));
        }
        if *default != latch.value() {
            page.code(&format!("else {}", assign(default)));
        }
    }
    page.indent -= 4;
}

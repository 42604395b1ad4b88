//! A SystemVerilog module that turns the monitor's outputs into assumptions and assertions.
//!
//! They are immediate ones in a clocked block, which is what open tools accept.

use timing_spec_model::collections::Consume;
use timing_spec_model::interface::Kind;
use timing_spec_model::machine::Design;

use super::{declared, end, ports, start, words};
use crate::circuit::{Circuit, port_list};
use crate::names;
use crate::names::{ASSUMPTION_BROKEN, Ports, VIOLATED};

/// The name and text of the checker around `monitor`.
pub fn file(design: &Design, monitor: &Circuit) -> (String, String) {
    let interface = &design.interface;
    let name = names::module(interface, "checker");
    let Ports { flags, mut scope, .. } = Ports::new(interface, words::RESERVED);
    let mut page = start("The checker", interface, monitor);
    page.remark("To use it, compile it with the monitor, and write:");
    page.line(&format!("//     bind your_design {name} timing (.*);"));
    page.line(&format!("module {name} #("));
    page.indent = 4;
    page.remark("0 leaves the inputs free, as a proof of an `ensure` needs.");
    page.line("parameter [0:0] ASSUME = 1'b1");
    page.indent = 0;
    page.line(") (");
    ports(&mut page, &monitor.inputs, &[]);

    page.indent = 4;
    page.gap();
    // The phases come last, and alone have more than one bit.
    let (flags_and_verdict, phases) =
        monitor.outputs.split_at(monitor.outputs.len() - interface.phases.len());
    page.code(&format!("wire {};", port_list(flags_and_verdict)));
    if !phases.is_empty() {
        page.line("/* verilator lint_off UNUSED */");
        for port in phases {
            page.code(&format!("wire {};", declared(&port.variable())));
        }
        page.line("/* verilator lint_on UNUSED */");
    }
    let wires = monitor.inputs.iter().chain(&monitor.outputs).map(|port| &*port.name);
    let wires = ["clk", "rst"].into_iter().chain(wires).map(|w| format!(".{w}({w})")).collect_vec();
    page.code(&format!("{} {} ({});", monitor.name, scope.claim("monitor"), wires.join(", ")));
    page.gap();
    page.line("always @(posedge clk) if (!rst) begin");
    page.indent = 8;
    for (statement, flag) in interface.statements.iter().zip(flags) {
        let Some(flag) = flag else { continue };
        let label = scope.claim(&format!("{}_{}", statement.kind.keyword(), statement.name));
        page.quote(&statement.docs);
        page.code(&match statement.kind {
            Kind::Assume => format!("if (ASSUME) begin : {label} assume (!{flag}); end"),
            kind if kind.is_excusable() => {
                format!("begin : {label} assert (!{flag} || {ASSUMPTION_BROKEN}); end")
            }
            kind if kind.is_commitment() => format!("begin : {label} assert (!{flag}); end"),
            _ => format!("begin : {label} cover ({flag}); end"),
        });
    }
    page.remark("The verdict.");
    page.line(&format!("if (ASSUME) assume (!{ASSUMPTION_BROKEN});"));
    page.line(&format!("assert (!{VIOLATED});"));
    page.indent = 4;
    page.line("end");
    (format!("{name}.sv"), end(page, monitor))
}

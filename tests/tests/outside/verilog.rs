//! The Verilog in Icarus, Verilator and Yosys.

use timing_spec_compiler::emit::verilog;

use crate::bench::{Bench, bits};
use crate::corpus::CORPUS;
use crate::tools::Folder;

/// Simulates a module, with a reset before every trace but the first. A line per cycle.
pub fn simulate(folder: &Folder, module: &str, bench: &Bench) -> String {
    let (inputs, outputs) = (bench.inputs(), bench.outputs());
    let ports = (0..inputs).map(|i| format!(", in[{i}]"));
    let ports: String = ports.chain((0..outputs).map(|i| format!(", out[{i}]"))).collect();
    let mut text = format!(
        "module bench;
         reg clk = 0, rst = 0;
         reg [0:{inputs}] in;
         wire [0:{outputs} - 1] out;
         {module} device(clk, rst{ports});
         task cycle(input [0:{inputs}] sample); begin
             in = sample;
             #1 if (!rst) $display(\"%b\", out);
             clk = 1;
             #1 clk = 0;
         end endtask
         initial begin\n"
    );
    for trace in &bench.traces {
        // A last bit keeps the vector from being empty.
        text.extend(trace.iter().map(|cycle| format!("cycle('b{}0);\n", bits(&cycle.inputs))));
        text += "rst = 1; cycle(-1); rst = 0;\n";
    }
    folder.write("bench.v", &(text + "end\nendmodule\n"));
    let warnings = folder.run("iverilog", &["-g2001", "-Wall", "bench.v", &format!("{module}.v")]);
    assert_eq!(warnings, "", "{module}");
    folder.run("vvp", &["a.out"])
}

#[test]
#[ignore = "needs iverilog"]
fn icarus_agrees_on_every_cycle() {
    for case in CORPUS.iter() {
        let files = verilog::files(&case.design).unwrap();
        let folder = Folder::new("icarus", case.name(), &files);
        for bench in &case.benches {
            let printed = simulate(&folder, bench.module(&files, "v").0, bench);
            bench.expect(case.name(), &mut printed.lines());
        }
    }
}

/// Every Verilog file of the corpus in one folder, and their names.
fn everything(test: &str) -> (Folder, Vec<String>) {
    let files = CORPUS.iter().flat_map(|case| verilog::files(&case.design).unwrap());
    let files: Vec<_> = files.collect();
    (Folder::new(test, "all", &files), files.into_iter().map(|(name, _)| name).collect())
}

#[test]
#[ignore = "needs verilator"]
fn verilator_has_no_warning() {
    let (folder, names) = everything("verilator");
    // Some warnings are only for the ports of a top module, so monitors go without their checkers.
    for ending in [".v", ".sv"] {
        let tops = names.iter().map(String::as_str).filter(|name| name.ends_with(ending));
        let options = ["--lint-only", "-Wall", "-Wno-MULTITOP", "--assert"];
        let arguments: Vec<&str> = options.into_iter().chain(tops).collect();
        let printed = folder.run("verilator", &arguments);
        assert!(!printed.contains('%'), "{printed}");
    }
}

#[test]
#[ignore = "needs yosys"]
fn yosys_infers_no_latch() {
    let (folder, mut names) = everything("yosys");
    names.retain(|name| name.ends_with(".v"));
    let script = format!(
        "read_verilog -noautowire {}; proc -noopt; check -assert; \
         select -assert-none t:$*latch* t:$sr; select -assert-min 1 t:$dff",
        names.join(" ")
    );
    assert_eq!(folder.run("yosys", &["-q", "-p", &script]), "");
}

/// Mapping the whole corpus to gates takes minutes, so this is one design of each kind.
#[test]
#[ignore = "needs yosys"]
fn yosys_synthesizes_gates_and_flip_flops() {
    for name in ["Minepump", "Größe", "Counters", "Delays"] {
        let case = CORPUS.iter().find(|case| case.name().starts_with(name)).unwrap();
        let folder = Folder::new("synthesis", name, &verilog::files(&case.design).unwrap());
        let script = "read_verilog *.v; synth; check -assert; \
                      select -assert-none t:$_DLATCH* t:$_SR_*; select -assert-min 1 t:$_SDFF*";
        assert_eq!(folder.run("yosys", &["-q", "-p", script]), "");
    }
}

//! Model checkers prove what the compiler claims, and refute it once a controller is corrupted.

use timing_spec_compiler::emit::{smv, verilog};
use timing_spec_compiler::machine::{Design, Memory};
use timing_spec_compiler::{Encoding, Options};

use crate::corpus::{compiled, counting_minepump, design, read};
use crate::tools::Folder;

const MINEPUMP: &str = "tests/cases/minepump.tspec";

#[test]
#[ignore = "needs NuSMV"]
fn nusmv_proves_the_minepump() {
    nusmv_proves("nusmv", &design(&read(MINEPUMP)));
}

#[test]
#[ignore = "needs NuSMV"]
fn nusmv_proves_the_minepump_with_counters() {
    let options = Options { encoding: Encoding::RegistersFrom(4), ..Options::default() };
    let design = compiled(&counting_minepump(), options).remove(0).design.unwrap();
    let mut registers = design.controller.iter().flat_map(|own| &own.parts[0].registers);
    assert!(registers.any(|own| matches!(own.memory, Memory::Counter { .. })));
    nusmv_proves("nusmv_counters", &design);
}

fn nusmv_proves(name: &str, minepump: &Design) {
    let files = smv::files(minepump).unwrap();
    let folder = Folder::new("proofs", name, &files);
    assert_eq!(folder.nusmv("minepump_closed.smv"), [true]);
    for (output, fault) in [("alarm", "& !hch4"), ("pump_on", "| hch4"), ("pump_on", "& FALSE")] {
        let sound = format!("{output} := controller.{output}");
        folder.write("corrupt.smv", &files[2].1.replace(&sound, &format!("{sound} {fault}")));
        assert_eq!(folder.nusmv("corrupt.smv"), [false], "{output} {fault}");
    }
}

/// Whether the assertions of a design's `top` hold for ever. Yosys makes it a graph of gates, for
/// the ABC that comes with it.
fn yosys_proves(folder: &Folder, files: &str, top: &str) -> bool {
    folder.write("top.sv", top);
    let script = format!(
        "read_verilog -sv -formal {files} top.sv; prep -flatten -top top; chformal -cover -remove; \
         select -assert-min 1 t:$assert; techmap; dffunmap; setundef -zero; aigmap; opt_clean; \
         write_aiger -zinit top.aig"
    );
    folder.run("yosys", &["-q", "-p", &script]);
    let printed = folder.run("yosys-abc", &["-c", "read top.aig; fold; strash; reach"]);
    let (proved, refuted) =
        (printed.contains("proved unreachable"), printed.contains("was asserted"));
    assert!(proved != refuted, "{printed}");
    proved
}

#[test]
#[ignore = "needs yosys"]
fn yosys_proves_the_minepump() {
    let folder = Folder::new("proofs", "yosys", &verilog::files(&design(&read(MINEPUMP))).unwrap());
    let proves = |assume: u8, alarm: &str, pump_on: &str| {
        let top = format!(
            "module top(input clk, input rst, input hh2o, input hch4, input dh2o);
                 wire alarm, pump_on;
                 minepump_controller control(.clk, .rst, .hh2o, .hch4, .alarm, .pump_on);
                 minepump_checker #(.ASSUME({assume})) check(
                     .clk, .rst, .hh2o, .hch4, .dh2o, .alarm({alarm}), .pump_on({pump_on}));
             endmodule"
        );
        let files = "minepump_monitor.v minepump_controller.v minepump_checker.sv";
        yosys_proves(&folder, files, &top)
    };
    assert!(proves(0, "alarm", "pump_on"));
    assert!(!proves(0, "alarm", "1'b0"));
    assert!(!proves(1, "alarm && !hch4", "pump_on"));
}

/// The pump of this design ignores methane once the sensor has failed. Only an `ensure` minds.
#[test]
#[ignore = "needs yosys"]
fn the_checker_proves_an_ensure_only_without_assumptions() {
    let spec = "spec Pump { input failed, methane, pump;
                    assume sensor: !failed;
                    ensure interlock: methane => !pump; }";
    let folder = Folder::new("proofs", "checker", &verilog::files(&design(spec)).unwrap());
    let proves = |assume: u8| {
        let top = format!(
            "module top(input clk, input rst, input failed, input methane);
                 wire pump = failed || !methane;
                 pump_checker #(.ASSUME({assume})) check(.*);
             endmodule"
        );
        yosys_proves(&folder, "pump_monitor.v pump_checker.sv", &top)
    };
    assert_eq!([proves(1), proves(0)], [true, false]);
}

#[test]
#[ignore = "needs NuSMV"]
fn mcmillans_arbiter_has_the_bounds_of_the_paper() {
    let files = smv::files(&design(&read("examples/mcmillan-nusmv/requirements.tspec"))).unwrap();
    let model = read("examples/mcmillan-nusmv/arbiter.smv");
    let folder = Folder::new("proofs", "mcmillan", &[("model.smv".into(), model + &files[0].1)]);
    assert_eq!(folder.nusmv("model.smv"), [&[true; 6][..], &[false; 4]].concat());
}

//! The ports that users rely on, and the renaming in `docs/sidecars.md`.

use timing_spec_compiler::emit::{lustre, smv, verilog};

use crate::corpus::{AWKWARD, design, read};

/// The ports of a Verilog module or a Lustre node, with a space between them.
fn ports(text: &str) -> String {
    let lines = text.lines().take_while(|line| *line != ");").map(str::trim);
    let lines = lines.filter(|line| !line.starts_with(['/', '-']));
    let names = lines.filter_map(|line| match line.split_once(" wire ") {
        Some((_, name)) => Some(name.trim_end_matches(',')),
        None => Some(line.split_once(": bool")?.0),
    });
    names.collect::<Vec<_>>().join(" ")
}

fn file_names(files: &[(String, String)]) -> String {
    files.iter().map(|(name, _)| &**name).collect::<Vec<_>>().join(" ")
}

#[test]
fn files_and_ports_are_named_after_the_spec() {
    let design = design(
        "spec MinePump { hidden flood; output pump; input water;
             observe wet: water; assume sensor: flood => water;
             prefer idle: !pump; require drain: water => pump; }",
    );
    let (monitor, controller) = (
        "water pump flood violated assumption_broken wet broken_sensor broken_drain",
        "water pump assumption_broken",
    );
    let files = verilog::files(&design).unwrap();
    assert_eq!(
        file_names(&files),
        "mine_pump_monitor.v mine_pump_controller.v mine_pump_checker.sv"
    );
    assert_eq!(ports(&files[0].1), format!("clk rst {monitor}"));
    assert_eq!(ports(&files[1].1), format!("clk rst {controller}"));
    let files = lustre::files(&design).unwrap();
    assert_eq!(file_names(&files), "mine_pump_monitor.lus mine_pump_controller.lus");
    assert_eq!([ports(&files[0].1), ports(&files[1].1)], [monitor, controller]);
    let files = smv::files(&design).unwrap();
    let names = "mine_pump_monitor.smv mine_pump_controller.smv mine_pump_closed.smv";
    assert_eq!(file_names(&files), names);
    assert!(files[0].1.contains("\nMODULE mine_pump_monitor(water, pump, flood)\n"));
    assert!(files[1].1.contains("\nMODULE mine_pump_controller(water)\n"));
}

#[test]
fn awkward_names_are_renamed_as_documented() {
    let design = design(AWKWARD);
    let files = verilog::files(&design).unwrap();
    assert_eq!(files[0].0, "gru00f6u00dfe_monitor.v");
    assert_eq!(
        ports(&files[0].1),
        "clk rst clk_ rst_ wire__ wire_ next X x req_0_ req_1 req_0 tempu00e9rature n_low pt \
         reg_ state violated_ type_ Ready ready set broken_calm_ violated assumption_broken \
         broken_calm broken_monitor broken_Monitor broken_ru00e9gle broken_assumption \
         clk__ assumption_broken_ monitor_state ASSUME_ unused"
    );
    let smv = smv::files(&design).unwrap();
    assert!(smv[1].1.contains("_controller(clk, rst, wire, wire_, next_, X_, x, req_0_,"));
    let lustre = ports(&lustre::files(&design).unwrap()[1].1);
    assert!(lustre.contains(" reg state_ violated_ type_ Ready ready set_ "));
}

#[test]
fn the_verilog_in_the_docs_is_what_is_generated() {
    let docs = read("docs/sidecars.md");
    let block = |language: &str| {
        docs.split_once(&format!("```{language}\n")).unwrap().1.split_once("```").unwrap().0
    };
    assert_eq!(verilog::files(&design(block("tspec"))).unwrap()[0].1, block("verilog"));
}

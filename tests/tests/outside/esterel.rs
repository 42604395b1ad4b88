//! The Esterel in the Columbia Esterel Compiler, which compiles it to C.

use timing_spec_compiler::emit::esterel;

use crate::bench::{Bench, Cycle, bits};
use crate::corpus::{CORPUS, design, read};
use crate::tools::Folder;

fn ports<'a>(text: &'a str, keyword: &str) -> Vec<&'a str> {
    text.lines().filter_map(|line| line.strip_prefix(keyword)?.strip_suffix(';')).collect()
}

/// A `main` that takes the inputs of each cycle as an argument, and prints a line for each.
fn driver((module, text): (&str, &str)) -> String {
    let (inputs, outputs) = (ports(text, "input "), ports(text, "output "));
    let mut code = format!("#include <stdio.h>\nint {module}(void), {module}_reset(void);\n");
    code += &format!("static char driver_line[{}];\n", outputs.len() + 1);
    let mut step = String::new();
    for (index, name) in inputs.iter().enumerate() {
        code += &format!("void {module}_I_{name}(void);\n");
        step += &format!("if (argv[cycle][{index}] == '1') {module}_I_{name}();\n");
    }
    for (index, name) in outputs.iter().enumerate() {
        code += &format!("void {module}_O_{name}(void) {{ driver_line[{index}] = '1'; }}\n");
        step += &format!("driver_line[{index}] = '0';\n");
    }
    code + &format!(
        "int main(int argc, char **argv) {{
            {module}_reset();
            for (int cycle = 1; cycle < argc; cycle++) {{ {step} {module}(); puts(driver_line); }}
        }}\n"
    )
}

/// Runs a module, anew for each trace. A line per cycle.
fn simulate(cec: &str, folder: &Folder, module: (&str, &str), bench: &Bench) -> String {
    folder.write("driver.c", &driver(module));
    // CEC's default back end takes very long over large tables.
    let back_end = if module.1.len() < 12_000 { "--pdg" } else { "--lists" };
    folder.run(cec, &[back_end, &format!("{}.strl", module.0)]);
    folder.run("cc", &["-w", "-ftrapv", "-o", "run", "driver.c", &format!("{}.c", module.0)]);
    let run = |trace: &Vec<Cycle>| {
        let cycles: Vec<String> = trace.iter().map(|cycle| bits(&cycle.inputs)).collect();
        folder.run(folder.0.join("run"), &cycles.iter().map(String::as_str).collect::<Vec<_>>())
    };
    bench.traces.iter().map(run).collect()
}

#[test]
#[ignore = "needs the Columbia Esterel Compiler's `cec` in $TIMING_SPEC_CEC"]
fn cec_agrees_on_every_cycle() {
    let cec = std::env::var("TIMING_SPEC_CEC").expect("TIMING_SPEC_CEC is not set");
    for case in CORPUS.iter() {
        let files = esterel::files(&case.design).unwrap();
        let folder = Folder::new("esterel", case.name(), &files);
        for bench in &case.benches {
            let printed = simulate(&cec, &folder, bench.module(&files, "strl"), bench);
            bench.expect(case.name(), &mut printed.lines());
        }
    }
}

#[test]
fn the_esterel_in_the_docs_is_what_is_generated() {
    let docs = read("docs/sidecars.md");
    let block = |language: &str| {
        docs.split_once(&format!("```{language}\n")).unwrap().1.split_once("```").unwrap().0
    };
    let generated = esterel::files(&design(block("tspec"))).unwrap().remove(0);
    assert_eq!(generated, ("valve_monitor.strl".into(), block("esterel").into()));
}

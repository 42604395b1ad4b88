//! The Lustre through Chandeliers, which compiles it to Rust.

use std::fs;
use std::process::Command;

use timing_spec_compiler::emit::lustre;
use timing_spec_compiler::machine::Memory;

use crate::bench::{Bench, bits};
use crate::corpus::{design, read};
use crate::machines::{observing, register};
use crate::tools::Folder;

const MANIFEST: &str = r#"
[package]
name = "nodes"
edition = "2021"

[workspace]

[dependencies]
chandeliers-lus = "=1.0.0"
chandeliers-sem = "=1.0.0"

[profile.dev]
debug = false
"#;

/// A function that prints the outputs of a node in each cycle of a bench.
fn function((node, text): (&str, &str), bench: &Bench) -> String {
    // Chandeliers reads Rust's tokens, and so its comments.
    let code: Vec<_> = text.lines().filter(|line| !line.trim_start().starts_with("--")).collect();
    let code =
        code.join("\n").replace(&format!("node {node} "), &format!("#[export] node {node} "));
    let list =
        |count, item: fn(usize) -> String| (0..count).map(item).collect::<Vec<_>>().join(", ");
    let inputs = list(bench.inputs(), |index| format!("cycle[{index}] == b'1'"));
    let outputs = list(bench.outputs(), |index| format!("o{index}"));
    let traces: Vec<Vec<String>> =
        bench.traces.iter().map(|trace| trace.iter().map(|c| bits(&c.inputs)).collect()).collect();
    format!(
        "chandeliers_lus::decl! {{ {code} }}
        fn run_{node}() {{
            for trace in {traces:?} {{
                let mut node = {node}::default();
                for cycle in trace.map(str::as_bytes) {{
                    let ({outputs}) = node.step(({inputs}).embed()).trusted();
                    [{outputs}].iter().for_each(|&bit| print!(\"{{}}\", u8::from(bit)));
                    println!();
                }}
            }}
        }}\n"
    )
}

#[test]
#[ignore = "fetches and builds the crate chandeliers-lus"]
fn a_lustre_compiler_agrees_on_every_cycle() {
    let memories = [
        (Memory::Counter { limit: u32::MAX }, 3),
        (Memory::Delay { length: 5 }, 1),
        (Memory::Delay { length: 65 }, 1),
        (Memory::Delay { length: 300 }, 1),
        (Memory::Window { length: 16, count: 3 }, 3),
        (Memory::Window { length: 70, count: 35 }, 35),
    ];
    let registers = memories.map(|(memory, at_least)| register(memory, at_least));
    let designs = [
        design(&read("tests/cases/minepump.tspec")),
        design(&read("tests/cases/verdicts.tspec")),
        observing("Registers", 1, registers.into()),
    ];
    let (mut source, mut calls, mut benches) = (String::new(), String::new(), Vec::new());
    for design in &designs {
        let files = lustre::files(design).unwrap();
        // The minepump's monitor has more outputs than Chandeliers allows.
        for bench in Bench::all(design, 2, 400).into_iter().filter(|bench| bench.outputs() <= 11) {
            let module = bench.module(&files, "lus");
            source += &function(module, &bench);
            calls += &format!("run_{}();", module.0);
            benches.push((&design.interface.name, bench));
        }
    }

    assert_eq!(benches.len(), 3);
    let folder = Folder::new("lustre", "chandeliers", &[("Cargo.toml".into(), MANIFEST.into())]);
    fs::create_dir(folder.0.join("src")).unwrap();
    let main = format!("use chandeliers_sem::traits::*;\n{source} fn main() {{ {calls} }}");
    folder.write("src/main.rs", &main);
    let output = Command::new(env!("CARGO"))
        .args(["run", "--quiet"])
        .current_dir(&folder.0)
        .env("CARGO_TARGET_DIR", folder.0.with_file_name("target"))
        .env("RUSTC_BOOTSTRAP", "1")
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let printed = String::from_utf8(output.stdout).unwrap();
    let mut lines = printed.lines();
    benches.iter().for_each(|(name, bench)| bench.expect(name, &mut lines));
}

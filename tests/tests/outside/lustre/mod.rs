//! The Lustre in a real compiler, and in an evaluator of our own, which takes any number of ports.

mod chandeliers;
pub mod evaluate;
pub mod parse;

use timing_spec_compiler::emit::lustre;

use crate::bench::{Bench, bits};
use crate::corpus::CORPUS;

/// Runs a node, anew for each trace. A line per cycle.
pub fn simulate((module, text): (&str, &str), bench: &Bench) -> String {
    let node = parse::node(text);
    assert_eq!(node.name, module);
    let mut lines = String::new();
    for trace in &bench.traces {
        let mut run = evaluate::Run::new(&node);
        for cycle in trace {
            let inputs = if cycle.inputs.is_empty() { &[false][..] } else { &cycle.inputs };
            lines += &(bits(&run.step(inputs)) + "\n");
        }
    }
    lines
}

#[test]
fn lustre_agrees_on_every_cycle() {
    for case in CORPUS.iter() {
        let files = lustre::files(&case.design).unwrap();
        for bench in &case.benches {
            bench.expect(case.name(), &mut simulate(bench.module(&files, "lus"), bench).lines());
        }
    }
}

#[test]
fn the_evaluator_refuses_what_a_compiler_would() {
    let outputs = |body: &str| {
        let text = format!("node n (a: bool) returns (b: bool); {body} tel;");
        std::panic::catch_unwind(|| {
            let node = parse::node(&text);
            let mut run = evaluate::Run::new(&node);
            [true, false, false].map(|a| run.step(&[a])[0])
        })
    };
    assert_eq!(outputs("let b = false -> pre a;").unwrap(), [false, true, false]);
    for body in [
        "let b = pre a;",
        "let b = a and b;",
        "let b = a; b = a;",
        "let b = a; a = true;",
        "let b = c;",
        "var c: bool; let b = a;",
        "var a: bool; let b = a;",
        "var node: bool; let node = a; b = a;",
        "var c: int; let c = a; b = a;",
        "let b = if a then true else 1;",
        "let b = 2147483647 + 1 >= 0;",
        "var c: bool^2; let c = false^2; b = c[1];",
        "let b = n(a);",
    ] {
        assert!(outputs(body).is_err(), "{body}");
    }
}

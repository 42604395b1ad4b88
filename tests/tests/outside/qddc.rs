//! `--to qddc`, compiled again.

use timing_spec_compiler::emit::qddc;
use timing_spec_compiler::machine::Design;
use timing_spec_compiler::{Compiled, Goal};

use crate::bench::{Bench, bits};
use crate::corpus::{compiled, sources};

fn translated(compiled: &Compiled) -> String {
    qddc::files(&compiled.spec).unwrap().remove(0).1
}

/// What a design answers to some traces.
fn answers(design: &Design) -> Vec<String> {
    let traces = Bench::all(design, 3, 30).into_iter().flat_map(|bench| bench.traces);
    traces.flatten().map(|cycle| bits(&cycle.inputs) + &bits(&cycle.outputs)).collect()
}

#[test]
fn the_translation_compiles_to_the_same_automata() {
    for first in sources(60).iter().flat_map(|text| compiled(text, Goal::Check)) {
        let text = translated(&first);
        let second = compiled(&text, Goal::Check).remove(0);
        let plain = |claim: &timing_spec_compiler::lower::Claim| {
            claim.diagrams.is_empty() && claim.operators.is_empty()
        };
        assert!(second.spec.claims.iter().all(plain) && !text.contains("    def "), "{text}");
        assert_eq!(first.states, second.states, "{text}");
        let [first, second] = [first, second].map(|compiled| compiled.design.unwrap());
        assert_eq!(format!("{:?}", first.interface), format!("{:?}", second.interface));
        for (first, second) in first.monitors.iter().zip(&second.monitors) {
            assert_eq!(first.machine, second.machine, "{text}");
        }
        assert_eq!(answers(&first), answers(&second), "{text}");
    }
}

#[test]
fn the_translation_is_linear() {
    let size = |markers: usize| {
        let wave: String = (0..markers).map(|i| format!("<m{i}>1|0")).collect();
        let gaps: String = (1..markers).map(|i| format!("m{i} - m{} < 9;", i - 1)).collect();
        let diagram = |signal| format!("diagram {{ {signal}: \"{wave}\"; {gaps} }}");
        let [a, b, c] = ["p", "q", "r"].map(diagram);
        let text = format!("spec S {{ input p, q, r; require s: follows({a} ~> {b} / {c}); }}");
        translated(&compiled(&text, Goal::Lower)[0]).len()
    };
    assert!(size(200) < 11 * size(20), "{} and {}", size(20), size(200));
}

#[test]
fn a_translation_that_could_not_be_read_back_is_an_error() {
    let defs: String = (1..=90).map(|i| format!("def f{i} = !(f{} ^ <p>);", i - 1)).collect();
    let deep = format!("spec Deep {{ input p; def f0 = [p]; {defs} require r: f90; }}");
    let error = qddc::files(&compiled(&deep, Goal::Lower)[0].spec).unwrap_err();
    assert!(error.to_string().contains("nested more than"), "{error}");
}

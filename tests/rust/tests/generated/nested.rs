//! Timers, latches and phases in generated Rust, against the evaluator.

use timing_spec::{Controller, Monitor, Signals, Verdict};
use timing_spec_rust_tests::Phased;
use timing_spec_tests::nested::case;

fn levels<S: Signals>(signals: S) -> Vec<i128> {
    (0..S::NAMES.len()).map(|index| signals.level(index).into()).collect()
}

/// Takes each run of equal samples at once, and beside that step by step.
fn monitor<M: Monitor + Phased>(seed: u64) {
    let (case, mut stepped, mut held) = (case(seed), M::default(), M::default());
    for run in case.monitor.chunk_by(|a, b| a.0 == b.0) {
        let sample = M::Sample::from_fn(|index| run[0].0[index] == 1);
        for (_, expected) in run {
            assert_eq!(stepped.step(sample), Verdict::Ok, "{}", case.text);
            let told = [&[0, 0], &levels(stepped.observed())[..], &[0], stepped.numbers().as_ref()]
                .concat();
            assert_eq!(told, *expected, "{}", case.text);
        }
        held.hold(sample, run.len() as u64);
        assert_eq!(held, stepped, "{}", case.text);
    }
}

fn controller<C: Controller + Phased>(seed: u64) {
    let (case, mut stepped, mut held) = (case(seed), C::default(), C::default());
    for run in case.controller.chunk_by(|a, b| a.0 == b.0) {
        let inputs = C::Inputs::from_fn(|index| run[0].0[index] == 1);
        for (_, expected) in run {
            let outputs = levels(stepped.step(inputs));
            let broken = [stepped.assumption_broken().into()];
            let told = [&outputs[..], &broken, stepped.numbers().as_ref()].concat();
            assert_eq!(told, *expected, "{}", case.text);
        }
        held.hold(inputs, run.len() as u64);
        assert_eq!(held, stepped, "{}", case.text);
    }
}

#[test]
fn random_nestings_have_their_defined_values() {
    timing_spec_rust_tests::each_nested!(monitor, controller);
}

//! The hand-written controllers of the benchmark do what the generated ones do, on every trace.

use std::collections::HashSet;
use std::hash::Hash;

use timing_spec_compiler::Options;
use timing_spec_compiler::machine::{ControllerRun, Encoding};
use timing_spec_tests::oracle::sample;

use crate::support::design;

#[path = "../../../bench/cortex-m/src/by_hand.rs"]
mod written;

/// Explores every pair of states that the two controllers can be in. `step` gives the outputs.
fn prove_equal<C: Copy + Default + Eq + Hash>(
    text: &str,
    inputs: usize,
    step: impl Fn(&mut C, &[bool]) -> Vec<bool>,
) {
    for encoding in [Encoding::Table, Encoding::RegistersFrom(2)] {
        let design = design(text, Options { encoding, ..Options::default() });
        let start = ControllerRun::new(design.controller.as_ref().unwrap());
        let (mut pending, mut seen) = (vec![(start, C::default())], HashSet::new());
        while let Some(pair) = pending.pop() {
            for letter in 0..1 << inputs {
                let (mut generated, mut written) = pair.clone();
                let mut signals = sample(letter, design.interface.signals.len());
                let outputs = step(&mut written, &signals[..inputs]);
                generated.step(&mut signals);
                assert_eq!(signals[inputs..], outputs, "{encoding:?}");
                if seen.insert((generated.state(), written)) {
                    pending.push((generated, written));
                }
            }
        }
    }
}

#[test]
fn the_compressor() {
    let text =
        include_str!("../../jobs/counting/compressor.tspec").replace("tick = 1ms", "tick = 15s");
    prove_equal(&text, 2, |own: &mut written::Compressor<12, 20, 6>, inputs| {
        own.step(inputs[0], inputs[1]).to_vec()
    });
}

#[test]
fn the_panel() {
    let text = include_str!("../../jobs/wide/annunciator.tspec").replace("N = 32", "N = 4");
    prove_equal(&text, 5, |own: &mut written::Panel<4>, inputs| {
        let (lamps, horn, run) = own.step(inputs.first_chunk().unwrap(), inputs[4]);
        [&lamps[..], &[horn, run]].concat()
    });
}

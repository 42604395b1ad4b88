//! A formula over `p`, `q` and `r`: its monitors with registers must agree with its tables.
#![no_main]

use timing_spec_compiler::budget::Budget;
use timing_spec_compiler::machine::{Design, Encoding, MonitorRun};
use timing_spec_compiler::syntax::Body;
use timing_spec_compiler::{Goal, Options, compile};

const STEPS: u64 = 150_000;

fn design(body: &Body, encoding: Encoding) -> Option<Design> {
    let options = Options { goal: Goal::Monitor, budget: Some(Budget::steps(STEPS)), encoding };
    compile(body, 0, &options).design
}

fn compare(kind: &str, formula: &str) -> Option<()> {
    let body = Body::from_text(&format!("spec S {{ input p, q, r; {kind} s: {formula}; }}"));
    body.specs().next()?;
    let counting = design(&body, Encoding::RegistersFrom(3))?;
    counting.monitors.iter().find(|monitor| !monitor.registers.is_empty())?;
    let table = design(&body, Encoding::Table)?;
    let mut random = fastrand::Rng::with_seed(1);
    for _ in 0..100 {
        let mut runs = [&counting, &table].map(MonitorRun::new);
        // Each signal changes at a rate of its own, so that long bounds are reached.
        let rates: Vec<u8> = table.interface.signals.iter().map(|_| random.u8(2..14)).collect();
        let mut trace = vec![Vec::from_iter(rates.iter().map(|_| random.bool()))];
        for cycle in 0..50 {
            let sample = &trace[cycle];
            runs.iter_mut().for_each(|run| _ = run.step(sample));
            assert_eq!(runs[0].flags(), runs[1].flags(), "`{kind}` on {trace:?}");
            let next =
                sample.iter().zip(&rates).map(|(level, &rate)| level ^ (random.u8(..rate) == 0));
            trace.push(next.collect());
        }
    }
    Some(())
}

libfuzzer_sys::fuzz_target!(|formula: &str| {
    compare("require", formula);
    compare("observe", formula);
});

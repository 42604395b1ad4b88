//! The verifier for hand-written controllers.

use timing_spec::timing_spec;
use timing_spec::verify::{Failure, Limit, Verifier, verify};

timing_spec! {
    spec Tank {
        input high, fault;
        output drain;
        hidden spill;

        assume slow: spill => prev(prev(high)) && prev(high) && high && !drain;
        assume short_faults: ubound(fault, 1);
        require dry: !spill;
        ensure safe: fault && prev(fault) && prev(prev(fault)) => !drain;
    }
}

use tank::{Inputs, Monitor, Outputs, Statement};

/// Drains after `delay` cycles of high water, and stops after `patience` cycles of a fault.
fn controller(delay: u8, patience: u8) -> impl Fn(&mut (u8, u8), Inputs) -> Outputs {
    move |(high, fault), inputs| {
        *high = if inputs.high { (*high + 1).min(9) } else { 0 };
        *fault = if inputs.fault { (*fault + 1).min(9) } else { 0 };
        Outputs { drain: *high > delay && *fault <= patience }
    }
}

#[test]
fn proves_a_right_controller() {
    assert!(verify(Monitor::new(), (0, 0), controller(2, 2)).unwrap().states > 9);
}

#[test]
fn finds_a_shortest_counterexample_through_a_hidden_signal() {
    let failure = verify(Monitor::new(), (0, 0), controller(3, 2)).unwrap_err();
    let expected = "\
`require dry` is violated at cycle 2
cycle  0  1  2
high   ▇▇▇▇▇▇▇▇▇
fault  _________
drain  _________
spill  ______▇▇▇";
    assert_eq!(format!("{failure:?}"), expected);
}

#[test]
fn goes_on_after_a_broken_assumption() {
    let Err(Failure::Violated(trace)) = verify(Monitor::new(), (0, 0), controller(2, 3)) else {
        panic!("expected a counterexample");
    };
    assert!(trace.violated().eq([Statement::Safe]));
    assert_eq!(trace.samples().len(), 3);
}

#[test]
fn gives_up_at_a_limit() {
    let limited =
        |verifier: Verifier| verifier.verify(Monitor::new(), (0, 0), controller(2, 2)).unwrap_err();
    let failure = limited(Verifier::new().state_limit(3));
    assert!(failure.to_string().starts_with("gave up at the state limit of 3,"), "{failure}");
    let failure = limited(Verifier::new().step_limit(8));
    assert!(matches!(failure, Failure::GaveUp { limit: Limit::Steps(8), safe_cycles: 1, .. }));
}

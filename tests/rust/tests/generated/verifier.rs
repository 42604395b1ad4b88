//! The verifier for hand-written controllers.

use std::time::Duration;

use timing_spec::timing_spec;
use timing_spec::verify::{Failure, Limit, Verifier, verify};
use timing_spec_compiler::syntax::Body;
use timing_spec_compiler::verification::verification;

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

timing_spec! {
    #[coarse_tick(1min)]
    spec Fridge {
        tick = 1ms;
        input demand, trip;
        output motor;

        assume brief_trips: ubound(trip, 2min);
        ensure pressure: trip => !motor;
        ensure runs: min_width_unless(motor, 3min, trip);
        ensure rests: sep(motor, 5min);
        require blind: held(trip, 2min) => !motor;
        prefer follow: motor <=> demand;
    }
}

/// The state is the motor, and the ticks since it changed.
fn fridge_code(
    tick: Duration,
    rest_minutes: u128,
) -> impl Fn(&mut (bool, u128), fridge::Inputs) -> fridge::Outputs {
    move |(motor, ticks), inputs| {
        let least = if *motor { 3 } else { rest_minutes } * 60_000 / tick.as_millis();
        let wanted = !inputs.trip && inputs.demand;
        if wanted != *motor && (inputs.trip || *ticks >= least) {
            (*motor, *ticks) = (wanted, 1);
        } else {
            *ticks = least.min(*ticks + 1);
        }
        fridge::Outputs { motor: *motor }
    }
}

#[test]
fn lists_the_statements_that_were_never_triggered() {
    let never_runs = |(): &mut (), _| fridge::Outputs { motor: false };
    let proof = verify(fridge::coarse::Monitor::new(), (), never_runs).unwrap();
    // Only a broken assumption triggers `blind`, and that excuses it.
    assert_eq!(proof.untriggered, ["runs", "rests", "blind"]);
    assert!(proof.to_string().ends_with("; never triggered: `runs`, `rests`, `blind`"), "{proof}");

    let proof = verify(Monitor::new(), (0, 0), controller(2, 2)).unwrap();
    assert_eq!(proof.untriggered, [""; 0]);
    assert!(proof.to_string().ends_with("explored)"), "{proof}");
}

#[test]
fn checks_at_a_coarse_tick_what_is_too_large_at_the_real_one() {
    let verifier = Verifier::new().state_limit(10_000);
    let real = verifier.verify(fridge::Monitor::new(), (false, 0), fridge_code(fridge::TICK, 5));
    assert!(matches!(real, Err(Failure::GaveUp { .. })));

    let coarse = |rest_minutes| {
        let code = fridge_code(fridge::coarse::TICK, rest_minutes);
        verifier.verify(fridge::coarse::Monitor::new(), (false, 0), code)
    };
    assert_eq!(coarse(5).unwrap().untriggered, ["blind"]);
    let Err(Failure::Violated(trace)) = coarse(4) else { panic!("expected a counterexample") };
    assert!(trace.violated().eq([fridge::Statement::Rests]));
}

#[test]
fn explains_a_coarse_tick_that_cannot_be_used() {
    for (spec, expected) in [
        ("tick = 1s; output o; ensure e: ubound(o, 3s);", "3s"),
        ("output o; ensure e: ubound(o, 3);", "this one has none"),
        ("tick = 1s; input i; ensure e: i;", "needs a spec with outputs"),
        ("tick = 1s; output o; ensure e[n in 0..4s]: ubound(o, n);", "change with its tick"),
    ] {
        let body = Body::from_text(&format!("#[coarse_tick(2s)] spec S {{ {spec} }}"));
        let errors = verification(&body, 0).unwrap_err();
        assert!(errors[0].message.contains(expected), "{spec}: {}", errors[0].message);
    }
}

timing_spec! {
    #[coarse_tick(1s)]
    spec Lift {
        tick = 32768Hz;
        enum Drive { Stop, Up, Down }
        input call: Drive, floor: u8;
        output drive: Drive;

        phases car { Parked -> Moving if drive != Stop; Moving -> Parked after 2s if drive == Stop; }
        ensure jump: floor > prev(floor) + 1 => drive == Stop;
        ensure lost: held(car == Moving, 3s) => drive != Down;
        prefer obey: drive == call;
    }
}

#[test]
fn triggers_and_coarse_ticks_know_enums_integers_and_phases() {
    let parked = |(): &mut (), _| lift::Outputs { drive: lift::Drive::Stop };
    let proof = verify(lift::coarse::Monitor::new(), (), parked).unwrap();
    assert_eq!(proof.untriggered, ["lost"]);
}

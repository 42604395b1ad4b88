//! Firmware that sleeps, and that loses its power.

use timing_spec::{Controller, RestoreError, timing_spec};

macro_rules! stairs {
    ($name:ident, $tick:tt) => {
        timing_spec! {
            spec $name {
                tick = $tick;
                input button;
                output lamp;
                require lit: lags(button, lamp, 2s);
                observe long: true ^ ([[button]] && slen = 4s);
            }
        }
    };
}
stairs!(Coarse, 100ms);
stairs!(Fine, 10ms);
stairs!(Finest, 1ns);

/// The cycles at which firmware that holds the button wakes, until it may sleep for ever.
fn wake_ups<C: Controller>() -> Vec<u64> {
    let (mut controller, inputs) = (C::default(), timing_spec::Signals::from_fn(|_| true));
    let mut cycles = vec![0];
    loop {
        controller.step(inputs);
        let Some(steady) = controller.steady_for(inputs) else { return cycles };
        controller.hold(inputs, steady.into());
        cycles.push(cycles[cycles.len() - 1] + u64::from(steady) + 1);
    }
}

#[test]
fn a_controller_wakes_only_to_change_an_output() {
    assert_eq!(wake_ups::<coarse::Controller>(), [0, 20]);
    assert_eq!(wake_ups::<fine::Controller>(), [0, 200]);
    assert_eq!(wake_ups::<finest::Controller>(), [0, 2_000_000_000]);
}

#[test]
fn a_monitor_is_steady_until_its_next_news() {
    let (mut monitor, sample) = (fine::Monitor::new(), fine::Sample { button: true, lamp: false });
    monitor.step(sample);
    assert_eq!(monitor.steady_for(sample), Some(199));
    assert!(monitor.hold(sample, 199).is_ok());
    assert_eq!(monitor.steady_for(sample), Some(0));
    assert!(!monitor.step(sample).is_ok());
    assert_eq!(monitor.steady_for(sample), Some(199));
    monitor.hold(sample, 200);
    assert!(monitor.observed().long);
    assert_eq!(monitor.steady_for(sample), None);
}

#[test]
fn only_the_whole_state_of_the_same_spec_is_restored() {
    let mut controller = fine::Controller::new();
    controller.hold(fine::Inputs { button: true }, 150);
    let saved = controller.save();
    assert_eq!(fine::Controller::restore(&saved), Ok(controller));
    assert_ne!(controller, fine::Controller::new());
    assert_eq!(coarse::Controller::restore(&saved), Err(RestoreError::OtherSpec));

    for place in 0..8 * saved.len() {
        let mut flipped = saved;
        flipped[place / 8] ^= 1 << (place % 8);
        assert_eq!(fine::Controller::restore(&flipped), Err(RestoreError::Damaged));
        assert_eq!(fine::Controller::restore(&saved[..place / 8]), Err(RestoreError::Damaged));
    }
    for blank in [0, 0xFF] {
        assert_eq!(fine::Controller::restore(&saved.map(|_| blank)), Err(RestoreError::Damaged));
    }
}

macro_rules! round_trips {
    ($($module:ident)*) => {$(
        let mut controller = timing_spec_rust_tests::synthetic::$module::Controller::new();
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..200 {
            let bits = random.u64(..);
            controller.step(timing_spec::Signals::from_fn(|index| bits >> index & 1 == 1));
            let restored = timing_spec_rust_tests::synthetic::$module::Controller::restore(&controller.save());
            assert_eq!(restored, Ok(controller));
        }
    )*};
}

#[test]
fn every_kind_of_field_is_saved() {
    round_trips!(synthetic9 synthetic30 synthetic33 synthetic36 synthetic39 synthetic42 synthetic45);
    round_trips!(synthetic48 synthetic49 synthetic50 synthetic51);
}

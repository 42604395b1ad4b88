//! A user's crate. `.ci/packaging` copies it out of the checkout, and gives it a manifest.
#![no_std]
#![forbid(unsafe_code, missing_docs, warnings)]

use timing_spec::{Verdict, timing_spec};

timing_spec! {
    pub spec Valve {
        input overpressure;
        output open;

        require relief: lags(overpressure, open, 2);
    }
}

/// The verdict on three cycles of overpressure.
pub fn surge(stuck: bool) -> Verdict {
    let (mut controller, mut monitor) = (valve::Controller::new(), valve::Monitor::new());
    for _ in 0..3 {
        let open = controller.step(valve::Inputs { overpressure: true }).open && !stuck;
        monitor.step(valve::Sample { overpressure: true, open });
    }
    monitor.verdict()
}

#[test]
fn the_controller_and_the_monitor_work() {
    assert_eq!(surge(false), Verdict::Ok);
    assert_eq!(surge(true), Verdict::Violated);
}

#[test]
fn the_sidecars_are_written() {
    let verilog = include_str!(concat!(env!("OUT_DIR"), "/timing-spec/valve_controller.v"));
    assert!(verilog.contains("module valve_controller"));
}

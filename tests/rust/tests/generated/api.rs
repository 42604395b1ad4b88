//! The generated API, as a user meets it.

use std::time::Duration;

use timing_spec::{Kind, Signals, Verdict, Waveform, timing_spec};
use timing_spec_rust_tests::awkward;

timing_spec! {
    spec Link {
        tick = 100us;
        input req, fault;
        output ack;

        assume short_faults: ubound(fault, 5);
        /// A request is answered in time.
        require answered: lags(req, ack, 300us);
        ensure quiet: !(fault && prev(fault) && ack && !req);
        observe busy: req && !ack;
    }
}

use link::{Controller, Inputs, Monitor, Sample, Statement};

const WAITING: Sample = Sample { req: true, fault: false, ack: false };

#[test]
fn a_monitor_tells_what_broke_and_resets() {
    static START: Monitor = Monitor::new();
    let mut monitor = START;
    assert!(!monitor.observed().busy);
    assert_eq!(monitor.hold(WAITING, 3), Verdict::Ok);
    assert_eq!(monitor.step(WAITING), Verdict::Violated);
    assert_eq!(
        format!("{monitor:?}"),
        "Monitor { verdict: Violated, broken: [Answered], observed: Observed { busy: true }, .. }"
    );
    assert_eq!(monitor.step(Sample::default()), Verdict::Violated);
    monitor.reset();
    assert_eq!(monitor, START);
}

#[test]
fn a_hold_knows_which_broke_first() {
    // With both high, `answered` breaks on the 4th cycle and `short_faults` on the 6th.
    for (head_start, verdict) in [(1, Verdict::Violated), (2, Verdict::AssumptionBroken)] {
        let mut monitor = Monitor::new();
        monitor.hold(Sample { fault: true, ..Sample::default() }, head_start);
        assert_eq!(monitor.hold(Sample { fault: true, ..WAITING }, u64::MAX), verdict);
        assert!(monitor.broken().eq([Statement::ShortFaults, Statement::Answered]));
    }
}

#[test]
fn a_controller_tells_when_an_assumption_broke() {
    let mut controller = const { Controller::new() };
    let broken = [(); 7].map(|()| {
        controller.step(Inputs { req: false, fault: true });
        controller.assumption_broken()
    });
    assert_eq!(broken, [false, false, false, false, false, true, true]);
    controller.reset();
    assert!(!controller.assumption_broken());
}

#[test]
fn statements_and_the_tick_are_constants() {
    let described = |s: Statement| (s.name(), s.kind(), s.docs());
    assert_eq!(
        described(Statement::ALL[1]),
        ("answered", Kind::Require, "A request is answered in time.")
    );
    assert_eq!(described(Statement::Quiet), ("quiet", Kind::Ensure, ""));
    assert_eq!(link::TICK, Duration::from_micros(100));
    assert_eq!(awkward::fine::TICK_PICOSECONDS, 1500);
}

#[test]
fn samples_draw_as_waveforms() {
    let drawn = Waveform::new(&[Sample::default(), WAITING]).to_string();
    assert_eq!(drawn, "cycle  0  1\nreq    ___▇▇▇\nfault  ______\nack    ______");
    assert_eq!(Waveform::<Sample>::new(&[]).to_string(), "");
}

#[test]
fn awkward_names_keep_their_meaning() {
    use awkward::r#type::{Controller, Inputs, Monitor, Sample, Statement::*};
    let inputs = Inputs { r#gen: true, Self_: true, self__: true, ..Inputs::default() };
    let outputs = Controller::new().step(inputs);
    assert!(outputs.super_ && !outputs.r#match && !outputs.outputs);

    let mut monitor = Monitor::new();
    assert_eq!(monitor.step(Sample::new(inputs, outputs)), Verdict::Ok);
    let observed = monitor.observed();
    assert!(observed.verdict && observed.super_ && !observed.r#loop);

    let variants = [Self_, AB, AB_, ALL_, Statement1, Statement, Größe, Order1_0, Order10];
    let names = ["self", "a_b", "aB", "a_l_l", "_1", "__", "größe", "order_1_0", "order_10"];
    assert_eq!(variants.map(|statement| statement.name()), names);
}

#[test]
fn specs_may_lack_signals_statements_or_inputs() {
    assert_eq!(awkward::core::Monitor::new().step(awkward::core::Sample {}), Verdict::Ok);
    let mut blinker = awkward::self_::Controller::new();
    assert_eq!([(); 3].map(|()| blinker.step(awkward::self_::Inputs {}).only), [true, false, true]);
}

#[test]
fn long_arrays_and_odd_docs_survive() {
    use awkward::_1::{Sample, Statement};
    assert_eq!(Sample::default().long, [false; 33]);
    assert_eq!(Sample::NAMES[32], "long[32]");
    assert!(Statement::Some.docs().contains("*/ \"quoted\" \\ {braces}"));
}

#[test]
fn macro_rules_can_make_specs() {
    macro_rules! limit {
        ($(#[$docs:meta])* $visibility:vis $name:ident, $signal:ident, $bound:expr) => {
            timing_spec! {
                $visibility spec $name {
                    input $signal;
                    $(#[$docs])*
                    require short: ubound($signal, (2 * $bound));
                }
            }
        };
    }
    limit!(#[doc = "Brief."] pub(crate) Pulse, p, 1 + 2);
    let mut monitor = pulse::Monitor::new();
    assert_eq!(monitor.hold(pulse::Sample { p: true }, 6), Verdict::Ok);
    assert_eq!(monitor.step(pulse::Sample { p: true }), Verdict::Violated);
    assert_eq!(pulse::Statement::Short.docs(), "Brief.");
}

//! Enums, integers and phases in generated Rust.

use timing_spec::verify::{Failure, verify};
use timing_spec::{Controller, Monitor, Port, Signals, Verdict, Waveform, timing_spec};
use timing_spec_compiler::emit::rust::footprint;
use timing_spec_compiler::syntax::Body;
use timing_spec_compiler::{Goal, compile};
use timing_spec_tests::typed::case;

fn values<S: Signals>(signals: S) -> Vec<i128> {
    (0..).map_while(|index| S::port(index).map(|_| signals.value(index))).collect()
}

fn ram_bytes(seed: u64) -> [usize; 2] {
    let compiled = compile(&Body::from_text(&case(seed).text), 0, &Goal::Build.into());
    let footprint = footprint(compiled.accepted().unwrap());
    [footprint.monitor, footprint.controller.unwrap()].map(|size| size.ram_bytes as usize)
}

fn monitor<M: Monitor>(seed: u64) {
    let (case, mut monitor) = (case(seed), M::default());
    assert_eq!(size_of::<M>(), ram_bytes(seed)[0]);
    for (cycle, row) in case.rows().enumerate() {
        let sample = M::Sample::from_values(|index| row[index]);
        assert_eq!((values(sample), M::Sample::from_fn(|bit| sample.level(bit))), (row, sample));
        let (mut held, mut stepped) = (monitor.clone(), monitor.clone());
        let steady = monitor.steady_for(sample).unwrap_or(u32::MAX);
        for step in 0..cycle as u32 % 6 {
            stepped.step(sample);
            assert!(step >= steady || stepped.observed() == monitor.observed(), "{}", case.text);
        }
        held.hold(sample, cycle as u64 % 6);
        assert_eq!(held, stepped, "{}", case.text);

        assert_eq!(monitor.step(sample), Verdict::Ok, "cycle {cycle} of {}", case.text);
        let expected: Vec<i128> = case.observed.iter().map(|values| values[cycle].into()).collect();
        assert_eq!(values(monitor.observed()), expected, "cycle {cycle} of {}", case.text);
    }
}

fn controller<C: Controller>(seed: u64) {
    let (case, mut controller) = (case(seed), C::default());
    assert_eq!(size_of::<C>(), ram_bytes(seed)[1]);
    for (cycle, (inputs, outputs)) in case.controller_ports().into_iter().enumerate() {
        let inputs = C::Inputs::from_values(|index| inputs[index]);
        let (mut held, mut stepped) = (controller.clone(), controller.clone());
        (0..cycle % 6).for_each(|_| _ = stepped.step(inputs));
        held.hold(inputs, cycle as u64 % 6);
        assert_eq!(held, stepped, "{}", case.text);
        assert_eq!(values(controller.step(inputs)), outputs[..2], "cycle {cycle} of {}", case.text);
    }
}

#[test]
fn random_nestings_have_their_defined_values() {
    timing_spec_rust_tests::each_typed!(monitor, controller);
}

timing_spec! {
    enum Speed { Off, Low, High }

    spec Fan {
        input temp: i8, manual;
        output speed: Speed;

        phases step {
            Cool -> Hot if temp > 40;
            Hot -> Cool if temp < 30;
        }
        ensure hot: step == Hot => speed == High;
        ensure asked: manual || temp > prev(temp) + 5 => speed != Off;
    }
}

#[test]
fn enums_and_phases_are_rust_enums() {
    use fan::{Inputs, Sample, Speed, Step};
    let (mut controller, mut monitor) = (fan::Controller::new(), fan::Monitor::new());
    let seen = [10, 20, 41, 35, -128].map(|temp| {
        controller = fan::Controller::restore(&controller.save()).unwrap();
        let inputs = Inputs { temp, manual: false };
        let outputs = controller.step(inputs);
        assert_eq!(monitor.step(Sample::new(inputs, outputs)), Verdict::Ok);
        assert_eq!(monitor.phases(), controller.phases());
        (outputs.speed, controller.phases().step)
    });
    assert_eq!(
        seen.map(|(speed, _)| speed),
        [Speed::Off, Speed::Low, Speed::High, Speed::High, Speed::Off]
    );
    assert_eq!(
        seen.map(|(_, step)| step),
        [Step::Cool, Step::Cool, Step::Hot, Step::Hot, Step::Cool]
    );
    assert_eq!(format!("{:?} {:>4}", Speed::ALL, Speed::Low), "[Off, Low, High]  Low");
}

#[test]
fn generic_code_sees_bits_or_ports() {
    use fan::{Sample, Speed};
    assert_eq!(Sample::NAMES[7..], ["temp[7]", "manual", "speed[0]", "speed[1]"]);
    assert_eq!(Sample::from_fn(|_| true), Sample { temp: -1, manual: true, speed: Speed::High });
    assert_eq!(
        [0, 1, 2].map(|index| Sample::port(index).map(Port::values)),
        [-128..=127, 0..=1, 0..=2].map(Some)
    );
    let samples = [-12, -12, 5].map(|temp| Sample { temp, manual: temp > 0, speed: Speed::Off });
    let expected = "cycle   0    1    2\ntemp    │-12══════│5═══\nmanual  __________▇▇▇▇▇\nspeed   │Off═══════════";
    assert_eq!(Waveform::new(&samples).to_string(), expected);
}

timing_spec! {
    enum Speed { Off, Low, High }

    spec Vent {
        input temp: i8, wish: Speed;
        output speed: Speed;

        ensure frost: temp < -100 => speed == Off;
        ensure obeys: temp >= -100 => speed == wish;
    }
}

#[test]
fn the_verifier_tries_every_value() {
    use vent::{Inputs, Outputs, Speed};
    let code = |limit: i8| {
        move |(): &mut (), Inputs { temp, wish }| Outputs {
            speed: if temp < limit { Speed::Off } else { wish },
        }
    };
    verify(vent::Monitor::new(), (), code(-100)).unwrap();
    let Err(Failure::Violated(trace)) = verify(vent::Monitor::new(), (), code(-99)) else {
        panic!("expected a counterexample");
    };
    assert_eq!(trace.samples(), [vent::Sample { temp: -100, wish: Speed::Low, speed: Speed::Off }]);
}

//! A gate driver for a half-bridge. The spec says what is safe and what is wanted, and the
//! controller follows from that.

use timing_spec::{Waveform, timing_spec};

timing_spec! {
    /// Drives two switches from one PWM signal.
    pub spec Bridge {
        tick = 100ns;
        input pwm, fault, clear;
        output high, low;

        /// One switch is off for 200 ns before the other turns on.
        ensure no_shoot_through: dead_time(high, low, 200ns);
        /// A fault turns both switches off at once. They stay off until it is gone and cleared.
        ensure fault_latch: anti(<fault> ^ [[fault || !clear]] ^ <high || low>);
        /// A switch is on only in its own half of the period.
        ensure own_half: (high => pwm) && (low => !pwm);

        prefer conduct: high || low;
    }
}

use bridge::{Controller, Inputs, Sample};

/// Runs the controller on a string of 0 and 1 per input.
fn drive(pwm: &str, fault: &str, clear: &str) -> Vec<Sample> {
    let mut controller = Controller::new();
    let cycles = (0..pwm.len()).map(|cycle| {
        let [pwm, fault, clear] = [pwm, fault, clear].map(|wave| wave.as_bytes()[cycle] == b'1');
        let inputs = Inputs { pwm, fault, clear };
        Sample::new(inputs, controller.step(inputs))
    });
    cycles.collect()
}

fn demonstration() -> Vec<Sample> {
    drive(
        "1111100000111110000011111000", // pwm
        "0000000000000100000000000000", // fault
        "0000000000000000000000100000", // clear
    )
}

fn main() {
    println!("{}", Waveform::new(&demonstration()));
    println!("\nA cycle is {:?}. Bytes of RAM: {}.", bridge::TICK, size_of::<Controller>());
}

#[test]
fn keeps_the_dead_time_and_latches_a_fault() {
    let wave = |level: fn(&Sample) -> bool| -> String {
        demonstration().iter().map(|sample| if level(sample) { '1' } else { '0' }).collect()
    };
    assert_eq!(wave(|sample| sample.high), "1111100000001000000000111000");
    assert_eq!(wave(|sample| sample.low), "0000000111000000000000000001");
}

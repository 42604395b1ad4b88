//! A gas burner that lights, loses its flame, and stays locked out through a power cut.

timing_spec::timing_spec! { include "burner.tspec"; }

use burner::{Controller, Inputs, Outputs};

/// What a board would keep in EEPROM or backup RAM.
type Storage = [u8; Controller::SAVED_BYTES];

/// A burner, and a log of its outputs.
struct Boiler {
    controller: Controller,
    outputs: Outputs,
    storage: Storage,
    milliseconds: u32,
    log: Vec<String>,
}

impl Boiler {
    fn from_the_factory() -> Self {
        let (controller, outputs) = (Controller::new(), Outputs::default());
        Boiler { controller, outputs, storage: controller.save(), milliseconds: 0, log: Vec::new() }
    }

    fn step(&mut self, inputs: Inputs) {
        let outputs = self.controller.step(inputs);
        // Only a state with the gas off is saved, so none can be resumed without a purge.
        if outputs.lockout != self.outputs.lockout {
            self.storage = self.controller.save();
        }
        if outputs != self.outputs {
            let Outputs { fan, spark, gas, lockout } = outputs;
            let lit = [(fan, " fan"), (spark, " spark"), (gas, " gas"), (lockout, " lockout")];
            let lit: String = lit.iter().filter(|(on, _)| *on).map(|(_, name)| *name).collect();
            self.note(if lit.is_empty() { " all off" } else { &lit });
        }
        self.outputs = outputs;
        self.milliseconds += 1;
    }

    fn run(&mut self, seconds: u32, inputs: Inputs) {
        (0..seconds * 1000).for_each(|_| self.step(inputs));
    }

    /// A state that cannot be restored may have been a lockout, so the burner must not start then.
    fn cut_the_power(&mut self) -> Result<(), timing_spec::RestoreError> {
        self.note(" (power cut)");
        self.outputs = Outputs::default();
        self.controller = Controller::restore(&self.storage)?;
        Ok(())
    }

    fn note(&mut self, text: &str) {
        self.log.push(format!("{:5.1} s:{text}", f64::from(self.milliseconds) / 1000.0));
    }
}

fn demonstration() -> Result<Vec<String>, timing_spec::RestoreError> {
    let mut boiler = Boiler::from_the_factory();
    let cold = Inputs { demand: true, air: true, ..Inputs::default() };
    boiler.run(38, cold);
    boiler.run(22, Inputs { flame: true, ..cold });
    boiler.run(10, cold);
    boiler.cut_the_power()?;
    boiler.run(50, cold);
    boiler.run(1, Inputs { reset: true, ..cold });
    boiler.run(50, cold);
    Ok(boiler.log)
}

fn main() -> Result<(), timing_spec::RestoreError> {
    println!("{}", demonstration()?.join("\n"));
    Ok(())
}

#[test]
fn lights_locks_out_and_stays_so_through_a_power_cut() {
    let expected = [
        "  0.0 s: fan",
        " 37.0 s: fan spark gas",
        " 38.0 s: fan gas",
        " 60.0 s: fan lockout",
        " 65.0 s: lockout",
        " 70.0 s: (power cut)",
        " 70.0 s: fan lockout",
        " 75.0 s: lockout",
        "120.0 s: all off",
        "120.0 s: fan",
        "157.0 s: fan spark gas",
        "159.5 s: fan lockout",
        "164.5 s: lockout",
    ];
    assert_eq!(demonstration().unwrap(), expected);
}

#[test]
fn does_not_start_from_a_damaged_state() {
    let mut boiler = Boiler::from_the_factory();
    boiler.storage[9] ^= 1;
    assert_eq!(boiler.cut_the_power(), Err(timing_spec::RestoreError::Damaged));
}

//! The case study of Matteplackel, Pandya and Wakankar, "Formalizing Timing Diagram Requirements in
//! Discrete Duration Calculus", with its constants.

mod mine;

use mine::Mine;
use timing_spec::{Verdict, Waveform, timing_spec};

timing_spec! {
    /// Keeps a mine dry, and never runs the pump in methane.
    pub spec MinePump {
        /// The water is high.
        input hh2o;
        /// There is methane in the air.
        input hch4;
        output alarm, pump_on;
        /// The water is dangerously high. No sensor tells the controller.
        hidden dh2o;

        /// Dangerous water is high water.
        assume sensor: [[dh2o => hh2o]];
        /// High water takes 10 cycles to become dangerous.
        assume seepage: tracks(hh2o, !dh2o, 10);
        /// The pump clears high water in 2 cycles.
        assume pump_capacity: lags(pump_on, !hh2o, 2);
        /// Leaks are at least 14 cycles apart.
        assume leaks_apart: sep(hch4, 14);
        /// A leak lasts at most 2 cycles.
        assume leaks_short: ubound(hch4, 2);
        /// The mine starts dry and clear.
        assume calm_start: init(<!hh2o && !hch4> / slen = 0);

        /// The alarm sounds within a cycle of high water.
        require water_alarm: lags(hh2o, alarm, 1);
        /// The alarm sounds within a cycle of a leak.
        require methane_alarm: lags(hch4, alarm, 1);
        /// The alarm stops within a cycle of both being gone.
        require alarm_clears: lags(!hh2o && !hch4, !alarm, 1);
        /// The pump is off in methane.
        require interlock: hch4 => !pump_on;
        /// The water is never dangerous.
        require never_flooded: [[!dh2o]];
    }
}

use mine_pump::{Controller, Inputs, Monitor, Sample};

/// Runs the loop until the first verdict that is not `ok`. The pump fails at cycle `pump_fails`.
fn run(cycles: u32, pump_fails: Option<u32>) -> (Vec<Sample>, Monitor) {
    let mut mine = Mine::default();
    let mut controller = Controller::new();
    let mut monitor = Monitor::new();
    let mut samples = Vec::new();
    for cycle in 0..cycles {
        let inputs = Inputs { hh2o: mine.water_is_high(), hch4: mine.has_methane() };
        let mut outputs = controller.step(inputs);
        outputs.pump_on &= pump_fails.is_none_or(|from| cycle < from);

        let sample = Sample { dh2o: mine.is_flooded(), ..Sample::new(inputs, outputs) };
        samples.push(sample);
        if monitor.step(sample) != Verdict::Ok {
            break;
        }
        mine.pass_cycle(outputs.pump_on);
    }
    (samples, monitor)
}

fn report(title: &str, (samples, monitor): (Vec<Sample>, Monitor)) {
    println!("{title}\n\n{}\n", Waveform::new(&samples));
    println!("verdict at cycle {}: {}", samples.len() - 1, monitor.verdict());
    for statement in monitor.broken() {
        println!("  {statement} is broken: {}", statement.docs());
    }
}

fn main() {
    report("The synthesized controller drives the mine.", run(56, None));
    println!();
    report("The same mine, but the pump fails at cycle 0.", run(56, Some(0)));
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_controller_keeps_the_mine_dry() {
        let (samples, monitor) = run(10_000, None);
        assert_eq!(monitor.verdict(), Verdict::Ok);
        assert!(samples.iter().any(|sample| sample.pump_on));
        assert!(samples.iter().any(|sample| sample.hh2o && sample.hch4));
    }

    #[test]
    fn a_failed_pump_is_caught_as_the_mine_floods() {
        let (samples, monitor) = run(56, Some(0));
        assert_eq!(samples.iter().position(|sample| sample.dh2o), Some(samples.len() - 1));
        assert_eq!(monitor.verdict(), Verdict::Violated);
        assert!(monitor.is_broken(mine_pump::Statement::NeverFlooded));
    }
}

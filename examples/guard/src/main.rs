//! A guard between a hand-written thermostat and a water heater. It passes each command on, until
//! the thermostat's sensor falls off the tank and the commands would boil the water.

mod thermostat;

use thermostat::Thermostat;

timing_spec::timing_spec! {
    pub spec Guard {
        tick = 100ms;
        /// The thermostat's commands.
        input want_heat, want_pump;
        /// A switch of its own on the tank.
        input too_hot;
        output heat, pump, overruled;

        /// The heater is off from overheating until a minute after it.
        ensure limit: recent(too_hot, 1min) => !heat;
        /// Water flows while the heater is on, and for 30 seconds more.
        ensure flow: recent(heat, 30s) => pump;
        /// The contactor rests for 10 seconds.
        ensure rests: sep(heat, 10s);
        ensure tells: overruled <=> !((heat <=> want_heat) && (pump <=> want_pump));

        prefer pass_heat: heat <=> want_heat;
        prefer pass_pump: pump <=> want_pump;
    }
}

use guard::{Controller, Inputs, Monitor, Outputs, Sample, Statement};

const SWITCH_DEGREES: f64 = 80.0;
const ROOM_DEGREES: f64 = 20.0;
const TICKS: u32 = 12_000;

struct Outcome {
    hottest: f64,
    /// The ticks at which the guard began to overrule the thermostat.
    overruled_at: Vec<u32>,
    /// The statements that the thermostat's commands broke.
    saved_from: Vec<Statement>,
}

fn simulate(sensor_falls_off_at: u32, guarded: bool) -> Outcome {
    let (mut thermostat, mut guard) = (Thermostat::default(), Controller::new());
    let mut commands_monitor = Monitor::new();
    let (mut degrees, mut hottest) = (50.0, 0.0);
    let (mut overruled_at, mut was_overruled) = (Vec::new(), false);
    for tick in 0..TICKS {
        thermostat.update(if tick < sensor_falls_off_at { degrees } else { ROOM_DEGREES });
        let commands = Outputs { heat: thermostat.heat, pump: thermostat.pump(), overruled: false };

        let too_hot = degrees > SWITCH_DEGREES;
        let inputs = Inputs { want_heat: commands.heat, want_pump: commands.pump, too_hot };
        let outputs = if guarded { guard.step(inputs) } else { commands };

        if outputs.overruled && !was_overruled {
            overruled_at.push(tick);
        }
        was_overruled = outputs.overruled;
        // A monitor of the bare commands tells why.
        commands_monitor.step(Sample::new(inputs, commands));

        degrees += if outputs.heat { 0.01 } else { -0.005 };
        hottest = degrees.max(hottest);
    }
    Outcome { hottest, overruled_at, saved_from: commands_monitor.broken().collect() }
}

fn main() {
    let fault = TICKS / 2;
    println!("At {:?} the thermostat's sensor falls off the tank.", guard::TICK * fault);
    let outcome = simulate(fault, true);
    for tick in outcome.overruled_at {
        println!("At {:?} the guard overrules it.", guard::TICK * tick);
    }
    for statement in outcome.saved_from {
        println!("Its commands broke `{statement}`: {}", statement.docs());
    }
    let (guarded, bare) = (outcome.hottest, simulate(fault, false).hottest);
    println!("The water reached {guarded:.0} °C. Without the guard it reaches {bare:.0} °C.");
}

#[test]
fn leaves_a_sound_thermostat_alone() {
    let outcome = simulate(TICKS, true);
    assert_eq!((outcome.overruled_at, outcome.saved_from), (vec![], vec![]));
    assert_eq!(outcome.hottest, simulate(TICKS, false).hottest);
}

#[test]
fn overrules_a_faulty_thermostat_and_says_so() {
    let fault = TICKS / 2;
    assert!(simulate(fault, false).hottest > 100.0);
    let outcome = simulate(fault, true);
    assert!(outcome.hottest < SWITCH_DEGREES + 0.1);
    assert!(outcome.overruled_at[0] > fault);
    assert_eq!(outcome.saved_from, [Statement::Limit]);
}

//! The pump station: its spec, and one tick over any board's pins.

use embedded_hal::digital::{InputPin, OutputPin};
use timing_spec::{Verdict, timing_spec};

timing_spec! {
    /// The minepump, made fail-safe: the alarms and the interlock hold whatever the mine does.
    pub spec MinePump {
        tick = 1ms;
        input high_water, methane;
        output alarm, pump;
        hidden flooded;

        assume sensor: flooded => high_water;
        assume seepage: tracks(high_water, !flooded, 10ms);
        assume pump_capacity: lags(pump, !high_water, 2ms);
        assume leaks_apart: sep(methane, 14ms);
        assume leaks_short: ubound(methane, 2ms);
        assume calm_start: <!high_water && !methane> ^ true;

        ensure water_alarm: lags(high_water, alarm, 1ms);
        ensure methane_alarm: lags(methane, alarm, 1ms);
        ensure alarm_clears: lags(!high_water && !methane, !alarm, 1ms);
        ensure interlock: methane => !pump;
        require never_flooded: !flooded;

        prefer drain: high_water => pump;
    }
}

use mine_pump::{Controller, Inputs, Monitor, Sample};

pub struct Pins<I, O> {
    pub high_water: I,
    pub methane: I,
    /// An auxiliary contact of the pump's relay, which tells whether the pump really runs.
    pub pump_running: I,
    pub alarm: O,
    pub pump: O,
}

pub struct Station<I, O> {
    pins: Pins<I, O>,
    pub controller: Controller,
    pub monitor: Monitor,
}

impl<I: InputPin, O: OutputPin<Error = I::Error>> Station<I, O> {
    pub const fn new(pins: Pins<I, O>) -> Self {
        Station { pins, controller: Controller::new(), monitor: Monitor::new() }
    }

    /// One cycle: read, decide, drive, and judge what happened.
    pub fn tick(&mut self) -> Result<Verdict, I::Error> {
        let pins = &mut self.pins;
        let inputs =
            Inputs { high_water: pins.high_water.is_high()?, methane: pins.methane.is_high()? };
        let outputs = self.controller.step(inputs);
        pins.alarm.set_state(outputs.alarm.into())?;
        pins.pump.set_state(outputs.pump.into())?;

        // The monitor judges the relay, not the command. No sensor shows a flood, so that stays false.
        let sample = Sample { pump: pins.pump_running.is_high()?, ..Sample::new(inputs, outputs) };
        Ok(self.monitor.step(sample))
    }

    /// Starts afresh. The spec assumes a calm mine at that moment.
    pub fn restart(&mut self) {
        self.controller.reset();
        self.monitor.reset();
    }
}

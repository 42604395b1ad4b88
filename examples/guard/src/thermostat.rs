//! The existing control code. It knows nothing of the guard, and trusts its sensor.

/// The ticks for which the pump runs on after the heater.
const OVERRUN: u32 = 400;

#[derive(Default)]
pub struct Thermostat {
    pub heat: bool,
    overrun: u32,
}

impl Thermostat {
    pub fn update(&mut self, degrees: f64) {
        self.heat = degrees < if self.heat { 62.0 } else { 58.0 };
        self.overrun = if self.heat { OVERRUN } else { self.overrun.saturating_sub(1) };
    }

    pub fn pump(&self) -> bool {
        self.overrun > 0
    }
}

//! A mine that keeps the spec's assumptions, with nothing to spare.

/// The level at which the sensor reports high water.
const HIGH: u32 = 4;
/// The level at which the water is dangerous.
const FLOODED: u32 = HIGH + 10;

#[derive(Default)]
pub struct Mine {
    cycle: u32,
    level: u32,
    /// For how many cycles in a row the pump has run.
    pumped: u32,
}

impl Mine {
    pub fn water_is_high(&self) -> bool {
        self.level >= HIGH
    }

    pub fn is_flooded(&self) -> bool {
        self.level >= FLOODED
    }

    /// Leaks last 2 cycles, and are 15 apart.
    pub fn has_methane(&self) -> bool {
        matches!(self.cycle % 17, 9 | 10)
    }

    /// Water seeps in all the time. The pump needs a cycle to prime, and then empties the sump.
    pub fn pass_cycle(&mut self, pump_on: bool) {
        self.cycle += 1;
        self.pumped = if pump_on { self.pumped + 1 } else { 0 };
        self.level = if self.pumped >= 2 { 0 } else { self.level + 1 };
    }
}

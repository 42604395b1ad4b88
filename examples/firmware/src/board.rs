//! Pins that are wired to a simulated mine. On hardware, your HAL's pins take their place.

use core::convert::Infallible;
use core::sync::atomic::AtomicBool;
use core::sync::atomic::Ordering::Relaxed;

use embedded_hal::digital::{ErrorType, InputPin, OutputPin};

use crate::station::Pins;

static HIGH_WATER: AtomicBool = AtomicBool::new(false);
static METHANE: AtomicBool = AtomicBool::new(false);
static ALARM: AtomicBool = AtomicBool::new(false);
static PUMP: AtomicBool = AtomicBool::new(false);
static RELAY_WELDED: AtomicBool = AtomicBool::new(false);

pub const PINS: Pins<Input, Output> = Pins {
    high_water: Input(|| HIGH_WATER.load(Relaxed)),
    methane: Input(|| METHANE.load(Relaxed)),
    pump_running: Input(pump_runs),
    alarm: Output(&ALARM),
    pump: Output(&PUMP),
};

pub fn pump_runs() -> bool {
    PUMP.load(Relaxed) || RELAY_WELDED.load(Relaxed)
}

pub fn alarm_sounds() -> bool {
    ALARM.load(Relaxed)
}

pub struct Mine {
    level: u32,
}

impl Mine {
    pub const DRY: Mine = Mine { level: 0 };

    /// Sets the sensors for a cycle.
    pub fn advance(&mut self, cycle: u32) {
        self.level = if pump_runs() { 0 } else { self.level + 1 };
        HIGH_WATER.store(self.level >= 6, Relaxed);
        // The second leak is longer than the spec assumes.
        METHANE.store(matches!(cycle, 11..=12 | 30..=37 | 70..=71), Relaxed);
        // The planted fault. It breaks no statement until the third leak.
        RELAY_WELDED.store(cycle >= 60, Relaxed);
    }
}

pub struct Input(fn() -> bool);

impl ErrorType for Input {
    type Error = Infallible;
}

impl InputPin for Input {
    fn is_high(&mut self) -> Result<bool, Infallible> {
        Ok(self.0())
    }

    fn is_low(&mut self) -> Result<bool, Infallible> {
        Ok(!self.0())
    }
}

pub struct Output(&'static AtomicBool);

impl ErrorType for Output {
    type Error = Infallible;
}

impl OutputPin for Output {
    fn set_high(&mut self) -> Result<(), Infallible> {
        self.0.store(true, Relaxed);
        Ok(())
    }

    fn set_low(&mut self) -> Result<(), Infallible> {
        self.0.store(false, Relaxed);
        Ok(())
    }
}

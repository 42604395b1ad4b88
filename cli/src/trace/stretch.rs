//! What the reading of a trace hands on.

use timing_spec_compiler::time::Tick;

use super::instant::Place;
use super::pace::Pace;

/// One sample, held for some cycles.
#[derive(Debug)]
pub struct Stretch<'a> {
    /// A value per signal.
    pub sample: &'a [bool],
    /// A value per port.
    pub values: &'a [i128],
    /// The number of the first cycle. Cycles in reset have none.
    pub first_cycle: u64,
    /// At least 1.
    pub cycles: u64,
    /// Whether a reset or a hole lies between this stretch and the one before.
    pub after_reset: bool,
    /// The signals that an analyser had stopped recording, which are false in `sample`. There can
    /// be some in the very last cycle only.
    pub unrecorded: &'a [usize],
    pub(super) first_place: Place,
    pub(super) pace: Pace,
}

impl Stretch<'_> {
    /// Where the cycle is that comes `offset` after the first.
    pub fn place(&self, offset: u64) -> Place {
        Place { time: self.pace.after(self.first_place.time, offset.into()), ..self.first_place }
    }
}

/// What was read, in all.
#[derive(Debug, Default)]
pub struct Summary {
    /// The cycles outside reset.
    pub cycles: u64,
    /// The cycles in reset.
    pub reset_cycles: u64,
    /// Whether the last cycle was one of those.
    pub ends_in_reset: bool,
    /// How often the recording stopped and went on.
    pub holes: u64,
    /// The length of a cycle, if they were taken by a period.
    pub period: Option<Tick>,
    /// The column of a table that gave the times.
    pub time_column: Option<String>,
    /// They have been printed.
    pub warnings: Vec<String>,
}

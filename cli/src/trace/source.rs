//! What every format's reader provides.

use anyhow::Result;
use timing_spec_compiler::interface::Type;

use super::column::{Column, Tap};
use super::instant::Place;
use super::pace::Pace;

/// The value of one bit, or of a whole bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Known(bool),
    /// An integer, or the place of a variant. Its type may not have it.
    Number {
        negative: bool,
        magnitude: u64,
    },
    /// The character that the file has for it, such as `x`, `z` or `U`.
    Unknown(u8),
    /// A dump has given no value yet.
    Unset,
}

impl Level {
    /// There is none for a number that no type has.
    pub fn number(value: i128) -> Option<Level> {
        Some(Level::Number {
            negative: value < 0,
            magnitude: value.unsigned_abs().try_into().ok()?,
        })
    }

    #[inline]
    pub fn is_known(&self) -> bool {
        matches!(self, Level::Known(_) | Level::Number { .. })
    }

    /// Reads one of the nine values of VHDL's `std_logic`, which include Verilog's four.
    pub fn from_char(character: u8) -> Option<Level> {
        match character.to_ascii_lowercase() {
            b'0' | b'l' => Some(Level::Known(false)),
            b'1' | b'h' => Some(Level::Known(true)),
            b'x' | b'z' | b'u' | b'w' | b'-' => Some(Level::Unknown(character)),
            _ => None,
        }
    }
}

/// What a file says of the time of its rows.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Timing {
    /// Nothing.
    Rows,
    /// They are evenly spaced, at a known rate.
    Rate,
    /// They are the changes among samples that come at this pace. Unless `is_timed`, the times only
    /// count the samples.
    Samples { pace: Pace, is_timed: bool },
    /// Each has a timestamp.
    Stamps,
    /// Each has a timestamp in the column of this name, which has fractions but no unit.
    GuessedSeconds(String),
    /// Each has a timestamp, whose unit is unknown for this reason.
    NoUnit(String),
}

/// The column of a table that gives the time.
#[derive(Clone, Debug)]
pub struct TimeColumn {
    pub name: String,
    /// Whether it was chosen without `--time`.
    pub is_guessed: bool,
    /// Whether its first times are evenly spaced, so that its rows may be cycles.
    pub is_even: bool,
}

/// What comes next in a file.
#[derive(Clone, Copy, Debug)]
pub enum Step {
    /// The levels apply from here on.
    Row(Place),
    /// The file is cut off among the changes of this row. So there is no sample here, though the
    /// changes that are left did happen.
    Partial(Place),
    /// The levels of the last row lasted until just before here, and nothing is known from here on.
    /// Any further row comes after a hole.
    Stop(Place, Cause),
}

impl Step {
    pub fn place(&self) -> Place {
        let (Step::Row(place) | Step::Partial(place) | Step::Stop(place, _)) = self;
        *place
    }
}

/// Why a recording stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cause {
    /// The capture is over.
    End,
    DumpOff,
    /// An ILA has filled one capture window, and waits for the trigger of the next.
    Window,
    /// An ILA marks its samples as missing.
    Gap,
}

/// A file, as rows of levels. Their times never decrease.
pub trait Source {
    /// Everything that can be selected.
    fn columns(&self) -> &[Column];

    /// Chooses what [`Source::next`] reads. It is called once, before any row. A tap whose type is
    /// no `bool` is a whole column, and gives numbers.
    fn select(&mut self, taps: &[Tap], types: &[Type]) -> Result<Timing>;

    /// Updates `levels`, which has an entry per tap and is left alone between calls.
    fn next(&mut self, levels: &mut [Level]) -> Result<Option<Step>>;

    /// Whether the paths lack the design's top scope.
    fn omits_top_scope(&self) -> bool {
        false
    }

    /// Where the times come from, if the format leaves that open. It is known after the selection.
    fn time_column(&self) -> Option<TimeColumn> {
        None
    }

    /// What was amiss with the file.
    fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

/// The warning for a file that ends in the middle of a line.
pub fn cut_off(line: u64) -> String {
    format!("the file is cut off in line {line}, and is checked as far as it goes")
}

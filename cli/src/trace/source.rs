//! What every format's reader provides.

use anyhow::Result;

use super::column::{Column, Tap};
use super::instant::Place;

/// The value of one bit.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    Known(bool),
    /// The character that the file has for it, such as `x`, `z` or `U`.
    Unknown(u8),
    /// A dump has given no value yet.
    Unset,
}

impl Level {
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
    /// Each has a timestamp.
    Stamps,
    /// Each has a timestamp in the column of this name, which has fractions but no unit.
    GuessedSeconds(String),
    /// Each has a timestamp, whose unit is unknown for this reason.
    NoUnit(String),
}

/// A file, as rows of levels. Their times never decrease.
pub trait Source {
    /// Everything that can be selected.
    fn columns(&self) -> &[Column];

    /// Chooses what [`Source::next_row`] reads. It is called once, before any row.
    fn select(&mut self, taps: &[Tap]) -> Result<Timing>;

    /// Updates `levels`, which has an entry per tap and is left alone between calls.
    fn next_row(&mut self, levels: &mut [Level]) -> Result<Option<Place>>;

    /// Whether the file ended before all the changes of the last row.
    fn last_row_is_partial(&self) -> bool {
        false
    }

    /// What was amiss with the end of the file.
    fn warning(&self) -> Option<String>;
}

/// The warning for a file that ends in the middle of a line.
pub fn cut_off(line: u64) -> String {
    format!("the file is cut off in line {line}, and is checked as far as it goes")
}

//! What generated code is made of. Nothing here is stable.
//!
//! No function here can panic, in any profile. Every type has an alignment of 1, so that a monitor
//! has no padding and the same size on every target.
#![deny(clippy::arithmetic_side_effects, clippy::indexing_slicing)]

mod ages;
mod counter;
mod format;
mod hold;
mod judge;
mod lines;
mod number;
mod ports;
mod ring;
mod shift;
mod stored;
mod table;
#[cfg(test)]
mod tests;

pub use core::default::Default;
pub use core::fmt;
pub use core::ops::Fn;
pub use core::option::Option;
pub use core::result::Result;
pub use core::time::Duration;

pub use timing_spec_macros::expand;

pub use ages::Ages;
pub use counter::{Counter, CounterView};
pub use format::*;
pub use hold::{Comparison, Machine, NEVER, earlier, finite, hold, steady};
pub use judge::{FirstBreaks, judge};
pub use lines::Lines;
pub use number::Number;
pub use ports::{Variants, from_levels, level_of, port};
pub use ring::{Delay, Window};
pub use shift::Shift;
pub use stored::{Stored, Tape, restore, save};
pub use table::{at, bit, cell, has, is_set, set, walk};

pub use crate::{
    Broken, ClosedLoop, Controller, Kind, Monitor, Port, RestoreError, Signals, Statement, Verdict,
};

/// Seals the public traits.
pub trait Generated {}

/// Is told of the triggers of a spec.
pub trait Triggers<M: Monitor> {
    /// `T` says that the statement is broken from when it has been put to the test.
    fn visit<T: Monitor<Sample = M::Sample, Statement = M::Statement>>(
        &mut self,
        statement: M::Statement,
    );
}

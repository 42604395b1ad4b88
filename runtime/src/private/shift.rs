//! A short delay.

use super::number::Number;
use super::stored::{Stored, Tape};
use super::table::{bit, is_set};

/// The last `LENGTH` bits, from 1 to 32, with the oldest lowest.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shift<const BYTES: usize, const LENGTH: u32>(Number<BYTES>);

impl<const BYTES: usize, const LENGTH: u32> Shift<BYTES, LENGTH> {
    pub const CLEAR: Self = Shift(Number::ZERO);

    /// The bit that was fed `LENGTH` cycles ago.
    #[inline(always)]
    #[must_use]
    pub const fn oldest(&self) -> bool {
        is_set(self.0.get(), 0)
    }

    /// The delay a cycle later.
    #[inline(always)]
    #[must_use]
    pub const fn shift_in(self, level: bool) -> Self {
        Shift(Number::new(self.0.get().wrapping_shr(1) | bit(level, LENGTH.wrapping_sub(1))))
    }
}

impl<const BYTES: usize, const LENGTH: u32> Stored for Shift<BYTES, LENGTH> {
    fn pass(&mut self, tape: &mut Tape<'_>) {
        tape.field(&mut self.0);
    }
}

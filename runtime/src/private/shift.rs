//! A short delay.

use super::Registers;
use super::number::{Number, capped};
use super::table::{bit, is_set};

/// The last `LENGTH` bits, from 1 to 32, with the oldest lowest.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Shift<const BYTES: usize, const LENGTH: u32>(Number<BYTES>);

impl<const BYTES: usize, const LENGTH: u32> Shift<BYTES, LENGTH> {
    const FULL: u32 = u32::MAX >> (32 - LENGTH);

    /// The bit that was fed `LENGTH` cycles ago.
    #[inline(always)]
    #[must_use]
    pub const fn oldest(&self) -> bool {
        is_set(self.0.get(), 0)
    }
}

impl<const BYTES: usize, const LENGTH: u32> Registers for Shift<BYTES, LENGTH> {
    type Feeds = bool;
    type Mark = u32;

    const START: Self = Shift(Number::ZERO);

    #[inline(always)]
    fn feed(&mut self, level: bool) {
        self.0 = Number::new(self.0.get().wrapping_shr(1) | bit(level, LENGTH.wrapping_sub(1)));
    }

    fn feed_many(&mut self, level: bool, cycles: u64) {
        (0..capped(cycles, LENGTH)).for_each(|_| self.feed(level));
    }

    fn steady(&self, level: bool, _: &[u32], most: u64) -> u64 {
        if self.0.get() == if level { Self::FULL } else { 0 } { most } else { 1 }
    }

    fn mark(&self, _: bool) -> Option<u32> {
        Some(self.0.get())
    }
}

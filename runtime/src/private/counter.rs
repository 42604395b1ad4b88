//! The cycles since an event.

use core::cmp::Ordering;

use super::number::Number;
use super::stored::{Stored, Tape};

/// Counts cycles up to `LIMIT`, and stays there. It compares with numbers.
///
/// It has 4 bytes whatever its limit: a narrower counter steps at as little as a third of the speed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Counter<const LIMIT: u32>(Number<4>);

/// A counter of any limit.
pub struct CounterView<'a> {
    pub(super) count: &'a mut Number<4>,
    pub(super) limit: u32,
}

impl<const LIMIT: u32> Counter<LIMIT> {
    pub const ZERO: Self = Counter(Number::ZERO);

    /// The counter a cycle later: 0 if `clear`, else one more.
    #[inline(always)]
    #[must_use]
    pub fn count_or_clear(self, clear: bool) -> Self {
        // With no branch, since signals are hard to predict.
        let counted = self.0.get().wrapping_add(u32::from(self < LIMIT));
        Counter(Number::new(counted & u32::from(!clear).wrapping_neg()))
    }

    #[inline]
    pub fn view(&mut self) -> CounterView<'_> {
        CounterView { count: &mut self.0, limit: LIMIT }
    }
}

impl<const LIMIT: u32> Default for Counter<LIMIT> {
    #[inline(always)]
    fn default() -> Self {
        Self::ZERO
    }
}

impl<const LIMIT: u32> PartialEq<u32> for Counter<LIMIT> {
    #[inline(always)]
    fn eq(&self, number: &u32) -> bool {
        self.0.get() == *number
    }
}

impl<const LIMIT: u32> PartialOrd<u32> for Counter<LIMIT> {
    #[inline(always)]
    fn partial_cmp(&self, number: &u32) -> Option<Ordering> {
        self.0.get().partial_cmp(number)
    }

    #[inline(always)]
    fn lt(&self, number: &u32) -> bool {
        self.0.get() < *number
    }

    #[inline(always)]
    fn ge(&self, number: &u32) -> bool {
        self.0.get() >= *number
    }
}

impl<const LIMIT: u32> Counter<LIMIT> {
    /// Not the operator, which lints against arithmetic would report in the user's crate.
    #[inline(always)]
    #[must_use]
    pub fn minus<const OTHER: u32>(self, other: Counter<OTHER>) -> i64 {
        let (own, other) = (self.0.get(), other.0.get());
        if LIMIT.max(OTHER) <= i32::MAX.unsigned_abs() {
            // This spares a 32-bit target the wide arithmetic.
            own.wrapping_sub(other).cast_signed().into()
        } else {
            i64::from(own).wrapping_sub(other.into())
        }
    }
}

impl<const LIMIT: u32> Stored for Counter<LIMIT> {
    fn pass(&mut self, tape: &mut Tape<'_>) {
        tape.field(&mut self.0);
    }
}

//! The cycles since an event.

use super::Registers;
use super::number::{Number, capped};

/// A set bit makes it 0. A clear one adds 1, up to `LIMIT`.
///
/// It has 4 bytes whatever its limit: a narrower counter steps at as little as a third of the speed.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Counter<const LIMIT: u32>(Number<4>);

impl<const LIMIT: u32> Counter<LIMIT> {
    #[inline(always)]
    #[must_use]
    pub const fn reaches(&self, bound: u32) -> bool {
        self.0.get() >= bound
    }
}

impl<const LIMIT: u32> Registers for Counter<LIMIT> {
    type Feeds = bool;
    type Mark = u32;

    const START: Self = Counter(Number::ZERO);

    #[inline(always)]
    fn feed(&mut self, clear: bool) {
        // With no branch, since signals are hard to predict.
        let counted = self.0.get().wrapping_add(u32::from(!self.reaches(LIMIT)));
        self.0 = Number::new(counted & u32::from(!clear).wrapping_neg());
    }

    fn feed_many(&mut self, clear: bool, cycles: u64) {
        let counted = capped(cycles.saturating_add(self.0.get().into()), LIMIT);
        self.0 = Number::new(if clear { 0 } else { counted });
    }

    fn steady(&self, clear: bool, bounds: &[u32], most: u64) -> u64 {
        let value = self.0.get();
        if clear {
            return if value == 0 { most } else { 1 };
        }
        match bounds.iter().find(|&&bound| value < bound && bound <= LIMIT) {
            Some(bound) => most.min(bound.wrapping_sub(value).into()),
            None => most,
        }
    }

    fn mark(&self, _: bool) -> Option<u32> {
        Some(self.0.get())
    }
}

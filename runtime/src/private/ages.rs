//! A long window with few events in it.

use core::hash::{Hash, Hasher};

use super::Lines;
use super::number::{Number, capped};
use super::stored::{Stored, Tape};

/// Tells whether at least `COUNT` of the last `LENGTH` bits are set, from the ages of the last
/// `COUNT` set bits. The bit of the last cycle has age 0. `BYTES` bytes can hold `LENGTH`.
#[derive(Clone, Copy)]
pub struct Ages<const BYTES: usize, const LENGTH: u32, const COUNT: usize> {
    /// A ring of the cycles from each event to the next, or to now for the newest, up to `LENGTH`.
    /// Time changes only the newest, so a step does not depend on `COUNT`.
    gaps: [Number<BYTES>; COUNT],
    newest: Number<BYTES>,
    /// The sum of the gaps. Below `LENGTH`, it is the age of the oldest event.
    sum: [u8; 8],
}

impl<const BYTES: usize, const LENGTH: u32, const COUNT: usize> Ages<BYTES, LENGTH, COUNT> {
    #[inline]
    const fn sum(&self) -> u64 {
        u64::from_le_bytes(self.sum)
    }

    #[inline]
    fn change_newest(&mut self, change: impl FnOnce(u32) -> u32) {
        let sum = self.sum();
        if let Some(gap) = self.gaps.get_mut(self.newest.get() as usize) {
            let (old, new) = (gap.get(), change(gap.get()));
            *gap = Number::new(new);
            self.sum = sum.wrapping_sub(old.into()).wrapping_add(new.into()).to_le_bytes();
        }
    }

    /// The ages within the window, youngest first. Nothing else bears on the future.
    fn ages(&self) -> impl Iterator<Item = u32> {
        let split = self.gaps.split_at_checked((self.newest.get() as usize).wrapping_add(1));
        let (younger, older) = split.unwrap_or_default();
        younger.iter().rev().chain(older.iter().rev()).scan(0u32, |age, gap| {
            *age = age.saturating_add(gap.get());
            (*age < LENGTH).then_some(*age)
        })
    }
}

impl<const BYTES: usize, const LENGTH: u32, const COUNT: usize> Lines
    for Ages<BYTES, LENGTH, COUNT>
{
    type Bits = bool;

    const START: Self = Ages {
        gaps: [Number::new(LENGTH); COUNT],
        newest: Number::ZERO,
        sum: (LENGTH as u64 * COUNT as u64).to_le_bytes(),
    };

    #[inline]
    fn taps(&self) -> bool {
        self.sum() < LENGTH.into()
    }

    #[inline]
    fn feed(&mut self, event: bool) {
        self.change_newest(|gap| gap.saturating_add(1).min(LENGTH));
        if event {
            let oldest = self.newest.get().wrapping_add(1);
            self.newest = Number::new(if oldest as usize == COUNT { 0 } else { oldest });
            self.change_newest(|_| 0);
        }
    }

    fn feed_many(&mut self, event: bool, cycles: u64) {
        if event {
            (0..cycles.min(COUNT as u64)).for_each(|_| self.feed(true));
        } else {
            self.change_newest(|gap| capped(cycles.saturating_add(gap.into()), LENGTH));
        }
    }

    fn steady(&self, event: bool, most: u64) -> u64 {
        match (self.taps(), event) {
            (true, false) => u64::from(LENGTH).wrapping_sub(self.sum()).min(most),
            (false, true) => 1,
            _ => most,
        }
    }
}

impl<const B: usize, const L: u32, const C: usize> PartialEq for Ages<B, L, C> {
    fn eq(&self, other: &Self) -> bool {
        self.ages().eq(other.ages())
    }
}

impl<const B: usize, const L: u32, const C: usize> Eq for Ages<B, L, C> {}

impl<const B: usize, const L: u32, const C: usize> Hash for Ages<B, L, C> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.ages().for_each(|age| age.hash(hasher));
    }
}

impl<const B: usize, const L: u32, const C: usize> Stored for Ages<B, L, C> {
    fn pass(&mut self, tape: &mut Tape<'_>) {
        tape.field(&mut self.gaps);
        tape.field(&mut self.newest);
        tape.field(&mut self.sum);
    }
}

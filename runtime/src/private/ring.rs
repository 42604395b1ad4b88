//! Long delays and windows, as rings of bits.

use core::hash::{Hash, Hasher};

use super::Lines;
use super::number::{Number, capped};
use super::stored::{Stored, Tape};
use super::table::{bit, is_set};

/// The last `LENGTH` bits, in `WORDS` words of 32. `BYTES` bytes can hold `LENGTH`.
#[derive(Clone, Copy)]
struct Ring<const BYTES: usize, const LENGTH: u32, const WORDS: usize> {
    words: [Number<4>; WORDS],
    /// The place of the oldest bit, which the next one replaces.
    head: Number<BYTES>,
    /// How many of the bits are set.
    set: Number<BYTES>,
}

impl<const BYTES: usize, const LENGTH: u32, const WORDS: usize> Ring<BYTES, LENGTH, WORDS> {
    const CLEAR: Self =
        Ring { words: [Number::ZERO; WORDS], head: Number::ZERO, set: Number::ZERO };

    /// The word that has the bit at `place`.
    #[inline]
    fn word(&self, place: u32) -> u32 {
        self.words.get(place.wrapping_shr(5) as usize).map_or(0, |word| word.get())
    }

    /// How many bits, from `place` on, lie in one word of the ring.
    #[inline]
    fn room(place: u32) -> u32 {
        32u32.wrapping_sub(place & 31).min(LENGTH.wrapping_sub(place))
    }

    /// The place `count` bits on, where `count` is within the room.
    #[inline]
    fn after(place: u32, count: u32) -> u32 {
        let place = place.wrapping_add(count);
        if place == LENGTH { 0 } else { place }
    }

    #[inline]
    fn oldest(&self) -> bool {
        is_set(self.word(self.head.get()), self.head.get())
    }

    fn is_all(&self, level: bool) -> bool {
        self.set.get() == if level { LENGTH } else { 0 }
    }

    /// Flips some bits of the head's word, and moves the head on by `count`.
    #[inline]
    fn flip(&mut self, flipped: u32, count: u32) {
        let head = self.head.get();
        if let Some(word) = self.words.get_mut(head.wrapping_shr(5) as usize) {
            *word = Number::new(word.get() ^ flipped);
        }
        self.head = Number::new(Self::after(head, count));
    }

    #[inline]
    fn push(&mut self, level: bool) {
        let oldest = self.oldest();
        self.set =
            Number::new(self.set.get().wrapping_add(level.into()).wrapping_sub(oldest.into()));
        self.flip(bit(level != oldest, self.head.get()), 1);
    }

    fn push_many(&mut self, level: bool, cycles: u64) {
        let mut left = capped(cycles, LENGTH);
        while left > 0 && !self.is_all(level) {
            let (head, set) = (self.head.get(), self.set.get());
            let count = Self::room(head).min(left);
            let replaced = u32::MAX.wrapping_shr(count.wrapping_neg()).wrapping_shl(head);
            let flipped = replaced & if level { !self.word(head) } else { self.word(head) };
            let change = flipped.count_ones();
            self.set =
                Number::new(set.wrapping_add(if level { change } else { change.wrapping_neg() }));
            self.flip(flipped, count);
            left = left.wrapping_sub(count);
        }
    }

    /// How many of the oldest bits are equal, from 1 to `most`.
    fn oldest_run(&self, most: u64) -> u64 {
        let (oldest, most) = (self.oldest(), capped(most, LENGTH));
        let (mut place, mut run) = (self.head.get(), 0u32);
        while run < most {
            let differing = if oldest { !self.word(place) } else { self.word(place) };
            let count = differing.wrapping_shr(place).trailing_zeros().min(Self::room(place));
            if count == 0 {
                break;
            }
            run = run.saturating_add(count);
            place = Self::after(place, count);
        }
        run.min(most).into()
    }

    /// The bits from the oldest to the newest. Rings are equal if these are, wherever their heads.
    fn bits(&self) -> impl Iterator<Item = bool> {
        let head = self.head.get();
        (head..LENGTH).chain(0..head).map(|place| is_set(self.word(place), place))
    }
}

impl<const B: usize, const L: u32, const W: usize> PartialEq for Ring<B, L, W> {
    fn eq(&self, other: &Self) -> bool {
        self.set == other.set && self.bits().eq(other.bits())
    }
}

impl<const B: usize, const L: u32, const W: usize> Eq for Ring<B, L, W> {}

impl<const B: usize, const L: u32, const W: usize> Hash for Ring<B, L, W> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.bits().for_each(|level| level.hash(hasher));
    }
}

/// Gives back each bit `LENGTH` cycles later.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Delay<const BYTES: usize, const LENGTH: u32, const WORDS: usize>(
    Ring<BYTES, LENGTH, WORDS>,
);

impl<const B: usize, const L: u32, const W: usize> Lines for Delay<B, L, W> {
    type Bits = bool;

    const START: Self = Delay(Ring::CLEAR);

    #[inline]
    fn taps(&self) -> bool {
        self.0.oldest()
    }

    #[inline]
    fn feed(&mut self, level: bool) {
        self.0.push(level);
    }

    fn feed_many(&mut self, level: bool, cycles: u64) {
        self.0.push_many(level, cycles);
    }

    fn steady(&self, level: bool, most: u64) -> u64 {
        if self.0.is_all(level) { most } else { self.0.oldest_run(most) }
    }
}

/// Tells whether at least `COUNT` of the last `LENGTH` bits are set.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Window<const BYTES: usize, const LENGTH: u32, const WORDS: usize, const COUNT: u32>(
    Ring<BYTES, LENGTH, WORDS>,
);

impl<const B: usize, const L: u32, const W: usize, const COUNT: u32> Lines
    for Window<B, L, W, COUNT>
{
    type Bits = bool;

    const START: Self = Window(Ring::CLEAR);

    #[inline]
    fn taps(&self) -> bool {
        self.0.set.reaches(COUNT)
    }

    #[inline]
    fn feed(&mut self, level: bool) {
        self.0.push(level);
    }

    fn feed_many(&mut self, level: bool, cycles: u64) {
        self.0.push_many(level, cycles);
    }

    fn steady(&self, level: bool, most: u64) -> u64 {
        if self.taps() == level {
            return most;
        }
        // The count stands still while equal bits leave, and then moves by at most one in a cycle.
        let still = if self.0.oldest() == level { self.0.oldest_run(most) } else { 0 };
        let distance = u64::from(self.0.set.get().abs_diff(COUNT));
        still.saturating_add(distance).saturating_add(self.taps().into()).min(most)
    }
}

impl<const B: usize, const L: u32, const W: usize> Stored for Ring<B, L, W> {
    fn pass(&mut self, tape: &mut Tape<'_>) {
        tape.field(&mut self.words);
        tape.field(&mut self.head);
        tape.field(&mut self.set);
    }
}

impl<const B: usize, const L: u32, const W: usize> Stored for Delay<B, L, W> {
    fn pass(&mut self, tape: &mut Tape<'_>) {
        tape.field(&mut self.0);
    }
}

impl<const B: usize, const L: u32, const W: usize, const C: u32> Stored for Window<B, L, W, C> {
    fn pass(&mut self, tape: &mut Tape<'_>) {
        tape.field(&mut self.0);
    }
}

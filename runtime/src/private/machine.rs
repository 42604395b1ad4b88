//! The memory of one machine, and how it passes over many cycles at once.

use super::number::Number;

/// None, one, or a tree of pairs of registers. Each takes in a bit per cycle.
pub trait Registers {
    /// A bit for each register.
    type Feeds: Copy;
    /// The contents of those registers that are cheap to copy.
    type Mark: Copy + Eq;

    const START: Self;

    /// Passes one cycle.
    fn feed(&mut self, feeds: Self::Feeds);

    /// Passes any number of cycles.
    fn feed_many(&mut self, feeds: Self::Feeds, cycles: u64);

    /// For how many cycles, this one included, every test is sure to keep its value under `feeds`.
    /// From 1 to `most`. The tests of counters compare with `bounds`, which are ascending.
    fn steady(&self, feeds: Self::Feeds, bounds: &[u32], most: u64) -> u64;

    /// `None` if `feeds` can change something that the mark leaves out.
    fn mark(&self, feeds: Self::Feeds) -> Option<Self::Mark>;
}

impl Registers for () {
    type Feeds = ();
    type Mark = ();

    const START: Self = ();

    #[inline(always)]
    fn feed(&mut self, (): ()) {}

    #[inline]
    fn feed_many(&mut self, (): (), _: u64) {}

    #[inline]
    fn steady(&self, (): (), _: &[u32], most: u64) -> u64 {
        most
    }

    #[inline]
    fn mark(&self, (): ()) -> Option<()> {
        Some(())
    }
}

impl<A: Registers, B: Registers> Registers for (A, B) {
    type Feeds = (A::Feeds, B::Feeds);
    type Mark = (A::Mark, B::Mark);

    const START: Self = (A::START, B::START);

    #[inline(always)]
    fn feed(&mut self, (a, b): Self::Feeds) {
        self.0.feed(a);
        self.1.feed(b);
    }

    fn feed_many(&mut self, (a, b): Self::Feeds, cycles: u64) {
        self.0.feed_many(a, cycles);
        self.1.feed_many(b, cycles);
    }

    fn steady(&self, (a, b): Self::Feeds, bounds: &[u32], most: u64) -> u64 {
        self.1.steady(b, bounds, self.0.steady(a, bounds, most))
    }

    fn mark(&self, (a, b): Self::Feeds) -> Option<Self::Mark> {
        self.0.mark(a).zip(self.1.mark(b))
    }
}

/// A state of `BYTES` bytes, and registers. The flag is raised in the states from `FLAGGED` on.
///
/// A *move* is the next state and the feeds. Generated functions decide it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Machine<const BYTES: usize, const FLAGGED: u32, R = ()> {
    state: Number<BYTES>,
    pub registers: R,
}

impl<const BYTES: usize, const FLAGGED: u32, R: Registers> Machine<BYTES, FLAGGED, R> {
    pub const START: Self = Machine { state: Number::ZERO, registers: R::START };

    #[inline(always)]
    pub const fn state(&self) -> u32 {
        self.state.get()
    }

    #[inline(always)]
    pub const fn flag(&self) -> bool {
        self.state.get() >= FLAGGED
    }

    /// Makes one move.
    #[inline(always)]
    pub fn advance(&mut self, (next, feeds): (u32, R::Feeds)) {
        self.state = Number::new(next);
        self.registers.feed(feeds);
    }

    /// Makes `cycles` moves under one sample, and gives the first that leaves the flag raised.
    ///
    /// It leaps over the cycles in which only registers change. Where the leaps go round in a
    /// circle, Brent's algorithm finds its period, and the whole rounds that remain are left out.
    pub fn hold<S>(
        &mut self,
        cycles: u64,
        bounds: &[u32],
        sample: &S,
        decide: impl Fn(&Self, &S) -> (u32, R::Feeds),
    ) -> Option<u64> {
        let mut raised = None;
        let mut left = cycles;
        // A place that was passed, and the cycles that were left there.
        let mut anchor = None;
        let mut leaps = 0u64;
        while left > 0 {
            let (next, feeds) = decide(self, sample);
            match (self.registers.mark(feeds).map(|mark| (self.state(), mark)), anchor) {
                (None, _) => (anchor, leaps) = (None, 0),
                (Some(place), Some((passed, left_then))) if place == passed => {
                    left = left.checked_rem(u64::wrapping_sub(left_then, left)).unwrap_or(left);
                    anchor = None;
                    continue;
                }
                (Some(place), _) => {
                    leaps = leaps.wrapping_add(1);
                    if leaps.is_power_of_two() {
                        anchor = Some((place, left));
                    }
                }
            }
            let stays = next == self.state();
            let leap = if stays { self.registers.steady(feeds, bounds, left) } else { 1 };
            self.state = Number::new(next);
            self.registers.feed_many(feeds, leap);
            if raised.is_none() && self.flag() {
                raised = Some(cycles.wrapping_sub(left));
            }
            left = left.saturating_sub(leap);
        }
        raised
    }
}

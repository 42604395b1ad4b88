//! The registers that are too large to copy, which stand apart from their machine.

/// None, one, or a tree of pairs of delays and windows. In each cycle, each gives the machine a
/// bit, its *tap*, and takes one in, its *feed*.
pub trait Lines {
    /// A bit for each line.
    type Bits: Copy + Eq;

    const START: Self;

    /// For a delay its oldest bit, and for a window whether it has its count.
    fn taps(&self) -> Self::Bits;

    /// Passes one cycle.
    fn feed(&mut self, feeds: Self::Bits);

    /// Passes any number of cycles.
    fn feed_many(&mut self, feeds: Self::Bits, cycles: u64);

    /// For how many cycles, this one included, the taps are sure to keep their values under
    /// `feeds`. From 1 to `most`.
    fn steady(&self, feeds: Self::Bits, most: u64) -> u64;
}

impl Lines for () {
    type Bits = ();

    const START: Self = ();

    #[inline]
    fn taps(&self) {}

    #[inline]
    fn feed(&mut self, (): ()) {}

    #[inline]
    fn feed_many(&mut self, (): (), _: u64) {}

    #[inline]
    fn steady(&self, (): (), most: u64) -> u64 {
        most
    }
}

impl<A: Lines, B: Lines> Lines for (A, B) {
    type Bits = (A::Bits, B::Bits);

    const START: Self = (A::START, B::START);

    #[inline(always)]
    fn taps(&self) -> Self::Bits {
        (self.0.taps(), self.1.taps())
    }

    #[inline(always)]
    fn feed(&mut self, (a, b): Self::Bits) {
        self.0.feed(a);
        self.1.feed(b);
    }

    fn feed_many(&mut self, (a, b): Self::Bits, cycles: u64) {
        self.0.feed_many(a, cycles);
        self.1.feed_many(b, cycles);
    }

    fn steady(&self, (a, b): Self::Bits, most: u64) -> u64 {
        self.1.steady(b, self.0.steady(a, most))
    }
}

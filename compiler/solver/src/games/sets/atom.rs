//! The questions that a decision diagram asks.

/// A place in the order of the diagrams. It holds one bit or one clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Place(pub u32);

/// A counter that is never saturated. Clocks are numbered from 1, in the order of their places.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Clock(pub u32);

impl Clock {
    /// Always 0, so that a bound on one clock is a difference too.
    pub const ZERO: Clock = Clock(0);

    /// Its position in a list of the real clocks.
    pub fn index(self) -> usize {
        self.0 as usize - 1
    }
}

/// `clock - minus >= bound`
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Comparison {
    pub clock: Clock,
    pub minus: Clock,
    pub bound: i64,
}

impl Comparison {
    /// True exactly where this one is false.
    pub fn opposite(self) -> Comparison {
        Comparison { clock: self.minus, minus: self.clock, bound: 1 - self.bound }
    }
}

/// What an [`Atom`] asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Question {
    Bit(Place),
    /// Its `minus` is the earlier clock.
    Compare(Comparison),
}

/// A question, packed so that numeric order is the order of the diagrams: by place, then by the
/// clock that is subtracted, then by bound. Atoms that differ only in their bound have one *term*.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Atom(pub(super) u64);

/// The bits below the term, and those below the place.
pub(super) const TERM_SHIFT: u32 = 36;
pub(super) const PLACE_SHIFT: u32 = 46;
/// Added to a bound, so that the field is positive. It is 0 for a bit.
const BIAS: i64 = 1 << (TERM_SHIFT - 1);

pub(crate) const MOST_PLACES: usize = (1 << (64 - PLACE_SHIFT)) - 1;
pub(crate) const MOST_CLOCKS: usize = (1 << (PLACE_SHIFT - TERM_SHIFT)) - 1;

impl Atom {
    pub fn bit(place: Place) -> Atom {
        Atom(u64::from(place.0) << PLACE_SHIFT)
    }

    /// There is none for a bound that is many times the largest of the language.
    pub(super) fn comparison(place: Place, minus: Clock, bound: i64) -> Option<Atom> {
        let term = Atom::bit(place).0 | u64::from(minus.0) << TERM_SHIFT;
        (bound.abs() < BIAS).then(|| Atom(term | (bound + BIAS) as u64))
    }

    pub fn place(self) -> Place {
        Place((self.0 >> PLACE_SHIFT) as u32)
    }

    /// The clock that is subtracted and the bound, unless it is a bit.
    pub(super) fn difference(self) -> Option<(Clock, i64)> {
        let field = (self.0 & ((1 << TERM_SHIFT) - 1)) as i64;
        let minus = Clock((self.0 >> TERM_SHIFT) as u32 & MOST_CLOCKS as u32);
        (field != 0).then_some((minus, field - BIAS))
    }
}

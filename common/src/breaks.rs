//! The rule that tells which broken statements are a violation.

use core::ops::{BitAnd, BitOr, Not};

/// For each kind, whether a statement of it is broken by now. `B` is whatever tells that: a `bool`,
/// a wire of a circuit, or a set of moves in a game.
#[derive(Clone, Copy, Debug)]
pub struct Breaks<B> {
    /// An `assume`.
    pub assumed: B,
    /// A `require`.
    pub required: B,
    /// An `ensure`.
    pub ensured: B,
}

impl<B: BitAnd<Output = B> + BitOr<Output = B> + Not<Output = B>> Breaks<B> {
    /// Whether this cycle violates the spec. An assumption excuses a `require` that breaks with it
    /// or later, and never an `ensure`. No later cycle undoes a violation.
    #[inline(always)]
    pub fn violate(self) -> B {
        self.ensured | (!self.assumed & self.required)
    }
}

//! What a monitor says of a trace.

use core::fmt;

/// What a monitor says of the trace so far. It only ever gets worse, until a reset.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
pub enum Verdict {
    /// Nothing is broken.
    #[default]
    Ok,
    /// An `assume` is broken, and nothing that was owed. The `require` statements are excused.
    AssumptionBroken,
    /// An `ensure` is broken, or a `require` broke before any assumption did.
    Violated,
}

impl Verdict {
    /// Whether nothing is broken.
    #[inline]
    #[must_use]
    pub const fn is_ok(self) -> bool {
        matches!(self, Verdict::Ok)
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Verdict::Ok => "ok",
            Verdict::AssumptionBroken => "assumption-broken",
            Verdict::Violated => "violated",
        })
    }
}

/// Whose duty a statement is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum Kind {
    /// The environment's duty.
    Assume,
    /// Owed until an assumption breaks.
    Require,
    /// Owed whatever the environment does.
    Ensure,
}

impl Kind {
    /// Whether breaking such a statement is a violation, given whether an assumption is broken.
    #[cfg(feature = "verify")]
    pub(crate) fn is_owed(self, assumed: bool) -> bool {
        let (required, ensured) = (self == Kind::Require, self == Kind::Ensure);
        timing_spec_common::Breaks { assumed, required, ensured }.violate()
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Kind::Assume => "assume",
            Kind::Require => "require",
            Kind::Ensure => "ensure",
        })
    }
}

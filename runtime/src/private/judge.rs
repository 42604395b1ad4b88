//! From broken statements to a verdict.

use crate::{Kind, Verdict};

/// The verdict after one more cycle, given whether any statement of each kind is broken by now.
#[inline(always)]
#[must_use]
pub const fn judge(before: Verdict, assume: bool, require: bool, ensure: bool) -> Verdict {
    if ensure | (require & !assume) {
        Verdict::Violated
    } else if assume & before.is_ok() {
        Verdict::AssumptionBroken
    } else {
        before
    }
}

/// For each kind, the first cycle of a held sample at which some statement is broken.
#[derive(Clone, Copy)]
pub struct Breaks {
    assume: u64,
    require: u64,
    ensure: u64,
}

/// Later than the last cycle of the longest hold.
const NEVER: u64 = u64::MAX;

impl Breaks {
    pub const NONE: Breaks = Breaks { assume: NEVER, require: NEVER, ensure: NEVER };

    /// Adds the first cycle at which one statement is broken.
    #[inline]
    pub fn note(&mut self, kind: Kind, cycle: Option<u64>) {
        let first = match kind {
            Kind::Assume => &mut self.assume,
            Kind::Require => &mut self.require,
            Kind::Ensure => &mut self.ensure,
        };
        *first = cycle.unwrap_or(NEVER).min(*first);
    }

    /// The verdict after the hold.
    #[inline]
    #[must_use]
    pub const fn judge(self, before: Verdict) -> Verdict {
        let unexcused = self.require < self.assume;
        judge(before, self.assume != NEVER, false, unexcused || self.ensure != NEVER)
    }
}

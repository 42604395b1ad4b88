//! From broken statements to a verdict.

use timing_spec_common::Breaks;

use super::hold::NEVER;
use crate::Verdict;

/// The verdict after one more cycle, given whether any statement of each kind is broken by now.
#[inline(always)]
#[must_use]
pub fn judge(before: Verdict, assumed: bool, required: bool, ensured: bool) -> Verdict {
    if (Breaks { assumed, required, ensured }).violate() {
        Verdict::Violated
    } else if assumed & before.is_ok() {
        Verdict::AssumptionBroken
    } else {
        before
    }
}

/// The first cycle of a held sample at which some `assume`, `require` and `ensure` is broken.
#[derive(Clone, Copy)]
pub struct FirstBreaks([u64; 3]);

impl FirstBreaks {
    pub const NONE: FirstBreaks = FirstBreaks([NEVER; 3]);

    /// Adds those of one machine.
    #[inline]
    pub fn note(&mut self, cycles: [u64; 3]) {
        self.0.iter_mut().zip(cycles).for_each(|(first, cycle)| *first = cycle.min(*first));
    }

    /// The verdict after the hold: as it was when the first `require` broke, and then at the end.
    #[inline]
    #[must_use]
    pub fn judge(self, before: Verdict) -> Verdict {
        let [assume, require, ensure] = self.0;
        let then = judge(before, false, require < assume, false);
        judge(then, assume != NEVER, require != NEVER, ensure != NEVER)
    }
}

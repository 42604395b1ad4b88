//! Limits on work, counted in steps so that every machine gives the same answer.

/// The work ran out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Exhausted;

/// The result of something that may run out of work.
pub type Budgeted<T> = Result<T, Exhausted>;

/// How much work is left. A step makes or visits about one node of a decision diagram.
#[derive(Clone, Debug)]
pub struct Budget {
    left: u64,
    /// What is left for [`Budget::refund`].
    refundable: u64,
    /// The multiple of the default that the user asked for.
    times: u32,
    /// The most entries in one table, which bounds memory.
    room: usize,
}

impl Budget {
    /// The steps in the default budget.
    pub const STEPS: u64 = 50_000_000;
    const ROOM: usize = 11_000_000;
    /// A step on a larger table waits for memory, and counts double.
    const CACHED: usize = 1_000_000;

    /// A multiple of the default.
    pub fn times(times: u32) -> Budget {
        let room = Budget::ROOM.saturating_mul(times as usize).min(1 << 30);
        let left = Budget::STEPS * u64::from(times);
        Budget { left, refundable: left, times, room }
    }

    /// So many steps, with the default room.
    pub fn steps(steps: u64) -> Budget {
        Budget { left: steps, refundable: 0, ..Budget::times(1) }
    }

    /// The multiple of the default that it began with.
    pub(crate) fn multiple(&self) -> u32 {
        self.times
    }

    /// The share of this budget that is so many steps of the default one.
    pub(crate) fn scaled(&self, steps: u64) -> u64 {
        steps.saturating_mul(self.times.into())
    }

    /// The steps that are left.
    pub fn left(&self) -> u64 {
        self.left
    }

    /// Pays for some steps. If there are too few, none is taken.
    #[inline(always)]
    pub(crate) fn spend(&mut self, steps: usize) -> Budgeted<()> {
        if self.left < steps as u64 {
            return Err(Exhausted);
        }
        self.left -= steps as u64;
        Ok(())
    }

    /// Pays for a step that adds to a table of so many entries.
    #[inline(always)]
    pub(crate) fn grow(&mut self, entries: usize) -> Budgeted<()> {
        if entries > self.room {
            Err(Exhausted)
        } else {
            self.spend(1 + (entries > Budget::CACHED) as usize)
        }
    }

    /// The steps that may add to a table of so many entries.
    #[inline(always)]
    pub(crate) fn allowance(&self, entries: usize) -> u64 {
        self.left.min(self.room.saturating_sub(entries) as u64)
    }

    /// Gives back steps that were spent in vain, so that a second method has as many as the first.
    /// All refunds together are at most the budget itself.
    pub(crate) fn refund(&mut self, steps: u64) {
        let steps = steps.min(self.refundable);
        (self.left, self.refundable) = (self.left + steps, self.refundable - steps);
    }

    /// Lets `work` spend at most `steps` of this budget.
    pub(crate) fn within<T>(&mut self, steps: u64, work: impl FnOnce(&mut Budget) -> T) -> T {
        let reserved = self.left.saturating_sub(steps);
        self.left -= reserved;
        let result = work(self);
        self.left += reserved;
        result
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_share_limits_its_work_and_leaves_the_rest() {
        let mut budget = Budget::steps(100);
        budget.within(30, |share| {
            assert_eq!([20, 20].map(|steps| share.spend(steps)), [Ok(()), Err(Exhausted)]);
        });
        assert_eq!(budget.left(), 80);
        assert_eq!(budget.within(1000, |share| share.left()), 80);
    }

    #[test]
    fn refunds_at_most_double_the_work() {
        let (mut budget, mut spent) = (Budget::times(1), 0);
        while budget.spend(1_000_000).is_ok() {
            budget.refund(1_000_000);
            spent += 1_000_000;
        }
        assert_eq!(spent, 2 * Budget::STEPS);
    }
}

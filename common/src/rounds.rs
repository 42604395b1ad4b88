//! How a machine passes over many cycles of one sample at once.
//!
//! There is one way to save time: find a *round* after which the machine is back where it was, but
//! for counters that only rose. Until one of those changes the result of a comparison, every further
//! round is the same, and is left out. A machine that only waits has rounds of one cycle.
//!
//! Rounds are found by Brent's algorithm. They can nest, as where a blinker runs for a minute in
//! every hour, so the places at which one search has left something out feed the next search.
//!
//! Generated code and the interpreter keep their states differently, and so each has its own loop
//! around what is here. Firmware runs this, so none of it can panic.
#![deny(clippy::arithmetic_side_effects)]

/// One search for a round. Its caller keeps the machine as it was at the anchor, and compares each
/// later place with that. The anchor moves up at each power of two.
#[derive(Clone, Copy, Debug, Default)]
pub struct Anchor {
    shown: u64,
    cycle: u64,
}

impl Anchor {
    /// The cycles of the hold that had passed at the anchor, if there is one yet.
    #[inline]
    #[must_use]
    pub fn cycle(self) -> Option<u64> {
        (self.shown > 0).then_some(self.cycle)
    }

    /// Notes a place at which no round was left out. Tells whether it is the new anchor.
    #[inline]
    pub fn moves_to(&mut self, cycle: u64) -> bool {
        self.shown = self.shown.wrapping_add(1);
        let moves = self.shown.is_power_of_two();
        if moves {
            self.cycle = cycle;
        }
        moves
    }
}

/// What a counter did in a round. A *horizon* is for how many cycles from the start of that round
/// all rounds are sure to be alike.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Course {
    /// It rose in every cycle.
    Rising {
        /// Its value before the round.
        from: u32,
        /// Where it will stop.
        limit: u32,
    },
    /// It came back to its value, and stayed between these two.
    Within(u32, u32),
}

impl Course {
    /// What a counter is compared with, if not with another.
    pub const ZERO: Course = Course::Within(0, 0);

    /// The course of a counter over `period` cycles, unless it shows that they were no round.
    #[inline]
    #[must_use]
    pub fn of(then: u32, now: u32, limit: u32, period: u64) -> Option<Course> {
        match now.checked_sub(then)? {
            // One that was cleared in the round would be lower.
            0 if u64::from(then) >= period => Some(Course::Within(then, then)),
            0 => {
                let highest = period.wrapping_sub(1).saturating_add(then.into());
                Some(Course::Within(0, u32::try_from(highest).map_or(limit, |own| own.min(limit))))
            }
            rise => (u64::from(rise) == period).then_some(Course::Rising { from: then, limit }),
        }
    }

    /// The horizon that the counter's limit sets.
    #[inline]
    #[must_use]
    pub fn horizon(self) -> u64 {
        match self {
            Course::Rising { from, limit } => limit.wrapping_sub(from).into(),
            Course::Within(..) => u64::MAX,
        }
    }

    /// The horizon that the test `self - over >= at_least` sets.
    #[inline]
    #[must_use]
    pub fn horizon_of_test(self, over: Course, at_least: i64) -> u64 {
        // Put so that the rising counter comes first.
        let (from, low, high, at_least) = match (self, over) {
            (Course::Rising { from, .. }, Course::Within(low, high)) => (from, low, high, at_least),
            (Course::Within(low, high), Course::Rising { from, .. }) => {
                (from, low, high, 1i64.wrapping_sub(at_least))
            }
            _ => return u64::MAX,
        };
        let (from, low, high) = (i64::from(from), i64::from(low), i64::from(high));
        if from.wrapping_sub(high) >= at_least {
            return u64::MAX;
        }
        at_least.wrapping_add(low).wrapping_sub(from).try_into().unwrap_or(0)
    }
}

/// The cycles of the whole rounds that fit between the first round and the horizon.
#[inline]
#[must_use]
pub fn left_out(horizon: u64, period: u64) -> u64 {
    let spare = horizon.saturating_sub(period);
    spare.wrapping_sub(spare.checked_rem(period).unwrap_or(spare))
}

#[cfg(test)]
mod tests {
    #![allow(clippy::arithmetic_side_effects)]

    use super::*;

    #[test]
    fn a_test_keeps_its_result_up_to_the_horizon() {
        // A counter that rises from `from`, against one that is cleared every third cycle.
        let blinker = |cycle: u64| (cycle % 3) as i64;
        let over = Course::of(0, 0, 9, 3).unwrap();
        for (from, at_least) in (0..6).flat_map(|from| (-4..12).map(move |least| (from, least))) {
            let rising = Course::of(from, from + 3, 100, 3).unwrap();
            let lead = |cycle: u64| i64::from(from) + cycle as i64 - blinker(cycle);
            for (horizon, sign) in [
                (rising.horizon_of_test(over, at_least), 1),
                (over.horizon_of_test(rising, at_least), -1),
            ] {
                let holds = |cycle| sign * lead(cycle) >= at_least;
                assert!((0..horizon.min(30)).all(|cycle| holds(cycle) == holds(cycle % 3)));
            }
        }
        assert_eq!(Course::of(5, 6, 100, 1).unwrap().horizon_of_test(Course::ZERO, 50), 45);
    }

    #[test]
    fn a_counter_that_fell_or_paused_shows_no_round() {
        assert_eq!([Course::of(5, 4, 9, 3), Course::of(5, 7, 9, 3)], [None; 2]);
    }
}

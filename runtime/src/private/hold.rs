//! Passes over many cycles of one sample at once.
//!
//! There is one way to save time: find a *round* after which a machine is back where it was, but
//! for counters that only rose. Until one of those changes the result of a comparison, every further
//! round is the same, and is left out. A machine that only waits has rounds of one cycle.
//!
//! Rounds are found by Brent's algorithm. They can nest, as where a blinker runs for a minute in
//! every hour, so the places at which one search has left something out feed the next search.

use super::counter::CounterView;
use super::lines::Lines;
use super::number::{Number, capped};

/// How deep rounds may nest. Each level takes a copy of the machine on the stack.
const DEPTH: usize = 4;

/// The most steps that looking ahead takes, beside those that it leaves out.
const MOST_STEPS: u32 = 1 << 16;

/// The cycle of something that does not happen: later than the last of the longest hold.
pub const NEVER: u64 = u64::MAX;

/// The states, latches, short delays and `N` counters of a generated machine.
pub trait Machine<const N: usize>: Copy + Eq {
    /// All that a step asks of the counters.
    const COMPARISONS: &'static [Comparison];

    fn counters(&mut self) -> [CounterView<'_>; N];
}

/// `counter - over >= at_least`, with counters by their index. An index past the end stands for 0.
pub struct Comparison {
    counter: u16,
    over: u16,
    at_least: i64,
}

impl Comparison {
    #[must_use]
    pub const fn bound(counter: u16, at_least: i64) -> Self {
        Comparison::lead(counter, u16::MAX, at_least)
    }

    #[must_use]
    pub const fn lead(counter: u16, over: u16, at_least: i64) -> Self {
        Comparison { counter, over, at_least }
    }
}

/// Does the same as `cycles` calls of `step`, which takes the taps of the lines, and gives their
/// feeds and some flags. Gives for each flag the first cycle that raised it, or [`NEVER`].
pub fn hold<M: Machine<N>, L: Lines, const N: usize, const FLAGS: usize>(
    machine: &mut M,
    lines: &mut L,
    cycles: u64,
    mut step: impl FnMut(&mut M, L::Bits) -> (L::Bits, [bool; FLAGS]),
) -> [u64; FLAGS] {
    let (mut raised, mut done) = ([NEVER; FLAGS], 0);
    while done < cycles {
        let ((feeds, flags), taken) = stretch(machine, lines, cycles.wrapping_sub(done), &mut step);
        lines.feed_many(feeds, taken);
        for (first, _) in raised.iter_mut().zip(flags).filter(|(_, flag)| *flag) {
            *first = done.min(*first);
        }
        done = done.wrapping_add(taken);
    }
    raised
}

/// For how many calls of `step`, up to `most`, the drives that it gives are sure to stay as `now`.
pub fn steady<M: Machine<N>, L: Lines, T: Eq, const N: usize>(
    machine: &M,
    lines: &L,
    most: u64,
    now: T,
    mut step: impl FnMut(&mut M, L::Bits) -> (L::Bits, T),
) -> u64 {
    let ((_, drives), cycles) = stretch(&mut { *machine }, lines, most.max(1), &mut step);
    if drives == now { cycles.min(most) } else { 0 }
}

/// A number of cycles as firmware wants it, or `None` for [`NEVER`].
#[inline]
#[must_use]
pub fn finite(cycles: u64) -> Option<u32> {
    (cycles != NEVER).then_some(capped(cycles, u32::MAX))
}

#[inline]
#[must_use]
pub fn earlier(cycle: u64, other: u64) -> u64 {
    cycle.min(other)
}

/// Takes one step, and more for as long as they give the same and the taps stay as they are, up to
/// `most` in all. Gives their result and their number. The lines are still to be fed.
fn stretch<M: Machine<N>, L: Lines, T: Eq, const N: usize>(
    machine: &mut M,
    lines: &L,
    most: u64,
    step: &mut impl FnMut(&mut M, L::Bits) -> (L::Bits, T),
) -> ((L::Bits, T), u64) {
    let taps = lines.taps();
    let first = step(machine, taps);
    // Reading a long line takes time, so it is not read for a stretch of one cycle.
    if most == 1 || step(&mut { *machine }, taps) != first {
        return (first, 1);
    }
    let reach = lines.steady(first.0, most);
    let mut searches = [Search { shown: 0, cycle: 0, anchor: *machine }; DEPTH];
    let mut done = 1u64;
    for _ in 0..MOST_STEPS {
        for search in &mut searches {
            let skipped = search.leap(machine, done, reach);
            if skipped == 0 {
                break;
            }
            done = done.wrapping_add(skipped);
        }
        let mut next = *machine;
        if done >= reach || step(&mut next, taps) != first {
            break;
        }
        (*machine, done) = (next, done.wrapping_add(1));
    }
    (first, done)
}

/// Compares each place that it is shown with the anchor, which moves up at each power of two.
#[derive(Clone, Copy)]
struct Search<M> {
    shown: u64,
    /// The cycles that were done at the anchor.
    cycle: u64,
    anchor: M,
}

impl<M> Search<M> {
    /// Leaves out whole rounds if it can, after `done` of `most` cycles. Gives their cycles.
    fn leap<const N: usize>(&mut self, machine: &mut M, done: u64, most: u64) -> u64
    where
        M: Machine<N>,
    {
        let mut rewound = *machine;
        let then = self.anchor.counters().map(|counter| *counter.count);
        rewound.counters().into_iter().zip(then).for_each(|(counter, then)| *counter.count = then);
        if self.shown > 0 && rewound == self.anchor {
            let (period, room) = (done.wrapping_sub(self.cycle), most.wrapping_sub(self.cycle));
            let skipped = repeat(&mut machine.counters(), &then, M::COMPARISONS, period, room);
            if skipped > 0 {
                self.shown = 0;
                return skipped;
            }
        }
        self.shown = self.shown.wrapping_add(1);
        if self.shown.is_power_of_two() {
            (self.cycle, self.anchor) = (done, *machine);
        }
        0
    }
}

/// What a counter did in a round.
#[derive(Clone, Copy)]
enum Course {
    /// It rose in every cycle, from this value.
    Rising(i64),
    /// It came back to its value, and stayed between these two.
    Within(i64, i64),
}

/// Moves the counters on by all the rounds that are sure to be like the last, and end within `room`
/// cycles of its start. It took `period` cycles from the counts `then`. Gives the cycles.
fn repeat(
    counters: &mut [CounterView<'_>],
    then: &[Number<4>],
    comparisons: &[Comparison],
    period: u64,
    room: u64,
) -> u64 {
    let mut horizon = room;
    for (counter, then) in counters.iter().zip(then) {
        match counter.count.get().checked_sub(then.get()) {
            Some(0) => {}
            Some(rise) if u64::from(rise) == period => {
                horizon = horizon.min(counter.limit.wrapping_sub(then.get()).into());
            }
            _ => return 0,
        }
    }
    let course =
        |index: u16| match counters.get(usize::from(index)).zip(then.get(usize::from(index))) {
            None => Course::Within(0, 0),
            Some((counter, then)) if counter.count != then => Course::Rising(then.get().into()),
            // One that was cleared in the round would be lower.
            Some((_, then)) if u64::from(then.get()) >= period => {
                Course::Within(then.get().into(), then.get().into())
            }
            Some((counter, then)) => {
                let highest = period.wrapping_sub(1).saturating_add(then.get().into());
                Course::Within(0, capped(highest, counter.limit).into())
            }
        };
    for &Comparison { counter, over, at_least } in comparisons {
        let (from, low, high, at_least) = match (course(counter), course(over)) {
            (Course::Rising(from), Course::Within(low, high)) => (from, low, high, at_least),
            (Course::Within(low, high), Course::Rising(from)) => {
                (from, low, high, 1i64.wrapping_sub(at_least))
            }
            _ => continue,
        };
        if from.wrapping_sub(high) < at_least {
            let steady = at_least.wrapping_add(low).wrapping_sub(from);
            horizon = horizon.min(steady.try_into().unwrap_or(0));
        }
    }
    let spare = horizon.saturating_sub(period);
    let skipped = spare.wrapping_sub(spare.checked_rem(period).unwrap_or(spare));
    for (counter, _) in counters.iter_mut().zip(then).filter(|(now, then)| now.count != *then) {
        *counter.count = Number::new(counter.count.get().wrapping_add(capped(skipped, u32::MAX)));
    }
    skipped
}

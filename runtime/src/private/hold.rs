//! Passes over many cycles of one sample at once, as [`timing_spec_common::rounds`] explains.

use timing_spec_common::rounds::{Anchor, Course, left_out};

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
    let mut searches = [Search { anchor: Anchor::default(), then: *machine }; DEPTH];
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

#[derive(Clone, Copy)]
struct Search<M> {
    anchor: Anchor,
    /// The machine at the anchor.
    then: M,
}

impl<M> Search<M> {
    /// Leaves out whole rounds if it can, after `done` of `most` cycles. Gives their cycles.
    fn leap<const N: usize>(&mut self, machine: &mut M, done: u64, most: u64) -> u64
    where
        M: Machine<N>,
    {
        let mut rewound = *machine;
        let then = self.then.counters().map(|counter| *counter.count);
        rewound.counters().into_iter().zip(then).for_each(|(counter, then)| *counter.count = then);
        if let Some(start) = self.anchor.cycle()
            && rewound == self.then
        {
            let (period, room) = (done.wrapping_sub(start), most.wrapping_sub(start));
            let skipped = repeat(&mut machine.counters(), &then, M::COMPARISONS, period, room);
            if skipped > 0 {
                self.anchor = Anchor::default();
                return skipped;
            }
        }
        if self.anchor.moves_to(done) {
            self.then = *machine;
        }
        0
    }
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
    let course = |index: usize| match counters.get(index).zip(then.get(index)) {
        Some((now, then)) => Course::of(then.get(), now.count.get(), now.limit, period),
        None => Some(Course::ZERO),
    };
    let mut horizon = room;
    for index in 0..counters.len() {
        horizon = horizon.min(course(index).map_or(0, Course::horizon));
    }
    for &Comparison { counter, over, at_least } in comparisons {
        let Some((own, over)) = course(counter.into()).zip(course(over.into())) else { return 0 };
        horizon = horizon.min(own.horizon_of_test(over, at_least));
    }
    let skipped = left_out(horizon, period);
    for (counter, _) in counters.iter_mut().zip(then).filter(|(now, then)| now.count != *then) {
        *counter.count = Number::new(counter.count.get().wrapping_add(capped(skipped, u32::MAX)));
    }
    skipped
}

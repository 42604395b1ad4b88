//! Runs a machine over a held sample, at a cost that does not grow with the time it is held.
//!
//! There is one way to save time: find a *round* after which the machine is back where it was, but
//! for counters that only rose, and the contents of delays and windows. Until one of those makes a
//! test go otherwise, every further round is the same, and is left out. A machine that only waits
//! for a counter has rounds of one cycle.
//!
//! Rounds are found by Brent's algorithm. They can nest, as where a blinker runs for a minute in
//! every hour, so the places at which one search has left something out feed the next search.

use super::{Machine, MachineRun, Memory, Test};
use crate::collections::{CollectVec, Sort};

/// A hold of no more cycles is quicker by plain steps.
const SHORT: u64 = 4;

/// What holding needs beside the run. It is kept between holds for the sake of its buffers.
#[derive(Clone, Debug)]
pub(super) struct Holder {
    comparisons: Vec<Comparison>,
    searches: Vec<Search>,
}

/// The test `counter - over >= at_least`, where a missing `over` is 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Comparison {
    counter: usize,
    over: Option<usize>,
    at_least: i64,
}

/// Compares each place that it is shown with the anchor, which moves up at each power of two.
#[derive(Clone, Debug, Default)]
struct Search {
    shown: u64,
    /// The cycles of the hold that had passed at the anchor. The other fields are as they were then.
    cycle: u64,
    states: Vec<u32>,
    values: Vec<u32>,
    tallies: Vec<u64>,
}

/// What a counter did in a round.
#[derive(Clone, Copy)]
enum Course {
    /// It rose in every cycle, from this value.
    Rising(i64),
    /// It came back to its value, and stayed between these two.
    Within(i64, i64),
}

impl MachineRun<'_> {
    /// Takes the sample for one cycle, and then for as long as no watched drive changes, up to
    /// `most` in all. Gives the cycles taken.
    #[inline]
    pub(super) fn hold_watching(
        &mut self,
        sample: &[bool],
        watchers: bool,
        most: u64,
        watched: impl Fn(usize) -> bool,
    ) -> u64 {
        self.decide(sample, watchers);
        self.advance();
        let mut holder = (most > SHORT).then(|| {
            let mut holder = self.holder.take().unwrap_or_else(|| Holder::new(self.machine).into());
            holder.searches.iter_mut().for_each(|search| search.shown = 0);
            holder
        });
        let mut done = 1;
        while done < most {
            if let Some(holder) = &mut holder {
                done = holder.leap(self, done, most);
                if done == most {
                    break;
                }
            }
            self.decide(sample, watchers);
            let mut drives = self.drives.iter().zip(&self.coming.drives).enumerate();
            if drives.any(|(index, (last, next))| last != next && watched(index)) {
                break;
            }
            self.advance();
            done += 1;
        }
        if holder.is_some() {
            self.holder = holder;
        }
        self.lines.iter_mut().for_each(|(_, line)| line.forget());
        done
    }
}

impl Holder {
    fn new(machine: &Machine) -> Holder {
        let comparisons = machine.tests().filter_map(|test| {
            let (counter, over, at_least) = match test {
                Test::Register { register, at_least } => (register, None, at_least.into()),
                Test::Lead { register, over, at_least } => (register, Some(over.index()), at_least),
                _ => return None,
            };
            let counter = counter.index();
            matches!(machine.registers[counter].memory, Memory::Counter { .. })
                .then_some(Comparison { counter, over, at_least })
        });
        let mut comparisons: Vec<Comparison> = comparisons.collect_vec();
        comparisons.arrange();
        comparisons.dedup();
        Holder { comparisons, searches: Vec::new() }
    }

    /// Leaves out what it can, after `done` of `most` cycles. Gives the cycles that are done then.
    fn leap(&mut self, run: &mut MachineRun, mut done: u64, most: u64) -> u64 {
        for depth in 0.. {
            if depth == self.searches.len() {
                self.searches.push(Search::default());
            }
            let search = &mut self.searches[depth];
            let period = done.wrapping_sub(search.cycle);
            let room = most - search.cycle.min(most);
            let horizon =
                (search.shown > 0).then(|| search.horizon(run, period, room, &self.comparisons));
            let rounds =
                horizon.flatten().map_or(0, |horizon| horizon.saturating_sub(period) / period);
            if rounds == 0 {
                search.show(run, done);
                break;
            }
            search.repeat(run, period, rounds);
            search.shown = 0;
            done += rounds * period;
            if done == most {
                break;
            }
        }
        done
    }
}

impl Search {
    fn show(&mut self, run: &MachineRun, cycle: u64) {
        self.shown += 1;
        if !self.shown.is_power_of_two() {
            return;
        }
        self.cycle = cycle;
        self.states.clone_from(&run.states);
        self.values.clone_from(&run.values);
        self.tallies.clone_from(&run.tallies);
    }

    /// If the `period` cycles since the anchor were a round: for how long from there it repeats, up
    /// to `most`.
    fn horizon(
        &self,
        run: &MachineRun,
        period: u64,
        most: u64,
        comparisons: &[Comparison],
    ) -> Option<u64> {
        if self.states != run.states {
            return None;
        }
        let mut horizon = most;
        for (index, register) in run.machine.registers.iter().enumerate() {
            let (then, now) = (self.values[index], run.values[index]);
            match register.memory {
                _ if then == now => {}
                Memory::Counter { limit } if now.checked_sub(then)? as u64 == period => {
                    horizon = horizon.min((limit - then).into());
                }
                Memory::Counter { .. } | Memory::LATCH => return None,
                Memory::Delay { .. } | Memory::Window { .. } => {}
            }
        }
        let course = |counter: usize| match (self.values[counter], run.values[counter]) {
            (then, now) if then != now => Course::Rising(then.into()),
            // One that was cleared in the round would be lower.
            (then, _) if u64::from(then) >= period => Course::Within(then.into(), then.into()),
            (then, _) => Course::Within(0, i64::from(then) + period.min(1 << 32) as i64 - 1),
        };
        let steady = comparisons.iter().map(|&Comparison { counter, over, at_least }| {
            steady(course(counter), over.map_or(Course::Within(0, 0), course), at_least)
        });
        let horizon = steady.fold(horizon, u64::min);
        Some(run.lines.iter().fold(horizon, |horizon, (_, line)| line.horizon(period, horizon)))
    }

    /// Leaves the run as so many more rounds would.
    fn repeat(&self, run: &mut MachineRun, period: u64, rounds: u64) {
        for (tally, then) in run.tallies.iter_mut().zip(&self.tallies) {
            *tally = tally.wrapping_add(tally.wrapping_sub(*then) * rounds);
        }
        for (index, register) in run.machine.registers.iter().enumerate() {
            let rose = run.values[index] != self.values[index];
            if rose && matches!(register.memory, Memory::Counter { .. }) {
                run.values[index] += (rounds * period) as u32;
            }
        }
        for (register, line) in &mut run.lines {
            line.repeat(period, rounds * period);
            run.values[*register] = line.value();
        }
    }
}

/// For how many cycles from the anchor `counter - over >= at_least` is the same in every round.
fn steady(counter: Course, over: Course, at_least: i64) -> u64 {
    match (counter, over) {
        (Course::Rising(from), Course::Within(low, high)) if from - high < at_least => {
            (at_least + low - from).try_into().unwrap_or(0)
        }
        (Course::Within(..), Course::Rising(_)) => steady(over, counter, 1 - at_least),
        _ => u64::MAX,
    }
}

//! Runs a machine over a held sample, at a cost that does not grow with the time it is held.
//!
//! [`timing_spec_common::rounds`] has the method. Here the contents of delays and windows may
//! change within a round too.

use timing_spec_common::rounds::{Anchor, Course, left_out};

use super::{Machine, MachineRun, Memory, Test};
use crate::collections::{Consume, Sort};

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

/// An anchor, and the run as it was there.
#[derive(Clone, Debug, Default)]
struct Search {
    anchor: Anchor,
    states: Vec<u32>,
    values: Vec<u32>,
    tallies: Vec<u64>,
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
            for search in &mut holder.searches {
                search.anchor = Anchor::default();
            }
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
        for (_, line) in &mut self.lines {
            line.forget();
        }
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
            let round = search.anchor.cycle().and_then(|start| {
                let period = done - start;
                let horizon = search.horizon(run, period, most - start, &self.comparisons)?;
                Some((period, left_out(horizon, period)))
            });
            let Some((period, skipped @ 1..)) = round else {
                search.show(run, done);
                break;
            };
            search.repeat(run, period, skipped / period);
            search.anchor = Anchor::default();
            done += skipped;
            if done == most {
                break;
            }
        }
        done
    }
}

impl Search {
    fn show(&mut self, run: &MachineRun, cycle: u64) {
        if !self.anchor.moves_to(cycle) {
            return;
        }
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
        let course = |index: usize| {
            let (then, now) = (self.values[index], run.values[index]);
            match run.machine.registers[index].memory {
                Memory::Counter { limit } => Course::of(then, now, limit, period),
                Memory::LATCH if then != now => None,
                Memory::Delay { .. } | Memory::Window { .. } => Some(Course::ZERO),
            }
        };
        let mut horizon = most;
        for register in 0..self.values.len() {
            horizon = horizon.min(course(register)?.horizon());
        }
        for &Comparison { counter, over, at_least } in comparisons {
            let over = over.map_or(Some(Course::ZERO), course)?;
            horizon = horizon.min(course(counter)?.horizon_of_test(over, at_least));
        }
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

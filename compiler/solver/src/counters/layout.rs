//! The registers of a control, and what the levels that test them mean.

use timing_spec_model::collections::{Consume, PushAll, Sort};

use super::search::{Search, Wait};
use super::thread::Thread;
use super::{Control, Fed, Reading, SHIFT, feed};
use crate::automata::{Label, Level, State};

/// The counters are the first registers.
pub(super) const COUNTERS: usize = 8;
/// The delays come after them.
pub(super) const DELAYS: usize = 4;
const _: () =
    assert!(1 << DELAYS <= u16::BITS, "`Layout::combinations` has a bit for each set of them");
/// The levels that each register has for its tests.
pub(super) const TESTS: usize = SHIFT.index() / (COUNTERS + DELAYS);

/// A delay holds any number of threads that are frozen in one state, with one timer to come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Delayed {
    pub search: usize,
    pub state: State,
}

#[derive(Clone)]
pub(super) struct Layout {
    /// For each search, the group of each clock. Only clocks of one group share counters, or have
    /// their ages compared.
    groups: Vec<Vec<usize>>,
    /// For each group, the age at which a cohort is given to a register.
    pub youths: Vec<u64>,
    /// For each delay, what it holds and its length.
    pub delayed: Vec<(Delayed, u32)>,
    /// A bit for each set of delays that can give back threads in the same cycle.
    combinations: u16,
    /// The values that counters are tested for, in order.
    pub values: Vec<u32>,
}

/// Which clocks form a group. Finer groups need fewer states, and coarser ones fewer counters.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Sharing {
    /// Each clock is alone, unless a thread can wait for it and another at once.
    None,
    WithinSearch,
    All,
}

impl Sharing {
    /// For each search, the group of each clock.
    pub fn groups(self, searches: &[&Search]) -> Vec<Vec<usize>> {
        let mut groups = Vec::new();
        let mut first = 0;
        for search in searches {
            let clocks = search.timers.of_clock.len();
            let apart = self == Sharing::None && search.waits.iter().all(|waits| waits.len() < 2);
            groups.push((0..clocks).map(|clock| first + clock * usize::from(apart)).collect_vec());
            first += match self {
                Sharing::All => 0,
                _ if apart => clocks,
                _ => clocks.min(1),
            };
        }
        groups
    }
}

impl Layout {
    /// `youths` has one for each clock of each search, as `groups` does.
    pub fn new(
        searches: &[&Search],
        youths: &[&[u64]],
        groups: Vec<Vec<usize>>,
        delayed: &[Delayed],
    ) -> Layout {
        let count = groups.iter().flatten().greatest().map_or(0, |last| last + 1);
        let (mut wanted, mut ages) = (vec![0; count], vec![Vec::new(); count]);
        for (search, own) in groups.iter().enumerate() {
            for (clock, &group) in own.iter().enumerate() {
                wanted[group] = youths[search][clock].max(wanted[group]);
                ages[group].push_all(searches[search].timers.ages_of(clock));
            }
        }
        let (mut youths, mut values) = (Vec::new(), Vec::new());
        for (wanted, ages) in wanted.into_iter().zip(ages) {
            // A counter is 0 in the cycle after it was cleared, and is tested only for 1 and more.
            debug_assert!(ages.iter().all(|&age| age >= 2), "a shorter bound gets no timer");
            let youth = ages.iter().least().map_or(0, |first| wanted.min(first - 2));
            values.push_all(ages.iter().map(|age| (age - youth - 1) as u32));
            youths.push(youth);
        }
        values.arrange();
        values.dedup();
        let with_length = |&delayed: &Delayed| {
            let wait = searches[delayed.search].waits[delayed.state.index()][0];
            (delayed, (wait.age - youths[groups[delayed.search][wait.clock]]) as u32)
        };
        let delayed = delayed.iter().map(with_length).collect_vec();
        Layout { groups, youths, delayed, combinations: u16::MAX, values }
    }

    /// The group of all the clocks that a thread of a search waits for, if it waits.
    pub fn group(&self, search: usize, waits: &[Wait]) -> Option<usize> {
        waits.first().map(|wait| self.groups[search][wait.clock])
    }

    /// The level that tests whether a counter's cohort has reached an age.
    pub fn counter_level(&self, counter: usize, group: usize, age: u64) -> Level {
        let value = (age - self.youths[group] - 1) as u32;
        debug_assert!(self.values.contains(&value));
        Level::at(counter * TESTS + self.values.partition_point(|&less| less < value))
    }

    pub fn delay_level(delay: usize) -> Level {
        Level::at((COUNTERS + delay) * TESTS)
    }

    pub fn reading(&self, level: Level) -> Reading {
        let (register, test) = (level.index() / TESTS, level.index() % TESTS);
        let at_least = if register < COUNTERS { self.values[test] } else { 1 };
        Reading::Register { register, at_least }
    }

    pub fn kind(&self, register: usize) -> Fed {
        register.checked_sub(COUNTERS).map_or(Fed::Counter, |at| Fed::Delay(self.delayed[at].1))
    }

    /// The delay that can hold this thread.
    pub fn delay_for(&self, thread: &Thread) -> Option<usize> {
        let wanted = Delayed { search: thread.search, state: thread.state };
        self.delayed.iter().position(|&(delayed, _)| delayed == wanted)
    }

    /// The searches and states that come back from a set of delays, if they can do so together.
    pub fn given_back(&self, set: usize) -> Vec<(usize, State)> {
        let set = if self.combinations >> set & 1 == 1 { set } else { 0 };
        let back = self.delayed.iter().enumerate().filter(|(delay, _)| set >> delay & 1 == 1);
        back.map(|(_, (delayed, _))| (delayed.search, delayed.state)).collect_vec()
    }
}

impl Control {
    /// Delays of one length give back together only what they were fed together. This is the
    /// layout that knows so, if that rules anything out.
    pub(super) fn sharper_layout(&self) -> Option<Layout> {
        let delays = &self.layout.delayed;
        if delays.len() < 2 || delays.iter().any(|delay| delay.1 != delays[0].1) {
            return None;
        }
        let fed = |label: Label| label / feed(COUNTERS) % (1 << DELAYS);
        let combinations = self.automaton.leaves().fold(1, |set, leaf| set | 1 << fed(leaf.label));
        Some(Layout { combinations, ..self.layout.clone() })
    }
}

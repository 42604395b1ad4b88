//! The subset construction over threads, with counters in place of their ages.
//!
//! Threads that began in the same cycle form a cohort, which has one counter. The control knows the
//! order of the cohorts, and which checkpoints each has passed, but not how far off the next is.

use rustc_hash::FxHashMap;

use super::split::Tree;
use super::thread::{Age, Search};
use super::{Control, Fed, Flag, Reading, SHIFT, Supported, Unsupported, feed};
use crate::automata::{ACCEPT, Forest, Label, Leaf, Level, NodeId, Numbering, REJECT, State};
use crate::budget::Budget;

pub(super) const COUNTERS: usize = 8;
const DELAYS: usize = 4;
/// The levels that each register has for its tests, and so the most checkpoints.
const CHECKPOINTS: usize = SHIFT as usize / (COUNTERS + DELAYS);
/// Between checkpoints that are no further apart, every cycle is one.
const NEAR: u64 = 4;
const MOST_STATES: usize = 4096;

/// The bit of a label that says that a counter's cohort passed a checkpoint.
pub(super) fn passed(counter: usize) -> Label {
    feed(COUNTERS + DELAYS + counter)
}

/// A bit for each set of delays.
pub(super) type Combinations = u16;
pub(super) const ALL_COMBINATIONS: Combinations = Combinations::MAX;

#[derive(Clone, Copy)]
pub(super) struct Style {
    pub flag: Flag,
    /// With this, threads that only wait go into a delay, which holds any number of them. It says
    /// which of the delays can give theirs back in the same cycle.
    pub delays: Option<Combinations>,
    /// The cycles before each timer that are checkpoints too.
    pub lookahead: u64,
}

/// The registers, and what their levels mean.
pub(super) struct Layout {
    /// The counters, and then the delays.
    pub registers: Vec<Fed>,
    /// Ages, in order.
    checkpoints: Vec<u64>,
    /// The age at which a thread is given to a register.
    youth: u64,
}

impl Layout {
    fn new(searches: &[Search], lookahead: u64, budget: &mut Budget) -> Supported<Layout> {
        let timers = searches.iter().flat_map(|search| &search.timers);
        let mut checkpoints: Vec<u64> =
            timers.flat_map(|&timer| timer.saturating_sub(lookahead)..=timer).collect();
        checkpoints.sort_unstable();
        let close = checkpoints.windows(2).filter(|pair| pair[1] - pair[0] <= NEAR);
        checkpoints.extend(close.flat_map(|pair| pair[0]..pair[1]).collect::<Vec<_>>());
        checkpoints.sort_unstable();
        checkpoints.dedup();
        let mut youth = 0;
        for search in searches.iter().filter(|search| search.starts) {
            youth = youth.max(search.youth(budget)?.0);
        }
        // A counter is first tested two cycles after it was fed, when its value is 1.
        let latest =
            checkpoints.first().map_or(Some(0), |first| first.checked_sub(2)).ok_or(Unsupported)?;
        if checkpoints.len() > CHECKPOINTS {
            return Err(Unsupported);
        }
        Ok(Layout {
            registers: vec![Fed::Counter; COUNTERS],
            checkpoints,
            youth: youth.min(latest),
        })
    }

    fn level(register: usize, checkpoint: usize) -> Level {
        (register * CHECKPOINTS + checkpoint) as Level
    }

    pub fn reading(&self, level: Level) -> Reading {
        let (register, checkpoint) = (level as usize / CHECKPOINTS, level as usize % CHECKPOINTS);
        let at_least = match self.registers[register] {
            Fed::Counter => (self.checkpoints[checkpoint] - self.youth - 1) as u32,
            Fed::Delay(_) => 1,
        };
        Reading::Register { register, at_least }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Thread {
    search: usize,
    state: State,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Cohort {
    counter: usize,
    /// The checkpoints that it has passed.
    passed: usize,
    threads: Vec<Thread>,
}

/// Where a thread is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Place {
    Unborn,
    /// With its age in the cycle just read.
    Young(u64),
    /// An index into the cohorts.
    Cohort(usize),
    /// No timer matters to it any more.
    Untimed,
}

/// A state of the control. With no threads at all, a broken statement.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Config {
    /// Those outside the cohorts, in order.
    threads: Vec<(Place, Thread)>,
    /// The oldest first.
    cohorts: Vec<Cohort>,
    broken: bool,
}

/// One cycle from a config, under given values of the registers.
struct Cycle {
    /// Each thread's search, and where it is kept afterwards.
    movers: Vec<(usize, Place)>,
    /// Without their threads.
    cohorts: Vec<Cohort>,
    passed: Label,
    done: FxHashMap<Vec<NodeId>, NodeId>,
}

struct Explorer<'a> {
    tree: &'a Tree,
    searches: &'a mut [Search],
    style: Style,
    layout: Layout,
    /// The thread that each delay stands for.
    delayed: Vec<Thread>,
    configs: Numbering<Config>,
    forest: Forest,
    budget: &'a mut Budget,
}

impl Control {
    /// The control before minimization. Its flag says that the formula holds.
    pub(super) fn explore(
        tree: &Tree,
        searches: &mut [Search],
        style: Style,
        budget: &mut Budget,
    ) -> Supported<Control> {
        let mut layout = Layout::new(searches, style.lookahead, budget)?;
        let mut delayed = Vec::new();
        for (index, search) in searches.iter_mut().enumerate() {
            if let &[distance] = &search.timers[..]
                && style.delays.is_some()
                && !search.is_ordered(budget)?
            {
                let length = u32::try_from(distance - layout.youth).map_err(|_| Unsupported)?;
                for state in
                    search.youth(budget)?.1.into_iter().filter(|&state| search.is_frozen(state))
                {
                    delayed.push(Thread { search: index, state });
                    layout.registers.push(Fed::Delay(length));
                }
            }
        }
        if delayed.len() > DELAYS || (style.delays.is_some() && delayed.is_empty()) {
            return Err(Unsupported);
        }
        let first = |(index, search): (usize, &Search)| {
            (
                if search.starts { Place::Unborn } else { Place::Untimed },
                Thread { search: index, state: 0 },
            )
        };
        let mut start = Config {
            threads: searches.iter().enumerate().map(first).collect(),
            ..Config::default()
        };
        start.threads.sort_unstable();

        let (configs, forest) = Default::default();
        let mut explorer =
            Explorer { tree, searches, style, layout, delayed, configs, forest, budget };
        explorer.configs.number(start);
        let mut roots = Vec::new();
        while let Some(config) = explorer.configs.list.get(roots.len()).cloned() {
            if roots.len() == MOST_STATES {
                return Err(Unsupported);
            }
            let tests = explorer.tests(&config);
            roots.push(explorer.branch(&config, &tests, &mut Vec::new())?);
        }
        Ok(Control { automaton: explorer.forest.finish(roots), layout: explorer.layout })
    }

    /// Delays of one length give back together only what they were fed together.
    pub(super) fn combinations(&self) -> Combinations {
        let delays = &self.layout.registers[COUNTERS..];
        if delays.iter().any(|delay| *delay != delays[0]) {
            return ALL_COMBINATIONS;
        }
        let fed = |label: Label| label / feed(COUNTERS) % (1 << DELAYS);
        self.automaton.leaves().fold(1, |combinations, leaf| combinations | 1 << fed(leaf.label))
    }
}

impl Explorer<'_> {
    /// Whether a cohort is sure to reach its next checkpoint in this cycle, or sure not to.
    fn is_due(&self, config: &Config, cohort: usize) -> Option<bool> {
        let (checkpoints, passed) = (&self.layout.checkpoints, config.cohorts[cohort].passed);
        if passed > 0 && checkpoints[passed] == checkpoints[passed - 1] + 1 {
            return Some(true);
        }
        (cohort > 0 && config.cohorts[cohort - 1].passed <= passed).then_some(false)
    }

    /// The levels that a config has to read, in order.
    fn tests(&self, config: &Config) -> Vec<Level> {
        let unsure = config
            .cohorts
            .iter()
            .enumerate()
            .filter(|(index, _)| self.is_due(config, *index).is_none());
        let counters = unsure.map(|(_, cohort)| Layout::level(cohort.counter, cohort.passed));
        let delays = (0..self.delayed.len())
            .filter(|_| !config.broken)
            .map(|delay| Layout::level(COUNTERS + delay, 0));
        let mut tests: Vec<Level> = counters.chain(delays).collect();
        tests.sort_unstable();
        tests
    }

    /// The diagram of a config, from these tests down. `reached` are the earlier ones that hold.
    fn branch(
        &mut self,
        config: &Config,
        tests: &[Level],
        reached: &mut Vec<Level>,
    ) -> Supported<NodeId> {
        let Some((&level, rest)) = tests.split_first() else {
            let (mut cycle, diagrams) = self.cycle(config, reached);
            return if config.broken {
                self.leaf(config.clone(), REJECT)
            } else {
                self.walk(&mut cycle, diagrams)
            };
        };
        let low = self.branch(config, rest, reached)?;
        reached.push(level);
        let high = self.branch(config, rest, reached)?;
        reached.pop();
        Ok(self.forest.branch(level, low, high))
    }

    /// Who moves in this cycle, and by which diagram.
    fn cycle(&self, config: &Config, reached: &[Level]) -> (Cycle, Vec<NodeId>) {
        let mut movers = Vec::new();
        for &(place, thread) in &config.threads {
            match place {
                Place::Unborn => {
                    movers.extend([(thread, false, place), (thread, true, Place::Young(0))])
                }
                Place::Young(age) => movers.push((thread, false, Place::Young(age + 1))),
                _ => movers.push((thread, false, place)),
            }
        }
        let back = (0..self.delayed.len())
            .filter(|&delay| reached.contains(&Layout::level(COUNTERS + delay, 0)));
        let combination: usize = back.clone().map(|delay| 1 << delay).sum();
        if self.style.delays.is_some_and(|possible| possible >> combination & 1 == 1) {
            movers.extend(back.map(|delay| (self.delayed[delay], true, Place::Untimed)));
        }
        let (mut cohorts, mut passed_now) = (Vec::new(), 0);
        for (index, cohort) in config.cohorts.iter().enumerate() {
            let tested = || reached.contains(&Layout::level(cohort.counter, cohort.passed));
            let due = self.is_due(config, index).unwrap_or_else(tested);
            let age = self.layout.checkpoints[cohort.passed];
            for &thread in &cohort.threads {
                let timers = &self.searches[thread.search].timers;
                let fires = due && timers.contains(&age);
                let place = if fires && timers.last() == Some(&age) {
                    Place::Untimed
                } else {
                    Place::Cohort(index)
                };
                movers.push((thread, fires, place));
            }
            passed_now |= if due { passed(cohort.counter) } else { 0 };
            cohorts.push(Cohort {
                counter: cohort.counter,
                passed: cohort.passed + usize::from(due),
                threads: Vec::new(),
            });
        }
        let diagrams = movers
            .iter()
            .map(|&(thread, event, _)| self.searches[thread.search].diagram(thread.state, event))
            .collect();
        let movers = movers.into_iter().map(|(thread, _, place)| (thread.search, place)).collect();
        (Cycle { movers, cohorts, passed: passed_now, done: FxHashMap::default() }, diagrams)
    }

    /// Goes down the diagrams of all movers at once.
    fn walk(&mut self, cycle: &mut Cycle, ids: Vec<NodeId>) -> Supported<NodeId> {
        if let Some(&known) = cycle.done.get(&ids) {
            return Ok(known);
        }
        self.budget.spend(4 + ids.len())?;
        let node = |(&id, &(search, _)): (&NodeId, &(usize, Place))| {
            self.searches[search].automaton.nodes[id as usize]
        };
        let nodes: Vec<_> = ids.iter().zip(&cycle.movers).map(node).collect();
        let id = match nodes.iter().filter(|node| !node.is_leaf()).map(|node| node.level).min() {
            Some(level) => {
                let (low, high) =
                    nodes.iter().zip(&ids).map(|(node, &id)| node.split(id, level)).unzip();
                let (low, high) = (self.walk(cycle, low)?, self.walk(cycle, high)?);
                self.forest.branch(level, low, high)
            }
            None => self
                .settle(cycle, &nodes.iter().filter_map(|node| node.leaf()).collect::<Vec<_>>())?,
        };
        cycle.done.insert(ids, id);
        Ok(id)
    }

    /// The leaf for these moves.
    fn settle(&mut self, cycle: &Cycle, leaves: &[Leaf]) -> Supported<NodeId> {
        let moves = || {
            cycle.movers.iter().zip(leaves).map(|(&(search, place), leaf)| {
                (Thread { search, state: leaf.next }, place, leaf.label)
            })
        };
        let holds = self
            .tree
            .holds(moves().fold(0, |atoms, (thread, _, label)| atoms | label << thread.search));
        if !holds && self.style.flag == Flag::Broken {
            return self.leaf(Config { broken: true, ..Config::default() }, REJECT);
        }
        let sink = |thread: Thread| self.searches[thread.search].automaton.sink(thread.state);
        let decided = moves()
            .filter(|(thread, ..)| sink(*thread) == Some(ACCEPT))
            .fold(0u32, |set, (thread, ..)| set | 1 << thread.search);

        let mut label = Label::from(holds) | cycle.passed;
        let mut next = Config { cohorts: cycle.cohorts.clone(), ..Config::default() };
        let mut newest = Cohort { counter: COUNTERS, passed: 0, threads: Vec::new() };
        for (thread, place, _) in moves() {
            let needless = if decided >> thread.search & 1 == 1 {
                sink(thread) != Some(ACCEPT)
            } else {
                sink(thread).is_some()
            };
            match place {
                _ if needless => {}
                _ if !self.searches[thread.search].waits[thread.state as usize] => {
                    next.threads.push((Place::Untimed, thread))
                }
                Place::Cohort(index) => next.cohorts[index].threads.push(thread),
                Place::Young(age) if age == self.layout.youth => {
                    match self.delayed.iter().position(|&own| own == thread) {
                        Some(delay) => label |= feed(COUNTERS + delay),
                        None => newest.threads.push(thread),
                    }
                }
                _ => next.threads.push((place, thread)),
            }
        }
        next.threads.sort_unstable();
        next.threads.dedup();
        next.cohorts.push(newest);
        self.prune(&mut next.cohorts)?;
        let free = (0..COUNTERS)
            .find(|&counter| next.cohorts.iter().all(|cohort| cohort.counter != counter));
        if let Some(newest) = next.cohorts.last_mut().filter(|cohort| cohort.counter == COUNTERS) {
            newest.counter = free.ok_or(Unsupported)?;
            label |= feed(newest.counter);
        }
        self.leaf(next, label)
    }

    /// A counter that has no cohort is held at zero.
    fn leaf(&mut self, next: Config, label: Label) -> Supported<NodeId> {
        self.budget.spend(16)?;
        let idle = (0..COUNTERS)
            .filter(|&counter| next.cohorts.iter().all(|cohort| cohort.counter != counter));
        let label = idle.fold(label, |label, counter| label | feed(counter));
        Ok(self.forest.leaf(self.configs.number(next), label))
    }

    /// Drops each thread that one of another cohort covers, and then the empty cohorts.
    fn prune(&mut self, cohorts: &mut Vec<Cohort>) -> Supported<()> {
        // From the youngest, so that of two equal threads the one that has a counter stays.
        for own in (0..cohorts.len()).rev() {
            for thread in std::mem::take(&mut cohorts[own].threads) {
                if !self.is_covered(cohorts, own, thread)? {
                    cohorts[own].threads.push(thread);
                }
            }
            cohorts[own].threads.sort_unstable();
        }
        cohorts.retain(|cohort| !cohort.threads.is_empty());
        Ok(())
    }

    fn is_covered(&mut self, cohorts: &[Cohort], own: usize, thread: Thread) -> Supported<bool> {
        let search = &mut self.searches[thread.search];
        let seen = |cohort: &Cohort| {
            self.layout.checkpoints[..cohort.passed]
                .iter()
                .filter(|age| search.timers.contains(age))
                .count()
        };
        let seen: Vec<usize> = cohorts.iter().map(seen).collect();
        for (other, cohort) in cohorts.iter().enumerate().filter(|(other, _)| *other != own) {
            let lead = seen[own].abs_diff(seen[other]);
            for rival in cohort.threads.iter().filter(|rival| rival.search == thread.search) {
                let covered = if other < own {
                    search.covers(rival.state, thread.state, lead, Age::Older, self.budget)?
                } else {
                    search.covers(thread.state, rival.state, lead, Age::Younger, self.budget)?
                };
                if covered {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }
}

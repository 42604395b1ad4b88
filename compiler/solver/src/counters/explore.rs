//! Step 4: the subset construction over threads, with counters in place of their ages.

use std::collections::BinaryHeap;

use timing_spec_model::collections::{Consume, HashMap, HashSet, PushAll, Sort};

use super::layout::{COUNTERS, Layout};
use super::search::STARTS;
use super::split::Tree;
use super::thread::{CohortSet, Thread, Threads, may_be_due};
use super::{Control, Flag, feed};
use crate::automata::{ACCEPT, Forest, Label, Level, NodeId, REJECT, State};
use crate::budget::{Budget, Exhausted};

const MOST_STATES: usize = 4096;

/// Why no control came of it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// The threads of one search need too many counters for one of its clocks.
    Crowded {
        search: usize,
        clock: usize,
    },
    /// No clock is crowded, but together they need too many counters.
    OutOfCounters,
    TooLarge,
}

impl From<Exhausted> for Stop {
    fn from(Exhausted: Exhausted) -> Self {
        Stop::TooLarge
    }
}

type Explored<T> = Result<T, Stop>;

/// What to explore, and within which limits.
pub(super) struct Task<'a> {
    pub tree: &'a Tree,
    pub flag: Flag,
    /// For each search, its team in the tree.
    pub teams: &'a [usize],
    /// For each search, the most counters that one of its clocks may take.
    pub patience: &'a [usize],
    /// The most counters in all.
    pub counters: usize,
    pub layout: Layout,
}

/// How the age of a cohort is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Age {
    /// The cycles from its start to the cycle just read.
    Young(u64),
    Counted {
        counter: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Cohort {
    group: usize,
    age: Age,
}

/// A state of the control.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Config {
    /// In order, and none twice.
    threads: Vec<Thread>,
    /// Group by group, the oldest first. Each has a clock of some thread.
    cohorts: Vec<Cohort>,
    /// A statement has failed, and nothing matters any more.
    failed: bool,
}

/// One cycle from a config, under given values of the registers.
struct Cycle<'a> {
    cohorts: &'a [Cohort],
    /// The config's threads, and those that come back from a delay.
    movers: Vec<Thread>,
    done: HashMap<Vec<NodeId>, NodeId>,
}

struct Explorer<'a, 'b> {
    task: Task<'a>,
    threads: &'a mut Threads<'b>,
    configs: HashSet<Config>,
    /// The configs with the most cohorts come first, so that a crowd is found soon.
    pending: BinaryHeap<(usize, State)>,
    /// The group that each counter serves.
    counters: Vec<usize>,
    forest: Forest,
    budget: &'a mut Budget,
}

/// The control before minimization. Its flag says that the tree holds, and for [`Flag::Broken`]
/// that it always has.
pub(super) fn explore(
    task: Task<'_>,
    threads: &mut Threads<'_>,
    budget: &mut Budget,
) -> Explored<Control> {
    let first = |search| Thread { search, state: State::START, cohorts: Vec::new() };
    let start =
        Config { threads: (0..task.teams.len()).map(first).collect_vec(), ..Config::default() };
    let (configs, pending, counters, forest) = Default::default();
    let mut explorer = Explorer { task, threads, configs, pending, counters, forest, budget };
    explorer.number(start)?;
    let mut roots = Vec::new();
    while let Some((_, state)) = explorer.pending.pop() {
        let root = explorer.diagram(&explorer.configs[state.index()].clone())?;
        roots.resize(explorer.configs.len(), NodeId::default());
        roots[state.index()] = root;
    }
    Ok(Control { automaton: explorer.forest.finish(roots), layout: explorer.task.layout })
}

/// What a test of a register tells.
#[derive(Clone, Copy)]
enum News {
    Due { cohort: usize },
    Back { delay: usize },
}

impl Explorer<'_, '_> {
    fn number(&mut self, config: Config) -> Explored<State> {
        let (known, cohorts) = (self.configs.len(), config.cohorts.len());
        let state = State(self.configs.number(config));
        if state.index() == known {
            self.pending.push((cohorts, state));
        }
        if known < MOST_STATES { Ok(state) } else { Err(Stop::TooLarge) }
    }

    fn diagram(&mut self, config: &Config) -> Explored<NodeId> {
        if config.failed {
            return self.leaf(config.clone(), REJECT, 0);
        }
        let checkpoints = self.threads.checkpoints(&config.threads);
        let layout = &self.task.layout;
        let mut tests = Vec::new();
        let mut first = 0;
        for group in config.cohorts.chunk_by(|a, b| a.group == b.group) {
            let unsure = may_be_due(&checkpoints[first..first + group.len()]) << first;
            for (cohort, own) in (first..).zip(group) {
                if let Age::Counted { counter } = own.age
                    && unsure >> cohort & 1 == 1
                {
                    let level = layout.counter_level(counter, own.group, checkpoints[cohort]);
                    tests.push((level, News::Due { cohort }));
                }
            }
            first += group.len();
        }
        let delays = 0..layout.delayed.len();
        tests.push_all(delays.map(|delay| (Layout::delay_level(delay), News::Back { delay })));
        tests.arrange_by_key(|&(level, _)| level);
        self.branch((config, &checkpoints), &tests, 0, 0)
    }

    /// The diagram of a config from these tests down, given what the tests above them told.
    fn branch(
        &mut self,
        (config, checkpoints): (&Config, &[u64]),
        tests: &[(Level, News)],
        due: CohortSet,
        back: usize,
    ) -> Explored<NodeId> {
        if let Some((&(level, news), rest)) = tests.split_first() {
            let low = self.branch((config, checkpoints), rest, due, back)?;
            let (due, back) = match news {
                News::Due { cohort } => (due | 1 << cohort, back),
                News::Back { delay } => (due, back | 1 << delay),
            };
            let high = self.branch((config, checkpoints), rest, due, back)?;
            return Ok(self.forest.branch(level, low, high));
        }
        let mut movers = config.threads.clone();
        let mut ids: Vec<NodeId> = movers
            .iter()
            .map(|thread| self.threads.diagram(thread, due, checkpoints))
            .collect_vec();
        for (search, state) in self.task.layout.given_back(back) {
            let thread = Thread { search, state, cohorts: vec![0] };
            ids.push(self.threads.diagram(&thread, 1, &[self.threads.waits(&thread)[0].age]));
            movers.push(thread);
        }
        self.walk(&mut Cycle { cohorts: &config.cohorts, movers, done: HashMap::default() }, ids)
    }

    /// Goes down the diagrams of all movers at once.
    fn walk(&mut self, cycle: &mut Cycle<'_>, ids: Vec<NodeId>) -> Explored<NodeId> {
        if let Some(&known) = cycle.done.get(&ids) {
            return Ok(known);
        }
        self.budget.spend(4 + ids.len())?;
        let node = |(&id, mover): (&NodeId, &Thread)| {
            self.threads.searches[mover.search].automaton.nodes[id.index()]
        };
        let nodes = ids.iter().zip(&cycle.movers).map(node).collect_vec();
        let id = match nodes.iter().map(|node| node.level).least() {
            Some(level) if level < STARTS => {
                let (low, high) =
                    nodes.iter().zip(&ids).map(|(node, &id)| node.split(id, level)).unzip();
                let (low, high) = (self.walk(cycle, low)?, self.walk(cycle, high)?);
                self.forest.branch(level, low, high)
            }
            _ => self.settle(cycle, &ids)?,
        };
        cycle.done.insert(ids, id);
        Ok(id)
    }

    /// The leaf in which each mover takes every one of its moves.
    fn settle(&mut self, cycle: &Cycle<'_>, ids: &[NodeId]) -> Explored<NodeId> {
        let (teams, layout) = (self.task.teams, &self.task.layout);
        let (mut threads, mut matching, mut decided) = (Vec::new(), 0, 0u32);
        for (mover, &id) in cycle.movers.iter().zip(ids) {
            let (search, team) = (self.threads.searches[mover.search], teams[mover.search]);
            for &step in &search.moves[id.index()] {
                matching |= u32::from(step.matches) << team;
                let sink = search.automaton.sink(step.next);
                decided |= u32::from(sink == Some(ACCEPT)) << team;
                if sink != Some(REJECT) {
                    let group = layout.group(mover.search, &search.waits[step.next.index()]);
                    let newborn = cycle.cohorts.len() + group.unwrap_or(0);
                    threads.push(self.threads.after(mover, step, newborn));
                }
            }
        }
        let holds = self.task.tree.holds(matching);
        if !holds && self.task.flag == Flag::Broken {
            return self.leaf(Config { failed: true, ..Config::default() }, REJECT, 0);
        }
        // A team that has matched for good needs only one thread that says so.
        threads.retain(|thread| {
            decided >> teams[thread.search] & 1 == 0 || self.threads.has_matched_for_good(thread)
        });
        threads.arrange();
        threads.dedup();

        let older = |&cohort: &Cohort| match cohort.age {
            Age::Young(age) => Cohort { age: Age::Young(age + 1), ..cohort },
            Age::Counted { .. } => cohort,
        };
        let newborn = (0..layout.youths.len()).map(|group| Cohort { group, age: Age::Young(0) });
        let cohorts: Vec<Cohort> = cycle.cohorts.iter().map(older).chain(newborn).collect_vec();
        if cohorts.len() > CohortSet::BITS as usize {
            return Err(Stop::TooLarge);
        }
        let mut label = Label::from(holds);
        threads.retain(|thread| {
            let delay = layout.delay_for(thread);
            let delay = delay.filter(|_| self.comes_of_age(cohorts[thread.cohorts[0]]));
            label |= delay.map_or(0, |delay| feed(COUNTERS + delay));
            delay.is_none()
        });
        self.prune(&mut threads)?;
        let mut next = renumbered(threads, &cohorts);
        let running = self.count(&mut next)?;
        self.leaf(next, label, running)
    }

    fn comes_of_age(&self, cohort: Cohort) -> bool {
        cohort.age == Age::Young(self.task.layout.youths[cohort.group])
    }

    /// Drops each timed thread that one other covers, or two others do together.
    fn prune(&mut self, threads: &mut Vec<Thread>) -> Explored<()> {
        // From the youngest, so that of two equal threads the one that has a counter stays.
        let mut order = threads.clone();
        order.retain(|thread| !thread.cohorts.is_empty());
        order.arrange_by_key(|thread| std::cmp::Reverse(thread.cohorts.iter().greatest().copied()));
        for thread in &order {
            let teams = self.task.teams;
            let group = |own: &Thread| self.task.layout.group(own.search, self.threads.waits(own));
            let is_rival = |other: &&Thread| {
                *other != thread
                    && teams[other.search] == teams[thread.search]
                    && (other.cohorts.is_empty() && other.search == thread.search
                        || group(other) == group(thread))
            };
            let rivals: Vec<&Thread> = threads.iter().filter(is_rival).collect_vec();
            if self.is_needless(thread, &rivals)? {
                threads.retain(|other| other != thread);
            }
        }
        Ok(())
    }

    fn is_needless(&mut self, thread: &Thread, rivals: &[&Thread]) -> Explored<bool> {
        for rival in rivals {
            if self.threads.is_covered(thread, &[rival], self.budget)? {
                return Ok(true);
            }
        }
        // Between an earliest and a latest time, an older thread is the first to be late, and a
        // younger one the last to be early.
        let timed = rivals.iter().filter(|rival| !rival.cohorts.is_empty());
        let (older, younger): (Vec<&Thread>, Vec<&Thread>) =
            timed.partition(|rival| rival.cohorts < thread.cohorts);
        let oldest = older.into_iter().least_by_key(|rival| &rival.cohorts);
        let youngest = younger.into_iter().max_by_key(|rival| &rival.cohorts);
        match oldest.zip(youngest) {
            Some((a, b)) => Ok(self.threads.is_covered(thread, &[a, b], self.budget)?),
            None => Ok(false),
        }
    }

    /// Gives a counter to each cohort that comes of age, and says which counters run on.
    fn count(&mut self, config: &mut Config) -> Explored<Label> {
        let counter_of = |cohort: &Cohort| match cohort.age {
            Age::Counted { counter } => feed(counter),
            Age::Young(_) => 0,
        };
        let running = config.cohorts.iter().fold(0, |set, cohort| set | counter_of(cohort));
        for index in 0..config.cohorts.len() {
            let cohort = config.cohorts[index];
            if !self.comes_of_age(cohort) {
                continue;
            }
            let is_free =
                |&own: &usize| self.counters[own] == cohort.group && running & feed(own) == 0;
            let counter = (0..self.counters.len()).find(is_free).unwrap_or(self.counters.len());
            config.cohorts[index].age = Age::Counted { counter };
            if counter == self.counters.len() {
                self.counters.push(cohort.group);
                self.check_room(config)?;
            }
        }
        Ok(running)
    }

    /// Stops if a clock has more counters than it may, or all clocks have.
    fn check_room(&self, config: &Config) -> Explored<()> {
        let mut taken: HashMap<(usize, usize), CohortSet> = HashMap::default();
        for thread in &config.threads {
            for (wait, &cohort) in self.threads.waits(thread).iter().zip(&thread.cohorts) {
                let counted = matches!(config.cohorts[cohort].age, Age::Counted { .. });
                *taken.or_insert((thread.search, wait.clock), 0) |=
                    CohortSet::from(counted) << cohort;
            }
        }
        let full = self.counters.len() > self.task.counters;
        let allowed = |search: usize| if full { 2 } else { self.task.patience[search] };
        let taken = taken.iter().map(|(&clock, set)| (set.count_ones() as usize, clock));
        match taken.filter(|&(count, (search, _))| count > allowed(search)).greatest() {
            Some((_, (search, clock))) => Err(Stop::Crowded { search, clock }),
            None if full => Err(Stop::OutOfCounters),
            None => Ok(()),
        }
    }

    /// Every counter that does not run on is cleared, and so held at zero while it has no cohort.
    fn leaf(&mut self, next: Config, label: Label, running: Label) -> Explored<NodeId> {
        self.budget.spend(16)?;
        let cleared = (feed(COUNTERS) - feed(0)) & !running;
        let next = self.number(next)?;
        Ok(self.forest.leaf(next, label | cleared))
    }
}

/// The config of these threads, with only the cohorts that they are in.
fn renumbered(mut threads: Vec<Thread>, cohorts: &[Cohort]) -> Config {
    let mut used: Vec<usize> =
        threads.iter().flat_map(|thread| &thread.cohorts).copied().collect_vec();
    let key = |&cohort: &usize| (cohorts[cohort].group, cohort);
    used.arrange_by_key(key);
    used.dedup();
    for cohort in threads.iter_mut().flat_map(|thread| &mut thread.cohorts) {
        *cohort = used.partition_point(|other| key(other) < key(cohort));
    }
    debug_assert!(threads.is_sorted(), "a thread's cohorts are of one group, whose order stays");
    Config {
        threads,
        cohorts: used.into_iter().map(|cohort| cohorts[cohort]).collect_vec(),
        failed: false,
    }
}

//! Step 3: the automaton of an atom, which one thread runs.
//!
//! Its diagrams test the timers first, then the spec's variables, and last the starts. So what is
//! left of a diagram once a cycle's timers and signals are known is the list of a thread's choices.

use timing_spec_model::collections::{Consume, HashSet, PushAll, Sort};

use super::SHIFT;
use super::clocks::Atom;
use super::diagrams::{Sorter, outcomes};
use super::refusal::{Cause, Supported};
use crate::automata::{
    ACCEPT, Automaton, Builder, Forest, Leaf, Level, NodeId, PairMap, REJECT, State,
};
use crate::budget::{Budget, Budgeted};

/// A bit for each clock of an atom.
pub(super) type ClockSet = u32;
/// A bit for each timer of an atom, clock by clock. The number of the bit is the timer's level.
pub(super) type TimerSet = u128;

/// The level of the first clock's start. Only the other starts and the leaves lie below it.
pub(super) const STARTS: Level = Level(u32::MAX - ClockSet::BITS);
/// The most cycles after a start that the control follows without a counter.
const LONGEST_YOUTH: u64 = 12;

/// What a level of a search asks.
#[derive(Clone, Copy)]
pub(super) enum Asked {
    /// Whether the timer with this bit of a [`TimerSet`] comes.
    Timer(u32),
    /// One of the spec's variables.
    Variable,
    /// Whether this clock starts.
    Start(usize),
}

impl Asked {
    #[inline(always)]
    pub fn at(level: Level) -> Asked {
        if level < SHIFT {
            Asked::Timer(level.0)
        } else if level < STARTS {
            Asked::Variable
        } else {
            Asked::Start(level.index() - STARTS.index())
        }
    }
}

/// The level that asks whether a clock starts.
pub(super) fn start_level(clock: usize) -> Level {
    Level::at(STARTS.index() + clock)
}

/// One thing that a thread can do in a cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Move {
    /// The clocks that it starts, but for those that will never matter.
    pub starts: ClockSet,
    pub next: State,
    pub matches: bool,
}

impl Move {
    /// Nothing happens.
    pub fn idle(state: State) -> Move {
        Move { starts: 0, next: state, matches: false }
    }
}

/// The first timer of a clock that can still make a difference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Wait {
    pub clock: usize,
    /// Its bit of a [`TimerSet`].
    pub timer: u32,
    /// The clock's age when the timer comes.
    pub age: u64,
}

/// A minimal automaton in which each clock's timers come in order, and only after its start. A
/// thread is in state 0 before any cycle.
pub(super) struct Search {
    pub automaton: Automaton,
    pub timers: Timers,
    /// For each state, in the order of the clocks. Its other clocks do not matter.
    pub waits: Vec<Vec<Wait>>,
    /// For each node from [`STARTS`] down, the moves after which a match is still possible.
    pub moves: Vec<Vec<Move>>,
}

/// The timers of an atom's clocks.
#[derive(Clone)]
pub(super) struct Timers {
    /// For each clock.
    pub of_clock: Vec<TimerSet>,
    /// For each timer, its clock's age when it comes.
    pub ages: Vec<u64>,
}

impl Timers {
    /// For each state, the timers that it can test before their clock starts again.
    pub fn live(&self, automaton: &Automaton, budget: &mut Budget) -> Budgeted<Vec<TimerSet>> {
        let mut live: Vec<TimerSet> = vec![0; automaton.nodes.len()];
        let mut changed = !self.ages.is_empty();
        while std::mem::take(&mut changed) {
            budget.spend(automaton.nodes.len() / 2)?;
            for (id, node) in automaton.nodes.iter().enumerate() {
                let set = match node.leaf() {
                    Some(leaf) => live[automaton.root(leaf.next).index()],
                    None => {
                        let (low, high) = (live[node.low.index()], live[node.high.index()]);
                        match Asked::at(node.level) {
                            Asked::Timer(timer) => low | high | 1 << timer,
                            Asked::Start(clock) => low | high & !self.of_clock[clock],
                            Asked::Variable => low | high,
                        }
                    }
                };
                changed |= std::mem::replace(&mut live[id], set) != set;
            }
        }
        Ok(automaton.roots.iter().map(|&root| live[root.index()]).collect_vec())
    }

    pub fn ages_of(&self, clock: usize) -> impl Iterator<Item = u64> {
        let own = self.of_clock[clock];
        (0..self.ages.len())
            .filter(move |timer| own >> timer & 1 == 1)
            .map(|timer| self.ages[timer])
    }

    /// The first timer of each clock that has one in the set.
    fn firsts(&self, set: TimerSet) -> Vec<Wait> {
        let first = |(clock, own): (usize, &TimerSet)| {
            let timer = (set & own).trailing_zeros();
            self.ages.get(timer as usize).map(|&age| Wait { clock, timer, age })
        };
        self.of_clock.iter().enumerate().filter_map(first).collect_vec()
    }
}

impl Search {
    /// With `closed`, the states remember each `prev`. Else it is read like a signal.
    pub fn new(
        atom: &Atom,
        closed: bool,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Supported<Search> {
        let all = atom.clocks.iter().flat_map(|clock| &clock.timers).collect_vec();
        if atom.clocks.len() > ClockSet::BITS as usize || all.len() >= TimerSet::BITS as usize {
            return Err(Cause::TooManyBounds.at(atom.clocks[0].blame.iter().copied()));
        }
        let mut timers = Timers { of_clock: Vec::new(), ages: Vec::new() };
        for clock in &atom.clocks {
            timers.of_clock.push(((1 << clock.timers.len()) - 1) << timers.ages.len());
            timers.ages.push_all(clock.timers.iter().map(|&(age, _)| age));
        }
        let free = if closed { Builder::closed } else { Builder::open };
        let free = free(builder, atom.formula, budget)
            .map_err(|blame| Cause::of_table(blame, &builder.terms))?;

        let new_level = |level: Level| {
            let var = builder.order.var(level);
            let timer = all.iter().position(|&&(_, timer)| timer == var);
            let start = atom.clocks.iter().position(|clock| clock.start == var);
            let own = timer.map(Level::at).or(start.map(start_level));
            own.unwrap_or(Level(SHIFT.0 + level.0))
        };
        let mut sorter = Sorter::default();
        let roots = sorter
            .import(&free, budget, new_level, |forest, leaf| forest.leaf(leaf.next, leaf.label))?;
        let mut automaton = sorter.forest.finish(roots);
        if !atom.clocks.is_empty() {
            automaton = InTurn::run(&automaton, atom, &timers, budget)?.minimize(budget)?;
        }
        Ok(Search::of(automaton, timers, budget)?)
    }

    pub fn of(automaton: Automaton, timers: Timers, budget: &mut Budget) -> Budgeted<Search> {
        let live = timers.live(&automaton, budget)?;
        let waits: Vec<Vec<Wait>> = live.into_iter().map(|live| timers.firsts(live)).collect_vec();
        let mut moves: Vec<Vec<Move>> = Vec::with_capacity(automaton.nodes.len());
        for node in &automaton.nodes {
            moves.push(match node.leaf() {
                Some(Leaf { next, label: REJECT }) if automaton.sink(next) == Some(REJECT) => {
                    vec![]
                }
                Some(Leaf { next, label }) => {
                    vec![Move { starts: 0, next, matches: label == ACCEPT }]
                }
                None => {
                    let Asked::Start(clock) = Asked::at(node.level) else {
                        moves.push(Vec::new());
                        continue;
                    };
                    let started = moves[node.high.index()].iter().map(|&step| {
                        let matters = waits[step.next.index()].iter().any(|w| w.clock == clock);
                        Move { starts: step.starts | ClockSet::from(matters) << clock, ..step }
                    });
                    let mut both: Vec<Move> = started.collect_vec();
                    both.extend_from_slice(&moves[node.low.index()]);
                    budget.spend(both.len())?;
                    both.arrange();
                    both.dedup();
                    both
                }
            });
        }
        Ok(Search { automaton, timers, waits, moves })
    }

    /// What is left of a state's diagram in a cycle with these timers.
    pub fn diagram(&self, state: State, timers: TimerSet) -> NodeId {
        below_timers(&self.automaton, state, timers)
    }

    /// Whether nothing but a timer moves a thread on from this state.
    pub fn is_frozen(&self, state: State) -> bool {
        self.moves[self.diagram(state, 0).index()] == [Move::idle(state)]
    }

    /// The cycles after a clock's start until the states that a thread can be in have settled, and
    /// those states, which hold up to the clock's first timer.
    pub fn youth(&self, clock: usize, budget: &mut Budget) -> Budgeted<(u64, Vec<State>)> {
        let mut reached = HashSet::default();
        for step in self.moves.iter().flatten().filter(|step| step.starts >> clock & 1 == 1) {
            reached.number(step.next);
        }
        let mut successors: Vec<Vec<u32>> = Vec::new();
        while let Some(&state) = reached.get(successors.len()) {
            let quiet = |_, level: Level| {
                (level < SHIFT && self.timers.of_clock[clock] >> level.0 & 1 == 1).then_some(false)
            };
            let root = vec![self.automaton.root(state)];
            let nodes = outcomes(&[&self.automaton], root, STARTS, &quiet, budget)?;
            let moves = nodes.iter().flat_map(|node| &self.moves[node[0].index()]);
            let goes_on = |step: &&Move| {
                step.starts >> clock & 1 == 0
                    && self.waits[step.next.index()].iter().any(|wait| wait.clock == clock)
            };
            successors
                .push(moves.filter(goes_on).map(|step| reached.number(step.next)).collect_vec());
        }
        let mut grown: Vec<u32> = (0..successors.len() as u32).collect_vec();
        let mut youth = 0;
        while youth < LONGEST_YOUTH {
            let mut later: Vec<u32> =
                grown.iter().flat_map(|&state| &successors[state as usize]).copied().collect_vec();
            budget.spend(later.len())?;
            later.sort_unstable();
            later.dedup();
            if later == grown {
                break;
            }
            (youth, grown) = (youth + 1, later);
        }
        Ok((youth, grown.into_iter().map(|state| reached[state as usize]).collect_vec()))
    }
}

fn below_timers(automaton: &Automaton, state: State, timers: TimerSet) -> NodeId {
    let mut id = automaton.root(state);
    while let node = automaton.nodes[id.index()]
        && node.level < SHIFT
    {
        id = if timers >> node.level.0 & 1 == 1 { node.high } else { node.low };
    }
    id
}

/// How far the clocks have got.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Progress {
    may_start: ClockSet,
    /// The timers that are still to come, of the clocks that have started.
    coming: TimerSet,
}

/// Makes an automaton ignore the starts and timers that cannot come. Minimization then removes all
/// that only they could lead to.
struct InTurn<'a> {
    free: &'a Automaton,
    atom: &'a Atom,
    timers: &'a Timers,
    live: Vec<TimerSet>,
    states: HashSet<(State, Progress)>,
    progresses: HashSet<Progress>,
    done: PairMap,
    forest: Forest,
    budget: &'a mut Budget,
}

impl InTurn<'_> {
    fn run(
        free: &Automaton,
        atom: &Atom,
        timers: &Timers,
        budget: &mut Budget,
    ) -> Budgeted<Automaton> {
        let live = timers.live(free, budget)?;
        let (states, progresses, done, forest) = Default::default();
        let mut this =
            InTurn { free, atom, timers, live, states, progresses, done, forest, budget };
        this.states.number((State::START, Progress { may_start: ClockSet::MAX, coming: 0 }));
        let mut roots = Vec::new();
        while let Some(&(state, progress)) = this.states.get(roots.len()) {
            roots.push(this.fire(state, progress, &timers.firsts(progress.coming), 0)?);
        }
        Ok(this.forest.finish(roots))
    }

    /// Branches on the timers that are next. `fired` are those above them that have come.
    fn fire(
        &mut self,
        state: State,
        progress: Progress,
        next: &[Wait],
        fired: TimerSet,
    ) -> Budgeted<NodeId> {
        self.budget.spend(2)?;
        let Some((wait, rest)) = next.split_first() else {
            let after = Progress { coming: progress.coming & !fired, ..progress };
            let after = self.progresses.number(after);
            return self.copy(below_timers(self.free, state, fired), after);
        };
        let low = self.fire(state, progress, rest, fired)?;
        let high = self.fire(state, progress, rest, fired | 1 << wait.timer)?;
        Ok(self.forest.branch(Level(wait.timer), low, high))
    }

    fn copy(&mut self, id: NodeId, number: u32) -> Budgeted<NodeId> {
        if let Some(known) = self.done.get(id.0, number) {
            return Ok(NodeId(known));
        }
        self.budget.grow(self.done.len())?;
        let (node, mut progress) = (self.free.nodes[id.index()], self.progresses[number as usize]);
        let copy = match (node.leaf(), Asked::at(node.level)) {
            (Some(Leaf { next, label }), _) => {
                progress.coming &= self.live[next.index()];
                if self.free.sink(next).is_some() {
                    progress.may_start = 0;
                }
                self.forest.leaf(State(self.states.number((next, progress))), label)
            }
            (None, Asked::Start(clock)) if progress.may_start >> clock & 1 == 0 => {
                self.copy(node.low, number)?
            }
            (None, asked) => {
                if let Asked::Start(clock) = asked {
                    progress.coming |= self.timers.of_clock[clock];
                    progress.may_start ^=
                        ClockSet::from(!self.atom.clocks[clock].restarts) << clock;
                }
                let started = self.progresses.number(progress);
                let (low, high) = (self.copy(node.low, number)?, self.copy(node.high, started)?);
                self.forest.branch(node.level, low, high)
            }
        };
        self.done.insert(id.0, number, copy.0);
        Ok(copy)
    }
}

#[cfg(test)]
mod tests {
    use crate::counters::testing::{budget, search};

    #[test]
    fn a_state_waits_only_for_the_next_timer_that_matters() {
        let search = search("true ^ <p> ^ ([[q]] && slen >= 100 && slen < 200) ^ <r>");
        let mut ages: Vec<u64> = search.waits.iter().flatten().map(|wait| wait.age).collect();
        ages.sort_unstable();
        assert_eq!(ages, [100, 200]);
    }

    #[test]
    fn youth_lasts_while_a_thread_is_in_states_that_pass() {
        let youth = |formula| search(formula).youth(0, &mut budget()).unwrap().0;
        assert_eq!(youth("true ^ ([[p]] && slen = 100)"), 0);
        assert_eq!(youth("true ^ ({{p}} ^ {{q}} ^ <r> ^ true && slen = 100)"), 2);
    }

    #[test]
    fn only_a_plain_wait_is_frozen() {
        for (wait, frozen) in [("slen = 100", true), ("([[q]] && slen = 100)", false)] {
            let search = search(&format!("true ^ <p> ^ {wait}"));
            let grown = search.youth(0, &mut budget()).unwrap().1;
            assert_eq!(
                grown.iter().map(|&state| search.is_frozen(state)).collect::<Vec<_>>(),
                [frozen]
            );
        }
    }
}

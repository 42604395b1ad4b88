//! One match under way, and which of two makes the other needless.

use rustc_hash::{FxHashMap, FxHashSet};

use super::split::Atom;
use super::{SHIFT, Supported};
use crate::automata::{
    ACCEPT, Automaton, Builder, Forest, Leaf, Level, NodeId, Numbering, PairMap, REJECT, State,
};
use crate::budget::{Budget, Budgeted};
use crate::lower::{Bounds, Prop, Terms, Variable};
use crate::syntax::ast::Lift;

/// The level that says that the thread's next event is now: its start, and then each timer in turn.
const EVENT: Level = 0;
/// The most cycles of a thread's youth that the control follows without a counter.
const LONGEST_YOUTH: u64 = 12;

/// Of two threads that began at different cycles.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Age {
    Older,
    Younger,
}

/// The automaton of an atom. A thread is in state 0 before any cycle.
pub(super) struct Search {
    pub automaton: Automaton,
    /// The cycles from the start to each timer.
    pub timers: Vec<u64>,
    /// Whether a thread needs a start at all.
    pub starts: bool,
    /// For each state: whether a timer can still make a difference.
    pub waits: Vec<bool>,
    covered: FxHashMap<(State, State, usize, Age), bool>,
}

impl Search {
    /// With `closed`, the states remember each `prev`.
    pub fn new(
        atom: &Atom,
        closed: bool,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Supported<Search> {
        let whole = if closed {
            builder.closed(atom.formula, budget)
        } else {
            builder.open(atom.formula, budget)
        }?;
        let events = atom.start.iter().chain(atom.timers.iter().map(|(_, timer)| timer));
        let events: Vec<Level> = events.map(|&var| builder.order.level(var)).collect();
        let automaton = in_turn(&whole, &events, budget)?.minimize(budget)?;
        let timers = atom.timers.iter().map(|&(distance, _)| distance).collect();
        Ok(Search::of(automaton, timers, atom.start.is_some(), budget)?)
    }

    pub fn of(
        automaton: Automaton,
        timers: Vec<u64>,
        starts: bool,
        budget: &mut Budget,
    ) -> Budgeted<Search> {
        let (waits, covered) = Default::default();
        let mut search = Search { automaton, timers, starts, waits, covered };
        search.waits = search.find_waiting(budget)?;
        Ok(search)
    }

    /// The same, or an equivalent one of which fewer threads need to be followed.
    ///
    /// In `[[p]] && slen = n` every thread matters, since each times out at a cycle of its own. But
    /// a match with a later timer is also one with a later start. So the timer may as well come at
    /// any time after n, and then the oldest thread does all that the others do.
    pub fn best(
        atom: &Atom,
        closed: bool,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Supported<Search> {
        let mut search = Search::new(atom, closed, builder, budget)?;
        let &[(distance, late)] = &atom.timers[..] else { return Ok(search) };
        if search.is_ordered(budget)?
            || !search.start_slides(distance.min(2 * LONGEST_YOUTH), budget)?
        {
            return Ok(search);
        }
        let terms = &mut builder.terms;
        let timer = terms.add_variable(Variable::Nominal("timer".to_owned()));
        let [is_timer, is_late] = [timer, late].map(|var| terms.add_prop(Prop::Var(var)));
        let either = terms.add_prop(Prop::Or(vec![is_timer, is_late]));
        let [first, second, any] =
            [is_timer, is_late, either].map(|prop| terms.lift(Lift::Point, prop));
        let cases = [
            terms.nowhere(any),
            terms.chop([Terms::TRUE, first, Terms::TRUE, second, Terms::TRUE]),
        ];
        let parts = [terms.count(is_late, true, Bounds::below(2)), terms.or(cases), atom.formula];
        let body = terms.and(parts);
        let atom =
            Atom { formula: terms.exists(&[late], body), timers: vec![(distance, timer)], ..*atom };
        Search::new(&atom, closed, builder, budget)
    }

    /// The diagram of a state, given whether its next event is now.
    pub fn diagram(&self, state: State, event: bool) -> NodeId {
        let root = self.automaton.root(state);
        let (without, with) = self.automaton.nodes[root as usize].split(root, EVENT);
        if event { with } else { without }
    }

    pub fn moves(&self, state: State, event: bool, budget: &mut Budget) -> Budgeted<Vec<Leaf>> {
        let pairs = self.joint_moves([(state, event); 2], budget)?;
        Ok(pairs.into_iter().map(|(leaf, _)| leaf).collect())
    }

    fn joint_moves(
        &self,
        threads: [(State, bool); 2],
        budget: &mut Budget,
    ) -> Budgeted<Vec<(Leaf, Leaf)>> {
        let [a, b] = threads.map(|(state, event)| self.diagram(state, event));
        crate::automata::overlap(&self.automaton.nodes, a, b, budget)
    }

    /// The states that no event takes these to, themselves included.
    fn closure(
        &self,
        states: impl IntoIterator<Item = State>,
        budget: &mut Budget,
    ) -> Budgeted<Vec<State>> {
        let mut seen = Numbering::default();
        for state in states {
            seen.number(state);
        }
        let mut next = 0;
        while let Some(&state) = seen.list.get(next) {
            for leaf in self.moves(state, false, budget)? {
                seen.number(leaf.next);
            }
            next += 1;
        }
        Ok(seen.list)
    }

    fn find_waiting(&self, budget: &mut Budget) -> Budgeted<Vec<bool>> {
        let states = 0..self.automaton.states() as State;
        let mut waits: Vec<bool> = states
            .clone()
            .map(|state| self.diagram(state, true) != self.diagram(state, false))
            .collect();
        let mut changed = self.starts;
        while std::mem::take(&mut changed) {
            for state in states.clone().rev() {
                if !waits[state as usize]
                    && self
                        .moves(state, false, budget)?
                        .iter()
                        .any(|leaf| waits[leaf.next as usize])
                {
                    (waits[state as usize], changed) = (true, true);
                }
            }
        }
        Ok(waits)
    }

    /// The waiting states that these move to.
    fn successors(
        &self,
        states: &[State],
        event: bool,
        budget: &mut Budget,
    ) -> Budgeted<Vec<State>> {
        let mut successors = Vec::new();
        for &state in states {
            successors.extend(self.moves(state, event, budget)?.iter().map(|leaf| leaf.next));
        }
        successors.retain(|&state| self.waits[state as usize]);
        successors.sort_unstable();
        successors.dedup();
        Ok(successors)
    }

    /// The cycles after its start in which a thread may be in a state that an older one cannot be
    /// in, and the states that it can be in from then on, up to its first timer.
    pub fn youth(&self, budget: &mut Budget) -> Budgeted<(u64, Vec<State>)> {
        let born = self.successors(&self.closure([0], budget)?, true, budget)?;
        let mut grown = self.closure(born, budget)?;
        grown.retain(|&state| self.waits[state as usize]);
        for age in 0..LONGEST_YOUTH {
            let later = self.successors(&grown, false, budget)?;
            if later.len() == grown.len() {
                return Ok((age, grown));
            }
            grown = later;
        }
        Ok((LONGEST_YOUTH, grown))
    }

    /// Whether, of two grown threads in one state, one is always needless.
    pub fn is_ordered(&mut self, budget: &mut Budget) -> Budgeted<bool> {
        for state in self.youth(budget)?.1 {
            if !self.covers(state, state, 0, Age::Older, budget)?
                && !self.covers(state, state, 0, Age::Younger, budget)?
            {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Whether nothing but its timer moves a thread on from this state.
    pub fn is_frozen(&self, state: State) -> bool {
        self.automaton.nodes[self.diagram(state, false) as usize].leaf()
            == Some(Leaf { next: state, label: REJECT })
    }

    /// Whether the `winner` accepts whenever the other thread does, however far apart they began.
    /// The older one has seen `lead` more timers.
    pub fn covers(
        &mut self,
        older: State,
        younger: State,
        lead: usize,
        winner: Age,
        budget: &mut Budget,
    ) -> Budgeted<bool> {
        if let Some(&known) = self.covered.get(&(older, younger, lead, winner)) {
            return Ok(known);
        }
        let timers = self.timers.len();
        let events = |lead: usize| {
            let both = [(false, false), (true, false), (false, true), (true, true)].into_iter();
            let possible = both.filter(move |&(older, younger)| {
                (!younger || lead > 0) && (!older || lead < timers)
            });
            possible.map(move |(older, younger)| {
                ([older, younger], lead + usize::from(older) - usize::from(younger))
            })
        };
        let covers = match winner {
            Age::Older => self.implies(
                vec![([younger, older], lead)],
                |lead| events(lead).map(|([a, b], lead)| ([b, a], lead)).collect(),
                |_| true,
                budget,
            ),
            Age::Younger => self.implies(
                vec![([older, younger], lead)],
                |lead| events(lead).collect(),
                |_| true,
                budget,
            ),
        }?;
        self.covered.insert((older, younger, lead, winner), covers);
        Ok(covers)
    }

    /// Whether a match whose timer is more than `distance` after its start is also one that starts a
    /// cycle later, with the timer where it is.
    fn start_slides(&self, distance: u64, budget: &mut Budget) -> Budgeted<bool> {
        // The phase is the next cycle, counted from the earlier start.
        let (open, over) = (distance as usize + 1, distance as usize + 2);
        let events = |phase: usize| match phase {
            0 => vec![([true, false], 1)],
            1 => vec![([false, true], 2)],
            _ if phase == open => vec![([false, false], open), ([true, true], over)],
            _ => vec![([false, false], over.min(phase + 1))],
        };
        let unborn =
            self.closure([0], budget)?.into_iter().map(|state| ([state, state], 0)).collect();
        Ok(distance > 0 && self.implies(unborn, events, |phase| phase == over, budget)?)
    }

    /// Whether the second of two threads accepts whenever the first does, on the way into a phase
    /// that `counts`. `events` gives the events that each may see next, and the phase after them.
    fn implies(
        &self,
        mut pending: Vec<([State; 2], usize)>,
        events: impl Fn(usize) -> Vec<([bool; 2], usize)>,
        counts: impl Fn(usize) -> bool,
        budget: &mut Budget,
    ) -> Budgeted<bool> {
        let mut seen: FxHashSet<_> = pending.iter().copied().collect();
        while let Some(([first, second], phase)) = pending.pop() {
            if self.automaton.sink(first) == Some(REJECT)
                || self.automaton.sink(second) == Some(ACCEPT)
            {
                continue;
            }
            for (events, phase) in events(phase) {
                for (a, b) in self.joint_moves([(first, events[0]), (second, events[1])], budget)? {
                    if counts(phase) && a.label > b.label {
                        return Ok(false);
                    }
                    let next = ([a.next, b.next], phase);
                    pending.extend(seen.insert(next).then_some(next));
                }
            }
        }
        Ok(true)
    }

    /// Whether some trace matches, if that can be told. A path through the automaton proves it if
    /// it can idle in some state before each timer, and so be stretched to the real distance.
    pub fn can_match(&self, budget: &mut Budget) -> Budgeted<Option<bool>> {
        if !self.automaton.gives(ACCEPT) {
            return Ok(Some(false));
        }
        let gaps =
            std::iter::once(&0).chain(&self.timers).zip(&self.timers).map(|(from, to)| to - from);
        if gaps.min().is_some_and(|gap| gap <= 2 * self.automaton.states() as u64) {
            return Ok(None);
        }
        // A state, the events so far, and whether the next may come now.
        let mut seen = Numbering::default();
        seen.number((0, 0, true));
        let mut next = 0;
        while let Some(&(state, events, ready)) = seen.list.get(next) {
            let may_fire = ready && events <= self.timers.len();
            for event in [false, true].into_iter().filter(|&event| may_fire || !event) {
                for leaf in self.moves(state, event, budget)? {
                    if leaf.label == ACCEPT {
                        return Ok(Some(true));
                    }
                    seen.number((
                        leaf.next,
                        events + usize::from(event),
                        !event && (ready || leaf.next == state),
                    ));
                }
            }
            next += 1;
        }
        Ok(None)
    }
}

/// The automaton that reads [`EVENT`] for each of the `events` in turn, and then for none.
fn in_turn(whole: &Automaton, events: &[Level], budget: &mut Budget) -> Budgeted<Automaton> {
    let mut given = Forest::default();
    let mut only = |now: Option<Level>| {
        given.import(&whole.nodes, budget, |forest, node, _| {
            Ok(match node.leaf() {
                Some(leaf) => forest.leaf(leaf.next, leaf.label),
                None if Some(node.level) == now => node.high,
                None if events.contains(&node.level) => node.low,
                None => forest.branch(node.level + SHIFT, node.low, node.high),
            })
        })
    };
    let quiet = only(None)?;
    let eventful = events.iter().map(|&level| only(Some(level))).collect::<Budgeted<Vec<_>>>()?;

    let (mut forest, mut done, mut roots) = (Forest::default(), PairMap::default(), Vec::new());
    let mut states = Numbering::default();
    states.number((0, 0));
    while let Some(&(state, phase)) = states.list.get(roots.len()) {
        let mut copy = |ids: &[NodeId], phase: u32| {
            let diagram = (given.nodes(), ids[whole.root(state) as usize]);
            forest.copy(diagram, (&mut done, phase), budget, &mut |leaf| Leaf {
                next: states.number((leaf.next, phase)),
                ..leaf
            })
        };
        let without = copy(&quiet, phase)?;
        let with = eventful.get(phase as usize).map_or(Ok(without), |ids| copy(ids, phase + 1))?;
        roots.push(forest.branch(EVENT, without, with));
    }
    Ok(forest.finish(roots))
}

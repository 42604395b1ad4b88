//! Sets of states, as descending lists that share their tails.
//!
//! States are numbered breadth first, so a match that began earlier is in a higher state. A set of
//! such matches without its highest is then mostly a set that occurs anyway, and whatever was
//! worked out for that tail serves again. This makes a bound of n cost n steps, not n².

use timing_spec_model::collections::{PushAll, Sort};
use timing_spec_model::id;

use super::automaton::{Automaton, Label, Leaf, State};
use super::simulation::Simulation;
use super::table::Pairs;
use crate::budget::{Budget, Budgeted};

id! {
    /// A set in some [`Sets`]. Equal sets have equal ids.
    pub(super) struct Set;
}

pub(super) const EMPTY: Set = Set(0);

impl Set {
    /// Where a leaf of an NFA leads.
    #[inline(always)]
    pub fn after(leaf: Leaf) -> Set {
        Set(leaf.next.0)
    }

    /// What a leaf of an NFA holds to lead here.
    #[inline(always)]
    pub fn as_next(self) -> State {
        State(self.0)
    }
}

pub(super) struct Sets {
    /// The highest member and the rest.
    cells: Pairs,
    scratch: Vec<State>,
    /// A state that gives the highest label for ever, and so makes all others needless.
    pub full: Option<State>,
    /// With this, a union leaves out each state that another member covers.
    pub simulation: Option<Simulation>,
}

impl Default for Sets {
    fn default() -> Self {
        let mut cells = Pairs::default();
        cells.number(State::NONE.0, EMPTY.0);
        Sets { cells, scratch: Vec::new(), full: None, simulation: None }
    }
}

impl Sets {
    /// For sets of the states of `automaton`, numbered from `offset`. No label exceeds `top`.
    pub fn ending_in(automaton: &Automaton, offset: u32, top: Label) -> Sets {
        let full = automaton.each_state().find(|&state| automaton.sink(state) == Some(top));
        Sets { full: full.map(|state| State(offset + state.0)), ..Sets::default() }
    }

    pub fn single(&mut self, state: State) -> Set {
        Set(self.cells.number(state.0, EMPTY.0))
    }

    /// The set of a state of `automaton`, numbered from `offset`. A dead state is left out.
    pub fn target(&mut self, automaton: &Automaton, offset: u32, state: State) -> Set {
        if automaton.sink(state) == Some(0) { EMPTY } else { self.single(State(offset + state.0)) }
    }

    /// The highest member and the rest of a set that is not empty.
    #[inline(always)]
    pub fn pop(&self, set: Set) -> (State, Set) {
        let (highest, rest) = self.cells.list[set.index()];
        (State(highest), Set(rest))
    }

    pub fn members(&self, set: Set) -> impl Iterator<Item = State> {
        let cell = |set: Set| (set != EMPTY).then(|| self.pop(set));
        std::iter::successors(cell(set), move |&(_, rest)| cell(rest)).map(|(state, _)| state)
    }

    pub fn union(&mut self, mut a: Set, mut b: Set, budget: &mut Budget) -> Budgeted<Set> {
        if let Some(full) = self.full
            && (self.pop(a).0 == full || self.pop(b).0 == full)
        {
            return Ok(self.single(full));
        }
        if let Some(simulation) = &self.simulation {
            let mut comparisons = 0;
            let mut kept = Vec::new();
            for (own, other) in [(a, b), (b, a)] {
                kept.push_all(self.members(own).filter(|&state| {
                    !self
                        .members(other)
                        .inspect(|_| comparisons += 1)
                        .any(|by| simulation.covers(by, state))
                }));
            }
            budget.spend(comparisons / 16)?;
            kept.arrange_by(|x, y| y.cmp(x));
            kept.dedup();
            self.scratch = kept;
            return self.prepend_scratch(EMPTY, budget);
        }
        while a.0 != b.0 && a.0 != EMPTY.0 && b.0 != EMPTY.0 {
            let ((x, after_x), (y, after_y)) = (self.pop(a), self.pop(b));
            self.scratch.push(if x > y { x } else { y });
            (a, b) = (if x < y { a } else { after_x }, if y < x { b } else { after_y });
        }
        self.prepend_scratch(if a == EMPTY { b } else { a }, budget)
    }

    fn prepend_scratch(&mut self, mut set: Set, budget: &mut Budget) -> Budgeted<Set> {
        let length = self.scratch.len();
        while let Some(state) = self.scratch.pop() {
            set = Set(self.cells.number(state.0, set.0));
        }
        budget.spend(length)?;
        budget.grow(self.cells.list.len()).map(|()| set)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_union_is_descending_and_has_one_id_however_it_was_made() {
        let mut sets = Sets::default();
        let mut of = |states: &[u32]| {
            states.iter().fold(EMPTY, |set, &state| {
                let single = sets.single(State(state));
                sets.union(set, single, &mut Budget::times(1)).unwrap()
            })
        };
        let [set, same, tail] = [of(&[2, 7, 4]), of(&[7, 4, 4, 2]), of(&[4, 2])];
        assert_eq!(set, same);
        assert_eq!(Vec::from_iter(sets.members(set)), [7, 4, 2].map(State));
        assert_eq!(sets.pop(set), (State(7), tail));
    }
}

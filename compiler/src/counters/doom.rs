//! Matches that are certain before they are complete.

use super::thread::Search;
use crate::automata::{ACCEPT, Label, Leaf, State};
use crate::budget::{Budget, Budgeted};

fn holds(label: Label) -> bool {
    label & ACCEPT != 0
}

impl Search {
    /// For a search whose match breaks a statement: it accepts as soon as a match is certain, which
    /// breaks the statement at the same cycle. Threads that only sit out a timer are then gone.
    pub(super) fn hastened(&self, budget: &mut Budget) -> Budgeted<Search> {
        let states = self.automaton.states();
        let mut moves = |event| -> Budgeted<Vec<_>> {
            (0..states as State).map(|state| self.moves(state, event, budget)).collect()
        };
        let (quiet, eventful) = (moves(false)?, moves(true)?);
        let lead_to = |set: &[bool], leaves: &[Leaf]| {
            leaves.iter().all(|leaf| holds(leaf.label) || set[leaf.next as usize])
        };
        // An event always comes in the end. So a match is also certain within a set that only an
        // event leaves, if it is certain after any such event.
        let mut certain = vec![false; states];
        loop {
            let mut within: Vec<bool> =
                eventful.iter().map(|leaves| lead_to(&certain, leaves)).collect();
            loop {
                budget.spend(self.automaton.nodes.len())?;
                let stays = |state: usize| within[state] && lead_to(&within, &quiet[state]);
                let fewer: Vec<bool> = (0..states).map(stays).collect();
                if std::mem::replace(&mut within, fewer) == within {
                    break;
                }
            }
            if std::mem::replace(&mut certain, within) == certain {
                break;
            }
        }
        let matched = Leaf { next: states as State, label: ACCEPT };
        let hasten = |leaf: Leaf| if lead_to(&certain, &[leaf]) { matched } else { leaf };
        let automaton = self.automaton.rewire(ACCEPT, budget, hasten)?;
        Search::of(automaton, self.timers.clone(), self.starts, budget)
    }
}

//! When a statement is bound to break, for a control that does not see its registers' values.
//!
//! A state is surely alive if the signals can keep the formula holding whatever the registers say,
//! and surely doomed if they cannot even with the registers on their side. If every state that is
//! reached is one or the other, the control's verdict is exact.

use super::control::{COUNTERS, passed};
use super::thread::Search;
use super::{Control, SHIFT, feed};
use crate::automata::{ACCEPT, Automaton, Label, Leaf, Level, Quantifier, Rules, State};
use crate::budget::{Budget, Budgeted};

fn holds(label: Label) -> bool {
    label & ACCEPT != 0
}

/// Every counter is held at zero, and the formula does not hold.
const FAILED: Label = (2 << COUNTERS) - 2;

impl Control {
    /// The control whose flag says that the statement is broken, if it can always tell.
    pub(super) fn with_doom(
        self,
        is_signal: &dyn Fn(Level) -> bool,
        budget: &mut Budget,
    ) -> Budgeted<Option<Control>> {
        let is_inner = |level: Level| level.checked_sub(SHIFT).is_some_and(is_signal);
        let rules = Rules { inner: Quantifier::Exists, is_inner: &is_inner, is_safe: &holds };
        let mut hopeful = self.automaton;
        loop {
            let live = hopeful.live(&holds, budget)?;
            hopeful = keep(&hopeful, |state| live.wins(state), budget)?;
            let sure = hopeful.solve(&rules, budget)?;
            if hopeful.leaves().all(|leaf| !holds(leaf.label) || sure.wins(leaf.next)) {
                let automaton = hopeful.complement();
                return Ok(Some(Control { automaton, layout: self.layout }));
            }
            let fair = without_stalling(&hopeful, budget)?;
            if fair == hopeful {
                return Ok(None);
            }
            hopeful = fair;
        }
    }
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

/// Makes every move fail that does not hold, or leads to a state that is not `alive`.
fn keep(
    automaton: &Automaton,
    alive: impl Fn(State) -> bool,
    budget: &mut Budget,
) -> Budgeted<Automaton> {
    let failed = Leaf { next: automaton.states() as State, label: FAILED };
    automaton.rewire(FAILED, budget, |leaf| {
        if holds(leaf.label) && alive(leaf.next) { leaf } else { failed }
    })
}

/// A running counter does reach its checkpoint. So a state is doomed too if it can stay alive only
/// while some counter neither does that nor starts again.
fn without_stalling(automaton: &Automaton, budget: &mut Budget) -> Budgeted<Automaton> {
    let mut stalls = Vec::new();
    for counter in 0..COUNTERS {
        let is_safe =
            |label: Label| !holds(label) || label & (feed(counter) | passed(counter)) == 0;
        stalls.push(automaton.solve(
            &Rules { inner: Quantifier::Forall, is_inner: &|_| true, is_safe: &is_safe },
            budget,
        )?);
    }
    keep(automaton, |state| stalls.iter().all(|stalls| !stalls.wins(state)), budget)
}

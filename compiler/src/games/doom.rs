//! When a statement is bound to break: the game in which the defender sets every signal.

use super::arena::Arena;
use super::attractor::{Objective, Player, Undecided};
use super::sets::Set;
use crate::budget::Budget;

impl Arena {
    /// The moves that break a statement: those on which it `fails`, and those after which every
    /// trace comes to such a move. What this says after the first of them means nothing.
    pub fn breaks(&mut self, fails: Set, budget: &mut Budget) -> Result<Set, Undecided> {
        let turns = vec![(Player::Defender, self.over_signals(|_| true))];
        let doomed = self.solve(&Objective { goal: fails, within: Set::ALL, turns }, budget)?;
        if self.has_start(doomed.states) {
            return Ok(Set::ALL);
        }
        let dooms = self.moves_into(doomed.states, budget)?;
        Ok(self.sets.or(fails, dooms, budget)?)
    }
}

//! When a statement is bound to break: the game in which the defender sets every signal.

use super::arena::Arena;
use super::attractor::{Attractor, Objective, Player};
use super::sets::Set;
use crate::budget::Budget;
use crate::encoding::Refused;

impl Arena {
    /// The states from which every trace comes to one of these moves.
    pub fn doomed(&mut self, fails: Set, budget: &mut Budget) -> Result<Attractor, Refused> {
        let turns = vec![(Player::Defender, self.over_signals(&|_| true))];
        self.solve(&Objective { goal: fails, within: Set::ALL, turns }, budget)
    }

    /// The moves that break a statement: those on which it `fails`, and those after which it is
    /// bound to. What this says after the first of them means nothing.
    pub fn breaks(&mut self, fails: Set, budget: &mut Budget) -> Result<Set, Refused> {
        let doomed = self.doomed(fails, budget)?;
        if self.has_start(doomed.states) {
            return Ok(Set::ALL);
        }
        let dooms = self.moves_into(doomed.states, budget)?;
        Ok(self.sets.or(fails, dooms, budget)?)
    }
}

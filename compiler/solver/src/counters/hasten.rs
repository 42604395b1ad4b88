//! A fatal search may match as soon as a match is certain.
//!
//! That dooms the statement at the same cycle. The threads that would only sit out a timer are then
//! gone, and the others become comparable: after `implies(<p> ^ slen = n ~> [[q]])` has seen `p`,
//! `!q` is a match at once, so only the youngest `p` matters.

use timing_spec_model::collections::Consume;

use super::search::{Asked, Search};
use crate::automata::{ACCEPT, Leaf, State};
use crate::budget::{Budget, Budgeted};

impl Search {
    /// The search that also matches wherever this one is bound to.
    pub fn hastened(&self, budget: &mut Budget) -> Budgeted<Search> {
        let mut certain = vec![false; self.automaton.states()];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for clock in 0..self.timers.of_clock.len() {
                let waiting = self.certain_by_next_timer(clock, &certain, budget)?;
                for (certain, _) in certain.iter_mut().zip(waiting).filter(|(_, is)| *is) {
                    changed |= !std::mem::replace(certain, true);
                }
            }
        }
        let matched = Leaf { next: State::at(certain.len()), label: ACCEPT };
        let automaton = self.automaton.rewire(ACCEPT, budget, |leaf| {
            if leaf.label == ACCEPT || certain[leaf.next.index()] { matched } else { leaf }
        })?;
        Search::of(automaton, self.timers.clone(), budget)
    }

    /// The largest set of states that a thread can stay in until the clock's next timer, and that
    /// this timer leaves for a `certain` one. A timer always comes, so these are certain too.
    fn certain_by_next_timer(
        &self,
        clock: usize,
        certain: &[bool],
        budget: &mut Budget,
    ) -> Budgeted<Vec<bool>> {
        let mut within = self.leads_to(certain, clock, true, budget)?;
        loop {
            let goal: Vec<bool> = within.iter().zip(certain).map(|(a, b)| a | b).collect_vec();
            let stays = self.leads_to(&goal, clock, false, budget)?;
            let fewer: Vec<bool> = within.iter().zip(stays).map(|(a, b)| a & b).collect_vec();
            if fewer == within {
                return Ok(within);
            }
            within = fewer;
        }
    }

    /// For each state: whether it has a move to a match or into `goal`, whatever the signals and
    /// the other clocks do. Unless the clock's timer `fires`, that move must not restart the clock.
    fn leads_to(
        &self,
        goal: &[bool],
        clock: usize,
        fires: bool,
        budget: &mut Budget,
    ) -> Budgeted<Vec<bool>> {
        budget.spend(self.automaton.nodes.len() / 2)?;
        let mut leads: Vec<bool> = Vec::with_capacity(self.automaton.nodes.len());
        for node in &self.automaton.nodes {
            leads.push(match node.leaf() {
                Some(leaf) => leaf.label == ACCEPT || goal[leaf.next.index()],
                None => {
                    let (low, high) = (leads[node.low.index()], leads[node.high.index()]);
                    match Asked::at(node.level) {
                        Asked::Timer(timer) if self.timers.of_clock[clock] >> timer & 1 == 1 => {
                            if fires {
                                high
                            } else {
                                low
                            }
                        }
                        Asked::Start(started) => low || high && (fires || started != clock),
                        _ => low && high,
                    }
                }
            });
        }
        Ok(self.automaton.roots.iter().map(|&root| leads[root.index()]).collect_vec())
    }
}

#[cfg(test)]
mod tests {
    use crate::counters::Flag;
    use crate::counters::testing::registers;

    #[test]
    fn a_failure_that_is_certain_is_not_timed() {
        let owed = "implies(<p> ^ slen = 100 ~> [[q]])";
        assert_eq!(registers(owed, Flag::Broken), ["counter to 99"]);
        assert_eq!(registers(owed, Flag::Holds), ["delay of 100", "derived"]);
    }
}

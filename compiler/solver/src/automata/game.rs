//! Safety games on an automaton. In each cycle the outer variables are set first, and then the
//! inner ones. The player who sets those wants every label to be safe for ever.

use super::automaton::{ACCEPT, Automaton, Label, Leaf, REJECT, State};
use super::bdd::Bdds;
use super::forest::Level;
use super::parents::{Affected, Parents};
use crate::budget::{Budget, Budgeted};

pub(crate) struct Rules<'a> {
    pub is_inner: &'a dyn Fn(Level) -> bool,
    pub is_safe: &'a dyn Fn(Label) -> bool,
}

/// For each state, the cycles within which the opponent can force an unsafe label.
pub(crate) struct Ranks(Box<[u32]>);

impl Ranks {
    /// The rank of the states from which the opponent cannot.
    const WINNING: u32 = u32::MAX;

    #[inline(always)]
    pub fn of(&self, state: State) -> u32 {
        self.0[state.index()]
    }

    #[inline(always)]
    pub fn wins(&self, state: State) -> bool {
        self.of(state) == Ranks::WINNING
    }
}

impl Automaton {
    pub fn solve(&self, rules: &Rules<'_>, budget: &mut Budget) -> Budgeted<Ranks> {
        budget.spend(self.nodes.len())?;
        let mut ranks = Ranks(vec![Ranks::WINNING; self.states()].into());
        let (mut parents, mut affected) = (Parents::new(self), Affected::all(self));
        let mut bdds = Bdds::default();
        // For each node: the outer values under which play from it is still safe.
        let mut safe = vec![Bdds::TRUE; self.nodes.len()].into_boxed_slice();
        let mut lost = Vec::new();
        for round in 1.. {
            for &id in &affected.nodes {
                let node = self.nodes[id.index()];
                safe[id.index()] = if let Some(leaf) = node.leaf() {
                    Bdds::constant((rules.is_safe)(leaf.label) && ranks.wins(leaf.next))
                } else {
                    let (low, high) = (safe[node.low.index()], safe[node.high.index()]);
                    if (rules.is_inner)(node.level) {
                        bdds.or(low, high, budget)?
                    } else {
                        bdds.branch(node.level, low, high)
                    }
                };
            }
            lost.clear();
            for &state in &affected.states {
                if safe[self.root(state).index()] != Bdds::TRUE && ranks.wins(state) {
                    ranks.0[state.index()] = round;
                    lost.push(state);
                }
            }
            if lost.is_empty() {
                break;
            }
            budget.grow(bdds.nodes().len())?;
            parents.affected(&lost, &mut affected, budget)?;
        }
        Ok(ranks)
    }

    /// The states that win are those from which some trace has only safe labels for ever.
    pub fn live(&self, is_safe: &dyn Fn(Label) -> bool, budget: &mut Budget) -> Budgeted<Ranks> {
        self.solve(&Rules { is_inner: &|_| true, is_safe }, budget)
    }

    /// For a formula's automaton: one that accepts from the cycle on at which a statement of that
    /// formula is broken, which is when it fails or is bound to.
    pub fn broken(&self, budget: &mut Budget) -> Budgeted<Automaton> {
        let live = self.live(&|label| label == ACCEPT, budget)?;
        let sink = Leaf { next: State::at(self.states()), label: ACCEPT };
        self.rewire(ACCEPT, budget, |Leaf { next, label }| {
            if label == ACCEPT && live.wins(next) { Leaf { next, label: REJECT } } else { sink }
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::testing::random;

    /// Looks at every state and letter in every round. Level 1 is the inner variable.
    fn naive_ranks(game: &Automaton) -> Vec<u32> {
        let mut ranks = vec![Ranks::WINNING; game.states()];
        for round in 1..=game.states() as u32 {
            let before = ranks.clone();
            let wins = |state: State| before[state.index()] == Ranks::WINNING;
            for state in game.each_state().filter(|&state| wins(state)) {
                let is_safe = |letter: u32| {
                    let leaf = game.step(state, |level| letter >> level.0 & 1 == 1);
                    leaf.label == ACCEPT && wins(leaf.next)
                };
                if !(0..2).all(|outer| is_safe(outer) || is_safe(outer + 2)) {
                    ranks[state.index()] = round;
                }
            }
        }
        ranks
    }

    #[test]
    fn the_ranks_are_those_of_a_fixpoint_over_all_letters() {
        let rules =
            Rules { is_inner: &|level| level == Level(1), is_safe: &|label| label == ACCEPT };
        let mut seen = Vec::new();
        for seed in 0..300 {
            let game = random(seed);
            let ranks = game.solve(&rules, &mut Budget::times(1)).unwrap();
            assert_eq!(*ranks.0, naive_ranks(&game), "seed {seed}");
            seen.extend(ranks.0);
        }
        // Games that all end at once would leave the later rounds untested.
        assert!([1, 2, 3, Ranks::WINNING].iter().all(|rank| seen.contains(rank)));
    }
}

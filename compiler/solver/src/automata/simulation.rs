//! The simulation preorder of an NFA: t simulates s if, on every letter, t gives at least the label
//! that s gives, and each state that s goes to is simulated by one that t goes to.

use timing_spec_model::collections::Consume;

use super::automaton::{Label, Leaf, State};
use super::forest::{Forest, NodeId, overlap};
use super::nfa::Nfa;
use super::sets::Set;
use super::table::PairMap;
use crate::budget::{Budget, Budgeted};

/// Comparisons of two states that cost as much as one step.
const PER_STEP: usize = 8;

pub(super) struct Simulation {
    /// Bit t of row s: t simulates s.
    bits: Box<[u64]>,
    words: usize,
}

/// A diagram as its shape, whose leaves are numbered from the left, and the move at each leaf. Few
/// shapes occur, so which leaves share a letter is worked out once for each pair of them.
struct Moves {
    shape: NodeId,
    leaves: Box<[(Label, Box<[State]>)]>,
}

#[derive(Default)]
struct Shapes {
    forest: Forest,
    known: PairMap,
    overlaps: Vec<Box<[(u32, u32)]>>,
}

impl Shapes {
    fn moves(&mut self, nfa: &Nfa, root: NodeId, budget: &mut Budget) -> Budgeted<Moves> {
        let mut leaves: Vec<(Label, Box<[State]>)> = Vec::new();
        let mut number = |leaf: Leaf| {
            leaves.push((leaf.label, nfa.sets.members(Set::after(leaf)).collect_vec().into()));
            Leaf { next: State::at(leaves.len() - 1), label: 0 }
        };
        let shape = self.forest.copy(
            (nfa.forest.nodes(), root),
            (&mut PairMap::default(), 0),
            budget,
            &mut number,
        )?;
        budget.spend(leaves.iter().map(|(_, targets)| targets.len() + 2).total())?;
        Ok(Moves { shape, leaves: leaves.into() })
    }

    /// The pairs of leaves that some letter reaches together.
    fn overlap(&mut self, a: NodeId, b: NodeId, budget: &mut Budget) -> Budgeted<&[(u32, u32)]> {
        if let Some(index) = self.known.get(a.0, b.0) {
            return Ok(&self.overlaps[index as usize]);
        }
        let pairs = overlap(self.forest.nodes(), a, b, budget)?;
        self.known.insert(a.0, b.0, self.overlaps.len() as u32);
        self.overlaps
            .push(pairs.into_iter().map(|(x, y)| (x.next.0, y.next.0)).collect_vec().into());
        Ok(&self.overlaps[self.overlaps.len() - 1])
    }
}

impl Simulation {
    /// About the steps that it takes for so many states.
    pub fn price(states: usize) -> u64 {
        (states as u64).pow(2) / PER_STEP as u64
    }

    /// There is none if it would prune nothing that [`Sets`](super::sets::Sets) does not anyway.
    pub fn new(nfa: &Nfa, budget: &mut Budget) -> Budgeted<Option<Simulation>> {
        let mut shapes = Shapes::default();
        let moves = nfa.roots.iter().map(|&root| shapes.moves(nfa, root, budget));
        let moves = moves.try_collect_vec()?.into_boxed_slice();
        let (states, words) = (moves.len(), moves.len().div_ceil(64));
        let mut simulation = Simulation { bits: vec![u64::MAX; states * words].into(), words };
        let (mut changed, mut useful) = (true, false);
        // Successors mostly have higher numbers, so going down settles a chain in one round.
        while std::mem::take(&mut changed) {
            useful = false;
            for s in (0..states).rev() {
                let dead = matches!(&moves[s].leaves[..], [(0, targets)] if targets.is_empty());
                let mut work = states / PER_STEP;
                let mut overlap: (Option<NodeId>, &[(u32, u32)]) = (None, &[]);
                for t in (0..states).rev() {
                    if dead || s == t || !simulation.holds(s, t) {
                        continue;
                    }
                    if overlap.0 != Some(moves[t].shape) {
                        overlap = (
                            Some(moves[t].shape),
                            shapes.overlap(moves[s].shape, moves[t].shape, budget)?,
                        );
                    }
                    if simulation.matches(&moves[s], &moves[t], overlap.1, &mut work) {
                        useful |= Some(State::at(t)) != nfa.sets.full;
                    } else {
                        simulation.bits[s * words + t / 64] &= !(1 << (t % 64));
                        changed = true;
                    }
                }
                budget.spend(work / (2 * PER_STEP) + 1)?;
            }
        }
        Ok(useful.then_some(simulation))
    }

    #[inline(always)]
    fn holds(&self, s: usize, t: usize) -> bool {
        self.bits[s * self.words + t / 64] >> (t % 64) & 1 == 1
    }

    #[inline(always)]
    fn matches(&self, s: &Moves, t: &Moves, overlap: &[(u32, u32)], work: &mut usize) -> bool {
        for &(x, y) in overlap {
            let ((own, targets), (other, answers)) = (&s.leaves[x as usize], &t.leaves[y as usize]);
            *work += 1 + targets.len() * answers.len() / 2;
            if own > other {
                return false;
            }
            for &target in targets {
                if !answers.iter().any(|&answer| self.holds(target.index(), answer.index())) {
                    return false;
                }
            }
        }
        true
    }

    /// Whether `by` makes `state` needless in a set. Of two that simulate each other, one stays.
    #[inline(always)]
    pub fn covers(&self, by: State, state: State) -> bool {
        let (s, t) = (state.index(), by.index());
        self.holds(s, t) && (t < s || !self.holds(t, s))
    }
}

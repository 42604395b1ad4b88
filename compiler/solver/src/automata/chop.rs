//! Chop and star. Two pieces share the cycle at which they meet, so the second reads the very
//! letter on which the first accepts.

use timing_spec_model::collections::PushAll;

use super::automaton::{ACCEPT, Automaton, Leaf, REJECT, State};
use super::forest::NodeId;
use super::nfa::Nfa;
use super::sets::{Set, Sets};
use super::table::PairMap;
use crate::budget::{Budget, Budgeted};

impl Automaton {
    pub fn chop(&self, second: &Automaton, budget: &mut Budget) -> Budgeted<Automaton> {
        let offset = self.states() as u32;
        let mut nfa = Nfa::new(Sets::ending_in(second, offset, ACCEPT));
        let later = nfa.forest.import_with(&second.nodes, budget, |leaf| Leaf {
            next: nfa.sets.target(second, offset, leaf.next).as_next(),
            label: leaf.label,
        })?;
        self.hand_over(&mut nfa, later[second.root(State::START).index()], budget)?;
        nfa.roots.push_all(second.roots.iter().map(|&root| later[root.index()]));
        nfa.determinize(budget)?.minimize(budget)
    }

    /// A piece that is a single point changes nothing, so one new piece per letter is enough.
    pub fn star(&self, budget: &mut Budget) -> Budgeted<Automaton> {
        let mut nfa = Nfa::default();
        let mut begin = |leaf: Leaf| Leaf {
            next: nfa.sets.target(self, 1, leaf.next).as_next(),
            label: ACCEPT,
        };
        let start = nfa.forest.copy(
            (&self.nodes, self.root(State::START)),
            (&mut PairMap::default(), 0),
            budget,
            &mut begin,
        )?;
        nfa.roots.push(start);
        self.hand_over(&mut nfa, start, budget)?;
        nfa.determinize(budget)?.minimize(budget)
    }

    /// Adds this automaton's states to `nfa`. Where they accept, they also do what `start` does,
    /// and only its label counts.
    fn hand_over(&self, nfa: &mut Nfa, start: NodeId, budget: &mut Budget) -> Budgeted<()> {
        let Nfa { forest, sets, roots, .. } = nfa;
        let (offset, adopted) = (roots.len() as u32, forest.adopt(&self.nodes, budget)?);
        let mut done = PairMap::default();
        for &root in &self.roots {
            roots.push(forest.apply(
                (adopted.id(root), start),
                &mut done,
                budget,
                &mut |forest, x, y, budget| {
                    let Some(own) = forest.node(x).leaf() else { return Ok(None) };
                    let goes_on = sets.target(self, offset, own.next);
                    Ok(match forest.node(y).leaf() {
                        _ if own.label == REJECT => Some(forest.leaf(goes_on.as_next(), REJECT)),
                        Some(begun) => Some(forest.leaf(
                            sets.union(goes_on, Set::after(begun), budget)?.as_next(),
                            begun.label,
                        )),
                        None => None,
                    })
                },
            )?);
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::testing::{labels, random, traces};

    fn accepts(automaton: &Automaton, trace: &[u32]) -> bool {
        labels(automaton, State::START, trace).last() == Some(&ACCEPT)
    }

    #[test]
    fn a_chop_accepts_where_two_pieces_meet_in_a_cycle() {
        // The seeds give every pair of sizes.
        for seed in 0..50 {
            let (first, second) = (random(seed), random(100 + seed / 5));
            let chop = first.chop(&second, &mut Budget::times(1)).unwrap();
            for trace in (1..=4).flat_map(traces) {
                let meet = |at| accepts(&first, &trace[..=at]) && accepts(&second, &trace[at..]);
                let expected = (0..trace.len()).any(meet);
                assert_eq!(accepts(&chop, &trace), expected, "seed {seed}, {trace:?}");
            }
        }
    }

    #[test]
    fn a_star_accepts_a_point_and_every_chain_of_pieces() {
        fn is_chain(piece: &Automaton, trace: &[u32]) -> bool {
            let meet = |at| accepts(piece, &trace[..=at]) && is_chain(piece, &trace[at..]);
            trace.len() == 1 || (1..trace.len()).any(meet)
        }
        for seed in 0..60 {
            let piece = random(seed);
            let star = piece.star(&mut Budget::times(1)).unwrap();
            for trace in (1..=4).flat_map(traces) {
                let expected = is_chain(&piece, &trace);
                assert_eq!(accepts(&star, &trace), expected, "seed {seed}, {trace:?}");
            }
        }
    }
}

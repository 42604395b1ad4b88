//! Two automata in step.

use super::automaton::{ACCEPT, Automaton, Label, Leaf, REJECT, State};
use super::bdd::{Bdd, Bdds};
use super::forest::{Forest, Level};
use super::table::{PairMap, Pairs};
use crate::budget::{Budget, Budgeted};

/// What a product does on a letter.
#[derive(Clone, Copy)]
pub(crate) enum Move {
    /// It puts out this label, and both automata go on.
    Go(Label),
    /// It puts out this label now and for ever.
    Stay(Label),
}

/// The pair `(SINK, label)` stands for the state that gives `label` for ever.
const SINK: u32 = State::NONE.0;

impl Automaton {
    /// The reachable part of the product. `rule` is asked on the way down both diagrams, with the
    /// leaf of each that has reached one. It may answer early with [`Move::Stay`], which spares
    /// the rest of the other diagram. Given two leaves, it must answer.
    pub fn product(
        &self,
        other: &Automaton,
        budget: &mut Budget,
        mut rule: impl FnMut(Option<Leaf>, Option<Leaf>) -> Option<Move>,
    ) -> Budgeted<Automaton> {
        let mut forest = Forest::default();
        let adopted = (forest.adopt(&self.nodes, budget)?, forest.adopt(&other.nodes, budget)?);
        let (mut pairs, mut done, mut roots) = (Pairs::default(), PairMap::default(), Vec::new());
        pairs.number(0, 0);
        while let Some(&(a, b)) = pairs.list.get(roots.len()) {
            if a == SINK {
                roots.push(forest.leaf(State::at(roots.len()), b));
                continue;
            }
            let both = (adopted.0.id(self.root(State(a))), adopted.1.id(other.root(State(b))));
            roots.push(forest.apply(both, &mut done, budget, &mut |forest, x, y, _| {
                let (a, b) = (forest.node(x).leaf(), forest.node(y).leaf());
                Ok(match (rule(a, b), a, b) {
                    (Some(Move::Stay(label)), ..) => {
                        Some(forest.leaf(State(pairs.number(SINK, label)), label))
                    }
                    (Some(Move::Go(label)), Some(a), Some(b)) => {
                        Some(forest.leaf(State(pairs.number(a.next.0, b.next.0)), label))
                    }
                    _ => None,
                })
            })?);
        }
        Ok(forest.finish(roots))
    }

    pub fn and(&self, other: &Automaton, budget: &mut Budget) -> Budgeted<Automaton> {
        self.absorbing(other, REJECT, budget)?.minimize(budget)
    }

    pub fn or(&self, other: &Automaton, budget: &mut Budget) -> Budgeted<Automaton> {
        self.absorbing(other, ACCEPT, budget)?.minimize(budget)
    }

    pub fn iff(&self, other: &Automaton, budget: &mut Budget) -> Budgeted<Automaton> {
        self.product(other, budget, |a, b| Some(Move::Go((a?.label == b?.label).into())))?
            .minimize(budget)
    }

    /// Puts out `decisive` when either automaton does. The result is not minimal.
    pub fn absorbing(
        &self,
        other: &Automaton,
        decisive: Label,
        budget: &mut Budget,
    ) -> Budgeted<Automaton> {
        let decides = |automaton: &Automaton, leaf: Option<Leaf>| matches!(leaf, Some(Leaf { next, label }) if label == decisive && automaton.sink(next) == Some(label));
        self.product(other, budget, |a, b| {
            if decides(self, a) || decides(other, b) {
                return Some(Move::Stay(decisive));
            }
            let (a, b) = (a?.label, b?.label);
            Some(Move::Go(if a == decisive { a } else { b }))
        })
    }

    /// The automaton that no longer reads the variable at `level`, but remembers for itself the
    /// value that `of` had in the last cycle. That is false at the start.
    pub fn remember(
        &self,
        level: Level,
        (bdds, of): (&Bdds, Bdd),
        budget: &mut Budget,
    ) -> Budgeted<Automaton> {
        let mut forest = Forest::default();
        let given = [self.given(level, false, budget)?, self.given(level, true, budget)?];
        let adopted =
            [forest.adopt(&given[0].nodes, budget)?, forest.adopt(&given[1].nodes, budget)?];
        let of =
            forest
                .copy((bdds.nodes(), of), (&mut PairMap::default(), 0), budget, &mut |leaf| leaf)?;
        let (mut pairs, mut done, mut roots) = (Pairs::default(), PairMap::default(), Vec::new());
        pairs.number(0, 0);
        while let Some(&(state, last)) = pairs.list.get(roots.len()) {
            let both = (adopted[last as usize].id(given[last as usize].root(State(state))), of);
            roots.push(forest.apply(both, &mut done, budget, &mut |forest, x, y, _| {
                let leaves = forest.node(x).leaf().zip(forest.node(y).leaf());
                Ok(leaves.map(|(own, of)| {
                    forest.leaf(State(pairs.number(own.next.0, of.label)), own.label)
                }))
            })?);
        }
        forest.finish(roots).minimize(budget)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::testing::{automaton, labels, random, traces};

    #[test]
    fn each_connective_combines_the_labels_of_every_cycle() {
        let budget = &mut Budget::times(1);
        for seed in 0..40 {
            let (a, b) = (random(seed), random(seed / 5 + 100));
            let products =
                [a.and(&b, budget), a.or(&b, budget), a.iff(&b, budget)].map(Result::unwrap);
            let connectives: [fn(Label, Label) -> Label; 3] =
                [|x, y| x & y, |x, y| x | y, |x, y| 1 ^ x ^ y];
            for trace in traces(4) {
                let (a, b) = (labels(&a, State::START, &trace), labels(&b, State::START, &trace));
                for (product, connective) in products.iter().zip(connectives) {
                    let expected =
                        Vec::from_iter(a.iter().zip(&b).map(|(&x, &y)| connective(x, y)));
                    assert_eq!(labels(product, State::START, &trace), expected, "seed {seed}");
                }
            }
        }
    }

    #[test]
    fn only_the_pairs_that_can_be_reached_are_built() {
        let ring = automaton(50, |state, _| ((state + 1) % 50, (state == 0).into()));
        let budget = &mut Budget::times(1);
        assert_eq!(ring.absorbing(&ring, REJECT, budget).unwrap().states(), 50);
        // The start, and a sink that no longer follows the ring.
        assert_eq!(
            ring.absorbing(&Automaton::constant(REJECT), REJECT, budget).unwrap().states(),
            2
        );
    }
}

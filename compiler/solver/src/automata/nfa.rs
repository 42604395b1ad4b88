//! Nondeterministic automata, projection, and the subset construction.

use timing_spec_model::collections::Consume;

use super::automaton::{Automaton, Label, Leaf, State};
use super::forest::{Forest, Level, NodeId};
use super::sets::{EMPTY, Set, Sets};
use super::simulation::Simulation;
use super::table::{PairMap, Pairs};
use crate::budget::{Budget, Budgeted};

/// The `next` of a leaf is a [`Set`] here. Where several runs read a letter, the highest of
/// their labels counts, and with no run it is 0. State 0 is the start.
#[derive(Default)]
pub(super) struct Nfa {
    pub forest: Forest,
    pub sets: Sets,
    pub roots: Vec<NodeId>,
    unions: PairMap,
}

impl Nfa {
    pub fn new(sets: Sets) -> Nfa {
        Nfa { sets, ..Nfa::default() }
    }

    /// The deterministic automaton with the same labels. It is not minimal.
    ///
    /// Most subsets stay few, but some multiply where the result is tiny. Leaving out the states
    /// that another member simulates cures that, but finding the simulation takes quadratic time.
    /// So the plain construction is tried first, and given up after about a quarter of that time.
    pub fn determinize(mut self, budget: &mut Budget) -> Budgeted<Automaton> {
        let price = Simulation::price(self.roots.len());
        if price.saturating_mul(3) < budget.left() {
            let plain = price / 4 + 8 * self.forest.nodes().len() as u64 + 256;
            if let Ok(roots) = budget.within(plain, |budget| self.explore(budget)) {
                return Ok(self.forest.finish(roots));
            }
            let simulation =
                budget.within(budget.left() / 2, |budget| Simulation::new(&self, budget));
            if let Ok(Some(simulation)) = simulation {
                (self.sets.simulation, self.unions) = (Some(simulation), PairMap::default());
            }
        }
        let roots = self.explore(budget)?;
        Ok(self.forest.finish(roots))
    }

    /// The root of each reachable subset.
    fn explore(&mut self, budget: &mut Budget) -> Budgeted<Vec<NodeId>> {
        let Nfa { forest, sets, unions, .. } = self;
        let mut subsets = Pairs::default();
        subsets.number(sets.single(State::START).0, 0);
        let mut diagrams = PairMap::default();
        diagrams.insert(EMPTY.0, 0, forest.leaf(EMPTY.as_next(), 0).0);
        let (mut numbered, mut roots, mut pending) = (PairMap::default(), Vec::new(), Vec::new());
        while let Some(&(set, _)) = subsets.list.get(roots.len()) {
            let mut set = Set(set);
            let mut diagram = loop {
                match diagrams.get(set.0, 0) {
                    Some(known) => break NodeId(known),
                    None => pending.push(set),
                }
                set = sets.pop(set).1;
            };
            while let Some(set) = pending.pop() {
                let highest = self.roots[sets.pop(set).0.index()];
                diagram = union(forest, sets, unions, (highest, diagram), budget)?;
                budget.grow(diagrams.len())?;
                diagrams.insert(set.0, 0, diagram.0);
            }
            roots.push(forest.apply(
                (diagram, diagram),
                &mut numbered,
                budget,
                &mut |forest, x, _, _| {
                    let leaf = forest.node(x).leaf();
                    Ok(leaf.map(|Leaf { next, label }| {
                        forest.leaf(State(subsets.number(next.0, 0)), label)
                    }))
                },
            )?);
        }
        Ok(roots)
    }
}

#[inline(always)]
fn has_no_run(leaf: Leaf) -> bool {
    Set::after(leaf) == EMPTY && leaf.label == 0
}

fn union(
    forest: &mut Forest,
    sets: &mut Sets,
    done: &mut PairMap,
    both: (NodeId, NodeId),
    budget: &mut Budget,
) -> Budgeted<NodeId> {
    forest.apply(both, done, budget, &mut |forest, x, y, budget| {
        Ok(match (forest.node(x).leaf(), forest.node(y).leaf()) {
            (Some(a), _) if has_no_run(a) => Some(y),
            (_, Some(b)) if has_no_run(b) => Some(x),
            (Some(a), Some(b)) => {
                let label = if a.label > b.label { a.label } else { b.label };
                Some(
                    forest.leaf(sets.union(Set::after(a), Set::after(b), budget)?.as_next(), label),
                )
            }
            _ => None,
        })
    })
}

impl Automaton {
    /// Gives the highest label that any values of the `hidden` levels could have led to. No label
    /// exceeds `top`. The result is not minimal.
    pub fn project(
        &self,
        hidden: impl Fn(Level) -> bool,
        top: Label,
        budget: &mut Budget,
    ) -> Budgeted<Automaton> {
        let mut nfa = Nfa::new(Sets::ending_in(self, 0, top));
        let Nfa { forest, sets, unions, .. } = &mut nfa;
        let ids = forest.import(&self.nodes, budget, |forest, node, budget| match node.leaf() {
            Some(leaf) => Ok(forest.leaf(sets.target(self, 0, leaf.next).as_next(), leaf.label)),
            None if hidden(node.level) => {
                union(forest, sets, unions, (node.low, node.high), budget)
            }
            None => Ok(forest.branch(node.level, node.low, node.high)),
        })?;
        nfa.roots = self.roots.iter().map(|&root| ids[root.index()]).collect_vec();
        nfa.determinize(budget)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::testing::{automaton, labels, random, traces};

    #[test]
    fn a_projection_gives_the_highest_label_of_any_hidden_values() {
        for seed in 0..60 {
            let given = random(seed);
            let projected =
                given.project(|level| level == Level(1), 1, &mut Budget::times(1)).unwrap();
            for seen in traces(4).filter(|trace| trace.iter().all(|&letter| letter < 2)) {
                let mut highest = vec![0; 4];
                for hidden in 0..16 {
                    let trace = Vec::from_iter((0..4).map(|at| seen[at] | (hidden >> at & 1) << 1));
                    let own = labels(&given, State::START, &trace);
                    highest = highest.into_iter().zip(own).map(|(a, b)| a.max(b)).collect();
                }
                assert_eq!(labels(&projected, State::START, &seen), highest, "seed {seed}");
            }
        }
    }

    #[test]
    fn subsets_that_multiply_are_pruned_by_simulation() {
        // Level 1 guesses a cycle in which level 0 is true, and all from 30 cycles later accept.
        // Only the oldest guess matters, but there are 2³⁰ sets of guesses.
        let guess = automaton(31, |state, letter| match state {
            0 => ((letter == 3).into(), 0),
            30 => (30, 1),
            _ => (state + 1, 0),
        });
        let budget = &mut Budget::steps(1_000_000);
        let projected = guess.project(|level| level == Level(1), 1, budget).unwrap();
        assert_eq!(projected.minimize(budget).unwrap().states(), 31);
    }
}

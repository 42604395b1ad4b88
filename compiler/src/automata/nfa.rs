//! Nondeterministic automata, projection, and the subset construction.

use super::automaton::{Automaton, Label, Leaf};
use super::forest::{Forest, Level, NodeId};
use super::sets::{EMPTY, Sets};
use super::simulation::Simulation;
use super::table::{PairMap, Pairs};
use crate::budget::{Budget, Budgeted};

/// The `next` of a leaf is a set of states here. Where several runs read a letter, the highest of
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
    /// that another member simulates cures that, at a quadratic price. So the plain construction
    /// runs first, for a part of that price.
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
        subsets.number(sets.single(0), 0);
        let mut diagrams = PairMap::default();
        diagrams.insert(EMPTY, 0, forest.leaf(EMPTY, 0));
        let (mut numbered, mut roots, mut pending) = (PairMap::default(), Vec::new(), Vec::new());
        while let Some(&(mut set, _)) = subsets.list.get(roots.len()) {
            let mut diagram = loop {
                match diagrams.get(set, 0) {
                    Some(known) => break known,
                    None => pending.push(set),
                }
                set = sets.pop(set).1;
            };
            while let Some(set) = pending.pop() {
                let highest = self.roots[sets.pop(set).0 as usize];
                diagram = union(forest, sets, unions, (highest, diagram), budget)?;
                budget.grow(diagrams.len())?;
                diagrams.insert(set, 0, diagram);
            }
            roots.push(forest.apply(
                (diagram, diagram),
                &mut numbered,
                budget,
                &mut |forest, x, _, _| {
                    let leaf = forest.node(x).leaf();
                    Ok(leaf.map(|Leaf { next, label }| forest.leaf(subsets.number(next, 0), label)))
                },
            )?);
        }
        Ok(roots)
    }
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
            (Some(Leaf { next: EMPTY, label: 0 }), _) => Some(y),
            (_, Some(Leaf { next: EMPTY, label: 0 })) => Some(x),
            (Some(a), Some(b)) => {
                let label = if a.label > b.label { a.label } else { b.label };
                Some(forest.leaf(sets.union(a.next, b.next, budget)?, label))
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
            Some(leaf) => Ok(forest.leaf(sets.target(self, 0, leaf.next), leaf.label)),
            None if hidden(node.level) => {
                union(forest, sets, unions, (node.low, node.high), budget)
            }
            None => Ok(forest.branch(node.level, node.low, node.high)),
        })?;
        nfa.roots = self.roots.iter().map(|&root| ids[root as usize]).collect();
        nfa.determinize(budget)
    }
}

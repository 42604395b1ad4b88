//! Traces through automata.

use std::collections::VecDeque;

use super::automaton::{Automaton, Leaf, REJECT, State};
use super::bdd::{Bdd, Bdds};
use super::forest::{Level, NodeId};
use super::table::PairMap;
use crate::budget::{Budget, Budgeted};

/// The values of the variables in one cycle, as the levels that are true, in order.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Letter(Vec<Level>);

impl Letter {
    pub fn get(&self, level: Level) -> bool {
        self.0.binary_search(&level).is_ok()
    }

    pub fn set(&mut self, level: Level) {
        if let Err(position) = self.0.binary_search(&level) {
            self.0.insert(position, level);
        }
    }
}

impl Automaton {
    /// A shortest trace whose last letter reaches a `wanted` leaf. It takes false before true.
    pub fn shortest(&self, wanted: impl Fn(Leaf) -> bool) -> Option<Vec<Letter>> {
        // For each node that was reached: the node before it, of which the start has none.
        let mut via: Vec<Option<Option<NodeId>>> = vec![None; self.nodes.len()];
        let mut cycles = VecDeque::from([(self.root(0), None)]);
        let mut within = Vec::new();
        let mut id = loop {
            let (id, from) = within.pop().or_else(|| cycles.pop_front())?;
            if via[id as usize].is_some() {
                continue;
            }
            via[id as usize] = Some(from);
            let node = self.nodes[id as usize];
            match node.leaf() {
                Some(leaf) if wanted(leaf) => break id,
                Some(leaf) => cycles.push_back((self.root(leaf.next), Some(id))),
                None => within.extend([(node.high, Some(id)), (node.low, Some(id))]),
            }
        };
        let mut trace = vec![Letter::default()];
        while let Some(parent) = via[id as usize].flatten() {
            let node = self.nodes[parent as usize];
            if node.is_leaf() {
                trace.push(Letter::default());
            } else if node.high == id {
                trace.last_mut()?.set(node.level);
            }
            id = parent;
        }
        trace.reverse();
        Some(trace)
    }
}

/// Several automata in step, explored on demand and without their product.
pub(crate) struct Run<'a> {
    automata: Vec<&'a Automaton>,
    pub bdds: Bdds,
    rejecting: PairMap,
}

impl<'a> Run<'a> {
    pub fn new(automata: impl IntoIterator<Item = &'a Automaton>) -> Self {
        Run {
            automata: automata.into_iter().collect(),
            bdds: Bdds::default(),
            rejecting: PairMap::default(),
        }
    }

    pub fn start(&self) -> Vec<State> {
        vec![0; self.automata.len()]
    }

    pub fn step(&self, states: &[State], letter: &Letter) -> Vec<Leaf> {
        let each = self.automata.iter().zip(states);
        each.map(|(automaton, &state)| automaton.step(state, |level| letter.get(level))).collect()
    }

    /// The letters on which one of the automata rejects.
    pub fn rejects(&mut self, index: usize, state: State, budget: &mut Budget) -> Budgeted<Bdd> {
        let automaton = self.automata[index];
        let done = (&mut self.rejecting, index as u32);
        self.bdds.guard((&automaton.nodes, automaton.root(state)), done, budget, |leaf| {
            leaf.label == REJECT
        })
    }

    /// Takes the first of some letters. Gives it and its leaves, and removes from `letters` all
    /// that reach the same ones.
    pub fn take_move(
        &mut self,
        states: &[State],
        letters: &mut Bdd,
        budget: &mut Budget,
    ) -> Budgeted<Option<(Letter, Vec<Leaf>)>> {
        let Some(letter) = self.bdds.witness(*letters) else { return Ok(None) };
        let leaves = self.step(states, &letter);
        let mut guards = Vec::new();
        for ((automaton, &state), &wanted) in self.automata.iter().zip(states).zip(&leaves) {
            let diagram = (&automaton.nodes[..], automaton.root(state));
            guards.push(self.bdds.guard(
                diagram,
                (&mut PairMap::default(), 0),
                budget,
                |leaf| leaf == wanted,
            )?);
        }
        let alike = self.bdds.join(guards, true, budget)?;
        *letters = self.bdds.without(*letters, alike, budget)?;
        Ok(Some((letter, leaves)))
    }
}

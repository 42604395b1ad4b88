//! Deterministic Mealy machines over decision diagrams.

use timing_spec_model::collections::{Consume, HashSet, PushAll, Sort};
use timing_spec_model::id;

use super::forest::{Forest, Level, Node, NodeId};
use crate::budget::{Budget, Budgeted};

id! {
    /// An index into [`Automaton::roots`].
    pub(crate) struct State;
}

impl State {
    pub const START: State = State(0);
    /// No automaton has it.
    pub const NONE: State = State(u32::MAX);
}

/// What an automaton puts out in a cycle: a truth value, several as bits, or a number.
pub(crate) type Label = u32;

pub(crate) const REJECT: Label = 0;
pub(crate) const ACCEPT: Label = 1;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Leaf {
    pub next: State,
    pub label: Label,
}

/// Every node belongs to some state's diagram.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Automaton {
    pub nodes: Box<[Node]>,
    pub roots: Box<[NodeId]>,
}

impl Automaton {
    /// Puts out one label for ever.
    pub fn constant(label: Label) -> Automaton {
        let mut forest = Forest::default();
        let root = forest.leaf(State::START, label);
        forest.finish(vec![root])
    }

    pub fn states(&self) -> usize {
        self.roots.len()
    }

    pub fn each_state(&self) -> impl Iterator<Item = State> + use<> {
        State::below(self.states())
    }

    #[inline(always)]
    pub fn root(&self, state: State) -> NodeId {
        self.roots[state.index()]
    }

    pub fn leaves(&self) -> impl Iterator<Item = Leaf> {
        self.nodes.iter().filter_map(|node| node.leaf())
    }

    /// The levels that it reads, in order.
    pub fn levels(&self) -> Vec<Level> {
        let branches = self.nodes.iter().filter(|node| !node.is_leaf());
        let levels: HashSet<Level> = branches.map(|node| node.level).collect();
        let mut levels = levels.into_vec();
        levels.arrange();
        levels
    }

    /// Whether it ever puts out the label, given that every state is reachable.
    pub fn gives(&self, label: Label) -> bool {
        self.leaves().any(|leaf| leaf.label == label)
    }

    /// The label that a state repeats for ever without leaving, if there is one.
    #[inline(always)]
    pub fn sink(&self, state: State) -> Option<Label> {
        match self.nodes[self.roots[state.index()].index()].leaf() {
            Some(leaf) if leaf.next == state => Some(leaf.label),
            _ => None,
        }
    }

    #[cfg(test)]
    pub fn step(&self, state: State, value: impl Fn(Level) -> bool) -> Leaf {
        let mut node = self.nodes[self.root(state).index()];
        loop {
            match node.leaf() {
                Some(leaf) => return leaf,
                None if value(node.level) => node = self.nodes[node.high.index()],
                None => node = self.nodes[node.low.index()],
            }
        }
    }

    /// The start and the states that some trace leads to, some of them more than once.
    pub fn reachable(&self) -> Vec<State> {
        let (mut states, mut seen) = (vec![State::START], vec![false; self.nodes.len()]);
        let mut pending = vec![self.root(State::START)];
        while let Some(id) = pending.pop() {
            let node = self.nodes[id.index()];
            match node.leaf() {
                _ if std::mem::replace(&mut seen[id.index()], true) => {}
                Some(leaf) => {
                    states.push(leaf.next);
                    pending.push(self.root(leaf.next));
                }
                None => pending.push_all([node.high, node.low]),
            }
        }
        states
    }

    /// The same states, with the variable at `level` always at this value.
    pub fn given(&self, level: Level, value: bool, budget: &mut Budget) -> Budgeted<Automaton> {
        let mut forest = Forest::default();
        let ids = forest.import(&self.nodes, budget, |forest, node, _| {
            Ok(match node.leaf() {
                Some(leaf) => forest.leaf(leaf.next, leaf.label),
                None if node.level != level => forest.branch(node.level, node.low, node.high),
                None if value => node.high,
                None => node.low,
            })
        })?;
        Ok(forest.finish(self.roots.iter().map(|&root| ids[root.index()]).collect_vec()))
    }

    pub fn complement(&self) -> Automaton {
        let mut complement = self.clone();
        for node in complement.nodes.iter_mut().filter(|node| node.is_leaf()) {
            node.high.0 ^= ACCEPT;
        }
        complement
    }

    /// The minimal automaton with each leaf replaced. A new leaf may lead to the state numbered
    /// [`Automaton::states`], which is added and gives the label `sink` for ever.
    pub fn rewire(
        &self,
        sink: Label,
        budget: &mut Budget,
        replace: impl FnMut(Leaf) -> Leaf,
    ) -> Budgeted<Automaton> {
        let mut forest = Forest::default();
        let ids = forest.import_with(&self.nodes, budget, replace)?;
        let mut roots: Vec<NodeId> = self.roots.iter().map(|&root| ids[root.index()]).collect_vec();
        roots.push(forest.leaf(State::at(self.states()), sink));
        forest.finish(roots).minimize(budget)
    }

    /// The states of the minimal DFA that accepts where this minimal automaton does, and rejects
    /// the empty trace. A DFA keeps the last label in its state, so it has a state for each
    /// distinct leaf. Its start is one more, unless a leaf rejects and leads to the start.
    #[cfg(feature = "tools")]
    pub fn dfa_states(&self) -> usize {
        let start = Leaf { next: State::START, label: REJECT };
        self.leaves().filter(|&leaf| leaf != start).tally() + 1
    }
}

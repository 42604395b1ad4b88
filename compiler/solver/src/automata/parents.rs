//! An automaton's edges, backwards.

use timing_spec_model::collections::Consume;

use super::automaton::{Automaton, State};
use super::forest::NodeId;
use crate::budget::{Budget, Budgeted};

/// For each node the branches and states that point to it, and for each state the leaves that do.
/// Vertices are the nodes, and then the states.
pub(super) struct Parents {
    nodes: u32,
    starts: Box<[u32]>,
    parents: Box<[u32]>,
    /// The last round in which each node was collected.
    seen: Box<[u32]>,
    round: u32,
}

/// What depends on some states.
#[derive(Default)]
pub(super) struct Affected {
    /// Children first.
    pub nodes: Vec<NodeId>,
    /// Those whose root is among the nodes.
    pub states: Vec<State>,
}

impl Affected {
    pub fn all(automaton: &Automaton) -> Affected {
        let nodes = NodeId::below(automaton.nodes.len()).collect_vec();
        Affected { nodes, states: automaton.each_state().collect_vec() }
    }
}

impl Parents {
    pub fn new(automaton: &Automaton) -> Parents {
        let nodes = automaton.nodes.len() as u32;
        let mut starts = vec![0; nodes as usize + automaton.states() + 1].into_boxed_slice();
        edges(automaton, |child, _| starts[child as usize] += 1);
        for vertex in 1..starts.len() {
            starts[vertex] += starts[vertex - 1];
        }
        let mut parents = vec![0; starts[starts.len() - 1] as usize].into_boxed_slice();
        edges(automaton, |child, parent| {
            starts[child as usize] -= 1;
            parents[starts[child as usize] as usize] = parent;
        });
        Parents { nodes, starts, parents, seen: vec![0; nodes as usize].into(), round: 0 }
    }

    /// Collects the diagrams that have a leaf into one of `changed`.
    pub fn affected(
        &mut self,
        changed: &[State],
        into: &mut Affected,
        budget: &mut Budget,
    ) -> Budgeted<()> {
        self.round += 1;
        into.nodes.clear();
        into.states.clear();
        for &state in changed {
            self.collect(self.nodes + state.0, into);
        }
        let mut next = 0;
        while next < into.nodes.len() {
            self.collect(into.nodes[next].0, into);
            next += 1;
        }
        if into.nodes.len() < self.seen.len() / 16 {
            into.nodes.sort_unstable();
        } else {
            into.nodes.clear();
            let mut node = 0;
            while node < self.nodes {
                if self.seen[node as usize] == self.round {
                    into.nodes.push(NodeId(node));
                }
                node += 1;
            }
        }
        budget.spend(1 + into.nodes.len() / 2 + into.states.len() / 4)
    }

    #[inline(always)]
    fn collect(&mut self, vertex: u32, into: &mut Affected) {
        let (mut edge, end) = (self.starts[vertex as usize], self.starts[vertex as usize + 1]);
        while edge < end {
            let parent = self.parents[edge as usize];
            if parent >= self.nodes {
                into.states.push(State(parent - self.nodes));
            } else if self.seen[parent as usize] != self.round {
                self.seen[parent as usize] = self.round;
                into.nodes.push(NodeId(parent));
            }
            edge += 1;
        }
    }
}

fn edges(automaton: &Automaton, mut visit: impl FnMut(u32, u32)) {
    let nodes = automaton.nodes.len() as u32;
    for id in 0..nodes {
        let node = automaton.nodes[id as usize];
        if let Some(leaf) = node.leaf() {
            visit(nodes + leaf.next.0, id);
        } else {
            visit(node.low.0, id);
            visit(node.high.0, id);
        }
    }
    for state in 0..automaton.states() as u32 {
        visit(automaton.root(State(state)).0, nodes + state);
    }
}

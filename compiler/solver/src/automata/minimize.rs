//! Minimization by partition refinement.
//!
//! A state's signature is its diagram with each next state replaced by that state's block. When a
//! block splits, its largest part keeps the block's number, and only the diagrams that lead into
//! the other parts are signed again. So, as in Hopcroft's algorithm, a state changes its block at
//! most log n times.

use timing_spec_model::collections::Consume;

use super::automaton::{Automaton, Leaf, State};
use super::forest::{Forest, Node, NodeId};
use super::parents::{Affected, Parents};
use super::table::PairMap;
use crate::budget::{Budget, Budgeted};

struct Partition {
    /// The states, with each block's together.
    members: Box<[State]>,
    position: Box<[u32]>,
    block: Box<[u32]>,
    /// Each block's part of `members`.
    ranges: Vec<(u32, u32)>,
}

/// A state whose signature changed: its block, its new signature and itself.
type Signed = (u32, u32, State);

impl Partition {
    fn new(states: usize) -> Partition {
        let members: Box<[State]> = State::below(states).collect_vec().into();
        let (position, block) = ((0..states as u32).collect_vec().into(), vec![0; states].into());
        Partition { position, members, block, ranges: vec![(0, states as u32)] }
    }

    /// Splits a block by signature. `signed` has those of its members that were signed again,
    /// sorted. The others still share their old signature, and form one part.
    /// Adds the states that change their block to `moved`.
    fn split(&mut self, signed: &[Signed], moved: &mut Vec<State>) {
        let block = signed[0].0 as usize;
        let (start, end) = self.ranges[block];
        for (&(_, _, state), front) in signed.iter().zip(start..) {
            let (from, displaced) = (self.position[state.index()], self.members[front as usize]);
            (self.members[from as usize], self.position[displaced.index()]) = (displaced, from);
            (self.members[front as usize], self.position[state.index()]) = (state, front);
        }
        let mut largest = (start + signed.len() as u32, end);
        let mut front = start;
        for group in signed.chunk_by(|a, b| a.1 == b.1) {
            let mut part = (front, front + group.len() as u32);
            front = part.1;
            if part.1 - part.0 > largest.1 - largest.0 {
                std::mem::swap(&mut part, &mut largest);
            }
            if part.0 < part.1 {
                for &state in &self.members[part.0 as usize..part.1 as usize] {
                    self.block[state.index()] = self.ranges.len() as u32;
                    moved.push(state);
                }
                self.ranges.push(part);
            }
        }
        self.ranges[block] = largest;
    }
}

/// Gives equal signatures equal numbers. A diagram is signed again only if it leads into a block
/// that the last round made, so it cannot equal a signature of an earlier round. The table thus
/// needs to hold one round only, and is emptied by raising `expired`.
#[derive(Default)]
struct Signatures {
    slots: Box<[(Node, u32)]>,
    mask: usize,
    /// A slot with a number up to this one is free.
    expired: u32,
    last: u32,
}

impl Signatures {
    fn next_round(&mut self, nodes: usize) {
        let slots = (nodes + nodes / 2 + 1).next_power_of_two();
        if slots > self.slots.len() {
            self.slots = vec![(Node::of_leaf(State::START, 0), 0); slots].into();
        }
        (self.mask, self.expired) = (slots - 1, self.last);
    }

    #[inline(always)]
    fn number(&mut self, node: Node) -> u32 {
        let mut index = node.slot_hash() & self.mask;
        while self.slots[index].1 > self.expired {
            let (known, number) = self.slots[index];
            if known.is(node) {
                return number;
            }
            index = (index + 1) & self.mask;
        }
        self.last += 1;
        self.slots[index] = (node, self.last);
        self.last
    }
}

impl Automaton {
    /// The minimal automaton, in a canonical form: those that behave alike are equal. States are
    /// numbered breadth first.
    pub fn minimize(&self, budget: &mut Budget) -> Budgeted<Automaton> {
        let partition = self.refine(budget)?;
        let mut numbers = vec![State::NONE; partition.ranges.len()].into_boxed_slice();
        numbers[partition.block[State::START.index()] as usize] = State::START;
        let mut representatives = vec![State::START];
        let (mut forest, mut done, mut roots) = (Forest::default(), PairMap::default(), Vec::new());
        while let Some(&state) = representatives.get(roots.len()) {
            let mut renumber = |leaf: Leaf| {
                let number = &mut numbers[partition.block[leaf.next.index()] as usize];
                if *number == State::NONE {
                    *number = State::at(representatives.len());
                    representatives.push(leaf.next);
                }
                Leaf { next: *number, label: leaf.label }
            };
            roots.push(forest.copy(
                (&self.nodes, self.root(state)),
                (&mut done, 0),
                budget,
                &mut renumber,
            )?);
        }
        Ok(forest.finish(roots))
    }

    /// For each state a number, below the number of states, that it shares with those that behave alike.
    pub fn classes(&self, budget: &mut Budget) -> Budgeted<Box<[u32]>> {
        Ok(self.refine(budget)?.block)
    }

    fn refine(&self, budget: &mut Budget) -> Budgeted<Partition> {
        budget.spend(self.nodes.len())?;
        let mut partition = Partition::new(self.states());
        let mut parents = Parents::new(self);
        let mut affected = Affected::all(self);
        let mut signatures = Signatures::default();
        let mut signature = vec![0; self.nodes.len()].into_boxed_slice();
        let (mut signed, mut moved) = (Vec::new(), Vec::new());
        while !affected.states.is_empty() && partition.ranges.len() < self.states() {
            if signatures.last > u32::MAX / 2 {
                (signatures, affected) = (Signatures::default(), Affected::all(self));
            }
            signatures.next_round(affected.nodes.len());
            for &id in &affected.nodes {
                let node = self.nodes[id.index()];
                signature[id.index()] = if let Some(Leaf { next, label }) = node.leaf() {
                    signatures.number(Node::of_leaf(State(partition.block[next.index()]), label))
                } else {
                    let (low, high) = (signature[node.low.index()], signature[node.high.index()]);
                    if low == high {
                        low
                    } else {
                        signatures.number(Node {
                            level: node.level,
                            low: NodeId(low),
                            high: NodeId(high),
                        })
                    }
                };
            }
            signed.clear();
            for &state in &affected.states {
                let block = partition.block[state.index()];
                let (start, end) = partition.ranges[block as usize];
                if end - start > 1 {
                    signed.push((block, signature[self.root(state).index()], state));
                }
            }
            signed.sort_unstable_by_key(|&(block, signature, _)| {
                (block as u64) << 32 | signature as u64
            });
            moved.clear();
            for block in signed.chunk_by(|a, b| a.0 == b.0) {
                partition.split(block, &mut moved);
            }
            parents.affected(&moved, &mut affected, budget)?;
        }
        Ok(partition)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::automata::testing::{automaton, labels, random, traces};

    #[test]
    fn the_result_acts_the_same_and_no_two_of_its_states_do() {
        for seed in 0..60 {
            let given = random(seed);
            let minimal = given.minimize(&mut Budget::times(1)).unwrap();
            // Among five states, two that differ do so within four cycles.
            let acts =
                |own, state| Vec::from_iter(traces(4).map(|trace| labels(own, state, &trace)));
            let all = Vec::from_iter(minimal.each_state().map(|state| acts(&minimal, state)));
            assert_eq!(all[0], acts(&given, State::START), "seed {seed}");
            assert!((0..all.len()).all(|state| !all[..state].contains(&all[state])), "seed {seed}");
        }
    }

    #[test]
    fn automata_that_act_alike_become_equal() {
        // Both count the cycles in which level 0 is true, and tell each third.
        let counter = |states: u32, stride: u32| {
            let rule = |state: u32, letter: u32| {
                let next = (state + stride * (letter & 1)) % states;
                (next, u32::from(next.is_multiple_of(3)))
            };
            automaton(states, rule).minimize(&mut Budget::times(1)).unwrap()
        };
        assert_eq!(counter(12, 1).states(), 3);
        assert_eq!(counter(12, 1), counter(9, 2));
    }

    #[test]
    fn a_chain_that_splits_once_a_round_takes_no_square_of_steps() {
        let chain = automaton(2000, |state, _| ((state + 1).min(1999), u32::from(state == 1999)));
        assert_eq!(chain.minimize(&mut Budget::steps(100_000)).unwrap().states(), 2000);
    }
}

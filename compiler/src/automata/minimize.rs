//! Minimization by partition refinement.
//!
//! A state's signature is its diagram with each next state replaced by that state's block. When a
//! block splits, its largest part keeps the block's number, and only the diagrams that lead into
//! the other parts are signed again. So, as in Hopcroft's algorithm, a state changes its block at
//! most log n times.

use super::automaton::{Automaton, Leaf, State};
use super::forest::{Forest, Node};
use super::parents::{Affected, Parents};
use super::table::{PairMap, hash};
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
        let members: Box<[State]> = (0..states as State).collect();
        let block = vec![0; states].into();
        Partition { position: members.clone(), members, block, ranges: vec![(0, states as u32)] }
    }

    /// Splits a block. `signed` is sorted, and the members that it lacks all have one signature,
    /// which none in it has. Adds the states that change their block to `moved`.
    fn split(&mut self, signed: &[Signed], moved: &mut Vec<State>) {
        let block = signed[0].0 as usize;
        let (start, end) = self.ranges[block];
        for (&(_, _, state), front) in signed.iter().zip(start..) {
            let (from, displaced) = (self.position[state as usize], self.members[front as usize]);
            (self.members[from as usize], self.position[displaced as usize]) = (displaced, from);
            (self.members[front as usize], self.position[state as usize]) = (state, front);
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
                    self.block[state as usize] = self.ranges.len() as u32;
                    moved.push(state);
                }
                self.ranges.push(part);
            }
        }
        self.ranges[block] = largest;
    }
}

/// Numbers the diagrams of one round. Each leads into a block that is new in this round, and so
/// differs from all that were numbered before, which the table therefore forgets.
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
            self.slots = vec![(Node { level: 0, low: 0, high: 0 }, 0); slots].into();
        }
        (self.mask, self.expired) = (slots - 1, self.last);
    }

    #[inline(always)]
    fn number(&mut self, node: Node) -> u32 {
        let mut index = hash(node.low, node.high, node.level) & self.mask;
        while self.slots[index].1 > self.expired {
            let (known, number) = self.slots[index];
            if known.low == node.low && known.high == node.high && known.level == node.level {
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
        let mut numbers = vec![State::MAX; partition.ranges.len()].into_boxed_slice();
        numbers[partition.block[0] as usize] = 0;
        let mut representatives = vec![0];
        let (mut forest, mut done, mut roots) = (Forest::default(), PairMap::default(), Vec::new());
        while let Some(&state) = representatives.get(roots.len()) {
            let mut renumber = |leaf: Leaf| {
                let number = &mut numbers[partition.block[leaf.next as usize] as usize];
                if *number == State::MAX {
                    *number = representatives.len() as State;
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
                let node = self.nodes[id as usize];
                signature[id as usize] = if node.is_leaf() {
                    signatures.number(Node { low: partition.block[node.low as usize], ..node })
                } else {
                    let (low, high) = (signature[node.low as usize], signature[node.high as usize]);
                    if low == high {
                        low
                    } else {
                        signatures.number(Node { level: node.level, low, high })
                    }
                };
            }
            signed.clear();
            for &state in &affected.states {
                let block = partition.block[state as usize];
                let (start, end) = partition.ranges[block as usize];
                if end - start > 1 {
                    signed.push((block, signature[self.root(state) as usize], state));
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

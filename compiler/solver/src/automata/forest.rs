//! Shared, reduced, ordered decision diagrams with numbers at their leaves.

use super::automaton::{Automaton, Leaf};
use super::table::{PairMap, hash};
use crate::budget::{Budget, Budgeted};

/// The place of a variable in the [`Order`](super::Order). Lower levels are nearer the root.
pub(crate) type Level = u32;

/// An index into a list of nodes. It is a bare number because the inner loops run unoptimized.
pub(crate) type NodeId = u32;

/// The level of leaves, below every variable.
const LEAF: Level = Level::MAX;
const NONE: NodeId = NodeId::MAX;

/// A branch, or a leaf that keeps its two numbers in `low` and `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub level: Level,
    pub low: NodeId,
    pub high: NodeId,
}

impl Node {
    #[inline(always)]
    pub fn is_leaf(self) -> bool {
        self.level == LEAF
    }

    #[inline(always)]
    pub fn leaf(self) -> Option<Leaf> {
        if self.level == LEAF { Some(Leaf { next: self.low, label: self.high }) } else { None }
    }

    /// Where the node `id` goes for each value of the variable at `level`, which is not below it.
    #[inline(always)]
    pub fn split(self, id: NodeId, level: Level) -> (NodeId, NodeId) {
        if self.level == level { (self.low, self.high) } else { (id, id) }
    }
}

/// An entry of the hash table. With the hash at hand, a search need not fetch the nodes it passes.
#[derive(Clone, Copy)]
struct Slot {
    hash: u32,
    id: NodeId,
}

const FREE: Slot = Slot { hash: 0, id: NONE };

/// Nodes under construction. Children come before their parents, and equal diagrams that were made
/// here are one node.
#[derive(Clone)]
pub(crate) struct Forest {
    /// Only the first `len` are in use. A slice is indexed without a call, unlike a vector.
    nodes: Box<[Node]>,
    len: usize,
    /// For each node, the first branch that was made with it as the newer of its two children.
    /// A branch is looked for here before the hash table. Most nodes have only one such parent,
    /// and are new enough to be in the processor's cache, which the table is not.
    first_parent: Box<[NodeId]>,
    /// Open addressing over the other nodes that were made here: a power of two, at most two thirds full.
    slots: Box<[Slot]>,
    mask: usize,
    made: usize,
}

impl Default for Forest {
    fn default() -> Self {
        Forest {
            nodes: Box::default(),
            len: 0,
            first_parent: Box::default(),
            slots: vec![FREE; 32].into(),
            mask: 31,
            made: 0,
        }
    }
}

impl Forest {
    #[inline(always)]
    pub fn node(&self, id: NodeId) -> Node {
        self.nodes[id as usize]
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes[..self.len]
    }

    #[inline(always)]
    pub fn leaf(&mut self, next: u32, label: u32) -> NodeId {
        self.intern(Node { level: LEAF, low: next, high: label })
    }

    /// `level` must be above both children.
    #[inline]
    pub fn branch(&mut self, level: Level, low: NodeId, high: NodeId) -> NodeId {
        if low == high {
            return low;
        }
        let later = if low > high { low } else { high } as usize;
        let first = self.first_parent[later];
        if first == NONE {
            self.first_parent[later] = self.len as NodeId;
            return self.push(Node { level, low, high });
        }
        let known = &self.nodes[first as usize];
        if known.low == low && known.high == high && known.level == level {
            first
        } else {
            self.intern(Node { level, low, high })
        }
    }

    fn intern(&mut self, node: Node) -> NodeId {
        let hash = hash(node.low, node.high, node.level);
        let mut index = hash & self.mask;
        loop {
            let slot = self.slots[index];
            if slot.id == NONE {
                break;
            }
            if slot.hash == hash as u32 {
                let known = &self.nodes[slot.id as usize];
                if known.low == node.low && known.high == node.high && known.level == node.level {
                    return slot.id;
                }
            }
            index = (index + 1) & self.mask;
        }
        let id = self.push(node);
        self.slots[index] = Slot { hash: hash as u32, id };
        self.made += 1;
        if self.made * 3 > self.mask * 2 {
            self.rehash();
        }
        id
    }

    #[inline(always)]
    fn push(&mut self, node: Node) -> NodeId {
        if self.len == self.nodes.len() {
            extend(&mut self.nodes, node);
            extend(&mut self.first_parent, NONE);
        }
        self.nodes[self.len] = node;
        self.len += 1;
        self.len as NodeId - 1
    }

    fn rehash(&mut self) {
        self.mask = self.mask * 2 + 1;
        let old = std::mem::replace(&mut self.slots, vec![FREE; self.mask + 1].into());
        for &slot in &old {
            if slot.id != NONE {
                let mut index = slot.hash as usize & self.mask;
                while self.slots[index].id != NONE {
                    index = (index + 1) & self.mask;
                }
                self.slots[index] = slot;
            }
        }
    }

    /// Adds nodes to serve as operands, and gives the number to add to their ids. They are not
    /// shared with the nodes made here, so no result may contain them.
    pub fn adopt(&mut self, nodes: &[Node], budget: &mut Budget) -> Budgeted<NodeId> {
        budget.spend(nodes.len() / 16)?;
        let offset = self.len as NodeId;
        for &node in nodes {
            let shift = if node.is_leaf() { 0 } else { offset };
            self.push(Node { level: node.level, low: node.low + shift, high: node.high + shift });
        }
        Ok(offset)
    }

    /// Rebuilds all of `nodes` here, children first, and gives the new id of each. `rebuild` is
    /// given a leaf as it is, and a branch with its children already rebuilt.
    pub fn import(
        &mut self,
        nodes: &[Node],
        budget: &mut Budget,
        mut rebuild: impl FnMut(&mut Forest, Node, &mut Budget) -> Budgeted<NodeId>,
    ) -> Budgeted<Box<[NodeId]>> {
        budget.spend(nodes.len())?;
        let mut ids = vec![0; nodes.len()].into_boxed_slice();
        for index in 0..nodes.len() {
            let mut node = nodes[index];
            if !node.is_leaf() {
                (node.low, node.high) = (ids[node.low as usize], ids[node.high as usize]);
            }
            ids[index] = rebuild(self, node, budget)?;
        }
        Ok(ids)
    }

    /// Rebuilds all of `nodes` here with other leaves, and gives the new id of each.
    pub fn import_with(
        &mut self,
        nodes: &[Node],
        budget: &mut Budget,
        mut replace: impl FnMut(Leaf) -> Leaf,
    ) -> Budgeted<Box<[NodeId]>> {
        self.import(nodes, budget, |forest, node, _| {
            Ok(match node.leaf().map(&mut replace) {
                Some(leaf) => forest.leaf(leaf.next, leaf.label),
                None => forest.branch(node.level, node.low, node.high),
            })
        })
    }

    /// Rebuilds one diagram of `nodes` here with other leaves, which it meets from left to right.
    /// `done` must only ever have served the same `nodes` and replacement under this `tag`.
    pub fn copy(
        &mut self,
        (nodes, root): (&[Node], NodeId),
        (done, tag): (&mut PairMap, u32),
        budget: &mut Budget,
        replace: &mut impl FnMut(Leaf) -> Leaf,
    ) -> Budgeted<NodeId> {
        if let Some(id) = done.get(root, tag) {
            return Ok(id);
        }
        budget.grow(done.len())?;
        let node = nodes[root as usize];
        let id = if let Some(leaf) = node.leaf() {
            let leaf = replace(leaf);
            self.leaf(leaf.next, leaf.label)
        } else {
            let low = self.copy((nodes, node.low), (done, tag), budget, replace)?;
            let high = self.copy((nodes, node.high), (done, tag), budget, replace)?;
            self.branch(node.level, low, high)
        };
        done.insert(root, tag, id);
        Ok(id)
    }

    /// Combines two diagrams. `rule` is asked once for each pair in which one is a leaf, and must
    /// answer if both are. `done` must only ever have served the same rule.
    pub fn apply(
        &mut self,
        (x, y): (NodeId, NodeId),
        done: &mut PairMap,
        budget: &mut Budget,
        rule: &mut impl FnMut(&mut Forest, NodeId, NodeId, &mut Budget) -> Budgeted<Option<NodeId>>,
    ) -> Budgeted<NodeId> {
        if let Some(id) = done.get(x, y) {
            return Ok(id);
        }
        budget.grow(done.len())?;
        let (a, b) = (self.node(x), self.node(y));
        let settled = if a.is_leaf() || b.is_leaf() { rule(self, x, y, budget)? } else { None };
        let id = if let Some(id) = settled {
            id
        } else {
            let level = if a.level < b.level { a.level } else { b.level };
            let ((x0, x1), (y0, y1)) = (a.split(x, level), b.split(y, level));
            let low = self.apply((x0, y0), done, budget, rule)?;
            let high = self.apply((x1, y1), done, budget, rule)?;
            self.branch(level, low, high)
        };
        done.insert(x, y, id);
        Ok(id)
    }

    /// The automaton with these roots, without the nodes that they do not reach.
    pub fn finish(self, mut roots: Vec<NodeId>) -> Automaton {
        let mut ids = vec![NONE; self.len].into_boxed_slice();
        for &root in &roots {
            ids[root as usize] = 0;
        }
        for index in (0..self.len).rev() {
            let node = self.nodes[index];
            if ids[index] != NONE && !node.is_leaf() {
                (ids[node.low as usize], ids[node.high as usize]) = (0, 0);
            }
        }
        let (mut nodes, mut kept) = (self.nodes, 0);
        for index in 0..self.len {
            let mut node = nodes[index];
            if ids[index] != NONE {
                if !node.is_leaf() {
                    (node.low, node.high) = (ids[node.low as usize], ids[node.high as usize]);
                }
                (nodes[kept], ids[index]) = (node, kept as NodeId);
                kept += 1;
            }
        }
        for root in &mut roots {
            *root = ids[*root as usize];
        }
        let mut nodes = nodes.into_vec();
        nodes.truncate(kept);
        Automaton { nodes: nodes.into(), roots: roots.into() }
    }
}

fn extend<T: Copy>(slice: &mut Box<[T]>, filler: T) {
    let mut items = std::mem::take(slice).into_vec();
    let more = items.len() / 2 + 32;
    items.reserve_exact(more);
    items.resize(items.len() + more, filler);
    *slice = items.into();
}

/// The pairs of leaves that some letter reaches from two nodes.
pub(crate) fn overlap(
    nodes: &[Node],
    a: NodeId,
    b: NodeId,
    budget: &mut Budget,
) -> Budgeted<Vec<(Leaf, Leaf)>> {
    let (mut pending, mut seen, mut pairs) = (vec![(a, b)], PairMap::default(), Vec::new());
    budget.spend(2)?;
    while let Some((x, y)) = pending.pop() {
        if seen.get(x, y).is_some() {
            continue;
        }
        budget.grow(seen.len())?;
        seen.insert(x, y, 0);
        let (a, b) = (nodes[x as usize], nodes[y as usize]);
        if let (Some(a), Some(b)) = (a.leaf(), b.leaf()) {
            pairs.push((a, b));
        } else {
            let level = a.level.min(b.level);
            let ((x0, x1), (y0, y1)) = (a.split(x, level), b.split(y, level));
            pending.extend([(x1, y1), (x0, y0)]);
        }
    }
    Ok(pairs)
}

//! Shared, reduced, ordered decision diagrams with numbers at their leaves.

use timing_spec_model::collections::PushAll;
use timing_spec_model::id;

use super::automaton::{Automaton, Label, Leaf, State};
use super::table::{PairMap, hash};
use crate::budget::{Budget, Budgeted};

id! {
    /// The place of a variable in the [`Order`](super::Order). Lower levels are nearer the root.
    pub(crate) struct Level;
}

id! {
    /// An index into a list of nodes.
    pub(crate) struct NodeId;
}

impl Level {
    /// That of leaves, below every variable.
    pub const LEAF: Level = Level(u32::MAX);
}

const NONE: NodeId = NodeId(u32::MAX);

/// A branch, or a leaf that keeps its state and its label in `low` and `high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Node {
    pub level: Level,
    pub low: NodeId,
    pub high: NodeId,
}

impl Node {
    #[inline(always)]
    pub(super) fn of_leaf(next: State, label: Label) -> Node {
        Node { level: Level::LEAF, low: NodeId(next.0), high: NodeId(label) }
    }

    #[inline(always)]
    pub(super) fn slot_hash(self) -> usize {
        hash(self.low.0, self.high.0, self.level.0)
    }

    /// `==`, written out since the derived one is a call in an unoptimized build.
    #[inline(always)]
    pub(super) fn is(&self, other: Node) -> bool {
        self.low.0 == other.low.0 && self.high.0 == other.high.0 && self.level.0 == other.level.0
    }

    #[inline(always)]
    pub fn is_leaf(self) -> bool {
        self.level.0 == Level::LEAF.0
    }

    #[inline(always)]
    pub fn leaf(self) -> Option<Leaf> {
        if self.is_leaf() {
            Some(Leaf { next: State(self.low.0), label: self.high.0 })
        } else {
            None
        }
    }

    /// Where the node `id` goes for each value of the variable at `level`, which is not below it.
    #[inline(always)]
    pub fn split(self, id: NodeId, level: Level) -> (NodeId, NodeId) {
        if self.level == level { (self.low, self.high) } else { (id, id) }
    }
}

/// Where [`Forest::adopt`] put a list of nodes.
#[derive(Clone, Copy)]
pub(crate) struct Adopted {
    offset: u32,
}

impl Adopted {
    /// The id in the forest of a node of that list.
    #[inline(always)]
    pub fn id(self, own: NodeId) -> NodeId {
        NodeId(own.0 + self.offset)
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
        self.nodes[id.index()]
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes[..self.len]
    }

    #[inline(always)]
    pub fn leaf(&mut self, next: State, label: Label) -> NodeId {
        self.intern(Node::of_leaf(next, label))
    }

    /// `level` must be above both children.
    #[inline]
    pub fn branch(&mut self, level: Level, low: NodeId, high: NodeId) -> NodeId {
        if low == high {
            return low;
        }
        let later = if low > high { low.index() } else { high.index() };
        let first = self.first_parent[later];
        if first == NONE {
            self.first_parent[later] = NodeId::at(self.len);
            return self.push(Node { level, low, high });
        }
        let node = Node { level, low, high };
        if self.nodes[first.index()].is(node) { first } else { self.intern(node) }
    }

    fn intern(&mut self, node: Node) -> NodeId {
        let hash = node.slot_hash();
        let mut index = hash & self.mask;
        loop {
            let slot = self.slots[index];
            if slot.id == NONE {
                break;
            }
            if slot.hash == hash as u32 && self.nodes[slot.id.index()].is(node) {
                return slot.id;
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
        NodeId::at(self.len - 1)
    }

    fn rehash(&mut self) {
        self.mask = self.mask * 2 + 1;
        let old = std::mem::replace(&mut self.slots, vec![FREE; self.mask + 1].into());
        for &slot in &old {
            if slot.id.0 != NONE.0 {
                let mut index = slot.hash as usize & self.mask;
                while self.slots[index].id.0 != NONE.0 {
                    index = (index + 1) & self.mask;
                }
                self.slots[index] = slot;
            }
        }
    }

    /// Adds nodes to serve as operands, and tells where they now are. They are not
    /// shared with the nodes made here, so no result may contain them.
    pub fn adopt(&mut self, nodes: &[Node], budget: &mut Budget) -> Budgeted<Adopted> {
        budget.spend(nodes.len() / 16)?;
        let adopted = Adopted { offset: self.len as u32 };
        for &node in nodes {
            self.push(if node.is_leaf() {
                node
            } else {
                Node { level: node.level, low: adopted.id(node.low), high: adopted.id(node.high) }
            });
        }
        Ok(adopted)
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
        let mut ids = vec![NONE; nodes.len()].into_boxed_slice();
        for index in 0..nodes.len() {
            let mut node = nodes[index];
            if !node.is_leaf() {
                (node.low, node.high) = (ids[node.low.index()], ids[node.high.index()]);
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
        if let Some(id) = done.get(root.0, tag) {
            return Ok(NodeId(id));
        }
        budget.grow(done.len())?;
        let node = nodes[root.index()];
        let id = if let Some(leaf) = node.leaf() {
            let leaf = replace(leaf);
            self.leaf(leaf.next, leaf.label)
        } else {
            let low = self.copy((nodes, node.low), (done, tag), budget, replace)?;
            let high = self.copy((nodes, node.high), (done, tag), budget, replace)?;
            self.branch(node.level, low, high)
        };
        done.insert(root.0, tag, id.0);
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
        if let Some(id) = done.get(x.0, y.0) {
            return Ok(NodeId(id));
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
        done.insert(x.0, y.0, id.0);
        Ok(id)
    }

    /// The automaton with these roots, without the nodes that they do not reach.
    pub fn finish(self, mut roots: Vec<NodeId>) -> Automaton {
        const REACHED: NodeId = NodeId(0);
        let mut ids = vec![NONE; self.len].into_boxed_slice();
        for &root in &roots {
            ids[root.index()] = REACHED;
        }
        for index in (0..self.len).rev() {
            let node = self.nodes[index];
            if ids[index].0 != NONE.0 && !node.is_leaf() {
                (ids[node.low.index()], ids[node.high.index()]) = (REACHED, REACHED);
            }
        }
        let (mut nodes, mut kept) = (self.nodes, 0);
        for index in 0..self.len {
            let mut node = nodes[index];
            if ids[index].0 != NONE.0 {
                if !node.is_leaf() {
                    (node.low, node.high) = (ids[node.low.index()], ids[node.high.index()]);
                }
                (nodes[kept], ids[index]) = (node, NodeId::at(kept));
                kept += 1;
            }
        }
        for root in &mut roots {
            *root = ids[root.index()];
        }
        let mut nodes = nodes.into_vec();
        nodes.truncate(kept);
        debug_assert!(is_ordered(&nodes), "a branch is above both its children");
        Automaton { nodes: nodes.into(), roots: roots.into() }
    }
}

fn is_ordered(nodes: &[Node]) -> bool {
    let is_below = |level: Level, child: NodeId| level < nodes[child.index()].level;
    nodes.iter().all(|node| {
        node.is_leaf() || is_below(node.level, node.low) && is_below(node.level, node.high)
    })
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
        if seen.get(x.0, y.0).is_some() {
            continue;
        }
        budget.grow(seen.len())?;
        seen.insert(x.0, y.0, 0);
        let (a, b) = (nodes[x.index()], nodes[y.index()]);
        if let (Some(a), Some(b)) = (a.leaf(), b.leaf()) {
            pairs.push((a, b));
        } else {
            let level = a.level.min(b.level);
            let ((x0, x1), (y0, y1)) = (a.split(x, level), b.split(y, level));
            pending.push_all([(x1, y1), (x0, y0)]);
        }
    }
    Ok(pairs)
}

//! Two operations on decision diagrams that only this folder needs.

use timing_spec_model::collections::{Consume, HashMap, HashSet};

use crate::automata::{Automaton, Forest, Leaf, Level, NodeId};
use crate::budget::{Budget, Budgeted};

/// Rebuilds diagrams with their variables in another order.
#[derive(Default)]
pub(super) struct Sorter {
    pub forest: Forest,
    done: HashMap<(Level, NodeId, NodeId), NodeId>,
}

impl Sorter {
    /// The roots of the automaton, with each level moved and each leaf replaced by a diagram.
    pub fn import(
        &mut self,
        automaton: &Automaton,
        budget: &mut Budget,
        new_level: impl Fn(Level) -> Level,
        mut new_leaf: impl FnMut(&mut Forest, Leaf) -> NodeId,
    ) -> Budgeted<Vec<NodeId>> {
        budget.spend(automaton.nodes.len())?;
        let mut ids: Vec<NodeId> = Vec::with_capacity(automaton.nodes.len());
        for node in &automaton.nodes {
            ids.push(match node.leaf() {
                Some(leaf) => new_leaf(&mut self.forest, leaf),
                None => {
                    let (low, high) = (ids[node.low.index()], ids[node.high.index()]);
                    self.branch(new_level(node.level), low, high, budget)?
                }
            });
        }
        Ok(automaton.roots.iter().map(|&root| ids[root.index()]).collect_vec())
    }

    /// As [`Forest::branch`], but the children may test variables above `level`.
    fn branch(
        &mut self,
        level: Level,
        low: NodeId,
        high: NodeId,
        budget: &mut Budget,
    ) -> Budgeted<NodeId> {
        let (a, b) = (self.forest.node(low), self.forest.node(high));
        let top = a.level.min(b.level);
        debug_assert_ne!(level, top, "two variables do not share a level");
        if level < top || low == high {
            return Ok(self.forest.branch(level, low, high));
        }
        if let Some(&known) = self.done.get(&(level, low, high)) {
            return Ok(known);
        }
        budget.grow(self.done.len())?;
        let ((low0, low1), (high0, high1)) = (a.split(low, top), b.split(high, top));
        let without = self.branch(level, low0, high0, budget)?;
        let with = self.branch(level, low1, high1, budget)?;
        let id = self.forest.branch(top, without, with);
        self.done.insert((level, low, high), id);
        Ok(id)
    }
}

/// The nodes from `floor` down that some diagrams reach on one and the same letter, for each
/// letter. `given` may fix the variable at a level for the diagram with some index alone.
pub(super) fn outcomes(
    automata: &[&Automaton],
    roots: Vec<NodeId>,
    floor: Level,
    given: &dyn Fn(usize, Level) -> Option<bool>,
    budget: &mut Budget,
) -> Budgeted<Vec<Vec<NodeId>>> {
    let (mut pending, mut seen, mut found) = (vec![roots], HashSet::default(), Vec::new());
    while let Some(ids) = pending.pop() {
        budget.spend(1 + ids.len())?;
        let node = |index: usize| automata[index].nodes[ids[index].index()];
        let mut level = floor;
        for index in 0..ids.len() {
            level = level.min(node(index).level);
        }
        if level == floor {
            found.push(ids);
            continue;
        }
        for value in [true, false] {
            let mut children = ids.clone();
            for (index, child) in children.iter_mut().enumerate() {
                let (low, high) = node(index).split(*child, level);
                *child = if given(index, level).unwrap_or(value) { high } else { low };
            }
            if seen.insert(children.clone()) {
                pending.push(children);
            }
        }
    }
    Ok(found)
}

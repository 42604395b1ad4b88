//! A control and its counters, as one table.

use super::{Control, Fed, Reading, SHIFT, Supported, Unsupported, feed};
use crate::automata::{ACCEPT, Automaton, Forest, Leaf, Numbering, PairMap};
use crate::budget::Budget;

/// What a value of the counter costs in the table and its minimization, at least.
const STEPS_PER_VALUE: u64 = 32;

impl Control {
    /// The minimal automaton with the same flag, if the control has at most one register, and that
    /// is a counter. It takes linear time, where the subset construction may take quadratic time.
    /// The levels stay shifted.
    pub fn unroll(&self, budget: &mut Budget) -> Supported<Automaton> {
        let (counter, limit) = match self.registers()[..] {
            [] => (0, 0),
            [(register, limit)] if self.kind(register) == Fed::Counter => (register, limit),
            _ => return Err(Unsupported),
        };
        if u64::from(limit) * STEPS_PER_VALUE > budget.left() {
            return Err(Unsupported);
        }
        let (mut forest, mut done, mut roots) = (Forest::default(), PairMap::default(), Vec::new());
        let mut states = Numbering::default();
        states.number((0, 0));
        let nodes = &self.automaton.nodes;
        while let Some(&(state, value)) = states.list.get(roots.len()) {
            let mut id = self.automaton.root(state);
            while let node = nodes[id as usize]
                && node.level < SHIFT
                && let Reading::Register { at_least, .. } = self.reading(node.level)
            {
                id = if value >= at_least { node.high } else { node.low };
            }
            roots.push(forest.copy(
                (nodes, id),
                (&mut done, value),
                budget,
                &mut |Leaf { next, label }| {
                    let value = if label & feed(counter) == 0 { limit.min(value + 1) } else { 0 };
                    Leaf { next: states.number((next, value)), label: label & ACCEPT }
                },
            )?);
        }
        Ok(forest.finish(roots).minimize(budget)?)
    }
}

//! A control and its counters, as one table.
//!
//! That takes time in proportion to the table. The subset construction, whose subsets grow with the
//! bound, may take its square or more.

use super::control::COUNTERS;
use super::{
    Control, Fed, Flag, LONG_BOUND, REGISTER_STEPS, Reading, SHIFT, SHORTEST_BOUND,
    SMALL_TABLE_STEPS, Supported, Unsupported, feed,
};
use crate::automata::{ACCEPT, Automaton, Builder, Built, Forest, Leaf, Numbering, PairMap};
use crate::budget::Budget;
use crate::lower::FormulaId;

/// What a value of a counter costs in the table and its minimization, at least.
const STEPS_PER_VALUE: u64 = 32;

/// What [`Builder::broken`] gives, by way of counters where that is quicker.
pub(crate) fn broken(formula: FormulaId, builder: &mut Builder, budget: &mut Budget) -> Built {
    if !matches!(builder.known_states(formula), Ok(Some(_)))
        && let Ok(table) = shortcut(formula, Flag::Broken, builder, budget)
    {
        builder.learn_broken(formula, table);
    }
    builder.broken(formula, budget)
}

/// What [`Builder::closed`] gives, likewise.
pub(crate) fn closed(formula: FormulaId, builder: &mut Builder, budget: &mut Budget) -> Built {
    if !matches!(builder.built(formula), Ok(Some(_)))
        && let Ok(table) = shortcut(formula, Flag::Holds, builder, budget)
    {
        builder.learn_closed(formula, table);
    }
    builder.closed(formula, budget)
}

/// Gives up if the direct way is cheap. It leaves half of the budget for that way.
fn shortcut(
    formula: FormulaId,
    flag: Flag,
    builder: &mut Builder,
    budget: &mut Budget,
) -> Supported<Automaton> {
    let longest = builder.terms.largest_length(formula);
    if !(SHORTEST_BOUND..budget.left() / STEPS_PER_VALUE).contains(&longest) {
        return Err(Unsupported);
    }
    let may_be_cheap = longest < LONG_BOUND && builder.built(formula).is_ok();
    if may_be_cheap && budget.within(SMALL_TABLE_STEPS, |b| builder.closed(formula, b)).is_ok() {
        return Err(Unsupported);
    }
    budget.within(budget.left() / 2, |budget| {
        Control::best(formula, flag, REGISTER_STEPS, builder, budget)?.unroll(builder, budget)
    })
}

impl Control {
    /// The minimal automaton with the same flag, if the control reads only signals and counters.
    pub fn unroll(&self, builder: &Builder, budget: &mut Budget) -> Supported<Automaton> {
        let is_plain = |level| match self.reading(level) {
            Reading::Variable(level) => builder.is_signal(level),
            Reading::Register { register, at_least } => {
                self.kind(register) == Fed::Counter
                    && u64::from(at_least) * STEPS_PER_VALUE <= budget.left()
            }
        };
        if !self.automaton.levels().into_iter().all(is_plain) {
            return Err(Unsupported);
        }
        let counters = self.registers();
        let (mut forest, mut done, mut roots) = (Forest::default(), PairMap::default(), Vec::new());
        let mut states = Numbering::default();
        states.number((0, [0; COUNTERS]));
        let nodes = &self.automaton.nodes;
        while let Some(&(state, values)) = states.list.get(roots.len()) {
            let mut id = self.automaton.root(state);
            while let node = nodes[id as usize]
                && node.level < SHIFT
                && let Reading::Register { register, at_least } = self.reading(node.level)
            {
                id = if values[register] >= at_least { node.high } else { node.low };
            }
            let mut advance = |Leaf { next, label }| {
                let mut after = [0; COUNTERS];
                for &(counter, limit) in counters.iter().filter(|&&(c, _)| label & feed(c) == 0) {
                    after[counter] = limit.min(values[counter] + 1);
                }
                Leaf { next: states.number((next, after)), label: label & ACCEPT }
            };
            budget.spend(counters.len())?;
            let tag = roots.len() as u32;
            roots.push(forest.copy((nodes, id), (&mut done, tag), budget, &mut advance)?);
        }
        let mut table = forest.finish(roots);
        table.nodes.iter_mut().filter(|node| !node.is_leaf()).for_each(|node| node.level -= SHIFT);
        Ok(table.minimize(budget)?)
    }
}

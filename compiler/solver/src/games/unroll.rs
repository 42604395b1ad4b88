//! A formula's minimal table, which is often quickest to find by way of its counters.
//!
//! Unrolling takes time in proportion to the table. The subset construction, whose subsets grow
//! with the bound, may take its square or more.

use std::rc::Rc;

use timing_spec_model::collections::Consume;
use timing_spec_model::qddc::FormulaId;

use super::layout::{Clocks, Detail};
use super::{Arena, Folding, Root, Slot};
use crate::automata::{Automaton, Leaf};
use crate::budget::{Budget, Exhausted};
use crate::counters::{Flag, LONG_BOUND, SHORTEST_BOUND, SMALL_TABLE_STEPS};
use crate::encoding::{Encoder, Encoding, Refused};

/// What a value of a counter costs in the table and its minimization, at least.
const STEPS_PER_VALUE: u64 = 32;

/// The minimal automaton over the signals that accepts where the formula holds, or from where a
/// statement of it is broken.
pub(crate) fn table(
    encoder: &mut Encoder<'_>,
    formula: FormulaId,
    flag: Flag,
    budget: &mut Budget,
) -> Result<Rc<Automaton>, Refused> {
    if let Some(known) = encoder.tables.get(&(formula, flag)) {
        return Ok(Rc::clone(known));
    }
    let longest = encoder.builder.terms.largest_length(formula);
    let table = if encoder.reads_derived(formula) {
        unrolled(encoder, formula, flag, budget)?
    } else if longest < SHORTEST_BOUND {
        encoder.by_subsets(formula, flag, budget)?
    } else {
        let steps = if longest < LONG_BOUND { SMALL_TABLE_STEPS } else { 0 };
        let quick = budget.within(steps, |budget| encoder.by_subsets(formula, flag, budget));
        let half = budget.left() / 2;
        quick
            .or_else(|_| budget.within(half, |budget| unrolled(encoder, formula, flag, budget)))
            .or_else(|_| encoder.by_subsets(formula, flag, budget))?
    };
    encoder.tables.insert((formula, flag), Rc::clone(&table));
    Ok(table)
}

fn unrolled(
    encoder: &mut Encoder<'_>,
    formula: FormulaId,
    flag: Flag,
    budget: &mut Budget,
) -> Result<Rc<Automaton>, Refused> {
    if encoder.builder.terms.largest_length(formula) > budget.left() / STEPS_PER_VALUE {
        return Err(Exhausted.into());
    }
    let root = if flag == Flag::Broken { Root::Fails(formula) } else { Root::Holds(formula) };
    let counting =
        if encoder.encoding == Encoding::Table { Encoding::Smallest } else { encoder.encoding };
    let chosen = std::mem::replace(&mut encoder.encoding, counting);
    // Subsets are the quicker way through a line, but know nothing of derived variables.
    let detail = if encoder.reads_derived(formula) { Detail::Contents } else { Detail::Opaque };
    let built = Arena::new(&[(root, "")], (detail, Clocks::Beside), encoder, budget);
    encoder.encoding = chosen;
    let (mut arena, results) = built?;
    let cone = arena.cone(&results, budget)?;
    let (latches, clocks) = (&arena.latches_in(&cone), &arena.clocks_in(&cone));
    let longest = clocks.iter().map(|&clock| arena.counter(clock).limit).greatest().unwrap_or(0);
    if !arena.lines.is_empty() || u64::from(longest) > budget.left() / STEPS_PER_VALUE {
        return Err(Exhausted.into());
    }
    let broken = (flag == Flag::Broken).then_some(&[true][..]);
    let folded = arena.fold(Folding { latches, clocks, results: &results, broken }, budget)?;

    // Signals have the same order in both kinds of diagram.
    let mut table = folded.automaton;
    for node in table.nodes.iter_mut().filter(|node| !node.is_leaf()) {
        let Slot::Signal(var) = arena.slot(folded.atoms[node.level.index()].place()) else {
            unreachable!("all memory is folded");
        };
        node.level = encoder.builder.order.level(var);
    }
    let flagged = |leaf: Leaf| {
        let flag = folded.labels[leaf.label as usize][0] != broken.is_some();
        Leaf { label: flag.into(), ..leaf }
    };
    let holds = table.rewire(0, budget, flagged)?;
    Ok(if flag == Flag::Broken { holds.broken(budget)? } else { holds }.into())
}

//! The size of each statement's minimal DFA, which `check` reports and no machine needs.

use std::rc::Rc;

use timing_spec_model::collections::Consume;
use timing_spec_model::machine::Memory;
use timing_spec_model::qddc::FormulaId;

use super::layout::{Clocks, Detail};
use super::{Arena, Root, table};
use crate::automata::Automaton;
use crate::budget::Budget;
use crate::counters::{Flag, LONG_BOUND, SMALL_TABLE_STEPS};
use crate::encoding::Encoder;

/// What may be spent on the size of a DFA that is needed for nothing else, and on all such.
const COUNTING_STEPS: (u64, u64) = (8_000_000, 16_000_000);
/// No DFA is counted for a formula whose counters take more values together.
const COUNTABLE: f64 = 1e9;

/// For each statement, the states of its DFA, unless that is too large.
pub(crate) fn dfa_states(encoder: &mut Encoder<'_>, budget: &mut Budget) -> Vec<Option<usize>> {
    let (each, all) = (budget.scaled(COUNTING_STEPS.0), budget.scaled(COUNTING_STEPS.1));
    let formulas = encoder.spec.claims.iter().map(|claim| claim.formula);
    budget.within(all, |budget| {
        let count = |formula: FormulaId| {
            let table = budget.within(each, |budget| countable(encoder, formula, budget))?;
            Some(table.dfa_states())
        };
        formulas.map(count).collect_vec()
    })
}

/// [`table`] for a formula's value, if there is any hope of it.
fn countable(
    encoder: &mut Encoder<'_>,
    formula: FormulaId,
    budget: &mut Budget,
) -> Option<Rc<Automaton>> {
    let is_short = encoder.builder.terms.largest_length(formula) < LONG_BOUND
        && !encoder.reads_derived(formula);
    if is_short
        && let Ok(table) =
            budget.within(SMALL_TABLE_STEPS / 8, |b| encoder.by_subsets(formula, Flag::Holds, b))
    {
        return Some(table);
    }
    let (arena, _) = Arena::new(
        &[(Root::Holds(formula), "")],
        (Detail::Opaque, Clocks::Beside),
        encoder,
        budget,
    )
    .ok()?;
    let counters = arena.counters.iter().map(|own| Memory::Counter { limit: own.limit });
    let memories = counters.chain(arena.lines.iter().map(|line| line.memory));
    if !may_be_counted(memories, budget) {
        return None;
    }
    let gains_nothing = arena.counters.is_empty() || !arena.lines.is_empty();
    if gains_nothing && !encoder.reads_derived(formula) {
        return encoder.by_subsets(formula, Flag::Holds, budget).ok();
    }
    table(encoder, formula, Flag::Holds, budget).ok()
}

/// Whether the DFA of a formula with these registers is worth a try. Several counters are often
/// tied together, so that their product says little.
fn may_be_counted(registers: impl Iterator<Item = Memory>, budget: &Budget) -> bool {
    let values = |memory| match memory {
        Memory::Counter { limit } => f64::from(limit),
        Memory::Delay { length } => (0..length.min(64)).map(|_| 2.0).product(),
        Memory::Window { length, count } => (0..count.min(length - count).min(64))
            .map(|i| f64::from(length - i) / f64::from(i + 1))
            .product(),
    };
    let each: Vec<f64> = registers.map(values).collect_vec();
    each.iter().all(|values| values * 64.0 <= budget.left() as f64)
        && each.iter().product::<f64>() <= COUNTABLE
}

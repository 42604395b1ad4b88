//! Whether a table is worth a try, for a formula that has too many matches for counters.
//!
//! Most such tables double with each cycle of a bound, and finding that out would take the whole
//! budget. Two small copies of the formula show it at once.

use timing_spec_model::collections::{Consume, Sort};
use timing_spec_model::qddc::{Bounds, Formula, FormulaId, Terms};

use crate::automata::Builder;
use crate::budget::{Budget, Budgeted};

/// The shortest bound of the smaller copy. The larger copy has twice its bounds.
const SMALL: u64 = 8;
/// Only bounds from here on are shrunk, so that the real ones are well beyond both copies.
const SHRUNK_FROM: u64 = 5 * SMALL;
/// The smaller copy is taken to cost at least so much.
const LEAST_STEPS: u64 = 10_000;
/// The most steps for either shrunken copy. If one needs more, the real table is taken as hopeless.
const MOST_STEPS: u64 = 2_500_000;
/// If doubling the bounds multiplies the steps by more, the table grows faster than n⁵.
const FACTOR: u64 = 32;

/// Whether the table grows so fast with the bounds that it cannot fit the budget.
pub(crate) fn table_is_hopeless(
    formula: FormulaId,
    builder: &mut Builder,
    budget: &mut Budget,
) -> bool {
    let mut bounds = Vec::new();
    let mut note = |bound| {
        bounds.push(bound);
        bound
    };
    if with_bounds(formula, &mut builder.terms, budget, &mut note).is_err() || bounds.is_empty() {
        return false;
    }
    bounds.arrange();
    bounds.dedup_by(|later, earlier| *later < *earlier + SMALL / 2);
    let mut cost = |unit: u64, steps: u64, budget: &mut Budget| {
        // The bounds keep their order, and near ones their distance.
        let mut shrink = |bound: u64| {
            let rank = bounds.partition_point(|&own| own <= bound);
            bound.min(rank as u64 * unit + bound - bounds[rank - 1])
        };
        budget.within(steps, |budget| {
            let copy = with_bounds(formula, &mut builder.terms, budget, &mut shrink).ok()?;
            builder.open(copy, budget).ok().map(|_| steps - budget.left())
        })
    };
    let most = budget.scaled(MOST_STEPS);
    if budget.left() < 2 * most {
        return false;
    }
    let Some(small) = cost(SMALL, most, budget) else { return true };
    cost(2 * SMALL, most.min(budget.scaled(FACTOR * small.max(LEAST_STEPS))), budget).is_none()
}

/// The formula with each of its `slen` bounds from [`SHRUNK_FROM`] on replaced.
fn with_bounds(
    formula: FormulaId,
    terms: &mut Terms,
    budget: &mut Budget,
    replace: &mut impl FnMut(u64) -> u64,
) -> Budgeted<FormulaId> {
    budget.spend(16)?;
    if terms.largest_length(formula) < SHRUNK_FROM {
        return Ok(formula);
    }
    if let Formula::Length(Bounds { min, max }) = *terms.formula(formula) {
        let mut new = |bound| if bound < SHRUNK_FROM { bound } else { replace(bound) };
        let (min, max) = (new(min), max.map(new));
        return Ok(terms.length(Bounds { min, max: max.map(|max| max.max(min)) }));
    }
    let parts = terms.formula(formula).parts().into_iter();
    let parts = parts.map(|part| with_bounds(part, terms, budget, replace)).try_collect_vec()?;
    Ok(terms.with_parts(formula, parts))
}

#[cfg(test)]
mod tests {
    use crate::budget::Budget;
    use crate::counters::testing::lowered;

    #[test]
    fn a_table_that_doubles_is_hopeless_and_one_that_grows_slowly_is_not() {
        let is_hopeless = |formula| {
            let (formula, mut builder) = lowered(formula);
            super::table_is_hopeless(formula, &mut builder, &mut Budget::times(1))
        };
        assert!(is_hopeless("true ^ <p> ^ (scount r <= 2 && slen = 100)"));
        assert!(!is_hopeless("true ^ (scount r = 2 && slen = 100)"));
    }
}

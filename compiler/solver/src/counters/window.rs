//! "More than k events within n cycles", as a test of a window register.

use timing_spec_model::qddc::{Bounds, Formula, FormulaId, Lift, Prop, PropId, Terms, Variable};

use super::{Flag, LARGEST_FEEDS};

/// The same formula without its count and its upper bound, if it searches the whole trace for a
/// window with too many events. For [`Flag::Broken`] it need only hold sooner or later on the same
/// endless traces.
pub(super) fn window(terms: &mut Terms, formula: FormulaId, flag: Flag) -> Option<FormulaId> {
    let Formula::Chop(parts) = terms.formula(formula) else { return None };
    let (busy, ever) = match parts[..] {
        [Terms::TRUE, busy] => (busy, false),
        [Terms::TRUE, busy, Terms::TRUE] => (busy, true),
        _ => return None,
    };
    let Formula::And(both) = terms.formula(busy) else { return None };
    let &[count, length] = &both[..] else { return None };
    let (&Formula::Count { of, with_end, bounds: events }, &Formula::Length(length)) =
        (terms.formula(count), terms.formula(length))
    else {
        return None;
    };
    // A window with too many events ends with one that has just enough, and on an endless trace one
    // that is too short can be extended.
    let shortest = if flag == Flag::Broken { 0 } else { length.min };
    let exact = length.min == 0 || events.max.is_none();
    if events.min == 0 || !exact || (!with_end && flag == Flag::Holds) {
        return None;
    }
    if terms.prop_size(of) > LARGEST_FEEDS {
        return None;
    }
    let before = u32::try_from(length.max?.checked_sub((!with_end).into())?).ok()?;
    let enough_with_this = earlier(terms, of, before, events.min - 1);
    let mut now = terms.add_prop(Prop::And(vec![of, enough_with_this]));
    if !ever || shortest > 0 {
        let enough_anyway = earlier(terms, of, before, events.min);
        now = terms.add_prop(Prop::Or(vec![now, enough_anyway]));
    }
    let now = terms.lift(Lift::Point, now);
    let after = terms.length(if ever { Bounds::ANY } else { Bounds::exactly(0) });
    let earliest = terms.length(Bounds::at_least(shortest));
    Some(terms.chop([earliest, now, after]))
}

/// Whether `of` was true in at least `count` of the last `length` cycles.
fn earlier(terms: &mut Terms, of: PropId, length: u32, count: u64) -> PropId {
    let prop = match u32::try_from(count).ok().filter(|&count| count <= length) {
        None => Prop::Const(false),
        Some(0) => Prop::Const(true),
        Some(count) => Prop::Var(terms.add_variable(Variable::Window { of, length, count })),
    };
    terms.add_prop(prop)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::counters::testing::spec;

    /// The length and the count of each window that the rewritten formula reads.
    fn windows(formula: &str, flag: Flag) -> Option<Vec<(u32, u32)>> {
        let spec = spec(formula);
        let mut terms = spec.terms;
        let rewritten = window(&mut terms, spec.claims[0].formula, flag)?;
        let read = terms.free(rewritten).iter().filter_map(|&var| match *terms.variable(var) {
            Variable::Window { length, count, .. } => Some((length, count)),
            _ => None,
        });
        Some(read.collect())
    }

    #[test]
    fn the_event_of_this_cycle_is_not_in_the_register() {
        let ever = "<> (scount p > 4 && slen <= 100)";
        assert_eq!(windows(ever, Flag::Holds), Some(vec![(100, 4)]));
        let now = "true ^ (scount p > 4 && slen <= 100)";
        assert_eq!(windows(now, Flag::Holds), Some(vec![(100, 4), (100, 5)]));
    }

    #[test]
    fn a_count_that_leaves_out_the_last_cycle_is_only_good_for_a_first_failure() {
        let formula = "<> (sdur p > 4 && slen <= 100)";
        assert_eq!(windows(formula, Flag::Broken), Some(vec![(99, 4)]));
        assert_eq!(windows(formula, Flag::Holds), None);
    }

    #[test]
    fn too_few_events_are_no_window() {
        assert_eq!(windows("<> (scount p < 4 && slen = 100)", Flag::Holds), None);
    }
}

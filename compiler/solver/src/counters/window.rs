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

//! The nearest change to one bound that makes a spec realizable.

use super::names;
use crate::budget::{Budget, Budgeted, Exhausted};
use crate::encoding::{Encoder, Encoding};
use crate::interface::Kind;
use crate::lower::{Literal, Spec, lower_with};
use crate::syntax::Body;
use crate::synthesis::{losing_group, satisfiable};

/// Every value up to this distance is tried. Beyond it the distance doubles, and then is bisected.
const ONE_BY_ONE: i128 = 8;
/// The repairs that are reported.
const MOST: usize = 4;

/// A change with which the whole spec was solved again, and found realizable and satisfiable.
#[derive(Clone, Debug)]
pub struct Repair {
    /// The number in the source.
    pub literal: Literal,
    /// What to make of it, in cycles.
    pub value: i128,
}

impl Repair {
    pub(super) fn describe(&self, spec: &Spec) -> String {
        let written = |value: i128| match spec.interface.tick.filter(|_| self.literal.is_time) {
            Some(tick) => tick.describe(value),
            None => value.to_string(),
        };
        let users: Vec<usize> = (0..spec.claims.len())
            .filter(|&s| spec.claims[s].literals.contains(&self.literal))
            .collect();
        let (new, old) = (written(self.value), written(self.literal.value));
        format!("it is realizable with {new} in place of {old} in {}", names(spec, &users))
    }
}

/// Adds the repairs at the least distance to `found`, which keeps them if the budget ends.
pub(super) fn repairs(
    spec: &Spec,
    conflict: &[usize],
    source: (&Body, usize),
    found: &mut Vec<Repair>,
    budget: &mut Budget,
) -> Budgeted<()> {
    let involved =
        spec.statements(|kind| kind == Kind::Assume).into_iter().chain(conflict.iter().copied());
    let mut literals: Vec<Literal> =
        involved.flat_map(|s| spec.claims[s].literals.clone()).collect();
    literals.sort();
    literals.dedup();
    let mut directions: Vec<(Literal, i128)> =
        literals.iter().flat_map(|&l| [(l, 1), (l, -1)]).collect();
    let farthest = literals
        .iter()
        .map(|literal| literal.value.saturating_mul(4).saturating_add(64))
        .max()
        .unwrap_or(0);

    let (mut tried, mut complete) = (0, true);
    while found.is_empty() && tried < farthest && !directions.is_empty() {
        let distance = if tried < ONE_BY_ONE { tried + 1 } else { tried.saturating_mul(2) };
        for (literal, sign) in std::mem::take(&mut directions) {
            let distance = if sign < 0 { distance.min(literal.value) } else { distance };
            if distance <= tried {
                continue;
            }
            let value = |distance: i128| literal.value.saturating_add(sign * distance);
            let mut works = |distance| {
                budget.within(budget.left() / 2, |budget| {
                    works(literal, value(distance), conflict, source, budget)
                })
            };
            match nearest(tried, distance, &mut works) {
                Ok(Some(distance)) => found.push(Repair { literal, value: value(distance) }),
                Ok(None) => directions.push((literal, sign)),
                Err(Exhausted) => complete = false,
            }
        }
        tried = distance;
    }
    found.sort_by_key(|repair| repair.value.abs_diff(repair.literal.value));
    found.truncate(MOST);
    if complete || !found.is_empty() { Ok(()) } else { Err(Exhausted) }
}

/// A distance up to `far` that works, while the one before it does not. `near` does not.
fn nearest(
    mut near: i128,
    mut far: i128,
    works: &mut impl FnMut(i128) -> Budgeted<bool>,
) -> Budgeted<Option<i128>> {
    if !works(far)? {
        return Ok(None);
    }
    while far - near > 1 {
        let middle = near + (far - near) / 2;
        if works(middle)? { far = middle } else { near = middle }
    }
    Ok(Some(far))
}

fn works(
    literal: Literal,
    value: i128,
    conflict: &[usize],
    (body, index): (&Body, usize),
    budget: &mut Budget,
) -> Budgeted<bool> {
    budget.spend(1000)?;
    let (spec, errors) = lower_with(body, index, Some((literal.span, value)));
    budget.spend(4 * spec.expansion)?;
    if !errors.is_empty() {
        return Ok(false);
    }
    let encoder = &mut Encoder::new(&spec, Encoding::Smallest);
    Ok(losing_group(conflict, encoder, budget)?.is_none()
        && losing_group(&spec.statements(Kind::is_commitment), encoder, budget)?.is_none()
        && satisfiable(&spec.statements(Kind::can_break), encoder, budget)?)
}

//! The nearest change to one bound that makes a spec realizable.

use std::iter::successors;

use timing_spec_model::collections::{Consume, Sort};
use timing_spec_model::diagnostic::{Diagnostic, Span};
use timing_spec_model::interface::Kind;
use timing_spec_model::ratio::gcd;
use timing_spec_model::spec::{Literal, Spec};

use super::names;
use crate::budget::{Budget, Budgeted, Exhausted};
use crate::encoding::{Encoder, Encoding};
use crate::synthesis::{losing_group, satisfiable};

/// Every value up to this distance is tried. Beyond it the distance doubles.
const ONE_BY_ONE: i128 = 8;
/// With a bound of this size, each is first changed on its own scale.
const LONG: i128 = 64;
/// How near a round number a threshold is looked for first.
const NEAR_ROUND: i128 = 4;
/// The repairs that are reported.
const MOST: usize = 4;

/// Lowers the spec again, as if the number at a place in its source were so many cycles.
pub type ChangeBound<'a> = &'a dyn Fn(Span, i128) -> (Spec, Vec<Diagnostic>);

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
            .collect_vec();
        let (new, old) = (written(self.value), written(self.literal.value));
        format!("it is realizable with {new} in place of {old} in {}", names(spec, &users))
    }
}

/// One way to change one number. Distance `near` does not work.
#[derive(Clone, Copy)]
struct Direction {
    literal: Literal,
    sign: i128,
    near: i128,
}

impl Direction {
    fn value(self, distance: i128) -> i128 {
        self.literal.value.saturating_add(self.sign * distance)
    }
}

struct Search<'a> {
    conflict: &'a [usize],
    change: ChangeBound<'a>,
    /// Bounds add up to thresholds, so most of those are near a multiple of this.
    grid: i128,
    /// Whether every solve has had enough budget.
    is_complete: bool,
}

/// Gives `found` the nearest repairs, which it keeps if the budget ends.
pub(super) fn repairs(
    spec: &Spec,
    conflict: &[usize],
    change: ChangeBound<'_>,
    found: &mut Vec<Repair>,
    budget: &mut Budget,
) -> Budgeted<()> {
    let involved =
        spec.statements(|kind| kind == Kind::Assume).into_iter().chain(conflict.iter().copied());
    let mut literals: Vec<Literal> =
        involved.flat_map(|s| spec.claims[s].literals.clone()).collect_vec();
    literals.arrange();
    literals.dedup();
    let long = literals.iter().map(|literal| literal.value).filter(|&value| value >= LONG);
    let grid = long.fold(0, gcd);
    let largest = literals.iter().map(|literal| literal.value).greatest().unwrap_or(0);
    let farthest = largest.saturating_mul(4).saturating_add(LONG);
    let mut search = Search { conflict, change, grid: (grid / 2).max(1), is_complete: true };

    // At full scale a solve is dear, so each bound is first doubled or dropped to nothing. That
    // misses a bound that works only in a narrow range, which the steps after it may find.
    let own_scale = |times: i128| move |value: i128| value.max(ONE_BY_ONE).saturating_mul(times);
    let (doubled, more) = (own_scale(1), own_scale(4));
    if largest >= LONG {
        search.gallop(&literals, &[&doubled, &more, &|_| farthest], found, budget);
    }
    if found.is_empty() {
        let next = |&last: &i128| {
            (last < farthest).then(|| if last < ONE_BY_ONE { last + 1 } else { 2 * last })
        };
        let steps = successors(Some(1), next).map(|distance| move |_| distance).collect_vec();
        let steps: Vec<&dyn Fn(i128) -> i128> = steps.iter().map(|step| step as _).collect_vec();
        search.gallop(&literals, &steps, found, budget);
    }
    found.arrange_by_key(|repair| repair.value.abs_diff(repair.literal.value));
    if search.is_complete || !found.is_empty() { Ok(()) } else { Err(Exhausted) }
}

impl Search<'_> {
    /// Takes all bounds a step further at a time, until some work. A step maps a bound to a distance.
    fn gallop(
        &mut self,
        literals: &[Literal],
        steps: &[&dyn Fn(i128) -> i128],
        found: &mut Vec<Repair>,
        budget: &mut Budget,
    ) {
        let both = |&literal: &Literal| [1, -1].map(|sign| Direction { literal, sign, near: 0 });
        let mut directions: Vec<Direction> = literals.iter().flat_map(both).collect_vec();
        for step in steps {
            let mut working = Vec::new();
            for direction in std::mem::take(&mut directions) {
                let value = direction.literal.value;
                let far = if direction.sign < 0 { step(value).min(value) } else { step(value) };
                match (far > direction.near).then(|| self.works(direction, far, false, budget)) {
                    Some(Ok(true)) => working.push((direction, far)),
                    Some(Ok(false)) => directions.push(Direction { near: far, ..direction }),
                    Some(Err(Exhausted)) | None => {}
                }
            }
            working.arrange_by_key(|&(_, far)| far);
            for (direction, far) in working {
                if found.len() == MOST {
                    break;
                }
                match self.repair(direction, far, budget) {
                    Ok(Some(value)) => found.push(Repair { literal: direction.literal, value }),
                    Ok(None) => directions.push(Direction { near: far, ..direction }),
                    Err(Exhausted) => {}
                }
            }
            if !found.is_empty() {
                return;
            }
        }
    }

    /// The nearest value that mends the whole spec, given a distance that mends the conflict.
    fn repair(&mut self, way: Direction, far: i128, budget: &mut Budget) -> Budgeted<Option<i128>> {
        let mut distance = self.nearest(way, (far, false), budget);
        if !self.works(way, distance, true, budget)? {
            if distance == far || !self.works(way, far, true, budget)? {
                return Ok(None);
            }
            distance = self.nearest(Direction { near: distance, ..way }, (far, true), budget);
        }
        Ok(Some(way.value(distance)))
    }

    /// A distance up to `far` that works, as `far` does. The one before it does not, if the budget lasts.
    fn nearest(
        &mut self,
        way: Direction,
        (mut far, wholly): (i128, bool),
        budget: &mut Budget,
    ) -> i128 {
        let (mut near, grid) = (way.near, self.grid);
        while far - near > 1 {
            let middle = near + (far - near) / 2;
            let round = (middle + grid / 2) / grid * grid;
            let is_wide = far - near > 4 * NEAR_ROUND;
            let probe = match () {
                _ if near < round && round < far => round,
                _ if is_wide && far % grid == 0 => far - NEAR_ROUND,
                _ if is_wide && near % grid == 0 => near + NEAR_ROUND,
                _ => middle,
            };
            match self.works(way, probe, wholly, budget) {
                Ok(true) => far = probe,
                Ok(false) => near = probe,
                Err(Exhausted) => break,
            }
        }
        far
    }

    /// Whether the change mends the conflict, or else the whole spec.
    fn works(
        &mut self,
        way: Direction,
        distance: i128,
        wholly: bool,
        budget: &mut Budget,
    ) -> Budgeted<bool> {
        let works = budget.within(budget.left() / 2, |budget| {
            budget.spend(1000)?;
            let (spec, errors) = (self.change)(way.literal.span, way.value(distance));
            budget.spend(4 * spec.expansion)?;
            if !errors.is_empty() {
                return Ok(false);
            }
            let encoder = &mut Encoder::new(&spec, Encoding::Smallest);
            if !wholly {
                return Ok(losing_group(self.conflict, encoder, budget)?.is_none());
            }
            Ok(losing_group(&spec.statements(Kind::is_commitment), encoder, budget)?.is_none()
                && satisfiable(&spec.statements(Kind::can_break), encoder, budget)?)
        });
        self.is_complete &= works.is_ok();
        works
    }
}

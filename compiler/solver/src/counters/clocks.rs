//! Step 2: long bounds become timers.
//!
//! Each long bound is measured from a *point*: a nominal, or the place where some subformula's
//! interval begins. Every point that is used gets a clock. Chop, conjunction and the binders only
//! ask whether there is *some* place for a point, so its choice can be left to the very outside.
//! A negation asks about *all* places, and `negate` deals with that.

use timing_spec_model::collections::{Consume, PushAll, Sort};
use timing_spec_model::qddc::{Bounds, Formula, FormulaId, Lift, Terms, Var, Variable};

use super::negate::negate;
use super::refusal::{Cause, Supported};
use super::split::MOST_ATOMS;
use crate::automata::Builder;
use crate::budget::Budget;

/// A bound that ends at most so long after a timer is counted on from that timer, in states.
const NEAR: u64 = 4;
/// The latest timer that a counter of 32 bits can tell.
const LATEST: u64 = 1 << 32;

/// A formula without long bounds. It *matches* where it holds for some choice of its clocks' starts.
#[derive(Clone)]
pub(super) struct Atom {
    pub formula: FormulaId,
    pub clocks: Vec<Clock>,
}

#[derive(Clone)]
pub(super) struct Clock {
    pub start: Var,
    /// Whether `start` may be true more than once.
    pub restarts: bool,
    /// Each variable is true just so many cycles after the last start. They ascend from 2 or more.
    pub timers: Vec<(u64, Var)>,
    /// A bound that it measures, and then the formulas around that.
    pub blame: Vec<FormulaId>,
}

/// Atoms of which one matches exactly where the formula holds. A bound is long from `from` on.
pub(super) fn alternatives(
    formula: FormulaId,
    from: u64,
    builder: &mut Builder,
    budget: &mut Budget,
) -> Supported<Vec<Atom>> {
    let (points, pins, around) = Default::default();
    let mut rewriter =
        Rewriter { from, builder, budget, points, met: 0, pins, around, surveying: true };
    let untimed = rewriter.rewrite(formula, None)?;
    if rewriter.points.is_empty() {
        return Ok(untimed);
    }
    for point in &mut rewriter.points {
        point.make_clock(&mut rewriter.builder.terms);
    }
    (rewriter.met, rewriter.surveying) = (0, false);
    rewriter.rewrite(formula, None)
}

/// A place that bounds could be measured from.
#[derive(Default)]
struct Point {
    /// The distances from it at which some bound ends, and at which that bound begins.
    bounds: Vec<(u64, u64)>,
    /// As for a [`Clock`]. It is empty while nothing needs the point.
    blame: Vec<FormulaId>,
    clock: Option<Clock>,
}

impl Point {
    fn make_clock(&mut self, terms: &mut Terms) {
        if self.blame.is_empty() {
            return;
        }
        let mut nominal = || unnamed_nominal(terms);
        let mut timers: Vec<(u64, Var)> = Vec::new();
        self.bounds.arrange();
        for &(end, begin) in &self.bounds {
            if timers.last().is_none_or(|&(timer, _)| timer + NEAR < end || timer < begin) {
                timers.push((end, nominal()));
            }
        }
        let (start, blame) = (nominal(), self.blame.clone());
        self.clock = Some(Clock { start, restarts: false, timers, blame });
    }
}

/// A cycle that lies a known number of cycles after a point.
#[derive(Clone, Copy)]
struct Position {
    point: usize,
    offset: u64,
}

/// Goes through a formula twice, and meets the same points in the same order. The first time, it
/// only surveys which points are used and where their bounds end.
struct Rewriter<'a> {
    from: u64,
    builder: &'a mut Builder,
    budget: &'a mut Budget,
    /// An outer point comes before those inside it.
    points: Vec<Point>,
    /// The points that this pass has met.
    met: usize,
    /// The nominals in scope. A later entry overrides an earlier one.
    pins: Vec<(Var, Position)>,
    /// The formulas that are being rewritten, the outermost first. A refusal blames them.
    around: Vec<FormulaId>,
    surveying: bool,
}

impl Rewriter<'_> {
    fn is_long(&self, formula: FormulaId) -> bool {
        self.builder.terms.largest_length(formula) >= self.from
    }

    /// `begin` is where the formula's interval begins, if that is known. The atoms have the clocks
    /// of the points inside the formula.
    fn rewrite(&mut self, formula: FormulaId, begin: Option<Position>) -> Supported<Vec<Atom>> {
        self.budget.spend(16)?;
        if !self.is_long(formula) {
            return Ok(untimed(formula));
        }
        let pins = self.pins.len();
        self.around.push(formula);
        let reach = self.builder.terms.largest_length(formula);
        let atoms = match begin.filter(|begin| begin.offset.saturating_add(reach) < LATEST) {
            None if self.needs_own_point(formula) => self.with_own_point(formula)?,
            begin => self.rewrite_parts(formula, begin)?,
        };
        self.around.pop();
        self.pins.truncate(pins);
        Ok(atoms)
    }

    /// A point is put as deep into the formula as it can be, so that its clock starts late.
    fn needs_own_point(&self, formula: FormulaId) -> bool {
        let terms = &self.builder.terms;
        match terms.formula(formula) {
            Formula::Chop(_) | Formula::Or(_) | Formula::Exists(..) | Formula::Star(_) => false,
            Formula::Place(_, body) => self.needs_own_point(*body),
            Formula::And(parts) => parts.iter().filter(|&&part| self.is_long(part)).tally() > 1,
            _ => true,
        }
    }

    fn new_point(&mut self) -> Position {
        self.met += 1;
        if self.surveying {
            self.points.push(Point::default());
        }
        Position { point: self.met - 1, offset: 0 }
    }

    fn with_own_point(&mut self, formula: FormulaId) -> Supported<Vec<Atom>> {
        let begin = self.new_point();
        let mut atoms = self.rewrite_parts(formula, Some(begin))?;
        self.start_clock(begin.point, &mut atoms, |terms, start, rest| terms.chop([start, rest]));
        Ok(atoms)
    }

    /// Gives the atoms the clock of a point, if it has one. `mark` puts `<start>` into a formula.
    fn start_clock(
        &mut self,
        point: usize,
        atoms: &mut [Atom],
        mark: impl Fn(&mut Terms, FormulaId, FormulaId) -> FormulaId,
    ) {
        let terms = &mut self.builder.terms;
        let point = &self.points[point];
        for atom in atoms.iter_mut().filter(|_| !point.blame.is_empty()) {
            // A survey need only see that there is a clock.
            let stand_in =
                || Clock { start: Var(0), restarts: false, timers: Vec::new(), blame: Vec::new() };
            let clock = point.clock.clone().unwrap_or_else(stand_in);
            if !self.surveying {
                let start = terms.at(clock.start);
                atom.formula = mark(terms, start, atom.formula);
            }
            atom.clocks.push(clock);
        }
    }

    fn use_point(&mut self, point: usize) {
        if self.points[point].blame.is_empty() {
            self.points[point].blame = self.around.iter().rev().copied().collect_vec();
        }
    }

    fn rewrite_parts(
        &mut self,
        formula: FormulaId,
        begin: Option<Position>,
    ) -> Supported<Vec<Atom>> {
        let top = self.builder.terms.formula(formula).clone();
        let parts = top.parts();
        self.budget.spend(parts.len())?;
        match (&top, begin) {
            (&Formula::Length(bounds), Some(begin)) => self.length(bounds, begin).map(untimed),
            (Formula::Chop(_), _) => self.chop(&parts, begin),
            (Formula::Place(nominals, body), _) => self.place(nominals, *body, begin),
            (Formula::Star(inner), _) => match &self.rewrite(*inner, None)?[..] {
                [only] if only.clocks.is_empty() => Ok(untimed(self.with(formula, &[only]))),
                _ => Err(Cause::UnderStar.at(self.around.iter().rev().copied())),
            },
            (Formula::Not(inner), Some(begin)) => match &self.rewrite(*inner, Some(begin))?[..] {
                [only] if only.clocks.is_empty() => Ok(untimed(self.with(formula, &[only]))),
                atoms => {
                    // The point keeps the negated formula from beginning at two places at once.
                    self.use_point(begin.point);
                    let atom = match self.surveying {
                        true => Atom { formula, clocks: atoms[0].clocks.clone() },
                        false => negate(atoms, self.builder, self.budget)?,
                    };
                    Ok(vec![atom])
                }
            },
            (&Formula::Iff(a, b), _) => {
                let terms = &mut self.builder.terms;
                let [not_a, not_b] = [terms.not(a), terms.not(b)];
                let cases = [terms.and([a, b]), terms.and([not_a, not_b])];
                let either = terms.or(cases);
                self.rewrite(either, begin)
            }
            (Formula::Or(_), _) => {
                let each = parts.iter().map(|&part| self.rewrite(part, begin));
                let atoms = each.try_collect_vec()?.concat();
                let (plain, mut timed): (Vec<_>, Vec<_>) =
                    atoms.into_iter().partition(|atom| atom.clocks.is_empty());
                if !plain.is_empty() {
                    timed.push_all(untimed(self.builder.terms.or(plain.iter().map(|a| a.formula))));
                }
                Ok(timed)
            }
            _ => {
                // A conjunct without long bounds may fix a nominal at a known distance from a point.
                // The others may rely on that, since the conjunction fails wherever it is not so.
                for &part in parts.iter().filter(|_| matches!(top, Formula::And(_))) {
                    if !self.is_long(part) {
                        self.pin(part, begin)?;
                    }
                }
                let each = parts.iter().map(|&part| self.rewrite(part, begin));
                let each = each.try_collect_vec()?;
                self.combine(&each, |terms, parts| terms.with_parts(formula, parts))
            }
        }
    }

    fn with(&mut self, formula: FormulaId, parts: &[&Atom]) -> FormulaId {
        self.builder.terms.with_parts(formula, parts.iter().map(|part| part.formula).collect_vec())
    }

    /// An atom for each way to take one alternative of each part.
    fn combine(
        &mut self,
        parts: &[Vec<Atom>],
        join: impl Fn(&mut Terms, Vec<FormulaId>) -> FormulaId,
    ) -> Supported<Vec<Atom>> {
        let ways = parts.iter().fold(1usize, |ways, part| ways.saturating_mul(part.len()));
        if ways > MOST_ATOMS {
            return Err(Cause::TooManyBounds.at(self.around.iter().rev().copied()));
        }
        let atom = |mut way: usize| {
            let (mut formulas, mut clocks) = (Vec::new(), Vec::new());
            for part in parts {
                let chosen = &part[way % part.len()];
                formulas.push(chosen.formula);
                clocks.extend_from_slice(&chosen.clocks);
                way /= part.len();
            }
            Atom { formula: join(&mut self.builder.terms, formulas), clocks }
        };
        Ok((0..ways).map(atom).collect_vec())
    }

    fn chop(&mut self, parts: &[FormulaId], mut begin: Option<Position>) -> Supported<Vec<Atom>> {
        let mut each = Vec::new();
        for &part in parts {
            each.push(self.rewrite(part, begin)?);
            let marked = self.marks(part).iter().filter_map(|&nominal| self.pinned(nominal));
            begin = marked.chain(self.after(part, begin)).least_by_key(|position| position.point);
        }
        self.combine(&each, |terms, parts| terms.chop(parts))
    }

    fn place(
        &mut self,
        nominals: &[Var],
        body: FormulaId,
        begin: Option<Position>,
    ) -> Supported<Vec<Atom>> {
        let own = nominals.iter().map(|&nominal| (nominal, self.new_point())).collect_vec();
        self.pins.extend_from_slice(&own);
        let mut atoms = self.rewrite(body, begin)?;
        for (nominal, position) in own {
            self.start_clock(position.point, &mut atoms, |terms, start, body| {
                let marker = terms.at(nominal);
                let together = terms.chop([Terms::TRUE, marker, start, Terms::TRUE]);
                terms.and([together, body])
            });
        }
        self.combine(&[atoms], |terms, body| terms.place(nominals, body[0]))
    }

    fn pinned(&self, nominal: Var) -> Option<Position> {
        self.pins.iter().rfind(|(var, _)| *var == nominal).map(|&(_, position)| position)
    }

    /// Notes the nominals that a formula puts at a fixed distance from an outer point.
    fn pin(&mut self, formula: FormulaId, mut begin: Option<Position>) -> Supported<()> {
        let parts = match self.builder.terms.formula(formula) {
            Formula::Chop(parts) => parts.clone(),
            _ => vec![formula],
        };
        self.budget.spend(parts.len() + self.pins.len())?;
        for part in parts {
            let marked = self.marks(part).iter().filter_map(|&nominal| self.pinned(nominal));
            begin = marked.chain(begin).least_by_key(|position| position.point);
            for nominal in self.marks(part).to_vec() {
                self.pins.push_all(begin.map(|position| (nominal, position)));
            }
            begin = self.after(part, begin);
        }
        Ok(())
    }

    /// The nominals of a formula that is a single point.
    fn marks(&self, formula: FormulaId) -> &[Var] {
        match self.builder.terms.formula(formula) {
            Formula::Lift(Lift::Point, _) => self.builder.terms.forced(formula),
            _ => &[],
        }
    }

    /// Where a formula's interval ends, if that follows from where it begins.
    fn after(&self, formula: FormulaId, begin: Option<Position>) -> Option<Position> {
        let (begin, length) = (begin?, self.builder.terms.lengths(formula).fixed()?);
        Some(Position { offset: begin.offset.saturating_add(length), ..begin })
    }

    fn length(&mut self, Bounds { min, max }: Bounds, begin: Position) -> Supported<FormulaId> {
        let enough = self.at_least(min, begin)?;
        let too_long = max.map_or(Ok(Terms::FALSE), |max| self.at_least(max + 1, begin))?;
        let short_enough = self.builder.terms.not(too_long);
        Ok(self.builder.terms.and([enough, short_enough]))
    }

    /// `slen >= length`, as "the timer has come".
    fn at_least(&mut self, length: u64, begin: Position) -> Supported<FormulaId> {
        if length < self.from {
            return Ok(self.builder.terms.length(Bounds::at_least(length)));
        }
        let end = begin.offset.saturating_add(length);
        if end > LATEST {
            return Err(Cause::TooLate.at(self.around.iter().rev().copied()));
        }
        self.use_point(begin.point);
        let point = &mut self.points[begin.point];
        let timers = point.clock.iter().flat_map(|clock| &clock.timers);
        let Some(&(time, timer)) = timers.rev().find(|&&(time, _)| time <= end) else {
            debug_assert!(self.surveying, "the survey has given each bound a timer");
            point.bounds.push((end, begin.offset));
            return Ok(Terms::EXTENDED);
        };
        debug_assert!(begin.offset <= time, "the timer is inside the interval");
        let terms = &mut self.builder.terms;
        let (timer, rest) = (terms.at(timer), terms.length(Bounds::at_least(end - time)));
        Ok(terms.chop([Terms::TRUE, timer, rest]))
    }
}

fn untimed(formula: FormulaId) -> Vec<Atom> {
    vec![Atom { formula, clocks: Vec::new() }]
}

/// A start or a timer. Unlike the markers of a spec, it has no name.
pub(super) fn unnamed_nominal(terms: &mut Terms) -> Var {
    terms.add_variable(Variable::Nominal(String::new()))
}

/// Whether it is a marker of the spec, and no [`unnamed_nominal`].
pub(super) fn is_marker(variable: &Variable) -> bool {
    matches!(variable, Variable::Nominal(name) if !name.is_empty())
}

#[cfg(test)]
mod tests {
    use crate::counters::testing::atoms;

    /// For each atom and each of its clocks, the ages of the timers.
    fn ages(formula: &str) -> Vec<Vec<Vec<u64>>> {
        let ages = |clock: &super::Clock| clock.timers.iter().map(|timer| timer.0).collect();
        atoms(formula).0.iter().map(|atom| atom.clocks.iter().map(ages).collect()).collect()
    }

    #[test]
    fn bounds_from_one_point_share_a_clock() {
        assert_eq!(ages("true ^ (slen < 300 && slen = 100 ^ [[q]])"), [[[100, 300]]]);
        let drawn = r#"diagram { p: "<u>1|<v>0|<w>"; v - u >= 100; w - u <= 300; }"#;
        assert_eq!(ages(&format!("!anti({drawn})")), [[[100, 301]]]);
    }

    #[test]
    fn bounds_from_two_points_have_two() {
        assert_eq!(ages("<p> ^ slen < 100 ^ <q> ^ slen < 200"), [[[100], [200]]]);
    }

    #[test]
    fn a_bound_that_ends_just_after_another_needs_no_timer() {
        assert_eq!(ages("slen >= 100 && slen <= 102"), [[[100]]]);
    }

    #[test]
    fn alternatives_do_not_guess_for_each_other() {
        assert_eq!(ages("true ^ (<p> ^ slen = 100 || <q> ^ slen = 200)"), [[[100]], [[200]]]);
    }
}

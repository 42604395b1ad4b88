//! The constructors of formulas. They simplify a little, so that different spellings meet in one form.

use super::terms::sorted;
use super::{Bounds, Formula, FormulaId, Lift, Prop, PropId, Terms, Var};
use crate::collections::{Consume, HashSet};

/// A longer list is not merged into one around it, which would take quadratic time.
const FLATTEN_UP_TO: usize = 256;

impl Terms {
    /// `slen` is within the bounds.
    pub fn length(&mut self, bounds: Bounds) -> FormulaId {
        if bounds.is_empty() { Terms::FALSE } else { self.intern(Formula::Length(bounds)) }
    }

    /// `<prop>`, `[prop]`, `[[prop]]` or `{{prop}}`
    pub fn lift(&mut self, lift: Lift, prop: PropId) -> FormulaId {
        self.intern(Formula::Lift(lift, prop))
    }

    /// `true ^ <prop>`
    pub fn now(&mut self, prop: PropId) -> FormulaId {
        let point = self.lift(Lift::Point, prop);
        self.chop([Terms::TRUE, point])
    }

    /// `p`, if the formula is `true ^ <p>`.
    pub fn as_now(&self, formula: FormulaId) -> Option<PropId> {
        let Formula::Chop(parts) = self.formula(formula) else { return None };
        match (&parts[..], self.formula(parts[parts.len() - 1])) {
            ([Terms::TRUE, _], &Formula::Lift(Lift::Point, prop)) => Some(prop),
            _ => None,
        }
    }

    /// `<var>`
    pub fn at(&mut self, var: Var) -> FormulaId {
        let prop = self.add_prop(Prop::Var(var));
        self.lift(Lift::Point, prop)
    }

    /// `scount of` is within the bounds, or `sdur of` if the end does not count.
    pub fn count(&mut self, of: PropId, with_end: bool, bounds: Bounds) -> FormulaId {
        if bounds.is_empty() || bounds == Bounds::ANY {
            return self.length(bounds);
        }
        self.intern(Formula::Count { of, with_end, bounds })
    }

    /// `!inner`
    pub fn not(&mut self, inner: FormulaId) -> FormulaId {
        let simpler = match *self.formula(inner) {
            Formula::Not(twice) => Some(twice),
            Formula::Length(bounds) => bounds.complement().map(|rest| self.length(rest)),
            Formula::Count { of, with_end, bounds } => {
                bounds.complement().map(|rest| self.count(of, with_end, rest))
            }
            _ => None,
        };
        simpler.unwrap_or_else(|| self.intern(Formula::Not(inner)))
    }

    /// The parts, with those that `same` recognises replaced by their own parts.
    fn flatten(&self, parts: Vec<FormulaId>, same: fn(&Formula) -> bool) -> Vec<FormulaId> {
        let inner = |part: FormulaId| {
            let own = same(self.formula(part)).then(|| self.formula(part).parts());
            own.filter(|own| own.len() <= FLATTEN_UP_TO).unwrap_or_else(|| vec![part])
        };
        parts.into_iter().flat_map(inner).collect_vec()
    }

    fn list(
        &mut self,
        parts: Vec<FormulaId>,
        unit: FormulaId,
        make: fn(Vec<FormulaId>) -> Formula,
    ) -> FormulaId {
        match parts[..] {
            [] => unit,
            [only] => only,
            _ => self.intern(make(parts)),
        }
    }

    /// The conjunction, with its bounds on the length made one.
    pub fn and(&mut self, parts: impl IntoIterator<Item = FormulaId>) -> FormulaId {
        self.conjunction(parts.into_iter().collect_vec())
    }

    fn conjunction(&mut self, parts: Vec<FormulaId>) -> FormulaId {
        let mut parts = self.flatten(parts, |formula| matches!(formula, Formula::And(_)));
        let (mut lengths, mut seen) = (Bounds::ANY, HashSet::default());
        let lifts: HashSet<FormulaId> = parts.iter().copied().collect();
        let has = |lift: Lift, of: PropId| {
            self.find(&Formula::Lift(lift, of)).is_some_and(|id| lifts.contains(&id))
        };
        parts.retain(|&part| {
            let length = match *self.formula(part) {
                Formula::Length(bounds) => bounds,
                // Counting what is true in every cycle measures the length.
                Formula::Count { of, with_end, bounds }
                    if has(Lift::Throughout, of) || (!with_end && has(Lift::Span, of)) =>
                {
                    if with_end {
                        bounds.one_less()
                    } else {
                        bounds
                    }
                }
                _ => return seen.insert(part),
            };
            lengths = lengths.intersect(length);
            false
        });
        match self.length(lengths) {
            Terms::FALSE => return Terms::FALSE,
            Terms::TRUE => {}
            length => parts.push(length),
        }
        self.list(parts, Terms::TRUE, Formula::And)
    }

    /// The disjunction.
    pub fn or(&mut self, parts: impl IntoIterator<Item = FormulaId>) -> FormulaId {
        self.disjunction(parts.into_iter().collect_vec())
    }

    fn disjunction(&mut self, parts: Vec<FormulaId>) -> FormulaId {
        let mut parts = self.flatten(parts, |formula| matches!(formula, Formula::Or(_)));
        let mut seen = HashSet::default();
        parts.retain(|&part| part != Terms::FALSE && seen.insert(part));
        if seen.contains(&Terms::TRUE) {
            Terms::TRUE
        } else {
            self.list(parts, Terms::FALSE, Formula::Or)
        }
    }

    /// `a => b`, in the form that shows what would refute it.
    pub fn implies(&mut self, a: FormulaId, b: FormulaId) -> FormulaId {
        let not_b = self.not(b);
        let refuted = self.and([a, not_b]);
        self.not(refuted)
    }

    /// `a <=> b`
    pub fn iff(&mut self, a: FormulaId, b: FormulaId) -> FormulaId {
        self.intern(Formula::Iff(a, b))
    }

    /// `A ^ B ^ …`, with lengths in a row added up.
    pub fn chop(&mut self, parts: impl IntoIterator<Item = FormulaId>) -> FormulaId {
        self.sequence(parts.into_iter().collect_vec())
    }

    fn sequence(&mut self, parts: Vec<FormulaId>) -> FormulaId {
        let mut merged: Vec<FormulaId> = Vec::new();
        for part in self.flatten(parts, |formula| matches!(formula, Formula::Chop(_))) {
            let last = merged.last().map(|&last| self.formula(last));
            match (last, self.formula(part)) {
                _ if part == Terms::FALSE => return Terms::FALSE,
                _ if part == Terms::POINT => {}
                (Some(&Formula::Length(a)), &Formula::Length(b))
                    if a.plus(b).largest() <= u64::from(crate::limits::BOUND) =>
                {
                    merged.pop();
                    merged.push(self.length(a.plus(b)));
                }
                _ => merged.push(part),
            }
        }
        self.list(merged, Terms::POINT, Formula::Chop)
    }

    /// `<> inner`
    pub fn somewhere(&mut self, inner: FormulaId) -> FormulaId {
        self.chop([Terms::TRUE, inner, Terms::TRUE])
    }

    /// `!<> inner`
    pub fn nowhere(&mut self, inner: FormulaId) -> FormulaId {
        let somewhere = self.somewhere(inner);
        self.not(somewhere)
    }

    /// `inner*`
    pub fn star(&mut self, inner: FormulaId) -> FormulaId {
        self.intern(Formula::Star(inner))
    }

    /// `exists z. body`, for each variable that the body reads.
    pub fn exists(&mut self, vars: &[Var], body: FormulaId) -> FormulaId {
        self.bind(vars, body, Formula::Exists)
    }

    /// The body holds with each nominal at some one cycle.
    pub fn place(&mut self, nominals: &[Var], body: FormulaId) -> FormulaId {
        let body = nominals
            .iter()
            .take(FLATTEN_UP_TO)
            .fold(body, |body, &nominal| self.without_marker(body, nominal).unwrap_or(body));
        self.bind(nominals, body, Formula::Place)
    }

    /// A marker that only names a point, which nothing else refers to, can be left out.
    fn without_marker(&mut self, id: FormulaId, nominal: Var) -> Option<FormulaId> {
        let mut parts = match self.formula(id) {
            Formula::Lift(Lift::Point, prop) => {
                return (*self.prop(*prop) == Prop::Var(nominal)).then_some(Terms::POINT);
            }
            Formula::And(parts) | Formula::Chop(parts) if parts.len() <= FLATTEN_UP_TO => {
                parts.clone()
            }
            _ => return None,
        };
        let mut users =
            (0..parts.len()).filter(|&i| self.free(parts[i]).binary_search(&nominal).is_ok());
        let (Some(only), None) = (users.next(), users.next()) else { return None };
        parts[only] = self.without_marker(parts[only], nominal)?;
        Some(self.with_parts(id, parts))
    }

    fn bind(
        &mut self,
        vars: &[Var],
        body: FormulaId,
        make: fn(Vec<Var>, FormulaId) -> Formula,
    ) -> FormulaId {
        let used = sorted(
            vars.iter()
                .copied()
                .filter(|var| self.free(body).binary_search(var).is_ok())
                .collect_vec(),
        );
        if used.is_empty() { body } else { self.intern(make(used, body)) }
    }

    /// The formula with each of its parts replaced.
    pub fn with_parts(&mut self, id: FormulaId, parts: Vec<FormulaId>) -> FormulaId {
        match self.formula(id).clone() {
            Formula::Length(_) | Formula::Lift(..) | Formula::Count { .. } => id,
            Formula::Not(_) => self.not(parts[0]),
            Formula::And(_) => self.and(parts),
            Formula::Or(_) => self.or(parts),
            Formula::Iff(..) => self.iff(parts[0], parts[1]),
            Formula::Chop(_) => self.chop(parts),
            Formula::Star(_) => self.star(parts[0]),
            Formula::Exists(vars, _) => self.exists(&vars, parts[0]),
            Formula::Place(vars, _) => self.place(&vars, parts[0]),
        }
    }
}

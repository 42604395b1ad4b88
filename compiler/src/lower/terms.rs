//! The store of a spec's QDDC, with equal subterms shared.
//!
//! The constructors simplify a little, so that different spellings meet in one form.

use rustc_hash::{FxHashMap, FxHashSet};

use super::bounds::Bounds;
use super::derived::Memories;
use super::print::Wording;
use super::qddc::{Edge, Formula, FormulaId, Prop, PropId, Var, Variable};
use crate::syntax::ast::Lift;

/// What is known of a formula from its shape alone.
#[derive(Clone, Debug)]
struct Facts {
    /// Sorted, as is `forced`.
    free: Vec<Var>,
    forced: Vec<Var>,
    lengths: Bounds,
    largest_length: u64,
}

/// The variables, propositions and formulas of a spec.
#[derive(Clone, Debug)]
pub struct Terms {
    variables: Vec<Variable>,
    /// The variables that equal arguments share.
    shared: FxHashMap<Variable, Var>,
    pub(super) memories: Memories,
    /// Each with its variables and its size.
    props: Vec<(Prop, Vec<Var>, u64)>,
    prop_ids: FxHashMap<Prop, PropId>,
    /// How the source writes those that stand for comparisons.
    pub(super) wordings: FxHashMap<PropId, Wording>,
    formulas: Vec<(Formula, Facts)>,
    formula_ids: FxHashMap<Formula, FormulaId>,
}

/// A longer list is not merged into one around it, which would take quadratic time.
const FLATTEN_UP_TO: usize = 256;

impl Terms {
    /// `true`
    pub const TRUE: FormulaId = FormulaId(0);
    /// `false`
    pub const FALSE: FormulaId = FormulaId(1);
    /// `pt`
    pub const POINT: FormulaId = FormulaId(2);
    /// `ext`
    pub const EXTENDED: FormulaId = FormulaId(3);

    pub(super) fn new() -> Terms {
        let (variables, shared, memories, props, prop_ids, formulas, formula_ids) =
            Default::default();
        let wordings = FxHashMap::default();
        let mut terms =
            Terms { variables, shared, memories, props, prop_ids, wordings, formulas, formula_ids };
        for bounds in [Bounds::ANY, Bounds::NONE, Bounds::exactly(0), Bounds::at_least(1)] {
            terms.intern(Formula::Length(bounds));
        }
        terms
    }

    /// What each variable stands for.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// What a variable stands for.
    pub fn variable(&self, var: Var) -> &Variable {
        &self.variables[var.0 as usize]
    }

    /// The top of a proposition.
    pub fn prop(&self, id: PropId) -> &Prop {
        &self.props[id.0 as usize].0
    }

    /// The variables of a proposition, in order. What is inside a `prev` is not among them.
    pub fn prop_vars(&self, id: PropId) -> &[Var] {
        &self.props[id.0 as usize].1
    }

    /// The operators in a proposition, if it is written with `!`, `&&` and `||` alone.
    pub fn prop_size(&self, id: PropId) -> u64 {
        self.props[id.0 as usize].2
    }

    /// The top of a formula.
    pub fn formula(&self, id: FormulaId) -> &Formula {
        &self.formulas[id.0 as usize].0
    }

    fn facts(&self, id: FormulaId) -> &Facts {
        &self.formulas[id.0 as usize].1
    }

    /// The free variables of a formula, in order. What is inside a `prev` is not among them.
    pub fn free(&self, id: FormulaId) -> &[Var] {
        &self.facts(id).free
    }

    /// Nominals that are inside every interval on which the formula holds, in order.
    pub fn forced(&self, id: FormulaId) -> &[Var] {
        &self.facts(id).forced
    }

    /// A range that has the `slen` of every interval on which the formula holds.
    pub fn lengths(&self, id: FormulaId) -> Bounds {
        self.facts(id).lengths
    }

    /// The largest bound of `slen` in a formula.
    pub fn largest_length(&self, id: FormulaId) -> u64 {
        self.facts(id).largest_length
    }

    /// The variables of each proposition and formula, inner ones first.
    pub fn supports(&self) -> impl Iterator<Item = &[Var]> {
        let props = self.props.iter().map(|(_, vars, _)| vars.as_slice());
        props.chain(self.formulas.iter().map(|(_, facts)| facts.free.as_slice()))
    }

    /// These variables, and those inside each `prev` or window among them, in order.
    pub fn with_past(&self, vars: &[Var]) -> Vec<Var> {
        let mut seen: FxHashSet<Var> = vars.iter().copied().collect();
        let mut pending = vars.to_vec();
        while let Some(var) = pending.pop() {
            if let Variable::Prev(of) | Variable::Window { of, .. } = *self.variable(var) {
                pending.extend(self.prop_vars(of).iter().filter(|&&inner| seen.insert(inner)));
            }
        }
        sorted(seen)
    }

    pub(crate) fn add_variable(&mut self, variable: Variable) -> Var {
        self.variables.push(variable);
        Var(self.variables.len() as u32 - 1)
    }

    /// Interns a proposition, with constants folded.
    pub(crate) fn add_prop(&mut self, prop: Prop) -> PropId {
        let constant = |id: &PropId| match self.prop(*id) {
            Prop::Const(value) => Some(*value),
            _ => None,
        };
        let folded = match &prop {
            Prop::Not(inner) => match self.prop(*inner) {
                Prop::Not(twice) => return *twice,
                _ => constant(inner).map(|value| !value),
            },
            Prop::And(parts) | Prop::Or(parts) if parts.len() == 1 => return parts[0],
            Prop::And(parts) => parts.iter().try_fold(true, |all, p| Some(all & constant(p)?)),
            Prop::Or(parts) => parts.iter().try_fold(false, |any, p| Some(any | constant(p)?)),
            Prop::Implies(a, b) => constant(a).zip(constant(b)).map(|(a, b)| !a || b),
            Prop::Iff(a, b) => constant(a).zip(constant(b)).map(|(a, b)| a == b),
            Prop::Const(_) | Prop::Var(_) | Prop::Edge { .. } => None,
        };
        let prop = folded.map_or(prop, Prop::Const);
        if let Some(&id) = self.prop_ids.get(&prop) {
            return id;
        }
        let parts = match &prop {
            Prop::Const(_) | Prop::Var(_) => Vec::new(),
            Prop::Not(inner) | Prop::Edge { meaning: inner, .. } => vec![*inner],
            Prop::And(parts) | Prop::Or(parts) => parts.clone(),
            Prop::Implies(a, b) => vec![*a, *b],
            Prop::Iff(a, b) => vec![*a, *b, *a, *b],
        };
        let size = parts.iter().fold(1u64, |size, &part| size.saturating_add(self.prop_size(part)));
        let vars = match prop {
            Prop::Var(var) => vec![var],
            _ => sorted(parts.iter().flat_map(|&part| self.prop_vars(part)).copied()),
        };
        let id = PropId(self.props.len() as u32);
        self.prop_ids.insert(prop.clone(), id);
        self.props.push((prop, vars, size));
        id
    }

    /// The value of the one variable that stands for this.
    pub(super) fn shared(&mut self, variable: Variable) -> PropId {
        let known = self.shared.get(&variable).copied();
        let var = known.unwrap_or_else(|| self.add_variable(variable.clone()));
        self.shared.insert(variable, var);
        self.add_prop(Prop::Var(var))
    }

    pub(crate) fn prev(&mut self, of: PropId) -> PropId {
        self.shared(Variable::Prev(of))
    }

    /// `prev(true)`: false only at cycle 0.
    pub(crate) fn started(&mut self) -> PropId {
        let always = self.add_prop(Prop::Const(true));
        self.prev(always)
    }

    /// `at_start` at cycle 0, and from then on `later`.
    pub(super) fn after_start(&mut self, later: PropId, at_start: PropId) -> PropId {
        let started = self.started();
        let (from_then, at_first) =
            (Prop::Implies(started, later), Prop::Or(vec![started, at_start]));
        let parts = match self.prop(at_start) {
            Prop::Const(true) => return self.add_prop(from_then),
            Prop::Const(false) => vec![started, later],
            _ => vec![self.add_prop(from_then), self.add_prop(at_first)],
        };
        self.add_prop(Prop::And(parts))
    }

    pub(crate) fn edge(&mut self, edge: Edge, of: PropId) -> PropId {
        // `prev(!p)` is spelt with `prev(p)` and `prev(true)`, so that an edge takes one bit.
        let (started, before) = (self.started(), self.prev(of));
        let [low, was_low] = [of, before].map(|prop| self.add_prop(Prop::Not(prop)));
        let meaning = match edge {
            Edge::Rose => Prop::And(vec![of, was_low, started]),
            Edge::Fell => Prop::And(vec![low, before]),
            Edge::Stable => Prop::Implies(started, self.add_prop(Prop::Iff(of, before))),
        };
        let meaning = self.add_prop(meaning);
        self.add_prop(Prop::Edge { edge, of, meaning })
    }

    fn intern(&mut self, formula: Formula) -> FormulaId {
        if let Some(&id) = self.formula_ids.get(&formula) {
            return id;
        }
        let id = FormulaId(self.formulas.len() as u32);
        let facts = self.derive_facts(&formula);
        self.formula_ids.insert(formula.clone(), id);
        self.formulas.push((formula, facts));
        id
    }

    fn derive_facts(&self, formula: &Formula) -> Facts {
        let parts = || formula.parts().into_iter().map(|part| self.facts(part));
        let all_forced = || sorted(parts().flat_map(|facts| &facts.forced).copied());
        let lengths = || parts().map(|facts| facts.lengths);
        let mut facts = Facts {
            free: sorted(parts().flat_map(|facts| &facts.free).copied()),
            forced: Vec::new(),
            lengths: Bounds::ANY,
            largest_length: parts().map(|facts| facts.largest_length).max().unwrap_or(0),
        };
        match formula {
            Formula::Length(bounds) => {
                (facts.lengths, facts.largest_length) = (*bounds, bounds.largest())
            }
            Formula::Lift(lift, prop) => {
                facts.free = self.prop_vars(*prop).to_vec();
                facts.forced = sorted(self.nominals_at(*prop));
                facts.lengths = match lift {
                    Lift::Point => Bounds::exactly(0),
                    Lift::Step => Bounds::exactly(1),
                    Lift::Span => Bounds::at_least(1),
                    Lift::Throughout => Bounds::ANY,
                };
            }
            Formula::Count { of, .. } => facts.free = self.prop_vars(*of).to_vec(),
            Formula::And(_) => {
                facts.forced = all_forced();
                facts.lengths = lengths().fold(Bounds::ANY, Bounds::intersect);
            }
            Formula::Or(_) => facts.lengths = lengths().reduce(Bounds::hull).unwrap_or(Bounds::ANY),
            Formula::Chop(_) => {
                facts.forced = all_forced();
                facts.lengths = lengths().fold(Bounds::exactly(0), Bounds::plus);
            }
            Formula::Exists(vars, body) | Formula::Place(vars, body) => {
                facts.forced = all_forced();
                facts.forced.retain(|var| vars.binary_search(var).is_err());
                facts.free.retain(|var| vars.binary_search(var).is_err());
                facts.lengths = self.lengths(*body);
            }
            Formula::Not(_) | Formula::Iff(..) | Formula::Star(_) => {}
        }
        facts
    }

    /// Nominals that are plainly true wherever the proposition is.
    pub(crate) fn nominals_at(&self, prop: PropId) -> Vec<Var> {
        let nominal = |prop: &PropId| match *self.prop(*prop) {
            Prop::Var(var) if matches!(self.variable(var), Variable::Nominal(_)) => Some(var),
            _ => None,
        };
        match self.prop(prop) {
            Prop::And(parts) => parts.iter().filter_map(nominal).collect(),
            _ => nominal(&prop).into_iter().collect(),
        }
    }

    pub(crate) fn length(&mut self, bounds: Bounds) -> FormulaId {
        if bounds.is_empty() { Terms::FALSE } else { self.intern(Formula::Length(bounds)) }
    }

    pub(crate) fn lift(&mut self, lift: Lift, prop: PropId) -> FormulaId {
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
    pub(crate) fn at(&mut self, var: Var) -> FormulaId {
        let prop = self.add_prop(Prop::Var(var));
        self.lift(Lift::Point, prop)
    }

    pub(crate) fn count(&mut self, of: PropId, with_end: bool, bounds: Bounds) -> FormulaId {
        if bounds.is_empty() || bounds == Bounds::ANY {
            return self.length(bounds);
        }
        self.intern(Formula::Count { of, with_end, bounds })
    }

    pub(crate) fn not(&mut self, inner: FormulaId) -> FormulaId {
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
    fn flatten(
        &self,
        parts: impl IntoIterator<Item = FormulaId>,
        same: fn(&Formula) -> bool,
    ) -> Vec<FormulaId> {
        let inner = |part: FormulaId| {
            let own = same(self.formula(part)).then(|| self.formula(part).parts());
            own.filter(|own| own.len() <= FLATTEN_UP_TO).unwrap_or_else(|| vec![part])
        };
        parts.into_iter().flat_map(inner).collect()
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

    pub(crate) fn and(&mut self, parts: impl IntoIterator<Item = FormulaId>) -> FormulaId {
        let mut parts = self.flatten(parts, |formula| matches!(formula, Formula::And(_)));
        let (mut lengths, mut seen) = (Bounds::ANY, FxHashSet::default());
        let lifts: FxHashSet<FormulaId> = parts.iter().copied().collect();
        let has = |lift: Lift, of: PropId| {
            self.formula_ids.get(&Formula::Lift(lift, of)).is_some_and(|id| lifts.contains(id))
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

    pub(crate) fn or(&mut self, parts: impl IntoIterator<Item = FormulaId>) -> FormulaId {
        let mut parts = self.flatten(parts, |formula| matches!(formula, Formula::Or(_)));
        let mut seen = FxHashSet::default();
        parts.retain(|&part| part != Terms::FALSE && seen.insert(part));
        if seen.contains(&Terms::TRUE) {
            Terms::TRUE
        } else {
            self.list(parts, Terms::FALSE, Formula::Or)
        }
    }

    /// `a => b`, in the form that shows what would refute it.
    pub(crate) fn implies(&mut self, a: FormulaId, b: FormulaId) -> FormulaId {
        let not_b = self.not(b);
        let refuted = self.and([a, not_b]);
        self.not(refuted)
    }

    pub(crate) fn iff(&mut self, a: FormulaId, b: FormulaId) -> FormulaId {
        self.intern(Formula::Iff(a, b))
    }

    pub(crate) fn chop(&mut self, parts: impl IntoIterator<Item = FormulaId>) -> FormulaId {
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
    pub(crate) fn somewhere(&mut self, inner: FormulaId) -> FormulaId {
        self.chop([Terms::TRUE, inner, Terms::TRUE])
    }

    /// `!<> inner`
    pub(crate) fn nowhere(&mut self, inner: FormulaId) -> FormulaId {
        let somewhere = self.somewhere(inner);
        self.not(somewhere)
    }

    pub(crate) fn star(&mut self, inner: FormulaId) -> FormulaId {
        self.intern(Formula::Star(inner))
    }

    pub(crate) fn exists(&mut self, vars: &[Var], body: FormulaId) -> FormulaId {
        self.bind(vars, body, Formula::Exists)
    }

    pub(crate) fn place(&mut self, nominals: &[Var], body: FormulaId) -> FormulaId {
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
        let used =
            sorted(vars.iter().copied().filter(|var| self.free(body).binary_search(var).is_ok()));
        if used.is_empty() { body } else { self.intern(make(used, body)) }
    }

    /// The formula with each of its parts replaced.
    pub(crate) fn with_parts(&mut self, id: FormulaId, parts: Vec<FormulaId>) -> FormulaId {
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

pub(super) fn sorted(vars: impl IntoIterator<Item = Var>) -> Vec<Var> {
    let mut vars: Vec<Var> = vars.into_iter().collect();
    vars.sort_unstable();
    vars.dedup();
    vars
}

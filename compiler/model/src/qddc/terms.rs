//! The store of a spec's QDDC, with equal subterms shared.

use super::bounds::Bounds;
use super::derived::Memories;
use super::forms::{Edge, Formula, FormulaId, Prop, PropId, Var, Variable};
use super::print::Wording;
use crate::collections::{Consume, HashMap, HashSet};
use crate::qddc::Lift;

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
    shared: HashMap<Variable, Var>,
    pub(super) memories: Memories,
    /// Each with its variables and its size.
    props: Vec<(Prop, Vec<Var>, u64)>,
    prop_ids: HashMap<Prop, PropId>,
    /// How the source writes those that stand for comparisons.
    pub(super) wordings: HashMap<PropId, Wording>,
    formulas: Vec<(Formula, Facts)>,
    formula_ids: HashMap<Formula, FormulaId>,
}

impl Default for Terms {
    /// It has only the formulas that are constants here.
    fn default() -> Terms {
        let (variables, shared, memories, props, prop_ids, formulas, formula_ids) =
            Default::default();
        let wordings = HashMap::default();
        let mut terms =
            Terms { variables, shared, memories, props, prop_ids, wordings, formulas, formula_ids };
        for bounds in [Bounds::ANY, Bounds::NONE, Bounds::exactly(0), Bounds::at_least(1)] {
            terms.intern(Formula::Length(bounds));
        }
        terms
    }
}

impl Terms {
    /// `true`
    pub const TRUE: FormulaId = FormulaId(0);
    /// `false`
    pub const FALSE: FormulaId = FormulaId(1);
    /// `pt`
    pub const POINT: FormulaId = FormulaId(2);
    /// `ext`
    pub const EXTENDED: FormulaId = FormulaId(3);

    /// What each variable stands for.
    pub fn variables(&self) -> &[Variable] {
        &self.variables
    }

    /// What a variable stands for.
    pub fn variable(&self, var: Var) -> &Variable {
        &self.variables[var.index()]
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
        reached(vars, &|var| match *self.variable(var) {
            Variable::Prev(of) | Variable::Window { of, .. } => self.prop_vars(of),
            _ => &[],
        })
    }

    /// A new variable, even if an equal one is there.
    pub fn add_variable(&mut self, variable: Variable) -> Var {
        self.variables.push(variable);
        Var(self.variables.len() as u32 - 1)
    }

    /// Interns a proposition, with constants folded.
    pub fn add_prop(&mut self, prop: Prop) -> PropId {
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
            _ => sorted(parts.iter().flat_map(|&part| self.prop_vars(part)).copied().collect_vec()),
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

    /// `prev(of)`
    pub fn prev(&mut self, of: PropId) -> PropId {
        self.shared(Variable::Prev(of))
    }

    /// `prev(true)`: false only at cycle 0.
    pub fn started(&mut self) -> PropId {
        let always = self.add_prop(Prop::Const(true));
        self.prev(always)
    }

    /// `at_start` at cycle 0, and from then on `later`.
    pub fn after_start(&mut self, later: PropId, at_start: PropId) -> PropId {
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

    /// `rose(of)`, `fell(of)` or `stable(of)`
    pub fn edge(&mut self, edge: Edge, of: PropId) -> PropId {
        // `prev(!p)` is spelt with `prev(p)` and `prev(true)`, so that an edge takes one bit.
        let (started, before) = (self.started(), self.prev(of));
        let [low, was_low] = [self.add_prop(Prop::Not(of)), self.add_prop(Prop::Not(before))];
        let meaning = match edge {
            Edge::Rose => Prop::And(vec![of, was_low, started]),
            Edge::Fell => Prop::And(vec![low, before]),
            Edge::Stable => Prop::Implies(started, self.add_prop(Prop::Iff(of, before))),
        };
        let meaning = self.add_prop(meaning);
        self.add_prop(Prop::Edge { edge, of, meaning })
    }

    pub(super) fn find(&self, formula: &Formula) -> Option<FormulaId> {
        self.formula_ids.get(formula).copied()
    }

    pub(super) fn intern(&mut self, formula: Formula) -> FormulaId {
        if let Some(id) = self.find(&formula) {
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
        let all_forced = || sorted(parts().flat_map(|facts| &facts.forced).copied().collect_vec());
        let lengths = || parts().map(|facts| facts.lengths);
        let mut facts = Facts {
            free: sorted(parts().flat_map(|facts| &facts.free).copied().collect_vec()),
            forced: Vec::new(),
            lengths: Bounds::ANY,
            largest_length: parts().map(|facts| facts.largest_length).greatest().unwrap_or(0),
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
    pub fn nominals_at(&self, prop: PropId) -> Vec<Var> {
        let nominal = |prop: &PropId| match *self.prop(*prop) {
            Prop::Var(var) if matches!(self.variable(var), Variable::Nominal(_)) => Some(var),
            _ => None,
        };
        match self.prop(prop) {
            Prop::And(parts) => parts.iter().filter_map(nominal).collect_vec(),
            _ => nominal(&prop).into_iter().collect_vec(),
        }
    }
}

/// These variables and all that `leads_to` reaches from them, in order.
pub(super) fn reached<'a>(vars: &[Var], leads_to: &dyn Fn(Var) -> &'a [Var]) -> Vec<Var> {
    let (mut seen, mut pending) = (HashSet::default(), vars.to_vec());
    while let Some(var) = pending.pop() {
        if seen.insert(var) {
            pending.extend_from_slice(leads_to(var));
        }
    }
    sorted(seen.into_vec())
}

pub(super) fn sorted(mut vars: Vec<Var>) -> Vec<Var> {
    vars.sort_unstable();
    vars.dedup();
    vars
}

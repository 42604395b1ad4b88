//! Which levels of a trace matter to its statements.
//!
//! A search gives every signal some level, also one that nothing hangs on. Were that taken as a
//! demand on the integers, a real trace could seem to need values that cannot occur together.

use timing_spec_model::collections::{Consume, HashMap, HashSet, Map, PushAll, Set};
use timing_spec_model::interface::{Role, SignalId, Type};
use timing_spec_model::qddc::{Formula, FormulaId, Prop, PropId, Terms, Var, Variable};
use timing_spec_model::spec::Spec;

/// The propositions of some statements.
pub(super) struct Needs<'a> {
    spec: &'a Spec,
    /// Those that a formula, a `prev`, a latch or a timer reads.
    roots: Set<PropId>,
}

impl<'a> Needs<'a> {
    /// Of the statements that read nothing but these signals.
    pub fn new(spec: &'a Spec, signals: &[SignalId]) -> Self {
        let terms = &spec.terms;
        let claims =
            spec.claims.iter().filter(|claim| claim.signals.iter().all(|s| signals.contains(s)));
        let mut formulas: Vec<FormulaId> = claims.map(|claim| claim.formula).collect_vec();
        let free: Vec<Var> =
            formulas.iter().flat_map(|&formula| terms.free(formula)).copied().collect_vec();
        let mut roots = Set::new();
        for var in terms.with_sources(&free) {
            match *terms.variable(var) {
                Variable::Prev(of) | Variable::Window { of, .. } => _ = roots.insert(of),
                Variable::Latch(latch) => _ = roots.insert(terms.latch(latch).next),
                Variable::Elapsed { timer, .. } => _ = roots.insert(terms.timer(timer).clear),
                Variable::Holds(formula) => formulas.push(formula),
                Variable::Signal(_) | Variable::Fresh(_) | Variable::Nominal(_) => {}
            }
        }
        let mut seen = HashSet::default();
        while let Some(formula) = formulas.pop() {
            match terms.formula(formula) {
                Formula::Lift(_, prop) | Formula::Count { of: prop, .. } => _ = roots.insert(*prop),
                other => {
                    formulas.push_all(other.parts().into_iter().filter(|&part| seen.insert(part)))
                }
            }
        }
        Needs { spec, roots }
    }

    /// Some of the `levels` of a cycle. Whatever the others are, and whatever the outputs and the
    /// past, each proposition is as it is with all of them.
    pub fn at(&self, levels: &Map<SignalId, bool>, is_first: bool) -> Map<SignalId, bool> {
        let (terms, known) = (&self.spec.terms, HashMap::default());
        let mut cycle = Cycle { spec: self.spec, terms, levels, is_first, known };
        let (mut pending, mut seen) =
            (self.roots.iter().copied().collect_vec(), HashSet::default());
        let mut needed = Map::new();
        while let Some(prop) = pending.pop() {
            if let &Prop::Var(var) = terms.prop(prop)
                && let &Variable::Signal(signal) = terms.variable(var)
            {
                needed.extend(levels.get(&signal).map(|&level| (signal, level)));
            }
            let parts = parts(terms, prop);
            // One part that decides the whole is enough, and best is one that asks nothing of integers.
            let deciding =
                parts.iter().filter(|&&(part, by)| by.is_some() && cycle.value(part) == by);
            let deciding: Vec<PropId> = deciding.map(|&(part, _)| part).collect_vec();
            let read = match deciding.into_iter().rev().least_by_key(|&part| self.comparisons(part))
            {
                Some(part) => vec![part],
                None => parts.into_iter().map(|(part, _)| part).collect_vec(),
            };
            pending.push_all(read.into_iter().filter(|&part| seen.insert(part)));
        }
        needed
    }

    fn comparisons(&self, prop: PropId) -> usize {
        let interface = &self.spec.interface;
        let signals = self
            .spec
            .terms
            .prop_vars(prop)
            .iter()
            .filter_map(|var| interface.signals.get(var.index()));
        signals
            .filter(|signal| {
                matches!(interface.port(signal.source.ports()[0]).ty, Type::Integer(_))
            })
            .tally()
    }
}

/// The operands of a proposition, each with the value by which it would decide the whole.
fn parts(terms: &Terms, prop: PropId) -> Vec<(PropId, Option<bool>)> {
    match *terms.prop(prop) {
        Prop::Const(_) | Prop::Var(_) => Vec::new(),
        Prop::Not(inner) | Prop::Edge { meaning: inner, .. } => vec![(inner, None)],
        Prop::And(ref parts) => parts.iter().map(|&part| (part, Some(false))).collect_vec(),
        Prop::Or(ref parts) => parts.iter().map(|&part| (part, Some(true))).collect_vec(),
        Prop::Implies(a, b) => vec![(a, Some(false)), (b, Some(true))],
        Prop::Iff(a, b) => vec![(a, None), (b, None)],
    }
}

struct Cycle<'a> {
    spec: &'a Spec,
    terms: &'a Terms,
    levels: &'a Map<SignalId, bool>,
    is_first: bool,
    known: HashMap<PropId, Option<bool>>,
}

impl Cycle<'_> {
    /// The value of a proposition, if the environment's signals settle it.
    fn value(&mut self, prop: PropId) -> Option<bool> {
        if let Some(&value) = self.known.get(&prop) {
            return value;
        }
        let parts = parts(self.terms, prop);
        let values: Vec<Option<bool>> =
            parts.iter().map(|&(part, _)| self.value(part)).collect_vec();
        let is_decided =
            parts.iter().zip(&values).any(|((_, by), value)| by == value && by.is_some());
        let is_known = is_decided || values.iter().all(Option::is_some);
        let value = match *self.terms.prop(prop) {
            Prop::Const(value) => Some(value),
            Prop::Var(var) => self.variable(var),
            Prop::Not(_) => values[0].map(|inner| !inner),
            Prop::Edge { .. } => values[0],
            Prop::And(_) => is_known.then_some(!is_decided),
            Prop::Or(_) | Prop::Implies(..) => is_known.then_some(is_decided),
            Prop::Iff(..) => is_known.then_some(values[0] == values[1]),
        };
        self.known.insert(prop, value);
        value
    }

    fn variable(&self, var: Var) -> Option<bool> {
        match *self.terms.variable(var) {
            Variable::Signal(signal) if self.spec.interface.signal(signal).role != Role::Output => {
                self.levels.get(&signal).copied()
            }
            Variable::Prev(_) if self.is_first => Some(false),
            Variable::Prev(of) => (*self.terms.prop(of) == Prop::Const(true)).then_some(true),
            _ => None,
        }
    }
}

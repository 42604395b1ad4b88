//! When a statement is put to the test.

use rustc_hash::FxHashSet;

use super::expand::Expander;
use super::{Formula, FormulaId, Prop, Terms, Variable};
use crate::syntax::ast::{Lift, Liveness};

/// Something without which a part of a statement asks for nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Trigger {
    /// It has just matched, on any interval.
    Match(FormulaId),
    /// It holds on the trace so far.
    Premise(FormulaId),
}

impl Expander<'_> {
    /// The trigger of an operator replaces those inside it, which came after the `earlier` ones.
    pub fn set_trigger(&mut self, earlier: usize, trigger: Trigger) {
        self.triggers.truncate(earlier);
        self.triggers.push(trigger);
    }

    /// Takes `p` as a trigger if the formula is `p => q` at the current cycle.
    pub fn note_premise_of(&mut self, formula: FormulaId) {
        if self.terms.as_now(formula).is_some() {
            let premise = self.premise(formula);
            self.triggers.extend(premise);
        }
    }

    /// Holds where some trigger of the statement has just matched.
    pub fn trigger(&mut self) -> Option<FormulaId> {
        let mut triggers = std::mem::take(&mut self.triggers);
        if triggers.is_empty() {
            let whole = self.claim.formula;
            let operands = self.claim.operators.iter().filter(|o| o.kind == Liveness::Pref);
            let bodies: Vec<_> = operands.map(|o| o.operands[0].formula).chain([whole]).collect();
            triggers.extend(bodies.into_iter().filter_map(|body| self.premise(body)));
        }
        let terms = &mut self.terms;
        let bound = |var| matches!(terms.variable(var), Variable::Fresh(_) | Variable::Nominal(_));
        let mut seen = FxHashSet::default();
        triggers.retain(|&trigger @ (Trigger::Match(formula) | Trigger::Premise(formula))| {
            seen.insert(trigger) && !terms.free(formula).iter().any(|&var| bound(var))
        });
        let so_far = |trigger| match trigger {
            Trigger::Match(formula) => terms.chop([Terms::TRUE, formula]),
            Trigger::Premise(formula) => formula,
        };
        let matched: Vec<_> = triggers.into_iter().map(so_far).collect();
        (!matched.is_empty()).then(|| terms.or(matched))
    }

    /// `<p>`, for `p => q` at the current cycle or throughout.
    fn premise(&mut self, formula: FormulaId) -> Option<Trigger> {
        let prop = match *self.terms.formula(formula) {
            Formula::Lift(_, prop) => prop,
            Formula::Chop(ref parts) if parts.len() == 2 && parts[0] == Terms::TRUE => {
                let Formula::Lift(_, prop) = *self.terms.formula(parts[1]) else { return None };
                prop
            }
            _ => return None,
        };
        let Prop::Implies(premise, _) = *self.terms.prop(prop) else { return None };
        Some(Trigger::Match(self.terms.lift(Lift::Point, premise)))
    }
}

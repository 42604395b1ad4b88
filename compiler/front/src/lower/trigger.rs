//! When a statement is put to the test.

use timing_spec_model::collections::{Consume, HashSet, PushAll};
use timing_spec_model::qddc::{Formula, FormulaId, Lift, Prop, PropId, Terms, Variable};

use super::expand::Expander;
use super::position::Position;
use super::value::Meaning;

/// Something without which a part of a statement asks for nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Trigger {
    /// It has just matched, on any interval.
    Match(FormulaId),
    /// It holds on the trace so far.
    Premise(FormulaId),
    /// A part of a conjunction needs none, and so every trace puts it to the test.
    Needless,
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
            self.triggers.push_all(premise);
        }
    }

    /// Takes `p` as the trigger of `p => q`, unless that has some since the `earlier` ones.
    pub fn fall_back_on_premise(&mut self, earlier: usize, formula: FormulaId) {
        if self.triggers.len() == earlier {
            let premise = self.premise(formula);
            self.triggers.push_all(premise);
        }
    }

    /// What stands for the triggers of a part of a conjunction that has none inside it.
    pub fn trigger_of_plain(&mut self, part: &Meaning) -> Option<Trigger> {
        let premise = match *part {
            Meaning::Formula(Terms::TRUE) => return None,
            Meaning::Prop(prop) if *self.terms.prop(prop) == Prop::Const(true) => return None,
            Meaning::Formula(formula) => self.premise(formula),
            Meaning::Prop(prop) => self.premise_now(prop),
            _ => None,
        };
        Some(premise.unwrap_or(Trigger::Needless))
    }

    /// A conjunction is put to the test if any part is, so its `plain` parts count beside those
    /// that have had triggers since the `earlier` ones.
    pub fn note_conjunction(&mut self, earlier: usize, plain: Vec<Trigger>) {
        let has_premise = plain.iter().any(|&trigger| trigger != Trigger::Needless);
        if self.triggers.len() > earlier || (has_premise && self.position == Position::Top) {
            self.triggers.push_all(plain);
        }
    }

    /// Gives the statement its trigger, which holds where any of those inside it has just matched.
    pub fn settle_trigger(&mut self) {
        self.fall_back_on_premise(0, self.claim.formula);
        let mut triggers = std::mem::take(&mut self.triggers);
        let terms = &mut self.terms;
        let bound = |var| matches!(terms.variable(var), Variable::Fresh(_) | Variable::Nominal(_));
        let mut seen = HashSet::default();
        triggers.retain(|&trigger| match trigger {
            Trigger::Match(formula) | Trigger::Premise(formula) => {
                seen.insert(trigger) && !terms.free(formula).iter().any(|&var| bound(var))
            }
            Trigger::Needless => true,
        });
        let is_needless = triggers.contains(&Trigger::Needless);
        let so_far = |trigger| match trigger {
            Trigger::Match(formula) => Some(terms.chop([Terms::TRUE, formula])),
            Trigger::Premise(formula) => Some(formula),
            Trigger::Needless => None,
        };
        let matched = triggers.into_iter().filter_map(so_far).collect_vec();
        self.claim.occasion = (!matched.is_empty()).then(|| terms.or(matched));
        self.claim.trigger = self.claim.occasion.filter(|_| !is_needless);
    }

    /// `<p>`, for `p => q` at the current cycle or throughout.
    fn premise(&mut self, formula: FormulaId) -> Option<Trigger> {
        let lifted = match self.terms.formula(formula) {
            Formula::Chop(parts) if parts.len() == 2 && parts[0] == Terms::TRUE => parts[1],
            _ => formula,
        };
        let Formula::Lift(_, prop) = *self.terms.formula(lifted) else { return None };
        self.premise_now(prop)
    }

    /// `<p>` for `p => q`, and `<p || r>` for `(p => q) && (r => s)`.
    fn premise_now(&mut self, prop: PropId) -> Option<Trigger> {
        let (mut parts, mut premises, mut seen) = (vec![prop], Vec::new(), HashSet::default());
        while let Some(part) = parts.pop() {
            match self.terms.prop(part) {
                Prop::Implies(premise, _) => premises.push(*premise),
                Prop::And(inner) => {
                    parts.push_all(inner.iter().filter(|&&part| seen.insert(part)).copied())
                }
                _ => return None,
            }
        }
        let any = match premises[..] {
            [] => return None,
            [only] => only,
            _ => self.terms.add_prop(Prop::Or(premises)),
        };
        Some(Trigger::Match(self.terms.lift(Lift::Point, any)))
    }
}

//! The operators of limited liveness to QDDC: the paper's ℵ.
//!
//! Each says that there is no counterexample. Every operand occurs once in the result, but for the
//! `C` of `follows` and `triggers`, which occurs twice.

use timing_spec_model::collections::Consume;
use timing_spec_model::qddc::{Bounds, Formula, FormulaId, Lift, Terms, Var};
use timing_spec_model::spec::{Liveness, Operand, Operator};

use super::expand::{Expander, Outcome};
use super::nominal::Frame;
use super::position::Position;
use super::scope::{Local, Scope};
use super::trigger::Trigger;
use super::value::Value;
use crate::syntax::ast;

impl<'a> Expander<'a> {
    pub fn liveness(
        &mut self,
        kind: Liveness,
        written: &'a [ast::Operand],
        scope: &Scope<'a>,
    ) -> Outcome<FormulaId> {
        let scope = with_listed(written, scope);
        let earlier = self.triggers.len();
        let mut operands = Vec::new();
        let mut frames = Vec::new();
        for (place, operand) in written.iter().enumerate() {
            let first_diagram = self.claim.diagrams.len();
            let (formula, frame) = self.at(Position::of_operand(kind, place), |this| {
                this.operand(operand, &scope, Self::expect_formula)
            });
            let (span, diagrams) =
                (scope.site(operand.formula.span), first_diagram..self.claim.diagrams.len());
            operands.push(formula.map(|formula| Operand {
                span,
                formula,
                nominals: Vec::new(),
                diagrams,
            }));
            frames.push(frame);
        }
        let order = kind.placing_order();
        let nominals =
            self.settle(order.iter().map(|&i| std::mem::take(&mut frames[i])).collect_vec())?;
        let mut operands = operands.into_iter().try_collect_vec()?;
        for (&index, nominals) in order.iter().zip(nominals) {
            operands[index].nominals = nominals;
        }

        let in_order: Vec<&Operand> = order.iter().map(|&index| &operands[index]).collect_vec();
        let counterexample = counterexample(&mut self.terms, kind, &in_order);
        if let Some(trigger) = trigger(&mut self.terms, kind, in_order[0]) {
            self.set_trigger(earlier, Trigger::Match(trigger));
        } else if kind == Liveness::Pref {
            self.fall_back_on_premise(earlier, operands[0].formula);
        }
        self.claim.operators.push(Operator { kind, operands });
        Ok(self.terms.not(counterexample))
    }

    /// Expands an operand in a frame of its own.
    pub fn operand(
        &mut self,
        operand: &'a ast::Operand,
        scope: &Scope<'a>,
        expect_formula: fn(&mut Self, Value<'a>) -> Outcome<FormulaId>,
    ) -> (Outcome<FormulaId>, Frame<'a>) {
        let outer = std::mem::take(&mut self.frame);
        let listed = self.each(&operand.listed, |this, listed| this.own_listed(listed, scope));
        let formula =
            self.expand(&operand.formula, scope).and_then(|value| expect_formula(self, value));
        (listed.and(formula), std::mem::replace(&mut self.frame, outer))
    }
}

/// The scope in which the listed names are nominals. A parameter keeps standing for its argument.
pub(super) fn with_listed<'a>(operands: &'a [ast::Operand], scope: &Scope<'a>) -> Scope<'a> {
    let names = operands.iter().flat_map(|operand| &operand.listed).map(|l| l.name.text.as_str());
    let names = names.filter(|name| !matches!(scope.local(name), Some(Local::Argument(_))));
    names.fold(scope.clone(), |scope, name| scope.with(name, Local::Nominal))
}

/// Holds where the operator does not. The operands come in placing order.
fn counterexample(terms: &mut Terms, kind: Liveness, operands: &[&Operand]) -> FormulaId {
    let first = operands[0];
    let placed = &first.nominals[..];
    match kind {
        Liveness::Pref => {
            let matched = matches(terms, first, &[], Terms::TRUE);
            let missed = terms.not(matched);
            terms.chop([missed, Terms::TRUE])
        }
        Liveness::Anti => {
            let matched = matches(terms, first, &[], Terms::TRUE);
            terms.somewhere(matched)
        }
        Liveness::Init => {
            let late = on_no_prefix(terms, operands[1], placed);
            let matched = matches(terms, first, &[], late);
            terms.chop([matched, Terms::TRUE])
        }
        Liveness::Implies => {
            let consequent = matches(terms, operands[1], placed, Terms::TRUE);
            let missed = terms.not(consequent);
            let matched = matches(terms, first, &[], missed);
            terms.somewhere(matched)
        }
        Liveness::Follows | Liveness::Triggers => {
            let (limit, response) = (operands[1], operands[2]);
            let late = on_no_prefix(terms, response, &[placed, &limit.nominals].concat());
            let limit = Operand { formula: shortest(terms, limit.formula), ..limit.clone() };
            let overdue = matches(terms, &limit, placed, late);
            let cause = containing(terms, first.formula, placed);
            let both = if kind == Liveness::Follows {
                terms.chop([cause, overdue])
            } else {
                let from_start =
                    [terms.chop([cause, Terms::TRUE]), terms.chop([overdue, Terms::TRUE])];
                terms.and(from_start)
            };
            let matched = terms.place(placed, both);
            terms.somewhere(matched)
        }
    }
}

/// The operand matches, with `placed` left where they are, and `also` holds under that placement.
fn matches(terms: &mut Terms, operand: &Operand, placed: &[Var], also: FormulaId) -> FormulaId {
    let (shared, new): (Vec<Var>, Vec<Var>) =
        operand.nominals.iter().partition(|u| placed.contains(u));
    let formula = containing(terms, operand.formula, &shared);
    let both = terms.and([formula, also]);
    terms.place(&new, both)
}

/// The formula holds, and each nominal is inside the interval.
fn containing(terms: &mut Terms, formula: FormulaId, nominals: &[Var]) -> FormulaId {
    let mut parts = vec![formula];
    for &nominal in nominals {
        if terms.forced(formula).binary_search(&nominal).is_err() {
            let at = terms.at(nominal);
            parts.push(terms.somewhere(at));
        }
    }
    terms.and(parts)
}

fn on_no_prefix(terms: &mut Terms, operand: &Operand, placed: &[Var]) -> FormulaId {
    let matched = matches(terms, operand, placed, Terms::TRUE);
    let on_a_prefix = terms.chop([matched, Terms::TRUE]);
    terms.not(on_a_prefix)
}

/// The formula holds, and on no proper prefix.
fn shortest(terms: &mut Terms, formula: FormulaId) -> FormulaId {
    match *terms.formula(formula) {
        _ if formula == Terms::FALSE || terms.lengths(formula).fixed().is_some() => formula,
        Formula::Length(bounds) => terms.length(Bounds::exactly(bounds.min)),
        _ => {
            let earlier = terms.chop([formula, Terms::EXTENDED]);
            let first = terms.not(earlier);
            terms.and([formula, first])
        }
    }
}

/// What puts the operator to the test.
fn trigger(terms: &mut Terms, kind: Liveness, first: &Operand) -> Option<FormulaId> {
    let formula = match kind {
        Liveness::Pref => return None,
        Liveness::Anti => onset(terms, first.formula)?,
        _ => first.formula,
    };
    Some(terms.place(&first.nominals, formula))
}

/// How something forbidden begins: `A` for `A ^ <p>`, and else its first cycle. What is over as
/// soon as it begins, as in `anti([[p]])`, has no onset.
fn onset(terms: &mut Terms, forbidden: FormulaId) -> Option<FormulaId> {
    match terms.formula(forbidden).clone() {
        Formula::Chop(parts)
            if matches!(terms.formula(parts[parts.len() - 1]), Formula::Lift(Lift::Point, _)) =>
        {
            Some(terms.chop(parts[..parts.len() - 1].iter().copied()))
        }
        Formula::Or(parts) => {
            let onsets = parts.into_iter().filter_map(|part| onset(terms, part)).collect_vec();
            (!onsets.is_empty()).then(|| terms.or(onsets))
        }
        _ if terms.lengths(forbidden).min == 0 => None,
        _ => first_cycle(terms, forbidden),
    }
}

/// What the formula asks of the first cycle of its interval, if that is plain to see.
fn first_cycle(terms: &mut Terms, formula: FormulaId) -> Option<FormulaId> {
    match terms.formula(formula).clone() {
        Formula::Lift(_, prop) => Some(terms.lift(Lift::Point, prop)),
        Formula::Chop(parts) | Formula::And(parts) => first_cycle(terms, parts[0]),
        _ => None,
    }
}

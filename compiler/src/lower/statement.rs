//! Statements to claims.

use rustc_hash::FxHashSet;

use super::expand::{Expander, Failed, Outcome};
use super::liveness::with_listed;
use super::scope::Scope;
use super::value::{Meaning, Value};
use super::{Claim, Formula, FormulaId, Prop, Terms, Variable};
use crate::diagnostic::Diagnostic;
use crate::interface::{Kind, Role, SignalId};
use crate::syntax::ast::{self, Lift};

impl<'a> Expander<'a> {
    /// One repetition of a statement. After an error its formula means nothing.
    pub fn statement(&mut self, statement: &'a ast::Statement, scope: &Scope<'a>) -> Claim {
        let allowed = statement.attributes.allowed.clone();
        self.claim = Claim { span: statement.name.span, allowed, ..Claim::default() };
        self.uses.clear();
        self.triggers.clear();
        self.outlines.clear();

        let scope = with_listed(std::slice::from_ref(&statement.body), scope);
        let (formula, frame) = self.operand(&statement.body, &scope, Self::expect_statement);
        let nominals = self.settle(vec![frame]).map(|mut each| each.remove(0));
        let operands = self.claim.operators.iter().flat_map(|operator| &operator.operands);
        let placed =
            operands.flat_map(|operand| &operand.nominals).chain(nominals.iter().flatten());
        let placed: Vec<_> = placed.copied().collect();
        if let (Ok(formula), Ok(nominals), Ok(())) =
            (formula, nominals, self.refuse_unplaced(&placed))
        {
            self.claim.formula = self.terms.place(&nominals, formula);
            self.claim.trigger = self.trigger();
            self.claim.outline = self.outlines.pop().unwrap_or_default();
        }

        self.claim.signals = self.uses.keys().map(|&signal| SignalId(signal)).collect();
        self.claim.signals.sort();
        if statement.kind == Kind::Prefer {
            self.refuse_hidden();
        }
        std::mem::take(&mut self.claim)
    }

    /// As a whole statement, a bare proposition is about the current cycle.
    fn expect_statement(&mut self, value: Value<'a>) -> Outcome<FormulaId> {
        if !matches!(value.meaning, Meaning::Prop(_) | Meaning::Nominal(_)) {
            return self.expect_formula(value);
        }
        let prop = self.expect_prop(value)?;
        let now = self.terms.lift(Lift::Point, prop);
        Ok(self.terms.chop([Terms::TRUE, now]))
    }

    /// Holds where some trigger of the statement has just matched.
    fn trigger(&mut self) -> Option<FormulaId> {
        let mut triggers = std::mem::take(&mut self.triggers);
        if triggers.is_empty() {
            let whole = self.claim.formula;
            let operands = self.claim.operators.iter().filter(|o| o.kind == ast::Liveness::Pref);
            let bodies: Vec<_> = operands.map(|o| o.operands[0].formula).chain([whole]).collect();
            triggers.extend(bodies.into_iter().filter_map(|body| self.premise(body)));
        }
        let terms = &mut self.terms;
        let declared = |var| matches!(terms.variable(var), Variable::Signal(_) | Variable::Prev(_));
        let mut seen = FxHashSet::default();
        triggers.retain(|&t| seen.insert(t) && terms.free(t).iter().all(|&var| declared(var)));
        let matched: Vec<_> = triggers.into_iter().map(|t| terms.chop([Terms::TRUE, t])).collect();
        (!matched.is_empty()).then(|| terms.or(matched))
    }

    /// `<p>`, for `p => q` at the current cycle or throughout.
    fn premise(&mut self, formula: FormulaId) -> Option<FormulaId> {
        let lifted = match self.terms.formula(formula) {
            Formula::Chop(parts) if parts.len() == 2 && parts[0] == Terms::TRUE => parts[1],
            _ => formula,
        };
        let Formula::Lift(_, prop) = *self.terms.formula(lifted) else { return None };
        let Prop::Implies(premise, _) = *self.terms.prop(prop) else { return None };
        Some(self.terms.lift(Lift::Point, premise))
    }

    fn refuse_hidden(&mut self) {
        for id in self.claim.signals.clone() {
            let signal = self.interface.signal(id);
            if signal.role == Role::Hidden {
                let message = format!("a `prefer` may not mention the hidden signal `{signal}`");
                let error = Diagnostic::invalid(self.uses[&id.0], message).note(
                    "the controller never sees it, and so cannot tell which outputs meet the wish",
                );
                let Failed = self.fail(error);
            }
        }
    }
}

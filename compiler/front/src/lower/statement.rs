//! Statements to claims.

use timing_spec_model::collections::{Consume, HashMap, Sort};
use timing_spec_model::diagnostic::{Code, Diagnostic, Span};
use timing_spec_model::interface::{Kind, Role};
use timing_spec_model::spec::Claim;

use super::expand::{Expander, Failed};
use super::liveness::with_listed;
use super::scope::Scope;
use crate::syntax::ast;

impl<'a> Expander<'a> {
    /// One repetition of a statement. After an error its formula means nothing.
    pub fn statement(&mut self, statement: &'a ast::Statement, scope: &Scope<'a>) -> Claim {
        self.begin(statement.name.span, &statement.attributes.allowed);
        let scope = with_listed(std::slice::from_ref(&statement.body), scope);
        let (formula, frame) = self.operand(&statement.body, &scope, Self::expect_statement);
        let nominals = self.settle(vec![frame]).map(|mut each| each.remove(0));
        let operands = self.claim.operators.iter().flat_map(|operator| &operator.operands);
        let placed =
            operands.flat_map(|operand| &operand.nominals).chain(nominals.iter().flatten());
        let placed = placed.copied().collect_vec();
        if let (Ok(formula), Ok(nominals), Ok(())) =
            (formula, nominals, self.refuse_unplaced(&placed))
        {
            self.claim.formula = self.terms.place(&nominals, formula);
            self.settle_trigger();
            self.claim.outline = self.outlines.pop().unwrap_or_default();
        }

        self.note_reads();
        if statement.kind == Kind::Prefer {
            let why =
                "the controller never sees it, and so cannot tell which outputs meet the wish";
            self.refuse_hidden("a `prefer`", why);
        }
        self.read_through_phases();
        std::mem::take(&mut self.claim)
    }

    /// Starts on the statement or the block whose name is at `span`.
    pub fn begin(&mut self, span: Span, allowed: &[Code]) {
        self.claim = Claim { span, allowed: allowed.to_vec(), ..Claim::default() };
        self.uses = HashMap::default();
        self.read = Default::default();
        self.triggers.clear();
        self.outlines.clear();
    }

    pub fn note_reads(&mut self) {
        self.claim.signals = self.read.iter().copied().collect_vec();
        self.claim.ports = self.uses.keys().copied().collect_vec();
        self.claim.ports.arrange();
    }

    pub fn refuse_hidden(&mut self, who: &str, why: &str) {
        for id in self.claim.ports.clone() {
            let signal = self.interface.port(id);
            if signal.role == Role::Hidden {
                let message = format!("{who} may not mention the hidden signal `{signal}`");
                let error = Diagnostic::invalid(self.uses[&id], message).note(why);
                let Failed = self.fail(error);
            }
        }
    }
}

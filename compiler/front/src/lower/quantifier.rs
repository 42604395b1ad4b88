//! `exists` and `forall`.
//!
//! `exists u. scount u = 1 && A` is how plain QDDC places a nominal. It is read as one, since later
//! stages build far smaller automata for a nominal than for a free signal.

use timing_spec_model::collections::Consume;
use timing_spec_model::qddc::{Bounds, Formula, FormulaId, Prop, Terms, Var, Variable};
use timing_spec_model::spec::Connective;

use super::expand::{Expander, Outcome};
use super::scope::{Local, Scope};
use crate::syntax::ast::{Comparison, Expr, ExprKind, Measure, Name};

impl<'a> Expander<'a> {
    pub fn quantified(
        &mut self,
        universal: bool,
        names: &'a [Name],
        body: &'a Expr,
        scope: &Scope<'a>,
    ) -> Outcome<FormulaId> {
        let mut once = if universal { Vec::new() } else { self.counted_once(body, scope) };
        once.sort_unstable();
        let mut scope = scope.clone();
        let (mut fresh, mut nominals) = (Vec::new(), Vec::new());
        for Name { text, .. } in names {
            let is_nominal = once.binary_search(&text.as_str()).is_ok();
            let kind = if is_nominal { Variable::Nominal } else { Variable::Fresh };
            let var = self.add_variable(kind(text.clone()))?;
            self.quantified.insert(var);
            scope = scope.with(text, Local::Fresh(var));
            if is_nominal { &mut nominals } else { &mut fresh }.push(var);
        }
        let body = self.formula(body, &scope)?;
        if universal {
            let refuted = self.terms.not(body);
            let refuted = self.terms.exists(&fresh, refuted);
            return Ok(self.terms.not(refuted));
        }
        let body = self.terms.exists(&fresh, body);
        Ok(if nominals.is_empty() { body } else { place(&mut self.terms, nominals, body) })
    }

    /// Each `u` of a conjunct `scount u = 1`, looking through any `exists` that binds other names.
    fn counted_once(&self, body: &'a Expr, scope: &Scope<'a>) -> Vec<&'a str> {
        let once = |conjunct: &'a Expr| {
            let ExprKind::Measure(Measure::Count { of, with_end: true }, Comparison::Equal, count) =
                &conjunct.kind
            else {
                return None;
            };
            // The search for a repair may be reading this 1 as another number.
            let replaced = self.replacement.is_some_and(|(span, _)| span == scope.site(count.span));
            match (&of.kind, &count.kind) {
                (ExprKind::Name(name), ExprKind::Integer(1)) if !replaced => Some(name.as_str()),
                _ => None,
            }
        };
        match &body.kind {
            ExprKind::Chain(Connective::And, parts) => parts.iter().filter_map(once).collect_vec(),
            ExprKind::Quantified { universal: false, names, body } => {
                let mut found = self.counted_once(body, scope);
                found.retain(|name| names.iter().all(|inner| inner.text != *name));
                found
            }
            _ => Vec::new(),
        }
    }
}

/// Binds the nominals, together with any that `body` binds first. Their counts are then implied.
fn place(terms: &mut Terms, mut nominals: Vec<Var>, mut body: FormulaId) -> FormulaId {
    if let Formula::Place(inner, rest) = terms.formula(body) {
        nominals.extend_from_slice(inner);
        body = *rest;
    }
    nominals.sort_unstable();
    let body = without_counts(terms, &nominals, body);
    terms.place(&nominals, body)
}

fn without_counts(terms: &mut Terms, nominals: &[Var], formula: FormulaId) -> FormulaId {
    match *terms.formula(formula) {
        Formula::Count { of, with_end: true, bounds } if bounds == Bounds::exactly(1) => {
            let implied =
                matches!(terms.prop(of), Prop::Var(u) if nominals.binary_search(u).is_ok());
            if implied { Terms::TRUE } else { formula }
        }
        Formula::And(_) | Formula::Exists(..) => {
            let parts = terms.formula(formula).parts().into_iter();
            let parts = parts.map(|part| without_counts(terms, nominals, part)).collect_vec();
            terms.with_parts(formula, parts)
        }
        _ => formula,
    }
}

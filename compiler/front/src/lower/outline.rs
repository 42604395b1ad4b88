//! Records the [`Outline`] of a statement while it is expanded.

use timing_spec_model::collections::Consume;
use timing_spec_model::qddc::{Prop, Terms};
use timing_spec_model::spec::Outline;

use super::expand::{Expander, Outcome};
use super::value::{Meaning, Value};
use crate::syntax::ast::{Expr, ExprKind};

impl Expander<'_> {
    /// Replaces the outlines from `first` on, which are of what is inside `expr`, by its own.
    #[inline(never)]
    pub fn outline(&mut self, expr: &Expr, first: usize, value: &Outcome<Value>) {
        let mut parts = self.outlines.split_off(first);
        let plain = match value.as_ref().map(|value| &value.meaning) {
            Ok(Meaning::Formula(formula)) => Outline::Plain(*formula),
            Ok(Meaning::Prop(prop)) => match self.terms.prop(*prop) {
                Prop::Const(true) => Outline::Plain(Terms::TRUE),
                Prop::Const(false) => Outline::Plain(Terms::FALSE),
                _ => Outline::Proposition(*prop),
            },
            _ => return,
        };
        if let ExprKind::Name(_) | ExprKind::Call(..) = expr.kind {
            // Ignored arguments are expanded after the body.
            parts.truncate(1);
        }
        let first = |parts: Vec<Outline>| parts.into_iter().next().unwrap_or_default();
        let prefix = |text: &str, parts| Outline::Prefix(text.into(), first(parts).into());
        let outline = match &expr.kind {
            ExprKind::Diagram(_) | ExprKind::WaveDrom(_) => {
                Outline::Diagram(self.claim.diagrams.len() - 1)
            }
            ExprKind::Liveness(operator, _) => Outline::Operator(*operator, parts),
            _ if parts
                .iter()
                .all(|part| matches!(part, Outline::Plain(_) | Outline::Proposition(_))) =>
            {
                plain
            }
            ExprKind::Chain(connective, _) | ExprKind::Over(connective, ..) => {
                Outline::Chain(*connective, parts)
            }
            ExprKind::Not(_) => prefix("!", parts),
            ExprKind::Somewhere(_) => prefix("<> ", parts),
            ExprKind::Everywhere(_) => prefix("[] ", parts),
            ExprKind::Star(_) => Outline::Star(first(parts).into()),
            ExprKind::Quantified { universal, names, .. } => {
                let word = if *universal { "forall" } else { "exists" };
                let binders = names.iter().map(|name| format!("{word} {}. ", name.text));
                prefix(&binders.collect_vec().concat(), parts)
            }
            _ => first(parts),
        };
        self.outlines.push(outline);
    }
}

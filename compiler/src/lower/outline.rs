//! How a statement is put together from its diagrams, which the terms no longer show.

use super::expand::{Expander, Outcome};
use super::value::{Meaning, Value};
use super::{FormulaId, Prop, PropId, Terms};
use crate::syntax::ast::{Connective, Expr, ExprKind, Liveness};

/// A formula as it is written, down to its diagrams and operators, with defs and ranges expanded.
#[derive(Clone, Debug)]
pub enum Outline {
    /// A part with no diagram and no operator in it.
    Plain(FormulaId),
    /// A proposition with no diagram in it.
    Proposition(PropId),
    /// `holds(A)`, with a diagram in `A`.
    Holds(Box<Outline>),
    /// An index into [`Claim::diagrams`](super::Claim::diagrams).
    Diagram(usize),
    /// An operator, and its operands from left to right.
    Operator(Liveness, Vec<Outline>),
    /// Parts with one connective between them.
    Chain(Connective, Vec<Outline>),
    /// The text of `!`, `<>`, `[]` or a quantifier, and what follows it.
    Prefix(String, Box<Outline>),
    /// `A*`
    Star(Box<Outline>),
}

impl Default for Outline {
    fn default() -> Self {
        Outline::Plain(Terms::TRUE)
    }
}

impl Outline {
    /// What stands directly inside it.
    pub fn parts(&self) -> &[Outline] {
        match self {
            Outline::Plain(_) | Outline::Proposition(_) | Outline::Diagram(_) => &[],
            Outline::Operator(_, parts) | Outline::Chain(_, parts) => parts,
            Outline::Prefix(_, inner) | Outline::Star(inner) | Outline::Holds(inner) => {
                std::slice::from_ref(inner)
            }
        }
    }

    /// The number of diagrams in it.
    pub fn diagrams(&self) -> usize {
        let own = usize::from(matches!(self, Outline::Diagram(_)));
        own + self.parts().iter().map(Outline::diagrams).sum::<usize>()
    }
}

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
                prefix(&binders.collect::<String>(), parts)
            }
            _ => first(parts),
        };
        self.outlines.push(outline);
    }
}

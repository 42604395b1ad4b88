//! Where an expression stands, which decides what becomes of a proposition in a formula's place.

use timing_spec_model::diagnostic::{Diagnostic, Span};
use timing_spec_model::qddc::{FormulaId, Prop, Terms};
use timing_spec_model::spec::{Connective, Liveness};

use super::expand::{Expander, Outcome};
use super::value::{Meaning, Value};
use crate::syntax::ast::ExprKind;

/// The place of a formula. Defs and the Boolean operators pass it on to what is inside them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Position {
    /// In a statement or in `holds`. Only here may a proposition stand for a formula.
    Top,
    /// Something to look for anywhere in the interval.
    Event,
    /// Something that is tried on intervals of growing length.
    Ending,
    /// Something that is asked of each interval within another.
    Invariant,
    /// A piece of a chop or a star.
    Piece,
    /// Anywhere else.
    Other,
}

impl Position {
    /// The place of the formulas directly inside an expression that stands here.
    pub fn inside(self, kind: &ExprKind) -> Position {
        match kind {
            ExprKind::Chain(Connective::Chop, _) | ExprKind::Star(_) => Position::Piece,
            ExprKind::Name(_) | ExprKind::Call(..) | ExprKind::Not(_) => self,
            ExprKind::Chain(..) | ExprKind::Over(..) if self == Position::Top => self,
            ExprKind::Somewhere(_) => Position::Event,
            ExprKind::Everywhere(_) => Position::Invariant,
            _ => Position::Other,
        }
    }

    /// The place of an operand, counted from the left.
    pub fn of_operand(operator: Liveness, operand: usize) -> Position {
        match (operator, operand) {
            (Liveness::Pref | Liveness::Init, _) => Position::Ending,
            (_, 0) => Position::Event,
            (Liveness::Implies, _) => Position::Other,
            _ => Position::Ending,
        }
    }

    /// The error for the proposition `p` here, with what its author probably meant.
    pub fn refuse(self, p: &str, span: Span) -> Diagnostic {
        let error = Diagnostic::invalid(span, "a bare proposition stands where a formula belongs");
        match self {
            Position::Event => error.help(format!("write `<{p}>` for a cycle in which it is true")),
            Position::Ending => {
                error.help(format!("write `true ^ <{p}>` for an interval that ends with it"))
            }
            Position::Invariant => error
                .help(format!("write `[[{p}]]` for every cycle, which needs no `[]` before it"))
                .note("a statement is owed at every cycle, so there the proposition alone will do"),
            Position::Piece => error.help(format!(
                "write `<{p}>` for a single cycle, or `[[{p}]]` for every cycle of this piece"
            )),
            Position::Top | Position::Other => error
                .help(format!(
                    "write `true ^ <{p}>` for the last cycle of the interval, `<{p}> ^ true` for \
                     its first, or `[[{p}]]` for all of them"
                ))
                .note("only at the top of a statement or of `holds` is it about the current cycle"),
        }
    }
}

impl<'a> Expander<'a> {
    /// Runs `inside` for what stands at `position`.
    pub fn at<T>(&mut self, position: Position, inside: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.position, position);
        let result = inside(self);
        self.position = outer;
        result
    }

    /// A value as a formula at the top, where a proposition is about the current cycle.
    pub fn expect_statement(&mut self, value: Value<'a>) -> Outcome<FormulaId> {
        if !matches!(value.meaning, Meaning::Prop(_) | Meaning::Nominal(_)) {
            return self.expect_formula(value);
        }
        let prop = self.expect_prop(value)?;
        Ok(self.terms.now(prop))
    }

    /// A value that a connective joins to a formula.
    pub fn expect_beside(&mut self, value: Value<'a>) -> Outcome<FormulaId> {
        let constant = |terms: &Terms, prop| matches!(terms.prop(prop), Prop::Const(_));
        match value.meaning {
            Meaning::Prop(prop) if constant(&self.terms, prop) => self.expect_formula(value),
            _ if self.position == Position::Top => {
                let formula = self.expect_statement(value)?;
                self.note_premise_of(formula);
                Ok(formula)
            }
            _ => self.expect_formula(value),
        }
    }
}

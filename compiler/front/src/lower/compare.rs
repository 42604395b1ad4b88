//! Comparisons, and whatever else takes an enum or an integer: which is meant, and what is amiss.

use std::sync::Arc;

use timing_spec_model::collections::Consume;
use timing_spec_model::diagnostic::{Diagnostic, Span};
use timing_spec_model::qddc::{Edge, Prop, PropId, Wording};

use super::choice::Choice;
use super::expand::{Expander, Outcome};
use super::scope::Scope;
use super::sum::Linear;
use super::value::{Meaning, Value};
use crate::syntax::ast::{Expr, Member, Relation};

impl<'a> Expander<'a> {
    pub fn compare(
        &mut self,
        (left, right): (&'a Expr, &'a Expr),
        relation: Relation,
        span: Span,
        scope: &Scope<'a>,
    ) -> Outcome<PropId> {
        let (left, right) = (self.expand(left, scope), self.expand(right, scope));
        let (left, right) = (left?, right?);
        let left = self.with_variant(left, Some(&right), scope);
        let is_enum =
            |value: &Value| matches!(value.meaning, Meaning::Choice(_) | Meaning::Variant(..));
        let has_no_type =
            |value: &Value| matches!(value.meaning, Meaning::Prop(_) | Meaning::Formula(_));
        let is_equality = matches!(relation, Relation::Equal | Relation::Unequal);
        if is_equality && has_no_type(&left) && has_no_type(&right) {
            let message = format!("`{}` compares enums and integers", relation.operator());
            return Err(self.fail(Diagnostic::invalid(span, message).help(match relation {
                Relation::Equal => "two propositions are compared with `<=>`",
                _ => "two propositions differ when `!(p <=> q)`",
            })));
        }
        if !is_enum(&left) && !is_enum(&right) {
            let (left, right) = (self.expect_sum(left)?, self.expect_sum(right)?);
            return self.compare_sums(&left, relation, &right, span);
        }
        if !is_equality {
            let error = Diagnostic::invalid(span, "the variants of an enum have no order");
            return Err(self.fail(error.help("list those that you mean, as in `x in [A, B]`")));
        }
        let same = self.same_enum_value(&left, &right)?;
        if relation == Relation::Equal {
            return Ok(same);
        }
        let differs = self.terms.add_prop(Prop::Not(same));
        Ok(match self.terms.wording(same) {
            Some(Wording::Comparison(text)) if text.contains(" == ") => {
                let text = text.replace(" == ", " != ");
                self.terms.word(differs, Wording::Comparison(text))
            }
            _ => differs,
        })
    }

    /// A bare name on the left is a variant if the right tells of no enum, and one in scope has it.
    /// That happens where a def that compares its parameter is given a variant.
    fn with_variant(
        &self,
        value: Value<'a>,
        other: Option<&Value<'a>>,
        scope: &Scope<'a>,
    ) -> Value<'a> {
        let Meaning::Nominal(name) = &value.meaning else { return value };
        let other = match other.map(|other| &other.meaning) {
            Some(Meaning::Nominal(other)) => Some(other.to_string()),
            Some(_) => return value,
            None => None,
        };
        let fitting =
            self.enums_in(scope).filter(|of| other.iter().all(|o| of.position(o).is_some()));
        let found =
            { fitting }.find_map(|of| Some((Arc::clone(of), of.position(&name.to_string())?)));
        match found {
            Some((of, place)) => Value { meaning: Meaning::Variant(of, place), ..value },
            None => value,
        }
    }

    fn same_enum_value(&mut self, left: &Value<'a>, right: &Value<'a>) -> Outcome<PropId> {
        match (&left.meaning, &right.meaning) {
            (Meaning::Choice(a), Meaning::Choice(b)) if Arc::ptr_eq(&a.of, &b.of) => {
                Ok(self.same_variant(a, b))
            }
            (Meaning::Choice(choice), _) => {
                let place = self.expect_variant(&choice.of, right)?;
                Ok(self.among(choice, vec![place]))
            }
            (Meaning::Nominal(name), Meaning::Variant(of, _))
                if of.position(&name.to_string()).is_none() =>
            {
                Err(self.unknown(name, left.span))
            }
            (_, Meaning::Choice(_)) => self.same_enum_value(right, left),
            (Meaning::Variant(of, place), _) => {
                let same = self.expect_variant(of, right)? == *place;
                Ok(self.terms.add_prop(Prop::Const(same)))
            }
            _ => self.same_enum_value(right, left),
        }
    }

    /// `subject in […]`, or in a range.
    pub fn membership(
        &mut self,
        subject: &'a Expr,
        members: &'a [Member],
        span: Span,
        scope: &Scope<'a>,
    ) -> Outcome<PropId> {
        let subject = self.expand(subject, scope)?;
        let subject = self.with_variant(subject, None, scope);
        let (Meaning::Choice(Choice { of, .. }) | Meaning::Variant(of, _)) = &subject.meaning
        else {
            let subject = self.expect_sum(subject)?;
            let each =
                self.each(members, |this, member| this.has(member, &subject, span, scope))?;
            return Ok(self.terms.add_prop(Prop::Or(each)));
        };
        let places = self.each(members, |this, member| match member {
            Member::One(expr) => this.expand(expr, scope).and_then(|v| this.expect_variant(of, &v)),
            Member::Range(_) => {
                let error = Diagnostic::invalid(span, "the variants of an enum have no order");
                Err(this.fail(error.help("list those that you mean, as in `x in [A, B]`")))
            }
        })?;
        Ok(match &subject.meaning {
            Meaning::Choice(choice) => self.among(choice, places),
            known => {
                let listed = matches!(known, Meaning::Variant(_, place) if places.contains(place));
                self.terms.add_prop(Prop::Const(listed))
            }
        })
    }

    fn has(
        &mut self,
        member: &'a Member,
        subject: &Linear,
        span: Span,
        scope: &Scope<'a>,
    ) -> Outcome<PropId> {
        let comparisons: Vec<(Relation, &Expr)> = match member {
            Member::One(value) => vec![(Relation::Equal, value)],
            Member::Range(range) => {
                let upper = if range.inclusive { Relation::AtMost } else { Relation::Less };
                let start = range.start.iter().map(|start| (Relation::AtLeast, start));
                start.chain(range.end.iter().map(|end| (upper, end))).collect_vec()
            }
        };
        let each = self.each(comparisons, |this, (relation, expr)| {
            let other = this.expand(expr, scope).and_then(|value| this.expect_sum(value))?;
            this.compare_sums(subject, relation, &other, span)
        })?;
        Ok(self.terms.add_prop(Prop::And(each)))
    }

    /// An integer signal, a constant, or arithmetic on them.
    pub fn expect_sum(&mut self, value: Value<'a>) -> Outcome<Linear> {
        let error = match value.meaning {
            Meaning::Sum(sum) => return Ok(sum),
            Meaning::Number(number) if number.is_time() => Diagnostic::invalid(
                value.span,
                "expected an integer, found a time",
            )
            .help(
                "a signal has no unit: divide by the one that it counts, as in `floor(5s / 1ms)`",
            ),
            Meaning::Number(number) => match Linear::constant(self.whole(&number)?) {
                Ok(constant) => return Ok(constant),
                Err(message) => Diagnostic::invalid(value.span, message),
            },
            _ => return Err(self.mismatch(&value, "an integer")),
        };
        Err(self.fail(error))
    }

    /// Arithmetic in which an integer signal takes part.
    pub fn signal_arithmetic(
        &mut self,
        operands: Vec<(char, Value<'a>)>,
        span: Span,
    ) -> Outcome<Linear> {
        let operands =
            self.each(operands, |this, (sign, value)| Ok((sign, this.expect_sum(value)?)));
        let result =
            operands?.iter().try_fold(Linear::default(), |sum, (sign, n)| sum.combine(*sign, n));
        result.map_err(|message| self.fail(Diagnostic::invalid(span, message)))
    }

    /// `prev` or an edge of an enum or an integer.
    pub fn typed_past(
        &mut self,
        edge: Option<Edge>,
        value: &Value<'a>,
        span: Span,
    ) -> Outcome<Meaning<'a>> {
        let meaning = match (&value.meaning, edge) {
            (Meaning::Choice(choice), None) => Meaning::Choice(self.earlier_choice(choice)),
            (Meaning::Choice(choice), Some(Edge::Stable)) => {
                Meaning::Prop(self.stable_choice(choice))
            }
            (Meaning::Sum(sum), None) => Meaning::Sum(self.earlier_sum(sum, span)?),
            (Meaning::Sum(sum), Some(Edge::Stable)) => Meaning::Prop(self.stable_sum(sum, span)?),
            _ => return Err(self.mismatch(value, "a proposition")),
        };
        self.check_variables().map(|()| meaning)
    }
}

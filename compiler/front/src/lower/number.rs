//! Arithmetic, times and bounds.

use std::ops::Range;
use std::rc::Rc;

use timing_spec_model::collections::PushAll;
use timing_spec_model::diagnostic::{Code, Diagnostic, Span};
use timing_spec_model::limits;
use timing_spec_model::qddc::Bounds;
use timing_spec_model::ratio::Ratio;
use timing_spec_model::spec::Literal;
use timing_spec_model::time::Time;

use super::expand::{Expander, Failed, Outcome};
use super::scope::{Level, Scope};
use super::value::{Meaning, Value};
use crate::syntax::ast::{self, Comparison, Expr};

#[derive(Clone, Debug)]
pub(super) struct Number {
    /// A time is already in ticks, and a quotient is cut to a whole number. A time that is no whole
    /// number of ticks has only the error that using it gives.
    value: Result<i128, Rc<Diagnostic>>,
    /// With nothing rounded, for `ceil` and `floor`, unless that overflows or divides by zero.
    exact: Option<Ratio>,
    is_time: bool,
    /// The first few of the user's literals that it comes from.
    literals: Vec<Literal>,
}

const LITERALS: usize = 8;
const OVERFLOW: &str = "this arithmetic overflows";

impl Number {
    pub fn plain(value: i128) -> Number {
        let exact = Some(Ratio::of(value));
        Number { value: Ok(value), exact, is_time: false, literals: Vec::new() }
    }

    pub fn is_time(&self) -> bool {
        self.is_time
    }

    /// As a const: one that is whole is that number, inside `ceil` and `floor` too.
    pub fn settled(self) -> Number {
        let whole = self.value.as_ref().ok().map(|&value| Ratio::of(value));
        Number { exact: whole.or(self.exact), ..self }
    }

    fn combine(
        mut self,
        operator: char,
        other: Number,
        span: Span,
    ) -> Result<Number, &'static str> {
        if operator == '*' && self.is_time && other.is_time {
            return Err("two times cannot be multiplied");
        }
        if matches!(operator, '/' | '%') && other.exact == Some(Ratio::of(0)) {
            return Err("this divides by zero");
        }
        self.value = match (self.value, other.value) {
            (Err(error), _) | (_, Err(error)) => Err(error),
            (Ok(_), Ok(0)) if matches!(operator, '/' | '%') => {
                Err(Diagnostic::invalid(span, "this divides by zero").into())
            }
            (Ok(a), Ok(b)) => match operator {
                '+' => Ok(a.checked_add(b).ok_or(OVERFLOW)?),
                '-' => Ok(a.checked_sub(b).ok_or(OVERFLOW)?),
                '*' => Ok(a.checked_mul(b).ok_or(OVERFLOW)?),
                '/' if self.is_time && a.checked_rem(b).is_some_and(|rest| rest != 0) => {
                    let below = Ratio::new(a, b).ok_or(OVERFLOW)?.floor();
                    let message = format!("this time lies between {below} and {} ticks", below + 1);
                    let help = "round it up with `ceil(…)`, or down with `floor(…)`";
                    Err(Diagnostic::invalid(span, message).help(help).into())
                }
                '/' => Ok(a.checked_div(b).ok_or(OVERFLOW)?),
                _ => Ok(a.checked_rem(b).ok_or(OVERFLOW)?),
            },
        };
        self.exact = self.exact.zip(other.exact).and_then(|(a, b)| a.apply(operator, b));
        self.is_time = if operator == '/' {
            self.is_time && !other.is_time
        } else {
            self.is_time || other.is_time
        };
        self.literals.push_all(other.literals);
        self.literals.truncate(LITERALS);
        Ok(self)
    }
}

impl<'a> Expander<'a> {
    pub fn literal(&self, value: i128, is_time: bool, span: Span, scope: &Scope<'a>) -> Number {
        if scope.level == Level::Library {
            return Number { is_time, ..Number::plain(value) };
        }
        let value = self.replacement.filter(|(at, _)| *at == span).map_or(value, |(_, new)| new);
        Number { is_time, literals: vec![Literal { span, value, is_time }], ..Number::plain(value) }
    }

    pub fn ticks(&mut self, time: Time, span: Span, scope: &Scope<'a>) -> Outcome<Number> {
        let Some(tick) = self.interface.tick else {
            // Another spec may be the one that uses it.
            if self.probing || self.incomplete {
                return Err(Failed);
            }
            let message = format!("`{time}` is a time, but the spec has no tick");
            let help = "give the length of a cycle, as in `tick = 100us;`";
            return Err(self.fail(Diagnostic::invalid(span, message).help(help)));
        };
        let ticks =
            tick.count(time).ok_or_else(|| self.fail(Diagnostic::invalid(span, OVERFLOW)))?;
        if let Some(whole) = ticks.whole() {
            return Ok(self.literal(whole, true, span, scope));
        }
        let [less, more] = [("floor", ticks.floor()), ("ceil", ticks.ceil())].map(|(round, n)| {
            let count = timing_spec_model::text::counted(n as usize, "tick");
            let length = tick.times(n).map_or(String::new(), |time| format!(", `{time}`"));
            format!("`{round}({time})` ({count}{length})")
        });
        let message = format!("`{time}` is no whole number of ticks of {tick}");
        let error = Diagnostic::invalid(span, message).help(format!("write {less} or {more}"));
        Ok(Number {
            value: Err(error.into()),
            exact: Some(ticks),
            is_time: true,
            literals: Vec::new(),
        })
    }

    /// `ceil(of)` or `floor(of)`. A repair changes the call as a whole.
    pub fn rounded(
        &mut self,
        up: bool,
        of: &'a Expr,
        span: Span,
        scope: &Scope<'a>,
    ) -> Outcome<Number> {
        let (number, _) = self.number(of, scope)?;
        let exact = number.exact.ok_or_else(|| self.fail(Diagnostic::invalid(span, OVERFLOW)))?;
        Ok(self.literal(if up { exact.ceil() } else { exact.floor() }, number.is_time, span, scope))
    }

    /// The value of a number that is used as it stands.
    pub fn whole(&mut self, number: &Number) -> Outcome<i128> {
        number.value.clone().map_err(|error| {
            // Another spec, with another tick, may be the one that uses it.
            if self.probing { Failed } else { self.fail(Diagnostic::clone(&error)) }
        })
    }

    /// The number, and where to blame it.
    fn number(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Outcome<(Number, Span)> {
        let value = self.expand(expr, scope)?;
        let span = value.span;
        Ok((self.expect_number(value)?, span))
    }

    pub fn arithmetic(
        &mut self,
        first: &'a Expr,
        rest: &'a [(char, Expr)],
        span: Span,
        scope: &Scope<'a>,
    ) -> Outcome<Meaning<'a>> {
        let operands = std::iter::once(('+', first)).chain(rest.iter().map(|(sign, n)| (*sign, n)));
        let operands = self.each(operands, |this, (sign, n)| Ok((sign, this.expand(n, scope)?)))?;
        if operands.iter().any(|(_, value)| matches!(value.meaning, Meaning::Sum(_))) {
            return self.signal_arithmetic(operands, span).map(Meaning::Sum);
        }
        let numbers = self.each(operands, |this, (sign, n)| Ok((sign, this.expect_number(n)?)))?;
        let result = numbers
            .into_iter()
            .try_fold(Number::plain(0), |sum, (sign, n)| sum.combine(sign, n, span));
        result.map(Meaning::Number).map_err(|message| self.fail(Diagnostic::invalid(span, message)))
    }

    /// A number of cycles or events that the statement depends on.
    pub fn expect_bound(&mut self, value: Value<'a>, scope: &Scope<'a>) -> Outcome<u32> {
        let span = value.span;
        let number = self.expect_number(value)?;
        let bound = self.within_u32("bound", &number, span, scope)?;
        self.claim.literals.push_all(number.literals);
        Ok(bound)
    }

    /// The counts that compare so with `bound`.
    pub fn bounds(
        &mut self,
        comparison: Comparison,
        bound: &'a Expr,
        scope: &Scope<'a>,
    ) -> Outcome<Bounds> {
        let value = self.expand(bound, scope)?;
        let n = u64::from(self.expect_bound(value, scope)?);
        Ok(match comparison {
            Comparison::Less => Bounds::below(n),
            Comparison::AtMost => Bounds::below(n + 1),
            Comparison::Equal => Bounds::exactly(n),
            Comparison::AtLeast => Bounds::at_least(n),
            Comparison::Greater => Bounds::at_least(n + 1),
        })
    }

    /// A number that picks an element, or sizes an array or a range.
    pub fn index(&mut self, expr: &'a Expr, scope: &Scope<'a>) -> Outcome<u32> {
        let (number, span) = self.number(expr, scope)?;
        self.structural.extend(number.literals.iter().map(|literal| literal.span));
        self.within_u32("number", &number, span, scope)
    }

    pub fn indices(&mut self, range: &'a ast::Range, scope: &Scope<'a>) -> Outcome<Range<u32>> {
        let ends =
            self.each(range.start.iter().chain(&range.end), |this, end| this.index(end, scope))?;
        let [start, end] = ends[..] else { return Err(Failed) };
        let indices = start..end.saturating_add(range.inclusive.into());
        self.spend(indices.len(), scope)?;
        Ok(indices)
    }

    fn within_u32(
        &mut self,
        what: &str,
        number: &Number,
        span: Span,
        scope: &Scope<'a>,
    ) -> Outcome<u32> {
        let value = self.whole(number)?;
        u32::try_from(value).map_err(|_| {
            let mut error = if value < 0 {
                Diagnostic::invalid(
                    span,
                    format!("this {what} is {value}, and may not be negative"),
                )
            } else {
                Diagnostic::new(
                    Code::Limit,
                    span,
                    format!("this {what} is {value}, and the largest is {}", limits::BOUND),
                )
            };
            if let Some(pattern) = scope.callers().next().filter(|_| scope.level == Level::Library)
            {
                error = error.note(format!("it is worked out inside `{}`", pattern.signature()));
            }
            self.fail(error)
        })
    }
}

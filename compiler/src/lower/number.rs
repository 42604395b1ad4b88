//! Arithmetic, times and bounds.

use std::ops::Range;

use super::expand::{Expander, Failed, Outcome};
use super::scope::{Level, Scope};
use super::value::{Meaning, Value};
use super::{Bounds, Literal};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::limits;
use crate::syntax::ast::{self, Comparison, Expr};
use crate::time::Time;

#[derive(Clone, Debug)]
pub(super) struct Number {
    /// A time is already in ticks.
    value: i128,
    is_time: bool,
    /// The first few of the user's literals that it comes from.
    literals: Vec<Literal>,
}

const LITERALS: usize = 8;

impl Number {
    pub fn plain(value: i128) -> Number {
        Number { value, is_time: false, literals: Vec::new() }
    }

    /// Its value, unless it is a time.
    pub fn whole(&self) -> Option<i128> {
        (!self.is_time).then_some(self.value)
    }

    fn combine(mut self, operator: char, other: Number) -> Result<Number, String> {
        let (a, b) = (self.value, other.value);
        let value = match operator {
            '+' => a.checked_add(b),
            '-' => a.checked_sub(b),
            '*' if self.is_time && other.is_time => {
                return Err("two times cannot be multiplied".into());
            }
            '*' => a.checked_mul(b),
            _ if b == 0 => return Err("this divides by zero".into()),
            '/' if self.is_time && a.checked_rem(b).is_some_and(|rest| rest != 0) => {
                let below = a.div_euclid(b);
                return Err(format!("this time lies between {below} and {} ticks", below + 1));
            }
            '/' => a.checked_div(b),
            _ => a.checked_rem(b),
        };
        self.value = value.ok_or("this arithmetic overflows")?;
        self.is_time = if operator == '/' {
            self.is_time && !other.is_time
        } else {
            self.is_time || other.is_time
        };
        self.literals.extend(other.literals);
        self.literals.truncate(LITERALS);
        Ok(self)
    }
}

impl<'a> Expander<'a> {
    pub fn literal(&self, value: i128, is_time: bool, span: Span, scope: &Scope<'a>) -> Number {
        if scope.level == Level::Library {
            return Number { value, is_time, literals: Vec::new() };
        }
        let value = self.replacement.filter(|(at, _)| *at == span).map_or(value, |(_, new)| new);
        Number { value, is_time, literals: vec![Literal { span, value, is_time }] }
    }

    pub fn ticks(&mut self, time: Time, span: Span, scope: &Scope<'a>) -> Outcome<Number> {
        let error = match self.interface.tick {
            Some(tick) if time.0.is_multiple_of(tick.0) => {
                return Ok(self.literal((time.0 / tick.0) as i128, true, span, scope));
            }
            // Another spec may be the one that uses it.
            _ if self.probing || self.incomplete => return Err(Failed),
            Some(tick) => {
                let below = time.0 / tick.0;
                let [less, more] = [below, below + 1].map(|ticks| {
                    format!(
                        "`{}` ({})",
                        Time(ticks * tick.0),
                        crate::text::counted(ticks as usize, "tick")
                    )
                });
                Diagnostic::invalid(span, format!("`{time}` is no whole number of ticks of {tick}"))
                    .help(format!("write {less} or {more}"))
            }
            None => {
                Diagnostic::invalid(span, format!("`{time}` is a time, but the spec has no tick"))
                    .help("give the length of a cycle, as in `tick = 100us;`")
            }
        };
        Err(self.fail(error))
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
        let result =
            numbers.into_iter().try_fold(Number::plain(0), |sum, (sign, n)| sum.combine(sign, n));
        result.map(Meaning::Number).map_err(|message| self.fail(Diagnostic::invalid(span, message)))
    }

    /// A number of cycles or events that the statement depends on.
    pub fn expect_bound(&mut self, value: Value<'a>, scope: &Scope<'a>) -> Outcome<u32> {
        let span = value.span;
        let number = self.expect_number(value)?;
        let bound = self.within_u32("bound", &number, span, scope)?;
        self.claim.literals.extend(number.literals);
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
        let value = number.value;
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

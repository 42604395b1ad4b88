//! Comparisons of integers as propositions.
//!
//! Each distinct `sum >= c` is a signal that the front computes. A comparison stands for its own
//! signal together with those of all smaller constants of that sum. So whatever levels a game or a
//! search gives the signals, they mean some value of the sum, and nothing has to be assumed.

use timing_spec_model::collections::Consume;
use timing_spec_model::diagnostic::{Code, Diagnostic, Span};
use timing_spec_model::interface::{Integer, Interface, PortId, Source, Sum, Term, Type};
use timing_spec_model::limits;
use timing_spec_model::qddc::{Prop, PropId, Wording};
use timing_spec_model::ratio::gcd;

use super::expand::{Expander, Outcome};
use crate::syntax::ast::Relation;

/// Integer ports, each times a constant, and one more constant.
#[derive(Clone, Debug, Default)]
pub(super) struct Linear {
    sum: Sum,
    constant: i128,
}

/// Together with the limits on ports and on `prev`, these keep all arithmetic within an `i128`.
const LARGEST_FACTOR: u128 = 1 << 32;
const LARGEST_CONSTANT: u128 = 1 << 120;
const OVERFLOW: &str = "this arithmetic overflows";

impl Linear {
    pub fn of(port: PortId) -> Linear {
        Linear { sum: Sum(vec![(Term { port, age: 0 }, 1)]), constant: 0 }
    }

    pub fn constant(constant: i128) -> Result<Linear, &'static str> {
        Linear { sum: Sum::default(), constant }.checked()
    }

    fn checked(self) -> Result<Linear, &'static str> {
        if self.sum.0.iter().any(|(_, factor)| factor.unsigned_abs() > LARGEST_FACTOR) {
            return Err("a signal can be multiplied by at most 2^32");
        }
        if self.constant.unsigned_abs() > LARGEST_CONSTANT { Err(OVERFLOW) } else { Ok(self) }
    }

    fn times(&self, by: i128) -> Result<Linear, &'static str> {
        let terms = self.sum.0.iter().map(|&(term, factor)| (term, factor.saturating_mul(by)));
        Linear { sum: Sum::of(terms), constant: self.constant.saturating_mul(by) }.checked()
    }

    pub fn combine(&self, operator: char, other: &Linear) -> Result<Linear, &'static str> {
        match operator {
            '+' => {
                let sum = Sum::of(self.sum.0.iter().chain(&other.sum.0).copied());
                Linear { sum, constant: self.constant + other.constant }.checked()
            }
            '-' => self.combine('+', &other.times(-1)?),
            '*' if other.sum.0.is_empty() => self.times(other.constant),
            '*' if self.sum.0.is_empty() => other.times(self.constant),
            '*' => Err("two signals cannot be multiplied"),
            _ => Err("a signal cannot be divided: multiply the other side of the comparison"),
        }
    }

    pub fn as_constant(&self) -> Option<i128> {
        self.sum.0.is_empty().then_some(self.constant)
    }

    /// The type of the signal that it is, and else `i64`.
    pub fn ty(&self, interface: &Interface) -> Type {
        match (&self.sum.0[..], self.constant) {
            ([(term, 1)], 0) => interface.port(term.port).ty.clone(),
            _ => Type::Integer(Integer { signed: true, width: 64 }),
        }
    }

    pub fn spell(&self, interface: &Interface) -> String {
        match (interface.spell_sum(&self.sum), self.constant) {
            (sum, constant) if sum.is_empty() => constant.to_string(),
            (sum, 0) => sum,
            (sum, constant @ 1..) => format!("{sum} + {constant}"),
            (sum, constant) => format!("{sum} - {}", -constant),
        }
    }
}

fn with_ages(sum: &Sum, age: &dyn Fn(u32) -> u32) -> Sum {
    Sum::of(sum.0.iter().map(|&(term, factor)| (Term { age: age(term.age), ..term }, factor)))
}

impl Expander<'_> {
    /// `prev(value)`
    pub fn earlier_sum(&mut self, value: &Linear, span: Span) -> Outcome<Linear> {
        if value.sum.0.iter().any(|(term, _)| term.age == limits::AGE) {
            let message = format!("an integer stands under more than {} `prev`s", limits::AGE);
            return Err(self.fail(Diagnostic::new(Code::Limit, span, message)));
        }
        Ok(Linear { sum: with_ages(&value.sum, &|age| age + 1), constant: value.constant })
    }

    /// `stable(value)`
    pub fn stable_sum(&mut self, value: &Linear, span: Span) -> Outcome<PropId> {
        let before = self.earlier_sum(value, span)?;
        self.compare_sums(value, Relation::Equal, &before, span)
    }

    pub fn compare_sums(
        &mut self,
        left: &Linear,
        relation: Relation,
        right: &Linear,
        span: Span,
    ) -> Outcome<PropId> {
        let difference = left.combine('-', right);
        let Linear { sum, constant } =
            difference.map_err(|message| self.fail(Diagnostic::invalid(span, message)))?;
        let bound = -constant;
        let (prop, negated) = match relation {
            Relation::AtLeast | Relation::Less => {
                (self.at_least(&sum, bound, span)?, relation == Relation::Less)
            }
            Relation::Greater | Relation::AtMost => {
                (self.at_least(&sum, bound + 1, span)?, relation == Relation::AtMost)
            }
            Relation::Equal | Relation::Unequal => {
                let reached = self.at_least(&sum, bound, span)?;
                let passed = self.at_least(&sum, bound + 1, span)?;
                let within = self.terms.add_prop(Prop::Not(passed));
                let equal = self.terms.add_prop(Prop::And(vec![reached, within]));
                (equal, relation == Relation::Unequal)
            }
        };
        let prop = if negated { self.terms.add_prop(Prop::Not(prop)) } else { prop };
        let text = self.interface.spell_comparison(&sum, relation.operator(), bound);
        Ok(self.terms.word(prop, Wording::Comparison(text)))
    }

    /// `sum >= least`, for any sum.
    fn at_least(&mut self, sum: &Sum, least: i128, span: Span) -> Outcome<PropId> {
        let values = sum.values(&self.interface);
        if least <= *values.start() || least > *values.end() {
            return Ok(self.terms.add_prop(Prop::Const(least <= *values.start())));
        }
        let divisor = sum.0.iter().fold(0, |divisor, &(_, factor)| gcd(divisor, factor.abs()));
        let sign = sum.0[0].1.signum();
        let reduced = Sum(sum.0.iter().map(|&(term, n)| (term, sign * n / divisor)).collect_vec());
        let least = (least + divisor - 1).div_euclid(divisor);
        if sign < 0 {
            let above = self.at_least(&reduced, 1 - least, span)?;
            return Ok(self.terms.add_prop(Prop::Not(above)));
        }
        if reduced.0.iter().all(|(term, _)| term.age == 0) {
            return self.threshold(reduced, least, span);
        }
        // At cycle 0 there is only the present. Later, what is all past takes one bit of memory.
        let at_start = self.at_least(&with_ages(&reduced, &|_| 0), least, span)?;
        let later = if reduced.0.iter().all(|(term, _)| term.age > 0) {
            let then = self.at_least(&with_ages(&reduced, &|age| age - 1), least, span)?;
            self.terms.prev(then)
        } else {
            self.threshold(reduced, least, span)?
        };
        Ok(self.terms.after_start(later, at_start))
    }

    /// The signals of a sum in normal form, up to that of `least`.
    fn threshold(&mut self, sum: Sum, least: i128, span: Span) -> Outcome<PropId> {
        let text = self.interface.spell_comparison(&sum, ">=", least);
        let first = Source::AtLeast { sum: sum.clone(), least: i128::MIN };
        let own = Source::AtLeast { sum, least };
        let mut prop = self.compared_signal(own.clone(), span)?;
        let lower = self.compared.range(first..own).iter().filter_map(|(_, id)| *id).collect_vec();
        if !lower.is_empty() {
            let levels =
                lower.into_iter().map(|signal| self.signal(signal)).chain([prop]).collect_vec();
            prop = self.terms.add_prop(Prop::And(levels));
        }
        Ok(self.terms.word(prop, Wording::Comparison(text)))
    }

    /// `whole[place]`
    pub fn bit_of(&mut self, whole: &Linear, place: u32, span: Span) -> Outcome<PropId> {
        let (&[(term, 1)], 0) = (&whole.sum.0[..], whole.constant) else {
            return Err(self.fail(Diagnostic::invalid(span, "only a single signal has bits")));
        };
        let port = self.interface.port(term.port);
        if place >= port.ty.width() {
            let message = format!("there is no bit {place} in `{port}`, which is a `{}`", port.ty);
            return Err(self.fail(Diagnostic::invalid(span, message)));
        }
        let now = self.compared_signal(Source::Bit { port: term.port, place }, span)?;
        Ok((0..term.age).fold(now, |then, _| {
            let before = self.terms.prev(then);
            self.terms.after_start(before, now)
        }))
    }

    /// Signals come before all other variables, but only expansion tells which comparisons there
    /// are. So one that is not yet declared is noted, and the spec is then expanded again.
    fn compared_signal(&mut self, source: Source, span: Span) -> Outcome<PropId> {
        match self.compared.get(&source) {
            Some(&Some(signal)) => return Ok(self.signal(signal)),
            None if !self.probing => {
                self.undeclared += 1;
                if self.interface.signals.len() + self.undeclared > limits::SIGNALS {
                    return Err(self.too_many_signals(span));
                }
                self.compared.insert(source, None);
            }
            _ => {}
        }
        Ok(self.terms.add_prop(Prop::Const(false)))
    }
}

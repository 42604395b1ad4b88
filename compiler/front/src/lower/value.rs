//! What an expression turns out to be, and what may stand for what.

use std::rc::Rc;
use std::sync::Arc;

use timing_spec_model::diagnostic::{Diagnostic, Span};
use timing_spec_model::interface::Enum;
use timing_spec_model::qddc::{FormulaId, Printer, Prop, PropId, Terms};

use super::choice::Choice;
use super::expand::{Expander, Failed, Outcome};
use super::nominal::Nominal;
use super::number::Number;
use super::scope::Argument;
use super::sum::Linear;

pub(super) enum Meaning<'a> {
    Prop(PropId),
    Formula(FormulaId),
    Number(Number),
    /// An enum signal.
    Choice(Choice),
    /// A variant with its enum named, and its place there.
    Variant(Arc<Enum>, usize),
    /// An integer signal, or arithmetic on some.
    Sum(Linear),
    Array {
        name: &'a str,
        /// Its first port.
        first: u32,
        length: u32,
    },
    /// A name that is nothing else. It is an error unless an operand around it places it.
    Nominal(Nominal<'a>),
}

pub(super) struct Value<'a> {
    pub meaning: Meaning<'a>,
    /// For an argument, this is at the call.
    pub span: Span,
    pub argument: Option<Rc<Argument<'a>>>,
}

impl Value<'_> {
    pub fn is_formula(&self) -> bool {
        matches!(self.meaning, Meaning::Formula(_))
    }
}

impl<'a> Expander<'a> {
    pub fn expect_prop(&mut self, value: Value<'a>) -> Outcome<PropId> {
        match value.meaning {
            Meaning::Prop(prop) => Ok(prop),
            Meaning::Nominal(nominal) => {
                let var = self.mention(nominal, value.span, false)?;
                Ok(self.terms.add_prop(Prop::Var(var)))
            }
            _ => Err(self.mismatch(&value, "a proposition")),
        }
    }

    pub fn expect_formula(&mut self, value: Value<'a>) -> Outcome<FormulaId> {
        let written = match &value.meaning {
            Meaning::Formula(formula) => return Ok(*formula),
            Meaning::Prop(prop) => match *self.terms.prop(*prop) {
                Prop::Const(true) => return Ok(Terms::TRUE),
                Prop::Const(false) => return Ok(Terms::FALSE),
                _ => Printer::new(&self.terms, &self.interface).short_prop(*prop),
            },
            Meaning::Nominal(nominal) if nominal.listed => Some(nominal.to_string()),
            _ => return Err(self.mismatch(&value, "a formula")),
        };
        let p = written.as_deref().unwrap_or("p");
        let error = self.position.refuse(p, value.span);
        Err(self.fail(blame_argument(error, &value)))
    }

    pub fn expect_number(&mut self, value: Value<'a>) -> Outcome<Number> {
        match value.meaning {
            Meaning::Number(number) => Ok(number),
            _ => Err(self.mismatch(&value, "a number")),
        }
    }

    pub fn mismatch(&mut self, value: &Value<'a>, expected: &str) -> Failed {
        if let Meaning::Nominal(nominal) = &value.meaning
            && !nominal.listed
        {
            return self.unknown(nominal, value.span);
        }
        let wants_number = expected == "a number";
        let help = match &value.meaning {
            Meaning::Array { name, length, .. } => Some(format!(
                "pick an element, as in `{name}[0]`, or join them, as in `any(i in 0..{length}: {name}[i])`"
            )),
            Meaning::Choice(_) | Meaning::Sum(_) if wants_number => {
                Some("a bound or an index is a constant: a signal can only be compared".to_owned())
            }
            Meaning::Choice(Choice { of, text, .. }) => {
                Some(format!("compare it, as in `{text} == {}`", of.variants[0].name))
            }
            Meaning::Sum(sum) => {
                Some(format!("compare it, as in `{} > 0`", sum.spell(&self.interface)))
            }
            Meaning::Formula(_) if expected == "a proposition" => {
                Some("`holds(…)` is true in each cycle up to which a formula holds".to_owned())
            }
            _ => None,
        };
        let error = self.misplaced(value, expected);
        self.fail(help.into_iter().fold(error, Diagnostic::help))
    }

    /// Says what a value is, and what was expected instead.
    pub fn misplaced(&self, value: &Value<'a>, expected: &str) -> Diagnostic {
        let found = match &value.meaning {
            Meaning::Nominal(_) => "a nominal",
            Meaning::Prop(_) => "a proposition",
            Meaning::Formula(_) => "a formula",
            Meaning::Number(_) => "a number",
            Meaning::Choice(_) => "an enum signal",
            Meaning::Variant(..) => "a variant",
            Meaning::Sum(_) => "an integer signal",
            Meaning::Array { .. } => "an array",
        };
        let error = Diagnostic::invalid(value.span, format!("expected {expected}, found {found}"));
        blame_argument(error, value)
    }
}

fn blame_argument(error: Diagnostic, value: &Value<'_>) -> Diagnostic {
    let Some(argument) = &value.argument else { return error };
    let parameter = &argument.of.parameters[argument.position].text;
    error.note(format!("this is the argument `{parameter}` of `{}`", argument.of.signature()))
}

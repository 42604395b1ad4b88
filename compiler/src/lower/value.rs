//! What an expression turns out to be, and what may stand for what.

use std::rc::Rc;

use super::expand::{Expander, Failed, Outcome};
use super::nominal::Nominal;
use super::number::Number;
use super::scope::Argument;
use super::{FormulaId, Printer, Prop, PropId, Terms};
use crate::diagnostic::{Diagnostic, Span};

pub(super) enum Meaning<'a> {
    Prop(PropId),
    Formula(FormulaId),
    Number(Number),
    Array {
        name: &'a str,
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
        let found = match &value.meaning {
            Meaning::Nominal(nominal) if !nominal.listed => {
                return self.unknown(nominal, value.span);
            }
            Meaning::Nominal(_) => "a nominal",
            Meaning::Prop(_) => "a proposition",
            Meaning::Formula(_) => "a formula",
            Meaning::Number(_) => "a number",
            Meaning::Array { .. } => "an array",
        };
        let mut error =
            Diagnostic::invalid(value.span, format!("expected {expected}, found {found}"));
        if let Meaning::Array { name, length, .. } = value.meaning {
            error = error.help(format!(
                "pick an element, as in `{name}[0]`, or join them, as in `any(i in 0..{length}: {name}[i])`"
            ));
        }
        if value.is_formula() && expected == "a proposition" {
            error = error.help("`holds(…)` is true in each cycle up to which a formula holds");
        }
        self.fail(blame_argument(error, value))
    }
}

fn blame_argument(error: Diagnostic, value: &Value<'_>) -> Diagnostic {
    let Some(argument) = &value.argument else { return error };
    let parameter = &argument.of.parameters[argument.position].text;
    error.note(format!("this is the argument `{parameter}` of `{}`", argument.of.signature()))
}

//! The defs of the library that the language cannot express: `holds`, `entered`, the timers and the latches.

use std::rc::Rc;

use timing_spec_model::collections::{Consume, PushAll};
use timing_spec_model::diagnostic::{Diagnostic, Span};
use timing_spec_model::qddc::{Call, Parameter, PropId, Var, Variable};
use timing_spec_model::spec::Outline;

use super::expand::{Expander, Failed, Outcome};
use super::position::Position;
use super::scope::Argument;
use super::timers;
use super::value::Value;
use crate::syntax::ast::{Definition, ExprKind};

/// The body that marks such a def.
const MARK: &str = "built_in";
/// The names that the library gives to parameters that are numbers.
const NUMBERS: [&str; 2] = ["n", "k"];
/// The defs whose bound must be at least 1, and why.
const POSITIVE: [(&str, &str); 2] = [
    ("pulse", "the cycle that starts a pulse is its first"),
    ("gap", "a gap of 1 only keeps the two out of the same cycle"),
];

/// Whether the compiler gives this def of the library its meaning.
pub(super) fn is_built_in(definition: &Definition) -> bool {
    matches!(&definition.body.kind, ExprKind::Name(name) if name == MARK)
}

impl<'a> Expander<'a> {
    /// The proposition for a call that has the right number of arguments.
    pub fn built_in(
        &mut self,
        name: &'a str,
        arguments: &[Rc<Argument<'a>>],
        span: Span,
    ) -> Outcome<PropId> {
        let prop = match name {
            "holds" => self.holds(&arguments[0], span)?,
            "entered" => self.entered(&arguments[0])?,
            _ => self.timer(name, arguments, span)?,
        };
        self.check_variables().map(|()| prop)
    }

    /// Refuses a bound of 0 for a def of the library to which it means nothing.
    pub fn refuse_zero(&mut self, name: &str, arguments: &[Rc<Argument<'a>>]) -> Outcome<()> {
        let positive = POSITIVE.iter().find(|(own, _)| *own == name);
        let (Some((_, why)), Some(bound)) = (positive, arguments.last()) else { return Ok(()) };
        if self.bound_argument(bound)? > 0 {
            return Ok(());
        }
        let message =
            format!("the bound of `{}` is 0, and must be at least 1", bound.of.signature());
        Err(self.fail(Diagnostic::invalid(bound.scope.site(bound.expr.span), message).note(*why)))
    }

    pub fn argument(&mut self, argument: &Rc<Argument<'a>>) -> Outcome<Value<'a>> {
        argument.used.set(true);
        let mut value = self.expand(argument.expr, &argument.scope)?;
        value.argument.get_or_insert_with(|| Rc::clone(argument));
        Ok(value)
    }

    fn bound_argument(&mut self, argument: &Rc<Argument<'a>>) -> Outcome<u32> {
        let value = self.argument(argument)?;
        self.expect_bound(value, &argument.scope)
    }

    fn timer(
        &mut self,
        name: &'a str,
        arguments: &[Rc<Argument<'a>>],
        span: Span,
    ) -> Outcome<PropId> {
        let (mentions, outlines) = (self.frame.mentions.len(), self.outlines.len());
        let arguments = self.each(arguments, |this, argument| {
            if NUMBERS.contains(&argument.of.parameters[argument.position].text.as_str()) {
                return this.bound_argument(argument).map(Parameter::Bound);
            }
            let value = this.argument(argument)?;
            this.expect_prop(value).map(Parameter::Prop)
        })?;
        self.outlines.truncate(outlines);
        let props = arguments.iter().filter_map(|argument| match argument {
            Parameter::Prop(prop) => Some(self.terms.prop_vars(*prop)),
            Parameter::Bound(_) => None,
        });
        let read: Vec<Var> = props.flatten().copied().collect_vec();
        self.refuse_bound_names(name, mentions, &read, span)?;

        let signal = read.iter().find_map(|&var| match *self.terms.variable(var) {
            Variable::Signal(signal) => {
                Some(&self.interface.port(self.interface.ports_behind([signal])[0]).name)
            }
            _ => None,
        });
        let register = signal.map_or(name.to_owned(), |signal| format!("{name}_{signal}"));
        timers::build(&mut self.terms, &Call { name: name.into(), arguments }, &register)
            .ok_or(Failed)
    }

    /// Its argument is like a statement: it may be a proposition, and places its own markers.
    fn holds(&mut self, argument: &Rc<Argument<'a>>, span: Span) -> Outcome<PropId> {
        let (mentions, triggers) = (self.frame.mentions.len(), self.triggers.len());
        let outlines = self.outlines.len();
        let outer = std::mem::take(&mut self.frame);
        let formula = self.at(Position::Top, |this| {
            let value = this.argument(argument)?;
            this.expect_statement(value)
        });
        let own = std::mem::replace(&mut self.frame, outer);
        let nominals = self.settle(vec![own]);
        let formula = self.terms.place(&nominals?[0], formula?);

        self.triggers.truncate(triggers);
        let drawn = self.outlines.drain(outlines..).find(|outline| outline.diagrams() > 0);
        self.outlines.push_all(drawn.map(|outline| Outline::Holds(outline.into())));
        let read = self.terms.free(formula).to_vec();
        self.refuse_bound_names("holds", mentions, &read, span)?;
        Ok(self.terms.as_now(formula).unwrap_or_else(|| self.terms.holds(formula)))
    }

    /// What looks back along the whole trace cannot read a nominal or a quantified signal, which
    /// belong to one interval. Its argument made the `mentions` from this one on, and reads `read`.
    pub fn refuse_bound_names(
        &mut self,
        function: &'a str,
        mentions: usize,
        read: &[Var],
        span: Span,
    ) -> Outcome<()> {
        // Only the operand around knows whether such a name is a nominal or a slip.
        for mention in &mut self.frame.mentions[mentions..] {
            mention.under.get_or_insert(function);
        }
        if !read.iter().any(|var| self.quantified.contains(var)) {
            return Ok(());
        }
        let message =
            format!("`{function}` takes only declared signals, not those of a quantifier");
        Err(self.fail(Diagnostic::invalid(span, message)))
    }
}

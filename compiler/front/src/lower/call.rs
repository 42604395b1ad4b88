//! Names, elements of arrays, and calls.

use std::rc::Rc;

use timing_spec_model::collections::Consume;
use timing_spec_model::diagnostic::{Diagnostic, Span};
use timing_spec_model::interface::PortId;
use timing_spec_model::qddc::{Edge, Prop};
use timing_spec_model::spec::Liveness;
use timing_spec_model::text::{counted, listed};

use super::built_in::is_built_in;
use super::expand::{Expander, Failed, Outcome};
use super::nominal::Nominal;
use super::number::Number;
use super::position::Position;
use super::scope::{Argument, Level, Local, Scope};
use super::value::{Meaning, Value};
use crate::syntax::ast::{Definition, Expr, Name};

/// The functions over declared signals. `prev` is no edge.
const PAST: [(&str, Option<Edge>); 4] = [
    ("prev", None),
    ("rose", Some(Edge::Rose)),
    ("fell", Some(Edge::Fell)),
    ("stable", Some(Edge::Stable)),
];

/// The functions over numbers. A def may have one of these names.
const ROUNDINGS: [&str; 2] = ["ceil", "floor"];

impl<'a> Expander<'a> {
    /// The definitions of this name that the scope sees, the nearest first.
    fn named(
        &self,
        name: &'a str,
        scope: &Scope<'a>,
    ) -> impl Iterator<Item = (Level, &'a Definition)> {
        let (levels, own) = ([Level::Spec, Level::OutsideSpecs, Level::Library], scope.level);
        let seen = levels.into_iter().filter(move |&level| level <= own);
        seen.filter_map(move |level| Some((level, *self.definitions.get(&(level, name))?)))
    }

    /// The definitions that the scope sees.
    pub fn definitions_in(&self, scope: &Scope<'a>) -> Vec<&'a Definition> {
        let seen = self.definitions.iter().filter(move |((level, _), _)| *level <= scope.level);
        seen.map(|(_, definition)| *definition).collect_vec()
    }

    pub fn name(&mut self, name: &'a str, span: Span, scope: &Scope<'a>) -> Outcome<Value<'a>> {
        let meaning = match scope.local(name) {
            Some(Local::Argument(argument)) => return self.argument(argument),
            Some(Local::Wildcard) => return Err(Failed),
            Some(&Local::Index(index)) => Meaning::Number(Number::plain(index)),
            Some(&Local::Fresh(var)) => Meaning::Prop(self.terms.add_prop(Prop::Var(var))),
            Some(Local::Nominal) => Meaning::Nominal(Nominal::new(name, true, scope)),
            None => self.global(name, span, scope)?,
        };
        Ok(Value { meaning, span, argument: None })
    }

    pub fn global(&mut self, name: &'a str, span: Span, scope: &Scope<'a>) -> Outcome<Meaning<'a>> {
        if let Some(&declared) = self.signals.get(name).filter(|_| scope.level == Level::Spec) {
            return Ok(match declared? {
                (first, Some(length)) => Meaning::Array { name, first, length },
                (port, None) => self.port(PortId(port), span),
            });
        }
        if let Some(&block) = self.blocks.named.get(name).filter(|_| scope.level == Level::Spec) {
            return self.phase(block, span);
        }
        let nearest = self.named(name, scope).next();
        match nearest {
            Some((level, definition)) if definition.parameters.is_empty() => {
                self.apply(definition, level, &[], span, scope)
            }
            _ => Ok(Meaning::Nominal(Nominal::new(name, false, scope))),
        }
    }

    pub fn element(
        &mut self,
        name: &'a Name,
        index: &'a Expr,
        span: Span,
        scope: &Scope<'a>,
    ) -> Outcome<Meaning<'a>> {
        let array = self.name(&name.text, scope.site(name.span), scope);
        let index = self.index(index, scope)?;
        let array = array?;
        match array.meaning {
            Meaning::Array { first, length, .. } if index < length => {
                Ok(self.port(PortId(first + index), span))
            }
            Meaning::Array { name, length, .. } => {
                let elements = counted(length as usize, "element");
                let message = format!("there is no `{name}[{index}]`: the array has {elements}");
                Err(self.fail(Diagnostic::invalid(span, message)))
            }
            Meaning::Nominal(mut nominal) if nominal.key.element.is_none() => {
                nominal.key.element = Some(index);
                Ok(Meaning::Nominal(nominal))
            }
            Meaning::Sum(sum) => self.bit_of(&sum, index, span).map(Meaning::Prop),
            _ => Err(self.mismatch(&array, "an array")),
        }
    }

    pub fn call(
        &mut self,
        name: &'a Name,
        arguments: &'a [Expr],
        span: Span,
        scope: &Scope<'a>,
    ) -> Outcome<Meaning<'a>> {
        let text = name.text.as_str();
        if let Some(&(_, edge)) = PAST.iter().find(|(own, _)| *own == text) {
            return self.past(text, edge, arguments, span, scope);
        }
        let called = self.named(text, scope).find(|(_, definition)| !definition.constant);
        if let Some((level, definition)) = called {
            return self.apply(definition, level, arguments, span, scope);
        }
        if ROUNDINGS.contains(&text) {
            let [of] = arguments else {
                return Err(self.wrong_arity(&format!("{text}(t)"), 1, arguments.len(), span));
            };
            return self.rounded(text == "ceil", of, span, scope).map(Meaning::Number);
        }
        if self.incomplete {
            return Err(Failed);
        }
        let defs = self
            .definitions_in(scope)
            .into_iter()
            .filter(|d| !d.constant)
            .map(|d| d.name.text.as_str());
        let built_in =
            PAST.map(|(own, _)| own).into_iter().chain(Liveness::ALL.map(Liveness::keyword));
        let error = Diagnostic::invalid(scope.site(name.span), format!("there is no def `{text}`"));
        let error = match text {
            "all" | "any" => error.help(format!("over a range it is `{text}(i in 0..N: …)`")),
            "always" | "G" => {
                error.help("every statement is owed at every cycle: write only what is inside")
            }
            "never" => error.help("write `!p` for a proposition, and `anti(A)` for a formula"),
            "eventually" | "F" => {
                error.help("it needs a deadline, as in `responds(event, response, n)`")
            }
            "next" | "X" => error.help("look back from the later cycle, as in `prev(p) => q`"),
            _ => error.suggest(text, defs.chain(built_in).chain(ROUNDINGS)),
        };
        Err(self.fail(error))
    }

    fn past(
        &mut self,
        name: &'a str,
        edge: Option<Edge>,
        arguments: &'a [Expr],
        span: Span,
        scope: &Scope<'a>,
    ) -> Outcome<Meaning<'a>> {
        let [argument] = arguments else {
            return Err(self.wrong_arity(&format!("{name}(p)"), 1, arguments.len(), span));
        };
        let (mentions, outlines) = (self.frame.mentions.len(), self.outlines.len());
        let (value, postponed) = match edge {
            None => self.under_prev(argument, scope)?,
            Some(_) => (self.expand(argument, scope)?, None),
        };
        self.outlines.truncate(outlines);
        if let Meaning::Choice(_) | Meaning::Sum(_) = value.meaning {
            return postponed.map_or_else(|| self.typed_past(edge, &value, span), Ok);
        }
        let of = self.expect_prop(value)?;
        let read = self.terms.prop_vars(of).to_vec();
        self.refuse_bound_names(name, mentions, &read, span)?;
        let meaning = postponed.unwrap_or_else(|| match edge {
            Some(edge) => Meaning::Prop(self.terms.edge(edge, of)),
            None => Meaning::Prop(self.terms.prev(of)),
        });
        self.check_variables().map(|()| meaning)
    }

    fn wrong_arity(&mut self, signature: &str, wanted: usize, given: usize, span: Span) -> Failed {
        let verb = if given == 1 { "is" } else { "are" };
        let wanted = counted(wanted, "argument");
        self.fail(Diagnostic::invalid(
            span,
            format!("`{signature}` takes {wanted}, but {given} {verb} given"),
        ))
    }

    fn apply(
        &mut self,
        definition: &'a Definition,
        level: Level,
        arguments: &'a [Expr],
        span: Span,
        scope: &Scope<'a>,
    ) -> Outcome<Meaning<'a>> {
        let key = (level, definition.name.text.as_str());
        self.called.insert(key);
        if let Some(known) = self.constants.get(&key) {
            return known.clone().map(Meaning::Number);
        }
        if definition.parameters.len() != arguments.len() {
            let wanted = definition.parameters.len();
            return Err(self.wrong_arity(&definition.signature(), wanted, arguments.len(), span));
        }
        self.refuse_recursion(definition, span, scope)?;

        self.expansions += 1;
        let mut inner = scope.enter(definition, level, self.expansions, span);
        let mut passed = Vec::new();
        for (position, (parameter, expr)) in definition.parameters.iter().zip(arguments).enumerate()
        {
            let (scope, used) = (scope.clone(), false.into());
            let argument = Rc::new(Argument { expr, scope, of: definition, position, used });
            inner = inner.with(&parameter.text, Local::Argument(Rc::clone(&argument)));
            passed.push(argument);
        }
        self.spend(passed.len(), scope)?;
        if level == Level::Library {
            self.refuse_zero(key.1, &passed)?;
            if is_built_in(definition) {
                return self.built_in(key.1, &passed, span).map(Meaning::Prop);
            }
        }
        let value = self.expand(&definition.body, &inner);
        if definition.constant {
            let number = value.and_then(|value| self.expect_number(value)).map(Number::settled);
            self.constants.insert(key, number.clone());
            return number.map(Meaning::Number);
        }
        // An argument that the body ignores may still hold a mistake.
        let ignored = passed.iter().filter(|argument| !argument.used.get());
        self.each(ignored, |this, argument| this.check_ignored(argument))?;
        Ok(value?.meaning)
    }

    /// Expands an argument for its errors, and leaves nothing else of it in the statement.
    fn check_ignored(&mut self, argument: &Argument<'a>) -> Outcome<()> {
        let span = self.claim.span;
        let claim = std::mem::take(&mut self.claim);
        self.claim.span = span;
        let (triggers, frame) = (self.triggers.len(), std::mem::take(&mut self.frame));
        let outcome = self.at(Position::Top, |this| this.expand(argument.expr, &argument.scope));
        (self.claim, self.frame) = (claim, frame);
        self.triggers.truncate(triggers);
        outcome.map(drop)
    }

    fn refuse_recursion(
        &mut self,
        definition: &'a Definition,
        span: Span,
        scope: &Scope<'a>,
    ) -> Outcome<()> {
        let Some(distance) = scope.callers().position(|caller| std::ptr::eq(caller, definition))
        else {
            return Ok(());
        };
        let name = &definition.name.text;
        let mut error = Diagnostic::invalid(
            span,
            format!("`{name}` is recursive: it is defined in terms of itself"),
        );
        if distance > 0 {
            let through = scope.callers().take(distance).map(|c| &c.name.text).collect_vec();
            error = error
                .note(format!("it gets here through {}", listed(through.iter().rev().take(8))));
        }
        Err(self.fail(error.help("to repeat something, write `all(i in 0..N: …)` or `(…)*`")))
    }
}

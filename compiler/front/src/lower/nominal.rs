//! Which nominal a name is, and which operand places it.

use std::fmt;

use timing_spec_model::collections::{Consume, PushAll};
use timing_spec_model::diagnostic::{Diagnostic, Span};
use timing_spec_model::qddc::{Var, Variable};

use super::expand::{Expander, Failed, Outcome};
use super::scope::{Argument, Level, Local, Scope};
use super::value::{Meaning, Value};
use crate::syntax::ast::{ExprKind, Listed, Marker};

/// Equal keys are one variable, even under different operators: the inner one shadows the outer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct NominalKey<'a> {
    name: &'a str,
    hygiene: usize,
    pub element: Option<u32>,
}

#[derive(Clone)]
pub(super) struct Nominal<'a> {
    pub key: NominalKey<'a>,
    /// Its name is in a list of nominals that is in scope.
    pub listed: bool,
    scope: Scope<'a>,
}

impl<'a> Nominal<'a> {
    pub fn new(name: &'a str, listed: bool, scope: &Scope<'a>) -> Self {
        let key = NominalKey { name, hygiene: scope.hygiene, element: None };
        Nominal { key, listed, scope: scope.clone() }
    }
}

impl fmt::Display for Nominal<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.key.name)?;
        self.key.element.map_or(Ok(()), |element| write!(f, "[{element}]"))
    }
}

/// A use of a nominal that does not itself place it.
pub(super) struct Mention<'a> {
    var: Var,
    nominal: Nominal<'a>,
    span: Span,
    in_constraint: bool,
    /// The function around it that looks back along the trace.
    pub under: Option<&'a str>,
}

/// What an operand has said of nominals.
#[derive(Default)]
pub(super) struct Frame<'a> {
    /// Those that it lists or draws.
    pub own: Vec<Var>,
    pub mentions: Vec<Mention<'a>>,
}

impl<'a> Expander<'a> {
    fn nominal_var(&mut self, nominal: &Nominal<'a>) -> Outcome<Var> {
        if let Some(&var) = self.nominals.get(&nominal.key) {
            return Ok(var);
        }
        let var = self.add_variable(Variable::Nominal(nominal.to_string()))?;
        self.nominals.insert(nominal.key, var);
        Ok(var)
    }

    pub fn mention(
        &mut self,
        nominal: Nominal<'a>,
        span: Span,
        in_constraint: bool,
    ) -> Outcome<Var> {
        let var = self.nominal_var(&nominal)?;
        self.frame.mentions.push(Mention { var, nominal, span, in_constraint, under: None });
        Ok(var)
    }

    pub fn own(&mut self, nominal: &Nominal<'a>) -> Outcome<Var> {
        let var = self.nominal_var(nominal)?;
        self.frame.own.push(var);
        Ok(var)
    }

    /// The nominal that a marker names.
    pub fn marker(&mut self, marker: &'a Marker, scope: &Scope<'a>) -> Outcome<Nominal<'a>> {
        let mut nominal = self.nominal_named(&marker.name.text, scope)?;
        if let Some(index) = &marker.index {
            nominal.key.element = Some(self.index(index, scope)?);
        }
        Ok(nominal)
    }

    /// Gives the current operand the nominals of one entry of its list.
    pub fn own_listed(&mut self, listed: &'a Listed, scope: &Scope<'a>) -> Outcome<()> {
        let mut nominal = self.nominal_named(&listed.name.text, scope)?;
        let Some(elements) = &listed.elements else { return self.own(&nominal).map(drop) };
        for element in self.indices(elements, scope)? {
            nominal.key.element = Some(element);
            self.own(&nominal)?;
        }
        Ok(())
    }

    /// Markers have a name space of their own. So a parameter of the same name is meant only if it
    /// is given a nominal, or if the def has no other use for it.
    fn nominal_named(&mut self, name: &'a str, scope: &Scope<'a>) -> Outcome<Nominal<'a>> {
        let Some(Local::Argument(argument)) = scope.local(name) else {
            return Ok(Nominal::new(name, false, scope));
        };
        let mut other_use = false;
        let mut size = 0;
        argument.of.body.walk(&mut |expr| {
            size += 1;
            other_use |= match &expr.kind {
                ExprKind::Name(used) => used == name,
                ExprKind::Index(used, _) => used.text == name,
                _ => false,
            };
        });
        self.spend(size / 8, scope)?;
        if !other_use {
            return self.passed_nominal(argument);
        }
        Ok(match self.name(name, argument.expr.span, scope)?.meaning {
            Meaning::Nominal(nominal) => nominal,
            _ => Nominal::new(name, false, scope),
        })
    }

    /// The nominal that an argument names, even if a signal has that name too.
    fn passed_nominal(&mut self, argument: &Argument<'a>) -> Outcome<Nominal<'a>> {
        argument.used.set(true);
        let scope = &argument.scope;
        let (name, index) = match &argument.expr.kind {
            ExprKind::Name(name) => (name, None),
            ExprKind::Index(name, index) => (&name.text, Some(index)),
            _ => {
                let value = self.expand(argument.expr, scope)?;
                return match value {
                    Value { meaning: Meaning::Nominal(nominal), .. } => Ok(nominal),
                    _ => Err(self.mismatch(&value, "the name of a marker")),
                };
            }
        };
        let mut nominal = match scope.local(name) {
            Some(Local::Argument(outer)) => self.passed_nominal(outer)?,
            _ => Nominal::new(name, false, scope),
        };
        if let Some(index) = index {
            nominal.key.element = Some(self.index(index, scope)?);
        }
        Ok(nominal)
    }

    /// Settles the nominals of operands that come in placing order, and gives those of each.
    /// A mention that none of them places is left to the operand around.
    pub fn settle(&mut self, frames: Vec<Frame<'a>>) -> Outcome<Vec<Vec<Var>>> {
        let set = |mut vars: Vec<Var>| {
            vars.sort_unstable();
            vars.dedup();
            vars
        };
        let anywhere = set(frames.iter().flat_map(|frame| frame.own.clone()).collect_vec());
        let mut placed = Vec::new();
        let mut nominals = Vec::new();
        let mut outcome = Ok(());
        for Frame { mut own, mentions } in frames {
            let (ours, outer): (Vec<_>, Vec<_>) =
                mentions.into_iter().partition(|m| anywhere.binary_search(&m.var).is_ok());
            self.frame.mentions.push_all(outer);
            own.push_all(ours.iter().filter(|m| m.in_constraint).map(|m| m.var));
            placed = set([placed, own.clone()].concat());
            for Mention { var, nominal, span, under, .. } in ours {
                let error = if let Some(function) = under {
                    let message = format!(
                        "`{nominal}` is a nominal, but `{function}` takes only declared signals"
                    );
                    Diagnostic::invalid(span, message)
                } else if placed.binary_search(&var).is_err() {
                    Diagnostic::invalid(
                        span,
                        format!("`{nominal}` is placed only by an operand that is matched later"),
                    )
                    .help(format!("list it after this operand too: `: {{{nominal}}}`"))
                } else {
                    continue;
                };
                outcome = Err(self.fail(error));
            }
            nominals.push(set(own));
        }
        outcome.map(|()| nominals)
    }

    /// Reports the mentions that no operand placed. `placed` are names that they could be slips for.
    pub fn refuse_unplaced(&mut self, placed: &[Var]) -> Outcome<()> {
        let mentions = std::mem::take(&mut self.frame.mentions);
        let unplaced = mentions.iter().take(timing_spec_model::limits::ERRORS);
        let names = self.names_of(placed);
        let outcome = self.each(unplaced, |this, Mention { nominal, span, in_constraint, .. }| {
            let error = if *in_constraint {
                Diagnostic::invalid(*span, format!("the marker `{nominal}` is drawn nowhere"))
                    .suggest(nominal.key.name, names.iter().map(String::as_str))
                    .help(format!("draw it in a waveform, as in `\"0<{nominal}>1\"`"))
            } else if nominal.listed {
                Diagnostic::invalid(*span, format!("the nominal `{nominal}` is in no list"))
            } else {
                return Err::<(), _>(this.unknown(nominal, *span));
            };
            Err(this.fail(error))
        });
        outcome.map(drop)
    }

    fn names_of(&self, nominals: &[Var]) -> Vec<String> {
        let name = |var: &Var| match self.terms.variable(*var) {
            Variable::Nominal(name) => Some(name.clone()),
            _ => None,
        };
        nominals.iter().filter_map(name).collect_vec()
    }

    /// Reports a name that means nothing.
    pub fn unknown(&mut self, nominal: &Nominal<'a>, span: Span) -> Failed {
        if self.incomplete || self.errors.len() >= timing_spec_model::limits::ERRORS {
            return Failed;
        }
        let (name, scope) = (nominal.key.name, &nominal.scope);
        let error = Diagnostic::invalid(span, format!("unknown name `{name}`"));
        let error = if let Some(def) =
            self.definitions_in(scope).into_iter().find(|d| d.name.text == name)
        {
            error.help(format!("a def takes its arguments: `{}`", def.signature()))
        } else if let Some(of) = self.enums_in(scope).find(|of| of.position(name).is_some()) {
            error.help(format!(
                "it is a variant of `{}`: compare a signal with it, as in `x == {name}`",
                of.name
            ))
        } else if scope.level < Level::Spec
            && (self.signals.contains_key(name) || self.blocks.named.contains_key(name))
        {
            error.help(
                "a def outside the spec does not see its signals: pass this one as an argument",
            )
        } else {
            let plain = self.definitions_in(scope).into_iter().filter(|d| d.parameters.is_empty());
            let signals = self
                .signals
                .keys()
                .chain(self.blocks.named.keys())
                .copied()
                .filter(|_| scope.level == Level::Spec);
            let known =
                plain.map(|d| d.name.text.as_str()).chain(signals).chain(scope.local_names());
            let error = error.suggest(name, known.chain(["true", "false"]));
            if error.help.is_empty() {
                error.help(format!(
                    "declare it as a signal or a const, or list it as a nominal: `: {{{nominal}}}`"
                ))
            } else {
                error
            }
        };
        self.fail(error)
    }
}

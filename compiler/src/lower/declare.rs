//! The declarations of a spec.

use rustc_hash::FxHashMap;

use super::expand::{Declared, Expander};
use super::scope::{LIBRARY, Level, Local, Scope};
use super::{Claim, Spec, Variable};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::interface::{Interface, Role, Signal, SignalId, Statement};
use crate::limits;
use crate::syntax::Body;
use crate::syntax::ast::{self, Definition, Name};

/// Lowers one spec of a body. If any errors come back, only the interface means anything.
pub fn lower(body: &Body, index: usize) -> (Spec, Vec<Diagnostic>) {
    lower_with(body, index, None)
}

/// The same, perhaps with the [`Literal`](super::Literal) at a span read as another value.
pub fn lower_with(
    body: &Body,
    index: usize,
    replacement: Option<(Span, i128)>,
) -> (Spec, Vec<Diagnostic>) {
    // A marker is declared nowhere, and yet hides the library's proposition of its name.
    let (spec, errors) = lower_without(body, index, replacement, None);
    let marker = Variable::Nominal("at_start".into());
    if spec.terms.variables().contains(&marker) {
        return lower_without(body, index, replacement, Some("at_start"));
    }
    (spec, errors)
}

fn lower_without(
    body: &Body,
    index: usize,
    replacement: Option<(Span, i128)>,
    hidden: Option<&'static str>,
) -> (Spec, Vec<Diagnostic>) {
    let (spec, syntax_errors) = &body.specs[index];
    let interface = Interface {
        name: spec.name.text.clone(),
        visibility: spec.visibility.clone(),
        docs: spec.attributes.docs.clone(),
        tick: spec.tick.map(|(tick, _)| tick),
        ..Interface::default()
    };
    let mut expander =
        Expander::new(interface, spec.incomplete || !body.errors.is_empty(), replacement);
    expander.errors.clone_from(syntax_errors);
    expander.claim.span = spec.name.span;

    expander.define(Level::Library, &LIBRARY.definitions);
    expander.definitions.retain(|&(_, name), _| Some(name) != hidden);
    expander.define(Level::OutsideSpecs, &body.definitions);
    expander.define(Level::Spec, &spec.definitions);
    expander.refuse_duplicates(body.definitions.iter().map(|definition| &definition.name));
    let signals = spec.signals.iter().map(|signal| &signal.name);
    expander.refuse_duplicates(
        signals.chain(spec.definitions.iter().map(|definition| &definition.name)),
    );
    let declarations = expander.declare(&spec.signals);
    let mut claims = expander.statements(&spec.statements);
    expander.probe(Level::OutsideSpecs, &body.definitions);
    expander.probe(Level::Spec, &spec.definitions);

    let expansion = expander.expansion();
    let Expander { interface, terms, structural, mut errors, .. } = expander;
    for claim in &mut claims {
        claim.literals.retain(|literal| !structural.contains(&literal.span));
        claim.literals.sort();
        claim.literals.dedup();
    }
    errors.sort_by_key(|error| error.span);
    let allowed = spec.attributes.allowed.clone();
    let budget = body.budget(index);
    (
        Spec {
            interface,
            terms,
            claims,
            phases: Vec::new(),
            span: spec.name.span,
            declarations,
            allowed,
            budget,
            expansion,
        },
        errors,
    )
}

impl<'a> Expander<'a> {
    fn define(&mut self, level: Level, definitions: &'a [Definition]) {
        for definition in definitions {
            self.definitions.entry((level, &definition.name.text)).or_insert(definition);
            self.refuse_duplicates(&definition.parameters);
        }
    }

    fn refuse_duplicates(&mut self, names: impl IntoIterator<Item = &'a Name>) {
        let mut names: Vec<&Name> = names.into_iter().collect();
        names.sort_by_key(|name| name.span);
        let mut first = FxHashMap::default();
        for name in names {
            let earlier = *first.entry(&name.text).or_insert(name.span);
            if earlier != name.span {
                self.duplicate(&name.text, name.span, earlier);
            }
        }
    }

    fn duplicate(&mut self, name: &str, span: Span, earlier: Span) {
        let error = Diagnostic::invalid(span, format!("the name `{name}` is declared twice"));
        self.fail(error.label(earlier, format!("`{name}` is first declared here")));
    }

    fn declare(&mut self, signals: &'a [ast::Signal]) -> Vec<(Span, Vec<Code>)> {
        let mut declarations = Vec::new();
        for role in Role::ALL {
            for signal in signals.iter().filter(|signal| signal.role == role) {
                if !self.signals.contains_key(signal.name.text.as_str()) {
                    let declared = self.declare_one(signal);
                    self.signals.insert(&signal.name.text, declared);
                    let declaration = (signal.name.span, signal.attributes.allowed.clone());
                    declarations.resize(self.interface.signals.len(), declaration);
                }
            }
        }
        declarations
    }

    fn declare_one(&mut self, signal: &'a ast::Signal) -> Declared {
        let span = signal.name.span;
        let length =
            signal.length.as_ref().map(|n| self.index(n, &Scope::of_spec())).transpose()?;
        let first = self.interface.signals.len();
        if length == Some(0) {
            return Err(self.fail(Diagnostic::invalid(span, "an array needs at least one element")));
        }
        if first + length.unwrap_or(1) as usize > limits::SIGNALS {
            let message = format!("the spec has more than {} signals", limits::SIGNALS);
            return Err(self.stop(Diagnostic::new(Code::Limit, span, message)));
        }
        for element in 0..length.unwrap_or(1) {
            self.terms.add_variable(Variable::Signal(SignalId(first as u32 + element)));
            self.interface.signals.push(Signal {
                name: signal.name.text.clone(),
                element: length.map(|_| element),
                role: signal.role,
                docs: signal.attributes.docs.clone(),
            });
        }
        Ok((first as u32, length))
    }

    fn statements(&mut self, statements: &'a [ast::Statement]) -> Vec<Claim> {
        let mut claims = Vec::new();
        let mut names = FxHashMap::default();
        for statement in statements {
            let span = statement.name.span;
            self.claim.span = span;
            let repetitions = self.repetitions(&statement.repeats, &Scope::of_spec());
            for (indices, scope) in repetitions.unwrap_or_default() {
                if claims.len() == limits::STATEMENTS {
                    let message =
                        format!("the spec has more than {} statements", limits::STATEMENTS);
                    self.stop(Diagnostic::new(Code::Limit, span, message));
                    return claims;
                }
                let name = indices
                    .iter()
                    .fold(statement.name.text.clone(), |name, i| format!("{name}_{i}"));
                let claim = self.statement(statement, &scope);
                if let Some(earlier) = names.insert(name.clone(), span) {
                    self.duplicate(&name, span, earlier);
                    continue;
                }
                claims.push(claim);
                let docs = statement.attributes.docs.clone();
                self.interface.statements.push(Statement { name, kind: statement.kind, docs });
            }
        }
        claims
    }

    /// Finds the mistakes in definitions that nothing uses.
    fn probe(&mut self, level: Level, definitions: &'a [Definition]) {
        self.probing = true;
        for definition in definitions {
            if self.called.contains(&(level, definition.name.text.as_str())) {
                continue;
            }
            self.expansions += 1;
            let scope =
                Scope::of_spec().enter(definition, level, self.expansions, definition.name.span);
            let scope =
                definition.parameters.iter().fold(scope, |s, p| s.with(&p.text, Local::Wildcard));
            let value = self.expand(&definition.body, &scope);
            if definition.constant {
                let _ = value.and_then(|value| self.expect_number(value));
            }
            let frame = std::mem::take(&mut self.frame);
            let _ = self.settle(vec![frame]).and(self.refuse_unplaced(&[]));
        }
    }
}

//! The declarations of a spec.

use timing_spec_model::collections::{Consume, HashMap, Sort};
use timing_spec_model::diagnostic::{Code, Diagnostic, Span};
use timing_spec_model::interface::{Interface, Role, Source, Statement};
use timing_spec_model::limits;
use timing_spec_model::qddc::Variable;
use timing_spec_model::spec::{Claim, Spec};

use super::expand::Expander;
use super::scope::{LIBRARY, Level, Local, Scope};
use crate::syntax::Body;
use crate::syntax::ast::{self, Definition, Name};

/// Lowers one spec of a body. If any errors come back, only the interface means anything.
pub fn lower(body: &Body, index: usize) -> (Spec, Vec<Diagnostic>) {
    lower_with(body, index, None)
}

/// The same, perhaps with the [`Literal`](timing_spec_model::spec::Literal) at a span read as another value.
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
    let mut compared = Vec::new();
    loop {
        match expand(body, index, replacement, hidden, &compared) {
            Ok(lowered) => return lowered,
            Err(more) => compared = more,
        }
    }
}

/// Comparisons of integers, each with the role of its signal.
type Compared = Vec<(Role, Source)>;

/// Lowers a spec in which these comparisons of integers are signals. If it has others, gives all.
fn expand(
    body: &Body,
    index: usize,
    replacement: Option<(Span, i128)>,
    hidden: Option<&'static str>,
    compared: &[(Role, Source)],
) -> Result<(Spec, Vec<Diagnostic>), Compared> {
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

    for definition in &LIBRARY.definitions {
        if Some(definition.name.text.as_str()) != hidden {
            expander.define(Level::Library, std::slice::from_ref(definition));
        }
    }
    expander.define(Level::OutsideSpecs, &body.definitions);
    expander.define(Level::Spec, &spec.definitions);
    expander.refuse_duplicates(body.definitions.iter().map(|definition| &definition.name));
    let signals = spec.signals.iter().map(|signal| &signal.name);
    let signals = signals.chain(spec.phases.iter().map(|block| &block.name));
    expander.refuse_duplicates(
        signals.chain(spec.definitions.iter().map(|definition| &definition.name)),
    );
    expander.define_enums(Level::OutsideSpecs, &body.enums);
    expander.define_enums(Level::Spec, &spec.enums);
    expander.declare_phases(&spec.phases);
    let declarations = expander.declare(&spec.signals, compared);
    let (phases, blocks) = expander.work_out_phases(&spec.phases);
    let mut claims = expander.statements(&spec.statements);
    expander.probe(Level::OutsideSpecs, &body.definitions);
    expander.probe(Level::Spec, &spec.definitions);
    if expander.undeclared > 0 && !expander.stopped() {
        let with_role = |source: &Source| {
            let roles = source.ports().into_iter().map(|port| expander.interface.port(port).role);
            (roles.fold(Role::Input, Role::max), source.clone())
        };
        return Err(expander.compared.keys().map(with_role).collect_vec());
    }

    let expansion = expander.expansion();
    let Expander { interface, terms, structural, mut errors, .. } = expander;
    for claim in &mut claims {
        claim.literals.retain(|literal| !structural.contains(&literal.span));
        claim.literals.arrange();
        claim.literals.dedup();
    }
    errors.arrange_by_key(|error| error.span);
    let allowed = spec.attributes.allowed.clone();
    let budget = body.budget(index);
    Ok((
        Spec {
            interface,
            terms,
            claims,
            phases,
            blocks,
            span: spec.name.span,
            declarations,
            allowed,
            budget,
            max_flash: spec.attributes.max_flash,
            expansion,
        },
        errors,
    ))
}

impl<'a> Expander<'a> {
    fn define(&mut self, level: Level, definitions: &'a [Definition]) {
        for definition in definitions {
            self.definitions.or_insert((level, &definition.name.text), definition);
            self.refuse_duplicates(&definition.parameters);
        }
    }

    pub fn refuse_duplicates(&mut self, names: impl IntoIterator<Item = &'a Name>) {
        let mut names: Vec<&Name> = names.into_iter().collect_vec();
        names.arrange_by_key(|name| name.span);
        let mut first = HashMap::default();
        for name in names {
            let earlier = *first.or_insert(&name.text, name.span);
            if earlier != name.span {
                self.duplicate(&name.text, name.span, earlier);
            }
        }
    }

    fn duplicate(&mut self, name: &str, span: Span, earlier: Span) {
        let error = Diagnostic::invalid(span, format!("the name `{name}` is declared twice"));
        self.fail(error.label(earlier, format!("`{name}` is first declared here")));
    }

    fn statements(&mut self, statements: &'a [ast::Statement]) -> Vec<Claim> {
        let mut claims = Vec::new();
        let mut names = HashMap::default();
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

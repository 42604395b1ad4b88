//! Specs and what they declare.

use std::path::PathBuf;

use proc_macro2::Delimiter;
use timing_spec_model::collections::Consume;
use timing_spec_model::diagnostic::{Code, Diagnostic, Span};
use timing_spec_model::interface::{Kind, Role, module_name};
use timing_spec_model::limits;
use timing_spec_model::spec::Liveness;
use timing_spec_model::time::Tick;

use super::{Parsed, Parser};
use crate::syntax::ast::{
    Attributes, Definition, Expr, ExprKind, Operand, Signal, Spec, Statement,
};
use crate::syntax::source::TokenKind;

/// The words that start an item of a spec.
const SPEC_ITEMS: [&str; 14] = [
    "input", "output", "hidden", "const", "def", "tick", "include", "assume", "require", "ensure",
    "prefer", "observe", "enum", "phases",
];

const TICK: &str = "a tick is a time above zero, such as `100us`, or a rate, such as `32768Hz`";

/// Functions that belong to the language.
const BUILT_IN: [&str; 4] = ["prev", "rose", "fell", "stable"];

impl Parser<'_> {
    /// Reads items to the end of the file.
    pub fn body(&mut self) {
        while !self.at_end() && self.body.errors.len() < limits::ERRORS {
            let start = self.position;
            if let Err(error) = self.body_item() {
                self.body.errors.push(*error);
                let has_braces = (start..=self.position).any(|token| {
                    matches!(&self.body.sources.tokens[token].kind, TokenKind::Name { text, .. } if text == "spec" || text == "enum")
                });
                self.skip_item(start, has_braces);
            }
        }
    }

    fn body_item(&mut self) -> Parsed<()> {
        let start = self.here();
        let attributes = self.attributes()?;
        if self.at_end() && attributes.docs.is_empty() {
            return Ok(());
        }
        let visibility = self.visibility()?;
        match self.word_at(0) {
            Some("spec") => return self.spec(start, attributes, visibility),
            Some("def" | "const") => {
                let (definition, body) = self.definition()?;
                self.body.definitions.push(definition);
                body?;
            }
            Some("enum") => {
                let declared = self.enumeration(attributes.docs.clone())?;
                self.body.enums.push(declared);
            }
            Some("include") => self.include(Self::body)?,
            word => {
                let error = self.expected("`spec`, `def`, `const`, `enum` or `include`");
                return Err(match word {
                    Some(word) if SPEC_ITEMS.contains(&word) => {
                        error.help(format!("`{word}` belongs inside `spec Name {{ … }}`")).into()
                    }
                    _ => error,
                });
            }
        }
        only_docs(&attributes, start)
    }

    fn visibility(&mut self) -> Parsed<String> {
        if !self.eat_word("pub") {
            return Ok(String::new());
        }
        if !self.opens(Delimiter::Parenthesis) {
            return Ok("pub".to_owned());
        }
        self.group(Delimiter::Parenthesis, |parser| {
            let within = parser.eat_word("in");
            if !within && !matches!(parser.word_at(0), Some("crate" | "super" | "self")) {
                return Err(parser.expected("`crate`, `super`, `self` or `in`"));
            }
            let mut path = Vec::new();
            while path.is_empty() || (within && parser.eat("::")) {
                path.push(parser.peek().to_string());
                parser.name("a module")?;
            }
            Ok(format!("pub({}{})", if within { "in " } else { "" }, path.join("::")))
        })
    }

    fn spec(&mut self, start: Span, attributes: Attributes, visibility: String) -> Parsed<()> {
        self.position += 1;
        let name = self.name("the name of the spec")?;
        let mut spec = Spec {
            attributes,
            visibility,
            name,
            span: start,
            tick: None,
            signals: Vec::new(),
            enums: Vec::new(),
            definitions: Vec::new(),
            phases: Vec::new(),
            statements: Vec::new(),
            incomplete: false,
        };
        let mut errors = Vec::new();
        let included = std::mem::take(&mut self.included);
        let result = self.group(Delimiter::Brace, |parser| {
            parser.spec_items(&mut spec, &mut errors);
            Ok(())
        });
        self.included = included;
        result?;
        self.eat(";");
        spec.span = self.since(start);

        let module = module_name(&spec.name.text);
        let mut earlier = self.body.specs.iter().map(|(other, _)| &other.name);
        if self.body.specs.len() == limits::SPECS {
            let message = format!("there are more than {} specs", limits::SPECS);
            self.body.errors.push(Diagnostic::new(Code::Limit, spec.name.span, message));
        } else if let Some(other) = earlier.find(|other| module_name(&other.text) == module) {
            let error = Diagnostic::invalid(
                spec.name.span,
                format!("two specs make the module `{module}`"),
            );
            self.body
                .errors
                .push(error.label(other.span, format!("`{}` is the first", other.text)));
        } else {
            self.body.specs.push((spec, errors));
        }
        Ok(())
    }

    fn spec_items(&mut self, spec: &mut Spec, errors: &mut Vec<Diagnostic>) {
        while !self.at_end() {
            let start = self.position;
            let known = spec.statements.len() + spec.definitions.len();
            let Err(error) = self.spec_item(spec, errors) else { continue };
            spec.incomplete |= known == spec.statements.len() + spec.definitions.len();
            if errors.len() < limits::ERRORS {
                errors.push(*error);
            }
            // Where only a `;` is missing, the next item is intact.
            let next_item = self.position > start
                && self.word_at(0).is_some_and(|word| SPEC_ITEMS.contains(&word))
                && matches!(self.peek_at(1), TokenKind::Name { .. });
            let failed_at = self.position;
            self.position = start;
            let _ = self.attributes();
            self.skip_item(start, matches!(self.word_at(0), Some("enum" | "phases")));
            if next_item && self.balanced(start, failed_at) {
                self.position = failed_at;
            }
        }
    }

    fn balanced(&self, start: usize, end: usize) -> bool {
        let depth = self.body.sources.tokens[start..end].iter().map(|token| match token.kind {
            TokenKind::Open(_) => 1,
            TokenKind::Close(_) => -1,
            _ => 0,
        });
        depth.total() == 0
    }

    fn spec_item(&mut self, spec: &mut Spec, errors: &mut Vec<Diagnostic>) -> Parsed<()> {
        let start = self.here();
        let attributes = self.attributes()?;
        if self.at_end() && attributes.docs.is_empty() {
            return Ok(());
        }
        if let Some((_, span)) = attributes.budget {
            errors.push(Diagnostic::invalid(span, "a budget belongs before `spec`"));
        }
        if let Some((_, span)) = attributes.max_flash {
            errors.push(Diagnostic::invalid(span, "`max_flash` belongs before `spec`"));
        }
        if let Some((_, span)) = attributes.coarse_tick {
            errors.push(Diagnostic::invalid(span, "`coarse_tick` belongs before `spec`"));
        }
        let word = self.word_at(0).unwrap_or_default();
        if let Some(role) = Role::ALL.into_iter().find(|role| role.keyword() == word) {
            return self.signals(role, &attributes, &mut spec.signals);
        }
        if let Some(kind) = Kind::ALL.into_iter().find(|kind| kind.keyword() == word) {
            return self.statement(kind, attributes, &mut spec.statements);
        }
        match word {
            "phases" => return self.phases(attributes).map(|block| spec.phases.push(block)),
            "def" | "const" => {
                let (definition, body) = self.definition()?;
                spec.definitions.push(definition);
                body?;
            }
            "include" => self.include(|parser| parser.spec_items(spec, errors))?,
            "enum" => spec.enums.push(self.enumeration(attributes.docs.clone())?),
            "tick" => self.tick(spec)?,
            _ => {
                let error = self
                    .expected("a signal, a statement, `phases`, `def`, `const`, `enum` or `tick`");
                return Err(match word {
                    "assert" | "guarantee" => {
                        error.help("what must hold is a `require` or an `ensure`")
                    }
                    _ => error.suggest(word, SPEC_ITEMS),
                }
                .into());
            }
        }
        only_docs(&attributes, start)
    }

    /// Takes the `;` after an item. The last item of a block needs none.
    fn end_of_item(&mut self) -> Parsed<()> {
        if self.eat(";") || self.at_end() { Ok(()) } else { Err(self.unexpected_after_expr("`;`")) }
    }

    fn signals(
        &mut self,
        role: Role,
        shared: &Attributes,
        signals: &mut Vec<Signal>,
    ) -> Parsed<()> {
        self.position += 1;
        loop {
            let mut attributes = self.attributes()?;
            attributes.allowed.extend_from_slice(&shared.allowed);
            if attributes.docs.is_empty() {
                attributes.docs.clone_from(&shared.docs);
            }
            let name = self.new_name("the name of a signal")?;
            let length =
                self.opens(Delimiter::Bracket).then(|| self.group(Delimiter::Bracket, Self::expr));
            let (length, ty) = (length.transpose()?, self.signal_type(&name)?);
            signals.push(Signal { attributes, role, name, length, ty });
            if !self.eat(",") || self.at(";") {
                return self.end_of_item();
            }
        }
    }

    fn statement(
        &mut self,
        kind: Kind,
        attributes: Attributes,
        all: &mut Vec<Statement>,
    ) -> Parsed<()> {
        self.position += 1;
        let shape = |error: Box<Diagnostic>| {
            Box::new(error.help(format!("a statement reads `{} name: formula;`", kind.keyword())))
        };
        let name = self.name("the name of the statement").map_err(shape)?;
        let repeats = if self.opens(Delimiter::Bracket) {
            self.group(Delimiter::Bracket, |parser| parser.separated(",", Self::binder))?
        } else {
            Vec::new()
        };
        self.expect(":").map_err(shape)?;
        let unread = Expr { kind: ExprKind::Error, span: name.span };
        let (body, result) = match self.operand().and_then(|o| self.end_of_item().map(|()| o)) {
            Ok(body) => (body, Ok(())),
            Err(error) => (Operand { formula: unread, listed: Vec::new() }, Err(error)),
        };
        all.push(Statement { attributes, kind, name, repeats, body });
        result
    }

    /// An error in the body comes beside the definition, so that its name is still known.
    fn definition(&mut self) -> Parsed<(Definition, Parsed<()>)> {
        let constant = self.word_at(0) == Some("const");
        self.position += 1;
        let name = self.new_name("a name")?;
        let operators = Liveness::ALL.map(Liveness::keyword);
        let mut parameters = Vec::new();
        if !constant && self.opens(Delimiter::Parenthesis) {
            if BUILT_IN.iter().chain(&operators).any(|word| *word == name.text) {
                let message =
                    format!("`{}` is part of the language, and cannot be redefined", name.text);
                return Err(Diagnostic::invalid(name.span, message).into());
            }
            parameters = self.group(Delimiter::Parenthesis, |parser| {
                parser.separated(",", |parser| parser.new_name("the name of a parameter"))
            })?;
        }
        if constant && self.at(":") {
            return Err(self.expected("`=`").help("a const of a spec has no type").into());
        }
        self.expect("=")?;
        let (body, result) = match self.expr().and_then(|e| self.end_of_item().map(|()| e)) {
            Ok(body) => (body, Ok(())),
            Err(error) => (Expr { kind: ExprKind::Error, span: name.span }, Err(error)),
        };
        Ok((Definition { name, constant, parameters, body }, result))
    }

    pub(super) fn tick_length(&mut self) -> Parsed<(Tick, Span)> {
        let depth = (0..)
            .take_while(|&n| *self.peek_at(n) == TokenKind::Open(Delimiter::Parenthesis))
            .tally();
        let span = Span::at(self.position + depth);
        let tick = match self.peek_at(depth) {
            TokenKind::Number { digits, suffix } if !suffix.is_empty() => {
                Tick::new(digits, suffix).map_err(|error| error.to_string())
            }
            _ => {
                let span = self.expr()?.span;
                return Err(Diagnostic::invalid(span, TICK).into());
            }
        };
        let tick = tick.map_err(|message| Diagnostic::invalid(span, message))?;
        self.position += depth + 1;
        let closed =
            (0..depth).take_while(|&n| matches!(self.peek_at(n), TokenKind::Close(_))).tally();
        self.position += closed;
        if closed < depth || self.at("/") || self.at("*") {
            return Err(Diagnostic::invalid(span.to(self.here()), TICK).into());
        }
        Ok((tick, span))
    }

    fn tick(&mut self, spec: &mut Spec) -> Parsed<()> {
        self.position += 1;
        self.expect("=")?;
        let (tick, span) = self.tick_length()?;
        if let Some((_, first)) = spec.tick.replace((tick, span)) {
            let error = Diagnostic::invalid(span, "the spec has two ticks");
            return Err(error.label(first, "this is the first").into());
        }
        self.end_of_item()
    }

    /// Reads `include "name";`, and then the file with `items`, unless this scope has it already.
    fn include(&mut self, items: impl FnOnce(&mut Self)) -> Parsed<()> {
        self.position += 1;
        let (name, span) = self.string("the name of a file, as a string")?;
        let (path, bytes) = self.read_file(&name, span)?;
        if self.open_files.contains(&path) {
            return Err(Diagnostic::invalid(span, format!("`{name}` includes itself")).into());
        }
        if !self.included.contains(&path) {
            self.included.push(path.clone());
            if let Some(start) = self.body.add_file(&path, &bytes) {
                let resume = std::mem::replace(&mut self.position, start);
                self.open_files.push(path);
                let result = self.nested(|parser| {
                    items(parser);
                    Ok(())
                });
                self.open_files.pop();
                self.position = resume;
                result?;
            }
        }
        self.end_of_item()
    }

    /// Reads a file that the string at `span` names.
    pub(super) fn read_file(&mut self, name: &str, span: Span) -> Parsed<(PathBuf, Vec<u8>)> {
        if self.body.sources.files.len() > limits::FILES {
            let message = format!("more than {} files are included", limits::FILES);
            return Err(Diagnostic::new(Code::Limit, span, message).into());
        }
        let from = self.open_files.last().expect("the body's own file stays open");
        (self.files.read(from, name)).map_err(|error| {
            Diagnostic::invalid(span, format!("cannot read `{name}`: {error}")).into()
        })
    }
}

pub(super) fn only_docs(attributes: &Attributes, span: Span) -> Parsed<()> {
    if attributes.allowed.is_empty()
        && attributes.budget.is_none()
        && attributes.max_flash.is_none()
        && attributes.coarse_tick.is_none()
    {
        return Ok(());
    }
    Err(Diagnostic::invalid(span, "this attribute belongs before a spec, a statement or a signal")
        .into())
}

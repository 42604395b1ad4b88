//! Doc comments, and the attributes `allow`, `budget`, `coarse_tick` and `max_flash`.

use proc_macro2::Delimiter;
use timing_spec_model::collections::{Consume, PushAll};
use timing_spec_model::diagnostic::{Code, Diagnostic, Severity};
use timing_spec_model::limits;

use super::{Parsed, Parser};
use crate::syntax::ast::{Attributes, ExprKind};
use crate::syntax::source::TokenKind;

impl Parser<'_> {
    pub(super) fn attributes(&mut self) -> Parsed<Attributes> {
        let mut attributes = Attributes::default();
        let mut docs = Vec::new();
        while self.eat("#") {
            // `//!` describes the file, which generates nothing.
            let inner = self.eat("!");
            self.group(Delimiter::Bracket, |parser| {
                let name = parser.name("an attribute")?;
                match name.text.as_str() {
                    "doc" => {
                        parser.expect("=")?;
                        let (text, _) = parser.string("a string")?;
                        docs.push_all((!inner).then_some(text));
                    }
                    _ if inner => {
                        let error = Diagnostic::invalid(name.span, "`#![…]` has no meaning here");
                        return Err(error.help("write `#[…]` before a spec or a statement").into());
                    }
                    "allow" => {
                        attributes.allowed.push_all(parser.group(Delimiter::Parenthesis, |p| {
                            p.separated(",", Self::warning_code)
                        })?)
                    }
                    "budget" => {
                        let factor = parser.group(Delimiter::Parenthesis, Self::budget_factor)?;
                        attributes.budget = Some((factor, name.span));
                    }
                    "coarse_tick" => {
                        let tick = parser.group(Delimiter::Parenthesis, Self::tick_length)?;
                        attributes.coarse_tick = Some(tick);
                    }
                    "max_flash" => {
                        let bytes = parser.group(Delimiter::Parenthesis, Self::bytes)?;
                        attributes.max_flash = Some((bytes, name.span));
                    }
                    other => {
                        let error =
                            Diagnostic::invalid(name.span, format!("unknown attribute `{other}`"));
                        return Err(error
                            .help("there are `allow`, `budget`, `coarse_tick` and `max_flash`")
                            .into());
                    }
                }
                Ok(())
            })?;
        }
        attributes.docs = unindent(&docs.join("\n"));
        Ok(attributes)
    }

    /// `never_matches`, `never-matches` or `"never-matches"`.
    fn warning_code(&mut self) -> Parsed<Code> {
        let start = self.here();
        let mut name = match self.peek() {
            TokenKind::Text(_) => self.string("a warning")?.0,
            _ => self.name("the name of a warning")?.text,
        };
        while self.eat("-") {
            name = format!("{name}-{}", self.name("the name of a warning")?.text);
        }
        let name = name.replace('_', "-");
        let warnings = || Code::ALL.into_iter().filter(|code| code.severity() == Severity::Warning);
        warnings().find(|code| code.name() == name).ok_or_else(|| {
            let known = timing_spec_model::text::listed(warnings().map(Code::name));
            let error = Diagnostic::invalid(self.since(start), format!("unknown warning `{name}`"));
            error.note(format!("the warnings are {known}")).into()
        })
    }

    fn bytes(&mut self) -> Parsed<u64> {
        let bytes = self.expr()?;
        match bytes.kind {
            ExprKind::Integer(bytes) => Ok(bytes.try_into().unwrap_or(u64::MAX)),
            _ => Err(Diagnostic::invalid(bytes.span, "expected a number of bytes, such as `4096`")
                .into()),
        }
    }

    fn budget_factor(&mut self) -> Parsed<u32> {
        let factor = self.expr()?;
        match factor.kind {
            ExprKind::Integer(times) if (1..=limits::BUDGET.into()).contains(&times) => {
                Ok(times as u32)
            }
            _ => {
                let message =
                    format!("a budget is a multiple of the default, from 1 to {}", limits::BUDGET);
                Err(Diagnostic::invalid(factor.span, message).into())
            }
        }
    }
}

/// Removes the indentation that all lines share, as rustdoc does.
fn unindent(docs: &str) -> String {
    let indent = |line: &str| line.len() - line.trim_start_matches(' ').len();
    let shared =
        docs.lines().filter(|line| !line.trim().is_empty()).map(indent).least().unwrap_or(0);
    let lines = docs.lines().map(|line| line.get(shared..).unwrap_or("").trim_end()).collect_vec();
    lines.join("\n").trim_matches('\n').to_owned()
}

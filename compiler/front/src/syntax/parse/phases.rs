//! `phases name { From -> To after n if p; … }`

use proc_macro2::Delimiter;
use timing_spec_model::diagnostic::{Code, Diagnostic};
use timing_spec_model::limits;

use super::{Parsed, Parser};
use crate::syntax::ast::{Attributes, Name, Phases, Rule};
use crate::syntax::source::TokenKind;
use crate::syntax::spacing::spaced;

const SHAPE: &str =
    "a rule reads `From | From -> To after n if p;`, and `after` and `if` are optional";

impl Parser<'_> {
    pub(super) fn phases(&mut self, attributes: Attributes) -> Parsed<Phases> {
        self.position += 1;
        let name = self.new_name("a name for the current phase").map_err(|error| {
            if error.help.is_empty() {
                error.help("write `phases step { … }`").into()
            } else {
                error
            }
        })?;
        let rules = self.group(Delimiter::Brace, |parser| {
            let mut rules = Vec::new();
            while !parser.at_end() {
                rules.push(parser.rule()?);
            }
            Ok(rules)
        })?;
        if rules.is_empty() {
            let error = Diagnostic::invalid(name.span, "a `phases` block needs at least one rule");
            return Err(error.help(SHAPE).into());
        }
        if rules.len() > limits::RULES {
            let message = format!("this block has more than {} rules", limits::RULES);
            return Err(Diagnostic::new(Code::Limit, name.span, message).into());
        }
        self.eat(";");
        Ok(Phases { attributes, name, rules })
    }

    fn rule(&mut self) -> Parsed<Rule> {
        let attributes = self.attributes()?;
        if let Some((_, span)) = attributes.budget {
            return Err(Diagnostic::invalid(span, "a budget belongs before `spec`").into());
        }
        let start = self.here();
        let mut from = Vec::new();
        if !self.eat_word("_") {
            while from.is_empty() || (!self.at("||") && self.eat("|")) {
                from.push(self.phase()?);
            }
        }
        if !self.eat("->") {
            let help = match self.peek() {
                TokenKind::Punct(',' | ';') | TokenKind::Close(_) => {
                    "phases need no list: the rules name them, and the first is the start"
                }
                TokenKind::Punct('|') if from.is_empty() => "`_` already stands for all the others",
                _ => SHAPE,
            };
            return Err(self.expected("`->`").help(help).into());
        }
        let to = self.phase()?;
        let guard = self.position;
        let after = self.eat_word("after").then(|| self.nested(Self::sum)).transpose()?;
        let condition = self.eat_word("if").then(|| self.expr()).transpose()?;
        let (span, guard) =
            (self.since(start), spaced(&self.body.sources.tokens[guard..self.position]));
        if self.eat(";") || self.at_end() {
            return Ok(Rule {
                allowed: attributes.allowed,
                span,
                from,
                to,
                after,
                condition,
                guard,
            });
        }
        let error = self.unexpected_after_expr("`;`");
        Err(match self.word_at(0) {
            Some("after") if after.is_none() => error.help("`after` comes before `if`").into(),
            Some("else") => {
                error.help("write another rule below: the first that applies is taken").into()
            }
            _ if condition.is_none() && self.at("->") => {
                self.expected("`;`").help("write a rule for each step").into()
            }
            _ if condition.is_none() && after.is_none() => self.expected("`;`").help(SHAPE).into(),
            _ if error.help.is_empty() => error.help(SHAPE).into(),
            _ => error,
        })
    }

    fn phase(&mut self) -> Parsed<Name> {
        self.new_name("the name of a phase")
            .map_err(|error| if error.help.is_empty() { error.help(SHAPE).into() } else { error })
    }
}

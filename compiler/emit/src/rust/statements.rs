//! The enum of the statements that can break.

use timing_spec_model::collections::Consume;
use timing_spec_model::interface::{Interface, Kind, Statement};

use super::code::Code;
use super::names::Names;

const TRAITS: &str = "
impl rt::fmt::Display for Statement {
    fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
        f.pad(self.name())
    }
}

impl rt::Generated for Statement {}
rt::defmt_format!(Statement, format_statement);

impl rt::Statement for Statement {
    const ALL: &'static [Self] = Self::ALL;

    #[inline]
    fn name(self) -> &'static str {
        Self::name(self)
    }

    #[inline]
    fn docs(self) -> &'static str {
        Self::docs(self)
    }

    #[inline]
    fn kind(self) -> rt::Kind {
        Self::kind(self)
    }
}";

/// The runtime's name for a kind that can break.
fn kind(kind: Kind) -> &'static str {
    match kind {
        Kind::Assume => "rt::Kind::Assume",
        Kind::Require => "rt::Kind::Require",
        _ => "rt::Kind::Ensure",
    }
}

pub fn write(code: &mut Code, interface: &Interface, names: &Names) {
    let all = interface.statements.iter().enumerate();
    let variants: Vec<(&str, &Statement)> =
        all.filter(|(_, s)| s.kind.can_break()).map(|(i, s)| (names.statement(i), s)).collect_vec();

    code.blank();
    code.docs("An `assume`, `require` or `ensure` statement. It displays as its name in the spec.");
    code.line("#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]");
    code.block("pub enum Statement", |code| {
        for (variant, Statement { name, kind, docs }) in &variants {
            code.docs_or(docs, &format!("`{} {name}`", kind.keyword()));
            code.line(&format!("{variant},"));
        }
    });

    code.blank();
    code.block("impl Statement", |code| {
        code.docs("Every statement, in declared order.");
        let all: Vec<String> =
            variants.iter().map(|(name, _)| format!("Self::{name}")).collect_vec();
        code.list("pub const ALL: &'static [Self] = &[", &all, ",", "];");
        let mut method = |docs: &str, signature: &str, value: &dyn Fn(&Statement) -> String| {
            code.line(&format!("\n/// {docs}\n#[inline]\n#[must_use]"));
            code.block(&format!("pub const fn {signature}"), |code| {
                code.block("match self", |code| {
                    for (variant, statement) in &variants {
                        code.line(&format!("Self::{variant} => {},", value(statement)));
                    }
                });
            });
        };
        method("The name as in the spec.", "name(self) -> &'static str", &|statement| {
            format!("{:?}", statement.name)
        });
        method(
            "The doc comment, or an empty string.",
            "docs(self) -> &'static str",
            &|statement| format!("{:?}", statement.docs),
        );
        method("Whose duty it is.", "kind(self) -> rt::Kind", &|s| kind(s.kind).to_owned());
    });
    code.line(TRAITS);
}

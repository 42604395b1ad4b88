//! Enums, the types of signals, and comparisons.

use proc_macro2::Delimiter;
use timing_spec_model::diagnostic::{Diagnostic, Span};

use super::{Parsed, Parser};
use crate::syntax::ast::{Enum, Expr, ExprKind, Member, Name, Relation};
use crate::syntax::source::TokenKind;

impl Parser<'_> {
    /// `enum Name { A, B }`
    pub(super) fn enumeration(&mut self, docs: String) -> Parsed<Enum> {
        self.position += 1;
        let name = self.new_name("the name of the enum")?;
        let variants =
            self.group(Delimiter::Brace, |parser| parser.separated(",", Self::variant))?;
        if variants.is_empty() {
            return Err(Diagnostic::invalid(name.span, "an enum needs at least one variant").into());
        }
        self.eat(";");
        Ok(Enum { name, docs, variants })
    }

    fn variant(&mut self) -> Parsed<(Name, String)> {
        let start = self.here();
        let attributes = self.attributes()?;
        super::item::only_docs(&attributes, start)?;
        let name = self.new_name("the name of a variant")?;
        let help = match self.peek() {
            TokenKind::Punct('=') => "variants are numbered from 0, in their order",
            TokenKind::Open(_) => "a variant has no fields: declare another signal for them",
            _ => return Ok((name, attributes.docs)),
        };
        Err(self.expected("`,`").help(help).into())
    }

    /// `: Type`, if it is there.
    pub(super) fn signal_type(&mut self, signal: &Name) -> Parsed<Option<Name>> {
        if !self.eat(":") {
            return Ok(None);
        }
        let is_array = self.opens(Delimiter::Bracket);
        self.name("a type").map(Some).map_err(|error| {
            Box::new(if is_array {
                error.help(format!("an array is declared as in `{}[4]: u8`", signal.text))
            } else {
                error.help("a type is `bool`, an enum, or an integer from `u8` to `i64`")
            })
        })
    }

    /// Goes on from an element or a call to one of its bits, if that follows.
    pub(super) fn with_bit(&mut self, kind: ExprKind, start: Span) -> Parsed<ExprKind> {
        let is_indexed = self.opens(Delimiter::Bracket)
            && matches!(self.peek_at(1), TokenKind::Number { .. } | TokenKind::Name { .. });
        if !is_indexed || !matches!(kind, ExprKind::Index(..) | ExprKind::Call(..)) {
            return Ok(kind);
        }
        let whole = Expr { kind, span: self.since(start) };
        Ok(ExprKind::Bit(whole.into(), self.group(Delimiter::Bracket, Self::expr)?.into()))
    }

    /// Goes on from `left` to a comparison, if one follows.
    pub(super) fn compared(&mut self, left: Expr) -> Parsed<Expr> {
        let start = left.span;
        if let ExprKind::Not(inner) = &left.kind
            && self.comparison_follows(inner)
        {
            let message = "a comparison needs parentheses under `!`";
            let error = Diagnostic::invalid(start.to(self.here()), message);
            return Err(error.help("write it as in `!(a == b)`").into());
        }
        if !self.comparison_follows(&left) {
            return Ok(left);
        }
        let kind = if let Some(relation) = self.relation() {
            self.position += relation.operator().len();
            ExprKind::Compare(left.into(), relation, self.nested(Self::sum)?.into())
        } else {
            self.position += 1;
            ExprKind::Among(left.into(), self.members()?)
        };
        if self.relation().is_some() {
            let error = Diagnostic::invalid(self.here(), "comparisons cannot be chained");
            return Err(error.help("join them with `&&`, or write `x in 10..=20`").into());
        }
        Ok(Expr { kind, span: self.since(start) })
    }

    fn comparison_follows(&self, left: &Expr) -> bool {
        let may_have_a_type = matches!(
            left.kind,
            ExprKind::Name(_)
                | ExprKind::Index(..)
                | ExprKind::Bit(..)
                | ExprKind::Call(..)
                | ExprKind::Variant(..)
                | ExprKind::Integer(_)
                | ExprKind::Time(_)
                | ExprKind::Arithmetic(..)
        );
        may_have_a_type && (self.relation().is_some() || self.word_at(0) == Some("in"))
    }

    /// The operator of a comparison, if it comes next.
    fn relation(&self) -> Option<Relation> {
        let found = Relation::ALL.into_iter().find(|relation| self.at(relation.operator()))?;
        let is_another = ["<=>", "<>", "<->", "==>"].iter().any(|operator| self.at(operator));
        let closes = self.in_angles && self.at(">");
        (!is_another && !closes).then_some(found)
    }

    /// A `>` closed a `<…>`, but what follows shows that it was meant to compare.
    pub(super) fn refuse_cut_comparison(&self, start: Span) -> Parsed<()> {
        let ahead = usize::from(self.at("=") && !self.at("=>"));
        let goes_on = match self.peek_at(ahead) {
            TokenKind::Number { .. } => true,
            TokenKind::Punct('-') => matches!(self.peek_at(ahead + 1), TokenKind::Number { .. }),
            TokenKind::Name { .. } => {
                matches!(
                    self.peek_at(ahead + 1),
                    TokenKind::Punct('>' | '+' | '-' | '&' | '|') | TokenKind::Open(_)
                )
            }
            _ => false,
        };
        if !goes_on {
            return Ok(());
        }
        let message = "inside `<…>`, a comparison needs parentheses";
        let error = Diagnostic::invalid(start.to(self.here()), message);
        Err(error.help("write it as in `<(temp > 80)>`").into())
    }

    /// What follows `in`: a range, or a list of values and ranges.
    fn members(&mut self) -> Parsed<Vec<Member>> {
        if self.opens(Delimiter::Bracket) {
            return self.group(Delimiter::Bracket, |parser| parser.separated(",", Self::member));
        }
        match self.member()? {
            range @ Member::Range(_) => Ok(vec![range]),
            Member::One(value) => {
                let error = Diagnostic::invalid(value.span, "`in` takes a list or a range");
                Err(error.help("write it as in `x in [A, B]` or `x in 10..=20`").into())
            }
        }
    }

    fn member(&mut self) -> Parsed<Member> {
        let start = if self.at("..") { None } else { Some(self.nested(Self::sum)?) };
        match start {
            Some(value) if !self.at("..") => Ok(Member::One(value)),
            _ => self.range_from(start).map(Member::Range),
        }
    }
}

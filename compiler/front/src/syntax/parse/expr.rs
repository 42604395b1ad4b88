//! Propositions, formulas and arithmetic.

use proc_macro2::Delimiter;
use timing_spec_model::collections::Consume;
use timing_spec_model::diagnostic::{Diagnostic, Span};
use timing_spec_model::qddc::Lift;
use timing_spec_model::spec::{Connective, Liveness};
use timing_spec_model::time::Time;

use super::{Parsed, Parser};
use crate::syntax::ast::{Binder, Comparison, Expr, ExprKind, Listed, Measure, Operand, Range};
use crate::syntax::source::TokenKind;

/// The loosest first.
const CONNECTIVES: [(Connective, &str); 5] = [
    (Connective::Iff, "<=>"),
    (Connective::Implies, "=>"),
    (Connective::Or, "||"),
    (Connective::And, "&&"),
    (Connective::Chop, "^"),
];

/// Spellings from other notations, and ours for each. Longer ones come first.
const FOREIGN: [(&str, &str); 10] = [
    ("<->", "equivalence is `<=>`"),
    ("->", "implication is `=>`"),
    ("==", "two propositions are compared with `<=>`"),
    ("!=", "two propositions differ when `!(p <=> q)`"),
    ("=", "enums and integers are compared with `==`, and propositions with `<=>`"),
    ("&", "conjunction is `&&`"),
    ("|", "disjunction is `||`"),
    ("and", "conjunction is `&&`"),
    ("or", "disjunction is `||`"),
    ("xor", "two propositions differ when `!(p <=> q)`"),
];

/// What may follow a range that has no end.
const ENDS_A_RANGE: [&str; 8] = [";", ",", ":", ">", "&&", "||", "=>", "<=>"];

impl Parser<'_> {
    pub(super) fn expr(&mut self) -> Parsed<Expr> {
        self.nested(|parser| parser.chain(0))
    }

    pub(super) fn unexpected_after_expr(&self, expected: &str) -> Box<Diagnostic> {
        let error = self.expected(expected);
        let word = self.word_at(0);
        match FOREIGN.iter().find(|&&(operator, _)| self.at(operator) || word == Some(operator)) {
            Some((_, advice)) => error.help(*advice).into(),
            None if word.is_some_and(Time::is_unit) && self.follows_a_number() => {
                error.help("a time has no space before its unit, as in `5ms`").into()
            }
            None => error,
        }
    }

    fn follows_a_number(&self) -> bool {
        let before = self.body.sources.tokens[..self.position].last();
        before.is_some_and(|token| matches!(token.kind, TokenKind::Number { .. }))
    }

    fn finish(&self, start: Span, kind: ExprKind) -> Parsed<Expr> {
        Ok(Expr { kind, span: self.since(start) })
    }

    fn chain(&mut self, level: usize) -> Parsed<Expr> {
        let Some(&(connective, operator)) = CONNECTIVES.get(level) else {
            return self.prefixed().and_then(|left| self.compared(left));
        };
        let start = self.here();
        let first = self.chain(level + 1)?;
        if !self.at(operator) {
            return Ok(first);
        }
        let mut parts = vec![first];
        while self.eat(operator) {
            parts.push(self.chain(level + 1)?);
        }
        self.finish(start, ExprKind::Chain(connective, parts))
    }

    fn prefixed(&mut self) -> Parsed<Expr> {
        let start = self.here();
        let wrap = if self.eat("!") {
            ExprKind::Not
        } else if self.eat("<>") {
            ExprKind::Somewhere
        } else if self.opens(Delimiter::Bracket) && matches!(self.peek_at(1), TokenKind::Close(_)) {
            self.position += 2;
            ExprKind::Everywhere
        } else {
            return self.sum();
        };
        let inner = self.nested(Self::prefixed)?;
        self.finish(start, wrap(inner.into()))
    }

    pub(super) fn sum(&mut self) -> Parsed<Expr> {
        self.arithmetic(Self::product, |parser| match parser.peek() {
            TokenKind::Punct(sign @ ('+' | '-')) if !parser.at("->") => Some(*sign),
            _ => None,
        })
    }

    fn product(&mut self) -> Parsed<Expr> {
        self.arithmetic(Self::starred, |parser| match parser.peek() {
            TokenKind::Punct('/') if parser.slash_separates => None,
            TokenKind::Punct(sign @ ('*' | '/' | '%')) => Some(*sign),
            _ => None,
        })
    }

    fn arithmetic(
        &mut self,
        operand: fn(&mut Self) -> Parsed<Expr>,
        operator: fn(&Self) -> Option<char>,
    ) -> Parsed<Expr> {
        let start = self.here();
        let first = operand(self)?;
        let mut rest = Vec::new();
        while let Some(sign) = operator(self) {
            if matches!(first.kind, ExprKind::Measure(..)) {
                let error =
                    Diagnostic::invalid(self.here(), "arithmetic in a bound needs parentheses");
                return Err(error.help("write it as in `slen = (n - 1)`").into());
            }
            self.position += 1;
            rest.push((sign, operand(self)?));
        }
        if rest.is_empty() {
            return Ok(first);
        }
        self.finish(start, ExprKind::Arithmetic(first.into(), rest))
    }

    /// A `*` multiplies if a factor follows it, and else repeats.
    fn starred(&mut self) -> Parsed<Expr> {
        let start = self.here();
        let inner = self.primary()?;
        let before = self.position;
        while self.at("*")
            && (!self.at("*-") || self.at("*->"))
            && !matches!(
                self.peek_at(1),
                TokenKind::Name { .. }
                    | TokenKind::Number { .. }
                    | TokenKind::Open(Delimiter::Parenthesis)
            )
        {
            self.position += 1;
        }
        if self.position == before {
            Ok(inner)
        } else {
            self.finish(start, ExprKind::Star(inner.into()))
        }
    }

    fn primary(&mut self) -> Parsed<Expr> {
        let start = self.here();
        let kind = match self.peek() {
            TokenKind::Name { .. } => self.named().and_then(|kind| self.with_bit(kind, start))?,
            TokenKind::Number { .. } => self.number()?,
            TokenKind::Open(Delimiter::Parenthesis) => {
                self.group(Delimiter::Parenthesis, Self::expr)?.kind
            }
            &TokenKind::Open(delimiter) => self.bracketed(delimiter)?,
            TokenKind::Punct('<') => {
                self.position += 1;
                let outer = std::mem::replace(&mut self.in_angles, true);
                let inner = self.expr();
                self.in_angles = outer;
                let inner = inner?;
                if !self.eat(">") {
                    return Err(self.unexpected_after_expr("`>`"));
                }
                self.refuse_cut_comparison(start)?;
                ExprKind::Lift(Lift::Point, inner.into())
            }
            TokenKind::Punct('-') if !self.at("->") => {
                self.position += 1;
                let zero = Expr { kind: ExprKind::Integer(0), span: start };
                ExprKind::Arithmetic(zero.into(), vec![('-', self.nested(Self::primary)?)])
            }
            _ => return Err(self.expected("a formula, a proposition or a number")),
        };
        self.finish(start, kind)
    }

    /// `[p]`, `[[p]]` or `{{p}}`.
    fn bracketed(&mut self, delimiter: Delimiter) -> Parsed<ExprKind> {
        let doubled = *self.peek_at(1) == TokenKind::Open(delimiter);
        let lift = match (delimiter, doubled) {
            (Delimiter::Bracket, false) => Lift::Span,
            (Delimiter::Bracket, true) => Lift::Throughout,
            (_, true) => Lift::Step,
            (_, false) => {
                let error = Diagnostic::invalid(self.here(), "a single `{` starts no formula");
                return Err(error.help("one step with `p` is `{{p}}`; grouping is `(…)`").into());
            }
        };
        let inner = self.group(delimiter, |parser| {
            if doubled { parser.group(delimiter, Self::expr) } else { parser.expr() }
        })?;
        Ok(ExprKind::Lift(lift, inner.into()))
    }

    fn number(&mut self) -> Parsed<ExprKind> {
        let TokenKind::Number { digits, suffix } = self.peek() else {
            return Err(self.expected("a number"));
        };
        let is_type = ["8", "16", "32", "64", "128", "size"]
            .iter()
            .any(|width| suffix.strip_prefix(['u', 'i']) == Some(width));
        let kind = if !suffix.is_empty() && !is_type {
            Time::new(digits, suffix).map(ExprKind::Time).map_err(|error| error.to_string())
        } else if digits.contains(['.', 'e', 'E']) {
            Err("a number of cycles is whole, and a time needs a unit".to_owned())
        } else {
            digits.parse().map(ExprKind::Integer).map_err(|_| "this number is too large".to_owned())
        };
        let kind = kind.map_err(|message| Diagnostic::invalid(self.here(), message))?;
        self.position += 1;
        Ok(kind)
    }

    /// What starts with a word.
    fn named(&mut self) -> Parsed<ExprKind> {
        let word = self.word_at(0).unwrap_or_default().to_owned();
        let called = *self.peek_at(1) == TokenKind::Open(Delimiter::Parenthesis);
        let operator = Liveness::ALL.into_iter().find(|operator| operator.keyword() == word);
        let name = self.name("a name")?;
        Ok(match (word.as_str(), operator) {
            ("true" | "false", _) => ExprKind::Bool(word == "true"),
            ("pt" | "ext", _) => ExprKind::IsPoint(word == "pt"),
            ("slen", _) => self.measure(Measure::Length)?,
            ("scount" | "sdur", _) => {
                let of = self.counted()?.into();
                self.measure(Measure::Count { of, with_end: word == "scount" })?
            }
            ("exists" | "forall", _) => self.quantified(word == "forall")?,
            ("diagram", _) if self.opens(Delimiter::Brace) => self.diagram()?,
            ("wavedrom", _) if matches!(self.peek(), TokenKind::Text(_)) => self.wavedrom()?,
            ("all" | "any", _) if called && self.word_at(2) == Some("in") => {
                self.over(if word == "all" { Connective::And } else { Connective::Or })?
            }
            (_, Some(operator)) if called => self.liveness(operator)?,
            _ if called => {
                let arguments = |parser: &mut Self| parser.separated(",", Self::expr);
                ExprKind::Call(name, self.group(Delimiter::Parenthesis, arguments)?)
            }
            _ if self.opens(Delimiter::Bracket) => {
                ExprKind::Index(name, self.group(Delimiter::Bracket, Self::expr)?.into())
            }
            _ if self.eat("::") => ExprKind::Variant([name, self.name("a variant")?].into()),
            _ => ExprKind::Name(name.text),
        })
    }

    /// The proposition of `scount` or `sdur`.
    fn counted(&mut self) -> Parsed<Expr> {
        self.nested(|parser| {
            let start = parser.here();
            if !parser.eat("!") {
                return parser.primary();
            }
            let inner = parser.counted()?;
            parser.finish(start, ExprKind::Not(inner.into()))
        })
    }

    fn measure(&mut self, measure: Measure) -> Parsed<ExprKind> {
        let comparison = self.comparison()?;
        if !matches!(
            self.peek(),
            TokenKind::Name { .. }
                | TokenKind::Number { .. }
                | TokenKind::Open(Delimiter::Parenthesis)
        ) {
            return Err(self.expected("a bound: a number, a name, or arithmetic in parentheses"));
        }
        Ok(ExprKind::Measure(measure, comparison, self.nested(Self::primary)?.into()))
    }

    pub(super) fn comparison(&mut self) -> Parsed<Comparison> {
        let spellings = [
            ("<=", Comparison::AtMost),
            (">=", Comparison::AtLeast),
            ("==", Comparison::Equal),
            ("<", Comparison::Less),
            (">", Comparison::Greater),
            ("=", Comparison::Equal),
        ];
        let found = spellings.into_iter().find(|(spelling, _)| self.eat(spelling));
        found
            .map(|(_, comparison)| comparison)
            .ok_or_else(|| self.expected("`<`, `<=`, `=`, `>=` or `>`"))
    }

    fn quantified(&mut self, universal: bool) -> Parsed<ExprKind> {
        let mut names = Vec::new();
        while names.is_empty() || self.eat(",") {
            names.push(self.new_name("the name of a fresh signal")?);
        }
        self.expect(".")?;
        Ok(ExprKind::Quantified { universal, names, body: self.expr()?.into() })
    }

    fn over(&mut self, connective: Connective) -> Parsed<ExprKind> {
        self.group(Delimiter::Parenthesis, |parser| {
            let mut binders = Vec::new();
            while binders.is_empty() || parser.eat(",") {
                binders.push(parser.binder()?);
            }
            parser.expect(":")?;
            Ok(ExprKind::Over(connective, binders, parser.expr()?.into()))
        })
    }

    pub(super) fn binder(&mut self) -> Parsed<Binder> {
        let name = self.new_name("the name of an index")?;
        if !self.eat_word("in") {
            return Err(self.expected("`in`"));
        }
        let start = self.here();
        let range = self.range()?;
        if range.start.is_none() || range.end.is_none() {
            return Err(Diagnostic::invalid(self.since(start), "this range needs both ends").into());
        }
        Ok(Binder { name, range })
    }

    /// `a..b` or `a..=b`, where either end may be missing.
    pub(super) fn range(&mut self) -> Parsed<Range> {
        let start = if self.at("..") { None } else { Some(self.nested(Self::sum)?) };
        self.range_from(start)
    }

    pub(super) fn range_from(&mut self, start: Option<Expr>) -> Parsed<Range> {
        self.expect("..")?;
        let inclusive = self.eat("=");
        let open = !inclusive && (self.at_end() || ENDS_A_RANGE.iter().any(|next| self.at(next)));
        let end = if open { None } else { Some(self.nested(Self::sum)?) };
        Ok(Range { start, end, inclusive })
    }

    fn liveness(&mut self, operator: Liveness) -> Parsed<ExprKind> {
        let shape = |error: Box<Diagnostic>| {
            let separators = std::iter::once(&"").chain(operator.separators());
            let parts =
                separators.zip(["A", "B", "C"]).map(|(before, name)| format!("{before} {name}"));
            let operands = parts.collect_vec().join(" ");
            Box::new(error.help(format!("write `{}({})`", operator.keyword(), operands.trim())))
        };
        self.group(Delimiter::Parenthesis, |parser| {
            parser.slash_separates = true;
            let mut operands = vec![parser.operand()?];
            for separator in operator.separators() {
                parser.expect(separator).map_err(shape)?;
                operands.push(parser.operand()?);
            }
            if parser.at("~>") || parser.at("/") || parser.at(",") {
                return Err(shape(parser.expected("`)`")));
            }
            Ok(ExprKind::Liveness(operator, operands))
        })
    }

    pub(super) fn operand(&mut self) -> Parsed<Operand> {
        let formula = self.expr()?;
        let listed = if self.eat(":") {
            self.group(Delimiter::Brace, |parser| parser.separated(",", Self::listed))?
        } else {
            Vec::new()
        };
        Ok(Operand { formula, listed })
    }

    fn listed(&mut self) -> Parsed<Listed> {
        let name = self.new_name("the name of a nominal")?;
        if !self.opens(Delimiter::Bracket) {
            return Ok(Listed { name, elements: None });
        }
        let elements = self.group(Delimiter::Bracket, |parser| {
            let start = Some(parser.nested(Self::sum)?);
            if parser.at_end() {
                return Ok(Range { end: start.clone(), start, inclusive: true });
            }
            let range = parser.range_from(start)?;
            if range.end.is_none() {
                Err(parser.expected("the end of the range"))
            } else {
                Ok(range)
            }
        })?;
        Ok(Listed { name, elements: Some(elements) })
    }
}

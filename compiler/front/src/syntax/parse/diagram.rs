//! `diagram { … }`.

use proc_macro2::Delimiter;
use timing_spec_model::collections::Consume;
use timing_spec_model::diagnostic::Diagnostic;
use timing_spec_model::text::counted;

use super::{Parsed, Parser};
use crate::syntax::ast::{Comparison, ExprKind, Label, Marker, Row, RowKind};
use crate::syntax::source::TokenKind;
use crate::syntax::waveform;

impl Parser<'_> {
    pub(super) fn diagram(&mut self) -> Parsed<ExprKind> {
        let rows = self.group(Delimiter::Brace, |parser| parser.separated(";", Self::row))?;
        Ok(ExprKind::Diagram(rows))
    }

    pub(super) fn row(&mut self) -> Parsed<Row> {
        let start = self.here();
        // A marker and a minus start a constraint. Anything else is read again as a subject.
        let to = self.marker().ok().filter(|_| self.at("-") && !self.waveform_follows());
        let kind = if let Some(to) = to {
            self.position += 1;
            self.constraint(to)?
        } else {
            self.position = start.first as usize;
            self.waveform()?
        };
        Ok(Row { kind, span: self.since(start) })
    }

    /// Whether the rest of this row has a string, as in `a - b > 2: "01"`.
    fn waveform_follows(&self) -> bool {
        let rest = (0..).map(|ahead| self.peek_at(ahead));
        let mut row = rest.take_while(|token| {
            !matches!(
                token,
                TokenKind::Punct(';') | TokenKind::Close(Delimiter::Brace) | TokenKind::End
            )
        });
        row.any(|token| matches!(token, TokenKind::Text(_)))
    }

    fn waveform(&mut self) -> Parsed<RowKind> {
        let subject = if self.eat_word("_") { None } else { Some(self.expr()?) };
        if !self.eat(":") {
            return Err(self.expected("`:`").help("a row is `p: \"01\"` or `v - u <= 3`").into());
        }
        let (text, span) = self.string("a waveform, as a string")?;
        let cells = waveform::parse(&text, span, subject.is_some())?;
        let start = self.here();
        let labels = self
            .opens(Delimiter::Bracket)
            .then(|| self.group(Delimiter::Bracket, |parser| parser.separated(",", Self::label)));
        let labels = labels.transpose()?.unwrap_or_default();
        let last = cells.iter().filter_map(|cell| cell.level()?.value()).greatest();
        let values = last.map_or(0, |last| last as usize + 1);
        if labels.len() > values {
            let (labels, values) = (counted(labels.len(), "label"), counted(values, "value"));
            let error = Diagnostic::invalid(
                self.since(start),
                format!("this row has {labels} for {values}"),
            );
            return Err(error.help("each `=` starts a value, and takes the next label").into());
        }
        Ok(RowKind::Waveform { subject, cells, labels })
    }

    fn label(&mut self) -> Parsed<Label> {
        if self.eat_word("_") {
            Ok(Label::Blank)
        } else if let TokenKind::Text(_) = self.peek() {
            self.string("a label").map(|(text, span)| Label::Caption(text, span))
        } else {
            self.expr().map(Label::Value)
        }
    }

    fn marker(&mut self) -> Parsed<Marker> {
        let name = self.name("the name of a marker")?;
        let indexed = *self.peek() == TokenKind::Open(Delimiter::Bracket);
        let index = indexed.then(|| self.group(Delimiter::Bracket, Self::expr)).transpose()?;
        Ok(Marker { name, index })
    }

    fn constraint(&mut self, to: Marker) -> Parsed<RowKind> {
        let from = self.marker()?;
        let bounds = if self.eat_word("in") {
            let range = self.range()?;
            let upper = if range.inclusive { Comparison::AtMost } else { Comparison::Less };
            let start = range.start.map(|start| (Comparison::AtLeast, start));
            start.into_iter().chain(range.end.map(|end| (upper, end))).collect_vec()
        } else {
            vec![(self.comparison()?, self.nested(Self::sum)?)]
        };
        Ok(RowKind::Constraint { from, to, bounds })
    }
}

//! `wavedrom "file" { … }`.

use proc_macro2::Delimiter;
use timing_spec_model::collections::Consume;
use timing_spec_model::diagnostic::{Diagnostic, Span};

use super::{Parsed, Parser};
use crate::syntax::ast::{Drawn, DrawnLane, Expr, ExprKind, Marker, Name, Row};
use crate::syntax::source::TokenKind;
use crate::syntax::wavedrom::{File, Lane};

/// What the braces say of a lane: its proposition, or that it is left out.
struct Mapping {
    lane: usize,
    span: Span,
    subject: Option<Expr>,
}

impl Parser<'_> {
    pub(super) fn wavedrom(&mut self) -> Parsed<ExprKind> {
        let (name, span) = self.string("the name of a WaveDrom file, as a string")?;
        let name = Name { text: name, span };
        let (path, bytes) = self.read_file(&name.text, span)?;
        // A file that is not text has an error of its own.
        let Some(index) = self.body.decode(&path, &bytes) else { return Ok(ExprKind::Error) };
        let file = File::parse(&self.body.sources.files[index].text);
        let file = file.map_err(|refusal| refusal.in_file(&name))?;

        let (mut mappings, mut constraints) = (Vec::new(), Vec::new());
        if self.opens(Delimiter::Brace) {
            self.group(Delimiter::Brace, |parser| {
                parser.separated(";", |parser| parser.entry(&file, &mut mappings, &mut constraints))
            })?;
        }
        let left_out = mappings.iter().filter(|mapping| mapping.subject.is_none());
        let left_out: Vec<usize> = left_out.map(|mapping| mapping.lane).collect_vec();
        file.diagram(None, &left_out).map_err(|refusal| refusal.in_file(&name))?;
        let mut lanes: Vec<DrawnLane> = (file.lanes.iter())
            .map(|lane| DrawnLane { mapped: None, element: element(lane, span) })
            .collect_vec();
        for mapping in mappings {
            lanes[mapping.lane].mapped = mapping.subject;
        }
        let markers = file.markers().map(|text| Marker { name: Name { text, span }, index: None });
        let markers = markers.collect_vec();
        Ok(ExprKind::WaveDrom(Drawn { name, file, left_out, lanes, markers, constraints }.into()))
    }

    /// `lane: p`, `"lane": _`, or a constraint on two nodes.
    fn entry(
        &mut self,
        file: &File,
        mappings: &mut Vec<Mapping>,
        rows: &mut Vec<Row>,
    ) -> Parsed<()> {
        let span = self.here();
        let key = match (self.peek(), self.peek_at(1)) {
            (TokenKind::Name { .. }, TokenKind::Punct('-')) => {
                rows.push(self.row()?);
                return Ok(());
            }
            (TokenKind::Text(text) | TokenKind::Name { text, .. }, TokenKind::Punct(':')) => text,
            _ => {
                let help =
                    "write `lane: p;` or `\"lane name\": p;`, or `lane: _;` to leave one out";
                return Err(self.expected("a lane and `:`").help(help).into());
            }
        };
        let index = file.lane(key).map_err(|cause| Diagnostic::invalid(span, cause))?;
        self.position += 2;
        let subject = if self.eat_word("_") { None } else { Some(self.nested(Self::expr)?) };
        let lane = &file.lanes[index];
        if let Some(earlier) = mappings.iter().find(|mapping| mapping.lane == index) {
            let error = Diagnostic::invalid(span, format!("lane `{lane}` is mapped twice"));
            return Err(error.label(earlier.span, "it is first mapped here").into());
        }
        if subject.is_some() && !lane.is_signal() && !lane.has_values() {
            let cause = if lane.is_clock() { "is a clock" } else { "draws no low or high level" };
            let message = format!("lane `{lane}` {cause}, so nothing would be checked against it");
            return Err(Diagnostic::invalid(span, message).into());
        }
        mappings.push(Mapping { lane: index, span, subject });
        Ok(())
    }
}

/// The element of an array that a lane such as `req[2]` is named like.
fn element(lane: &Lane, span: Span) -> Option<Expr> {
    let (array, index) = lane.name.strip_suffix(']')?.split_once('[')?;
    let index = Expr { kind: ExprKind::Integer(index.parse::<u32>().ok()?.into()), span };
    Some(Expr { kind: ExprKind::Index(Name { text: array.into(), span }, index.into()), span })
}

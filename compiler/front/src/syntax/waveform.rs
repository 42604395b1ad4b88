//! The strings that draw a signal.

use timing_spec_model::diagnostic::{Diagnostic, Span};
use timing_spec_model::spec::waveform::{Cell, Level};

use super::ast::{Expr, ExprKind, Marker, Name};

/// Reads the value of the string literal at `span`. Without a signal there are no levels to draw.
pub(crate) fn parse(
    text: &str,
    span: Span,
    signal: bool,
) -> Result<Vec<Cell<Marker>>, Box<Diagnostic>> {
    let error = |offset: usize, message: String| {
        let mut diagnostic = Diagnostic::invalid(span, message).note(point_at(text, offset));
        diagnostic.offset = Some(offset);
        Box::new(diagnostic)
    };
    let mut cells = Vec::new();
    let (mut last, mut values) = (None, 0);
    let mut rest = text.char_indices().filter(|(_, c)| !c.is_whitespace()).peekable();
    while let Some((offset, character)) = rest.next() {
        if character.is_alphabetic() && rest.next_if(|&(_, next)| next == ':').is_some() {
            let name = Name { text: character.to_string(), span };
            cells.push(Cell::Marker(Marker { name, index: None }));
            continue;
        }
        let level = match character {
            '<' => {
                let Some(length) = text[offset..].find('>') else {
                    return Err(error(offset, "this marker has no closing `>`".into()));
                };
                let inside: String = text[offset + 1..offset + length].split_whitespace().collect();
                let bad_name = || error(offset, format!("`<{inside}>` does not name a marker"));
                cells.push(Cell::Marker(marker(&inside, span).ok_or_else(bad_name)?));
                rest.find(|&(_, next)| next == '>');
                continue;
            }
            '0' | '1' | '=' if !signal => {
                let message = format!("a row of `_` has no signal that could be `{character}`");
                return Err(error(offset, message).help("draw its cells as `2`").into());
            }
            '0' => Level::Low,
            '1' => Level::High,
            '2' => Level::Any,
            'x' => Level::Steady,
            '=' => {
                values += 1;
                Level::Value(values - 1)
            }
            '.' => last.ok_or_else(|| error(offset, "this `.` has no level to repeat".into()))?,
            '|' => {
                return Err(error(
                    offset,
                    "a `|` must follow `0`, `1`, `2`, `x`, `=` or `.`".into(),
                ));
            }
            _ => {
                let message = format!("`{}` is no waveform cell", character.escape_debug());
                return Err(error(offset, message)
                    .help(
                        "cells are `0`, `1`, `2`, `x`, `=` and `.`, each perhaps followed by `|`; \
                     a marker is `<name>`, or one letter and `:`",
                    )
                    .into());
            }
        };
        last = Some(level);
        let stretched = rest.next_if(|&(_, next)| next == '|').is_some();
        cells.push(if stretched { Cell::Stretch(level) } else { Cell::Once(level) });
    }
    if cells.is_empty() {
        return Err(Diagnostic::invalid(span, "this waveform has no cells").into());
    }
    Ok(cells)
}

/// Reads `name`, `name[3]` or `name[i]`.
fn marker(text: &str, span: Span) -> Option<Marker> {
    let identifier = |word: &str| {
        let valid = word.starts_with(|first: char| !first.is_numeric())
            && word.chars().all(|c| c == '_' || c.is_alphanumeric());
        valid.then(|| word.to_owned())
    };
    let (name, index) = match text.split_once('[') {
        Some((name, index)) => {
            let index = index.strip_suffix(']')?;
            let number = index.parse().ok().map(ExprKind::Integer);
            let kind = number.or_else(|| identifier(index).map(ExprKind::Name))?;
            (name, Some(Expr { kind, span }))
        }
        None => (text, None),
    };
    Some(Marker { name: Name { text: identifier(name)?, span }, index })
}

/// The string with a caret under one character, since a macro cannot point into a literal.
fn point_at(text: &str, offset: usize) -> String {
    const CONTEXT: usize = 30;
    let shown = |c: char| if c.is_control() { ' ' } else { c };
    let position = text[..offset].chars().count();
    let skipped = position.saturating_sub(CONTEXT);
    let excerpt: String = text.chars().skip(skipped).take(2 * CONTEXT).map(shown).collect();
    let indent = " ".repeat(position - skipped);
    format!("at character {} of the waveform:\n  {excerpt}\n  {indent}^", position + 1)
}

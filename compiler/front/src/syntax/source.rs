//! The files and tokens of a body.

use std::fmt;
use std::ops::Range;
use std::path::{Path, PathBuf};

use proc_macro2::Delimiter;
use timing_spec_model::collections::Consume;
use timing_spec_model::diagnostic::{Diagnostic, Span};

/// A file that was read.
#[derive(Clone, Debug)]
pub struct File {
    /// Where it is.
    pub path: PathBuf,
    /// Its decoded contents.
    pub text: String,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum TokenKind {
    /// `raw` is whether it was written with `r#`, which keeps it from being a keyword.
    Name {
        text: String,
        raw: bool,
    },
    /// One character: the parser joins them, since `macro_rules!` does not keep their spacing.
    Punct(char),
    /// Decimal digits, perhaps with a point, and a suffix.
    Number {
        digits: String,
        suffix: String,
    },
    /// The value of a string literal.
    Text(String),
    Open(Delimiter),
    Close(Delimiter),
    /// Any other literal, or a place in a file that is no token.
    Other(String),
    /// Closes the tokens of a file.
    End,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: TokenKind,
    /// The file and the bytes in it. The tokens that a macro was given have none.
    pub place: Option<(usize, Range<usize>)>,
}

/// Where a span is in its file. It displays as `path:line:column`.
#[derive(Clone, Debug)]
pub struct Location<'a> {
    /// The file.
    pub file: &'a File,
    /// The bytes in its text.
    pub bytes: Range<usize>,
}

impl Location<'_> {
    /// The line and the column of the start, counted from 1.
    pub fn line_and_column(&self) -> (usize, usize) {
        let before = &self.file.text[..self.bytes.start];
        let line_start = before.rfind('\n').map_or(0, |end| end + 1);
        (before.matches('\n').tally() + 1, before[line_start..].chars().count() + 1)
    }
}

impl fmt::Display for Location<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (line, column) = self.line_and_column();
        write!(f, "{}:{line}:{column}", self.file.path.display())
    }
}

/// The files and tokens of a body. The tokens of included files follow the body's own.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    pub(super) files: Vec<std::sync::Arc<File>>,
    pub(super) tokens: Vec<Token>,
}

impl Sources {
    pub(super) fn add_file(&mut self, path: &Path, text: String) -> usize {
        self.files.push(File { path: path.to_owned(), text }.into());
        self.files.len() - 1
    }

    /// The files that were read but not lexed, such as those of WaveDrom, whatever their endings.
    pub(super) fn files_without_tokens(&self) -> impl Iterator<Item = &File> {
        let ends = self.tokens.iter().filter(|token| token.kind == TokenKind::End);
        let lexed: Vec<usize> = ends.filter_map(|end| Some(end.place.as_ref()?.0)).collect_vec();
        let others = (0..self.files.len()).filter(move |file| !lexed.contains(file));
        others.map(|file| &*self.files[file])
    }

    /// A span for a place in a file that has no tokens to point at.
    pub(super) fn mark(&mut self, file: usize, bytes: Range<usize>) -> Span {
        self.tokens
            .push(Token { kind: TokenKind::Other(String::new()), place: Some((file, bytes)) });
        Span::at(self.tokens.len() - 1)
    }

    /// Where a span is. There is no answer for the tokens that a macro was given.
    pub fn locate(&self, span: Span) -> Option<Location<'_>> {
        let (file, first) = self.tokens.get(span.first as usize)?.place.clone()?;
        let last = self.tokens.get(span.last as usize)?.place.as_ref();
        let end = last.filter(|last| last.0 == file).map_or(0, |last| last.1.end);
        Some(Location { file: &self.files[file], bytes: first.start..end.max(first.end) })
    }

    /// Where a diagnostic is, down to the character in a string that is written without escapes.
    pub fn locate_diagnostic(&self, diagnostic: &Diagnostic) -> Option<Location<'_>> {
        let mut location = self.locate(diagnostic.span)?;
        let written = &location.file.text[location.bytes.clone()];
        if let (Some(offset), TokenKind::Text(value)) =
            (diagnostic.offset, &self.tokens[diagnostic.span.first as usize].kind)
            && let Some((prefix, rest)) = written.split_once('"')
            && rest.starts_with(value.as_str())
        {
            let start = location.bytes.start + prefix.len() + 1 + offset;
            let width = value[offset..].chars().next().map_or(1, char::len_utf8);
            location.bytes = start..start + width;
        }
        Some(location)
    }
}

impl fmt::Display for TokenKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let pair = |delimiter: &Delimiter| match delimiter {
            Delimiter::Brace => ['{', '}'],
            Delimiter::Bracket => ['[', ']'],
            Delimiter::Parenthesis | Delimiter::None => ['(', ')'],
        };
        match self {
            TokenKind::Name { text, raw } => write!(f, "{}{text}", if *raw { "r#" } else { "" }),
            TokenKind::Punct(character) => write!(f, "{character}"),
            TokenKind::Number { digits, suffix } => write!(f, "{digits}{suffix}"),
            TokenKind::Text(value) => write!(f, "{value:?}"),
            TokenKind::Open(delimiter) => write!(f, "{}", pair(delimiter)[0]),
            TokenKind::Close(delimiter) => write!(f, "{}", pair(delimiter)[1]),
            TokenKind::Other(text) => f.write_str(text),
            TokenKind::End => Ok(()),
        }
    }
}

//! Recursive descent over the flat tokens. After an error it goes on at the next item.

mod attribute;
mod diagram;
mod expr;
mod item;
mod phases;
mod types;
mod wavedrom;

use std::path::{Path, PathBuf};

use proc_macro2::Delimiter;
use timing_spec_model::diagnostic::{Code, Diagnostic, Span};
use timing_spec_model::interface::RESERVED;
use timing_spec_model::limits;

use super::ast::Name;
use super::body::{Body, Files};
use super::source::TokenKind;

/// Boxed, because every frame of the recursion holds several.
type Parsed<T> = Result<T, Box<Diagnostic>>;

pub(super) struct Parser<'a> {
    body: &'a mut Body,
    files: &'a mut dyn Files,
    /// The files being read, the innermost last.
    open_files: Vec<PathBuf>,
    /// The files whose items the current spec, or else the body, already has.
    included: Vec<PathBuf>,
    /// Never past the [`TokenKind::End`] of the current file.
    position: usize,
    nesting: usize,
    /// Directly inside a liveness operator, `/` separates operands and does not divide.
    slash_separates: bool,
    /// Directly inside `<…>`, `>` closes it and does not compare.
    in_angles: bool,
}

impl<'a> Parser<'a> {
    pub fn new(body: &'a mut Body, files: &'a mut dyn Files, path: &Path, start: usize) -> Self {
        Parser {
            body,
            files,
            open_files: vec![path.to_owned()],
            included: Vec::new(),
            position: start,
            nesting: 0,
            slash_separates: false,
            in_angles: false,
        }
    }

    fn peek_at(&self, ahead: usize) -> &TokenKind {
        self.body.sources.tokens.get(self.position + ahead).map_or(&TokenKind::End, |t| &t.kind)
    }

    fn peek(&self) -> &TokenKind {
        self.peek_at(0)
    }

    fn here(&self) -> Span {
        Span::at(self.position)
    }

    /// From `start` to the last token that was taken.
    fn since(&self, start: Span) -> Span {
        start.to(Span::at(self.position.saturating_sub(1).max(start.first as usize)))
    }

    fn at_end(&self) -> bool {
        matches!(self.peek(), TokenKind::Close(_) | TokenKind::End)
    }

    /// The keyword that the token so far ahead could be.
    fn word_at(&self, ahead: usize) -> Option<&str> {
        match self.peek_at(ahead) {
            TokenKind::Name { text, raw: false } => Some(text),
            _ => None,
        }
    }

    fn eat_word(&mut self, word: &str) -> bool {
        let found = self.word_at(0) == Some(word);
        self.position += usize::from(found);
        found
    }

    fn at(&self, operator: &str) -> bool {
        let mut characters = operator.chars().enumerate();
        characters.all(|(ahead, c)| matches!(self.peek_at(ahead), TokenKind::Punct(p) if *p == c))
    }

    fn eat(&mut self, operator: &str) -> bool {
        let found = self.at(operator);
        if found {
            self.position += operator.len();
        }
        found
    }

    fn expect(&mut self, operator: &str) -> Parsed<()> {
        if self.eat(operator) { Ok(()) } else { Err(self.expected(&format!("`{operator}`"))) }
    }

    fn expected(&self, what: &str) -> Box<Diagnostic> {
        let found = match self.peek() {
            TokenKind::End => "the end".to_owned(),
            TokenKind::Text(_) => "a string".to_owned(),
            token => format!("`{token}`"),
        };
        Diagnostic::invalid(self.here(), format!("expected {what}, found {found}")).into()
    }

    fn name(&mut self, what: &str) -> Parsed<Name> {
        match self.peek() {
            TokenKind::Name { text, .. } if text != "_" => {
                let name = Name { text: text.clone(), span: self.here() };
                self.position += 1;
                Ok(name)
            }
            _ => Err(self.expected(what)),
        }
    }

    /// A name that expressions will refer to, and that must therefore not read as a keyword there.
    fn new_name(&mut self, what: &str) -> Parsed<Name> {
        if let Some(word) = self.word_at(0).filter(|word| RESERVED.contains(word)) {
            let error = Diagnostic::invalid(self.here(), format!("`{word}` is a keyword"));
            return Err(error.help(format!("choose another name, or write `r#{word}`")).into());
        }
        self.name(what)
    }

    fn string(&mut self, what: &str) -> Parsed<(String, Span)> {
        let TokenKind::Text(value) = self.peek() else { return Err(self.expected(what)) };
        let found = (value.clone(), self.here());
        self.position += 1;
        Ok(found)
    }

    fn opens(&self, delimiter: Delimiter) -> bool {
        *self.peek() == TokenKind::Open(delimiter)
    }

    /// Reads a pair of brackets with exactly `inside` between them.
    fn group<T>(
        &mut self,
        delimiter: Delimiter,
        inside: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        self.open(delimiter)?;
        let slash_separates = std::mem::take(&mut self.slash_separates);
        let in_angles = std::mem::take(&mut self.in_angles);
        let result = inside(self);
        (self.slash_separates, self.in_angles) = (slash_separates, in_angles);
        let value = result?;
        self.close(delimiter)?;
        Ok(value)
    }

    fn open(&mut self, delimiter: Delimiter) -> Parsed<()> {
        if !self.opens(delimiter) {
            return Err(self.expected(&format!("`{}`", TokenKind::Open(delimiter))));
        }
        self.position += 1;
        Ok(())
    }

    fn close(&mut self, delimiter: Delimiter) -> Parsed<()> {
        if !self.at_end() {
            return Err(self.unexpected_after_expr(&format!("`{}`", TokenKind::Close(delimiter))));
        }
        self.position += 1;
        Ok(())
    }

    /// Reads items up to the closing bracket. A separator may follow the last.
    fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.at_end() {
            items.push(item(self)?);
            if !self.at_end() && !self.eat(separator) {
                return Err(self.unexpected_after_expr(&format!("`{separator}`")));
            }
        }
        Ok(items)
    }

    fn nested<T>(&mut self, inside: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.nesting == limits::NESTING {
            let message = format!("this is nested more than {} deep", limits::NESTING);
            return Err(Diagnostic::new(Code::Limit, self.here(), message).into());
        }
        self.nesting += 1;
        let result = inside(self);
        self.nesting -= 1;
        result
    }

    /// Goes back to `start`, and on past the first `;` outside brackets, or to the end.
    /// With `or_braces`, a closing brace ends the item too.
    fn skip_item(&mut self, start: usize, or_braces: bool) {
        self.position = start;
        let mut depth = 0usize;
        while depth > 0 || !self.at_end() {
            let ends = match self.peek() {
                TokenKind::Open(_) => {
                    depth += 1;
                    false
                }
                TokenKind::Close(delimiter) => {
                    let brace = *delimiter == Delimiter::Brace;
                    depth -= 1;
                    or_braces && brace
                }
                token => *token == TokenKind::Punct(';'),
            };
            self.position += 1;
            if ends && depth == 0 {
                return;
            }
        }
    }
}

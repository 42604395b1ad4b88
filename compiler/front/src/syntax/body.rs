//! A body: the contents of one macro call or spec file, with all that it includes.

use std::fmt::Write;
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};

use timing_spec_model::collections::{Consume, PushAll, Sort};
use timing_spec_model::diagnostic::{Code, Diagnostic, Span};
use timing_spec_model::time::Tick;
use timing_spec_model::{limits, text};

use super::ast::{Definition, Enum, Spec};
use super::lex::{self, LexError, Lexed};
use super::lhrs;
use super::parse::Parser;
use super::source::{Sources, Token, TokenKind};

/// How the front end reaches the files that a body names.
pub trait Files: Send {
    /// Finds the file that `from` calls `name`. Gives its path, the same however it is named,
    /// and its bytes.
    fn read(&mut self, from: &Path, name: &str) -> io::Result<(PathBuf, Vec<u8>)>;
}

/// For bodies that stand alone.
#[derive(Clone, Copy, Debug)]
pub struct NoFiles;

impl Files for NoFiles {
    fn read(&mut self, _: &Path, _: &str) -> io::Result<(PathBuf, Vec<u8>)> {
        Err(io::ErrorKind::NotFound.into())
    }
}

/// The contents of one macro call or spec file, with all that it includes.
#[derive(Clone, Debug, Default)]
pub struct Body {
    /// What the spans refer to.
    pub sources: Sources,
    /// Errors outside every spec. No spec compiles while there is one.
    pub errors: Vec<Diagnostic>,
    /// The defs and consts outside every spec.
    pub(crate) definitions: Vec<Definition>,
    /// The enums outside every spec.
    pub(crate) enums: Vec<Enum>,
    /// Each spec, and the errors inside it.
    pub(crate) specs: Vec<(Spec, Vec<Diagnostic>)>,
}

impl Body {
    /// Reads a file by its ending. A `.rs` file has a body per `timing_spec!`; any other has one.
    pub fn from_file(path: &Path, bytes: &[u8], files: &mut dyn Files) -> Vec<Body> {
        if path.extension().is_some_and(|ending| ending == "rs") {
            let mut calls = Body::calls(path, bytes);
            for call in &mut calls {
                call.parse_call(path, files);
            }
            return calls;
        }
        let mut body = Body::default();
        if let Some(start) = body.add_file(path, bytes) {
            body.parse(files, path, start);
        }
        vec![body]
    }

    /// The tokens of each `timing_spec!` in a Rust file, for [`Body::parse_call`].
    pub fn calls(path: &Path, bytes: &[u8]) -> Vec<Body> {
        let mut body = Body::default();
        let Some(file) = body.decode(path, bytes) else { return vec![body] };
        match lex::rust_file(&body.sources.files[file].text) {
            Ok(calls) => calls
                .into_iter()
                .map(|tokens| {
                    let mut body = body.clone();
                    body.add_tokens(file, tokens);
                    body
                })
                .collect_vec(),
            Err(error) => {
                body.refuse(file, error);
                vec![body]
            }
        }
    }

    /// Reads one of the [`Body::calls`] of the file `path`, and all that it includes.
    pub fn parse_call(&mut self, path: &Path, files: &mut dyn Files) {
        if self.errors.is_empty() {
            self.parse(files, path, 0);
        }
    }

    /// Reads the text of a spec file that includes nothing.
    pub fn from_text(text: &str) -> Body {
        Body::from_file(Path::new("spec.tspec"), text.as_bytes(), &mut NoFiles).remove(0)
    }

    /// Reads the input of a macro call in the file `path`. Also gives the compiler's span of each
    /// token of that input, which a [`Span`] indexes if [`Sources::locate`] has no answer for it.
    pub fn from_macro(
        input: proc_macro2::TokenStream,
        path: &Path,
        files: &mut dyn Files,
    ) -> (Body, Vec<proc_macro2::Span>) {
        let mut tokens = lex::flatten(input);
        let end = tokens.last().map_or_else(proc_macro2::Span::call_site, |(_, span)| *span);
        tokens.push((TokenKind::End, end));
        let mut body = Body::default();
        let spans = tokens.iter().map(|(_, span)| *span).collect_vec();
        body.sources
            .tokens
            .push_all(tokens.into_iter().map(|(kind, _)| Token { kind, place: None }));
        if body.within_token_limit() {
            body.parse(files, path, 0);
        }
        (body, spans)
    }

    /// The first error of the body, or else of its specs.
    pub fn first_error(&self) -> Option<&Diagnostic> {
        self.errors.first().or_else(|| self.specs.iter().find_map(|(_, own)| own.first()))
    }

    /// The `coarse_tick` of a spec, where that is written, and the body with it as the spec's tick.
    pub fn at_coarse_tick(&self, index: usize) -> Option<(Tick, Span, Body)> {
        let (tick, span) = self.specs[index].0.attributes.coarse_tick?;
        let mut body = self.clone();
        body.specs[index].0.tick = Some((tick, span));
        Some((tick, span, body))
    }

    /// The name of each spec and where it stands. Other functions take an index into these.
    pub fn specs(&self) -> impl ExactSizeIterator<Item = (&str, Span)> {
        self.specs.iter().map(|(spec, _)| (spec.name.text.as_str(), spec.name.span))
    }

    /// The syntax tree of a spec, as text for those who work on the compiler.
    #[cfg(feature = "tools")]
    pub fn tree(&self, spec: usize) -> String {
        timing_spec_model::stack::with_room(|| format!("{:#?}", self.specs[spec].0))
    }

    /// The work budget that a spec asks for, as a multiple of the default.
    pub fn budget(&self, spec: usize) -> u32 {
        self.specs[spec].0.attributes.budget.map_or(1, |(times, _)| times)
    }

    /// All that the result for one spec depends on, as text. Layout, comments, paths and the other
    /// specs are not part of it, and a macro and a file give the same key.
    pub fn key(&self, spec: usize) -> String {
        let mut key = String::new();
        for token in self.key_tokens(spec).into_iter().flatten() {
            let _ = writeln!(key, "{}", self.sources.tokens[token].kind);
        }
        // A file that is not made of tokens counts as a whole.
        for file in self.sources.files_without_tokens() {
            let _ = writeln!(key, "{:?}", file.text);
        }
        key
    }

    /// The tokens in [`Body::key`]. Every span in the result for the spec lies within them, so its
    /// position among them is valid in any body that has the same key.
    pub fn key_tokens(&self, spec: usize) -> Vec<Range<usize>> {
        let others = self.specs.iter().enumerate().filter(|(index, _)| *index != spec);
        let mut others: Vec<Span> = others.map(|(_, (other, _))| other.span).collect_vec();
        others.arrange();
        let starts = std::iter::once(0).chain(others.iter().map(|span| span.last as usize + 1));
        let ends = others.iter().map(|span| span.first as usize).chain([self.sources.tokens.len()]);
        starts.zip(ends).map(|(start, end)| start..end).collect_vec()
    }

    fn parse(&mut self, files: &mut dyn Files, path: &Path, start: usize) {
        crate::lexer::with_room(|| Parser::new(self, files, path, start).body());
    }

    /// Adds a spec file, and gives the index of its first token. On failure it adds an error.
    pub(super) fn add_file(&mut self, path: &Path, bytes: &[u8]) -> Option<usize> {
        let file = self.decode(path, bytes)?;
        let text = &self.sources.files[file].text;
        match if lhrs::is_lhrs(path) { lhrs::tokens(path, text) } else { lex::spec_file(text) } {
            Ok(tokens) => self.add_tokens(file, tokens),
            Err(error) => {
                self.refuse(file, error);
                None
            }
        }
    }

    /// Adds the text of a file, and gives its index. On failure it adds an error.
    pub(super) fn decode(&mut self, path: &Path, bytes: &[u8]) -> Option<usize> {
        let (code, message) = if bytes.len() > limits::FILE_BYTES {
            (Code::Limit, format!("the file is larger than {} MiB", limits::FILE_BYTES >> 20))
        } else {
            match text::decode(bytes) {
                Ok(text) => return Some(self.sources.add_file(path, text)),
                Err(error) => (Code::Invalid, error.to_string()),
            }
        };
        let file = self.sources.add_file(path, String::new());
        self.errors.push(Diagnostic::new(code, self.sources.mark(file, 0..0), message));
        None
    }

    fn refuse(&mut self, file: usize, error: LexError) {
        self.errors.push(Diagnostic::invalid(self.sources.mark(file, error.bytes), error.message));
    }

    fn add_tokens(&mut self, file: usize, tokens: Lexed) -> Option<usize> {
        let start = self.sources.tokens.len();
        let placed =
            tokens.into_iter().map(|(kind, bytes)| Token { kind, place: Some((file, bytes)) });
        self.sources.tokens.push_all(placed);
        self.within_token_limit().then_some(start)
    }

    fn within_token_limit(&mut self) -> bool {
        let within = self.sources.tokens.len() <= limits::TOKENS;
        if !within {
            let message = format!("the source has more than {} tokens", limits::TOKENS);
            self.errors.push(Diagnostic::new(Code::Limit, Span::at(limits::TOKENS), message));
        }
        within
    }
}

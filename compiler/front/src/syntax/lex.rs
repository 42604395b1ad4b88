//! Rust tokens, from `proc-macro2`, to a flat list.
//!
//! Nothing here recurses, so no depth of brackets can overflow the stack.

use std::ops::Range;

use proc_macro2::{Delimiter, Group, Literal, Span, TokenStream, TokenTree};
use timing_spec_model::collections::{Consume, PushAll};

use super::source::TokenKind;
use crate::lexer::OwnLexer;

/// A place where text is no Rust tokens.
pub(super) struct LexError {
    pub bytes: Range<usize>,
    pub message: String,
}

/// The tokens of a body and their bytes, ending with [`TokenKind::End`].
pub(super) type Lexed = Vec<(TokenKind, Range<usize>)>;

fn stream(_: &OwnLexer, text: &str) -> Result<TokenStream, LexError> {
    text.parse().map_err(|error: proc_macro2::LexError| {
        let start = error.span().byte_range().start.min(text.len());
        let rest = text.get(start..).unwrap_or_default();
        let found = rest.chars().next();
        let message = match found {
            Some(open @ ('(' | '[' | '{')) => format!("this `{open}` is never closed"),
            Some(close @ (')' | ']' | '}')) => format!("this `{close}` closes nothing"),
            Some('"') => "this string is never closed, or has an unknown escape".to_owned(),
            Some('/') if rest.starts_with("/*") => "this comment is never closed".to_owned(),
            Some(other) if !other.is_ascii_graphic() => {
                format!("the character {other:?} (U+{:04X}) has no meaning here", other as u32)
            }
            _ => "this is no Rust token".to_owned(),
        };
        LexError { bytes: start..start + found.map_or(0, char::len_utf8), message }
    })
}

/// The tokens of a spec file.
pub(super) fn spec_file(text: &str) -> Result<Lexed, LexError> {
    let lexer = OwnLexer::start();
    Ok(with_bytes(stream(&lexer, text)?, text.len()..text.len()))
}

/// The body of each `timing_spec!` in a Rust file, but for templates inside `macro_rules!`.
pub(super) fn rust_file(text: &str) -> Result<Vec<Lexed>, LexError> {
    let lexer = OwnLexer::start();
    let mut bodies = Vec::new();
    let mut open = vec![stream(&lexer, text)?.into_iter()];
    let mut recent: Vec<String> = Vec::new();
    while let Some(trees) = open.last_mut() {
        match trees.next() {
            Some(TokenTree::Group(group)) => {
                let invoked = |back: usize, name: &str| {
                    let mut before = recent.iter().rev().skip(back);
                    before.next().is_some_and(|t| t == "!")
                        && before.next().is_some_and(|t| t == name)
                };
                if invoked(0, "timing_spec") {
                    let body = with_bytes(group.stream(), group.span_close().byte_range());
                    if !body.iter().any(|(kind, _)| *kind == TokenKind::Punct('$')) {
                        bodies.push(body);
                    }
                } else {
                    open.push(group.stream().into_iter());
                }
                recent.clear();
            }
            Some(leaf) => recent.push(leaf.to_string()),
            None => {
                open.pop();
                recent.clear();
            }
        }
    }
    Ok(bodies)
}

fn with_bytes(stream: TokenStream, end: Range<usize>) -> Lexed {
    let tokens = flatten(stream).into_iter().map(|(kind, span)| (kind, span.byte_range()));
    tokens.chain([(TokenKind::End, end)]).collect_vec()
}

/// The tokens of a stream, with brackets as tokens of their own.
pub(super) fn flatten(stream: TokenStream) -> Vec<(TokenKind, Span)> {
    let mut tokens = Vec::new();
    let mut open = vec![(stream.into_iter(), None)];
    while let Some((trees, close)) = open.last_mut() {
        match trees.next() {
            Some(TokenTree::Group(group)) => {
                let delimiter = visible_delimiter(&group);
                tokens.push_all(delimiter.map(|d| (TokenKind::Open(d), group.span_open())));
                let close = delimiter.map(|d| (TokenKind::Close(d), group.span_close()));
                open.push((group.stream().into_iter(), close));
            }
            Some(TokenTree::Ident(ident)) => {
                let written = ident.to_string();
                let text = written.strip_prefix("r#").unwrap_or(&written).to_owned();
                tokens.push((TokenKind::Name { raw: text != written, text }, ident.span()));
            }
            Some(TokenTree::Punct(punct)) => {
                tokens.push((TokenKind::Punct(punct.as_char()), punct.span()));
            }
            Some(TokenTree::Literal(literal)) => {
                let span = literal.span();
                tokens.push((decode(literal), span));
            }
            None => {
                tokens.push_all(close.take());
                open.pop();
            }
        }
    }
    tokens
}

/// A `macro_rules!` fragment arrives in an invisible group. An expression must keep its grouping,
/// and so gets parentheses. A lone token, a visibility or an attribute must not.
fn visible_delimiter(group: &Group) -> Option<Delimiter> {
    if group.delimiter() != Delimiter::None {
        return Some(group.delimiter());
    }
    let mut trees = group.stream().into_iter();
    match (trees.next(), trees.next()) {
        (Some(TokenTree::Ident(first)), _)
            if ["pub", "doc", "allow", "budget", "max_flash", "coarse_tick"]
                .iter()
                .any(|w| first == w) =>
        {
            None
        }
        (_, Some(_)) => Some(Delimiter::Parenthesis),
        (_, None) => None,
    }
}

fn decode(literal: Literal) -> TokenKind {
    let written = literal.to_string();
    let number = |digits: &str, suffix: &str| TokenKind::Number {
        digits: digits.to_owned(),
        suffix: suffix.to_owned(),
    };
    // `syn` converts digits in quadratic time.
    if written.len() > 100 && written.starts_with(|first: char| first.is_ascii_digit()) {
        return number(&"9".repeat(100), "");
    }
    match syn::Lit::new(literal) {
        syn::Lit::Str(text) if text.suffix().is_empty() => TokenKind::Text(text.value()),
        syn::Lit::Int(int) => number(int.base10_digits(), int.suffix()),
        syn::Lit::Float(float) => number(float.base10_digits(), float.suffix()),
        _ => TokenKind::Other(written),
    }
}

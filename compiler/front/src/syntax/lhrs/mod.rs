//! The textual format in the appendix of Matteplackel, Pandya and Wakankar, "Formalizing Timing
//! Diagram Requirements in Discrete Duration Calculus".
//!
//! A file is rewritten in our syntax, and each piece of the result remembers where it came from.
//! Formulas are spelt alike in both, so they are copied, and left for our parser to judge.

mod lex;
mod parse;
mod write;

use std::fmt;
use std::ops::Range;
use std::path::Path;

use timing_spec_model::collections::Consume;

use super::lex::{LexError, Lexed, spec_file};
use super::{File, Location};

/// A place where a file is not in the format.
type Mistake = LexError;

/// A file that cannot be converted. It displays as `path:line:column: message`.
#[derive(Clone, Debug)]
pub struct Error(String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

/// Whether a file is in this format, by its ending.
pub fn is_lhrs(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("lhrs"))
}

/// The same spec as the text of a `.tspec` file. Its formulas are not checked.
pub fn to_tspec(path: &Path, text: &str) -> Result<String, Error> {
    convert(path, text).map(|converted| converted.text).map_err(|Mistake { bytes, message }| {
        let file = File { path: path.to_owned(), text: text.to_owned() };
        Error(format!("{}: {message}", Location { file: &file, bytes }))
    })
}

/// The tokens of the same spec in our syntax, each with the bytes of `text` that it stands for.
pub(super) fn tokens(path: &Path, text: &str) -> Result<Lexed, Mistake> {
    let converted = convert(path, text)?;
    let lexed = spec_file(&converted.text);
    let lexed =
        lexed.map_err(|error| Mistake { bytes: converted.origin(error.bytes.start), ..error });
    Ok(lexed?.into_iter().map(|(kind, bytes)| (kind, converted.origin(bytes.start))).collect_vec())
}

fn convert(path: &Path, text: &str) -> Result<Converted, Mistake> {
    let (tokens, comments) = lex::tokens(text)?;
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    Ok(write::document(&parse::document(&tokens)?, &comments, &stem))
}

/// Text in our syntax.
#[derive(Default)]
struct Converted {
    text: String,
    /// In ascending order: where a piece of `text` starts, and the bytes that it stands for.
    origins: Vec<(usize, Range<usize>)>,
}

impl Converted {
    fn origin(&self, offset: usize) -> Range<usize> {
        let later = self.origins.partition_point(|(start, _)| *start <= offset);
        later.checked_sub(1).map_or(0..0, |piece| self.origins[piece].1.clone())
    }
}

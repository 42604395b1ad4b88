//! Reads WaveDrom files as diagrams.
//!
//! `json5` reads the text, `file` finds what is drawn where, `cycles` cuts that into cycles, and
//! `diagram` writes those as rows, with the bounds that `label` finds on the edges. `import`
//! makes a spec of them, and `when` a requirement.

#[cfg(feature = "tools")]
mod bus_types;
mod buses;
mod cycles;
mod diagram;
mod file;
#[cfg(feature = "tools")]
mod import;
mod json5;
mod label;
mod names;
mod numbers;
#[cfg(feature = "tools")]
mod when;

use std::fmt;

pub use cycles::{Cycles, Node};
pub use diagram::{Constraint, Diagram, GAP, Row, Unchecked};
pub use file::{File, Lane};
#[cfg(feature = "tools")]
pub use import::Import;
pub use label::{Bound, Length};
pub(super) use names::without_markup;
use timing_spec_model::diagnostic::Diagnostic;

use super::ast::Name;

/// Why a file is no diagram.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    /// The line of the file, counted from 1.
    pub line: usize,
    /// The lane or the edge, and the cause.
    pub message: String,
    /// The identifier of a lane without which this refusal would not arise.
    pub avoidable: Option<String>,
}

impl Refusal {
    fn new(line: usize, message: impl AsRef<str>) -> Refusal {
        Refusal { line, message: one_line(message.as_ref()), avoidable: None }
    }

    /// As an error on the string that names the file.
    pub(crate) fn in_file(&self, file: &Name) -> Diagnostic {
        let message = format!("{}:{}: {}", file.text, self.line, self.message);
        let help =
            self.avoidable.iter().map(|lane| format!("`{{ {lane}: _; }}` leaves the lane out"));
        help.fold(Diagnostic::invalid(file.span, message), Diagnostic::help)
    }
}

impl fmt::Display for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

impl std::error::Error for Refusal {}

/// The text without anything that could end a comment, steer a terminal, or reorder a line.
fn one_line(text: &str) -> String {
    let steers = |c: char| matches!(c, '\u{2028}'..='\u{202E}' | '\u{2066}'..='\u{2069}');
    text.replace(|character: char| character.is_control() || steers(character), " ")
}

//! What every fuzz target does with its input.

use std::path::Path;

use timing_spec_compiler::budget::Budget;
use timing_spec_compiler::diagnostic::Diagnostic;
use timing_spec_compiler::Format;
use timing_spec_compiler::syntax::{Body, NoFiles};
use timing_spec_compiler::{Goal, Options, compile};

/// Enough to reach every stage, and little enough to run many inputs.
const STEPS: u64 = 60_000;

/// Reads the bytes as a file of this name, compiles its specs, and writes them in every format.
pub fn exercise(name: &str, bytes: &[u8]) {
    let budget = Some(Budget::steps(STEPS));
    let options = Options { budget, ..Goal::Explain.into() };
    for body in Body::from_file(Path::new(name), bytes, &mut NoFiles) {
        check_places(&body, &body.errors);
        for spec in 0..body.specs().len() {
            let compiled = compile(&body, spec, &options);
            check_places(&body, &compiled.diagnostics);
            if compiled.accepted().is_some() {
                // A format may refuse a spec, but must not panic.
                Format::ALL.iter().for_each(|&format| drop(format.files(&compiled)));
            } else {
                let mut all = body.errors.iter().chain(&compiled.diagnostics);
                assert!(all.any(Diagnostic::is_error), "refused without an error");
            }
        }
    }
}

/// Every message must point at whole characters of a file.
fn check_places(body: &Body, diagnostics: &[Diagnostic]) {
    for diagnostic in diagnostics {
        let labels = diagnostic.labels.iter().map(|label| body.sources.locate(label.span));
        for location in labels.chain([body.sources.locate_diagnostic(diagnostic)]) {
            let text = location.and_then(|location| location.file.text.get(location.bytes));
            assert!(text.is_some(), "no place for: {}", diagnostic.message);
        }
    }
}

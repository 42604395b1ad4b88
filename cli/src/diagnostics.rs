//! Messages on standard error, in the style of rustc.

use std::io::Write;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use timing_spec_compiler::diagnostic::{Code, Diagnostic};
use timing_spec_compiler::syntax::{File, Location, Sources};

/// A longer line is cut down to the place of each annotation, which is then shown on its own.
const LONGEST_LINE: usize = 1000;

pub fn print(diagnostic: &Diagnostic, sources: &Sources) {
    let level = if diagnostic.is_error() { Level::ERROR } else { Level::WARNING };
    let mut title = level.primary_title(&diagnostic.message);
    if diagnostic.code != Code::Invalid {
        title = title.id(diagnostic.code.name());
    }
    let primary = sources.locate_diagnostic(diagnostic).map(|place| (place, None));
    let labels = diagnostic
        .labels
        .iter()
        .filter_map(|label| Some((sources.locate(label.span)?, Some(&*label.message))));
    let places: Vec<_> = primary.into_iter().chain(labels).collect();

    let mut group = Group::with_title(title);
    let in_one_snippet = |a: &Location<'_>, b: &Location<'_>| {
        std::ptr::eq(a.file, b.file) && excerpt(a) == excerpt(b)
    };
    for together in places.chunk_by(|a, b| in_one_snippet(&a.0, &b.0)) {
        let (File { path, text }, shown) = (together[0].0.file, excerpt(&together[0].0));
        let annotations = together.iter().map(|(place, label)| {
            let kind =
                if label.is_some() { AnnotationKind::Context } else { AnnotationKind::Primary };
            kind.span(place.bytes.start - shown.start..place.bytes.end.min(shown.end) - shown.start)
                .label(*label)
        });
        let line = text[..shown.start].matches('\n').count() + 1;
        let snippet =
            Snippet::source(&text[shown.clone()]).path(path.display().to_string()).line_start(line);
        group = group.element(snippet.annotations(annotations));
    }
    let notes = diagnostic.notes.iter().map(|note| Level::NOTE.message(note));
    let help = diagnostic.help.iter().map(|help| Level::HELP.message(help));
    let allow = (!diagnostic.is_error()).then(|| {
        Level::NOTE.message(format!(
            "`#[allow({})]` turns this off",
            diagnostic.code.name().replace('-', "_")
        ))
    });
    show(group.elements(notes.chain(help).chain(allow)), "\n");
}

/// The whole file, unless it has a line that is too long to show.
fn excerpt(place: &Location<'_>) -> Range<usize> {
    let text = &place.file.text;
    if text.lines().all(|line| line.len() <= LONGEST_LINE) {
        return 0..text.len();
    }
    let (before, after) = text.split_at(place.bytes.start);
    let width = |characters: &mut dyn Iterator<Item = char>| -> usize {
        characters.take_while(|&c| c != '\n').take(50).map(char::len_utf8).sum()
    };
    before.len() - width(&mut before.chars().rev())..before.len() + width(&mut after.chars())
}

pub fn print_error(message: &str) {
    show(Group::with_title(Level::ERROR.primary_title(message)), "");
}

pub fn print_warning(message: &str) {
    show(Group::with_title(Level::WARNING.primary_title(message)), "");
}

pub fn print_note(message: &str) {
    show(Group::with_title(Level::NOTE.primary_title(message)), "");
}

fn show(group: Group<'_>, after: &str) {
    // There is nowhere to report that standard error is closed.
    let _ = writeln!(anstream::stderr(), "{}{after}", Renderer::styled().render(&[group]));
}

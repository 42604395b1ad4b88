//! Pictures of diagrams and of traces.
//!
//! `layout` turns a statement into a `figure`, which `svg` and `wavejson` write out.

mod canvas;
mod figure;
mod layout;
mod order;
mod phases;
mod svg;
#[cfg(feature = "tools")]
mod trace;
mod wave;
#[cfg(feature = "sidecars")]
mod wavejson;
mod words;

use std::fmt::Write;

#[cfg(feature = "sidecars")]
use figure::Figure;
use timing_spec_model::collections::Consume;
#[cfg(feature = "sidecars")]
use timing_spec_model::collections::PushAll;
use timing_spec_model::spec::Spec;
use timing_spec_model::text::counted;
#[cfg(feature = "tools")]
pub use trace::trace_svg;

/// The most pictures on a rustdoc page. The macro draws them in every build.
const ON_A_PAGE: usize = 32;

/// The name and text of an SVG file for each statement that has a diagram, and each `phases` block.
#[cfg(feature = "sidecars")]
pub fn svg_files(spec: &Spec) -> Vec<(String, String)> {
    let mut files = files(spec, "svg", |figure| svg::draw(figure).into_file(&figure.title));
    files.push_all(spec.interface.phases.iter().map(|block| {
        let name = format!("{}.{}.svg", spec.interface.module(), block.name);
        (name, phases::draw(block).into_file(&phases::title(block)))
    }));
    files
}

/// The name and text of a WaveDrom file for each statement that has a diagram.
#[cfg(feature = "sidecars")]
pub fn wavedrom_files(spec: &Spec) -> Vec<(String, String)> {
    files(spec, "json", wavejson::write)
}

/// Sections of Markdown with the pictures, for the docs of the spec's module. Empty if it has no
/// diagram and no `phases`.
pub fn rustdoc(spec: &Spec) -> String {
    // A block of HTML ends only at an empty line, and the picture has none.
    let html = |svg| format!("\n<div style=\"overflow-x:auto;margin-bottom:1em\">\n{svg}</div>\n");
    let mut page = String::new();
    for (index, block) in spec.interface.phases.iter().take(ON_A_PAGE).enumerate() {
        page += if index == 0 { "# Phases\n" } else { "" };
        page += &html(phases::draw(block).into_element(&phases::title(block)));
    }
    let drawn = drawn(spec);
    if !drawn.is_empty() {
        page += if page.is_empty() { "# Diagrams\n" } else { "\n# Diagrams\n" };
    }
    for &statement in drawn.iter().take(ON_A_PAGE) {
        let figure = layout::figure(spec, statement);
        page += &html(svg::draw(&figure).into_element(&figure.title));
    }
    if drawn.len() > ON_A_PAGE {
        let more = counted(drawn.len() - ON_A_PAGE, "more statement");
        let _ = writeln!(page, "\n`timing-spec emit --to svg` draws these and {more}.");
    }
    page
}

#[cfg(feature = "sidecars")]
fn files(spec: &Spec, ending: &str, write: fn(&Figure) -> String) -> Vec<(String, String)> {
    let file = |statement: usize| {
        let name = format!("{}_{}.{ending}", spec.interface.module(), spec.name(statement));
        (name, write(&layout::figure(spec, statement)))
    };
    drawn(spec).into_iter().map(file).collect_vec()
}

fn drawn(spec: &Spec) -> Vec<usize> {
    (0..spec.claims.len()).filter(|&index| spec.claims[index].outline.diagrams() > 0).collect_vec()
}

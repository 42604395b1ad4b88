//! A WaveDrom file as the text of a spec.

use std::fmt::Write;

use heck::ToUpperCamelCase;
use timing_spec_model::collections::Consume;
use timing_spec_model::diagnostic::Code;
use timing_spec_model::interface::{Type, module_name};
use timing_spec_model::time::Tick;

use super::cycles::Cycles;
use super::diagram::{Diagram, rows};
use super::file::{File, Lane};
use super::{Refusal, names};
use crate::syntax::caption;

/// The result of [`File::import`].
#[derive(Debug)]
pub struct Import {
    /// A spec with an input for each signal, and the one statement `drawn`.
    pub spec: String,
    /// What is not checked, or was read in a way that a person might not expect.
    pub notes: Vec<String>,
}

impl File {
    /// The file as a spec that is named after `stem`, and that observes the picture.
    pub fn import(
        &self,
        stem: &str,
        tick: Option<Tick>,
        left_out: &[usize],
    ) -> Result<Import, Refusal> {
        let diagram = self.diagram(tick, left_out)?;
        let drawn = self.written(&diagram, &diagram.cycles, 1);
        let statement = format!(
            "    /// True in the cycle after the last one that is drawn.\n    observe drawn: {drawn};\n"
        );
        Ok(self.spec(stem, tick, &diagram, &statement))
    }

    /// A spec with the signals of a diagram, and this statement.
    pub(super) fn spec(
        &self,
        stem: &str,
        tick: Option<Tick>,
        diagram: &Diagram,
        statement: &str,
    ) -> Import {
        let Diagram { rows, notes, unchecked, .. } = diagram;
        let code = Code::UncheckedEdge.name();
        let unchecked = unchecked.iter().map(|edge| format!("{} ({code})", edge.sentence));
        let mut notes: Vec<String> = notes.iter().cloned().chain(unchecked).collect_vec();
        let signals = rows.iter().filter_map(|row| Some(&self.lanes[row.lane?])).collect_vec();
        if signals.is_empty() {
            notes.push("no lane draws a level, so only the length is checked".into());
        }
        notes = notes.iter().map(|note| super::one_line(note)).collect_vec();

        let mut spec =
            notes.iter().map(|note| format!("// Note: {note}.\n")).collect_vec().concat();
        spec.push_str(&comment("/// ", &names::without_markup(&self.title), "\n"));
        let _ = writeln!(spec, "spec {} {{", spec_name(stem));
        if let Some(tick) = tick {
            let _ = writeln!(spec, "    tick = {tick};");
        }
        for lane in signals {
            let ty = &lane.ty;
            if let Type::Enum(of) = ty {
                let variants = of.names().collect_vec().join(", ");
                let _ = writeln!(spec, "    enum {ty} {{ {variants} }}");
            }
            let ty = if *ty == Type::Bool { String::new() } else { format!(": {ty}") };
            let renamed = if lane.identifier == lane.name { "" } else { &lane.name };
            let _ = writeln!(
                spec,
                "    input {}{ty};{}",
                lane.identifier,
                comment(" // ", renamed, "")
            );
        }
        let _ = writeln!(spec, "\n{statement}}}");
        Import { spec, notes }
    }

    /// `diagram { … }` for all the cycles of a diagram or its first ones, so many levels indented.
    pub(super) fn written(&self, diagram: &Diagram, part: &Cycles, depth: usize) -> String {
        let (mut text, margin) = ("diagram {\n".to_owned(), "    ".repeat(depth));
        let rows = rows(part);
        let subject = |lane: Option<usize>| lane.map_or("_", |lane| &self.lanes[lane].identifier);
        let widths = rows.iter().map(|row| subject(row.lane).chars().count() + 1);
        let width = widths.greatest().unwrap_or(0).min(40);
        for row in &rows {
            let labels =
                row.lane.map_or(String::new(), |lane| labels(&self.lanes[lane], &row.values));
            let subject = format!("{}:", subject(row.lane));
            let _ = writeln!(text, "{margin}    {subject:width$} \"{}\"{labels};", row.waveform);
        }
        let drawn = |marker: &str| part.nodes.iter().any(|node| names::marker(node.name) == marker);
        for edge in diagram.constraints.iter().filter(|edge| drawn(&edge.later)) {
            let (later, earlier, label) = (&edge.later, &edge.earlier, &edge.label);
            let label = comment(" // ", label, "");
            let _ = writeln!(text, "{margin}    {later} - {earlier} {};{label}", edge.bound);
        }
        text + &margin + "}"
    }
}

/// The labels of some of a lane's values, as they follow its waveform.
fn labels(lane: &Lane, values: &[usize]) -> String {
    let all: Vec<&str> = lane.labels().collect_vec();
    let label = |&value: &usize| match (all[value], &lane.ty) {
        (text, _) if caption::plain(text).is_empty() => "_".to_owned(),
        (text, Type::Enum(_)) => names::identifier(text, "V"),
        (text, _) => format!("{:?}", super::one_line(text)),
    };
    let labels: Vec<String> = values.iter().map(label).collect_vec();
    if labels.iter().all(|label| label == "_") {
        String::new()
    } else {
        format!(" [{}]", labels.join(", "))
    }
}

fn spec_name(stem: &str) -> String {
    let name = names::identifier(stem, "diagram").to_upper_camel_case();
    // The name of its module must be no keyword either.
    let module = module_name(&name);
    if names::identifier(&module, "diagram") == module { name } else { format!("Drawn{name}") }
}

/// The user's text as a comment, or nothing if there is none.
fn comment(start: &str, text: &str, end: &str) -> String {
    if text.is_empty() { String::new() } else { format!("{start}{}{end}", super::one_line(text)) }
}

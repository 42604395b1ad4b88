//! A WaveDrom file as the text of a spec.

use std::fmt::Write;

use heck::ToUpperCamelCase;

use super::diagram::Diagram;
use super::file::File;
use super::{Refusal, names};
use crate::interface::module_name;
use crate::time::Tick;

/// The result of [`File::import`].
#[derive(Debug)]
pub struct Import {
    /// A spec with an input for each signal, and the one statement `observe drawn`.
    pub spec: String,
    /// What is not checked, or was read in a way that a person might not expect.
    pub notes: Vec<String>,
}

impl File {
    /// The file as a spec that is named after `stem`.
    pub fn import(
        &self,
        stem: &str,
        tick: Option<Tick>,
        left_out: &[usize],
    ) -> Result<Import, Refusal> {
        let Diagram { rows, constraints, mut notes, mut unchecked } =
            self.diagram(tick, left_out)?;
        notes.append(&mut unchecked);
        let signals: Vec<_> = rows.iter().filter_map(|row| Some(&self.lanes[row.lane?])).collect();
        if signals.is_empty() {
            notes.push("no lane draws a level, so only the length is checked".into());
        }
        notes = notes.iter().map(|note| super::one_line(note)).collect();

        let mut spec: String = notes.iter().map(|note| format!("// Note: {note}.\n")).collect();
        spec.push_str(&comment("/// ", &names::without_markup(&self.title), "\n"));
        let _ = writeln!(spec, "spec {} {{", spec_name(stem));
        if let Some(tick) = tick {
            let _ = writeln!(spec, "    tick = {tick};");
        }
        for lane in signals {
            let renamed = if lane.identifier == lane.name { "" } else { &lane.name };
            let _ =
                writeln!(spec, "    input {};{}", lane.identifier, comment(" // ", renamed, ""));
        }
        spec.push_str("\n    /// True in the cycle after the last one that is drawn.\n");
        spec.push_str("    observe drawn: diagram {\n");
        let subject = |lane: Option<usize>| lane.map_or("_", |lane| &self.lanes[lane].identifier);
        let widths = rows.iter().map(|row| subject(row.lane).chars().count() + 1);
        let width = widths.max().unwrap_or(0).min(40);
        for row in &rows {
            let subject = format!("{}:", subject(row.lane));
            let _ = writeln!(spec, "        {subject:width$} \"{}\";", row.waveform);
        }
        for edge in &constraints {
            let (later, earlier, label) = (&edge.later, &edge.earlier, &edge.label);
            let label = comment(" // ", label, "");
            let _ = writeln!(spec, "        {later} - {earlier} {};{label}", edge.bound);
        }
        spec.push_str("    };\n}\n");
        Ok(Import { spec, notes })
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

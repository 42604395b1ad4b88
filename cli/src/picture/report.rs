//! Says how a trace compares with a picture, to a person or as JSON.

use std::ops::RangeInclusive;
use std::path::PathBuf;

use serde::Serialize;
use timing_spec_compiler::drawing::Value;
use timing_spec_compiler::interface::PortId;
use timing_spec_compiler::text::listed;
use timing_spec_compiler::time::Tick;
use timing_spec_compiler::trace::Trace;

use super::{Difference, Outcome, Test};
use crate::diagnostics::print_note;
use crate::output::TraceFormat;

/// The most cycles that are shown before the one that differs.
const CONTEXT: i128 = 11;

/// The keys and their meanings are documented in `docs/diagrams.md`.
#[derive(Serialize)]
struct Json {
    verdict: &'static str,
    cycles: i128,
    differs_at: Option<String>,
    lanes: Vec<String>,
}

impl Test<'_> {
    fn difference_found(&self) -> Option<&Difference> {
        match &self.outcome {
            Some(Outcome::Differs(difference)) => Some(difference),
            _ => None,
        }
    }

    fn name(&self, signal: usize) -> String {
        self.interface.ports[signal].to_string()
    }

    /// The cycles from the first that are as drawn.
    fn matched(&self) -> i128 {
        self.cycles.min(self.picture.end(&self.layout))
    }

    pub(super) fn json(&self) -> serde_json::Result<String> {
        let difference = self.difference_found();
        let signals = difference.iter().flat_map(|difference| &difference.signals);
        serde_json::to_string(&Json {
            verdict: if self.passed() { "ok" } else { "violated" },
            cycles: self.matched(),
            differs_at: difference.map(|difference| difference.place.to_string()),
            lanes: signals.map(|&signal| self.name(signal)).collect(),
        })
    }

    pub(super) fn text(&self, picture: &str) -> String {
        let cycles = |count: i128| format!("{count} cycle{}", if count == 1 { "" } else { "s" });
        let (matched, needed) = (cycles(self.matched()), cycles(self.picture.end(&self.layout)));
        let cut_short = |cause: &str| {
            format!(
                "{picture}: violated: {cause} after {matched}, and the picture takes at least {needed}"
            )
        };
        match &self.outcome {
            Some(Outcome::AsDrawn) => format!("{picture}: ok, as drawn for {matched}"),
            None => cut_short("the trace ends"),
            Some(Outcome::Interrupted) => cut_short("a reset or a hole in the recording comes"),
            Some(Outcome::Differs(difference)) => {
                let mut lines = self.waveforms(difference);
                lines.push(String::new());
                for edge in difference.edges.iter().map(|&edge| &self.diagram.constraints[edge]) {
                    let (from, to, bound) = (&edge.earlier, &edge.later, edge.bound);
                    lines.push(format!("The trace would fit but for `{to} - {from} {bound}`."));
                }
                lines.push(format!("{picture}: violated: {}", self.caption(difference)));
                lines.join("\n")
            }
        }
    }

    fn caption(&self, Difference { cycle, place, signals, .. }: &Difference) -> String {
        let lanes = listed(signals.iter().map(|&signal| self.name(signal)));
        let verb = if signals.len() == 1 { "differs" } else { "differ" };
        format!("{lanes} {verb} from the picture at cycle {cycle} ({place})")
    }

    /// What the picture has for a signal in a cycle of the trace, if that is one value.
    fn drawn(&self, signal: usize, cycle: i128) -> Option<i128> {
        let start = |drawn| self.picture.start(&self.layout, drawn);
        let mut cells = self.picture.cells.iter().filter(|cell| cell.signal == signal);
        let cell = cells
            .find(|cell| (start(cell.cycles.start)..start(cell.cycles.end)).contains(&cycle))?;
        cell.value.or_else(|| Some(self.signals[signal].at(start(cell.cycles.start))))
    }

    /// Each lane as it is drawn and as it is in the trace, up to the cycle that differs.
    fn waveforms(&self, difference: &Difference) -> Vec<String> {
        let names: &Vec<String> =
            &(0..self.signals.len()).map(|signal| self.name(signal)).collect();
        let margin = names.iter().map(|name| name.chars().count()).max().unwrap_or(0);
        let typed = |signal: usize, value: i128| self.interface.ports[signal].ty.drawn(value);
        let values = shown(difference).flat_map(|cycle| {
            let both =
                move |signal| [self.drawn(signal, cycle), Some(self.signals[signal].at(cycle))];
            (0..names.len())
                .flat_map(move |signal| both(signal).map(|value| Some(typed(signal, value?))))
        });
        let least = (difference.cycle.to_string().len() + 1).max(3);
        let width = values.flatten().map(Value::width).fold(least, usize::max);
        let row = |name: &str, side: &str, cell: &dyn Fn(i128) -> String| {
            let cells: String = shown(difference).map(|c| format!("{:width$}", cell(c))).collect();
            format!("  {name:margin$}  {side}  {cells}")
        };
        let level = |signal, value: Option<i128>| match value {
            Some(value) => typed(signal, value).cell(None, width).to_string(),
            None => "·".repeat(width),
        };
        let mut lines = vec![row("", "cycle", &|cycle| cycle.to_string()).trim_end().to_owned()];
        for (signal, name) in names.iter().enumerate() {
            let mark = if difference.signals.contains(&signal) { "  <- differs" } else { "" };
            lines.push(row(name, "drawn", &|cycle| level(signal, self.drawn(signal, cycle))));
            lines.push(
                row("", "trace", &|cycle| level(signal, Some(self.signals[signal].at(cycle))))
                    + mark,
            );
        }
        lines
    }

    /// The text of each file: the trace, up to the cycle that differs.
    pub(super) fn saved(
        &self,
        files: Vec<(PathBuf, TraceFormat)>,
        tick: Option<Tick>,
    ) -> Vec<(PathBuf, String)> {
        let Some(difference) = self.difference_found() else {
            for (path, _) in files {
                print_note(&format!("no cycle differs, so {} is not written", path.display()));
            }
            return Vec::new();
        };
        let sample = |cycle| self.signals.iter().map(|signal| signal.at(cycle)).collect();
        let ports: Vec<PortId> = (0..self.signals.len() as u32).map(PortId).collect();
        let (samples, first) =
            (shown(difference).map(sample).collect(), *shown(difference).start());
        let trace = Trace::of_ports(self.interface, &ports, samples, first as u64);
        let (marked, caption) = (difference.cycle as u64, self.caption(difference));
        let draw =
            |(path, format): (_, TraceFormat)| (path, format.write(&trace, tick, marked, &caption));
        files.into_iter().map(draw).collect()
    }
}

fn shown(difference: &Difference) -> RangeInclusive<i128> {
    (difference.cycle - CONTEXT).max(0)..=difference.cycle
}

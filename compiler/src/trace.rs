//! Short traces that are shown to a person.

use std::fmt;

/// Some cycles of some signals. It displays as waveforms under a row of cycle numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    /// The name of each signal.
    pub names: Vec<String>,
    /// A sample per cycle, with a value per name.
    pub samples: Vec<Vec<bool>>,
    /// The number of the first cycle.
    pub first_cycle: u64,
}

/// A longer run of equal samples is drawn with its middle left out.
const LONGEST_RUN: usize = 12;
/// What is drawn at each end of such a run.
const RUN_ENDS: usize = 3;
/// The characters of waveform in a line.
const LINE: usize = 84;

impl Trace {
    /// The index of each sample to draw, with `None` where some are left out.
    fn columns(&self) -> Vec<Option<usize>> {
        let mut columns = Vec::new();
        let mut start = 0;
        for run in self.samples.chunk_by(|a, b| a == b) {
            let end = start + run.len();
            if run.len() > LONGEST_RUN {
                columns.extend((start..start + RUN_ENDS).map(Some));
                columns.push(None);
                columns.extend((end - RUN_ENDS..end).map(Some));
            } else {
                columns.extend((start..end).map(Some));
            }
            start = end;
        }
        columns
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cycle = |index: usize| (self.first_cycle + index as u64).to_string();
        let cell = (cycle(self.samples.len().saturating_sub(1)).len() + 1).max(3);
        let margin = self.names.iter().map(|name| name.chars().count()).fold(5, usize::max) + 2;
        let mut lines = Vec::new();
        for columns in self.columns().chunks(LINE / cell) {
            if !lines.is_empty() {
                lines.push(String::new());
            }
            let row = |name: &str, draw: &dyn Fn(usize) -> String| {
                let cells = columns.iter().map(|column| column.map_or(" …".into(), draw));
                let cells: String = cells.map(|text| format!("{text:cell$}")).collect();
                format!("{name:margin$}{}", cells.trim_end())
            };
            lines.push(row("cycle", &cycle));
            for (signal, name) in self.names.iter().enumerate() {
                let level = |index: usize| if self.samples[index][signal] { "▇" } else { "_" };
                lines.push(row(name, &|index| level(index).repeat(cell)));
            }
        }
        f.write_str(&lines.join("\n"))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn leaves_out_the_middle_of_a_long_run() {
        let mut samples = vec![vec![true]; 40];
        samples[0][0] = false;
        let trace = Trace { names: vec!["p".into()], samples, first_cycle: 0 };
        let expected = "cycle  0  1  2  3   … 37 38 39\np      ___▇▇▇▇▇▇▇▇▇ … ▇▇▇▇▇▇▇▇▇";
        assert_eq!(trace.to_string(), expected);
    }
}

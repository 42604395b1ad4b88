//! Short traces that are shown to a person.

use std::fmt;

use crate::interface::{Interface, PortId, Type};

/// Some cycles of some signals. It displays as waveforms under a row of cycle numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    /// The name of each signal.
    pub names: Vec<String>,
    /// The type of each.
    pub types: Vec<Type>,
    /// A sample per cycle, with a value per name. A level is 0 or 1.
    pub samples: Vec<Vec<i128>>,
    /// The number of the first cycle.
    pub first_cycle: u64,
    /// Why it may not be real, if its integers have no values. Else it is empty.
    pub remark: String,
}

/// A longer run of equal samples is drawn with its middle left out.
const LONGEST_RUN: usize = 12;
/// What is drawn at each end of such a run.
const RUN_ENDS: usize = 3;
/// The characters of waveform in a line.
const LINE: usize = 84;

impl Trace {
    /// A trace of `bool` signals.
    pub fn of_levels(names: Vec<String>, samples: &[Vec<bool>], first_cycle: u64) -> Trace {
        let values = |sample: &Vec<bool>| sample.iter().map(|&level| level.into()).collect();
        let (types, samples) =
            (vec![Type::Bool; names.len()], samples.iter().map(values).collect());
        Trace { names, types, samples, first_cycle, remark: String::new() }
    }

    /// A trace of these ports.
    pub fn of_ports(
        interface: &Interface,
        ports: &[PortId],
        samples: Vec<Vec<i128>>,
        first_cycle: u64,
    ) -> Trace {
        let ports = ports.iter().map(|&port| interface.port(port));
        let (names, types) = ports.map(|port| (port.to_string(), port.ty.clone())).unzip();
        Trace { names, types, samples, first_cycle, remark: String::new() }
    }

    /// The text of a bus in the sample at an index. A level has none.
    pub fn label(&self, signal: usize, index: usize) -> Option<String> {
        let ty = &self.types[signal];
        (*ty != Type::Bool).then(|| ty.show(self.samples[index][signal]))
    }

    /// The characters in the longest label of these samples.
    pub fn longest_label(&self, indices: impl Iterator<Item = usize>) -> usize {
        let labels =
            indices.flat_map(|i| (0..self.names.len()).filter_map(move |s| self.label(s, i)));
        labels.map(|label| label.chars().count()).max().unwrap_or(0)
    }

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
        let columns = self.columns();
        let cell = cell.max(self.longest_label(columns.iter().flatten().copied()) + 2);
        let margin = self.names.iter().map(|name| name.chars().count()).fold(5, usize::max) + 2;
        let mut lines = Vec::new();
        for columns in columns.chunks((LINE / cell).max(1)) {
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
                let value = |index: usize| self.samples[index][signal];
                let first = columns.iter().flatten().next().copied();
                let goes_on = |index| Some(index) != first && value(index) == value(index - 1);
                lines.push(row(name, &|index| match self.label(signal, index) {
                    None => if value(index) == 0 { "_" } else { "▇" }.repeat(cell),
                    Some(_) if goes_on(index) => "═".repeat(cell),
                    Some(label) => format!("{:═<cell$}", format!("│{label}")),
                }));
            }
        }
        lines.extend(Some(self.remark.clone()).filter(|remark| !remark.is_empty()));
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
        let trace = Trace::of_levels(vec!["p".into()], &samples, 0);
        let expected = "cycle  0  1  2  3   … 37 38 39\np      ___▇▇▇▇▇▇▇▇▇ … ▇▇▇▇▇▇▇▇▇";
        assert_eq!(trace.to_string(), expected);
    }

    #[test]
    fn a_bus_is_labelled_where_it_changes() {
        let ty = Type::Integer(crate::interface::Integer { signed: true, width: 8 });
        let (names, samples) = (vec!["n".into()], vec![vec![-12], vec![-12], vec![5]]);
        let trace = Trace { names, types: vec![ty], samples, ..Trace::default() };
        assert_eq!(trace.to_string(), "cycle  0    1    2\nn      │-12══════│5═══");
    }
}

//! Short traces that are shown to a person.

use std::fmt;
use std::ops::Range;

use timing_spec_common::drawing::{Drawing, Heading, Value, draw};

use crate::collections::{Consume, PushAll};
use crate::interface::{Interface, PortId, Type};
use crate::text::counted;
use crate::time::Tick;

/// Some cycles of some signals. It displays as waveforms under a row of cycle numbers.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Trace {
    /// The name of each signal.
    pub names: Vec<String>,
    /// The type of each.
    pub types: Vec<Type>,
    /// A sample per cycle that is not cut, with a value per name. A level is 0 or 1.
    pub samples: Vec<Vec<i128>>,
    /// The cycles that repeat earlier ones, in order. A sample follows each cut.
    pub cuts: Vec<Cut>,
    /// The length of a cycle, in which cuts are labelled.
    pub tick: Option<Tick>,
    /// The number of the first cycle.
    pub first_cycle: u64,
    /// Why it may not be real, if its integers have no values. Else it is empty.
    pub remark: String,
}

/// Cycles that are left out of a [`Trace`], since they repeat those before them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Cut {
    /// The cut follows these samples. It repeats their cycles, with those of the cuts among them.
    pub round: Range<usize>,
    /// A multiple of the cycles in the round.
    pub cycles: u64,
}

impl Cut {
    /// The samples that the last of these cuts is made of.
    pub fn sources(cuts: &[Cut]) -> Range<usize> {
        let widen = |all: Range<usize>, Cut { round, .. }: &Cut| {
            if round.end > all.start { all.start.min(round.start)..all.end } else { all }
        };
        cuts.iter().rev().fold(cuts[cuts.len() - 1].round.clone(), widen)
    }
}

/// A place in a drawing of a [`Trace`].
pub struct Column {
    /// The sample that is drawn, or the one before a gap.
    pub sample: usize,
    /// If cycles are left out here, the label for that. It is empty in a trace without cuts.
    pub gap: Option<String>,
}

/// A longer run of equal samples is drawn with its middle left out.
const LONGEST_RUN: usize = 12;
/// What is drawn at each end of such a run.
const RUN_ENDS: usize = 3;
/// Of more signals, those that stay low are only counted.
const MOST_ROWS: usize = 24;

impl Trace {
    /// A trace of `bool` signals.
    pub fn of_levels(names: Vec<String>, samples: &[Vec<bool>], first_cycle: u64) -> Trace {
        let values = |sample: &Vec<bool>| sample.iter().map(|&level| level.into()).collect_vec();
        let (types, samples) =
            (vec![Type::Bool; names.len()], samples.iter().map(values).collect_vec());
        Trace { names, types, samples, first_cycle, ..Trace::default() }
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
        Trace { names, types, samples, first_cycle, tick: interface.tick, ..Trace::default() }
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
        labels.map(|label| label.chars().count()).greatest().unwrap_or(0)
    }

    /// The number of the cycle of a sample.
    pub fn cycle(&self, index: usize) -> u64 {
        let earlier = self.cuts.iter().take_while(|cut| cut.round.end <= index);
        earlier.fold(self.first_cycle.saturating_add(index as u64), |sum, cut| sum + cut.cycles)
    }

    /// The number of the last cycle.
    pub fn last_cycle(&self) -> u64 {
        self.cycle(self.samples.len().saturating_sub(1))
    }

    fn period(&self, cut: &Cut) -> u64 {
        self.cycle(cut.round.end - 1) + 1 - self.cycle(cut.round.start)
    }

    /// The same with a sample for every cycle, unless it has cuts and more cycles than `most`.
    pub fn uncut(&self, most: u64) -> Option<Trace> {
        if !self.cuts.is_empty() && self.last_cycle() - self.first_cycle >= most {
            return None;
        }
        let (mut samples, mut cuts) = (Vec::new(), self.cuts.iter().peekable());
        for (index, sample) in self.samples.iter().enumerate() {
            if let Some(cut) = cuts.next_if(|cut| cut.round.end == index) {
                let first = samples.len() - self.period(cut) as usize;
                for source in first..first + cut.cycles as usize {
                    samples.extend_from_within(source..=source);
                }
            }
            samples.push(sample.clone());
        }
        Some(Trace { samples, cuts: Vec::new(), ..self.clone() })
    }

    /// Whether a signal keeps one value throughout the cut at an index.
    pub fn is_steady(&self, signal: usize, cut: usize) -> bool {
        let sources = &self.samples[Cut::sources(&self.cuts[..=cut])];
        sources.iter().all(|sample| sample[signal] == sources[0][signal])
    }

    /// So many cycles, as a time if there is a tick.
    pub fn duration(&self, cycles: u64) -> String {
        let in_cycles = || counted(usize::try_from(cycles).unwrap_or(usize::MAX), "cycle");
        self.tick.map_or_else(in_cycles, |tick| tick.describe(cycles.into()))
    }

    /// What to draw. A run of more than `longest` equal samples loses its middle, but never the
    /// `marked` sample. In a trace with cuts, that gap is labelled with the time of the whole run.
    pub fn columns(&self, longest: usize, marked: Option<usize>) -> Vec<Column> {
        let is_wait = |&cut: &usize| (0..self.names.len()).all(|own| self.is_steady(own, cut));
        let repeats: Vec<&Cut> = (0..self.cuts.len())
            .filter(|cut| !is_wait(cut))
            .map(|cut| &self.cuts[cut])
            .collect_vec();
        let repeat = |end: usize| repeats.iter().find(|cut| cut.round.end == end);
        let quiet = |&a: &usize, &b: &usize| {
            self.samples[a] == self.samples[b]
                && marked.is_none_or(|marked| marked != a && marked != b)
                && repeat(b).is_none()
        };
        let drawn = |&sample: &usize| Column { sample, gap: None };
        let ends = if self.cuts.is_empty() { RUN_ENDS } else { 1 };
        let mut columns = Vec::new();
        for run in (0..self.samples.len()).collect_vec().chunk_by(quiet) {
            let last = run[run.len() - 1];
            let cycles = self.cycle(last) - self.cycle(run[0]) + 1;
            if cycles > longest as u64 {
                let label =
                    if self.cuts.is_empty() { String::new() } else { self.duration(cycles) };
                columns.push_all(run[..ends].iter().map(drawn));
                columns.push(Column { sample: run[ends - 1], gap: Some(label) });
                columns.push_all(run[run.len() - ends..].iter().map(drawn));
            } else {
                columns.push_all(run.iter().map(drawn));
            }
            columns.push_all(repeat(last + 1).map(|cut| {
                let (round, times) =
                    (self.duration(self.period(cut)), cut.cycles / self.period(cut));
                Column { sample: last, gap: Some(format!("{times} × the last {round}")) }
            }));
        }
        columns
    }
}

impl fmt::Display for Trace {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let is_quiet = |&signal: &usize| {
            self.names.len() > MOST_ROWS
                && self.types[signal] == Type::Bool
                && self.samples.iter().all(|sample| sample[signal] == 0)
        };
        let rows = (0..self.names.len()).filter(|signal| !is_quiet(signal)).collect_vec();
        let quiet = self.names.len() - rows.len();
        draw(&Shown { trace: self, rows, columns: self.columns(LONGEST_RUN, None) }, f)?;
        if quiet > 0 {
            write!(f, "\nLow throughout: {}.", counted(quiet, "more signal"))?;
        }
        if self.remark.is_empty() { Ok(()) } else { write!(f, "\n{}", self.remark) }
    }
}

/// The part of a trace that is drawn.
struct Shown<'a> {
    trace: &'a Trace,
    /// The signal of each.
    rows: Vec<usize>,
    columns: Vec<Column>,
}

impl Drawing for Shown<'_> {
    fn name(&self, row: usize) -> Option<&str> {
        Some(&self.trace.names[*self.rows.get(row)?])
    }

    fn columns(&self) -> usize {
        self.columns.len()
    }

    fn heading(&self, column: usize) -> Heading<'_> {
        match &self.columns[column] {
            Column { gap: Some(label), .. } => Heading::Gap(label),
            Column { sample, .. } => Heading::Cycle(self.trace.cycle(*sample)),
        }
    }

    fn value(&self, row: usize, column: usize) -> Value<'_> {
        let (signal, sample) = (self.rows[row], self.columns[column].sample);
        self.trace.types[signal].drawn(self.trace.samples[sample][signal])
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
    fn cuts_are_labelled_and_can_be_spelt_out() {
        let samples = [true, false, false, true, true].map(|level| vec![level]);
        let cuts = vec![Cut { round: 1..2, cycles: 47 }, Cut { round: 1..4, cycles: 150 }];
        let (tick, levels) = ("1ms".parse().ok(), Trace::of_levels(vec!["p".into()], &samples, 0));
        let trace = Trace { cuts, tick, ..levels };
        let expected = "cycle  0   1   (49ms) 49  50  (3 × the last 50ms) 201\n\
                        p      ▇▇▇▇____   …   ____▇▇▇▇         …          ▇▇▇▇";
        assert_eq!(trace.to_string(), expected);
        let samples = trace.uncut(202).expect("it is short enough").samples;
        let high: Vec<usize> = (0..samples.len()).filter(|&i| samples[i][0] == 1).collect();
        assert_eq!((high, trace.uncut(201)), (vec![0, 50, 100, 150, 200, 201], None));
    }

    #[test]
    fn a_bus_is_labelled_where_it_changes() {
        let ty = Type::Integer(crate::interface::Integer { signed: true, width: 8 });
        let (names, samples) = (vec!["n".into()], vec![vec![-12], vec![-12], vec![5]]);
        let trace = Trace { names, types: vec![ty], samples, ..Trace::default() };
        assert_eq!(trace.to_string(), "cycle  0    1    2\nn      │-12══════│5═══");
    }
}

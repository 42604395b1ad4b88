//! Seeded random timing diagrams as datasheets draw them: edges in a row, and bounds between them.

use super::formula::Formula::{At, Constant, Diagram, Somewhere, Throughout};
use super::formula::Relation::{AtLeast, AtMost, Equal};
use super::formula::*;
use super::random::Random;

const MARKERS: [Name; 5] = ["a", "b", "c", "d", "e"];

/// Edges of some signals, one after the other.
struct Sequence {
    /// For each marker but the first, the signal that changes there.
    edges: Vec<usize>,
    /// For each signal, whether it is high at the first marker.
    first: Vec<bool>,
}

impl Sequence {
    fn level(&self, signal: usize, marker: usize) -> Level {
        let changes = self.edges[..marker].iter().filter(|&&own| own == signal).count();
        if self.first[signal] == (changes % 2 == 0) { Level::High } else { Level::Low }
    }
}

impl Random {
    /// A requirement that some edges of `effects` follow an event of `cause`, with a bound or two on
    /// each wait. Bounds are a few `unit`s, and the shape does not depend on that. A counter for each
    /// bound is enough, since the event cannot recur before the sequence is over.
    pub fn sequence(&mut self, cause: Name, effects: &[Name], unit: u32) -> Formula {
        let sequence = self.edges(effects.len());
        let mut rows = self.waveforms(&sequence, effects, 0);
        rows.extend(self.bounds(sequence.edges.len(), unit));
        let (rise, deadline) = (Prop::Rose(Prop::Signal(cause).into()), self.number(3, 6) * unit);
        let window = Formula::length(Equal, deadline);
        match self.number(0, 2) {
            0 => {
                let first = Formula::Span(Prop::Signal(cause).negated()).chop(At(rise));
                let at_start = At(Prop::Prev(Prop::Constant(true).into()).negated());
                let cause = at_start.chop(first);
                Operator::Follows(cause.into(), Diagram(rows).into(), window.into()).into()
            }
            1 => {
                let window = window.and(Throughout(Prop::Signal(cause)));
                Operator::Follows(At(rise).into(), Diagram(rows).into(), window.into()).into()
            }
            _ => {
                let low = Prop::Signal(cause).negated();
                let pulse = At(rise).chop(Formula::Span(Prop::Signal(cause))).chop(At(low));
                Operator::Implies(pulse.into(), Diagram(rows).chop(Constant(true)).into()).into()
            }
        }
    }

    /// Any use of a diagram with several bounds of a few `unit`s. It may be beyond registers.
    pub fn drawn(&mut self, signals: &[Name], unit: u32) -> Formula {
        let sequence = self.edges(signals.len());
        let mut rows = self.waveforms(&sequence, signals, 25);
        rows.extend(self.bounds(sequence.edges.len(), unit));
        let diagram = Diagram(rows);
        let event = self.literal(signals);
        let event = At(self.pick(&[event.clone(), Prop::Rose(event.into())]));
        let stay = Throughout(self.literal(signals)).and(Formula::length(Equal, unit));
        let cause = self.pick(&[event.clone(), event.clone(), stay.clone(), event.chop(stay)]);
        let window = Formula::length(Equal, self.number(2, 4) * unit);
        match self.number(0, 8) {
            0 => diagram.anti(),
            1 => Constant(true).chop(diagram),
            2 => Operator::Init(diagram.into(), window.into()).into(),
            3 => Operator::Implies(window.into(), Somewhere(diagram.into()).into()).into(),
            4 => {
                Operator::Follows(diagram.into(), Constant(true).chop(cause).into(), window.into())
                    .into()
            }
            5 => Operator::Triggers(cause.into(), diagram.into(), window.into()).into(),
            6 => {
                let (last, rows) = (sequence.edges.len(), self.waveforms(&sequence, signals, 50));
                let frame = Diagram(rows[..1].to_vec());
                let bounds = Diagram([rows, self.bounds(last, unit)].concat());
                Operator::Implies(frame.into(), bounds.into()).into()
            }
            _ => Operator::Follows(cause.into(), diagram.into(), window.into()).into(),
        }
    }

    fn edges(&mut self, signals: usize) -> Sequence {
        let edges = (0..self.number(1, 3)).map(|_| self.number(0, signals as u32 - 1) as usize);
        let edges = edges.collect();
        Sequence { edges, first: (0..signals).map(|_| self.chance(30)).collect() }
    }

    /// A row for each signal, with all markers. So many `percent` of its stretches are left open.
    fn waveforms(&mut self, sequence: &Sequence, signals: &[Name], percent: u32) -> Vec<Row> {
        let row = |(signal, &name): (usize, &Name)| {
            let mut cells = Vec::new();
            for (marker, &name) in MARKERS.iter().enumerate().take(sequence.edges.len() + 1) {
                let open = self.chance(percent);
                let level = if open { Level::Any } else { sequence.level(signal, marker) };
                cells.push(Cell::Marker(name));
                let is_last = marker == sequence.edges.len();
                if is_last || !self.chance(percent) {
                    cells.push(Cell::Once(level));
                }
                cells.extend((!is_last).then_some(Cell::Stretched(level)));
            }
            Row::Waveform(Some(Prop::Signal(name)), cells)
        };
        signals.iter().enumerate().map(row).collect()
    }

    /// Bounds on most waits up to the marker `last`, and now and then on several together.
    fn bounds(&mut self, last: usize, unit: u32) -> Vec<Row> {
        let mut rows = Vec::new();
        for (to, &later) in MARKERS.iter().enumerate().take(last + 1) {
            for (from, &earlier) in MARKERS.iter().enumerate().take(to) {
                if (from, to) != (0, 1) && !self.chance(if from + 1 == to { 85 } else { 20 }) {
                    continue;
                }
                let least = (to - from) as u32 * unit + self.number(0, 1);
                let most = least + unit;
                let distance = self.pick(&[
                    Distance::Compare(AtLeast, least),
                    Distance::Compare(AtMost, most),
                    Distance::Compare(Equal, least),
                    Distance::Inclusive(least, most),
                ]);
                rows.push(Row::Constraint(earlier, later, distance));
            }
        }
        rows
    }
}

//! Runs a machine directly. This is the meaning that every back end must match.

use super::hold::Holder;
use super::line::Line;
use super::{Cell, Logic, Machine, Memory, Test};
use crate::collections::Consume;

/// One machine, part of the way through a trace.
#[derive(Clone, Debug)]
pub struct MachineRun<'a> {
    pub(super) machine: &'a Machine,
    /// For each cell, its state. That of a gate is 0.
    pub(super) states: Vec<u32>,
    /// For each register, its value.
    pub(super) values: Vec<u32>,
    /// The contents of each delay and window that is no latch, with the index of its register.
    pub(super) lines: Vec<(usize, Line)>,
    /// For each drive, the cycles in which it was set.
    pub(super) tallies: Vec<u64>,
    /// For each drive, its value in the last cycle.
    pub(super) drives: Vec<bool>,
    /// What the coming cycle does, once that is decided.
    pub(super) coming: Move<'a>,
    pub(super) holder: Option<Box<Holder>>,
}

#[derive(Clone, Debug)]
pub(super) struct Move<'a> {
    /// For each cell, its next state and its result.
    cells: Vec<(u32, &'a [bool])>,
    feeds: Vec<bool>,
    pub drives: Vec<bool>,
}

impl<'a> MachineRun<'a> {
    /// The machine at its start.
    pub fn new(machine: &'a Machine) -> Self {
        let Machine { cells, registers, drives, .. } = machine;
        let lines = registers.iter().enumerate().filter(|(_, r)| r.memory != Memory::LATCH);
        MachineRun {
            machine,
            states: vec![0; cells.len()],
            values: vec![0; registers.len()],
            lines: lines.filter_map(|(index, r)| Some((index, Line::new(r.memory)?))).collect_vec(),
            tallies: vec![0; drives.len()],
            drives: vec![false; drives.len()],
            coming: Move {
                cells: vec![(0, &[]); cells.len()],
                feeds: vec![false; registers.len()],
                drives: vec![false; drives.len()],
            },
            holder: None,
        }
    }

    /// Takes one sample, with a value per signal, and gives the value of each drive.
    #[inline]
    pub fn step(&mut self, sample: &[bool]) -> &[bool] {
        self.hold_watching(sample, false, 1, |_| false);
        &self.drives
    }

    /// Takes the sample for one cycle, and then for as long as no drive changes, up to `most` in
    /// all. Gives the drives and the cycles taken. Its time does not depend on those.
    #[inline]
    pub fn hold(&mut self, sample: &[bool], most: u64) -> (&[bool], u64) {
        let cycles = self.hold_watching(sample, false, most, |_| true);
        (&self.drives, cycles)
    }

    /// Takes the sample for so many cycles, at least 1, whatever the drives do.
    pub fn pass(&mut self, sample: &[bool], cycles: u64) {
        self.hold_watching(sample, false, cycles, |_| false);
    }

    /// For each drive, the number of cycles so far in which it was set, modulo 2^64.
    pub fn tallies(&self) -> &[u64] {
        &self.tallies
    }

    /// Everything that bears on the future. Runs of one machine are alike if these are equal.
    pub fn state(&self) -> Vec<u64> {
        let runs = self.lines.iter().flat_map(|(_, line)| line.contents());
        let runs = runs.map(|(bit, length)| 2 * length as u64 + u64::from(bit));
        self.states
            .iter()
            .chain(&self.values)
            .map(|&number| number.into())
            .chain(runs)
            .collect_vec()
    }

    /// Finds the coming move.
    #[inline]
    pub(super) fn decide(&mut self, sample: &[bool], watchers: bool) {
        let MachineRun { machine, states, values, coming, .. } = self;
        let test = |cells: &[(u32, &[bool])], test: Test| match test {
            Test::Signal(signal) => sample[signal.index()],
            Test::Watchers => watchers,
            Test::Bit { cell, bit } => cells[cell.index()].1[bit as usize],
            Test::State { cell, bit } => states[cell.index()] >> bit & 1 == 1,
            Test::Register { register, at_least } => values[register.index()] >= at_least,
            Test::Lead { register, over, at_least } => {
                i64::from(values[register.index()]) - i64::from(values[over.index()]) >= at_least
            }
        };
        let value = |cells: &[(u32, &[bool])], logic: &Logic| match *logic {
            Logic::Test(own) => test(cells, own),
            _ => logic.eval(&|own| test(cells, own)),
        };
        for (index, cell) in machine.cells.iter().enumerate() {
            let cells = &coming.cells;
            coming.cells[index] = match cell {
                Cell::Gate { logic, .. } if value(cells, logic) => (0, &[true]),
                Cell::Gate { .. } => (0, &[false]),
                Cell::Table(table) => {
                    table.leaf(states[index], |own| test(cells, table.tests[own as usize]))
                }
            };
        }
        for (feed, register) in coming.feeds.iter_mut().zip(&machine.registers) {
            *feed = value(&coming.cells, &register.feed);
        }
        for (drive, (_, logic)) in coming.drives.iter_mut().zip(&machine.drives) {
            *drive = value(&coming.cells, logic);
        }
    }

    /// Makes the move that was decided.
    #[inline]
    pub(super) fn advance(&mut self) {
        for (state, (next, _)) in self.states.iter_mut().zip(&self.coming.cells) {
            *state = *next;
        }
        let registers = self.machine.registers.iter().zip(&self.coming.feeds);
        for (value, (register, &feed)) in self.values.iter_mut().zip(registers) {
            *value = match register.memory {
                Memory::Counter { .. } if feed => 0,
                Memory::Counter { limit } => value.saturating_add(1).min(limit),
                _ => feed.into(),
            };
        }
        for (register, line) in &mut self.lines {
            line.feed(self.coming.feeds[*register]);
            self.values[*register] = line.value();
        }
        std::mem::swap(&mut self.drives, &mut self.coming.drives);
        for (tally, &set) in self.tallies.iter_mut().zip(&self.drives) {
            *tally = tally.wrapping_add(set.into());
        }
    }
}

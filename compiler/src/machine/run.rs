//! Runs machines directly. This is the meaning that every back end must match.

use std::collections::VecDeque;

use super::{Controller, Design, Drive, Feed, Machine, Memory, Test};
use crate::interface::Kind;

/// What a monitor says of the trace so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Verdict {
    /// Nothing is broken.
    Ok,
    /// An `assume` is broken, and nothing that was owed.
    AssumptionBroken,
    /// An `ensure` is broken, or a `require` broke before any assumption did.
    Violated,
}

/// The contents of a register.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Contents {
    Counter(u32),
    Line(Line),
}

/// The last bits of a delay or a window, as runs, so that a long stretch costs no more than a
/// short one. The oldest run is first, and neighbours differ.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Line {
    runs: VecDeque<(bool, u64)>,
    set: u64,
}

impl Line {
    fn push(&mut self, bit: bool, cycles: u64) {
        match self.runs.back_mut() {
            Some((last, length)) if *last == bit => *length += cycles,
            _ => self.runs.push_back((bit, cycles)),
        }
        self.set += u64::from(bit) * cycles;
        let mut excess = cycles;
        while let (1.., Some((oldest, length))) = (excess, self.runs.front_mut()) {
            let dropped = excess.min(*length);
            self.set -= u64::from(*oldest) * dropped;
            excess -= dropped;
            *length -= dropped;
            if *length == 0 {
                self.runs.pop_front();
            }
        }
    }
}

impl Contents {
    fn new(memory: Memory) -> Contents {
        match memory {
            Memory::Counter { .. } => Contents::Counter(0),
            Memory::Delay { length } | Memory::Window { length, .. } => {
                Contents::Line(Line { runs: [(false, u64::from(length))].into(), set: 0 })
            }
        }
    }

    fn value(&self, memory: Memory) -> u64 {
        match (self, memory) {
            (Contents::Counter(value), _) => u64::from(*value),
            (Contents::Line(line), Memory::Delay { .. }) => u64::from(line.runs[0].0),
            (Contents::Line(line), _) => line.set,
        }
    }

    /// For how many cycles, this one included, a test is sure to keep its value while `bit` is fed.
    fn steady(&self, memory: Memory, at_least: u32, bit: bool) -> u64 {
        let (value, at_least) = (self.value(memory), u64::from(at_least));
        let reached = value >= at_least;
        match (self, memory) {
            (Contents::Counter(_), _) if reached != bit => u64::MAX,
            (Contents::Counter(_), _) => at_least.saturating_sub(value).max(1),
            (Contents::Line(line), _) if line.runs.len() == 1 && line.runs[0].0 == bit => u64::MAX,
            (Contents::Line(line), Memory::Delay { .. }) => line.runs[0].1,
            (Contents::Line(_), _) if reached == bit => u64::MAX,
            (Contents::Line(line), _) if line.runs[0].0 == bit => line.runs[0].1,
            // The count moves by at most one in a cycle.
            (Contents::Line(_), _) => value.abs_diff(at_least) + u64::from(reached),
        }
    }

    fn feed(&mut self, memory: Memory, bit: bool, cycles: u64) {
        let (Memory::Counter { limit: most }
        | Memory::Delay { length: most }
        | Memory::Window { length: most, .. }) = memory;
        let cycles = u32::try_from(cycles).map_or(most, |cycles| cycles.min(most));
        match self {
            Contents::Counter(value) if bit => *value = 0,
            Contents::Counter(value) => *value = value.saturating_add(cycles).min(most),
            Contents::Line(line) => line.push(bit, u64::from(cycles)),
        }
    }
}

/// One machine, part of the way through a trace.
#[derive(Clone, Debug)]
pub struct MachineRun<'a> {
    machine: &'a Machine,
    state: u32,
    registers: Vec<Contents>,
    feeds: Vec<bool>,
}

impl<'a> MachineRun<'a> {
    /// The machine at its start.
    pub fn new(machine: &'a Machine) -> Self {
        let registers = machine.registers.iter().map(|r| Contents::new(r.memory)).collect();
        MachineRun { machine, state: 0, registers, feeds: vec![false; machine.registers.len()] }
    }

    /// The current state, registers apart.
    pub fn state(&self) -> u32 {
        self.state
    }

    /// Whether another run of this machine has the same state and registers, and so the same future.
    pub fn same_state(&self, other: &Self) -> bool {
        self.state == other.state && self.registers == other.registers
    }

    /// Takes one sample, with a value per signal, and gives the bits of the leaf.
    pub fn step(&mut self, sample: &[bool]) -> &'a [bool] {
        self.step_watched(sample, false)
    }

    /// Takes the sample for at least one cycle and at most `most`, as far as the bits are sure to
    /// stay the same. Gives those bits and the cycles taken.
    pub fn hold(&mut self, sample: &[bool], most: u64) -> (&'a [bool], u64) {
        let (next, bits) = self.decide(sample, false);
        let cycles = if next == self.state && most > 1 { self.steady().min(most) } else { 1 };
        self.advance(next, cycles);
        (bits, cycles)
    }

    fn step_watched(&mut self, sample: &[bool], watchers: bool) -> &'a [bool] {
        let (next, bits) = self.decide(sample, watchers);
        self.advance(next, 1);
        bits
    }

    /// Finds this cycle's leaf and feeds.
    fn decide(&mut self, sample: &[bool], watchers: bool) -> (u32, &'a [bool]) {
        let machine = self.machine;
        let test = |index: u32| match machine.tests[index as usize] {
            Test::Signal(signal) => sample[signal.index()],
            Test::Register { register, at_least } => {
                let memory = machine.registers[register as usize].memory;
                self.registers[register as usize].value(memory) >= u64::from(at_least)
            }
            Test::Watchers => watchers,
        };
        let (next, bits) = machine.leaf(self.state, test);
        for (feed, register) in self.feeds.iter_mut().zip(&machine.registers) {
            *feed = match &register.feed {
                Feed::Bit(index) => bits[*index as usize],
                Feed::Logic(logic) => logic.eval(&test),
            };
        }
        (next, bits)
    }

    /// For how many cycles no test of a register changes under the current feeds.
    fn steady(&self) -> u64 {
        let steady = self.machine.tests.iter().filter_map(|test| {
            let &Test::Register { register, at_least } = test else { return None };
            let index = register as usize;
            let memory = self.machine.registers[index].memory;
            Some(self.registers[index].steady(memory, at_least, self.feeds[index]))
        });
        steady.min().unwrap_or(u64::MAX)
    }

    fn advance(&mut self, next: u32, cycles: u64) {
        self.state = next;
        for (index, contents) in self.registers.iter_mut().enumerate() {
            contents.feed(self.machine.registers[index].memory, self.feeds[index], cycles);
        }
    }
}

/// The monitors of a spec, part of the way through a trace.
#[derive(Clone, Debug)]
pub struct MonitorRun<'a> {
    design: &'a Design,
    machines: Vec<MachineRun<'a>>,
    flags: Vec<bool>,
    verdict: Verdict,
}

impl<'a> MonitorRun<'a> {
    /// The monitors before the first sample.
    pub fn new(design: &'a Design) -> Self {
        let machines = design.monitors.iter().map(|m| MachineRun::new(&m.machine)).collect();
        let flags = vec![false; design.interface.statements.len()];
        MonitorRun { design, machines, flags, verdict: Verdict::Ok }
    }

    /// Takes one sample, with a value per signal.
    pub fn step(&mut self, sample: &[bool]) -> Verdict {
        let (mut excused, mut required, mut ensured) = (false, false, false);
        for (run, monitor) in self.machines.iter_mut().zip(&self.design.monitors) {
            let flag = run.step(sample)[0];
            self.flags[monitor.statement] = flag;
            match self.design.interface.statements[monitor.statement].kind {
                Kind::Assume => excused |= flag,
                Kind::Require => required |= flag,
                Kind::Ensure => ensured |= flag,
                Kind::Prefer | Kind::Observe => {}
            }
        }
        if ensured || (required && !excused) {
            self.verdict = Verdict::Violated;
        } else if excused && self.verdict == Verdict::Ok {
            self.verdict = Verdict::AssumptionBroken;
        }
        self.verdict
    }

    /// For each statement, whether it is broken; for an `observe`, its value.
    pub fn flags(&self) -> &[bool] {
        &self.flags
    }
}

/// A controller, part of the way through a trace.
#[derive(Clone, Debug)]
pub struct ControllerRun<'a> {
    watchers: Vec<MachineRun<'a>>,
    parts: Vec<MachineRun<'a>>,
}

impl<'a> ControllerRun<'a> {
    /// The controller before the first sample.
    pub fn new(controller: &'a Controller) -> Self {
        let start = |machines: &'a [Machine]| machines.iter().map(MachineRun::new).collect();
        ControllerRun { watchers: start(&controller.watchers), parts: start(&controller.parts) }
    }

    /// Reads the inputs of `sample` and sets its outputs. Tells whether the inputs so far prove
    /// that an assumption broke.
    pub fn step(&mut self, sample: &mut [bool]) -> bool {
        let watchers = self.watchers.iter_mut().fold(false, |any, run| run.step(sample)[0] | any);
        let mut broken = watchers;
        for part in &mut self.parts {
            for (drive, &bit) in part.machine.drives.iter().zip(part.step_watched(sample, watchers))
            {
                match drive {
                    Drive::Flag => broken |= bit,
                    Drive::Output(signal) => sample[signal.index()] = bit,
                    Drive::Feed => {}
                }
            }
        }
        broken
    }

    /// The state of every machine, registers apart.
    pub fn states(&self) -> impl Iterator<Item = u32> {
        self.watchers.iter().chain(&self.parts).map(MachineRun::state)
    }
}

//! The one description of monitors and controllers that every back end reads.
//!
//! A [`Machine`] is a Mealy machine, perhaps with a few registers beside it. One cycle goes:
//!
//! 1. Every [`Test`] gets its value, from the sample and from the registers as the last cycle
//!    left them.
//! 2. The decision diagram of the current state leads to a leaf, which gives the next state and a
//!    bit for every [`Drive`].
//! 3. Every register takes in one bit, its [`Feed`].

mod convert;
mod monitors;
mod run;

pub use monitors::Encoding;
pub(crate) use monitors::Monitors;
pub use run::{ControllerRun, MachineRun, MonitorRun, Verdict};

use crate::interface::{Interface, SignalId};

/// A compiled spec.
#[derive(Clone, Debug)]
pub struct Design {
    /// The names, signals and statements.
    pub interface: Interface,
    /// A machine per statement, but for `prefer`. Each drives [`Drive::Flag`] with its first bit.
    pub monitors: Vec<Monitor>,
    /// There is none without outputs.
    pub controller: Option<Controller>,
}

/// The machine that judges one statement.
#[derive(Clone, Debug)]
pub struct Monitor {
    /// An index into [`Interface::statements`].
    pub statement: usize,
    /// Its flag is the value of an `observe`. For the other kinds it says that the statement is
    /// broken, and then stays set.
    pub machine: Machine,
}

/// Machines that together compute the outputs from the inputs.
///
/// Its `assumption_broken` is whether any watcher or part raises its flag. Such a flag stays set.
#[derive(Clone, Debug)]
pub struct Controller {
    /// Monitors of assumptions on inputs alone. They step before the parts.
    pub watchers: Vec<Machine>,
    /// Exactly one part drives each output. Parts have no registers, and need not have a flag.
    pub parts: Vec<Machine>,
}

/// A Mealy machine with registers.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Machine {
    /// What the machine reads. Branches and feeds refer to these by index.
    pub tests: Vec<Test>,
    /// What each bit of a leaf is for.
    pub drives: Vec<Drive>,
    /// Memory apart from the state.
    pub registers: Vec<Register>,
    /// The root of each state's decision diagram, as an index into `nodes`. State 0 is the start.
    pub states: Vec<u32>,
    /// The decision diagrams, shared between states. A branch comes after both its children, and
    /// tests are in ascending order along every path.
    pub nodes: Vec<Node>,
}

/// A node of a decision diagram.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Node {
    /// Goes on to one of two nodes.
    Branch {
        /// An index into [`Machine::tests`].
        test: u32,
        /// The node for a false test.
        low: u32,
        /// The node for a true test.
        high: u32,
    },
    /// What the machine does in this cycle.
    Leaf {
        /// The next state.
        next: u32,
        /// A value for each of [`Machine::drives`].
        bits: Vec<bool>,
    },
}

/// One bit that a machine reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Test {
    /// A signal of the current sample.
    Signal(SignalId),
    /// Whether the value of a register is at least so much.
    Register {
        /// An index into [`Machine::registers`].
        register: u32,
        /// At least 1. For a delay it is 1, and for a window it is the window's `count`.
        at_least: u32,
    },
    /// In a part of a controller: whether any watcher raises its flag in this cycle.
    Watchers,
}

/// What a bit of a leaf is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Drive {
    /// See [`Monitor`] and [`Controller`].
    Flag,
    /// An output of the controller.
    Output(SignalId),
    /// A register's [`Feed::Bit`].
    Feed,
}

/// A number that is 0 at the start, and follows from the bits that were fed since.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Register {
    /// How the value follows from the bits.
    pub memory: Memory,
    /// Where each cycle's bit comes from.
    pub feed: Feed,
}

/// How the value of a register follows from its bits. Bits before the first cycle count as clear.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Memory {
    /// A set bit makes the value 0. A clear one adds 1, up to the limit.
    Counter {
        /// At least 1.
        limit: u32,
    },
    /// The value is the bit that was fed `length` cycles ago.
    Delay {
        /// At least 1, which gives the bit of the last cycle.
        length: u32,
    },
    /// The value is the number of set bits among the last `length`.
    Window {
        /// At least 1.
        length: u32,
        /// From 1 to `length`. Tests ask only whether the value reaches it, so a back end may keep
        /// the ages of the last `count` set bits in place of all the bits.
        count: u32,
    },
}

/// Where a register's bit comes from.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Feed {
    /// The bit of this cycle's leaf at this index.
    Bit(u32),
    /// A function of this cycle's tests.
    Logic(Logic),
}

/// A Boolean function of a machine's tests.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Logic {
    /// The test at this index.
    Test(u32),
    /// The opposite.
    Not(Box<Logic>),
    /// True if there are none.
    All(Vec<Logic>),
    /// False if there are none.
    Any(Vec<Logic>),
}

impl Logic {
    /// The value, given that of each test.
    pub fn eval(&self, test: &impl Fn(u32) -> bool) -> bool {
        match self {
            Logic::Test(index) => test(*index),
            Logic::Not(inner) => !inner.eval(test),
            Logic::All(parts) => parts.iter().all(|part| part.eval(test)),
            Logic::Any(parts) => parts.iter().any(|part| part.eval(test)),
        }
    }
}

impl Machine {
    /// The next state and the bits of `state`, given the value of each test.
    #[inline]
    pub fn leaf(&self, state: u32, test: impl Fn(u32) -> bool) -> (u32, &[bool]) {
        let mut node = self.states[state as usize];
        loop {
            match &self.nodes[node as usize] {
                Node::Branch { test: index, low, high } => {
                    node = if test(*index) { *high } else { *low };
                }
                Node::Leaf { next, bits } => return (*next, bits),
            }
        }
    }

    /// The index of the flag among a leaf's bits.
    pub fn flag(&self) -> Option<usize> {
        self.drives.iter().position(|&drive| drive == Drive::Flag)
    }
}

impl Controller {
    /// The states of all its machines together. One that has a single state stores nothing.
    pub fn states(&self) -> usize {
        let counts = self.watchers.iter().chain(&self.parts).map(|machine| machine.states.len());
        counts.filter(|&count| count > 1).sum::<usize>().max(1)
    }
}

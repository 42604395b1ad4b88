//! The one description of monitors and controllers that every back end reads.
//!
//! A [`Machine`] is gates and Mealy tables, with registers beside them. One cycle goes:
//!
//! 1. Each [`Cell`] in turn gets its result, from the sample, from the cells before it, and from
//!    the states and registers as the last cycle left them.
//! 2. Every [`Drive`] gets its value.
//! 3. Every table goes to its next state, and every register takes in one bit, its feed.
//!
//! A machine stands alone: it refers to no formula and to no other machine, and its cells form no
//! cycle. The interpreter here fixes what it does, and every back end is held against that.

mod hold;
mod line;
mod run;
mod slice;
#[cfg(feature = "tools")]
mod whole;

pub use line::Line;
pub use run::MachineRun;
#[cfg(feature = "tools")]
pub use whole::{ControllerRun, MonitorRun, Verdict};

use crate::collections::Consume;
use crate::id;
use crate::interface::{Interface, SignalId};

/// How machines keep their state.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Encoding {
    /// Tables or registers, whichever is smaller.
    #[default]
    Smallest,
    /// Always the minimal table.
    Table,
    /// Registers for every bound from this one on, where the formula allows. Else a table.
    RegistersFrom(u64),
}

/// A compiled spec.
#[derive(Clone, Debug)]
pub struct Design {
    /// The names, signals and statements.
    pub interface: Interface,
    /// Exactly one of them drives each statement, but for `prefer`.
    pub monitors: Vec<Machine>,
    /// There is none without outputs.
    pub controller: Option<Controller>,
}

/// One statement, judged by itself. See [`Design::by_statement`].
#[derive(Clone, Debug)]
pub struct Monitor {
    /// An index into [`Interface::statements`].
    pub statement: usize,
    /// Its only drive is the statement.
    pub machine: Machine,
}

/// Machines that together compute the outputs from the inputs.
///
/// Its `assumption_broken` is whether any of them sets [`Drive::AssumptionBroken`].
#[derive(Clone, Debug)]
pub struct Controller {
    /// Monitors of assumptions on inputs alone, which drive nothing else. They step first.
    pub watchers: Vec<Machine>,
    /// Exactly one part drives each output.
    pub parts: Vec<Machine>,
}

/// Machines share nothing, so each can be held or stepped alone.
///
/// The names in it are for people. A name may be empty, repeated, or any text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Machine {
    /// What it judges or controls.
    pub name: String,
    /// Memory apart from the states of tables.
    pub registers: Vec<Register>,
    /// In the order of their evaluation.
    pub cells: Vec<Cell>,
    /// What it tells. No drive is there twice.
    pub drives: Vec<(Drive, Logic)>,
}

id! {
    /// An index into [`Machine::cells`].
    pub struct CellId;
}

id! {
    /// An index into [`Machine::registers`].
    pub struct RegisterId;
}

id! {
    /// An index into [`Table::nodes`].
    pub struct NodeId;
}

/// Something that has a result in each cycle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Cell {
    /// A result of one bit.
    Gate {
        /// What the bit means.
        name: String,
        /// Its value.
        logic: Logic,
    },
    /// The result is the bits of a leaf.
    Table(Table),
}

/// A Mealy machine. With one state it is a plain decision diagram.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    /// What it follows.
    pub name: String,
    /// What it reads. Branches refer to these by index.
    pub tests: Vec<Test>,
    /// The root of each state's decision diagram. State 0 is the start.
    pub states: Vec<NodeId>,
    /// The decision diagrams, shared between states. A branch comes after both its children, and
    /// tests are in ascending order along every path.
    pub nodes: Vec<Node>,
}

/// A node of a decision diagram.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Node {
    /// Goes on to one of two nodes.
    Branch {
        /// An index into [`Table::tests`].
        test: u32,
        /// The node for a false test.
        low: NodeId,
        /// The node for a true test.
        high: NodeId,
    },
    /// What the table does in this cycle.
    Leaf {
        /// The next state.
        next: u32,
        /// The result. All leaves of a table have equally many bits.
        bits: Vec<bool>,
    },
}

/// One bit that a machine reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Test {
    /// A signal of the current sample. A controller reads only inputs so.
    Signal(SignalId),
    /// In a part of a controller: whether any watcher finds an assumption broken in this cycle.
    Watchers,
    /// This cycle's result of a cell. A cell may read only earlier ones.
    Bit {
        /// Which.
        cell: CellId,
        /// An index into the bits of a leaf, or 0 for a gate.
        bit: u32,
    },
    /// A bit of the number of any table's state, as the last cycle left it.
    State {
        /// Which.
        cell: CellId,
        /// Below 32. The least significant is 0.
        bit: u32,
    },
    /// Whether the value of a register, as the last cycle left it, is at least so much.
    Register {
        /// Which.
        register: RegisterId,
        /// At least 1. For a delay it is 1, and for a window it is the window's `count`.
        at_least: u32,
    },
    /// Whether `register - over >= at_least`, on the saturated values of two counters.
    Lead {
        /// Which.
        register: RegisterId,
        /// Another.
        over: RegisterId,
        /// Between -2^33 and 2^33.
        at_least: i64,
    },
}

/// What a machine tells. One that says "broken" stays set, by the machine's own logic.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Drive {
    /// That the statement at this index is broken, or the value of an `observe`.
    Statement(usize),
    /// In a controller: that the inputs prove an assumption broken.
    AssumptionBroken,
    /// An output of the controller.
    Output(SignalId),
    /// A bit of the number of the current phase.
    Phase {
        /// Which `phases` block.
        block: u32,
        /// The most significant is 0.
        bit: u32,
    },
}

/// A number that is 0 at the start, and follows from the bits that were fed since.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Register {
    /// What it remembers.
    pub name: String,
    /// How the value follows from the bits.
    pub memory: Memory,
    /// Each cycle's bit.
    pub feed: Logic,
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

impl Memory {
    /// The bit of the last cycle.
    pub const LATCH: Memory = Memory::Delay { length: 1 };

    /// The value from which a delay or a window says yes. No test asks for another.
    pub fn threshold(self) -> u32 {
        if let Memory::Window { count, .. } = self { count } else { 1 }
    }
}

/// A Boolean function of tests.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Logic {
    /// One test.
    Test(Test),
    /// The opposite.
    Not(Box<Logic>),
    /// True if there are none.
    All(Vec<Logic>),
    /// False if there are none.
    Any(Vec<Logic>),
}

impl Logic {
    /// Always true.
    pub const TRUE: Logic = Logic::All(Vec::new());
    /// Always false.
    pub const FALSE: Logic = Logic::Any(Vec::new());

    /// A bit of a cell's result.
    pub fn bit(cell: CellId, bit: u32) -> Logic {
        Logic::Test(Test::Bit { cell, bit })
    }

    /// The value, given that of each test.
    #[inline]
    pub fn eval(&self, test: &impl Fn(Test) -> bool) -> bool {
        match self {
            Logic::Test(own) => test(*own),
            Logic::Not(inner) => !inner.eval(test),
            Logic::All(parts) => parts.iter().all(|part| part.eval(test)),
            Logic::Any(parts) => parts.iter().any(|part| part.eval(test)),
        }
    }

    /// Every occurrence of a test.
    pub fn tests(&self) -> Vec<Test> {
        match self {
            Logic::Test(test) => vec![*test],
            Logic::Not(inner) => inner.tests(),
            Logic::All(parts) | Logic::Any(parts) => {
                parts.iter().flat_map(Logic::tests).collect_vec()
            }
        }
    }

    /// The same function of other tests.
    pub fn map(&self, change: &dyn Fn(Test) -> Test) -> Logic {
        let each = |parts: &[Logic]| parts.iter().map(|part| part.map(change)).collect_vec();
        match self {
            Logic::Test(test) => Logic::Test(change(*test)),
            Logic::Not(inner) => Logic::Not(inner.map(change).into()),
            Logic::All(parts) => Logic::All(each(parts)),
            Logic::Any(parts) => Logic::Any(each(parts)),
        }
    }
}

impl std::ops::Not for Logic {
    type Output = Logic;

    fn not(self) -> Logic {
        match self {
            Logic::Not(inner) => *inner,
            other => Logic::Not(other.into()),
        }
    }
}

impl Table {
    /// The next state and the bits of `state`, given the value of the test at each index.
    #[inline]
    pub fn leaf(&self, state: u32, test: impl Fn(u32) -> bool) -> (u32, &[bool]) {
        let mut node = self.states[state as usize];
        loop {
            match &self.nodes[node.index()] {
                Node::Branch { test: index, low, high } => {
                    node = if test(*index) { *high } else { *low };
                }
                Node::Leaf { next, bits } => return (*next, bits),
            }
        }
    }

    /// The bits of a leaf.
    pub fn width(&self) -> usize {
        self.leaf(0, |_| false).1.len()
    }
}

impl Cell {
    /// Every occurrence of a test.
    pub fn tests(&self) -> Vec<Test> {
        match self {
            Cell::Gate { logic, .. } => logic.tests(),
            Cell::Table(table) => table.tests.clone(),
        }
    }
}

impl Machine {
    /// The machine that is one table, whose first bits are `drives`.
    pub fn of_table(name: &str, table: Table, drives: impl IntoIterator<Item = Drive>) -> Machine {
        let drives =
            drives.into_iter().zip(0..).map(|(drive, bit)| (drive, Logic::bit(CellId(0), bit)));
        let (cells, drives) = (vec![Cell::Table(table)], drives.collect_vec());
        Machine { name: name.to_owned(), registers: Vec::new(), cells, drives }
    }

    /// Each cell with its id.
    pub fn each_cell(&self) -> impl Iterator<Item = (&Cell, CellId)> {
        self.cells.iter().zip(CellId::below(self.cells.len()))
    }

    /// Each register with its id.
    pub fn each_register(&self) -> impl Iterator<Item = (&Register, RegisterId)> {
        self.registers.iter().zip(RegisterId::below(self.registers.len()))
    }

    /// The tables among its cells.
    pub fn tables(&self) -> impl Iterator<Item = &Table> {
        self.cells.iter().filter_map(|cell| match cell {
            Cell::Table(table) => Some(table),
            Cell::Gate { .. } => None,
        })
    }

    /// The states of its tables together, and at least 1. One with a single state stores nothing.
    pub fn states(&self) -> usize {
        stored_states(self.tables())
    }

    /// Every occurrence of a test: in cells, feeds and drives.
    pub fn tests(&self) -> impl Iterator<Item = Test> {
        let feeds = self.registers.iter().map(|register| &register.feed);
        let last = feeds.chain(self.drives.iter().map(|(_, logic)| logic));
        self.cells.iter().flat_map(Cell::tests).chain(last.flat_map(Logic::tests))
    }

    /// Every occurrence of a signal.
    pub fn signals(&self) -> impl Iterator<Item = SignalId> {
        self.tests().filter_map(|test| match test {
            Test::Signal(signal) => Some(signal),
            _ => None,
        })
    }

    /// The statements that it judges.
    pub fn statements(&self) -> impl Iterator<Item = usize> {
        self.drives.iter().filter_map(|(drive, _)| match drive {
            Drive::Statement(statement) => Some(*statement),
            _ => None,
        })
    }
}

impl Controller {
    /// The watchers, then the parts.
    pub fn machines(&self) -> impl Iterator<Item = &Machine> {
        self.watchers.iter().chain(&self.parts)
    }

    /// Like [`Machine::states`], for all its machines.
    pub fn states(&self) -> usize {
        stored_states(self.machines().flat_map(Machine::tables))
    }
}

fn stored_states<'a>(tables: impl Iterator<Item = &'a Table>) -> usize {
    tables.map(|table| table.states.len()).filter(|&count| count > 1).total().max(1)
}

/// What the verifier needs of a spec, beside its monitor.
#[derive(Clone, Debug)]
pub struct Verification {
    /// That of the spec.
    pub interface: Interface,
    /// Each drives one statement, from when that has been put to the test.
    pub triggers: Vec<Machine>,
    /// The monitors and the triggers at the spec's `coarse_tick`.
    pub coarse: Option<(Design, Vec<Machine>)>,
}

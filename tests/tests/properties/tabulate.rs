//! Lists every transition of the compiler's machines, so that the oracle can judge them.

use timing_spec_compiler::Goal;
use timing_spec_compiler::interface::{self, Role};
use timing_spec_compiler::machine::{
    self, Cell, Controller, Drive, Encoding, Machine, Memory, Test,
};
use timing_spec_tests::oracle::{Answer, Game, Kind, Letter, Table, letter};

use crate::support::{compile, compile_within_limits, monitors};

/// The most states that are listed.
pub const STATES: usize = 20_000;
/// The most states of knowledge in the game of a random spec.
pub const KNOWLEDGE: usize = 500;

/// The state of a machine. A register is its count, or its last bits with the newest lowest.
#[derive(Clone, PartialEq, Eq, Hash)]
struct State {
    cells: Vec<u32>,
    registers: Vec<u64>,
}

impl State {
    fn start(machine: &Machine) -> State {
        State { cells: vec![0; machine.cells.len()], registers: vec![0; machine.registers.len()] }
    }

    /// The next state, and the value of each drive.
    fn step(&self, machine: &Machine, letter: Letter, watchers: bool) -> (State, Vec<bool>) {
        let test = |results: &[Vec<bool>], test: Test| match test {
            Test::Bit { cell, bit } => results[cell.index()][bit as usize],
            Test::State { cell, bit } => self.cells[cell.index()] >> bit & 1 == 1,
            Test::Lead { register, over, at_least } => {
                let [own, other] = [register, over].map(|r| self.registers[r.index()] as i64);
                own - other >= at_least
            }
            Test::Signal(signal) => letter >> signal.0 & 1 == 1,
            Test::Watchers => watchers,
            Test::Register { register, at_least } => {
                let contents = self.registers[register.index()];
                let value = match machine.registers[register.index()].memory {
                    Memory::Counter { .. } => contents,
                    Memory::Delay { length } => contents >> (length - 1),
                    Memory::Window { .. } => contents.count_ones().into(),
                };
                value >= at_least.into()
            }
        };
        let (mut cells, mut results) = (Vec::new(), Vec::new());
        for (cell, &state) in machine.cells.iter().zip(&self.cells) {
            let (next, bits) = match cell {
                Cell::Gate { logic, .. } => (0, vec![logic.eval(&|own| test(&results, own))]),
                Cell::Table(table) => {
                    let (next, bits) =
                        table.leaf(state, |i| test(&results, table.tests[i as usize]));
                    (next, bits.to_vec())
                }
            };
            cells.push(next);
            results.push(bits);
        }
        let test = |own| test(&results, own);
        let registers = machine.registers.iter().zip(&self.registers).map(|(register, &old)| {
            let bit = register.feed.eval(&test);
            match register.memory {
                Memory::Counter { .. } if bit => 0,
                Memory::Counter { limit } => (old + 1).min(limit.into()),
                Memory::Delay { length } | Memory::Window { length, .. } => {
                    (old << 1 | u64::from(bit)) % (1 << length)
                }
            }
        });
        let drives = machine.drives.iter().map(|(_, logic)| logic.eval(&test));
        (State { cells, registers: registers.collect() }, drives.collect())
    }
}

/// The flag of a monitor, unless it has more than [`STATES`].
pub fn monitor(machine: &Machine, signals: usize) -> Option<Table> {
    Table::explore(State::start(machine), 1 << signals, STATES, |state, letter| {
        let (next, bits) = state.step(machine, letter, false);
        (next, bits[0])
    })
}

/// The bits of a table, over the values of its own tests.
pub fn over_tests(table: &machine::Table) -> Table<Vec<bool>> {
    let step = |&state: &u32, letter: Letter| {
        let (next, bits) = table.leaf(state, |test| letter >> test & 1 == 1);
        (next, bits.to_vec())
    };
    Table::explore(0, 1 << table.tests.len(), usize::MAX, step).expect("there is no limit")
}

/// All the machines of a controller in step, over letters of its first so many inputs. There is
/// no table if the contents of a long delay make for too many states.
pub fn controller(controller: &Controller, inputs: usize) -> Option<Table<Answer>> {
    let machines: Vec<&Machine> = controller.watchers.iter().chain(&controller.parts).collect();
    let drives = controller.parts.iter().flat_map(|part| &part.drives);
    let mut outputs: Vec<_> = drives
        .filter_map(|(drive, _)| if let Drive::Output(id) = drive { Some(*id) } else { None })
        .collect();
    outputs.sort_unstable();
    let step = |states: &Vec<State>, letter: Letter| {
        let mut answer = Answer { outputs: 0, assumption_broken: false };
        let mut watchers = false;
        let mut next = Vec::new();
        for (index, (machine, state)) in machines.iter().zip(states).enumerate() {
            let (state, bits) = state.step(machine, letter, watchers);
            next.push(state);
            for ((drive, _), &bit) in machine.drives.iter().zip(&bits) {
                match drive {
                    Drive::AssumptionBroken => answer.assumption_broken |= bit,
                    Drive::Output(id) => {
                        answer.outputs |= Letter::from(bit) << outputs.binary_search(id).unwrap()
                    }
                    Drive::Statement(_) | Drive::Phase { .. } => {}
                }
            }
            watchers |= index < controller.watchers.len() && bits[0];
        }
        (next, answer)
    };
    let start = machines.iter().map(|machine| State::start(machine)).collect();
    Table::explore(start, 1 << inputs, 50 * STATES, step)
}

/// The game of a spec that has each statement on a new line, unless a statement is too large.
///
/// The compiler gives only the value of each formula, which `automata` holds against the evaluator.
pub fn game(text: &str) -> Option<Game> {
    let declared = compile(text, Goal::Lower).spec.interface;
    let observing = interface::Kind::ALL.iter().fold(text.to_owned(), |text, kind| {
        text.replace(&format!("\n    {} ", kind.keyword()), "\n    observe ")
    });
    let design = compile_within_limits(&observing, monitors(Encoding::Table))?.design?;
    let (monitors, mut statements) = (design.by_statement(), Vec::new());
    for (index, statement) in declared.statements.iter().enumerate() {
        assert_eq!(design.interface.statements[index].kind, interface::Kind::Observe, "{text}");
        let value = monitor(&monitors[index].machine, declared.signals.len())?;
        statements.push(match statement.kind {
            interface::Kind::Assume => (Kind::Assume, value.broken()),
            interface::Kind::Require => (Kind::Require, value.broken()),
            interface::Kind::Ensure => (Kind::Ensure, value.broken()),
            interface::Kind::Prefer => (Kind::Prefer, value),
            interface::Kind::Observe => (Kind::Observe, value),
        });
    }
    let [inputs, outputs, hidden] = Role::ALL.map(|role| declared.signals_of(role).count());
    Some(Game { inputs, outputs, hidden, statements })
}

/// The letters of a trace that shows some of the signals. The others are low.
pub fn word(trace: &timing_spec_compiler::trace::Trace, signals: &[&str]) -> Vec<Letter> {
    let column = |signal: &&str| trace.names.iter().position(|name| name == signal);
    let columns: Vec<Option<usize>> = signals.iter().map(column).collect();
    let full = |shown: &Vec<i128>| -> Vec<bool> {
        columns.iter().map(|column| column.is_some_and(|column| shown[column] == 1)).collect()
    };
    let trace = trace.uncut(100_000).expect("it is short");
    trace.samples.iter().map(|shown| letter(&full(shown))).collect()
}

//! Automata to machines.

use super::{Drive, Logic, Machine, Memory, Node, Register, Table, Test};
use crate::automata::{ACCEPT, Automaton, Builder, Label, Level};
use crate::counters::{Control, Fed, Reading, feed};
use crate::lower::{Prop, PropId, Terms, Var, Variable};
use crate::synthesis::{Board, Strategy};

impl Table {
    fn new(
        automaton: &Automaton,
        test: impl Fn(Level) -> Test,
        bits: impl Fn(Label) -> Vec<bool>,
    ) -> Table {
        let levels = automaton.levels();
        let nodes = automaton.nodes.iter().map(|node| match node.leaf() {
            Some(leaf) => Node::Leaf { next: leaf.next, bits: bits(leaf.label) },
            None => {
                let test = levels.partition_point(|&level| level < node.level) as u32;
                Node::Branch { test, low: node.low, high: node.high }
            }
        });
        Table {
            name: String::new(),
            tests: levels.iter().map(|&level| test(level)).collect(),
            states: automaton.roots.to_vec(),
            nodes: nodes.collect(),
        }
    }
}

impl Machine {
    /// The machine that sets `drive` where an automaton over the signals accepts.
    pub(crate) fn from_table(
        name: &str,
        drive: Drive,
        automaton: &Automaton,
        board: Board<'_>,
    ) -> Machine {
        let table =
            Table::new(automaton, |level| test(board, level), |label| vec![label == ACCEPT]);
        Machine::of_table(name, table, [drive])
    }

    pub(crate) fn from_control(
        name: &str,
        drive: Drive,
        control: &Control,
        builder: &Builder,
    ) -> Machine {
        let (terms, fed) = (&builder.terms, control.registers());
        let read = control.automaton.levels().into_iter().filter_map(|level| {
            match control.reading(level) {
                Reading::Variable(level) => Some(builder.order.var(level)),
                Reading::Register { .. } => None,
            }
        });
        let vars = terms.with_past(&read.collect::<Vec<_>>());
        let remembered: Vec<Var> =
            vars.iter().copied().filter(|&var| memory(terms, var).is_some()).collect();
        let test_of = |var: Var| match *terms.variable(var) {
            Variable::Signal(signal) => Test::Signal(signal),
            ref other => Test::Register {
                register: (fed.len() + remembered.partition_point(|&earlier| earlier < var)) as u32,
                at_least: if let Variable::Window { count, .. } = other { *count } else { 1 },
            },
        };
        let test = |level| match control.reading(level) {
            Reading::Variable(level) => test_of(builder.order.var(level)),
            Reading::Register { register, at_least } => Test::Register {
                register: fed.partition_point(|&(earlier, _)| earlier < register) as u32,
                at_least,
            },
        };
        let masks =
            || std::iter::once(ACCEPT).chain(fed.iter().map(|&(register, _)| feed(register)));
        let table = Table::new(&control.automaton, test, |label| {
            masks().map(|mask| label & mask != 0).collect()
        });
        let mut machine = Machine::of_table(name, table, [drive]);

        for (&(register, limit), bit) in fed.iter().zip(1..) {
            let memory = match control.kind(register) {
                Fed::Counter => Memory::Counter { limit },
                Fed::Delay(length) => Memory::Delay { length },
            };
            machine.registers.push(Register {
                name: String::new(),
                memory,
                feed: Logic::bit(0, bit),
            });
        }
        for (memory, of) in remembered.iter().filter_map(|&var| memory(terms, var)) {
            let feed = logic(terms, of, &test_of);
            machine.registers.push(Register { name: String::new(), memory, feed });
        }
        machine
    }

    pub(crate) fn from_strategy(strategy: &Strategy, board: Board<'_>) -> Machine {
        let outputs = strategy.outputs.iter().map(|&output| Drive::Output(output));
        let drives = outputs.chain(strategy.flagged.then_some(Drive::AssumptionBroken));
        let bits = |label: Label| strategy.labels[label as usize].clone();
        let table = Table::new(&strategy.automaton, |level| test(board, level), bits);
        let first = strategy.outputs.first().map(|&output| board.interface.signal(output));
        Machine::of_table(&first.map(ToString::to_string).unwrap_or_default(), table, drives)
    }
}

fn logic(terms: &Terms, prop: PropId, test_of: &impl Fn(Var) -> Test) -> Logic {
    let logic = |prop: &PropId| logic(terms, *prop, test_of);
    match terms.prop(prop) {
        Prop::Const(true) => Logic::TRUE,
        Prop::Const(false) => Logic::FALSE,
        Prop::Edge { meaning, .. } => logic(meaning),
        Prop::Not(inner) => !logic(inner),
        Prop::And(parts) => Logic::All(parts.iter().map(logic).collect()),
        Prop::Or(parts) => Logic::Any(parts.iter().map(logic).collect()),
        Prop::Implies(a, b) => Logic::Any(vec![!logic(a), logic(b)]),
        Prop::Iff(a, b) => {
            let both = vec![logic(a), logic(b)];
            Logic::Any(vec![Logic::All(both.clone()), !Logic::Any(both)])
        }
        Prop::Var(var) => Logic::Test(test_of(*var)),
    }
}

fn test(board: Board<'_>, level: Level) -> Test {
    board.signal(level).map_or(Test::Watchers, Test::Signal)
}

/// The register that a variable needs, and what feeds it.
fn memory(terms: &Terms, var: Var) -> Option<(Memory, PropId)> {
    match *terms.variable(var) {
        Variable::Prev(of) => Some((Memory::Delay { length: 1 }, of)),
        Variable::Window { of, length, count } => Some((Memory::Window { length, count }, of)),
        _ => None,
    }
}

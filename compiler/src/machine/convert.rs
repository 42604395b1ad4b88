//! Automata to machines.

use super::{Drive, Feed, Logic, Machine, Memory, Node, Register, Test};
use crate::automata::{ACCEPT, Automaton, Builder, Label, Level};
use crate::counters::{Control, Fed, Reading, feed};
use crate::lower::{Prop, PropId, Terms, Var, Variable};
use crate::synthesis::{Board, Strategy};

impl Machine {
    fn new(
        automaton: &Automaton,
        test: impl Fn(Level) -> Test,
        drives: Vec<Drive>,
        bits: impl Fn(Label) -> Vec<bool>,
    ) -> Machine {
        let levels = automaton.levels();
        let nodes = automaton.nodes.iter().map(|node| match node.leaf() {
            Some(leaf) => Node::Leaf { next: leaf.next, bits: bits(leaf.label) },
            None => {
                let test = levels.partition_point(|&level| level < node.level) as u32;
                Node::Branch { test, low: node.low, high: node.high }
            }
        });
        Machine {
            nodes: nodes.collect(),
            tests: levels.iter().map(|&level| test(level)).collect(),
            drives,
            registers: Vec::new(),
            states: automaton.roots.to_vec(),
        }
    }

    /// The machine that raises its flag where an automaton over the signals accepts.
    pub(crate) fn from_table(automaton: &Automaton, board: Board<'_>) -> Machine {
        Machine::new(
            automaton,
            |level| test(board, level),
            vec![Drive::Flag],
            |label| vec![label == ACCEPT],
        )
    }

    pub(crate) fn from_control(control: &Control, builder: &Builder) -> Machine {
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
        let drives = std::iter::once(Drive::Flag).chain(fed.iter().map(|_| Drive::Feed)).collect();
        let masks =
            || std::iter::once(ACCEPT).chain(fed.iter().map(|&(register, _)| feed(register)));
        let mut machine = Machine::new(&control.automaton, test, drives, |label| {
            masks().map(|mask| label & mask != 0).collect()
        });

        for (&(register, limit), bit) in fed.iter().zip(1..) {
            let memory = match control.kind(register) {
                Fed::Counter => Memory::Counter { limit },
                Fed::Delay(length) => Memory::Delay { length },
            };
            machine.registers.push(Register { memory, feed: Feed::Bit(bit) });
        }
        for (memory, of) in remembered.iter().filter_map(|&var| memory(terms, var)) {
            let feed = Feed::Logic(machine.logic(terms, of, &test_of));
            machine.registers.push(Register { memory, feed });
        }
        machine
    }

    /// A proposition over this machine's tests, to which it adds those that are missing.
    fn logic(&mut self, terms: &Terms, prop: PropId, test_of: &impl Fn(Var) -> Test) -> Logic {
        let mut logic = |prop: &PropId| self.logic(terms, *prop, test_of);
        let not = |logic: Logic| Logic::Not(logic.into());
        match terms.prop(prop) {
            Prop::Const(true) => Logic::All(Vec::new()),
            Prop::Const(false) => Logic::Any(Vec::new()),
            Prop::Edge { meaning, .. } => logic(meaning),
            Prop::Not(inner) => not(logic(inner)),
            Prop::And(parts) => Logic::All(parts.iter().map(logic).collect()),
            Prop::Or(parts) => Logic::Any(parts.iter().map(logic).collect()),
            Prop::Implies(a, b) => Logic::Any(vec![not(logic(a)), logic(b)]),
            Prop::Iff(a, b) => {
                let both = vec![logic(a), logic(b)];
                Logic::Any(vec![Logic::All(both.clone()), not(Logic::Any(both))])
            }
            Prop::Var(var) => {
                let test = test_of(*var);
                let index =
                    self.tests.iter().position(|&known| known == test).unwrap_or_else(|| {
                        self.tests.push(test);
                        self.tests.len() - 1
                    });
                Logic::Test(index as u32)
            }
        }
    }

    pub(crate) fn from_strategy(strategy: &Strategy, board: Board<'_>) -> Machine {
        let outputs = strategy.outputs.iter().map(|&output| Drive::Output(output));
        let drives = outputs.chain(strategy.flagged.then_some(Drive::Flag)).collect();
        let bits = |label: Label| strategy.labels[label as usize].clone();
        Machine::new(&strategy.automaton, |level| test(board, level), drives, bits)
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

//! Automata to machines.

use super::{Drive, Machine, Node, Test};
use crate::automata::{ACCEPT, Automaton, Label, Level};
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

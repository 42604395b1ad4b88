//! Automata and arenas to machines.
//!
//! After this stage nothing is left of formulas or sets. A machine has only the registers that its
//! drives depend on, and each counter stops at the highest value that makes a difference.
//! Where there is no machine, `blame` words the error.

mod blame;
mod circuit;
mod factor;
mod monitors;

pub(crate) use blame::Blamed;
pub(crate) use circuit::Circuit;
pub(crate) use monitors::{monitors, trigger};
use timing_spec_model::collections::Consume;
use timing_spec_model::machine::{Node, NodeId, Table, Test};

use crate::automata::{Automaton, Label, Level};

/// The table that does what an automaton does.
pub(crate) fn table(
    name: &str,
    automaton: &Automaton,
    mut test: impl FnMut(Level) -> Test,
    bits: impl Fn(Label) -> Vec<bool>,
) -> Table {
    let levels = automaton.levels();
    let nodes = automaton.nodes.iter().map(|node| match node.leaf() {
        Some(leaf) => Node::Leaf { next: leaf.next.0, bits: bits(leaf.label) },
        None => {
            let test = levels.partition_point(|&level| level < node.level) as u32;
            Node::Branch { test, low: NodeId(node.low.0), high: NodeId(node.high.0) }
        }
    });
    Table {
        name: name.to_owned(),
        tests: levels.iter().map(|&level| test(level)).collect_vec(),
        states: automaton.roots.iter().map(|root| NodeId(root.0)).collect_vec(),
        nodes: nodes.collect_vec(),
    }
}

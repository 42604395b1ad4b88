//! Moves a table's flag into its state, so that the state is all there is to store.

use timing_spec_model::collections::Consume;
use timing_spec_model::machine::{Node, Table};

/// A node of a [`Diagram`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Edge {
    Branch(u32),
    Leaf(u32),
}

/// Goes to `high` if the test is true, and to `low` otherwise.
#[derive(Clone, Copy, Debug)]
pub struct Branch {
    pub test: u32,
    pub low: Edge,
    pub high: Edge,
}

/// For each root, a function from the tests to the number of a leaf.
#[derive(Clone, Debug, Default)]
pub struct Diagram {
    pub roots: Vec<Edge>,
    /// Tests ascend along every path.
    pub branches: Vec<Branch>,
}

impl Diagram {
    /// The leaf that `edge` leads to. Bit `i` of `letter` is the value of test `i`.
    pub fn leaf(&self, mut edge: Edge, letter: usize) -> u32 {
        loop {
            match edge {
                Edge::Leaf(leaf) => return leaf,
                Edge::Branch(index) => {
                    let Branch { test, low, high } = self.branches[index as usize];
                    edge = if letter >> test & 1 == 1 { high } else { low };
                }
            }
        }
    }
}

/// What a machine does in one cycle.
#[derive(Clone, Debug)]
pub struct Leaf {
    pub next: u32,
    /// A value for each of [`Moore::bits`].
    pub bits: Vec<bool>,
}

/// A machine whose flag is raised exactly in its last states. State 0 is the start.
pub struct Moore {
    /// A root per state.
    pub diagram: Diagram,
    pub leaves: Vec<Leaf>,
    /// The first state in which the flag is raised. At least 1, and perhaps past the last state.
    pub flagged: u32,
    /// The indices of the table's bits, without the flag.
    pub bits: Vec<usize>,
}

impl Moore {
    /// Splits each state that is entered both with and without the bit `flag`. If there is none,
    /// the states keep their numbers.
    pub fn new(table: &Table, flag: Option<usize>) -> Moore {
        let states = table.states.len();
        let entry = |next: u32, bits: &[bool]| {
            next as usize + if flag.is_some_and(|flag| bits[flag]) { states } else { 0 }
        };
        let mut entered = vec![false; 2 * states];
        entered[..if flag.is_some() { 1 } else { states }].fill(true);
        for node in &table.nodes {
            if let Node::Leaf { next, bits } = node {
                entered[entry(*next, bits)] = true;
            }
        }
        let kept: Vec<usize> = (0..2 * states).filter(|&entry| entered[entry]).collect_vec();
        let number = |entry: usize| kept.partition_point(|&other| other < entry) as u32;

        let others: Vec<usize> = (0..table.width()).filter(|&i| Some(i) != flag).collect_vec();
        let (mut branches, mut leaves) = (Vec::new(), Vec::new());
        let mut edges: Vec<Edge> = Vec::with_capacity(table.nodes.len());
        for node in &table.nodes {
            edges.push(match node {
                &Node::Branch { test, low, high } => {
                    let (low, high) = (edges[low.index()], edges[high.index()]);
                    branches.push(Branch { test, low, high });
                    Edge::Branch(branches.len() as u32 - 1)
                }
                Node::Leaf { next, bits } => {
                    let next = number(entry(*next, bits));
                    leaves.push(Leaf { next, bits: others.iter().map(|&i| bits[i]).collect_vec() });
                    Edge::Leaf(leaves.len() as u32 - 1)
                }
            });
        }
        let roots = kept.iter().map(|entry| edges[table.states[entry % states].index()]);
        let diagram = Diagram { roots: roots.collect_vec(), branches };
        Moore { diagram, leaves, flagged: number(states), bits: others }
    }

    /// Whether the flag is raised in any state.
    pub fn can_flag(&self) -> bool {
        (self.flagged as usize) < self.states()
    }

    pub fn states(&self) -> usize {
        self.diagram.roots.len()
    }
}

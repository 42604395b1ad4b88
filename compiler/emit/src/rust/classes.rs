//! Groups the letters that no state tells apart.
//!
//! A statement over many signals usually cares for a few propositions over them. One diagram then
//! finds a letter's class, and the table needs only a column per class.

use timing_spec_model::collections::{Consume, HashMap};

use super::moore::{Branch, Diagram, Edge};

/// The classes of a machine's letters.
pub struct Classes {
    /// Has one root, and a leaf per class.
    pub classifier: Diagram,
    /// For each class, the leaf of each state.
    pub columns: Vec<Vec<u32>>,
}

/// Gives up once the classifier's nodes, times the states, pass `budget`.
pub fn classes(diagram: &Diagram, budget: usize) -> Option<Classes> {
    let mut search = Search {
        diagram,
        edges: HashMap::default(),
        pending: Vec::new(),
        found: Classes { classifier: Diagram::default(), columns: Vec::new() },
    };
    let root = search.edge(diagram.roots.clone());
    search.found.classifier.roots.push(root);
    while let Some((index, nodes)) = search.pending.pop() {
        if search.edges.len() * nodes.len() > budget {
            return None;
        }
        let test = search.found.classifier.branches[index].test;
        let [low, high] = [false, true].map(|value| {
            let cofactor = |&node: &Edge| match search.branch(node) {
                Some(branch) if branch.test == test => {
                    [branch.low, branch.high][usize::from(value)]
                }
                _ => node,
            };
            search.edge(nodes.iter().map(cofactor).collect_vec())
        });
        search.found.classifier.branches[index] = Branch { test, low, high };
    }
    Some(search.found)
}

/// Descends the diagrams of all states together. A node of the classifier is a node per state.
struct Search<'a> {
    diagram: &'a Diagram,
    edges: HashMap<Vec<Edge>, Edge>,
    /// Branches of the classifier that have no children yet.
    pending: Vec<(usize, Vec<Edge>)>,
    found: Classes,
}

impl Search<'_> {
    fn branch(&self, node: Edge) -> Option<Branch> {
        let Edge::Branch(index) = node else { return None };
        Some(self.diagram.branches[index as usize])
    }

    fn edge(&mut self, nodes: Vec<Edge>) -> Edge {
        if let Some(&edge) = self.edges.get(&nodes) {
            return edge;
        }
        let first_test = nodes.iter().filter_map(|&node| Some(self.branch(node)?.test)).least();
        let Classes { classifier, columns } = &mut self.found;
        let edge = if let Some(test) = first_test {
            let index = classifier.branches.len();
            classifier.branches.push(Branch { test, low: Edge::Leaf(0), high: Edge::Leaf(0) });
            self.pending.push((index, nodes.clone()));
            Edge::Branch(index as u32)
        } else {
            columns.push(nodes.iter().map(|&node| self.diagram.leaf(node, 0)).collect_vec());
            Edge::Leaf(columns.len() as u32 - 1)
        };
        self.edges.insert(nodes, edge);
        edge
    }
}

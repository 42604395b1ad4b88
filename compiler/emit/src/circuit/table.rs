//! Decision diagrams as tables with a row per state, in text that is linear in their nodes.

use std::ops::Range;

use timing_spec_model::collections::{Consume, HashMap};
use timing_spec_model::machine::{Node, Table};

use super::{Builder, Expr, Relation, Type, Variable};
use crate::names::Name;

/// A node that is used more than once is written out each time if it has at most so many tests.
const LARGEST_REPEATED: u32 = 3;
/// An expression with more tests gets a name, which also bounds how deep parsers must go.
const LARGEST_UNNAMED: u32 = 12;
/// A table with more rows is split by ranges of states, for the same two reasons.
const MOST_ROWS: usize = 32;

/// A table whose state and tests have their expressions.
pub(super) struct Tables<'a> {
    pub table: &'a Table,
    pub tests: &'a [Expr],
    pub state: &'a Variable,
}

/// A node of the diagrams that are left when only one field of the leaves counts.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Reduced {
    Leaf(Expr),
    Branch { test: u32, low: usize, high: usize },
}

/// One field of the leaves, as a function of the state.
struct Column<'a> {
    result: Variable,
    state: &'a Variable,
    /// For each state, an index into `values`.
    roots: Vec<usize>,
    values: Vec<Expr>,
}

impl Tables<'_> {
    /// Defines the net `name` as one field of this cycle's leaf, and gives its value.
    pub fn column(
        &self,
        builder: &mut Builder<'_>,
        name: Name,
        ty: Type,
        field: &dyn Fn(u32, &[bool]) -> Expr,
    ) -> Expr {
        let (nodes, roots) = self.reduce(field);
        let result = Variable { name, ty };
        let values = self.expressions(builder, &result, nodes, &roots);
        let column = Column { result, state: self.state, roots, values };
        let table = column.table(builder, 0..column.roots.len());
        builder.define(column.result.name, ty, table)
    }

    /// The nodes, each after its children, and the root of each state.
    fn reduce(&self, field: &dyn Fn(u32, &[bool]) -> Expr) -> (Vec<Reduced>, Vec<usize>) {
        let (mut nodes, mut known) = (Vec::new(), HashMap::default());
        let mut images: Vec<usize> = Vec::with_capacity(self.table.nodes.len());
        for node in &self.table.nodes {
            let reduced = match *node {
                Node::Leaf { next, ref bits } => Reduced::Leaf(field(next, bits)),
                Node::Branch { test, low, high } => {
                    let (low, high) = (images[low.index()], images[high.index()]);
                    if low == high {
                        images.push(low);
                        continue;
                    }
                    Reduced::Branch { test, low, high }
                }
            };
            images.push(*known.or_insert_with(reduced, |reduced| {
                nodes.push(reduced.clone());
                nodes.len() - 1
            }));
        }
        (nodes, self.table.states.iter().map(|&root| images[root.index()]).collect_vec())
    }

    /// An expression of bounded size for each node.
    fn expressions(
        &self,
        builder: &mut Builder<'_>,
        result: &Variable,
        nodes: Vec<Reduced>,
        roots: &[usize],
    ) -> Vec<Expr> {
        let mut uses = vec![0_u32; nodes.len()];
        // States with one root share a row.
        for &root in roots {
            uses[root] = 1;
        }
        for node in &nodes {
            if let Reduced::Branch { low, high, .. } = *node {
                uses[low] += 1;
                uses[high] += 1;
            }
        }
        let (mut values, mut sizes, mut named) = (Vec::<Expr>::new(), Vec::new(), 0);
        for (node, uses) in nodes.into_iter().zip(uses) {
            let (mut value, mut size) = match node {
                Reduced::Leaf(value) => (value, 0),
                Reduced::Branch { test, low, high } => {
                    let test = self.tests[test as usize].clone();
                    let value = Expr::choose(test, values[high].clone(), values[low].clone());
                    (value, 1 + sizes[low] + sizes[high])
                }
            };
            if size > if uses > 1 { LARGEST_REPEATED } else { LARGEST_UNNAMED } {
                value = builder.net(&format!("{}_{named}", result.name), result.ty, value);
                (size, named) = (0, named + 1);
            }
            values.push(value);
            sizes.push(size);
        }
        values
    }
}

/// Defines the net `name` as one bit of the number of a state, and gives its value.
pub(super) fn state_bit(builder: &mut Builder<'_>, name: Name, state: &Variable, bit: u32) -> Expr {
    let Type::State(last) = state.ty else { return Expr::Bool(false) };
    let roots: Vec<usize> = (0..=last as usize).map(|number| number >> bit & 1).collect_vec();
    let values = vec![Expr::Bool(false), Expr::Bool(true)];
    let column = Column { result: Variable { name, ty: Type::Bool }, state, roots, values };
    let table = column.table(builder, 0..column.roots.len());
    builder.define(column.result.name, Type::Bool, table)
}

impl Column<'_> {
    /// The value, given that the state is one of `states`.
    fn table(&self, builder: &mut Builder<'_>, states: Range<usize>) -> Expr {
        let mut rows = self.rows(states.clone()).unwrap_or_else(|| self.split(builder, states));
        let default = rows.pop().map_or(Expr::Bool(false), |(_, value)| value);
        Expr::table(rows, default)
    }

    /// A row per distinct value, with the longest condition last. None if that is too long.
    fn rows(&self, states: Range<usize>) -> Option<Vec<(Expr, Expr)>> {
        let mut groups: Vec<(usize, Vec<Expr>)> = Vec::new();
        let mut start = states.start;
        for (count, run) in self.roots[states.clone()].chunk_by(|a, b| a == b).enumerate() {
            if count == MOST_ROWS {
                return None;
            }
            let condition = self.within(start..start + run.len(), &states);
            start += run.len();
            match groups.iter_mut().find(|(root, _)| *root == run[0]) {
                Some((_, conditions)) => conditions.push(condition),
                None => groups.push((run[0], vec![condition])),
            }
        }
        let longest = (0..groups.len()).max_by_key(|&index| groups[index].1.len())?;
        groups[longest..].rotate_left(1);
        let row = |(root, runs): (usize, _)| (Expr::any(runs), self.values[root].clone());
        Some(groups.into_iter().map(row).collect_vec())
    }

    /// A row per range of states, which refers to a table of its own.
    fn split(&self, builder: &mut Builder<'_>, states: Range<usize>) -> Vec<(Expr, Expr)> {
        let mut step = MOST_ROWS;
        while step * MOST_ROWS < states.len() {
            step *= MOST_ROWS;
        }
        let row = |start: usize| {
            let end = states.end.min(start + step);
            let mut value = self.table(builder, start..end);
            if !matches!(value, Expr::Bool(_) | Expr::Number(..) | Expr::Name(_)) {
                let name = format!("{}_{start}_to_{}", self.result.name, end - 1);
                value = builder.net(&name, self.result.ty, value);
            }
            (self.state.is(Relation::Below, end as u32), value)
        };
        states.clone().step_by(step).map(row).collect_vec()
    }

    /// Whether the state is in `run`, given that it is in `states`.
    fn within(&self, run: Range<usize>, states: &Range<usize>) -> Expr {
        let is = |relation, state: usize| self.state.is(relation, state as u32);
        if run.len() <= 2 {
            return Expr::any(run.map(|state| is(Relation::Equal, state)));
        }
        let from = (run.start > states.start).then(|| is(Relation::AtLeast, run.start));
        let until = (run.end < states.end).then(|| is(Relation::Below, run.end));
        Expr::all(from.into_iter().chain(until))
    }
}

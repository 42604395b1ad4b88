//! Boolean functions.

use timing_spec_model::collections::Sort;

use super::automaton::{ACCEPT, Leaf, REJECT, State};
use super::forest::{Forest, Level, Node, NodeId};
use super::table::PairMap;
use crate::budget::{Budget, Budgeted};

/// A function in some [`Bdds`]. Equal functions have equal ids.
pub(crate) type Bdd = NodeId;

/// A store of Boolean functions. The label of a leaf is its value.
pub(crate) struct Bdds {
    forest: Forest,
    and: PairMap,
    or: PairMap,
    xor: PairMap,
}

impl Default for Bdds {
    fn default() -> Self {
        let mut forest = Forest::default();
        for value in [REJECT, ACCEPT] {
            forest.leaf(State::START, value);
        }
        Bdds { forest, and: PairMap::default(), or: PairMap::default(), xor: PairMap::default() }
    }
}

impl Bdds {
    pub const FALSE: Bdd = NodeId(0);
    pub const TRUE: Bdd = NodeId(1);

    #[inline(always)]
    pub fn constant(value: bool) -> Bdd {
        if value { Bdds::TRUE } else { Bdds::FALSE }
    }

    pub fn nodes(&self) -> &[Node] {
        self.forest.nodes()
    }

    #[inline(always)]
    pub fn node(&self, f: Bdd) -> Node {
        self.forest.node(f)
    }

    /// `level` must be above both children.
    #[inline(always)]
    pub fn branch(&mut self, level: Level, low: Bdd, high: Bdd) -> Bdd {
        self.forest.branch(level, low, high)
    }

    /// The variable at `level` has this value.
    pub fn literal(&mut self, level: Level, value: bool) -> Bdd {
        self.branch(level, Bdds::constant(!value), Bdds::constant(value))
    }

    pub fn not(&mut self, f: Bdd, budget: &mut Budget) -> Budgeted<Bdd> {
        self.xor(f, Bdds::TRUE, budget)
    }

    pub fn and(&mut self, f: Bdd, g: Bdd, budget: &mut Budget) -> Budgeted<Bdd> {
        lattice(&mut self.forest, &mut self.and, Bdds::FALSE, (f, g), budget)
    }

    pub fn or(&mut self, f: Bdd, g: Bdd, budget: &mut Budget) -> Budgeted<Bdd> {
        lattice(&mut self.forest, &mut self.or, Bdds::TRUE, (f, g), budget)
    }

    pub fn xor(&mut self, f: Bdd, g: Bdd, budget: &mut Budget) -> Budgeted<Bdd> {
        self.forest.apply((f, g), &mut self.xor, budget, &mut |_, f, g, _| {
            let (constant, other) = if f < g { (f, g) } else { (g, f) };
            Ok(if constant == Bdds::FALSE {
                Some(other)
            } else {
                (other == Bdds::TRUE).then_some(Bdds::FALSE)
            })
        })
    }

    /// `f && !g`
    pub fn without(&mut self, f: Bdd, g: Bdd, budget: &mut Budget) -> Budgeted<Bdd> {
        let not_g = self.not(g, budget)?;
        self.and(f, not_g, budget)
    }

    /// Whether all parts hold, or else any. Going from the bottom level up keeps a long list linear.
    pub fn join(&mut self, mut parts: Vec<Bdd>, all: bool, budget: &mut Budget) -> Budgeted<Bdd> {
        parts.arrange_by_key(|&part| std::cmp::Reverse(self.node(part).level));
        let join = if all { Bdds::and } else { Bdds::or };
        parts
            .into_iter()
            .try_fold(Bdds::constant(all), |joined, part| join(self, part, joined, budget))
    }

    /// Whether some values of the `bound` levels make `f` true.
    /// `done` must only ever have served the same levels.
    pub fn exists(
        &mut self,
        f: Bdd,
        bound: &impl Fn(Level) -> bool,
        done: &mut PairMap,
        budget: &mut Budget,
    ) -> Budgeted<Bdd> {
        let node = self.node(f);
        if let Some(known) = if node.is_leaf() { Some(f) } else { done.get(f.0, 0).map(NodeId) } {
            return Ok(known);
        }
        budget.grow(done.len())?;
        let low = self.exists(node.low, bound, done, budget)?;
        let high = self.exists(node.high, bound, done, budget)?;
        let result = if bound(node.level) {
            self.or(low, high, budget)?
        } else {
            self.branch(node.level, low, high)
        };
        done.insert(f.0, 0, result.0);
        Ok(result)
    }

    /// The letters on which a diagram reaches a leaf that is `wanted`.
    /// `done` is as for [`Forest::copy`].
    pub fn guard(
        &mut self,
        diagram: (&[Node], NodeId),
        done: (&mut PairMap, u32),
        budget: &mut Budget,
        wanted: impl Fn(Leaf) -> bool,
    ) -> Budgeted<Bdd> {
        self.forest.copy(diagram, done, budget, &mut |leaf| Leaf {
            next: State::START,
            label: wanted(leaf).into(),
        })
    }
}

/// Conjunction or disjunction, whichever `absorbing` decides alone.
#[inline(always)]
fn lattice(
    forest: &mut Forest,
    done: &mut PairMap,
    absorbing: Bdd,
    (f, g): (Bdd, Bdd),
    budget: &mut Budget,
) -> Budgeted<Bdd> {
    let (f, g) = if f < g { (f, g) } else { (g, f) };
    if f == g || f.0 <= Bdds::TRUE.0 {
        return Ok(if f == absorbing { f } else { g });
    }
    forest.apply((f, g), done, budget, &mut |_, f, g, _| {
        let (constant, other) = if f < g { (f, g) } else { (g, f) };
        Ok(Some(if constant == absorbing { constant } else { other }))
    })
}

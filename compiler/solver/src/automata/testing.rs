//! Small automata for unit tests, and what they do on every short trace.
//!
//! They read two variables. A letter is a number below 4, whose bit n is the variable at level n.

use super::{Automaton, Forest, Label, Level, State};

/// `rule` takes a state's number and a letter to the next one's and a label.
pub fn automaton(states: u32, mut rule: impl FnMut(u32, u32) -> (u32, Label)) -> Automaton {
    let mut forest = Forest::default();
    let root = |state| {
        let leaves = [0, 1, 2, 3].map(|letter| {
            let (next, label) = rule(state, letter);
            forest.leaf(State(next), label)
        });
        let [low, high] =
            [0, 1].map(|first| forest.branch(Level(1), leaves[first], leaves[first + 2]));
        forest.branch(Level(0), low, high)
    };
    let roots = (0..states).map(root).collect();
    forest.finish(roots)
}

/// An automaton of up to five states, with labels 0 and 1. Some have a sink.
pub fn random(seed: u64) -> Automaton {
    let (states, mut bits) = (1 + seed as u32 % 5, seed);
    let mut below = |bound: u32| {
        bits = bits.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (bits >> 33) as u32 % bound
    };
    let (sink, label) = (below(2 * states), below(2));
    automaton(
        states,
        |state, _| if state == sink { (sink, label) } else { (below(states), below(2)) },
    )
}

/// Every trace of so many cycles.
pub fn traces(cycles: u32) -> impl Iterator<Item = Vec<u32>> {
    (0..4u32.pow(cycles)).map(move |all| (0..cycles).map(|cycle| all >> (2 * cycle) & 3).collect())
}

/// The label of each cycle.
pub fn labels(automaton: &Automaton, mut state: State, trace: &[u32]) -> Vec<Label> {
    let step = |&letter: &u32| {
        let leaf = automaton.step(state, |level: Level| letter >> level.0 & 1 == 1);
        state = leaf.next;
        leaf.label
    };
    trace.iter().map(step).collect()
}

//! Small machines as Boolean expressions, which need no table and no branch.

use super::code::joined;
use super::moore::{Branch, Edge, Leaf, Moore};
use crate::machine::Logic;

/// The most paths through the diagrams of a machine that is written as expressions.
const MOST_PATHS: usize = 32;
/// The most variables in all those expressions together.
const MOST_VARIABLES: usize = 20;

const TRUE: Logic = Logic::All(Vec::new());
const FALSE: Logic = Logic::Any(Vec::new());

/// Whether the next state is 1, and then every bit of the leaf, for a small machine of at most two
/// states. The test at index `state_test` stands for being in state 1.
pub fn formulas(moore: &Moore, state_test: u32) -> Option<Vec<Logic>> {
    if moore.states() > 2 {
        return None;
    }
    let formula = |bit: &dyn Fn(&Leaf) -> bool| {
        let mut paths = MOST_PATHS;
        let roots = moore.diagram.roots.iter().map(|&root| expand(moore, root, bit, &mut paths));
        let roots: Vec<Logic> = roots.collect::<Option<_>>()?;
        Some(fewer_negations(choice(state_test, roots.last()?.clone(), roots[0].clone())))
    };
    let bits = (0..moore.drives.len()).map(|index| formula(&|leaf| leaf.bits[index]));
    let all: Vec<Logic> =
        [formula(&|leaf| leaf.next == 1)].into_iter().chain(bits).collect::<Option<_>>()?;
    (all.iter().map(|logic| tests(logic).len()).sum::<usize>() <= MOST_VARIABLES).then_some(all)
}

fn expand(
    moore: &Moore,
    edge: Edge,
    bit: &dyn Fn(&Leaf) -> bool,
    paths: &mut usize,
) -> Option<Logic> {
    match edge {
        Edge::Leaf(leaf) => Some(if bit(&moore.leaves[leaf as usize]) { TRUE } else { FALSE }),
        Edge::Branch(index) => {
            *paths = paths.checked_sub(1)?;
            let Branch { test, low, high } = moore.diagram.branches[index as usize];
            Some(choice(test, expand(moore, high, bit, paths)?, expand(moore, low, bit, paths)?))
        }
    }
}

/// `if test { high } else { low }`.
fn choice(test: u32, high: Logic, low: Logic) -> Logic {
    let (yes, no) = (Logic::Test(test), Logic::Not(Box::new(Logic::Test(test))));
    match (high, low) {
        (high, low) if high == low => high,
        (high, low) if high == TRUE => any(yes, low),
        (high, low) if high == FALSE => all(no, low),
        (high, low) if low == TRUE => any(no, high),
        (high, low) if low == FALSE => all(yes, high),
        (high, low) => any(all(yes, high), all(no, low)),
    }
}

fn all(first: Logic, rest: Logic) -> Logic {
    match rest {
        Logic::All(rest) if rest.is_empty() => first,
        Logic::All(rest) => Logic::All([vec![first], rest].concat()),
        rest => Logic::All(vec![first, rest]),
    }
}

fn any(first: Logic, rest: Logic) -> Logic {
    match rest {
        Logic::Any(rest) if rest.is_empty() => first,
        Logic::Any(rest) => Logic::Any([vec![first], rest].concat()),
        rest => Logic::Any(vec![first, rest]),
    }
}

/// `!a | !b | c` as `!(a & b & !c)`, which reads better and compiles to fewer instructions.
fn fewer_negations(logic: Logic) -> Logic {
    let is_negation = |part: &&Logic| matches!(part, Logic::Not(_));
    let negated = |part| match part {
        Logic::Not(inner) => *inner,
        part => Logic::Not(Box::new(part)),
    };
    match logic {
        Logic::Any(parts) if 2 * parts.iter().filter(is_negation).count() > parts.len() => {
            negated(Logic::All(parts.into_iter().map(negated).collect()))
        }
        logic => logic,
    }
}

/// Every occurrence of a test.
pub fn tests(logic: &Logic) -> Vec<u32> {
    match logic {
        Logic::Test(index) => vec![*index],
        Logic::Not(inner) => tests(inner),
        Logic::All(parts) | Logic::Any(parts) => parts.iter().flat_map(tests).collect(),
    }
}

/// `logic` in Rust, given an operand for each test.
pub fn expression(logic: &Logic, test: &dyn Fn(u32) -> String) -> String {
    let operand = |part: &Logic| match part {
        Logic::All(parts) | Logic::Any(parts) if !parts.is_empty() => {
            format!("({})", expression(part, test))
        }
        _ => expression(part, test),
    };
    let operands = |parts: &[Logic]| parts.iter().map(operand).collect::<Vec<_>>();
    match logic {
        Logic::Test(index) => test(*index),
        Logic::Not(inner) => format!("!{}", operand(inner)),
        Logic::All(parts) => joined(&operands(parts), '&', "true"),
        Logic::Any(parts) => joined(&operands(parts), '|', "false"),
    }
}

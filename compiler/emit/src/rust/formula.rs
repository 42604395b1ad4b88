//! Small machines as Boolean expressions, which need no table and no branch.

use timing_spec_model::collections::Consume;
use timing_spec_model::machine::{Logic, Test};

use super::code::{grouped, joined};
use super::moore::{Branch, Edge, Leaf, Moore};

/// The most paths through the diagrams of a machine that is written as expressions.
const MOST_PATHS: usize = 32;
/// The most variables in all those expressions together.
const MOST_VARIABLES: usize = 20;

/// Whether the next state is 1, and then every bit of the leaf, for a small machine of at most two
/// states. `state_test` stands for being in state 1.
pub fn formulas(moore: &Moore, tests: &[Test], state_test: Test) -> Option<Vec<Logic>> {
    if moore.states() > 2 {
        return None;
    }
    let formula = |bit: &dyn Fn(&Leaf) -> bool| {
        let mut paths = MOST_PATHS;
        let roots =
            moore.diagram.roots.iter().map(|&root| expand(moore, tests, root, bit, &mut paths));
        let roots: Vec<Logic> = roots.collect_some()?;
        Some(fewer_negations(choice(state_test, roots.last()?.clone(), roots[0].clone())))
    };
    let bits = (0..moore.bits.len()).map(|index| formula(&|leaf| leaf.bits[index]));
    let all: Vec<Logic> =
        [formula(&|leaf| leaf.next == 1)].into_iter().chain(bits).collect_some()?;
    (all.iter().map(|logic| logic.tests().len()).total() <= MOST_VARIABLES).then_some(all)
}

fn expand(
    moore: &Moore,
    tests: &[Test],
    edge: Edge,
    bit: &dyn Fn(&Leaf) -> bool,
    paths: &mut usize,
) -> Option<Logic> {
    match edge {
        Edge::Leaf(leaf) => {
            Some(if bit(&moore.leaves[leaf as usize]) { Logic::TRUE } else { Logic::FALSE })
        }
        Edge::Branch(index) => {
            *paths = paths.checked_sub(1)?;
            let Branch { test, low, high } = moore.diagram.branches[index as usize];
            Some(choice(
                tests[test as usize],
                expand(moore, tests, high, bit, paths)?,
                expand(moore, tests, low, bit, paths)?,
            ))
        }
    }
}

/// `if test { high } else { low }`.
fn choice(test: Test, high: Logic, low: Logic) -> Logic {
    let (yes, no) = (Logic::Test(test), Logic::Not(Box::new(Logic::Test(test))));
    match (high, low) {
        (high, low) if high == low => high,
        (high, low) if high == Logic::TRUE => any(yes, low),
        (high, low) if high == Logic::FALSE => all(no, low),
        (high, low) if low == Logic::TRUE => any(no, high),
        (high, low) if low == Logic::FALSE => all(yes, high),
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
    match logic {
        Logic::Any(parts) if 2 * parts.iter().filter(is_negation).tally() > parts.len() => {
            !Logic::All(parts.into_iter().map(|part| !part).collect_vec())
        }
        logic => logic,
    }
}

/// Rust for a Boolean value.
#[derive(Clone)]
pub enum Term {
    /// Needs no parentheses.
    Plain(String),
    /// `left >= right`
    AtLeast(String, i64),
}

/// `logic` in Rust, given a term for each test. It has no branch, since signals are hard to predict.
pub fn expression(logic: &Logic, term: &mut dyn FnMut(Test) -> Term) -> String {
    written(logic, true, term).0
}

/// The text of `logic == sign`, and whether it needs parentheses as an operand.
fn written(logic: &Logic, sign: bool, term: &mut dyn FnMut(Test) -> Term) -> (String, bool) {
    let (parts, operator, neutral) = match logic {
        Logic::Test(test) => {
            return match (term(*test), sign) {
                (Term::Plain(text), true) => (text, false),
                (Term::Plain(text), false) => (format!("!{text}"), false),
                (Term::AtLeast(left, right), true) => {
                    (format!("{left} >= {}", grouped(right)), true)
                }
                (Term::AtLeast(left, right), false) => {
                    (format!("{left} < {}", grouped(right)), true)
                }
            };
        }
        Logic::Not(inner) => return written(inner, !sign, term),
        Logic::All(parts) => (parts, '&', true),
        Logic::Any(parts) => (parts, '|', false),
    };
    match &parts[..] {
        [] => ((neutral == sign).to_string(), false),
        [part] => written(part, sign, term),
        _ => {
            let operands = parts.iter().map(|part| match written(part, true, term) {
                (text, true) => format!("({text})"),
                (text, false) => text,
            });
            let text = joined(&operands.collect_vec(), operator, "");
            if sign { (text, true) } else { (format!("!({text})"), false) }
        }
    }
}

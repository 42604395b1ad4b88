//! Short traces that show what a statement means.

use super::{Analyst, LOCAL_STEPS, draw};
use crate::automata::{ACCEPT, Automaton, Label, Leaf, Letter, Move, REJECT};
use crate::budget::{Budget, Budgeted};
use crate::counters::Flag;
use crate::encoding::Encoder;
use crate::lower::{Claim, Terms};
use crate::synthesis::table::Board;
use crate::trace::Trace;

/// Shortest traces for one statement. Either is missing if there is no such trace.
#[derive(Clone, Debug)]
pub struct Examples {
    /// It puts the statement to the test, which holds. For an `observe` or a `prefer`: the formula
    /// holds at its last cycle.
    pub exercising: Option<Trace>,
    /// The statement breaks at its last cycle, or else the formula does not hold there.
    pub breaking: Option<Trace>,
}

impl Analyst<'_, '_> {
    /// There are none if the budget does not suffice.
    pub fn examples(&mut self, statement: usize) -> Option<Examples> {
        let (spec, claim) = (self.spec, &self.spec.claims[statement]);
        let skipped = || format!("the search for examples of `{}`", spec.name(statement));
        self.attempt(10 * LOCAL_STEPS, skipped, |encoder, budget| {
            let (exercising, breaking) = if spec.kind(statement).can_break() {
                let broken = encoder.table(claim.formula, Flag::Broken, budget)?;
                (
                    exercising(claim, &broken, encoder, budget)?,
                    broken.shortest(|leaf| leaf.label == ACCEPT),
                )
            } else {
                let value = encoder.table(claim.formula, Flag::Holds, budget)?;
                [ACCEPT, REJECT].map(|label| value.shortest(|leaf| leaf.label == label)).into()
            };
            let draw = |letters: Vec<Letter>| draw(Board::new(encoder), &claim.signals, &letters);
            Ok(Examples { exercising: exercising.map(draw), breaking: breaking.map(draw) })
        })
    }
}

/// A trace on which the trigger matches and, if that can be, nothing is left pending. Without a
/// trigger: one that comes within a cycle of breaking the statement.
fn exercising(
    claim: &Claim,
    broken: &Automaton,
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Budgeted<Option<Vec<Letter>>> {
    const PENDING: Label = 1;
    const SETTLED: Label = 2;
    let Some(trigger) = claim.occasion else {
        let mut can_break = Vec::with_capacity(broken.nodes.len());
        for node in &broken.nodes {
            can_break.push(node.leaf().map_or_else(
                || can_break[node.low as usize] || can_break[node.high as usize],
                |leaf| leaf.label == ACCEPT,
            ));
        }
        let close = |leaf: Leaf| leaf.label == REJECT && can_break[broken.root(leaf.next) as usize];
        return Ok(broken.shortest(close).or_else(|| broken.shortest(|leaf| leaf.label == REJECT)));
    };
    let triggered = encoder.builder.terms.chop([trigger, Terms::TRUE]);
    let triggered = encoder.table(triggered, Flag::Holds, budget)?;
    let both = broken.product(&triggered, budget, |own, triggered| {
        Some(match (own?, triggered?.label) {
            (Leaf { label: ACCEPT, .. }, _) => Move::Stay(REJECT),
            (_, REJECT) => Move::Go(REJECT),
            (Leaf { next: 0, .. }, _) => Move::Go(SETTLED),
            _ => Move::Go(PENDING),
        })
    })?;
    Ok([SETTLED, PENDING].into_iter().find_map(|label| both.shortest(|leaf| leaf.label == label)))
}

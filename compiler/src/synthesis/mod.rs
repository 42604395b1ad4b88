//! The safety game between controller and environment, and the controller that wins it.
//!
//! In each cycle the environment sets the inputs, the controller sets the outputs, and the hidden
//! signals take whatever values are worst for the controller.

mod game;
mod groups;
mod lean;
mod strategy;

pub(crate) use game::{Board, Game, VIOLATED};
pub(crate) use groups::{Group, components};
pub(crate) use strategy::Strategy;

use self::groups::Plan;
use crate::automata::Builder;
use crate::budget::{Budget, Budgeted};
use crate::counters;
use crate::interface::{Kind, Role};
use crate::lower::Spec;

/// The unique controller, in independent parts.
pub(crate) struct Solution {
    /// Assumptions that some part leaves to a monitor of their own.
    pub watched: Vec<usize>,
    pub parts: Vec<Strategy>,
}

/// Parts that read no more inputs than this may be better off as one machine.
const JOIN_INPUTS: usize = 10;
/// One table of so many entries is never worth splitting.
const SMALL_TABLE: usize = 256;

/// What may always be spent on a second game that could give a smaller controller.
const SMALL_GAME_STEPS: u64 = 50_000;

/// The controller, or else a group of statements that no controller meets.
pub(crate) fn synthesize(
    spec: &Spec,
    builder: &mut Builder,
    budget: &mut Budget,
) -> Budgeted<Result<Solution, Group>> {
    let before = budget.left();
    let statements = spec.statements(|kind| kind.is_commitment() || kind == Kind::Prefer);
    let Plan { groups, watched } = Plan::new(spec, &statements, builder, budget)?;
    let mut parts = Vec::new();
    for group in groups {
        let game = Game::new(spec, &group, builder, budget)?;
        if !game.is_won() {
            return Ok(Err(group));
        }
        if !group.outputs.is_empty() {
            parts.push(part(spec, &group, &game, &watched, builder, budget)?);
        }
    }
    let solution = Solution { watched, parts };
    if solution.parts.len() + solution.watched.len() == 1 {
        return Ok(Ok(solution));
    }
    let allowance = 2 * (before - budget.left()) + SMALL_GAME_STEPS;
    let joined =
        budget.within(allowance, |budget| join(spec, &statements, &solution, builder, budget));
    Ok(Ok(joined.ok().flatten().unwrap_or(solution)))
}

fn part(
    spec: &Spec,
    group: &Group,
    game: &Game,
    watched: &[usize],
    builder: &mut Builder,
    budget: &mut Budget,
) -> Budgeted<Strategy> {
    let flagged = group.assumptions.iter().any(|assumption| !watched.contains(assumption));
    let mut part = Strategy::new(spec, group, game, flagged, builder, budget)?;
    if let Some(watchers) = group.watchers {
        if !flagged && !group.assumptions.is_empty() {
            // Without its assumptions the game may be far larger, and is then not worth it.
            let steps = 8 * game.arena.nodes.len() as u64 + SMALL_GAME_STEPS;
            let lean = budget.within(steps, |budget| {
                lean::without_assumptions(spec, group, (&part, watchers), builder, budget)
            });
            part = lean.ok().flatten().unwrap_or(part);
        }
        part.automaton =
            lean::without_aftermath(&part.automaton, builder.order.level(watchers), budget)?;
    }
    Ok(part)
}

/// The same controller as one machine, if that has fewer states or a small table.
fn join(
    spec: &Spec,
    statements: &[usize],
    split: &Solution,
    builder: &mut Builder,
    budget: &mut Budget,
) -> Budgeted<Option<Solution>> {
    let whole = Group::whole(spec, statements);
    let signals = whole.signals(spec);
    let inputs =
        signals.iter().filter(|&&signal| spec.interface.signal(signal).role == Role::Input).count();
    if inputs > JOIN_INPUTS {
        return Ok(None);
    }
    let mut apart: usize = split.parts.iter().map(|part| part.automaton.states()).sum();
    for &assumption in &split.watched {
        apart += counters::broken(spec.claims[assumption].formula, builder, budget)?.states();
    }
    let game = Game::new(spec, &whole, builder, budget)?;
    let part = Strategy::new(spec, &whole, &game, !whole.assumptions.is_empty(), builder, budget)?;
    let states = part.automaton.states();
    let better = states < apart || states << inputs <= SMALL_TABLE;
    Ok(better.then(|| Solution { watched: Vec::new(), parts: vec![part] }))
}

/// A group of these commitments that no controller meets under all the assumptions, if there is one.
pub(crate) fn losing_group(
    spec: &Spec,
    commitments: &[usize],
    builder: &mut Builder,
    budget: &mut Budget,
) -> Budgeted<Option<Group>> {
    for group in Plan::new(spec, commitments, builder, budget)?.groups {
        if !group.statements.is_empty() && !Game::new(spec, &group, builder, budget)?.is_won() {
            return Ok(Some(group));
        }
    }
    Ok(None)
}

//! Controllers as minimal tables, from games whose states are listed one by one.
//!
//! `game` multiplies the automata of a group's statements into an arena, and finds the states from
//! which the controller wins. `strategy` picks one winning answer to each input, and keeps the
//! states that those answers reach. `lean` then drops what other machines already remember.

mod game;
mod lean;
mod strategy;

use timing_spec_model::collections::Consume;
use timing_spec_model::machine::{CellId, Drive, Machine, Test};
use timing_spec_model::qddc::Var;

pub(crate) use self::game::{Board, Game};
use self::strategy::Strategy;
use super::groups::Group;
use crate::assemble::{self, Circuit};
use crate::budget::Budget;
use crate::encoding::{Encoder, Refused};
use crate::games::{Arena, Set};

/// What may always be spent on a second game that could give a smaller controller.
pub(super) const SECOND_GAME_STEPS: u64 = 50_000;

/// The controller of a group, unless its game is lost. With `flagged`, it tells when the inputs
/// prove an assumption broken.
pub(super) fn controller(
    group: &Group,
    flagged: bool,
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Result<Option<Machine>, Refused> {
    let game = Game::new(group, encoder, budget)?;
    if !game.is_won() {
        return Ok(None);
    }
    let mut strategy = Strategy::new(group, &game, flagged, encoder, budget)?;
    if let Some(watchers) = group.watchers {
        if !flagged && !group.assumptions.is_empty() {
            // Without its assumptions the game may be far larger, and is then not worth it.
            let steps = 8 * game.arena.nodes.len() as u64 + SECOND_GAME_STEPS;
            let lean = budget.within(steps, |budget| {
                lean::without_assumptions(group, (&strategy, watchers), encoder, budget)
            });
            strategy = lean.ok().flatten().unwrap_or(strategy);
        }
        let level = encoder.builder.order.level(watchers);
        strategy.automaton = lean::without_aftermath(&strategy.automaton, level, budget)?;
    }

    let board = Board::new(encoder);
    let test = |level| board.signal(level).map_or(Test::Watchers, Test::Signal);
    let table = assemble::table("", &strategy.automaton, test, |label| {
        strategy.labels[label as usize].clone()
    });
    let outputs = group.outputs.iter().map(|&output| Drive::Output(output));
    let machine =
        Machine::of_table("", table, outputs.chain(flagged.then_some(Drive::AssumptionBroken)));
    with_phases(machine, group, encoder, budget).map(Some)
}

/// A minimal table may have forgotten the phase, so that is computed beside it.
fn with_phases(
    machine: Machine,
    group: &Group,
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Result<Machine, Refused> {
    if group.phases.is_empty() {
        return Ok(machine);
    }
    let (drives, roots) = group.phase_bits(encoder.spec);
    let (mut arena, bits) =
        Arena::solving(&roots, encoder, budget, |arena, bits, _| Ok((arena, bits)))?;
    let outputs = group.outputs.iter().zip(0..).filter_map(|(output, bit)| {
        let place = arena.signals(&|var| var == Var::from(*output)).pop()?;
        Some((place, Test::Bit { cell: CellId(0), bit }))
    });
    let outputs = outputs.collect_vec();
    let mut circuit = Circuit::new(machine, &mut arena, &encoder.builder.terms, Set::ALL);
    for (place, test) in outputs {
        circuit.bind(place, test);
    }
    for ((drive, name), moves) in drives.into_iter().zip(bits) {
        circuit.drive(drive, name, moves, budget)?;
    }
    Ok(circuit.finish(budget)?)
}

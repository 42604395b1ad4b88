//! The safety game between controller and environment, and the controller that wins it.
//!
//! In each cycle the environment sets the inputs, the controller sets the outputs, and the hidden
//! signals take whatever values are worst for the controller.
//!
//! After this stage there is either the one controller of the language, as machines, or a group of
//! statements that no controller meets.

mod game;
mod groups;
mod questions;
mod strategy;
pub(crate) mod table;

pub(crate) use self::game::Game;
pub(crate) use self::groups::Group;
use self::groups::Plan;
pub(crate) use self::questions::{forces_break, losing_group, satisfiable};
pub(crate) use self::strategy::Strategy;
use crate::assemble::Blamed;
use crate::budget::Budget;
use crate::encoding::{Choice, Encoder, Encoding, Refused};
use crate::interface::{Kind, Role};
use crate::machine::{Controller, Drive, Machine};
use crate::ties::Subject;

/// Parts that read no more inputs than this may be better off as one machine.
const JOIN_INPUTS: usize = 10;
/// One table of so many entries is never worth splitting.
const SMALL_TABLE: usize = 256;

/// The controller, or else a group of statements that no controller meets.
pub(crate) fn synthesize(
    monitors: &[Machine],
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Result<Result<Controller, Group>, Blamed> {
    let (spec, before) = (encoder.spec, budget.left());
    let statements = spec.statements(|kind| kind.is_commitment() || kind == Kind::Prefer);
    let blocks = (0..spec.phases.len()).map(Subject::Phases);
    let subjects: Vec<_> =
        statements.iter().copied().map(Subject::Statement).chain(blocks).collect();
    let Plan { groups, watched } = Plan::new(&subjects, encoder, budget).map_err(|refused| {
        Blamed { statements: spec.statements(|kind| kind == Kind::Assume), refused }
    })?;
    let mut parts = Vec::new();
    for group in groups {
        let flagged = group.assumptions.iter().any(|assumption| !watched.contains(assumption));
        let statements = [&group.assumptions[..], &group.statements].concat();
        match part(&group, flagged, encoder, budget)
            .map_err(|refused| Blamed { statements, refused })?
        {
            None => return Ok(Err(group)),
            Some(part) if part.drives.is_empty() => {}
            Some(part) => parts.push(part),
        }
    }
    let is_watched = |drive| matches!(drive, Drive::Statement(own) if watched.contains(&own));
    let watchers =
        monitors.iter().filter(|monitor| monitor.drives.iter().any(|own| is_watched(own.0)));
    let watchers = watchers.map(|monitor| monitor.only(is_watched).into_watcher()).collect();
    let apart = Controller { watchers, parts };

    let allowance = 2 * (before - budget.left()) + table::SMALL_GAME_STEPS;
    let whole = Group::whole(spec, &statements);
    let joined = budget.within(allowance, |budget| join(&whole, &apart, encoder, budget));
    Ok(Ok(joined.unwrap_or(apart)))
}

/// The controller of a group, unless its game is lost.
fn part(
    group: &Group,
    flagged: bool,
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Result<Option<Machine>, Refused> {
    let spec = encoder.spec;
    let ways = Choice {
        table: &|encoder, budget| table::controller(group, flagged, encoder, budget),
        registers: &|encoder, budget| {
            let (drives, roots) = group.phase_bits(spec);
            let (mut game, lost) = Game::solved(group, &roots, encoder, budget)?;
            if game.arena.has_start(lost.states) {
                return Ok(None);
            }
            let strategy = Strategy::new(spec, group, (&mut game, &lost), budget)?;
            Ok(Some(strategy.machine(&mut game, (&drives, flagged), encoder, budget)?))
        },
    };
    encoder.choose_controller(&group.formulas(spec), &ways, Option::as_ref, budget)
}

/// The same controller as one table, if it is several and that has fewer states or is small.
fn join(
    whole: &Group,
    apart: &Controller,
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Option<Controller> {
    let spec = encoder.spec;
    let signals = whole.signals(spec).into_iter();
    let inputs =
        signals.filter(|&signal| spec.interface.signal(signal).role == Role::Input).count();
    let is_table = |machine: &Machine| machine.registers.is_empty() && machine.cells.len() == 1;
    if apart.machines().count() == 1
        || inputs > JOIN_INPUTS
        || !apart.machines().all(is_table)
        || !spec.phases.is_empty()
        || matches!(encoder.encoding, Encoding::RegistersFrom(_))
    {
        return None;
    }
    let part = table::controller(whole, !whole.assumptions.is_empty(), encoder, budget).ok()??;
    let states = part.states();
    let better =
        states < apart.machines().map(Machine::states).sum() || states << inputs <= SMALL_TABLE;
    better.then(|| Controller { watchers: Vec::new(), parts: vec![part] })
}

//! The safety game between controller and environment, and the controller that wins it.
//!
//! In each cycle the environment sets the inputs, the controller sets the outputs, and the hidden
//! signals take whatever values are worst for the controller.
//!
//! After this stage there is either the one controller of the language, as machines, or a group of
//! statements that no controller meets, or a refusal that names the statements of a game.
//!
//! | Word | Meaning |
//! |---|---|
//! | Commitment | A `require` or an `ensure` |
//! | Excused | An assumption is known to be broken, so no `require` counts any more |
//! | Group | The statements of one game. Groups share no output, timer or hidden signal |
//! | Part | The controller of one group |
//! | Watcher | The monitor of an assumption that some group lacks. That group reads it as an input |
//! | Flagged | Of a part: it reports when one of its own assumptions breaks, as no watcher does |
//!
//! `groups` splits the spec, `game` sets up the game of a group, and `strategy` picks its outputs.
//! `table` does the last two by listing states. `questions` has the games that need no controller.

mod game;
mod groups;
mod questions;
mod strategy;
mod table;

use timing_spec_model::collections::Consume;
use timing_spec_model::interface::{Kind, Role};
use timing_spec_model::machine::{Controller, Drive, Machine};

pub(crate) use self::game::{Game, mentions_hidden, role};
pub(crate) use self::groups::Group;
use self::groups::Plan;
#[cfg(feature = "tools")]
pub(crate) use self::groups::group_of;
pub(crate) use self::questions::{forces_break, losing_group, satisfiable};
pub(crate) use self::strategy::Strategy;
use crate::assemble::Blamed;
use crate::budget::Budget;
use crate::encoding::{Choice, Encoder, Encoding, Refused};
use crate::ties::Subject;

/// Parts that read no more inputs than this may be better off as one machine.
const JOIN_INPUTS: usize = 10;
/// One table of so many entries is never worth splitting.
const SMALL_TABLE: usize = 256;

/// A group whose game is won, and that game with its strategy unless a table solved it.
pub(crate) struct Won {
    pub group: Group,
    pub solved: Option<(Game, Strategy)>,
}

/// The controller and its games, or else a group of statements that no controller meets.
pub(crate) fn synthesize(
    monitors: &[Machine],
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Result<Result<(Controller, Vec<Won>), Group>, Blamed> {
    let (spec, before) = (encoder.spec, budget.left());
    let statements = spec.statements(|kind| kind.is_commitment() || kind == Kind::Prefer);
    let blocks = (0..spec.phases.len()).map(Subject::Phases);
    let subjects = statements.iter().copied().map(Subject::Statement).chain(blocks).collect_vec();
    let Plan { groups, watched } = Plan::new(&subjects, encoder, budget).map_err(|refused| {
        Blamed { statements: spec.statements(|kind| kind == Kind::Assume), refused }
    })?;
    let (mut parts, mut won) = (Vec::new(), Vec::new());
    for group in groups {
        let flagged = group.assumptions.iter().any(|assumption| !watched.contains(assumption));
        let statements = [&group.assumptions[..], &group.statements].concat();
        let found = part(&group, flagged, encoder, budget);
        let Some(Part { machine, solved }) =
            found.map_err(|refused| Blamed { statements, refused })?
        else {
            return Ok(Err(group));
        };
        if !machine.drives.is_empty() {
            parts.push(machine);
        }
        won.push(Won { group, solved });
    }
    let is_watched = |drive| matches!(drive, Drive::Statement(own) if watched.contains(&own));
    let watchers =
        monitors.iter().filter(|monitor| monitor.drives.iter().any(|own| is_watched(own.0)));
    let watchers = watchers.map(|monitor| monitor.only(&is_watched).into_watcher()).collect_vec();
    let apart = Controller { watchers, parts };

    let allowance = 2 * (before - budget.left()) + table::SECOND_GAME_STEPS;
    let whole = Group::whole(spec, &statements);
    let joined = budget.within(allowance, |budget| join(&whole, &apart, encoder, budget));
    Ok(Ok((joined.unwrap_or(apart), won)))
}

/// The controller of one group.
struct Part {
    machine: Machine,
    /// As in [`Won`].
    solved: Option<(Game, Strategy)>,
}

/// The controller of a group, unless its game is lost.
fn part(
    group: &Group,
    flagged: bool,
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Result<Option<Part>, Refused> {
    let spec = encoder.spec;
    let ways = Choice {
        table: &|encoder, budget| {
            let machine = table::controller(group, flagged, encoder, budget)?;
            Ok(machine.map(|machine| Part { machine, solved: None }))
        },
        registers: &|encoder, budget| {
            let (drives, roots) = group.phase_bits(spec);
            let (mut game, lost) = Game::solved(group, &roots, encoder, budget)?;
            if game.arena.has_start(lost.states) {
                return Ok(None);
            }
            let strategy = Strategy::new(spec, group, (&mut game, &lost), budget)?;
            let machine = strategy.machine(&mut game, (&drives, flagged), encoder, budget)?;
            Ok(Some(Part { machine, solved: Some((game, strategy)) }))
        },
    };
    encoder.choose_controller(
        &group.formulas(spec),
        &ways,
        |part| Some(&part.as_ref()?.machine),
        budget,
    )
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
        signals.filter(|&signal| spec.interface.signal(signal).role == Role::Input).tally();
    let is_table = |machine: &Machine| machine.registers.is_empty() && machine.cells.len() == 1;
    if apart.machines().tally() == 1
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
        states < apart.machines().map(Machine::states).total() || states << inputs <= SMALL_TABLE;
    better.then(|| Controller { watchers: Vec::new(), parts: vec![part] })
}

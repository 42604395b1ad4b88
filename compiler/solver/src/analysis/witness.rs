//! Plays that lead somewhere, and how they are drawn.

use timing_spec_model::collections::Consume;
use timing_spec_model::interface::SignalId;
use timing_spec_model::qddc::{FormulaId, Terms, Var};
use timing_spec_model::spec::Spec;
use timing_spec_model::trace::Trace;

use super::values;
use crate::budget::{Budget, Budgeted, Exhausted};
use crate::encoding::{Encoder, Refused};
use crate::games::{Arena, Attractor, Defence, Place, Play, Root, Set, Slot, Step};

/// Whether some trace may come to the goal by moves that are `within`. A no is certain, and so is a
/// yes unless it counts on a line.
pub(super) fn may_reach(
    arena: &mut Arena,
    (goal, within): (Set, Set),
    budget: &mut Budget,
) -> Result<bool, Exhausted> {
    if !has_way(arena, (goal, within), budget)? {
        return Ok(false);
    }
    Ok(budget
        .within(budget.left() / 4, |budget| has_way_by_fed_lines(arena, (goal, within), budget))
        .unwrap_or(true))
}

/// Whether the goal is reached if the lines say what they please.
fn has_way(arena: &mut Arena, (goal, within): (Set, Set), budget: &mut Budget) -> Budgeted<bool> {
    let goal = arena.sets.and(goal, within, budget)?;
    let reached = arena.reach(goal, within, budget)?;
    Ok(arena.has_start(reached.states))
}

/// For a goal that [`has_way`]: whether it still has one if a line says no until it can be fed.
fn has_way_by_fed_lines(
    arena: &mut Arena,
    (goal, within): (Set, Set),
    budget: &mut Budget,
) -> Budgeted<bool> {
    let mut silent = arena.lines.iter().map(|line| (line.place, line.feed)).collect_vec();
    while !silent.is_empty() {
        let mut quiet = within;
        for &(place, _) in &silent {
            let says = arena.sets.bit(place);
            quiet = arena.sets.and(quiet, !says, budget)?;
        }
        let before = silent.len();
        for line @ (_, feed) in std::mem::take(&mut silent) {
            if !has_way(arena, (feed, quiet), budget)? {
                silent.push(line);
            }
        }
        if silent.len() == before {
            return has_way(arena, (goal, quiet), budget);
        }
    }
    Ok(true)
}

/// A real play of moves that are `within`, whose last is in the goal. That is picked and not made.
pub(super) fn witness(
    arena: &mut Arena,
    (goal, within): (Set, Set),
    watched: &[Set],
    budget: &mut Budget,
) -> Result<Option<Play>, Refused> {
    let goal = arena.sets.and(goal, within, budget)?;
    let reached = arena.reach(goal, within, budget)?;
    play_of(arena, &reached, watched, budget)
}

/// A play that wins a game of one player, if that can be won from the start.
pub(super) fn play_of(
    arena: &mut Arena,
    reached: &Attractor,
    watched: &[Set],
    budget: &mut Budget,
) -> Result<Option<Play>, Refused> {
    if !arena.has_start(reached.states) {
        return Ok(None);
    }
    let mut play = Play::new(arena, watched.to_vec());
    let won = play.win(arena, (reached, Set::ALL), Defence::default(), budget);
    won.map(|()| Some(play)).map_err(|Exhausted| stuck(arena))
}

/// Why a play did not come to its end. Where that may be a line, [`Arena::solving`] looks into it.
pub(super) fn stuck(arena: &Arena) -> Refused {
    if arena.lines.is_empty() {
        return Exhausted.into();
    }
    Refused::Opaque(arena.lines.iter().map(|line| line.name.clone()).collect_vec())
}

/// The moves on which a formula holds. It means nothing after the first of them.
pub(super) fn first_match(formula: FormulaId, encoder: &mut Encoder<'_>) -> Root {
    let terms = &mut encoder.builder.terms;
    terms.as_now(formula).map(Root::Prop).unwrap_or_else(|| {
        let matched = terms.chop([formula, Terms::TRUE]);
        Root::Fails(terms.not(matched))
    })
}

/// The signal at a place, unless that is the input which says that an assumption broke elsewhere.
pub(super) fn signal_at(spec: &Spec, arena: &Arena, place: Place) -> Option<SignalId> {
    let Slot::Signal(Var(var)) = arena.slot(place) else { return None };
    ((var as usize) < spec.interface.signals.len()).then_some(SignalId(var))
}

/// For each of these signals, its place, unless the arena does not read it.
pub(super) fn places(spec: &Spec, arena: &Arena, signals: &[SignalId]) -> Vec<Option<Place>> {
    let mut all = vec![None; spec.interface.signals.len()];
    for place in arena.signals(&|_| true) {
        if let Some(own) = signal_at(spec, arena, place) {
            all[own.index()] = Some(place);
        }
    }
    signals.iter().map(|signal| all[signal.index()]).collect_vec()
}

/// Makes the move that is picked, and gives these signals of the play.
pub(super) fn draw(
    spec: &Spec,
    (arena, play): (&Arena, &mut Play),
    signals: &[SignalId],
    budget: &mut Budget,
) -> Result<Trace, Exhausted> {
    play.advance(arena, 0, budget)?;
    let places = places(spec, arena, signals);
    let sample =
        |step: &Step| places.iter().map(|own| own.is_some_and(|p| step.bit(p))).collect_vec();
    let samples: Vec<Vec<bool>> = play.steps.iter().map(sample).collect_vec();
    let trace = values::trace(spec, signals, (&samples, &play.cuts));
    Ok(Trace { first_cycle: play.steps[0].cycle(), ..trace })
}

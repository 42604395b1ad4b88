//! Short traces that show what a statement means.

use timing_spec_model::collections::{Consume, PushAll};
use timing_spec_model::trace::Trace;

use super::witness::{draw, first_match, play_of, witness};
use super::{Analyst, LOCAL_STEPS};
use crate::budget::{Budget, Exhausted};
use crate::encoding::Refused;
use crate::games::{Arena, Play, Root, Set};

/// An example that needs no more cycles is a shortest one, if the budget allows.
const SHORTEST_UP_TO: u32 = 32;

/// Short traces for one statement. Either is missing if there is no such trace.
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
            let can_break = spec.kind(statement).can_break();
            let mut roots = vec![if can_break { Root::Fails } else { Root::Holds }(claim.formula)];
            roots.push_all(
                claim.occasion.filter(|_| can_break).map(|own| first_match(own, encoder)),
            );
            let roots = roots.into_iter().map(|root| (root, spec.name(statement))).collect_vec();
            Ok(Arena::solving(&roots, encoder, budget, |mut arena, sets, budget| {
                let arena = &mut arena;
                let shown = |arena: &Arena, play: Option<Play>, budget: &mut Budget| {
                    let drawn = |mut play| draw(spec, (arena, &mut play), &claim.signals, budget);
                    play.map(drawn).transpose()
                };
                let bad = if can_break { arena.breaks(sets[0], budget)? } else { !sets[0] };
                let breaking = shortest(arena, (bad, Set::ALL), budget)?;
                let breaking = shown(arena, breaking, budget)?;
                let good = match can_break {
                    true => exercising(arena, bad, sets.get(1).copied(), budget)?,
                    false => shortest(arena, (sets[0], Set::ALL), budget)?,
                };
                Ok(Examples { exercising: shown(arena, good, budget)?, breaking })
            })?)
        })
    }
}

/// A play in which the trigger matches and, if that can be, nothing is left pending. Without a
/// trigger: one that comes within a cycle of breaking the statement.
fn exercising(
    arena: &mut Arena,
    breaks: Set,
    trigger: Option<Set>,
    budget: &mut Budget,
) -> Result<Option<Play>, Refused> {
    let (needed, wanted) = if let Some(trigger) = trigger {
        let own = arena.latches_in(&arena.cone(&[breaks], budget)?);
        let automata = arena.units.iter().flat_map(|unit| unit.latches.clone());
        let latches = automata.filter(|latch| own.contains(latch));
        let busy = latches.map(|latch| arena.latches[latch].next).collect_vec();
        (arena.ever("triggered", trigger, budget)?, !arena.sets.any(busy, budget)?)
    } else {
        let mut free = arena.signals(&|_| true);
        free.push_all(arena.lines.iter().map(|line| line.place));
        let free = arena.sets.places(free);
        let at_risk = arena.sets.exists(free, breaks, budget)?;
        (Set::ALL, arena.moves_into(at_risk, budget)?)
    };
    let best = arena.sets.and(needed, wanted, budget)?;
    match shortest(arena, (best, !breaks), budget)? {
        None => shortest(arena, (needed, !breaks), budget),
        found => Ok(found),
    }
}

/// A [`witness`] that is as short as can be, up to [`SHORTEST_UP_TO`] cycles.
fn shortest(
    arena: &mut Arena,
    (goal, within): (Set, Set),
    budget: &mut Budget,
) -> Result<Option<Play>, Refused> {
    let goal = arena.sets.and(goal, within, budget)?;
    let share = budget.left() / 8;
    match budget
        .within(share, |budget| arena.reach_stepwise((goal, within), SHORTEST_UP_TO, budget))
    {
        Ok(reached) => play_of(arena, &reached, &[], budget),
        Err(Exhausted) => witness(arena, (goal, within), &[], budget),
    }
}

//! Keeps a part from remembering what the watchers already do.
//!
//! Once raised, their signal stays raised, and it is raised whenever a watched assumption is broken.
//! What a part would do on other traces does not matter.

use super::game::{EXCUSED, Game, assumed};
use super::groups::Group;
use super::strategy::Strategy;
use crate::automata::{ACCEPT, Automaton, Builder, Leaf, Level, Move, REJECT, State};
use crate::budget::{Budget, Budgeted};
use crate::lower::{Spec, Terms, Var};

/// The strategy that does not follow the group's assumptions itself, if it acts like `full`.
/// They must all be watched.
pub(super) fn without_assumptions(
    spec: &Spec,
    group: &Group,
    (full, watchers): (&Strategy, Var),
    builder: &mut Builder,
    budget: &mut Budget,
) -> Budgeted<Option<Strategy>> {
    let unaware = Group { assumptions: Vec::new(), ..group.clone() };
    let game = Game::new(spec, &unaware, builder, budget)?;
    if !game.is_won() {
        return Ok(None);
    }
    let lean = Strategy::new(spec, &unaware, &game, false, builder, budget)?;

    let formulas: Vec<_> = group.assumptions.iter().map(|&own| spec.claims[own].formula).collect();
    let raised = builder.terms.at(watchers);
    let raised = builder.terms.chop([Terms::TRUE, raised]);
    let raised = builder.closed(raised, budget)?;
    let possible =
        assumed(&formulas, builder, budget)?.product(&raised, budget, |own, raised| {
            let missed = own?.label == EXCUSED && raised?.label == REJECT;
            Some(if missed { Move::Stay(REJECT) } else { Move::Go(ACCEPT) })
        })?;
    let differs = full.automaton.product(&lean.automaton, budget, |a, b| {
        Some(Move::Go((full.labels[a?.label as usize] != lean.labels[b?.label as usize]).into()))
    })?;
    Ok((!differs.absorbing(&possible, REJECT, budget)?.gives(ACCEPT)).then_some(lean))
}

/// Drops the states that only the raised signal at `level` leads to, where an earlier state does
/// the same under that signal.
pub(super) fn without_aftermath(
    part: &Automaton,
    level: Level,
    budget: &mut Budget,
) -> Budgeted<Automaton> {
    let classes = part.given(level, true, budget)?.classes(budget)?;
    let mut early = vec![false; part.states()];
    let mut stand_in: Vec<Option<State>> = vec![None; part.states()];
    for state in part.given(level, false, budget)?.reachable() {
        early[state as usize] = true;
        stand_in[classes[state as usize] as usize].get_or_insert(state);
    }
    part.rewire(0, budget, |Leaf { next, label }| {
        let earlier = stand_in[classes[next as usize] as usize].filter(|_| !early[next as usize]);
        Leaf { next: earlier.unwrap_or(next), label }
    })
}

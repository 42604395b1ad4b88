//! Keeps a part from remembering what the watchers already do.
//!
//! Once raised, their signal stays raised, and it is raised whenever a watched assumption is broken.
//! What a part would do on other traces does not matter.

use super::game::{EXCUSED, Game, assumed};
use super::strategy::Strategy;
use crate::automata::{ACCEPT, Automaton, Leaf, Level, Move, REJECT, State};
use crate::budget::{Budget, Budgeted};
use crate::encoding::Encoder;
use crate::lower::{Terms, Var};
use crate::synthesis::Group;

/// The strategy that does not follow the group's assumptions itself, if it acts like `full`.
/// They must all be watched.
pub(super) fn without_assumptions(
    group: &Group,
    (full, watchers): (&Strategy, Var),
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Budgeted<Option<Strategy>> {
    let unaware = Group { assumptions: Vec::new(), ..group.clone() };
    let game = Game::new(&unaware, encoder, budget)?;
    if !game.is_won() {
        return Ok(None);
    }
    let lean = Strategy::new(&unaware, &game, false, encoder, budget)?;

    let formulas: Vec<_> =
        group.assumptions.iter().map(|&own| encoder.spec.claims[own].formula).collect();
    let raised = encoder.builder.terms.at(watchers);
    let raised = encoder.builder.terms.chop([Terms::TRUE, raised]);
    let raised = encoder.builder.closed(raised, budget)?;
    let possible =
        assumed(&formulas, encoder, budget)?.product(&raised, budget, |own, raised| {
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

//! Keeps a part from remembering what the watchers already do.
//!
//! Watchers are monitors of the assumptions that run beside the parts of a controller, and raise a
//! flag that the parts read. The flag rises when a watched assumption breaks, and never falls. The
//! game takes it for a free input, so a part also has states for traces that cannot happen.

use timing_spec_model::collections::Consume;
use timing_spec_model::qddc::{Terms, Var};

use super::game::{EXCUSED, Game, assumed};
use super::strategy::Strategy;
use crate::automata::{ACCEPT, Automaton, Leaf, Level, Move, REJECT, State};
use crate::budget::{Budget, Budgeted};
use crate::encoding::Encoder;
use crate::synthesis::Group;

/// The strategy of the game that learns of broken assumptions from the flag alone, if it gives the
/// outputs of `full` on every trace that can happen. All the group's assumptions must be watched.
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

    let formulas =
        group.assumptions.iter().map(|&own| encoder.spec.claims[own].formula).collect_vec();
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

/// Drops states that are reached only after the flag at `level` has risen. From then on the flag
/// stays raised, so such a state can be replaced by any that is needed anyway, and that acts the
/// same while the flag is raised.
pub(super) fn without_aftermath(
    part: &Automaton,
    level: Level,
    budget: &mut Budget,
) -> Budgeted<Automaton> {
    let classes = part.given(level, true, budget)?.classes(budget)?;
    let mut early = vec![false; part.states()];
    let mut stand_in: Vec<Option<State>> = vec![None; part.states()];
    for state in part.given(level, false, budget)?.reachable() {
        early[state.index()] = true;
        stand_in[classes[state.index()] as usize].get_or_insert(state);
    }
    part.rewire(0, budget, |Leaf { next, label }| {
        let earlier = stand_in[classes[next.index()] as usize].filter(|_| !early[next.index()]);
        Leaf { next: earlier.unwrap_or(next), label }
    })
}

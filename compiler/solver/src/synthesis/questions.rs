//! What can be asked of some statements, whatever their bounds and however they are solved.

use timing_spec_model::collections::Consume;
use timing_spec_model::spec::Spec;

use super::game::Game;
use super::groups::{Group, Plan};
use super::table;
use crate::budget::Budget;
use crate::encoding::{Choice, Encoder, Refused};
use crate::games::{Arena, Objective, Player, Root, Set};
use crate::ties::{Subject, components};

/// A group of these commitments that no controller meets under all the assumptions, if there is one.
pub(crate) fn losing_group(
    commitments: &[usize],
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Result<Option<Group>, Refused> {
    let subjects: Vec<Subject> = commitments.iter().copied().map(Subject::Statement).collect_vec();
    for group in Plan::new(&subjects, encoder, budget)?.groups {
        let ways = Choice {
            table: &|encoder, budget| Ok(table::Game::new(&group, encoder, budget)?.is_won()),
            registers: &|encoder, budget| {
                let (game, lost) = Game::solved(&group, &[], encoder, budget)?;
                Ok(!game.arena.has_start(lost.states))
            },
        };
        if !group.statements.is_empty()
            && !encoder.choose_answer(&group.formulas(encoder.spec), &ways, budget)?
        {
            return Ok(Some(group));
        }
    }
    Ok(None)
}

fn failures<'a>(spec: &'a Spec, statements: &[usize]) -> Vec<(Root, &'a str)> {
    statements
        .iter()
        .map(|&own| (Root::Fails(spec.claims[own].formula), spec.name(own)))
        .collect_vec()
}

/// Whether some endless trace keeps all these statements.
pub(crate) fn satisfiable(
    statements: &[usize],
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Result<bool, Refused> {
    for set in components(encoder.spec, statements, &|_| true) {
        let kept = Arena::solving(
            &failures(encoder.spec, &set),
            encoder,
            budget,
            |mut arena, fails, budget| {
                let fails = arena.sets.any(fails, budget)?;
                let doomed = arena.doomed(fails, budget)?;
                Ok(!arena.has_start(doomed.states))
            },
        )?;
        if !kept {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether, so long as these assumptions are unbroken, there is a way to keep them all for ever.
pub(super) fn never_stuck(
    assumptions: &[usize],
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Result<bool, Refused> {
    let roots = failures(encoder.spec, assumptions);
    Arena::solving(&roots, encoder, budget, |mut arena, fails, budget| {
        let each = fails.into_iter().map(|fails| arena.breaks(fails, budget));
        let each = each.try_collect_vec()?;
        let breaks = arena.sets.any(each, budget)?;
        if assumptions.len() == 1 {
            // That is what being unbroken means.
            return Ok(breaks != Set::ALL);
        }
        let doomed = arena.doomed(breaks, budget)?;
        let traps = arena.moves_into(doomed.states, budget)?;
        let traps = arena.sets.and(traps, !breaks, budget)?;
        let stuck = arena.reach(traps, !breaks, budget)?;
        Ok(!arena.has_start(doomed.states) && !arena.has_start(stuck.states))
    })
}

/// Whether the controller can make one of these assumptions break, whatever the environment does.
pub(crate) fn forces_break(
    assumptions: &[usize],
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Result<bool, Refused> {
    let group = Group { assumptions: assumptions.to_vec(), ..Group::default() };
    Game::solving(&group, &[], encoder, budget, |mut game, budget| {
        let turns = vec![(Player::Defender, game.inputs), (Player::Attacker, game.outputs)];
        let forced =
            game.arena.solve(&Objective { goal: game.excused, within: Set::ALL, turns }, budget)?;
        Ok(game.arena.has_start(forced.states))
    })
}

//! How the environment defeats every controller.

use timing_spec_model::collections::{Consume, Sort};
use timing_spec_model::spec::Spec;

use super::explain::{Line, Referee};
use crate::budget::{Budget, Budgeted, Exhausted};
use crate::encoding::{Encoder, Refused};
use crate::games::{Attractor, Objective, Play, Set};
use crate::synthesis::{Game, Group, losing_group};

/// The ways in which the controller breaks ties. Each may draw other inputs from the environment.
const LEANINGS: [Option<bool>; 3] = [None, Some(true), Some(false)];

/// Plays of a strategy of the environment. Whatever outputs answer it, in the end some values of
/// the hidden signals give the verdict `violated`.
#[derive(Clone, Debug)]
pub struct CounterPlay {
    /// Unless this is set, there is one line, and its inputs are proved to defeat all outputs.
    pub reactive: bool,
    /// Plays in which the controller holds out, under different inputs.
    pub lines: Vec<Line>,
}

/// The commitments must be unrealizable.
pub(super) fn counter_play(
    conflict: &[usize],
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Budgeted<CounterPlay> {
    // With every assumption in the game, the play keeps the unrelated ones too.
    let whole = Group::whole(encoder.spec, conflict);
    budget.within(budget.left() / 4 * 3, |budget| play(whole, encoder, budget)).or_else(|_| {
        let group = losing_group(conflict, encoder, budget)?.ok_or(Exhausted)?;
        Ok(play(group, encoder, budget)?)
    })
}

fn play(
    group: Group,
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Result<CounterPlay, Refused> {
    let (spec, group) = (encoder.spec, Group { timely: true, ..group });
    Game::solving(&group, &[Referee::stopwatch(encoder)], encoder, budget, |mut game, budget| {
        let referee = Referee::new(spec, (&group, &mut game), budget)?;
        let lost = game.lost(budget)?;
        let (plays, reactive) = branches(&referee, (&mut game, &lost), budget)?;
        let judge = |play| referee.judge(&mut game.arena, (play, Set::ALL), (0, 0), budget);
        let lines = plays.into_iter().map(judge).try_collect_vec()?;
        Ok(CounterPlay { reactive, lines })
    })
}

/// One play whose inputs win whatever the outputs are, or else some with different inputs.
fn branches(
    referee: &Referee<'_>,
    (game, lost): (&mut Game, &Attractor),
    budget: &mut Budget,
) -> Result<(Vec<Play>, bool), Refused> {
    let mut plays: Vec<(Play, Set)> = Vec::new();
    'leanings: for leaning in LEANINGS {
        let mut play = Play::new(&game.arena, referee.threats.clone());
        referee.win((game, lost), &mut play, leaning, budget)?;
        let arena = &mut game.arena;
        let (inputs, is_exact) = play.script(arena, (&referee.inputs, referee.now), budget)?;
        // Inputs that only begin others show no reaction.
        for index in (0..plays.len()).rev() {
            if !arena.sets.meet(inputs, !plays[index].1, budget)? {
                continue 'leanings;
            } else if !arena.sets.meet(plays[index].1, !inputs, budget)? {
                plays.remove(index);
            }
        }
        let goal = arena.sets.and(game.violated, inputs, budget)?;
        let blind = Objective { goal, within: inputs, turns: game.turns() };
        let arena = &mut game.arena;
        let mut solve = || budget.within(budget.left() / 2, |budget| arena.solve(&blind, budget));
        if is_exact && solve().is_ok_and(|blind| arena.has_start(blind.states)) {
            return Ok((vec![play], false));
        }
        plays.push((play, inputs));
    }
    plays.arrange_by_key(|(play, _)| play.cycle());
    Ok((plays.into_iter().map(|(play, _)| play).collect_vec(), true))
}

impl CounterPlay {
    /// The notes of the compile error.
    pub(super) fn describe(&self, spec: &Spec) -> Vec<String> {
        let heading = match (self.reactive, &self.lines[..]) {
            (false, _) => {
                "the environment wins with these inputs, whatever the controller does; the outputs shown hold out longest"
            }
            (true, [_]) => {
                "the environment wins like this; against other outputs it may need other inputs"
            }
            (true, lines) => {
                let branch = |(line, number): (&Line, usize)| {
                    format!("branch {number}, after the outputs shown:\n{}", line.describe(spec))
                };
                let heading = "the environment wins by reacting to the outputs; these are some of the branches";
                return [heading.to_owned()]
                    .into_iter()
                    .chain(lines.iter().zip(1..).map(branch))
                    .collect_vec();
            }
        };
        vec![format!("{heading}:\n{}", self.lines[0].describe(spec))]
    }
}

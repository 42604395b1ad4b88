//! Many steps back at once: guess, prove and prune.

use super::arena::Arena;
use super::attractor::{Attractor, Layer};
use super::sets::{Clock, Piece, Set};
use crate::budget::{Budget, Budgeted};

/// So often a guess loses what failed and its past. After that it loses whole locations.
const GENTLE_PRUNINGS: usize = 4;

impl Arena {
    /// Extends what the game has gained since `earlier` into the past, as far as that can be proved.
    ///
    /// All clocks run back together first. A `thorough` leap then lets only the longer ones run,
    /// since a short one may be cleared many times while they do.
    pub(super) fn leap(
        &mut self,
        game: &mut Attractor,
        earlier: Set,
        thorough: bool,
        budget: &mut Budget,
    ) -> Budgeted<()> {
        let mut growing = self.tidy(game, budget)?;
        let gain = self.sets.all(vec![game.states, !earlier, game.care], budget)?;
        let mut gains = Vec::new();
        for Piece { set, clocks } in growing.drain(..) {
            let own = self.sets.and(set, gain, budget)?;
            if !self.sets.is_empty(own, budget)? {
                gains.push(Piece { set: own, clocks });
            }
        }
        let layers = game.layers.len();
        for rising in clocks_of(gains.iter()) {
            let own = || gains.iter().filter(|piece| piece.clocks.contains(&rising));
            let kept = clocks_of(own());
            let gain = self.sets.any(own().map(|piece| piece.set).collect(), budget)?;
            let mut longer = kept.clone();
            longer.retain(|&clock| self.counter(clock).limit >= self.counter(rising).limit);
            self.guess(game, gain, rising, (&kept, &kept), budget)?;
            if thorough && longer != kept {
                self.guess(game, gain, rising, (&kept, &longer), budget)?;
            }
        }
        if game.layers.len() > layers {
            self.tidy(game, budget)?;
        }
        Ok(())
    }

    /// Rebuilds the game's states from a cover, and gives that.
    pub fn tidy(&mut self, game: &mut Attractor, budget: &mut Budget) -> Budgeted<Vec<Piece>> {
        let pieces = self.sets.cover(game.states, game.care, budget)?;
        game.states = self.sets.any(pieces.iter().map(|piece| piece.set).collect(), budget)?;
        Ok(pieces)
    }

    /// Adds a layer for the part of the past of `gain` in which the attacker can keep play, without
    /// `rising` being cleared, until it is won. That clock is bounded there, so play cannot stay for
    /// ever. Pruning too much is sound: it only makes the leap shorter.
    fn guess(
        &mut self,
        game: &mut Attractor,
        gain: Set,
        rising: Clock,
        clocks: (&[Clock], &[Clock]),
        budget: &mut Budget,
    ) -> Budgeted<()> {
        let past = self.sets.past(gain, clocks, budget)?;
        let beyond = self.sets.at_least(rising, i64::from(self.counter(rising).limit) + 1)?;
        let mut guess = self.sets.and(past, !beyond, budget)?;
        let won = self.moves_into(game.states, budget)?;
        let open = self.sets.and(game.care, !game.states, budget)?;
        for prunings in 0.. {
            let claimed = self.sets.and(guess, open, budget)?;
            if self.sets.is_empty(claimed, budget)? {
                return Ok(());
            }
            let stays = self.moves_into(guess, budget)?;
            let stays = self.sets.and(stays, !self.counter(rising).clear, budget)?;
            let onward = self.sets.or(won, stays, budget)?;
            let proved = self.force(&game.objective, onward, budget)?;
            let failed = self.sets.and(claimed, !proved, budget)?;
            if self.sets.is_empty(failed, budget)? {
                break;
            }
            let pruned = if prunings < GENTLE_PRUNINGS {
                self.sets.past(failed, clocks, budget)?
            } else {
                self.sets.without_clocks(failed, budget)?
            };
            guess = self.sets.and(guess, !pruned, budget)?;
        }
        game.states = self.sets.or(game.states, guess, budget)?;
        game.layers.push(Layer { states: game.states, rising: Some(rising) });
        Ok(())
    }
}

fn clocks_of<'a>(pieces: impl Iterator<Item = &'a Piece>) -> Vec<Clock> {
    let mut clocks: Vec<Clock> = pieces.flat_map(|piece| piece.clocks.iter().copied()).collect();
    clocks.sort_unstable();
    clocks.dedup();
    clocks
}

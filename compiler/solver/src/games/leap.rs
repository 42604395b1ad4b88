//! Many steps back at once: guess, prove and prune.

use timing_spec_model::collections::{Consume, PushAll, Sort};

use super::arena::Arena;
use super::attractor::{Attractor, Layer};
use super::sets::{Clock, Piece, Set};
use crate::budget::{Budget, Budgeted};

/// So many prunings of a guess remove only the states that failed, and their past. Later ones
/// remove whole locations, so that pruning ends.
const GENTLE_PRUNINGS: usize = 3;
/// One guess may spend the remaining budget divided by this.
const GUESSES: u64 = 8;

impl Arena {
    /// Extends the pieces that have grown since `earlier` into the past, as far as that can be proved.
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
        let pieces = self.tidy(game, budget)?;
        let new = self.sets.and(game.care, !earlier, budget)?;
        let mut growing = Vec::new();
        for piece in pieces {
            growing.push_all(self.sets.meet(piece.set, new, budget)?.then_some(piece));
        }
        let layers = game.layers.len();
        for rising in clocks_of(growing.iter()) {
            let own = growing.iter().filter(|own| own.clocks.contains(&rising)).collect_vec();
            let kept = clocks_of(own.iter().copied());
            let mut longer = kept.clone();
            longer.retain(|&clock| self.counter(clock).limit >= self.counter(rising).limit);
            let ways = [Some(&kept), (thorough && longer != kept).then_some(&longer)];
            for moving in ways.into_iter().flatten() {
                // A guess that takes too long is just not made.
                let steps = budget.left() / GUESSES;
                _ = budget.within(steps, |b| self.guess(game, &own, rising, (&kept, moving), b));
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
        game.states = self.sets.any(pieces.iter().map(|piece| piece.set).collect_vec(), budget)?;
        Ok(pieces)
    }

    /// Adds a layer for the part of the past of `pieces` in which the attacker can keep play, without
    /// `rising` being cleared, until it is won. That clock is bounded there, so play cannot stay for
    /// ever. Pruning too much is sound: it only makes the leap shorter.
    fn guess(
        &mut self,
        game: &mut Attractor,
        pieces: &[&Piece],
        rising: Clock,
        clocks: (&[Clock], &[Clock]),
        budget: &mut Budget,
    ) -> Budgeted<()> {
        let pasts = pieces.iter().map(|piece| self.sets.past(piece.set, clocks, budget));
        let pasts = pasts.try_collect_vec()?;
        let past = self.sets.any(pasts, budget)?;
        let beyond = self.sets.at_least(rising, i64::from(self.counter(rising).limit) + 1)?;
        let mut guess = self.sets.and(past, !beyond, budget)?;
        let won = self.moves_into(game.states, budget)?;
        let open = self.sets.and(game.care, !game.states, budget)?;
        for prunings in 0.. {
            if !self.sets.meet(guess, open, budget)? {
                return Ok(());
            }
            let stays = self.moves_into(guess, budget)?;
            let stays = self.sets.and(stays, !self.counter(rising).clear, budget)?;
            let onward = self.sets.or(won, stays, budget)?;
            let proved = self.force(&game.objective, onward, budget)?;
            let failed = self.sets.all(vec![guess, game.care, !proved], budget)?;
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
    let mut clocks: Vec<Clock> =
        pieces.flat_map(|piece| piece.clocks.iter().copied()).collect_vec();
    clocks.arrange();
    clocks.dedup();
    clocks
}

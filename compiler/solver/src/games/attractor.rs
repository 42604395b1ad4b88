//! The states from which one player can force a goal.

use timing_spec_model::collections::{Consume, PushAll};

use super::arena::{Arena, Slot};
use super::sets::{Clock, Places, Set};
use crate::budget::{Budget, Budgeted};
use crate::encoding::Refused;

/// The steps back before the first leap.
const FIRST_PAUSE: u32 = 3;
/// The steps back after a leap that gained something. After one that did not, the pause doubles.
const PAUSE: u32 = 2;
/// What a try at a shortcut may cost, beyond all that the game has cost so far.
const SHORTCUT_STEPS: u64 = 1_000_000;

/// The attacker wants the goal, and the defender wants to avoid it for ever.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Player {
    Attacker,
    Defender,
}

/// The rules of a game.
#[derive(Clone, Debug)]
pub(crate) struct Objective {
    /// The moves with which the attacker wins.
    pub goal: Set,
    /// With a move that is neither here nor in the goal, the defender wins.
    pub within: Set,
    /// Who sets which bits, in the order of one cycle.
    pub turns: Vec<(Player, Places)>,
}

/// States from which the attacker can force the goal or an earlier layer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Layer {
    /// It includes the earlier layers.
    pub states: Set,
    /// A step back has none, and play leaves its layer in one cycle. After a leap, play may stay
    /// in the layer for a while, but not for ever: this clock is not cleared meanwhile, and the
    /// layer has an upper bound for it.
    pub rising: Option<Clock>,
}

/// A solved game.
#[derive(Clone, Debug)]
pub(crate) struct Attractor {
    pub objective: Objective,
    /// The states from which the attacker wins. Solving stops once the start is among them, so
    /// some may be missing then.
    pub states: Set,
    pub layers: Vec<Layer>,
    /// The sets above mean nothing outside these states, which play never leaves before it ends.
    pub care: Set,
}

impl Arena {
    /// Solves a game whose turns set the signals.
    ///
    /// The contents of lines are not followed. So it is solved twice, with the attacker and with the
    /// defender choosing what they say, which bounds the true answer from both sides. If some play
    /// can tell the two apart, the game is [`Refused::Opaque`].
    pub fn solve(&mut self, game: &Objective, budget: &mut Budget) -> Result<Attractor, Refused> {
        let mut lines = Vec::new();
        if !self.lines.is_empty() {
            lines = self.cone(&[game.goal, game.within], budget)?;
            lines.retain(|&place| matches!(self.slot(place), Slot::Line(_)));
        }
        if lines.is_empty() {
            return Ok(self.attract(game.clone(), FIRST_PAUSE, budget)?);
        }
        // Neither player may have the lines say what they cannot.
        let possible = self.possible_echoes(&lines, game, budget)?;
        let said = self.sets.places(lines.clone());
        let within = self.sets.and(game.within, possible, budget)?;
        let given_to = |player, goal| Objective {
            goal,
            within,
            turns: [&[(player, said)], &game.turns[..]].concat(),
        };
        let (hard, easy) = (
            self.sets.and(game.goal, possible, budget)?,
            self.sets.or(game.goal, !possible, budget)?,
        );
        let most = self.attract(given_to(Player::Attacker, hard), FIRST_PAUSE, budget)?;
        if most.states == Set::EMPTY {
            return Ok(most);
        }
        let least = self.attract(given_to(Player::Defender, easy), FIRST_PAUSE, budget)?;
        if self.has_start(least.states) {
            return Ok(least);
        }
        // The defender stays out of `most`. That is its true strategy unless it can come to a move
        // that leads into `most` and not into `least`: one that it shuns, and perhaps need not.
        if !self.has_start(most.states) {
            let going_on = self.sets.and(within, !game.goal, budget)?;
            let (feared, lost) =
                (self.moves_into(most.states, budget)?, self.moves_into(least.states, budget)?);
            let doubtful = self.sets.all(vec![going_on, feared, !lost], budget)?;
            let within = self.sets.and(going_on, !feared, budget)?;
            let doubt = self.reach(doubtful, within, budget)?;
            if !self.has_start(doubt.states) {
                return Ok(most);
            }
        }
        let read = self.lines.iter().filter(|line| lines.contains(&line.place));
        Err(Refused::Opaque(read.map(|line| line.name.clone()).collect_vec()))
    }

    /// The game of one player, who sets all signals and lines, and goes for the goal by moves that
    /// are `within`. If it has no start, then no trace does that, whatever the lines hold.
    pub fn reach(&mut self, goal: Set, within: Set, budget: &mut Budget) -> Budgeted<Attractor> {
        self.reach_stepwise((goal, within), FIRST_PAUSE, budget)
    }

    /// [`Arena::reach`], with so many steps back before the first leap. A play down the layers of
    /// steps is a shortest one, while that of a leap may take a detour.
    pub fn reach_stepwise(
        &mut self,
        (goal, within): (Set, Set),
        steps: u32,
        budget: &mut Budget,
    ) -> Budgeted<Attractor> {
        let mut free = self.signals(&|_| true);
        free.push_all(self.lines.iter().map(|line| line.place));
        let turns = vec![(Player::Attacker, self.sets.places(free))];
        self.attract(Objective { goal, within, turns }, steps, budget)
    }

    /// The states from which the attacker can force the goal, or a move that is `onward`.
    pub fn force(&mut self, game: &Objective, onward: Set, budget: &mut Budget) -> Budgeted<Set> {
        let onward = self.sets.and(game.within, onward, budget)?;
        let mut either = (game.goal, onward);
        for &(player, places) in game.turns.iter().rev() {
            either = match player {
                Player::Defender => {
                    (!self.sets.exists_both(places, !either.0, !either.1, budget)?, Set::EMPTY)
                }
                Player::Attacker => (
                    self.sets.exists(places, either.0, budget)?,
                    self.sets.exists(places, either.1, budget)?,
                ),
            };
        }
        self.sets.or(either.0, either.1, budget)
    }

    /// Steps back a cycle at a time, and leaps now and then. Each layer is proved, and it ends only
    /// when a plain step adds nothing. So the result is exact whatever the leaps guessed.
    fn attract(
        &mut self,
        objective: Objective,
        mut pause: u32,
        budget: &mut Budget,
    ) -> Budgeted<Attractor> {
        let (states, layers, care) = (Set::EMPTY, Vec::new(), Set::ALL);
        let mut game = Attractor { objective, states, layers, care };
        let (before, mut leaps) = (budget.left(), 0);
        loop {
            let mut earlier = game.states;
            for round in 0..pause {
                if round + PAUSE == pause {
                    earlier = game.states;
                }
                if !self.step_back(&mut game, budget)? {
                    return Ok(game);
                }
            }
            if self.clocks_in(&self.sets.support(&[game.states], budget)?).is_empty() {
                pause *= 2;
                continue;
            }
            let allowance = budget.scaled(SHORTCUT_STEPS) + (before - budget.left());
            if leaps == 0 {
                let care = budget.within(allowance, |budget| self.care(&game.objective, budget));
                game.care = care.unwrap_or(Set::ALL);
            }
            let layers = game.layers.len();
            let leapt = budget.within(allowance, |b| self.leap(&mut game, earlier, leaps > 0, b));
            pause = if leapt.is_ok() && game.layers.len() > layers { PAUSE } else { 2 * pause };
            leaps += 1;
        }
    }

    pub(super) fn care(&mut self, game: &Objective, budget: &mut Budget) -> Budgeted<Set> {
        let cone = self.cone(&[game.goal, game.within], budget)?;
        let going_on = self.sets.and(game.within, !game.goal, budget)?;
        self.locations(&cone, going_on, budget)
    }

    /// Adds a plain layer, and tells whether there is any point in another.
    fn step_back(&mut self, game: &mut Attractor, budget: &mut Budget) -> Budgeted<bool> {
        let onward = self.moves_into(game.states, budget)?;
        let states = self.force(&game.objective, onward, budget)?;
        let new = self.sets.and(states, !game.states, budget)?;
        if !self.sets.meet(new, game.care, budget)? {
            return Ok(false);
        }
        game.states = states;
        game.layers.push(Layer { states, rising: None });
        Ok(!self.has_start(states))
    }
}

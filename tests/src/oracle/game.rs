//! Verdicts and the controller, with every state and sample listed.

use std::collections::BTreeSet;

use super::spec::Kind;
use super::table::{Letter, Table};

/// The statements of a spec as tables over all its signals.
#[derive(Clone, Debug)]
pub struct Game {
    /// The number of inputs. They are the lowest bits of a letter.
    pub inputs: usize,
    /// The number of outputs. They come next.
    pub outputs: usize,
    /// The number of hidden signals.
    pub hidden: usize,
    /// In declared order. The table of a `prefer` or an `observe` gives its value, and any other
    /// says whether the statement is broken.
    pub statements: Vec<(Kind, Table)>,
}

/// How far the statements that can break have come on one trace.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Progress {
    /// A state per statement, or 0 for one that no longer matters.
    states: Vec<usize>,
    /// Whether an assumption is broken.
    pub excused: bool,
}

/// What a controller does in one cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Answer {
    /// Bit `i` is output `i`.
    pub outputs: Letter,
    /// Whether an assumption is broken, whatever the hidden signals were.
    pub assumption_broken: bool,
}

/// A game with the states from which the controller can keep its promise.
#[derive(Clone, Debug)]
pub struct Solution<'a> {
    game: &'a Game,
    /// A state is all that may have happened, given the inputs and outputs so far. The output says
    /// whether an assumption is sure to be broken, and is `None` if the verdict may be `violated`.
    knowledge: Table<Option<bool>>,
    winning: Vec<bool>,
}

impl Game {
    /// The number of different samples.
    pub fn letters(&self) -> usize {
        1 << (self.inputs + self.outputs + self.hidden)
    }

    /// The letter made of these values of the inputs, outputs and hidden signals.
    pub fn letter(&self, inputs: Letter, outputs: Letter, hidden: Letter) -> Letter {
        inputs | outputs << self.inputs | hidden << (self.inputs + self.outputs)
    }

    /// The game with only the statements for whose index and kind `keep` is true.
    pub fn only(&self, keep: impl Fn(usize, Kind) -> bool) -> Game {
        let all = self.statements.iter().enumerate();
        let kept = all.filter(|(index, (kind, _))| keep(*index, *kind));
        Game { statements: kept.map(|(_, statement)| statement.clone()).collect(), ..*self }
    }

    /// Before the first sample.
    pub fn start(&self) -> Progress {
        Progress { states: vec![0; self.statements.len()], excused: false }
    }

    /// After one more sample, or `None` if that makes the verdict `violated`.
    pub fn step(&self, before: &Progress, letter: Letter) -> Option<Progress> {
        let breaks = |wanted: Kind| {
            let mut all = self.statements.iter().zip(&before.states);
            all.any(|((kind, table), &state)| *kind == wanted && table.rows[state][letter].1)
        };
        let excused = before.excused || breaks(Kind::Assume);
        if breaks(Kind::Ensure) || (!excused && breaks(Kind::Require)) {
            return None;
        }
        let next = |((kind, table), &state): (&(Kind, Table), &usize)| match kind {
            Kind::Ensure => table.rows[state][letter].0,
            Kind::Assume | Kind::Require if !excused => table.rows[state][letter].0,
            _ => 0,
        };
        let states = self.statements.iter().zip(&before.states).map(next).collect();
        Some(Progress { states, excused })
    }

    /// All that may have happened after one more cycle with these inputs and outputs, or `None` if
    /// the verdict may be `violated`.
    pub fn step_all(
        &self,
        possible: &BTreeSet<Progress>,
        visible: Letter,
    ) -> Option<BTreeSet<Progress>> {
        let letters = (0..1 << self.hidden).map(|hidden| visible | self.letter(0, 0, hidden));
        letters.flat_map(|letter| possible.iter().map(move |p| self.step(p, letter))).collect()
    }

    /// Whether some endless trace breaks none of the statements.
    pub fn is_satisfiable(&self) -> bool {
        let step = |progress: &Option<Progress>, letter| {
            let next = progress.as_ref().and_then(|progress| self.step(progress, letter));
            let next = next.filter(|next| !next.excused);
            let kept = next.is_some();
            (next, kept)
        };
        let all_kept = Table::explore(Some(self.start()), self.letters(), usize::MAX, step);
        all_kept.expect("there is no limit").can_last()[0]
    }

    /// Solves the game, unless the controller can be in more than `limit` states of knowledge.
    pub fn solve(&self, limit: usize) -> Option<Solution<'_>> {
        let step = |possible: &Option<BTreeSet<Progress>>, visible: Letter| {
            let next = possible.as_ref().and_then(|possible| self.step_all(possible, visible));
            let proven = next.as_ref().map(|next| next.iter().all(|progress| progress.excused));
            (next, proven)
        };
        let start = Some(BTreeSet::from([self.start()]));
        let knowledge = Table::explore(start, 1 << (self.inputs + self.outputs), limit, step)?;
        let winning = vec![true; knowledge.rows.len()];
        let mut solution = Solution { game: self, knowledge, winning };
        loop {
            let wins = |state| (0..1 << self.inputs).all(|i| !solution.safe(state, i).is_empty());
            let fewer: Vec<bool> = (0..solution.winning.len()).map(wins).collect();
            if fewer == solution.winning {
                return Some(solution);
            }
            solution.winning = fewer;
        }
    }
}

impl Solution<'_> {
    /// Whether there is a controller.
    pub fn is_realizable(&self) -> bool {
        self.winning[0]
    }

    /// Whether the controller can make an assumption break, whatever the environment does. The game
    /// must have only assumptions.
    pub fn can_force_a_break(&self) -> bool {
        let game = self.game;
        let mut forced = vec![false; self.knowledge.rows.len()];
        loop {
            let forces = |row: &Vec<(usize, Option<bool>)>| {
                (0..1 << game.inputs).all(|inputs| {
                    let mut moves = (0..1 << game.outputs).map(|o| row[game.letter(inputs, o, 0)]);
                    moves.any(|(next, proven)| proven == Some(true) || forced[next])
                })
            };
            let more: Vec<bool> = self.knowledge.rows.iter().map(forces).collect();
            if more == forced {
                return forced[0];
            }
            forced = more;
        }
    }

    /// The one controller, minimized, over letters of inputs. The game must be realizable.
    pub fn controller(&self) -> Table<Answer> {
        let game = self.game;
        let wishes = game.only(|_, kind| kind == Kind::Prefer).statements;
        let step = |(state, wish_states): &(usize, Vec<usize>), inputs: Letter| {
            let wish_steps = |outputs| {
                let letter = game.letter(inputs, outputs, 0);
                wishes.iter().zip(wish_states).map(move |((_, wish), &at)| wish.rows[at][letter])
            };
            let rank = |&outputs: &Letter| {
                let unmet: Vec<bool> = wish_steps(outputs).map(|(_, holds)| !holds).collect();
                (unmet, outputs.reverse_bits())
            };
            let outputs = self.safe(*state, inputs).into_iter().min_by_key(rank).expect("winning");
            let (next, proven) = self.knowledge.rows[*state][game.letter(inputs, outputs, 0)];
            let answer = Answer { outputs, assumption_broken: proven == Some(true) };
            ((next, wish_steps(outputs).map(|(next, _)| next).collect()), answer)
        };
        let start = (0, vec![0; wishes.len()]);
        let controller = Table::explore(start, 1 << game.inputs, usize::MAX, step);
        controller.expect("there is no limit").minimal()
    }

    /// The outputs from which the controller can keep its promise, after these inputs and outputs.
    pub fn safe_after(&self, visible: &[Letter], inputs: Letter) -> Vec<Letter> {
        self.safe(visible.iter().fold(0, |at, &letter| self.knowledge.rows[at][letter].0), inputs)
    }

    /// The outputs from which the controller can still keep its promise.
    fn safe(&self, state: usize, inputs: Letter) -> Vec<Letter> {
        let is_safe = |&outputs: &Letter| {
            let (next, output) = self.knowledge.rows[state][self.game.letter(inputs, outputs, 0)];
            output.is_some() && self.winning[next]
        };
        (0..1 << self.game.outputs).filter(is_safe).collect()
    }
}

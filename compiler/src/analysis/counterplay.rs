//! How the environment defeats every controller.

use rustc_hash::FxHashMap;

use super::explain::{Line, Referee};
use crate::automata::{
    ACCEPT, Bdd, Bdds, Leaf, Letter, Level, Numbering, PairMap, REJECT, Run, State,
};
use crate::budget::{Budget, Budgeted, Exhausted};
use crate::encoding::Encoder;
use crate::interface::{Role, SignalId};
use crate::synthesis::table::{Board, Game, VIOLATED};
use crate::synthesis::{Group, losing_group};

/// The plays that are shown, and those that are looked at to pick them.
const SHOWN: usize = 3;
const LOOKED_AT: usize = 64;

/// A strategy of the environment. Whatever outputs answer it, by the time that it ends some values
/// of the hidden signals give the verdict `violated`.
#[derive(Clone, Debug)]
pub struct CounterPlay {
    /// Whether the inputs depend on earlier outputs.
    pub reactive: bool,
    /// Play starts with the first.
    pub turns: Vec<Turn>,
    /// Plays in which the controller holds out as long as it can, under different inputs.
    pub lines: Vec<Line>,
    /// Whether there are other inputs than those of `lines`.
    pub more_lines: bool,
}

/// One cycle of a [`CounterPlay`].
#[derive(Clone, Debug)]
pub struct Turn {
    /// The inputs that are high.
    pub inputs: Vec<SignalId>,
    /// With outputs that fit none of them, play ends.
    pub replies: Vec<Reply>,
}

/// Outputs with which a [`CounterPlay`] goes on.
#[derive(Clone, Debug)]
pub struct Reply {
    /// The other outputs may have any value.
    pub outputs: Vec<(SignalId, bool)>,
    /// An index into [`CounterPlay::turns`].
    pub next: usize,
}

/// The commitments must be unrealizable.
pub(super) fn counter_play(
    conflict: &[usize],
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Budgeted<CounterPlay> {
    let spec = encoder.spec;
    // With every assumption in the game, the play keeps the unrelated ones too.
    let mut group = Group::whole(spec, conflict);
    let game = match budget.within(budget.left() / 2, |budget| Game::new(&group, encoder, budget)) {
        Ok(game) => game,
        Err(Exhausted) => {
            group = losing_group(conflict, encoder, budget)?.ok_or(Exhausted)?;
            Game::new(&group, encoder, budget)?
        }
    };
    let referee = Referee::new(spec, &group, encoder, budget)?;
    let mut opponent = Opponent::new(&game, Board::new(encoder));

    let fixed =
        budget.within(budget.left() / 2, |budget| opponent.fixed_inputs(budget)).unwrap_or(None);
    let (turns, mut plays) = match &fixed {
        Some(inputs) => (opponent.in_sequence(inputs), vec![opponent.hold_out(inputs, budget)?]),
        None => opponent.react(budget)?,
    };
    let more_lines = plays.len() > SHOWN;
    plays.truncate(SHOWN);
    let lines = plays
        .iter()
        .map(|play| referee.judge(opponent.board, play, budget))
        .collect::<Budgeted<_>>()?;
    Ok(CounterPlay { reactive: fixed.is_none(), turns, lines, more_lines })
}

struct Opponent<'a> {
    game: &'a Game,
    board: Board<'a>,
    inputs: Vec<Level>,
    run: Run<'a>,
}

impl<'a> Opponent<'a> {
    fn new(game: &'a Game, board: Board<'a>) -> Self {
        let is_output = board.having(Role::Output);
        let inputs = game.arena.levels().into_iter().filter(|&level| !is_output(level)).collect();
        Opponent { game, board, inputs, run: Run::new([&game.arena]) }
    }

    fn high_inputs(&self, letter: &Letter) -> Vec<SignalId> {
        let high = self.inputs.iter().filter(|&&level| letter.get(level));
        high.filter_map(|&level| self.board.signal(level)).collect()
    }

    /// The shortest inputs that win without looking at the outputs, if there are any.
    fn fixed_inputs(&self, budget: &mut Budget) -> Budgeted<Option<Vec<Letter>>> {
        let Game { arena, ranks } = self.game;
        let survives = arena.rewire(ACCEPT, budget, |Leaf { next, label }| match label {
            VIOLATED => Leaf { next, label: REJECT },
            _ if ranks.wins(next) => Leaf { next: arena.states() as State, label: ACCEPT },
            _ => Leaf { next, label: ACCEPT },
        })?;
        let somehow = survives.project(self.board.having(Role::Output), ACCEPT, budget)?;
        Ok(somehow.shortest(|leaf| leaf.label == REJECT))
    }

    fn in_sequence(&self, inputs: &[Letter]) -> Vec<Turn> {
        let turn = |(cycle, letter)| Turn {
            inputs: self.high_inputs(letter),
            replies: (cycle + 1 < inputs.len())
                .then(|| Reply { outputs: Vec::new(), next: cycle + 1 })
                .into_iter()
                .collect(),
        };
        inputs.iter().enumerate().map(turn).collect()
    }

    /// For each state that the controller can go on to under these inputs: a letter, and all of them.
    fn answers(
        &mut self,
        state: State,
        inputs: &Letter,
        budget: &mut Budget,
    ) -> Budgeted<Vec<(State, Letter, Bdd)>> {
        let mut letters = self.run.bdds.cube(&self.inputs, inputs);
        let mut answers = Vec::new();
        loop {
            let before = letters;
            let Some((letter, leaves)) = self.run.take_move(&[state], &mut letters, budget)? else {
                return Ok(answers);
            };
            if leaves[0].label != VIOLATED {
                answers.push((
                    leaves[0].next,
                    letter,
                    self.run.bdds.without(before, letters, budget)?,
                ));
            }
        }
    }

    /// The inputs, with outputs that lose no sooner than the last cycle.
    fn hold_out(&mut self, inputs: &[Letter], budget: &mut Budget) -> Budgeted<Vec<Letter>> {
        let (last, before) = inputs.split_last().ok_or(Exhausted)?;
        // For each cycle: the states after it, each with its letter and its place in the cycle before.
        let mut layers: Vec<Vec<(State, Letter, usize)>> = vec![vec![(0, Letter::default(), 0)]];
        for (cycle, inputs) in before.iter().enumerate() {
            let (mut layer, mut seen) = (Vec::new(), rustc_hash::FxHashSet::default());
            for (place, &(state, ..)) in layers[cycle].iter().enumerate() {
                let new = self
                    .answers(state, inputs, budget)?
                    .into_iter()
                    .filter(|(next, ..)| seen.insert(*next));
                layer.extend(new.map(|(next, letter, _)| (next, letter, place)));
            }
            layers.push(layer);
        }
        let (mut play, mut place) = (vec![last.clone()], 0);
        for layer in layers[1..].iter().rev() {
            let (_, letter, earlier) = layer.get(place).ok_or(Exhausted)?;
            play.push(letter.clone());
            place = *earlier;
        }
        play.reverse();
        Ok(play)
    }

    /// Inputs under which every answer loses, or leads to a state that loses sooner.
    fn press(&mut self, state: State, budget: &mut Budget) -> Budgeted<Letter> {
        let Game { arena, ranks } = self.game;
        let bdds = &mut self.run.bdds;
        let delays = |leaf: Leaf| leaf.label != VIOLATED && ranks.of(leaf.next) >= ranks.of(state);
        let delays = bdds.guard(
            (&arena.nodes, arena.root(state)),
            (&mut PairMap::default(), 0),
            budget,
            delays,
        )?;
        let is_output = |level| self.inputs.binary_search(&level).is_err();
        let answerable = bdds.exists(delays, &is_output, &mut PairMap::default(), budget)?;
        let pressing = bdds.not(answerable, budget)?;
        bdds.witness(pressing).ok_or(Exhausted)
    }

    /// The strategy that always presses, and some of its plays.
    fn react(&mut self, budget: &mut Budget) -> Budgeted<(Vec<Turn>, Vec<Vec<Letter>>)> {
        let mut states = Numbering::default();
        states.number(0);
        let (mut turns, mut moves) = (Vec::new(), Vec::new());
        while let Some(&state) = states.list.get(turns.len()) {
            let inputs = self.press(state, budget)?;
            let mut answers = self.answers(state, &inputs, budget)?;
            answers.sort_by_key(|&(next, ..)| self.game.ranks.of(next));
            let (mut replies, mut onward) = (Vec::new(), Vec::new());
            for (next, letter, letters) in answers {
                let next = states.number(next) as usize;
                self.cubes(
                    letters,
                    &mut Vec::new(),
                    &mut |outputs| replies.push(Reply { outputs, next }),
                    budget,
                )?;
                onward.push((letter, next));
            }
            turns.push(Turn { inputs: self.high_inputs(&inputs), replies });
            moves.push((inputs, onward));
        }

        let mut plays: FxHashMap<Vec<&[SignalId]>, Vec<Letter>> = FxHashMap::default();
        let mut pending = vec![(0, Vec::new(), Vec::new())];
        for _ in 0..LOOKED_AT {
            while let Some((turn, mut inputs, play)) = pending.pop() {
                let (pressing, onward) = &moves[turn];
                budget.spend(play.len() * (onward.len() + 1))?;
                inputs.push(&turns[turn].inputs[..]);
                let then = |letter: &Letter| [&play[..], std::slice::from_ref(letter)].concat();
                pending.extend(
                    onward.iter().map(|(letter, next)| (*next, inputs.clone(), then(letter))),
                );
                if onward.is_empty() {
                    plays.entry(inputs).or_insert_with(|| then(pressing));
                    break;
                }
            }
        }
        // Inputs that only begin others show no reaction.
        let begins_another = |own: &Vec<_>| {
            plays.keys().any(|other| other.len() > own.len() && other.starts_with(own))
        };
        let mut distinct: Vec<_> =
            plays.iter().filter(|(inputs, _)| !begins_another(inputs)).collect();
        distinct.sort_by_key(|(inputs, _)| (inputs.len(), *inputs));
        let distinct = distinct.into_iter().map(|(_, play)| play.clone()).collect();
        Ok((turns, distinct))
    }

    /// The outputs on each path of a set of letters.
    fn cubes(
        &self,
        letters: Bdd,
        path: &mut Vec<(SignalId, bool)>,
        found: &mut impl FnMut(Vec<(SignalId, bool)>),
        budget: &mut Budget,
    ) -> Budgeted<()> {
        let node = self.run.bdds.node(letters);
        if node.is_leaf() {
            if letters == Bdds::TRUE {
                found(path.clone());
            }
            return budget.spend(4 + path.len());
        }
        let output = self
            .board
            .signal(node.level)
            .filter(|_| self.inputs.binary_search(&node.level).is_err());
        for (child, value) in [(node.low, false), (node.high, true)] {
            let depth = path.len();
            path.extend(output.map(|output| (output, value)));
            self.cubes(child, path, found, budget)?;
            path.truncate(depth);
        }
        Ok(())
    }
}

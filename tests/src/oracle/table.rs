//! Mealy machines with every transition listed, and the textbook algorithms on them.

use std::collections::{HashMap, VecDeque};
use std::hash::Hash;

/// A sample as a number: bit `i` is signal `i`.
pub type Letter = usize;

/// The sample that a letter stands for.
pub fn sample(letter: Letter, signals: usize) -> Vec<bool> {
    (0..signals).map(|signal| letter >> signal & 1 == 1).collect()
}

/// The letter that stands for a sample.
pub fn letter(sample: &[bool]) -> Letter {
    sample.iter().rev().fold(0, |letter, &value| letter << 1 | usize::from(value))
}

/// A Mealy machine. State 0 is the start, and states are numbered breadth first.
#[derive(Clone, Debug)]
pub struct Table<Output = bool> {
    /// For each state and letter, the next state and the output.
    pub rows: Vec<Vec<(usize, Output)>>,
}

impl<Output: Clone + Eq + Hash> Table<Output> {
    /// Everything that `step` reaches from `start`, unless that is more than `limit` states.
    pub fn explore<State: Clone + Eq + Hash>(
        start: State,
        letters: usize,
        limit: usize,
        mut step: impl FnMut(&State, Letter) -> (State, Output),
    ) -> Option<Self> {
        let mut numbers = HashMap::from([(start.clone(), 0)]);
        let mut waiting = VecDeque::from([start]);
        let mut rows = Vec::new();
        while let Some(state) = waiting.pop_front() {
            let transition = |letter| {
                let (next, output) = step(&state, letter);
                let fresh = numbers.len();
                let number = numbers.entry(next).or_insert_with_key(|next| {
                    waiting.push_back(next.clone());
                    fresh
                });
                (*number, output)
            };
            rows.push((0..letters).map(transition).collect());
            if numbers.len() > limit {
                return None;
            }
        }
        Some(Table { rows })
    }

    /// The size of the alphabet.
    pub fn letters(&self) -> usize {
        self.rows[0].len()
    }

    /// The output for each letter of a word.
    pub fn run(&self, word: &[Letter]) -> Vec<Output> {
        let step = |state: &mut usize, &letter: &Letter| {
            let (next, output) = self.rows[*state][letter].clone();
            *state = next;
            Some(output)
        };
        word.iter().scan(0, step).collect()
    }

    /// A shortest word to each state.
    pub fn access_words(&self) -> Vec<Vec<Letter>> {
        let mut words = vec![Vec::new()];
        for (state, row) in self.rows.iter().enumerate() {
            for (letter, &(next, _)) in row.iter().enumerate() {
                if next == words.len() {
                    words.push([&words[state][..], &[letter]].concat());
                }
            }
        }
        words
    }

    /// A shortest word whose last output is `wanted`.
    pub fn shortest(&self, wanted: impl Fn(&Output) -> bool) -> Option<Vec<Letter>> {
        let (state, letter) = self.rows.iter().enumerate().find_map(|(state, row)| {
            Some((state, row.iter().position(|(_, output)| wanted(output))?))
        })?;
        Some([&self.access_words()[state][..], &[letter]].concat())
    }

    /// A shortest word on which two machines give different outputs.
    pub fn difference(&self, other: &Self) -> Option<Vec<Letter>> {
        let both = Table::explore((0, 0), self.letters(), usize::MAX, |&(ours, theirs), letter| {
            let (ours, theirs) = (&self.rows[ours][letter], &other.rows[theirs][letter]);
            ((ours.0, theirs.0), ours.1 != theirs.1)
        });
        both?.shortest(|&differ| differ)
    }

    /// The machine with the fewest states that gives the same outputs.
    pub fn minimal(&self) -> Self {
        let mut classes = vec![0; self.rows.len()];
        loop {
            let mut numbers = HashMap::new();
            let class_of = |row: &Vec<(usize, Output)>| {
                let row: Vec<_> = row.iter().map(|(to, out)| (classes[*to], out.clone())).collect();
                let fresh = numbers.len();
                *numbers.entry(row).or_insert(fresh)
            };
            let refined: Vec<usize> = self.rows.iter().map(class_of).collect();
            if refined == classes {
                let mut rows = vec![Vec::new(); numbers.len()];
                numbers.into_iter().for_each(|(row, class)| rows[class] = row);
                return Table { rows };
            }
            classes = refined;
        }
    }
}

/// Machines whose output says whether a formula holds at this cycle.
impl Table {
    /// The states of the minimal complete DFA of the traces on which the formula holds. Its start
    /// state rejects.
    pub fn dfa_states(&self) -> usize {
        let step =
            |&(state, accepts): &(usize, bool), letter: Letter| (self.rows[state][letter], accepts);
        let dfa = Table::explore((0, false), self.letters(), usize::MAX, step);
        dfa.expect("there is no limit").minimal().rows.len()
    }

    /// For each state, whether some way to go on keeps the output true for ever.
    pub fn can_last(&self) -> Vec<bool> {
        let mut lasts = vec![true; self.rows.len()];
        loop {
            let goes_on = |row: &Vec<(usize, bool)>| row.iter().any(|&(to, ok)| ok && lasts[to]);
            let fewer: Vec<bool> = self.rows.iter().map(goes_on).collect();
            if fewer == lasts {
                return lasts;
            }
            lasts = fewer;
        }
    }

    /// The machine that says whether a statement with this formula is broken.
    pub fn broken(&self) -> Table {
        let lasts = self.can_last();
        let step = |state: &Option<usize>, letter: Letter| {
            let step = state.map(|state| self.rows[state][letter]);
            let next = step.and_then(|(next, holds)| (holds && lasts[next]).then_some(next));
            (next, next.is_none())
        };
        let broken = Table::explore(Some(0), self.letters(), usize::MAX, step);
        broken.expect("there is no limit").minimal()
    }
}

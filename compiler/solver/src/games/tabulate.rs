//! Some of an arena's memory, as the states of an automaton.

use timing_spec_model::collections::{Consume, HashMap, HashSet};

use super::arena::{Arena, Slot, Unit};
use super::sets::{Atom, Clock, Comparison, Question, Set};
use crate::automata::{Automaton, Forest, Leaf, Level, NodeId, PairMap, State};
use crate::budget::{Budget, Budgeted};

/// What is to be tabulated.
#[derive(Clone, Copy, Default)]
pub(crate) struct Folding<'a> {
    pub latches: &'a [usize],
    /// Their values become states too. The others must never be compared with them.
    pub clocks: &'a [Clock],
    /// The sets of moves that make up a label.
    pub results: &'a [Set],
    /// With this, the first move of the first result leads to a state that gives this label for ever.
    pub broken: Option<&'a [bool]>,
}

/// An automaton that reads what was not folded into its states.
pub(crate) struct Folded {
    pub automaton: Automaton,
    /// What each level asks.
    pub atoms: Vec<Atom>,
    /// For each label, whether the move is in each result.
    pub labels: Vec<Vec<bool>>,
}

/// The values of the folded latches and clocks. There is none for a broken statement.
type Values = Option<(Vec<bool>, Vec<u32>)>;

/// Diagrams whose leaves number the outcomes of a move: its results, next latches and clears.
struct Outcomes {
    forest: Forest,
    levels: HashMap<Atom, Level>,
    list: HashSet<Vec<bool>>,
    done: HashMap<Vec<Set>, NodeId>,
    ends_at_first: bool,
}

impl Arena {
    /// The minimal automaton for the states that can be reached.
    pub fn fold(&mut self, folding: Folding<'_>, budget: &mut Budget) -> Budgeted<Folded> {
        let start = Some((vec![false; folding.latches.len()], vec![0; folding.clocks.len()]));
        let folded = self.fold_from(vec![start], folding, budget)?;
        Ok(Folded { automaton: folded.automaton.minimize(budget)?, ..folded })
    }

    /// The automaton of a unit, whose states have the numbers that its latches hold.
    pub fn fold_unit(&mut self, unit: usize, budget: &mut Budget) -> Budgeted<Folded> {
        let Unit { latches, states, .. } = &self.units[unit];
        let bits =
            |number: usize| (0..latches.len()).map(|bit| number >> bit & 1 == 1).collect_vec();
        let states = (0..*states).map(|number| Some((bits(number), Vec::new()))).collect_vec();
        let latches = &latches.clone().collect_vec();
        self.fold_from(states, Folding { latches, ..Folding::default() }, budget)
    }

    fn fold_from(
        &mut self,
        first: Vec<Values>,
        Folding { latches, clocks, results, broken }: Folding<'_>,
        budget: &mut Budget,
    ) -> Budgeted<Folded> {
        let nexts = latches.iter().map(|&latch| self.latches[latch].next);
        let clears = clocks.iter().map(|&clock| self.counter(clock).clear);
        let sets: Vec<Set> = results.iter().copied().chain(nexts).chain(clears).collect_vec();
        let limits: Vec<u32> = clocks.iter().map(|&clock| self.counter(clock).limit).collect_vec();
        let (mut atoms, mut own) = (Vec::new(), Vec::new());
        for atom in self.sets.atoms(&sets, budget)? {
            match (self.sets.question(atom), self.slot(atom.place())) {
                (Question::Compare(asked), _) if clocks.contains(&asked.clock) => {
                    debug_assert!(asked.minus == Clock::ZERO || clocks.contains(&asked.minus));
                    own.push(asked);
                }
                (_, Slot::Latch(latch)) if latches.contains(&latch) => {}
                _ => atoms.push(atom),
            }
        }
        let places: HashMap<_, _> =
            latches.iter().map(|&latch| self.latches[latch].place).zip(0..).collect();
        let (forest, list, done) = Default::default();
        let levels = atoms.iter().copied().zip((0..).map(Level)).collect();
        let mut outcomes = Outcomes { forest, levels, list, done, ends_at_first: broken.is_some() };

        let (mut states, mut labels) = (HashSet::default(), HashSet::default());
        states.extend(first);
        let (mut forest, mut copied, mut roots) = (Forest::default(), PairMap::default(), vec![]);
        // States that give the same answers differ only in where their clocks go.
        let mut shapes: HashMap<(Vec<bool>, Vec<bool>), NodeId> = HashMap::default();
        let broken = broken.map(|label| labels.number(label.to_vec()));
        while let Some(state) = states.get(roots.len()).cloned() {
            budget.spend(8 + own.len() + sets.len())?;
            let Some((bits, values)) = state else {
                roots.push(forest.leaf(State::at(roots.len()), broken.unwrap_or(0)));
                continue;
            };
            let value = |clock| clocks.iter().position(|&c| c == clock).map_or(0, |i| values[i]);
            let holds = |asked: &Comparison| {
                i64::from(value(asked.clock)) - i64::from(value(asked.minus)) >= asked.bound
            };
            let key = (bits, own.iter().map(holds).collect_vec());
            let shape = if let Some(&known) = shapes.get(&key) {
                known
            } else {
                let answer = |question| match question {
                    Question::Bit(place) => places.get(&place).map(|&index: &usize| key.0[index]),
                    Question::Compare(asked) => {
                        clocks.contains(&asked.clock).then(|| holds(&asked))
                    }
                };
                let mut left = sets.clone();
                self.sets.narrow(&mut left, answer, budget)?;
                let shape = self.outcomes(left, &mut outcomes, budget)?;
                *shapes.or_insert(key, shape)
            };
            let mut advance = |leaf: Leaf| {
                let (label, rest) = outcomes.list[leaf.next.index()].split_at(results.len());
                if let Some(broken) = broken.filter(|_| label[0]) {
                    return Leaf { next: State(states.number(None)), label: broken };
                }
                let (bits, clears) = rest.split_at(latches.len());
                let counted = |i: usize| limits[i].min(values[i].saturating_add(1));
                let values = (0..clocks.len()).map(|i| if clears[i] { 0 } else { counted(i) });
                let next = states.number(Some((bits.to_vec(), values.collect_vec())));
                Leaf { next: State(next), label: labels.number(label.to_vec()) }
            };
            let tag = if clocks.is_empty() { 0 } else { roots.len() as u32 };
            let diagram = (outcomes.forest.nodes(), shape);
            roots.push(forest.copy(diagram, (&mut copied, tag), budget, &mut advance)?);
        }
        Ok(Folded { automaton: forest.finish(roots), atoms, labels: labels.into_vec() })
    }

    /// Goes down the diagrams of all the sets at once.
    fn outcomes(
        &self,
        mut sets: Vec<Set>,
        outcomes: &mut Outcomes,
        budget: &mut Budget,
    ) -> Budgeted<NodeId> {
        if outcomes.ends_at_first && sets[0] == Set::ALL {
            sets.fill(Set::ALL);
        }
        if let Some(&known) = outcomes.done.get(&sets) {
            return Ok(known);
        }
        budget.spend(8 + sets.len())?;
        let id = if let Some(atom) = sets.iter().filter_map(|&set| self.sets.top(set)).least() {
            let (low, high) = sets.iter().map(|&set| self.sets.split(set, atom)).unzip();
            let low = self.outcomes(low, outcomes, budget)?;
            let high = self.outcomes(high, outcomes, budget)?;
            outcomes.forest.branch(outcomes.levels[&atom], low, high)
        } else {
            let number =
                outcomes.list.number(sets.iter().map(|&set| set == Set::ALL).collect_vec());
            outcomes.forest.leaf(State(number), 0)
        };
        outcomes.done.insert(sets, id);
        Ok(id)
    }
}

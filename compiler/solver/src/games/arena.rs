//! Bits and clocks, and what each becomes in one cycle.

use std::ops::Range;

use timing_spec_model::collections::{Consume, PushAll};
use timing_spec_model::machine::Memory;
use timing_spec_model::qddc::Var;

use super::sets::{Atom, Clock, Comparison, Place, Places, Question, Set, Sets, Substituted};
use crate::budget::{Budget, Budgeted, Exhausted};

/// What a place holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Slot {
    /// A bit that some player sets in each cycle.
    Signal(Var),
    /// An index into [`Arena::latches`].
    Latch(usize),
    Clock(Clock),
    /// What the line at this index of [`Arena::lines`] says in this cycle.
    Line(usize),
    /// The next value of the latch in the place before, or a place that is not in use.
    Spare,
}

/// A bit of the state. It starts as false.
pub(crate) struct Latch {
    pub name: String,
    pub place: Place,
    pub next: Set,
}

/// A clock starts at 0. In each cycle it is cleared or gains 1.
pub(crate) struct Counter {
    pub name: String,
    pub clear: Set,
    /// Higher values are all alike to the arena.
    pub limit: u32,
    /// The states in which its value can still matter.
    pub live: Set,
}

/// A delay or a window whose contents the solver does not follow.
pub(crate) struct Line {
    pub name: String,
    pub place: Place,
    pub memory: Memory,
    pub feed: Set,
}

/// The latches that hold the number of an automaton's state, the lowest bit first.
pub(crate) struct Unit {
    pub name: String,
    pub latches: Range<usize>,
    pub states: usize,
}

/// A synchronous circuit with counters. A set of *states* asks for latches and clocks. A set of
/// *moves* asks for signals and lines too.
pub(crate) struct Arena {
    pub sets: Sets,
    /// By place.
    pub slots: Vec<Slot>,
    pub latches: Vec<Latch>,
    /// By [`Clock::index`].
    pub counters: Vec<Counter>,
    pub lines: Vec<Line>,
    pub units: Vec<Unit>,
    pub(super) stepped: Substituted,
}

/// The places that are kept free at the top of the order, for latches that are added later.
pub(super) const SPARE_PLACES: usize = 64;

impl Arena {
    pub fn slot(&self, place: Place) -> Slot {
        self.slots[place.0 as usize]
    }

    pub fn counter(&self, clock: Clock) -> &Counter {
        &self.counters[clock.index()]
    }

    /// The places of the signals that are `wanted`, in order.
    pub fn signals(&self, wanted: &dyn Fn(Var) -> bool) -> Vec<Place> {
        let slots = self.slots.iter().zip(0..);
        let signals = slots.filter(|(slot, _)| matches!(slot, Slot::Signal(var) if wanted(*var)));
        signals.map(|(_, place)| Place(place)).collect_vec()
    }

    /// [`Arena::signals`], to quantify over.
    pub fn over_signals(&mut self, wanted: &dyn Fn(Var) -> bool) -> Places {
        let signals = self.signals(wanted);
        self.sets.places(signals)
    }

    /// A new latch. Its `next` must be set before any set that asks for it is stepped back.
    pub fn add_latch(&mut self, name: &str) -> Budgeted<(usize, Set)> {
        let mut spare = (0..SPARE_PLACES).step_by(2);
        let free = spare.find(|&place| self.slots[place] == Slot::Spare).ok_or(Exhausted)?;
        let (index, place) = (self.latches.len(), Place(free as u32));
        self.slots[free] = Slot::Latch(index);
        self.latches.push(Latch { name: name.to_owned(), place, next: Set::EMPTY });
        Ok((index, self.sets.bit(place)))
    }

    /// The moves from the first one of `moves` on. It takes a latch.
    pub fn ever(&mut self, name: &str, moves: Set, budget: &mut Budget) -> Budgeted<Set> {
        if moves.is_constant() {
            return Ok(moves);
        }
        let (latch, earlier) = self.add_latch(name)?;
        self.latches[latch].next = self.sets.or(earlier, moves, budget)?;
        Ok(self.latches[latch].next)
    }

    /// The moves that lead into these states.
    pub fn moves_into(&mut self, states: Set, budget: &mut Budget) -> Budgeted<Set> {
        let Arena { sets, slots, latches, counters, stepped, .. } = self;
        let clear = |clock: Clock| match clock {
            Clock::ZERO => Set::ALL,
            _ => counters[clock.index()].clear,
        };
        let before = &mut |sets: &mut Sets, atom: Atom, budget: &mut Budget| {
            let Comparison { clock, minus, bound } = match sets.question(atom) {
                Question::Compare(comparison) => comparison,
                Question::Bit(place) => match slots[place.0 as usize] {
                    Slot::Latch(latch) => return Ok(latches[latch].next),
                    _ => unreachable!("a set of states asks for no signal"),
                },
            };
            let neither = sets.atom(atom);
            let only_minus = sets.at_least(clock, bound - 1)?;
            let only_clock = !sets.at_least(minus, -bound)?;
            let counting = sets.choose(clear(minus), only_minus, neither, budget)?;
            let cleared = sets.choose(clear(minus), (bound <= 0).into(), only_clock, budget)?;
            sets.choose(clear(clock), cleared, counting, budget)
        };
        sets.substitute(states, stepped, budget, before)
    }

    /// The moves on which the latch or line at a place is fed a set bit, or its clock is cleared.
    pub fn feed(&self, place: Place) -> Option<Set> {
        match self.slot(place) {
            Slot::Latch(latch) => Some(self.latches[latch].next),
            Slot::Clock(clock) => Some(self.counter(clock).clear),
            Slot::Line(line) => Some(self.lines[line].feed),
            Slot::Signal(_) | Slot::Spare => None,
        }
    }

    /// The places that some sets depend on, now or through earlier cycles, in order.
    pub fn cone(&self, sets: &[Set], budget: &mut Budget) -> Budgeted<Vec<Place>> {
        let mut seen = vec![false; self.slots.len()];
        let (mut cone, mut pending) = (Vec::new(), sets.to_vec());
        while !pending.is_empty() {
            let mut new = self.sets.support(&pending, budget)?;
            new.retain(|place| !std::mem::replace(&mut seen[place.0 as usize], true));
            pending = new.iter().filter_map(|&place| self.feed(place)).collect_vec();
            cone.push_all(new);
        }
        cone.sort_unstable();
        Ok(cone)
    }

    /// The latches among some places.
    pub fn latches_in(&self, places: &[Place]) -> Vec<usize> {
        let latch = |&place: &Place| match self.slot(place) {
            Slot::Latch(latch) => Some(latch),
            _ => None,
        };
        places.iter().filter_map(latch).collect_vec()
    }

    /// The clocks among some places.
    pub fn clocks_in(&self, places: &[Place]) -> Vec<Clock> {
        let clock = |&place: &Place| match self.slot(place) {
            Slot::Clock(clock) => Some(clock),
            _ => None,
        };
        places.iter().filter_map(clock).collect_vec()
    }

    /// Whether a set of states has the one before the first cycle.
    pub fn has_start(&self, states: Set) -> bool {
        self.sets.contains(
            states,
            |question| matches!(question, Question::Compare(comparison) if comparison.bound <= 0),
        )
    }

    /// The set that is `values[n]` where these latches, the lowest first, hold the number n. A
    /// number past the end counts as one of the others, so that no state is invalid.
    pub fn select(
        &mut self,
        latches: &[usize],
        values: &[Set],
        budget: &mut Budget,
    ) -> Budgeted<Set> {
        let Some((&highest, rest)) = latches.split_last() else { return Ok(values[0]) };
        let (low, high) = values.split_at(values.len().min(1 << rest.len()));
        let low = self.select(rest, low, budget)?;
        let high = if high.is_empty() { low } else { self.select(rest, high, budget)? };
        let bit = self.sets.bit(self.latches[highest].place);
        self.sets.choose(bit, high, low, budget)
    }
}

/// The bits that tell so many numbers apart.
pub(super) fn bits_for(numbers: usize) -> usize {
    numbers.next_power_of_two().trailing_zeros() as usize
}

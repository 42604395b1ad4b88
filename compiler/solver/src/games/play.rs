//! One play of an arena, on concrete states.
//!
//! A play may last 2³² cycles, so it *cuts* its waits. Each comparison that a cycle looks at is noted
//! with its *slack*: how far the clocks may drift before its answer flips. When the bits come back
//! to what they were some cycles ago, those cycles are a *round*. It is bound to repeat until a
//! slack is used up, and the play cuts to there. A round may have cuts in it, so a short period
//! beside a long clock costs little.
//!
//! `timing_spec_common`'s search for rounds does not serve here. It needs a machine's tests
//! beforehand, but which comparisons the players look at is known only once they have chosen.

use std::cell::RefCell;

use timing_spec_model::collections::{Consume, Sort};
use timing_spec_model::machine::{Line, Memory};
use timing_spec_model::trace::Cut;

use super::arena::{Arena, Slot};
use super::attractor::Attractor;
use super::sets::{Clock, Comparison, Place, Question, Set};
use crate::budget::{Budget, Budgeted, Exhausted};

/// The fewest and the most played cycles in a round. The fewest are also played before and after
/// a cut, so that a picture shows what repeats.
const SHORTEST_ROUND: usize = 3;
const LONGEST_ROUND: usize = 400;
/// Fewer cycles are played, not cut.
const SHORTEST_CUT: u64 = 32;

/// `clock - minus` may fall by so much before a comparison flips.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Slack {
    clock: Clock,
    minus: Clock,
    cycles: u64,
}

#[derive(Clone, Debug)]
struct State {
    /// By place. A signal keeps its value until it is picked again.
    bits: Vec<bool>,
    /// By the number of the clock, from [`Clock::ZERO`] on.
    clocks: Vec<u64>,
    cycle: u64,
}

/// A cycle that was played.
#[derive(Clone, Debug)]
pub(crate) struct Step {
    before: State,
    bits: Vec<bool>,
    slacks: Vec<Slack>,
    /// For each watched set, whether the move was in it.
    pub marks: Vec<bool>,
}

impl Step {
    pub fn bit(&self, place: Place) -> bool {
        self.bits[place.0 as usize]
    }

    pub fn cycle(&self) -> u64 {
        self.before.cycle
    }
}

/// How the defender answers.
#[derive(Clone, Copy, Default)]
pub(crate) struct Defence<'a> {
    pub places: &'a [Place],
    /// The level that it takes where that loses no sooner. Without one, it keeps the last.
    pub leaning: Option<bool>,
}

/// A play so far, and the signals that are picked for its coming cycle.
///
/// A player may look at the state only through the play's methods, which note the slacks. A pick
/// that rests on anything else might differ in a cycle that is cut, so where that changes, the
/// player must call [`Play::change_course`].
#[derive(Clone)]
pub(crate) struct Play {
    state: State,
    bits: Vec<bool>,
    lines: Vec<Line>,
    slacks: RefCell<Vec<Slack>>,
    watched: Vec<Set>,
    /// No round begins before this cycle.
    course_since: u64,
    pub steps: Vec<Step>,
    pub cuts: Vec<Cut>,
}

impl Play {
    /// Each step will tell which of the `watched` sets its move is in.
    pub fn new(arena: &Arena, watched: Vec<Set>) -> Play {
        let bits = vec![false; arena.slots.len()];
        let state =
            State { bits: bits.clone(), clocks: vec![0; arena.counters.len() + 1], cycle: 0 };
        let lines = arena.lines.iter().filter_map(|line| Line::new(line.memory)).collect_vec();
        let (slacks, steps, cuts) = Default::default();
        Play { state, bits, lines, slacks, watched, course_since: 0, steps, cuts }
    }

    /// The number of the coming cycle.
    pub fn cycle(&self) -> u64 {
        self.state.cycle
    }

    pub fn bit(&self, place: Place) -> bool {
        self.bits[place.0 as usize]
    }

    pub fn set(&mut self, place: Place, level: bool) {
        self.bits[place.0 as usize] = level;
    }

    /// From here on the picks follow another rule, so the earlier cycles will not repeat.
    pub fn change_course(&mut self) {
        self.course_since = self.cycle();
    }

    fn answer(&self, question: Question) -> bool {
        let asked = match question {
            Question::Bit(place) => return self.bit(place),
            Question::Compare(asked) => asked,
        };
        let value = |clock: Clock| i128::from(self.state.clocks[clock.0 as usize]);
        let excess = |own: Comparison| value(own.clock) - value(own.minus) - i128::from(own.bound);
        let holds = excess(asked) >= 0;
        let fact @ Comparison { clock, minus, .. } = if holds { asked } else { asked.opposite() };
        let cycles = u64::try_from(excess(fact)).unwrap_or(u64::MAX);
        self.slacks.borrow_mut().push(Slack { clock, minus, cycles });
        holds
    }

    /// Whether a set has the coming move, as it is picked so far.
    pub fn is_in(&self, arena: &Arena, moves: Set) -> bool {
        arena.sets.contains(moves, |question| self.answer(question))
    }

    /// The values of the signals that make the coming move one of these.
    pub fn options(&self, arena: &mut Arena, moves: Set, budget: &mut Budget) -> Budgeted<Set> {
        let Arena { sets, slots, .. } = arena;
        let answer = |question| match question {
            Question::Bit(place) if matches!(slots[place.0 as usize], Slot::Signal(_)) => None,
            _ => Some(self.answer(question)),
        };
        Ok(sets.given([moves], answer, budget)?[0])
    }

    /// The same for the `free` signals alone, which are in order. The others stay as picked.
    pub fn options_of(
        &self,
        arena: &mut Arena,
        (moves, free): (Set, &[Place]),
        budget: &mut Budget,
    ) -> Budgeted<Set> {
        let answer = |question| match question {
            Question::Bit(place) if free.binary_search(&place).is_ok() => None,
            _ => Some(self.answer(question)),
        };
        Ok(arena.sets.given([moves], answer, budget)?[0])
    }

    /// Takes one of some options, and changes a signal only where it must. It fails if there is none.
    pub fn pick(&mut self, arena: &Arena, mut options: Set) -> Budgeted<()> {
        while let Some(atom) = arena.sets.top(options) {
            let (low, high) = arena.sets.split(options, atom);
            let raised = low == Set::EMPTY || (high != Set::EMPTY && self.bit(atom.place()));
            self.set(atom.place(), raised);
            options = if raised { high } else { low };
        }
        if options == Set::ALL { Ok(()) } else { Err(Exhausted) }
    }

    /// The moves in which these signals are as picked.
    pub fn cube(&self, arena: &mut Arena, places: &[Place], budget: &mut Budget) -> Budgeted<Set> {
        cube(arena, places.iter().map(|&place| (place, self.bit(place))), budget)
    }

    /// Makes the picked move. If the play has begun to repeat, it goes on, but not past cycle `until`.
    pub fn advance(&mut self, arena: &Arena, until: u64, budget: &mut Budget) -> Budgeted<()> {
        budget.spend(8 + self.bits.len() / 4 + self.watched.len())?;
        let marks = self.watched.iter().map(|&set| self.is_in(arena, set)).collect_vec();
        let mut next = State { bits: self.bits.clone(), clocks: vec![0], cycle: self.cycle() + 1 };
        for latch in &arena.latches {
            next.bits[latch.place.0 as usize] = self.is_in(arena, latch.next);
        }
        for (counter, value) in arena.counters.iter().zip(&self.state.clocks[1..]) {
            next.clocks.push(if self.is_in(arena, counter.clear) { 0 } else { value + 1 });
        }
        for (index, line) in arena.lines.iter().enumerate() {
            let feed = self.is_in(arena, line.feed);
            self.lines[index].feed(feed);
            next.bits[line.place.0 as usize] = is_set(&self.lines[index], line.memory);
        }
        let bits = std::mem::replace(&mut self.bits, next.bits.clone());
        let before = std::mem::replace(&mut self.state, next);
        self.steps.push(Step { before, bits, slacks: least(self.slacks.take()), marks });

        let end = self.steps.len();
        let firsts = end.saturating_sub(LONGEST_ROUND)..(end + 1).saturating_sub(SHORTEST_ROUND);
        budget.spend(firsts.len() / 16)?;
        let mut firsts =
            firsts.rev().take_while(|&first| self.steps[first].cycle() >= self.course_since);
        let repeated = firsts.find_map(|first| Some((first, self.repeats(first, until)?)));
        if let Some((first, cycles)) = repeated {
            self.cut(first, cycles);
        }
        Ok(())
    }

    /// Whether a clock has run through the round from a step on.
    fn has_run(&self, first: usize, clock: Clock) -> bool {
        let (then, clock) = (&self.steps[first].before, clock.0 as usize);
        self.state.clocks[clock] == then.clocks[clock] + (self.cycle() - then.cycle)
    }

    /// The cycles to cut, if the round from a step on is bound to repeat. One more round follows them.
    fn repeats(&self, first: usize, until: u64) -> Option<u64> {
        let (then, now) = (&self.steps[first].before, &self.state);
        let period = now.cycle - then.cycle;
        let is_regular = |(then, now): (&u64, &u64)| now == then || *now == then + period;
        if !then.clocks.iter().zip(&now.clocks).all(is_regular) || then.bits != now.bits {
            return None;
        }
        let mut room = until.saturating_sub(now.cycle);
        for slack in self.steps[first..].iter().rev().flat_map(|step| &step.slacks) {
            if self.has_run(first, slack.minus) && !self.has_run(first, slack.clock) {
                room = room.min(slack.cycles);
            }
            if room < SHORTEST_CUT {
                return None;
            }
        }
        for line in &self.lines {
            room = line.horizon(period, room.saturating_add(period)).saturating_sub(period);
        }
        Some((room / period).saturating_sub(1) * period).filter(|&cycles| cycles >= SHORTEST_CUT)
    }

    fn cut(&mut self, first: usize, cycles: u64) {
        let period = self.cycle() - self.steps[first].cycle();
        let clocks = (0..self.state.clocks.len() as u32).map(Clock);
        let runs: Vec<bool> = clocks.map(|clock| self.has_run(first, clock)).collect_vec();
        // The last step takes on the round's least slacks, less the cycles that are cut. So a longer
        // round around this one sees how near each comparison came to changing.
        let slacks = self.steps[first..].iter().flat_map(|step| &step.slacks).map(|&slack| {
            let falls = runs[slack.minus.0 as usize] && !runs[slack.clock.0 as usize];
            Slack { cycles: slack.cycles - if falls { cycles } else { 0 }, ..slack }
        });
        let (slacks, end) = (least(slacks.collect_vec()), self.steps.len());
        self.steps[end - 1].slacks = slacks;
        for (value, _) in self.state.clocks.iter_mut().zip(runs).filter(|(_, runs)| *runs) {
            *value += cycles;
        }
        for line in &mut self.lines {
            line.repeat(period, cycles);
        }
        self.state.cycle += cycles;
        self.cuts.push(Cut { round: first..end, cycles });
    }

    /// Drops all but about the last `steps`.
    pub fn forget(&mut self, steps: usize) {
        let mut first = self.steps.len().saturating_sub(steps);
        for cut in self.cuts.iter().rev() {
            first = if cut.round.end > first { first.min(cut.round.start) } else { first };
        }
        self.steps.drain(..first);
        self.cuts.retain(|cut| cut.round.end > first);
        for Cut { round, .. } in &mut self.cuts {
            *round = round.start - first..round.end - first;
        }
    }

    /// Plays a game that the attacker wins from here, up to its last move, which is picked and not
    /// made. The attacker moves first, and makes `wished` moves where that costs nothing.
    ///
    /// It fails if the game counts on a line to say what it does not.
    pub fn win(
        &mut self,
        arena: &mut Arena,
        (game, wished): (&Attractor, Set),
        defence: Defence<'_>,
        budget: &mut Budget,
    ) -> Budgeted<()> {
        self.change_course();
        loop {
            let layer = game.layers.partition_point(|layer| !self.is_in(arena, layer.states));
            self.attack(arena, (game, layer), (wished, defence.places), budget)?;
            if !self.defend(arena, (game, layer), defence, budget)? {
                return Ok(());
            }
            self.advance(arena, self.cycle().saturating_add(1 << 40), budget)?;
        }
    }

    /// Picks signals that force the goal, or else an earlier layer, or else keep a leap's clock rising.
    fn attack(
        &mut self,
        arena: &mut Arena,
        (game, layer): (&Attractor, usize),
        (wished, defended): (Set, &[Place]),
        budget: &mut Budget,
    ) -> Budgeted<()> {
        let own = game.layers.get(layer).ok_or(Exhausted)?;
        let earlier = layer.checked_sub(1).map(|earlier| (game.layers[earlier].states, Set::EMPTY));
        let staying = own.rising.map(|clock| (own.states, arena.counter(clock).clear));
        let defended = arena.sets.places(defended.iter().copied());
        let within = self.options(arena, game.objective.within, budget)?;
        let mut good = self.options(arena, game.objective.goal, budget)?;
        let mut forcing = !arena.sets.exists(defended, !good, budget)?;
        for (states, barred) in earlier.into_iter().chain(staying) {
            if forcing != Set::EMPTY {
                break;
            }
            let onward = arena.moves_into(states, budget)?;
            let [onward, barred] =
                [self.options(arena, onward, budget), self.options(arena, barred, budget)];
            let onward = arena.sets.all(vec![within, onward?, !barred?], budget)?;
            good = arena.sets.or(good, onward, budget)?;
            forcing = !arena.sets.exists(defended, !good, budget)?;
        }
        let wished = self.options(arena, wished, budget)?;
        let wished = arena.sets.exists(defended, wished, budget)?;
        let both = arena.sets.and(forcing, wished, budget)?;
        self.pick(arena, if both == Set::EMPTY { forcing } else { both })
    }

    /// Picks signals that lead to the latest layer, and tells whether any avoid the goal.
    fn defend(
        &mut self,
        arena: &mut Arena,
        (game, layer): (&Attractor, usize),
        Defence { places, leaning }: Defence<'_>,
        budget: &mut Budget,
    ) -> Budgeted<bool> {
        if let Some(level) = leaning {
            for &place in places {
                self.set(place, level);
            }
        }
        let mut alive = self.options_of(arena, (!game.objective.goal, places), budget)?;
        if alive == Set::EMPTY || places.is_empty() {
            return Ok(alive != Set::EMPTY);
        }
        for earlier in game.layers[..layer].iter().rev() {
            let sooner = arena.moves_into(earlier.states, budget)?;
            let later = self.options_of(arena, (!sooner, places), budget)?;
            let later = arena.sets.and(alive, later, budget)?;
            if later != Set::EMPTY {
                alive = later;
                break;
            }
        }
        self.pick(arena, alive).map(|()| true)
    }

    /// The moves in which these signals are as they were in this play, with the coming move as its
    /// last. `now` is a clock that is never cleared. A signal that changes within a cut is left
    /// free there, and the second result is whether none does.
    pub fn script(
        &self,
        arena: &mut Arena,
        (places, now): (&[Place], Clock),
        budget: &mut Budget,
    ) -> Budgeted<(Set, bool)> {
        let limit = &mut arena.counters[now.index()].limit;
        *limit = u32::try_from(self.cycle() + 1).map_err(|_| Exhausted)?.max(*limit);
        let mut stretches: Vec<(u64, Vec<Option<bool>>)> = Vec::new();
        for (index, step) in self.steps.iter().enumerate() {
            stretches
                .push((step.cycle() + 1, places.iter().map(|&p| Some(step.bit(p))).collect_vec()));
            if let Some(cut) = self.cuts.iter().position(|cut| cut.round.end == index + 1) {
                let repeated = &self.steps[Cut::sources(&self.cuts[..=cut])];
                let steady = |&place: &Place| {
                    let level = step.bit(place);
                    repeated.iter().all(|step| step.bit(place) == level).then_some(level)
                };
                let end = step.cycle() + 1 + self.cuts[cut].cycles;
                stretches.push((end, places.iter().map(steady).collect_vec()));
            }
        }
        stretches.push((self.cycle() + 1, places.iter().map(|&p| Some(self.bit(p))).collect_vec()));

        let mut script = Set::EMPTY;
        for (end, levels) in stretches.iter().rev() {
            let fixed = places.iter().zip(levels).filter_map(|(&place, &own)| Some((place, own?)));
            let letter = cube(arena, fixed, budget)?;
            let later = arena.sets.at_least(now, *end as i64)?;
            script = arena.sets.choose(later, script, letter, budget)?;
        }
        Ok((script, stretches.iter().all(|(_, levels)| !levels.contains(&None))))
    }
}

fn cube(
    arena: &mut Arena,
    levels: impl Iterator<Item = (Place, bool)>,
    budget: &mut Budget,
) -> Budgeted<Set> {
    let sets = &mut arena.sets;
    let literals =
        levels.map(|(place, high)| if high { sets.bit(place) } else { !sets.bit(place) });
    let literals = literals.collect_vec();
    sets.all(literals, budget)
}

fn is_set(line: &Line, memory: Memory) -> bool {
    line.value() >= memory.threshold()
}

/// The least slack of each difference.
fn least(mut slacks: Vec<Slack>) -> Vec<Slack> {
    slacks.arrange();
    slacks.dedup_by_key(|slack| (slack.clock, slack.minus));
    slacks
}

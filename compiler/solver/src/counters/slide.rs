//! Two ways to cut a clock in two at its first timer, so that fewer threads need counters.

use timing_spec_model::collections::{Consume, HashSet, PushAll};
use timing_spec_model::qddc::{Bounds, Lift, Prop, Terms};

use super::clocks::{Atom, Clock, unnamed_nominal};
use super::diagrams::outcomes;
use super::search::{Search, start_level};
use crate::automata::{ACCEPT, Level, REJECT, State};
use crate::budget::{Budget, Budgeted};

/// The proof in [`Search::start_slides`] takes a first timer of a greater age for one of this age
/// that may come arbitrarily late. That covers the real one, at a cost that ignores the bound.
const LONG_ENOUGH: u64 = 24;

/// Where the second clock starts.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Handover {
    /// At the first timer. The atom means the same, and the wait for that timer can go to a delay.
    AtTimer,
    /// At any time from the first timer on. The atom means the same if [`Search::start_slides`].
    ///
    /// In `true ^ ([[p]] && slen = n)` every thread matters, since each times out at a cycle of its
    /// own. But with `slen >= n` the formula is the same, and the oldest thread does all the work.
    AnyTimeAfter,
}

impl Atom {
    /// The clock keeps only a first timer. A new last clock has the others, if there are any.
    /// There is none for a clock that restarts, or whose first two timers are adjacent.
    pub fn cut(&self, clock: usize, handover: Handover, terms: &mut Terms) -> Option<Atom> {
        let old = &self.clocks[clock];
        let (&(first, late), others) = old.timers.split_first()?;
        if old.restarts || others.first().is_some_and(|&(second, _)| second < first + 2) {
            return None;
        }
        let timer = unnamed_nominal(terms);
        let [is_timer, is_late] =
            [terms.add_prop(Prop::Var(timer)), terms.add_prop(Prop::Var(late))];
        let rule = match handover {
            Handover::AtTimer => {
                let together = terms.add_prop(Prop::Iff(is_timer, is_late));
                terms.lift(Lift::Throughout, together)
            }
            Handover::AnyTimeAfter => {
                let either = terms.add_prop(Prop::Or(vec![is_timer, is_late]));
                let [first, second, any] =
                    [is_timer, is_late, either].map(|prop| terms.lift(Lift::Point, prop));
                let in_order = terms.chop([Terms::TRUE, first, Terms::TRUE, second, Terms::TRUE]);
                let neither = terms.nowhere(any);
                terms.or([neither, in_order])
            }
        };
        let once = terms.count(is_late, true, Bounds::below(2));
        let mut formula = terms.and([once, rule, self.formula]);
        let mut clocks = self.clocks.clone();
        clocks[clock].timers = vec![(first, timer)];
        if others.is_empty() {
            formula = terms.exists(&[late], formula);
        } else {
            let timers = others.iter().map(|&(age, timer)| (age - first, timer)).collect_vec();
            clocks.push(Clock { start: late, timers, ..old.clone() });
        }
        Some(Atom { formula, clocks })
    }
}

impl Search {
    /// Whether a match whose first timer comes late is also a match with the clock started a cycle
    /// later, and all else where it is. Then the start can slide up to the timer's true distance.
    pub fn start_slides(&self, clock: usize, budget: &mut Budget) -> Budgeted<bool> {
        let (start, timer) =
            (start_level(clock), Level(self.timers.of_clock[clock].trailing_zeros()));
        let Some(&age) = self.timers.ages.get(timer.index()) else { return Ok(false) };
        // Two threads run side by side, one with the start a cycle later. Their phase is 0 before
        // the earlier start, then counts the cycles since, up to `open`, from which on the timer may
        // come. After the timer it is `over`.
        let open = age.min(LONG_ENOUGH) + 1;
        let over = open + 1;
        // Which of the two threads start, whether the timer comes, and the next phase.
        let cycles = |phase: u64| match phase {
            0 => vec![([false, false], false, 0), ([true, false], false, 1)],
            1 => vec![([false, true], false, 2)],
            _ if phase == open => vec![([false; 2], false, open), ([false; 2], true, over)],
            _ => vec![([false; 2], false, over.min(phase + 1))],
        };
        let automaton = &self.automaton;
        let mut pending: Vec<([State; 2], u64)> = vec![([State::START; 2], 0)];
        let mut seen = HashSet::default();
        while let Some((states, phase)) = pending.pop() {
            if automaton.sink(states[0]) == Some(REJECT)
                || automaton.sink(states[1]) == Some(ACCEPT)
            {
                continue;
            }
            for (starts, fires, phase) in cycles(phase) {
                let given = |thread: usize, level| match level {
                    _ if level == start => Some(starts[thread]),
                    _ => (level == timer).then_some(fires),
                };
                let roots = states.map(|state| automaton.root(state)).to_vec();
                for ids in outcomes(&[automaton; 2], roots, Level::LEAF, &given, budget)? {
                    let leaves = ids
                        .iter()
                        .filter_map(|&id| automaton.nodes[id.index()].leaf())
                        .collect_vec();
                    if phase == over && leaves[0].label > leaves[1].label {
                        return Ok(false);
                    }
                    let next = ([leaves[0].next, leaves[1].next], phase);
                    pending.push_all(seen.insert(next).then_some(next));
                }
            }
        }
        Ok(true)
    }
}

#[cfg(test)]
mod tests {
    use crate::counters::testing::{budget, search};

    #[test]
    fn a_start_slides_unless_something_marks_it() {
        let slides = |formula| search(formula).start_slides(0, &mut budget()).unwrap();
        assert!(slides("true ^ ([[p]] && slen = 100) ^ <q>"));
        assert!(slides("true ^ <p> ^ ([[p]] && slen = 100)"));
        assert!(!slides("true ^ <q> ^ ([[p]] && slen = 100)"));
        assert!(!slides("true ^ (scount p = 2 && slen = 100)"));
    }
}

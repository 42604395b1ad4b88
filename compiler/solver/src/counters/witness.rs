//! Whether a formula can match at all, without a table for its long bounds.

use timing_spec_model::collections::{Consume, HashSet};
use timing_spec_model::qddc::FormulaId;

use super::clocks::alternatives;
use super::diagrams::outcomes;
use super::refusal::Supported;
use super::search::{Move, STARTS, Search, TimerSet};
use crate::automata::{ACCEPT, Builder, State};
use crate::budget::{Budget, Budgeted};

/// A wait is cut short only up to so many cycles before a timer.
const LONGEST_APPROACH: u64 = 32;

/// Whether the formula holds on some interval of some trace. Bounds from `from` on are long.
pub(crate) fn can_match(
    formula: FormulaId,
    from: u64,
    builder: &mut Builder,
    budget: &mut Budget,
) -> Supported<bool> {
    let anywhere = builder.terms.somewhere(formula);
    for atom in alternatives(anywhere, from, builder, budget)? {
        if Search::new(&atom, true, builder, budget)?.can_match(budget)? {
            return Ok(true);
        }
    }
    Ok(false)
}

impl Search {
    /// Follows one thread with the true ages of its clocks, breadth first. Where the thread can
    /// idle, it may also leap to shortly before the next timer, which soon finds most matches.
    fn can_match(&self, budget: &mut Budget) -> Budgeted<bool> {
        if !self.automaton.gives(ACCEPT) {
            return Ok(false);
        }
        // A state, and for each of its waits the clock's age in the next cycle.
        let mut seen: HashSet<(State, Vec<u64>)> = HashSet::default();
        seen.number((State::START, Vec::new()));
        let mut next = 0;
        while let Some((state, ages)) = seen.get(next).cloned() {
            let waits = &self.waits[state.index()];
            let due = waits.iter().zip(&ages).filter(|(wait, age)| wait.age == **age);
            let timers = due.fold(0, |set: TimerSet, (wait, _)| set | 1 << wait.timer);
            let root = vec![self.diagram(state, timers)];
            for node in outcomes(&[&self.automaton], root, STARTS, &|_, _| None, budget)? {
                for &step in &self.moves[node[0].index()] {
                    if step.matches {
                        return Ok(true);
                    }
                    budget.spend(16)?;
                    let age = |clock: usize| match waits.iter().position(|old| old.clock == clock) {
                        Some(index) if step.starts >> clock & 1 == 0 => ages[index] + 1,
                        _ => 1,
                    };
                    let later = self.waits[step.next.index()].iter().map(|wait| age(wait.clock));
                    seen.number((step.next, later.collect_vec()));
                    if step == Move::idle(state) && timers == 0 {
                        let room =
                            waits.iter().zip(&ages).map(|(wait, age)| wait.age - age).least();
                        let approach = LONGEST_APPROACH.min(self.automaton.states() as u64);
                        let room = room.unwrap_or(0);
                        for leap in room.saturating_sub(approach)..=room {
                            budget.spend(2)?;
                            seen.number((state, ages.iter().map(|age| age + leap).collect_vec()));
                        }
                    }
                }
            }
            next += 1;
        }
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use crate::counters::LONG_BOUND;
    use crate::counters::testing::{budget, lowered};

    #[test]
    fn bounds_in_a_row_must_fit_the_one_around_them() {
        let fits = |total: u32| {
            let row = "([p] && slen >= 1000000) ^ ([!p] && slen >= 2000000)";
            let (formula, mut builder) = lowered(&format!("{row} && slen <= {total}"));
            super::can_match(formula, LONG_BOUND, &mut builder, &mut budget()).ok()
        };
        assert_eq!(fits(3_000_000), Some(true));
        assert_ne!(fits(2_999_999), Some(true));
    }
}

//! From a formula to a small automaton that keeps its long bounds in registers.
//!
//! After this stage a formula is a [`Control`], whose size does not depend on its long bounds, or
//! else a [`Refusal`] that says why not. Every step proves what it relies on, or gives up. None
//! knows a pattern by its name.
//!
//! # Glossary
//!
//! | Word | Meaning |
//! |---|---|
//! | Long bound | One on `slen` that goes into a register: as a rule, from [`LONG_BOUND`] on |
//! | Register | Memory beside the automaton: a *counter* of cycles, or a *delay*, which gives back each bit n cycles later |
//! | Point | A cycle at which two parts of a chop meet |
//! | Clock | The cycles since one point of a match, which long bounds are measured from. That number is its *age* |
//! | Start | A variable that is true at that point. It is *guessed*: both values are followed |
//! | Timer | A variable that is true when a clock has a certain age. It replaces a long bound |
//! | Atom | A formula over signals, starts and timers. It *matches* if it holds for some guess |
//! | Team | Atoms of which only one need match. The formula is a Boolean *tree* over teams |
//! | Fatal | Of an atom: one match breaks the statement for good |
//! | Search | The minimal automaton of an atom |
//! | Thread | One run of a search under one guess: a match that is under way |
//! | Wait | Of a thread: the first timer of a clock that can still make a difference to it |
//! | Covered | Of a thread: one of some others, its *rivals*, matches whenever it does. So it can be dropped |
//! | Cohort | The clocks that started in the same cycle. One counter holds their age |
//! | Group | Clocks that may share counters, and whose ages may be compared |
//! | Youth | The first few cycles of a cohort, in which many guesses still fail. States count them, so that those take no counter |
//! | Checkpoint | The age at which a cohort's next timer comes. Then the cohort is *due* |
//! | Crowd | More cohorts for one clock than it may have counters |
//! | Frozen | Of a thread: only a timer changes its state. It can wait in a delay, as one bit |
//! | Closed | Of a search: its states remember each `prev`. An *open* one reads them like signals |
//! | Control | The automaton whose state is all threads, and the order of their cohorts |
//!
//! # One formula through every step
//!
//! Take `require anti(<p> ^ ([[!q]] && slen = 1000))`: each `p` is answered by `q` within 1000 cycles.
//!
//! 1. `split` finds that the statement fails when `true ^ <p> ^ ([[!q]] && slen = 1000) ^ true` holds.
//!    That is one team, and the tree is its negation.
//! 2. `clocks` puts a start where the bound begins, and a timer at age 1000 where it ends:
//!    `true ^ <p> ^ <start> ^ ([[!q]] && true ^ <timer>) ^ true`. No long bound is left.
//! 3. `search` builds its automaton, which besides a dead state has three:
//!
//!    | State | On | Goes to |
//!    |---|---|---|
//!    | idle | no start | idle |
//!    | idle | a start, and `p && !q` | waiting |
//!    | waiting | no timer, and `!q` | waiting |
//!    | waiting | the timer, and `!q` | matched |
//!
//! 4. `explore` begins with the thread {idle}. On `p && !q` it follows both guesses, which gives
//!    {idle, waiting}, and gives the new cohort a counter. Another `p && !q` would add a second,
//!    younger waiting thread. But `thread` proves that the older one covers it: the same `q` ends both,
//!    and the older timer comes first. So the control has these two states and one for failure, and
//!    in the second it asks whether its counter has reached 999. That is age 1000, since a counter is 0
//!    in the cycle after its start.
//! 5. `plan` is done, since there was no crowd.
//!
//! `--dump recipes` shows the result, without the state for failure, which `encoding` drops.
//!
//! # Where there is a crowd
//!
//! The first remedy is always taken for a fatal atom. The others are tried in this order.
//!
//! | Remedy | Helps with | In |
//! |---|---|---|
//! | Match as soon as that is certain | `implies(<p> ^ slen = n ~> [[q]])` | `hasten` |
//! | Let the timer come late | `true ^ ([[p]] && slen = n)` | `slide` |
//! | Allow the clock all eight counters | A match that can only begin a few times while one is under way | `plan` |
//! | Put frozen threads into a delay | `true ^ <p> ^ slen = n` | `plan` |
//! | Look back with one timer for all threads | `implies(slen = n ~> <> ([[p]] && slen = m))` | `hoist` |
//!
//! # The other files
//!
//! A start cannot be guessed inside a negation, as in the response of a `follows`. `negate` runs
//! steps 3 to 5 on that part first. `window` takes counts of events within a window out before step 2,
//! and `zip` merges the rows of a diagram. `layout` numbers the registers for step 4. If all fails,
//! `refusal` words the error, and `growth` guesses whether a table is worth a try. `witness` answers
//! the analyses' question whether a formula can match at all.

mod clocks;
mod diagrams;
mod explore;
mod growth;
mod hasten;
mod hoist;
mod layout;
mod negate;
mod plan;
mod refusal;
mod search;
mod slide;
mod split;
#[cfg(test)]
mod testing;
mod thread;
mod window;
mod witness;
mod zip;

use timing_spec_model::collections::{Consume, Map};
use timing_spec_model::qddc::{FormulaId, Variable};

pub(crate) use self::growth::table_is_hopeless;
use self::hoist::hoist;
use self::layout::Layout;
use self::plan::Plan;
pub(crate) use self::refusal::{Cause, Refusal, Supported};
use self::split::Split;
pub(crate) use self::witness::can_match;
use crate::automata::{ACCEPT, Automaton, Builder, Label, Leaf, Level};
use crate::budget::{Budget, Budgeted};

/// A bound from here on is worth a register, in a statement whose table is not small.
pub(crate) const LONG_BOUND: u64 = 32;
/// A shorter bound is never worth one.
pub(crate) const SHORTEST_BOUND: u64 = 4;
/// What may be spent to find out whether a table is small.
pub(crate) const SMALL_TABLE_STEPS: u64 = 100_000;
/// What may be spent on one way to use registers.
pub(crate) const REGISTER_STEPS: u64 = 2_000_000;
/// The levels below this one test registers. Those of the spec's variables are shifted past it.
const SHIFT: Level = Level(1 << 12);
/// A statement with more uses of `prev` always keeps them in registers.
const PREVS_IN_STATES: usize = 8;
/// The operators in all the propositions that feed registers, once they are written out.
const LARGEST_FEEDS: u64 = 100_000;

/// What the flag of a [`Control`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Flag {
    /// The formula holds at this cycle.
    Holds,
    /// Only the first failure matters. A [`Control`]'s flag is set until the formula fails or is seen
    /// to be bound to, and `encoding` inverts it. `games::doom` then finds the exact cycle.
    Broken,
}

/// A register that the control feeds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fed {
    /// It counts the cycles since it was last fed.
    Counter,
    /// It gives back each bit so many cycles later.
    Delay(u32),
}

/// What a level of a [`Control`] reads.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    /// The variable at this level of the spec's order: a signal, a `prev`, a window or a
    /// derived variable.
    Variable(Level),
    Register {
        register: usize,
        at_least: u32,
    },
}

/// The finite part of a machine with registers.
pub(crate) struct Control {
    /// Bit 0 of a label is the flag, and bit r + 1 feeds register r.
    pub automaton: Automaton,
    layout: Layout,
}

impl Control {
    /// Registers for all the long bounds, or else for the longest alone. Each try may take `steps`.
    pub fn best(
        formula: FormulaId,
        flag: Flag,
        steps: u64,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Supported<Control> {
        let longest = builder.terms.largest_length(formula).saturating_sub(1).max(SHORTEST_BOUND);
        let steps = budget.scaled(steps);
        let mut attempt = |from| {
            budget.within(steps, |budget| Control::new(formula, flag, from, builder, budget))
        };
        let outcome = match attempt(longest.min(LONG_BOUND)) {
            Err(refusal) if longest > LONG_BOUND => attempt(longest).or(Err(refusal)),
            outcome => outcome,
        };
        outcome.map_err(|refusal| {
            let is_final = refusal.cause.is_crowd() && table_is_hopeless(formula, builder, budget);
            Refusal { is_final, ..refusal }
        })
    }

    /// Keeps every `slen` bound from `from` on in a register.
    pub fn new(
        formula: FormulaId,
        flag: Flag,
        from: u64,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Supported<Control> {
        let refusal = match Control::as_written(formula, flag, from, builder, budget) {
            Err(refusal) if refusal.cause.is_crowd() => refusal,
            outcome => return outcome,
        };
        match hoist(formula, from, &mut builder.terms, budget) {
            Ok(hoisted) if hoisted != formula => {
                Control::as_written(hoisted, flag, from, builder, budget).or(Err(refusal))
            }
            _ => Err(refusal),
        }
    }

    fn as_written(
        formula: FormulaId,
        flag: Flag,
        from: u64,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Supported<Control> {
        let terms = &builder.terms;
        let past = terms.with_past(terms.free(formula)).into_iter();
        let prevs: Vec<u64> = past
            .filter_map(|var| match *terms.variable(var) {
                Variable::Prev(of) => Some(terms.prop_size(of)),
                _ => None,
            })
            .collect_vec();
        let fit_states = prevs.len() <= PREVS_IN_STATES;
        let fit_registers = !prevs.is_empty()
            && prevs.into_iter().try_fold(LARGEST_FEEDS, u64::checked_sub).is_some();
        let split = Split::new(formula, flag, from, builder, budget)?;
        let mut plan =
            |closed| Plan { flag, closed, delays: true }.control(&split, builder, budget);
        match (fit_states, fit_registers) {
            (true, true) => plan(true).or_else(|refusal| plan(false).or(Err(refusal))),
            (false, false) => Err(Cause::TooLarge.at([])),
            (closed, _) => plan(closed),
        }
    }

    /// The minimal control that feeds no register that it does not read.
    fn tidy(self, budget: &mut Budget) -> Budgeted<Control> {
        let feeds = |control: &Control| {
            control
                .registers()
                .into_iter()
                .fold(ACCEPT, |bits, (register, _)| bits | feed(register))
        };
        let mut control = self;
        loop {
            let kept = feeds(&control);
            let mask = |leaf: Leaf| Leaf { label: leaf.label & kept, ..leaf };
            control.automaton = control.automaton.rewire(0, budget, mask)?;
            if feeds(&control) == kept {
                return Ok(control);
            }
        }
    }

    pub fn reading(&self, level: Level) -> Reading {
        if level < SHIFT {
            self.layout.reading(level)
        } else {
            Reading::Variable(Level(level.0 - SHIFT.0))
        }
    }

    /// Each register that is read, in order, and the highest value that it is tested for.
    pub fn registers(&self) -> Vec<(usize, u32)> {
        let mut highest = Map::new();
        for level in self.automaton.levels() {
            if let Reading::Register { register, at_least } = self.reading(level) {
                // The levels of one register ascend with the value.
                highest.insert(register, at_least);
            }
        }
        highest.into_iter().collect_vec()
    }

    fn counters(&self) -> usize {
        self.registers().into_iter().filter(|&(own, _)| self.kind(own) == Fed::Counter).tally()
    }

    pub fn kind(&self, register: usize) -> Fed {
        self.layout.kind(register)
    }
}

/// The bit of a label that feeds a register.
pub(crate) fn feed(register: usize) -> Label {
    2 << register
}

#[cfg(test)]
mod tests {
    use super::testing::{control, search};
    use super::*;

    #[test]
    fn the_worked_example_is_as_described() {
        let forbidden = "<p> ^ ([[!q]] && slen = 1000)";
        assert_eq!(search(&format!("<> ({forbidden})")).automaton.states(), 4);
        let control = control(&format!("anti({forbidden})"), Flag::Broken);
        assert_eq!(control, Ok((3, vec!["counter to 999".to_owned()])));
    }
}

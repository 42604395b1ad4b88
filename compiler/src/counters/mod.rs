//! Monitors whose long bounds are kept in registers, not in states.
//!
//! A formula is split into a Boolean combination of searches, each for a match whose long bounds
//! are all measured from one point (`split`). With a marker for that point and one for the end of
//! each bound, a search is a small automaton, and a match under way is a thread of it (`thread`).
//! The control runs all threads that can still matter, and gives a counter to those that began
//! together (`control`). Last, a game shows that the control also knows, to the cycle, when a
//! statement is bound to break (`doom`).
//!
//! Every step proves what it relies on, or gives up. None knows a pattern by its name.

mod control;
mod doom;
mod split;
mod thread;
mod window;

use self::control::{ALL_COMBINATIONS, Layout, Style};
use self::split::Split;
use self::thread::Search;
use crate::automata::{Automaton, Builder, Label, Level};
use crate::budget::{Budget, Exhausted};
use crate::lower::{FormulaId, Variable};

/// A bound from here on is worth a register, in a statement whose table is not small.
pub(crate) const LONG_BOUND: u64 = 32;
/// A shorter bound is never worth one.
const SHORTEST_BOUND: u64 = 4;
/// What may be spent to find out whether a table is small.
pub(crate) const SMALL_TABLE_STEPS: u64 = 100_000;
/// What may be spent on one way to use registers.
pub(crate) const REGISTER_STEPS: u64 = 2_000_000;
/// The levels below this one test registers. Those of the spec's variables are shifted past it.
const SHIFT: Level = 1 << 12;
/// A statement with more uses of `prev` always keeps them in registers.
const PREVS_IN_STATES: usize = 8;
/// The operators in all the propositions that feed registers, once they are written out.
const LARGEST_FEEDS: u64 = 100_000;

/// The formula is of no shape that registers can serve, or the budget ran out.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Unsupported;

impl<T: Into<Exhausted>> From<T> for Unsupported {
    fn from(_: T) -> Self {
        Unsupported
    }
}

type Supported<T> = Result<T, Unsupported>;

/// What the flag of a [`Control`] says.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Flag {
    /// The formula holds at this cycle.
    Holds,
    /// A statement of the formula is broken.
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
    /// The variable at this level of the spec's order: a signal, a `prev` or a window.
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
        match attempt(longest.min(LONG_BOUND)) {
            Err(Unsupported) if longest > LONG_BOUND => attempt(longest),
            outcome => outcome,
        }
    }

    /// Keeps every `slen` bound from `from` on in a register.
    pub fn new(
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
            .collect();
        let split = Split::new(&mut builder.terms, formula, flag, from, budget)?;
        // States that remember each `prev` know more, but are never frozen.
        let in_states = prevs.len() <= PREVS_IN_STATES;
        let in_registers = !prevs.is_empty()
            && prevs.into_iter().try_fold(LARGEST_FEEDS, u64::checked_sub).is_some();
        let mut ways =
            [(true, in_states), (false, in_registers)].into_iter().filter(|(_, fits)| *fits);
        ways.find_map(|(closed, _)| Control::of(&split, flag, closed, builder, budget).ok())
            .ok_or(Unsupported)
    }

    fn of(
        split: &Split,
        flag: Flag,
        closed: bool,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Supported<Control> {
        let searches = split.atoms.iter().map(|atom| Search::best(atom, closed, builder, budget));
        let mut searches = searches.collect::<Supported<Vec<_>>>()?;
        for (search, atom) in searches.iter_mut().zip(&split.atoms) {
            if search.starts && atom.fatal && !search.is_ordered(budget)? {
                *search = search.hastened(budget)?;
            }
        }
        let mut style = Style { flag, delays: None, lookahead: 0 };
        let mut explore = |style| Control::explore(&split.tree, &mut searches, style, budget);
        let control = match explore(style) {
            Err(Unsupported) => {
                style.delays = Some(ALL_COMBINATIONS);
                style.delays = Some(explore(style)?.combinations());
                explore(style)?
            }
            other => other?,
        };
        control.tidy(budget)
    }

    /// Stops feeding the registers that nothing reads.
    fn tidy(self, budget: &mut Budget) -> Supported<Control> {
        let keep = |automaton: &Automaton, bits: Label, budget: &mut Budget| {
            automaton.rewire(0, budget, |leaf| crate::automata::Leaf {
                label: leaf.label & bits,
                ..leaf
            })
        };
        let feeds =
            (0..self.layout.registers.len()).fold(1, |bits, register| bits | feed(register));
        let automaton = keep(&self.automaton, feeds, budget)?;
        let control = Control { automaton, ..self };
        let read =
            control.registers().into_iter().fold(1, |bits, (register, _)| bits | feed(register));
        if read == feeds {
            return Ok(control);
        }
        Ok(Control { automaton: keep(&control.automaton, read, budget)?, ..control })
    }

    pub fn reading(&self, level: Level) -> Reading {
        level.checked_sub(SHIFT).map_or_else(|| self.layout.reading(level), Reading::Variable)
    }

    /// Each register that is read, in order, and the highest value that it is tested for.
    pub fn registers(&self) -> Vec<(usize, u32)> {
        let mut highest = std::collections::BTreeMap::new();
        for level in self.automaton.levels() {
            if let Reading::Register { register, at_least } = self.reading(level) {
                // The levels of one register ascend with the value.
                highest.insert(register, at_least);
            }
        }
        highest.into_iter().collect()
    }

    pub fn kind(&self, register: usize) -> Fed {
        self.layout.registers[register]
    }
}

/// The bit of a label that feeds a register.
pub(crate) fn feed(register: usize) -> Label {
    2 << register
}

/// Whether the formula holds on some interval of some trace, if that can be told without a table
/// for the bounds from `from` on.
pub(crate) fn can_match(
    formula: FormulaId,
    from: u64,
    builder: &mut Builder,
    budget: &mut Budget,
) -> Supported<bool> {
    let anywhere = builder.terms.somewhere(formula);
    let mut known = Ok(false);
    for atom in split::alternatives(&mut builder.terms, anywhere, from, budget)? {
        match Search::new(&atom, true, builder, budget)?.can_match(budget)? {
            Some(true) => return Ok(true),
            Some(false) => {}
            None => known = Err(Unsupported),
        }
    }
    known
}

//! Whether a whole monitor or controller is better off as one minimal table.

use timing_spec_model::collections::Consume;
use timing_spec_model::machine::{Cell, Machine, Memory};
use timing_spec_model::qddc::{FormulaId, Variable};

use super::{Encoder, Encoding, Refused, TABLE_STEPS};
use crate::budget::Budget;
use crate::counters::{Cause, SMALL_TABLE_STEPS, table_is_hopeless};

/// A monitor of no more states is the machine of choice: its state is a byte, and a step one load.
const SMALL_MONITOR: usize = 256;
/// Likewise a controller of no more bytes.
const SMALL_CONTROLLER: u64 = 256;
/// A table is tried for a game with about so many states at most, and for so many steps.
const SMALL_GAME: f64 = 100_000.0;
const SMALL_GAME_STEPS: u64 = 200_000;
/// When registers fail on a game with at most so many states, by [`Encoder::values`], the table gets
/// back the steps that they spent. That guess is often too high by many orders.
const LISTABLE_GAME: f64 = 1e12;
/// With more states by that guess, the table is not tried.
const HOPELESS_GAME: f64 = 1e20;

/// Two ways to one result.
pub(crate) struct Choice<'a, 'b, T> {
    pub table: &'a dyn Fn(&mut Encoder<'b>, &mut Budget) -> Result<T, Refused>,
    pub registers: &'a dyn Fn(&mut Encoder<'b>, &mut Budget) -> Result<T, Refused>,
}

/// What the table of a [`Choice`] may spend.
#[derive(Clone, Copy)]
struct Tries {
    /// Before registers are tried. With 0 they come first.
    quick: u64,
    /// After they have failed.
    longer: u64,
    /// Whether it then gets back what they spent, if its states seem few enough to list.
    refund: bool,
}

impl Tries {
    fn of_game(quick: u64) -> Tries {
        Tries { quick, longer: u64::MAX, refund: true }
    }
}

impl<'b> Encoder<'b> {
    /// The monitor of one formula that reads no derived variable.
    pub fn choose_monitor(
        &mut self,
        formula: FormulaId,
        ways: &Choice<'_, 'b, Machine>,
        budget: &mut Budget,
    ) -> Result<Machine, Refused> {
        let short = self.builder.terms.largest_length(formula) < SMALL_MONITOR as u64;
        let quick = if short { SMALL_TABLE_STEPS } else { 0 };
        let tries = Tries { quick, longer: budget.scaled(TABLE_STEPS), refund: false };
        let is_small = |table: &Machine| table.states() <= SMALL_MONITOR;
        let is_better = |other: &Machine, table: &Machine| other.states() < table.states() / 2;
        self.choose(&[formula], ways, tries, &is_small, &is_better, budget)
    }

    /// What solves the game of these formulas. `machine` gives the controller, if there is one.
    pub fn choose_controller<T>(
        &mut self,
        formulas: &[FormulaId],
        ways: &Choice<'_, 'b, T>,
        machine: fn(&T) -> Option<&Machine>,
        budget: &mut Budget,
    ) -> Result<T, Refused> {
        let tries = Tries::of_game(if self.may_be_small(formulas) { SMALL_GAME_STEPS } else { 0 });
        let is_small = |table: &T| machine(table).is_none_or(|own| bytes(own) <= SMALL_CONTROLLER);
        // A table takes less RAM and time, which is worth some flash.
        let is_better = |other: &T, table: &T| {
            machine(other)
                .zip(machine(table))
                .is_some_and(|(other, table)| 3 * bytes(other) < 2 * bytes(table))
        };
        self.choose(formulas, ways, tries, &is_small, &is_better, budget)
    }

    /// The answer to a question about a game, for which no machine is built.
    pub fn choose_answer<T>(
        &mut self,
        formulas: &[FormulaId],
        ways: &Choice<'_, 'b, T>,
        budget: &mut Budget,
    ) -> Result<T, Refused> {
        self.choose(formulas, ways, Tries::of_game(0), &|_| true, &|_, _| false, budget)
    }

    /// A table gets a quick try, and a longer one only if registers fail. Their reason for failing
    /// is the one that is given.
    fn choose<T>(
        &mut self,
        formulas: &[FormulaId],
        ways: &Choice<'_, 'b, T>,
        Tries { quick, longer, refund }: Tries,
        is_small: &dyn Fn(&T) -> bool,
        is_better: &dyn Fn(&T, &T) -> bool,
        budget: &mut Budget,
    ) -> Result<T, Refused> {
        if self.encoding == Encoding::Table {
            return budget.within(longer, |budget| (ways.table)(self, budget));
        }
        let table = (self.encoding == Encoding::Smallest && quick > 0)
            .then(|| budget.within(quick, |budget| (ways.table)(self, budget)).ok());
        match table.flatten() {
            Some(table) if is_small(&table) => Ok(table),
            Some(table) => {
                let other = budget.within(4 * quick, |budget| (ways.registers)(self, budget));
                Ok(other.ok().filter(|other| is_better(other, &table)).unwrap_or(table))
            }
            None => {
                let before = budget.left();
                let most = before / 8 * 7;
                budget.within(most, |budget| (ways.registers)(self, budget)).or_else(|refused| {
                    let mut is_hopeless = |&own| table_is_hopeless(own, &mut self.builder, budget);
                    let is_final = match &refused {
                        Refused::Unfit(refusal) if refusal.cause != Cause::Hidden => {
                            refusal.is_final
                        }
                        Refused::Opaque(_) => formulas.iter().any(&mut is_hopeless),
                        // A hidden signal's refusal is also a table that ran out of steps.
                        Refused::Unfit(_) | Refused::TooLarge(_) => {
                            formulas.len() > 1 && self.values(formulas) > HOPELESS_GAME
                        }
                    };
                    if is_final {
                        return Err(refused);
                    }
                    if refund && self.values(formulas) <= LISTABLE_GAME {
                        budget.refund(before - budget.left());
                    }
                    budget.within(longer, |budget| (ways.table)(self, budget)).map_err(|_| refused)
                })
            }
        }
    }

    /// Whether the table of a game over these formulas is worth a try.
    fn may_be_small(&self, formulas: &[FormulaId]) -> bool {
        self.values(formulas) <= SMALL_GAME
    }

    /// A first guess at the states of the product of these formulas.
    fn values(&self, formulas: &[FormulaId]) -> f64 {
        let terms = &self.builder.terms;
        let counts = |formula| terms.largest_length(formula) as f64 + 1.0;
        let free = formulas.iter().flat_map(|&formula| terms.free(formula)).copied().collect_vec();
        let remembered =
            terms.with_sources(&free).into_iter().map(|var| match *terms.variable(var) {
                Variable::Prev(_) | Variable::Latch(_) => 2.0,
                Variable::Elapsed { at_least, .. } => f64::from(at_least) + 1.0,
                Variable::Holds(formula) => counts(formula),
                _ => 1.0,
            });
        formulas.iter().map(|&formula| counts(formula)).chain(remembered).product()
    }
}

/// About the flash that a machine takes on a 32-bit microcontroller.
fn bytes(machine: &Machine) -> u64 {
    const PER_TEST: u64 = 6;
    let cells = machine.cells.iter().map(|cell| {
        let Cell::Table(table) = cell else { return 0 };
        let (states, nodes) = (table.states.len() as u64, table.nodes.len() as u64);
        let entry =
            (u64::from(states.next_power_of_two().ilog2()) + table.width() as u64).div_ceil(8);
        let dense = states.saturating_mul(entry) << table.tests.len().min(24);
        let edge = u64::from(nodes.next_power_of_two().ilog2()).div_ceil(8);
        dense.min((states + 3 * nodes) * edge)
    });
    let registers = machine.registers.iter().map(|register| match register.memory {
        Memory::LATCH => 4,
        Memory::Counter { .. } => 24,
        Memory::Delay { .. } | Memory::Window { .. } => 96,
    });
    cells.chain(registers).total() + PER_TEST * machine.tests().tally() as u64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::controller;

    fn timer(bound: u32, encoding: Encoding) -> Machine {
        controller(&format!("input p; output o; require it: lags(p, o, {bound});"), encoding)
    }

    #[test]
    fn a_controller_is_a_table_only_while_that_is_small() {
        assert!(timer(20, Encoding::Smallest).registers.is_empty());
        let long = timer(2000, Encoding::Smallest);
        assert!(!long.registers.is_empty());
        assert!(20 * bytes(&long) < bytes(&timer(2000, Encoding::Table)));
    }
}

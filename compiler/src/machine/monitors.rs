//! Chooses a machine for each statement.

use super::{Drive, Machine, Memory, Register};
use crate::automata::{Builder, TooLarge};
use crate::budget::Budget;
use crate::counters::{Control, Flag, REGISTER_STEPS, SMALL_TABLE_STEPS};
use crate::lower::{FormulaId, Spec};
use crate::synthesis::Board;

/// A table of no more states is the machine of choice: its state is one byte, and a step one load.
const SMALL_TABLE: usize = 256;
/// What one statement may take, so that an automaton that explodes is refused early.
const TABLE_STEPS: u64 = Budget::STEPS / 4;
/// What may be spent on the size of a DFA that is needed for nothing else, and on all such.
const COUNTING_STEPS: (u64, u64) = (8_000_000, 16_000_000);

/// No DFA is tried for registers that take more values together.
const HOPELESS_VALUES: f64 = 1e9;

/// How monitors keep their state. Tests use it to hold one encoding against the other.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Encoding {
    /// A table where that is small, else registers where the formula allows.
    #[default]
    Smallest,
    /// Always the minimal table.
    Table,
    /// Registers for every bound from this one on, where the formula allows. Else a table.
    RegistersFrom(u64),
}

/// Makes the machines of a spec's statements.
pub(crate) struct Monitors<'a> {
    pub spec: &'a Spec,
    pub encoding: Encoding,
}

impl Monitors<'_> {
    pub fn monitor(
        &self,
        statement: usize,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Result<Machine, TooLarge> {
        let flag = if self.spec.kind(statement).can_break() { Flag::Broken } else { Flag::Holds };
        self.machine(statement, self.spec.claims[statement].formula, flag, builder, budget)
    }

    pub fn trigger(
        &self,
        statement: usize,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Option<Machine> {
        // Only the first match is of interest, which spares following the later ones.
        let trigger =
            builder.terms.chop([self.spec.claims[statement].trigger?, crate::lower::Terms::TRUE]);
        budget
            .within(REGISTER_STEPS, |budget| {
                self.machine(statement, trigger, Flag::Holds, builder, budget)
            })
            .ok()
    }

    fn machine(
        &self,
        statement: usize,
        formula: FormulaId,
        flag: Flag,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Result<Machine, TooLarge> {
        let table = |builder: &mut Builder, budget: &mut Budget| match flag {
            Flag::Broken => builder.broken(formula, budget),
            Flag::Holds => builder.closed(formula, budget),
        };
        let longest = builder.terms.largest_length(formula);
        let (mut states, mut steps) = (usize::MAX, REGISTER_STEPS);
        if self.encoding == Encoding::Smallest
            && longest < SMALL_TABLE as u64
            && let Ok(table) = budget.within(SMALL_TABLE_STEPS, |budget| table(builder, budget))
        {
            (states, steps) = (table.states(), SMALL_TABLE_STEPS / 4);
        }
        let control = (states > SMALL_TABLE)
            .then(|| self.control(formula, flag, steps, builder, budget))
            .flatten();
        let (name, drive) = (self.spec.name(statement), Drive::Statement(statement));
        Ok(match control.filter(|control| control.automaton.states() < states / 2) {
            Some(control) => Machine::from_control(name, drive, &control, builder),
            None => {
                let steps = budget.scaled(TABLE_STEPS);
                let table = budget.within(steps, |budget| table(builder, budget))?;
                Machine::from_table(name, drive, &table, Board::new(self.spec, builder))
            }
        })
    }

    fn control(
        &self,
        formula: FormulaId,
        flag: Flag,
        steps: u64,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Option<Control> {
        match self.encoding {
            Encoding::Table => None,
            Encoding::Smallest => Control::best(formula, flag, steps, builder, budget).ok(),
            Encoding::RegistersFrom(from) => budget.within(budget.scaled(steps), |budget| {
                Control::new(formula, flag, from.max(2), builder, budget).ok()
            }),
        }
    }

    /// For each statement, the states of its DFA, unless that is too large.
    pub fn dfa_states(
        &self,
        monitors: &[super::Monitor],
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Vec<Option<usize>> {
        let (each, all) = (budget.scaled(COUNTING_STEPS.0), budget.scaled(COUNTING_STEPS.1));
        let mut machines = vec![None; self.spec.claims.len()];
        monitors.iter().for_each(|monitor| machines[monitor.statement] = Some(&monitor.machine));
        budget.within(all, |budget| {
            let count = |(claim, machine): (&crate::lower::Claim, _)| {
                budget.within(each, |budget| {
                    self.count_states(claim.formula, machine, builder, budget)
                })
            };
            self.spec.claims.iter().zip(machines).map(count).collect()
        })
    }

    fn count_states(
        &self,
        formula: FormulaId,
        machine: Option<&Machine>,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Option<usize> {
        if let Ok(Some(known)) = builder.built(formula) {
            return Some(known.dfa_states());
        }
        // Several counters are often tied together, so that their product says little.
        let too_many = |register: &Register| register.memory.values() * 32.0 > budget.left() as f64;
        if machine.is_some_and(|m| {
            m.registers.iter().any(too_many) || m.register_values() > HOPELESS_VALUES
        }) {
            return None;
        }
        let is_counter = |register: &Register| matches!(register.memory, Memory::Counter { .. });
        let only_counters =
            machine.is_some_and(|m| !m.registers.is_empty() && m.registers.iter().all(is_counter));
        let counted = only_counters
            .then(|| self.control(formula, Flag::Holds, REGISTER_STEPS, builder, budget));
        match counted.flatten().and_then(|control| control.unroll(builder, budget).ok()) {
            Some(unrolled) => Some(unrolled.dfa_states()),
            None => Some(builder.closed(formula, budget).ok()?.dfa_states()),
        }
    }
}

impl Machine {
    /// About how many times larger a table would be.
    pub(crate) fn register_values(&self) -> f64 {
        self.registers.iter().map(|register| register.memory.values()).product()
    }
}

impl Memory {
    /// About how many contents matter.
    fn values(self) -> f64 {
        match self {
            Memory::Counter { limit } => f64::from(limit),
            Memory::Delay { length } => (0..length.min(64)).map(|_| 2.0).product(),
            Memory::Window { length, count } => (0..count.min(length - count).min(64))
                .map(|i| f64::from(length - i) / f64::from(i + 1))
                .product(),
        }
    }
}

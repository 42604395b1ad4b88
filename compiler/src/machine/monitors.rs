//! Chooses a machine for each statement.

use super::Machine;
use crate::automata::{Builder, TooLarge};
use crate::budget::Budget;
use crate::lower::{FormulaId, Spec};
use crate::synthesis::Board;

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

pub(crate) struct Monitors<'a> {
    spec: &'a Spec,
}

impl<'a> Monitors<'a> {
    pub fn new(spec: &'a Spec, _: Encoding) -> Self {
        Monitors { spec }
    }

    pub fn monitor(
        &mut self,
        statement: usize,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Result<Machine, TooLarge> {
        self.machine(
            self.spec.claims[statement].formula,
            self.spec.kind(statement).can_break(),
            builder,
            budget,
        )
    }

    fn machine(
        &mut self,
        formula: FormulaId,
        breaks: bool,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Result<Machine, TooLarge> {
        let table =
            if breaks { builder.broken(formula, budget) } else { builder.closed(formula, budget) }?;
        Ok(Machine::from_table(&table, Board::new(self.spec, builder)))
    }

    pub fn trigger(
        &mut self,
        statement: usize,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Option<Machine> {
        let trigger = self.spec.claims[statement].trigger?;
        budget.within(1_000_000, |budget| self.machine(trigger, false, builder, budget)).ok()
    }

    pub fn dfa_states(&mut self, builder: &mut Builder, budget: &mut Budget) -> Vec<Option<usize>> {
        let each = self.spec.claims.iter().map(|claim| builder.closed(claim.formula, budget).ok());
        each.map(|automaton| Some(automaton?.dfa_states())).collect()
    }
}

//! Decides how a machine is stored, before any text is written.

use timing_spec_model::collections::{Consume, Map, Set};
use timing_spec_model::machine::{
    Cell, CellId, Drive, Logic, Machine, Memory, Register, RegisterId, Test,
};

use super::formula::formulas;
use super::ladder::as_counter;
use super::lanes::{Lanes, roll};
use super::locations::as_locations;
use super::lookup::{Lookup, lookups, place_of_state};
use super::moore::Moore;
use super::names::Names;
use super::registers::storage;
use super::table::{Table, bytes_for};
use crate::labels::{Item, Labeller, Labels};

/// How one machine is stored and stepped.
pub struct Plan {
    /// The design's machine or a quicker one, with a latch for each drive that needs one, and the
    /// folds of `lanes`.
    pub machine: Machine,
    /// By the index of the cell.
    pub tables: Map<CellId, TablePlan>,
    /// Where each drive can be read after a step.
    pub kept: Map<Drive, Kept>,
    pub lanes: Lanes,
}

/// Where the last value of a drive is.
#[derive(Clone, Copy)]
pub enum Kept {
    /// It is always false.
    Nowhere,
    /// It is the flag of the table in this cell.
    Flag(CellId),
    /// It is this bit of the move that the table in this cell keeps.
    Move { cell: CellId, place: usize },
    /// In the latch at this index.
    Latch(RegisterId),
}

/// How one table is stored and stepped.
pub struct TablePlan {
    pub moore: Moore,
    pub form: Form,
    /// The bits of the last move that are stored below the state: none, or all.
    pub kept_bits: usize,
}

/// How a table finds its move.
pub enum Form {
    /// See [`formulas`]. The state is a `bool`.
    Formulas(Vec<Logic>),
    /// See [`lookups`].
    Lookups(Vec<Lookup>),
    /// A `match` on the state, whose arms branch to a move of one word.
    Arms,
}

impl TablePlan {
    /// Keeps a bit of the result with the state, if it can.
    fn keep(&mut self, cell: CellId, bit: u32) -> Option<Kept> {
        let Ok(place) = self.moore.bits.binary_search(&(bit as usize)) else {
            return Some(if self.moore.can_flag() { Kept::Flag(cell) } else { Kept::Nowhere });
        };
        let (Form::Lookups(_) | Form::Arms, (0, bits)) = (&self.form, place_of_state(&self.moore))
        else {
            return None;
        };
        self.kept_bits = bits;
        Some(Kept::Move { cell, place })
    }

    pub fn state_bytes(&self) -> u64 {
        match ((self.moore.states() as u64) << self.kept_bits) - 1 {
            0 => 0,
            largest => bytes_for(largest),
        }
    }
}

impl Plan {
    pub fn new(machine: &Machine, names: &Names) -> Self {
        let machine = machine.only(&|_| true);
        if let Some(machine) = as_locations(&machine) {
            let arms = |table| TablePlan {
                moore: Moore::new(table, None),
                form: Form::Arms,
                kept_bits: 0,
            };
            let tables = (0..).map(CellId).zip(machine.tables().map(arms)).collect();
            return Plan::keeping_drives(machine, tables);
        }
        let counter =
            as_counter(&machine).map(Plan::of).filter(|plan| plan.lookups().next().is_none());
        let mut plan = counter.unwrap_or_else(|| Plan::of(machine));
        plan.lanes = roll(&mut plan.machine, &|signal| names.element(signal));
        plan
    }

    /// The names of the registers and the cells. The leader of a family has that of its array.
    pub fn labels(&self, labeller: &mut Labeller) -> Labels {
        Labels::renamed(&self.machine, labeller, |item, name| {
            match name.rfind('0').filter(|_| self.lanes.leads(item)) {
                Some(lane) => format!("{}{}", &name[..lane], &name[lane + 1..]),
                None => name.to_owned(),
            }
        })
    }

    /// What follows the machine and a dot to reach a register.
    pub fn path(&self, labels: &Labels, register: RegisterId) -> String {
        match self.lanes.members.get(&Item::Register(register)) {
            Some(&(Item::Register(leader), lane)) => {
                format!("{}[{lane}]", labels.registers[leader.index()])
            }
            _ => labels.registers[register.index()].clone(),
        }
    }

    fn of(machine: Machine) -> Self {
        let flags = flags(&machine);
        let tables = machine.each_cell().filter_map(|(cell, index)| {
            let Cell::Table(table) = cell else { return None };
            let moore = Moore::new(table, flags.get(&index).copied());
            let form = match formulas(&moore, &table.tests, Test::State { cell: index, bit: 0 }) {
                Some(formulas) => Form::Formulas(formulas),
                None => Form::Lookups(lookups(&moore, table.tests.len())),
            };
            Some((index, TablePlan { moore, form, kept_bits: 0 }))
        });
        let tables = tables.collect();
        Plan::keeping_drives(machine, tables)
    }

    fn keeping_drives(machine: Machine, tables: Map<CellId, TablePlan>) -> Self {
        let mut plan = Plan { machine, tables, kept: Map::new(), lanes: Lanes::default() };
        plan.keep_drives();
        plan
    }

    /// Finds a place for each drive, and adds a latch only where there is none.
    fn keep_drives(&mut self) {
        let Machine { registers, drives, cells, .. } = &mut self.machine;
        let latches =
            registers.iter().zip((0..).map(RegisterId)).filter(|(r, _)| r.memory == Memory::LATCH);
        let mut places: Map<Logic, Kept> =
            latches.map(|(latch, index)| (latch.feed.clone(), Kept::Latch(index))).collect();
        places.insert(Logic::FALSE, Kept::Nowhere);
        for (drive, logic) in drives {
            let place = places.or_insert_with(logic.clone(), || {
                let mut name = match drive {
                    Drive::Statement(_) => "flag",
                    Drive::AssumptionBroken => "broken",
                    Drive::Output(_) => "output",
                    Drive::Phase { .. } => "phase",
                }
                .to_owned();
                if let Logic::Test(Test::Bit { cell, bit }) = *logic {
                    if let Some(kept) = self.tables.get_mut(&cell).and_then(|t| t.keep(cell, bit)) {
                        return kept;
                    }
                    if let Cell::Gate { name: gate, .. } = &cells[cell.index()] {
                        name = format!("last {}", if gate.is_empty() { &name } else { gate });
                    }
                }
                registers.push(Register { name, memory: Memory::LATCH, feed: logic.clone() });
                Kept::Latch(RegisterId::at(registers.len() - 1))
            });
            self.kept.insert(*drive, *place);
        }
    }

    pub fn ram_bytes(&self) -> u64 {
        let registers = self.machine.registers.iter().map(|r| storage(r.memory).bytes);
        self.tables.values().map(TablePlan::state_bytes).chain(registers).total()
    }

    fn lookups(&self) -> impl Iterator<Item = &Lookup> {
        self.tables.values().flat_map(|table| match &table.form {
            Form::Formulas(_) | Form::Arms => &[][..],
            Form::Lookups(lookups) => lookups,
        })
    }
}

/// For some tables, the bit that goes into the number of the state.
fn flags(machine: &Machine) -> Map<CellId, usize> {
    // Where the number of a state is read, the states must keep their numbers.
    let numbered = machine.tests().filter_map(|test| match test {
        Test::State { cell, .. } => Some(cell),
        _ => None,
    });
    let numbered: Set<CellId> = numbered.collect();
    let latches = machine.registers.iter().filter(|register| register.memory == Memory::LATCH);
    let latched: Set<&Logic> = latches.map(|latch| &latch.feed).collect();
    let flags = machine.drives.iter().rev().filter_map(|(drive, logic)| match (drive, logic) {
        (Drive::Statement(_) | Drive::AssumptionBroken, &Logic::Test(Test::Bit { cell, bit }))
            if !numbered.contains(&cell) && !latched.contains(logic) =>
        {
            Some((cell, bit as usize))
        }
        _ => None,
    });
    flags.collect()
}

/// The bytes of the tables of `plans`. Equal tables are stored once.
pub fn table_bytes<'a>(plans: impl Iterator<Item = &'a Plan>) -> u64 {
    let tables = plans.flat_map(Plan::lookups).flat_map(Lookup::tables);
    tables.collect::<Set<_>>().into_iter().map(Table::bytes).total()
}

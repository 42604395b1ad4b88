//! Decides how a machine is stored, before any text is written.

use std::collections::{BTreeMap, BTreeSet};

use super::formula::formulas;
use super::ladder::as_counter;
use super::lookup::{Lookup, lookups};
use super::moore::Moore;
use super::registers::storage;
use super::table::{Table, bytes_for};
use crate::machine::{Cell, Drive, Logic, Machine, Memory, Register, Test};

/// How one machine is stored and stepped.
pub struct Plan {
    /// The design's machine or a quicker one, with a latch for each drive that needs one.
    pub machine: Machine,
    /// By the index of the cell.
    pub tables: BTreeMap<u32, TablePlan>,
    /// Where the drives that are asked for between steps can be read.
    pub kept: BTreeMap<Drive, Kept>,
}

/// Where the last value of a drive is.
#[derive(Clone, Copy)]
pub enum Kept {
    /// It is always false.
    Nowhere,
    /// It is the flag of the table in this cell.
    Flag(u32),
    /// In the latch at this index.
    Latch(u32),
}

/// How one table is stored and stepped.
pub struct TablePlan {
    pub moore: Moore,
    pub form: Form,
}

/// How a table finds its move.
pub enum Form {
    /// See [`formulas`]. The state is a `bool`.
    Formulas(Vec<Logic>),
    /// See [`lookups`].
    Lookups(Vec<Lookup>),
}

impl TablePlan {
    pub fn state_bytes(&self) -> u64 {
        if self.moore.states() == 1 { 0 } else { bytes_for(self.moore.states() as u64 - 1) }
    }
}

impl Plan {
    pub fn new(machine: &Machine) -> Self {
        let machine = machine.only(|drive| !matches!(drive, Drive::Phase { .. }));
        let counter = as_counter(&machine).map(Plan::of);
        counter.filter(|plan| plan.lookups().next().is_none()).unwrap_or_else(|| Plan::of(machine))
    }

    fn of(mut machine: Machine) -> Self {
        let (flags, kept) = keep_drives(&mut machine);
        let tables = machine.cells.iter().zip(0..).filter_map(|(cell, index)| {
            let Cell::Table(table) = cell else { return None };
            let moore = Moore::new(table, flags.get(&index).copied());
            let form = match formulas(&moore, &table.tests, Test::State { cell: index, bit: 0 }) {
                Some(formulas) => Form::Formulas(formulas),
                None => Form::Lookups(lookups(&moore, table.tests.len())),
            };
            Some((index, TablePlan { moore, form }))
        });
        Plan { tables: tables.collect(), machine, kept }
    }

    pub fn ram_bytes(&self) -> u64 {
        let registers = self.machine.registers.iter().map(|r| storage(r.memory).bytes);
        self.tables.values().map(TablePlan::state_bytes).chain(registers).sum()
    }

    fn lookups(&self) -> impl Iterator<Item = &Lookup> {
        self.tables.values().flat_map(|table| match &table.form {
            Form::Formulas(_) => &[][..],
            Form::Lookups(lookups) => lookups,
        })
    }
}

/// Finds a place for each drive that must be kept, and adds a latch only where there is none.
/// Gives, for some tables, the bit to move into the state, and the places.
fn keep_drives(machine: &mut Machine) -> (BTreeMap<u32, usize>, BTreeMap<Drive, Kept>) {
    // Where the number of a state is read, the states must keep their numbers.
    let numbered = machine.tests().filter_map(|test| match test {
        Test::State { cell, .. } => Some(cell),
        _ => None,
    });
    let numbered: BTreeSet<u32> = numbered.collect();
    let latches = machine.registers.iter().zip(0..).filter(|(r, _)| r.memory == Memory::LATCH);
    let mut places: BTreeMap<Logic, Kept> =
        latches.map(|(latch, index)| (latch.feed.clone(), Kept::Latch(index))).collect();
    places.insert(Logic::FALSE, Kept::Nowhere);

    let (mut flags, mut kept) = (BTreeMap::new(), BTreeMap::new());
    for (drive, logic) in &machine.drives {
        if let Drive::Output(_) = drive {
            continue;
        }
        let place = places.entry(logic.clone()).or_insert_with(|| match *logic {
            Logic::Test(Test::Bit { cell, bit })
                if matches!(machine.cells[cell as usize], Cell::Table(_))
                    && !numbered.contains(&cell)
                    && !flags.contains_key(&cell) =>
            {
                flags.insert(cell, bit as usize);
                Kept::Flag(cell)
            }
            _ => {
                let (name, feed) = ("flag".to_owned(), logic.clone());
                machine.registers.push(Register { name, memory: Memory::LATCH, feed });
                Kept::Latch(machine.registers.len() as u32 - 1)
            }
        });
        kept.insert(*drive, *place);
    }
    (flags, kept)
}

/// The bytes of the tables of `plans`. Equal tables are stored once.
pub fn table_bytes<'a>(plans: impl Iterator<Item = &'a Plan>) -> u64 {
    let tables = plans.flat_map(Plan::lookups).flat_map(Lookup::tables);
    tables.collect::<BTreeSet<_>>().into_iter().map(Table::bytes).sum()
}

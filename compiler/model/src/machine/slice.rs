//! The part of a machine that some of its drives depend on.

use super::{Cell, CellId, Design, Drive, Logic, Machine, Monitor, RegisterId, Test};
use crate::collections::{Consume, PushAll, Sort};

impl Design {
    /// A machine of its own for each statement that has a monitor, in declared order.
    pub fn by_statement(&self) -> Vec<Monitor> {
        let split = self.monitors.iter().flat_map(|machine| {
            machine.statements().map(|statement| Monitor {
                statement,
                machine: machine.only(&|drive| drive == Drive::Statement(statement)),
            })
        });
        let mut monitors: Vec<Monitor> = split.collect_vec();
        monitors.arrange_by_key(|monitor| monitor.statement);
        monitors
    }
}

impl Machine {
    /// The machine with the wanted drives, and no cell or register that they do not depend on.
    pub fn only(&self, wanted: &dyn Fn(Drive) -> bool) -> Machine {
        let drives = || self.drives.iter().filter(|(drive, _)| wanted(*drive));
        let mut cells = vec![false; self.cells.len()];
        let mut registers = vec![false; self.registers.len()];
        let mut pending: Vec<Test> = drives().flat_map(|(_, logic)| logic.tests()).collect_vec();
        while let Some(test) = pending.pop() {
            let read = match test {
                Test::Signal(_) | Test::Watchers => continue,
                Test::Bit { cell, .. } | Test::State { cell, .. } => {
                    if !std::mem::replace(&mut cells[cell.index()], true) {
                        pending.push_all(self.cells[cell.index()].tests());
                    }
                    continue;
                }
                Test::Register { register, .. } => [register; 2],
                Test::Lead { register, over, .. } => [register, over],
            };
            for register in read.map(RegisterId::index) {
                if !std::mem::replace(&mut registers[register], true) {
                    pending.push_all(self.registers[register].feed.tests());
                }
            }
        }

        let (new_cell, new_register) = (places(&cells), places(&registers));
        let moved = |mut test: Test| {
            match &mut test {
                Test::Signal(_) | Test::Watchers => {}
                Test::Bit { cell, .. } | Test::State { cell, .. } => {
                    *cell = CellId(new_cell[cell.index()]);
                }
                Test::Register { register, .. } => {
                    *register = RegisterId(new_register[register.index()])
                }
                Test::Lead { register, over, .. } => {
                    [*register, *over] =
                        [*register, *over].map(|old| RegisterId(new_register[old.index()]));
                }
            }
            test
        };
        let part = Machine {
            name: self.name.clone(),
            registers: kept(&self.registers, &registers).cloned().collect_vec(),
            cells: kept(&self.cells, &cells).cloned().collect_vec(),
            drives: drives().cloned().collect_vec(),
        };
        part.mapped(&moved)
    }

    /// The same machine with each test replaced.
    pub fn mapped(mut self, change: &dyn Fn(Test) -> Test) -> Machine {
        for cell in &mut self.cells {
            match cell {
                Cell::Gate { logic, .. } => *logic = logic.map(change),
                Cell::Table(table) => {
                    for test in &mut table.tests {
                        *test = change(*test);
                    }
                }
            }
        }
        let feeds = self.registers.iter_mut().map(|register| &mut register.feed);
        let drives = self.drives.iter_mut().map(|(_, logic)| logic);
        for logic in feeds.chain(drives) {
            *logic = logic.map(change);
        }
        self
    }

    /// A watcher for a controller, which tells whether any statement of this monitor is broken.
    pub fn into_watcher(mut self) -> Machine {
        let mut flags: Vec<Logic> = self.drives.into_iter().map(|(_, logic)| logic).collect_vec();
        let any = if flags.len() == 1 { flags.remove(0) } else { Logic::Any(flags) };
        self.drives = vec![(Drive::AssumptionBroken, any)];
        self
    }
}

fn kept<'a, T>(items: &'a [T], keep: &'a [bool]) -> impl Iterator<Item = &'a T> {
    items.iter().zip(keep).filter_map(|(item, keep)| keep.then_some(item))
}

/// For each item, how many before it are kept.
fn places(keep: &[bool]) -> Vec<u32> {
    let count =
        |before: &mut u32, &keep: &bool| Some(std::mem::replace(before, *before + u32::from(keep)));
    keep.iter().scan(0, count).collect_vec()
}

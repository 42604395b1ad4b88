//! One machine as nets and latches.

use timing_spec_model::collections::{Consume, HashMap};
use timing_spec_model::interface::Interface;
use timing_spec_model::machine::{Cell, Drive, Logic, Machine, Memory, Test};
use timing_spec_model::text::counted;

use super::table::{Tables, state_bit};
use super::{Builder, Built, Expr, Type, memory};
use crate::labels::{Labeller, Labels};
use crate::names::Name;

impl Builder<'_> {
    /// Adds a machine whose own names start with `stem`. `net` names each drive that is wanted.
    pub(super) fn machine(
        &mut self,
        machine: &Machine,
        stem: &str,
        net: &dyn Fn(Drive) -> Option<Name>,
        watchers: &Expr,
    ) -> Built<()> {
        let labels = labels(machine);
        let mut registers = Vec::new();
        let rooms = rooms(machine);
        for ((register, label), room) in machine.registers.iter().zip(&labels.registers).zip(rooms)
        {
            let built = self.register(&format!("{stem}_{label}"), register.memory, room);
            registers.push(built.map_err(|length| (stem.to_owned(), length))?);
        }
        let mut states = HashMap::default();
        for (index, cell) in machine.cells.iter().enumerate() {
            if let Cell::Table(table) = cell {
                let ty = Type::State(table.states.len() as u32 - 1);
                states.insert(index, self.variable(&format!("{stem}_{}", labels.cells[index]), ty));
            }
        }

        let mut values: HashMap<Test, Expr> = HashMap::default();
        for test in machine.tests() {
            if values.contains_key(&test) {
                continue;
            }
            let value = match test {
                Test::Signal(signal) => Expr::Name(self.signal(signal)),
                Test::Watchers => watchers.clone(),
                Test::Bit { .. } => continue,
                Test::State { cell, bit } => {
                    let state = &states[&cell.index()];
                    let name = self.scope.claim(&format!("{}_bit{bit}", state.name));
                    state_bit(self, name, state, bit)
                }
                Test::Register { register, at_least } => {
                    registers[register.index()].reaches(at_least)
                }
                Test::Lead { register, over, at_least } => {
                    registers[register.index()].leads(&registers[over.index()], at_least)
                }
            };
            values.insert(test, value);
        }

        let drives = machine.drives.iter().filter_map(|(drive, logic)| Some((net(*drive)?, logic)));
        let feeds = registers.iter().zip(&machine.registers);
        let results: Vec<(Name, &Logic)> = drives
            .chain(feeds.map(|(built, register)| (built.feed.clone(), &register.feed)))
            .collect_vec();
        // A bit of a table takes the name of the first result that is nothing else.
        let direct: HashMap<&Logic, &Name> =
            results.iter().rev().map(|(name, logic)| (*logic, name)).collect();

        for ((cell, index), label) in machine.each_cell().zip(&labels.cells) {
            match cell {
                Cell::Gate { logic, .. } => {
                    let value = formula(logic, &|test| values[&test].clone());
                    let value = self.net(&format!("{stem}_{label}"), Type::Bool, value);
                    values.insert(Test::Bit { cell: index, bit: 0 }, value);
                }
                Cell::Table(table) => {
                    let tests: Vec<Expr> =
                        table.tests.iter().map(|t| values[t].clone()).collect_vec();
                    let state = &states[&index.index()];
                    let tables = Tables { table, tests: &tests, state };
                    if table.states.len() > 1 {
                        let name = self
                            .scope
                            .claim(&format!("{}_next", state.name.trim_end_matches("_state")));
                        let next =
                            tables.column(self, name, state.ty, &|next, _| state.constant(next));
                        self.section.latches.push((state.clone(), next));
                    }
                    for bit in 0..table.width() as u32 {
                        let name = match direct.get(&Logic::bit(index, bit)) {
                            Some(&name) => name.clone(),
                            None => self.scope.claim(&format!("{}_out{bit}", state.name)),
                        };
                        let field = |_, bits: &[bool]| Expr::Bool(bits[bit as usize]);
                        let value = tables.column(self, name, Type::Bool, &field);
                        values.insert(Test::Bit { cell: index, bit }, value);
                    }
                }
            }
        }
        for (name, logic) in results.iter().cloned() {
            let is_column = matches!(logic, Logic::Test(Test::Bit { cell, .. })
                if states.contains_key(&cell.index()) && *direct[logic] == name);
            if !is_column {
                self.define(name, Type::Bool, formula(logic, &|test| values[&test].clone()));
            }
        }
        Ok(())
    }
}

/// For each register, the value that it needs room for, so that counters that are compared with
/// each other have one type.
fn rooms(machine: &Machine) -> Vec<u32> {
    let mut compared = vec![false; machine.registers.len()];
    for test in machine.tests() {
        if let Test::Lead { register, over, .. } = test {
            (compared[register.index()], compared[over.index()]) = (true, true);
        }
    }
    let limits =
        machine.registers.iter().zip(&compared).map(|pair| match (pair.0.memory, pair.1) {
            (Memory::Counter { limit }, true) => limit,
            _ => 0,
        });
    let largest = limits.greatest().unwrap_or(0);
    compared.into_iter().map(|compared| if compared { largest } else { 0 }).collect_vec()
}

/// What sidecars call the registers and cells of a machine.
pub(crate) fn labels(machine: &Machine) -> Labels {
    Labels::new(machine, &mut Labeller::default())
}

/// A title, and what the machine under it consists of.
pub(crate) fn sized(title: &str, machine: &Machine) -> String {
    let tables = machine.tables().map(|table| counted(table.states.len(), "state"));
    let registers = machine.registers.iter().zip(labels(machine).registers);
    let registers = registers.map(|(r, label)| format!("{label} {}", memory::describe(r.memory)));
    match tables.chain(registers).collect_vec().join(", ") {
        nothing if nothing.is_empty() => format!("{title}."),
        parts => format!("{title}: {parts}."),
    }
}

/// Logic, given the value of each test.
pub(crate) fn formula(logic: &Logic, test: &dyn Fn(Test) -> Expr) -> Expr {
    match logic {
        Logic::Test(own) => test(*own),
        Logic::Not(inner) => !formula(inner, test),
        Logic::All(parts) => Expr::all(parts.iter().map(|part| formula(part, test))),
        Logic::Any(parts) => Expr::any(parts.iter().map(|part| formula(part, test))),
    }
}

/// The doc comments of the statements of a monitor.
pub(crate) fn docs(interface: &Interface, machine: &Machine) -> String {
    let docs = machine.statements().map(|index| interface.statements[index].docs.as_str());
    docs.filter(|docs| !docs.is_empty()).collect_vec().join("\n")
}

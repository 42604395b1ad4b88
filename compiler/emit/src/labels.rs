//! Words for the parts of a machine, which are identifiers in every language.

use heck::ToSnakeCase;
use timing_spec_model::collections::{Consume, HashMap};
use timing_spec_model::interface::Interface;
use timing_spec_model::machine::{Cell, CellId, Machine, Memory, RegisterId};

/// Makes distinct words in ASCII snake case from any text. Equal ones are numbered.
#[derive(Default)]
pub(super) struct Labeller {
    /// With the last number that was tried after each.
    taken: HashMap<String, u32>,
}

impl Labeller {
    /// One that never gives the words of `reserved`. White space separates them.
    pub fn new(reserved: &str) -> Labeller {
        Labeller { taken: reserved.split_whitespace().map(|word| (word.to_owned(), 1)).collect() }
    }

    /// A new word for `text`, or for `fallback` if that has no letter or digit.
    pub fn label(&mut self, text: &str, fallback: &str) -> String {
        let snake = text.to_snake_case();
        let stem = ascii(if snake.is_empty() { fallback } else { &snake });
        let mut label = stem.clone();
        while self.taken.contains_key(&label) {
            let number = self.taken.or_insert(stem.clone(), 0);
            *number += 1;
            label = format!("{stem}_{number}");
        }
        self.taken.insert(label.clone(), 1);
        label
    }
}

/// A gate or a register, by its index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Item {
    Cell(CellId),
    Register(RegisterId),
}

/// A distinct word for each register and each cell of a machine.
pub(super) struct Labels {
    pub registers: Vec<String>,
    pub cells: Vec<String>,
}

impl Labels {
    #[cfg(feature = "sidecars")]
    pub fn new(machine: &Machine, labeller: &mut Labeller) -> Labels {
        Labels::renamed(machine, labeller, |_, name| name.to_owned())
    }

    /// `rename` gets each gate and register, and its name in the machine.
    pub fn renamed(
        machine: &Machine,
        labeller: &mut Labeller,
        rename: impl Fn(Item, &str) -> String,
    ) -> Labels {
        let registers = machine.each_register().map(|(register, index)| {
            let kind = match register.memory {
                Memory::Counter { .. } => "timer",
                Memory::LATCH => "latch",
                Memory::Delay { .. } => "delay",
                Memory::Window { .. } => "window",
            };
            labeller.label(&rename(Item::Register(index), &register.name), kind)
        });
        let registers = registers.collect_vec();
        let cells = machine.each_cell().map(|(cell, index)| match cell {
            Cell::Gate { name, .. } => labeller.label(&rename(Item::Cell(index), name), "gate"),
            Cell::Table(table) => labeller.label(&table.name, "state"),
        });
        Labels { registers, cells: cells.collect_vec() }
    }
}

/// `name` in ASCII letters, digits and `_`, starting with a letter.
pub(super) fn ascii(name: &str) -> String {
    let mut text = String::with_capacity(name.len());
    for character in name.chars() {
        match character {
            'a'..='z' | 'A'..='Z' | '0'..='9' | '_' => text.push(character),
            '[' => text.push('_'),
            ']' => {}
            other => text += &format!("u{:04x}", u32::from(other)),
        }
    }
    if !text.starts_with(|first: char| first.is_ascii_alphabetic()) {
        text.insert(0, 'n');
    }
    text
}

/// The statements of a monitor, as they are declared.
pub(super) fn judged(interface: &Interface, machine: &Machine) -> String {
    let statements = machine.statements().map(|index| &interface.statements[index]);
    let titles = statements.map(|s| format!("{} {}", s.kind.keyword(), s.name));
    titles.collect_vec().join(", ")
}

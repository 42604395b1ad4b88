//! Users' names as identifiers of another language, by the rule in `docs/sidecars.md`.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use heck::ToSnakeCase;
use timing_spec_model::collections::CollectVec;
use timing_spec_model::interface::{Interface, Kind, Port, SignalId};
use timing_spec_model::machine::{Cell, CellId, Machine, Memory, RegisterId};

/// An identifier that is valid and unique in its file.
pub(super) type Name = Rc<str>;

/// The identifiers that are in use in one scope.
#[derive(Clone, Debug)]
pub(super) struct Scope {
    taken: HashSet<Name>,
}

impl Scope {
    /// A scope in which only the words of `reserved` are in use. White space separates them.
    pub fn new(reserved: &str) -> Scope {
        Scope { taken: reserved.split_whitespace().map(Name::from).collect() }
    }

    /// Takes `wish` in ASCII, with as many `_` appended as make it new.
    pub fn claim(&mut self, wish: &str) -> Name {
        let mut name = ascii(wish);
        while self.taken.contains(name.as_str()) {
            name.push('_');
        }
        let name = Name::from(name);
        self.taken.insert(name.clone());
        name
    }

    /// Takes a name for each wish. Those that can stand as written go first, so that a renamed one
    /// never displaces them.
    fn claim_all(&mut self, wishes: &[String]) -> Vec<Name> {
        let mut keep = |wish: &String| {
            let stands = ascii(wish) == *wish && !self.taken.contains(wish.as_str());
            stands.then(|| self.claim(wish))
        };
        let kept: Vec<Option<Name>> = wishes.iter().map(&mut keep).collect_vec();
        let names = kept.into_iter().zip(wishes);
        names.map(|(kept, wish)| kept.unwrap_or_else(|| self.claim(wish))).collect_vec()
    }

    /// Takes a name for each signal of a spec.
    pub fn claim_signals(&mut self, interface: &Interface) -> Vec<Name> {
        let words = (0..interface.signals.len() as u32).map(|id| interface.word(SignalId(id)));
        self.claim_all(&words.collect_vec())
    }
}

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
            let number = self.taken.entry(stem.clone()).or_default();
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
fn ascii(name: &str) -> String {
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

/// The name of one of a spec's modules, and the stem of its file: `mine_pump_monitor`.
pub(super) fn module(interface: &Interface, part: &str) -> String {
    ascii(&format!("{}_{part}", interface.module()))
}

/// The output that says that a commitment was violated.
pub(super) const VIOLATED: &str = "violated";
/// The output that says that an assumption is broken.
pub(super) const ASSUMPTION_BROKEN: &str = "assumption_broken";

/// The ports of a spec in one language. Its monitor and its controller agree on them.
#[derive(Clone, Debug)]
pub(super) struct Ports {
    /// A name per port of the spec.
    pub ports: Vec<Name>,
    /// A name per `phases` block.
    pub phases: Vec<Name>,
    /// Per statement, `broken_NAME`, or `NAME` for an `observe`. A `prefer` has no port.
    pub flags: Vec<Option<Name>>,
    /// Holds all of these, for naming whatever else a file needs.
    pub scope: Scope,
}

impl Ports {
    /// The ports in a language with these reserved words.
    pub fn new(interface: &Interface, reserved: &str) -> Ports {
        let mut scope = Scope::new(reserved);
        let modules = ["monitor", "controller", "checker"].map(|part| module(interface, part));
        scope.taken.extend(modules.map(Name::from));
        scope.taken.extend([VIOLATED, ASSUMPTION_BROKEN].map(Name::from));

        let named = |wanted: fn(Kind) -> bool| {
            interface.statements.iter().filter(move |s| wanted(s.kind)).map(|s| s.name.clone())
        };
        let wishes = named(Kind::can_break).map(|name| format!("broken_{name}")).collect_vec();
        let mut broken = scope.claim_all(&wishes).into_iter();

        let signals = interface.ports.iter().map(Port::to_string);
        let wishes = signals.chain(named(|kind| kind == Kind::Observe)).collect_vec();
        let mut ports = scope.claim_all(&wishes);
        let mut observed = ports.split_off(interface.ports.len()).into_iter();
        let wishes = interface.phases.iter().map(|block| block.name.clone()).collect_vec();
        let phases = scope.claim_all(&wishes);

        let flags = interface.statements.iter().map(|statement| match statement.kind {
            Kind::Prefer => None,
            Kind::Observe => observed.next(),
            Kind::Assume | Kind::Require | Kind::Ensure => broken.next(),
        });
        Ports { flags: flags.collect_vec(), ports, phases, scope }
    }
}

/// The statements of a monitor, as they are declared.
pub(super) fn judged(interface: &Interface, machine: &Machine) -> String {
    let statements = machine.statements().map(|index| &interface.statements[index]);
    let titles = statements.map(|s| format!("{} {}", s.kind.keyword(), s.name));
    titles.collect_vec().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_renamed_name_never_displaces_one_that_can_stand() {
        let wishes = ["wire", "req[0]", "wire_", "req_0", "é", "u00e9", "_x", "Wire"];
        let names = Scope::new("wire").claim_all(&wishes.map(String::from));
        let expected = ["wire__", "req_0_", "wire_", "req_0", "u00e9_", "u00e9", "n_x", "Wire"];
        assert_eq!(names, expected.map(Name::from));
    }
}

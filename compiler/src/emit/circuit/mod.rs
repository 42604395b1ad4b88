//! Monitors and controllers as synchronous circuits of nets and latches.
//!
//! Verilog, SMV and Lustre all print this one form, so they can differ only in spelling.

mod dialect;
mod expr;
mod memory;
mod table;

use std::collections::{HashMap, HashSet};

pub(super) use dialect::{Dialect, LIKE_C, Line, Notation, Spelling};
pub(super) use expr::{Expr, Relation, Type, Variable};

use super::Error;
use super::names::{self, ASSUMPTION_BROKEN, Name, Ports, Scope, VIOLATED};
use super::page::Page;
use crate::interface::{Interface, Kind, Role, SignalId};
use crate::machine::{Controller, Design, Drive, Feed, Logic, Machine, Test};
use crate::text::{counted, listed};

/// One module.
pub(super) struct Circuit {
    /// Its name, and the stem of its file.
    pub name: String,
    /// What it is, to start a sentence.
    pub what: &'static str,
    /// Each is one bit.
    pub inputs: Vec<Port>,
    /// Each is one bit, and is a net of some section.
    pub outputs: Vec<Port>,
    /// A net reads only inputs, outputs, latches, and nets before it.
    pub sections: Vec<Section>,
    /// The inputs on which no output depends.
    pub unused: Vec<Name>,
    /// Holds every name above.
    pub scope: Scope,
}

/// An input or an output.
pub(super) struct Port {
    /// Its identifier.
    pub name: Name,
    /// The signal's name in the spec, if that is another.
    pub written: Option<String>,
    /// The user's doc comment.
    pub docs: String,
}

/// What belongs to one machine.
#[derive(Default)]
pub(super) struct Section {
    /// In our own words.
    pub title: String,
    /// The user's doc comment.
    pub docs: String,
    /// Each with its value in the next cycle. All start at 0.
    pub latches: Vec<(Variable, Expr)>,
    /// Each with its value in this cycle.
    pub nets: Vec<(Variable, Expr)>,
}

impl Circuit {
    /// The nets that are declared as ports.
    pub fn output_names(&self) -> HashSet<&str> {
        self.outputs.iter().map(|port| &*port.name).collect()
    }
}

impl Port {
    /// A port that is no signal of the spec.
    pub fn plain(name: &str) -> Port {
        Port { name: name.into(), written: None, docs: String::new() }
    }

    /// Like [`Port::describe`], for a language in which no declaration follows.
    pub fn introduce(&self, page: &mut Page) {
        if self.written.is_none() && !self.docs.is_empty() {
            page.remark(&format!("`{}`:", self.name));
        }
        self.describe(page);
    }

    /// Writes what there is to say of the port, as comments.
    pub fn describe(&self, page: &mut Page) {
        if let Some(written) = &self.written {
            page.remark(&format!("`{}` is `{written}` in the spec.", self.name));
        }
        page.quote(&self.docs);
    }
}

impl Section {
    /// Starts a paragraph with the title and the docs.
    pub fn describe(&self, page: &mut Page) {
        page.gap();
        page.remark(&self.title);
        page.quote(&self.docs);
    }
}

/// The names of some ports, with commas between them.
pub(super) fn port_list(ports: &[Port]) -> String {
    ports.iter().map(|port| &*port.name).collect::<Vec<_>>().join(", ")
}

/// The monitor of a design, then its controller if it has one.
pub(super) fn circuits<D: Dialect>(design: &Design) -> Result<Vec<Circuit>, Error> {
    let ports = Ports::new(&design.interface, D::RESERVED);
    let builder = || Builder {
        interface: &design.interface,
        ports: &ports,
        scope: ports.scope.clone(),
        line: |length| (length <= D::LONGEST_LINE).then(|| D::line(length)),
        sections: Vec::new(),
        section: Section::default(),
    };
    let too_long = |(statement, length)| {
        Error(format!(
            "`{statement}` must remember {length} samples, and the limit in {} is {}: \
         use a longer tick, or move the statement to a spec of its own",
            D::NAME,
            D::LONGEST_LINE
        ))
    };
    let controller = design.controller.iter().map(|controller| builder().controller(controller));
    let circuits = [builder().monitor(design)].into_iter().chain(controller);
    circuits.map(|circuit| circuit.map_err(too_long)).collect()
}

/// On failure, the name of a machine and the length of its line.
type Built<T> = Result<T, (String, u32)>;

struct Builder<'a> {
    interface: &'a Interface,
    ports: &'a Ports,
    scope: Scope,
    /// How the language keeps so many bits, if it can.
    line: fn(u32) -> Option<Line>,
    sections: Vec<Section>,
    /// The one that is being built.
    section: Section,
}

impl Builder<'_> {
    fn monitor(mut self, design: &Design) -> Built<Circuit> {
        let mut outputs = vec![Port::plain(VIOLATED), Port::plain(ASSUMPTION_BROKEN)];
        let mut flags = Vec::new();
        for monitor in &design.monitors {
            let statement = &self.interface.statements[monitor.statement];
            let Some(flag) = &self.ports.flags[monitor.statement] else { continue };
            self.machine(&monitor.machine, &statement.name, flag, &Expr::Bool(false))?;
            let title = format!("{} {}", statement.kind.keyword(), statement.name);
            self.end_section(sized(&title, &monitor.machine), &statement.docs);
            outputs.push(Port::plain(flag));
            flags.push((statement.kind, Expr::Name(flag.clone())));
        }

        let any = |kind| Expr::any(flags.iter().filter(|f| f.0 == kind).map(|f| f.1.clone()));
        let [assumed, required, ensured] = [Kind::Assume, Kind::Require, Kind::Ensure].map(any);
        // Flags stay set, so only an excuse that comes late calls for memory.
        let late_excuse = ![&assumed, &required].contains(&&Expr::Bool(false));
        let excused = self.define(ASSUMPTION_BROKEN.into(), Type::Bool, assumed);
        let violated = if late_excuse {
            let earlier = self.variable("violated_earlier", Type::Bool);
            self.section.latches.push((earlier.clone(), Expr::Name(VIOLATED.into())));
            Expr::any([earlier.value(), ensured, Expr::all([!excused, required])])
        } else {
            Expr::any([ensured, required])
        };
        self.define(VIOLATED.into(), Type::Bool, violated);
        let title = "The verdict. A `require` that breaks with or after an `assume` is excused.";
        self.end_section(title.into(), "");

        let inputs = Role::ALL.into_iter().flat_map(|role| self.signal_ports(role)).collect();
        Ok(self.finish("monitor", "The monitor", inputs, outputs))
    }

    fn controller(mut self, controller: &Controller) -> Built<Circuit> {
        let mut flags = Vec::new();
        for (index, watcher) in controller.watchers.iter().enumerate() {
            let stem = format!("watcher{index}");
            let flag = self.scope.claim(&format!("{stem}_broken"));
            self.machine(watcher, &stem, &flag, &Expr::Bool(false))?;
            self.end_section(sized("An assumption on the inputs", watcher), "");
            flags.push(Expr::Name(flag));
        }
        let mut watchers = Expr::any(flags);
        if let Expr::Any(_) = watchers {
            watchers = self.net("watchers_broken", Type::Bool, watchers);
            self.end_section("Whether any of those is broken.".into(), "");
        }

        let mut flags = vec![watchers.clone()];
        for (index, part) in controller.parts.iter().enumerate() {
            let number = if controller.parts.len() > 1 { index.to_string() } else { String::new() };
            let stem = format!("control{number}");
            let flag = self.scope.claim(&format!("{stem}_broken"));
            self.machine(part, &stem, &flag, &watchers)?;
            let driven = part.drives.iter().filter_map(|drive| match drive {
                Drive::Output(signal) => Some(self.interface.signal(*signal)),
                Drive::Flag | Drive::Feed => None,
            });
            let title = match listed(driven) {
                none if none.is_empty() => "Assumptions".into(),
                driven => format!("The control of {driven}"),
            };
            self.end_section(sized(&title, part), "");
            flags.extend(part.flag().map(|_| Expr::Name(flag)));
        }
        self.define(ASSUMPTION_BROKEN.into(), Type::Bool, Expr::any(flags));
        self.end_section("Whether the inputs prove that an assumption broke.".into(), "");

        let inputs = self.signal_ports(Role::Input);
        let mut outputs = self.signal_ports(Role::Output);
        outputs.push(Port::plain(ASSUMPTION_BROKEN));
        Ok(self.finish("controller", "The controller", inputs, outputs))
    }

    /// Adds a machine whose own names start with `stem`.
    fn machine(
        &mut self,
        machine: &Machine,
        stem: &str,
        flag: &Name,
        watchers: &Expr,
    ) -> Built<()> {
        let mut registers = Vec::new();
        for (index, register) in machine.registers.iter().enumerate() {
            let built = self.register(&format!("{stem}_r{index}"), register.memory);
            registers.push(built.map_err(|length| (stem.to_owned(), length))?);
        }
        let test = |test: &Test| match *test {
            Test::Signal(signal) => Expr::Name(self.signal(signal)),
            Test::Register { register, at_least } => registers[register as usize].reaches(at_least),
            Test::Watchers => watchers.clone(),
        };
        let tests: Vec<Expr> = machine.tests.iter().map(test).collect();

        let last_state = machine.states.len() as u32 - 1;
        let state = self.variable(&format!("{stem}_state"), Type::State(last_state));
        let tables = table::Tables { machine, tests: &tests, state: &state };
        if last_state > 0 {
            let name = self.scope.claim(&format!("{stem}_next"));
            let next = tables.column(self, name, state.ty, |next, _| state.constant(next));
            self.section.latches.push((state.clone(), next));
        }
        let bit = |index: usize| move |_, bits: &[bool]| Expr::Bool(bits[index]);
        for (index, drive) in machine.drives.iter().enumerate() {
            let name = match drive {
                Drive::Flag => flag.clone(),
                Drive::Output(signal) => self.signal(*signal),
                Drive::Feed => continue,
            };
            tables.column(self, name, Type::Bool, bit(index));
        }
        for (register, built) in machine.registers.iter().zip(registers) {
            match &register.feed {
                Feed::Bit(index) => {
                    tables.column(self, built.feed, Type::Bool, bit(*index as usize))
                }
                Feed::Logic(logic) => self.define(built.feed, Type::Bool, formula(logic, &tests)),
            };
        }
        Ok(())
    }

    fn signal(&self, signal: SignalId) -> Name {
        self.ports.signals[signal.index()].clone()
    }

    fn signal_ports(&self, role: Role) -> Vec<Port> {
        let ports = self.interface.signals_of(role).map(|(id, signal)| {
            let (name, written) = (self.signal(id), signal.to_string());
            // The elements of an array share their docs.
            let docs = if matches!(signal.element, None | Some(0)) { &signal.docs } else { "" };
            let plain = written.replace('[', "_").replace(']', "");
            Port { written: (*name != plain).then_some(written), name, docs: docs.into() }
        });
        ports.collect()
    }

    fn variable(&mut self, wish: &str, ty: Type) -> Variable {
        Variable { name: self.scope.claim(wish), ty }
    }

    /// Adds a net under a name that has been claimed, and gives its value.
    fn define(&mut self, name: Name, ty: Type, value: Expr) -> Expr {
        self.section.nets.push((Variable { name: name.clone(), ty }, value));
        Expr::Name(name)
    }

    fn net(&mut self, wish: &str, ty: Type, value: Expr) -> Expr {
        let name = self.scope.claim(wish);
        self.define(name, ty, value)
    }

    fn end_section(&mut self, title: String, docs: &str) {
        let section = std::mem::take(&mut self.section);
        self.sections.push(Section { title, docs: docs.into(), ..section });
    }

    /// Drops whatever no output depends on, since linters complain of it.
    fn finish(
        self,
        part: &str,
        what: &'static str,
        inputs: Vec<Port>,
        outputs: Vec<Port>,
    ) -> Circuit {
        let Builder { interface, scope, mut sections, .. } = self;
        let all = sections.iter().flat_map(|section| section.latches.iter().chain(&section.nets));
        let values: HashMap<_, _> = all.map(|(variable, value)| (&variable.name, value)).collect();
        let mut needed = HashSet::new();
        let mut pending: Vec<&Name> = outputs.iter().map(|port| &port.name).collect();
        while let Some(name) = pending.pop() {
            if let (true, Some(value)) = (needed.insert(name.clone()), values.get(name)) {
                value.names(&mut pending);
            }
        }
        for section in &mut sections {
            section.latches.retain(|(variable, _)| needed.contains(&variable.name));
            section.nets.retain(|(variable, _)| needed.contains(&variable.name));
        }
        let unused = inputs.iter().map(|port| port.name.clone()).filter(|n| !needed.contains(n));
        let (name, unused) = (names::module(interface, part), unused.collect());
        Circuit { name, what, inputs, outputs, sections, unused, scope }
    }
}

/// A title, and what the machine under it consists of.
pub(super) fn sized(title: &str, machine: &Machine) -> String {
    let registers = machine.registers.iter().enumerate();
    let registers =
        registers.map(|(index, r)| format!(", r{index} {}", memory::describe(r.memory)));
    format!("{title}: {}{}.", counted(machine.states.len(), "state"), registers.collect::<String>())
}

/// A feed, given the value of each test.
pub(super) fn formula(logic: &Logic, tests: &[Expr]) -> Expr {
    match logic {
        Logic::Test(index) => tests[*index as usize].clone(),
        Logic::Not(inner) => !formula(inner, tests),
        Logic::All(parts) => Expr::all(parts.iter().map(|part| formula(part, tests))),
        Logic::Any(parts) => Expr::any(parts.iter().map(|part| formula(part, tests))),
    }
}

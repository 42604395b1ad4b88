//! Monitors and controllers as synchronous circuits of nets and latches.
//!
//! Verilog, SMV, Lustre and Esterel all print this one form, so they can differ only in spelling.

mod dialect;
mod expr;
mod front;
mod machine;
mod memory;
mod table;

pub(super) use dialect::{
    Dialect, LIKE_C, LIKE_PASCAL, Line, Notation, Spelling, signed, signed_amount,
};
pub(super) use expr::{Expr, Relation, Sum, Type, Variable};
pub(super) use front::{check_widths, net_type};
pub(super) use machine::{docs, formula, labels, sized};
use timing_spec_model::Breaks;
use timing_spec_model::collections::{Consume, HashMap, HashSet, PushAll};
use timing_spec_model::interface::{Interface, Kind, Role, SignalId};
use timing_spec_model::machine::{Controller, Design, Drive};
use timing_spec_model::text::listed;

use super::labels::{Labeller, judged};
use super::names::{ASSUMPTION_BROKEN, Name, Ports, Scope, VIOLATED};
use super::page::Page;
use super::{Error, names};

/// One module.
pub(super) struct Circuit {
    /// Its name, and the stem of its file.
    pub name: String,
    /// What it is, to start a sentence.
    pub what: &'static str,
    /// The spec's own.
    pub inputs: Vec<Port>,
    /// Each is a net of some section.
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
    /// What it carries.
    pub ty: Type,
    /// What its values mean, to follow its name, unless it is one bit.
    pub legend: Option<String>,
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
    /// It only converts ports, and is left out if nothing is left of it.
    pub is_front: bool,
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
        Port { name: name.into(), ty: Type::Bool, legend: None, written: None, docs: String::new() }
    }

    /// Its net.
    pub fn variable(&self) -> Variable {
        Variable { name: self.name.clone(), ty: self.ty }
    }

    /// Like [`Port::describe`], for a language in which no declaration follows.
    pub fn introduce(&self, page: &mut Page) {
        if self.written.is_none() && self.legend.is_none() && !self.docs.is_empty() {
            page.remark(&format!("`{}`:", self.name));
        }
        self.describe(page);
    }

    /// Writes what there is to say of the port, as comments.
    pub fn describe(&self, page: &mut Page) {
        if let Some(written) = &self.written {
            page.remark(&format!("`{}` is `{written}` in the spec.", self.name));
        }
        if let Some(legend) = &self.legend {
            page.remark(&format!("`{}` {legend}.", self.name));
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
    ports.iter().map(|port| &*port.name).collect_vec().join(", ")
}

/// The monitor of a design, then its controller if it has one.
pub(super) fn circuits(design: &Design, dialect: &Dialect) -> Result<Vec<Circuit>, Error> {
    check_widths(&design.interface, dialect)?;
    let ports = Ports::new(&design.interface, dialect.reserved);
    let builder = || Builder {
        interface: &design.interface,
        ports: &ports,
        signals: Vec::new(),
        scope: ports.scope.clone(),
        dialect,
        sections: Vec::new(),
        section: Section::default(),
    };
    let too_long = |(statement, length)| {
        Error(format!(
            "`{statement}` must remember {length} samples, and the limit in {} is {}: \
         use a longer tick, or move the statement to a spec of its own",
            dialect.name, dialect.longest_line
        ))
    };
    let controller = design.controller.iter().map(|controller| builder().controller(controller));
    let circuits = [builder().monitor(design)].into_iter().chain(controller);
    circuits.map(|circuit| circuit.map_err(too_long)).try_collect_vec()
}

/// On failure, the name of a machine and the length of its line.
type Built<T> = Result<T, (String, u32)>;

struct Builder<'a> {
    interface: &'a Interface,
    ports: &'a Ports,
    /// The net of each signal.
    signals: Vec<Name>,
    scope: Scope,
    dialect: &'a Dialect,
    sections: Vec<Section>,
    /// The one that is being built.
    section: Section,
}

impl Builder<'_> {
    fn monitor(mut self, design: &Design) -> Built<Circuit> {
        let mut outputs = vec![Port::plain(VIOLATED), Port::plain(ASSUMPTION_BROKEN)];
        let ports = self.ports;
        self.read_ports(&Role::ALL);
        let phases = self.phase_bits();
        let net = |drive| match drive {
            Drive::Statement(statement) => ports.flags[statement].clone(),
            Drive::Phase { block, bit } => Some(phases[block as usize][bit as usize].clone()),
            _ => None,
        };
        let mut stems = Labeller::default();
        for machine in &design.monitors {
            self.machine(
                machine,
                &stems.label(&machine.name, "monitor"),
                &net,
                &Expr::Bool(false),
            )?;
            let title = sized(&judged(self.interface, machine), machine);
            self.end_section(title, &docs(self.interface, machine));
        }
        let mut flags = Vec::new();
        for (statement, flag) in self.interface.statements.iter().zip(&ports.flags) {
            let Some(flag) = flag else { continue };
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
            earlier.value() | Breaks { assumed: excused, required, ensured }.violate()
        } else {
            Breaks { assumed: Expr::Bool(false), required, ensured }.violate()
        };
        self.define(VIOLATED.into(), Type::Bool, violated);
        let title = "The verdict. A `require` that breaks with or after an `assume` is excused.";
        self.end_section(title.into(), "");

        outputs.push_all(self.write_phases(&phases));
        let inputs = Role::ALL.into_iter().flat_map(|role| self.signal_ports(role)).collect_vec();
        Ok(self.finish("monitor", "The monitor", inputs, outputs))
    }

    fn controller(mut self, controller: &Controller) -> Built<Circuit> {
        self.read_ports(&[Role::Input]);
        let (signals, phases, mut stems) =
            (self.signals.clone(), self.phase_bits(), Labeller::default());
        let net = |flag: &Name, drive| match drive {
            Drive::AssumptionBroken => Some(flag.clone()),
            Drive::Output(signal) => Some(signals[signal.index()].clone()),
            Drive::Phase { block, bit } => Some(phases[block as usize][bit as usize].clone()),
            Drive::Statement(_) => None,
        };
        let mut flags = Vec::new();
        for watcher in &controller.watchers {
            let stem = stems.label(&watcher.name, "watcher");
            let flag = self.scope.claim(&format!("{stem}_broken"));
            self.machine(watcher, &stem, &|drive| net(&flag, drive), &Expr::Bool(false))?;
            self.end_section(sized("An assumption on the inputs", watcher), "");
            flags.push(Expr::Name(flag));
        }
        let mut watchers = Expr::any(flags);
        if let Expr::Any(_) = watchers {
            watchers = self.net("watchers_broken", Type::Bool, watchers);
            self.end_section("Whether any of those is broken.".into(), "");
        }

        let mut flags = vec![watchers.clone()];
        for part in &controller.parts {
            let stem = stems.label(&part.name, "control");
            let flag = self.scope.claim(&format!("{stem}_broken"));
            self.machine(part, &stem, &|drive| net(&flag, drive), &watchers)?;
            let driven = part.drives.iter().filter_map(|(drive, _)| match drive {
                Drive::Output(signal) => Some(*signal),
                _ => None,
            });
            let driven =
                self.interface.ports_behind(driven).into_iter().map(|id| self.interface.port(id));
            let title = match listed(driven) {
                none if none.is_empty() => "Assumptions".into(),
                driven => format!("The control of {driven}"),
            };
            self.end_section(sized(&title, part), "");
            let flagged = part.drives.iter().any(|(drive, _)| *drive == Drive::AssumptionBroken);
            flags.push_all(flagged.then_some(Expr::Name(flag)));
        }
        self.define(ASSUMPTION_BROKEN.into(), Type::Bool, Expr::any(flags));
        self.end_section("Whether the inputs prove that an assumption broke.".into(), "");

        self.write_outputs();
        let inputs = self.signal_ports(Role::Input);
        let mut outputs = self.signal_ports(Role::Output);
        outputs.push(Port::plain(ASSUMPTION_BROKEN));
        outputs.push_all(self.write_phases(&phases));
        Ok(self.finish("controller", "The controller", inputs, outputs))
    }

    fn signal(&self, signal: SignalId) -> Name {
        self.signals[signal.index()].clone()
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
        let mut needed = HashSet::default();
        let mut pending: Vec<&Name> = outputs.iter().map(|port| &port.name).collect_vec();
        while let Some(name) = pending.pop() {
            if let (true, Some(value)) = (needed.insert(name.clone()), values.get(name)) {
                value.names(&mut pending);
            }
        }
        for section in &mut sections {
            section.latches.retain(|(variable, _)| needed.contains(&variable.name));
            section.nets.retain(|(variable, _)| needed.contains(&variable.name));
        }
        sections.retain(|section| !(section.is_front && section.nets.is_empty()));
        let unused = inputs.iter().map(|port| port.name.clone()).filter(|n| !needed.contains(n));
        let (name, unused) = (names::module(interface, part), unused.collect_vec());
        Circuit { name, what, inputs, outputs, sections, unused, scope }
    }
}

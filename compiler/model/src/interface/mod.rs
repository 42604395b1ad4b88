//! What a spec shows to the outside: its name, ports and statements.
//!
//! Users declare typed ports. Automata, games and machines read only Boolean signals, and each
//! signal says how it follows from the ports.

mod front;
mod phases;
mod port;
mod spelling;

use std::fmt;
use std::sync::Arc;

pub use front::{Front, Source, Sum, Term};
use heck::ToSnakeCase;
pub use phases::{Arrow, Phases};
pub use port::{Enum, Integer, Port, PortId, Type, Variant};
pub use spelling::{RESERVED, raw};
use timing_spec_common::Breaks;

use crate::collections::{Consume, PushAll, Sort};
use crate::time::Tick;

/// The declarations of a spec. Every stage after `syntax` refers to them by index.
#[derive(Clone, Debug, Default)]
pub struct Interface {
    /// The name as written, without any `r#`.
    pub name: String,
    /// The Rust visibility as written, such as `pub(crate)`. Empty if there is none.
    pub visibility: String,
    /// The doc comment. It is the user's text: any character may occur.
    pub docs: String,
    /// The length of a cycle.
    pub tick: Option<Tick>,
    /// Inputs, then outputs, then hidden signals, each in declared order.
    /// The elements of an array are adjacent and ascending.
    pub ports: Vec<Port>,
    /// Inputs, then outputs, then hidden signals. Of each role, the bits of its ports come first,
    /// and then the comparisons of integers.
    pub signals: Vec<Signal>,
    /// Those that the spec declares, and then any others of its ports and `phases` blocks.
    pub enums: Vec<Arc<Enum>>,
    /// In declared order.
    pub phases: Vec<Phases>,
    /// In declared order. Names are distinct.
    pub statements: Vec<Statement>,
}

impl Interface {
    /// The name of the Rust module, and the stem of every generated file.
    pub fn module(&self) -> String {
        module_name(&self.name)
    }

    /// The signals of one role, in declared order.
    pub fn signals_of(&self, role: Role) -> impl Iterator<Item = (SignalId, &Signal)> {
        let all = self.signals.iter().zip(0..).map(|(signal, id)| (SignalId(id), signal));
        all.filter(move |(_, signal)| signal.role == role)
    }

    /// The signal that `id` stands for.
    pub fn signal(&self, id: SignalId) -> &Signal {
        &self.signals[id.index()]
    }

    /// The ports of one role, in declared order.
    pub fn ports_of(&self, role: Role) -> impl Iterator<Item = (PortId, &Port)> {
        let all = self.ports.iter().zip(0..).map(|(port, id)| (PortId(id), port));
        all.filter(move |(_, port)| port.role == role)
    }

    /// The port that `id` stands for.
    pub fn port(&self, id: PortId) -> &Port {
        &self.ports[id.index()]
    }

    /// The ports that these signals read, in order.
    pub fn ports_behind(&self, signals: impl IntoIterator<Item = SignalId>) -> Vec<PortId> {
        let sources = signals.into_iter().map(|signal| &self.signal(signal).source);
        let mut ports: Vec<PortId> = sources.flat_map(Source::ports).collect_vec();
        ports.arrange();
        ports.dedup();
        ports
    }

    /// The earlier values of integers that must be kept, in order. Each follows from the term that
    /// is one cycle younger, which is among them too unless it is the port itself.
    pub fn remembered(&self) -> Vec<Term> {
        let mut terms = Vec::new();
        for signal in &self.signals {
            if let Source::AtLeast { sum, .. } = &signal.source {
                terms.push_all(sum.0.iter().flat_map(|(term, _)| term.earlier_ones()));
            }
        }
        terms.arrange();
        terms.dedup();
        terms
    }

    /// Adds a port, and the signals that spell it. Roles must come in their order.
    pub fn add_port(&mut self, name: &str, element: Option<u32>, role: Role, ty: Type, docs: &str) {
        if let Type::Enum(of) = &ty
            && !self.enums.contains(of)
        {
            self.enums.push(Arc::clone(of));
        }
        let (port, first) = (PortId(self.ports.len() as u32), self.signals.len() as u32);
        let width = if let Type::Integer(_) = ty { 0 } else { ty.width() };
        let (name, docs, bits) = (name.to_owned(), docs.to_owned(), first..first + width);
        self.ports.push(Port { name, element, role, docs, ty, bits });
        for place in (0..width).rev() {
            self.add_signal(role, Source::Bit { port, place });
        }
    }

    /// A new bit, named after what it stands for.
    pub fn add_signal(&mut self, role: Role, source: Source) -> SignalId {
        let port = self.port(source.ports()[0]);
        let name = if port.ty == Type::Bool { port.to_string() } else { self.spell(&source) };
        self.signals.push(Signal { name, role, source });
        SignalId(self.signals.len() as u32 - 1)
    }

    /// Whether the spec asks for a controller.
    pub fn has_outputs(&self) -> bool {
        self.signals_of(Role::Output).next().is_some()
    }
}

/// The name of the Rust module for a spec of this name.
pub fn module_name(spec: &str) -> String {
    spec.to_snake_case()
}

/// An index into [`Interface::signals`], and so into a sample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct SignalId(pub u32);

impl SignalId {
    /// The position in [`Interface::signals`].
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One bit of a sample. It displays as a proposition: `ready`, `req[2]` or `(temp >= 81)`.
#[derive(Clone, Debug)]
pub struct Signal {
    /// What it displays as.
    pub name: String,
    /// Who sets it.
    pub role: Role,
    /// How it follows from the ports.
    pub source: Source,
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// Who sets a signal, and who sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Role {
    /// Set by the environment, seen by the controller.
    Input,
    /// Set by the controller, after it has seen this cycle's inputs.
    Output,
    /// Set by the environment, never seen by the controller.
    Hidden,
}

impl Role {
    /// Every role, in the order of a sample.
    pub const ALL: [Role; 3] = [Role::Input, Role::Output, Role::Hidden];

    /// The word that declares such a signal.
    pub fn keyword(self) -> &'static str {
        match self {
            Role::Input => "input",
            Role::Output => "output",
            Role::Hidden => "hidden",
        }
    }
}

/// A named formula.
#[derive(Clone, Debug)]
pub struct Statement {
    /// The name, without any `r#`. A repeated statement has its indices appended: `response_0`.
    pub name: String,
    /// What the formula is for.
    pub kind: Kind,
    /// The doc comment.
    pub docs: String,
}

/// What a statement is for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Kind {
    /// The environment's duty.
    Assume,
    /// Owed until an assumption breaks.
    Require,
    /// Owed whatever the environment does.
    Ensure,
    /// A wish that guides the controller.
    Prefer,
    /// Just a value.
    Observe,
}

impl Kind {
    /// Every kind.
    pub const ALL: [Kind; 5] =
        [Kind::Assume, Kind::Require, Kind::Ensure, Kind::Prefer, Kind::Observe];

    /// The word that starts such a statement.
    pub fn keyword(self) -> &'static str {
        match self {
            Kind::Assume => "assume",
            Kind::Require => "require",
            Kind::Ensure => "ensure",
            Kind::Prefer => "prefer",
            Kind::Observe => "observe",
        }
    }

    /// Whether such a statement can break.
    pub fn can_break(self) -> bool {
        matches!(self, Kind::Assume | Kind::Require | Kind::Ensure)
    }

    /// Whether the controller owes such a statement.
    pub fn is_commitment(self) -> bool {
        self.is_owed(false)
    }

    /// Whether breaking such a statement is a violation, given whether an assumption is broken.
    pub fn is_owed(self, assumed: bool) -> bool {
        Breaks { assumed, required: self == Kind::Require, ensured: self == Kind::Ensure }.violate()
    }

    /// Whether a broken assumption excuses such a statement.
    pub fn is_excusable(self) -> bool {
        self.is_owed(false) && !self.is_owed(true)
    }
}

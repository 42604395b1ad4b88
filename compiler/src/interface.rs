//! What a spec shows to the outside: its name, signals and statements.

use std::fmt;

use heck::ToSnakeCase;

use crate::time::Time;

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
    pub tick: Option<Time>,
    /// Inputs, then outputs, then hidden signals, each in declared order.
    /// The elements of an array are adjacent and ascending.
    pub signals: Vec<Signal>,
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

/// One bit of a sample. It displays as in the source: `ready`, or `req[2]`.
#[derive(Clone, Debug)]
pub struct Signal {
    /// The declared name, without any `r#`. The elements of an array share it.
    pub name: String,
    /// Its place in an array.
    pub element: Option<u32>,
    /// Who sets it.
    pub role: Role,
    /// The doc comment.
    pub docs: String,
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.element {
            Some(element) => write!(f, "{}[{element}]", self.name),
            None => f.write_str(&self.name),
        }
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
        matches!(self, Kind::Require | Kind::Ensure)
    }
}

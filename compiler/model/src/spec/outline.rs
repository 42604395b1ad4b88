//! How a statement is put together from its diagrams, which the terms no longer show.

use crate::collections::Consume;
use crate::qddc::{FormulaId, PropId, Terms};

/// A formula as it is written, down to its diagrams and operators, with defs and ranges expanded.
#[derive(Clone, Debug)]
pub enum Outline {
    /// A part with no diagram and no operator in it.
    Plain(FormulaId),
    /// A proposition with no diagram in it.
    Proposition(PropId),
    /// `holds(A)`, with a diagram in `A`.
    Holds(Box<Outline>),
    /// An index into [`Claim::diagrams`](super::Claim::diagrams).
    Diagram(usize),
    /// An operator, and its operands from left to right.
    Operator(Liveness, Vec<Outline>),
    /// Parts with one connective between them.
    Chain(Connective, Vec<Outline>),
    /// The text of `!`, `<>`, `[]` or a quantifier, and what follows it.
    Prefix(String, Box<Outline>),
    /// `A*`
    Star(Box<Outline>),
}

impl Default for Outline {
    fn default() -> Self {
        Outline::Plain(Terms::TRUE)
    }
}

impl Outline {
    /// What stands directly inside it.
    pub fn parts(&self) -> &[Outline] {
        match self {
            Outline::Plain(_) | Outline::Proposition(_) | Outline::Diagram(_) => &[],
            Outline::Operator(_, parts) | Outline::Chain(_, parts) => parts,
            Outline::Prefix(_, inner) | Outline::Star(inner) | Outline::Holds(inner) => {
                std::slice::from_ref(inner)
            }
        }
    }

    /// The number of diagrams in it.
    pub fn diagrams(&self) -> usize {
        let own = usize::from(matches!(self, Outline::Diagram(_)));
        own + self.parts().iter().map(Outline::diagrams).total()
    }
}

/// What joins the parts of a chain.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Connective {
    /// `<=>`
    Iff,
    /// `=>`
    Implies,
    /// `||`
    Or,
    /// `&&`
    And,
    /// `^`
    Chop,
}

/// An operator of limited liveness.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Liveness {
    /// `pref(A)`
    Pref,
    /// `anti(A)`
    Anti,
    /// `init(A / B)`
    Init,
    /// `implies(A ~> B)`
    Implies,
    /// `follows(A ~> B / C)`
    Follows,
    /// `triggers(A ~> B / C)`
    Triggers,
}

impl Liveness {
    /// Every operator.
    pub const ALL: [Liveness; 6] = [
        Liveness::Pref,
        Liveness::Anti,
        Liveness::Init,
        Liveness::Implies,
        Liveness::Follows,
        Liveness::Triggers,
    ];

    /// Its name in the source.
    pub fn keyword(self) -> &'static str {
        match self {
            Liveness::Pref => "pref",
            Liveness::Anti => "anti",
            Liveness::Init => "init",
            Liveness::Implies => "implies",
            Liveness::Follows => "follows",
            Liveness::Triggers => "triggers",
        }
    }

    /// What stands between its operands.
    pub fn separators(self) -> &'static [&'static str] {
        match self {
            Liveness::Pref | Liveness::Anti => &[],
            Liveness::Init => &["/"],
            Liveness::Implies => &["~>"],
            Liveness::Follows | Liveness::Triggers => &["~>", "/"],
        }
    }

    /// Its operands, in the order in which they place their nominals.
    pub fn placing_order(self) -> &'static [usize] {
        match self {
            Liveness::Pref | Liveness::Anti => &[0],
            Liveness::Init => &[1, 0],
            Liveness::Implies => &[0, 1],
            Liveness::Follows | Liveness::Triggers => &[0, 2, 1],
        }
    }
}

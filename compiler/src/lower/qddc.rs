//! The forms of QDDC.

use super::bounds::Bounds;
use crate::interface::SignalId;
use crate::syntax::ast::Lift;

/// Something that is true or false at each cycle. The first ones are the signals, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Var(pub u32);

/// What a [`Var`] stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Variable {
    /// A declared signal.
    Signal(SignalId),
    /// The signal of a quantifier. Different variables may have the same name.
    Fresh(String),
    /// True at one cycle at most. Different variables may have the same name.
    Nominal(String),
    /// `prev` of a proposition over declared signals.
    Prev(PropId),
    /// Whether `of` was true in at least `count` of the `length` cycles before this one.
    /// Lowering makes none: they come from rewriting for counters.
    Window {
        /// A proposition over declared signals.
        of: PropId,
        /// At least 1.
        length: u32,
        /// From 1 to `length`.
        count: u32,
    },
}

/// A proposition in some [`Terms`](super::Terms).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PropId(pub(super) u32);

/// True or false at one cycle.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Prop {
    /// `true` or `false`.
    Const(bool),
    /// The value of a variable.
    Var(Var),
    /// `!p`
    Not(PropId),
    /// `p && q && …`
    And(Vec<PropId>),
    /// `p || q || …`
    Or(Vec<PropId>),
    /// `p => q`
    Implies(PropId, PropId),
    /// `p <=> q`
    Iff(PropId, PropId),
    /// `rose(of)`, `fell(of)` or `stable(of)`.
    Edge {
        /// Which.
        edge: Edge,
        /// The argument.
        of: PropId,
        /// The same in terms of `prev`.
        meaning: PropId,
    },
}

/// A comparison of a proposition with its last value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Edge {
    /// `rose`
    Rose,
    /// `fell`
    Fell,
    /// `stable`
    Stable,
}

/// A formula in some [`Terms`](super::Terms). The default is `true`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct FormulaId(pub(super) u32);

/// True or false on an interval.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Formula {
    /// `slen` is in the range. This covers `true`, `false`, `pt` and `ext`.
    Length(Bounds),
    /// `<p>`, `[p]`, `[[p]]` or `{{p}}`.
    Lift(Lift, PropId),
    /// `scount of` or `sdur of` is in the range.
    Count {
        /// What is counted.
        of: PropId,
        /// Whether the last cycle counts, as for `scount`.
        with_end: bool,
        /// Neither empty nor every count.
        bounds: Bounds,
    },
    /// `!A`
    Not(FormulaId),
    /// `A && B && …`
    And(Vec<FormulaId>),
    /// `A || B || …`
    Or(Vec<FormulaId>),
    /// `A <=> B`
    Iff(FormulaId, FormulaId),
    /// `A ^ B ^ …`
    Chop(Vec<FormulaId>),
    /// `A*`
    Star(FormulaId),
    /// `exists z. A`, for each variable.
    Exists(Vec<Var>, FormulaId),
    /// `exists u. scount u = 1 && A`, for each nominal. An inner binder may reuse a variable.
    Place(Vec<Var>, FormulaId),
}

impl Formula {
    /// Its direct subformulas.
    pub fn parts(&self) -> Vec<FormulaId> {
        match self {
            Formula::Length(_) | Formula::Lift(..) | Formula::Count { .. } => Vec::new(),
            Formula::Not(inner)
            | Formula::Star(inner)
            | Formula::Exists(_, inner)
            | Formula::Place(_, inner) => vec![*inner],
            Formula::And(parts) | Formula::Or(parts) | Formula::Chop(parts) => parts.clone(),
            Formula::Iff(a, b) => vec![*a, *b],
        }
    }
}

//! The forms of QDDC.

use super::bounds::Bounds;
use crate::id;
use crate::interface::SignalId;

id! {
    /// Something that is true or false at each cycle. The first ones are the signals, in order.
    pub struct Var;
}

impl From<SignalId> for Var {
    fn from(signal: SignalId) -> Var {
        Var(signal.0)
    }
}

/// What a [`Var`] stands for.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Variable {
    /// A declared signal.
    Signal(SignalId),
    /// The signal of a quantifier. Different variables may have the same name.
    Fresh(String),
    /// True at one cycle at most. Different variables may have the same name.
    Nominal(String),
    /// `prev` of a proposition with no nominal or quantified signal.
    Prev(PropId),
    /// Derived: true at cycle i if the formula holds on \[0, i\]. All that it reads are earlier
    /// variables, and none is a nominal or a quantified signal.
    Holds(FormulaId),
    /// Derived: false at cycle 0, and then what the latch's `next` was in the cycle before.
    Latch(LatchId),
    /// Derived: true at cycle i if i ≥ `at_least`, and the timer's `clear` was false in the
    /// `at_least` cycles before i.
    Elapsed {
        /// It serves all bounds on its `clear`.
        timer: TimerId,
        /// At least 1.
        at_least: u32,
    },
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

impl Variable {
    /// Whether a machine computes it, for automata to read as if it were a signal.
    pub fn is_derived(&self) -> bool {
        matches!(self, Variable::Holds(_) | Variable::Latch(_) | Variable::Elapsed { .. })
    }
}

/// A latch in some [`Terms`](super::Terms).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct LatchId(pub(super) u32);

/// One bit of memory, which starts as false.
#[derive(Clone, Debug)]
pub struct Latch {
    /// For generated code. Different latches may have the same name.
    pub name: String,
    /// Its value in the next cycle. It may read the latch itself, and later variables.
    pub next: PropId,
}

/// A timer in some [`Terms`](super::Terms).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TimerId(pub(super) u32);

/// A count of cycles, which starts at 0.
#[derive(Clone, Debug)]
pub struct Timer {
    /// For generated code. Different timers may have the same name.
    pub name: String,
    /// After a cycle with it the count is 0, and after any other it is one more. It may read the
    /// timer itself, and later variables.
    pub clear: PropId,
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

/// A way to make a formula of a proposition.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Lift {
    /// `<p>`
    Point,
    /// `[p]`
    Span,
    /// `[[p]]`
    Throughout,
    /// `{{p}}`
    Step,
}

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

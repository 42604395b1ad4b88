//! A spec after lowering.

mod outline;
pub mod waveform;

use std::ops::Range;

pub use outline::{Connective, Liveness, Outline};
use waveform::Cell;

use crate::collections::{Consume, PushAll, Sort};
use crate::diagnostic::{Code, Diagnostic, Span};
use crate::interface::{Interface, Kind, PortId, SignalId};
use crate::qddc::{Bounds, FormulaId, PropId, Terms, Var};

/// A spec after lowering. If there were errors, only its interface means anything.
#[derive(Clone, Debug)]
pub struct Spec {
    /// Its names, signals and statements.
    pub interface: Interface,
    /// Where all its formulas live.
    pub terms: Terms,
    /// One for each of [`Interface::statements`].
    pub claims: Vec<Claim>,
    /// For each `phases` block, the bits of the current phase's number, the most significant first.
    pub phases: Vec<Vec<PropId>>,
    /// One for each of [`Interface::phases`].
    pub blocks: Vec<Block>,
    /// Its name in the source.
    pub span: Span,
    /// For each port, its name in the source and the warnings that are allowed for it.
    pub declarations: Vec<(Span, Vec<Code>)>,
    /// The warnings that are allowed for the whole spec.
    pub allowed: Vec<Code>,
    /// Its work budget, as a multiple of the default.
    pub budget: u32,
    /// The most bytes of tables that it allows, and where it says so.
    pub max_flash: Option<(u64, Span)>,
    /// The expressions that it expanded to.
    pub expansion: usize,
}

impl Spec {
    /// The kind of a statement.
    pub fn kind(&self, statement: usize) -> Kind {
        self.interface.statements[statement].kind
    }

    /// The name of a statement.
    pub fn name(&self, statement: usize) -> &str {
        &self.interface.statements[statement].name
    }

    /// The statements whose kind is `wanted`, in order.
    pub fn statements(&self, wanted: fn(Kind) -> bool) -> Vec<usize> {
        (0..self.claims.len()).filter(|&statement| wanted(self.kind(statement))).collect_vec()
    }
}

/// What a statement says, and what it was made from.
#[derive(Clone, Debug, Default)]
pub struct Claim {
    /// It holds at cycle t if it holds on \[0, t\].
    pub formula: FormulaId,
    /// It holds at the cycles where the statement is put to the test, if that can be told.
    pub trigger: Option<FormulaId>,
    /// The same for those of its parts that need a trigger, which is what an example should show.
    pub occasion: Option<FormulaId>,
    /// The statement's name in the source.
    pub span: Span,
    /// The warnings that are allowed for it.
    pub allowed: Vec<Code>,
    /// The ports that it names, in order.
    pub ports: Vec<PortId>,
    /// The signals that it reads, in order.
    pub signals: Vec<SignalId>,
    /// Its diagrams, those in the defs that it calls included.
    pub diagrams: Vec<Diagram>,
    /// Its liveness operators, likewise. An inner one comes before the one around it.
    pub operators: Vec<Operator>,
    /// How it is put together from those.
    pub outline: Outline,
    /// What lowering found suspicious.
    pub warnings: Vec<Diagnostic>,
    /// The numbers in the source that its bounds come from, but for those that also size an array
    /// or a range.
    pub literals: Vec<Literal>,
    /// Where its subformulas were written.
    pub origins: Vec<(FormulaId, Span)>,
}

impl Claim {
    /// Has it depend on all that another does.
    pub fn take_on(&mut self, other: &Claim) {
        fn merge<T: Ord + Copy>(own: &mut Vec<T>, other: &[T]) {
            own.extend_from_slice(other);
            own.arrange();
            own.dedup();
        }
        merge(&mut self.ports, &other.ports);
        merge(&mut self.signals, &other.signals);
        merge(&mut self.literals, &other.literals);
        let warnings = other.warnings.iter().filter(|own| !other.allowed.contains(&own.code));
        self.warnings.push_all(warnings.cloned());
    }
}

/// What a `phases` block was made from.
#[derive(Clone, Debug)]
pub struct Block {
    /// Its name in the source.
    pub span: Span,
    /// The warnings that are allowed for it.
    pub allowed: Vec<Code>,
    /// The ports that it depends on, also through other blocks, in order.
    pub ports: Vec<PortId>,
    /// The signals that it depends on, likewise.
    pub signals: Vec<SignalId>,
    /// One for each variant of its enum.
    pub phases: Vec<Phase>,
    /// One for each of its arrows.
    pub rules: Vec<Rule>,
}

/// A phase of a [`Block`].
#[derive(Clone, Debug)]
pub struct Phase {
    /// Its first appearance in the source.
    pub span: Span,
    /// A rule enters it in this cycle. The first phase is also there from the start, with no rule.
    pub entered: PropId,
    /// It is this cycle's phase.
    pub current: PropId,
}

/// A rule of a [`Block`].
#[derive(Clone, Debug)]
pub struct Rule {
    /// Where it is written.
    pub span: Span,
    /// The warnings that are allowed for it.
    pub allowed: Vec<Code>,
    /// The cycles of its `after`, or 0.
    pub after: u32,
    /// Its `if`, or `true`.
    pub condition: PropId,
    /// It is the one that gives this cycle's phase.
    pub applies: PropId,
}

/// A number as it stands in the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Literal {
    /// Its token.
    pub span: Span,
    /// In cycles, even if it is written as a time.
    pub value: i128,
    /// Whether it is written as a time.
    pub is_time: bool,
}

/// A timing diagram.
#[derive(Clone, Debug)]
pub struct Diagram {
    /// Where it is written.
    pub span: Span,
    /// It is their conjunction.
    pub rows: Vec<Row>,
}

/// A row of a diagram.
#[derive(Clone, Debug)]
pub struct Row {
    /// Where it is written.
    pub span: Span,
    /// What it draws.
    pub kind: RowKind,
    /// What it means. Its markers are free.
    pub formula: FormulaId,
}

/// What a row of a diagram draws.
#[derive(Clone, Debug)]
pub enum RowKind {
    /// `p: "…"`
    Waveform {
        /// There is none for `_`.
        subject: Option<PropId>,
        /// From left to right.
        cells: Vec<Cell<Var>>,
    },
    /// `op: "x=.x" [Read]`, for an enum or an integer.
    Bus {
        /// What it draws, as text.
        name: String,
        /// From left to right. None is low or high.
        cells: Vec<Cell<Var>>,
        /// What the cells refer to.
        values: Vec<BusValue>,
        /// That the bus is as in the cycle before, if a cell needs that.
        stable: Option<PropId>,
    },
    /// `to - from in …`
    Constraint {
        /// The earlier marker.
        from: Var,
        /// The later marker.
        to: Var,
        /// The cycles between them.
        cycles: Bounds,
    },
}

/// One steady value of a bus.
#[derive(Clone, Debug)]
pub struct BusValue {
    /// Its text, which may be empty.
    pub label: String,
    /// That the bus has it, if the label fixes it.
    pub is: Option<PropId>,
}

/// A use of a liveness operator.
#[derive(Clone, Debug)]
pub struct Operator {
    /// Which one.
    pub kind: Liveness,
    /// From left to right.
    pub operands: Vec<Operand>,
}

/// An operand of a liveness operator.
#[derive(Clone, Debug)]
pub struct Operand {
    /// Where it is written, or where the library's pattern is called.
    pub span: Span,
    /// Its nominals are free.
    pub formula: FormulaId,
    /// Those that it lists or draws.
    pub nominals: Vec<Var>,
    /// Its part of [`Claim::diagrams`], those of inner operators included.
    pub diagrams: Range<usize>,
}

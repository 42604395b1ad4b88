//! Specs as they are written.
//!
//! Propositions, formulas and numbers share one tree, since only the arguments of a `def` tell
//! them apart. A chain of one operator is one node, so that depth follows only the brackets.

use timing_spec_model::collections::{Consume, HashSet};
use timing_spec_model::diagnostic::{Code, Span};
use timing_spec_model::interface::{Kind, Role};
use timing_spec_model::qddc::Lift;
use timing_spec_model::spec::waveform::Cell;
use timing_spec_model::spec::{Connective, Liveness};
use timing_spec_model::time::{Tick, Time};

#[derive(Clone, Debug)]
pub(crate) struct Name {
    pub text: String,
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Attributes {
    pub docs: String,
    pub allowed: Vec<Code>,
    pub budget: Option<(u32, Span)>,
    pub max_flash: Option<(u64, Span)>,
    pub coarse_tick: Option<(Tick, Span)>,
}

#[derive(Clone, Debug)]
pub(crate) struct Spec {
    pub attributes: Attributes,
    pub visibility: String,
    pub name: Name,
    /// All its tokens.
    pub span: Span,
    pub tick: Option<(Tick, Span)>,
    pub signals: Vec<Signal>,
    pub enums: Vec<Enum>,
    pub definitions: Vec<Definition>,
    pub phases: Vec<Phases>,
    pub statements: Vec<Statement>,
    /// A declaration could not be read, so an unknown name may be no mistake.
    pub incomplete: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Signal {
    pub attributes: Attributes,
    pub role: Role,
    pub name: Name,
    pub length: Option<Expr>,
    pub ty: Option<Name>,
}

#[derive(Clone, Debug)]
pub(crate) struct Enum {
    pub name: Name,
    pub docs: String,
    /// At least one, each with its doc comment.
    pub variants: Vec<(Name, String)>,
}

/// A `def` or a `const`.
#[derive(Clone, Debug)]
pub(crate) struct Definition {
    pub name: Name,
    pub constant: bool,
    pub parameters: Vec<Name>,
    pub body: Expr,
}

#[derive(Clone, Debug)]
pub(crate) struct Statement {
    pub attributes: Attributes,
    pub kind: Kind,
    pub name: Name,
    pub repeats: Vec<Binder>,
    pub body: Operand,
}

/// `phases name { … }`
#[derive(Clone, Debug)]
pub(crate) struct Phases {
    pub attributes: Attributes,
    pub name: Name,
    /// At least one.
    pub rules: Vec<Rule>,
}

impl Phases {
    /// The first appearance of each phase, in order.
    pub fn names(&self) -> Vec<&Name> {
        let mut seen = HashSet::default();
        let all = self.rules.iter().flat_map(|rule| rule.from.iter().chain([&rule.to]));
        all.filter(|name| seen.insert(&name.text)).collect_vec()
    }
}

/// `From | From -> To after n if p`
#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub allowed: Vec<Code>,
    pub span: Span,
    /// It is empty for `_`.
    pub from: Vec<Name>,
    pub to: Name,
    pub after: Option<Expr>,
    pub condition: Option<Expr>,
    /// The text of those two.
    pub guard: String,
}

/// `i in 0..N`
#[derive(Clone, Debug)]
pub(crate) struct Binder {
    pub name: Name,
    pub range: Range,
}

#[derive(Clone, Debug)]
pub(crate) struct Range {
    pub start: Option<Expr>,
    pub end: Option<Expr>,
    pub inclusive: bool,
}

/// A formula and the nominals that are listed after it.
#[derive(Clone, Debug)]
pub(crate) struct Operand {
    pub formula: Expr,
    pub listed: Vec<Listed>,
}

/// `u`, `u[i]` or `u[0..N]`
#[derive(Clone, Debug)]
pub(crate) struct Listed {
    pub name: Name,
    pub elements: Option<Range>,
}

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    /// Stands in for what could not be read. The error is already reported.
    Error,
    Bool(bool),
    Integer(i128),
    Time(Time),
    Name(String),
    Index(Name, Box<Expr>),
    Call(Name, Vec<Expr>),
    Arithmetic(Box<Expr>, Vec<(char, Expr)>),
    /// `Light::Red`
    Variant(Box<[Name; 2]>),
    /// `status[2][7]` or `prev(status)[7]`. On a bare name it is an [`ExprKind::Index`].
    Bit(Box<Expr>, Box<Expr>),
    Compare(Box<Expr>, Relation, Box<Expr>),
    /// `x in [A, B]` or `x in 1..5`
    Among(Box<Expr>, Vec<Member>),
    Not(Box<Expr>),
    Chain(Connective, Vec<Expr>),
    /// `all(…)` with [`Connective::And`], `any(…)` with [`Connective::Or`].
    Over(Connective, Vec<Binder>, Box<Expr>),
    Lift(Lift, Box<Expr>),
    /// `pt` or `ext`.
    IsPoint(bool),
    Measure(Measure, Comparison, Box<Expr>),
    Star(Box<Expr>),
    Somewhere(Box<Expr>),
    Everywhere(Box<Expr>),
    Quantified {
        universal: bool,
        names: Vec<Name>,
        body: Box<Expr>,
    },
    Diagram(Vec<Row>),
    WaveDrom(Box<Drawn>),
    Liveness(Liveness, Vec<Operand>),
}

/// What compares two enums or integers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Equal,
    Unequal,
    AtMost,
    AtLeast,
    Less,
    Greater,
}

impl Relation {
    /// Longer operators come first.
    pub const ALL: [Relation; 6] =
        [Self::Equal, Self::Unequal, Self::AtMost, Self::AtLeast, Self::Less, Self::Greater];

    pub fn operator(self) -> &'static str {
        ["==", "!=", "<=", ">=", "<", ">"][self as usize]
    }
}

/// What may be listed after `in`.
#[derive(Clone, Debug)]
pub(crate) enum Member {
    One(Expr),
    Range(Range),
}

#[derive(Clone, Debug)]
pub(crate) enum Measure {
    Length,
    Count { of: Box<Expr>, with_end: bool },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Comparison {
    Less,
    AtMost,
    Equal,
    AtLeast,
    Greater,
}

#[derive(Clone, Debug)]
pub(crate) struct Row {
    pub kind: RowKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum RowKind {
    /// The subject is `None` for `_`. The labels are those of its first `=` cells.
    Waveform { subject: Option<Expr>, cells: Vec<Cell<Marker>>, labels: Vec<Label> },
    /// `to - from`, with all its comparisons.
    Constraint { from: Marker, to: Marker, bounds: Vec<(Comparison, Expr)> },
}

/// What is written for a value of a bus.
#[derive(Clone, Debug)]
pub(crate) enum Label {
    /// `_`
    Blank,
    /// A string.
    Caption(String, Span),
    /// A variant or a number.
    Value(Expr),
}

impl Label {
    pub fn caption(&self) -> Option<&str> {
        if let Label::Caption(text, _) = self { Some(text) } else { None }
    }

    fn value(&self) -> Option<&Expr> {
        if let Label::Value(expr) = self { Some(expr) } else { None }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Marker {
    pub name: Name,
    pub index: Option<Expr>,
}

/// `wavedrom "name" { … }`
#[derive(Clone, Debug)]
pub(crate) struct Drawn {
    pub name: Name,
    pub file: super::wavedrom::File,
    pub left_out: Vec<usize>,
    /// One for each lane of the file.
    pub lanes: Vec<DrawnLane>,
    /// One for each node of the file.
    pub markers: Vec<Marker>,
    /// Those in the braces. The file's own depend on the tick.
    pub constraints: Vec<Row>,
}

#[derive(Clone, Debug)]
pub(crate) struct DrawnLane {
    /// The signal or the proposition that the braces give it.
    pub mapped: Option<Expr>,
    /// The lane's name, if that reads as an element of an array.
    pub element: Option<Expr>,
}

impl Expr {
    /// Calls `visit` on this expression and on every one inside it.
    pub fn walk<'a>(&'a self, visit: &mut dyn FnMut(&'a Expr)) {
        visit(self);
        let ends = |range: &'a Range| range.start.iter().chain(&range.end);
        let in_row = |row: &'a Row| match &row.kind {
            RowKind::Waveform { subject, labels, .. } => {
                subject.iter().chain(labels.iter().filter_map(Label::value)).collect_vec()
            }
            RowKind::Constraint { bounds, .. } => bounds.iter().map(|(_, n)| n).collect_vec(),
        };
        let inner: Vec<&Expr> = match &self.kind {
            ExprKind::Error
            | ExprKind::Bool(_)
            | ExprKind::Integer(_)
            | ExprKind::Time(_)
            | ExprKind::Name(_)
            | ExprKind::Variant(_)
            | ExprKind::IsPoint(_) => return,
            ExprKind::Index(_, inner)
            | ExprKind::Not(inner)
            | ExprKind::Lift(_, inner)
            | ExprKind::Star(inner)
            | ExprKind::Somewhere(inner)
            | ExprKind::Everywhere(inner)
            | ExprKind::Measure(Measure::Length, _, inner)
            | ExprKind::Quantified { body: inner, .. } => vec![inner],
            ExprKind::Measure(Measure::Count { of, .. }, _, bound) => vec![of, bound],
            ExprKind::Bit(left, right) | ExprKind::Compare(left, _, right) => vec![left, right],
            ExprKind::Among(subject, members) => {
                let values = |member: &'a Member| match member {
                    Member::One(value) => vec![value],
                    Member::Range(range) => ends(range).collect_vec(),
                };
                std::iter::once(&**subject).chain(members.iter().flat_map(values)).collect_vec()
            }
            ExprKind::Call(_, parts) | ExprKind::Chain(_, parts) => parts.iter().collect_vec(),
            ExprKind::Arithmetic(first, rest) => {
                std::iter::once(&**first).chain(rest.iter().map(|(_, part)| part)).collect_vec()
            }
            ExprKind::Over(_, binders, body) => {
                binders.iter().flat_map(|binder| ends(&binder.range)).chain([&**body]).collect_vec()
            }
            ExprKind::Liveness(_, operands) => operands.iter().map(|o| &o.formula).collect_vec(),
            ExprKind::Diagram(rows) => rows.iter().flat_map(in_row).collect_vec(),
            ExprKind::WaveDrom(drawn) => {
                let mapped = drawn.lanes.iter().flat_map(|lane| &lane.mapped);
                mapped.chain(drawn.constraints.iter().flat_map(in_row)).collect_vec()
            }
        };
        for expr in inner {
            expr.walk(visit);
        }
    }
}

impl Definition {
    /// As in `lags(p, q, n)`.
    pub fn signature(&self) -> String {
        let parameters: Vec<&str> = self.parameters.iter().map(|p| p.text.as_str()).collect_vec();
        format!("{}({})", self.name.text, parameters.join(", "))
    }
}

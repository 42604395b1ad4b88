//! Propositions and formulas.

use std::rc::Rc;

use super::history::{Pattern, Timer};

/// The name of a signal, a nominal or a quantified signal.
pub type Name = &'static str;

/// Something that is true or false at one cycle.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Prop {
    /// `true` or `false`.
    Constant(bool),
    /// A declared signal.
    Signal(Name),
    /// A nominal or a quantified signal.
    Bound(Name),
    /// `!p`
    Not(Box<Prop>),
    /// `p && q`, and so on.
    Binary(Box<Prop>, Connective, Box<Prop>),
    /// `prev(p)`
    Prev(Box<Prop>),
    /// `rose(p)`
    Rose(Box<Prop>),
    /// `fell(p)`
    Fell(Box<Prop>),
    /// `stable(p)`
    Stable(Box<Prop>),
    /// `holds(A)`
    Holds(Rc<Formula>),
    /// `held(p, n)`, and so on.
    Timer(Box<Timer>),
    /// `block == A`, or `block in [A, B]`.
    In(Name, Vec<Name>),
    /// `entered(block)`
    Entered(Name),
}

/// A Boolean operator with two operands, loosest first.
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
}

/// A comparison with a bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `<`
    Less,
    /// `<=`
    AtMost,
    /// `=`
    Equal,
    /// `>=`
    AtLeast,
    /// `>`
    Greater,
}

/// A number that an interval has.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Measure {
    /// `slen`
    Length,
    /// `scount p`
    Count(Prop),
    /// `sdur p`
    Duration(Prop),
}

/// Something that is true or false on an interval.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Formula {
    /// `true` or `false`.
    Constant(bool),
    /// `pt`
    Point,
    /// `ext`
    Extended,
    /// `<p>`
    At(Prop),
    /// `[p]`
    Span(Prop),
    /// `[[p]]`
    Throughout(Prop),
    /// `{{p}}`
    Step(Prop),
    /// A bare proposition. It may stand only under connectives, in a statement or in `holds`.
    Now(Prop),
    /// `slen ⋈ n`, and so on.
    Compare(Measure, Relation, u32),
    /// `!A`
    Not(Box<Formula>),
    /// `A && B`, and so on.
    Binary(Box<Formula>, Connective, Box<Formula>),
    /// `A ^ B`
    Chop(Box<Formula>, Box<Formula>),
    /// `A*`
    Star(Box<Formula>),
    /// `<> A`
    Somewhere(Box<Formula>),
    /// `[] A`
    Everywhere(Box<Formula>),
    /// `exists z. A`
    Exists(Name, Box<Formula>),
    /// `forall z. A`
    Forall(Name, Box<Formula>),
    /// `diagram { … }`
    Diagram(Vec<Row>),
    /// A limited liveness operator.
    Operator(Box<Operator>),
    /// `spaced(e, n)`, and so on.
    Pattern(Pattern),
}

/// A row of a diagram.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Row {
    /// `p: "…"`, or `_: "…"`. There is at least one cell.
    Waveform(Option<Prop>, Vec<Cell>),
    /// The first marker, the second, and how much later the second is.
    Constraint(Name, Name, Distance),
}

/// A cell of a waveform.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cell {
    /// A level for one cycle.
    Once(Level),
    /// A level and `|`.
    Stretched(Level),
    /// `<name>`
    Marker(Name),
    /// `a:`
    Letter(Name),
}

/// The level of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// `0`
    Low,
    /// `1`
    High,
    /// `2`
    Any,
    /// `x`
    Steady,
    /// `.`
    Again,
}

/// How far apart two markers are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Distance {
    /// `⋈ n`
    Compare(Relation, u32),
    /// `in a..=b`
    Inclusive(u32, u32),
    /// `in a..b`
    Exclusive(u32, u32),
}

/// A formula with its listed nominals: an operand, or a whole statement.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Operand {
    /// What comes before the colon.
    pub formula: Formula,
    /// What comes after it.
    pub listed: Vec<Name>,
}

/// A limited liveness operator, with its operands in written order.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Operator {
    /// `pref(A)`
    Pref(Operand),
    /// `anti(A)`
    Anti(Operand),
    /// `init(A / B)`
    Init(Operand, Operand),
    /// `implies(A ~> B)`
    Implies(Operand, Operand),
    /// `follows(A ~> B / C)`
    Follows(Operand, Operand, Operand),
    /// `triggers(A ~> B / C)`
    Triggers(Operand, Operand, Operand),
}

impl Prop {
    /// `!self`
    pub fn negated(self) -> Prop {
        Prop::Not(self.into())
    }

    /// `self && other`, and so on.
    pub fn join(self, connective: Connective, other: Prop) -> Prop {
        Prop::Binary(self.into(), connective, other.into())
    }
}

impl Formula {
    /// `slen ⋈ bound`
    pub fn length(relation: Relation, bound: u32) -> Formula {
        Formula::Compare(Measure::Length, relation, bound)
    }

    /// `!self`
    pub fn negated(self) -> Formula {
        Formula::Not(self.into())
    }

    /// `self && other`, and so on.
    pub fn join(self, connective: Connective, other: Formula) -> Formula {
        Formula::Binary(self.into(), connective, other.into())
    }

    /// `self && other`
    pub fn and(self, other: Formula) -> Formula {
        self.join(Connective::And, other)
    }

    /// `self ^ other`
    pub fn chop(self, other: Formula) -> Formula {
        Formula::Chop(self.into(), other.into())
    }

    /// `anti(self)`
    pub fn anti(self) -> Formula {
        Operator::Anti(self.into()).into()
    }

    /// The markers of its diagrams, but not those that an operator inside it binds.
    fn markers(&self) -> Vec<Name> {
        use Formula::*;
        match self {
            Not(a) | Star(a) | Somewhere(a) | Everywhere(a) | Exists(_, a) | Forall(_, a) => {
                a.markers()
            }
            Binary(a, _, b) | Chop(a, b) => [a.markers(), b.markers()].concat(),
            Diagram(rows) => rows.iter().flat_map(Row::markers).collect(),
            _ => Vec::new(),
        }
    }
}

impl Row {
    /// The markers that it draws.
    pub fn markers(&self) -> Vec<Name> {
        let Row::Waveform(_, cells) = self else { return Vec::new() };
        let marker = |cell: &Cell| match *cell {
            Cell::Marker(name) | Cell::Letter(name) => Some(name),
            Cell::Once(_) | Cell::Stretched(_) => None,
        };
        cells.iter().filter_map(marker).collect()
    }
}

impl Operand {
    /// Those listed and the markers of its diagrams, each once.
    pub fn nominals(&self) -> Vec<Name> {
        let mut nominals = [self.listed.clone(), self.formula.markers()].concat();
        nominals.sort_unstable();
        nominals.dedup();
        nominals
    }
}

impl From<Formula> for Operand {
    fn from(formula: Formula) -> Operand {
        Operand { formula, listed: Vec::new() }
    }
}

impl From<Operator> for Formula {
    fn from(operator: Operator) -> Formula {
        Formula::Operator(operator.into())
    }
}

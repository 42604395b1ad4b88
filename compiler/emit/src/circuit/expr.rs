//! Expressions of a circuit. The constructors simplify as they go.

use std::ops::{BitAnd, BitOr, Not};

use timing_spec_model::collections::{Consume, PushAll};
use timing_spec_model::interface::Integer;

use crate::names::Name;

/// What a net or a latch holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Type {
    /// One bit.
    Bool,
    /// The number of a state, from 0 to this.
    State(u32),
    /// A number from 0 to this, which only moves by one or jumps to a constant.
    Count(u32),
    /// A shift register of so many bits, at least 2. Bit 0 is the newest.
    Bits(u32),
    /// A memory of so many bits. A reset does not clear it.
    Ram(u32),
    /// An integer port, or an earlier value of one.
    Integer(Integer),
}

impl Type {
    /// The bits of a value.
    pub fn width(self) -> u32 {
        match self {
            Type::Bool => 1,
            Type::State(most) | Type::Count(most) => most.max(1).ilog2() + 1,
            Type::Bits(bits) | Type::Ram(bits) => bits,
            Type::Integer(integer) => integer.width,
        }
    }
}

/// A named value with its type.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Variable {
    /// Its identifier.
    pub name: Name,
    /// What it holds.
    pub ty: Type,
}

impl Variable {
    /// Its value.
    pub fn value(&self) -> Expr {
        Expr::Name(self.name.clone())
    }

    /// Whether it stands in `relation` to `number`.
    pub fn is(&self, relation: Relation, number: u32) -> Expr {
        Expr::Compare(self.clone(), relation, number)
    }

    /// A constant of its type.
    pub fn constant(&self, number: u32) -> Expr {
        Expr::Number(self.ty, number)
    }

    /// The value of a latch at the start.
    pub fn zero(&self) -> Expr {
        if self.ty == Type::Bool { Expr::Bool(false) } else { self.constant(0) }
    }
}

/// How a number compares with a constant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Relation {
    /// `=`
    Equal,
    /// `≠`
    Unequal,
    /// `<`
    Below,
    /// `≥`
    AtLeast,
}

/// A sum of integers, each times a factor, and the least value that it is compared with.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Sum {
    /// The first factor is positive.
    pub terms: Vec<(Variable, i128)>,
    /// Within the range of the sum.
    pub least: i128,
    /// The bits of a signed number in which no part of the sum overflows. It is wider than each term.
    pub width: u32,
}

impl Sum {
    /// Whether it needs no arithmetic: it compares one integer with a constant, or with another of
    /// its type.
    pub fn is_direct(&self) -> bool {
        match &self.terms[..] {
            [(_, 1)] => true,
            [(a, 1), (b, -1)] => a.ty == b.ty && matches!(self.least, 0 | 1),
            _ => false,
        }
    }
}

/// A value within one cycle.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Expr {
    /// A constant bit.
    Bool(bool),
    /// A constant of more than one bit.
    Number(Type, u32),
    /// A port, a net or a latch.
    Name(Name),
    /// The opposite.
    Not(Box<Expr>),
    /// The conjunction of two or more.
    All(Vec<Expr>),
    /// The disjunction of two or more.
    Any(Vec<Expr>),
    /// A condition, the value where it holds, and the value elsewhere.
    If(Box<[Expr; 3]>),
    /// The value of the first row whose condition holds, else the default. Only a whole
    /// definition is a table.
    Table(Vec<(Expr, Expr)>, Box<Expr>),
    /// A number against a constant.
    Compare(Variable, Relation, u32),
    /// Whether the first count, less the number, is at least the second, which has the same type.
    /// It has no meaning where the first is below the number.
    Ahead(Variable, u32, Variable),
    /// Whether a sum is at least its bound.
    Reaches(Sum),
    /// A bit of an integer, counted from the least significant.
    Bit(Variable, u32),
    /// One more.
    Increment(Variable),
    /// One less.
    Decrement(Variable),
    /// The oldest bit of a shift register.
    Oldest(Variable),
    /// A shift register without its oldest bit, and with this newest one.
    Shift(Variable, Box<Expr>),
    /// The bit of a memory at an address.
    Load(Name, Name),
    /// The next value of a memory: at this address it gets this bit.
    Store(Name, Box<Expr>),
}

impl BitAnd for Expr {
    type Output = Expr;

    fn bitand(self, other: Expr) -> Expr {
        Expr::all([self, other])
    }
}

impl BitOr for Expr {
    type Output = Expr;

    fn bitor(self, other: Expr) -> Expr {
        Expr::any([self, other])
    }
}

impl Not for Expr {
    type Output = Expr;

    fn not(self) -> Expr {
        match self {
            Expr::Bool(value) => Expr::Bool(!value),
            Expr::Not(inner) => *inner,
            Expr::Compare(variable, relation, number) => {
                let opposite = match relation {
                    Relation::Equal => Relation::Unequal,
                    Relation::Unequal => Relation::Equal,
                    Relation::Below => Relation::AtLeast,
                    Relation::AtLeast => Relation::Below,
                };
                Expr::Compare(variable, opposite, number)
            }
            other => Expr::Not(Box::new(other)),
        }
    }
}

impl Expr {
    /// The conjunction of any number.
    pub fn all(parts: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::junction(true, parts.into_iter().collect_vec())
    }

    /// The disjunction of any number.
    pub fn any(parts: impl IntoIterator<Item = Expr>) -> Expr {
        Expr::junction(false, parts.into_iter().collect_vec())
    }

    fn junction(neutral: bool, parts: Vec<Expr>) -> Expr {
        let mut flat = Vec::new();
        for part in parts {
            match (part, neutral) {
                (Expr::Bool(value), _) if value == neutral => {}
                (Expr::Bool(value), _) => return Expr::Bool(value),
                (Expr::All(inner), true) | (Expr::Any(inner), false) => flat.push_all(inner),
                (other, _) => flat.push(other),
            }
        }
        match flat.len() {
            0 => Expr::Bool(neutral),
            1 => flat.remove(0),
            _ if neutral => Expr::All(flat),
            _ => Expr::Any(flat),
        }
    }

    /// `yes` where `condition` holds, and `no` elsewhere.
    pub fn choose(condition: Expr, yes: Expr, no: Expr) -> Expr {
        match (condition, yes, no) {
            (_, yes, no) if yes == no => yes,
            (Expr::Bool(true), chosen, _) | (Expr::Bool(false), _, chosen) => chosen,
            (condition, Expr::Bool(true), no) => Expr::any([condition, no]),
            (condition, Expr::Bool(false), no) => Expr::all([!condition, no]),
            (condition, yes, Expr::Bool(true)) => Expr::any([!condition, yes]),
            (condition, yes, Expr::Bool(false)) => Expr::all([condition, yes]),
            (condition, Expr::If(inner), no) if inner[1..].contains(&no) => {
                let [second, a, b] = *inner;
                let (second, yes) = if b == no { (second, a) } else { (!second, b) };
                Expr::choose(Expr::all([condition, second]), yes, no)
            }
            (condition, yes, Expr::If(inner)) if inner[1..].contains(&yes) => {
                let [second, a, b] = *inner;
                let (second, no) = if a == yes { (second, b) } else { (!second, a) };
                Expr::choose(Expr::any([condition, second]), yes, no)
            }
            (condition, yes, no) => Expr::If(Box::new([condition, yes, no])),
        }
    }

    /// A table, or something plainer if it has few rows.
    pub fn table(mut rows: Vec<(Expr, Expr)>, default: Expr) -> Expr {
        match rows.len() {
            0 => default,
            1 => {
                let (condition, value) = rows.remove(0);
                Expr::choose(condition, value, default)
            }
            _ => Expr::Table(rows, Box::new(default)),
        }
    }

    /// Its rows and its default. What is no table has only a default.
    pub fn rows(&self) -> (&[(Expr, Expr)], &Expr) {
        match self {
            Expr::Table(rows, default) => (rows, default),
            other => (&[], other),
        }
    }

    /// Adds each name that it reads to `found`.
    pub fn names<'a>(&'a self, found: &mut Vec<&'a Name>) {
        match self {
            Expr::Bool(_) | Expr::Number(..) => {}
            Expr::Name(name) => found.push(name),
            Expr::Not(inner) => inner.names(found),
            Expr::All(parts) | Expr::Any(parts) => {
                for part in parts {
                    part.names(found);
                }
            }
            Expr::If(parts) => {
                for part in parts.iter() {
                    part.names(found);
                }
            }
            Expr::Table(rows, default) => {
                for part in rows.iter().flat_map(|(a, b)| [a, b]) {
                    part.names(found);
                }
                default.names(found);
            }
            Expr::Reaches(sum) => found.push_all(sum.terms.iter().map(|(term, _)| &term.name)),
            Expr::Compare(variable, ..)
            | Expr::Bit(variable, _)
            | Expr::Increment(variable)
            | Expr::Decrement(variable)
            | Expr::Oldest(variable) => found.push(&variable.name),
            Expr::Shift(Variable { name, .. }, bit) | Expr::Store(name, bit) => {
                found.push(name);
                bit.names(found);
            }
            Expr::Ahead(count, _, other) => found.push_all([&count.name, &other.name]),
            Expr::Load(memory, address) => found.push_all([memory, address]),
        }
    }
}

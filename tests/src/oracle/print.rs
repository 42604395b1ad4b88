//! Formulas as spec text, with as few parentheses as the precedence rules allow.

use std::fmt::{Display, Formatter, Result};

use super::formula::*;
use super::history::{Block, Pattern, Rule, Timer};

// How tightly each operator binds. The connectives lie between the first two.
const QUANTIFIER: u8 = 0;
const CHOP: u8 = 5;
const PREFIX: u8 = 6;
const STAR: u8 = 7;
const ATOM: u8 = 8;

trait Binds: Display {
    fn strength(&self) -> u8;

    /// The text, in parentheses if it binds more loosely than `needed`.
    fn at(&self, needed: u8) -> String {
        if self.strength() < needed { format!("({self})") } else { self.to_string() }
    }
}

impl Binds for Prop {
    fn strength(&self) -> u8 {
        match self {
            Prop::Binary(_, connective, _) => *connective as u8 + 1,
            Prop::Not(_) => PREFIX,
            _ => ATOM,
        }
    }
}

impl Binds for Formula {
    fn strength(&self) -> u8 {
        use Formula::*;
        match self {
            Exists(..) | Forall(..) | Now(_) => QUANTIFIER,
            Binary(_, connective, _) => *connective as u8 + 1,
            Chop(..) => CHOP,
            Not(_) | Somewhere(_) | Everywhere(_) | Compare(..) => PREFIX,
            Star(_) => STAR,
            _ => ATOM,
        }
    }
}

fn binary<T: Binds>(f: &mut Formatter<'_>, left: &T, connective: Connective, right: &T) -> Result {
    let own = connective as u8 + 1;
    let (symbol, on_left, on_right) = match connective {
        Connective::Iff => ("<=>", own, own + 1),
        Connective::Implies => ("=>", own + 1, own),
        Connective::Or => ("||", own, own + 1),
        Connective::And => ("&&", own, own + 1),
    };
    write!(f, "{} {symbol} {}", left.at(on_left), right.at(on_right))
}

impl Display for Prop {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Prop::Constant(value) => write!(f, "{value}"),
            Prop::Signal(name) | Prop::Bound(name) => f.write_str(name),
            Prop::Not(p) => write!(f, "!{}", p.at(PREFIX)),
            Prop::Binary(p, connective, q) => binary(f, &**p, *connective, &**q),
            Prop::Prev(p) => write!(f, "prev({p})"),
            Prop::Rose(p) => write!(f, "rose({p})"),
            Prop::Fell(p) => write!(f, "fell({p})"),
            Prop::Stable(p) => write!(f, "stable({p})"),
            Prop::Holds(a) => write!(f, "holds({a})"),
            Prop::Timer(timer) => timer.fmt(f),
            Prop::In(block, phases) => match phases[..] {
                [only] => write!(f, "({block} == {only})"),
                _ => write!(f, "({block} in [{}])", phases.join(", ")),
            },
            Prop::Entered(block) => write!(f, "entered({block})"),
        }
    }
}

impl Display for Timer {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Timer::AtStart => f.write_str("at_start"),
            Timer::Starts(p) => write!(f, "starts({p})"),
            Timer::Held(p, n) => write!(f, "held({p}, {n})"),
            Timer::Recent(p, n) => write!(f, "recent({p}, {n})"),
            Timer::Ago(e, n) => write!(f, "ago({e}, {n})"),
            Timer::Pulse(e, n) => write!(f, "pulse({e}, {n})"),
            Timer::Latch(set, reset) => write!(f, "latch({set}, {reset})"),
            Timer::Toggle(e) => write!(f, "toggle({e})"),
            Timer::Counted(e, reset, k) => write!(f, "counted({e}, {reset}, {k})"),
        }
    }
}

impl Display for Pattern {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Pattern::MinWidthUnless(p, n, cut) => write!(f, "min_width_unless({p}, {n}, {cut})"),
            Pattern::Spaced(e, n) => write!(f, "spaced({e}, {n})"),
            Pattern::Gap(a, b, n) => write!(f, "gap({a}, {b}, {n})"),
        }
    }
}

impl Display for Block {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        write!(f, "phases {} {{ ", self.name)?;
        for Rule { from, to, after, condition } in &self.rules {
            write!(f, "{} -> {to}", if from.is_empty() { "_".into() } else { from.join(" | ") })?;
            after.iter().try_for_each(|n| write!(f, " after {n}"))?;
            condition.iter().try_for_each(|p| write!(f, " if {p}"))?;
            f.write_str("; ")?;
        }
        f.write_str("}")
    }
}

impl Display for Relation {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        f.write_str(["<", "<=", "=", ">=", ">"][*self as usize])
    }
}

impl Display for Measure {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Measure::Length => f.write_str("slen"),
            Measure::Count(p) => write!(f, "scount {}", p.at(PREFIX)),
            Measure::Duration(p) => write!(f, "sdur {}", p.at(PREFIX)),
        }
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Formula::Constant(value) => write!(f, "{value}"),
            Formula::Point => f.write_str("pt"),
            Formula::Extended => f.write_str("ext"),
            Formula::At(p) => write!(f, "<{p}>"),
            Formula::Span(p) => write!(f, "[{p}]"),
            Formula::Throughout(p) => write!(f, "[[{p}]]"),
            Formula::Step(p) => write!(f, "{{{{{p}}}}}"),
            Formula::Now(p) => write!(f, "{p}"),
            Formula::Compare(measure, relation, n) => write!(f, "{measure} {relation} {n}"),
            Formula::Not(a) => write!(f, "!{}", a.at(PREFIX)),
            Formula::Binary(a, connective, b) => binary(f, &**a, *connective, &**b),
            Formula::Chop(a, b) => write!(f, "{} ^ {}", a.at(CHOP), b.at(PREFIX)),
            Formula::Star(a) => write!(f, "{}*", a.at(STAR)),
            Formula::Somewhere(a) => write!(f, "<> {}", a.at(PREFIX)),
            Formula::Everywhere(a) => write!(f, "[] {}", a.at(PREFIX)),
            Formula::Exists(z, a) => write!(f, "exists {z}. {a}"),
            Formula::Forall(z, a) => write!(f, "forall {z}. {a}"),
            Formula::Diagram(rows) => {
                f.write_str("diagram { ")?;
                rows.iter().try_for_each(|row| write!(f, "{row}; "))?;
                f.write_str("}")
            }
            Formula::Operator(operator) => operator.fmt(f),
            Formula::Pattern(pattern) => pattern.fmt(f),
        }
    }
}

impl Display for Row {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Row::Waveform(prop, cells) => {
                let label = prop.as_ref().map_or("_".into(), |p| p.at(PREFIX));
                write!(f, "{label}: \"{}\"", cells.iter().map(Cell::to_string).collect::<String>())
            }
            Row::Constraint(u, v, Distance::Compare(relation, n)) => {
                write!(f, "{v} - {u} {relation} {n}")
            }
            Row::Constraint(u, v, Distance::Inclusive(a, b)) => write!(f, "{v} - {u} in {a}..={b}"),
            Row::Constraint(u, v, Distance::Exclusive(a, b)) => write!(f, "{v} - {u} in {a}..{b}"),
        }
    }
}

impl Display for Cell {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        let symbol = |level: &Level| ['0', '1', '2', 'x', '.'][*level as usize];
        match self {
            Cell::Once(level) => write!(f, "{}", symbol(level)),
            Cell::Stretched(level) => write!(f, "{}|", symbol(level)),
            Cell::Marker(name) => write!(f, "<{name}>"),
            Cell::Letter(name) => write!(f, " {name}:"),
        }
    }
}

impl Display for Operand {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match &self.listed[..] {
            [] => self.formula.fmt(f),
            listed => write!(f, "{} : {{{}}}", self.formula, listed.join(", ")),
        }
    }
}

impl Display for Operator {
    fn fmt(&self, f: &mut Formatter<'_>) -> Result {
        match self {
            Operator::Pref(a) => write!(f, "pref({a})"),
            Operator::Anti(a) => write!(f, "anti({a})"),
            Operator::Init(a, b) => write!(f, "init({a} / {b})"),
            Operator::Implies(a, b) => write!(f, "implies({a} ~> {b})"),
            Operator::Follows(a, b, c) => write!(f, "follows({a} ~> {b} / {c})"),
            Operator::Triggers(a, b, c) => write!(f, "triggers({a} ~> {b} / {c})"),
        }
    }
}

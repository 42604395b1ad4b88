//! What the languages of circuits spell differently, and the printing that they share.

use timing_spec_model::collections::Consume;
use timing_spec_model::interface::Integer;

use super::{Expr, Relation, Sum, Type, Variable};

/// How a language keeps the last so many bits.
pub enum Line {
    /// In a chain of shift registers, each of at most this width.
    Shift(u32),
    /// In a memory, as a ring.
    Ring,
}

/// The words and signs of a language.
pub struct Spelling {
    /// False, then true.
    pub truth: [&'static str; 2],
    /// Before an operand.
    pub not: &'static str,
    /// Between operands.
    pub and: &'static str,
    /// Between operands.
    pub or: &'static str,
    /// Equal, then unequal.
    pub equality: [&'static str; 2],
    /// Before a condition, before the value where it holds, and before the other value.
    pub choice: [&'static str; 3],
}

/// The spelling of a language that writes expressions as C does.
pub const LIKE_C: Spelling = Spelling {
    truth: ["false", "true"],
    not: "!",
    and: " && ",
    or: " || ",
    equality: ["==", "!="],
    choice: ["", " ? ", " : "],
};

/// The spelling of a language that writes its operators as words.
pub const LIKE_PASCAL: Spelling = Spelling {
    truth: ["false", "true"],
    not: "not ",
    and: " and ",
    or: " or ",
    equality: ["=", "<>"],
    choice: ["if ", " then ", " else "],
};

/// A constant in a language whose integers may have only 32 bits, one of them the sign. A count
/// that would pass the largest starts from the smallest.
pub fn signed(ty: Type, value: u32) -> String {
    match (ty, value) {
        (Type::Count(most), 0) if most > i32::MAX as u32 => format!("(-{} - 1)", i32::MAX),
        (Type::Count(most), _) if most > i32::MAX as u32 => {
            format!("({})", i64::from(value) + i64::from(i32::MIN))
        }
        _ => value.to_string(),
    }
}

/// An amount in such a language. Only one that is taken away can pass the largest integer, so it
/// goes in parts.
pub fn signed_amount(value: u32) -> String {
    match value.checked_sub(i32::MAX as u32) {
        Some(rest @ 1..) => format!("{} - {}", i32::MAX, signed_amount(rest)),
        _ => value.to_string(),
    }
}

/// What a circuit must know of the language that it is written in.
pub struct Dialect {
    /// Its name in messages.
    pub name: &'static str,
    /// The words that no identifier may be, with white space between them.
    pub reserved: &'static str,
    /// The most bits that a delay or a window may keep.
    pub longest_line: u32,
    /// The most bits of a number.
    pub widest_number: u32,
    /// Whether an integer keeps its width and sign, and its bits can be read. Else there is one
    /// signed type.
    pub has_words: bool,
    /// How it keeps the last so many bits.
    pub line: fn(u32) -> Line,
}

/// A way to write expressions.
pub trait Notation {
    /// Its words and signs.
    const SPELLING: Spelling;

    /// A constant state or count.
    fn number(ty: Type, value: u32) -> String;

    /// A number that is added to a count, or taken from it.
    fn amount(ty: Type, value: u32) -> String {
        Self::number(ty, value)
    }

    /// A constant of an integer type.
    fn integer(_: Integer, value: i128) -> String {
        if value < 0 { format!("({value})") } else { value.to_string() }
    }

    /// An integer as one of a `wide`r, signed type.
    fn widened(integer: &Variable, _wide: Integer) -> String {
        integer.name.to_string()
    }

    /// See [`Expr::Bit`]. It holds whichever sign `mod` gives for a negative number.
    fn bit(Variable { name, ty }: &Variable, place: u32) -> String {
        let (weight, modulus) = (1u128 << place, 2u128 << place);
        match *ty {
            Type::Integer(Integer { signed: true, width }) if place + 1 == width => {
                format!("{name} < 0")
            }
            _ if place + 1 == ty.width() => format!("{name} >= {weight}"),
            _ => format!("(({name} mod {modulus}) + {modulus}) mod {modulus} >= {weight}"),
        }
    }

    /// See [`Expr::Reaches`].
    fn reaches(sum: &Sum) -> String {
        match &sum.terms[..] {
            [(Variable { name, ty: Type::Integer(own) }, 1)] => {
                return format!("{name} >= {}", Self::integer(*own, sum.least));
            }
            [(a, _), (b, _)] if sum.is_direct() => {
                return format!(
                    "{} {} {}",
                    a.name,
                    if sum.least == 0 { ">=" } else { ">" },
                    b.name
                );
            }
            _ => {}
        }
        let (wide, mut text) = (Integer { signed: true, width: sum.width }, String::new());
        for (term, factor) in &sum.terms {
            if !text.is_empty() {
                text += if *factor < 0 { " - " } else { " + " };
            }
            if factor.abs() != 1 {
                text += &format!("{} * ", Self::integer(wide, factor.abs()));
            }
            text += &Self::widened(term, wide);
        }
        format!("{text} >= {}", Self::integer(wide, sum.least))
    }

    /// See [`Expr::Oldest`].
    fn oldest(register: &Variable) -> String {
        format!("{}[{}]", register.name, register.ty.width() - 1)
    }

    /// See [`Expr::Shift`].
    fn shift(register: &Variable, newest: &str) -> String {
        format!("{{{}[{}:0], {newest}}}", register.name, register.ty.width() - 2)
    }

    /// Any expression, on one line.
    fn expr(expr: &Expr) -> String {
        let Spelling { truth, not, equality, choice: [start, then, otherwise], .. } =
            Self::SPELLING;
        let row = |condition, value| {
            format!("{start}{}{then}{}{otherwise}", Self::part(condition), Self::part(value))
        };
        match expr {
            Expr::Bool(value) => truth[usize::from(*value)].into(),
            Expr::Number(Type::Integer(ty), value) => Self::integer(*ty, (*value).into()),
            Expr::Reaches(sum) => Self::reaches(sum),
            Expr::Bit(integer, place) => Self::bit(integer, *place),
            Expr::Number(ty, value) => Self::number(*ty, *value),
            Expr::Name(name) => name.to_string(),
            Expr::Not(inner) => format!("{not}{}", Self::operand(inner)),
            Expr::All(parts) => Self::joined(parts, Self::SPELLING.and),
            Expr::Any(parts) => Self::joined(parts, Self::SPELLING.or),
            Expr::If(parts) => row(&parts[0], &parts[1]) + &Self::part(&parts[2]),
            Expr::Table(rows, default) => rows
                .iter()
                .map(|(a, b)| row(a, b))
                .chain([Self::expr(default)])
                .collect_vec()
                .concat(),
            Expr::Compare(variable, relation, number) => {
                let sign = match relation {
                    Relation::Equal => equality[0],
                    Relation::Unequal => equality[1],
                    Relation::Below => "<",
                    Relation::AtLeast => ">=",
                };
                format!("{} {sign} {}", variable.name, Self::number(variable.ty, *number))
            }
            Expr::Ahead(count, by, other) => {
                format!("{} - {} >= {}", count.name, Self::amount(count.ty, *by), other.name)
            }
            Expr::Increment(count) => format!("{} + {}", count.name, Self::amount(count.ty, 1)),
            Expr::Decrement(count) => format!("{} - {}", count.name, Self::amount(count.ty, 1)),
            Expr::Oldest(register) => Self::oldest(register),
            Expr::Shift(register, newest) => Self::shift(register, &Self::expr(newest)),
            Expr::Load(memory, address) => format!("{memory}[{address}]"),
            Expr::Store(_, bit) => Self::expr(bit),
        }
    }

    /// A condition or a value of a choice.
    fn part(expr: &Expr) -> String {
        match expr {
            Expr::If(_) | Expr::Table(..) => format!("({})", Self::expr(expr)),
            _ => Self::expr(expr),
        }
    }

    /// The operand of a prefix operator.
    fn operand(expr: &Expr) -> String {
        match expr {
            Expr::Bool(_) | Expr::Name(_) | Expr::Oldest(_) | Expr::Load(..) => Self::expr(expr),
            _ => format!("({})", Self::expr(expr)),
        }
    }

    /// A conjunction or a disjunction. One within the other is in parentheses, for the reader.
    fn joined(parts: &[Expr], sign: &str) -> String {
        let part = |part: &Expr| match part {
            Expr::All(_) | Expr::Any(_) => Self::operand(part),
            _ => Self::part(part),
        };
        parts.iter().map(part).collect_vec().join(sign)
    }
}

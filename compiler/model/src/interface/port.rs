//! Typed ports: what the user declares, and what Rust, sidecars and traces see.

use std::fmt;
use std::ops::{Range, RangeInclusive};
use std::sync::Arc;

use timing_spec_common::drawing::Value;

use super::{Role, SignalId};
use crate::collections::Consume;

/// An index into [`Interface::ports`](super::Interface::ports).
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PortId(pub u32);

impl PortId {
    /// The position in [`Interface::ports`](super::Interface::ports).
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// One value in each cycle. It displays as in the source: `ready`, or `req[2]`.
#[derive(Clone, Debug)]
pub struct Port {
    /// The declared name, without any `r#`. The elements of an array share it.
    pub name: String,
    /// Its place in an array.
    pub element: Option<u32>,
    /// Who sets it.
    pub role: Role,
    /// The doc comment.
    pub docs: String,
    /// Its values.
    pub ty: Type,
    /// The signals that spell a `bool` or an enum. An integer has none: it is only compared.
    pub(super) bits: Range<u32>,
}

impl Port {
    /// The signals that spell its value, the most significant first. An integer has none.
    pub fn bits(&self) -> impl DoubleEndedIterator<Item = SignalId> + ExactSizeIterator + use<> {
        self.bits.clone().map(SignalId)
    }

    /// The value of a `bool` or an enum, given the level of each signal.
    pub fn decode(&self, level: impl Fn(SignalId) -> bool) -> i128 {
        let code = self.bits().fold(0, |code, bit| code << 1 | i128::from(level(bit)));
        code.min(*self.ty.values().end())
    }
}

impl fmt::Display for Port {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.element {
            Some(element) => write!(f, "{}[{element}]", self.name),
            None => f.write_str(&self.name),
        }
    }
}

/// The values of a port. Each is a number: 0 or 1, the place of a variant, or the integer itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Type {
    /// `bool`
    Bool,
    /// One variant of an enum.
    Enum(Arc<Enum>),
    /// `u8` to `i64`
    Integer(Integer),
}

impl Type {
    /// Every value.
    pub fn values(&self) -> RangeInclusive<i128> {
        match self {
            Type::Bool => 0..=1,
            Type::Enum(of) => 0..=of.variants.len() as i128 - 1,
            Type::Integer(integer) => integer.values(),
        }
    }

    /// The bits of a bus that carries it.
    pub fn width(&self) -> u32 {
        match self {
            Type::Bool => 1,
            Type::Enum(of) => of.width(),
            Type::Integer(integer) => integer.width,
        }
    }

    /// A value, for a waveform.
    pub fn drawn(&self, value: i128) -> Value<'_> {
        match self {
            Type::Bool => Value::Level(value != 0),
            Type::Enum(of) => Value::Variant(&of.variants[value as usize].name),
            Type::Integer(_) => Value::Number(value),
        }
    }

    /// One of [`Type::values`] as traces show it: a variant's name, or else the number.
    pub fn show(&self, value: i128) -> String {
        match self {
            Type::Enum(of) => of.variants[value as usize].name.clone(),
            Type::Bool | Type::Integer(_) => value.to_string(),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Bool => f.write_str("bool"),
            Type::Enum(of) => f.write_str(&of.name),
            Type::Integer(integer) => integer.fmt(f),
        }
    }
}

/// One of Rust's integer types. It displays as its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Integer {
    /// Whether it is in two's complement.
    pub signed: bool,
    /// In bits.
    pub width: u32,
}

impl Integer {
    /// Those that a port may have, the narrowest first.
    pub fn all() -> impl Iterator<Item = Integer> {
        let both = |width| [false, true].map(|signed| Integer { signed, width });
        [8, 16, 32, 64].into_iter().flat_map(both)
    }

    /// Every value.
    pub fn values(self) -> RangeInclusive<i128> {
        let least = if self.signed { -(1 << (self.width - 1)) } else { 0 };
        least..=least + (1 << self.width) - 1
    }
}

impl fmt::Display for Integer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", if self.signed { 'i' } else { 'u' }, self.width)
    }
}

/// An enum. A variant is its place in binary, and every code past the last variant means that one
/// too. So no code is invalid, and there is nothing to assume.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Enum {
    /// The name, without any `r#`.
    pub name: String,
    /// The doc comment.
    pub docs: String,
    /// At least one. Names are distinct.
    pub variants: Vec<Variant>,
}

/// One value of an [`Enum`].
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Variant {
    /// The name, without any `r#`.
    pub name: String,
    /// The doc comment.
    pub docs: String,
}

impl Enum {
    /// The bits of a code: at least one.
    pub fn width(&self) -> u32 {
        self.variants.len().next_power_of_two().ilog2().max(1)
    }

    /// The names of the variants, in order.
    pub fn names(&self) -> impl Iterator<Item = &str> {
        self.variants.iter().map(|variant| variant.name.as_str())
    }

    /// The place of the variant with exactly this name.
    pub fn position(&self, name: &str) -> Option<usize> {
        self.names().position(|own| own == name)
    }

    /// The place of the variant with this name in any case. Case matters only to tell two apart.
    pub fn position_in_any_case(&self, name: &str) -> Option<usize> {
        let lower = |text: &str| text.chars().flat_map(char::to_lowercase).collect_vec();
        self.position(name).or_else(|| {
            let name = lower(name);
            let mut alike = self.names().enumerate().filter(|(_, own)| lower(own) == name);
            alike.next().filter(|_| alike.next().is_none()).map(|(place, _)| place)
        })
    }
}

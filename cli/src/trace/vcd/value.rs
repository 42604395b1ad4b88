//! The values of a dump's variables.

use anyhow::{Result, anyhow};

use super::words::excerpt;
use crate::trace::number::Reading;
use crate::trace::source::Level;

/// A variable's new value, as it is written.
#[derive(Clone, Copy, Debug)]
pub enum Value<'a> {
    /// A character per bit, the highest first. Those on the left may be left off.
    Bits(&'a [u8]),
    /// A string, or the name of an enumeration's value.
    Text(&'a [u8]),
    /// A real number, or the state of a port.
    Other(&'a [u8]),
}

impl<'a> Value<'a> {
    /// Whether a value that starts so is a word of its own, apart from its identifier code.
    pub fn stands_apart(first: u8) -> bool {
        matches!(first.to_ascii_lowercase(), b'b' | b'r' | b's' | b'p')
    }

    #[inline]
    pub fn new(word: &'a [u8]) -> Value<'a> {
        match word {
            [b'b' | b'B', bits @ ..] => Value::Bits(bits),
            [b's' | b'S', text @ ..] => Value::Text(text),
            [b'r' | b'R' | b'p' | b'P', other @ ..] => Value::Other(other),
            bit => Value::Bits(bit),
        }
    }

    /// The whole of it, as an enum or an integer. The error says what it is instead.
    pub fn number(self, reading: Reading) -> Result<Level> {
        let (Value::Bits(word) | Value::Text(word) | Value::Other(word)) = self;
        let level = match self {
            Value::Bits(bits) => reading.pattern(bits, 2),
            Value::Text(text) => Some(reading.text(text, 10)),
            Value::Other(_) => None,
        };
        let level = level.unwrap_or_else(|| Err("is not made of bits".to_owned()));
        level.map_err(|cause| anyhow!("is `{}`, which {cause}", excerpt(word)))
    }

    /// The bit at `offset` from the right. The error says what the value is instead.
    #[inline]
    pub fn level(self, offset: usize) -> Result<Level> {
        match self {
            Value::Bits(bits) => bit(bits, offset),
            Value::Text(text) => literal(text).filter(|_| offset == 0),
            Value::Other(_) => None,
        }
        .ok_or_else(|| match self {
            Value::Text(text) => {
                anyhow!("is the string `{}`, and only `true` and `false` are levels", excerpt(text))
            }
            Value::Bits(word) | Value::Other(word) => {
                anyhow!("is `{}`, which is not made of bits", excerpt(word))
            }
        })
    }
}

/// A short value is filled with 0, or with its leading x or z.
fn bit(bits: &[u8], offset: usize) -> Option<Level> {
    match bits.iter().rev().nth(offset) {
        Some(&character) => Level::from_char(character),
        None => match Level::from_char(*bits.first()?)? {
            Level::Known(_) => Some(Level::Known(false)),
            unknown => Some(unknown),
        },
    }
}

/// A literal of VHDL's `boolean`, `bit` or `std_logic`, or the `sx` of a `$dumpoff`.
fn literal(text: &[u8]) -> Option<Level> {
    match text {
        [b'\'', character, b'\''] | [character @ b'x'] => Level::from_char(*character),
        _ if text.eq_ignore_ascii_case(b"true") => Some(Level::Known(true)),
        _ if text.eq_ignore_ascii_case(b"false") => Some(Level::Known(false)),
        _ => None,
    }
}

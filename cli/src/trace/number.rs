//! Reads the value of an enum or an integer, as a table or a dump writes it.

use timing_spec_compiler::interface::Type;
use timing_spec_compiler::text::nearest;

use super::instant::Decimal;
use super::source::Level;

/// How the values of one column are read.
#[derive(Clone, Copy)]
pub struct Reading<'a> {
    pub ty: &'a Type,
    /// The column's bits, if the file says.
    pub width: Option<u64>,
    /// The level that `x` and `z` stand for.
    pub unknown: Option<bool>,
}

const TOO_LARGE: &str = "has more than 64 bits";

impl Reading<'_> {
    /// A variant's name, or a number in `radix` unless it says otherwise. The error says what the
    /// text is instead.
    pub fn text(self, text: &[u8], radix: u32) -> Result<Level, String> {
        let word = str::from_utf8(text).unwrap_or_default();
        if let Type::Enum(of) = self.ty
            && let Some(place) = of.position_in_any_case(word)
        {
            return Ok(Level::number(place as i128).unwrap_or(Level::Unset));
        }
        let (digits, radix, width) = match split_prefix(word, radix) {
            Some((digits, radix, width)) => (digits.as_bytes(), radix, width.or(self.width)),
            None => (text, radix, self.width),
        };
        let level = if radix == 10 {
            self.decimal(digits)
        } else {
            Reading { width, ..self }.pattern(digits, radix)
        };
        level.unwrap_or_else(|| {
            Err(match (self.ty, radix) {
                (Type::Enum(of), _) => match nearest(word, of.names()) {
                    Some(near) => format!("is no variant of `{}`: did you mean `{near}`?", of.name),
                    None => format!("is no variant of `{}`, nor the number of one", of.name),
                },
                (_, 10) => "is no whole decimal number: for another radix, give --radix".to_owned(),
                _ => format!("is no number in radix {radix}"),
            })
        })
    }

    fn decimal(self, digits: &[u8]) -> Option<Result<Level, String>> {
        if !digits.is_empty() && digits.iter().all(|&digit| is_unknown(digit)) {
            return self.pattern(&digits[..1], 2);
        }
        if let [.., b'.', b'0'..=b'9', b'0'..=b'9', b'0'..=b'9'] = digits {
            return Some(Err("has a point that may mark thousands: write only digits".to_owned()));
        }
        // A spreadsheet may write `17.0` or `1.7E+01`.
        let Decimal { digits, exponent } = Decimal::parse(digits)?;
        let scale = 10i128.checked_pow(exponent.unsigned_abs());
        let value = match scale {
            _ if digits == 0 => Some(0),
            Some(scale) if exponent < 0 => Some((digits % scale == 0).then_some(digits / scale)?),
            None if exponent < 0 => return None,
            _ => scale.and_then(|scale| digits.checked_mul(scale)),
        };
        Some(value.and_then(Level::number).ok_or_else(|| TOO_LARGE.to_owned()))
    }

    /// Digits in a radix that is a power of two, unless they are not. For a signed type they are in
    /// two's complement, at the width of the column or else of the type.
    pub fn pattern(self, digits: &[u8], radix: u32) -> Option<Result<Level, String>> {
        let width = self.width.unwrap_or(self.ty.width().into()).min(64) as u32;
        let (mut value, mut unknown) = (0i128, None);
        for (index, &digit) in digits.iter().enumerate() {
            let level = Level::from_char(digit).filter(|_| radix == 2 || is_unknown(digit));
            let own = match level {
                Some(Level::Known(high)) => high.into(),
                Some(_) => {
                    unknown = Some(digit);
                    // A leading `x` fills all the bits to its left.
                    let fill = if self.unknown == Some(true) { -1 } else { 0 };
                    value = if index == 0 { fill } else { value };
                    fill & i128::from(radix - 1)
                }
                None => char::from(digit).to_digit(radix)?.into(),
            };
            value = (value << radix.ilog2() | own).clamp(-1 << 100, 1 << 100);
        }
        digits.first()?;
        if let Some(digit) = unknown.filter(|_| self.unknown.is_none()) {
            return Some(Ok(Level::Unknown(digit)));
        }
        let value = if value < 0 { value & ((1 << width) - 1) } else { value };
        Some(Level::number(signed(value, width, self.ty)).ok_or_else(|| TOO_LARGE.to_owned()))
    }
}

/// What so many bits mean to a type. A lone bit is 0 or 1.
pub fn signed(pattern: i128, width: u32, ty: &Type) -> i128 {
    let is_negative = *ty.values().start() < 0 && width > 1 && pattern >> (width - 1) == 1;
    if is_negative { pattern - (1 << width) } else { pattern }
}

fn is_unknown(digit: u8) -> bool {
    matches!(Level::from_char(digit), Some(Level::Unknown(_)))
}

/// The digits, the radix and any width of `0x1F`, `0b101`, `0o17` or `8'h1F`.
fn split_prefix(word: &str, radix: u32) -> Option<(&str, u32, Option<u64>)> {
    let (width, marked) = match word.split_once('\'') {
        Some((width, rest)) => (width.parse().ok(), rest.trim_start_matches(['s', 'S'])),
        None => {
            (None, word.strip_prefix('0').filter(|rest| rest.starts_with(['x', 'X', 'b', 'o']))?)
        }
    };
    let (mark, digits) = marked.split_at_checked(1).filter(|(_, digits)| !digits.is_empty())?;
    let own = match mark {
        "x" | "X" | "h" | "H" => 16,
        "d" | "D" => 10,
        "o" | "O" => 8,
        // In hexadecimal, `0b10` is a number as it stands.
        "b" | "B" if radix != 16 || word.contains('\'') => 2,
        _ => return None,
    };
    Some((digits, own, width))
}

#[cfg(test)]
mod tests {
    use timing_spec_compiler::interface::Integer;

    use super::*;

    fn read(text: &str, radix: u32, width: Option<u64>, unknown: Option<bool>) -> Option<Level> {
        let ty = &Type::Integer(Integer { signed: true, width: 16 });
        Reading { ty, width, unknown }.text(text.as_bytes(), radix).ok()
    }

    #[test]
    fn reads_every_spelling() {
        for (text, radix) in
            [("-91", 10), ("-9.10E+01", 10), ("0xFFA5", 10), ("ffa5", 16), ("8'hA5", 2)]
        {
            assert_eq!(read(text, radix, None, None), Level::number(-91), "{text}");
        }
        assert_eq!(read("A5", 16, Some(8), None), Level::number(-91));
        assert_eq!(read("A5", 16, None, None), Level::number(165));
        assert_eq!(read("0b10", 16, None, None), Level::number(0xb10));
        assert_eq!(read("1FFA5", 16, None, None), Level::number(0x1FFA5));
        for text in
            ["", "1.5", "1,000", "1.000", "A5", "0x", "1e99", "1e-99", "--1", &"9".repeat(50)]
        {
            assert_eq!(read(text, 10, None, None), None, "{text}");
        }
    }

    #[test]
    fn an_unknown_bit_spoils_the_value_unless_it_has_a_level() {
        assert_eq!(read("1x0", 2, Some(8), None), Some(Level::Unknown(b'x')));
        assert_eq!(read("1x0", 2, Some(8), Some(true)), Level::number(6));
        assert_eq!(read("x0", 2, Some(8), Some(true)), Level::number(-2));
        assert_eq!(read("X", 10, None, Some(false)), Level::number(0));
    }
}

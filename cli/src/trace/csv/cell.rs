//! Reads the level in a cell.

use crate::trace::instant::Decimal;
use crate::trace::source::Level;

/// The words for low and high. Spreadsheets translate the first pair.
const WORDS: [[&str; 2]; 12] = [
    ["false", "true"],
    ["low", "high"],
    ["lo", "hi"],
    ["off", "on"],
    ["no", "yes"],
    ["f", "t"],
    ["n", "y"],
    ["falsch", "wahr"],
    ["faux", "vrai"],
    ["falso", "verdadero"],
    ["falso", "vero"],
    ["onwaar", "waar"],
];

/// The level of a cell that holds one bit.
#[inline]
pub fn level(cell: &[u8]) -> Option<Level> {
    match cell {
        b"0" => Some(Level::Known(false)),
        b"1" => Some(Level::Known(true)),
        _ => spelled_level(cell),
    }
}

fn spelled_level(cell: &[u8]) -> Option<Level> {
    if let [character] | [b'1', b'\'', b'b' | b'h', character] | [b'0', b'x' | b'b', character] =
        cell
        && let Some(level) = Level::from_char(*character)
    {
        return Some(level);
    }
    let is_cell = |word: &&str| word.as_bytes().eq_ignore_ascii_case(cell);
    if let Some(level) = WORDS.iter().find_map(|pair| pair.iter().position(is_cell)) {
        return Some(Level::Known(level == 1));
    }
    let pointed: Vec<u8> =
        cell.iter().map(|&byte| if byte == b',' { b'.' } else { byte }).collect();
    let Decimal { digits, exponent } = Decimal::parse(&pointed)?;
    let one = u32::try_from(-exponent).ok().and_then(|places| 10i128.checked_pow(places));
    (digits == 0 || Some(digits) == one).then_some(Level::Known(digits != 0))
}

/// Whether a cell may be what is left of a level.
pub fn is_start_of_level(cell: &[u8]) -> bool {
    let cell = cell.to_ascii_lowercase();
    WORDS.as_flattened().iter().any(|word| word.as_bytes().starts_with(&cell))
}

/// Whether a cell looks like data rather than a name: a level, a number or a time.
pub fn is_value(cell: &[u8]) -> bool {
    let unsigned = cell.strip_prefix(b"-").unwrap_or(cell);
    level(cell).is_some() || unsigned.first().is_some_and(u8::is_ascii_digit)
}

/// The radix that Vivado means by a word.
pub fn radix(word: &str) -> Option<u32> {
    match word.trim_start_matches("Radix -").trim() {
        "BINARY" => Some(2),
        "OCTAL" => Some(8),
        "UNSIGNED" | "SIGNED" => Some(10),
        "HEX" => Some(16),
        _ => None,
    }
}

/// The bit at `offset` from the right of a bus. The error says what the cell is instead.
pub fn bit(
    cell: &[u8],
    offset: u32,
    radix: Option<u32>,
    width: Option<u64>,
) -> Result<Level, &'static str> {
    const NO_NUMBER: &str = "is no number in the column's radix";
    let is_binary = |digits: &[u8]| digits.iter().all(|digit| b"01xXzZuU".contains(digit));
    let (digits, radix) = match (cell, radix) {
        ([b'0', b'x' | b'X', digits @ ..], None | Some(16)) if !digits.is_empty() => (digits, 16),
        ([b'0', b'b', digits @ ..], None | Some(2)) if !digits.is_empty() => (digits, 2),
        (_, Some(radix)) => (cell, radix),
        ([_], None) => (cell, 16),
        _ if is_binary(cell) && width == Some(cell.len() as u64) => (cell, 2),
        _ => return Err("is in an unknown radix: give --radix 2, 10 or 16"),
    };
    let unknown =
        |digit: u8| Level::from_char(digit).filter(|level| matches!(level, Level::Unknown(_)));
    if radix == 10 {
        return match (digits, str::from_utf8(digits).map(str::parse::<i128>)) {
            (_, Ok(Ok(number))) => Ok(Level::Known(number >> offset.min(127) & 1 == 1)),
            ([digit], _) => unknown(*digit).ok_or(NO_NUMBER),
            _ => Err(NO_NUMBER),
        };
    }
    let is_digit = |&digit: &u8| char::from(digit).is_digit(radix) || b"xXzZuU".contains(&digit);
    let (Some(&first), true) = (digits.first(), digits.iter().all(is_digit)) else {
        return Err(NO_NUMBER);
    };
    let bits = radix.ilog2();
    let fill = if unknown(first).is_some() { first } else { b'0' };
    let digit = digits.iter().rev().nth((offset / bits) as usize).map_or(fill, |&digit| digit);
    let value = char::from(digit).to_digit(radix);
    Ok(value.map_or(Level::Unknown(digit), |value| Level::Known(value >> (offset % bits) & 1 == 1)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_number_is_a_level_only_if_it_is_zero_or_one() {
        for one in ["1.0", "1,00", "1.000000e+00", "01", "TRUE", "1'b1"] {
            assert_eq!(level(one.as_bytes()), Some(Level::Known(true)), "{one}");
        }
        for other in ["10", "0.1", "1e1", "-1", "3.3", "1.01", ""] {
            assert_eq!(level(other.as_bytes()), None, "{other}");
        }
    }

    #[test]
    fn takes_a_bit_in_every_radix() {
        let spellings = [("a5", Some(16)), ("165", Some(10)), ("-91", Some(10)), ("245", Some(8))];
        for (cell, radix) in spellings.into_iter().chain([("0xA5", None), ("10100101", None)]) {
            for offset in 0..8 {
                let expected = Level::Known(0xA5 >> offset & 1 == 1);
                assert_eq!(bit(cell.as_bytes(), offset, radix, Some(8)), Ok(expected), "{cell}");
            }
        }
        assert_eq!(bit(b"X5", 6, Some(16), None), Ok(Level::Unknown(b'X')));
        assert!(bit(b"10", 0, None, Some(8)).is_err());
    }
}

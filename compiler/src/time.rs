//! Exact lengths of time.

use std::fmt;

/// A length of time, in picoseconds. It displays as a literal of the language, such as `1500us`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub u128);

/// Each unit, and the power of ten that gives its picoseconds.
const UNITS: [(&str, u32); 7] =
    [("s", 12), ("ms", 9), ("us", 6), ("µs", 6), ("μs", 6), ("ns", 3), ("ps", 0)];

/// Why a number and a unit are no [`Time`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TimeError {
    /// The unit is none that we know.
    Unit,
    /// The number is not digits with an optional point.
    Number,
    /// It is no whole number of picoseconds.
    TooFine,
    /// It overflows.
    TooLong,
}

impl fmt::Display for TimeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            TimeError::Unit => "the unit of a time is `s`, `ms`, `us`, `ns` or `ps`",
            TimeError::Number => "a time is a decimal number and a unit, such as `1.5ms`",
            TimeError::TooFine => "this time is no whole number of picoseconds",
            TimeError::TooLong => "this time is too long",
        })
    }
}

impl std::error::Error for TimeError {}

impl Time {
    pub(crate) fn is_unit(word: &str) -> bool {
        UNITS.iter().any(|&(unit, _)| unit == word)
    }

    /// The time that a decimal number such as `1.5` and a unit such as `ms` stand for.
    pub fn new(decimal: &str, unit: &str) -> Result<Time, TimeError> {
        let &(_, exponent) = UNITS.iter().find(|(name, _)| *name == unit).ok_or(TimeError::Unit)?;
        let (whole, fraction) = decimal.split_once('.').unwrap_or((decimal, ""));
        let fraction = fraction.trim_end_matches('0');
        let digits = format!("{whole}{fraction}");
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(TimeError::Number);
        }
        let places = u32::try_from(fraction.len()).map_err(|_| TimeError::TooFine)?;
        let scale = 10u128.pow(exponent.checked_sub(places).ok_or(TimeError::TooFine)?);
        let picoseconds = digits.parse::<u128>().ok().and_then(|value| value.checked_mul(scale));
        // The cap keeps every product with a 32-bit number of cycles in range.
        picoseconds.filter(|&value| value < 1 << 90).map(Time).ok_or(TimeError::TooLong)
    }
}

impl std::str::FromStr for Time {
    type Err = TimeError;

    /// Reads `100us` or `1.5 ms`.
    fn from_str(text: &str) -> Result<Time, TimeError> {
        let text = text.trim();
        let (decimal, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
        Time::new(decimal.trim_end(), unit)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut units = UNITS.iter().map(|&(name, exponent)| (name, 10u128.pow(exponent)));
        let (name, size) =
            units.find(|(_, size)| self.0.is_multiple_of(*size)).unwrap_or(("ps", 1));
        write!(f, "{}{name}", self.0 / size)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_and_prints_exactly() {
        assert_eq!("1.5 ms".parse::<Time>().unwrap().to_string(), "1500us");
        assert_eq!("2.000s".parse(), Ok(Time(2_000_000_000_000)));
        assert_eq!("0.5ps".parse::<Time>(), Err(TimeError::TooFine));
        assert_eq!("5".parse::<Time>(), Err(TimeError::Unit));
        assert_eq!("-5s".parse::<Time>(), Err(TimeError::Number));
        assert_eq!(Time::new(&"9".repeat(30), "s"), Err(TimeError::TooLong));
    }
}

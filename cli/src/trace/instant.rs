//! Points in a trace's own time, exactly.

use std::fmt;

use chrono::{DateTime, FixedOffset, SecondsFormat};
use timing_spec_compiler::time::Time;

/// A point or a length of time. The finest unit that simulators use is the femtosecond.
pub type Femtos = i128;

pub const PICOSECOND: Femtos = 1_000;
pub const NANOSECOND: Femtos = 1_000_000;
pub const SECOND: Femtos = 1_000_000_000_000_000;

/// No timestamp is further from zero, so that sums and differences cannot overflow.
const LIMIT: Femtos = 1 << 110;

/// A length of time from the spec or the command line.
pub fn femtos(time: Time) -> Femtos {
    time.0 as Femtos * PICOSECOND
}

/// The length of a unit, by its symbol or its name.
pub fn unit(name: &str) -> Option<Femtos> {
    let name = name.to_lowercase();
    let seconds = ["seconds", "second", "secs", "sec", "s"];
    let exponent = match seconds.iter().find_map(|ending| name.strip_suffix(ending))? {
        "" => 15,
        "m" | "milli" => 12,
        "u" | "µ" | "μ" | "micro" => 9,
        "n" | "nano" => 6,
        "p" | "pico" => 3,
        "f" | "femto" => 0,
        _ => return None,
    };
    Some(Femtos::pow(10, exponent))
}

/// A decimal number: `digits` times ten to the `exponent`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Decimal {
    pub digits: i128,
    pub exponent: i32,
}

impl Decimal {
    /// Reads `-12.5` or `1.25E-3`. Digits beyond the thirtieth are noise, and count as zeros.
    pub fn parse(text: &[u8]) -> Option<Decimal> {
        let (negative, text) = match text {
            [sign @ (b'-' | b'+'), rest @ ..] => (*sign == b'-', rest),
            _ => (false, text),
        };
        let (mut number, mut in_fraction, mut any_digit) = (Decimal::default(), false, false);
        for (index, &byte) in text.iter().enumerate() {
            match byte {
                b'0'..=b'9' if number.digits < const { 10i128.pow(29) } => {
                    number.digits = number.digits * 10 + i128::from(byte - b'0');
                    number.exponent -= i32::from(in_fraction);
                    any_digit = true;
                }
                b'0'..=b'9' => number.exponent += i32::from(!in_fraction),
                b'.' if !in_fraction => in_fraction = true,
                b'e' | b'E' => {
                    let exponent: i16 = str::from_utf8(&text[index + 1..]).ok()?.parse().ok()?;
                    number.exponent += i32::from(exponent);
                    break;
                }
                _ => return None,
            }
        }
        number.digits *= if negative { -1 } else { 1 };
        any_digit.then_some(number)
    }

    /// So many of `unit`, to the nearest picosecond, unless the unit itself is finer.
    pub fn times(self, mut unit: Femtos) -> Option<Femtos> {
        if self.exponent == 0 {
            return self.digits.checked_mul(unit).filter(|time| time.abs() < LIMIT);
        }
        let (grain, mut exponent) = if unit % PICOSECOND == 0 {
            (PICOSECOND, self.exponent - 3)
        } else {
            (1, self.exponent)
        };
        // Whole powers of ten go into the exponent, which keeps the product small.
        for (power, places) in [(SECOND, 15), (NANOSECOND, 6), (NANOSECOND, 6), (PICOSECOND, 3)] {
            if unit >= power && unit % power == 0 {
                (unit, exponent) = (unit / power, exponent + places);
            }
        }
        let product = self.digits.checked_mul(unit)?;
        let grains = match (10i128.checked_pow(exponent.unsigned_abs()), exponent) {
            (scale, 0..) => product.checked_mul(scale?)?,
            (Some(scale), _) => product.checked_add(scale / 2)?.div_euclid(scale),
            (None, _) => 0,
        };
        grains.checked_mul(grain).filter(|time| time.abs() < LIMIT)
    }
}

/// How a trace writes its times.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Notation {
    /// It has none.
    Untimed,
    /// With a unit.
    Seconds,
    /// With no unit. They are kept as if it were the second.
    Bare,
    /// As dates, since 1970, with an offset from UTC in seconds if the trace gives one.
    Date(Option<i32>),
    /// As times of day.
    TimeOfDay,
}

/// Where in a trace a row or a cycle is. It displays as the trace's own time, or else its line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Place {
    pub(super) time: Femtos,
    pub(super) notation: Notation,
    pub(super) line: u64,
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let date = |offset: Option<i32>| {
            let seconds = self.time.div_euclid(SECOND).try_into().ok()?;
            let nanoseconds = (self.time.rem_euclid(SECOND) / NANOSECOND).try_into().ok()?;
            let zone = FixedOffset::east_opt(offset.unwrap_or(0))?;
            Some(DateTime::from_timestamp(seconds, nanoseconds)?.with_timezone(&zone))
        };
        let text = match self.notation {
            Notation::Untimed => Some(format!("line {}", self.line)),
            Notation::Bare => Some(format!("time {}", in_units(self.time, SECOND))),
            Notation::Date(None) => date(None).map(|date| format!("{:?}", date.naive_local())),
            Notation::Date(offset) => {
                date(offset).map(|date| date.to_rfc3339_opts(SecondsFormat::AutoSi, false))
            }
            Notation::TimeOfDay => date(None).map(|date| date.time().to_string()),
            Notation::Seconds => None,
        };
        f.write_str(&text.unwrap_or_else(|| in_best_unit(self.time)))
    }
}

fn in_best_unit(time: Femtos) -> String {
    let units = ["s", "ms", "us", "ns", "ps", "fs"].into_iter();
    let mut units = units.filter_map(|name| Some((name, unit(name)?)));
    let (name, size) = units.find(|&(_, size)| time.abs() >= size).unwrap_or(("s", SECOND));
    format!("{} {name}", in_units(time, size))
}

/// Writes a time as a number of `unit`, a power of ten, with all its digits.
fn in_units(time: Femtos, unit: Femtos) -> String {
    let (sign, places) = (if time < 0 { "-" } else { "" }, unit.ilog10() as usize);
    let text = format!("{sign}{}.{:0places$}", time.abs() / unit, time.abs() % unit);
    text.trim_end_matches('0').trim_end_matches('.').into()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn seconds(text: &str) -> Option<Femtos> {
        Decimal::parse(text.as_bytes())?.times(SECOND)
    }

    #[test]
    fn rounds_noise_to_a_picosecond() {
        assert_eq!(seconds("0.004999999999999"), Some(SECOND / 200));
        assert_eq!(seconds("-0.002000000000001"), Some(-SECOND / 500));
        assert_eq!(seconds("1.5E-6"), Some(1500 * NANOSECOND));
        assert_eq!(seconds("1769781969.197352115"), Some(1_769_781_969_197_352_115 * NANOSECOND));
        assert_eq!(seconds(&format!("0.1{}1", "0".repeat(60))), Some(SECOND / 10));
        assert_eq!(Decimal::parse(b"3.2").unwrap().times(10), Some(32));
    }

    #[test]
    fn refuses_what_is_no_time() {
        for text in ["", ".", "e5", "1e", "1.2.3", "1e99", "nan", &"9".repeat(50)] {
            assert_eq!(seconds(text), None, "{text}");
        }
    }

    #[test]
    fn prints_every_digit() {
        assert_eq!(in_best_unit(6_684_206 * 1000 * NANOSECOND), "6.684206 s");
        assert_eq!(in_best_unit(-1500 * NANOSECOND), "-1.5 us");
        assert_eq!(in_best_unit(100), "100 fs");
        assert_eq!(in_best_unit(0), "0 s");
    }
}

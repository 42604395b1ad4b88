//! Exact lengths of time.

use std::fmt;

use crate::ratio::Ratio;

/// A length of time, in picoseconds. It displays as a literal of the language, such as `1500us`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(pub u128);

const SECOND: u128 = 1_000_000_000_000;

/// Each unit, and its picoseconds.
const UNITS: [(&str, u128); 9] = [
    ("h", 3600 * SECOND),
    ("min", 60 * SECOND),
    ("s", SECOND),
    ("ms", 1_000_000_000),
    ("us", 1_000_000),
    ("µs", 1_000_000),
    ("μs", 1_000_000),
    ("ns", 1000),
    ("ps", 1),
];

/// Each unit of a rate, and its millihertz.
const RATES: [(&str, u128); 3] = [("MHz", 1_000_000_000), ("kHz", 1_000_000), ("Hz", 1000)];

/// Why a number and a unit are no [`Time`] or [`Tick`].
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
    /// It is a rate where a time belongs.
    Rate,
    /// It is too short for a tick, or a rate with too many places.
    Tick,
}

impl fmt::Display for TimeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            TimeError::Unit => "the unit of a time is `h`, `min`, `s`, `ms`, `us`, `ns` or `ps`",
            TimeError::Number => "a time is a decimal number and a unit, such as `1.5ms`",
            TimeError::TooFine => "this time is no whole number of picoseconds",
            TimeError::TooLong => "this time is too long",
            TimeError::Rate => "only a tick can be a rate: one period is as in `1s / 9600`",
            TimeError::Tick => {
                "a tick must be longer than zero, and a rate whole thousandths of a `Hz` up to 1 THz"
            }
        })
    }
}

impl std::error::Error for TimeError {}

/// A decimal number times the size of its unit.
fn scaled(decimal: &str, size: u128) -> Result<u128, TimeError> {
    let (whole, fraction) = decimal.split_once('.').unwrap_or((decimal, ""));
    let fraction = fraction.trim_end_matches('0');
    let digits = format!("{whole}{fraction}");
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(TimeError::Number);
    }
    let places = u32::try_from(fraction.len()).ok().and_then(|n| 10i128.checked_pow(n));
    let step =
        places.and_then(|places| Ratio::new(size as i128, places)).ok_or(TimeError::TooFine)?;
    let value = digits.parse().ok().and_then(|digits| step.apply('*', Ratio::of(digits)));
    let value = value.ok_or(TimeError::TooLong)?.whole().ok_or(TimeError::TooFine)?;
    // The cap keeps every product with a 32-bit number of cycles in range.
    if value < 1 << 90 { Ok(value as u128) } else { Err(TimeError::TooLong) }
}

fn size_of_unit(units: &[(&str, u128)], unit: &str) -> Option<u128> {
    units.iter().find(|(name, _)| *name == unit).map(|&(_, size)| size)
}

/// The number and the unit of `100us` or `1.5 ms`.
fn split(text: &str) -> (&str, &str) {
    let text = text.trim();
    let (decimal, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    (decimal.trim_end(), unit)
}

impl Time {
    /// Whether a word is the unit of a time or a rate.
    pub fn is_unit(word: &str) -> bool {
        size_of_unit(&UNITS, word).or(size_of_unit(&RATES, word)).is_some()
    }

    /// The time that a decimal number such as `1.5` and a unit such as `ms` stand for.
    pub fn new(decimal: &str, unit: &str) -> Result<Time, TimeError> {
        let error = if Time::is_unit(unit) { TimeError::Rate } else { TimeError::Unit };
        scaled(decimal, size_of_unit(&UNITS, unit).ok_or(error)?).map(Time)
    }
}

impl std::str::FromStr for Time {
    type Err = TimeError;

    /// Reads `100us` or `1.5 ms`.
    fn from_str(text: &str) -> Result<Time, TimeError> {
        let (decimal, unit) = split(text);
        Time::new(decimal, unit)
    }
}

impl fmt::Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let fits = |&(_, size): &(&str, u128)| self.0 >= size && self.0.is_multiple_of(size);
        let (name, size) = UNITS.into_iter().find(fits).unwrap_or(("s", SECOND));
        write!(f, "{}{name}", self.0 / size)
    }
}

/// The length of a cycle: at least a picosecond. It displays as a time if it is one exactly, and
/// else as a rate, such as `32768Hz`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Tick(Ratio);

impl Tick {
    /// The tick that a decimal number and the unit of a time or a rate stand for.
    pub fn new(decimal: &str, unit: &str) -> Result<Tick, TimeError> {
        let picoseconds = match size_of_unit(&RATES, unit) {
            Some(size) => {
                let millihertz = scaled(decimal, size).map_err(|error| match error {
                    TimeError::Number => error,
                    _ => TimeError::Tick,
                })?;
                Ratio::new(1000 * SECOND as i128, millihertz as i128)
            }
            None => Some(Ratio::of(Time::new(decimal, unit)?.0 as i128)),
        };
        picoseconds.filter(|length| length.floor() > 0).map(Tick).ok_or(TimeError::Tick)
    }

    /// Its length.
    pub fn picoseconds(self) -> Ratio {
        self.0
    }

    /// How many of them make a second, if that is a whole number.
    pub fn hertz(self) -> Option<i128> {
        self.count(Time(SECOND))?.whole()
    }

    /// The length of so many, if that is a whole number of picoseconds.
    pub fn times(self, ticks: i128) -> Option<Time> {
        self.0.apply('*', Ratio::of(ticks))?.whole()?.try_into().ok().map(Time)
    }

    /// How many of them make a time, unless that overflows.
    pub fn count(self, time: Time) -> Option<Ratio> {
        Ratio::of(time.0.try_into().ok()?).apply('/', self.0)
    }

    /// So many, as a time if they are one exactly.
    pub fn describe(self, ticks: i128) -> String {
        let plural = if ticks == 1 { "" } else { "s" };
        self.times(ticks).map_or_else(|| format!("{ticks} tick{plural}"), |time| time.to_string())
    }
}

impl std::str::FromStr for Tick {
    type Err = TimeError;

    /// Reads `100us` or `32.768 kHz`.
    fn from_str(text: &str) -> Result<Tick, TimeError> {
        let (decimal, unit) = split(text);
        Tick::new(decimal, unit)
    }
}

impl fmt::Display for Tick {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(time) = self.times(1) {
            return time.fmt(f);
        }
        let millihertz = self.count(Time(1000 * SECOND)).map_or(0, Ratio::floor) as u128;
        match RATES.into_iter().find(|&(_, size)| millihertz.is_multiple_of(size)) {
            Some((name, size)) => write!(f, "{}{name}", millihertz / size),
            None => {
                let decimal = format!("{}.{:03}", millihertz / 1000, millihertz % 1000);
                write!(f, "{}Hz", decimal.trim_end_matches('0'))
            }
        }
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
        let shown = ["1.5h", "180s", "0min"].map(|text| text.parse::<Time>().unwrap().to_string());
        assert_eq!(shown, ["90min", "3min", "0s"]);
    }

    #[test]
    fn a_rate_is_kept_exactly() {
        let tick = |text: &str| text.parse::<Tick>();
        let watch = tick("32.768kHz").unwrap();
        assert_eq!(watch.count(Time(SECOND)), Some(Ratio::of(32_768)));
        assert_eq!((watch.describe(3), watch.describe(512)), ("3 ticks".into(), "15625us".into()));
        let shown = ["32.768kHz", "24MHz", "1kHz", "0.30Hz"].map(|t| tick(t).unwrap().to_string());
        assert_eq!(shown, ["32768Hz", "24MHz", "1ms", "0.3Hz"]);
        for text in ["0Hz", "0s", "0.0001Hz", "1000001MHz"] {
            assert_eq!(tick(text), Err(TimeError::Tick));
        }
    }
}

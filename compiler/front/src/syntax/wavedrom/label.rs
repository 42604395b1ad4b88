//! The bound that the label of an edge gives.
//!
//! A label is read only if every word of it is understood, and it has a unit.

use std::fmt;

use timing_spec_model::collections::Consume;
use timing_spec_model::time::{Tick, Time, TimeError};

use super::names::without_markup;
use super::numbers::{has_number, plain_numbers};

/// What a label says of the distance between two nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound<T = Length> {
    /// One of `<`, `<=`, `=`, `>=` and `>`, and a length.
    Compare(&'static str, T),
    /// The least and the most, both included.
    Between(T, T),
}

/// A whole number of cycles. It displays as the time that it was written as, if it was.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Length {
    /// The number of cycles.
    pub cycles: u32,
    time: Option<Time>,
}

/// Why a label gives no [`Bound`].
#[derive(Debug, PartialEq, Eq)]
pub enum Unread {
    /// It is a symbol or prose.
    Prose,
    /// It has a number in it, but not in a form that is read.
    Number,
    /// It is a time, and there is no tick.
    NoTick,
    /// It is a bound that cannot be put in whole cycles, for this cause.
    Impossible(String),
}

/// A number as written, and its unit: one of time, or `cycles`.
type Quantity<'a> = (&'a str, Option<&'static str>);

/// The phrases before a quantity, each before any that it starts with.
const BEFORE: [(&str, &[&str]); 5] = [
    (">=", &[">=", "≥", "⩾", "minimum", "min.", "min", "at least"]),
    ("<=", &["<=", "≤", "⩽", "maximum", "max.", "max", "at most", "up to", "within"]),
    (">", &[">", "more than"]),
    ("<", &["<", "less than", "fewer than"]),
    ("=", &["==", "=", "exactly"]),
];
const AFTER: [(&str, &[&str]); 2] = [
    (">=", &["minimum", "min.", "min", "(min.)", "(min)", "or more"]),
    ("<=", &["maximum", "max.", "max", "(max.)", "(max)", "or less", "or fewer"]),
];
const UNITS: [(&str, &[&str]); 6] = [
    ("cycles", &["clock cycle", "clk cycle", "cycle", "cyc", "clock", "clk", "tick"]),
    ("s", &["second", "sec", "s"]),
    ("ms", &["msec", "ms"]),
    ("us", &["usec", "us", "µs", "μs"]),
    ("ns", &["nsec", "ns"]),
    ("ps", &["ps"]),
];

impl Bound {
    /// The bound of an edge with no label: its second node is not before its first.
    pub const ORDER: Bound = Bound::Compare(">=", Length { cycles: 0, time: None });

    /// Reads a label such as `min. 9 cycles`, `2-5 cycles` or `tSU <= 3 ms`.
    pub fn read(label: &str, tick: Option<Tick>) -> Result<Bound, Unread> {
        // `10<sup>3</sup>` is not 103.
        let text = without_markup(&label.replace("<sup>", "^")).to_lowercase();
        let text = plain_numbers(&text).split_whitespace().collect_vec().join(" ");
        let bound = Cursor(&text).bound().or_else(|| Cursor(after_symbol(&text)?).bound());
        Ok(match bound.ok_or(if has_number(&text) { Unread::Number } else { Unread::Prose })? {
            Bound::Compare(relation, length) => {
                Bound::Compare(relation, Length::new(length, tick)?)
            }
            Bound::Between((least, unit), most) => {
                let least = Length::new((least, unit.or(most.1)), tick)?;
                Bound::Between(least, Length::new(most, tick)?)
            }
        })
    }

    /// The distances that it allows.
    pub fn range(self) -> std::ops::RangeInclusive<i64> {
        let cycles = |length: Length| i64::from(length.cycles);
        match self {
            Bound::Compare("<", length) => 0..=cycles(length) - 1,
            Bound::Compare("<=", length) => 0..=cycles(length),
            Bound::Compare(">=", length) => cycles(length)..=i64::MAX,
            Bound::Compare(">", length) => cycles(length) + 1..=i64::MAX,
            Bound::Compare(_, length) => cycles(length)..=cycles(length),
            Bound::Between(least, most) => cycles(least)..=cycles(most),
        }
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Bound::Compare(relation, length) => write!(f, "{relation} {length}"),
            Bound::Between(least, most) => write!(f, "in {least}..={most}"),
        }
    }
}

impl Length {
    fn new((number, unit): Quantity, tick: Option<Tick>) -> Result<Length, Unread> {
        let impossible = |cause: &dyn fmt::Display| Unread::Impossible(cause.to_string());
        let too_long = || impossible(&format_args!("it is over {} cycles", u32::MAX));
        let unit = unit.ok_or(Unread::Number)?;
        if unit == "cycles" {
            let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
            if fraction.bytes().any(|digit| digit != b'0') {
                return Err(impossible(&format_args!("{number} is no whole number of cycles")));
            }
            return Ok(Length { cycles: whole.parse().map_err(|_| too_long())?, time: None });
        }
        let tick = tick.ok_or(Unread::NoTick)?;
        let time = Time::new(number, unit).map_err(|error: TimeError| impossible(&error))?;
        let ticks = tick.count(time).ok_or_else(too_long)?;
        if ticks.whole().is_none() {
            let (below, above) = (tick.describe(ticks.floor()), tick.describe(ticks.ceil()));
            return Err(impossible(&format_args!(
                "{time} is no whole number of ticks of {tick}: the nearest are {below} and {above}"
            )));
        }
        let cycles = ticks.floor().try_into().map_err(|_| too_long())?;
        Ok(Length { cycles, time: Some(time) })
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.time {
            Some(time) => time.fmt(f),
            None => self.cycles.fmt(f),
        }
    }
}

/// What follows the symbol of a time, as in `t_setup >= 3 cycles` or `tWR: 5 ms max`.
fn after_symbol(text: &str) -> Option<&str> {
    let (symbol, rest) = text.split_at(text.find(|c: char| !c.is_alphanumeric() && c != '_')?);
    // `tmin = 3 cycles` and `timeout = 5 ms` give a limit of the distance, not the distance.
    let limit = ["min", "max", "typ", "timeout"].iter().any(|word| symbol.contains(word));
    let rest = rest.trim_start();
    let related = rest.starts_with([':', '=', '<', '>', '≤', '≥']);
    (symbol.starts_with('t') && !limit && related).then(|| rest.trim_start_matches(':'))
}

/// What is left of a label.
#[derive(Clone, Copy)]
struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn bound(self) -> Option<Bound<Quantity<'a>>> {
        let forms = [Cursor::comparison, Cursor::range, Cursor::least_and_most];
        forms.iter().find_map(|form| {
            let mut cursor = self;
            form(&mut cursor).filter(|_| cursor.0.trim().is_empty())
        })
    }

    /// `3 cycles`, `min. 3 cycles`, `3 cycles max` or `3+ cycles`.
    fn comparison(&mut self) -> Option<Bound<Quantity<'a>>> {
        let before = self.meaning(&BEFORE);
        if before.is_some() {
            self.eat(&[":", "="]);
        }
        let number = self.number()?;
        let before = before.or_else(|| self.eat(&["+", "or more"]).then_some(">="));
        let quantity = (number, self.unit());
        let relation = match (before, self.meaning(&AFTER)) {
            (None | Some("="), Some(relation)) | (Some(relation), None) => relation,
            (None, None) => "=",
            (Some(_), Some(_)) => return None,
        };
        Some(Bound::Compare(relation, quantity))
    }

    /// `2-5 cycles`, `1 ms to 2 ms` or `between 2 and 5 cycles`.
    fn range(&mut self) -> Option<Bound<Quantity<'a>>> {
        let between = self.eat(&["between"]);
        self.eat(&["="]);
        let least = self.quantity()?;
        let to: &[&str] =
            if between { &["and"] } else { &["..=", "...", "..", "…", "-", "–", "~", "to"] };
        self.eat(to).then_some(Bound::Between(least, self.quantity()?))
    }

    /// `min 2, max 5 cycles`.
    fn least_and_most(&mut self) -> Option<Bound<Quantity<'a>>> {
        let least = (self.meaning(&BEFORE)? == ">=").then(|| self.quantity())??;
        self.eat(&[",", "/", "and"]);
        let most = (self.meaning(&BEFORE)? == "<=").then(|| self.quantity())??;
        Some(Bound::Between(least, most))
    }

    fn quantity(&mut self) -> Option<Quantity<'a>> {
        Some((self.number()?, self.unit()))
    }

    fn number(&mut self) -> Option<&'a str> {
        let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).tally();
        let text = self.0.trim_start();
        let whole = digits(text);
        let fraction = text[whole..].strip_prefix('.').map_or(0, digits);
        let (number, rest) = text.split_at(whole + if fraction > 0 { 1 + fraction } else { 0 });
        self.0 = rest;
        (whole > 0).then_some(number)
    }

    fn unit(&mut self) -> Option<&'static str> {
        let unit = self.meaning(&UNITS)?;
        self.0 = self.0.strip_prefix('s').unwrap_or(self.0);
        Some(unit)
    }

    fn meaning(&mut self, table: &[(&'static str, &[&str])]) -> Option<&'static str> {
        table.iter().find(|(_, phrases)| self.eat(phrases)).map(|&(meaning, _)| meaning)
    }

    fn eat(&mut self, phrases: &[&str]) -> bool {
        let rest = phrases.iter().find_map(|phrase| self.0.trim_start().strip_prefix(phrase));
        self.0 = rest.unwrap_or(self.0);
        rest.is_some()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(label: &str) -> Result<String, Unread> {
        Bound::read(label, "100us".parse().ok()).map(|bound| bound.to_string())
    }

    #[test]
    fn reads_each_form_of_bound() {
        for (labels, bound) in [
            ("3 cycles|3 Clock Cycles|exactly 3 clks|=3cyc|3.0 ticks|tRCD = 3 clocks", "= 3"),
            ("min. 9 cycles|≥9 cycles|9+ cycles|9 cycles (min)|at least 9 cycles", ">= 9"),
            ("t<sub>SU</sub> >= 9 cycles|min: 9 clk|9 or more cycles|tH = 9 cycles min", ">= 9"),
            ("max 1 cycle|within 1 cycle|<= 1 cycle|1 cycle or less|tACK: max. 1 cycle", "<= 1"),
            ("> 2 cycles|more than 2 cycles", "> 2"),
            ("<2 cycles|less than 2 cycles", "< 2"),
            ("2-5 cycles|2..5 cycles|2 to 5 cycles|between 2 and 5 cycles", "in 2..=5"),
            ("min 2, max 5 cycles|2 cycles – 5 cycles|tW = 2…5 clk", "in 2..=5"),
            ("1,000 cycles|1e3 cycles|1E+3 clk|1_000 cycles|1'000 cycles|0.1e4 cycles", "= 1000"),
            ("min 2,max 1,200,000 cycles|2-1.2e6 cycles", "in 2..=1200000"),
            ("1,500 us|1.5e-3 s|1.5 ms|1500µs|1500 uS|0.0015 seconds", "= 1500us"),
            ("500 us to 2 ms|0.5-2ms", "in 500us..=2ms"),
        ] {
            for label in labels.split('|') {
                assert_eq!(read(label).as_deref(), Ok(bound), "{label}");
            }
        }
    }

    #[test]
    fn never_guesses() {
        let labels = "3|>= 3|2-5|time 3|Phase 0/1|2 wait cycles|~3 cycles|about 3 cycles|3 min|\
            1,5 ms|0,500 ms|1,0000 cycles|1 000 cycles|n+1 cycles|3 cycles typ|not 3 cycles|\
            tmin = 3 cycles|timeout = 5 ms|min 3 cycles max|10<sup>3</sup> cycles|3 steps|-3 cycles|\
            1/2 cycle|½ cycle|2 ms-5|about3ms|1e999 cycles";
        for label in labels.split('|') {
            assert_eq!(read(label), Err(Unread::Number), "{label}");
        }
        for label in ["", "t1", "t<sub>SU2</sub>", "setup time"] {
            assert_eq!(read(label), Err(Unread::Prose), "{label}");
        }
        assert_eq!(Bound::read("3 ms", None), Err(Unread::NoTick));
    }

    #[test]
    fn never_rounds() {
        for (label, cause) in [
            ("1.5 cycles", "1.5 is no whole number of cycles"),
            ("min 250 us", "the nearest are 200us and 300us"),
            ("4294967296 cycles", "over 4294967295 cycles"),
        ] {
            assert!(matches!(read(label), Err(Unread::Impossible(why)) if why.contains(cause)));
        }
    }
}

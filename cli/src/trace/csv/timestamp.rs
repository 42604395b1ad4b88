//! Reads the cells of the column that says when each row applies.

use chrono::{DateTime, NaiveDateTime, NaiveTime, Timelike};

use super::layout::Layout;
use super::records::text;
use super::sigrok::SampleCounter;
use crate::trace::instant::{Decimal, Femtos, NANOSECOND, Notation, SECOND, unit};
use crate::trace::source::Timing;

/// The column of times, or of the numbers of the rows.
#[derive(Clone, Debug)]
pub struct Timestamps {
    pub column: usize,
    /// Whether it numbers the rows, which are then cycles as long as it counts up by one.
    pub is_count: bool,
    pub timing: Timing,
    pub notation: Notation,
    /// The unit of a number that has none of its own.
    unit: Femtos,
    /// Whether the cells have units of their own.
    has_units: bool,
    /// The decimal mark, once a cell has shown which it is.
    mark: Option<char>,
    delimiter: u8,
    sigrok: Option<SampleCounter>,
}

impl Timestamps {
    /// The time of each of the first rows, where it can be read.
    pub fn first_times(&self, layout: &Layout) -> Vec<Option<Femtos>> {
        let mut reader = self.clone();
        layout.cells(self.column).map(|cell| reader.parse(cell.as_bytes()).ok()).collect()
    }

    /// The time from each of the first rows to the next, if they all have one.
    pub fn steps(&self, layout: &Layout) -> Option<Vec<Femtos>> {
        let times: Vec<Femtos> = self.first_times(layout).into_iter().collect::<Option<_>>()?;
        Some(times.windows(2).map(|pair| pair[1] - pair[0]).collect())
    }

    /// Tells the notation from the first cells.
    pub fn new(layout: &Layout, column: usize, given_unit: Option<Femtos>) -> Timestamps {
        let cells = || layout.cells(column);
        let name = &layout.names[column];
        let unit = layout.unit(column).or(given_unit);
        let has_units = cells().any(|cell| split_unit(cell).1.is_some());
        let mark = cells().find_map(|cell| sure_mark(split_unit(cell).0));
        let sigrok = layout.rate.zip(layout.sigrok.as_ref()).and_then(|(rate, version)| {
            SampleCounter::new(rate, version, &cells().collect::<Vec<_>>())
        });
        let (notation, timing) = match cells().find_map(date) {
            Some((_, notation)) => (notation, Timing::Stamps),
            None if unit.is_some() || has_units || sigrok.is_some() => {
                (Notation::Seconds, Timing::Stamps)
            }
            None if cells().any(|cell| cell.contains(['.', ',', 'e', 'E'])) => {
                (Notation::Bare, Timing::GuessedSeconds(name.clone()))
            }
            None => (Notation::Bare, Timing::NoUnit(format!("the times in `{name}` have no unit"))),
        };
        Timestamps {
            column,
            is_count: false,
            timing,
            notation,
            unit: unit.unwrap_or(SECOND),
            has_units: has_units && unit.is_none(),
            mark,
            delimiter: layout.delimiter,
            sigrok,
        }
    }

    /// The time in a cell. The error says what the cell is instead.
    #[inline]
    pub fn parse(&mut self, cell: &[u8]) -> Result<Femtos, &'static str> {
        if let Some(counter) = &mut self.sigrok {
            return counter.time(&text(cell)).ok_or("is the time of no sample");
        }
        if (self.mark == Some('.') || !cell.contains(&b'.'))
            && matches!(self.notation, Notation::Seconds | Notation::Bare)
            && !self.has_units
            && let Some(time) = Decimal::parse(cell).and_then(|number| number.times(self.unit))
        {
            return Ok(time);
        }
        self.parse_spelled(&text(cell))
    }

    fn parse_spelled(&mut self, cell: &str) -> Result<Femtos, &'static str> {
        const NO_TIME: &str =
            "is no time: write a number, perhaps with a unit, or an ISO 8601 date and time";
        if let Notation::Date(_) | Notation::TimeOfDay = self.notation {
            let is_alike = |(_, notation): &(Femtos, Notation)| match (*notation, self.notation) {
                (Notation::Date(one), Notation::Date(other)) => one.is_some() == other.is_some(),
                (one, other) => one == other,
            };
            return date(cell).filter(is_alike).map(|(time, _)| time).ok_or(NO_TIME);
        }
        let (number, unit) = split_unit(cell);
        self.mark = self.mark.or_else(|| sure_mark(number));
        let mark = match self.mark {
            Some(mark) => mark,
            None if number.contains(',') || (number.contains('.') && self.delimiter == b';') => {
                return Err("may have a decimal mark or a thousands separator: save the times \
                            without separators, or with another number of decimals");
            }
            None => '.',
        };
        let number =
            Decimal::parse(plain(number, mark).ok_or(NO_TIME)?.as_bytes()).ok_or(NO_TIME)?;
        if self.has_units && unit.is_none() && number.digits != 0 {
            return Err("has no unit, though other times have");
        } else if self.notation == Notation::Bare && unit.is_some() {
            return Err("has a unit, though other times have none");
        }
        number.times(unit.unwrap_or(self.unit)).ok_or("is too large a time")
    }
}

/// Splits `4.860 530 ms` into its number and its unit.
fn split_unit(cell: &str) -> (&str, Option<Femtos>) {
    let number = cell.trim_end_matches(char::is_alphabetic);
    let unit = unit(&cell[number.len()..]).filter(|_| !number.is_empty());
    (if unit.is_some() { number } else { cell }, unit)
}

/// The decimal mark, if the number shows which it is. `1,500` does not.
fn sure_mark(number: &str) -> Option<char> {
    let number = number.trim().trim_start_matches(['-', '+', '−']);
    let (whole, fraction) = number.rsplit_once(['.', ','])?;
    let (mark, other) =
        if number[whole.len()..].starts_with('.') { ('.', ',') } else { (',', '.') };
    if whole.contains(mark) {
        return Some(other);
    }
    let is_digits = |text: &str| text.bytes().all(|byte| byte.is_ascii_digit());
    let may_group = (1..=3).contains(&whole.len())
        && !whole.starts_with('0')
        && fraction.len() == 3
        && is_digits(fraction);
    (!may_group).then_some(mark)
}

/// A number with a decimal point and no separators, if those it has are in their places.
fn plain(number: &str, mark: char) -> Option<String> {
    let number: String =
        number.chars().filter(|c| !c.is_whitespace() && !"'’_".contains(*c)).collect();
    let (whole, fraction) = number.split_once(mark).unwrap_or((&number, ""));
    let mut groups = whole.split(['.', ',']);
    let first = groups.next()?.replace('−', "-");
    let rest: Vec<&str> = groups.collect();
    let is_grouped = rest.is_empty() || (first != "0" && rest.iter().all(|group| group.len() == 3));
    let point = if fraction.is_empty() { "" } else { "." };
    is_grouped.then(|| format!("{first}{}{point}{fraction}", rest.concat()))
}

/// Reads an ISO 8601 date and time, or a time of day.
fn date(cell: &str) -> Option<(Femtos, Notation)> {
    let femtos = |seconds: i64, nanos: u32| {
        Femtos::from(seconds) * SECOND + Femtos::from(nanos) * NANOSECOND
    };
    let cell = cell.replace(',', ".").replacen(' ', "T", 1);
    if let Ok(date) = cell.parse::<DateTime<chrono::FixedOffset>>() {
        let offset = date.offset().local_minus_utc();
        return Some((femtos(date.timestamp(), date.nanosecond()), Notation::Date(Some(offset))));
    }
    if let Ok(date) = cell.parse::<NaiveDateTime>() {
        return Some((femtos(date.and_utc().timestamp(), date.nanosecond()), Notation::Date(None)));
    }
    let time = NaiveTime::parse_from_str(&cell, "%H:%M:%S%.f").ok()?;
    Some((femtos(time.num_seconds_from_midnight().into(), time.nanosecond()), Notation::TimeOfDay))
}

//! Finds the column that says when each row applies, and reads its cells.

use anyhow::{Result, bail};
use chrono::{DateTime, NaiveDateTime, NaiveTime, Timelike};

use super::cell::level;
use super::layout::Layout;
use super::records::text;
use crate::trace::column::Tap;
use crate::trace::instant::{Decimal, Femtos, NANOSECOND, Notation, PICOSECOND, SECOND, unit};
use crate::trace::source::Timing;

const TIME_NAMES: [&str; 9] =
    ["time", "times", "timestamp", "t", "ts", "datetime", "elapsed", "zeit", "temps"];
const COUNT_NAMES: [&str; 10] =
    ["sample", "samples", "cycle", "cycles", "index", "tick", "ticks", "step", "row", "#"];

fn words(name: &str) -> impl Iterator<Item = String> {
    let words = name.split(|letter: char| !letter.is_alphanumeric() && letter != '#');
    words.filter(|word| !word.is_empty()).map(str::to_lowercase)
}

/// The unit in a name such as `Time [s]`, `t_us`, `microseconds` or Arduino's `millis`.
pub fn unit_in_name(name: &str) -> Option<Femtos> {
    words(name).last().and_then(|word| unit(&word))
}

fn starts_with_one_of(name: &str, names: &[&str]) -> bool {
    words(name).next().is_some_and(|word| names.contains(&word.as_str()))
}

/// Whether a column holds levels. An unused signal may well be called `t`, `tick` or `time_out`.
fn is_signal(layout: &Layout, column: usize) -> bool {
    let name = &layout.names[column];
    let says_time = name.len() > 2
        && words(name).all(|word| TIME_NAMES.contains(&word.as_str()) || unit(&word).is_some());
    let is_level = |cell: &str| cell.is_empty() || level(cell.as_bytes()).is_some();
    !says_time && layout.cells(column).all(is_level)
}

/// The column among the `free` ones that is named as a time, and belongs to the taps.
fn named_time(layout: &Layout, free: &[usize], taps: &[Tap]) -> Result<Option<usize>> {
    let is_named = |&&column: &&usize| {
        starts_with_one_of(&layout.names[column], &TIME_NAMES)
            || (column == 0 && layout.unit(column).is_some())
    };
    let Some(&first) = free.iter().find(is_named) else { return Ok(None) };
    let name = &layout.names[first];
    // Where each channel has times of its own, they stand to its left.
    let time_of = |tap: &Tap| {
        (first..tap.column).rfind(|&column| layout.names[column] == *name).unwrap_or(first)
    };
    let column = taps.first().map_or(first, time_of);
    if taps.iter().any(|tap| time_of(tap) != column) {
        bail!("each channel has a `{name}` column of its own: export them with one time column");
    }
    Ok(Some(column))
}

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
    /// The samples per second, and what sigrok adds to the column for each.
    sigrok: Option<(i128, i128)>,
}

/// The time of a sample, to the nearest picosecond.
pub fn sample_time(sample: i128, rate: i128) -> Femtos {
    (sample * (SECOND / PICOSECOND) + rate / 2) / rate * PICOSECOND
}

/// sigrok cuts a sample's length down to whole units, 41 ns at 24 MHz, and may not name the unit.
/// So its times are only good for counting samples. This gives what each adds.
fn sigrok_step<'a>(rate: i128, mut cells: impl Iterator<Item = &'a str>) -> Option<i128> {
    let step = (0..5).map(|power| 1000i128.pow(power)).find(|&units| units >= rate)? / rate;
    cells.all(|cell| cell.parse::<i128>().is_ok_and(|time| time % step == 0)).then_some(step)
}

impl Timestamps {
    /// Finds the column among those that are not tapped, by its name or else by its first cells.
    pub fn find(layout: &Layout, taps: &[Tap], given_unit: Option<Femtos>) -> Result<Option<Self>> {
        let is_free = |&column: &usize| {
            taps.iter().all(|tap| tap.column != column)
                && layout.cells(column).any(|cell| !cell.is_empty())
                && !is_signal(layout, column)
        };
        let free: Vec<usize> = (0..layout.names.len()).filter(is_free).collect();
        let new = |column| Timestamps::new(layout, column, given_unit);
        if let Some(column) = named_time(layout, &free, taps)? {
            return Ok(Some(new(column)));
        }
        // Whatever its name, a column that only ever grows may say when its rows apply.
        let mut count = None;
        for column in free {
            let mut candidate = new(column);
            let steps = candidate.steps(layout).unwrap_or_default();
            let is_whole = matches!(candidate.timing, Timing::NoUnit(_));
            // Rounding may have made neighbouring fractions equal.
            let grows = steps.iter().all(|&step| step >= i128::from(is_whole))
                && steps.iter().any(|&step| step > 0);
            let is_named_count = starts_with_one_of(&layout.names[column], &COUNT_NAMES);
            let counts = is_named_count || steps.iter().all(|&step| step == SECOND);
            if is_named_count || (grows && column == 0) {
                candidate.is_count = is_whole && counts;
                if !candidate.is_count {
                    return Ok(Some(candidate));
                }
                count = count.or(Some(candidate));
            } else if grows && given_unit.is_none() && candidate.notation != Notation::Bare {
                return Ok(Some(candidate));
            }
        }
        Ok(count)
    }

    /// The time from each of the first rows to the next, if they all have one.
    pub fn steps(&mut self, layout: &Layout) -> Option<Vec<Femtos>> {
        let times = layout.cells(self.column).map(|cell| self.parse(cell.as_bytes()).ok());
        let times: Vec<Femtos> = times.collect::<Option<_>>()?;
        Some(times.windows(2).map(|pair| pair[1] - pair[0]).collect())
    }

    fn new(layout: &Layout, column: usize, given_unit: Option<Femtos>) -> Timestamps {
        let cells = || layout.cells(column);
        let name = &layout.names[column];
        let unit = layout.unit(column).or(given_unit);
        let has_units = cells().any(|cell| split_unit(cell).1.is_some());
        let mark = cells().find_map(|cell| sure_mark(split_unit(cell).0));
        let rate = layout.rate.filter(|_| layout.is_sigrok);
        let sigrok = rate.and_then(|rate| Some((rate, sigrok_step(rate, cells())?)));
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
        if let Some((rate, step)) = self.sigrok {
            let time =
                text(cell).parse::<u64>().map(i128::from).ok().filter(|time| time % step == 0);
            return time
                .map(|time| sample_time(time / step, rate))
                .ok_or("is the time of no sample");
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

//! Tells which column says when each row applies.
//!
//! A wrong column gives a wrong verdict, and so does a missed one. So a name alone decides only if
//! it says nothing but time. Any other must be borne out by the first cells.

use std::cmp::Ordering;

use anyhow::{Result, bail};
use timing_spec_compiler::text::{counted, listed};

use super::cell::{is_value, level};
use super::layout::Layout;
use super::timestamp::Timestamps;
use crate::trace::column::{Column, Shape, Tap};
use crate::trace::instant::{Femtos, Notation, SECOND, unit};
use crate::trace::source::Timing;

const TIME_WORDS: [&str; 10] =
    ["time", "times", "timestamp", "datetime", "elapsed", "uptime", "zeit", "temps", "t", "ts"];
/// These leave a name's meaning alone, as in `Date/Time` and `time in ms`.
const FILLERS: [&str; 5] = ["date", "stamp", "in", "utc", "iso"];
/// These name a length of time, and not a point in it.
const LENGTH_WORDS: [&str; 13] = [
    "timeout",
    "delay",
    "duration",
    "period",
    "interval",
    "width",
    "latency",
    "limit",
    "delta",
    "dt",
    "dead",
    "left",
    "remaining",
];
const COUNT_WORDS: [&str; 10] =
    ["sample", "samples", "cycle", "cycles", "index", "tick", "ticks", "step", "row", "#"];

/// The words of `hostTime_ms`, in lower case.
fn words(name: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (letter, next) in name.chars().zip(name.chars().skip(1).chain([' '])) {
        spaced.push(if letter.is_alphanumeric() || letter == '#' { letter } else { ' ' });
        // `mS` is one word.
        let length = spaced.chars().rev().take_while(|letter| *letter != ' ').count();
        if letter.is_lowercase() && next.is_uppercase() && length > 1 {
            spaced.push(' ');
        }
    }
    spaced.split_whitespace().map(str::to_lowercase).collect()
}

/// The unit in a name such as `Time [s]`, `t_us`, `microseconds` or Arduino's `millis`.
pub fn unit_in_name(name: &str) -> Option<Femtos> {
    let whole = name.rsplit(|letter: char| !letter.is_alphanumeric()).find(|word| !word.is_empty());
    whole.and_then(unit).or_else(|| unit(words(name).last()?))
}

/// What a column's name says.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Name {
    /// `Time [s]`, `t_us`, `millis`
    OnlyTime,
    /// `host_time`, `Time since boot`
    MentionsTime,
    /// `timeout_ms`
    Length,
    /// `Sample`, `cycle no.`
    Count {
        is_only_count: bool,
    },
    Other,
}

impl Name {
    fn of(name: &str) -> Name {
        let words = words(name);
        let is_in = |list: &[&str], word: &String| list.contains(&word.as_str());
        let says_time = |word: &String| is_in(&TIME_WORDS, word) || unit(word).is_some();
        if words.iter().any(|word| is_in(&LENGTH_WORDS, word)) {
            Name::Length
        } else if name.len() > 2
            && words.iter().any(says_time)
            && words.iter().all(|word| says_time(word) || is_in(&FILLERS, word))
        {
            Name::OnlyTime
        } else if words
            .iter()
            .any(|word| is_in(&TIME_WORDS, word) && (word.len() > 2 || words.len() == 1))
        {
            Name::MentionsTime
        } else if words.first().is_some_and(|word| is_in(&COUNT_WORDS, word)) {
            Name::Count { is_only_count: words.len() == 1 }
        } else {
            Name::Other
        }
    }
}

/// How the first cells of a column go on from each other, read as times.
#[derive(Default)]
struct Trend {
    unreadable: usize,
    up: usize,
    flat: usize,
    down: usize,
}

impl Trend {
    fn of(times: &[Option<Femtos>]) -> Trend {
        let read: Vec<Femtos> = times.iter().flatten().copied().collect();
        let count = |order| read.windows(2).filter(|pair| pair[1].cmp(&pair[0]) == order).count();
        Trend {
            unreadable: times.len() - read.len(),
            up: count(Ordering::Greater),
            flat: count(Ordering::Equal),
            down: count(Ordering::Less),
        }
    }

    /// A glitch does not make a time something else: it is reported at its line.
    fn rises(&self) -> bool {
        self.up > 2 * self.down && self.up >= self.unreadable
    }

    /// Rounding may have made some neighbours equal.
    fn keeps_rising(&self) -> bool {
        self.up > 0 && self.up >= self.flat && self.up > 10 * (self.down + self.unreadable)
    }
}

/// Why a column may be the one, the best reason first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Evidence {
    Time,
    /// It has no such name and no unit, but comes first and only grows.
    Position,
    /// It numbers the rows.
    Count,
}

fn evidence(layout: &Layout, times: &Timestamps) -> Option<Evidence> {
    let (column, first) = (times.column, times.first_times(layout));
    let (name, trend) = (Name::of(&layout.names[column]), Trend::of(&first));
    let cells = || layout.cells(column).filter(|cell| !cell.is_empty());
    // An unused signal may well be called `t`, `tick` or `time_out`.
    if cells().all(|cell| level(cell.as_bytes()).is_some()) {
        return (name == Name::OnlyTime && cells().next().is_some()).then_some(Evidence::Time);
    }
    let is_whole = matches!(times.timing, Timing::NoUnit(_));
    let has_own_unit = Timestamps::new(layout, column, None).notation != Notation::Bare;
    // Dates in a form that we do not read must be refused, and not overlooked.
    let is_foreign = trend.unreadable == first.len()
        && cells().all(|cell| cell.contains(|letter: char| letter.is_ascii_digit()))
        && cells().any(|cell| Some(cell) != cells().next());
    let counts_by_one = first.windows(2).all(|pair| pair[0].map(|time| time + SECOND) == pair[1]);
    match name {
        Name::Length => None,
        Name::OnlyTime => Some(Evidence::Time),
        Name::MentionsTime => {
            let is_lone = first.len() == 1 && trend.unreadable == 0;
            (trend.rises() || is_foreign || is_lone).then_some(Evidence::Time)
        }
        Name::Count { is_only_count: true } if column == 0 && trend.rises() => {
            Some(Evidence::Count)
        }
        _ if !trend.keeps_rising() => None,
        _ if has_own_unit => Some(Evidence::Time),
        Name::Count { .. } => Some(Evidence::Count),
        Name::Other if column > 0 => None,
        Name::Other if is_whole && counts_by_one => Some(Evidence::Count),
        Name::Other if is_whole && trend.flat > 0 => None,
        Name::Other => Some(Evidence::Position),
    }
}

/// The columns that are neither signals nor buses.
fn eligible(layout: &Layout, columns: &[Column], taps: &[Tap]) -> impl Iterator<Item = usize> {
    // These tools put any time first. Their other columns are probes, whatever they are called.
    let is_from_tool = layout.sigrok.is_some() || layout.ila_window().is_some();
    (0..if is_from_tool { 1 } else { columns.len() }).filter(|&column| {
        taps.iter().all(|tap| tap.column != column) && columns[column].shape == Shape::Cell
    })
}

/// The column of times or of row numbers.
pub fn find(
    layout: &Layout,
    columns: &[Column],
    taps: &[Tap],
    given_unit: Option<Femtos>,
) -> Result<Option<Timestamps>> {
    let candidates = eligible(layout, columns, taps).filter_map(|column| {
        let times = Timestamps::new(layout, column, given_unit);
        Some((evidence(layout, &times)?, times))
    });
    let mut candidates: Vec<(Evidence, Timestamps)> = candidates.collect();
    let Some(best) = candidates.iter().map(|candidate| candidate.0).min() else { return Ok(None) };
    candidates.retain(|candidate| candidate.0 == best);
    let mut fitting: Vec<Timestamps> = candidates.into_iter().map(|(_, times)| times).collect();
    if best == Evidence::Count {
        let mut count = fitting.swap_remove(0);
        count.is_count = matches!(count.timing, Timing::NoUnit(_));
        return Ok(Some(count));
    }
    let name = |times: &Timestamps| &layout.names[times.column];
    if fitting.iter().any(|times| name(times) != name(&fitting[0])) {
        let names = listed(fitting.iter().map(name));
        bail!("{names} are each like a time: say which is that of the rows, with --time COLUMN");
    }
    let column = own_time(layout, fitting[0].column, taps)?;
    Ok(Some(Timestamps::new(layout, column, given_unit)))
}

/// Where each channel has times of its own, they have one name and stand to its left.
fn own_time(layout: &Layout, first: usize, taps: &[Tap]) -> Result<usize> {
    let name = &layout.names[first];
    let time_of = |tap: &Tap| {
        (first..tap.column).rfind(|&column| layout.names[column] == *name).unwrap_or(first)
    };
    let column = taps.first().map_or(first, time_of);
    if taps.iter().any(|tap| time_of(tap) != column) {
        bail!("each channel has a `{name}` column of its own: export them with one time column");
    }
    Ok(column)
}

/// Of rows with one time only the last counts, so a guess that gives most of them away is suspect.
/// It is refused, unless the column is named as a time and does advance. Then this gives a warning.
pub fn suspect_repeats(layout: &Layout, times: &Timestamps) -> Result<Option<String>> {
    let Trend { up, flat, down, .. } = Trend::of(&times.first_times(layout));
    let (rows, distinct) = (up + flat + down + 1, up + down + 1);
    if rows < 3 * distinct {
        return Ok(None);
    }
    let name = &layout.names[times.column];
    let finding = format!(
        "the first {rows} rows have only {} under `{name}`, and of rows with one time only the \
         last counts",
        counted(distinct, "time")
    );
    if distinct == 1 || Name::of(name) != Name::OnlyTime {
        bail!("{finding}: name the time with --time COLUMN, or give --per-row if each is a cycle");
    }
    Ok(Some(finding))
}

/// A warning for a table without times, if a column is like one all the same. It may say how long
/// each row lasts.
pub fn passed_over(layout: &Layout, columns: &[Column], taps: &[Tap]) -> Option<String> {
    let is_doubtful = |&column: &usize| {
        let cells = || layout.cells(column);
        let name = Name::of(&layout.names[column]);
        (matches!(name, Name::Length | Name::MentionsTime) || layout.unit(column).is_some())
            && cells().any(|cell| is_value(cell.as_bytes()) && level(cell.as_bytes()).is_none())
            && cells().any(|cell| Some(cell) != cells().next())
    };
    let name = &layout.names[eligible(layout, columns, taps).find(is_doubtful)?];
    Some(format!(
        "`{name}` is not taken for the time, so each row is a cycle: --per-row confirms that, and \
         --time COLUMN names a column of timestamps"
    ))
}

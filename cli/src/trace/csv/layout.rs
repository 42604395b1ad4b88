//! Finds the delimiter and the header in the first lines of a table.

use anyhow::{Result, bail};

use super::cell::{is_value, radix};
use super::guess::unit_in_name;
use super::records::{Records, text};
use super::sigrok;
use crate::trace::column::{Column, Probe};
use crate::trace::instant::{Femtos, unit};
use crate::trace::pace::Rate;

/// In order of preference.
pub const DELIMITERS: [u8; 5] = [b',', b';', b'\t', b'|', b' '];

/// The most rows above the header.
const MOST_ABOVE: usize = 200;

/// The most rows of data from which the kind of each column is told.
const MOST_SEEN: usize = 200;

/// One of the first rows.
#[derive(Clone, Debug)]
pub struct Row {
    pub line: u64,
    pub cells: Vec<String>,
}

impl Row {
    /// A cell. It is empty beyond the last.
    pub fn cell(&self, index: usize) -> &str {
        self.cells.get(index).map_or("", String::as_str)
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(String::as_str).filter(|cell| !cell.is_empty())
    }

    pub fn is_comment(&self) -> bool {
        is_comment(self.cell(0).as_bytes(), self.cells.len())
    }

    pub fn is_all_values(&self) -> bool {
        self.filled().all(|cell| is_value(cell.as_bytes()))
    }

    /// Whether it gives the radix or the unit of each column, or has only dashes in their place.
    fn is_legend(&self) -> bool {
        let is_unit = |cell: &str| unit(bare(cell)).is_some();
        let is_dashes = |cell: &str| bare(cell).chars().all(|letter| "-–—:+ ".contains(letter));
        self.filled().all(|cell| radix(cell).is_some())
            || self.filled().all(is_dashes)
            || self.cell(0).starts_with("Radix")
            || (self.filled().any(is_unit)
                && !self.filled().any(|cell| cell != "-" && is_value(cell.as_bytes())))
    }
}

/// Whether a row of `width` cells that starts with this one is a comment. `#N/A` is not.
pub fn is_comment(first: &[u8], width: usize) -> bool {
    match first {
        [b'#' | b';', b' ', ..] | [b'/', b'/', ..] => true,
        [b'#', rest @ ..] => width == 1 && !rest.first().is_some_and(u8::is_ascii_uppercase),
        [b';', ..] => width == 1,
        _ => false,
    }
}

fn bare(unit: &str) -> &str {
    unit.trim_matches(['(', ')', '[', ']'])
}

/// How a table is laid out.
#[derive(Debug)]
pub struct Layout {
    pub delimiter: u8,
    pub names: Vec<String>,
    /// The rows under the header that give radixes or units.
    legends: Vec<Row>,
    /// The line in which the data start.
    pub first_line: u64,
    /// The first rows of data.
    pub rows: Vec<Row>,
    /// The samples per second, if a comment gives them.
    pub rate: Option<Rate>,
    /// The version of sigrok, if that wrote the table.
    pub sigrok: Option<String>,
}

impl Layout {
    /// Reads the first lines of a file. Titles and notes may stand above the header, which is the
    /// row that names the most of what is `wanted` and has data under it.
    pub fn find(head: &[u8], wanted: &[&Probe]) -> Result<Layout> {
        let mut layout = match sigrok::layout(head)? {
            Some(layout) => layout,
            None => by_header(head, wanted)?,
        };
        layout.rate = comment(head, "samplerate").and_then(|rate| Rate::parse(&rate));
        let start = text(&head[..head.len().min(200)]);
        layout.sigrok = start
            .split_once("libsigrok")
            .map(|(_, rest)| rest.split_whitespace().next().unwrap_or_default().into());
        layout.refuse_protocol_table()?;
        Ok(layout)
    }

    /// The layout of a header with these rows under it.
    pub fn new(delimiter: u8, names: Vec<String>, below: &[Row]) -> Layout {
        let mut rows = below.iter().filter(|row| !row.is_comment()).cloned().peekable();
        // A later row of dashes is data: VHDL's "don't care".
        let first = rows.next_if(Row::is_legend);
        let is_second = |row: &Row| first.is_some() && row.is_legend() && !row.is_all_values();
        let second = rows.next_if(is_second);
        let legends = first.into_iter().chain(second).collect();
        let rows: Vec<Row> = rows.take(MOST_SEEN).collect();
        let first_line = rows.first().map_or(u64::MAX, |row| row.line);
        Layout { delimiter, names, legends, first_line, rows, rate: None, sigrok: None }
    }

    /// Takes back the rows that looked like legends, but are data: a variant may be named like a unit.
    pub fn take_as_data(&mut self, is_data: impl Fn(&Row) -> bool) {
        if let Some(first) = self.legends.iter().position(is_data) {
            self.first_line = self.legends[first].line;
            self.rows.splice(0..0, self.legends.drain(first..));
        }
    }

    /// A column for each name.
    pub fn columns(&self) -> Vec<Column> {
        columns(&self.names)
    }

    /// A column's cells in the first rows.
    pub fn cells(&self, column: usize) -> impl Iterator<Item = &str> {
        self.rows.iter().map(move |row| row.cell(column))
    }

    /// The radix that the table gives for a column.
    pub fn radix(&self, column: usize) -> Option<u32> {
        self.legends.iter().find_map(|row| radix(row.cell(column)))
    }

    /// The unit of time that the table gives for a column.
    pub fn unit(&self, column: usize) -> Option<Femtos> {
        let in_legend = || self.legends.iter().find_map(|row| unit(bare(row.cell(column))));
        unit_in_name(&self.names[column]).or_else(in_legend)
    }

    /// The column in which a Vivado ILA numbers the samples of each capture window.
    pub fn ila_window(&self) -> Option<usize> {
        self.names.iter().position(|name| name.eq_ignore_ascii_case("Sample in Window"))
    }

    /// The column in which it marks the samples that it missed.
    pub fn ila_gap(&self) -> Option<usize> {
        self.ila_window()
            .map(|window| window + 2)
            .filter(|&gap| self.names.get(gap).is_some_and(|name| name == "GAP"))
    }

    /// What an analyser writes for the frames that it decoded has a row per frame, and no levels.
    fn refuse_protocol_table(&self) -> Result<()> {
        let marks: [&[&str]; 6] = [
            &["analyzer name"],
            &["decoded protocol result"],
            &["packet id"],
            &["value", "parity error", "framing error"],
            &["type", "start_time", "duration"],
            &["address", "read/write", "ack/nak"],
        ];
        let has = |mark: &&str| self.names.iter().any(|name| name.eq_ignore_ascii_case(mark));
        if marks.iter().any(|marks| marks.iter().all(has)) {
            bail!(
                "this is a decoded protocol table, which has frames and not the levels of \
                 signals: export the raw digital channels"
            );
        }
        Ok(())
    }
}

fn columns(names: &[String]) -> Vec<Column> {
    names.iter().enumerate().map(|(index, name)| Column::new(name, None, index)).collect()
}

/// The first rows, as this delimiter divides them.
pub fn split(head: &[u8], delimiter: u8) -> Vec<Row> {
    let mut records = Records::new(head, delimiter);
    let mut rows = Vec::new();
    // An error here is met again, and reported, when the rows are read in earnest.
    while rows.len() < MOST_ABOVE + MOST_SEEN && records.advance().unwrap_or(false) {
        let cells = (0..records.width()).map(|index| text(records.cell(index)).into_owned());
        rows.push(Row { line: records.line(), cells: cells.collect() });
    }
    rows
}

fn by_header(head: &[u8], wanted: &[&Probe]) -> Result<Layout> {
    let mut best = None;
    for delimiter in DELIMITERS {
        let rows = split(head, delimiter);
        // No header lies below the start of the data, whose first row may itself be names: `0,1,2`.
        let is_data = |pair: &[Row]| {
            pair.iter().all(|row| row.is_all_values() && row.cells.len() == pair[0].cells.len())
        };
        let last = rows.windows(2).position(is_data).unwrap_or(MOST_ABOVE);
        for (index, row) in rows.iter().enumerate().take(last + 1) {
            let names = names(row, delimiter);
            let below = &rows[index + 1..];
            let next = below.iter().find(|row| !row.is_comment() && !row.is_legend());
            let score = score(&names, next, delimiter, wanted);
            if best.as_ref().is_none_or(|(best, _)| score > *best) {
                best = Some((score, Layout::new(delimiter, names, below)));
            }
        }
    }
    let Some((score, layout)) = best else { bail!("the trace is empty") };
    if score.found == 0 && !score.has_words {
        bail!("the table has no header: its first row must name the columns");
    }
    Ok(layout)
}

/// The names in a row, if it is the header. NumPy writes that as a comment.
fn names(row: &Row, delimiter: u8) -> Vec<String> {
    let mut names = row.cells.clone();
    if let Some(name) = names[0].strip_prefix("# ") {
        names[0] = name.trim().into();
    } else if delimiter == b' ' && names[0] == "#" {
        names.remove(0);
    }
    while names.last().is_some_and(String::is_empty) {
        names.pop();
    }
    names
}

/// How much a row is like the header. Earlier fields weigh more.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Score {
    /// The wanted names that have a value under them.
    found_over_values: usize,
    found: usize,
    has_words: bool,
    /// Its width, if the next row is data that fit under it.
    fitting_width: usize,
    width: usize,
}

fn score(names: &[String], next: Option<&Row>, delimiter: u8, wanted: &[&Probe]) -> Score {
    let has_value = |column: usize| next.is_some_and(|row| is_value(row.cell(column).as_bytes()));
    let fits = next
        .is_some_and(|row| row.cells.len() >= names.len() && row.filled().count() <= names.len())
        && (0..names.len()).any(has_value);
    // Any title has spaces in it.
    let names = if delimiter == b' ' && !fits { &[] } else { names };
    let columns = columns(names);
    let by_name = wanted.iter().filter(|probe| !probe.is_number());
    let found: Vec<usize> =
        by_name.filter_map(|probe| Some(probe.candidates(&columns).first()?.0)).collect();
    Score {
        found_over_values: found.iter().filter(|&&column| has_value(column)).count(),
        found: found.len(),
        has_words: names
            .iter()
            .any(|name| name.contains(char::is_alphabetic) && !is_value(name.as_bytes())),
        fitting_width: if fits { names.len() } else { 0 },
        width: names.len(),
    }
}

/// The value in a comment such as sigrok's `; Samplerate: 200 kHz`.
pub fn comment(head: &[u8], key: &str) -> Option<String> {
    text(head).split(['\r', '\n']).take(MOST_ABOVE).find_map(|line| {
        let line = line.trim_matches(['"', ' ']);
        let line = line.strip_prefix([';', '#']).or(line.strip_prefix("META"))?;
        let (name, value) = line.split_once(':')?;
        let name: String = name.chars().filter(char::is_ascii_alphabetic).collect();
        name.eq_ignore_ascii_case(key)
            .then(|| value.trim_matches([' ', ',', ';', '"', '\t']).into())
    })
}

//! Streams a table, as logic analysers and spreadsheets write it.

mod cell;
mod layout;
mod records;
mod timestamp;

use std::io::{BufRead, Chain, Cursor, Read};

use anyhow::{Error, Result, anyhow, bail};
use timing_spec_compiler::text::counted;

use super::column::{Column, Probe, Tap};
use super::instant::{Femtos, Notation, Place, SECOND, femtos};
use super::options::Options;
use super::source::{Level, Source, Timing, cut_off};
use layout::{Layout, is_comment};
use records::{Records, text};
use timestamp::{Timestamps, sample_time};

/// The bytes in which the header must lie.
const HEAD: u64 = 1 << 20;

/// A CSV file.
pub struct Table<'a, R> {
    records: Records<Chain<Cursor<Vec<u8>>, R>>,
    layout: Layout,
    columns: Vec<Column>,
    taps: Vec<Tap>,
    timestamps: Option<Timestamps>,
    /// The cells that a row must have. Notes to the right of them may be left off.
    least_width: usize,
    options: &'a Options,
    rows: u64,
    latest: Option<Place>,
    warning: Option<String>,
}

impl<'a, R: BufRead> Table<'a, R> {
    /// Reads as far as the header, which should name what is `wanted`.
    pub fn open(mut reader: R, wanted: &[&Probe], options: &'a Options) -> Result<Self> {
        let mut head = Vec::new();
        let is_all = reader.by_ref().take(HEAD).read_to_end(&mut head)? < HEAD as usize;
        let last_break = head.iter().rposition(|byte| b"\r\n".contains(byte)).filter(|_| !is_all);
        let layout = Layout::find(&head[..last_break.unwrap_or(head.len())], wanted)?;
        let mut records = Records::new(Cursor::new(head).chain(reader), layout.delimiter);
        if layout.rows.is_empty() {
            // An open quotation mark is the better explanation.
            while records.advance()? {}
            bail!("the trace has zero cycles, so nothing was checked: no rows follow the header");
        }
        Ok(Table {
            records,
            columns: layout.columns(),
            layout,
            taps: Vec::new(),
            timestamps: None,
            least_width: 0,
            options,
            rows: 0,
            latest: None,
            warning: None,
        })
    }

    /// Whether the record holds no data of the columns in use.
    fn is_aside(&self) -> bool {
        let records = &self.records;
        // A channel with times of its own may end before its neighbours.
        let has_ended = |times: &Timestamps| {
            let is_empty = |column| records.cell(column).is_empty();
            is_empty(times.column) && self.taps.iter().all(|tap| is_empty(tap.column))
        };
        records.line() < self.layout.first_line
            || is_comment(records.cell(0), records.width())
            || self.timestamps.as_ref().is_some_and(has_ended)
    }

    /// Whether the record, which has no end, lacks a part that is needed.
    fn is_cut_off(&self) -> bool {
        let records = &self.records;
        let last = records.width() - 1;
        let cell = records.cell(last);
        let is_tapped = self.taps.iter().any(|tap| tap.column == last);
        // A number is short only beside numbers that all have one length.
        let above = self.layout.rows.iter().filter(|row| row.line < records.line());
        let lengths: Vec<usize> = above.map(|row| row.cell(last).len()).collect();
        let is_short = lengths.len() > 1
            && lengths.iter().all(|&length| length == lengths[0] && length > cell.len());
        records.width() < self.least_width
            || (is_tapped && cell::level(cell).is_none() && cell::is_start_of_level(cell))
            || (self.may_lack_digits() && is_short)
    }

    fn read_row(&mut self, levels: &mut [Level]) -> Result<Place> {
        let (width, names) = (self.records.width(), self.layout.names.len());
        if width < self.least_width || (names..width).any(|i| !self.records.cell(i).is_empty()) {
            let hint = match self.layout.delimiter {
                b',' if width > names => ": is a comma also the decimal mark?",
                _ => "",
            };
            let (line, cells) = (self.records.line(), counted(width, "cell"));
            bail!("line {line} has {cells}, but the header has {names}{hint}");
        }
        for (level, &Tap { column, offset }) in levels.iter_mut().zip(&self.taps) {
            let cell = self.records.cell(column);
            let read = match offset {
                None => cell::level(cell).ok_or(
                    "is no level: a signal is 0 or 1, and one bit of a number is COLUMN[BIT]",
                ),
                Some(offset) => {
                    let radix = self.layout.radix(column).or(self.options.radix);
                    cell::bit(cell, offset, radix, self.columns[column].width())
                }
            };
            *level = read.map_err(|cause| self.bad_cell(column, cause))?;
        }
        self.read_place()
    }

    fn read_place(&mut self) -> Result<Place> {
        let line = self.records.line();
        let Some(timestamps) = &mut self.timestamps else {
            return Ok(self.untimed_place(line));
        };
        let Timestamps { column, is_count, notation, .. } = *timestamps;
        let time = timestamps.parse(self.records.cell(column));
        let time = time.map_err(|cause| self.bad_cell(column, cause))?;
        let place = Place { time, notation, line };
        match self.latest.replace(place) {
            Some(before) if is_count && time != before.time + SECOND => Err(self.bad_cell(
                column,
                "is not one more than in the row before, so the rows are not cycles: give the \
                 length of a step with --time-unit, or else --clock COLUMN or --per-row",
            )),
            _ if is_count => Ok(self.untimed_place(line)),
            Some(before) if time < before.time => {
                bail!("line {line}: time goes back, from {before} to {place}")
            }
            _ => Ok(place),
        }
    }

    fn untimed_place(&self, line: u64) -> Place {
        let row = Femtos::from(self.rows);
        match self.layout.rate {
            Some(rate) => Place { time: sample_time(row, rate), notation: Notation::Seconds, line },
            None => Place { time: row, notation: Notation::Untimed, line },
        }
    }

    #[cold]
    fn bad_cell(&self, column: usize, cause: &str) -> Error {
        let (line, name) = (self.records.line(), &self.layout.names[column]);
        match text(self.records.cell(column)).chars().take(40).collect::<String>().as_str() {
            "" => anyhow!("line {line}: the cell under `{name}` is empty"),
            cell => anyhow!("line {line}: `{cell}` under `{name}` {cause}"),
        }
    }

    /// Whether the record ends in a number that is in use, and could have had more digits.
    fn may_lack_digits(&self) -> bool {
        let last = self.records.width() - 1;
        self.timestamps.as_ref().is_some_and(|times| times.column == last)
            || self.taps.iter().any(|tap| tap.column == last && tap.offset.is_some())
    }
}

impl<R: BufRead> Source for Table<'_, R> {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn select(&mut self, taps: &[Tap]) -> Result<Timing> {
        self.taps = taps.to_vec();
        let Options { clock, period, per_row, time_unit, .. } = self.options;
        let mut timestamps = Timestamps::find(&self.layout, taps, time_unit.map(femtos))?;
        // These flags make cycles without the numbers of the rows, and one even without times.
        timestamps.take_if(|times| {
            let steps = times.steps(&self.layout);
            let is_sound = steps.is_some_and(|steps| steps.iter().all(|&step| step >= 0));
            (times.is_count && clock.is_some()) || (*per_row && (times.is_count || !is_sound))
        });
        let holds_values = |&column: &usize| {
            self.layout.cells(column).next().is_some_and(|cell| cell::is_value(cell.as_bytes()))
        };
        let needed =
            (0..self.columns.len()).filter(holds_values).chain(taps.iter().map(|tap| tap.column));
        self.least_width = needed.max().map_or(0, |column| column + 1);
        self.timestamps = timestamps;
        Ok(match &self.timestamps {
            Some(times) if !times.is_count => times.timing.clone(),
            _ if self.layout.rate.is_some() => Timing::Rate,
            Some(count) if period.is_some() => count.timing.clone(),
            _ => Timing::Rows,
        })
    }

    fn next_row(&mut self, levels: &mut [Level]) -> Result<Option<Place>> {
        while self.records.advance()? {
            let line = self.records.line();
            if self.is_aside() {
                continue;
            }
            if self.records.is_unterminated() {
                if self.is_cut_off() {
                    self.warning = Some(cut_off(line));
                    break;
                } else if self.may_lack_digits() {
                    self.warning =
                        Some(format!("line {line} has no end: it may have been cut off"));
                }
            }
            let place = self.read_row(levels)?;
            self.rows += 1;
            return Ok(Some(place));
        }
        Ok(None)
    }

    fn warning(&self) -> Option<String> {
        self.warning.clone()
    }
}

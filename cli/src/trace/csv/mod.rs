//! Streams a table, as logic analysers and spreadsheets write it.

mod cell;
mod guess;
mod layout;
mod records;
mod sigrok;
mod timestamp;

use std::io::{BufRead, Chain, Cursor, Read};

use anyhow::{Error, Result, anyhow, bail, ensure};
use timing_spec_compiler::interface::Type;
use timing_spec_compiler::text::counted;

use super::column::{Column, Probe, Tap};
use super::instant::{Femtos, Notation, Place, SECOND, femtos};
use super::number::Reading;
use super::options::Options;
use super::source::{Cause, Level, Source, Step, TimeColumn, Timing, cut_off};
use layout::{Layout, is_comment};
use records::{Records, text};
use timestamp::Timestamps;

/// The bytes in which the header must lie.
const HEAD: u64 = 1 << 20;

/// A CSV file.
pub struct Table<'a, R> {
    records: Records<Chain<Cursor<Vec<u8>>, R>>,
    layout: Layout,
    columns: Vec<Column>,
    taps: Vec<Tap>,
    /// For each tap.
    types: Vec<Type>,
    timestamps: Option<Timestamps>,
    /// The cells that a row must have. Notes to the right of them may be left off.
    least_width: usize,
    options: &'a Options,
    rows: u64,
    latest: Option<Place>,
    /// The column that numbers the samples of an ILA's capture window, and the latest number.
    window: Option<(usize, Option<u64>)>,
    /// The column in which an ILA marks missing samples.
    gap: Option<usize>,
    /// The first row of a capture window, which waits behind the end of the last.
    waiting: Option<Place>,
    /// Whether the record is still to be read, since it was only looked at.
    is_ahead: bool,
    warnings: Vec<String>,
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
            window: layout.ila_window().map(|column| (column, None)),
            gap: layout.ila_gap(),
            layout,
            taps: Vec::new(),
            types: Vec::new(),
            timestamps: None,
            least_width: 0,
            options,
            rows: 0,
            latest: None,
            waiting: None,
            is_ahead: false,
            warnings: Vec::new(),
        })
    }

    /// The column of times or of row numbers, if there is one and the sampling needs it.
    fn find_timestamps(&mut self) -> Result<Option<Timestamps>> {
        let Options { clock, per_row, time, time_unit, .. } = self.options;
        let unit = time_unit.map(femtos);
        if let Some(time) = time {
            let tap = time.find(&self.columns, "--time").map_err(Error::msg)?;
            ensure!(
                tap.offset.is_none(),
                "--time takes a whole column, and `{}` is a bit",
                time.name
            );
            return Ok(Some(Timestamps::new(&self.layout, tap.column, unit)));
        }
        let found = guess::find(&self.layout, &self.columns, &self.taps, unit);
        if *per_row {
            // The times then only say where a cycle is, and doubtful ones are done without.
            let is_sound = |times: &Timestamps| {
                let steps = times.steps(&self.layout);
                !times.is_count && steps.is_some_and(|steps| steps.iter().all(|&step| step >= 0))
            };
            return Ok(found.ok().flatten().filter(is_sound));
        }
        let found = found?.filter(|times| !(times.is_count && clock.is_some()));
        let warning = match &found {
            Some(times) if !times.is_count => guess::suspect_repeats(&self.layout, times)?,
            _ if clock.is_some() => None,
            _ => guess::passed_over(&self.layout, &self.columns, &self.taps),
        };
        self.warnings.extend(warning);
        Ok(found)
    }

    /// Goes on to the next record of data, if there is one.
    #[inline]
    fn advance(&mut self) -> Result<bool> {
        if std::mem::take(&mut self.is_ahead) {
            return Ok(true);
        }
        while self.records.advance()? {
            if self.is_aside() {
                continue;
            }
            if self.records.is_unterminated() {
                let line = self.records.line();
                if self.is_cut_off() {
                    self.warnings.push(cut_off(line));
                    break;
                } else if self.may_lack_digits() {
                    self.warnings.push(format!("line {line} has no end: it may have been cut off"));
                }
            }
            return Ok(true);
        }
        Ok(false)
    }

    /// Whether the record has a time, and `X` on every channel. That is how Saleae closes a capture.
    fn is_all_stopped(&self) -> bool {
        let Some(times) = self.timestamps.as_ref().filter(|times| !times.is_count) else {
            return false;
        };
        let is_running = |column| {
            column != times.column
                && matches!(cell::level(self.records.cell(column)), Some(Level::Known(_)))
        };
        self.taps.iter().all(|tap| self.records.cell(tap.column) == b"X")
            && !(0..self.columns.len()).any(is_running)
    }

    /// Whether the record is the first of a capture window that follows another.
    fn starts_window(&mut self) -> Result<bool> {
        let Some((column, before)) = self.window else { return Ok(false) };
        let number = text(self.records.cell(column)).parse::<u64>();
        let number = number.map_err(|_| self.bad_cell(column, "is no number of a sample"))?;
        self.window = Some((column, Some(number)));
        Ok(before.is_some_and(|before| number <= before))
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
        let is_tapped = self.last_taps().any(|(_, ty)| *ty == Type::Bool);
        // Nothing pads a decimal integer, so it may well be shorter than those above it.
        let is_unpadded = self.last_taps().any(|(_, ty)| *ty != Type::Bool)
            && self.radix(last).is_none_or(|radix| radix == 10);
        // A number is short only beside numbers that all have one length.
        let above = self.layout.rows.iter().filter(|row| row.line < records.line());
        let lengths: Vec<usize> = above.map(|row| row.cell(last).len()).collect();
        let is_short = lengths.len() > 1
            && lengths.iter().all(|&length| length == lengths[0] && length > cell.len());
        records.width() < self.least_width
            || (is_tapped && cell::level(cell).is_none() && cell::is_start_of_level(cell))
            || (self.may_lack_digits() && is_short && !is_unpadded)
    }

    fn radix(&self, column: usize) -> Option<u32> {
        self.layout.radix(column).or(self.options.radix)
    }

    /// The taps of the last cell of the record, each with its type.
    fn last_taps(&self) -> impl Iterator<Item = (&Tap, &Type)> {
        self.taps.iter().zip(&self.types).filter(|(tap, _)| tap.column + 1 == self.records.width())
    }

    fn read_levels(&self, levels: &mut [Level]) -> Result<()> {
        let (width, names) = (self.records.width(), self.layout.names.len());
        if width < self.least_width || (names..width).any(|i| !self.records.cell(i).is_empty()) {
            let hint = match self.layout.delimiter {
                b',' if width > names => ": is a comma also the decimal mark?",
                _ => "",
            };
            let (line, cells) = (self.records.line(), counted(width, "cell"));
            bail!("line {line} has {cells}, but the header has {names}{hint}");
        }
        for ((level, &Tap { column, offset }), ty) in
            levels.iter_mut().zip(&self.taps).zip(&self.types)
        {
            let cell = self.records.cell(column);
            if !matches!(ty, Type::Bool) {
                let (width, unknown) = (self.columns[column].width(), self.options.unknown);
                let read =
                    Reading { ty, width, unknown }.text(cell, self.radix(column).unwrap_or(10));
                *level = read.map_err(|cause| self.bad_cell(column, &cause))?;
                continue;
            }
            let read = match offset {
                None => cell::level(cell).ok_or(
                    "is no level: a signal is 0 or 1, and one bit of a number is COLUMN[BIT]",
                ),
                Some(offset) => {
                    cell::bit(cell, offset, self.radix(column), self.columns[column].width())
                }
            };
            *level = read.map_err(|cause| self.bad_cell(column, cause))?;
        }
        Ok(())
    }

    fn read_place(&mut self, is_after_hole: bool) -> Result<Place> {
        let line = self.records.line();
        let Some(timestamps) = &mut self.timestamps else {
            return Ok(self.untimed_place(line));
        };
        let Timestamps { column, is_count, notation, .. } = *timestamps;
        let time = timestamps.parse(self.records.cell(column));
        let time = time.map_err(|cause| self.bad_cell(column, cause))?;
        let place = Place { time, notation, line };
        match self.latest.replace(place) {
            Some(before) if is_count && !is_after_hole && time != before.time + SECOND => Err(self
                .bad_cell(
                    column,
                    "is not one more than in the row before, so the rows are not cycles: if they \
                 are changes, give the length of a step with --time-unit, and if this column does \
                 not number them, give --per-row",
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
            Some(rate) => Place { time: rate.time(row), notation: Notation::Seconds, line },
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
            || self
                .last_taps()
                .any(|(tap, ty)| tap.offset.is_some() || matches!(ty, Type::Integer(_)))
    }
}

impl<R: BufRead> Source for Table<'_, R> {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn select(&mut self, taps: &[Tap], types: &[Type]) -> Result<Timing> {
        (self.taps, self.types) = (taps.to_vec(), types.to_vec());
        for (tap, ty) in taps.iter().zip(types) {
            if let Type::Enum(of) = ty {
                self.layout
                    .take_as_data(|row| of.position_in_any_case(row.cell(tap.column)).is_some());
            }
        }
        let timestamps = self.find_timestamps()?;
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
            Some(count) if self.options.period.is_some() => count.timing.clone(),
            _ => Timing::Rows,
        })
    }

    fn next(&mut self, levels: &mut [Level]) -> Result<Option<Step>> {
        if let Some(place) = self.waiting.take() {
            return Ok(Some(Step::Row(place)));
        } else if !self.advance()? {
            return Ok(None);
        }
        self.read_levels(levels)?;
        let starts_window = self.starts_window()?;
        let place = self.read_place(starts_window)?;
        self.rows += 1;
        if self.gap.is_some_and(|gap| self.records.cell(gap) == b"1") {
            return Ok(Some(Step::Stop(place, Cause::Gap)));
        } else if starts_window {
            self.waiting = Some(place);
            return Ok(Some(Step::Stop(place, Cause::Window)));
        } else if self.is_all_stopped() {
            self.is_ahead = self.advance()?;
            if !self.is_ahead {
                return Ok(Some(Step::Stop(place, Cause::End)));
            }
        }
        Ok(Some(Step::Row(place)))
    }

    fn time_column(&self) -> Option<TimeColumn> {
        let times = self.timestamps.as_ref().filter(|times| !times.is_count)?;
        let steps = times.steps(&self.layout).unwrap_or_default();
        // Times may be rounded, so a step may be a little off.
        let is_even = steps.iter().all(|&step| (step - steps[0]).abs() <= steps[0] / 100);
        let name = self.layout.names[times.column].clone();
        Some(TimeColumn { name, is_guessed: self.options.time.is_none(), is_even })
    }

    fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }
}

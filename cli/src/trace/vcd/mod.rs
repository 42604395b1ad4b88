//! Streams a value change dump (IEEE 1364, with VHDL's levels).
//!
//! `wellen` cannot do this job: it refuses fractional times, drops the changes after a `$dumpall`
//! or a step back in time, and cannot read a pipe.

mod header;
mod value;
mod words;

use std::io::{self, BufRead};

use anyhow::{Result, anyhow, bail, ensure};
use timing_spec_compiler::interface::Type;

use super::column::{Column, Tap};
use super::instant::{Decimal, Femtos, Notation, Place, SECOND, femtos};
use super::number::Reading;
use super::options::Options;
use super::pace::{Pace, Rate};
use super::source::{Cause, Level, Source, Step, Timing, cut_off};
use header::{Header, IlaMarks};
use value::Value;
use words::{Words, excerpt};

/// What wants the values of a variable.
#[derive(Clone, Copy)]
enum Reader {
    /// An index into the levels, the column that it reads, and the distance from its right end.
    Tap {
        index: usize,
        column: usize,
        offset: usize,
    },
    IlaWindow,
    IlaGap,
}

/// A VCD file. A row holds all the changes of one timestamp.
pub struct Dump<R> {
    words: Words<R>,
    header: Header,
    ila: Option<IlaMarks>,
    sigrok_rate: Option<Rate>,
    timing: Timing,
    /// For each slot.
    readers: Vec<Vec<Reader>>,
    /// For each tap.
    types: Vec<Type>,
    unknown: Option<bool>,
    /// A vector's value, while its identifier code is read.
    value: Vec<u8>,

    /// The time of the row being gathered.
    now: Option<Femtos>,
    has_changes: bool,
    /// When `$dumpoff` came, until the dump goes on.
    off_since: Option<Femtos>,
    window: Option<Level>,
    starts_window: bool,
    is_in_gap: bool,

    /// The first row of a capture window, which waits behind the end of the last.
    waiting: Option<Step>,
    ended: bool,
    /// The line that the file was cut off in.
    cut: Option<u64>,
    is_partial: bool,
}

impl<R: BufRead> Dump<R> {
    /// Reads the declarations. `--time-unit` stands in for a timescale that means nothing.
    pub fn open(reader: R, options: &Options) -> Result<Self> {
        let unit = options.time_unit;
        let mut words = Words::new(reader);
        let mut header = Header::read(&mut words)?;
        let (ila, sigrok_rate) = (header.ila_marks(), header.sigrok_rate());
        // An ILA counts its samples, and calls each a picosecond.
        if let Some(unit) = unit.filter(|_| header.timescale.is_err() || ila.is_some()) {
            header.timescale = Ok(femtos(unit));
        }
        let timing = match &header.timescale {
            &Ok(step) if ila.is_some() && !options.per_row => {
                Timing::Samples { pace: Pace::Period(step), is_timed: unit.is_some() }
            }
            Ok(_) => Timing::Stamps,
            Err(cause) => Timing::NoUnit(cause.clone()),
        };
        Ok(Dump {
            words,
            header,
            ila,
            sigrok_rate,
            timing,
            readers: Vec::new(),
            types: Vec::new(),
            unknown: options.unknown,
            value: Vec::new(),
            now: None,
            has_changes: false,
            off_since: None,
            window: None,
            starts_window: false,
            is_in_gap: false,
            waiting: None,
            ended: false,
            cut: None,
            is_partial: false,
        })
    }

    /// The identifier codes whose values are needed, once the taps are selected.
    pub fn codes_in_use(&self) -> impl Iterator<Item = &[u8]> {
        let used = self.header.slots.iter().filter(|&(_, &slot)| !self.readers[slot].is_empty());
        used.map(|(code, _)| &code[..])
    }

    fn step(&self) -> Femtos {
        *self.header.timescale.as_ref().unwrap_or(&SECOND)
    }

    fn place(&self, time: Femtos) -> Place {
        let has_unit = self.header.timescale.is_ok();
        let notation = if has_unit { Notation::Seconds } else { Notation::Bare };
        Place { time, notation, line: self.words.line }
    }

    /// Applies changes up to the next later timestamp, and gives that.
    fn read_changes(&mut self, levels: &mut [Level]) -> Result<Option<Femtos>> {
        self.has_changes = false;
        while self.words.advance()? {
            match self.words.word[0] {
                b'#' => match (self.timestamp(), self.now) {
                    // Values before the first timestamp are the state at time 0.
                    (Ok(time @ 1..), None) if self.has_changes => {
                        self.now = Some(0);
                        return Ok(Some(time));
                    }
                    (Ok(time), None) => self.now = Some(time),
                    (Ok(time), Some(now)) if time == now => {}
                    (Ok(time), _) => return Ok(Some(time)),
                    // What is left of a timestamp says only that the row before it is whole.
                    (Err(_), _) if self.words.at_end => self.cut = Some(self.words.line),
                    (Err(error), _) => return Err(error),
                },
                b'$' => self.read_command()?,
                _ => self.read_change(levels)?,
            }
        }
        Ok(None)
    }

    fn read_command(&mut self) -> io::Result<()> {
        match &self.words.word[..] {
            b"$dumpoff" => self.off_since = Some(self.now.unwrap_or(0)),
            b"$dumpon" => self.off_since = None,
            b"$comment" | b"$attrbegin" | b"$timezero" => drop(self.words.arguments()?),
            _ => {}
        }
        Ok(())
    }

    fn timestamp(&self) -> Result<Femtos> {
        let word = &self.words.word;
        let time = Decimal::parse(&word[1..])
            .and_then(|number| number.times(self.step()))
            .ok_or_else(|| anyhow!("`{}` is no timestamp", excerpt(word)))?;
        let time = self.sigrok_rate.map_or(time, |rate| rate.time(rate.sample(time)));
        if let Some(now) = self.now.filter(|&now| time < now) {
            bail!("time goes back, from {} to {}", self.place(now), self.place(time));
        }
        Ok(time)
    }

    fn read_change(&mut self, levels: &mut [Level]) -> Result<()> {
        let (first, line) = (self.words.word[0], self.words.line);
        let stands_apart = Value::stands_apart(first);
        ensure!(
            stands_apart || Level::from_char(first).is_some(),
            "`{}` is neither a timestamp nor a value",
            excerpt(&self.words.word)
        );
        // A scalar is written against its code, though some writers put a space there too.
        let (value, code) = if stands_apart || self.words.word.len() == 1 {
            std::mem::swap(&mut self.value, &mut self.words.word);
            self.words.at_end = !self.words.advance()? || self.words.at_end;
            (&self.value[..], &self.words.word[..])
        } else {
            self.words.word.split_at(1)
        };
        let slots = &self.header.slots;
        let slot = slots.get(code);
        let continues = |other: &Vec<u8>| other.len() > code.len() && other.starts_with(code);
        if self.words.at_end && (slot.is_none() || slots.keys().any(continues)) {
            (self.cut, self.is_partial) = (Some(line), true);
            return Ok(());
        }
        let slot = slot.ok_or_else(|| anyhow!("no `$var` has the code `{}`", excerpt(code)))?;
        self.has_changes = true;
        let value = Value::new(value);
        for &reader in &self.readers[*slot] {
            match reader {
                Reader::Tap { index, column, offset } => {
                    let column = &self.header.columns[column];
                    let level = match &self.types[index] {
                        Type::Bool => value.level(offset),
                        ty => value.number(Reading {
                            ty,
                            width: column.width(),
                            unknown: self.unknown,
                        }),
                    };
                    let level = level.map_err(|error| anyhow!("`{}` {error}", column.path))?;
                    levels[index] = level;
                    // Values that come without a `$dumpon` must not go unchecked.
                    if self.off_since < self.now && level.is_known() {
                        self.off_since = None;
                    }
                }
                Reader::IlaWindow => {
                    let level = value.level(0).ok();
                    self.starts_window |= self.window.is_some() && self.window != level;
                    self.window = level;
                }
                Reader::IlaGap => self.is_in_gap = matches!(value.level(0), Ok(Level::Known(true))),
            }
        }
        Ok(())
    }

    /// What the timestamp that has just been read comes to.
    fn classify(&mut self, place: Place) -> Step {
        let starts_window = std::mem::take(&mut self.starts_window);
        if self.off_since.is_some() {
            Step::Stop(place, Cause::DumpOff)
        } else if self.is_in_gap {
            Step::Stop(place, Cause::Gap)
        } else if starts_window {
            self.waiting = Some(Step::Row(place)).filter(|_| !self.is_partial);
            Step::Stop(place, Cause::Window)
        } else if self.is_partial {
            Step::Partial(place)
        } else if self.ended && !self.has_changes && self.header.is_sigrok() {
            // sigrok closes with the time at which its last sample ends.
            Step::Stop(place, Cause::End)
        } else {
            Step::Row(place)
        }
    }
}

impl<R: BufRead> Source for Dump<R> {
    fn columns(&self) -> &[Column] {
        &self.header.columns
    }

    fn select(&mut self, taps: &[Tap], types: &[Type]) -> Result<Timing> {
        self.types = types.to_vec();
        self.readers = vec![Vec::new(); self.header.slots.len()];
        let taps = taps.iter().enumerate().map(|(index, &Tap { column, offset })| {
            (column, Reader::Tap { index, column, offset: offset.unwrap_or(0) as usize })
        });
        let window = self.ila.map(|marks| (marks.window, Reader::IlaWindow));
        let gap = self.ila.and_then(|marks| Some((marks.gap?, Reader::IlaGap)));
        for (column, reader) in taps.chain(window).chain(gap) {
            self.readers[self.header.columns[column].slot].push(reader);
        }
        Ok(self.timing.clone())
    }

    fn next(&mut self, levels: &mut [Level]) -> Result<Option<Step>> {
        if self.ended || self.waiting.is_some() {
            return Ok(self.waiting.take());
        }
        let next = match self.read_changes(levels) {
            Err(error) if !error.is::<io::Error>() => {
                return Err(error.context(format!("line {}", self.words.line)));
            }
            other => other?,
        };
        if next.is_some() && self.words.at_end {
            // The timestamp may lack digits, and its changes. The levels lasted until then at least.
            self.cut = Some(self.words.line);
        }
        self.ended = next.is_none();
        let time = std::mem::replace(&mut self.now, next);
        Ok(time.map(|time| self.classify(self.place(time))))
    }

    fn omits_top_scope(&self) -> bool {
        self.header.is_ghdl_fst()
    }

    fn warnings(&self) -> Vec<String> {
        self.cut.map(cut_off).into_iter().collect()
    }
}

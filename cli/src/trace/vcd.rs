//! Streams a value change dump (IEEE 1364, with VHDL's levels).
//!
//! `wellen` cannot do this job: it refuses fractional times, drops the changes after a `$dumpall`
//! or a step back in time, and cannot read a pipe.

use std::io::{self, BufRead};

use anyhow::{Context, Result, anyhow, bail, ensure};
use rustc_hash::FxHashMap;
use timing_spec_compiler::time::Time;

use super::column::{Column, Shape, Tap};
use super::instant::{self, Decimal, Femtos, Notation, Place, SECOND, femtos};
use super::source::{Level, Source, Timing, cut_off};

/// The longest word, in bytes. A vector takes one for each bit.
const LONGEST_WORD: usize = 1 << 26;

/// The words of a text.
struct Words<R> {
    reader: R,
    word: Vec<u8>,
    line: u64,
    /// Whether the file ends with the latest word, which may therefore lack its end.
    at_end: bool,
}

impl<R: BufRead> Words<R> {
    /// Reads the next word, if there is one.
    fn advance(&mut self) -> io::Result<bool> {
        self.word.clear();
        loop {
            let mut buffer = self.reader.fill_buf()?;
            let available = buffer.len();
            if available == 0 {
                self.at_end = !self.word.is_empty();
                return Ok(self.at_end);
            }
            while let ([], [space @ ..=b' ', rest @ ..]) = (&self.word[..], buffer) {
                self.line += u64::from(*space == b'\n');
                buffer = rest;
            }
            let length = buffer.iter().position(|&byte| byte <= b' ').unwrap_or(buffer.len());
            self.word.extend_from_slice(&buffer[..length]);
            let left = buffer.len() - length;
            // Zeros are the padding of a file that was cut off.
            self.at_end = buffer.get(length) == Some(&0);
            self.reader.consume(available - left);
            if left > 0 {
                return Ok(true);
            } else if self.word.len() > LONGEST_WORD {
                return Err(io::Error::other("a word is longer than any value"));
            }
        }
    }

    /// Reads up to the next `$end`, if there is one.
    fn arguments(&mut self) -> io::Result<Option<Vec<Vec<u8>>>> {
        // No declaration has more, and comments do not matter.
        const MOST_KEPT: usize = 64;
        let mut words = Vec::new();
        while self.advance()? {
            // Some writers leave out the space. Identifier codes hold `$`, but are never so long.
            let last = self.word.strip_suffix(b"$end");
            let word = last.unwrap_or(&self.word);
            if !word.is_empty() && words.len() < MOST_KEPT {
                words.push(word.to_vec());
            }
            if last.is_some() {
                return Ok(Some(words));
            }
        }
        Ok(None)
    }
}

/// A VCD file. A row holds all the changes of one timestamp.
pub struct Dump<R> {
    words: Words<R>,
    columns: Vec<Column>,
    /// The slot of each identifier code.
    slots: FxHashMap<Vec<u8>, usize>,
    /// For each slot, the taps on it: their index, and their distance from the right end.
    taps: Vec<Vec<(usize, usize)>>,
    timescale: Option<Femtos>,
    /// The time of the row being gathered. Values before the first timestamp belong to it.
    now: Option<Femtos>,
    /// A vector's value, while its identifier code is read.
    value: Vec<u8>,
    ended: bool,
    /// The line that the file was cut off in.
    cut: Option<u64>,
    partial: bool,
}

impl<R: BufRead> Dump<R> {
    /// Reads the declarations. `unit` stands in for a missing `$timescale`.
    pub fn open(reader: R, unit: Option<Time>) -> Result<Self> {
        let mut dump = Dump {
            words: Words { reader, word: Vec::new(), line: 1, at_end: false },
            columns: Vec::new(),
            slots: FxHashMap::default(),
            taps: Vec::new(),
            timescale: unit.map(femtos),
            now: None,
            value: Vec::new(),
            ended: false,
            cut: None,
            partial: false,
        };
        let mut scopes = Vec::new();
        while dump.words.advance()? {
            if !dump.words.word.starts_with(b"$") || dump.words.word == b"$end" {
                continue;
            }
            let (keyword, line) = (dump.words.word.clone(), dump.words.line);
            let Some(arguments) = dump.words.arguments()? else { break };
            let declared = match &keyword[..] {
                b"$enddefinitions" => return Ok(dump),
                b"$timescale" => timescale(&text(&arguments.concat())).map(|scale| {
                    dump.timescale = Some(scale);
                }),
                b"$var" => dump.declare(&scopes, &arguments),
                b"$scope" => {
                    scopes.push(text(&arguments.get(1..).unwrap_or_default().join(&b' ')));
                    Ok(())
                }
                b"$upscope" => {
                    scopes.pop();
                    Ok(())
                }
                _ => Ok(()),
            };
            declared.with_context(|| format!("line {line}"))?;
        }
        bail!("the dump ends before `$enddefinitions`, so it has zero cycles: was it cut off?")
    }

    fn declare(&mut self, scopes: &[String], arguments: &[Vec<u8>]) -> Result<()> {
        let [kind, width, code, name @ ..] = arguments else {
            bail!("a `$var` needs a type, a width, an identifier code and a name");
        };
        let mut path: Vec<String> = scopes.iter().filter(|s| !s.is_empty()).cloned().collect();
        path.push(text(&name.join(&b' ')));
        let fresh = self.slots.len();
        let slot = *self.slots.entry(code.clone()).or_insert(fresh);
        let width = text(width).parse().ok();
        let mut column = Column::new(&path.join("."), width, slot);
        column.shape = match &kind[..] {
            b"real" | b"realtime" | b"shortreal" | b"real_parameter" => {
                Shape::Other("a real number")
            }
            b"string" => Shape::Other("a string"),
            b"event" => Shape::Other("an event"),
            b"port" => Shape::Other("a port of an extended VCD"),
            _ if width.is_none() => Shape::Other("declared without a width"),
            _ => column.shape,
        };
        self.columns.push(column);
        Ok(())
    }

    fn place(&self, time: Femtos) -> Place {
        let notation = if self.timescale.is_some() { Notation::Seconds } else { Notation::Bare };
        Place { time, notation, line: self.words.line }
    }

    /// Applies changes up to the next later timestamp, and gives that.
    fn read_changes(&mut self, levels: &mut [Level]) -> Result<Option<Femtos>> {
        while self.words.advance()? {
            match self.words.word[0] {
                b'#' => match (self.timestamp(), self.now) {
                    (Ok(time), None) => self.now = Some(time),
                    (Ok(time), Some(now)) if time == now => {}
                    (Ok(time), _) => return Ok(Some(time)),
                    // What is left of a timestamp says only that the row before it is whole.
                    (Err(_), _) if self.words.at_end => self.cut = Some(self.words.line),
                    (Err(error), _) => return Err(error),
                },
                b'$' if self.words.word == b"$comment" => drop(self.words.arguments()?),
                b'$' => {}
                _ => self.read_change(levels)?,
            }
        }
        Ok(None)
    }

    fn timestamp(&self) -> Result<Femtos> {
        let word = &self.words.word;
        let time = Decimal::parse(&word[1..])
            .and_then(|number| number.times(self.timescale.unwrap_or(SECOND)))
            .ok_or_else(|| anyhow!("`{}` is no timestamp", excerpt(word)))?;
        if let Some(now) = self.now.filter(|&now| time < now) {
            bail!("time goes back, from {} to {}", self.place(now), self.place(time));
        }
        Ok(time)
    }

    fn read_change(&mut self, levels: &mut [Level]) -> Result<()> {
        let (first, line) = (self.words.word[0], self.words.line);
        let is_vector = matches!(first.to_ascii_lowercase(), b'b' | b'r' | b's' | b'p');
        ensure!(
            is_vector || Level::from_char(first).is_some(),
            "`{}` is neither a timestamp nor a value",
            excerpt(&self.words.word)
        );
        // A scalar is written against its code, though some writers put a space there too.
        let (value, code) = if is_vector || self.words.word.len() == 1 {
            std::mem::swap(&mut self.value, &mut self.words.word);
            self.words.at_end = !self.words.advance()? || self.words.at_end;
            (&self.value[usize::from(is_vector)..], &self.words.word[..])
        } else {
            self.words.word.split_at(1)
        };
        let slot = self.slots.get(code);
        let continues = |other: &Vec<u8>| other.len() > code.len() && other.starts_with(code);
        if self.words.at_end && (slot.is_none() || self.slots.keys().any(continues)) {
            (self.cut, self.partial) = (Some(line), true);
            return Ok(());
        }
        let slot = slot.ok_or_else(|| anyhow!("no `$var` has the code `{}`", excerpt(code)))?;
        for &(tap, offset) in &self.taps[*slot] {
            let is_bits = !is_vector || first.eq_ignore_ascii_case(&b'b');
            levels[tap] = bit(value, offset)
                .filter(|_| is_bits)
                .ok_or_else(|| anyhow!("`{}` is not made of bits", excerpt(value)))?;
        }
        Ok(())
    }
}

impl<R: BufRead> Source for Dump<R> {
    fn columns(&self) -> &[Column] {
        &self.columns
    }

    fn select(&mut self, taps: &[Tap]) -> Result<Timing> {
        self.taps = vec![Vec::new(); self.slots.len()];
        for (index, tap) in taps.iter().enumerate() {
            self.taps[self.columns[tap.column].slot]
                .push((index, tap.offset.unwrap_or(0) as usize));
        }
        Ok(match self.timescale {
            Some(_) => Timing::Stamps,
            None => Timing::NoUnit("the dump has no `$timescale` to give its times a unit".into()),
        })
    }

    fn next_row(&mut self, levels: &mut [Level]) -> Result<Option<Place>> {
        if self.ended {
            return Ok(None);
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
        Ok(time.map(|time| self.place(time)))
    }

    fn last_row_is_partial(&self) -> bool {
        self.partial
    }

    fn warning(&self) -> Option<String> {
        self.cut.map(cut_off)
    }
}

/// The bit at `offset` from the right. A short value is filled with 0, or with its leading x or z.
fn bit(value: &[u8], offset: usize) -> Option<Level> {
    match value.iter().rev().nth(offset) {
        Some(&character) => Level::from_char(character),
        None => match Level::from_char(*value.first()?)? {
            Level::Known(_) => Some(Level::Known(false)),
            unknown => Some(unknown),
        },
    }
}

fn timescale(text: &str) -> Result<Femtos> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let scale = || Decimal::parse(number.as_bytes())?.times(instant::unit(unit)?);
    let scale = scale().filter(|&scale| scale > 0);
    scale.ok_or_else(|| {
        anyhow!("the timescale `{text}` is not a number and a unit from `s` to `fs`")
    })
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

fn excerpt(bytes: &[u8]) -> String {
    text(&bytes[..bytes.len().min(40)])
}

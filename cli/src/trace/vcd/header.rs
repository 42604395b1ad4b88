//! Reads the declarations of a dump.

use std::io::BufRead;

use anyhow::{Context, Result, bail};
use rustc_hash::FxHashMap;

use super::words::{Words, text};
use crate::trace::column::{Column, Shape};
use crate::trace::instant::{self, Decimal, Femtos};
use crate::trace::pace::Rate;
use crate::trace::source::Level;

/// What a dump says before its first value.
pub struct Header {
    pub columns: Vec<Column>,
    /// The slot of each identifier code.
    pub slots: FxHashMap<Vec<u8>, usize>,
    /// The length of a step of time, or why it is unknown.
    pub timescale: Result<Femtos, String>,
    /// The program that wrote the dump.
    writer: String,
    /// The rate that a comment gives in sigrok's words.
    rate: Option<Rate>,
}

/// The columns in which a Vivado ILA marks its holes.
#[derive(Clone, Copy)]
pub struct IlaMarks {
    /// It changes with the first sample of each capture window.
    pub window: usize,
    /// It is high where samples are missing.
    pub gap: Option<usize>,
}

impl Header {
    pub fn read(words: &mut Words<impl BufRead>) -> Result<Header> {
        let mut header = Header {
            columns: Vec::new(),
            slots: FxHashMap::default(),
            timescale: Err("the dump has no `$timescale` to give its times a unit".into()),
            writer: String::new(),
            rate: None,
        };
        let mut scopes = Vec::new();
        while words.advance()? {
            if words.word.starts_with(b"$enddefinitions") {
                return Ok(header);
            } else if header.is_over_at(&words.word) {
                words.put_back();
                return Ok(header);
            } else if !words.word.starts_with(b"$") || words.word == b"$end" {
                continue;
            }
            let (keyword, line) = (words.word.clone(), words.line);
            let Some(arguments) = words.arguments()? else { break };
            let joined = |from: usize| text(&arguments.get(from..).unwrap_or_default().join(&b' '));
            match &keyword[..] {
                b"$var" => header.declare(&scopes, &arguments).context(format!("line {line}"))?,
                b"$scope" => scopes.push(joined(1)),
                b"$upscope" => drop(scopes.pop()),
                b"$timescale" => header.timescale = timescale(&text(&arguments.concat())),
                b"$version" => header.writer = joined(0),
                b"$comment" => header.rate = header.rate.or(acquisition_rate(&joined(0))),
                _ => {}
            }
        }
        bail!("the dump ends among its declarations, so it has zero cycles: was it cut off?")
    }

    /// Whether the values start with this word. Migen writes no `$enddefinitions` before them.
    fn is_over_at(&self, word: &[u8]) -> bool {
        let is_value = match word {
            [b'#', time @ ..] => Decimal::parse(time).is_some(),
            [b'b' | b'B', bits @ ..] if !bits.is_empty() => {
                bits.iter().all(|&bit| Level::from_char(bit).is_some())
            }
            [level, code @ ..] if Level::from_char(*level).is_some() => {
                self.slots.contains_key(code)
            }
            _ => word.starts_with(b"$dump"),
        };
        is_value && !self.columns.is_empty()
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
            b"string" => Shape::Text,
            b"event" => Shape::Other("an event"),
            b"port" => Shape::Other("a port of an extended VCD"),
            b"integer" if width == Some(1) && self.is_ghdl_fst() => Shape::LowestBit,
            _ if width.is_none() => Shape::Other("declared without a width"),
            _ => column.shape,
        };
        self.columns.push(column);
        Ok(())
    }

    /// Whether GHDL wrote this as FST, whatever it has been converted to.
    pub fn is_ghdl_fst(&self) -> bool {
        self.writer.starts_with("GHDL FST")
    }

    pub fn is_sigrok(&self) -> bool {
        self.writer.contains("sigrok")
    }

    /// The rate of sigrok's samples, whose times it has rounded to the timescale.
    pub fn sigrok_rate(&self) -> Option<Rate> {
        let is_finer =
            |rate: &Rate| self.timescale.as_ref().is_ok_and(|&step| step <= rate.time(1));
        self.rate.filter(|_| self.is_sigrok()).filter(is_finer)
    }

    pub fn ila_marks(&self) -> Option<IlaMarks> {
        let find = |path| self.columns.iter().position(|column| column.path == path);
        find("dut._TRIGGER")?;
        Some(IlaMarks { window: find("dut._WINDOW")?, gap: find("dut._GAP") })
    }
}

fn timescale(text: &str) -> Result<Femtos, String> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let scale = || Decimal::parse(number.as_bytes())?.times(instant::unit(unit)?);
    let scale = scale().filter(|&scale| scale > 0);
    scale.ok_or_else(|| format!("the timescale `{text}` is no length of time from `s` to `fs`"))
}

/// The rate in `Acquisition with 2/8 channels at 24 MHz`.
fn acquisition_rate(comment: &str) -> Option<Rate> {
    Rate::parse(comment.strip_prefix("Acquisition with")?.split_once(" at ")?.1)
}

//! Splits text into records of cells, and knows the line of each and how it ended.

use std::io::BufRead;

use anyhow::{Result, bail};
use csv_core::{ReadRecordResult, ReaderBuilder};

/// The most bytes, and the most cells, in a record.
const LONGEST_RECORD: usize = 1 << 22;

/// A reader that holds one record at a time.
pub struct Records<R> {
    reader: R,
    parser: csv_core::Reader,
    /// Whether a run of delimiters counts as one.
    is_spaced: bool,
    bytes: Vec<u8>,
    ends: Vec<usize>,
    /// Where in `bytes` each cell is, once trimmed.
    cells: Vec<(usize, usize)>,
    line: u64,
    next_line: u64,
    last_byte: u8,
    is_unterminated: bool,
}

impl<R: BufRead> Records<R> {
    pub fn new(reader: R, delimiter: u8) -> Self {
        Records {
            reader,
            parser: ReaderBuilder::new().delimiter(delimiter).build(),
            is_spaced: delimiter == b' ',
            bytes: vec![0; 256],
            ends: vec![0; 32],
            cells: Vec::new(),
            line: 1,
            next_line: 1,
            last_byte: 0,
            is_unterminated: false,
        }
    }

    /// Reads the next record that has anything in it, if there is one.
    pub fn advance(&mut self) -> Result<bool> {
        while let Some(count) = self.parse()? {
            self.cells.clear();
            let (mut start, mut is_blank) = (0, true);
            for &end in &self.ends[..count] {
                let (from, to) = trim(&self.bytes[start..end]);
                if from < to || !self.is_spaced {
                    self.cells.push((start + from, start + to));
                }
                is_blank &= from == to;
                start = end;
            }
            if !is_blank {
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Reads a record into `bytes` and `ends`, and gives the number of its cells.
    fn parse(&mut self) -> Result<Option<usize>> {
        let (mut length, mut count, mut started) = (0, 0, false);
        loop {
            let input = self.reader.fill_buf()?;
            self.is_unterminated = input.is_empty();
            let (result, read, written, ended) =
                self.parser.read_record(input, &mut self.bytes[length..], &mut self.ends[count..]);
            for &byte in &input[..read] {
                if byte == b'\r' || byte == b'\n' {
                    self.next_line += u64::from((self.last_byte, byte) != (b'\r', b'\n'));
                } else if !started {
                    (started, self.line) = (true, self.next_line);
                }
                self.last_byte = byte;
            }
            self.reader.consume(read);
            (length, count) = (length + written, count + ended);
            match result {
                ReadRecordResult::Record if self.is_unterminated && self.next_line > self.line => {
                    if matches!(self.last_byte, b'\r' | b'\n') || self.next_line > self.line + 1 {
                        bail!("line {}: a quotation mark is never closed", self.line);
                    }
                    return Ok(Some(count));
                }
                ReadRecordResult::Record => return Ok(Some(count)),
                ReadRecordResult::End => return Ok(None),
                _ if length.max(count) >= LONGEST_RECORD => {
                    bail!("line {}: the row has no end: is a quotation mark open?", self.line);
                }
                ReadRecordResult::InputEmpty => {}
                ReadRecordResult::OutputFull => self.bytes.resize(self.bytes.len() * 2, 0),
                ReadRecordResult::OutputEndsFull => self.ends.resize(self.ends.len() * 2, 0),
            }
        }
    }
}

impl<R> Records<R> {
    /// The number of cells.
    pub fn width(&self) -> usize {
        self.cells.len()
    }

    /// A cell, trimmed. It is empty beyond the last.
    #[inline]
    pub fn cell(&self, index: usize) -> &[u8] {
        self.cells.get(index).map_or(&[], |&(start, end)| &self.bytes[start..end])
    }

    /// The line that the record starts in.
    pub fn line(&self) -> u64 {
        self.line
    }

    /// Whether the file ends in this record, without a line break.
    pub fn is_unterminated(&self) -> bool {
        self.is_unterminated
    }
}

/// The range of a cell that is left without spaces, padding, and a spreadsheet's marks for text.
#[inline]
fn trim(cell: &[u8]) -> (usize, usize) {
    if cell.first().is_none_or(u8::is_ascii_alphanumeric)
        && cell.last().is_none_or(u8::is_ascii_alphanumeric)
    {
        return (0, cell.len());
    }
    // No-break space, zero-width space, byte-order mark, and what is left of half a character.
    let blanks = ["\u{A0}", "\u{200B}", "\u{FEFF}", "\u{FFFD}"].map(str::as_bytes);
    let (mut start, mut end) = (0, cell.len());
    loop {
        let rest = &cell[start..end];
        let (front, back) = match rest {
            [..=b' ', ..] => (1, 0),
            [.., ..=b' '] => (0, 1),
            [b'=', b'"', .., b'"'] => (2, 1),
            [b'"', .., b'"'] | [b'\'', .., b'\''] => (1, 1),
            [b'\'', ..] => (1, 0),
            _ => match blanks.iter().find(|blank| rest.starts_with(blank) || rest.ends_with(blank))
            {
                Some(blank) if rest.starts_with(blank) => (blank.len(), 0),
                Some(blank) => (0, blank.len()),
                None => return (start, end),
            },
        };
        (start, end) = (start + front, end - back);
    }
}

/// A cell as text. What is not UTF-8 is taken as Windows-1252, in which `µs` is often saved.
pub fn text(cell: &[u8]) -> std::borrow::Cow<'_, str> {
    match str::from_utf8(cell) {
        Ok(text) => text.into(),
        Err(_) => encoding_rs::WINDOWS_1252.decode_without_bom_handling(cell).0,
    }
}

//! Splits a dump into words.

use std::io::{self, BufRead};

/// The longest word, in bytes. A vector takes one for each bit.
const LONGEST_WORD: usize = 1 << 26;

/// The words of a text.
pub struct Words<R> {
    reader: R,
    pub word: Vec<u8>,
    pub line: u64,
    /// Whether the file ends with the latest word, which may therefore lack its end.
    pub at_end: bool,
    is_put_back: bool,
}

impl<R: BufRead> Words<R> {
    pub fn new(reader: R) -> Self {
        Words { reader, word: Vec::new(), line: 1, at_end: false, is_put_back: false }
    }

    /// Makes the latest word the next one too.
    pub fn put_back(&mut self) {
        self.is_put_back = true;
    }

    /// Reads the next word, if there is one.
    pub fn advance(&mut self) -> io::Result<bool> {
        if std::mem::take(&mut self.is_put_back) {
            return Ok(true);
        }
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
    pub fn arguments(&mut self) -> io::Result<Option<Vec<Vec<u8>>>> {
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

pub fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes).into_owned()
}

/// The start of a word, for a message.
pub fn excerpt(bytes: &[u8]) -> String {
    text(&bytes[..bytes.len().min(40)])
}

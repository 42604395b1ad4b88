//! Text as people save it and as they mistype it.

use std::fmt;

use crate::collections::Consume;

/// Bytes that are no text in an encoding that can be told from the file.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct DecodeError {
    /// The line of the first bad byte, counted from 1.
    pub line: usize,
    encoding: &'static str,
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {} is not valid {}: save the file as UTF-8", self.line, self.encoding)
    }
}

impl std::error::Error for DecodeError {}

/// Decodes UTF-8 or UTF-16, with or without a byte-order mark, and makes every line end in `\n`.
pub fn decode(bytes: &[u8]) -> Result<String, DecodeError> {
    let text = match bytes {
        [0xFF, 0xFE, 0, 0, ..] | [0, 0, 0xFE, 0xFF, ..] => {
            return Err(DecodeError { line: 1, encoding: "UTF-8 or UTF-16" });
        }
        [0xFF, 0xFE, ..] | [1..=0x7F, 0, ..] => decode_utf16(bytes, u16::from_le_bytes)?,
        [0xFE, 0xFF, ..] | [0, 1..=0x7F, ..] => decode_utf16(bytes, u16::from_be_bytes)?,
        _ => String::from_utf8(bytes.to_vec()).map_err(|error| {
            let before = &bytes[..error.utf8_error().valid_up_to()];
            DecodeError { line: before.split(|&byte| byte == b'\n').tally(), encoding: "UTF-8" }
        })?,
    };
    // Editors on DOS end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{FEFF}').trim_end_matches('\u{1A}');
    Ok(text.replace("\r\n", "\n").replace('\r', "\n"))
}

fn decode_utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Result<String, DecodeError> {
    // A lone last byte becomes an unpaired surrogate, and so an error.
    let units = bytes.chunks(2).map(|pair| pair.try_into().map_or(0xD800, unit));
    let mut text = String::new();
    for character in char::decode_utf16(units) {
        let error = |_| DecodeError { line: text.split('\n').tally(), encoding: "UTF-16" };
        text.push(character.map_err(error)?);
    }
    Ok(text)
}

/// The candidate that `name` is most likely a misspelling of.
pub fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    nearest_among(name, &candidates.into_iter().collect_vec())
}

fn nearest_among<'a>(name: &str, candidates: &[&'a str]) -> Option<&'a str> {
    let letters = |word: &str| word.to_lowercase().chars().take(64).collect_vec();
    let name = letters(name);
    let scored = candidates.iter().map(|&word| (edit_distance(&name, &letters(word)), word));
    let (distance, word) = scored.least()?;
    (distance <= name.len().div_ceil(3) && distance < name.len()).then_some(word)
}

/// Counts insertions, deletions, replacements and swaps of neighbours.
fn edit_distance(a: &[char], b: &[char]) -> usize {
    let mut table = vec![vec![0; b.len() + 1]; a.len() + 1];
    for i in 0..=a.len() {
        for j in 0..=b.len() {
            table[i][j] = if i == 0 || j == 0 {
                i + j
            } else {
                let replace = table[i - 1][j - 1] + usize::from(a[i - 1] != b[j - 1]);
                let swapped = i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1];
                let swap = if swapped { table[i - 2][j - 2] + 1 } else { usize::MAX };
                replace.min(swap).min(table[i - 1][j] + 1).min(table[i][j - 1] + 1)
            };
        }
    }
    table[a.len()][b.len()]
}

/// Quotes names and joins them as a sentence would: `` `a`, `b` and `c` ``.
pub fn listed<T: fmt::Display>(names: impl IntoIterator<Item = T>) -> String {
    let mut quoted = Vec::new();
    for name in names {
        quote(&name, &mut quoted);
    }
    in_words(quoted)
}

fn quote(name: &dyn fmt::Display, into: &mut Vec<String>) {
    into.push(format!("`{name}`"));
}

fn in_words(mut names: Vec<String>) -> String {
    const MOST: usize = 12;
    if names.len() > MOST {
        let more = names.len() - (MOST - 1);
        names.truncate(MOST - 1);
        names.push(format!("{more} more"));
    }
    let last = names.pop().unwrap_or_default();
    if names.is_empty() { last } else { format!("{} and {last}", names.join(", ")) }
}

/// A number and its noun: `1 state`, `2 states`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn decodes_what_editors_write() {
        let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
        assert_eq!(decode("\u{FEFF}é\r\nb\r".as_bytes()).unwrap(), "é\nb\n");
        assert_eq!(decode(&utf16("\u{FEFF}é\r\n")).unwrap(), "é\n");
        assert_eq!(decode(&utf16("spec")).unwrap(), "spec");
        assert_eq!(decode(b"a\n// caf\xE9\n").unwrap_err().line, 2);
    }

    #[test]
    fn suggests_only_what_is_near() {
        assert_eq!(nearest("pmup", ["pump", "alarm"]), Some("pump"));
        assert_eq!(nearest("x", ["p", "q"]), None);
        assert_eq!(nearest("valve", ["pump", "alarm"]), None);
    }
}

//! The tokens of an `.lhrs` file.

use std::ops::Range;

use super::Mistake;

/// Every character that can stand alone outside comments and strings.
const SIGNS: &str = "!#%&()*+,-./:;<=>@[]^{|}~";

/// A word, a number, a string or one sign. The last token of a file is empty.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    pub text: &'a str,
    pub start: usize,
}

impl Token<'_> {
    pub fn bytes(self) -> Range<usize> {
        self.start..self.start + self.text.len()
    }

    pub fn is_name(self) -> bool {
        self.text.starts_with(|first: char| first == '_' || first.is_alphabetic())
    }
}

/// The tokens, and the inside of each comment.
pub fn tokens(text: &str) -> Result<(Vec<Token<'_>>, Vec<Token<'_>>), Mistake> {
    let (mut tokens, mut comments) = (Vec::new(), Vec::new());
    let in_word = |character: char| character == '_' || character.is_alphanumeric();
    let mut start = 0;
    while let Some(first) = text[start..].chars().next() {
        let rest = &text[start..];
        let mistake = |message: String| Mistake { bytes: start..start + first.len_utf8(), message };
        let length = if first.is_whitespace() {
            start += first.len_utf8();
            continue;
        } else if rest.starts_with("//") || rest.starts_with("--") {
            let end = rest.find('\n').unwrap_or(rest.len());
            comments.push(Token { text: &rest[2..end], start });
            start += end;
            continue;
        } else if let Some(inside) = rest.strip_prefix("/*") {
            let end =
                inside.find("*/").ok_or_else(|| mistake("this comment is never closed".into()))?;
            comments.push(Token { text: &inside[..end], start });
            start += end + 4;
            continue;
        } else if let Some(inside) = rest.strip_prefix('"') {
            let end = inside.find(['"', '\n']).filter(|&end| inside[end..].starts_with('"'));
            end.ok_or_else(|| mistake("this string is never closed".into()))? + 2
        } else if in_word(first) {
            rest.find(|character| !in_word(character)).unwrap_or(rest.len())
        } else if SIGNS.contains(first) {
            1
        } else {
            let code = u32::from(first);
            return Err(mistake(format!(
                "the character {first:?} (U+{code:04X}) has no meaning here"
            )));
        };
        tokens.push(Token { text: &rest[..length], start });
        start += length;
    }
    tokens.push(Token { text: "", start: text.trim_end().len() });
    Ok((tokens, comments))
}

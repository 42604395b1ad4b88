//! The numbers in a label.

use timing_spec_model::collections::Consume;

/// What may stand between groups of three digits: a comma, `_`, an apostrophe or a thin space.
const SEPARATORS: [char; 6] = [',', '_', '\'', '’', '\u{2009}', '\u{202F}'];
/// No bound has more digits.
const LARGEST_EXPONENT: u32 = 40;

/// Whether the text has a number that is more than the index of a symbol, as in `t1`.
pub fn has_number(text: &str) -> bool {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| {
        let stem = word.trim_end_matches(char::is_numeric);
        stem.contains(char::is_numeric) || (stem.is_empty() && !word.is_empty())
    })
}

/// The lower-case text, with numbers such as `1,000` and `1e3` written in plain digits.
pub fn plain_numbers(mut text: &str) -> String {
    let mut plain = String::new();
    while let Some(start) = text.find(|c: char| c.is_ascii_digit()) {
        let (number, rest) = number(&text[start..]);
        plain.extend([&text[..start], &number]);
        text = rest;
    }
    plain + text
}

fn digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).tally())
}

/// The number that the text starts with, and the rest.
fn number(text: &str) -> (String, &str) {
    let (first, mut rest) = digits(text);
    let mut all = first.to_owned();
    // `0,500` has a decimal comma.
    while let Some((group, after)) = rest.strip_prefix(SEPARATORS).map(digits)
        && group.len() == 3
        && first.len() <= 3
        && !first.starts_with('0')
    {
        all += group;
        rest = after;
    }
    let mut point = all.len() as i64;
    if let Some((fraction, after)) = rest.strip_prefix('.').map(digits)
        && !fraction.is_empty()
    {
        all += fraction;
        rest = after;
    }
    if let Some((shift, after)) = exponent(rest) {
        point += shift;
        rest = after;
    }
    let [before, behind] =
        [1 - point, point - all.len() as i64].map(|zeros| "0".repeat(zeros.max(0) as usize));
    let mut number = before + &all + &behind;
    if point < number.len() as i64 {
        number.insert(point.max(1) as usize, '.');
    }
    (number, rest)
}

fn exponent(text: &str) -> Option<(i64, &str)> {
    let signed = text.strip_prefix('e')?;
    let (size, rest) = digits(signed.strip_prefix(['+', '-']).unwrap_or(signed));
    let size = i64::from(size.parse().ok().filter(|&size: &u32| size <= LARGEST_EXPONENT)?);
    Some((if signed.starts_with('-') { -size } else { size }, rest))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn moves_the_point() {
        let plain = plain_numbers("12 1.50 2..3 1,234.5e1 25e-1 25e-2 25e-4 2e2 7e 1,23");
        assert_eq!(plain, "12 1.50 2..3 12345 2.5 0.25 0.0025 200 7e 1,23");
    }
}

//! What the label of a bus cell says of its value.

use timing_spec_model::collections::Consume;
use timing_spec_model::interface::Type;
use timing_spec_model::text::nearest;

use super::wavedrom::without_markup;

/// What a label says.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Reading {
    /// It is this variant or number.
    Value(i128),
    /// It only names a value, as `A0` does.
    Name,
    /// It may be meant to fix the value, but does not, for this cause.
    Doubtful(String),
    /// It is a number that the type does not have.
    Impossible(String),
}

/// A label without WaveDrom's markup.
pub(crate) fn plain(text: &str) -> String {
    without_markup(text).trim().to_owned()
}

/// Reads all the labels of a lane.
pub(crate) fn read(labels: &[&str], ty: &Type) -> Vec<Reading> {
    let is_padded = |label: &&str| label.len() > 1 && label.starts_with('0') && is_bare(label);
    let is_padded = labels.iter().any(is_padded);
    labels.iter().map(|label| read_one(label, is_padded, ty)).collect_vec()
}

/// Where some label `is_padded` with zeros, bare digits need not be decimal.
fn read_one(text: &str, is_padded: bool, ty: &Type) -> Reading {
    let text = &plain(&text.replace("<sup>", "^"));
    if let Type::Enum(of) = ty {
        let joined = text.replace([' ', '-'], "_");
        let place = of.position_in_any_case(&joined);
        if let Some(place) = place.or_else(|| of.position_in_any_case(&joined.replace('_', ""))) {
            return Reading::Value(place as i128);
        }
    }
    let Some((mut value, radix)) = number(text) else {
        let Type::Enum(of) = ty else { return Reading::Name };
        return nearest(text, of.names()).map_or(Reading::Name, |near| {
            Reading::Doubtful(format!("`{text}` is not the variant `{near}`"))
        });
    };
    if is_bare(text) && value >= 10 && is_padded {
        return Reading::Doubtful(format!("`{text}` may be binary, decimal or hexadecimal"));
    }
    // In any other radix, a number is a pattern of bits.
    if radix != 10 && *ty.values().start() < 0 && value >> (ty.width() - 1) == 1 {
        value -= 1 << ty.width();
    }
    if ty.values().contains(&value) {
        Reading::Value(value)
    } else {
        Reading::Impossible(format!("the label `{text}` is no value of `{ty}`"))
    }
}

fn is_bare(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The value and the radix of `17`, `-3`, `0x1F`, `0b101`, `0o17`, `8'h1F` or `1Fh`.
pub(crate) fn number(text: &str) -> Option<(i128, u32)> {
    let text = plain(text).replace('_', "").replace('−', "-").to_ascii_lowercase();
    let (negative, text) = text.strip_prefix('-').map_or((false, &*text), |rest| (true, rest));
    let verilog = text.split_once('\'').filter(|(width, _)| is_bare(width));
    let marked = verilog.map(|(_, rest)| rest.trim_start_matches('s'));
    let marked = marked.or(text.strip_prefix('0').filter(|rest| rest.starts_with(['x', 'b', 'o'])));
    let suffixed =
        text.strip_suffix('h').filter(|_| text.starts_with(|c: char| c.is_ascii_digit()));
    let (digits, radix) = match (suffixed, marked.and_then(|rest| rest.split_at_checked(1))) {
        (Some(digits), _) | (_, Some(("x" | "h", digits))) => (digits, 16),
        (_, Some(("d", digits))) => (digits, 10),
        (_, Some(("o", digits))) => (digits, 8),
        (_, Some(("b", digits))) => (digits, 2),
        _ => (marked.unwrap_or(text), 10),
    };
    if digits.is_empty() || !digits.chars().all(|digit| digit.is_digit(radix)) {
        return None;
    }
    let value = i128::from_str_radix(digits, radix).unwrap_or(i128::MAX);
    Some((if negative { -value } else { value }, radix))
}

#[cfg(test)]
mod tests {
    use timing_spec_model::interface::Integer;

    use super::*;

    #[test]
    fn a_number_says_its_radix() {
        let byte = Type::Integer(Integer { signed: true, width: 8 });
        for text in ["31", "0x1F", "0b1_1111", "0o37", "8'h1f", "'d31", "1Fh", " <b>31</b>"] {
            assert_eq!(read_one(text, false, &byte), Reading::Value(31), "{text}");
        }
        for text in ["A0", "D", "", "1F", "0x", "x", "8'hxx", "1.5", "+", "2<sup>3</sup>", "FFh"] {
            assert_eq!(read_one(text, false, &byte), Reading::Name, "{text}");
        }
        assert_eq!(
            ["0xFF", "-1"].map(|text| read_one(text, false, &byte)),
            [-1; 2].map(Reading::Value)
        );
        assert!(matches!(read_one("255", false, &byte), Reading::Impossible(_)));
        assert!(matches!(read(&["01", "10"], &byte)[1], Reading::Doubtful(_)));
    }
}

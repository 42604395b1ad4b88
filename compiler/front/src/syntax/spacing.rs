//! Tokens as text again. Those of a macro do not know what stood between them.

use super::source::{Token, TokenKind};

/// The operators of several characters, the longest first.
const LONG: [&str; 13] =
    ["<=>", "..=", "=>", "<=", ">=", "==", "!=", "&&", "||", "..", "::", "~>", "<>"];
/// Words after which an operand starts.
const LEADING: [&str; 7] = ["after", "if", "in", "scount", "sdur", "exists", "forall"];

/// An expression, spaced as people write it.
pub(super) fn spaced(mut tokens: &[Token]) -> String {
    let mut text = String::new();
    // Whether the last word ends an operand, and whether it takes no space after it.
    let (mut after_operand, mut tight, mut angles) = (false, true, 0);
    while let Some(first) = tokens.first() {
        let starts = |operator: &&str| {
            let kinds = tokens.iter().map(|token| token.kind.clone()).take(operator.len());
            kinds.eq(operator.chars().map(TokenKind::Punct))
        };
        let long = LONG.into_iter().find(starts);
        let word = long.map_or_else(|| first.kind.to_string(), String::from);
        tokens = &tokens[long.map_or(1, str::len)..];

        let (clings_left, clings_right, ends_operand) = match word.as_str() {
            "(" | "[" => (after_operand, true, false),
            "{" | "!" => (false, true, false),
            ")" | "]" | "}" => (true, false, true),
            "<" | "-" if !after_operand => (false, true, false),
            ">" if angles > 0 => (true, false, true),
            "," | ";" | ":" | "." => (true, false, false),
            ".." | "..=" | "::" => (after_operand, true, false),
            word => {
                let is_operator = matches!(first.kind, TokenKind::Punct(_));
                (false, false, !is_operator && !LEADING.contains(&word))
            }
        };
        angles += i32::from(word == "<" && clings_right) - i32::from(word == ">" && clings_left);
        text.extend([if tight || clings_left { "" } else { " " }, &word]);
        (after_operand, tight) = (ends_operand, clings_right);
    }
    text
}

#[cfg(test)]
mod tests {
    use crate::syntax::Body;

    #[test]
    fn a_guard_reads_as_it_was_written() {
        for guard in [
            "",
            "after (N + 1) * 2ms if t >= -3 && t - 1 in 1..=5 || !q[N - 1] && m != M::Off",
            "after ceil(1500us) if (p => !q) <=> t < 4 && m in [On, Off]",
            "if holds(true ^ <p> ^ [[!q]] && scount (p && q) > 2 ^ {{r}})",
        ] {
            let body = Body::from_text(&format!("spec S {{ phases s {{ A -> B {guard}; }} }}"));
            assert_eq!(body.specs[0].0.phases[0].rules[0].guard, guard);
        }
    }
}

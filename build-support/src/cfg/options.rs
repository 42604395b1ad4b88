//! The options that are set, and predicates on them.

use std::env;
use std::process::Command;

use proc_macro2::TokenTree;
use timing_spec_compiler::collections::Map;

use super::{Condition, Odds};

/// Deeper predicates are not read, so that none overflows the stack.
const NESTING: usize = 64;

/// The options of one build.
pub struct Options {
    /// The values of each option that is set, with commas between them. Names are in capitals.
    set: Map<String, String>,
    /// What the user has said of the script's own options.
    stated: Map<String, bool>,
}

impl Options {
    /// What Cargo has told this script, and what the user has.
    pub fn of_build(mut stated: Map<String, bool>) -> Options {
        let option = |(name, values): (std::ffi::OsString, std::ffi::OsString)| {
            let name = name.to_str()?.strip_prefix("CARGO_CFG_")?.to_owned();
            Some((name, values.into_string().ok()?))
        };
        let set: Map<_, _> = env::vars_os().filter_map(option).collect();
        let debug = env::var("PROFILE").is_ok_and(|profile| profile == "debug");
        if debug && !set.contains_key("DEBUG_ASSERTIONS") && cargo_hides_debug_assertions() {
            stated.or_insert_with("debug_assertions".into(), || true);
        }
        Options { set, stated }
    }

    #[cfg(test)]
    pub fn with(set: &[(&str, &str)]) -> Options {
        let set = set.iter().map(|(name, values)| (name.to_uppercase(), values.to_string()));
        Options { set: set.collect(), stated: Map::new() }
    }

    /// The value of a predicate. One that is malformed is left for rustc to report.
    pub(super) fn evaluate(&self, predicate: &[TokenTree]) -> Condition {
        self.nested(predicate, 0)
    }

    fn nested(&self, predicate: &[TokenTree], depth: usize) -> Condition {
        match predicate {
            [TokenTree::Ident(name)] if name == "true" => Odds::Always.into(),
            [TokenTree::Ident(name)] if name == "false" => Odds::Never.into(),
            [TokenTree::Ident(name)] => self.option(&name.to_string(), None),
            [TokenTree::Ident(name), TokenTree::Punct(_), value] => {
                self.option(&name.to_string(), string(value).as_deref())
            }
            [TokenTree::Ident(operator), TokenTree::Group(operands)] if depth < NESTING => {
                let operands: Vec<_> = operands.stream().into_iter().collect();
                let values = separated(&operands).map(|operand| self.nested(operand, depth + 1));
                match operator.to_string().as_str() {
                    "all" => values.fold(Odds::Always.into(), Condition::min),
                    "any" => values.fold(Odds::Never.into(), Condition::max),
                    "not" => !values.fold(Odds::Never.into(), Condition::max),
                    _ => Odds::Likely.into(),
                }
            }
            _ => Odds::Likely.into(),
        }
    }

    fn option(&self, name: &str, value: Option<&str>) -> Condition {
        let written = value.map_or(name.to_owned(), |value| format!("{name}=\"{value}\""));
        let listed = |values: &String| values.split(',').any(|one| one == value.unwrap_or(""));
        match (self.stated.get(&written), name) {
            (Some(true), _) => Odds::Always.into(),
            (Some(false), _) => Odds::Never.into(),
            _ if self.set.get(&name.to_uppercase()).is_some_and(listed) => Odds::Always.into(),
            (_, "feature" | "unix" | "windows" | "panic" | "debug_assertions") => {
                Odds::Never.into()
            }
            _ if name.starts_with("target_") => Odds::Never.into(),
            (_, "test" | "doc" | "doctest" | "docsrs" | "clippy" | "miri") => Odds::Unlikely.into(),
            _ => Condition { odds: Odds::Unlikely, guess: Some(written) },
        }
    }
}

/// Before 1.93, Cargo never tells a script that `debug_assertions` is set.
fn cargo_hides_debug_assertions() -> bool {
    let minor = || {
        let printed = Command::new(env::var_os("CARGO")?).arg("-V").output().ok()?.stdout;
        String::from_utf8(printed).ok()?.split('.').nth(1)?.parse::<u32>().ok()
    };
    minor().is_some_and(|minor| minor < 93)
}

/// The items of a list with commas.
pub(super) fn separated(trees: &[TokenTree]) -> impl Iterator<Item = &[TokenTree]> {
    trees.split(|tree| is_sign(tree, ',')).filter(|item| !item.is_empty())
}

pub(super) fn is_sign(tree: &TokenTree, sign: char) -> bool {
    matches!(tree, TokenTree::Punct(punct) if punct.as_char() == sign)
}

/// The value of a string literal.
pub(super) fn string(tree: &TokenTree) -> Option<String> {
    let TokenTree::Literal(literal) = tree else { return None };
    let syn::Lit::Str(text) = syn::Lit::new(literal.clone()) else { return None };
    Some(text.value())
}

#[test]
fn what_cargo_cannot_tell_is_a_guess() {
    let mut options = Options::with(&[("feature", "fast,no-std"), ("unix", ""), ("loom", "")]);
    options.stated.extend([("board=\"b\"".into(), true), ("slow".into(), false)]);
    for (predicate, odds, guess) in [
        (r#"feature = "no-std""#, Odds::Always, None),
        (r#"feature = "no_std""#, Odds::Never, None),
        (r#"all(unix, loom, not(target_os = "none"),)"#, Odds::Always, None),
        ("any()", Odds::Never, None),
        ("any(false, windows, slow)", Odds::Never, None),
        ("not(test)", Odds::Likely, None),
        ("all(test, other)", Odds::Unlikely, None),
        ("any(unix, other)", Odds::Always, None),
        ("not(other)", Odds::Likely, Some("other")),
        (r#"board = "b""#, Odds::Always, None),
        (r#"board = "a""#, Odds::Unlikely, Some(r#"board="a""#)),
    ] {
        let trees = predicate.parse::<proc_macro2::TokenStream>().unwrap().into_iter();
        let expected = Condition { odds, guess: guess.map(String::from) };
        assert_eq!(options.evaluate(&trees.collect::<Vec<_>>()), expected, "{predicate}");
    }
}

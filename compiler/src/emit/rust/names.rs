//! The user's names as Rust identifiers.

use std::collections::BTreeSet;

use heck::ToUpperCamelCase;

use crate::interface::{Interface, Kind, SignalId, module_name};

/// Keywords of any edition that can be raw identifiers.
pub const KEYWORDS: &str = "abstract as async await become box break const continue do dyn else enum \
    extern false final fn for gen if impl in let loop macro match mod move mut override priv pub \
    ref return static struct trait true try type typeof unsafe unsized use virtual where while yield";

/// Keywords that cannot.
const NEVER_RAW: [&str; 5] = ["_", "crate", "self", "Self", "super"];

/// The identifier of everything in a spec.
pub struct Names {
    /// For each signal, its field and its place in that array.
    signals: Vec<(String, Option<u32>)>,
    /// For each statement, its variant; for an `observe`, its field.
    statements: Vec<String>,
}

impl Names {
    pub fn new(interface: &Interface) -> Names {
        let declared: BTreeSet<&str> = interface.signals.iter().map(|s| &*s.name).collect();
        let signals = interface.signals.iter().map(|s| (field(&s.name, &declared), s.element));

        let observes = interface.statements.iter().filter(|s| s.kind == Kind::Observe);
        let observed: BTreeSet<&str> = observes.map(|s| &*s.name).collect();
        let mut variants = BTreeSet::from(["ALL".to_owned(), "Self".to_owned()]);
        let statements = interface.statements.iter().map(|statement| {
            if !statement.kind.can_break() {
                return field(&statement.name, &observed);
            }
            let mut name = variant(&statement.name);
            while !variants.insert(name.clone()) {
                name.push('_');
            }
            name
        });
        Names { signals: signals.collect(), statements: statements.collect() }
    }

    /// The field that holds a signal, or its array.
    pub fn field(&self, signal: SignalId) -> &str {
        &self.signals[signal.index()].0
    }

    /// For an element of an array of `bool`, the first element and its own index.
    pub fn element(&self, signal: SignalId) -> Option<(SignalId, u32)> {
        let index = self.signals[signal.index()].1?;
        Some((SignalId(signal.0.checked_sub(index)?), index))
    }

    /// What follows the dot to reach a signal: `ready`, or `req[2]`.
    pub fn access(&self, signal: SignalId) -> String {
        match &self.signals[signal.index()] {
            (field, Some(element)) => format!("{field}[{element}]"),
            (field, None) => field.clone(),
        }
    }

    /// The variant of `Statement`, or the field of `Observed`.
    pub fn statement(&self, index: usize) -> &str {
        &self.statements[index]
    }
}

/// The identifier of the module for a spec of this name.
pub fn module_identifier(spec: &str) -> String {
    field(&well_begun(module_name(spec), "_"), &BTreeSet::new())
}

/// The name itself if it can be, else with underscores appended until no sibling has it.
fn field(name: &str, siblings: &BTreeSet<&str>) -> String {
    if KEYWORDS.split(' ').any(|keyword| keyword == name) {
        return format!("r#{name}");
    }
    let mut field = name.to_owned();
    if NEVER_RAW.contains(&name) {
        field.push('_');
        while siblings.contains(&*field) {
            field.push('_');
        }
    }
    field
}

/// Camel case, with numbers kept apart: `order_1_0` is `Order1_0`, and `order_10` is `Order10`.
fn variant(name: &str) -> String {
    let mut variant = String::new();
    for word in name.split('_') {
        if variant.ends_with(char::is_numeric) && word.starts_with(char::is_numeric) {
            variant.push('_');
        }
        variant.push_str(&word.to_upper_camel_case());
    }
    well_begun(variant, "Statement")
}

/// A change of case drops underscores, and may leave nothing, or a digit at the front.
fn well_begun(name: String, prefix: &str) -> String {
    if name.starts_with(unicode_ident::is_xid_start) { name } else { format!("{prefix}{name}") }
}

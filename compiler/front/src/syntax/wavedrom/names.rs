//! Identifiers for lanes, nodes and files.

use timing_spec_model::collections::{Consume, HashSet, Sort};
use unicode_ident::{is_xid_continue, is_xid_start};

use super::file::Lane;

/// The tags with which WaveDrom styles a name or a label.
const TAGS: [&str; 8] = ["o", "ins", "s", "sub", "sup", "b", "i", "tt"];

/// Words that Rust or the spec language takes for something else.
const RESERVED: &str = "Self abstract as async await become box break const continue crate do dyn \
    else enum extern false final fn for gen if impl in let loop macro match mod move mut override \
    priv pub ref return self static struct super trait true try type typeof unsafe unsized use \
    virtual where while yield \
    all anti any diagram exists ext fell follows forall implies init pref prev pt rose scount sdur \
    slen stable triggers wavedrom drawn";

/// Gives each lane an identifier. No two differ only in case, since traces are searched without it.
pub fn assign(lanes: &mut [Lane]) {
    let wanted: Vec<String> = lanes.iter().map(|lane| identifier(&lane.name, "lane")).collect_vec();
    // Signals come first, and among them those whose names need no change.
    let mut order: Vec<usize> = (0..lanes.len()).collect_vec();
    order.arrange_by_key(|&index| (!lanes[index].is_signal(), wanted[index] != lanes[index].name));
    let mut taken = HashSet::default();
    order.retain(|&index| {
        lanes[index].identifier.clone_from(&wanted[index]);
        !taken.insert(wanted[index].to_lowercase())
    });
    for index in order {
        let mut numbered = (2..).map(|number| format!("{}_{number}", wanted[index]));
        let free = numbered.find(|name| taken.insert(name.to_lowercase()));
        lanes[index].identifier = free.unwrap_or_default();
    }
}

/// The identifier nearest to `name`. `noun` stands in for a missing start.
pub fn identifier(name: &str, noun: &str) -> String {
    let plain = without_markup(name);
    let mut parts: Vec<&str> = plain.split(|c| !is_xid_continue(c)).collect_vec();
    parts.retain(|part| !part.is_empty());
    // Dropping the sign of an active-low lane would name it like its own opposite.
    if plain.starts_with(['~', '!', '/', '¬']) || plain.ends_with('#') || name.contains("<o>") {
        parts.push("n");
    }
    let starts_well = |part: &&str| part.trim_start_matches('_').starts_with(is_xid_start);
    if !parts.first().is_some_and(starts_well) {
        parts.insert(0, noun);
    }
    let identifier = parts.join("_");
    let reserved = RESERVED.split(' ').any(|word| word == identifier);
    if reserved { identifier + "_" } else { identifier }
}

/// The marker for a node, which may be any character.
pub fn marker(node: char) -> String {
    match node {
        'a'..='z' | 'A'..='Z' => node.into(),
        '0'..='9' => format!("node_{node}"),
        _ => format!("node_u{:04x}", u32::from(node)),
    }
}

/// The text without WaveDrom's tags.
pub fn without_markup(text: &str) -> String {
    TAGS.iter().fold(text.into(), |text: String, tag| {
        text.replace(&format!("<{tag}>"), "").replace(&format!("</{tag}>"), "")
    })
}

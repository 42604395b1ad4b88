//! Diagrams from public projects, against a reading that shares nothing with the importer.

use std::path::Path;

use serde_json::Value;
use timing_spec_compiler::Goal;
use timing_spec_compiler::syntax::wavedrom::File;

use crate::support::{accepted, matches};

/// The waves of the lanes, through all groups.
fn waves(json: &Value) -> Vec<&str> {
    match json {
        Value::Array(group) => group.iter().flat_map(waves).collect(),
        lane => lane["wave"].as_str().into_iter().collect(),
    }
}

/// A string of `0`, `1` and `x` for each signal, with every gap `gap` cycles long.
fn drawn(waves: &[&str], gap: usize) -> Vec<String> {
    let length = waves.iter().map(|wave| wave.len()).max().unwrap();
    let broken = |column: usize| waves.iter().any(|wave| wave.chars().nth(column) == Some('|'));
    let expand = |wave: &&str| {
        let mut level = "x";
        let cycles = (0..length).map(|column| {
            level = match wave.chars().nth(column) {
                Some('0' | 'l' | 'L' | 'd') => "0",
                Some('1' | 'h' | 'H' | 'u') => "1",
                Some('.' | '|') => level,
                _ => "x",
            };
            level.repeat(if broken(column) { gap } else { 1 })
        });
        cycles.collect::<String>()
    };
    let signals = waves.iter().filter(|wave| !wave.contains(['p', 'P', 'n', 'N'])).map(expand);
    signals.filter(|levels| levels.contains(['0', '1'])).collect()
}

#[test]
#[ignore = "needs other people's files in $TIMING_SPEC_INPUTS"]
fn the_drawn_trace_matches_and_no_flipped_level_does() {
    let mut imported = 0;
    let inputs = std::env::var_os("TIMING_SPEC_INPUTS").expect("TIMING_SPEC_INPUTS is not set");
    for entry in std::fs::read_dir(Path::new(&inputs).join("wavedrom")).unwrap() {
        let path = entry.unwrap().path();
        let text = std::fs::read_to_string(&path).unwrap();
        let spec = match File::parse(&text).and_then(|file| file.import("file", None, &[])) {
            Ok(import) => import.spec,
            Err(refusal) => {
                let Some((lane, cause)) = refusal.message.split_once("`: ") else { panic!() };
                assert!(text.contains(lane.strip_prefix("lane `").unwrap()), "{refusal}");
                assert!(cause.contains("no meaning in whole cycles"), "{refusal}");
                continue;
            }
        };
        imported += 1;
        let compiled = accepted(&spec, "", Goal::Build);
        let json: Value = json5::from_str(&text).unwrap();
        for (gap, free) in [(1, "0"), (1, "1"), (3, "0"), (3, "1")] {
            let drawn = drawn(&waves(&json["signal"]), gap);
            let trace: Vec<String> = drawn.iter().map(|levels| levels.replace('x', free)).collect();
            assert!(matches(&compiled, &trace), "{path:?}");
            for (signal, levels) in drawn.iter().enumerate() {
                for (cycle, level) in levels.char_indices() {
                    let mut flipped = trace.clone();
                    let other = if trace[signal][cycle..].starts_with('0') { "1" } else { "0" };
                    flipped[signal].replace_range(cycle..=cycle, other);
                    let place = format!("{path:?}: signal {signal}, cycle {cycle}");
                    assert_eq!(matches(&compiled, &flipped), level == 'x', "{place}");
                }
            }
        }
    }
    assert!(imported >= 12, "only {imported} import");
}

//! The specs and waveforms in the documentation are right.

use std::fs;
use std::path::{Path, PathBuf};

use timing_spec_compiler::disk::Disk;
use timing_spec_compiler::emit::picture;
use timing_spec_compiler::machine::{Encoding, MachineRun};
use timing_spec_compiler::syntax::Body;
use timing_spec_compiler::{Goal, compile};

use crate::support::{monitor, report};

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

/// The contents of the fenced blocks of one language.
fn blocks(page: &Path, language: &str) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    let mut lines = text.lines();
    let mut blocks = Vec::new();
    while lines.any(|line| line.trim().strip_prefix("```") == Some(language)) {
        let block = lines.by_ref().take_while(|line| line.trim() != "```");
        blocks.push(block.collect::<Vec<_>>().join("\n"));
    }
    blocks
}

#[test]
fn every_tspec_block_compiles_without_a_warning() {
    let pages = fs::read_dir(root().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let pages = pages.filter(|page| page.extension().is_some_and(|ending| ending == "md"));
    let mut specs = 0;
    for page in pages.chain([root().join("README.md")]) {
        for block in blocks(&page, "tspec") {
            let files = &mut Disk { crate_root: Some(root()) };
            let body = Body::from_file(&page, block.as_bytes(), files).remove(0);
            assert!(body.errors.is_empty(), "{page:?}: {}\n{block}", body.errors[0].text());
            for spec in 0..body.specs().len() {
                let compiled = compile(&body, spec, &Goal::Build.into());
                assert_eq!(report(&compiled), "", "{page:?}:\n{block}");
                specs += 1;
            }
        }
    }
    assert!(specs >= 10, "only {specs} specs were found");
}

/// The characters before a waveform, and those of each cycle.
const MARGIN: usize = 7;
const CELL: usize = 3;

/// The waveform of a pattern ends with a mark where it breaks, and that of a proposition with its value.
#[test]
fn every_waveform_is_as_its_pattern_or_proposition_says() {
    let drawings = blocks(&root().join("docs/patterns.md"), "text");
    for drawing in &drawings {
        let lines: Vec<&str> = drawing.lines().collect();
        let [call, cycles, rows @ .., last] = &lines[..] else { panic!("{drawing}") };
        let inputs = rows.iter().map(|row| format!("input {};", row[..MARGIN].trim()));
        let kind = if last.starts_with("value") { "observe" } else { "require" };
        let text = format!("spec Drawn {{ {} {kind} it: {call}; }}", String::from_iter(inputs));
        let machine = monitor(&text, Encoding::Smallest);
        let mut run = MachineRun::new(&machine);
        let level = |row: &str, cycle| row.chars().nth(MARGIN + CELL * cycle).unwrap() != '_';
        let cycles = 0..cycles.split_whitespace().count() - 1;
        let sample = |cycle| Vec::from_iter(rows.iter().map(|row| level(row, cycle)));
        let flags: Vec<bool> = cycles.clone().map(|cycle| run.step(&sample(cycle))[0]).collect();
        if kind == "observe" {
            assert_eq!(
                flags,
                Vec::from_iter(cycles.map(|cycle| level(last, cycle))),
                "\n{drawing}"
            );
        } else {
            let broken = flags.iter().position(|&flag| flag);
            assert_eq!(broken.map(|cycle| MARGIN + CELL * cycle), last.find('^'), "\n{drawing}");
        }
    }

    let library =
        fs::read_to_string(root().join("compiler/front/src/lower/library.tspec")).unwrap();
    let name = |text: &str| text.split(['(', ' ', '\n']).next().unwrap().to_owned();
    for head in library.lines().filter_map(|line| line.strip_prefix("def ")).map(name) {
        let drawn = if head.starts_with("four_phase") { "four_phase" } else { &head };
        // `entered` means nothing without a block, and is shown with those.
        let is_drawn = |drawing: &String| name(drawing) == drawn || head == "entered";
        assert!(drawings.iter().any(is_drawn), "no waveform for {head}");
    }
}

#[test]
fn the_phases_of_the_door_are_drawn_from_its_spec() {
    let blocks = blocks(&root().join("docs/language.md"), "tspec");
    let door = blocks.iter().find(|block| block.contains("spec Door")).unwrap();
    let spec = compile(&Body::from_text(door), 0, &Goal::Lower.into()).spec;
    let (name, svg) = picture::svg_files(&spec).remove(0);
    let shown = fs::read_to_string(root().join("docs/pictures").join(&name)).unwrap();
    assert!(shown.replace("\r\n", "\n") == svg, "write {name} again with `emit --to svg`");
}

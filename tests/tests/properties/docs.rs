//! The specs and waveforms in the documentation are right.

use std::fs;
use std::path::{Path, PathBuf};

use timing_spec_compiler::disk::Disk;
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

#[test]
fn every_pattern_breaks_where_its_waveform_says() {
    let drawings = blocks(&root().join("docs/patterns.md"), "text");
    for drawing in &drawings {
        let lines: Vec<&str> = drawing.lines().collect();
        let [call, _cycles, rows @ .., mark] = &lines[..] else { panic!("{drawing}") };
        let signals: Vec<&str> = rows.iter().map(|row| row[..MARGIN].trim()).collect();
        let text = format!("spec Drawn {{ input {}; require it: {call}; }}", signals.join(", "));
        let machine = monitor(&text, Encoding::Smallest);
        let mut run = MachineRun::new(&machine);
        let sample = |cycle| -> Option<Vec<bool>> {
            rows.iter().map(|row| Some(row.chars().nth(MARGIN + CELL * cycle)? != '_')).collect()
        };
        let broken = (0..).map_while(sample).position(|sample| run.step(&sample)[0]);
        assert_eq!(broken.map(|cycle| MARGIN + CELL * cycle), mark.find('^'), "\n{drawing}");
    }

    let library = fs::read_to_string(root().join("compiler/src/lower/library.tspec")).unwrap();
    for head in library.lines().filter_map(|line| line.strip_prefix("def ")) {
        let is_drawn = |drawing: &String| head.starts_with(drawing.split('(').next().unwrap());
        assert!(drawings.iter().any(is_drawn), "no waveform for {head}");
    }
}

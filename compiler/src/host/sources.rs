//! Finds the Rust files of a package.

use std::fs;
use std::path::{Path, PathBuf};

use timing_spec_model::collections::{Consume, Sort};

use crate::collections::Set;

/// The Rust files of a package, and what to watch for changes to them.
#[derive(Default)]
pub struct Sources {
    /// Those under `src` first, and otherwise by name.
    pub files: Vec<PathBuf>,
    /// The entries of the root that are or hold such files. Cargo watches all that is below them.
    pub watched: Vec<PathBuf>,
}

/// Searches the whole package, since `Cargo.toml` and `#[path]` can put sources anywhere. A file
/// that is missed here only costs time: the macro compiles its specs.
pub fn find(root: &Path, out: &Path) -> Sources {
    let mut sources = Sources::default();
    let mut seen = Set::from_iter(root.canonicalize());
    let mut top = entries(root);
    top.arrange_by_key(|entry| !entry.ends_with("src"));
    // Watching a folder above the build's own output would run the script for ever.
    for entry in top.into_iter().filter(|entry| !out.starts_with(entry)) {
        let before = sources.files.len();
        collect(&entry, &mut seen, &mut sources.files);
        if sources.files.len() > before {
            sources.watched.push(entry);
        }
    }
    sources
}

fn collect(path: &Path, seen: &mut Set<PathBuf>, files: &mut Vec<PathBuf>) {
    if path.is_dir() {
        let foreign = ["Cargo.toml", "CACHEDIR.TAG"].iter().any(|mark| path.join(mark).exists());
        // Links can make a circle.
        if !foreign && path.canonicalize().is_ok_and(|real| seen.insert(real)) {
            for entry in &entries(path) {
                collect(entry, seen, files);
            }
        }
    } else if path.extension().is_some_and(|ending| ending == "rs") && path.is_file() {
        files.push(path.to_owned());
    }
}

/// What a folder has that is not hidden, by name.
fn entries(folder: &Path) -> Vec<PathBuf> {
    let all = fs::read_dir(folder).into_iter().flatten().flatten();
    let visible = all.filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b"."));
    let mut paths: Vec<PathBuf> = visible.map(|entry| entry.path()).collect_vec();
    paths.arrange();
    paths
}

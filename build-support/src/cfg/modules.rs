//! The condition of a file, from the `mod` items that lead to it.
//!
//! The search goes upwards from a file with a spec, so most files of a package are never lexed.

use std::cell::OnceCell;
use std::fs;
use std::path::{Path, PathBuf};

use timing_spec_compiler::collections::Consume;
use timing_spec_compiler::text;

use super::scan::{Child, Scan, scan};
use super::{Condition, Odds, Options};

/// The Rust files of a package.
pub struct Modules {
    root: PathBuf,
    options: Options,
    files: Vec<File>,
}

struct File {
    path: PathBuf,
    /// As the front end decodes it, so that both count the same bytes.
    text: String,
    scan: OnceCell<Scan>,
}

impl Modules {
    /// A file that cannot be read is left for rustc, which knows if it is used.
    pub fn read(root: &Path, paths: Vec<PathBuf>, options: Options) -> Modules {
        let file = |path: PathBuf| {
            let text = text::decode(&fs::read(&path).ok()?).ok()?;
            Some(File { path, text, scan: OnceCell::new() })
        };
        Modules { root: root.into(), options, files: paths.into_iter().filter_map(file).collect() }
    }

    /// The path and text of each file. Other functions take an index into these.
    pub fn files(&self) -> impl Iterator<Item = (&Path, &str)> {
        self.files.iter().map(|file| (&*file.path, &*file.text))
    }

    /// Whether the `timing_spec!` that has this byte of a file is compiled.
    pub fn call(&self, file: usize, byte: usize) -> Condition {
        let call = self.scan(file).calls.iter().find(|(bytes, _)| bytes.contains(&byte));
        let own = call.map_or(Odds::Likely.into(), |(_, condition)| condition.clone());
        own.min(self.file(file, &mut vec![None; self.files.len()]))
    }

    fn scan(&self, file: usize) -> &Scan {
        self.files[file].scan.get_or_init(|| scan(&self.files[file].text, &self.options))
    }

    fn file(&self, index: usize, known: &mut [Option<Condition>]) -> Condition {
        let path = &self.files[index].path;
        if ["src/lib.rs", "src/main.rs"].iter().any(|root| *path == self.root.join(root)) {
            return Odds::Always.into();
        }
        if let Some(condition) = &known[index] {
            return condition.clone();
        }
        // This ends a circle of modules.
        known[index] = Some(Odds::Likely.into());
        let module = if path.ends_with("mod.rs") { path.parent().unwrap_or(path) } else { path };
        let name = module.file_stem().unwrap_or_default().to_string_lossy();
        let real = path.canonicalize().ok();
        let mut ways = Vec::new();
        for (parent, file) in self.files.iter().enumerate().filter(|f| may_name(&f.1.text, &name)) {
            for child in &self.scan(parent).children {
                if locate(&file.path, child).canonicalize().ok() == real {
                    ways.push(child.condition.clone().min(self.file(parent, known)));
                }
            }
        }
        known[index].insert(ways.into_iter().greatest().unwrap_or(Odds::Likely.into())).clone()
    }
}

/// Whether a text seems to have `mod name`, or a path with that name in it.
fn may_name(text: &str, name: &str) -> bool {
    text.match_indices(name).any(|(start, _)| {
        let (before, after) = (&text[..start], &text[start + name.len()..]);
        before.trim_end_matches("r#").trim_end().ends_with("mod")
            || after.starts_with(".rs")
            || after.starts_with(['/', '\\'])
    })
}

/// The modules of `a.rs` are in the folder `a`, but those of a crate's root or of a file that a
/// `#[path]` names are beside it. Which of the two a file is, shows by where they are.
fn locate(parent: &Path, child: &Child) -> PathBuf {
    let below = parent.with_extension("").join(&child.path);
    if child.nested && below.is_file() { below } else { parent.with_file_name(&child.path) }
}

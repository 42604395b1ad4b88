//! Reads included files, and notes all on disk that decided which file a name stands for.

use std::path::{Path, PathBuf};
use std::{fs, io};

use crate::collections::Set;
use crate::disk::Disk;
use crate::syntax::Files;

/// What the includes so far depend on.
#[derive(Default)]
pub struct Trail {
    root: PathBuf,
    /// The files that were read, by the paths that led to them.
    pub found: Set<PathBuf>,
    /// The symbolic links on those paths. Cargo goes by the age of a link's target, and so misses
    /// a link that is pointed at an older file.
    pub links: Set<PathBuf>,
    /// Where a new file would be taken in place of one that was read.
    pub passed_over: Set<PathBuf>,
    /// Where a file that was not found could be.
    pub missing: Set<PathBuf>,
}

impl Trail {
    /// For the package in the folder `root`.
    pub fn new(root: &Path) -> Trail {
        Trail { root: root.to_owned(), ..Trail::default() }
    }

    /// Notes the links between a file, which exists, and the folders that `from` or the package
    /// is in.
    fn follow(&mut self, path: &Path, from: &Path) {
        for step in path.ancestors() {
            if from.starts_with(step) || self.root.starts_with(step) {
                return;
            }
            let folder = || step.parent()?.canonicalize().ok();
            if let Ok(target) = fs::read_link(step)
                && let Some((folder, name)) = folder().zip(step.file_name())
                && self.links.insert(folder.join(name))
            {
                self.follow(&folder.join(target), from);
            }
        }
    }
}

impl Files for Trail {
    fn read(&mut self, from: &Path, name: &str) -> io::Result<(PathBuf, Vec<u8>)> {
        let mut disk = Disk { crate_root: Some(self.root.clone()) };
        let from = std::path::absolute(from)?;
        let mut places = disk.places(&from, name);
        match places.iter().position(|place| place.is_file()) {
            None => self.missing.extend(places),
            Some(index) => {
                let path = places.remove(index);
                // Nobody edits Cargo's own copy of a git dependency.
                if !self.root.ancestors().any(|folder| folder.ends_with("git/checkouts")) {
                    self.follow(&path, &from);
                }
                self.found.insert(path);
                self.passed_over.extend(places.drain(..index));
            }
        }
        disk.read(&from, name)
    }
}

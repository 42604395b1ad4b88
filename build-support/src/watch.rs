//! Tells Cargo when to run the script again.
//!
//! Cargo compares ages. It sees a new file or a changed link only in a watched folder, and takes
//! all below a folder for part of it. A watched path that is missing runs the script every time.

use std::io;
use std::path::{Path, PathBuf};

use timing_spec_compiler::collections::Set;
use timing_spec_compiler::host::{Cache, Trail};

use crate::warn;

/// The paths that a run depends on.
pub struct Watch {
    root: PathBuf,
    out: PathBuf,
    paths: Set<PathBuf>,
    links: Set<PathBuf>,
}

impl Watch {
    pub fn new(root: &Path, out: &Path) -> Watch {
        let [root, out] = [root, out].map(|path| path.canonicalize().unwrap_or(path.to_owned()));
        Watch { root, out, paths: Set::new(), links: Set::new() }
    }

    /// Watches files and folders that exist.
    pub fn add(&mut self, paths: impl IntoIterator<Item = PathBuf>) {
        self.paths.extend(paths);
    }

    /// Watches what some includes depend on. If they are `needed`, the crate does not build while
    /// one is missing, and running every time until then costs nothing.
    pub fn includes(&mut self, trail: Trail, needed: bool) {
        for absent in trail.passed_over.iter().chain(&trail.missing) {
            self.paths.extend(self.folder_around(absent));
        }
        self.paths.extend(trail.missing.into_iter().filter(|_| needed));
        self.paths.extend(trail.found);
        self.links.extend(trail.links);
    }

    /// The nearest folder around `path`, unless that holds the build's own output, which changes in
    /// every build, or more than the package.
    fn folder_around(&self, path: &Path) -> Option<PathBuf> {
        let folder = path.ancestors().skip(1).find(|path| path.is_dir())?.canonicalize().ok()?;
        let above_root = self.root.starts_with(&folder) && self.root != folder;
        (!above_root && !self.out.starts_with(&folder)).then_some(folder)
    }

    /// Tells Cargo all this, and the macro which links it can leave to the script.
    pub fn finish(mut self, cache: &mut Cache) -> io::Result<()> {
        for link in &self.links {
            let leads_to_output = link.canonicalize().is_ok_and(|real| self.out.starts_with(real));
            let itself = (link.is_dir() && !leads_to_output).then(|| link.clone());
            let watched = itself.or_else(|| self.folder_around(link)).unwrap_or_else(|| {
                warn(format!(
                    "Cargo cannot watch the link {}, so the crate is rebuilt every time. \
                     Move the link into a subfolder",
                    link.display()
                ));
                self.out.join("timing-spec-always-missing")
            });
            self.paths.insert(watched);
            cache.note_watched(link)?;
        }
        for path in &self.paths {
            println!("cargo:rerun-if-changed={}", path.display());
        }
        Ok(())
    }
}

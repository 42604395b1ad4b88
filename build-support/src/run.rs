//! One run of a build script.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

use timing_spec_compiler::diagnostic::Span;
use timing_spec_compiler::disk::Disk;
use timing_spec_compiler::syntax::{Body, Files};
use timing_spec_compiler::{Goal, compile};

use crate::__private::list::pack;
use crate::__private::{Cache, Expansion, advice};
use crate::sidecars::{self, Bundle, Sidecar};
use crate::{sources, warn};

pub fn run(root: &Path, out: &Path, sidecars: &[Sidecar], folder: &Path) -> io::Result<()> {
    let sources = sources::find(root, out);
    let mut run = Run {
        root,
        sidecars,
        folder,
        cache: Cache::open(out)?,
        watched: sources.watched.into_iter().chain([root.join("Cargo.toml")]).collect(),
        keys: BTreeSet::new(),
        files: BTreeMap::new(),
        advice: None,
    };
    for path in &sources.files {
        run.file(path)?;
    }
    sidecars::write(&run.files, out)?;
    run.cache.drop_unused()?;
    run.cache.announce();
    run.advice.iter().for_each(warn);
    run.watched.iter().for_each(|path| println!("cargo:rerun-if-changed={}", path.display()));
    Ok(())
}

struct Run<'a> {
    root: &'a Path,
    sidecars: &'a [Sidecar],
    folder: &'a Path,
    cache: Cache,
    watched: BTreeSet<PathBuf>,
    /// The keys of the specs so far.
    keys: BTreeSet<String>,
    /// The text of each sidecar so far.
    files: BTreeMap<PathBuf, String>,
    advice: Option<String>,
}

impl Run<'_> {
    /// Whatever is wrong with a file is left for rustc and the macro, which know if it is used.
    fn file(&mut self, path: &Path) -> io::Result<()> {
        let Ok(text) = fs::read_to_string(path) else { return Ok(()) };
        if !text.contains("timing_spec") {
            return Ok(());
        }
        let disk = Disk { crate_root: Some(self.root.to_owned()) };
        let mut includes = Includes { disk, missing: Vec::new() };
        for body in Body::from_file(path, text.as_bytes(), &mut includes) {
            self.watched.extend(body.includes.iter().cloned());
            if body.errors.is_empty() {
                (0..body.specs().len()).try_for_each(|index| self.spec(&body, index))?;
            }
        }
        // Cargo reruns the script for as long as a watched file is missing. Outside `src`, that
        // might be for ever: the file may be a test of the error.
        if path.starts_with(self.root.join("src")) {
            self.watched.extend(includes.missing);
        }
        Ok(())
    }

    fn spec(&mut self, body: &Body, index: usize) -> io::Result<()> {
        let key = body.key(index);
        let bundle_key = pack([&format!("{:?}", self.sidecars), &key]);
        if !self.keys.insert(key) {
            return Ok(());
        }
        let (name, span) = body.specs().nth(index).unwrap_or_default();
        let bundle = self.cache.get(&bundle_key).and_then(|packed| Bundle::unpack(&packed));
        let (expansion, bundle) = match Expansion::load(&mut self.cache, body, index).zip(bundle) {
            Some(cached) => cached,
            None => {
                // Cargo shows this under `-vv`.
                println!("timing-spec: compiling {name}");
                let compiled = compile(body, index, &Goal::Build.into());
                self.advice = self.advice.take().or_else(|| advice(&compiled));
                let (expansion, bundle) =
                    (Expansion::new(&compiled), Bundle::new(&compiled, self.sidecars));
                expansion.store(&mut self.cache, body, index)?;
                self.cache.put(&bundle_key, &bundle.pack())?;
                (expansion, bundle)
            }
        };

        for warning in expansion.diagnostics.iter().filter(|diagnostic| !diagnostic.is_error()) {
            self.warn(
                body,
                warning.span,
                &format!("{} [{}]", warning.message, warning.code.name()),
            );
        }
        bundle.refusals.iter().for_each(|refusal| self.warn(body, span, refusal));

        let mut folder = self.folder.to_owned();
        for number in 2.. {
            if bundle.files.iter().all(|(file, _)| !self.files.contains_key(&folder.join(file))) {
                break;
            }
            folder = self.folder.join(number.to_string());
        }
        if folder != self.folder {
            let place = folder.display();
            self.warn(
                body,
                span,
                &format!(
                    "another spec is named `{name}`, so the sidecars of this one are in {place}"
                ),
            );
        }
        self.files.extend(bundle.files.into_iter().map(|(file, text)| (folder.join(file), text)));
        Ok(())
    }

    fn warn(&self, body: &Body, span: Span, text: &str) {
        warn(format!(
            "{}: {text}",
            crate::__private::place(body, span, self.root).unwrap_or_default()
        ));
    }
}

/// Notes the files that are named and not found.
struct Includes {
    disk: Disk,
    missing: Vec<PathBuf>,
}

impl Files for Includes {
    fn read(&mut self, from: &Path, name: &str) -> io::Result<(PathBuf, Vec<u8>)> {
        self.disk.read(from, name).inspect_err(|_| self.missing.push(from.with_file_name(name)))
    }
}

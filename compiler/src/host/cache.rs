//! Results that outlast a run of the build script.
//!
//! An entry cannot be stale. It holds its whole key, which is all that the result depends on but
//! the compiler. The compiler is part of the build script, and a new script starts a new cache.
//! A macro finds the cache only if it has the same compiler as the script.

use std::any::TypeId;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, Hash};
use std::path::{Path, PathBuf};
use std::{env, fs, io};

use super::failed_to;
use super::list::{fields, pack};
use crate::collections::Set;

/// A map from text to text, in a folder.
pub struct Cache {
    folder: PathBuf,
    /// The files that were read or written.
    used: Set<PathBuf>,
}

impl Cache {
    /// In a macro: the cache that this package's build script left.
    pub fn of_package() -> Option<Cache> {
        Some(Cache { folder: env::var_os(variable())?.into(), used: Set::new() })
    }

    /// In a build script: the cache of its last run, if that was the same executable.
    pub fn open(out: &Path) -> io::Result<Cache> {
        let mut cache = Cache { folder: out.join("timing-spec-cache"), used: Set::new() };
        let script = env::current_exe().and_then(fs::metadata);
        let stamp =
            script.and_then(|file| Ok(format!("{} {:?}", file.len(), file.modified()?))).ok();
        fs::create_dir_all(&cache.folder).map_err(failed_to("create", &cache.folder))?;
        if stamp.is_none() || cache.get("script") != stamp {
            cache.used = Set::new();
            cache.drop_unused()?;
            cache.put("script", &stamp.unwrap_or_default())?;
        }
        Ok(cache)
    }

    /// The value of a key, if its entry is whole.
    pub fn get(&mut self, key: &str) -> Option<String> {
        let entry = fs::read_to_string(self.file(key)).ok()?;
        let [stored_key, value] = fields(&entry)?;
        (stored_key == key).then(|| value.to_owned())
    }

    /// Sets the value of a key.
    pub fn put(&mut self, key: &str, value: &str) -> io::Result<()> {
        let file = self.file(key);
        fs::write(&file, pack([key, value])).map_err(failed_to("write", &file))
    }

    /// In a macro: whether the script runs again when this link changes.
    pub fn is_watched(&mut self, link: &Path) -> bool {
        self.get(&format!("link {link:?}")).is_some()
    }

    /// In a build script: tells the macro that it runs again when this link changes.
    pub fn note_watched(&mut self, link: &Path) -> io::Result<()> {
        self.put(&format!("link {link:?}"), "")
    }

    /// Removes the entries that this run had no use for.
    pub fn drop_unused(&self) -> io::Result<()> {
        for entry in fs::read_dir(&self.folder).map_err(failed_to("read", &self.folder))? {
            let file = entry?.path();
            if !self.used.contains(&file) {
                fs::remove_file(&file).map_err(failed_to("remove", &file))?;
            }
        }
        Ok(())
    }

    /// Tells the macro where the cache is.
    pub fn announce(&self) {
        println!("cargo:rustc-env={}={}", variable(), self.folder.display());
    }

    fn file(&mut self, key: &str) -> PathBuf {
        let file = self.folder.join(format!("{:016x}", hash(key)));
        self.used.insert(file.clone());
        file
    }
}

fn hash(value: impl Hash) -> u64 {
    BuildHasherDefault::<DefaultHasher>::new().hash_one(value)
}

/// Names the package, since a program that Cargo runs passes the variable on to any build that it
/// starts. Names this build of the compiler, since the script and the macro may have different
/// revisions under one version number: those are different crates, with different types.
fn variable() -> String {
    let package = env::var("CARGO_PKG_NAME").unwrap_or_default();
    let name = format!("TIMING_SPEC_CACHE_{:016x}_{package}", hash(TypeId::of::<Cache>()));
    name.replace(|c: char| !c.is_ascii_alphanumeric(), "_")
}

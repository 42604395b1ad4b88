//! Hashes the compiler's source. Two revisions can have one version number, and give different code.
//!
//! Also tells the crate whether it is optimized, which `cfg!` cannot.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::Path;
use std::{fs, io};

const SOURCES: [&str; 6] =
    ["../common/src", "src", "emit/src", "front/src", "model/src", "solver/src"];

fn main() -> io::Result<()> {
    let mut hasher = DefaultHasher::new();
    // A package from a registry comes without the stages' folders. There the version pins them.
    env!("CARGO_PKG_VERSION").hash(&mut hasher);
    for folder in SOURCES.iter().map(Path::new).filter(|folder| folder.is_dir()) {
        hash(folder, &mut hasher)?;
        println!("cargo:rerun-if-changed={}", folder.display());
    }
    println!("cargo:rustc-env=TIMING_SPEC_SOURCE_HASH={:016x}", hasher.finish());
    let level = std::env::var("OPT_LEVEL").unwrap_or_default();
    println!("cargo:rustc-env=TIMING_SPEC_OPT_LEVEL={level}");
    Ok(())
}

fn hash(path: &Path, hasher: &mut DefaultHasher) -> io::Result<()> {
    if path.is_dir() {
        let entries = fs::read_dir(path)?.map(|entry| Ok(entry?.path()));
        let mut entries = entries.collect::<io::Result<Vec<_>>>()?;
        entries.sort();
        entries.iter().try_for_each(|entry| hash(entry, hasher))?;
    } else if path.is_file() {
        (path, fs::read(path)?).hash(hasher);
    }
    Ok(())
}

//! Files on disk. This is the compiler's only I/O, and only its callers use it: the macro, the build
//! script and the command line must all find the same file under the same name.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use timing_spec_model::collections::Consume;

use crate::limits;
use crate::syntax::Files;

/// Looks for a file beside the one that names it, and then in the root of that one's crate.
#[derive(Clone, Debug, Default)]
pub struct Disk {
    /// By default, the nearest folder upwards that has a `Cargo.toml`.
    pub crate_root: Option<PathBuf>,
}

impl Disk {
    /// Where the file that `from` calls `name` may be. The first that exists is taken.
    pub fn places(&self, from: &Path, name: &str) -> Vec<PathBuf> {
        let nearest = || from.ancestors().find(|folder| folder.join("Cargo.toml").is_file());
        let folders = from.parent().into_iter().chain(self.crate_root.as_deref().or_else(nearest));
        folders.map(|folder| folder.join(name)).collect_vec()
    }
}

impl Files for Disk {
    fn read(&mut self, from: &Path, name: &str) -> io::Result<(PathBuf, Vec<u8>)> {
        let places = self.places(&std::path::absolute(from)?, name);
        let Some(path) = places.into_iter().find(|path| path.is_file()) else {
            return Err(io::Error::new(
                io::ErrorKind::NotFound,
                "no such file beside this one, or in the crate's root",
            ));
        };
        Ok((path.canonicalize()?, read(&path)?))
    }
}

/// Reads a file, but hardly further than the front end would accept.
pub fn read(path: &Path) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    File::open(path)?.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

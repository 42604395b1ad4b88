//! Compiles a crate's `timing_spec!` specs from its build script, and writes their sidecars.
//!
//! ```no_run
//! // In `fn main` of build.rs:
//! timing_spec_build::compile();
//! ```
//!
//! The macro gives the same code without this, but then compiles every spec again whenever the
//! crate is rebuilt. With it, a spec is compiled only when it changes.

#[doc(hidden)]
#[path = "private/mod.rs"]
pub mod __private;
mod run;
mod sidecars;
mod sources;

use std::path::{Path, PathBuf};
use std::{env, fmt, io};

pub use sidecars::Sidecar;

/// Compiles every spec in the package, and writes Verilog and SMV to `OUT_DIR/timing-spec/`.
///
/// See [`Builder::compile`].
pub fn compile() {
    Builder::new().compile();
}

/// [`compile`], with options.
///
/// ```no_run
/// use timing_spec_build::{Builder, Sidecar};
///
/// Builder::new().sidecars([Sidecar::Verilog, Sidecar::Dot]).sidecar_folder("hdl").compile();
/// ```
#[derive(Clone, Debug)]
#[must_use = "nothing happens before `compile`"]
pub struct Builder {
    sidecars: Vec<Sidecar>,
    sidecar_folder: Option<PathBuf>,
}

impl Default for Builder {
    fn default() -> Self {
        Self::new()
    }
}

impl Builder {
    /// The options of [`compile`].
    pub fn new() -> Self {
        Builder { sidecars: vec![Sidecar::Verilog, Sidecar::Smv], sidecar_folder: None }
    }

    /// Writes these sidecars in place of Verilog and SMV. `[]` writes none.
    pub fn sidecars(mut self, sidecars: impl IntoIterator<Item = Sidecar>) -> Self {
        self.sidecars = sidecars.into_iter().collect();
        self
    }

    /// Writes the sidecars to this folder. A relative path starts at the package's root.
    pub fn sidecar_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.sidecar_folder = Some(folder.into());
        self
    }

    /// Compiles every spec in the package that has changed, and writes its sidecars.
    ///
    /// An error in a spec does not fail the script: the macro reports it, on the offending tokens.
    /// If a file cannot be written, this says which and ends the process.
    pub fn compile(self) {
        if let Err(error) = self.try_compile() {
            eprintln!("error: timing-spec: {error}");
            std::process::exit(1);
        }
    }

    fn try_compile(self) -> io::Result<()> {
        let folder = |name: &str| {
            let unset = || io::Error::other(format!("{name} is not set: call this from build.rs"));
            env::var_os(name).map(PathBuf::from).ok_or_else(unset)
        };
        let (root, out) = (folder("CARGO_MANIFEST_DIR")?, folder("OUT_DIR")?);
        let sidecar_folder = self.sidecar_folder.map_or(out.join("timing-spec"), |f| root.join(f));
        run::run(&root, &out, &self.sidecars, &sidecar_folder)
    }
}

/// Has Cargo show a warning.
fn warn(text: impl fmt::Display) {
    text.to_string().lines().for_each(|line| println!("cargo:warning={line}"));
}

/// Adds the action and the path to an error.
fn failed_to<'a>(action: &'a str, path: &'a Path) -> impl FnOnce(io::Error) -> io::Error + 'a {
    move |error| {
        io::Error::new(error.kind(), format!("cannot {action} {}: {error}", path.display()))
    }
}

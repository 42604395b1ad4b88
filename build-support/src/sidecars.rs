//! The files that go beside the Rust.

use std::path::{Path, PathBuf};
use std::time::SystemTime;
use std::{fs, io};

use timing_spec_compiler::collections::{Consume, Map, PushAll};
use timing_spec_compiler::host::failed_to;
use timing_spec_compiler::host::list::{fields, pack, unpack};
use timing_spec_compiler::{Compiled, Format};

/// A language in which to write each spec, as `timing-spec emit --to` does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Sidecar {
    /// Verilog-2001, and a SystemVerilog checker.
    Verilog,
    /// Modules for NuSMV.
    Smv,
    /// Lustre V4 nodes.
    Lustre,
    /// The spec in plain QDDC.
    Qddc,
    /// Each statement for MONA.
    Mona,
    /// Graphs for Graphviz.
    Dot,
    /// The generated Rust, to read.
    Rust,
    /// WaveJSON for each statement that has a diagram.
    WaveDrom,
    /// A picture of each statement that has a diagram.
    Svg,
    /// Esterel v5 modules.
    Esterel,
}

impl Sidecar {
    fn format(self) -> Format {
        match self {
            Sidecar::Verilog => Format::Verilog,
            Sidecar::Smv => Format::Smv,
            Sidecar::Lustre => Format::Lustre,
            Sidecar::Qddc => Format::Qddc,
            Sidecar::Mona => Format::Mona,
            Sidecar::Dot => Format::Dot,
            Sidecar::Rust => Format::Rust,
            Sidecar::WaveDrom => Format::WaveDrom,
            Sidecar::Svg => Format::Svg,
            Sidecar::Esterel => Format::Esterel,
        }
    }
}

/// The sidecars of one spec. A spec with an error has none.
#[derive(Default)]
pub struct Bundle {
    /// The name and text of each file.
    pub files: Vec<(String, String)>,
    /// Why a language is missing.
    pub refusals: Vec<String>,
}

impl Bundle {
    pub fn new(compiled: &Compiled, sidecars: &[Sidecar]) -> Bundle {
        let mut bundle = Bundle::default();
        for sidecar in sidecars.iter().filter(|_| compiled.accepted().is_some()) {
            match sidecar.format().files(compiled) {
                Ok(files) => bundle.files.push_all(files),
                Err(error) => bundle.refusals.push(format!("no {sidecar:?} sidecar: {error}")),
            }
        }
        bundle
    }

    pub fn pack(&self) -> String {
        pack([pack(self.files.iter().map(|(name, text)| pack([name, text]))), pack(&self.refusals)])
    }

    pub fn unpack(packed: &str) -> Option<Bundle> {
        let [files, refusals] = fields(packed)?;
        let file = |packed| fields(packed).map(|[name, text]| (name.to_owned(), text.to_owned()));
        Some(Bundle {
            files: unpack(files)?.into_iter().map(file).collect_some()?,
            refusals: unpack(refusals)?.into_iter().map(str::to_owned).collect(),
        })
    }
}

/// Writes those of `files` that have changed, and removes any other that the last run wrote.
pub fn write(files: &Map<PathBuf, String>, out: &Path) -> io::Result<()> {
    let record = out.join("timing-spec-sidecars");
    let earlier = fs::read_to_string(&record).unwrap_or_default();
    for path in unpack(&earlier).into_iter().flatten().map(Path::new) {
        if !files.contains_key(path) && path.exists() {
            fs::remove_file(path).map_err(failed_to("remove", path))?;
        }
    }
    // Cargo runs the script again if a watched file is younger than this stamp of the run's start.
    // Without the stamp that happens once, and changes nothing.
    let stamp = fs::metadata(out.with_file_name("invoked.timestamp"));
    let time = stamp.and_then(|stamp| stamp.modified()).unwrap_or_else(|_| SystemTime::now());
    write_if_changed(&record, &pack(files.keys().map(|path| path.to_string_lossy())), time)?;
    files.iter().try_for_each(|(path, text)| write_if_changed(path, text, time))
}

/// A reader never sees half a file.
fn write_if_changed(path: &Path, text: &str, time: SystemTime) -> io::Result<()> {
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    if let Some(folder) = path.parent() {
        fs::create_dir_all(folder).map_err(failed_to("create", folder))?;
    }
    let draft = path.with_extension(format!("{}.tmp", std::process::id()));
    let written = fs::write(&draft, text).and_then(|()| {
        let _ = fs::File::options().write(true).open(&draft).and_then(|f| f.set_modified(time));
        fs::rename(&draft, path)
    });
    if written.is_err() {
        let _ = fs::remove_file(&draft);
    }
    written.map_err(failed_to("write", path))
}

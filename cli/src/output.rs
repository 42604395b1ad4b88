//! Writing files.

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, bail};
use timing_spec_compiler::emit::picture::trace_svg;
use timing_spec_compiler::emit::vcd::trace_vcd;
use timing_spec_compiler::time::Tick;
use timing_spec_compiler::trace::Trace;

/// What a trace can be saved as.
#[derive(Clone, Copy)]
pub enum TraceFormat {
    Svg,
    Vcd,
}

impl TraceFormat {
    /// The format that a file's ending asks for.
    pub fn of(path: &Path) -> anyhow::Result<TraceFormat> {
        match path.extension().map(|ending| ending.to_ascii_lowercase()) {
            Some(ending) if ending == "svg" => Ok(TraceFormat::Svg),
            Some(ending) if ending == "vcd" => Ok(TraceFormat::Vcd),
            _ => bail!(
                "cannot save a trace as {}: the name must end in .svg or .vcd",
                path.display()
            ),
        }
    }

    pub fn write(self, trace: &Trace, tick: Option<Tick>, marked: u64, caption: &str) -> String {
        match self {
            TraceFormat::Svg => trace_svg(trace, Some(marked), caption),
            TraceFormat::Vcd => trace_vcd(trace, tick, Some(marked), caption),
        }
    }
}

/// Writes every file in full before any takes its place, so that none is left half written.
/// A file that already has its text is not touched.
pub fn write_files(files: &[(PathBuf, String)]) -> anyhow::Result<()> {
    let changed = files
        .iter()
        .filter(|(path, text)| !std::fs::read(path).is_ok_and(|old| old == text.as_bytes()));
    let failed = |path: &Path| format!("cannot write {}", path.display());
    let staged =
        changed.map(|(path, text)| Ok((stage(path, text).with_context(|| failed(path))?, path)));
    for (file, path) in staged.collect::<anyhow::Result<Vec<_>>>()? {
        file.persist(path).map_err(|error| error.error).with_context(|| failed(path))?;
    }
    Ok(())
}

fn stage(path: &Path, text: &str) -> std::io::Result<tempfile::TempPath> {
    let path = std::path::absolute(path)?;
    let folder = path.parent().unwrap_or(&path);
    std::fs::create_dir_all(folder)?;
    // Made as any other file is, since a temporary one would be private to its owner.
    let mut file =
        tempfile::Builder::new().make_in(folder, |path| std::fs::File::create_new(path))?;
    file.write_all(text.as_bytes())?;
    Ok(file.into_temp_path())
}

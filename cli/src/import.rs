//! `timing-spec import`.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, anyhow, ensure};
use timing_spec_compiler::syntax::lhrs;
use timing_spec_compiler::syntax::wavedrom::{File, Refusal};
use timing_spec_compiler::time::Tick;
use timing_spec_compiler::{limits, text};

use crate::diagnostics;

#[derive(clap::Args)]
pub struct Args {
    /// A WaveDrom file in JSON5 or JSON (`-` for standard input), or a `.lhrs` file
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// The length of a cycle, such as 100us or 8MHz. With it, a label that gives a time becomes a bound
    #[arg(long, value_name = "TIME")]
    tick: Option<Tick>,
    /// Leaves the levels of this lane unchecked. May be repeated
    #[arg(long, value_name = "LANE")]
    leave_out: Vec<String>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let text = read(&args.file).with_context(|| format!("cannot read {}", args.file.display()))?;
    let spec = if lhrs::is_lhrs(&args.file) {
        let plain = args.tick.is_none() && args.leave_out.is_empty();
        ensure!(plain, "--tick and --leave-out are for WaveDrom files");
        lhrs::to_tspec(&args.file, &text)?
    } else {
        wavedrom(&args, &text)?
    };
    std::io::stdout().write_all(spec.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}

fn wavedrom(args: &Args, text: &str) -> anyhow::Result<String> {
    let refused = |Refusal { line, message, avoidable }| {
        let help = avoidable.map(|lane| format!("\n`--leave-out {lane}` imports the rest"));
        anyhow!("{}:{line}: {message}{}", args.file.display(), help.unwrap_or_default())
    };
    let file = File::parse(text).map_err(refused)?;
    let left_out = args.leave_out.iter().map(|lane| file.lane(lane).map_err(anyhow::Error::msg));
    let left_out = left_out.collect::<anyhow::Result<Vec<_>>>()?;
    let stem = args.file.file_stem().unwrap_or_default().to_string_lossy();
    let import = file.import(&stem, args.tick, &left_out).map_err(refused)?;
    import.notes.iter().for_each(|note| diagnostics::print_note(note));
    Ok(import.spec)
}

fn read(path: &Path) -> anyhow::Result<String> {
    let source: Box<dyn Read> = match path.to_str() {
        Some("-") => Box::new(std::io::stdin()),
        _ => Box::new(std::fs::File::open(path)?),
    };
    let mut bytes = Vec::new();
    source.take(limits::FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    ensure!(bytes.len() <= limits::FILE_BYTES, "it is over {} MiB", limits::FILE_BYTES >> 20);
    Ok(text::decode(&bytes)?)
}

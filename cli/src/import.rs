//! `timing-spec import`.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, anyhow, ensure};
use timing_spec_compiler::syntax::lhrs;
use timing_spec_compiler::syntax::wavedrom::{Diagram, File, Import, Lane, Refusal};
use timing_spec_compiler::time::Tick;
use timing_spec_compiler::{limits, text};

use crate::diagnostics;

#[derive(clap::Args)]
pub struct Args {
    /// A WaveDrom file in JSON5 or JSON (`-` for standard input), or a `.lhrs` file
    #[arg(value_name = "FILE")]
    file: PathBuf,
    /// Gives a `require`: whenever the picture occurs up to this node's cycle, the rest follows
    #[arg(long, value_name = "NODE")]
    when: Option<char>,
    #[command(flatten)]
    reading: Reading,
}

/// How to read a WaveDrom file.
#[derive(Clone, Default, PartialEq, clap::Args)]
pub struct Reading {
    /// The length of a cycle, such as 100us or 8MHz. With it, a label that gives a time becomes a bound
    #[arg(long, value_name = "TIME", help_heading = HEADING)]
    tick: Option<Tick>,
    /// Leaves the levels of this lane unchecked. May be repeated
    #[arg(long, value_name = "LANE", help_heading = HEADING)]
    leave_out: Vec<String>,
    /// Declares an enum or an integer for each lane that draws values, and checks those too
    #[arg(long, help_heading = HEADING)]
    buses: bool,
}

const HEADING: &str = "WaveDrom files";

/// A WaveDrom file, and how to read it.
pub struct Drawn<'a> {
    path: &'a Path,
    file: File,
    tick: Option<Tick>,
    left_out: Vec<usize>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let spec = if lhrs::is_lhrs(&args.file) {
        args.reading.refuse_any()?;
        ensure!(args.when.is_none(), "--when is for WaveDrom files");
        lhrs::to_tspec(&args.file, &text_of(&args.file)?)?
    } else {
        let import = args.reading.open(&args.file)?.import(args.when)?;
        import.notes.iter().for_each(|note| diagnostics::print_note(note));
        import.spec
    };
    std::io::stdout().write_all(spec.as_bytes())?;
    Ok(ExitCode::SUCCESS)
}

impl Reading {
    /// Fails if any flag is given.
    pub fn refuse_any(&self) -> anyhow::Result<()> {
        ensure!(
            *self == Reading::default(),
            "--tick, --leave-out and --buses are for WaveDrom files"
        );
        Ok(())
    }

    /// The same, with this tick if it has none.
    pub fn or_tick(&self, tick: Option<Tick>) -> Reading {
        Reading { tick: self.tick.or(tick), ..self.clone() }
    }

    pub fn open<'a>(&self, path: &'a Path) -> anyhow::Result<Drawn<'a>> {
        let text = text_of(path)?;
        let mut file = File::parse(&text).map_err(|refusal| refused(path, refusal))?;
        let left_out =
            self.leave_out.iter().map(|lane| file.lane(lane).map_err(anyhow::Error::msg));
        let left_out: Vec<usize> = left_out.collect::<anyhow::Result<_>>()?;
        if self.buses {
            file.declare_buses(&left_out);
        }
        Ok(Drawn { path, file, tick: self.tick, left_out })
    }
}

impl Drawn<'_> {
    pub fn lanes(&self) -> &[Lane] {
        &self.file.lanes
    }

    pub fn diagram(&self) -> anyhow::Result<Diagram> {
        self.file.diagram(self.tick, &self.left_out).map_err(|refusal| refused(self.path, refusal))
    }

    pub fn import(&self, when: Option<char>) -> anyhow::Result<Import> {
        let stem = self.path.file_stem().unwrap_or_default().to_string_lossy();
        let import = match when {
            Some(node) => self.file.import_when(&stem, self.tick, &self.left_out, node),
            None => self.file.import(&stem, self.tick, &self.left_out),
        };
        import.map_err(|refusal| refused(self.path, refusal))
    }
}

fn refused(path: &Path, Refusal { line, message, avoidable }: Refusal) -> anyhow::Error {
    let help = avoidable.map(|lane| format!("\n`--leave-out {lane}` reads the rest"));
    anyhow!("{}:{line}: {message}{}", path.display(), help.unwrap_or_default())
}

fn text_of(path: &Path) -> anyhow::Result<String> {
    read(path).with_context(|| format!("cannot read {}", path.display()))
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

//! The flags that say how to read a trace.

use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};
use timing_spec_compiler::time::{Tick, Time};

use super::column::Probe;

/// A trace, and how to sample it.
#[derive(Debug, clap::Args)]
pub struct Options {
    /// A CSV, VCD, FST or sigrok (.sr) file, or `-` for standard input
    pub(super) trace: PathBuf,

    /// Reads SIGNAL from COLUMN: a name, a dotted path, a bit such as `bus[3]`, or `!COLUMN` for its
    /// inverse
    #[arg(long, value_name = "SIGNAL=COLUMN", value_parser = mapping, help_heading = HEADING)]
    pub(super) map: Vec<(String, Probe)>,

    /// Takes a cycle at each rising edge of COLUMN, or with `!COLUMN` at each falling edge
    #[arg(long, value_name = "COLUMN", group = "sampling", help_heading = HEADING)]
    pub(super) clock: Option<Probe>,

    /// Takes a cycle every TIME, such as `1us` or `32768Hz` [default: the spec's tick]
    #[arg(long, value_name = "TIME")]
    #[arg(group = "sampling", help_heading = HEADING)]
    pub(super) period: Option<Tick>,

    /// Takes a cycle for each row, whatever its timestamp
    #[arg(long, group = "sampling", help_heading = HEADING)]
    pub(super) per_row: bool,

    /// Skips the cycles in which COLUMN is high, or with `!COLUMN` low, and starts afresh after them
    #[arg(long, value_name = "COLUMN", help_heading = HEADING)]
    pub(super) reset: Option<Probe>,

    /// Reads x, z and U as this level, in place of refusing them
    #[arg(long, value_name = "LEVEL", help_heading = HEADING)]
    #[arg(value_parser = PossibleValuesParser::new(["0", "1"]).map(|level| level == "1"))]
    pub(super) unknown: Option<bool>,

    /// Reads the times of a CSV file from COLUMN [default: the one column that is like a time]
    #[arg(long, value_name = "COLUMN", value_parser = time_column, help_heading = HEADING)]
    pub(super) time: Option<Probe>,

    /// The unit of timestamps that name none, such as `ms` or `10ns`
    #[arg(long, value_name = "TIME", value_parser = unit, help_heading = HEADING)]
    pub(super) time_unit: Option<Time>,

    /// The radix of the buses in a CSV file that names none
    #[arg(long, help_heading = HEADING)]
    #[arg(value_parser = PossibleValuesParser::new(["2", "8", "10", "16"])
        .try_map(|radix| radix.parse::<u32>()))]
    pub(super) radix: Option<u32>,
}

const HEADING: &str = "Sampling";

impl Options {
    /// Whether `path` is the trace's own file.
    pub fn is_at(&self, path: &Path) -> bool {
        path.canonicalize().is_ok_and(|path| self.trace.canonicalize().is_ok_and(|own| own == path))
    }

    /// The length of a cycle, if `--period` gives it.
    pub fn period(&self) -> Option<Tick> {
        self.period
    }

    /// What messages call the trace.
    pub fn trace_name(&self) -> String {
        match self.trace.to_str() {
            Some("-") => "standard input".into(),
            _ => self.trace.display().to_string(),
        }
    }
}

fn mapping(text: &str) -> Result<(String, Probe), String> {
    let (signal, column) = text.split_once('=').ok_or("the form is SIGNAL=COLUMN")?;
    Ok((signal.trim().trim_start_matches("r#").into(), column.parse()?))
}

fn time_column(text: &str) -> Result<Probe, String> {
    let probe: Probe = text.parse()?;
    if probe.inverted { Err("a time has no inverse".into()) } else { Ok(probe) }
}

fn unit(text: &str) -> Result<Time, String> {
    let count = if text.starts_with(char::is_alphabetic) { "1" } else { "" };
    match format!("{count}{text}").parse::<Time>() {
        Ok(Time(0)) => Err("it must be longer than zero".into()),
        other => other.map_err(|error| error.to_string()),
    }
}

//! Reads FST through `wellen`, in a process of its own.
//!
//! `wellen` prints to standard output on some valid files, and on damaged ones it may panic or
//! abort. So this program runs itself with a hidden command, which writes VCD to its standard
//! error: first the declarations, then the changes of the variables named on its standard input.

use std::io::{self, BufRead, BufReader, BufWriter, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStderr, ChildStdin, Command, ExitCode, Stdio};

use anyhow::{Context, Result};
use tempfile::NamedTempFile;
use timing_spec_compiler::time::Time;
use wellen::{Hierarchy, SignalRef, VarType};

use super::column::{Column, Tap};
use super::input::BUFFER;
use super::instant::Place;
use super::source::{Level, Source, Timing};
use super::vcd;

/// An FST file.
pub(super) struct Dump {
    vcd: vcd::Dump<BufReader<Converter>>,
    requests: Option<ChildStdin>,
    /// FST cannot be read from a pipe, so that is copied.
    _copy: Option<NamedTempFile>,
}

impl Dump {
    /// Reads the declarations of the file at `path`, or else in `reader`.
    pub(super) fn open(mut reader: impl Read, path: &Path, unit: Option<Time>) -> Result<Dump> {
        let mut copy = None;
        if path == Path::new("-") || !path.is_file() || path.starts_with("/dev") {
            io::copy(&mut reader, copy.insert(NamedTempFile::new()?))?;
        }
        let mut child = Command::new(std::env::current_exe()?)
            .args(["read-fst", "--"])
            .arg(copy.as_ref().map_or(path, NamedTempFile::path))
            .stdin(Stdio::piped())
            .stdout(Stdio::null())
            .stderr(Stdio::piped())
            .spawn()
            .context("cannot start the FST reader")?;
        let (requests, output) = (child.stdin.take(), child.stderr.take());
        let converter =
            Converter { output: output.context("the FST reader has no output")?, child };
        let vcd = vcd::Dump::open(BufReader::with_capacity(BUFFER, converter), unit)?;
        Ok(Dump { vcd, requests, _copy: copy })
    }
}

impl Source for Dump {
    fn columns(&self) -> &[Column] {
        self.vcd.columns()
    }

    fn select(&mut self, taps: &[Tap]) -> Result<Timing> {
        if let Some(mut requests) = self.requests.take() {
            taps.iter().try_for_each(|tap| writeln!(requests, "{}", tap.column))?;
        }
        self.vcd.select(taps)
    }

    fn next_row(&mut self, levels: &mut [Level]) -> Result<Option<Place>> {
        // Whatever is wrong with the VCD, the cause is in the FST.
        self.vcd.next_row(levels).map_err(|_| damaged().into())
    }

    fn warning(&self) -> Option<String> {
        None
    }
}

fn damaged() -> io::Error {
    io::Error::other("the FST file is damaged or cut off: did the simulator close it?")
}

/// The output of the other process. It ends with an error unless that process succeeds.
struct Converter {
    child: Child,
    output: ChildStderr,
}

impl Read for Converter {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.output.read(buffer)? {
            0 if !self.child.wait()?.success() => Err(damaged()),
            count => Ok(count),
        }
    }
}

impl Drop for Converter {
    fn drop(&mut self) {
        // Both fail only if it has ended already.
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// The arguments of the hidden command.
#[derive(clap::Args)]
pub struct Args {
    file: PathBuf,
}

/// Runs the hidden command. It tells of a failure by its exit status alone.
pub fn run(args: Args) -> Result<ExitCode> {
    std::panic::set_hook(Box::new(|_| {}));
    let mut out = BufWriter::with_capacity(BUFFER, io::stderr().lock());
    Ok(convert(&args.file, &mut out).map_or(ExitCode::from(2), |()| ExitCode::SUCCESS))
}

fn convert(path: &Path, out: &mut impl Write) -> Result<()> {
    let mut waveform = wellen::simple::read(path)?;
    declare(waveform.hierarchy(), out)?;
    out.flush()?;

    let variables: Vec<_> = waveform.hierarchy().iter_vars().map(|v| v.signal_ref()).collect();
    let mut wanted: Vec<SignalRef> = Vec::new();
    for line in io::stdin().lock().lines() {
        wanted.push(*variables.get(line?.parse::<usize>()?).context("no such variable")?);
    }
    wanted.sort_by_key(SignalRef::index);
    wanted.dedup();
    waveform.load_signals(&wanted);

    let signals = wanted.iter().filter_map(|&id| waveform.get_signal(id));
    let mut changes: Vec<_> = signals
        .map(|signal| (signal.signal_ref().index(), signal.iter_changes().peekable()))
        .collect();
    for (index, time) in (0..).zip(waveform.time_table()) {
        writeln!(out, "#{time}")?;
        for (code, changes) in &mut changes {
            while let Some((_, value)) = changes.next_if(|&(at, _)| at <= index) {
                writeln!(out, "b{} {code}", value.to_bit_string().context("not bits")?)?;
            }
        }
    }
    Ok(out.flush()?)
}

/// Declares each variable under its full name, in the order of `iter_vars`.
fn declare(hierarchy: &Hierarchy, out: &mut impl Write) -> io::Result<()> {
    if let Some(timescale) = hierarchy.timescale()
        && let Some(exponent @ -15..) = timescale.unit.to_exponent()
    {
        let femtoseconds = u128::from(timescale.factor) * 10u128.pow((exponent + 15) as u32);
        writeln!(out, "$timescale {femtoseconds} fs $end")?;
    }
    for variable in hierarchy.iter_vars() {
        let kind = match variable.var_type() {
            VarType::Event => "event",
            _ if variable.is_real() => "real",
            _ if variable.is_string() => "string",
            _ => "wire",
        };
        let range = variable.index().map_or(String::new(), |index| match index.length() {
            1 => format!("[{}]", index.lsb()),
            _ => format!("[{}:{}]", index.msb(), index.lsb()),
        });
        // `wellen` makes a scope of an array.
        let name = variable.full_name(hierarchy).replace(".[", "[").replace("$end", "$ end");
        let (width, code) = (variable.length().unwrap_or(1), variable.signal_ref().index());
        writeln!(out, "$var {kind} {width} {code} {name}{range} $end")?;
    }
    writeln!(out, "$enddefinitions $end")
}

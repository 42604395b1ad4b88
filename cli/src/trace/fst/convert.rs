//! The hidden command that writes an FST file as VCD: first the declarations, then the changes of
//! the variables whose identifier codes come on its standard input.

use std::fs::File;
use std::io::{self, BufRead, BufReader, BufWriter, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Result, anyhow};
use fst_reader::{
    FstFilter, FstHierarchyEntry, FstReader, FstSignalHandle, FstSignalValue, FstVarType,
    ReadSignalsError,
};
use rustc_hash::FxHashSet;

use super::blocks::{self, Switch};
use super::{REFUSED, unreadable};
use crate::trace::input::BUFFER;

type Reader = FstReader<BufReader<File>>;

/// The arguments of the hidden command.
#[derive(clap::Args)]
pub struct Args {
    file: PathBuf,
}

/// Runs the hidden command.
pub fn run(args: Args) -> Result<ExitCode> {
    std::panic::set_hook(Box::new(|_| {}));
    let Err(reason) = convert(&args.file) else { return Ok(ExitCode::SUCCESS) };
    write!(io::stderr(), "{}", reason.replace(char::is_control, " "))?;
    Ok(ExitCode::from(REFUSED))
}

fn convert(path: &Path) -> Result<(), String> {
    let open = || {
        let file = blocks::unwrapped(File::open(path)?)?;
        blocks::switches(&file).map(|switches| (file, switches))
    };
    let (file, switches) = open().map_err(|error| match error.kind() {
        ErrorKind::UnexpectedEof | ErrorKind::InvalidData | ErrorKind::InvalidInput => {
            "the FST file is damaged or cut off: did the simulator close it?".into()
        }
        _ => error.to_string(),
    })?;
    write_vcd(file, &switches).map_err(|error| unreadable(&format!("{error:#}")))
}

fn write_vcd(file: File, switches: &[Switch]) -> Result<()> {
    let mut reader = FstReader::open_and_read_time_table(BufReader::new(file))?;
    let mut out = BufWriter::with_capacity(BUFFER, io::stdout().lock());
    let texts = declare(&mut reader, &mut out)?;
    out.flush()?;

    let mut wanted = Vec::new();
    for code in io::stdin().lock().lines() {
        wanted.push(FstSignalHandle::from_index(code?.parse()?));
    }
    let times = reader.get_time_table().unwrap_or_default().to_vec();
    let mut timeline = Timeline { times: &times, switches, now: None };
    let filter = FstFilter::filter_signals(wanted);
    let outcome = reader.read_signals(&filter, |time, handle, value| {
        timeline.advance(time, &mut out)?;
        let code = handle.get_index();
        let (mark, value) = match value {
            FstSignalValue::Real(number) => return writeln!(out, "r{number} {code}"),
            FstSignalValue::String(text) if texts.contains(&code) => (b's', text),
            FstSignalValue::String(bits) => (b'b', bits),
        };
        out.write_all(&[mark])?;
        for &byte in value {
            out.write_all(&[if byte > b' ' { byte } else { b'_' }])?;
        }
        writeln!(out, " {code}")
    });
    outcome.map_err(|error| match error {
        ReadSignalsError::ReadError(error) => anyhow!(error),
        ReadSignalsError::CallbackError(error) => anyhow!(error),
    })?;
    timeline.advance(reader.get_header().end_time, &mut out)?;
    Ok(out.flush()?)
}

/// The timestamps and the switches that are still to be written. Those at which no wanted variable
/// changes count too, as they do in a VCD file.
struct Timeline<'a> {
    times: &'a [u64],
    switches: &'a [Switch],
    now: Option<u64>,
}

impl Timeline<'_> {
    /// Writes those before `target`, and its own.
    fn advance(&mut self, target: u64, out: &mut impl Write) -> io::Result<()> {
        while self.now != Some(target) {
            let due =
                [self.times.first().copied(), self.switches.first().map(|switch| switch.time)];
            let time = due.into_iter().flatten().fold(target, u64::min);
            writeln!(out, "#{time}")?;
            self.now = Some(time);
            while self.times.first() == Some(&time) {
                self.times = &self.times[1..];
            }
            while let [switch, later @ ..] = self.switches
                && switch.time == time
            {
                writeln!(out, "{} $end", if switch.is_on { "$dumpon" } else { "$dumpoff" })?;
                self.switches = later;
            }
        }
        Ok(())
    }
}

/// Writes the declarations, and gives the identifier codes of the strings. A code is the index of
/// a handle.
fn declare(reader: &mut Reader, out: &mut impl Write) -> Result<FxHashSet<usize>> {
    let plain = |name: &str| name.replace("$end", "$ end");
    let header = reader.get_header();
    writeln!(out, "$version {} $end", plain(&header.version))?;
    match i32::from(header.timescale_exponent) {
        exponent @ -15..=9 => {
            writeln!(out, "$timescale {} fs $end", 10u128.pow((exponent + 15) as u32))
        }
        exponent => writeln!(out, "$timescale 10^{exponent} s $end"),
    }?;
    let (mut lines, mut texts) = (Vec::new(), FxHashSet::default());
    reader.read_hierarchy(|entry| match entry {
        FstHierarchyEntry::Scope { name, .. } => {
            lines.push(format!("$scope module {} $end", plain(&name)));
        }
        FstHierarchyEntry::UpScope => lines.push("$upscope $end".into()),
        FstHierarchyEntry::Var { tpe, name, length, handle, .. } => {
            let (kind, code) = (keyword(tpe), handle.get_index());
            texts.extend((tpe == FstVarType::GenericString).then_some(code));
            lines.push(format!("$var {kind} {length} {code} {} $end", plain(&name)));
        }
        _ => {}
    })?;
    writeln!(out, "{}\n$enddefinitions $end", lines.join("\n"))?;
    Ok(texts)
}

fn keyword(kind: FstVarType) -> &'static str {
    match kind {
        FstVarType::Event => "event",
        FstVarType::GenericString => "string",
        FstVarType::Port => "port",
        FstVarType::Integer => "integer",
        _ if kind.is_real() => "real",
        _ => "wire",
    }
}

//! Reads FST through the `fst-reader` crate, in a process of its own.
//!
//! On a damaged file that crate may panic or abort. So this program runs itself with a hidden
//! command, which converts the file to VCD. One reader then settles what both formats mean.

mod blocks;
mod convert;

use std::io::{self, BufReader, Read, Write};
use std::process::{Child, ChildStdin, ChildStdout, Command, Stdio};

use anyhow::{Context, Result, anyhow};
use timing_spec_compiler::interface::Type;

use super::column::{Column, Tap};
use super::input::{BUFFER, Stored};
use super::options::Options;
use super::source::{Level, Source, Step, Timing};
use super::vcd;
pub use convert::{Args, run};

/// The exit status with which the converter gives its reason on standard error.
const REFUSED: u8 = 2;

/// An FST file.
pub(super) struct Dump {
    vcd: vcd::Dump<BufReader<Converter>>,
    requests: Option<ChildStdin>,
    _file: Stored,
}

impl Dump {
    /// Reads the declarations.
    pub(super) fn open(file: Stored, options: &Options) -> Result<Dump> {
        let mut child = Command::new(std::env::current_exe()?)
            .args(["read-fst", "--"])
            .arg(file.path())
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .context("cannot start the FST reader")?;
        let (requests, output) = (child.stdin.take(), child.stdout.take());
        let converter =
            Converter { output: output.context("the FST reader has no output")?, child };
        let vcd = vcd::Dump::open(BufReader::with_capacity(BUFFER, converter), options);
        Ok(Dump { vcd: vcd.map_err(without_line)?, requests, _file: file })
    }
}

impl Source for Dump {
    fn columns(&self) -> &[Column] {
        self.vcd.columns()
    }

    fn select(&mut self, taps: &[Tap], types: &[Type]) -> Result<Timing> {
        let timing = self.vcd.select(taps, types)?;
        if let Some(mut requests) = self.requests.take() {
            for code in self.vcd.codes_in_use() {
                requests.write_all(&[code, b"\n"].concat())?;
            }
        }
        Ok(timing)
    }

    fn next(&mut self, levels: &mut [Level]) -> Result<Option<Step>> {
        self.vcd.next(levels).map_err(without_line)
    }

    fn omits_top_scope(&self) -> bool {
        self.vcd.omits_top_scope()
    }
}

/// The lines of the VCD mean nothing to the user.
fn without_line(error: anyhow::Error) -> anyhow::Error {
    anyhow!("{}", error.root_cause())
}

/// The message for a file that is whole, and yet cannot be read.
fn unreadable(cause: &str) -> String {
    format!(
        "cannot read this FST file ({cause}). If a viewer opens it, it has a feature that this \
         reader lacks: convert it with GTKWave's `fst2vcd`"
    )
}

/// The output of the other process. It ends with an error unless that process succeeds.
struct Converter {
    child: Child,
    output: ChildStdout,
}

impl Converter {
    fn finish(&mut self) -> io::Result<()> {
        let mut reason = Vec::new();
        if let Some(mut errors) = self.child.stderr.take() {
            errors.read_to_end(&mut reason)?;
        }
        match self.child.wait()?.code() {
            Some(0) => Ok(()),
            Some(code) if code == i32::from(REFUSED) => {
                Err(io::Error::other(String::from_utf8_lossy(&reason).trim()))
            }
            _ => Err(io::Error::other(unreadable("its decoder gave up"))),
        }
    }
}

impl Read for Converter {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.output.read(buffer)? {
            0 => self.finish().map(|()| 0),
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

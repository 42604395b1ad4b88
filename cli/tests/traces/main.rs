//! `monitor` and `run`, through the binary.

mod csv;
mod dumps;
mod held;
mod holes;
mod public;
mod report;
mod run;
mod sampling;
mod sigrok;
mod time_column;
mod twins;
mod typed;

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use serde_json::Value;

/// A spec that shows what was sampled.
const SHOW: &str = "spec S { input s; observe o: s; }";

/// What a command did.
#[derive(Debug)]
struct Outcome {
    status: Option<i32>,
    out: String,
    err: String,
}

impl Outcome {
    #[track_caller]
    fn json(&self) -> Value {
        serde_json::from_str(&self.out).unwrap_or_else(|_| panic!("no JSON: {self:?}"))
    }

    /// The values of the statement `o`.
    #[track_caller]
    fn observed(&self) -> String {
        self.json()["observed"]["o"].as_str().unwrap().into()
    }

    /// Asserts that the input was refused, with a message that has all these parts.
    #[track_caller]
    fn refused(&self, parts: &[&str]) {
        assert_eq!((self.status, self.out.as_str()), (Some(2), ""), "{self:?}");
        for part in parts {
            assert!(self.err.contains(part), "no `{part}` in: {}", self.err);
        }
    }
}

/// Runs `timing-spec COMMAND SPEC PATH FLAGS`.
fn call(command: &str, spec: &str, path: &Path, input: &[u8], flags: &[&str]) -> Outcome {
    let folder = tempfile::tempdir().unwrap();
    let spec_path = folder.path().join("spec.tspec");
    fs::write(&spec_path, spec).unwrap();
    let mut child = Command::new(env!("CARGO_BIN_EXE_timing-spec"))
        .arg(command)
        .args([&spec_path, path])
        .args(flags)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = std::thread::scope(|scope| {
        // A refusal may come before all the input has been read.
        scope.spawn(move || stdin.write_all(input).ok());
        child.wait_with_output().unwrap()
    });
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome { status: output.status.code(), out: text(output.stdout), err: text(output.stderr) }
}

/// Runs `monitor` on a trace from standard input.
fn monitor(spec: &str, trace: impl AsRef<[u8]>, flags: &[&str]) -> Outcome {
    call("monitor", spec, Path::new("-"), trace.as_ref(), flags)
}

/// Samples the signal `s`.
fn show(trace: impl AsRef<[u8]>, flags: &[&str]) -> Outcome {
    monitor(SHOW, trace, &[flags, &["--json"]].concat())
}

fn show_file(path: &Path, flags: &[&str]) -> Outcome {
    call("monitor", SHOW, path, b"", &[flags, &["--json"]].concat())
}

/// Asserts that `s` is sampled as `expected`, without a warning.
#[track_caller]
fn assert_samples(trace: impl AsRef<[u8]>, flags: &[&str], expected: &str) {
    let outcome = show(&trace, flags);
    let trace = String::from_utf8_lossy(trace.as_ref());
    assert_eq!(outcome.err, "", "for {trace:?}");
    assert_eq!(outcome.observed(), expected, "for {trace:?}");
}

fn fixture(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/traces/fixtures").join(name)
}

/// Runs another program in `folder`, and gives its output. It must be there, and succeed.
fn tool(folder: &Path, program: &str, arguments: &[&str]) -> String {
    let output = Command::new(program).args(arguments).current_dir(folder).output();
    let output = output.unwrap_or_else(|error| panic!("cannot run {program}: {error}"));
    assert!(output.status.success(), "{program}: {}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// A plain table, from a string of digits for each name.
fn table(columns: &[(&str, &str)]) -> String {
    let names: Vec<_> = columns.iter().map(|(name, _)| *name).collect();
    let row =
        |row| columns.iter().map(|(_, cells)| &cells[row..=row]).collect::<Vec<_>>().join(",");
    let lines = [names.join(",")].into_iter().chain((0..columns[0].1.len()).map(row));
    lines.map(|line| line + "\n").collect()
}

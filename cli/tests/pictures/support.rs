//! Compiles specs, and runs them on traces that are written as strings.

use std::io;
use std::path::{Path, PathBuf};

use timing_spec_compiler::machine::MonitorRun;
use timing_spec_compiler::syntax::{Body, Files};
use timing_spec_compiler::{Compiled, Goal, compile};

/// The root of the repository.
pub fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Every file that a spec names has this text.
struct OneFile<'a>(&'a str);

impl Files for OneFile<'_> {
    fn read(&mut self, _: &Path, name: &str) -> io::Result<(PathBuf, Vec<u8>)> {
        Ok((name.into(), self.0.into()))
    }
}

pub fn body(spec: &str, file: &str) -> Body {
    let path = Path::new("spec.tspec");
    let body = Body::from_file(path, spec.as_bytes(), &mut OneFile(file)).remove(0);
    assert_eq!(body.errors, [], "{spec}");
    body
}

/// Compiles a spec that may name a WaveDrom file with the text `file`.
pub fn attempt(spec: &str, file: &str, goal: Goal) -> Compiled {
    compile(&body(spec, file), 0, &goal.into())
}

/// The same, for a spec that must get neither an error nor a warning.
pub fn accepted(spec: &str, file: &str, goal: Goal) -> Compiled {
    let compiled = attempt(spec, file, goal);
    assert_eq!(compiled.diagnostics, [], "{spec}");
    compiled
}

/// Whether the first statement holds one point after the last cycle of `waves`, which has a string
/// of `0` and `1` for each signal. That point's own sample must not matter.
pub fn matches(compiled: &Compiled, waves: &[impl AsRef<str>]) -> bool {
    let waves: Vec<&[u8]> = waves.iter().map(|wave| wave.as_ref().as_bytes()).collect();
    assert_eq!(waves.len(), compiled.spec.interface.signals.len());
    let mut run = MonitorRun::new(compiled.accepted().unwrap());
    for cycle in 0..waves[0].len() {
        run.step(&waves.iter().map(|wave| wave[cycle] == b'1').collect::<Vec<_>>());
    }
    let [low, high] = [false, true].map(|last| {
        let mut run = run.clone();
        run.step(&vec![last; waves.len()]);
        run.flags()[0]
    });
    assert_eq!(low, high);
    low
}

//! `timing-spec monitor PICTURE TRACE`: a test that a trace starts as a WaveDrom file draws it.

mod fit;
mod report;

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, bail};
use timing_spec_compiler::interface::{Interface, Role};
use timing_spec_compiler::lower::lower;
use timing_spec_compiler::spec::waveform::Level;
use timing_spec_compiler::syntax::Body;
use timing_spec_compiler::syntax::wavedrom::{Diagram, Lane};

use crate::diagnostics::print_note;
use crate::import::Reading;
use crate::output::{TraceFormat, write_files};
use crate::trace::{self, Place, Stretch};
use fit::{Cell, History, Layout, Picture};

/// Whether a file is named like a WaveDrom file, and not like a spec.
pub fn is_picture(path: &Path) -> bool {
    let ending = path.extension().unwrap_or_default().to_ascii_lowercase();
    ["json5", "json", "wavejson", "wavedrom"].iter().any(|own| ending == *own)
}

pub fn run(
    path: &Path,
    reading: &Reading,
    options: &trace::Options,
    json: bool,
    save: Vec<(PathBuf, TraceFormat)>,
) -> Result<ExitCode> {
    let drawn = reading.or_tick(options.period()).open(path)?;
    let (diagram, import) = (drawn.diagram()?, drawn.import(None)?);
    import.notes.iter().for_each(|note| print_note(note));
    let interface = lower(&Body::from_text(&import.spec), 0).0.interface;
    if interface.ports.is_empty() {
        bail!("{} draws no level, so any trace would pass", path.display());
    }
    let mut test = Test::new(&diagram, drawn.lanes(), &interface)
        .with_context(|| path.display().to_string())?;

    let read = trace::read(options, &interface, &Role::ALL, |stretch| {
        test.take(stretch);
        if test.outcome.is_some() { Err(Decided.into()) } else { Ok(()) }
    });
    if let Err(error) = read
        && !error.is::<Decided>()
    {
        return Err(error);
    }

    let text = if json { test.json()? } else { test.text(&path.display().to_string()) };
    writeln!(io::stdout().lock(), "{text}")?;
    write_files(&test.saved(save, options.period().or(interface.tick)))?;
    Ok(if test.passed() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

/// Stops the reading of a trace whose rest does not matter.
#[derive(Debug)]
struct Decided;

impl std::fmt::Display for Decided {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("the test is decided")
    }
}

impl std::error::Error for Decided {}

enum Outcome {
    AsDrawn,
    /// A reset, or a hole in the recording, came first.
    Interrupted,
    Differs(Difference),
}

/// The first cycle after which no length of the gaps fits the trace.
struct Difference {
    cycle: i128,
    place: Place,
    /// With other values of these there, some would. None of them can be spared.
    signals: Vec<usize>,
    /// The constraints without any one of which some would, too.
    edges: Vec<usize>,
}

struct Test<'a> {
    diagram: &'a Diagram,
    interface: &'a Interface,
    picture: Picture,
    signals: Vec<History>,
    /// The cycles so far.
    cycles: i128,
    /// It fits them, but for the signals of a [`Difference`].
    layout: Layout,
    /// There is none while the picture is still under way.
    outcome: Option<Outcome>,
}

impl<'a> Test<'a> {
    /// The interface has a signal for each row of the diagram that draws a lane.
    fn new(diagram: &'a Diagram, lanes: &[Lane], interface: &'a Interface) -> Result<Test<'a>> {
        let mut cells = Vec::new();
        for (signal, lane) in diagram.rows.iter().filter_map(|row| row.lane).enumerate() {
            let (mut start, fixed) = (0, lanes[lane].fixed_values());
            for run in diagram.cycles.levels[lane].chunk_by(PartialEq::eq) {
                let cycles = start..start + run.len();
                start = cycles.end;
                let value = match run[0] {
                    Level::Low => Some(0),
                    Level::High => Some(1),
                    Level::Value(value) => fixed[value as usize],
                    Level::Any | Level::Steady => continue,
                };
                cells.push(Cell { signal, cycles, value });
            }
        }
        let picture = Picture::new(diagram, cells);
        let layout = picture.shortest().context("no trace can meet all the labels of its edges")?;
        let signals = vec![History::default(); interface.ports.len()];
        Ok(Test { diagram, interface, picture, signals, cycles: 0, layout, outcome: None })
    }

    fn passed(&self) -> bool {
        matches!(self.outcome, Some(Outcome::AsDrawn))
    }

    fn take(&mut self, stretch: &Stretch) {
        if stretch.after_reset && self.cycles > 0 {
            self.outcome = Some(Outcome::Interrupted);
            return;
        }
        if !stretch.unrecorded.is_empty() {
            return;
        }
        let first = self.cycles;
        for (signal, &value) in self.signals.iter_mut().zip(stretch.values) {
            signal.push(first, value);
        }
        let mut too_many = first + i128::from(stretch.cycles);
        if self.fits(too_many) {
            let complete = self.picture.end(&self.layout) <= self.cycles;
            self.outcome = complete.then_some(Outcome::AsDrawn);
            return;
        }
        while self.cycles + 1 < too_many {
            let middle = self.cycles.midpoint(too_many);
            if !self.fits(middle) {
                too_many = middle;
            }
        }
        let place = stretch.place((self.cycles - first) as u64);
        self.outcome = Some(Outcome::Differs(self.difference(place)));
    }

    /// Takes so many cycles in all, if the picture can be laid over them.
    fn fits(&mut self, cycles: i128) -> bool {
        self.signals.iter_mut().for_each(|signal| signal.known = cycles);
        let fits = self.refit();
        if fits {
            self.cycles = cycles;
        }
        fits
    }

    fn refit(&mut self) -> bool {
        let layout = self.picture.fit(self.layout.clone(), &self.signals, None);
        layout.map(|layout| self.layout = layout).is_some()
    }

    /// What is wrong with the cycle after those that fit.
    fn difference(&mut self, place: Place) -> Difference {
        let cycle = self.cycles;
        self.signals.iter_mut().for_each(|signal| signal.known = cycle + 1);
        let afresh = || vec![0; self.layout.len()];
        let edges = (0..self.diagram.constraints.len())
            .filter(|&edge| self.picture.fit(afresh(), &self.signals, Some(edge)).is_some())
            .collect();

        self.signals.iter_mut().for_each(|signal| signal.known = cycle);
        let mut signals = Vec::new();
        for signal in 0..self.signals.len() {
            self.signals[signal].known = cycle + 1;
            if !self.refit() {
                self.signals[signal].known = cycle;
                signals.push(signal);
            }
        }
        Difference { cycle, place, signals, edges }
    }
}

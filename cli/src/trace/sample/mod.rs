//! Turns rows into cycles: by a clock, at a pace, or one for one.

mod clock;
mod holes;
mod paced;

use anyhow::{Error, Result, anyhow, bail};
use timing_spec_compiler::interface::Type;
use timing_spec_compiler::time::Tick;

use super::instant::Place;
use super::number::signed;
use super::options::Options;
use super::pace::Pace;
use super::source::{Level, Source, Step, TimeColumn};
use super::stretch::{Stretch, Summary};
use holes::Holes;

/// So many rows in a single cycle suggest that their times are misread.
const MANY_ROWS: u64 = 5;

/// What makes a cycle.
#[derive(Clone, Copy, Debug)]
pub enum Sampling {
    Rows,
    /// Each sample of a source that gives only the changes among them.
    Samples(Pace),
    /// The last wire rises.
    Clock,
    Period(Tick),
}

/// A selected bit, or a whole bus. The signals come first, then any reset, then any clock.
pub struct Wire {
    /// What messages call it.
    pub name: String,
    pub inverted: bool,
    pub ty: Type,
}

/// Pulses of one wire that no cycle saw.
#[derive(Clone, Copy, Default)]
struct Pulses {
    /// The changes since the wire was last looked at.
    changes: u32,
    missed: u64,
    first_missed: Option<Place>,
}

impl Pulses {
    fn change(&mut self, place: Place) {
        self.changes += 1;
        if self.changes == 2 {
            self.changes = 0;
            self.missed += 1;
            self.first_missed.get_or_insert(place);
        }
    }
}

pub struct Sampler<'a, Sink> {
    wires: Vec<Wire>,
    /// The wire after the signals, if there is a reset.
    reset: Option<usize>,
    unknown: Option<bool>,
    /// Whether this may be a logic analyser's capture, and not a simulator's dump.
    is_table: bool,
    warnings: &'a mut Vec<String>,
    sink: &'a mut Sink,
    pace: Pace,
    /// For each wire of a signal, whether it is other than 0, and its value.
    sample: Vec<bool>,
    values: Vec<i128>,
    unrecorded: Vec<usize>,
    pulses: Vec<Pulses>,
    rows: u64,
    holes: Holes,
    /// Whether a reset or a hole has come since the last cycle that was handed on.
    starts_afresh: bool,
    reset_was_known: bool,
    summary: Summary,
}

impl<'a, Sink: FnMut(&Stretch) -> Result<()>> Sampler<'a, Sink> {
    pub fn new(
        wires: Vec<Wire>,
        signals: usize,
        options: &Options,
        is_table: bool,
        warnings: &'a mut Vec<String>,
        sink: &'a mut Sink,
    ) -> Self {
        Sampler {
            reset: options.reset.is_some().then_some(signals),
            unknown: options.unknown,
            is_table,
            warnings,
            sink,
            pace: Pace::Period(0),
            sample: vec![false; signals],
            values: vec![0; signals],
            unrecorded: Vec::new(),
            pulses: vec![Pulses::default(); wires.len()],
            rows: 0,
            holes: Holes::default(),
            starts_afresh: false,
            reset_was_known: false,
            summary: Summary::default(),
            wires,
        }
    }

    /// Reads all of `source`.
    pub fn run(mut self, source: &mut dyn Source, sampling: Sampling) -> Result<Summary> {
        let time_column = source.time_column();
        match sampling {
            Sampling::Rows => self.by_row(source)?,
            Sampling::Samples(pace) => self.by_pace(source, pace)?,
            Sampling::Clock => self.by_clock(source)?,
            Sampling::Period(period) => {
                self.summary.period = Some(period);
                self.by_pace(source, Pace::of(period))?;
                self.suspect_collapse(period, time_column.as_ref())?;
            }
        }
        self.warnings.extend(self.holes.warnings());
        for (wire, pulses) in self.wires.iter().zip(&self.pulses) {
            if let Pulses { missed, first_missed: Some(place), .. } = pulses {
                let plural = if *missed == 1 { "" } else { "s" };
                self.warnings.push(format!(
                    "no cycle sees {missed} short pulse{plural} of {}, the first ending at {place}",
                    wire.name
                ));
            }
        }
        if self.summary.cycles == 0 {
            let cause = match (sampling, self.reset, self.wires.last()) {
                (_, Some(reset), _) if self.summary.reset_cycles > 0 => format!(
                    "{} is never released. `--reset COLUMN` is active high, and \
                     `--reset '!COLUMN'` active low",
                    self.wires[reset].name
                ),
                (Sampling::Clock, _, Some(clock)) => {
                    let edge = if clock.inverted { "1 to 0" } else { "0 to 1" };
                    format!("{} never changes from {edge}", clock.name)
                }
                _ => "it has no values".into(),
            };
            bail!("the trace has zero cycles, so nothing was checked: {cause}");
        }
        let time_column = time_column.map(|column| column.name);
        Ok(Summary { holes: self.holes.count, time_column, ..self.summary })
    }

    /// A trace that shrinks to one cycle breaks no deadline, and so must not pass unremarked.
    fn suspect_collapse(&mut self, period: Tick, column: Option<&TimeColumn>) -> Result<()> {
        if self.rows < MANY_ROWS || (self.summary.cycles, self.summary.reset_cycles) != (1, 0) {
            return Ok(());
        }
        let finding = format!("all {} rows fall in one cycle of {period}", self.rows);
        match column {
            Some(TimeColumn { name, is_guessed: true, .. }) => bail!(
                "{finding}, if `{name}` is the time: check its unit and the period, and name the \
                 time with --time COLUMN"
            ),
            _ => self.warnings.push(format!("{finding}: is that the right period?")),
        }
        Ok(())
    }

    /// The next step of `source`. After a hole the cycles start afresh.
    #[inline]
    fn next(&mut self, source: &mut dyn Source, levels: &mut [Level]) -> Result<Option<Step>> {
        let step = source.next(levels)?;
        match step {
            Some(Step::Row(place) | Step::Partial(place)) => {
                self.rows += 1;
                self.starts_afresh |= self.holes.go_on(place);
            }
            Some(Step::Stop(place, cause)) if self.rows > 0 => self.holes.stop(cause, place),
            _ => {}
        }
        Ok(step)
    }

    fn by_row(&mut self, source: &mut dyn Source) -> Result<()> {
        let mut levels = vec![Level::Unset; self.wires.len()];
        while let Some(step) = self.next(source, &mut levels)? {
            if let Step::Row(place) = step {
                self.take(&levels, place, 1)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn value(&self, levels: &[Level], wire: usize) -> Option<bool> {
        let level = match levels[wire] {
            Level::Known(level) => level,
            Level::Number { magnitude, .. } => magnitude != 0,
            Level::Unknown(_) | Level::Unset => self.unknown?,
        };
        Some(level != self.wires[wire].inverted)
    }

    /// The same as a number, for a wire of any type.
    #[inline]
    fn number(&self, levels: &[Level], wire: usize) -> Option<i128> {
        match levels[wire] {
            Level::Known(level) => Some((level != self.wires[wire].inverted).into()),
            Level::Number { negative: true, magnitude } => Some(-i128::from(magnitude)),
            Level::Number { magnitude, .. } => Some(magnitude.into()),
            Level::Unknown(_) | Level::Unset => {
                let (fill, ty) = (i128::from(self.value(levels, wire)?), &self.wires[wire].ty);
                Some(signed((fill << ty.width()) - fill, ty.width(), ty))
            }
        }
    }

    fn note_change(&mut self, wire: usize, old: &[Level], new: &[Level], place: Place) {
        if old[wire] != new[wire] && old[wire].is_known() && new[wire].is_known() {
            self.pulses[wire].change(place);
        }
    }

    /// Notes that a cycle has seen every wire.
    fn look(&mut self) {
        self.pulses.iter_mut().for_each(|pulses| pulses.changes = 0);
    }

    /// Takes `cycles` cycles of these levels.
    #[inline]
    fn take(&mut self, levels: &[Level], place: Place, cycles: u64) -> Result<()> {
        if let Some(reset) = self.reset {
            self.reset_was_known |= matches!(levels[reset], Level::Known(_));
            let active = self.value(levels, reset).filter(|_| self.reset_was_known);
            if active.is_none() && self.reset_was_known {
                return Err(self.refusal(reset, levels[reset], place));
            }
            self.summary.ends_in_reset = active != Some(false);
            if self.summary.ends_in_reset {
                self.summary.reset_cycles = self.summary.reset_cycles.saturating_add(cycles);
                self.starts_afresh = true;
                return Ok(());
            }
        }
        for wire in 0..self.sample.len() {
            let Some(value) = self.number(levels, wire) else {
                return Err(self.refusal(wire, levels[wire], place));
            };
            (self.sample[wire], self.values[wire]) = (value != 0, value);
        }
        let first_cycle = self.summary.cycles;
        self.summary.cycles = first_cycle.checked_add(cycles).ok_or_else(too_many_cycles)?;
        (self.sink)(&Stretch {
            sample: &self.sample,
            values: &self.values,
            first_cycle,
            cycles,
            after_reset: std::mem::take(&mut self.starts_afresh) && first_cycle > 0,
            unrecorded: &self.unrecorded,
            first_place: place,
            pace: self.pace,
        })
    }

    #[cold]
    fn refusal(&self, wire: usize, level: Level, place: Place) -> Error {
        let state = described(level);
        let reset = match self.reset {
            None => ", or name a reset with --reset COLUMN",
            Some(_) => "",
        };
        anyhow!(
            "{} {state} at {place}, in cycle {}: give --unknown 0 or --unknown 1 to read that as a \
             level{reset}",
            self.wires[wire].name,
            self.summary.cycles,
        )
    }
}

/// What a message says of a level that is not known.
fn described(level: Level) -> String {
    match level {
        Level::Unknown(character) => format!("is {}", char::from(character)),
        _ => "has no value yet".into(),
    }
}

fn too_many_cycles() -> Error {
    anyhow!("the trace has more than 2^64 cycles: is the period right?")
}

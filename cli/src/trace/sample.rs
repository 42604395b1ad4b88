//! Turns rows into cycles: by a clock, by a period, or one for one.

use anyhow::{Error, Result, anyhow, bail};
use timing_spec_compiler::time::Time;

use super::instant::{Femtos, Place, femtos};
use super::options::Options;
use super::source::{Level, Source};

/// What makes a cycle.
#[derive(Clone, Copy, Debug)]
pub enum Sampling {
    Rows,
    /// The last wire rises.
    Clock,
    Period(Time),
}

/// One sample, held for some cycles.
#[derive(Debug)]
pub struct Stretch<'a> {
    /// A value per signal.
    pub sample: &'a [bool],
    /// The number of the first cycle. Cycles in reset have none.
    pub first_cycle: u64,
    /// At least 1.
    pub cycles: u64,
    /// Whether a reset lies between this stretch and the one before.
    pub after_reset: bool,
    /// The signals that an analyser had stopped recording, which are false in `sample`. There can
    /// be some in the very last cycle only.
    pub unrecorded: &'a [usize],
    first_place: Place,
    period: Femtos,
}

impl Stretch<'_> {
    /// Where the cycle is that comes `offset` after the first.
    pub fn place(&self, offset: u64) -> Place {
        let time = self.first_place.time + self.period * Femtos::from(offset);
        Place { time, ..self.first_place }
    }
}

/// What was read, in all.
#[derive(Debug, Default)]
pub struct Summary {
    /// The cycles outside reset.
    pub cycles: u64,
    /// The cycles in reset.
    pub reset_cycles: u64,
    /// The length of a cycle, if they were taken by a period.
    pub period: Option<Time>,
    /// They have been printed.
    pub warnings: Vec<String>,
}

/// A selected bit. The signals come first, then any reset, then any clock.
pub struct Wire {
    /// What messages call it.
    pub name: String,
    pub inverted: bool,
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
    sink: &'a mut Sink,
    period: Femtos,
    sample: Vec<bool>,
    unrecorded: Vec<usize>,
    pulses: Vec<Pulses>,
    /// Whether the last cycle was in reset.
    in_reset: bool,
    reset_was_known: bool,
    summary: Summary,
}

impl<'a, Sink: FnMut(&Stretch) -> Result<()>> Sampler<'a, Sink> {
    pub fn new(
        wires: Vec<Wire>,
        signals: usize,
        options: &Options,
        is_table: bool,
        sink: &'a mut Sink,
    ) -> Self {
        Sampler {
            reset: options.reset.is_some().then_some(signals),
            unknown: options.unknown,
            is_table,
            sink,
            period: 0,
            sample: vec![false; signals],
            unrecorded: Vec::new(),
            pulses: vec![Pulses::default(); wires.len()],
            in_reset: false,
            reset_was_known: false,
            summary: Summary::default(),
            wires,
        }
    }

    /// Reads all of `source`.
    pub fn run(
        mut self,
        source: &mut dyn Source,
        sampling: Sampling,
        warnings: &mut Vec<String>,
    ) -> Result<Summary> {
        match sampling {
            Sampling::Rows => self.by_row(source)?,
            Sampling::Clock => self.by_clock(source, warnings)?,
            Sampling::Period(period) => self.by_period(source, period, warnings)?,
        }
        for (wire, pulses) in self.wires.iter().zip(&self.pulses) {
            if let Pulses { missed, first_missed: Some(place), .. } = pulses {
                let plural = if *missed == 1 { "" } else { "s" };
                warnings.push(format!(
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
        Ok(self.summary)
    }

    fn by_row(&mut self, source: &mut dyn Source) -> Result<()> {
        let mut levels = vec![Level::Unset; self.wires.len()];
        while let Some(place) = source.next_row(&mut levels)? {
            if !source.last_row_is_partial() {
                self.take(&levels, place, 1)?;
            }
        }
        Ok(())
    }

    /// Of rows with one timestamp, the last counts. So an edge sees none of its own changes.
    fn by_clock(&mut self, source: &mut dyn Source, warnings: &mut Vec<String>) -> Result<()> {
        let clock = self.wires.len() - 1;
        let mut row = vec![Level::Unset; self.wires.len()];
        // The levels at the latest timestamp, and at the one before.
        let (mut latest, mut before) = (row.clone(), row.clone());
        let mut latest_place: Option<Place> = None;
        // Where the clock became unknown. If it comes back, edges may have been lost.
        let mut lost: Option<(Level, Place)> = None;
        // A clock's first known level is no edge, whatever `--unknown` says.
        let mut was_known = false;
        loop {
            let next = source.next_row(&mut row)?;
            let is_over = |place: &Place| next.is_none_or(|next| next.time != place.time);
            if let Some(place) = latest_place.filter(is_over) {
                let (was, is) = (self.value(&before, clock), self.value(&latest, clock));
                let resetting =
                    self.reset.is_some_and(|reset| self.value(&latest, reset) == Some(true));
                if resetting {
                    lost = None;
                } else if let (Some((level, since)), Some(_)) = (lost, is) {
                    return Err(self.refusal(clock, level, since));
                } else if is.is_none() && self.summary.cycles > 0 {
                    lost.get_or_insert((latest[clock], place));
                }
                was_known |= matches!(before[clock], Level::Known(_));
                if was_known && (was, is) == (Some(false), Some(true)) {
                    self.take(&before, place, 1)?;
                    self.look();
                }
                if let Some(reset) = self.reset.filter(|_| self.summary.cycles > 0) {
                    self.note_change(reset, &before, &latest, place);
                }
                self.pulses[clock].changes = 0;
                before.copy_from_slice(&latest);
            }
            let Some(next) = next else { break };
            self.note_change(clock, &latest, &row, next);
            latest.copy_from_slice(&row);
            latest_place = Some(next);
        }
        let name = &self.wires[clock].name;
        warnings.extend(lost.map(|(_, since)| {
            format!("{name} is unknown from {since} to the end, so the cycles stop there")
        }));
        Ok(())
    }

    fn by_period(
        &mut self,
        source: &mut dyn Source,
        period: Time,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        (self.period, self.summary.period) = (femtos(period), Some(period));
        let mut row = vec![Level::Unset; self.wires.len()];
        let Some(mut latest) = source.next_row(&mut row)? else { return Ok(()) };
        let mut held = row.clone();
        // The next cycle. It is never before the latest row.
        let mut due = latest;
        while let Some(next) = source.next_row(&mut row)? {
            if next.time > due.time {
                let gap = next.time - due.time;
                let cycles = if gap <= self.period { 1 } else { (gap - 1) / self.period + 1 };
                if next.time - latest.time < self.period && self.is_closing(&held, &row) {
                    return match source.next_row(&mut row)? {
                        None => self.take_closing(&held, due, warnings),
                        // This is refused, for the unknown level.
                        Some(_) => self.take(&held, due, 1),
                    };
                }
                self.take(&held, due, u64::try_from(cycles).map_err(|_| too_many_cycles())?)?;
                self.look();
                due.time += cycles * self.period;
            }
            (0..held.len()).for_each(|wire| self.note_change(wire, &held, &row, next));
            held.copy_from_slice(&row);
            latest = next;
        }
        if due.time == latest.time && !source.last_row_is_partial() {
            self.take(&held, due, 1)?;
        }
        Ok(())
    }

    /// Whether these may be the rows with which Saleae ends a capture: its channels stop a moment
    /// apart, and one that has stopped is `X`.
    fn is_closing(&self, held: &[Level], next: &[Level]) -> bool {
        let (signals, controls) = held.split_at(self.sample.len());
        let is_known = |level: &Level| matches!(level, Level::Known(_));
        self.is_table
            && self.summary.cycles > 0
            && !signals.iter().all(is_known)
            && self.unknown.is_none()
            && controls.iter().all(is_known)
            && self.reset.is_none_or(|reset| self.value(held, reset) == Some(false))
            && (signals.iter().zip(next))
                .all(|(held, next)| is_known(held) || [*held, *next] == [Level::Unknown(b'X'); 2])
    }

    fn take_closing(
        &mut self,
        held: &[Level],
        due: Place,
        warnings: &mut Vec<String>,
    ) -> Result<()> {
        let mut levels = held.to_vec();
        for (wire, level) in levels.iter_mut().enumerate() {
            if let Level::Unknown(_) = level {
                let Wire { name, inverted } = &self.wires[wire];
                warnings.push(format!(
                    "the capture of {name} stops just before the last cycle, at {due}: there it \
                     shows as 0, and breaks no statement"
                ));
                *level = Level::Known(*inverted);
                self.unrecorded.push(wire);
            }
        }
        self.take(&levels, due, 1)
    }

    #[inline]
    fn value(&self, levels: &[Level], wire: usize) -> Option<bool> {
        let level = match levels[wire] {
            Level::Known(level) => level,
            Level::Unknown(_) | Level::Unset => self.unknown?,
        };
        Some(level != self.wires[wire].inverted)
    }

    fn note_change(&mut self, wire: usize, old: &[Level], new: &[Level], place: Place) {
        if matches!((old[wire], new[wire]), (Level::Known(old), Level::Known(new)) if old != new) {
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
            if active != Some(false) {
                self.summary.reset_cycles = self.summary.reset_cycles.saturating_add(cycles);
                self.in_reset = true;
                return Ok(());
            }
        }
        for wire in 0..self.sample.len() {
            let Some(value) = self.value(levels, wire) else {
                return Err(self.refusal(wire, levels[wire], place));
            };
            self.sample[wire] = value;
        }
        let first_cycle = self.summary.cycles;
        self.summary.cycles = first_cycle.checked_add(cycles).ok_or_else(too_many_cycles)?;
        (self.sink)(&Stretch {
            sample: &self.sample,
            first_cycle,
            cycles,
            after_reset: std::mem::take(&mut self.in_reset) && first_cycle > 0,
            unrecorded: &self.unrecorded,
            first_place: place,
            period: self.period,
        })
    }

    #[cold]
    fn refusal(&self, wire: usize, level: Level, place: Place) -> Error {
        let state = match level {
            Level::Unknown(character) => format!("is {}", char::from(character)),
            _ => "has no value yet".into(),
        };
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

fn too_many_cycles() -> Error {
    anyhow!("the trace has more than 2^64 cycles: is the period right?")
}

//! Cycles that are evenly spaced in time.

use anyhow::Result;

use super::{Sampler, Wire, too_many_cycles};
use crate::trace::instant::Place;
use crate::trace::pace::Pace;
use crate::trace::source::{Level, Source, Step};
use crate::trace::stretch::Stretch;

impl<Sink: FnMut(&Stretch) -> Result<()>> Sampler<'_, Sink> {
    /// The cycles keep the phase of the first timestamp, also across a hole.
    pub(super) fn by_pace(&mut self, source: &mut dyn Source, mut pace: Pace) -> Result<()> {
        self.pace = pace;
        let mut row = vec![Level::Unset; self.wires.len()];
        let mut held = row.clone();
        // Since when `held` applies, unless the recording has stopped.
        let mut since: Option<Place> = None;
        // The next cycle. It is never before the latest step.
        let mut next_cycle: Option<Place> = None;
        while let Some(step) = self.next(source, &mut row)? {
            let next = step.place();
            if let (None, Pace::Fraction { origin, .. }) = (next_cycle, &mut pace) {
                *origin = next.time;
                self.pace = pace;
            }
            let due = next_cycle.get_or_insert(next);
            if next.time > due.time {
                let cycles = pace.cycles(due.time, next.time);
                if let Some(since) = since {
                    if self.is_closing(&held, &row) && next.time < pace.after(since.time, 1) {
                        return match source.next(&mut row)? {
                            None => self.take_closing(&held, *due),
                            // This is refused, for the unknown level.
                            Some(_) => self.take(&held, *due, 1),
                        };
                    }
                    self.take(&held, *due, cycles.try_into().map_err(|_| too_many_cycles())?)?;
                }
                self.look();
                due.time = pace.after(due.time, cycles);
            }
            if let Step::Row(_) = step {
                (0..held.len()).for_each(|wire| self.note_change(wire, &held, &row, next));
                held.copy_from_slice(&row);
                since = Some(next);
            } else {
                held.fill(Level::Unset);
                since = None;
                self.look();
            }
        }
        match next_cycle.filter(|due| since.is_some_and(|since| since.time == due.time)) {
            Some(due) if self.is_closing(&held, &held) => self.take_closing(&held, due),
            Some(due) => self.take(&held, due, 1),
            None => Ok(()),
        }
    }

    /// Whether these may be the rows with which Saleae ends a capture: its channels stop a moment
    /// apart, and one that has stopped is `X`.
    fn is_closing(&self, held: &[Level], next: &[Level]) -> bool {
        let (signals, controls) = held.split_at(self.sample.len());
        let is_known = Level::is_known;
        self.is_table
            && self.summary.cycles > 0
            && !signals.iter().all(is_known)
            && self.unknown.is_none()
            && controls.iter().all(is_known)
            && self.reset.is_none_or(|reset| self.value(held, reset) == Some(false))
            && (signals.iter().zip(next))
                .all(|(held, next)| is_known(held) || [*held, *next] == [Level::Unknown(b'X'); 2])
    }

    fn take_closing(&mut self, held: &[Level], due: Place) -> Result<()> {
        let mut levels = held.to_vec();
        for (wire, level) in levels.iter_mut().enumerate() {
            if let Level::Unknown(_) = level {
                let Wire { name, inverted, .. } = &self.wires[wire];
                self.warnings.push(format!(
                    "the capture of {name} stops just before the last cycle, at {due}: there it \
                     shows as 0, and breaks no statement"
                ));
                *level = Level::Known(*inverted);
                self.unrecorded.push(wire);
            }
        }
        self.take(&levels, due, 1)
    }
}

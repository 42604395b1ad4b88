//! A cycle at each edge of a clock.

use anyhow::{Result, bail};

use super::{Sampler, described};
use crate::trace::instant::Place;
use crate::trace::source::{Level, Source, Step};
use crate::trace::stretch::Stretch;

impl<Sink: FnMut(&Stretch) -> Result<()>> Sampler<'_, Sink> {
    pub(super) fn by_clock(&mut self, source: &mut dyn Source) -> Result<()> {
        let mut row = vec![Level::Unset; self.wires.len()];
        while self.until_stop(source, &mut row)? {}
        Ok(())
    }

    /// Takes the edges up to the next hole, and tells whether the file goes on.
    ///
    /// Of rows with one timestamp, the last counts. So an edge sees none of its own changes.
    fn until_stop(&mut self, source: &mut dyn Source, row: &mut [Level]) -> Result<bool> {
        let clock = self.wires.len() - 1;
        // The levels at the latest timestamp, and at the one before.
        let mut latest = vec![Level::Unset; row.len()];
        let mut before = latest.clone();
        let mut latest_place: Option<Place> = None;
        // Where the clock became unknown. If it comes back, edges may have been lost.
        let mut lost: Option<(Level, Place)> = None;
        // A clock's first known level is no edge, whatever `--unknown` says.
        let mut was_known = false;
        let cycles_before = self.summary.cycles;
        let last = loop {
            let step = self.next(source, row)?;
            let next = step.filter(|step| !matches!(step, Step::Stop(..))).map(|step| step.place());
            let is_over = |place: &Place| next.is_none_or(|next| next.time != place.time);
            if let Some(place) = latest_place.filter(is_over) {
                let (was, is) = (self.value(&before, clock), self.value(&latest, clock));
                let resetting =
                    self.reset.is_some_and(|reset| self.value(&latest, reset) == Some(true));
                if resetting {
                    lost = None;
                } else if let (Some((level, since)), Some(_)) = (lost, is) {
                    bail!(
                        "{} {} at {since}, and comes back at {place}: edges may be missing there",
                        self.wires[clock].name,
                        described(level),
                    );
                } else if is.is_none() && self.summary.cycles > cycles_before {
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
            let Some(next) = next else { break step };
            self.note_change(clock, &latest, row, next);
            latest.copy_from_slice(row);
            latest_place = Some(next);
        };
        let name = &self.wires[clock].name;
        self.warnings.extend(lost.map(|(_, since)| {
            format!("{name} is unknown from {since} to the end, so the cycles stop there")
        }));
        self.look();
        Ok(last.is_some())
    }
}

//! Remembers the last changes of each signal, to show what led to a violation.

use std::collections::VecDeque;

use timing_spec_compiler::interface::{Interface, SignalId};
use timing_spec_compiler::trace::Trace;

use crate::trace::{Place, Stretch};

/// The most columns of a waveform. Each holds one change at most, so as many changes are kept.
const COLUMNS: u64 = 20;
/// A longer run of equal samples is drawn with its middle left out, in [`FOLDED`] columns.
const UNFOLDED: u64 = 12;
const FOLDED: u64 = 7;
/// The most cycles of a waveform, since a [`Trace`] spells out every one.
const LONGEST: u64 = 50_000;

/// What is remembered since the last reset.
pub struct History {
    start: u64,
    latest: Vec<bool>,
    /// For each signal, the cycles in which it took a new value, the newest last.
    changes: Vec<VecDeque<(u64, Place)>>,
}

/// The last change of a signal, which came too early to be drawn.
#[derive(Clone)]
pub struct EarlierChange {
    pub signal: SignalId,
    pub rose: bool,
    pub cycle: u64,
    pub place: Place,
}

impl History {
    /// A history that starts with this stretch.
    pub fn new(stretch: &Stretch) -> History {
        let changes = vec![VecDeque::new(); stretch.sample.len()];
        History { start: stretch.first_cycle, latest: stretch.sample.to_vec(), changes }
    }

    /// The last sample.
    pub fn latest(&self) -> &[bool] {
        &self.latest
    }

    #[inline]
    pub fn record(&mut self, stretch: &Stretch) {
        for (signal, (latest, &value)) in self.latest.iter_mut().zip(stretch.sample).enumerate() {
            if std::mem::replace(latest, value) != value {
                let changes = &mut self.changes[signal];
                if changes.len() as u64 > COLUMNS {
                    changes.pop_front();
                }
                changes.push_back((stretch.first_cycle, stretch.place(0)));
            }
        }
    }

    /// The waveform of some signals up to `last`, which is a cycle of the latest stretch.
    pub fn waveform(&self, interface: &Interface, signals: &[SignalId], last: u64) -> Trace {
        let first_cycle = self.first_drawn(signals, last);
        let value = |signal: &SignalId, cycle: u64| {
            let changes = self.changes[signal.index()].iter().rev();
            let later = changes.take_while(|&&(change, _)| change > cycle).count();
            self.latest[signal.index()] != (later % 2 == 1)
        };
        let sample = |cycle| signals.iter().map(|signal| value(signal, cycle)).collect();
        let names = signals.iter().map(|&signal| interface.signal(signal).to_string()).collect();
        Trace::of_levels(names, &(first_cycle..=last).map(sample).collect::<Vec<_>>(), first_cycle)
    }

    /// For each signal that last changed no later than cycle `first`, that change.
    pub fn earlier_changes(&self, signals: &[SignalId], first: u64) -> Vec<EarlierChange> {
        let last_change = |&signal: &SignalId| {
            let &(cycle, place) = self.changes[signal.index()].back()?;
            let rose = self.latest[signal.index()];
            (cycle <= first).then_some(EarlierChange { signal, rose, cycle, place })
        };
        signals.iter().filter_map(last_change).collect()
    }

    /// Goes back from `last`, a run of equal samples at a time, while there is room.
    fn first_drawn(&self, signals: &[SignalId], last: u64) -> u64 {
        let changes = signals.iter().flat_map(|signal| &self.changes[signal.index()]);
        let mut starts: Vec<u64> = changes.map(|&(cycle, _)| cycle).chain([self.start]).collect();
        starts.sort_unstable();
        starts.dedup();
        let (mut first, mut room) = (last + 1, COLUMNS);
        for &start in starts.iter().rev() {
            let length = first - start;
            let columns = if length > UNFOLDED { FOLDED } else { length };
            if columns > room || last - start >= LONGEST {
                return first - length.min(room).min(FOLDED);
            }
            (first, room) = (start, room - columns);
        }
        first
    }
}

//! Remembers the last changes of each signal, to show what led to a violation.

use std::collections::VecDeque;

use timing_spec_compiler::interface::{Front, Interface, PortId};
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
    /// A value per port.
    latest: Vec<i128>,
    /// For each port, when it took a new value and which it had until then, the newest last.
    changes: Vec<VecDeque<(u64, Place, i128)>>,
}

/// The last change of a port, which came too early to be drawn.
#[derive(Clone)]
pub struct EarlierChange {
    pub port: PortId,
    pub value: i128,
    pub cycle: u64,
    pub place: Place,
}

impl History {
    /// A history that starts with this stretch.
    pub fn new(stretch: &Stretch) -> History {
        let changes = vec![VecDeque::new(); stretch.values.len()];
        History { start: stretch.first_cycle, latest: stretch.values.to_vec(), changes }
    }

    /// The signals of each of the next cycles, were the last values held. The last goes on for ever.
    pub fn held(&self, interface: &Interface, end: u64) -> Vec<Vec<bool>> {
        let (mut front, mut bits) = (Front::new(interface), vec![false; interface.signals.len()]);
        let depth = front.depth() as u64;
        let cycles = end.saturating_sub(depth).max(self.start)..=end.saturating_add(depth);
        let mut held = Vec::new();
        for cycle in cycles {
            let values: Vec<i128> =
                (0..self.latest.len()).map(|port| self.value(port, cycle)).collect();
            front.step(&values, &mut bits);
            held.extend((cycle >= end).then(|| bits.clone()));
        }
        held
    }

    #[inline]
    pub fn record(&mut self, stretch: &Stretch) {
        for (port, (latest, &value)) in self.latest.iter_mut().zip(stretch.values).enumerate() {
            if *latest != value {
                let changes = &mut self.changes[port];
                if changes.len() as u64 > COLUMNS {
                    changes.pop_front();
                }
                let before = std::mem::replace(latest, value);
                changes.push_back((stretch.first_cycle, stretch.place(0), before));
            }
        }
    }

    fn value(&self, port: usize, cycle: u64) -> i128 {
        let next = self.changes[port].iter().find(|&&(change, ..)| change > cycle);
        next.map_or(self.latest[port], |&(.., before)| before)
    }

    /// The waveform of some ports up to `last`, which is a cycle of the latest stretch.
    pub fn waveform(&self, interface: &Interface, ports: &[PortId], last: u64) -> Trace {
        let first_cycle = self.first_drawn(ports, last);
        let sample = |cycle| ports.iter().map(|port| self.value(port.index(), cycle)).collect();
        Trace::of_ports(interface, ports, (first_cycle..=last).map(sample).collect(), first_cycle)
    }

    /// For each port that last changed no later than cycle `first`, that change.
    pub fn earlier_changes(&self, ports: &[PortId], first: u64) -> Vec<EarlierChange> {
        let last_change = |&port: &PortId| {
            let &(cycle, place, _) = self.changes[port.index()].back()?;
            let value = self.latest[port.index()];
            (cycle <= first).then_some(EarlierChange { port, value, cycle, place })
        };
        ports.iter().filter_map(last_change).collect()
    }

    /// Goes back from `last`, a run of equal samples at a time, while there is room.
    fn first_drawn(&self, ports: &[PortId], last: u64) -> u64 {
        let changes = ports.iter().flat_map(|port| &self.changes[port.index()]);
        let mut starts: Vec<u64> = changes.map(|&(cycle, ..)| cycle).chain([self.start]).collect();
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

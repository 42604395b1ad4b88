//! The contents of a delay or a window.

use std::collections::VecDeque;

use super::Memory;

/// The last bits as runs, so that a long stretch costs no more than a short one.
#[derive(Clone, Debug)]
pub(super) struct Line {
    length: u64,
    /// For a window, the set bits that its test asks for.
    count: Option<u64>,
    /// The oldest is first, and neighbours differ.
    pub runs: VecDeque<(bool, u64)>,
    set: u64,
    /// The last bit that was fed, and for how many cycles in a row.
    pub streak: (bool, u64),
}

impl Line {
    /// A counter has none.
    pub fn new(memory: Memory) -> Option<Line> {
        let (length, count) = match memory {
            Memory::Counter { .. } => return None,
            Memory::Delay { length } => (length.into(), None),
            Memory::Window { length, count } => (length.into(), Some(count.into())),
        };
        Some(Line { length, count, runs: [(false, length)].into(), set: 0, streak: (false, 0) })
    }

    /// The value of the register.
    pub fn value(&self) -> u32 {
        if self.count.is_some() { self.set as u32 } else { self.runs[0].0.into() }
    }

    pub fn feed(&mut self, bit: bool, cycles: u64) {
        let before = if self.streak.0 == bit { self.streak.1 } else { 0 };
        self.streak = (bit, before.saturating_add(cycles));
        let cycles = cycles.min(self.length);
        match self.runs.back_mut() {
            Some((last, length)) if *last == bit => *length += cycles,
            _ => self.runs.push_back((bit, cycles)),
        }
        self.set += u64::from(bit) * cycles;
        let mut excess = cycles;
        while let (1.., Some((oldest, length))) = (excess, self.runs.front_mut()) {
            let dropped = excess.min(*length);
            self.set -= u64::from(*oldest) * dropped;
            excess -= dropped;
            *length -= dropped;
            if *length == 0 {
                self.runs.pop_front();
            }
        }
    }

    /// For how many cycles, this one included, its test is sure to keep its value while `bit` is fed.
    pub fn steady(&self, bit: bool) -> u64 {
        let (oldest, run) = self.runs[0];
        match self.count {
            _ if self.runs.len() == 1 && oldest == bit => u64::MAX,
            None => run,
            Some(count) if (self.set >= count) == bit => u64::MAX,
            Some(_) if oldest == bit => run,
            // The count moves by at most one in a cycle.
            Some(count) => self.set.abs_diff(count) + u64::from(self.set >= count),
        }
    }
}

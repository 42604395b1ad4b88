//! Convex sets of clock values, as difference-bound matrices over the integers.

use timing_spec_model::collections::{Consume, PushAll, Sort};

use super::atom::{Clock, Comparison};

const UNBOUNDED: i64 = i64::MAX / 4;

/// A conjunction of comparisons that is not empty. No clock is negative.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Zone {
    /// Those that it may say something about, in order. [`Clock::ZERO`] is the first.
    clocks: Vec<Clock>,
    /// Row `a`, column `b` has the highest value of `a - b`. Every entry is tight.
    most: Box<[i64]>,
}

#[inline(always)]
fn plus(a: i64, b: i64) -> i64 {
    if a == UNBOUNDED || b == UNBOUNDED { UNBOUNDED } else { a + b }
}

/// Makes every entry of a matrix of `n` rows tight, and tells whether any values meet them all.
fn tighten(most: &mut [i64], n: usize) -> bool {
    // Plain loops, since ranges are slow without optimization.
    let mut via = 0;
    while via < n {
        let mut a = 0;
        while a < n {
            let (first, mut b) = (most[a * n + via], 0);
            while first != UNBOUNDED && b < n {
                let second = most[via * n + b];
                if second != UNBOUNDED && first + second < most[a * n + b] {
                    most[a * n + b] = first + second;
                }
                b += 1;
            }
            if most[a * n + a] < 0 {
                return false;
            }
            a += 1;
        }
        via += 1;
    }
    true
}

impl Zone {
    pub fn everything() -> Zone {
        Zone { clocks: vec![Clock::ZERO], most: [0].into() }
    }

    /// The real clocks that it may say something about.
    pub fn clocks(&self) -> &[Clock] {
        &self.clocks[1..]
    }

    /// About the steps that an operation on it takes.
    pub fn weight(&self) -> usize {
        4 + self.most.len() / 4
    }

    /// What it says of these clocks, which are in order and start with [`Clock::ZERO`].
    fn over(&self, clocks: Vec<Clock>) -> Zone {
        let (n, own) = (clocks.len(), self.clocks.len());
        let rows = clocks.iter().map(|c| self.clocks.binary_search(c).ok()).collect_vec();
        let mut most = vec![UNBOUNDED; n * n].into_boxed_slice();
        for (a, row) in rows.iter().enumerate() {
            if let Some(row) = row {
                for (b, column) in rows.iter().enumerate() {
                    // All that is known of a new clock is that it is not below zero.
                    most[a * n + b] = self.most[row * own + column.unwrap_or(0)];
                }
            }
            most[a * n + a] = 0;
        }
        Zone { clocks, most }
    }

    /// What it says of the clocks that are kept.
    pub fn keeping(self, keep: impl Fn(Clock) -> bool) -> Zone {
        if self.clocks().iter().all(|&clock| keep(clock)) {
            return self;
        }
        let kept = self.clocks.iter().copied().filter(|&clock| clock == Clock::ZERO || keep(clock));
        self.over(kept.collect_vec())
    }

    /// The part in which the comparison holds, unless that is empty.
    pub fn with(&self, Comparison { clock, minus, bound }: Comparison) -> Option<Zone> {
        let mut clocks = self.clocks.clone();
        for new in [clock, minus] {
            if let Err(position) = clocks.binary_search(&new) {
                clocks.insert(position, new);
            }
        }
        let position = |clock| clocks.partition_point(|&other| other < clock);
        let (from, to, n) = (position(minus), position(clock), clocks.len());
        let mut zone = if n == self.clocks.len() { self.clone() } else { self.over(clocks) };
        if zone.most[to * n + from] < bound {
            return None;
        }
        let mut entry = if zone.most[from * n + to] <= -bound { n * n } else { 0 };
        while entry < n * n {
            let (a, b) = (entry / n, entry % n);
            let through = plus(plus(zone.most[a * n + from], -bound), zone.most[to * n + b]);
            if through < zone.most[entry] {
                zone.most[entry] = through;
            }
            entry += 1;
        }
        Some(zone)
    }

    /// The values from which it is reached when only the `moving` clocks run.
    pub fn past(mut self, moving: impl Fn(Clock) -> bool) -> Zone {
        let moves: Vec<bool> =
            self.clocks.iter().map(|&c| c != Clock::ZERO && moving(c)).collect_vec();
        let n = moves.len();
        for entry in (0..n * n).filter(|entry| !moves[entry / n] && moves[entry % n]) {
            self.most[entry] = if entry < n { 0 } else { UNBOUNDED };
        }
        tighten(&mut self.most, n);
        self
    }

    /// Few comparisons that make it up. Bounds on one clock are preferred to differences.
    pub fn comparisons(&self) -> Vec<Comparison> {
        let n = self.clocks.len();
        let mut most = self.most.clone();
        let mut comparisons = Vec::new();
        for entry in entries(n, true) {
            let (a, b) = (entry / n, entry % n);
            let implied = (0..n).any(|via| {
                via != a && via != b && plus(most[a * n + via], most[via * n + b]) <= most[entry]
            });
            if implied || most[entry] == weakest(entry, n) {
                most[entry] = weakest(entry, n);
            } else {
                let (clock, minus) = (self.clocks[b], self.clocks[a]);
                comparisons.push(Comparison { clock, minus, bound: -most[entry] });
            }
        }
        comparisons
    }

    /// A zone that contains this one, and that cannot be widened without meeting an obstacle.
    /// No obstacle may meet this one.
    ///
    /// It grows to a box first. Then its bounds grow again while its differences stay, which turns
    /// one step of a staircase into the whole diagonal.
    pub fn widened(&self, obstacles: &[Zone]) -> Zone {
        let mut clocks = vec![Clock::ZERO];
        clocks.push_all(obstacles.iter().flat_map(Zone::clocks).copied());
        clocks.arrange();
        clocks.dedup();
        let obstacles: Vec<Zone> =
            obstacles.iter().map(|zone| zone.over(clocks.clone())).collect_vec();
        let (n, mut zone) = (clocks.len(), self.over(clocks));
        for differences_first in [true, false] {
            for entry in entries(n, differences_first) {
                if zone.most[entry] != weakest(entry, n) {
                    zone.most[entry] = weakest(entry, n);
                    zone.most[entry] = zone.room(entry, &obstacles);
                }
            }
            tighten(&mut zone.most, n);
        }
        let named: Vec<Comparison> = zone.comparisons();
        zone.keeping(|clock| named.iter().any(|c| c.clock == clock || c.minus == clock))
    }

    /// The highest value for an entry, which is now at its weakest, that keeps the obstacles out.
    fn room(&self, entry: usize, obstacles: &[Zone]) -> i64 {
        let n = self.clocks.len();
        let (mut room, mut both) = (self.most[entry], self.most.clone());
        for obstacle in obstacles {
            let mut index = 0;
            while index < n * n {
                let (own, other) = (self.most[index], obstacle.most[index]);
                both[index] = if own < other { own } else { other };
                index += 1;
            }
            if tighten(&mut both, n) {
                room = room.min(-both[entry % n * n + entry / n] - 1);
            }
        }
        room
    }
}

/// The entry that says nothing.
fn weakest(entry: usize, n: usize) -> i64 {
    if entry < n { 0 } else { UNBOUNDED }
}

/// The entries off the diagonal, with the differences of real clocks either first or last.
fn entries(n: usize, differences_first: bool) -> Vec<usize> {
    let mut entries: Vec<usize> = (0..n * n).filter(|entry| entry / n != entry % n).collect_vec();
    entries.arrange_by_key(|&entry| (entry >= n && entry % n != 0) != differences_first);
    entries
}

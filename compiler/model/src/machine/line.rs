//! The contents of a delay or a window, as pieces that each repeat a pattern. So a long stretch
//! costs no more than a short one, even if the machine feeds it a blinking bit.

use std::collections::VecDeque;
use std::rc::Rc;

use super::Memory;
use crate::collections::Consume;

/// The most runs of equal bits that are listed or compared for one round.
const MOST_RUNS: usize = 1 << 16;

/// The place of a bit among all that were fed, after the clear ones that the line starts with.
type Place = u128;

/// The bits that were last fed to a delay or a window.
#[derive(Clone, Debug)]
pub struct Line {
    length: Place,
    /// For a window, the set bits that its test asks for.
    count: Option<u128>,
    /// Each lasts until the next, and the last until `now`. Those that have left the line are kept
    /// until [`Line::forget`].
    pieces: VecDeque<Piece>,
    now: Place,
}

#[derive(Clone, Debug)]
struct Piece {
    start: Place,
    /// The set bits before it.
    set: u128,
    pattern: Pattern,
}

#[derive(Clone, Debug)]
enum Pattern {
    Level(bool),
    /// Two runs or more, over and over. `period` is the least one, and divides their length.
    Runs {
        runs: Rc<[Run]>,
        period: u128,
    },
}

#[derive(Clone, Copy, Debug)]
struct Run {
    bit: bool,
    /// The bits up to its end, and how many of those are set.
    end: u128,
    set: u128,
}

impl Pattern {
    /// Repeats these runs, of which neighbours differ.
    fn new(lengths: &[(bool, u128)]) -> Pattern {
        let [(first, head), .., (last, _)] = *lengths else { return Pattern::Level(lengths[0].0) };
        let add = |before: &mut Run, &(bit, length): &(bool, u128)| {
            *before =
                Run { bit, end: before.end + length, set: before.set + length * u128::from(bit) };
            Some(*before)
        };
        let runs: Rc<[Run]> =
            lengths.iter().scan(Run { bit: first, end: 0, set: 0 }, add).collect_vec().into();
        let mut circle = lengths[usize::from(first == last)..].to_vec();
        let count = circle.len();
        circle[count - 1].1 += if first == last { head } else { 0 };
        let repeats =
            |&turn: &usize| count.is_multiple_of(turn) && circle[turn..] == circle[..count - turn];
        let turn = (1..count).find(repeats).unwrap_or(count);
        Pattern::Runs { runs, period: circle[..turn].iter().map(|&(_, length)| length).total() }
    }

    fn has_period(&self, cycles: u128) -> bool {
        match self {
            Pattern::Level(_) => true,
            Pattern::Runs { period, .. } => cycles.is_multiple_of(*period),
        }
    }

    /// The bit at an offset, for how long it is sure to last, and the set bits before it.
    #[inline]
    fn at(&self, offset: u128) -> (bool, u128, u128) {
        match self {
            Pattern::Level(bit) => (*bit, u128::MAX, if *bit { offset } else { 0 }),
            Pattern::Runs { runs, .. } => {
                let whole = runs[runs.len() - 1];
                let within = offset % whole.end;
                let run = runs[runs.partition_point(|run| run.end <= within)];
                let left = run.end - within;
                (
                    run.bit,
                    left,
                    offset / whole.end * whole.set + run.set - left * u128::from(run.bit),
                )
            }
        }
    }
}

impl Line {
    /// A counter has none.
    pub fn new(memory: Memory) -> Option<Line> {
        let (length, count) = match memory {
            Memory::Counter { .. } => return None,
            Memory::Delay { length } => (length.into(), None),
            Memory::Window { length, count } => (length.into(), Some(count.into())),
        };
        let clear = Piece { start: 0, set: 0, pattern: Pattern::Level(false) };
        Some(Line { length, count, pieces: [clear].into(), now: length })
    }

    /// The value of the register.
    pub fn value(&self) -> u32 {
        let oldest = self.now - self.length;
        match self.count {
            Some(_) => self.set_between(oldest, self.now) as u32,
            None => self.run_at(oldest).0.into(),
        }
    }

    /// Passes one cycle.
    pub fn feed(&mut self, bit: bool) {
        let last = &self.pieces[self.pieces.len() - 1];
        if last.pattern.at(self.now - last.start).0 != bit {
            self.begin(Pattern::Level(bit));
        }
        self.now += 1;
    }

    /// Drops what has left the line. The rounds before can then no longer be asked about.
    pub fn forget(&mut self) {
        while self.pieces.get(1).is_some_and(|next| next.start + self.length <= self.now) {
            self.pieces.pop_front();
        }
    }

    /// The contents as runs of equal bits, from the oldest.
    pub fn contents(&self) -> Vec<(bool, u128)> {
        self.runs_since(self.now - self.length, usize::MAX).unwrap_or_default()
    }

    /// Takes the last `period` cycles as a round, whose feeds go on for ever. Gives for how long
    /// from its start the test is sure to go as in that round, up to `most`.
    pub fn horizon(&self, period: u64, most: u64) -> u64 {
        let (period, mut most) = (u128::from(period), u128::from(most));
        let (start, oldest) = (self.now - period, self.now - period - self.length);
        let (entered, left) =
            (self.set_between(start, self.now), self.set_between(oldest, oldest + period));
        if let Some(count) = self.count.filter(|_| entered != left) {
            // The count moves on with each round, so it must stay on one side throughout.
            let before = self.set_between(oldest, start);
            let lowest = before.saturating_sub(left.min(period - entered));
            let highest = before + entered.min(period - left);
            let margin = match (lowest.checked_sub(count), (count - 1).checked_sub(highest)) {
                (Some(margin), _) if entered < left => margin,
                (_, Some(margin)) if entered > left => margin,
                (None, None) => return 0,
                _ => most,
            };
            most = most.min((margin / entered.abs_diff(left) + 1).saturating_mul(period));
        }
        let horizon = period + self.repeats_for(oldest, period, most.saturating_sub(period));
        let can_repeat = || self.goes_on(period) || self.runs_since(start, MOST_RUNS).is_some();
        if horizon >= 2 * period && can_repeat() { horizon as u64 } else { 0 }
    }

    /// Feeds the last `period` bits again and again for `cycles`, within the horizon.
    pub fn repeat(&mut self, period: u64, cycles: u64) {
        if !self.goes_on(period.into()) {
            let runs = self.runs_since(self.now - u128::from(period), usize::MAX);
            self.begin(Pattern::new(&runs.unwrap_or_default()));
        }
        self.now += u128::from(cycles);
    }

    /// Whether the last piece is what repeating the last `period` bits would give.
    fn goes_on(&self, period: u128) -> bool {
        let last = &self.pieces[self.pieces.len() - 1];
        last.start + period <= self.now && last.pattern.has_period(period)
    }

    fn begin(&mut self, pattern: Pattern) {
        self.pieces.push_back(Piece { start: self.now, set: self.set_before(self.now), pattern });
    }

    /// The piece that has a place, and its end.
    #[inline]
    fn piece_at(&self, place: Place) -> (&Piece, Place) {
        let end = |index: usize| self.pieces.get(index + 1).map_or(self.now, |next| next.start);
        let index = match place {
            _ if place < end(0) => 0,
            _ if place == self.now => self.pieces.len() - 1,
            _ => self.pieces.partition_point(|piece| piece.start <= place) - 1,
        };
        (&self.pieces[index], end(index))
    }

    /// The bit at a place, and for how long it is sure to last.
    fn run_at(&self, place: Place) -> (bool, u128) {
        let (piece, end) = self.piece_at(place);
        let (bit, length, _) = piece.pattern.at(place - piece.start);
        (bit, length.min(end - place))
    }

    fn set_before(&self, place: Place) -> u128 {
        let (piece, _) = self.piece_at(place);
        piece.set + piece.pattern.at(place - piece.start).2
    }

    fn set_between(&self, start: Place, end: Place) -> u128 {
        self.set_before(end) - self.set_before(start)
    }

    /// The runs from a place until now, unless there are more than `most`.
    fn runs_since(&self, mut place: Place, most: usize) -> Option<Vec<(bool, u128)>> {
        let mut runs: Vec<(bool, u128)> = Vec::new();
        while place < self.now && runs.len() <= most {
            let (bit, length) = self.run_at(place);
            match runs.last_mut() {
                Some((last, so_far)) if *last == bit => *so_far += length,
                _ => runs.push((bit, length)),
            }
            place += length;
        }
        (runs.len() <= most).then_some(runs)
    }

    /// For how many bits from `start` each is sure to equal the one `period` later, up to `most`.
    /// Those that are still to be fed do.
    fn repeats_for(&self, start: Place, period: u128, most: u128) -> u128 {
        let mut place = start;
        for _ in 0..MOST_RUNS {
            if place + period >= self.now || place - start >= most {
                return most;
            }
            let (piece, end) = self.piece_at(place);
            if place + period < end && piece.pattern.has_period(period) {
                place = end - period;
                continue;
            }
            let ((bit, length), (later, other)) = (self.run_at(place), self.run_at(place + period));
            if bit != later {
                break;
            }
            place += length.min(other);
        }
        most.min(place - start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Whether a register says yes after these bits.
    fn says(memory: Memory, bits: &[bool]) -> bool {
        match memory {
            Memory::Window { length, count } => {
                bits.iter().rev().take(length as usize).filter(|&&bit| bit).count()
                    >= count as usize
            }
            Memory::Delay { length } => bits.iter().rev().nth(length as usize - 1) == Some(&true),
            Memory::Counter { .. } => unreachable!("a counter is no line"),
        }
    }

    /// Feeds every pattern of up to 4 bits after every other, and skips as far as the horizon allows.
    #[test]
    fn a_line_that_skips_rounds_says_what_a_plain_one_says() {
        let patterns =
            (2..32u32).map(|code| Vec::from_iter((0..code.ilog2()).map(|at| code >> at & 1 == 1)));
        let patterns = Vec::from_iter(patterns);
        let memories = [Memory::Delay { length: 23 }, Memory::Window { length: 23, count: 9 }];
        let mut skipped = 0;
        for memory in memories {
            for pair in patterns.iter().flat_map(|a| patterns.iter().map(move |b| [a, b])) {
                let (mut line, mut bits) = (Line::new(memory).unwrap(), Vec::new());
                for pattern in [pair, pair].concat() {
                    let (start, period) = (bits.len(), pattern.len());
                    for &bit in pattern {
                        line.feed(bit);
                        bits.push(bit);
                    }
                    let rounds = line.horizon(period as u64, 60) as usize / period;
                    if rounds > 1 {
                        line.repeat(period as u64, ((rounds - 1) * period) as u64);
                        bits.extend(pattern.repeat(rounds - 1));
                        skipped += rounds - 1;
                    }
                    for cycle in start + period..bits.len() {
                        assert_eq!(
                            says(memory, &bits[..cycle]),
                            says(memory, &bits[..cycle - period])
                        );
                    }
                    line.forget();
                    assert_eq!(line.value() >= memory.threshold(), says(memory, &bits), "{pair:?}");
                }
            }
        }
        assert!(skipped > 10_000, "{skipped}");
    }
}

//! Evenly spaced points in time.

use timing_spec_compiler::time::Tick;

use super::instant::{Decimal, Femtos, PICOSECOND, SECOND};

const PICOS_PER_SECOND: i128 = SECOND / PICOSECOND;

/// Samples per second, of which sample 0 is at time 0. At most one per picosecond.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rate(i128);

impl Rate {
    /// Reads `200 kHz`, `1.5 MHz` or `1000`.
    pub fn parse(text: &str) -> Option<Rate> {
        let (number, unit) = text.split_at(text.find(['k', 'M', 'G', 'H']).unwrap_or(text.len()));
        let unit = unit.trim_end_matches("Hz");
        let prefix = ["", "k", "M", "G"].iter().position(|&prefix| prefix == unit)?;
        let Decimal { digits, exponent } = Decimal::parse(number.trim().as_bytes())?;
        let hertz = Decimal { digits, exponent: exponent + 3 * prefix as i32 }.times(1)?;
        (1..=PICOS_PER_SECOND).contains(&hertz).then_some(Rate(hertz))
    }

    pub fn hertz(self) -> i128 {
        self.0
    }

    /// The time of a sample, to the nearest picosecond.
    pub fn time(self, sample: i128) -> Femtos {
        sample.saturating_mul(PICOS_PER_SECOND).saturating_add(self.0 / 2) / self.0 * PICOSECOND
    }

    /// The sample that is nearest to a time.
    pub fn sample(self, time: Femtos) -> i128 {
        let scaled = (time / PICOSECOND).saturating_mul(self.0);
        scaled.saturating_add(PICOS_PER_SECOND / 2) / PICOS_PER_SECOND
    }
}

/// How far apart cycles are. A rate such as 24 MHz has no exact period.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Pace {
    Period(Femtos),
    /// Every time that it is given must be that of a sample.
    Rate(Rate),
    /// Every `span / cycles` from `origin` on. The time of a cycle is cut to whole femtoseconds, which
    /// keeps it on the same side of every timestamp.
    Fraction {
        origin: Femtos,
        span: Femtos,
        cycles: i128,
    },
}

impl Pace {
    /// That of a tick, from time 0.
    pub fn of(tick: Tick) -> Pace {
        match tick.picoseconds().parts() {
            (period, 1) => Pace::Period(period * PICOSECOND),
            (span, cycles) => Pace::Fraction { origin: 0, span: span * PICOSECOND, cycles },
        }
    }

    /// The time that comes `cycles` after `start`.
    #[inline]
    pub fn after(self, start: Femtos, cycles: i128) -> Femtos {
        match self {
            Pace::Period(period) => start + period * cycles,
            Pace::Rate(rate) => rate.time(rate.sample(start) + cycles),
            Pace::Fraction { origin, span, cycles: per_span } => {
                let cycle = cycles + self.cycles(origin, start);
                origin + cycle / per_span * span + cycle % per_span * span / per_span
            }
        }
    }

    /// The number of cycles from one at `start` to just before `end`, which is later.
    #[inline]
    pub fn cycles(self, start: Femtos, end: Femtos) -> i128 {
        match self {
            Pace::Period(period) if end - start <= period => 1,
            Pace::Period(period) => (end - start - 1) / period + 1,
            Pace::Rate(rate) => rate.sample(end) - rate.sample(start),
            Pace::Fraction { origin, span, cycles } => {
                let before = |time: Femtos| {
                    let (spans, rest) = ((time - origin) / span, (time - origin) % span);
                    spans * cycles + (rest * cycles + span - 1) / span
                };
                before(end) - before(start)
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tick_that_is_a_rate_does_not_drift() {
        let pace = Pace::of("3Hz".parse().unwrap());
        let third = pace.after(0, 1);
        assert_eq!((third, pace.after(third, 2_999)), (SECOND / 3, 1000 * SECOND));
        assert_eq!([third, third + 1, SECOND].map(|end| pace.cycles(0, end)), [1, 2, 3]);
        assert_eq!(pace.cycles(third, SECOND + 1), 3);
    }

    #[test]
    fn a_rate_without_an_exact_period_does_not_drift() {
        let rate = Rate::parse("24 MHz").unwrap();
        let start = rate.time(7);
        assert_eq!(Pace::Rate(rate).after(start, 24_000_000_000), start + 1000 * SECOND);
        assert_eq!(Pace::Rate(rate).cycles(start, 1000 * SECOND), 24_000_000_000 - 7);
    }

    #[test]
    fn reads_a_rate() {
        assert_eq!(Rate::parse("1.5 MHz"), Some(Rate(1_500_000)));
        assert_eq!(Rate::parse("200"), Some(Rate(200)));
        for text in ["0 Hz", "", "fast", "1e9 GHz"] {
            assert_eq!(Rate::parse(text), None, "{text}");
        }
    }
}

//! Samples, drawn as text.

use core::fmt::{self, Write};

use crate::Signals;

/// The characters of waveform in a line.
const LINE: usize = 84;

/// Displays samples as a waveform per signal, under a row of cycle numbers.
///
/// ```text
/// cycle  0  1  2  3
/// req    ___▇▇▇▇▇▇___
/// ack    ______▇▇▇___
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Waveform<'a, S> {
    samples: &'a [S],
}

impl<'a, S: Signals> Waveform<'a, S> {
    /// The waveforms of `samples`, the first of which is cycle 0.
    pub const fn new(samples: &'a [S]) -> Self {
        Waveform { samples }
    }
}

impl<S: Signals> fmt::Display for Waveform<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let last_cycle = self.samples.len().saturating_sub(1);
        let cell = last_cycle.max(10).ilog10() as usize + 2;
        let per_line = LINE / cell;
        let margin = S::NAMES.iter().map(|name| name.chars().count()).fold(5, usize::max) + 2;
        for (first, samples) in (0..).step_by(per_line).zip(self.samples.chunks(per_line)) {
            let gap = if first == 0 { "" } else { "\n\n" };
            write!(f, "{gap}{:margin$}", "cycle")?;
            let last = first + samples.len() - 1;
            (first..last).try_for_each(|cycle| write!(f, "{cycle:<cell$}"))?;
            write!(f, "{last}")?;
            for (index, name) in S::NAMES.iter().enumerate() {
                write!(f, "\n{name:margin$}")?;
                for sample in samples {
                    let level = if sample.level(index) { '▇' } else { '_' };
                    (0..cell).try_for_each(|_| f.write_char(level))?;
                }
            }
        }
        Ok(())
    }
}

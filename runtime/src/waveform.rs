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
/// code   │0════│7════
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
        let ports = || (0..).map_while(|index| Some((index, S::port(index)?)));
        let labels = ports().flat_map(|(index, port)| {
            self.samples.iter().map(move |sample| port.length(sample.value(index)))
        });
        let cell = labels.fold(last_cycle.max(10).ilog10() as usize, usize::max) + 2;
        let per_line = (LINE / cell).max(1);
        let margin = ports().map(|(_, port)| port.name().chars().count()).fold(5, usize::max) + 2;
        for (first, samples) in (0..).step_by(per_line).zip(self.samples.chunks(per_line)) {
            let gap = if first == 0 { "" } else { "\n\n" };
            write!(f, "{gap}{:margin$}", "cycle")?;
            let last = first + samples.len() - 1;
            (first..last).try_for_each(|cycle| write!(f, "{cycle:<cell$}"))?;
            write!(f, "{last}")?;
            for (index, port) in ports() {
                write!(f, "\n{:margin$}", port.name())?;
                let mut before = None;
                for value in samples.iter().map(|sample| sample.value(index)) {
                    let (fill, mut room) = (if value == 0 { '_' } else { '▇' }, cell);
                    if !port.is_bool() && before.replace(value) != Some(value) {
                        f.write_char('│')?;
                        port.write(value, f)?;
                        room -= 1 + port.length(value);
                    }
                    (0..room).try_for_each(|_| {
                        f.write_char(if port.is_bool() { fill } else { '═' })
                    })?;
                }
            }
        }
        Ok(())
    }
}

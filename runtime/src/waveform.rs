//! Samples, drawn as text.

use core::fmt;

use timing_spec_common::drawing::{Drawing, Heading, Value, draw};

use crate::Signals;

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
        draw(&Samples(self.samples), f)
    }
}

/// Keeps [`Drawing`] out of the public interface of [`Waveform`].
struct Samples<'a, S>(&'a [S]);

impl<S: Signals> Drawing for Samples<'_, S> {
    fn name(&self, row: usize) -> Option<&str> {
        Some(S::port(row)?.name())
    }

    fn columns(&self) -> usize {
        self.0.len()
    }

    fn heading(&self, column: usize) -> Heading<'_> {
        Heading::Cycle(column as u64)
    }

    fn value(&self, row: usize, column: usize) -> Value<'_> {
        let value = self.0[column].value(row);
        match S::port(row) {
            Some(port) if port.is_bool() => Value::Level(value != 0),
            port => port
                .and_then(|port| port.variant(value))
                .map_or(Value::Number(value), Value::Variant),
        }
    }
}

//! Two controllers as an engineer would write them. `tests/tests/properties/by_hand.rs` proves that
//! they do what the generated ones do.

/// `tests/jobs/counting/compressor.tspec`, with its times in ticks.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Compressor<const MIN_ON: u32, const MIN_OFF: u32, const OVERRUN: u32> {
    /// The ticks since the last start or stop, or since power came. It stops at `MIN_OFF`, the longest time.
    since: u32,
    running: bool,
    has_run: bool,
}

impl<const MIN_ON: u32, const MIN_OFF: u32, const OVERRUN: u32>
    Compressor<MIN_ON, MIN_OFF, OVERRUN>
{
    /// Gives the compressor and the fan.
    #[inline]
    pub fn step(&mut self, demand: bool, trip: bool) -> [bool; 2] {
        let wanted = if self.running {
            demand || self.since < MIN_ON
        } else {
            demand && self.since >= MIN_OFF
        };
        let comp = wanted && !trip;
        if comp != self.running {
            *self = Self { since: 0, running: comp, has_run: true };
        }
        let fan = comp || (self.has_run && self.since < OVERRUN);
        if self.since < MIN_OFF {
            self.since += 1;
        }
        [comp, fan]
    }
}

/// `tests/jobs/wide/annunciator.tspec`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Panel<const N: usize> {
    lamp: [bool; N],
    horn: bool,
    /// A fault that is there from the start is not new.
    started: bool,
}

impl<const N: usize> Default for Panel<N> {
    fn default() -> Self {
        Panel { lamp: [false; N], horn: false, started: false }
    }
}

impl<const N: usize> Panel<N> {
    /// Gives the lamps, the horn, and whether the plant may run.
    #[inline]
    pub fn step(&mut self, fault: &[bool; N], ack: bool) -> ([bool; N], bool, bool) {
        let (mut new, mut any) = (false, false);
        for (lamp, &fault) in self.lamp.iter_mut().zip(fault) {
            new |= fault & !*lamp;
            *lamp = fault | (*lamp & !ack);
            any |= *lamp;
        }
        self.horn = (new && self.started) || (self.horn && !ack);
        self.started = true;
        (self.lamp, self.horn, !any)
    }
}

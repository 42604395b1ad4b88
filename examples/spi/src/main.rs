//! Watches the chip select and clock of an SPI bus in mode 0, as a datasheet draws them.

use timing_spec::{Verdict, Waveform, timing_spec};

timing_spec! {
    /// The timing of a flash chip's select line, sampled at 100 MHz.
    pub spec Spi {
        tick = 10ns;
        input cs_n, sck;

        /// The clock stays low for 30 ns after the chip is selected.
        require select_setup: anti(diagram {
            cs_n: "1 <selected> 0|         0";
            sck:  "2 <selected> 0| <clock> 1";
            clock - selected < 30ns;
        });

        /// The chip stays selected for 20 ns after the clock falls.
        require select_hold: anti(diagram {
            cs_n: "0 <clock> 0| <released> 1";
            sck:  "1 <clock> 0| <released> 2";
            released - clock < 20ns;
        });

        /// The chip rests for 50 ns between frames.
        require deselect_time: anti(diagram {
            cs_n: "0 <released> 1 1| <selected> 0";
            selected - released < 50ns;
        });

        /// The clock is low while the chip is not selected.
        require idle_clock: implies(diagram { cs_n: "1|"; } ~> diagram { sck: "0|"; });
    }
}

use spi::{Monitor, Sample};

/// What a master does, in cycles.
#[derive(Clone, Copy)]
struct Timing {
    rest: usize,
    setup: usize,
    hold: usize,
}

const DATASHEET: Timing = Timing { rest: 5, setup: 3, hold: 2 };

/// Two frames of two clock pulses.
fn capture(Timing { rest, setup, hold }: Timing) -> Vec<Sample> {
    let idle = Sample { cs_n: true, sck: false };
    let [low, high] = [false, true].map(|sck| Sample { cs_n: false, sck });
    let frame = [(low, setup), (high, 1), (low, 1), (high, 1), (low, hold), (idle, rest)];
    let runs = [(idle, 1)].into_iter().chain(frame).chain(frame);
    runs.flat_map(|(sample, cycles)| std::iter::repeat_n(sample, cycles)).collect()
}

/// The first cycle that is violated, and the monitor at that cycle.
fn first_violation(samples: &[Sample]) -> Option<(usize, Monitor)> {
    let mut monitor = Monitor::new();
    let cycle = samples.iter().position(|&sample| monitor.step(sample) == Verdict::Violated)?;
    Some((cycle, monitor))
}

fn main() {
    for timing in [DATASHEET, Timing { rest: 4, ..DATASHEET }] {
        let samples = capture(timing);
        println!("{}", Waveform::new(&samples));
        match first_violation(&samples) {
            None => println!("ok\n"),
            Some((cycle, monitor)) => {
                println!("violated at cycle {cycle}, after {:?}", spi::TICK * cycle as u32);
                monitor.broken().for_each(|broken| println!("  {broken}: {}", broken.docs()));
            }
        }
    }
}

#[test]
fn each_bound_is_exact() {
    use spi::Statement::{DeselectTime, SelectHold, SelectSetup};
    let judged = |timing| {
        let (cycle, monitor) = first_violation(&capture(timing))?;
        Some((cycle, monitor.broken().collect::<Vec<_>>()))
    };
    assert_eq!(judged(DATASHEET), None);
    assert_eq!(judged(Timing { setup: 2, ..DATASHEET }), Some((3, vec![SelectSetup])));
    assert_eq!(judged(Timing { hold: 1, ..DATASHEET }), Some((8, vec![SelectHold])));
    assert_eq!(judged(Timing { rest: 4, ..DATASHEET }), Some((13, vec![DeselectTime])));
}

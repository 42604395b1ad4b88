//! Every kind of generated code, behind functions that make the compiler produce it. `.ci/firmware`
//! builds this for a Cortex-M0, which has no atomic updates, and for the 16-bit MSP430.
#![no_std]
#![deny(warnings)]

use timing_spec::{Controller, Monitor, RestoreError, timing_spec};

timing_spec! {
    pub spec Machines {
        input p, q, req[16], ack[16];

        assume counter: lags(p, q, 1_000_000);
        require table: periodic(p, 5, 1);
        require short_delay: anti(<p> ^ slen = 30 ^ <!q>);
        require long_delay: anti(<p> ^ slen = 1000 ^ <!q>);
        require crowded_window: at_most(p, 300, 1000);
        ensure sparse_window: at_most(q, 3, 1_000_000);
        observe wide: ubound(any(i in 0..16: req[i] && !ack[i]), 3);
    }

    pub spec Typed {
        enum Light { Red, Amber, Green }
        input wanted: Light, status: u8, temp: i16, position: u64, target: i64;
        output light: Light;

        ensure stop: status[3] || temp in -5..=5 => light == Red;
        ensure jump: held(position - prev(position) > target, 100_000) => light != Green;
        prefer follow: light == wanted;
    }

    // Tables, counters past 16 bits, and phases.
    include "../../../../tests/cases/minepump.tspec";
    include "../../../embassy/src/compressor.tspec";
    include "../../../burner/src/burner.tspec";
}

/// All that a monitor can do.
fn judge<M: Monitor>(monitor: &mut M, sample: M::Sample, cycles: u64) -> Option<u32> {
    monitor.step(sample);
    monitor.hold(sample, cycles);
    core::hint::black_box((monitor.broken().next(), monitor.observed()));
    monitor.steady_for(sample)
}

/// All that a controller can do, but for keeping its state.
fn control<C: Controller>(controller: &mut C, inputs: C::Inputs, cycles: u64) -> Option<u32> {
    controller.hold(inputs, cycles);
    core::hint::black_box((controller.step(inputs), controller.assumption_broken()));
    controller.steady_for(inputs)
}

macro_rules! entry_points {
    (monitors: $($judged:ident),*; controllers: $($controlled:ident),*) => {
        /// Runs all the code on values that the optimizer cannot see.
        #[inline(never)]
        pub fn exercise() -> Result<(), RestoreError> {
            use core::hint::black_box;
            $(black_box(judge(
                black_box(&mut $judged::Monitor::new()),
                black_box(Default::default()),
                black_box(0),
            ));)*
            $(
                let mut controller = $controlled::Controller::restore(black_box(&[]))?;
                black_box(control(&mut controller, black_box(Default::default()), black_box(0)));
                black_box(controller.save());
            )*
            Ok(())
        }
    };
}

entry_points! {
    monitors: machines, typed, minepump, compressor, burner;
    controllers: typed, minepump, compressor, burner
}

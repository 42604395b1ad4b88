//! The control task. It sleeps until an input changes or an output may.

use embassy_sync::blocking_mutex::raw::CriticalSectionRawMutex;
use embassy_sync::signal::Signal;
use embassy_time::{Duration, Instant, Timer, with_deadline};

timing_spec::timing_spec! { include "compressor.tspec"; }

use compressor::{Controller, Inputs, Outputs};

const _: () = assert!(compressor::TICK_HERTZ == embassy_time::TICK_HZ);

/// Whatever watches the pins signals their new levels here.
pub static INPUTS: Signal<CriticalSectionRawMutex, Inputs> = Signal::new();

#[embassy_executor::task]
pub async fn control(drive: fn(Outputs)) {
    let mut controller = Controller::new();
    let mut inputs = INPUTS.wait().await;
    loop {
        drive(controller.step(inputs));
        let next_tick = Instant::now() + Duration::from_ticks(1);
        let steady = u64::from(controller.steady_for(inputs).unwrap_or(u32::MAX));

        Timer::at(next_tick).await;
        let changed = with_deadline(next_tick + Duration::from_ticks(steady), INPUTS.wait()).await;

        // A late wake-up delays the next change of an output, and does not skip it.
        controller.hold(inputs, next_tick.elapsed().as_ticks().min(steady));
        inputs = changed.unwrap_or(inputs);
    }
}

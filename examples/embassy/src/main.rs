//! Runs the control task through an hour of a simulated plant, and counts the wake-ups.
#![no_std]
#![no_main]

mod board;
mod control;

use core::cell::Cell;

use control::compressor::{Inputs, Outputs};
use cortex_m_semihosting::{debug, hprintln};
use critical_section::Mutex;
use embassy_time::{Instant, TICK_HZ, Timer};

/// From each second on, the levels of `demand` and `trip`.
const SCRIPT: [(u64, bool, bool); 9] = [
    (0, false, false),
    (60, true, false),   // Waits until 5 minutes after power-up.
    (360, false, false), // Runs on for its 3 minutes.
    (600, true, false),  // Waits out the rest.
    (800, true, true),   // Stops at once, although it has run for only 20 seconds.
    (810, true, false),
    (2000, false, false),
    (3000, true, false), // Has rested, and starts at once.
    (3400, false, false),
];
const LAST_SECOND: u64 = 3600;

#[cortex_m_rt::entry]
fn main() -> ! {
    board::run(|spawner| {
        spawner.spawn(plant().unwrap());
        spawner.spawn(control::control(show_changes).unwrap());
    })
}

/// Stands for a task that awaits the edges of pins.
#[embassy_executor::task]
async fn plant() {
    for (second, demand, trip) in SCRIPT {
        Timer::at(Instant::from_secs(second)).await;
        control::INPUTS.signal(Inputs { demand, trip });
    }
    Timer::at(Instant::from_secs(LAST_SECOND)).await;
    hprintln!("{} wake-ups in {} ticks", board::wake_ups(), Instant::now().as_ticks());
    debug::exit(debug::EXIT_SUCCESS);
}

/// Stands for setting pins.
fn show_changes(outputs: Outputs) {
    static LAST: Mutex<Cell<Option<Outputs>>> = Mutex::new(Cell::new(None));
    if critical_section::with(|cs| LAST.borrow(cs).replace(Some(outputs))) != Some(outputs) {
        let (now, Outputs { motor, fan }) = (Instant::now().as_ticks(), outputs);
        hprintln!("{:4} s + {} ticks: motor {}, fan {}", now / TICK_HZ, now % TICK_HZ, motor, fan);
    }
}

#[panic_handler]
fn panic(info: &core::panic::PanicInfo) -> ! {
    hprintln!("{}", info);
    loop {
        debug::exit(debug::EXIT_FAILURE);
    }
}

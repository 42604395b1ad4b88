//! Steps the minepump's controller and monitor from the SysTick interrupt of a Cortex-M3.
#![no_std]
#![no_main]

mod board;
mod station;

use board::{Input, Mine, Output};
use cortex_m::peripheral::syst::SystClkSource;
use cortex_m_rt::{entry, exception};
use cortex_m_semihosting::{debug, hprintln};
use station::{Station, mine_pump};
use timing_spec::Verdict;

const CORE_HZ: u128 = 12_000_000;
const CLOCKS_PER_TICK: u32 = (CORE_HZ * mine_pump::TICK.as_nanos() / 1_000_000_000) as u32;

/// The cycle at which an operator has looked at the mine, and restarts the station.
const RESTART: u32 = 41;
const LAST_CYCLE: u32 = 100;

#[entry]
fn main() -> ! {
    if let Some(cortex_m::Peripherals { SYST: mut timer, .. }) = cortex_m::Peripherals::take() {
        timer.set_clock_source(SystClkSource::Core);
        timer.set_reload(CLOCKS_PER_TICK - 1);
        timer.clear_current();
        timer.enable_interrupt();
        timer.enable_counter();
    }
    loop {
        cortex_m::asm::wfi();
    }
}

#[exception]
fn SysTick() {
    // `cortex-m-rt` turns these into references that only this handler has.
    static mut STATION: Station<Input, Output> = Station::new(board::PINS);
    static mut MINE: Mine = Mine::DRY;
    static mut CYCLE: u32 = 0;

    let cycle = *CYCLE;
    *CYCLE += 1;
    MINE.advance(cycle);
    if cycle == RESTART {
        hprintln!("cycle {}: restarted", cycle);
        STATION.restart();
    }

    let before = STATION.monitor.verdict();
    let Ok(verdict) = STATION.tick();

    if verdict != before {
        hprintln!("cycle {}: {}, broken: {:?}", cycle, verdict, STATION.monitor.broken());
    }
    if STATION.controller.assumption_broken() {
        let (alarm, pump) = (board::alarm_sounds(), board::pump_runs());
        hprintln!("cycle {}: fail-safe, alarm {}, pump {}", cycle, alarm, pump);
    }
    if verdict == Verdict::Violated || cycle == LAST_CYCLE {
        // A real station would cut the pump's supply here.
        hprintln!("cycle {}: stopped", cycle);
        debug::exit(debug::EXIT_SUCCESS);
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {
        debug::exit(debug::EXIT_FAILURE);
    }
}

//! Prints, for each contender, its name, its RAM, and the clock ticks of all its steps. The first
//! line has those of a known number of instructions.
#![no_std]
#![no_main]

use core::hint::black_box;

use contenders::{Contender, STRETCH, Visitor, each_contender};
use cortex_m::peripheral::SYST;
use cortex_m::peripheral::syst::SystClkSource;
use cortex_m_semihosting::{debug, hprintln};

const CYCLES: u32 = 800_000;
/// SysTick counts down from here.
const RELOAD: u32 = 0xFF_FFFF;

fn ticks(work: impl FnOnce()) -> u32 {
    let start = SYST::get_current();
    work();
    start.wrapping_sub(SYST::get_current()) & RELOAD
}

struct Timer;

impl Visitor for Timer {
    fn visit<C: Contender>(&mut self, name: &str) {
        let mut controller = C::default();
        let stretch = |first| {
            let inputs = C::inputs(first);
            ticks(|| {
                for _ in 0..STRETCH {
                    black_box(&black_box(&mut controller).cycle(black_box(&inputs)));
                }
            })
        };
        let total: u32 = (0..CYCLES).step_by(STRETCH as usize).map(stretch).sum();
        hprintln!("{},{},{}", name, size_of::<C>(), total);
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    if let Some(mut core) = cortex_m::Peripherals::take() {
        core.SYST.set_clock_source(SystClkSource::Core);
        core.SYST.set_reload(RELOAD);
        core.SYST.enable_counter();
    }
    // SAFETY: it only counts a register down.
    let two_per_cycle = || unsafe {
        core::arch::asm!("2: subs {0}, #1", "bne 2b", inout(reg) CYCLES => _, options(nomem, nostack));
    };
    hprintln!("two instructions,0,{}", ticks(two_per_cycle));
    each_contender(&mut Timer);
    debug::exit(debug::EXIT_SUCCESS);
    loop {}
}

//! An image with nothing but the paper's 148-state controller, to measure its RAM and flash.
#![no_std]
#![no_main]

use core::hint::black_box;

timing_spec::timing_spec! { include "../../../tests/cases/minepump.tspec"; }

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut CONTROLLER: minepump::Controller = minepump::Controller::new();
    loop {
        let controller = black_box(&mut *CONTROLLER);
        black_box(controller.step(black_box(minepump::Inputs::default())));
        black_box(controller.assumption_broken());
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}

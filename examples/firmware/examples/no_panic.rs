//! Uses every kind of machine on unknown inputs. The linker leaves out all panic code.
#![no_std]
#![no_main]

#[expect(dead_code)]
#[path = "../src/station.rs"]
mod station;

use core::hint::black_box;

use station::mine_pump;
use timing_spec::Monitor;

timing_spec::timing_spec! {
    spec Machines {
        input p, q, req[16], ack[16];

        assume counter: lags(p, q, 1_000_000);
        require short_delay: anti(<p> ^ slen = 30 ^ <!q>);
        require long_delay: anti(<p> ^ slen = 1000 ^ <!q>);
        require crowded_window: at_most(p, 300, 1000);
        ensure sparse_window: at_most(q, 3, 1_000_000);
        observe wide: ubound(any(i in 0..16: req[i] && !ack[i]), 3);
    }
}

fn exercise<M: Monitor>(monitor: &mut M) {
    black_box(black_box(&mut *monitor).step(black_box(M::Sample::default())));
    black_box(black_box(&mut *monitor).hold(black_box(M::Sample::default()), black_box(0)));
    black_box(black_box(&*monitor).steady_for(black_box(M::Sample::default())));
    black_box((monitor.broken().next(), monitor.observed()));
    monitor.reset();
}

#[cortex_m_rt::entry]
fn main() -> ! {
    let mut controller = mine_pump::Controller::new();
    loop {
        black_box(black_box(&mut controller).step(black_box(mine_pump::Inputs::default())));
        black_box(&mut controller).hold(black_box(mine_pump::Inputs::default()), black_box(0));
        black_box(black_box(&controller).steady_for(black_box(mine_pump::Inputs::default())));
        _ = black_box(mine_pump::Controller::restore(black_box(&controller.save())));
        exercise(&mut mine_pump::Monitor::new());
        exercise(&mut machines::Monitor::new());
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}

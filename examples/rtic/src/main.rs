//! The loop of `examples/embassy` on RTIC, timed by the real-time clock of an nRF52805.
#![no_std]
#![no_main]

mod pins;

timing_spec::timing_spec! { include "../../embassy/src/compressor.tspec"; }

#[rtic::app(device = nrf52805_pac, dispatchers = [SWI0_EGU0])]
mod app {
    use rtic_monotonics::nrf::rtc::prelude::*;
    use rtic_sync::make_signal;
    use rtic_sync::signal::{SignalReader, SignalWriter};

    use crate::compressor::{Controller, Inputs};
    use crate::pins::{self, Relays, Switches};

    nrf_rtc0_monotonic!(Mono);
    type Duration = <Mono as Timebase>::Duration;

    const _: () = assert!(crate::compressor::TICK_HERTZ == 32_768);

    #[shared]
    struct Shared {}

    #[local]
    struct Local {
        switches: Switches,
        writer: SignalWriter<'static, Inputs>,
    }

    #[init]
    fn init(cx: init::Context) -> (Shared, Local) {
        cx.device.CLOCK.tasks_lfclkstart.write(|task| task.tasks_lfclkstart().set_bit());
        Mono::start(cx.device.RTC0, Priority::rtic_default());

        let (mut switches, relays) = pins::split(cx.device.P0, cx.device.GPIOTE);
        let (mut writer, reader) = make_signal!(Inputs);
        writer.write(switches.read());
        control::spawn(reader, relays).ok();
        (Shared {}, Local { switches, writer })
    }

    #[idle]
    fn idle(_: idle::Context) -> ! {
        loop {
            cortex_m::asm::wfi();
        }
    }

    #[task(binds = GPIOTE, priority = 2, local = [switches, writer])]
    fn edge(cx: edge::Context) {
        cx.local.writer.write(cx.local.switches.read());
    }

    #[task(priority = 1)]
    async fn control(_: control::Context, mut pins: SignalReader<'static, Inputs>, relays: Relays) {
        let mut controller = Controller::new();
        let mut inputs = pins.wait().await;
        loop {
            relays.drive(controller.step(inputs));
            let next_tick = Mono::now() + Duration::from_ticks(1);
            let steady = u64::from(controller.steady_for(inputs).unwrap_or(u32::MAX));

            Mono::delay_until(next_tick).await;
            let deadline = next_tick + Duration::from_ticks(steady);
            let changed = Mono::timeout_at(deadline, pins.wait()).await;

            controller.hold(inputs, (Mono::now() - next_tick).as_ticks().min(steady));
            inputs = changed.unwrap_or(inputs);
        }
    }
}

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    cortex_m::peripheral::SCB::sys_reset()
}

//! An executor and a time driver for QEMU's `mps2-an385`. On hardware, your HAL has both.

use core::cell::RefCell;
use core::sync::atomic::{AtomicU32, Ordering::Relaxed};
use core::task::Waker;

use cortex_m::interrupt::InterruptNumber;
use cortex_m::peripheral::NVIC;
use critical_section::Mutex;
use embassy_executor::{InterruptExecutor, SendSpawner};
use embassy_time_driver::{Driver, TICK_HZ, time_driver_impl};
use embassy_time_queue_utils::Queue;

/// The board has no watch crystal. Its 25 MHz, divided by this, are within 0.01% of one.
const CLOCKS_PER_TICK: u32 = 25_000_000_u32.div_ceil(TICK_HZ as u32);
const CLOCKS_PER_ALARM_COUNT: u64 = 256;
/// An alarm must come before the 32 bits of `TICKS` wrap, and must fit its own timer.
const LONGEST_SLEEP: u64 = 1 << 30;

const TICKS: Register = Register(0x4002_8018);
const PRESCALER_RELOAD: Register = Register(0x4002_801c);
const PRESCALER: Register = Register(0x4002_8020);
const ALARM_LOAD: Register = Register(0x4000_2000);
const ALARM_CONTROL: Register = Register(0x4000_2008);
const ALARM_CLEAR: Register = Register(0x4000_200c);
/// Enabled, with its interrupt, divided by 256, 32 bits wide, one shot.
const ALARM_ON: u32 = 0b1010_1011;

#[derive(Clone, Copy)]
enum Interrupt {
    Alarm = 10,
    /// That of the Ethernet chip, which is not used.
    Executor = 13,
}

// SAFETY: each variant has a number of its own that never changes.
unsafe impl InterruptNumber for Interrupt {
    fn number(self) -> u16 {
        self as u16
    }
}

/// The executor for thread mode sleeps with `wfe`, which does not sleep in QEMU.
static EXECUTOR: InterruptExecutor = InterruptExecutor::new();
static WAKE_UPS: AtomicU32 = AtomicU32::new(0);

/// Starts the clock and the tasks, and then sleeps whenever they all wait.
pub fn run(spawn: impl FnOnce(SendSpawner)) -> ! {
    PRESCALER_RELOAD.write(CLOCKS_PER_TICK - 1);
    PRESCALER.write(CLOCKS_PER_TICK - 1);
    TICKS.write(0);
    // SAFETY: no critical section here works by masking one interrupt.
    unsafe { NVIC::unmask(Interrupt::Alarm) };
    spawn(EXECUTOR.start(Interrupt::Executor));
    loop {
        cortex_m::asm::wfi();
    }
}

/// How often the alarm, the only source of interrupts, has woken the processor.
pub fn wake_ups() -> u32 {
    WAKE_UPS.load(Relaxed)
}

#[cortex_m_rt::exception]
unsafe fn DefaultHandler(number: i16) {
    if number == Interrupt::Executor as i16 {
        // SAFETY: this is the executor's interrupt, which only `start` unmasks.
        unsafe { EXECUTOR.on_interrupt() };
    } else {
        assert_eq!(number, Interrupt::Alarm as i16);
        WAKE_UPS.fetch_add(1, Relaxed);
        ALARM_CLEAR.write(1);
        CLOCK.with(Timers::wake_due_and_set_alarm);
    }
}

struct Clock(Mutex<RefCell<Timers>>);

time_driver_impl!(static CLOCK: Clock =
    Clock(Mutex::new(RefCell::new(Timers { ticks: 0, queue: Queue::new() }))));

impl Clock {
    fn with<T>(&self, action: impl FnOnce(&mut Timers) -> T) -> T {
        critical_section::with(|cs| action(&mut self.0.borrow_ref_mut(cs)))
    }
}

impl Driver for Clock {
    fn now(&self) -> u64 {
        self.with(Timers::now)
    }

    fn schedule_wake(&self, at: u64, waker: &Waker) {
        self.with(|timers| {
            if timers.queue.schedule_wake(at, waker) {
                timers.wake_due_and_set_alarm();
            }
        });
    }
}

struct Timers {
    /// The last reading of `TICKS`, extended to 64 bits.
    ticks: u64,
    queue: Queue,
}

impl Timers {
    fn now(&mut self) -> u64 {
        self.ticks += u64::from(TICKS.read().wrapping_sub(self.ticks as u32));
        self.ticks
    }

    fn wake_due_and_set_alarm(&mut self) {
        let now = self.now();
        let whole_ticks = (self.queue.next_expiration(now) - now - 1).min(LONGEST_SLEEP);
        let clocks = whole_ticks * u64::from(CLOCKS_PER_TICK) + u64::from(PRESCALER.read());
        ALARM_CONTROL.write(0);
        ALARM_LOAD.write((clocks / CLOCKS_PER_ALARM_COUNT) as u32 + 1);
        ALARM_CONTROL.write(ALARM_ON);
    }
}

struct Register(usize);

impl Register {
    fn read(self) -> u32 {
        // SAFETY: each `Register` above is the address of one on this board.
        unsafe { (self.0 as *const u32).read_volatile() }
    }

    fn write(self, value: u32) {
        // SAFETY: as for `read`.
        unsafe { (self.0 as *mut u32).write_volatile(value) }
    }
}

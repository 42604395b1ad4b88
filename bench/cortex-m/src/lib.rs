//! Generated and hand-written controllers behind one interface, for the two programs that measure them.
#![no_std]

mod by_hand;

use timing_spec::timing_spec;

timing_spec! {
    include "../../../tests/jobs/counting/minepump.tspec";
    include "../../../tests/jobs/counting/compressor.tspec";
}

/// `tests/jobs/wide/annunciator.tspec` at any size.
macro_rules! panel {
    ($name:ident, $module:ident, $alarms:literal) => {
        timing_spec! {
            #[allow(power_up)]
            pub spec $name {
                const N = $alarms;
                input fault[N], ack;
                output lamp[N], horn, run;

                ensure latched[i in 0..N]: lamp[i] <=> fault[i] || prev(lamp[i]) && !ack;
                ensure sounds: horn <=> any(i in 0..N: rose(lamp[i])) || prev(horn) && !ack;
                ensure stops: run => all(i in 0..N: !lamp[i]);
                prefer go: run;
            }
        }

        impl Contender for $module::Controller {
            type Inputs = $module::Inputs;

            fn inputs(cycle: u32) -> Self::Inputs {
                let (fault, ack) = by_hand::Panel::<$alarms>::inputs(cycle);
                $module::Inputs { fault, ack }
            }

            #[inline(never)]
            fn cycle(&mut self, inputs: &Self::Inputs) -> impl Sized + use<> {
                self.step(*inputs)
            }
        }
    };
}
panel!(Panel8, panel8, 8);
panel!(Panel32, panel32, 32);
panel!(Panel100, panel100, 100);

/// A controller, and a load for it.
pub trait Contender: Default {
    type Inputs;

    /// The inputs at a cycle.
    fn inputs(cycle: u32) -> Self::Inputs;

    /// One step. It is never inlined, so that all are called alike.
    fn cycle(&mut self, inputs: &Self::Inputs) -> impl Sized + use<Self>;
}

/// Does something with each contender and its name.
pub trait Visitor {
    fn visit<C: Contender>(&mut self, name: &'static str);
}

#[inline(always)]
pub fn each_contender(visitor: &mut impl Visitor) {
    visitor.visit::<()>("nothing");
    visitor.visit::<minepump::Controller>("minepump");
    visitor.visit::<compressor::Controller>("compressor");
    visitor.visit::<HandCompressor>("compressor by hand");
    visitor.visit::<panel8::Controller>("panel of 8");
    visitor.visit::<by_hand::Panel<8>>("panel of 8 by hand");
    visitor.visit::<panel32::Controller>("panel of 32");
    visitor.visit::<by_hand::Panel<32>>("panel of 32 by hand");
    visitor.visit::<panel100::Controller>("panel of 100");
    visitor.visit::<by_hand::Panel<100>>("panel of 100 by hand");
}

/// What the programs take with no controller.
impl Contender for () {
    type Inputs = ();

    fn inputs(_: u32) {}

    fn cycle(&mut self, (): &()) -> impl Sized + use<> {}
}

impl Contender for minepump::Controller {
    type Inputs = minepump::Inputs;

    fn inputs(cycle: u32) -> Self::Inputs {
        minepump::Inputs { hh2o: cycle >= 100_000, hch4: (300_000..450_000).contains(&cycle) }
    }

    #[inline(never)]
    fn cycle(&mut self, inputs: &Self::Inputs) -> impl Sized + use<> {
        self.step(*inputs)
    }
}

impl Contender for compressor::Controller {
    type Inputs = compressor::Inputs;

    fn inputs(cycle: u32) -> Self::Inputs {
        let [demand, hp_trip] = HandCompressor::inputs(cycle);
        compressor::Inputs { demand, hp_trip }
    }

    #[inline(never)]
    fn cycle(&mut self, inputs: &Self::Inputs) -> impl Sized + use<> {
        self.step(*inputs)
    }
}

type HandCompressor = by_hand::Compressor<180_000, 300_000, 90_000>;

impl Contender for HandCompressor {
    type Inputs = [bool; 2];

    /// It waits for the power-up delay, runs, is kept running, overruns and rests.
    fn inputs(cycle: u32) -> [bool; 2] {
        [(200_000..400_000).contains(&cycle), cycle == 600_000]
    }

    #[inline(never)]
    fn cycle(&mut self, &[demand, trip]: &[bool; 2]) -> impl Sized + use<> {
        self.step(demand, trip)
    }
}

impl<const N: usize> Contender for by_hand::Panel<N> {
    type Inputs = ([bool; N], bool);

    fn inputs(cycle: u32) -> Self::Inputs {
        let turn = (cycle / STRETCH) as usize;
        (core::array::from_fn(|alarm| alarm == 7 * turn % (2 * N)), turn % 5 == 4)
    }

    #[inline(never)]
    fn cycle(&mut self, (fault, ack): &Self::Inputs) -> impl Sized + use<N> {
        self.step(fault, *ack)
    }
}

/// The cycles for which a load keeps its inputs.
pub const STRETCH: u32 = 1000;

#[panic_handler]
fn panic(_: &core::panic::PanicInfo) -> ! {
    loop {}
}

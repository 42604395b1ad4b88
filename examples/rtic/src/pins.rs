//! Two switches that interrupt on either edge, and two relays.

use nrf52805_pac::{GPIOTE, P0};

use crate::compressor::{Inputs, Outputs};

const DEMAND: u8 = 4;
const TRIP: u8 = 5;
const MOTOR: u8 = 12;
const FAN: u8 = 14;

pub struct Switches(GPIOTE);
pub struct Relays(P0);

pub fn split(port: P0, edges: GPIOTE) -> (Switches, Relays) {
    for pin in [MOTOR, FAN] {
        port.pin_cnf[usize::from(pin)].write(|pin| pin.dir().output());
    }
    for (channel, pin) in edges.config.iter().zip([DEMAND, TRIP]) {
        port.pin_cnf[usize::from(pin)].write(|pin| pin.input().connect().pull().pulldown());
        // SAFETY: the chip has these pins.
        channel.write(|channel| unsafe {
            channel.mode().event().polarity().toggle().psel().bits(pin)
        });
    }
    edges.intenset.write(|enable| enable.in0().set().in1().set());
    (Switches(edges), Relays(port))
}

impl Switches {
    /// Clears the events first, so that no edge after the reading is lost.
    pub fn read(&mut self) -> Inputs {
        self.0.events_in.iter().for_each(|event| event.reset());
        // SAFETY: reading this register changes nothing.
        let levels = unsafe { &*P0::ptr() }.in_.read().bits();
        Inputs { demand: levels >> DEMAND & 1 != 0, trip: levels >> TRIP & 1 != 0 }
    }
}

impl Relays {
    pub fn drive(&self, outputs: Outputs) {
        let levels = u32::from(outputs.motor) << MOTOR | u32::from(outputs.fan) << FAN;
        // SAFETY: any levels are valid, and no other pin is an output.
        self.0.out.write(|out| unsafe { out.bits(levels) });
    }
}

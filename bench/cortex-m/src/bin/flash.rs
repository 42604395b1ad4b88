//! An image with the step of one contender, whose place `CONTENDER` gives at build time.
#![no_std]
#![no_main]

use core::hint::black_box;

use contenders::{Contender, Visitor, each_contender};

const CHOSEN: u32 = match u32::from_str_radix(env!("CONTENDER"), 10) {
    Ok(place) => place,
    Err(_) => panic!("CONTENDER is no number"),
};

/// Counts the contenders.
struct Linker(u32);

impl Visitor for Linker {
    #[inline(always)]
    fn visit<C: Contender>(&mut self, _: &str) {
        if self.0 == CHOSEN {
            black_box(C::cycle as fn(&mut C, &C::Inputs) -> _);
        }
        self.0 += 1;
    }
}

#[cortex_m_rt::entry]
fn main() -> ! {
    loop {
        each_contender(&mut Linker(0));
    }
}

//! Structs that have enums or integers, seen as bits.

use crate::{Port, Signals};

/// A generated enum.
pub trait Variants: Copy {
    fn name(self) -> &'static str;
}

#[must_use]
pub const fn port(
    name: &'static str,
    width: u32,
    signed: bool,
    variants: &'static [&'static str],
) -> Option<Port> {
    Some(Port { name, variants, signed, width })
}

/// Each port, with the index of its lowest bit.
fn ports<S: Signals>() -> impl Iterator<Item = (usize, Port)> {
    (0..usize::MAX).map_while(S::port).scan(0usize, |next, port| {
        Some((core::mem::replace(next, next.wrapping_add(port.width as usize)), port))
    })
}

/// [`Signals::from_fn`]
pub fn from_levels<S: Signals>(level: impl Fn(usize) -> bool) -> S {
    S::from_values(|index| {
        let Some((lowest, port)) = ports::<S>().nth(index) else { return 0 };
        let bit =
            |place: u32| i128::from(level(lowest.wrapping_add(place as usize))).wrapping_shl(place);
        (0..port.width).map(bit).fold(0, |value, bit| value | bit)
    })
}

/// [`Signals::level`]
pub fn level_of<S: Signals>(signals: &S, bit: usize) -> bool {
    ports::<S>().zip(0..usize::MAX).any(|((lowest, port), index)| {
        let place = bit.checked_sub(lowest).and_then(|place| u32::try_from(place).ok());
        place.is_some_and(|place| {
            place < port.width && signals.value(index).wrapping_shr(place) & 1 == 1
        })
    })
}

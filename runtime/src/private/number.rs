//! Integers without padding.

use super::stored::{Stored, Tape};
use super::table::is_set;

/// An unsigned integer of 0 to 4 bytes.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Number<const BYTES: usize>([u8; BYTES]);

impl<const BYTES: usize> Number<BYTES> {
    pub const ZERO: Self = Number([0; BYTES]);

    /// Keeps the low bytes of `value`.
    #[inline(always)]
    pub const fn new(value: u32) -> Self {
        match value.to_le_bytes().first_chunk() {
            Some(low) => Number(*low),
            None => Self::ZERO,
        }
    }

    #[inline(always)]
    pub const fn get(self) -> u32 {
        let mut bytes = [0; 4];
        if let Some(low) = bytes.first_chunk_mut() {
            *low = self.0;
        }
        u32::from_le_bytes(bytes)
    }

    #[inline(always)]
    pub const fn has_bit(self, place: u32) -> bool {
        is_set(self.get(), place)
    }

    #[inline(always)]
    pub const fn reaches(self, bound: u32) -> bool {
        self.get() >= bound
    }
}

/// The lesser of a number of cycles and `most`.
#[inline]
pub fn capped(cycles: u64, most: u32) -> u32 {
    u32::try_from(cycles).map_or(most, |cycles| cycles.min(most))
}

impl<const BYTES: usize> Stored for Number<BYTES> {
    fn pass(&mut self, tape: &mut Tape<'_>) {
        tape.field(&mut self.0);
    }
}

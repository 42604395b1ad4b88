//! A controller's state as bytes: a fingerprint of the spec, the fields, and a checksum of both.

use core::slice::{Iter, IterMut};

use crate::RestoreError;

/// Something that is saved and restored. One method does both, so they cannot disagree.
pub trait Stored {
    /// Passes each of its bytes over the tape.
    fn pass(&mut self, tape: &mut Tape<'_>);
}

/// The bytes that are still to be written or read.
pub enum Tape<'a> {
    Saving(IterMut<'a, u8>),
    Restoring(Iter<'a, u8>),
}

impl Tape<'_> {
    #[inline]
    pub fn field(&mut self, field: &mut impl Stored) {
        field.pass(self);
    }
}

impl Stored for u8 {
    fn pass(&mut self, tape: &mut Tape<'_>) {
        match tape {
            Tape::Saving(bytes) => bytes.next().into_iter().for_each(|byte| *byte = *self),
            Tape::Restoring(bytes) => *self = bytes.next().copied().unwrap_or(0),
        }
    }
}

impl Stored for bool {
    fn pass(&mut self, tape: &mut Tape<'_>) {
        let mut byte = u8::from(*self);
        byte.pass(tape);
        *self = byte != 0;
    }
}

impl<T: Stored, const N: usize> Stored for [T; N] {
    fn pass(&mut self, tape: &mut Tape<'_>) {
        self.iter_mut().for_each(|item| item.pass(tape));
    }
}

impl<A: Stored, B: Stored> Stored for (A, B) {
    fn pass(&mut self, tape: &mut Tape<'_>) {
        self.0.pass(tape);
        self.1.pass(tape);
    }
}

/// `N` is the size of the state and 12.
pub fn save<const N: usize>(mut state: impl Stored, fingerprint: u64) -> [u8; N] {
    let mut bytes = [0; N];
    if let Some((body, checksum)) = bytes.split_last_chunk_mut() {
        let tape = &mut Tape::Saving(body.iter_mut());
        fingerprint.to_le_bytes().pass(tape);
        state.pass(tape);
        *checksum = crc32(body).to_le_bytes();
    }
    bytes
}

/// Overwrites `state`.
pub fn restore<T: Stored>(mut state: T, fingerprint: u64, bytes: &[u8]) -> Result<T, RestoreError> {
    let (body, checksum) = bytes.split_last_chunk().ok_or(RestoreError::Damaged)?;
    let (saved_by, fields) = body.split_first_chunk().ok_or(RestoreError::Damaged)?;
    if crc32(body) != u32::from_le_bytes(*checksum) {
        return Err(RestoreError::Damaged);
    }
    if u64::from_le_bytes(*saved_by) != fingerprint || fields.len() != size_of::<T>() {
        return Err(RestoreError::OtherSpec);
    }
    state.pass(&mut Tape::Restoring(fields.iter()));
    Ok(state)
}

/// The CRC of zlib and Ethernet, with no table.
fn crc32(bytes: &[u8]) -> u32 {
    let shift = |crc: u32, _| crc.wrapping_shr(1) ^ (0xEDB8_8320 & (crc & 1).wrapping_neg());
    !bytes.iter().fold(u32::MAX, |crc, &byte| (0..8).fold(crc ^ u32::from(byte), shift))
}

#[test]
fn the_checksum_is_the_standard_one() {
    assert_eq!(crc32(b"123456789"), 0xCBF4_3926);
}

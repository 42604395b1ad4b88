//! Hash tables for the inner loops.
//!
//! Cargo builds macros and build scripts without optimization, and then a generic table is many
//! times slower than these few lines, which call nothing.

const EMPTY: u32 = u32::MAX;

#[inline(always)]
pub(super) fn hash(a: u32, b: u32, c: u32) -> usize {
    const GOLDEN: u64 = 0x9E37_79B9_7F4A_7C15;
    let mixed = ((a as u64) << 32 | b as u64).wrapping_mul(GOLDEN);
    ((mixed ^ mixed >> 32 ^ c as u64).wrapping_mul(GOLDEN) >> 32) as usize
}

#[derive(Clone, Copy)]
struct Entry {
    a: u32,
    b: u32,
    value: u32,
}

/// A map from two numbers to a number below `u32::MAX`.
#[derive(Clone)]
pub(crate) struct PairMap {
    /// A power of two, at most two thirds full.
    entries: Box<[Entry]>,
    mask: usize,
    len: usize,
}

impl Default for PairMap {
    fn default() -> Self {
        PairMap::with_slots(32)
    }
}

impl PairMap {
    fn with_slots(slots: usize) -> Self {
        let entries = vec![Entry { a: 0, b: 0, value: EMPTY }; slots].into_boxed_slice();
        PairMap { entries, mask: slots - 1, len: 0 }
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.len
    }

    #[inline(always)]
    fn slot(&self, a: u32, b: u32) -> usize {
        let mut slot = hash(a, b, 0) & self.mask;
        loop {
            let entry = &self.entries[slot];
            if entry.value == EMPTY || (entry.a == a && entry.b == b) {
                return slot;
            }
            slot = (slot + 1) & self.mask;
        }
    }

    #[inline]
    pub fn get(&self, a: u32, b: u32) -> Option<u32> {
        let value = self.entries[self.slot(a, b)].value;
        if value == EMPTY { None } else { Some(value) }
    }

    /// The key must be new.
    #[inline]
    pub fn insert(&mut self, a: u32, b: u32, value: u32) {
        self.len += 1;
        if self.len * 3 > self.mask * 2 {
            self.grow();
        }
        self.entries[self.slot(a, b)] = Entry { a, b, value };
    }

    fn grow(&mut self) {
        let mut larger = PairMap::with_slots((self.mask + 1) * 2);
        let mut slot = 0;
        while slot <= self.mask {
            let entry = self.entries[slot];
            if entry.value != EMPTY {
                larger.entries[larger.slot(entry.a, entry.b)] = entry;
            }
            slot += 1;
        }
        (self.entries, self.mask) = (larger.entries, larger.mask);
    }
}

/// Numbers pairs in the order in which they are first seen.
#[derive(Default)]
pub(super) struct Pairs {
    numbers: PairMap,
    pub list: Vec<(u32, u32)>,
}

impl Pairs {
    #[inline]
    pub fn number(&mut self, a: u32, b: u32) -> u32 {
        if let Some(number) = self.numbers.get(a, b) {
            return number;
        }
        let number = self.numbers.len() as u32;
        self.numbers.insert(a, b, number);
        self.list.push((a, b));
        number
    }
}

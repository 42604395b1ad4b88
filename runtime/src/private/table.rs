//! Look-ups in generated tables and arrays. The compiler makes no index that is out of range.

/// `level` at bit `place` of a word.
#[inline(always)]
#[must_use]
pub const fn bit(level: bool, place: u32) -> u32 {
    (level as u32).wrapping_shl(place)
}

/// Bit `place` of `word`.
#[inline(always)]
#[must_use]
pub const fn is_set(word: u32, place: u32) -> bool {
    word.wrapping_shr(place) & 1 != 0
}

/// Whether `word` has the bit of `mask`.
#[inline(always)]
#[must_use]
pub const fn has(word: u32, mask: u32) -> bool {
    word & mask != 0
}

/// `array[index]`, with no check that could panic.
#[inline(always)]
#[must_use]
pub fn at<T: Copy + Default, const N: usize>(array: &[T; N], index: usize) -> T {
    array.get(index).copied().unwrap_or_default()
}

/// `array[index] = value`, likewise.
#[inline(always)]
pub fn set<T, const N: usize>(array: &mut [T; N], index: usize, value: T) {
    if let Some(element) = array.get_mut(index) {
        *element = value;
    }
}

/// One entry of a table.
#[inline(always)]
#[must_use]
pub fn cell<T: Copy + Into<u32>, const COLUMNS: usize>(
    table: &[[T; COLUMNS]],
    row: u32,
    column: u32,
) -> u32 {
    let Some(row) = table.get(row as usize) else { return 0 };
    let Some(&entry) = row.get(column as usize) else { return 0 };
    entry.into()
}

/// Follows a decision diagram from `node`, and gives the number of the leaf that it reaches.
///
/// A branch is `[test, low, high]`, and leaves are numbered on from the last branch. No path has a
/// test twice, which bounds the time.
#[inline]
#[must_use]
pub fn walk<T: Copy + Into<u32>>(branches: &[[T; 3]], mut node: u32, tests: &[bool]) -> u32 {
    while let Some(&[test, low, high]) = branches.get(node as usize) {
        node =
            if matches!(tests.get(test.into() as usize), Some(true)) { high } else { low }.into();
    }
    node.wrapping_sub(branches.len() as u32)
}

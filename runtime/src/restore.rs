//! Why a saved state is refused.

use core::fmt;

/// What is wrong with the bytes given to a controller's `restore`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[cfg_attr(feature = "defmt", derive(defmt::Format))]
#[non_exhaustive]
pub enum RestoreError {
    /// They are no saved state, or not the whole of one, as after a power cut during the write.
    Damaged,
    /// They are the state of another spec, or of this one as another compiler built it.
    OtherSpec,
}

impl fmt::Display for RestoreError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            RestoreError::Damaged => "the saved state is damaged",
            RestoreError::OtherSpec => "the saved state is that of another spec",
        })
    }
}

impl core::error::Error for RestoreError {}

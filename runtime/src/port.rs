//! The typed view of a struct of signals.

use core::ops::RangeInclusive;

/// A `bool`, an enum or an integer in a struct of [`Signals`](crate::Signals). Each of its values
/// is a number: 0 or 1, the place of a variant, or the integer itself.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Port {
    pub(crate) name: &'static str,
    pub(crate) variants: &'static [&'static str],
    pub(crate) signed: bool,
    /// From 1 to 64.
    pub(crate) width: u32,
}

impl Port {
    /// The name as in the spec, such as `temp` or `req[2]`.
    #[must_use]
    pub const fn name(self) -> &'static str {
        self.name
    }

    /// The names of an enum's variants. Other types have none.
    #[must_use]
    pub const fn variants(self) -> &'static [&'static str] {
        self.variants
    }

    /// Whether it is a `bool`.
    #[must_use]
    pub const fn is_bool(self) -> bool {
        self.width == 1 && self.variants.is_empty()
    }

    /// Every value.
    #[must_use]
    pub const fn values(self) -> RangeInclusive<i128> {
        let count = 1i128.wrapping_shl(self.width);
        let count = if self.variants.is_empty() { count } else { self.variants.len() as i128 };
        let least = if self.signed { count.wrapping_shr(1).wrapping_neg() } else { 0 };
        least..=least.wrapping_add(count).wrapping_sub(1)
    }

    /// The name of the variant that has this value, if it is an enum.
    pub(crate) fn variant(self, value: i128) -> Option<&'static str> {
        self.variants.get(usize::try_from(value).ok()?).copied()
    }
}

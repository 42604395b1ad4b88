//! Indices that cannot be mistaken for each other.

/// Declares a type for the indices into one kind of list.
///
/// Its comparisons are written out, since users run the compiler unoptimized. There each derived
/// one would be several calls, in the innermost loops.
#[macro_export]
macro_rules! id {
    ($(#[$docs:meta])* $visibility:vis struct $name:ident;) => {
        $(#[$docs])*
        #[derive(Clone, Copy, Debug, Default, Eq)]
        $visibility struct $name(pub u32);

        impl $name {
            /// The id of a place in the list. Limits and budgets keep every list short enough.
            #[inline(always)]
            pub const fn at(index: usize) -> Self {
                Self(index as u32)
            }

            /// The ids of a list of this length, in order.
            pub fn below(length: usize) -> impl DoubleEndedIterator<Item = Self> + Clone {
                (0..length as u32).map(Self)
            }

            /// Its place in the list.
            #[inline(always)]
            pub const fn index(self) -> usize {
                self.0 as usize
            }
        }

        impl PartialEq for $name {
            #[inline(always)]
            fn eq(&self, other: &Self) -> bool {
                self.0 == other.0
            }
        }

        impl PartialOrd for $name {
            #[inline(always)]
            fn partial_cmp(&self, other: &Self) -> Option<std::cmp::Ordering> {
                Some(self.cmp(other))
            }

            #[inline(always)]
            fn lt(&self, other: &Self) -> bool {
                self.0 < other.0
            }

            #[inline(always)]
            fn gt(&self, other: &Self) -> bool {
                self.0 > other.0
            }
        }

        impl Ord for $name {
            #[inline(always)]
            fn cmp(&self, other: &Self) -> std::cmp::Ordering {
                self.0.cmp(&other.0)
            }
        }

        impl std::hash::Hash for $name {
            fn hash<H: std::hash::Hasher>(&self, hasher: &mut H) {
                hasher.write_u32(self.0);
            }
        }
    };
}

//! Ranges of cycles and counts.

use crate::collections::Consume;

/// A range of counts, with both ends. It is empty if `min` exceeds `max`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Bounds {
    /// The least.
    pub min: u64,
    /// The most, if there is a limit.
    pub max: Option<u64>,
}

impl Bounds {
    /// Every count.
    pub const ANY: Bounds = Bounds::at_least(0);
    /// No count.
    pub const NONE: Bounds = Bounds { min: 1, max: Some(0) };

    /// Only `count`.
    pub const fn exactly(count: u64) -> Bounds {
        Bounds { min: count, max: Some(count) }
    }

    /// `count` or more.
    pub const fn at_least(count: u64) -> Bounds {
        Bounds { min: count, max: None }
    }

    /// Fewer than `count`.
    pub fn below(count: u64) -> Bounds {
        count.checked_sub(1).map_or(Bounds::NONE, |max| Bounds { min: 0, max: Some(max) })
    }

    /// Whether no count is in the range.
    pub fn is_empty(self) -> bool {
        self.max.is_some_and(|max| max < self.min)
    }

    /// Whether `count` is in the range.
    pub fn contains(self, count: u64) -> bool {
        self.min <= count && self.max.is_none_or(|max| count <= max)
    }

    /// The only count in the range.
    pub fn fixed(self) -> Option<u64> {
        self.max.filter(|&max| max == self.min)
    }

    /// The larger end that is a number.
    pub fn largest(self) -> u64 {
        self.max.unwrap_or(self.min)
    }

    /// The counts in both ranges.
    pub fn intersect(self, other: Bounds) -> Bounds {
        Bounds { min: self.min.max(other.min), max: self.max.into_iter().chain(other.max).least() }
    }

    /// The sums of a count from each range.
    pub fn plus(self, other: Bounds) -> Bounds {
        let max = self.max.zip(other.max).and_then(|(a, b)| a.checked_add(b));
        Bounds { min: self.min.saturating_add(other.min), max }
    }

    /// All other counts, if they are one range.
    pub(super) fn complement(self) -> Option<Bounds> {
        match self {
            _ if self.is_empty() => Some(Bounds::ANY),
            Bounds { min, max: None } => Some(Bounds::below(min)),
            Bounds { min: 0, max: Some(max) } => Some(Bounds::at_least(max + 1)),
            _ => None,
        }
    }

    /// The counts that are one less than a count in the range.
    pub(super) fn one_less(self) -> Bounds {
        Bounds::at_least(self.min.saturating_sub(1))
            .intersect(self.max.map_or(Bounds::ANY, Bounds::below))
    }

    pub(super) fn hull(self, other: Bounds) -> Bounds {
        Bounds { min: self.min.min(other.min), max: self.max.zip(other.max).map(|(a, b)| a.max(b)) }
    }
}

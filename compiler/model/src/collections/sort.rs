//! Sorting. Each call of `sort_by_key` makes some thirty kilobytes of code of its own.
//!
//! Here all calls share one copy. Inner loops, and slices of plain numbers, which share theirs
//! anyway, use `sort_unstable`.

use std::cmp::Ordering;

use crate::collections::Consume;

/// The stable sorts of a slice.
pub trait Sort<T> {
    /// Like `sort`.
    fn arrange(&mut self)
    where
        T: Ord;

    /// Like `sort_by`.
    fn arrange_by(&mut self, compare: fn(&T, &T) -> Ordering);

    /// Like `sort_by_cached_key`: equal items keep their order.
    fn arrange_by_key<K: Ord>(&mut self, key: impl FnMut(&T) -> K);
}

impl<T> Sort<T> for [T] {
    fn arrange(&mut self)
    where
        T: Ord,
    {
        self.arrange_by(T::cmp);
    }

    fn arrange_by(&mut self, compare: fn(&T, &T) -> Ordering) {
        let partners = swaps(self.len(), &|a, b| compare(&self[a], &self[b]));
        apply(self, partners);
    }

    fn arrange_by_key<K: Ord>(&mut self, mut key: impl FnMut(&T) -> K) {
        let mut keys = Vec::with_capacity(self.len());
        for item in &*self {
            keys.push(key(item));
        }
        apply(self, swaps(keys.len(), &|a, b| keys[a].cmp(&keys[b])));
    }
}

fn apply<T>(items: &mut [T], partners: Vec<usize>) {
    for (place, partner) in partners.into_iter().enumerate() {
        items.swap(place, partner);
    }
}

/// For each place in turn, the place to swap it with.
fn swaps(count: usize, compare: &dyn Fn(usize, usize) -> Ordering) -> Vec<usize> {
    let mut sources: Vec<usize> = (0..count).collect_vec();
    sources.sort_by(|&a, &b| compare(a, b));
    for place in 0..count {
        // An item that began at an earlier place has been swapped away from there.
        while sources[place] < place {
            sources[place] = sources[sources[place]];
        }
    }
    sources
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_short_list_ends_as_the_standard_sort_leaves_it() {
        for length in 0..=6 {
            for digits in 0..4u32.pow(length) {
                let items = Vec::from_iter((0..length).map(|at| (digits >> (2 * at) & 3, !at)));
                let [mut whole, mut by_key, mut expected] = [(); 3].map(|()| items.clone());
                by_key.arrange_by_key(|item| item.0);
                expected.sort_by_key(|item| item.0);
                assert_eq!(by_key, expected);
                whole.arrange();
                expected.sort();
                assert_eq!(whole, expected);
            }
        }
    }
}

//! Ways to use up an iterator.
//!
//! Those of the standard library go through `fold` and through specializations, which helps an
//! optimizer, and makes up to a dozen functions for each call. These make one.

#![expect(clippy::while_let_on_iterator, reason = "`for` would make a second function")]

use std::ops::Add;

/// Stand-ins for methods of [`Iterator`], with the same results.
pub trait Consume: Iterator + Sized {
    /// Like `collect::<Vec<_>>`.
    fn collect_vec(mut self) -> Vec<Self::Item> {
        let mut all = Vec::new();
        while let Some(item) = self.next() {
            all.push(item);
        }
        all
    }

    /// Like `collect::<Result<Vec<_>, _>>`: it stops at the first error.
    fn try_collect_vec<T, E>(mut self) -> Result<Vec<T>, E>
    where
        Self: Iterator<Item = Result<T, E>>,
    {
        let mut all = Vec::new();
        while let Some(item) = self.next() {
            all.push(item?);
        }
        Ok(all)
    }

    /// Like `collect::<Option<Vec<_>>>`: it stops at the first `None`.
    fn collect_some<T>(mut self) -> Option<Vec<T>>
    where
        Self: Iterator<Item = Option<T>>,
    {
        let mut all = Vec::new();
        while let Some(item) = self.next() {
            all.push(item?);
        }
        Some(all)
    }

    /// Like `count`.
    fn tally(mut self) -> usize {
        let mut count = 0;
        while let Some(_) = self.next() {
            count += 1;
        }
        count
    }

    /// Like `sum`.
    fn total(mut self) -> Self::Item
    where
        Self::Item: Add<Output = Self::Item> + Default,
    {
        let mut sum = Self::Item::default();
        while let Some(item) = self.next() {
            sum = sum + item;
        }
        sum
    }

    /// Like `min`: of equal items, the first.
    fn least(mut self) -> Option<Self::Item>
    where
        Self::Item: Ord,
    {
        let mut least = self.next()?;
        while let Some(item) = self.next() {
            least = least.min(item);
        }
        Some(least)
    }

    /// Like `max`: of equal items, the last.
    fn greatest(mut self) -> Option<Self::Item>
    where
        Self::Item: Ord,
    {
        let mut greatest = self.next()?;
        while let Some(item) = self.next() {
            greatest = greatest.max(item);
        }
        Some(greatest)
    }

    /// Like `min_by_key`: of items with equal keys, the first.
    fn least_by_key<K: Ord>(mut self, mut key: impl FnMut(&Self::Item) -> K) -> Option<Self::Item> {
        let mut least = self.next()?;
        let mut least_key = key(&least);
        while let Some(item) = self.next() {
            let own = key(&item);
            if own < least_key {
                (least, least_key) = (item, own);
            }
        }
        Some(least)
    }
}

impl<I: Iterator> Consume for I {}

/// A stand-in for [`Extend`].
pub trait PushAll<T> {
    /// Like `extend`.
    fn push_all(&mut self, items: impl IntoIterator<Item = T>);
}

impl<T> PushAll<T> for Vec<T> {
    fn push_all(&mut self, items: impl IntoIterator<Item = T>) {
        let mut items = items.into_iter();
        while let Some(item) = items.next() {
            self.push(item);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_short_list_gives_what_the_standard_methods_give() {
        for length in 0..=4 {
            for digits in 0..3u32.pow(length) {
                let list = Vec::from_iter((0..length).map(|at| digits / 3u32.pow(at) % 3));
                let items = || list.iter();
                // Addresses tell equal items apart.
                let place = |item: Option<&u32>| item.map(std::ptr::from_ref);
                assert_eq!(items().tally(), items().count());
                assert_eq!(items().copied().total(), items().sum());
                assert_eq!(place(items().least()), place(items().min()));
                assert_eq!(place(items().greatest()), place(items().max()));
                let parity = |item: &&u32| *item % 2;
                assert_eq!(place(items().least_by_key(parity)), place(items().min_by_key(parity)));
                let lowered = || items().map(|item| item.checked_sub(1));
                assert_eq!(lowered().collect_some(), lowered().collect());
                let mut twice = list.clone();
                twice.push_all(items().copied());
                assert_eq!(twice, list.repeat(2));
            }
        }
    }

    #[test]
    fn nothing_is_read_after_an_error() {
        let mut items = [Ok(1), Err('a'), Err('b'), Ok(2)].into_iter();
        assert_eq!(items.by_ref().try_collect_vec(), Err('a'));
        assert_eq!(items.collect_vec(), [Err('b'), Ok(2)]);
    }
}

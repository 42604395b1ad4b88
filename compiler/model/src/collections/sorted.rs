//! Ordered maps and sets. Each kind of `BTreeMap` makes some fifty kilobytes of code.
//!
//! These are sorted vectors that act the same. An insertion moves all later entries, so they suit
//! what a spec or a machine declares. For the states or nodes of a table, take a hash map.

#![expect(missing_docs, reason = "the methods are those of the standard maps and sets")]

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::ops::{Index, Range};

use super::{Consume, Sort};

/// Like `binary_search_by` on a slice of this length, in one copy for all types.
fn search(length: usize, compare: &dyn Fn(usize) -> Ordering) -> Result<usize, usize> {
    let (mut low, mut high) = (0, length);
    while low < high {
        let middle = low + (high - low) / 2;
        match compare(middle) {
            Ordering::Less => low = middle + 1,
            Ordering::Equal => return Ok(middle),
            Ordering::Greater => high = middle,
        }
    }
    Err(low)
}

/// Its keys are distinct and ascending.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Map<K, V>(Vec<(K, V)>);

impl<K, V> Default for Map<K, V> {
    fn default() -> Self {
        Map(Vec::new())
    }
}

impl<K: Ord, V> Map<K, V> {
    pub fn new() -> Self {
        Map::default()
    }

    fn of(mut entries: Vec<(K, V)>) -> Self {
        entries.arrange_by(|a, b| a.0.cmp(&b.0));
        let mut map = Map::new();
        for (key, value) in entries {
            map.insert(key, value);
        }
        map
    }

    fn find<Q: Ord + ?Sized>(&self, key: &Q) -> Result<usize, usize>
    where
        K: Borrow<Q>,
    {
        search(self.0.len(), &|place| self.0[place].0.borrow().cmp(key))
    }

    pub fn get<Q: Ord + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        Some(&self.0[self.find(key).ok()?].1)
    }

    pub fn contains_key<Q: Ord + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.find(key).is_ok()
    }

    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        match self.find(&key) {
            Ok(place) => return Some(std::mem::replace(&mut self.0[place].1, value)),
            Err(place) => self.0.insert(place, (key, value)),
        }
        None
    }

    /// The value of a key, which `first` makes if it had none.
    pub fn or_insert_with(&mut self, key: K, first: impl FnOnce() -> V) -> &mut V {
        let place = self.find(&key).unwrap_or_else(|place| {
            self.0.insert(place, (key, first()));
            place
        });
        &mut self.0[place].1
    }

    /// The value of a key, which is the default if it had none.
    pub fn or_default(&mut self, key: K) -> &mut V
    where
        V: Default,
    {
        self.or_insert_with(key, V::default)
    }

    pub fn remove(&mut self, key: &K) -> Option<V> {
        Some(self.0.remove(self.find(key).ok()?).1)
    }

    pub fn range(&self, keys: Range<K>) -> &[(K, V)] {
        let place = |key| self.find(key).unwrap_or_else(|place| place);
        &self.0[place(&keys.start)..place(&keys.end)]
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        let place = self.find(key).ok()?;
        Some(&mut self.0[place].1)
    }

    pub fn retain(&mut self, mut keep: impl FnMut(&K, &V) -> bool) {
        self.0.retain(|(key, value)| keep(key, value));
    }

    pub fn into_keys(self) -> impl Iterator<Item = K> {
        self.0.into_iter().map(|(key, _)| key)
    }

    pub fn into_values(self) -> impl Iterator<Item = V> {
        self.0.into_iter().map(|(_, value)| value)
    }

    pub fn iter(&self) -> impl DoubleEndedIterator<Item = (&K, &V)> + Clone {
        self.0.iter().map(|(key, value)| (key, value))
    }

    pub fn keys(&self) -> impl DoubleEndedIterator<Item = &K> + Clone {
        self.0.iter().map(|(key, _)| key)
    }

    pub fn values(&self) -> impl DoubleEndedIterator<Item = &V> + Clone {
        self.0.iter().map(|(_, value)| value)
    }
}

impl<K: Ord + Borrow<Q>, Q: Ord + ?Sized, V> Index<&Q> for Map<K, V> {
    type Output = V;

    fn index(&self, key: &Q) -> &V {
        self.get(key).expect("the key is in the map")
    }
}

/// Of equal keys, the last counts.
impl<K: Ord, V> FromIterator<(K, V)> for Map<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        Map::of(entries.into_iter().collect_vec())
    }
}

impl<K: Ord, V> Extend<(K, V)> for Map<K, V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        for (key, value) in entries {
            self.insert(key, value);
        }
    }
}

impl<K, V> IntoIterator for Map<K, V> {
    type Item = (K, V);
    type IntoIter = std::vec::IntoIter<(K, V)>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

/// Its members are distinct and ascending, and can be read as a slice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Set<T>(Vec<T>);

impl<T> Default for Set<T> {
    fn default() -> Self {
        Set(Vec::new())
    }
}

impl<T: Ord> Set<T> {
    pub fn new() -> Self {
        Set::default()
    }

    fn of(mut members: Vec<T>) -> Self {
        members.arrange();
        members.dedup();
        Set(members)
    }

    fn find<Q: Ord + ?Sized>(&self, member: &Q) -> Result<usize, usize>
    where
        T: Borrow<Q>,
    {
        search(self.0.len(), &|place| self.0[place].borrow().cmp(member))
    }

    pub fn contains<Q: Ord + ?Sized>(&self, member: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        self.find(member).is_ok()
    }

    /// Whether it is new.
    pub fn insert(&mut self, member: T) -> bool {
        let Err(place) = self.find(&member) else { return false };
        self.0.insert(place, member);
        true
    }

    pub fn remove(&mut self, member: &T) {
        if let Ok(place) = self.find(member) {
            self.0.remove(place);
        }
    }

    pub fn range(&self, members: Range<T>) -> &[T] {
        let place = |member| self.find(member).unwrap_or_else(|place| place);
        &self.0[place(&members.start)..place(&members.end)]
    }
}

impl<T: Ord> Extend<T> for Set<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, members: I) {
        for member in members {
            self.insert(member);
        }
    }
}

impl<T> std::ops::Deref for Set<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T: Ord> FromIterator<T> for Set<T> {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        Set::of(members.into_iter().collect_vec())
    }
}

impl<T> IntoIterator for Set<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, T> IntoIterator for &'a Set<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.iter()
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use super::*;

    #[test]
    fn they_act_like_the_standard_ones() {
        for digits in 0..4u32.pow(5) {
            let entries = [0, 1, 2, 3, 4].map(|at| (digits >> (2 * at) & 3, at));
            let expected = BTreeMap::from(entries);
            let (mut map, mut set, mut firsts) = (Map::new(), Set::new(), Map::new());
            for (key, value) in entries {
                assert_eq!(set.insert(key), !map.contains_key(&key));
                assert_eq!(map.get(&key).copied(), map.insert(key, value));
                let first = entries.iter().find(|own| own.0 == key).unwrap().1;
                assert_eq!(*firsts.or_insert_with(key, || value), first);
            }
            assert_eq!(map, Map::from_iter(entries));
            assert_eq!(set, Set::from_iter(entries.map(|(key, _)| key)));
            assert!(set.iter().eq(expected.keys()));
            assert!((0..4).all(|key| map.get(&key) == expected.get(&key)));
            assert!((0..4).all(|key| set.contains(&key) == expected.contains_key(&key)));
            assert!(set.range(1..3).iter().eq(expected.range(1..3).map(|(key, _)| key)));
            assert!(
                map.range(1..3).iter().map(|(key, value)| (key, value)).eq(expected.range(1..3))
            );
            assert_eq!(map.clone().remove(&2), expected.get(&2).copied());
            assert!(map.into_iter().eq(expected));
        }
    }
}

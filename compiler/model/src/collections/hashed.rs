//! Hash maps and sets. Each kind of the standard ones makes some forty functions.
//!
//! These keep their entries in vectors, in the order of their insertion, and all kinds share the
//! one [`Slots`] that finds them. So nothing can depend on the order of a hash table.

#![expect(missing_docs, reason = "the methods are those of the standard maps and sets")]

use std::borrow::Borrow;
use std::hash::{Hash, Hasher};
use std::ops::{Deref, Index};

use rustc_hash::FxHasher;

/// The places of a list's entries, by their hashes. It probes linearly.
#[derive(Clone, Debug, Default)]
struct Slots {
    /// None, or a power of two of which at most half are taken.
    slots: Box<[Slot]>,
    taken: u32,
}

#[derive(Clone, Copy, Debug)]
struct Slot {
    hash: u32,
    place: u32,
}

const VACANT: Slot = Slot { hash: 0, place: u32::MAX };

impl Slots {
    /// The next place that has this hash. `passed` counts the slots that the search has seen.
    fn candidate(&self, hash: u32, passed: &mut usize) -> Option<usize> {
        while *passed < self.slots.len() {
            let slot = self.slots[(hash as usize + *passed) & (self.slots.len() - 1)];
            *passed += 1;
            if slot.place == VACANT.place {
                break;
            } else if slot.hash == hash {
                return Some(slot.place as usize);
            }
        }
        None
    }

    /// Notes the hash of one more entry, at the end of the list.
    fn push(&mut self, hash: u32) {
        if 2 * self.taken as usize >= self.slots.len() {
            let larger = vec![VACANT; (2 * self.slots.len()).max(8)].into_boxed_slice();
            for &slot in &std::mem::replace(&mut self.slots, larger) {
                if slot.place != VACANT.place {
                    self.fill(slot);
                }
            }
        }
        self.fill(Slot { hash, place: self.taken });
        self.taken += 1;
    }

    fn fill(&mut self, slot: Slot) {
        let mask = self.slots.len() - 1;
        let mut at = slot.hash as usize & mask;
        while self.slots[at].place != VACANT.place {
            at = (at + 1) & mask;
        }
        self.slots[at] = slot;
    }
}

fn hash<Q: Hash + ?Sized>(value: &Q) -> u32 {
    let mut hasher = FxHasher::default();
    value.hash(&mut hasher);
    // Linear probing needs the low bits to depend on all the others.
    (hasher.finish().wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32
}

/// Its members are distinct, and can be read as a slice. A member's index there is its number.
#[derive(Clone, Debug)]
pub struct HashSet<T> {
    members: Vec<T>,
    slots: Slots,
}

impl<T> Default for HashSet<T> {
    fn default() -> Self {
        HashSet { members: Vec::new(), slots: Slots::default() }
    }
}

impl<T: Eq + Hash> HashSet<T> {
    /// The index of a member, or else its hash.
    fn find<Q: Eq + Hash + ?Sized>(&self, member: &Q) -> Result<usize, u32>
    where
        T: Borrow<Q>,
    {
        let (hash, mut passed) = (hash(member), 0);
        while let Some(place) = self.slots.candidate(hash, &mut passed) {
            if *self.members[place].borrow() == *member {
                return Ok(place);
            }
        }
        Err(hash)
    }

    pub fn contains<Q: Eq + Hash + ?Sized>(&self, member: &Q) -> bool
    where
        T: Borrow<Q>,
    {
        self.find(member).is_ok()
    }

    /// The number of a member, which is inserted if it is new.
    pub fn number(&mut self, member: T) -> u32 {
        match self.find(&member) {
            Ok(place) => place as u32,
            Err(hash) => {
                self.slots.push(hash);
                self.members.push(member);
                self.slots.taken - 1
            }
        }
    }

    /// Whether it is new.
    pub fn insert(&mut self, member: T) -> bool {
        self.slots.taken == self.number(member)
    }

    pub fn into_vec(self) -> Vec<T> {
        self.members
    }
}

impl<T> IntoIterator for HashSet<T> {
    type Item = T;
    type IntoIter = std::vec::IntoIter<T>;

    fn into_iter(self) -> Self::IntoIter {
        self.members.into_iter()
    }
}

impl<T> Deref for HashSet<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        &self.members
    }
}

impl<T: Eq + Hash> Extend<T> for HashSet<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, members: I) {
        for member in members {
            self.insert(member);
        }
    }
}

impl<T: Eq + Hash> FromIterator<T> for HashSet<T> {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        let mut set = HashSet::default();
        set.extend(members);
        set
    }
}

/// The number of each key is the index of its value.
#[derive(Clone, Debug)]
pub struct HashMap<K, V> {
    keys: HashSet<K>,
    values: Vec<V>,
}

impl<K, V> Default for HashMap<K, V> {
    fn default() -> Self {
        HashMap { keys: HashSet::default(), values: Vec::new() }
    }
}

impl<K: Eq + Hash, V> HashMap<K, V> {
    pub fn get<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
    {
        match self.keys.find(key) {
            Ok(place) => Some(&self.values[place]),
            Err(_) => None,
        }
    }

    pub fn get_mut(&mut self, key: &K) -> Option<&mut V> {
        Some(&mut self.values[self.keys.find(key).ok()?])
    }

    pub fn contains_key<Q: Eq + Hash + ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
    {
        self.keys.contains(key)
    }

    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        let place = self.keys.number(key) as usize;
        if place < self.values.len() {
            return Some(std::mem::replace(&mut self.values[place], value));
        }
        self.values.push(value);
        None
    }

    /// The value of a key, which is `first` if it had none.
    pub fn or_insert(&mut self, key: K, first: V) -> &mut V {
        let place = self.keys.number(key) as usize;
        if place == self.values.len() {
            self.values.push(first);
        }
        &mut self.values[place]
    }

    /// The value of a key, which `first` makes of the key if it had none.
    pub fn or_insert_with(&mut self, key: K, first: impl FnOnce(&K) -> V) -> &mut V {
        let place = self.keys.number(key) as usize;
        if place == self.values.len() {
            self.values.push(first(&self.keys[place]));
        }
        &mut self.values[place]
    }

    pub fn len(&self) -> usize {
        self.values.len()
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub fn keys(&self) -> std::slice::Iter<'_, K> {
        self.keys.iter()
    }

    pub fn values(&self) -> std::slice::Iter<'_, V> {
        self.values.iter()
    }

    pub fn iter(&self) -> impl Iterator<Item = (&K, &V)> {
        self.keys().zip(self.values())
    }
}

impl<K: Eq + Hash + Borrow<Q>, Q: Eq + Hash + ?Sized, V> Index<&Q> for HashMap<K, V> {
    type Output = V;

    fn index(&self, key: &Q) -> &V {
        self.get(key).expect("the key is in the map")
    }
}

impl<K: Eq + Hash, V> Extend<(K, V)> for HashMap<K, V> {
    fn extend<I: IntoIterator<Item = (K, V)>>(&mut self, entries: I) {
        for (key, value) in entries {
            self.insert(key, value);
        }
    }
}

impl<K: Eq + Hash, V> FromIterator<(K, V)> for HashMap<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let mut map = HashMap::default();
        map.extend(entries);
        map
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Many of these have one hash.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    struct Colliding(u32);

    impl Hash for Colliding {
        fn hash<H: Hasher>(&self, hasher: &mut H) {
            hasher.write_u32(self.0 / 8);
        }
    }

    #[test]
    fn a_map_acts_like_the_standard_one_and_keeps_its_order() {
        let (mut map, mut firsts) = (HashMap::default(), HashMap::default());
        let (mut expected, mut order) = (std::collections::HashMap::new(), Vec::new());
        for value in 0..3000 {
            let key = Colliding(value * value % 1009);
            assert_eq!(map.get(&key), expected.get(&key));
            assert_eq!(map.contains_key(&key), expected.contains_key(&key));
            let earlier = expected.insert(key, value);
            assert_eq!(map.insert(key, value), earlier);
            assert_eq!(*firsts.or_insert(key, value) == value, earlier.is_none());
            order.extend(earlier.is_none().then_some(key));
        }
        assert_eq!(map.len(), expected.len());
        assert!(map.iter().eq(order.iter().map(|key| (key, &expected[key]))));
    }

    #[test]
    fn a_set_numbers_its_members_as_they_come() {
        let mut set = HashSet::default();
        assert!(!set.contains("b"));
        assert_eq!(["b", "a", "b", "c"].map(|word| set.number(word.to_owned())), [0, 1, 0, 2]);
        assert!(set.contains("b") && !set.insert("c".to_owned()) && set.insert("d".to_owned()));
        assert_eq!(*set, ["b", "a", "c", "d"]);
    }
}

//! Sets of bits and clock values, as shared decision diagrams.
//!
//! A diagram asks for bits, for `x >= c` and for `x - y >= c`. Without the last kind, equal sets are
//! equal diagrams. With it, a path may contradict itself, so emptiness takes a search (`paths`).
//!
//! Quantifiers treat atoms as unrelated bits. That is exact for bits, and for a clock it gives a
//! set that may be too large.

mod atom;
mod cover;
mod paths;
mod simplify;
mod store;
#[cfg(test)]
mod tests;
mod zone;

use timing_spec_model::collections::{Consume, HashMap, HashSet, Sort};

pub(crate) use self::atom::{Atom, Clock, Comparison, MOST_CLOCKS, MOST_PLACES, Place, Question};
pub(crate) use self::cover::Piece;
pub(crate) use self::simplify::Product;
use self::store::{Edge, OUT, Store};
use crate::budget::{Budget, Budgeted, Exhausted};

/// A set in some [`Sets`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Set(Edge);

impl Set {
    pub const ALL: Set = Set(store::TRUE);
    pub const EMPTY: Set = Set(store::FALSE);

    pub fn is_constant(self) -> bool {
        self.0 <= store::FALSE
    }
}

impl From<bool> for Set {
    fn from(all: bool) -> Set {
        if all { Set::ALL } else { Set::EMPTY }
    }
}

impl std::ops::Not for Set {
    type Output = Set;

    #[inline(always)]
    fn not(self) -> Set {
        Set(self.0 ^ 1)
    }
}

/// Some places, to quantify over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Places(Edge);

/// The results of one way to [`Sets::substitute`].
#[derive(Default)]
pub(crate) struct Substituted {
    nodes: crate::automata::PairMap,
    atoms: HashMap<Atom, Set>,
}

/// A store of sets.
pub(crate) struct Sets {
    store: Store,
    /// The place of each clock, in order.
    clocks: Vec<Place>,
}

impl Sets {
    /// The clocks have these places, which ascend.
    pub fn new(clocks: Vec<Place>) -> Sets {
        debug_assert!(clocks.is_sorted() && clocks.len() <= MOST_CLOCKS);
        Sets { store: Store::new(), clocks }
    }

    #[inline(always)]
    fn run(&mut self, budget: &mut Budget, work: impl FnOnce(&mut Store) -> Edge) -> Budgeted<Set> {
        let fuel = budget.allowance(self.store.len);
        self.store.fuel = fuel;
        let result = work(&mut self.store);
        budget.spend((fuel - self.store.fuel) as usize)?;
        budget.spend(1)?;
        if result >= OUT { Err(Exhausted) } else { Ok(Set(result)) }
    }

    /// The set in which the atom is true.
    pub fn atom(&mut self, atom: Atom) -> Set {
        Set(self.store.node(atom.0, store::FALSE, store::TRUE))
    }

    pub fn bit(&mut self, place: Place) -> Set {
        self.atom(Atom::bit(place))
    }

    pub fn compare(&mut self, comparison: Comparison) -> Budgeted<Set> {
        let Comparison { clock, minus, bound } = comparison;
        if clock < minus {
            return Ok(!self.compare(comparison.opposite())?);
        }
        if clock == minus || (minus == Clock::ZERO && bound <= 0) {
            return Ok((bound <= 0).into());
        }
        let atom = Atom::comparison(self.place_of(clock), minus, bound).ok_or(Exhausted)?;
        Ok(self.atom(atom))
    }

    /// `clock >= bound`
    pub fn at_least(&mut self, clock: Clock, bound: i64) -> Budgeted<Set> {
        self.compare(Comparison { clock, minus: Clock::ZERO, bound })
    }

    pub fn place_of(&self, clock: Clock) -> Place {
        self.clocks[clock.index()]
    }

    pub fn question(&self, atom: Atom) -> Question {
        let Some((minus, bound)) = atom.difference() else { return Question::Bit(atom.place()) };
        let clock = Clock(self.clocks.partition_point(|&place| place <= atom.place()) as u32);
        Question::Compare(Comparison { clock, minus, bound })
    }

    /// The first atom that a set asks for, unless it is constant.
    #[inline(always)]
    pub fn top(&self, set: Set) -> Option<Atom> {
        if set.0 <= store::FALSE { None } else { Some(Atom(self.store.atom(set.0))) }
    }

    /// What a set is where the atom is false, and where it is true. It must ask for no earlier one.
    #[inline(always)]
    pub fn split(&self, set: Set, atom: Atom) -> (Set, Set) {
        let (low, high) = self.store.split(set.0, atom.0);
        (Set(low), Set(high))
    }

    pub fn and(&mut self, a: Set, b: Set, budget: &mut Budget) -> Budgeted<Set> {
        self.run(budget, |store| store.and(a.0, b.0))
    }

    pub fn or(&mut self, a: Set, b: Set, budget: &mut Budget) -> Budgeted<Set> {
        self.run(budget, |store| store.and(a.0 ^ 1, b.0 ^ 1) ^ 1)
    }

    /// Whether no path of `inner` leaves `outer`. Then it is a subset, and without differences of
    /// clocks the converse holds too.
    pub fn is_within(&mut self, inner: Set, outer: Set, budget: &mut Budget) -> Budgeted<bool> {
        Ok(self.run(budget, |store| store.overlap(inner.0, outer.0 ^ 1))? == Set::EMPTY)
    }

    /// Where both hold or neither does.
    pub fn same(&mut self, a: Set, b: Set, budget: &mut Budget) -> Budgeted<Set> {
        self.choose(a, b, !b, budget)
    }

    /// `then` where `test` holds, and `other` elsewhere.
    pub fn choose(
        &mut self,
        test: Set,
        then: Set,
        other: Set,
        budget: &mut Budget,
    ) -> Budgeted<Set> {
        self.run(budget, |store| store.choose(test.0, then.0, other.0))
    }

    /// The intersection. Neighbours in the order are joined in pairs, since adding one small set after
    /// another to a growing diagram may copy it each time.
    pub fn all(&mut self, mut parts: Vec<Set>, budget: &mut Budget) -> Budgeted<Set> {
        parts.arrange_by_key(|&part| std::cmp::Reverse(self.top(part)));
        while parts.len() > 1 {
            let pairs = parts.chunks(2).map(|pair| self.and(pair[0], pair[pair.len() - 1], budget));
            parts = pairs.try_collect_vec()?;
        }
        Ok(parts.pop().unwrap_or(Set::ALL))
    }

    pub fn any(&mut self, parts: Vec<Set>, budget: &mut Budget) -> Budgeted<Set> {
        Ok(!self.all(parts.into_iter().map(|part| !part).collect_vec(), budget)?)
    }

    pub fn places(&mut self, places: impl IntoIterator<Item = Place>) -> Places {
        let mut places: Vec<Place> = places.into_iter().collect_vec();
        places.sort_unstable();
        places.dedup();
        let link = |rest, &place| self.store.node(Atom::bit(place).0, store::FALSE, rest);
        Places(places.iter().rev().fold(store::TRUE, link))
    }

    pub fn exists(&mut self, places: Places, set: Set, budget: &mut Budget) -> Budgeted<Set> {
        self.exists_both(places, set, Set::ALL, budget)
    }

    /// [`Sets::exists`] of an intersection, which is never built.
    pub fn exists_both(
        &mut self,
        places: Places,
        a: Set,
        b: Set,
        budget: &mut Budget,
    ) -> Budgeted<Set> {
        self.run(budget, |store| store.and_exists(a.0, b.0, places.0))
    }

    /// The set with each atom replaced. `done` must only ever have served the same replacement.
    pub fn substitute(
        &mut self,
        set: Set,
        done: &mut Substituted,
        budget: &mut Budget,
        replace: &mut dyn FnMut(&mut Sets, Atom, &mut Budget) -> Budgeted<Set>,
    ) -> Budgeted<Set> {
        let Some(atom) = self.top(set) else { return Ok(set) };
        let (plain, flip) = (Set(set.0 & !1), set.0 & 1);
        if let Some(known) = done.nodes.get(plain.0, 0) {
            return Ok(Set(known ^ flip));
        }
        let test = match done.atoms.get(&atom) {
            Some(&known) => known,
            None => {
                let test = replace(self, atom, budget)?;
                done.atoms.insert(atom, test);
                test
            }
        };
        let (low, high) = self.split(plain, atom);
        let low = if test == Set::ALL { low } else { self.substitute(low, done, budget, replace)? };
        let high =
            if test == Set::EMPTY { high } else { self.substitute(high, done, budget, replace)? };
        let result = self.choose(test, high, low, budget)?;
        done.nodes.insert(plain.0, 0, result.0);
        Ok(Set(result.0 ^ flip))
    }

    /// The sets that are left once some questions have an answer.
    pub fn given<const N: usize>(
        &mut self,
        sets: [Set; N],
        answer: impl Fn(Question) -> Option<bool>,
        budget: &mut Budget,
    ) -> Budgeted<[Set; N]> {
        let mut left = sets;
        self.narrow(&mut left, answer, budget)?;
        Ok(left)
    }

    /// [`Sets::given`], in place.
    pub fn narrow(
        &mut self,
        sets: &mut [Set],
        answer: impl Fn(Question) -> Option<bool>,
        budget: &mut Budget,
    ) -> Budgeted<()> {
        let done = &mut Substituted::default();
        let replace = &mut |sets: &mut Sets, atom, _: &mut Budget| {
            Ok(answer(sets.question(atom)).map_or_else(|| sets.atom(atom), Set::from))
        };
        for set in sets {
            *set = self.substitute(*set, done, budget, replace)?;
        }
        Ok(())
    }

    /// Whether the set has the point that gives these answers.
    pub fn contains(&self, mut set: Set, answer: impl Fn(Question) -> bool) -> bool {
        while let Some(atom) = self.top(set) {
            let (low, high) = self.split(set, atom);
            set = if answer(self.question(atom)) { high } else { low };
        }
        set == Set::ALL
    }

    /// The atom of each node of some sets.
    fn nodes(&self, sets: &[Set], budget: &mut Budget) -> Budgeted<Vec<Atom>> {
        let mut seen = crate::automata::PairMap::default();
        let (mut pending, mut atoms): (Vec<Edge>, _) =
            (sets.iter().map(|s| s.0).collect_vec(), vec![]);
        while let Some(edge) = pending.pop() {
            if edge > store::FALSE && seen.get(edge >> 1, 0).is_none() {
                seen.insert(edge >> 1, 0, 0);
                let node = self.store.nodes[(edge >> 1) as usize];
                atoms.push(Atom(node.atom));
                pending.push(node.low);
                pending.push(node.high);
            }
        }
        budget.spend(atoms.len() / 2 + 1)?;
        Ok(atoms)
    }

    /// The nodes of a set's diagram.
    pub fn size(&self, set: Set, budget: &mut Budget) -> Budgeted<usize> {
        Ok(self.nodes(&[set], budget)?.len())
    }

    /// The atoms that some sets ask for, in order.
    pub fn atoms(&self, sets: &[Set], budget: &mut Budget) -> Budgeted<Vec<Atom>> {
        let distinct: HashSet<Atom> = self.nodes(sets, budget)?.into_iter().collect();
        let mut atoms = distinct.into_vec();
        atoms.arrange();
        Ok(atoms)
    }

    /// The places of the bits and clocks that some sets ask for, in order.
    pub fn support(&self, sets: &[Set], budget: &mut Budget) -> Budgeted<Vec<Place>> {
        let mut places = Vec::new();
        for atom in self.atoms(sets, budget)? {
            places.push(atom.place());
            if let Some((minus @ Clock(1..), _)) = atom.difference() {
                places.push(self.place_of(minus));
            }
        }
        places.sort_unstable();
        places.dedup();
        Ok(places)
    }
}

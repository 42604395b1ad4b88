//! Simple sets that lie between two given ones.

use timing_spec_model::collections::{Consume, HashMap, PushAll};

use super::{Atom, Set, Sets};
use crate::automata::PairMap;
use crate::budget::{Budget, Budgeted, Exhausted};

/// A conjunction: atoms in order, each with the answer that it must have.
pub(crate) type Product = Vec<(Atom, bool)>;

/// What [`Sets::products`] has found, and how many more atoms it may write.
struct Sums {
    known: HashMap<(Set, Set), (Set, Vec<Product>)>,
    most: usize,
}

impl Sets {
    /// A superset of `least` and subset of `most` that asks for no atom that it can do without.
    /// Where either of two atoms could go, the one that is earlier in the order does.
    pub fn between(&mut self, least: Set, most: Set, budget: &mut Budget) -> Budgeted<Set> {
        self.squeeze((least, most), true, &mut PairMap::default(), budget)
    }

    /// A quicker [`Sets::between`], which only drops an atom if one of its answers does not matter.
    pub fn roughly_between(&mut self, least: Set, most: Set, budget: &mut Budget) -> Budgeted<Set> {
        self.squeeze((least, most), false, &mut PairMap::default(), budget)
    }

    /// The first atom of two sets that are not both constant, and their halves.
    fn halves(&self, a: Set, b: Set) -> (Atom, [(Set, Set); 2]) {
        let atom = Atom(self.store.atom(a.0).min(self.store.atom(b.0)));
        let ((a0, a1), (b0, b1)) = (self.split(a, atom), self.split(b, atom));
        (atom, [(a0, b0), (a1, b1)])
    }

    fn squeeze(
        &mut self,
        (least, most): (Set, Set),
        thorough: bool,
        done: &mut PairMap,
        budget: &mut Budget,
    ) -> Budgeted<Set> {
        if least == Set::EMPTY || least == most {
            return Ok(least);
        }
        if most == Set::ALL {
            return Ok(most);
        }
        if let Some(known) = done.get(least.0, most.0) {
            return Ok(Set(known));
        }
        budget.grow(done.len())?;
        let (atom, [low, high]) = self.halves(least, most);
        let free = (Set::EMPTY, Set::ALL);
        let mut both = [(low, high), (high, low)].iter().find(|(a, _)| *a == free).map(|(_, b)| *b);
        if thorough
            && both.is_none()
            && self.is_within(low.0, high.1, budget)?
            && self.is_within(high.0, low.1, budget)?
        {
            both = Some((self.or(low.0, high.0, budget)?, self.and(low.1, high.1, budget)?));
        }
        let result = if let Some(both) = both {
            self.squeeze(both, thorough, done, budget)?
        } else {
            let low = self.squeeze(low, thorough, done, budget)?;
            let high = self.squeeze(high, thorough, done, budget)?;
            Set(self.store.node(atom.0, low.0, high.0))
        };
        done.insert(least.0, most.0, result.0);
        Ok(result)
    }

    /// Products whose union lies between the sets, and none of which can be left out, by the
    /// method of Minato and Morreale. It gives up once they have more than `atoms` together.
    pub fn products(
        &mut self,
        (least, most): (Set, Set),
        atoms: usize,
        budget: &mut Budget,
    ) -> Budgeted<Vec<Product>> {
        let mut sums = Sums { known: HashMap::default(), most: atoms };
        Ok(self.sum((least, most), &mut sums, budget)?.1)
    }

    fn sum(
        &mut self,
        (least, most): (Set, Set),
        sums: &mut Sums,
        budget: &mut Budget,
    ) -> Budgeted<(Set, Vec<Product>)> {
        if least == Set::EMPTY {
            return Ok((least, Vec::new()));
        }
        if most == Set::ALL {
            return Ok((most, vec![Vec::new()]));
        }
        if let Some(known) = sums.known.get(&(least, most)) {
            return Ok(known.clone());
        }
        let (atom, halves) = self.halves(least, most);
        let (mut products, mut covered, mut rest) = (Vec::new(), [Set::EMPTY; 2], Set::EMPTY);
        for (side, (least, most)) in halves.into_iter().enumerate() {
            let only_here = self.and(least, !halves[1 - side].1, budget)?;
            let (set, found) = self.sum((only_here, most), sums, budget)?;
            let answered = |rest: Product| [&[(atom, side == 1)], &rest[..]].concat();
            products.push_all(found.into_iter().map(answered));
            let left = self.and(least, !set, budget)?;
            (covered[side], rest) = (set, self.or(rest, left, budget)?);
        }
        let either = self.and(halves[0].1, halves[1].1, budget)?;
        let (shared, found) = self.sum((rest, either), sums, budget)?;
        products.push_all(found);
        let written: usize = products.iter().map(Vec::len).total();
        budget.spend(written / 4)?;
        if written > sums.most {
            return Err(Exhausted);
        }
        let test = self.atom(atom);
        let set = self.choose(test, covered[1], covered[0], budget)?;
        let set = self.or(set, shared, budget)?;
        sums.known.insert((least, most), (set, products.clone()));
        Ok((set, products))
    }
}

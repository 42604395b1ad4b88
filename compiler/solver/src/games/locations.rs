//! The values of the latches that can occur, whatever the clocks say.

use timing_spec_model::collections::{Consume, PushAll};

use super::arena::{Arena, Slot};
use super::sets::{Atom, Place, Places, Set, Sets, Substituted};
use crate::budget::{Budget, Budgeted};

/// Neighbouring latches share a relation while it has no more nodes.
const CLUSTER: usize = 64;

impl Arena {
    /// A superset of the states that these moves lead to from the start, the start included. It asks
    /// only for the latches among `places`, and none of the moves leaves it.
    pub fn locations(
        &mut self,
        places: &[Place],
        moves: Set,
        budget: &mut Budget,
    ) -> Budgeted<Set> {
        let latches = self.latches_in(places);
        let steps = self.image_steps(&latches, moves, budget)?;
        let clear =
            latches.iter().map(|&latch| !self.sets.bit(self.latches[latch].place)).collect_vec();
        let mut reached = self.sets.all(clear, budget)?;
        let (mut frontier, renamed) = (reached, &mut Substituted::default());
        while frontier != Set::EMPTY {
            let mut image = frontier;
            for &(relation, done_with) in &steps {
                image = self.sets.exists_both(done_with, image, relation, budget)?;
            }
            let slots = &self.slots;
            let unprime = &mut |sets: &mut Sets, atom: Atom, _: &mut Budget| {
                debug_assert_eq!(
                    slots[atom.place().0 as usize],
                    Slot::Spare,
                    "only next values are left"
                );
                Ok(sets.bit(Place(atom.place().0 - 1)))
            };
            let image = self.sets.substitute(image, renamed, budget, unprime)?;
            frontier = self.sets.and(image, !reached, budget)?;
            reached = self.sets.or(reached, image, budget)?;
        }
        Ok(reached)
    }

    /// Relations that together tie each latch's spare place to its next value, each with the
    /// places that no later one reads.
    fn image_steps(
        &mut self,
        latches: &[usize],
        moves: Set,
        budget: &mut Budget,
    ) -> Budgeted<Vec<(Set, Places)>> {
        let (mut relations, mut cluster) = (vec![moves], Set::ALL);
        for &latch in latches {
            let primed = self.sets.bit(Place(self.latches[latch].place.0 + 1));
            let tie = self.sets.same(primed, self.latches[latch].next, budget)?;
            cluster = self.sets.and(cluster, tie, budget)?;
            if self.sets.size(cluster, budget)? > CLUSTER {
                relations.push(std::mem::replace(&mut cluster, Set::ALL));
            }
        }
        relations.push(cluster);
        let mut last_reader = vec![0; self.slots.len()];
        for (index, &relation) in relations.iter().enumerate() {
            for place in self.sets.support(&[relation], budget)? {
                last_reader[place.0 as usize] = index;
            }
        }
        let mut done_with = vec![Vec::new(); relations.len()];
        for (place, &index) in (0..).map(Place).zip(&last_reader) {
            done_with[index].push_all((self.slot(place) != Slot::Spare).then_some(place));
        }
        Ok(relations
            .into_iter()
            .zip(done_with)
            .map(|(r, done)| (r, self.sets.places(done)))
            .collect_vec())
    }
}

//! What delays can give back in one cycle.

use timing_spec_model::collections::Consume;
use timing_spec_model::machine::Memory;

use super::arena::{Arena, Slot};
use super::attractor::Objective;
use super::sets::{Place, Set};
use crate::budget::{Budget, Budgeted};

/// Delays of one length are related in sets of at most so many, since n of them take 2ⁿ checks.
const MOST_RELATED: usize = 6;

impl Arena {
    /// A superset of what the lines at these places can say together, while a game goes on.
    ///
    /// Delays of one length say what they were fed in one cycle, or all say no. So a delay of `p`
    /// and one of `!p` never both say yes. Within one formula, `counters::layout` does the same.
    pub(super) fn possible_echoes(
        &mut self,
        places: &[Place],
        game: &Objective,
        budget: &mut Budget,
    ) -> Budgeted<Set> {
        let delay = |&place: &Place| {
            let Slot::Line(line) = self.slot(place) else { return None };
            let Memory::Delay { length } = self.lines[line].memory else { return None };
            Some((length, place, self.lines[line].feed))
        };
        let delays = places.iter().filter_map(delay).collect_vec();
        let (mut possible, mut moves) = (Set::ALL, None);
        for (index, &(length, ..)) in delays.iter().enumerate() {
            let alike = || delays.iter().filter(|(own, ..)| *own == length);
            if alike().tally() == 1 || delays[..index].iter().any(|(own, ..)| *own == length) {
                continue;
            }
            let going_on = match moves {
                Some(known) => known,
                None => {
                    let care = self.care(game, budget)?;
                    *moves.insert(self.sets.all(vec![care, game.within, !game.goal], budget)?)
                }
            };
            for related in alike().collect_vec().chunks(MOST_RELATED) {
                for combination in 1..1 << related.len() {
                    let (mut fed, mut said) = (going_on, Set::ALL);
                    for (bit, &&(_, place, feed)) in related.iter().enumerate() {
                        let polar = |set: Set| if combination >> bit & 1 == 1 { set } else { !set };
                        let test = self.sets.bit(place);
                        fed = self.sets.and(fed, polar(feed), budget)?;
                        said = self.sets.and(said, polar(test), budget)?;
                    }
                    if self.sets.is_empty(fed, budget)? {
                        possible = self.sets.and(possible, !said, budget)?;
                    }
                }
            }
        }
        Ok(possible)
    }
}

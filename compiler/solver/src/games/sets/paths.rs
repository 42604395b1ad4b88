//! The paths of a diagram that some clock values take, each as a zone.

use timing_spec_model::collections::{Consume, HashMap, HashSet, PushAll};

use super::zone::Zone;
use super::{Atom, Clock, Place, Question, Set, Sets};
use crate::budget::{Budget, Budgeted};

/// A part of a set: the bits that are true in it, in order, and its clock values.
pub(super) struct Path {
    pub raised: Vec<Place>,
    pub zone: Zone,
}

/// For each clock, the last atom of a diagram that asks for it. Below that a path can forget the
/// clock, so that paths which differ only in clocks that are done with are followed once.
struct LastUses {
    atoms: HashMap<Clock, Atom>,
    has_differences: bool,
}

impl LastUses {
    fn new(sets: &Sets, set: Set, budget: &mut Budget) -> Budgeted<LastUses> {
        let mut uses = LastUses { atoms: HashMap::default(), has_differences: false };
        for atom in sets.atoms(&[set], budget)? {
            if let Question::Compare(comparison) = sets.question(atom) {
                uses.atoms.extend([(comparison.clock, atom), (comparison.minus, atom)]);
                uses.has_differences |= comparison.minus != Clock::ZERO;
            }
        }
        Ok(uses)
    }

    fn is_ahead(&self, clock: Clock, top: Option<Atom>) -> bool {
        top.is_some_and(|top| self.atoms[&clock] >= top)
    }
}

/// What [`Sets::map_zones`] does, and has done.
struct Mapping<'a> {
    uses: LastUses,
    kept: &'a [Clock],
    map: &'a dyn Fn(Zone) -> Zone,
    done: HashMap<(Set, Zone), Set>,
}

impl Sets {
    /// The branches of a set's first atom that some values of the zone take, the false one first.
    fn branches(&self, set: Set, atom: Atom, zone: &Zone) -> [Option<(Set, Zone)>; 2] {
        let (low, high) = self.split(set, atom);
        [(low, false), (high, true)].map(|(child, answer)| {
            let zone = match self.question(atom) {
                _ if child == Set::EMPTY => None,
                Question::Bit(_) => Some(zone.clone()),
                Question::Compare(asked) => {
                    zone.with(if answer { asked } else { asked.opposite() })
                }
            };
            Some((child, zone?))
        })
    }

    pub fn is_empty(&self, set: Set, budget: &mut Budget) -> Budgeted<bool> {
        Ok(self.path(set, budget)?.is_none())
    }

    /// Whether some point is in both sets.
    pub fn meet(&mut self, a: Set, b: Set, budget: &mut Budget) -> Budgeted<bool> {
        let both = self.and(a, b, budget)?;
        Ok(!self.is_empty(both, budget)?)
    }

    pub(super) fn path(&self, set: Set, budget: &mut Budget) -> Budgeted<Option<Path>> {
        let (uses, mut answers) = (LastUses::new(self, set, budget)?, Vec::new());
        let dead_ends = &mut HashSet::default();
        if !self.search((set, Zone::everything()), &uses, &mut answers, dead_ends, budget)? {
            return Ok(None);
        }
        let mut path = Path { raised: Vec::new(), zone: Zone::everything() };
        for (atom, answer) in answers.into_iter().rev() {
            match self.question(atom) {
                Question::Bit(place) => path.raised.push_all(answer.then_some(place)),
                Question::Compare(asked) => {
                    let narrower = path.zone.with(if answer { asked } else { asked.opposite() });
                    path.zone = narrower.expect("the search has taken this path");
                }
            }
        }
        Ok(Some(path))
    }

    /// Whether the zone meets the set. If so, it adds the answers on the way, the last first.
    fn search(
        &self,
        (set, zone): (Set, Zone),
        uses: &LastUses,
        answers: &mut Vec<(Atom, bool)>,
        dead_ends: &mut HashSet<(Set, Zone)>,
        budget: &mut Budget,
    ) -> Budgeted<bool> {
        let Some(atom) = self.top(set) else { return Ok(set == Set::ALL) };
        let zone = zone.keeping(|clock| uses.is_ahead(clock, Some(atom)));
        budget.spend(zone.weight())?;
        if uses.has_differences && !dead_ends.insert((set, zone.clone())) {
            return Ok(false);
        }
        for (branch, answer) in self.branches(set, atom, &zone).into_iter().zip([false, true]) {
            if let Some(branch) = branch
                && self.search(branch, uses, answers, dead_ends, budget)?
            {
                answers.push((atom, answer));
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// Disjoint zones that make up a set that asks for no bit.
    pub(super) fn zones(&self, set: Set, budget: &mut Budget) -> Budgeted<Vec<Zone>> {
        let (mut pending, mut zones) = (vec![(set, Zone::everything())], Vec::new());
        while let Some((set, zone)) = pending.pop() {
            budget.spend(zone.weight())?;
            match self.top(set) {
                Some(atom) => {
                    pending.push_all(self.branches(set, atom, &zone).into_iter().flatten())
                }
                None => zones.push_all((set == Set::ALL).then_some(zone)),
            }
        }
        Ok(zones)
    }

    pub(super) fn zone(&mut self, zone: &Zone, budget: &mut Budget) -> Budgeted<Set> {
        budget.spend(4 * zone.weight())?;
        let parts = zone.comparisons().into_iter().map(|comparison| self.compare(comparison));
        let parts = parts.try_collect_vec()?;
        self.all(parts, budget)
    }

    /// The values of the bits with which some clock values are in the set.
    pub fn without_clocks(&mut self, set: Set, budget: &mut Budget) -> Budgeted<Set> {
        self.map_zones(set, &[], &|zone| zone, budget)
    }

    /// The points from which the set is reached when the bits stay and only the `moving` clocks
    /// run. Clocks that are not `kept` may have any value.
    pub fn past(
        &mut self,
        set: Set,
        (kept, moving): (&[Clock], &[Clock]),
        budget: &mut Budget,
    ) -> Budgeted<Set> {
        self.map_zones(set, kept, &|zone| zone.past(|clock| moving.contains(&clock)), budget)
    }

    /// The union of what `map` makes of each path's zone, of which it sees the clocks that are `kept`.
    fn map_zones(
        &mut self,
        set: Set,
        kept: &[Clock],
        map: &dyn Fn(Zone) -> Zone,
        budget: &mut Budget,
    ) -> Budgeted<Set> {
        let uses = LastUses::new(self, set, budget)?;
        let mut mapping = Mapping { uses, kept, map, done: HashMap::default() };
        self.map_below(Some((set, Zone::everything())), &mut mapping, budget)
    }

    fn map_below(
        &mut self,
        branch: Option<(Set, Zone)>,
        mapping: &mut Mapping<'_>,
        budget: &mut Budget,
    ) -> Budgeted<Set> {
        let Some((set, zone)) = branch.filter(|(set, _)| *set != Set::EMPTY) else {
            return Ok(Set::EMPTY);
        };
        let top = self.top(set);
        let zone = zone.keeping(|c| mapping.kept.contains(&c) || mapping.uses.is_ahead(c, top));
        budget.spend(zone.weight())?;
        let key = (set, zone);
        if let Some(&known) = mapping.done.get(&key) {
            return Ok(known);
        }
        let mapped = if let Some(atom) = top {
            let [low, high] = self.branches(set, atom, &key.1);
            let low = self.map_below(low, mapping, budget)?;
            let high = self.map_below(high, mapping, budget)?;
            if let Question::Bit(place) = self.question(atom) {
                let bit = self.bit(place);
                self.choose(bit, high, low, budget)?
            } else {
                self.or(low, high, budget)?
            }
        } else {
            self.zone(&(mapping.map)(key.1.clone()), budget)?
        };
        mapping.done.insert(key, mapped);
        Ok(mapped)
    }
}

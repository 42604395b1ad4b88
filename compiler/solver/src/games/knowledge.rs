//! What a controller can know of hidden signals.
//!
//! A *world* is one value of the latches that hidden signals affect. The controller knows a set of
//! worlds, and that set becomes a number in new latches. Clocks stay as they are, which works only
//! if all the worlds of a set that still need a clock clear it alike.

use timing_spec_model::collections::{Consume, HashMap, HashSet, Map, PushAll};

use super::arena::{Arena, Slot, bits_for};
use super::breaks::Breaks;
use super::sets::{Clock, Place, Places, Question, Set};
use crate::budget::{Budget, Budgeted};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct World {
    /// An assumption broke in it. Then only the latches of `ensure` statements are kept.
    excused: bool,
    bits: Vec<bool>,
}

/// Numbers of worlds, or of sets of them, each with the moves that lead there.
type Successors = Vec<(u32, Set)>;

/// What one world does in a cycle, for some values of the hidden signals. No set asks for them.
struct Step {
    next: Successors,
    /// Here `assumed` are the moves on which it is excused under all values.
    breaks: Breaks,
    /// For each clock, the moves on which a world that needs it has it cleared, and not.
    clears: Vec<[Set; 2]>,
}

struct Explorer {
    hidden: Places,
    breaks: Breaks,
    latches: Vec<usize>,
    clocks: Vec<Clock>,
    /// What the `ensure` statements depend on.
    always_owed: Vec<Place>,
    worlds: HashSet<World>,
}

impl Arena {
    /// The places that depend on one of `hidden`, among those that the sets depend on. In order.
    pub fn affected(
        &self,
        hidden: &[Place],
        sets: &[Set],
        budget: &mut Budget,
    ) -> Budgeted<Vec<Place>> {
        let mut readers: HashMap<Place, Vec<Place>> = HashMap::default();
        for place in self.cone(sets, budget)? {
            for read in self.sets.support(self.feed(place).as_slice(), budget)? {
                readers.or_insert(read, Vec::new()).push(place);
            }
        }
        let (mut affected, mut pending) = (Vec::new(), hidden.to_vec());
        while let Some(place) = pending.pop() {
            affected.push(place);
            if let Some(own) = readers.get_mut(&place) {
                pending.append(own);
            }
        }
        affected.sort_unstable();
        affected.dedup();
        Ok(affected)
    }

    /// The same breaks as the controller sees them: `assumed` is where every world is excused, and
    /// stays so, `required` where a `require` breaks in a world that is not, and `ensured` where an
    /// `ensure` does in any. There are none if a hidden signal decides what a register holds.
    pub fn known_breaks(
        &mut self,
        hidden: &[Place],
        breaks: Breaks,
        budget: &mut Budget,
    ) -> Budgeted<Option<Breaks>> {
        let all = [breaks.assumed, breaks.required, breaks.ensured];
        let affected = self.affected(hidden, &all, budget)?;
        if affected.iter().any(|&place| matches!(self.slot(place), Slot::Line(_))) {
            return Ok(None);
        }
        let mut explorer = Explorer {
            hidden: self.sets.places(hidden.iter().copied()),
            breaks,
            latches: self.latches_in(&affected),
            clocks: self.clocks_in(&affected),
            always_owed: self.cone(&[breaks.ensured], budget)?,
            worlds: HashSet::default(),
        };
        explorer.worlds.number(World { excused: false, bits: vec![false; explorer.latches.len()] });

        let (mut steps, mut known) = (Vec::new(), HashSet::default());
        known.number(vec![0]);
        // For each set of worlds: where it goes, and its breaks followed by its clears.
        let mut rows: Vec<(Successors, Vec<Set>)> = Vec::new();
        while let Some(worlds) = known.get(rows.len()).cloned() {
            while steps.len() <= worlds[worlds.len() - 1] as usize {
                steps.push(explorer.step(self, steps.len(), budget)?);
            }
            let own: Vec<&Step> = worlds.iter().map(|&world| &steps[world as usize]).collect_vec();
            let Some(results) = self.joint_results(&own, budget)? else { return Ok(None) };
            let next = self.successors(&own, budget)?;
            rows.push((
                next.into_iter().map(|(set, on)| (known.number(set), on)).collect_vec(),
                results,
            ));
        }

        let number =
            (0..bits_for(rows.len())).map(|_| self.add_latch("known").map(|latch| latch.0));
        let mut number = number.try_collect_vec()?;
        number.reverse();
        for (bit, &latch) in number.iter().enumerate() {
            let mut each = Vec::new();
            for (next, _) in &rows {
                let set = next.iter().filter(|(to, _)| to >> bit & 1 == 1).map(|&(_, on)| on);
                each.push(self.sets.any(set.collect_vec(), budget)?);
            }
            self.latches[latch].next = self.select(&number, &each, budget)?;
        }
        let mut results = Vec::new();
        for column in 0..rows[0].1.len() {
            let each: Vec<Set> = rows.iter().map(|(_, results)| results[column]).collect_vec();
            results.push(self.select(&number, &each, budget)?);
        }
        for (clock, &clear) in explorer.clocks.iter().zip(&results[3..]) {
            let counter = &mut self.counters[clock.index()];
            (counter.clear, counter.live) = (clear, Set::ALL);
        }
        self.stepped = Default::default();
        Ok(Some(Breaks { assumed: results[0], required: results[1], ensured: results[2] }))
    }

    /// The three breaks of a set of worlds and then its clears, if the worlds agree on those.
    fn joint_results(
        &mut self,
        steps: &[&Step],
        budget: &mut Budget,
    ) -> Budgeted<Option<Vec<Set>>> {
        let mut any = |part: &dyn Fn(&Step) -> Set| {
            self.sets.any(steps.iter().map(|step| part(step)).collect_vec(), budget)
        };
        let mut results = vec![
            !any(&|step| !step.breaks.assumed)?,
            any(&|step| step.breaks.required)?,
            any(&|step| step.breaks.ensured)?,
        ];
        let mut demands = Vec::new();
        for clock in 0..steps[0].clears.len() {
            demands
                .push((any(&|step| step.clears[clock][0])?, any(&|step| step.clears[clock][1])?));
        }
        for (cleared, kept) in demands {
            if self.sets.meet(cleared, kept, budget)? {
                return Ok(None);
            }
            results.push(!kept);
        }
        Ok(Some(results))
    }

    /// The sets of worlds that can come next, each with the moves that lead there.
    fn successors(
        &mut self,
        steps: &[&Step],
        budget: &mut Budget,
    ) -> Budgeted<Vec<(Vec<u32>, Set)>> {
        let mut moves = Map::new();
        for &(world, on) in steps.iter().flat_map(|step| &step.next) {
            let earlier = moves.get(&world).copied().unwrap_or(Set::EMPTY);
            moves.insert(world, self.sets.or(earlier, on, budget)?);
        }
        let mut classes = vec![(Vec::new(), Set::ALL)];
        for (world, on) in moves {
            for (worlds, class) in std::mem::take(&mut classes) {
                budget.spend(4 + worlds.len() / 4)?;
                let with = ([&worlds[..], &[world]].concat(), self.sets.and(class, on, budget)?);
                let without = (worlds, self.sets.and(class, !on, budget)?);
                classes.push_all([without, with].into_iter().filter(|(_, set)| *set != Set::EMPTY));
            }
        }
        Ok(classes)
    }
}

impl Explorer {
    /// The sets, in a world with these bits.
    fn narrow(
        &self,
        arena: &mut Arena,
        sets: &mut [Set],
        bits: &[bool],
        budget: &mut Budget,
    ) -> Budgeted<()> {
        let places: Vec<Place> = self.latches.iter().map(|&l| arena.latches[l].place).collect_vec();
        let answer = |question| match question {
            Question::Bit(place) => places.binary_search(&place).ok().map(|index| bits[index]),
            Question::Compare(_) => None,
        };
        budget.spend(16 + places.len())?;
        arena.sets.narrow(sets, answer, budget)
    }

    fn step(&mut self, arena: &mut Arena, world: usize, budget: &mut Budget) -> Budgeted<Step> {
        let World { excused, bits } = self.worlds[world].clone();
        let Breaks { assumed, required, ensured } = self.breaks;
        let mut sets = vec![if excused { Set::ALL } else { assumed }, required, ensured];
        sets.push_all(self.latches.iter().map(|&latch| arena.latches[latch].next));
        sets.push_all(self.clocks.iter().map(|&clock| arena.counter(clock).clear));
        self.narrow(arena, &mut sets, &bits, budget)?;
        let (nexts, clears) = sets[3..].split_at(self.latches.len());

        let hidden = self.hidden;
        let breaks = Breaks {
            assumed: !arena.sets.exists(hidden, !sets[0], budget)?,
            required: arena.sets.exists_both(hidden, sets[1], !sets[0], budget)?,
            ensured: arena.sets.exists(hidden, sets[2], budget)?,
        };
        let mut step =
            Step { next: Vec::new(), breaks, clears: vec![[Set::EMPTY; 2]; self.clocks.len()] };
        let matters =
            |excused: bool, place| !excused || self.always_owed.binary_search(&place).is_ok();
        let mut pending = vec![(false, Vec::new(), !sets[0]), (true, Vec::new(), sets[0])];
        while let Some((excused, bits, moves)) = pending.pop() {
            if moves == Set::EMPTY {
                continue;
            }
            if let Some(&latch) = self.latches.get(bits.len()) {
                let kept = matters(excused, arena.latches[latch].place);
                let next = if kept { nexts[bits.len()] } else { Set::EMPTY };
                for (bit, on) in [(true, next), (false, !next)] {
                    let moves = arena.sets.and(moves, on, budget)?;
                    pending.push((excused, [&bits[..], &[bit]].concat(), moves));
                }
                continue;
            }
            let mut live: Vec<Set> =
                self.clocks.iter().map(|&c| arena.counter(c).live).collect_vec();
            self.narrow(arena, &mut live, &bits, budget)?;
            for (index, &clock) in self.clocks.iter().enumerate() {
                if live[index] != Set::EMPTY && matters(excused, arena.sets.place_of(clock)) {
                    for (demand, on) in
                        step.clears[index].iter_mut().zip([clears[index], !clears[index]])
                    {
                        let here = arena.sets.exists_both(hidden, moves, on, budget)?;
                        *demand = arena.sets.or(*demand, here, budget)?;
                    }
                }
            }
            let visible = arena.sets.exists(hidden, moves, budget)?;
            step.next.push((self.worlds.number(World { excused, bits }), visible));
        }
        Ok(step)
    }
}

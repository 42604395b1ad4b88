//! What some formulas need to remember, and where that goes in the order of the diagrams.
//!
//! This is the one allocator of latches and clocks. What two formulas have in common gets one.

use std::ops::Range;
use std::rc::Rc;

use timing_spec_model::collections::{Consume, HashMap, HashSet, PushAll, Sort};
use timing_spec_model::machine::Memory;
use timing_spec_model::qddc::{Prop, PropId, TimerId, Var, Variable};

use super::arena::{Arena, Counter, Latch, Line, SPARE_PLACES, Slot, Unit, bits_for};
use super::sets::{Clock, MOST_CLOCKS, MOST_PLACES, Place, Set, Sets};
use crate::budget::{Budget, Exhausted};
use crate::counters::Flag;
use crate::encoding::{Encoder, Part, Read, Recipe, Refused};

/// The longest delay that is followed bit by bit, and the most events of a window that get a clock.
const LONGEST_CHAIN: u32 = 128;
const LARGEST_RING: u32 = 16;

/// How much the solver sees of delays and windows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Detail {
    /// Only what they say in each cycle. That is enough if no player has to plan for it.
    Opaque,
    /// The contents too, of those that are small.
    Contents,
}

/// Where the clocks go in the order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Clocks {
    /// Each beside its signals, so that many channels cost their sum.
    Beside,
    /// Below all bits, so that a diagram has the zones of each location once. That is far better
    /// where a few clocks race each other, and takes a path for each subset of the clocks.
    Last,
}

/// Something with a memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Owner {
    /// By [`Part::id`].
    Part(usize),
    /// A `prev`, a latch or a window.
    Variable(Var),
    Timer(TimerId),
}

/// Where a register is kept.
#[derive(Clone, Debug)]
pub(super) enum Kept {
    Clock(Clock),
    Line(usize),
    /// A delay as latches, the youngest bit first.
    Chain(Range<usize>),
    /// A window as a clock for each of its last events. The latches say which is the oldest, and
    /// the last of them whether there have been so many.
    Ring {
        latches: Range<usize>,
        clocks: Vec<Clock>,
        length: u32,
    },
}

struct Need {
    owner: Owner,
    name: String,
    /// Of its automaton.
    states: usize,
    registers: Vec<Memory>,
    reads: Vec<Var>,
}

/// Collects the needs of some recipes.
#[derive(Default)]
pub(super) struct Survey {
    needs: Vec<Need>,
    owners: HashMap<Owner, usize>,
    seen: HashSet<Var>,
    signals: Vec<Var>,
    /// For each `holds`.
    pub recipes: HashMap<Var, Recipe>,
}

/// An arena in which nothing is fed yet, and what belongs to whom.
pub(super) struct Layout {
    pub arena: Arena,
    pub signals: HashMap<Var, Place>,
    /// In order, each with the latches of its automaton and its registers.
    pub owners: Vec<(Owner, Range<usize>, Vec<Kept>)>,
}

impl Survey {
    /// What is new in the recipe is called `name`.
    pub fn recipe(
        &mut self,
        recipe: &Recipe,
        name: &str,
        encoder: &mut Encoder<'_>,
        budget: &mut Budget,
    ) -> Result<(), Refused> {
        let reads = match recipe {
            Recipe::Now(prop) => encoder.builder.terms.prop_vars(*prop).to_vec(),
            Recipe::Part(part) => self.part(part, name),
            Recipe::Not(inner) => return self.recipe(inner, name, encoder, budget),
            Recipe::All(parts) | Recipe::Same(parts) => {
                return parts.iter().try_for_each(|part| self.recipe(part, name, encoder, budget));
            }
        };
        reads.into_iter().try_for_each(|var| self.variable(var, name, encoder, budget))
    }

    fn part(&mut self, part: &Rc<Part>, name: &str) -> Vec<Var> {
        let variable = |(_, read): &(_, Read)| match *read {
            Read::Variable(var) => Some(var),
            Read::Register { .. } => None,
        };
        let reads: Vec<Var> = part.reads.iter().filter_map(variable).collect_vec();
        self.add(Need {
            owner: Owner::Part(part.id),
            name: name.to_owned(),
            states: part.automaton.states(),
            registers: part.registers.iter().map(|&(memory, _)| memory).collect_vec(),
            reads: reads.clone(),
        });
        reads
    }

    fn add(&mut self, need: Need) {
        let index = *self.owners.or_insert(need.owner, self.needs.len());
        match (self.needs.get_mut(index), &need.registers[..]) {
            (None, _) => self.needs.push(need),
            // A timer counts up to the highest of its bounds.
            (Some(known), &[Memory::Counter { limit: wanted }]) => {
                if let Memory::Counter { limit } = &mut known.registers[0] {
                    *limit = wanted.max(*limit);
                }
            }
            (Some(_), _) => {}
        }
    }

    pub fn variable(
        &mut self,
        var: Var,
        user: &str,
        encoder: &mut Encoder<'_>,
        budget: &mut Budget,
    ) -> Result<(), Refused> {
        budget.spend(4)?;
        if !self.seen.insert(var) {
            return Ok(());
        }
        let (terms, bit) = (&encoder.builder.terms, Memory::Delay { length: 1 });
        let own = Owner::Variable(var);
        let (owner, name, memory) = match *terms.variable(var) {
            Variable::Signal(_) | Variable::Fresh(_) | Variable::Nominal(_) => {
                self.signals.push(var);
                return Ok(());
            }
            Variable::Holds(formula) => {
                let recipe = encoder.recipe(formula, Flag::Holds, budget)?;
                self.recipe(&recipe, user, encoder, budget)?;
                self.recipes.insert(var, recipe);
                return Ok(());
            }
            Variable::Prev(of) => (own, name_of_prev(encoder, of, user), bit),
            Variable::Latch(latch) => (own, terms.latch(latch).name.clone(), bit),
            Variable::Window { length, count, .. } => {
                (own, user.to_owned(), Memory::Window { length, count })
            }
            Variable::Elapsed { timer, at_least: limit } => {
                (Owner::Timer(timer), terms.timer(timer).name.clone(), Memory::Counter { limit })
            }
        };
        let reads = terms.sources(var).to_vec();
        self.add(Need { owner, name, states: 1, registers: vec![memory], reads: reads.clone() });
        reads.into_iter().try_for_each(|source| self.variable(source, user, encoder, budget))
    }

    /// Puts each memory just before the signals that drive it. Those that drive many others too
    /// do not count, so that like channels with a common switch stay apart.
    pub fn lay_out(
        &self,
        (detail, clocks): (Detail, Clocks),
        encoder: &Encoder<'_>,
        budget: &mut Budget,
    ) -> Result<Layout, Exhausted> {
        let (terms, order) = (&encoder.builder.terms, &encoder.builder.order);
        let mut users: HashMap<Var, usize> = self.signals.iter().map(|&var| (var, 0)).collect();
        let mut drivers = Vec::new();
        for need in &self.needs {
            let mut signals = terms.with_sources(&need.reads);
            budget.spend(signals.len())?;
            signals.retain(|var| users.get_mut(var).map(|count| *count += 1).is_some());
            drivers.push(signals);
        }
        let anchor = |signals: &Vec<Var>| {
            let fewest = signals.iter().map(|var| users[var]).least()?;
            let own = signals.iter().filter(|var| users[var] <= 2 * fewest);
            own.map(|&var| order.level(var)).least()
        };
        let needs = drivers.iter().zip(&self.needs).map(|(own, need)| (anchor(own), Ok(need)));
        let signals = self.signals.iter().map(|&var| (Some(order.level(var)), Err(var)));
        let mut entries = needs.chain(signals).collect_vec();
        entries.arrange_by_key(|(level, _)| *level);

        let (latches, counters, lines, units, stepped, signals, owners) = Default::default();
        let (sets, slots) = (Sets::new(Vec::new()), vec![Slot::Spare; SPARE_PLACES]);
        let arena = Arena { sets, slots, latches, counters, lines, units, stepped };
        let mut layout = Layout { arena, signals, owners };
        for (_, entry) in entries {
            match entry {
                Ok(need) => layout.allocate(need, detail),
                Err(var) => drop(layout.signals.insert(var, layout.arena.push(Slot::Signal(var)))),
            }
        }
        let arena = &mut layout.arena;
        if clocks == Clocks::Last {
            for place in 0..arena.slots.len() {
                if let Slot::Clock(_) = arena.slots[place] {
                    let clock = std::mem::replace(&mut arena.slots[place], Slot::Spare);
                    arena.push(clock);
                }
            }
        }
        if arena.slots.len() > MOST_PLACES || arena.counters.len() > MOST_CLOCKS {
            return Err(Exhausted);
        }
        let places = (0..arena.slots.len() as u32).map(Place);
        arena.sets =
            Sets::new(places.filter(|&p| matches!(arena.slot(p), Slot::Clock(_))).collect_vec());
        Ok(layout)
    }
}

impl Layout {
    fn allocate(&mut self, need: &Need, detail: Detail) {
        let (arena, name) = (&mut self.arena, &need.name);
        let state = arena.push_latches(&format!("{name}_state"), bits_for(need.states));
        let timer = if name.ends_with("timer") { name } else { &format!("{name}_timer") };
        if !state.is_empty() {
            arena.units.push(Unit {
                name: name.clone(),
                latches: state.clone(),
                states: need.states,
            });
        }
        let followed = detail == Detail::Contents;
        let registers = need.registers.iter().map(|&memory| match memory {
            Memory::Counter { limit } => Kept::Clock(arena.push_clock(timer, limit)),
            Memory::Delay { length } if length == 1 || (followed && length <= LONGEST_CHAIN) => {
                Kept::Chain(arena.push_latches(name, length as usize))
            }
            Memory::Window { length, count } if followed && count <= LARGEST_RING => Kept::Ring {
                latches: arena.push_latches(name, bits_for(count as usize) + 1),
                clocks: (0..count).map(|_| arena.push_clock(timer, length)).collect_vec(),
                length,
            },
            Memory::Delay { .. } | Memory::Window { .. } => {
                let place = arena.push(Slot::Line(arena.lines.len()));
                arena.lines.push(Line { name: name.clone(), place, memory, feed: Set::EMPTY });
                Kept::Line(arena.lines.len() - 1)
            }
        });
        self.owners.push((need.owner, state, registers.collect_vec()));
    }
}

impl Arena {
    fn push(&mut self, slot: Slot) -> Place {
        self.slots.push(slot);
        Place(self.slots.len() as u32 - 1)
    }

    /// The last of them comes first in the order, as the highest bit of a number should.
    fn push_latches(&mut self, name: &str, count: usize) -> Range<usize> {
        let range = self.latches.len()..self.latches.len() + count;
        let mut places = Vec::new();
        for latch in range.clone().rev() {
            places.push(self.push(Slot::Latch(latch)));
            self.push(Slot::Spare);
        }
        let latch = |place| Latch { name: name.to_owned(), place, next: Set::EMPTY };
        self.latches.push_all(places.into_iter().rev().map(latch));
        range
    }

    fn push_clock(&mut self, name: &str, limit: u32) -> Clock {
        let (clear, live) = (Set::EMPTY, Set::ALL);
        self.counters.push(Counter { name: name.to_owned(), clear, limit, live });
        let clock = Clock(self.counters.len() as u32);
        self.push(Slot::Clock(clock));
        clock
    }
}

fn name_of_prev(encoder: &Encoder<'_>, of: PropId, user: &str) -> String {
    let terms = &encoder.builder.terms;
    match *terms.prop(of) {
        Prop::Const(_) => "started".to_owned(),
        Prop::Var(var) => match *terms.variable(var) {
            Variable::Signal(signal) => format!("prev_{}", encoder.spec.interface.signal(signal)),
            _ => user.to_owned(),
        },
        _ => user.to_owned(),
    }
}

//! Formulas to an arena: says what feeds each latch, clock and line of a layout.

use std::ops::{Range, RangeInclusive};

use timing_spec_model::collections::{Consume, HashMap};
use timing_spec_model::qddc::{FormulaId, Prop, PropId, Terms, Var, Variable};

use super::arena::Arena;
use super::layout::{Clocks, Detail, Kept, Layout, Owner, Survey};
use super::sets::{Place, Set};
use crate::automata::{ACCEPT, Leaf};
use crate::budget::{Budget, Budgeted};
use crate::counters::{Cause, Flag};
use crate::encoding::{Encoder, Part, Read, Recipe, Refused};

/// A game with so many clocks that outlasts [`EASY_GAME_STEPS`] is tried again with [`Clocks::Last`].
const RACING_CLOCKS: RangeInclusive<usize> = 2..=12;
const EASY_GAME_STEPS: u64 = 600_000;

/// A set of moves that an arena must be able to tell.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Root {
    /// Those on which the formula holds.
    Holds(FormulaId),
    /// Those on which the formula fails for the first time, and perhaps earlier ones after which it
    /// is bound to. What this says afterwards means nothing.
    Fails(FormulaId),
    /// Those that break a statement of the formula, as told by a table, since hidden signals rule
    /// out registers.
    Table(FormulaId),
    /// Those on which the proposition is true.
    Prop(PropId),
    /// Those on which a variable is true that no term mentions.
    Free(Var),
}

type Solve<'a> = dyn FnMut(Arena, Vec<Set>, &mut Budget) -> Result<(), Refused> + 'a;

impl Arena {
    /// What `solve` makes of the arena for some roots, and of the set for each. If that depends on
    /// the contents of a line, it gets a second arena, which follows those of the small ones.
    pub fn solving<T>(
        roots: &[(Root, &str)],
        encoder: &mut Encoder<'_>,
        budget: &mut Budget,
        mut solve: impl FnMut(Arena, Vec<Set>, &mut Budget) -> Result<T, Refused>,
    ) -> Result<T, Refused> {
        let mut solved = None;
        Arena::try_each(roots, encoder, budget, &mut |arena, sets, budget| {
            solved = Some(solve(arena, sets, budget)?);
            Ok(())
        })?;
        Ok(solved.expect("an arena was solved"))
    }

    /// Gives `solve` one arena after another, until it succeeds.
    fn try_each(
        roots: &[(Root, &str)],
        encoder: &mut Encoder<'_>,
        budget: &mut Budget,
        solve: &mut Solve<'_>,
    ) -> Result<(), Refused> {
        let mut attempt = |detail| {
            let mut arena =
                |clocks, budget: &mut Budget| Arena::new(roots, (detail, clocks), encoder, budget);
            let (beside, sets) = arena(Clocks::Beside, budget)?;
            if !RACING_CLOCKS.contains(&beside.counters.len()) {
                return solve(beside, sets, budget);
            }
            let mut outcome = budget.within(EASY_GAME_STEPS, |budget| solve(beside, sets, budget));
            for (clocks, quarters) in [(Clocks::Last, 3), (Clocks::Beside, 4)] {
                if let Err(Refused::TooLarge(_)) = outcome {
                    outcome = budget.within(budget.left() / 4 * quarters, |budget| {
                        let (arena, sets) = arena(clocks, budget)?;
                        solve(arena, sets, budget)
                    });
                }
            }
            outcome
        };
        match attempt(Detail::Opaque) {
            Err(opaque @ Refused::Opaque(_)) => attempt(Detail::Contents).map_err(|_| opaque),
            outcome => outcome,
        }
    }

    /// The arena for some roots, and the set for each. A root's name is that of the memories that
    /// it is the first to need.
    pub(super) fn new(
        roots: &[(Root, &str)],
        style: (Detail, Clocks),
        encoder: &mut Encoder<'_>,
        budget: &mut Budget,
    ) -> Result<(Arena, Vec<Set>), Refused> {
        let (mut survey, mut recipes) = (Survey::default(), Vec::new());
        for &(root, name) in roots {
            let recipe = match root {
                Root::Holds(formula) => encoder.recipe(formula, Flag::Holds, budget)?,
                Root::Fails(formula) => encoder.recipe(formula, Flag::Broken, budget)?,
                Root::Table(formula) => {
                    let broken = super::table(encoder, formula, Flag::Broken, budget)
                        .map_err(|_| Refused::Unfit(Cause::Hidden.at([formula])))?;
                    encoder.without_registers(&broken, budget)?
                }
                Root::Prop(prop) => Recipe::Now(prop),
                Root::Free(var) => Recipe::Now(encoder.builder.terms.add_prop(Prop::Var(var))),
            };
            survey.recipe(&recipe, name, encoder, budget)?;
            recipes.push(recipe);
        }
        let Layout { arena, signals, owners } = survey.lay_out(style, encoder, budget)?;
        let mut wiring = Wiring {
            arena,
            terms: &encoder.builder.terms,
            holds: &survey.recipes,
            signals,
            kept: owners.iter().map(|(owner, state, kept)| (*owner, (state, &kept[..]))).collect(),
            props: HashMap::default(),
            parts: HashMap::default(),
            budget,
        };
        let values = recipes.iter().map(|recipe| wiring.recipe(recipe)).try_collect_vec()?;
        for (owner, _, registers) in &owners {
            wiring.feed_variable(*owner, registers)?;
        }
        Ok((wiring.arena, values))
    }
}

struct Wiring<'a> {
    arena: Arena,
    terms: &'a Terms,
    holds: &'a HashMap<Var, Recipe>,
    signals: HashMap<Var, Place>,
    kept: HashMap<Owner, (&'a Range<usize>, &'a [Kept])>,
    props: HashMap<PropId, Set>,
    parts: HashMap<usize, Set>,
    budget: &'a mut Budget,
}

impl Wiring<'_> {
    fn recipe(&mut self, recipe: &Recipe) -> Budgeted<Set> {
        let mut each =
            |parts: &[Recipe]| parts.iter().map(|part| self.recipe(part)).try_collect_vec();
        match recipe {
            Recipe::All(parts) => {
                let parts: Budgeted<Vec<Set>> = each(parts);
                self.arena.sets.all(parts?, self.budget)
            }
            Recipe::Same(both) => {
                let both = each(both)?;
                self.arena.sets.same(both[0], both[1], self.budget)
            }
            Recipe::Not(inner) => Ok(!self.recipe(inner)?),
            Recipe::Now(prop) => self.prop(*prop),
            Recipe::Part(part) => self.part(part),
        }
    }

    fn prop(&mut self, prop: PropId) -> Budgeted<Set> {
        if let Some(&known) = self.props.get(&prop) {
            return Ok(known);
        }
        let set = match *self.terms.prop(prop) {
            Prop::Const(value) => value.into(),
            Prop::Var(var) => self.variable(var)?,
            Prop::Edge { meaning, .. } => self.prop(meaning)?,
            Prop::Not(inner) => !self.prop(inner)?,
            Prop::And(ref parts) => {
                let parts = parts.iter().map(|&part| self.prop(part)).try_collect_vec()?;
                self.arena.sets.all(parts, self.budget)?
            }
            Prop::Or(ref parts) => {
                let parts = parts.iter().map(|&part| self.prop(part)).try_collect_vec()?;
                self.arena.sets.any(parts, self.budget)?
            }
            Prop::Implies(a, b) => {
                let (a, b) = (self.prop(a)?, self.prop(b)?);
                self.arena.sets.or(!a, b, self.budget)?
            }
            Prop::Iff(a, b) => {
                let (a, b) = (self.prop(a)?, self.prop(b)?);
                self.arena.sets.same(a, b, self.budget)?
            }
        };
        self.props.insert(prop, set);
        Ok(set)
    }

    fn variable(&mut self, var: Var) -> Budgeted<Set> {
        match *self.terms.variable(var) {
            Variable::Signal(_) | Variable::Fresh(_) | Variable::Nominal(_) => {
                Ok(self.arena.sets.bit(self.signals[&var]))
            }
            Variable::Holds(_) => self.recipe(&self.holds[&var]),
            Variable::Elapsed { timer, at_least } => {
                self.test(&self.kept[&Owner::Timer(timer)].1[0], at_least)
            }
            Variable::Prev(_) | Variable::Latch(_) | Variable::Window { .. } => {
                self.test(&self.kept[&Owner::Variable(var)].1[0], 1)
            }
        }
    }

    fn feed_variable(&mut self, owner: Owner, registers: &[Kept]) -> Budgeted<()> {
        let feed = match owner {
            Owner::Part(_) => return Ok(()),
            Owner::Timer(timer) => self.terms.timer(timer).clear,
            Owner::Variable(var) => match *self.terms.variable(var) {
                Variable::Latch(latch) => self.terms.latch(latch).next,
                Variable::Prev(of) | Variable::Window { of, .. } => of,
                _ => unreachable!("no other variable has a memory of its own"),
            },
        };
        let feed = self.prop(feed)?;
        self.feed(&registers[0], feed)
    }

    fn latch(&mut self, latch: usize) -> Set {
        self.arena.sets.bit(self.arena.latches[latch].place)
    }

    /// Where a counter has reached `at_least`, a delay gives back a set bit, or a window is full.
    fn test(&mut self, register: &Kept, at_least: u32) -> Budgeted<Set> {
        match register {
            Kept::Clock(clock) => self.arena.sets.at_least(*clock, at_least.into()),
            Kept::Line(line) => Ok(self.arena.sets.bit(self.arena.lines[*line].place)),
            Kept::Chain(latches) => Ok(self.latch(latches.end - 1)),
            Kept::Ring { latches, clocks, length } => {
                let sets = &mut self.arena.sets;
                let expired = clocks.iter().map(|&clock| sets.at_least(clock, (*length).into()));
                let expired = expired.try_collect_vec()?;
                let pointer = (latches.start..latches.end - 1).collect_vec();
                let expired = self.arena.select(&pointer, &expired, self.budget)?;
                let filled = self.latch(latches.end - 1);
                self.arena.sets.and(filled, !expired, self.budget)
            }
        }
    }

    fn feed(&mut self, register: &Kept, feed: Set) -> Budgeted<()> {
        match register {
            Kept::Clock(clock) => self.arena.counters[clock.index()].clear = feed,
            Kept::Line(line) => self.arena.lines[*line].feed = feed,
            Kept::Chain(latches) => {
                for latch in latches.clone() {
                    let next = if latch == latches.start { feed } else { self.latch(latch - 1) };
                    self.arena.latches[latch].next = next;
                }
            }
            Kept::Ring { latches, clocks, .. } => {
                // An event takes over the clock of the oldest one.
                let (count, filled) = (clocks.len(), latches.end - 1);
                let pointer = (latches.start..filled).collect_vec();
                let at =
                    |arena: &mut Arena, wanted: &dyn Fn(usize) -> bool, budget: &mut Budget| {
                        let values: Vec<Set> =
                            (0..count).map(|oldest| wanted(oldest).into()).collect_vec();
                        arena.select(&pointer, &values, budget)
                    };
                for (index, clock) in clocks.iter().enumerate() {
                    let oldest = at(&mut self.arena, &|oldest| oldest == index, self.budget)?;
                    let clear = self.arena.sets.and(feed, oldest, self.budget)?;
                    self.arena.counters[clock.index()].clear = clear;
                }
                for (bit, latch) in latches.clone().enumerate() {
                    let own = self.latch(latch);
                    let moved = if latch == filled {
                        let wraps = at(&mut self.arena, &|o| o + 1 == count, self.budget)?;
                        self.arena.sets.or(own, wraps, self.budget)?
                    } else {
                        at(&mut self.arena, &|o| ((o + 1) % count) >> bit & 1 == 1, self.budget)?
                    };
                    let next = self.arena.sets.choose(feed, moved, own, self.budget)?;
                    self.arena.latches[latch].next = next;
                }
            }
        }
        Ok(())
    }

    /// Wires a part's state and registers, and gives its flag.
    fn part(&mut self, part: &Part) -> Budgeted<Set> {
        if let Some(&known) = self.parts.get(&part.id) {
            return Ok(known);
        }
        let (state, registers) = self.kept[&Owner::Part(part.id)];
        let state = state.clone().collect_vec();
        let mut tests = HashMap::default();
        for &(level, read) in &part.reads {
            let test = match read {
                Read::Variable(var) => self.variable(var)?,
                Read::Register { index, at_least } => self.test(&registers[index], at_least)?,
            };
            tests.insert(level, test);
        }
        let automaton = &part.automaton;
        let moves = |wiring: &mut Self, wanted: &dyn Fn(Leaf) -> bool| {
            let mut sets: Vec<Set> = Vec::with_capacity(automaton.nodes.len());
            for node in &automaton.nodes {
                sets.push(match node.leaf() {
                    Some(leaf) => wanted(leaf).into(),
                    None => {
                        let (high, low) = (sets[node.high.index()], sets[node.low.index()]);
                        wiring.arena.sets.choose(tests[&node.level], high, low, wiring.budget)?
                    }
                });
            }
            let each: Vec<Set> =
                automaton.roots.iter().map(|&root| sets[root.index()]).collect_vec();
            wiring.arena.select(&state, &each, wiring.budget)
        };
        for (bit, &latch) in state.iter().enumerate() {
            self.arena.latches[latch].next = moves(self, &|leaf| leaf.next.0 >> bit & 1 == 1)?;
        }
        for (index, (register, &(_, mask))) in registers.iter().zip(&part.registers).enumerate() {
            let feed = moves(self, &|leaf| leaf.label & mask != 0)?;
            self.feed(register, feed)?;
            if let Kept::Clock(clock) = register {
                let live: Vec<Set> = part.live(index).into_iter().map(Set::from).collect_vec();
                let live = self.arena.select(&state, &live, self.budget)?;
                self.arena.counters[clock.index()].live = live;
            }
        }
        let flag = moves(self, &|leaf| leaf.label & ACCEPT != 0)?;
        self.parts.insert(part.id, flag);
        Ok(flag)
    }
}

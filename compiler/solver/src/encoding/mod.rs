//! The one place where tables and registers are weighed against each other.
//!
//! After this stage a formula is a [`Recipe`]: a Boolean combination of propositions and of
//! [`Part`]s, each a small automaton with the registers that it feeds. Or else it is [`Refused`].
//! Later stages ask `size` whether a whole machine is better off as one table.

mod part;
mod size;

use std::rc::Rc;

use timing_spec_model::collections::{Consume, HashMap};
pub(crate) use timing_spec_model::machine::Encoding;
use timing_spec_model::qddc::{Formula, FormulaId, Lift, PropId, Var, Variable};
use timing_spec_model::spec::Spec;

pub(crate) use self::part::{Part, Read};
pub(crate) use self::size::Choice;
use crate::automata::{Automaton, Builder, TooLarge};
use crate::budget::{Budget, Exhausted};
use crate::counters::{
    Cause, Control, Flag, LONG_BOUND, REGISTER_STEPS, Refusal, SMALL_TABLE_STEPS,
};

/// A part of no more states is not worth a register.
const SMALL_PART: usize = 32;
/// The same in a spec that has counters anyway. The solver leaps over a counter, but must tell
/// apart each count of an automaton, with zones of its own for the other counters.
const SMALL_PART_AMONG_COUNTERS: usize = 6;
/// What one table may take, so that an automaton that explodes is refused early.
pub(crate) const TABLE_STEPS: u64 = Budget::STEPS / 4;

/// Why there is no machine.
#[derive(Clone, Debug)]
pub(crate) enum Refused {
    /// The budget ran out, perhaps in some formula.
    TooLarge(TooLarge),
    /// A formula has no control, and no table either.
    Unfit(Refusal),
    /// A verdict or a choice depends on all that a delay or window holds. These are the names of
    /// those that it may be.
    Opaque(Vec<String>),
}

impl From<Exhausted> for Refused {
    fn from(Exhausted: Exhausted) -> Self {
        Refused::TooLarge(TooLarge::default())
    }
}

impl From<TooLarge> for Refused {
    fn from(blame: TooLarge) -> Self {
        Refused::TooLarge(blame)
    }
}

impl From<Refused> for Exhausted {
    fn from(_: Refused) -> Self {
        Exhausted
    }
}

/// How to tell a flag in each cycle.
#[derive(Clone)]
pub(crate) enum Recipe {
    Now(PropId),
    Part(Rc<Part>),
    Not(Rc<Recipe>),
    All(Rc<[Recipe]>),
    /// Of two.
    Same(Rc<[Recipe]>),
}

impl Recipe {
    fn not(self) -> Recipe {
        Recipe::Not(self.into())
    }

    fn any(parts: impl IntoIterator<Item = Recipe>) -> Recipe {
        Recipe::All(parts.into_iter().map(Recipe::not).collect_vec().into()).not()
    }

    /// The registers that its parts feed. A part that it has twice counts twice.
    fn registers(&self) -> usize {
        match self {
            Recipe::Now(_) => 0,
            Recipe::Part(part) => part.registers.len(),
            Recipe::Not(inner) => inner.registers(),
            Recipe::All(parts) | Recipe::Same(parts) => parts.iter().map(Recipe::registers).total(),
        }
    }

    /// Whether it takes a bit for each cycle of some bound.
    fn has_line(&self) -> bool {
        match self {
            Recipe::Now(_) => false,
            Recipe::Part(part) => part.has_line,
            Recipe::Not(inner) => inner.has_line(),
            Recipe::All(parts) | Recipe::Same(parts) => parts.iter().any(Recipe::has_line),
        }
    }
}

/// Encodes the formulas of one spec. It remembers only what it has built, never what has failed.
pub(crate) struct Encoder<'a> {
    pub spec: &'a Spec,
    pub builder: Builder,
    pub encoding: Encoding,
    /// The minimal tables that later stages have found.
    pub tables: HashMap<(FormulaId, Flag), Rc<Automaton>>,
    recipes: HashMap<(FormulaId, Flag, Encoding), Recipe>,
    parts: usize,
    small_part: usize,
}

impl<'a> Encoder<'a> {
    pub fn new(spec: &'a Spec, encoding: Encoding) -> Self {
        let (builder, tables, recipes) =
            (Builder::new(spec.terms.clone()), Default::default(), Default::default());
        let terms = &spec.terms;
        let timers = terms.variables().iter().map(|variable| match *variable {
            Variable::Elapsed { at_least, .. } => at_least.into(),
            _ => 0,
        });
        let mut bounds =
            spec.claims.iter().map(|own| terms.largest_length(own.formula)).chain(timers);
        let counts = spec.interface.has_outputs() && bounds.any(|bound| bound >= LONG_BOUND);
        let small_part = if counts { SMALL_PART_AMONG_COUNTERS } else { SMALL_PART };
        Encoder { spec, builder, encoding, tables, recipes, parts: 0, small_part }
    }

    /// The timers, latches and `holds` that these variables depend on.
    pub fn derived(&self, vars: &[Var]) -> Vec<Var> {
        let terms = &self.builder.terms;
        let mut sources = terms.with_sources(vars);
        sources.retain(|&var| terms.variable(var).is_derived());
        sources
    }

    pub fn reads_derived(&self, formula: FormulaId) -> bool {
        !self.derived(self.builder.terms.free(formula)).is_empty()
    }

    /// The minimal table of a formula that reads no derived variable, made without counters.
    pub fn by_subsets(
        &mut self,
        formula: FormulaId,
        flag: Flag,
        budget: &mut Budget,
    ) -> Result<Rc<Automaton>, Refused> {
        Ok(match flag {
            Flag::Broken => self.builder.broken(formula, budget),
            Flag::Holds => self.builder.closed(formula, budget),
        }?)
    }

    /// For [`Flag::Broken`] it tells when the formula first fails, or is bound to.
    ///
    /// The Boolean operators at the top are left to the solver. So the parts below them stay apart
    /// and small, and statements that time the same thing share a part and its counter.
    pub fn recipe(
        &mut self,
        formula: FormulaId,
        flag: Flag,
        budget: &mut Budget,
    ) -> Result<Recipe, Refused> {
        budget.spend(8)?;
        if let Some(known) = self.recipes.get(&(formula, flag, self.encoding)) {
            return Ok(known.clone());
        }
        let recipe = match flag {
            Flag::Holds => self.holds(formula, budget),
            Flag::Broken => self.fails(formula, budget),
        };
        let recipe = recipe.map_err(|mut refused| {
            if let Refused::TooLarge(TooLarge(around))
            | Refused::Unfit(Refusal { at: around, .. }) = &mut refused
            {
                around.push(formula);
            }
            refused
        })?;
        let recipe = self.joined(formula, flag, &recipe, budget).unwrap_or(recipe);
        self.recipes.insert((formula, flag, self.encoding), recipe.clone());
        Ok(recipe)
    }

    /// One part in place of several, if their counters never run together. That is only for
    /// monitors: in a game it is worth more that statements share their parts.
    fn joined(
        &mut self,
        formula: FormulaId,
        flag: Flag,
        apart: &Recipe,
        budget: &mut Budget,
    ) -> Option<Recipe> {
        let is_split = matches!(
            self.builder.terms.formula(formula),
            Formula::And(_) | Formula::Or(_) | Formula::Iff(..)
        );
        if !is_split || self.spec.interface.has_outputs() || apart.registers() < 2 {
            return None;
        }
        let steps = SMALL_TABLE_STEPS / 2;
        let part =
            budget.within(steps, |budget| self.control(formula, flag, steps, budget)).ok()?;
        let is_derived = |(_, read): &(_, Read)| match *read {
            Read::Variable(var) => self.builder.terms.variable(var).is_derived(),
            Read::Register { .. } => false,
        };
        let is_plain = !part.has_line && !part.reads.iter().any(is_derived);
        (is_plain && part.registers.len() < apart.registers()).then(|| Recipe::Part(part.into()))
    }

    fn each(
        &mut self,
        formula: FormulaId,
        flag: Flag,
        budget: &mut Budget,
    ) -> Result<Vec<Recipe>, Refused> {
        let parts = self.builder.terms.formula(formula).parts();
        parts.into_iter().map(|part| self.recipe(part, flag, budget)).try_collect_vec()
    }

    fn holds(&mut self, formula: FormulaId, budget: &mut Budget) -> Result<Recipe, Refused> {
        let terms = &self.builder.terms;
        if let Some(prop) = terms.as_now(formula) {
            return Ok(Recipe::Now(prop));
        }
        Ok(match *terms.formula(formula) {
            Formula::Not(inner) => self.recipe(inner, Flag::Holds, budget)?.not(),
            Formula::And(_) => Recipe::All(self.each(formula, Flag::Holds, budget)?.into()),
            Formula::Or(_) => Recipe::any(self.each(formula, Flag::Holds, budget)?),
            Formula::Iff(..) => Recipe::Same(self.each(formula, Flag::Holds, budget)?.into()),
            _ => self.part(formula, Flag::Holds, budget)?,
        })
    }

    /// The recipe for the first failure of a formula.
    ///
    /// Mostly that is the negation of the recipe for its value. But a part that need not go on
    /// after a failure can drop more of its matches. So `!(… ^ …)` gets such a part, and so does a
    /// formula whose value would need a delay.
    fn fails(&mut self, formula: FormulaId, budget: &mut Budget) -> Result<Recipe, Refused> {
        let terms = &self.builder.terms;
        let is_chop = |formula| matches!(terms.formula(formula), Formula::Chop(_));
        match *terms.formula(formula) {
            Formula::And(_) => return Ok(Recipe::any(self.each(formula, Flag::Broken, budget)?)),
            Formula::Not(inner) if is_chop(inner) => {
                return self.part(formula, Flag::Broken, budget);
            }
            Formula::Lift(Lift::Throughout, prop) => return Ok(Recipe::Now(prop).not()),
            _ => {}
        }
        let by_value = budget.within(budget.left() / 2, |b| self.recipe(formula, Flag::Holds, b));
        match by_value.map(Recipe::not) {
            Ok(by_value) if !by_value.has_line() => Ok(by_value),
            Ok(by_value) => {
                let own = self.control(formula, Flag::Broken, REGISTER_STEPS, budget);
                Ok(own
                    .ok()
                    .filter(|own| !own.has_line)
                    .map_or(by_value, |own| Recipe::Part(own.into())))
            }
            Err(refused) => self.part(formula, Flag::Broken, budget).map_err(|_| refused),
        }
    }

    /// A table where that is small, else registers where the formula allows.
    fn part(
        &mut self,
        formula: FormulaId,
        flag: Flag,
        budget: &mut Budget,
    ) -> Result<Recipe, Refused> {
        let (mut table, mut steps) = (None, REGISTER_STEPS);
        if self.encoding == Encoding::Smallest
            && self.builder.terms.largest_length(formula) < LONG_BOUND
        {
            table = budget.within(SMALL_TABLE_STEPS / 4, |b| self.tabled(formula, flag, b)).ok();
            steps = if table.is_some() { SMALL_TABLE_STEPS / 4 } else { steps };
        }
        let states = table.as_ref().map_or(usize::MAX, |table| table.automaton.states());
        let control =
            (states > self.small_part).then(|| self.control(formula, flag, steps, budget));
        let part = match (control, table) {
            (Some(Ok(own)), _) if own.automaton.states() < states / 2 => own,
            (_, Some(table)) => table,
            (Some(Err(refusal)), None) if refusal.is_final => return Err(Refused::Unfit(refusal)),
            (control, None) => {
                let steps = budget.scaled(TABLE_STEPS);
                let is_final = budget.left() >= steps;
                let is_long = self.builder.terms.largest_length(formula) >= LONG_BOUND;
                let table = budget.within(steps, |b| self.tabled(formula, flag, b));
                table.map_err(|refused| match control {
                    Some(Err(refusal)) if refusal.cause != Cause::TooLarge => {
                        Refused::Unfit(Refusal { is_final, ..refusal })
                    }
                    // A table would blame a bound that a counter could have kept.
                    Some(Err(refusal)) if is_long && self.encoding != Encoding::Table => {
                        TooLarge(refusal.at).into()
                    }
                    _ => refused,
                })?
            }
        };
        Ok(Recipe::Part(part.into()))
    }

    fn control(
        &mut self,
        formula: FormulaId,
        flag: Flag,
        steps: u64,
        budget: &mut Budget,
    ) -> Result<Part, Refusal> {
        let builder = &mut self.builder;
        let control = match self.encoding {
            Encoding::Smallest => Control::best(formula, flag, steps, builder, budget),
            Encoding::RegistersFrom(from) if builder.terms.largest_length(formula) >= from => {
                budget.within(budget.scaled(steps), |budget| {
                    Control::new(formula, flag, from.max(2), builder, budget)
                })
            }
            _ => Err(Exhausted.into()),
        }?;
        Ok(Part::of_control(self.next_id(), &control, flag, &self.builder, budget)?)
    }

    /// It leaves each `prev` to a latch that all parts share, unless knowing them saves many states.
    fn tabled(
        &mut self,
        formula: FormulaId,
        flag: Flag,
        budget: &mut Budget,
    ) -> Result<Part, Refused> {
        let mut holds = self.builder.open(formula, budget)?;
        if holds.states() > SMALL_PART
            && let Ok(closed) =
                budget.within(budget.left() / 2, |b| self.builder.closed(formula, b))
            && closed.states() < holds.states()
        {
            holds = closed;
        }
        Ok(Part::of_table(self.next_id(), &holds, flag, &self.builder, budget)?)
    }

    /// The recipe for [`Flag::Broken`] that is one table, given the automaton for that flag.
    pub fn without_registers(
        &mut self,
        broken: &Automaton,
        budget: &mut Budget,
    ) -> Result<Recipe, Refused> {
        let part = Part::of_table(
            self.next_id(),
            &broken.complement(),
            Flag::Broken,
            &self.builder,
            budget,
        )?;
        Ok(Recipe::Part(part.into()))
    }

    fn next_id(&mut self) -> usize {
        self.parts += 1;
        self.parts
    }
}

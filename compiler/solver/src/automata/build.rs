//! Formulas to minimal automata, from the inside out.
//!
//! A nominal is true in exactly one cycle, which its quantifier sees to. So the automaton of a
//! subformula may give any label on a trace that has one of them twice.

use std::cmp::Reverse;
use std::rc::Rc;

use timing_spec_model::collections::{Consume, HashMap, HashSet};
use timing_spec_model::qddc::{
    Bounds, Formula, FormulaId, Lift, Prop, PropId, Terms, Var, Variable,
};

use super::automaton::{ACCEPT, Automaton, Leaf, REJECT, State};
use super::bdd::{Bdd, Bdds};
use super::forest::Forest;
use super::order::Order;
use super::table::PairMap;
use crate::budget::{Budget, Budgeted, Exhausted};

/// A longer conjunction is taken in the order written.
const REORDER_UP_TO: usize = 256;

/// The budget ran out while these formulas were being built, the innermost first.
#[derive(Clone, Debug, Default)]
pub(crate) struct TooLarge(pub Vec<FormulaId>);

impl From<Exhausted> for TooLarge {
    fn from(Exhausted: Exhausted) -> Self {
        TooLarge::default()
    }
}

impl From<TooLarge> for Exhausted {
    fn from(_: TooLarge) -> Self {
        Exhausted
    }
}

pub(crate) type Built = Result<Rc<Automaton>, TooLarge>;

/// Builds each formula once. Later stages add formulas of their own to its copy of the terms.
pub(crate) struct Builder {
    pub terms: Terms,
    pub order: Order,
    bdds: Bdds,
    props: HashMap<PropId, Bdd>,
    open: HashMap<FormulaId, Rc<Automaton>>,
    closed: HashMap<FormulaId, Rc<Automaton>>,
    broken: HashMap<FormulaId, Rc<Automaton>>,
}

impl Builder {
    pub fn new(terms: Terms) -> Builder {
        let (bdds, props, open, closed, broken) = Default::default();
        Builder { order: Order::new(&terms), terms, bdds, props, open, closed, broken }
    }

    /// The automaton that accepts once a statement of this formula is broken.
    pub fn broken(&mut self, formula: FormulaId, budget: &mut Budget) -> Built {
        if let Some(known) = self.broken.get(&formula) {
            return Ok(Rc::clone(known));
        }
        let broken = Rc::new(self.closed(formula, budget)?.broken(budget)?);
        self.broken.insert(formula, Rc::clone(&broken));
        Ok(broken)
    }

    /// The automaton of a formula on intervals that start at cycle 0.
    pub fn closed(&mut self, formula: FormulaId, budget: &mut Budget) -> Built {
        if let Some(known) = self.closed.get(&formula) {
            return Ok(Rc::clone(known));
        }
        let mut automaton = self.open(formula, budget)?;
        // Replacing `prev(prev(p))` makes the automaton read `prev(p)`. So the outer goes first,
        // and it is the variable with the higher number.
        for var in self.terms.with_past(self.terms.free(formula)).into_iter().rev() {
            if let Variable::Prev(of) = *self.terms.variable(var) {
                let of = self.prop(of, budget)?;
                automaton =
                    automaton.remember(self.order.level(var), (&self.bdds, of), budget)?.into();
            }
        }
        self.closed.insert(formula, Rc::clone(&automaton));
        Ok(automaton)
    }

    /// The automaton of a formula on any interval. It reads each `prev` like a signal.
    pub fn open(&mut self, formula: FormulaId, budget: &mut Budget) -> Built {
        if let Some(known) = self.open.get(&formula) {
            return Ok(Rc::clone(known));
        }
        let built =
            budget.spend(32).map_err(TooLarge::from).and_then(|()| self.build(formula, budget));
        let built = built.map_err(|mut error| {
            error.0.push(formula);
            error
        })?;
        self.open.insert(formula, Rc::clone(&built));
        Ok(built)
    }

    /// A formula that stands for this automaton, which reads `vars`.
    /// Only this builder knows what the formula means.
    pub fn opaque(&mut self, automaton: Automaton, vars: &[Var]) -> FormulaId {
        let unique = self.terms.add_variable(Variable::Fresh(String::new()));
        let vars = vars.iter().chain([&unique]);
        let each = vars.map(|&var| self.terms.add_prop(Prop::Var(var))).collect_vec();
        let any = self.terms.add_prop(Prop::Or(each));
        let anywhere = self.terms.lift(Lift::Throughout, any);
        let formula = self.terms.exists(&[unique], anywhere);
        self.open.insert(formula, automaton.into());
        formula
    }

    fn build(&mut self, formula: FormulaId, budget: &mut Budget) -> Built {
        Ok(Rc::new(match self.terms.formula(formula).clone() {
            Formula::Length(bounds) => self.counter(Bdds::TRUE, false, bounds, budget)?,
            Formula::Count { of, with_end, bounds } => {
                let of = self.prop(of, budget)?;
                self.counter(of, with_end, bounds, budget)?.minimize(budget)?
            }
            Formula::Lift(lift, prop) => {
                let prop = self.prop(prop, budget)?;
                self.lift(lift, prop, budget)?
            }
            Formula::Not(inner) => {
                let inner = self.open(inner, budget)?;
                budget.spend(inner.nodes.len() / 2)?;
                inner.complement()
            }
            Formula::And(parts) => return self.conjunction(parts, &[], budget),
            Formula::Or(parts) => return self.balanced(&parts, Automaton::or, budget),
            Formula::Iff(a, b) => return self.balanced(&[a, b], Automaton::iff, budget),
            Formula::Chop(parts) => return self.chop(&parts, budget),
            Formula::Star(inner) => self.open(inner, budget)?.star(budget)?,
            Formula::Exists(vars, body) => {
                let body = self.open(body, budget)?;
                self.project(&body, &vars, budget)?
            }
            Formula::Place(nominals, body) => {
                let parts = match self.terms.formula(body) {
                    Formula::And(parts) => parts.clone(),
                    _ => vec![body],
                };
                let body = self.conjunction(parts, &nominals, budget)?;
                self.project(&body, &nominals, budget)?
            }
        }))
    }

    fn prop(&mut self, prop: PropId, budget: &mut Budget) -> Budgeted<Bdd> {
        if let Some(&known) = self.props.get(&prop) {
            return Ok(known);
        }
        let bdd = match self.terms.prop(prop).clone() {
            Prop::Const(value) => Bdds::constant(value),
            Prop::Var(var) => self.bdds.literal(self.order.level(var), true),
            Prop::Edge { meaning, .. } => self.prop(meaning, budget)?,
            Prop::Not(inner) => {
                let inner = self.prop(inner, budget)?;
                self.bdds.not(inner, budget)?
            }
            ref list @ (Prop::And(ref parts) | Prop::Or(ref parts)) => {
                let parts = parts.iter().map(|&part| self.prop(part, budget)).try_collect_vec()?;
                self.bdds.join(parts, matches!(list, Prop::And(_)), budget)?
            }
            ref pair @ (Prop::Implies(a, b) | Prop::Iff(a, b)) => {
                let (a, b) = (self.prop(a, budget)?, self.prop(b, budget)?);
                let fails = if matches!(pair, Prop::Iff(..)) { Bdds::xor } else { Bdds::without };
                let fails = fails(&mut self.bdds, a, b, budget)?;
                self.bdds.not(fails, budget)?
            }
        };
        self.props.insert(prop, bdd);
        Ok(bdd)
    }

    /// The automaton whose moves depend on one condition. `rule` knows the states by their numbers.
    fn tabulate(
        &self,
        condition: Bdd,
        states: u32,
        budget: &mut Budget,
        rule: impl Fn(u32, bool) -> (u32, bool),
    ) -> Budgeted<Automaton> {
        let (mut forest, mut done) = (Forest::default(), PairMap::default());
        let roots = (0..states).map(|state| {
            forest.copy((self.bdds.nodes(), condition), (&mut done, state), budget, &mut |leaf| {
                let (next, accepts) = rule(state, leaf.label == ACCEPT);
                Leaf { next: State(next), label: accepts.into() }
            })
        });
        let roots = roots.try_collect_vec()?;
        Ok(forest.finish(roots))
    }

    /// The state is the count so far, up to where it stops mattering.
    fn counter(
        &self,
        of: Bdd,
        with_end: bool,
        bounds: Bounds,
        budget: &mut Budget,
    ) -> Budgeted<Automaton> {
        if bounds.is_empty() {
            return Ok(Automaton::constant(REJECT));
        }
        let cap = bounds.max.map_or(bounds.min, |max| max + 1);
        // If the budget would cover these states but no product with them, give up before the work.
        if cap.saturating_mul(64) > budget.left() {
            return Err(Exhausted);
        }
        self.tabulate(of, cap as u32 + 1, budget, |count, counts| {
            let after = (count + u32::from(counts)).min(cap as u32);
            (after, bounds.contains(if with_end { after } else { count }.into()))
        })
    }

    fn lift(&self, lift: Lift, prop: Bdd, budget: &mut Budget) -> Budgeted<Automaton> {
        const START: u32 = 0;
        const SO_FAR: u32 = 1;
        const OVER: u32 = 2;
        let automaton = self.tabulate(prop, 3, budget, |state, holds| {
            let if_holds = if holds { SO_FAR } else { OVER };
            match (lift, state) {
                (Lift::Point, START) => (OVER, holds),
                (Lift::Span | Lift::Step, START) => (if_holds, false),
                (Lift::Throughout, START | SO_FAR) => (if_holds, holds),
                (Lift::Span, SO_FAR) => (if_holds, true),
                (Lift::Step, SO_FAR) => (OVER, true),
                _ => (OVER, false),
            }
        })?;
        automaton.minimize(budget)
    }

    fn balanced(
        &mut self,
        parts: &[FormulaId],
        join: fn(&Automaton, &Automaton, &mut Budget) -> Budgeted<Automaton>,
        budget: &mut Budget,
    ) -> Built {
        if let [only] = parts {
            return self.open(*only, budget);
        }
        let (left, right) = parts.split_at(parts.len() / 2);
        let (left, right) =
            (self.balanced(left, join, budget)?, self.balanced(right, join, budget)?);
        budget.spend(32)?;
        Ok(join(&left, &right, budget)?.into())
    }

    /// All parts hold, and each of `nominals` is true once.
    ///
    /// The rows of a diagram are nearly independent until its constraints tie them together. So the
    /// next part is always one that shares variables with those before it, and brings the fewest
    /// new ones. Then the product of the rows alone never exists.
    fn conjunction(
        &mut self,
        mut parts: Vec<FormulaId>,
        nominals: &[Var],
        budget: &mut Budget,
    ) -> Built {
        if nominals.is_empty() && parts.len() > REORDER_UP_TO {
            return self.balanced(&parts, Automaton::and, budget);
        }
        let mut so_far: Option<Rc<Automaton>> = None;
        let mut seen = HashSet::default();
        while !parts.is_empty() {
            let candidates = &parts[..parts.len().min(REORDER_UP_TO)];
            let looked_at: usize =
                candidates.iter().map(|&part| self.terms.free(part).len()).total();
            budget.spend(32 + looked_at / 4 + parts.len() / 256)?;
            let cost = |&index: &usize| {
                let (free, forced) =
                    (self.terms.free(parts[index]), self.terms.forced(parts[index]));
                let new = if seen.is_empty() {
                    0
                } else {
                    free.iter().filter(|var| !seen.contains(*var)).tally()
                };
                (new > 0 && new == free.len(), new, Reverse(forced.len()))
            };
            let part = parts.remove((0..candidates.len()).least_by_key(cost).unwrap_or(0));
            let mut joined = self.open(part, budget)?;
            if let Some(so_far) = so_far {
                joined = so_far.and(&joined, budget)?.into();
            }
            for var in self.terms.free(part).to_vec() {
                if seen.insert(var) && nominals.binary_search(&var).is_ok() {
                    let at = self.bdds.literal(self.order.level(var), true);
                    joined = joined
                        .and(&self.counter(at, true, Bounds::exactly(1), budget)?, budget)?
                        .into();
                }
            }
            if joined.sink(State::START) == Some(REJECT) {
                return Ok(joined);
            }
            so_far = Some(joined);
        }
        Ok(so_far.unwrap_or_else(|| Automaton::constant(ACCEPT).into()))
    }

    fn project(&self, body: &Automaton, vars: &[Var], budget: &mut Budget) -> Budgeted<Automaton> {
        let bound = |level| vars.binary_search(&self.order.var(level)).is_ok();
        body.project(bound, ACCEPT, budget)?.minimize(budget)
    }

    /// Chops the parts together from the right. In `true ^ D ^ true`, the first `true` starts a
    /// match of the rest in every cycle. `D ^ true` accepts for good once it has, which keeps the
    /// sets of running matches few. Parts of fixed length can meet in one cycle only, and are
    /// joined first.
    fn chop(&mut self, parts: &[FormulaId], budget: &mut Budget) -> Built {
        let rigid = |part: &FormulaId| self.terms.lengths(*part).fixed().is_some();
        let pieces: Vec<&[FormulaId]> = parts.chunk_by(|a, b| rigid(a) && rigid(b)).collect_vec();
        let mut rest: Option<Rc<Automaton>> = None;
        // Whether a nominal is true that must lie in the rest.
        let mut ahead = Bdds::FALSE;
        for piece in pieces.into_iter().rev() {
            budget.spend(32)?;
            let mut built = self.balanced(piece, Automaton::chop, budget)?;
            if ahead != Bdds::FALSE {
                // The piece must end by the first such nominal, which saves guessing where it ends.
                let ends_there = self
                    .tabulate(ahead, 2, budget, |over, seen| (over | u32::from(seen), over == 0))?;
                built = built.and(&ends_there, budget)?.into();
            }
            rest = Some(match rest {
                Some(rest) => built.chop(&rest, budget)?.into(),
                None => built,
            });
            for &nominal in piece.iter().flat_map(|&part| self.terms.forced(part)) {
                let at = self.bdds.literal(self.order.level(nominal), true);
                ahead = self.bdds.or(ahead, at, budget)?;
            }
        }
        rest.ok_or_else(TooLarge::default)
    }
}

//! What only looks back a fixed number of cycles need not be followed by each thread.
//!
//! `[[p]] && slen = n` is `slen = n ^ <held>`, where `held` says that `p` has been true for the last
//! n cycles. One timer tells that to all threads. They are left with a plain wait, which can slide
//! or go into a delay.

use timing_spec_model::collections::{Consume, HashMap};
use timing_spec_model::limits;
use timing_spec_model::qddc::{
    Bounds, Formula, FormulaId, Lift, Prop, PropId, Terms, Var, Variable,
};

use super::zip::zip;
use crate::budget::{Budget, Budgeted};

/// The same formula, with derived variables for its long stretches of fixed length.
pub(super) fn hoist(
    formula: FormulaId,
    from: u64,
    terms: &mut Terms,
    budget: &mut Budget,
) -> Budgeted<FormulaId> {
    let formula = zip(formula, from, terms, budget)?;
    Hoister { from, terms, budget, done: HashMap::default() }.hoist(formula, Depth::Top)
}

/// What lies between a subformula and the whole.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Depth {
    /// Only Boolean operators.
    Top,
    /// A chop or a binder, so that each thread has its own interval for the subformula.
    Search,
    /// A negation below that, so that each thread would search for the subformula by itself.
    Negated,
}

struct Hoister<'a> {
    from: u64,
    terms: &'a mut Terms,
    budget: &'a mut Budget,
    done: HashMap<(FormulaId, Depth), FormulaId>,
}

impl Hoister<'_> {
    fn hoist(&mut self, formula: FormulaId, depth: Depth) -> Budgeted<FormulaId> {
        if self.terms.largest_length(formula) < self.from {
            return Ok(formula);
        }
        if let Some(&known) = self.done.get(&(formula, depth)) {
            return Ok(known);
        }
        let top = self.terms.formula(formula).clone();
        self.budget.spend(16 + top.parts().len())?;
        let inner = match (&top, depth) {
            (Formula::Not(_) | Formula::Iff(..), Depth::Search) => Depth::Negated,
            (Formula::Not(_) | Formula::Iff(..) | Formula::And(_) | Formula::Or(_), _) => depth,
            (_, Depth::Top) => Depth::Search,
            _ => depth,
        };
        let simpler = match &top {
            Formula::Chop(parts) => self.chop(parts.clone(), depth),
            Formula::And(_) => self.conjunction(formula),
            _ => formula,
        };
        let hoisted = if simpler == formula {
            let parts = top.parts().into_iter().map(|part| self.hoist(part, inner));
            let parts = parts.try_collect_vec()?;
            self.terms.with_parts(formula, parts)
        } else {
            self.hoist(simpler, depth)?
        };
        self.done.insert((formula, depth), hoisted);
        Ok(hoisted)
    }

    /// Whether these mean the same in every thread.
    fn are_global(&self, vars: &[Var]) -> bool {
        let is_bound = |var| matches!(var, &Variable::Nominal(_) | &Variable::Fresh(_));
        !vars.iter().any(|&var| is_bound(self.terms.variable(var)))
    }

    /// The proposition of `[[p]]`, `[p]` or `pt || [p]`, and whether it covers the last cycle.
    fn throughout(&self, formula: FormulaId) -> Option<(PropId, bool)> {
        match *self.terms.formula(formula) {
            Formula::Lift(lift @ (Lift::Span | Lift::Throughout), prop) => self
                .are_global(self.terms.prop_vars(prop))
                .then_some((prop, lift == Lift::Throughout)),
            Formula::Or(ref parts) if parts.len() == 2 && parts[0] == Terms::POINT => {
                self.throughout(parts[1])
            }
            _ => None,
        }
    }

    /// The `[[p]]` parts of `[[p]] && … && slen ⋈ n`, and its bounds.
    fn stay(&self, formula: FormulaId) -> Option<(Vec<FormulaId>, Bounds)> {
        let Formula::And(parts) = self.terms.formula(formula) else { return None };
        let (&last, steady) = parts.split_last()?;
        let &Formula::Length(bounds) = self.terms.formula(last) else { return None };
        steady
            .iter()
            .all(|&part| self.throughout(part).is_some())
            .then(|| (steady.to_vec(), bounds))
    }

    /// A stay of n cycles or more is one of just n, and then the rest.
    fn cut_stay(&mut self, formula: FormulaId) -> Vec<FormulaId> {
        let stay = self.stay(formula).filter(|(_, bounds)| bounds.min >= self.from);
        let Some((steady, bounds)) = stay.filter(|(_, bounds)| bounds.fixed().is_none()) else {
            return vec![formula];
        };
        let shortest = self.terms.length(Bounds::exactly(bounds.min));
        let first = self.terms.and(steady.iter().copied().chain([shortest]));
        let more = Bounds { min: 0, max: bounds.max.map(|max| max - bounds.min) };
        let mut rest = vec![self.terms.length(more)];
        for part in steady {
            let is_span = matches!(self.terms.formula(part), Formula::Lift(Lift::Span, _));
            rest.push(if is_span { self.terms.or([Terms::POINT, part]) } else { part });
        }
        vec![first, self.terms.and(rest)]
    }

    fn chop(&mut self, parts: Vec<FormulaId>, depth: Depth) -> FormulaId {
        let mut parts = parts.into_iter().flat_map(|part| self.cut_stay(part)).collect_vec();
        for index in (0..parts.len()).rev().filter(|_| depth == Depth::Negated) {
            if parts[index] == Terms::TRUE {
                self.share_search(&mut parts, index + 1);
            }
        }
        self.terms.chop(parts)
    }

    /// Leaves the parts of fixed length from `first` on to a machine of their own, which says where
    /// they end. A plain stay needs no more than its timer.
    fn share_search(&mut self, parts: &mut Vec<FormulaId>, first: usize) {
        let is_rigid = |part: &&FormulaId| {
            self.terms.lengths(**part).fixed().is_some() && self.are_global(self.terms.free(**part))
        };
        let rigid = first..first + parts[first..].iter().take_while(is_rigid).tally();
        let sought = self.terms.chop(parts[rigid.clone()].iter().copied());
        let length = self.terms.lengths(sought);
        if self.terms.largest_length(sought) >= self.from
            && length.min <= u64::from(limits::BOUND)
            && self.stay(sought).is_none()
        {
            let length = self.terms.length(length);
            let ends_here = self.terms.chop([Terms::TRUE, sought]);
            let ends_here = self.terms.holds(ends_here);
            parts.splice(rigid, [length, self.terms.lift(Lift::Point, ends_here)]);
        }
    }

    /// In a conjunction of fixed length, the parts that only look back become a test at its end.
    fn conjunction(&mut self, formula: FormulaId) -> FormulaId {
        let length = self.terms.lengths(formula).fixed().filter(|&length| length >= self.from);
        let Some(Ok(length)) = length.map(u32::try_from) else { return formula };
        let (mut others, mut tests) = (Vec::new(), Vec::new());
        for part in self.terms.formula(formula).parts() {
            match self.look_back(part, length) {
                Some(test) => tests.push(test),
                None => others.push(part),
            }
        }
        if tests.is_empty() {
            return formula;
        }
        let test = self.terms.add_prop(Prop::And(tests));
        let parts = [self.terms.and(others), self.terms.lift(Lift::Point, test)];
        self.terms.chop(parts)
    }

    /// What is true at the end of an interval of this length just if the formula holds on it.
    fn look_back(&mut self, formula: FormulaId, length: u32) -> Option<PropId> {
        if let Some((prop, with_end)) = self.throughout(formula) {
            let interrupted = self.terms.add_prop(Prop::Not(prop));
            let timer = self.terms.timer_of("held", interrupted);
            let held = std::iter::once(self.terms.elapsed(timer, length));
            return Some(
                self.terms.add_prop(Prop::And(held.chain(with_end.then_some(prop)).collect_vec())),
            );
        }
        let opposite = match *self.terms.formula(formula) {
            Formula::Not(inner) => inner,
            Formula::Chop(ref parts) => {
                let [Terms::TRUE, point, Terms::TRUE] = parts[..] else { return None };
                let &Formula::Lift(Lift::Point, event) = self.terms.formula(point) else {
                    return None;
                };
                let quiet = self.terms.add_prop(Prop::Not(event));
                self.terms.lift(Lift::Throughout, quiet)
            }
            _ => return None,
        };
        let opposite = self.look_back(opposite, length)?;
        Some(self.terms.add_prop(Prop::Not(opposite)))
    }
}

#[cfg(test)]
mod tests {
    use crate::counters::Flag;
    use crate::counters::testing::registers;

    #[test]
    fn a_stay_within_a_window_takes_a_timer_and_a_counter() {
        let drawn = r#"diagram { p: "<u>1|<v>"; q: "<u>00|<v>"; v - u >= 100; }"#;
        for stay in ["[[p]] && slen = 100", "[p] && slen >= 100", drawn] {
            let window = format!("implies(slen = 300 ~> <> ({stay}))");
            let mut registers = registers(&window, Flag::Holds);
            registers.dedup();
            assert_eq!(registers, ["counter to 199", "derived"], "{stay}");
        }
    }

    #[test]
    fn a_wait_that_something_can_end_goes_into_a_delay() {
        let unless = "true ^ <p> ^ ([[!r]] && slen = 100)";
        assert_eq!(registers(unless, Flag::Holds), ["delay of 100", "derived"]);
    }
}

//! The rules of a `phases` block, as propositions over latches and one timer.
//!
//! The latches hold the number of the last cycle's phase. The timer is cleared in the cycle that
//! enters a phase, and so is one behind the cycles for which the phase has lasted.

use timing_spec_model::collections::{Consume, Set};
use timing_spec_model::interface::{Phases, raw};
use timing_spec_model::qddc::{Prop, PropId, TimerId, Wording};
use timing_spec_model::spec::{Phase, Rule};

use super::choice::Choice;
use super::expand::{Expander, Outcome};
use super::scope::Scope;
use crate::syntax::ast;

/// What a block computes in each cycle.
pub(super) struct Sequence {
    pub current: Choice,
    /// Some rule applies.
    pub entered: PropId,
    pub phases: Vec<Phase>,
    pub rules: Vec<Rule>,
}

impl<'a> Expander<'a> {
    pub fn sequence(&mut self, written: &'a ast::Phases, block: &Phases) -> Outcome<Sequence> {
        let guards = self.each(&written.rules, Self::guard)?;
        let width = block.of.width();
        let latches = (0..width)
            .map(|bit| self.terms.open_latch(&format!("{}_{}", block.name, width - 1 - bit)))
            .collect_vec();
        let last = Choice {
            of: block.of.clone(),
            bits: latches.iter().map(|&latch| self.terms.latched(latch)).collect_vec(),
            text: format!("prev({})", raw(&block.name)),
            computed: true,
        };
        let timer = self.terms.open_timer(&block.name);

        let (mut ready, mut rules) = (Vec::new(), Vec::new());
        let mut rules_from = vec![Vec::new(); block.of.variants.len()];
        let mut times_first = false;
        for ((rule, arrow), (after, condition)) in
            written.rules.iter().zip(&block.arrows).zip(guards)
        {
            let sources = block.sources(arrow);
            let from_first = sources.contains(&0);
            times_first |= from_first && after > 1;
            let rivals: Set<usize> =
                sources.iter().flat_map(|&phase| rules_from[phase].iter().copied()).collect();
            self.spend(sources.len() + rivals.len(), &Scope::of_spec())?;
            for &phase in &sources {
                rules_from[phase].push(rules.len());
            }

            let (from, waited) =
                (self.among(&last, sources), self.lasted(timer, after, from_first));
            let own = self.terms.add_prop(Prop::And(vec![from, waited, condition]));
            let unbeaten =
                rivals.into_iter().map(|rival| self.terms.add_prop(Prop::Not(ready[rival])));
            let applies = Prop::And(unbeaten.chain([own]).collect_vec());
            ready.push(own);
            let (allowed, applies) = (rule.allowed.clone(), self.terms.add_prop(applies));
            rules.push(Rule { span: rule.span, allowed, after, condition, applies });
        }

        let entered = self.terms.add_prop(Prop::Or(ready));
        let stays = self.terms.add_prop(Prop::Not(entered));
        let entering = |wanted: &dyn Fn(usize) -> bool| -> Vec<PropId> {
            let all = rules.iter().zip(&block.arrows);
            all.filter(|(_, arrow)| wanted(arrow.to)).map(|(rule, _)| rule.applies).collect_vec()
        };
        let mut current = Choice { bits: Vec::new(), text: raw(&block.name), ..last.clone() };
        for ((&latch, &before), place) in latches.iter().zip(&last.bits).zip((0..width).rev()) {
            let mut ways = entering(&|phase| phase >> place & 1 == 1);
            ways.push(self.terms.add_prop(Prop::And(vec![stays, before])));
            let bit = self.terms.add_prop(Prop::Or(ways));
            self.terms.set_next(latch, bit);
            current.bits.push(bit);
            let set = (0..block.of.variants.len()).filter(|phase| phase >> place & 1 == 1);
            let text = self.interface.spell_among(&current.text, &block.of, &set.collect_vec());
            self.terms.word(bit, Wording::Comparison(text));
        }
        self.terms.word(entered, Wording::Call(format!("entered({})", current.text)));

        // The first phase has lasted as if cycle 0 had entered it.
        let mut clears = vec![entered];
        if times_first {
            let started = self.terms.started();
            clears.push(self.terms.add_prop(Prop::Not(started)));
        }
        let clear = self.terms.add_prop(Prop::Or(clears));
        self.terms.set_clear(timer, clear);

        let phase = |(place, name): (usize, &ast::Name)| Phase {
            span: name.span,
            entered: self.terms.add_prop(Prop::Or(entering(&|phase| phase == place))),
            current: self.among(&current, vec![place]),
        };
        let phases = written.names().into_iter().enumerate().map(phase).collect_vec();
        self.check_variables()?;
        Ok(Sequence { current, entered, phases, rules })
    }

    /// The `after` and the `if` of a rule.
    fn guard(&mut self, rule: &'a ast::Rule) -> Outcome<(u32, PropId)> {
        let scope = Scope::of_spec();
        let after = rule.after.as_ref().map_or(Ok(0), |after| {
            let value = self.expand(after, &scope)?;
            self.expect_bound(value, &scope)
        });
        let condition = match &rule.condition {
            Some(condition) => self.prop(condition, &scope),
            None => Ok(self.terms.add_prop(Prop::Const(true))),
        };
        self.refuse_unplaced(&[])?;
        Ok((after?, condition?))
    }

    /// Whether the last cycle's phase has lasted so many cycles. At cycle 0 it has lasted none.
    fn lasted(&mut self, timer: TimerId, cycles: u32, may_be_first: bool) -> PropId {
        match cycles {
            1 if may_be_first => self.terms.started(),
            _ => self.terms.elapsed(timer, cycles.saturating_sub(1)),
        }
    }
}

//! Enum values as propositions over the bits of their codes.
//!
//! Every code past the last variant means that variant, so each proposition here treats them alike.

use std::sync::Arc;

use timing_spec_model::collections::{Consume, Sort};
use timing_spec_model::diagnostic::{Diagnostic, Span};
use timing_spec_model::interface::Enum;
use timing_spec_model::qddc::{Prop, PropId, Wording};
use timing_spec_model::text::listed;

use super::expand::{Expander, Failed, Outcome};
use super::scope::Scope;
use super::value::{Meaning, Value};
use crate::syntax::ast::Name;

/// An expression that has one variant of an enum in each cycle.
#[derive(Clone)]
pub(super) struct Choice {
    pub of: Arc<Enum>,
    /// Any propositions, [`Enum::width`] of them, the most significant first.
    pub bits: Vec<PropId>,
    /// As the source would write it.
    pub text: String,
    /// The spec works it out, and before cycle 0 it was the first variant. Else it is a port, and
    /// was then what it is at cycle 0.
    pub computed: bool,
}

impl<'a> Expander<'a> {
    /// `Light::Red`
    pub fn variant(
        &mut self,
        of: &Name,
        variant: &Name,
        scope: &Scope<'a>,
    ) -> Outcome<Meaning<'a>> {
        let Some(found) = self.enums_in(scope).find(|own| own.name == of.text).cloned() else {
            if self.incomplete {
                return Err(Failed);
            }
            let error = Diagnostic::invalid(of.span, format!("there is no enum `{}`", of.text))
                .suggest(&of.text, self.enums_in(scope).map(|own| own.name.as_str()));
            return Err(self.fail(error));
        };
        let place = self.variant_named(&found, &variant.text, variant.span)?;
        Ok(Meaning::Variant(found, place))
    }

    fn variant_named(&mut self, of: &Enum, name: &str, span: Span) -> Outcome<usize> {
        of.position(name).ok_or_else(|| {
            if self.incomplete {
                return Failed;
            }
            let error = Diagnostic::invalid(span, format!("`{}` has no variant `{name}`", of.name))
                .suggest(name, of.names());
            let all = format!("it has {}", listed(of.names().take(20)));
            self.fail(if error.help.is_empty() { error.help(all) } else { error })
        })
    }

    /// The variant that a value names. A bare name is looked up in the enum that it is compared with.
    pub fn expect_variant(&mut self, of: &Arc<Enum>, value: &Value<'a>) -> Outcome<usize> {
        match &value.meaning {
            Meaning::Variant(own, place) if Arc::ptr_eq(own, of) => Ok(*place),
            Meaning::Nominal(name) => self.variant_named(of, &name.to_string(), value.span),
            Meaning::Variant(own, _) | Meaning::Choice(Choice { of: own, .. })
                if !Arc::ptr_eq(own, of) =>
            {
                let message = format!("expected a `{}`, found a `{}`", of.name, own.name);
                Err(self.fail(Diagnostic::invalid(value.span, message)))
            }
            _ => {
                let error = self.misplaced(value, &format!("a variant of `{}`", of.name));
                let example = format!("`{}::{}`", of.name, of.variants[0].name);
                Err(self.fail(error.help(format!(
                    "name a variant; as in {example}, if a signal, def or const has its name too"
                ))))
            }
        }
    }

    /// Whether `choice` is one of the variants at these places.
    pub fn among(&mut self, choice: &Choice, mut places: Vec<usize>) -> PropId {
        places.arrange();
        places.dedup();
        if places.len() == choice.of.variants.len() {
            return self.terms.add_prop(Prop::Const(true));
        }
        let each = places.iter().map(|&place| self.is_variant(choice, place)).collect_vec();
        let prop = self.terms.add_prop(Prop::Or(each));
        let text = self.interface.spell_among(&choice.text, &choice.of, &places);
        self.terms.word(prop, Wording::Comparison(text))
    }

    fn is_variant(&mut self, choice: &Choice, place: usize) -> PropId {
        let terms = &mut self.terms;
        let mut bits =
            choice.bits.iter().rev().zip(0..).map(|(&bit, n)| (bit, place >> n & 1 == 1));
        if place + 1 < choice.of.variants.len() {
            let level = |(bit, high)| if high { bit } else { terms.add_prop(Prop::Not(bit)) };
            let levels = bits.map(level).collect_vec();
            return terms.add_prop(Prop::And(levels));
        }
        // The code is at least `place`, which its lowest zeros have no say in.
        let Some((lowest, _)) = bits.find(|&(_, high)| high) else {
            return terms.add_prop(Prop::Const(true));
        };
        bits.fold(lowest, |rest, (bit, high)| {
            terms.add_prop(if high {
                Prop::And(vec![bit, rest])
            } else {
                Prop::Or(vec![bit, rest])
            })
        })
    }

    /// Whether two values of one enum are the same variant.
    pub fn same_variant(&mut self, a: &Choice, b: &Choice) -> PropId {
        let same = self.same_meaning(a, b);
        self.terms.word(same, Wording::Comparison(format!("{} == {}", a.text, b.text)))
    }

    fn same_meaning(&mut self, a: &Choice, b: &Choice) -> PropId {
        let pairs = a.bits.iter().zip(&b.bits);
        let agree = pairs.map(|(&a, &b)| self.terms.add_prop(Prop::Iff(a, b))).collect_vec();
        let mut same = self.terms.add_prop(Prop::And(agree));
        let count = a.of.variants.len();
        if count < 1 << a.bits.len() {
            let last = [self.is_variant(a, count - 1), self.is_variant(b, count - 1)];
            let both_last = self.terms.add_prop(Prop::And(last.into()));
            same = self.terms.add_prop(Prop::Or(vec![same, both_last]));
        }
        same
    }

    /// `prev(choice)`
    pub fn earlier_choice(&mut self, choice: &Choice) -> Choice {
        let earlier = |&bit: &PropId| {
            let before = self.terms.prev(bit);
            if choice.computed { before } else { self.terms.after_start(before, bit) }
        };
        let bits = choice.bits.iter().map(earlier).collect_vec();
        Choice { bits, text: format!("prev({})", choice.text), ..choice.clone() }
    }

    /// `stable(choice)`, which holds at cycle 0.
    pub fn stable_choice(&mut self, choice: &Choice) -> PropId {
        let before = self.earlier_choice(&Choice { computed: true, ..choice.clone() });
        let same = self.same_meaning(choice, &before);
        let started = self.terms.started();
        let stable = self.terms.add_prop(Prop::Implies(started, same));
        self.terms.word(stable, Wording::Call(format!("stable({})", choice.text)))
    }
}

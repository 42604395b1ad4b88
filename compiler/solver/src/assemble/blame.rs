//! What to tell the author of a spec that has no machine.

use std::cmp::Reverse;

use timing_spec_model::collections::{Consume, Sort};
use timing_spec_model::diagnostic::{Code, Diagnostic};
use timing_spec_model::limits;
use timing_spec_model::spec::Spec;

use crate::automata::TooLarge;
use crate::budget::Budget;
use crate::counters::{Cause, Refusal};
use crate::encoding::Refused;

/// The most statements that an error points at.
const LABELLED: usize = 3;

/// Why some statements, which are one monitor or one game, have no machine.
pub(crate) struct Blamed {
    pub statements: Vec<usize>,
    pub refused: Refused,
}

impl Blamed {
    pub fn of_monitor(&self, spec: &Spec, budget: &Budget) -> Box<Diagnostic> {
        Box::new(match &self.refused {
            Refused::Opaque(names) => {
                self.opaque(spec, "the cycle in which a statement breaks", names)
            }
            Refused::Unfit(refusal) => self.unfit(spec, refusal, budget),
            Refused::TooLarge(TooLarge(at)) => {
                self.unfit(spec, &Cause::TooLarge.at(at.clone()), budget)
            }
        })
    }

    /// Blames a statement that has no machine by itself, or else the game as a whole.
    pub fn of_controller(&self, spec: &Spec, budget: &Budget) -> Box<Diagnostic> {
        match &self.refused {
            Refused::Opaque(names) => self.opaque(spec, "the controller's choice", names).into(),
            Refused::TooLarge(TooLarge(at))
                if Cause::TooLarge.at(at.clone()).culprit(spec, &self.statements).is_none() =>
            {
                raise(self.large_game(spec), budget).into()
            }
            _ => self.of_monitor(spec, budget),
        }
    }

    fn unfit(&self, spec: &Spec, refusal: &Refusal, budget: &Budget) -> Diagnostic {
        let error = refusal.diagnostic(spec, &self.statements);
        if matches!(refusal.cause, Cause::TooLarge | Cause::Hidden) {
            raise(error, budget)
        } else {
            error
        }
    }

    /// The error for delays or windows, one of which has contents that matter to `what`.
    fn opaque(&self, spec: &Spec, what: &str, names: &[String]) -> Diagnostic {
        let is_named = |own: &usize| names.iter().any(|name| name == spec.name(*own));
        let suspects = self.statements.iter().copied().filter(is_named).collect_vec();
        let message = |who: &str| format!("{what} depends on every cycle that {who} remembers");
        let error = match suspects[..] {
            [own] => Diagnostic::new(
                Code::Limit,
                spec.claims[own].span,
                message(&format!("`{}`", spec.name(own))),
            ),
            _ => {
                let error = Diagnostic::new(Code::Limit, spec.span, message("a delay or a window"));
                labelled(error, spec, suspects, "has one")
            }
        };
        error
            .note("a long delay or a window of many events works only where nobody has to plan for what it holds")
            .help("demand a level in place of an edge, let only one match be under way at a time, or lower the bound")
    }

    fn large_game(&self, spec: &Spec) -> Diagnostic {
        let message = format!(
            "the game for the controller of `{}` is too large for the work budget",
            spec.interface.name
        );
        labelled(Diagnostic::new(Code::Limit, spec.span, message), spec, self.statements.clone(), "is part of it")
            .note("the controller must plan for many statements at once, for what hidden signals may be, or for how often a short bound fits into a long one")
            .help("split the spec so that fewer statements share an output, or define an output outright with `<=>`")
    }
}

/// Points at those of the statements that have the longest bounds.
fn labelled(
    mut error: Diagnostic,
    spec: &Spec,
    mut statements: Vec<usize>,
    says: &str,
) -> Diagnostic {
    statements.arrange_by_key(|&own| {
        let claim = &spec.claims[own];
        Reverse((spec.terms.largest_length(claim.formula), claim.signals.len()))
    });
    statements.dedup_by_key(|own| spec.claims[*own].span);
    statements.truncate(LABELLED);
    for own in statements {
        error = error.label(spec.claims[own].span, format!("`{}` {says}", spec.name(own)));
    }
    error
}

/// Suggests a larger budget, if there is one.
fn raise(error: Diagnostic, budget: &Budget) -> Diagnostic {
    let times = (budget.multiple() * 4).min(limits::BUDGET);
    if times == budget.multiple() {
        return error;
    }
    error.help(format!("to allow more time and memory, write `#[budget({times})]` before the spec"))
}

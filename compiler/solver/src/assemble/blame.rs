//! What to tell the author of a spec that has no machine.

use std::cmp::Reverse;

use timing_spec_model::collections::Sort;
use timing_spec_model::diagnostic::{Code, Diagnostic, Span};
use timing_spec_model::qddc::{FormulaId, Printer};
use timing_spec_model::spec::Spec;

use crate::automata::TooLarge;
use crate::encoding::Refused;

/// The statements of a game that its error points at.
const LABELLED: usize = 3;

/// Why some statements, which are one monitor or one game, have no machine.
pub(crate) struct Blamed {
    pub statements: Vec<usize>,
    pub refused: Refused,
}

impl Blamed {
    /// The innermost subformula at fault that stands in the source, its place, and its statement.
    fn culprit(&self, spec: &Spec) -> Option<(FormulaId, Span, usize)> {
        let Refused::TooLarge(TooLarge(formulas)) = &self.refused else { return None };
        formulas.iter().find_map(|&formula| {
            self.statements.iter().find_map(|&statement| {
                let written =
                    spec.claims[statement].origins.iter().find(|(own, _)| *own == formula);
                written.map(|&(_, span)| (formula, span, statement))
            })
        })
    }

    /// The error for a delay or window whose contents matter to this.
    fn opaque(&self, spec: &Spec, what: &str) -> Option<Diagnostic> {
        let Refused::Opaque(name) = &self.refused else { return None };
        let statement = self.statements.iter().find(|&&own| spec.name(own) == name);
        let span = statement.map_or(spec.span, |&own| spec.claims[own].span);
        let message = format!("{what} depends on every cycle that `{name}` remembers");
        let error = Diagnostic::new(Code::Limit, span, message)
            .note("a long delay or a window of many events works only where nobody has to plan for what it holds")
            .help("demand a level in place of an edge, let only one match be under way at a time, or lower the bound");
        Some(error)
    }

    pub fn of_monitor(&self, spec: &Spec) -> Box<Diagnostic> {
        if let Refused::Unfit(refusal) = &self.refused {
            return refusal.diagnostic(spec, &self.statements).into();
        }
        if let Some(error) = self.opaque(spec, "the cycle in which a statement breaks") {
            return error.into();
        }
        let culprit = self.culprit(spec);
        let statement = culprit.map(|(.., own)| own).or(self.statements.first().copied());
        let (name, span) = match statement {
            Some(own) => (spec.name(own), spec.claims[own].span),
            None => (&*spec.interface.name, spec.span),
        };
        let message = format!("the automaton of `{name}` is too large for the work budget");
        let mut error = Diagnostic::new(Code::Limit, span, message);
        if let Some((formula, span, _)) = culprit {
            let text = Printer::new(&spec.terms, &spec.interface).formula(formula, 120);
            let text = text
                .map_or("this subformula".to_owned(), |text| format!("the subformula `{text}`"));
            error = error.label(span, format!("{text} blew up"));
        }
        error
            .help("split the statement into several, or lower its bounds")
            .help(raise_the_budget(spec))
            .into()
    }

    /// Blames a statement that has no machine by itself, or else the game as a whole.
    pub fn of_controller(&self, spec: &Spec) -> Box<Diagnostic> {
        if let Refused::Unfit(refusal) = &self.refused {
            return refusal.diagnostic(spec, &self.statements).into();
        }
        if let Some(error) = self.opaque(spec, "the controller's choice") {
            return error.into();
        }
        if self.culprit(spec).is_some() {
            return self.of_monitor(spec);
        }
        let message = format!(
            "the game for the controller of `{}` is too large for the work budget",
            spec.interface.name
        );
        let mut widest = self.statements.clone();
        widest.arrange_by_key(|&own| {
            let claim = &spec.claims[own];
            Reverse((spec.terms.largest_length(claim.formula), claim.signals.len()))
        });
        widest.dedup_by_key(|own| spec.claims[*own].span);
        let labelled = widest.iter().take(LABELLED).fold(
            Diagnostic::new(Code::Limit, spec.span, message),
            |error, &own| {
                error.label(spec.claims[own].span, format!("`{}` is part of it", spec.name(own)))
            },
        );
        labelled
            .note("the controller must plan for many statements at once, for what hidden signals may be, or for how often a short bound fits into a long one")
            .help("split the spec so that fewer statements share an output, or define an output outright with `<=>`")
            .help(raise_the_budget(spec))
            .into()
    }
}

fn raise_the_budget(spec: &Spec) -> String {
    let times = (spec.budget * 4).min(1000);
    format!("to allow more time and memory, write `#[budget({times})]` before the spec")
}

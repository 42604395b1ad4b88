//! Why a formula has no control, and what to tell its author.

use timing_spec_model::collections::{Consume, PushAll};
use timing_spec_model::diagnostic::{Code, Diagnostic, Span};
use timing_spec_model::qddc::{Formula, FormulaId, Printer, Terms};
use timing_spec_model::spec::Spec;

use super::layout::{COUNTERS, DELAYS};
use super::search::{ClockSet, TimerSet};
use super::split::MOST_ATOMS;
use crate::automata::TooLarge;
use crate::budget::Exhausted;

/// A count of events from here on is to blame, if its table is too large.
const LONG_COUNT: u64 = 32;

pub(crate) type Supported<T> = Result<T, Refusal>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Refusal {
    pub cause: Cause,
    /// The subformula at fault and those around it, the innermost first. It may be empty.
    pub at: Vec<FormulaId>,
    /// A table need not even be tried.
    pub is_final: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Cause {
    /// Any number of matches can be under way, none makes another needless, and they do not just wait.
    ManyMatches,
    /// The same for matches that just wait, inside a negation, where there are no delays.
    NegatedDelay,
    /// A bound begins anew with each piece of a `*`.
    UnderStar,
    /// `scount` or `sdur` has a bound that is too large for states.
    LongCount,
    /// Bounds in a row add up to more than a counter holds.
    TooLate,
    TooManyBounds,
    TooManyRegisters,
    /// What a register holds depends on a hidden signal, so a controller cannot know it.
    Hidden,
    /// The part without long bounds is too large by itself.
    TooLarge,
}

impl From<Exhausted> for Refusal {
    fn from(Exhausted: Exhausted) -> Self {
        Cause::TooLarge.at([])
    }
}

impl Cause {
    pub fn at(self, formulas: impl IntoIterator<Item = FormulaId>) -> Refusal {
        Refusal { cause: self, at: formulas.into_iter().collect_vec(), is_final: false }
    }

    pub(super) fn is_crowd(self) -> bool {
        matches!(self, Cause::ManyMatches | Cause::NegatedDelay)
    }

    /// Why the table of a formula without long bounds did not fit.
    pub(super) fn of_table(TooLarge(at): TooLarge, terms: &Terms) -> Refusal {
        let is_long_count = |&formula: &FormulaId| match terms.formula(formula) {
            Formula::Count { bounds, .. } => bounds.largest() >= LONG_COUNT,
            _ => false,
        };
        let cause =
            if at.first().is_some_and(is_long_count) { Cause::LongCount } else { Cause::TooLarge };
        cause.at(at)
    }
}

/// What an error says of a cause.
struct Wording {
    /// It follows the statement's name.
    verdict: &'static str,
    /// It follows the subformula.
    label: &'static str,
    note: String,
    help: &'static [&'static str],
}

impl Cause {
    fn wording(self) -> Wording {
        let (verdict, label, note, help): (_, _, String, &[_]) = match self {
            Cause::ManyMatches => (
                "has too many matches under way at once, and needs a bit per cycle or more",
                "would need a counter for each match",
                "a match can begin while any number of others are being timed, and none makes \
                 another needless. A shift register holds only matches that do nothing but wait"
                    .to_owned(),
                &[
                    "begin the match with an edge that cannot recur inside it, as in \
                     `<rose(p)> ^ ([[p]] && slen = n)`",
                    "if only the latest event counts, write `ago(e, n)`, `recent(e, n)` or `held(p, n)`",
                    "with a longer tick, bounds of up to about 15 cycles fit a table",
                ],
            ),
            Cause::NegatedDelay => (
                "needs a bit per cycle for each match that is under way",
                "would need a shift register for each match",
                "it lies in a response or a negation, which each match checks for itself".to_owned(),
                &["look back from where the wait ends, as in `<holds(true ^ <p> ^ slen = n)>`"],
            ),
            Cause::UnderStar => (
                "has a long bound under a `*`",
                "would start a timer for each piece",
                "there are counters only for a fixed number of bounds in each match".to_owned(),
                &["say what may not happen to one piece, with `anti`, `periodic` or `exact_width`"],
            ),
            Cause::LongCount => (
                "counts too many events",
                "needs a state for each count",
                "counters measure time, and `scount` and `sdur` are kept in states".to_owned(),
                &["write `counted(e, reset, k)`, or for events within a window `at_most(e, k, n)`"],
            ),
            Cause::TooLate => (
                "has bounds in a row that add up to more than 4294967295 cycles",
                "ends too long after its marker",
                "a counter has 32 bits".to_owned(),
                &["use a longer tick"],
            ),
            Cause::TooManyBounds => (
                "has too many long bounds",
                "has too many of them",
                format!(
                    "a statement has room for {MOST_ATOMS} alternatives, each with {} points that {} \
                     bounds are measured from",
                    ClockSet::BITS,
                    TimerSet::BITS - 1
                ),
                &["split the statement into several, or repeat it: `require r[i in 0..4]: …`"],
            ),
            Cause::TooManyRegisters => (
                "needs too many registers",
                "needs them all at once",
                format!(
                    "each operand of a statement's outermost Boolean operators has room for \
                     {COUNTERS} counters and {DELAYS} shift registers"
                ),
                &["split the statement into several, or repeat it: `require r[i in 0..4]: …`"],
            ),
            Cause::Hidden => (
                "has a long bound and a hidden signal",
                "would need a state for each cycle",
                "a hidden signal decides when a bound starts. The controller cannot see that, so it \
                 has no counter for any statement with a hidden signal"
                    .to_owned(),
                &[
                    "start the bound on an input",
                    "use a longer tick: with short bounds the controller is a table",
                ],
            ),
            Cause::TooLarge => (
                "is too large for the work budget",
                "blew up",
                String::new(),
                &["split the statement into several, or lower its bounds"],
            ),
        };
        Wording { verdict, label, note, help }
    }
}

impl Refusal {
    /// The innermost subformula at fault that stands in one of the statements: which, and where.
    pub fn culprit(&self, spec: &Spec, statements: &[usize]) -> Option<(usize, FormulaId, Span)> {
        self.at.iter().find_map(|&formula| {
            statements.iter().find_map(|&own| Some((own, formula, written(spec, own, formula)?)))
        })
    }

    /// The error for some statements that have no table either. It names the one at fault.
    pub fn diagnostic(&self, spec: &Spec, statements: &[usize]) -> Diagnostic {
        let Wording { verdict, label, note, help } = self.cause.wording();
        let culprit = self.culprit(spec, statements);
        let Some(statement) = culprit.map(|(own, ..)| own).or(statements.first().copied()) else {
            return Diagnostic::new(Code::Limit, spec.span, format!("the spec {verdict}"));
        };
        let (claim, name) = (&spec.claims[statement], spec.name(statement));
        let whose = if self.cause == Cause::TooLarge { "the automaton of " } else { "" };
        let mut error =
            Diagnostic::new(Code::Limit, claim.span, format!("{whose}`{name}` {verdict}"));
        if let Some((_, formula, span)) = culprit {
            let is_row = !claim.origins.contains(&(formula, span));
            let text = Printer::new(&spec.terms, &spec.interface).formula(formula, 120);
            let text = text
                .map_or("this subformula".to_owned(), |text| format!("the subformula `{text}`"));
            let text = if is_row { "this row" } else { &text };
            error = error.label(span, format!("{text} {label}"));
        }
        error.notes.push_all(Some(note).filter(|note| !note.is_empty()));
        help.iter().fold(error, |error, &help| error.help(help))
    }
}

/// Where a formula stands in a statement, if it does.
fn written(spec: &Spec, statement: usize, formula: FormulaId) -> Option<Span> {
    let claim = &spec.claims[statement];
    let rows = claim.diagrams.iter().flat_map(|diagram| &diagram.rows);
    let mut places = claim.origins.iter().copied().chain(rows.map(|row| (row.formula, row.span)));
    places.find(|&(own, _)| own == formula).map(|(_, span)| span)
}

#[cfg(test)]
mod tests {
    use super::Cause;
    use crate::counters::Flag;
    use crate::counters::testing::{control, spec};

    #[test]
    fn each_cause_is_told_at_its_subformula() {
        let cases = [
            ("anti(<p> ^ (scount r = 2 && slen = 100))", Cause::ManyMatches, "slen = 100"),
            (
                "init([[p]] ^ <r> ^ slen = 200 ^ <q> / true ^ <q>)",
                Cause::NegatedDelay,
                "slen = 200",
            ),
            ("([[p]] && slen = 100)*", Cause::UnderStar, "([[p]] && slen = 100)*"),
            ("[[q]] && scount p <= 1000000", Cause::LongCount, "scount p <= 1000000"),
        ];
        for (formula, cause, subformula) in cases {
            let refusal = control(formula, Flag::Holds).unwrap_err();
            assert_eq!(refusal.cause, cause, "{formula}");
            let label = &refusal.diagnostic(&spec(formula), &[0]).labels[0].message;
            assert!(label.starts_with(&format!("the subformula `{subformula}` ")), "{label}");
        }
    }
}

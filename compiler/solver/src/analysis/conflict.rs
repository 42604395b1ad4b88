//! Why no controller meets a spec.

use timing_spec_model::collections::PushAll;
use timing_spec_model::diagnostic::{Code, Diagnostic};

use super::counterplay::{CounterPlay, counter_play};
use super::repair::{ChangeBound, Repair, repairs};
use super::{Analyst, LOCAL_STEPS, gist, names, shrink};
use crate::budget::Budget;
use crate::synthesis::{Group, losing_group};

/// Why no controller meets a spec.
#[derive(Clone, Debug)]
pub struct Conflict {
    /// Commitments that are unrealizable under all the assumptions, in order. Unless that analysis
    /// was skipped, they are realizable without any one of them.
    pub statements: Vec<usize>,
    /// How the environment wins.
    pub play: Option<CounterPlay>,
    /// The nearest changes to one bound that make the spec realizable.
    pub repairs: Vec<Repair>,
}

impl Analyst<'_, '_> {
    /// Explains the group that lost, whose game took `cost` steps.
    pub fn conflict(&mut self, lost: Group, cost: u64, change: ChangeBound<'_>) -> Conflict {
        let spec = self.spec;
        let mut statements = lost.statements;
        statements.retain(|&statement| spec.kind(statement).is_commitment());
        let skipped = || "the search for a smallest conflict".to_owned();
        self.attempt(Budget::STEPS / 2, skipped, |encoder, budget| {
            // Each set that suffices is smaller than the last, and is kept if the budget ends.
            shrink(statements.clone(), |rest| {
                let suffices = losing_group(rest, encoder, budget)?.is_some();
                if suffices {
                    statements = rest.to_vec();
                }
                Ok(suffices)
            })
        });

        // A contradiction is already reported, and says it better.
        if let Some(contradiction) = self.diagnostics.first_mut() {
            contradiction.message += ", so the spec is unrealizable";
            return Conflict { statements, play: None, repairs: Vec::new() };
        }
        let skipped = || "the search for the environment's winning play".to_owned();
        let play = self.attempt(
            (16 * cost + 16 * LOCAL_STEPS).min(Budget::STEPS / 4),
            skipped,
            |encoder, budget| counter_play(&statements, encoder, budget),
        );
        let mut found = Vec::new();
        let skipped =
            || "a part of the search for a bound that makes the spec realizable".to_owned();
        self.attempt(
            (100 * cost + 8 * LOCAL_STEPS).min(Budget::STEPS / 2),
            skipped,
            |_, budget| repairs(spec, &statements, change, &mut found, budget),
        );
        let conflict = Conflict { statements, play, repairs: found };
        let error = self.unrealizable(&conflict);
        self.diagnostics.push(error);
        conflict
    }

    fn unrealizable(&self, conflict: &Conflict) -> Diagnostic {
        let (spec, statements) = (self.spec, &conflict.statements);
        let together = if statements.len() == 1 { "" } else { " together" };
        let message = format!(
            "`{}` is unrealizable: no controller can keep {}{together}",
            spec.interface.name,
            names(spec, statements)
        );
        let mut error = Diagnostic::new(Code::Unrealizable, spec.span, message);
        for repeated in statements.chunk_by(|&a, &b| spec.claims[a].span == spec.claims[b].span) {
            let verb = if repeated.len() == 1 { "is" } else { "are" };
            error = error.label(
                spec.claims[repeated[0]].span,
                format!(
                    "{} {verb} part of the conflict{}",
                    names(spec, repeated),
                    gist(spec, repeated[0])
                ),
            );
        }
        error.notes.push_all(conflict.play.iter().flat_map(|play| play.describe(spec)));
        error.help.push_all(conflict.repairs.iter().map(|repair| repair.describe(spec)));
        error
    }
}

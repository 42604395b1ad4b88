//! What is wrong with a spec that is well formed, and why.
//!
//! After this stage a spec has all the solver's errors and warnings, a conflict if it is unrealizable,
//! and a list of the analyses that ran out of budget. Nothing here changes a machine.

mod avoided;
mod closed_loop;
mod conflict;
mod consistency;
mod counterplay;
#[cfg(feature = "tools")]
mod examples;
mod explain;
mod needed;
mod phases;
mod power_up;
mod repair;
mod values;
mod warnings;
#[cfg(feature = "tools")]
mod why;
mod witness;

pub use conflict::Conflict;
pub use counterplay::CounterPlay;
#[cfg(feature = "tools")]
pub use examples::Examples;
pub use explain::Line;
pub use repair::{ChangeBound, Repair};
use timing_spec_model::diagnostic::{Code, Diagnostic};
use timing_spec_model::machine::Monitor;
use timing_spec_model::spec::Spec;
#[cfg(feature = "tools")]
pub use why::{Question, why};

use crate::budget::{Budget, Budgeted};
use crate::encoding::Encoder;

/// The steps for an analysis of one statement or diagram.
const LOCAL_STEPS: u64 = 500_000;

pub(crate) struct Analyst<'a, 'b> {
    pub spec: &'a Spec,
    pub monitors: &'a [Monitor],
    pub encoder: &'a mut Encoder<'b>,
    pub budget: &'a mut Budget,
    pub diagnostics: Vec<Diagnostic>,
    /// What could not be done.
    pub skipped: Vec<String>,
    /// The statements that were found to hold on every trace.
    pub unbreakable: Vec<usize>,
}

impl<'b> Analyst<'_, 'b> {
    /// Runs an analysis on at most `steps`, and notes it if they do not suffice.
    fn attempt<T>(
        &mut self,
        steps: u64,
        what: impl FnOnce() -> String,
        analysis: impl FnOnce(&mut Encoder<'b>, &mut Budget) -> Budgeted<T>,
    ) -> Option<T> {
        let steps = self.budget.scaled(steps);
        let result = self.budget.within(steps, |budget| analysis(self.encoder, budget));
        if result.is_err() {
            self.skipped.push(what());
        }
        result.ok()
    }

    /// Repeated statements, and defs that are called twice, get one warning for the same tokens.
    fn warn(&mut self, warning: Diagnostic) {
        let place = |own: &Diagnostic| (own.code, own.span);
        if !self.diagnostics.iter().any(|known| place(known) == place(&warning)) {
            self.diagnostics.push(warning);
        }
    }

    fn monitor(&self, statement: usize) -> Option<&Monitor> {
        let index = self.monitors.binary_search_by_key(&statement, |monitor| monitor.statement);
        index.ok().map(|index| &self.monitors[index])
    }
}

/// Whether a warning is turned off by these attributes, or by those of the spec.
fn allows(spec: &Spec, own: &[Code], code: Code) -> bool {
    own.contains(&code) || spec.allowed.contains(&code)
}

fn names(spec: &Spec, statements: &[usize]) -> String {
    timing_spec_model::text::listed(statements.iter().map(|&statement| spec.name(statement)))
}

/// The first line of a statement's doc comment, to follow a label.
fn gist(spec: &Spec, statement: usize) -> String {
    let first = spec.interface.statements[statement].docs.lines().next();
    first.map_or(String::new(), |line| format!(": {}", line.chars().take(200).collect::<String>()))
}

/// Drops members while `suffices` holds of the rest. If it is monotone, none that is left can go.
fn shrink<T: Copy>(
    mut members: Vec<T>,
    mut suffices: impl FnMut(&[T]) -> Budgeted<bool>,
) -> Budgeted<Vec<T>> {
    let mut chunk = members.len().div_ceil(2).max(1);
    loop {
        let mut end = members.len();
        while end > 0 {
            let start = end.saturating_sub(chunk);
            let rest = [&members[..start], &members[end..]].concat();
            if !rest.is_empty() && suffices(&rest)? {
                members = rest;
            }
            end = start;
        }
        if chunk == 1 {
            return Ok(members);
        }
        chunk = chunk.div_ceil(4);
    }
}

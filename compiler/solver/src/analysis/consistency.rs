//! Statements that no trace keeps.

use timing_spec_model::collections::PushAll;
use timing_spec_model::diagnostic::{Code, Diagnostic};
use timing_spec_model::interface::Kind;
use timing_spec_model::machine::{Machine, MachineRun};
use timing_spec_model::spec::Spec;

use super::{Analyst, LOCAL_STEPS, gist, names, shrink};
use crate::synthesis::satisfiable;
use crate::ties::components;

impl Analyst<'_, '_> {
    /// Reports the simplest kind of contradiction that the spec has.
    pub fn consistency(&mut self) {
        let spec = self.spec;
        let owed = spec.statements(Kind::can_break);
        for &statement in &owed {
            if self.breaks_at_once(statement) {
                let message = format!(
                    "`{}` is unsatisfiable: every trace breaks it at cycle 0",
                    spec.name(statement)
                );
                let error = Diagnostic::new(Code::Unsatisfiable, spec.claims[statement].span, message)
                    .note("a statement is owed at every cycle t, on the whole interval from cycle 0 to t")
                    .help("for something that must happen whenever something else does, use `implies` or `follows`");
                self.diagnostics.push(error);
            }
        }
        if self.diagnostics.is_empty() {
            self.contradictions(components(
                spec,
                &spec.statements(|kind| kind == Kind::Assume),
                &|_| true,
            ));
        }
        if self.diagnostics.is_empty() {
            let mut sets = components(spec, &owed, &|_| true);
            sets.retain(|set| !only_assumptions(spec, set));
            self.contradictions(sets);
        }
    }

    /// A monitor tells of a break as soon as it is certain, so most statements need no game.
    fn breaks_at_once(&mut self, statement: usize) -> bool {
        let spec = self.spec;
        let breaks = |level| {
            let sample = vec![level; spec.interface.signals.len()];
            self.monitor(statement)
                .is_some_and(|own| MachineRun::new(&own.machine).step(&sample)[0])
        };
        let skipped = || format!("whether some trace keeps `{}`", spec.name(statement));
        breaks(false)
            && breaks(true)
            && self.attempt(2 * LOCAL_STEPS, skipped, |encoder, budget| {
                Ok(satisfiable(&[statement], encoder, budget)?)
            }) == Some(false)
    }

    fn contradictions(&mut self, sets: Vec<Vec<usize>>) {
        let spec = self.spec;
        for set in sets {
            if set.len() == 1 || self.kept_by_a_constant_trace(&set) {
                continue;
            }
            let skipped = || format!("whether some trace keeps {} together", names(spec, &set));
            let found = self.attempt(2 * LOCAL_STEPS, skipped, |encoder, budget| {
                if satisfiable(&set, encoder, budget)? {
                    return Ok(None);
                }
                let smallest = shrink(set.clone(), |rest| Ok(!satisfiable(rest, encoder, budget)?));
                Ok(Some(smallest.unwrap_or_else(|_| set.clone())))
            });
            self.diagnostics.push_all(found.flatten().map(|clash| contradiction(spec, &clash)));
        }
    }

    /// A quick proof that needs no tables, and so works for any bound.
    fn kept_by_a_constant_trace(&self, statements: &[usize]) -> bool {
        [false, true].into_iter().any(|level| {
            let sample = vec![level; self.spec.interface.signals.len()];
            let mut machines = statements.iter().map(|&statement| self.monitor(statement));
            machines.all(|monitor| {
                monitor.is_some_and(|monitor| settles_unbroken(&monitor.machine, &sample))
            })
        })
    }
}

pub(super) fn settles_unbroken(machine: &Machine, sample: &[bool]) -> bool {
    MachineRun::new(machine).hold(sample, u64::MAX) == (&[false], u64::MAX)
}

fn only_assumptions(spec: &Spec, statements: &[usize]) -> bool {
    statements.iter().all(|&statement| spec.kind(statement) == Kind::Assume)
}

fn contradiction(spec: &Spec, clash: &[usize]) -> Diagnostic {
    let what = if only_assumptions(spec, clash) { "the assumptions" } else { "the statements" };
    let message =
        format!("{what} are unsatisfiable: no trace keeps {} together", names(spec, clash));
    let last = clash[clash.len() - 1];
    let error = Diagnostic::new(Code::Unsatisfiable, spec.claims[last].span, message)
        .note("sooner or later one of them breaks, whatever the signals do");
    clash[..clash.len() - 1].iter().fold(error, |error, &statement| {
        error.label(
            spec.claims[statement].span,
            format!(
                "`{}` is part of the contradiction{}",
                spec.name(statement),
                gist(spec, statement)
            ),
        )
    })
}

//! Runs the stages for one spec that is lowered.

use timing_spec_model::collections::Consume;
use timing_spec_model::diagnostic::{Diagnostic, Severity};
use timing_spec_model::machine::{Design, Machine};
use timing_spec_model::spec::Spec;

#[cfg(feature = "tools")]
use crate::analysis::Examples;
use crate::analysis::{Analyst, ChangeBound, Conflict};
use crate::budget::Budget;
use crate::encoding::{Encoder, Encoding};
use crate::{assemble, synthesis};

/// How far to go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Goal {
    /// Only [`Compiled::spec`].
    Lower,
    /// The monitors and their triggers. There is no synthesis and no analysis.
    Monitor,
    /// The monitors, and the controller if there is one. There is no analysis.
    Synthesize,
    /// The monitors, the controller, and every error and warning.
    #[default]
    Build,
    /// Also the size of each statement's DFA.
    #[cfg(feature = "tools")]
    Check,
    /// Also examples of each statement.
    #[cfg(feature = "tools")]
    Explain,
}

/// What to compile, and how.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// How far to go.
    pub goal: Goal,
    /// In place of the budget that the spec asks for.
    pub budget: Option<Budget>,
    /// How to encode the machines.
    pub encoding: Encoding,
}

impl From<Goal> for Options {
    fn from(goal: Goal) -> Options {
        Options { goal, ..Options::default() }
    }
}

/// All that is known of a spec.
#[derive(Clone, Debug)]
pub struct Compiled {
    /// Its interface is there, as far as it could be read, even after errors.
    pub spec: Spec,
    /// Errors, then warnings. Those of the body around the spec are not repeated.
    pub diagnostics: Vec<Diagnostic>,
    /// The analyses for which the budget did not suffice.
    pub skipped: Vec<String>,
    /// There is none if the spec is unusable. If it is unrealizable, it has no controller.
    pub design: Option<Design>,
    /// If the spec is unrealizable.
    pub conflict: Option<Conflict>,
    /// From [`Goal::Check`] on: for each statement, the states of its DFA, unless that is too large.
    pub states: Vec<Option<usize>>,
    /// For [`Goal::Monitor`]: for each statement, a machine that raises its flag once the
    /// statement has been put to the test, if that can be told.
    pub triggers: Vec<Option<Machine>>,
    /// For [`Goal::Explain`]: for each statement, its examples, unless they were skipped.
    #[cfg(feature = "tools")]
    pub examples: Vec<Option<Examples>>,
    /// The steps of the budget that were spent, and not refunded.
    pub work: u64,
}

impl Compiled {
    /// A spec of which no more is known than what lowering found.
    pub fn lowered(spec: Spec, diagnostics: Vec<Diagnostic>) -> Compiled {
        Compiled {
            spec,
            diagnostics,
            skipped: Vec::new(),
            design: None,
            conflict: None,
            states: Vec::new(),
            triggers: Vec::new(),
            #[cfg(feature = "tools")]
            examples: Vec::new(),
            work: 0,
        }
    }

    /// The gravest of its diagnostics.
    pub fn severity(&self) -> Option<Severity> {
        self.diagnostics.iter().map(|diagnostic| diagnostic.code.severity()).greatest()
    }

    /// The design, unless there is an error.
    pub fn accepted(&self) -> Option<&Design> {
        self.design.as_ref().filter(|_| !self.diagnostics.iter().any(Diagnostic::is_error))
    }

    /// Whether a controller exists. There is no answer without outputs, or if it was not asked.
    pub fn realizable(&self) -> Option<bool> {
        let built = self.design.as_ref()?.controller.is_some();
        (built || self.conflict.is_some()).then_some(built)
    }

    /// Takes the spec as far as the options say, unless it has errors already.
    pub fn solve(&mut self, options: &Options, change: ChangeBound<'_>) {
        if options.goal == Goal::Lower || !self.diagnostics.is_empty() {
            return;
        }
        let mut budget = options.budget.clone().unwrap_or_else(|| Budget::times(self.spec.budget));
        let steps = budget.left();
        if let Err(error) = build(self, change, options, &mut budget) {
            self.diagnostics.push(*error);
        }
        self.work = steps - budget.left();
    }
}

fn build(
    compiled: &mut Compiled,
    change: ChangeBound<'_>,
    options: &Options,
    budget: &mut Budget,
) -> Result<(), Box<Diagnostic>> {
    let spec = &compiled.spec;
    let encoder = &mut Encoder::new(spec, options.encoding);
    let monitors =
        assemble::monitors(encoder, budget).map_err(|blamed| blamed.of_monitor(spec, budget))?;
    let mut design = Design { interface: spec.interface.clone(), monitors, controller: None };
    if options.goal == Goal::Monitor {
        compiled.triggers = (0..spec.claims.len())
            .map(|statement| assemble::trigger(statement, encoder, budget))
            .collect_vec();
        compiled.design = Some(design);
        return Ok(());
    }

    let before = budget.left();
    let (mut lost, mut won) = (None, Vec::new());
    if spec.interface.has_outputs() {
        let solved = synthesis::synthesize(&design.monitors, encoder, budget);
        match solved.map_err(|blamed| blamed.of_controller(spec, budget))? {
            Ok((controller, games)) => (design.controller, won) = (Some(controller), games),
            Err(group) => lost = Some(group),
        }
    }
    let cost = before - budget.left();
    if options.goal == Goal::Synthesize {
        compiled.design = Some(design);
        return Ok(());
    }

    let (diagnostics, skipped, unbreakable) = Default::default();
    let monitors = design.by_statement();
    let mut analyst =
        Analyst { spec, monitors: &monitors, encoder, budget, diagnostics, skipped, unbreakable };
    analyst.consistency();
    let consistent = analyst.diagnostics.is_empty();
    compiled.conflict = lost.map(|group| analyst.conflict(group, cost, change));
    analyst.statement_warnings();
    analyst.unused_signals();
    if consistent && design.controller.is_some() {
        analyst.controller_warnings(won, cost);
        analyst.forced_assumptions();
    } else if consistent && !spec.interface.has_outputs() {
        analyst.unreachable_phases_of_monitor();
    }
    #[cfg(feature = "tools")]
    if options.goal == Goal::Explain {
        compiled.examples =
            (0..spec.claims.len()).map(|statement| analyst.examples(statement)).collect_vec();
    }
    (compiled.diagnostics, compiled.skipped) = (analyst.diagnostics, analyst.skipped);
    #[cfg(feature = "tools")]
    if options.goal >= Goal::Check {
        compiled.states = crate::games::dfa_states(encoder, budget);
    }
    compiled.design = Some(design);
    Ok(())
}

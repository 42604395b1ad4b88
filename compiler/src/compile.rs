//! Runs the stages for one spec.

use crate::analysis::{Analyst, Conflict, Examples};
use crate::automata::{Builder, TooLarge};
use crate::budget::{Budget, Exhausted};
use crate::diagnostic::{Code, Diagnostic, Severity};
use crate::interface::Kind;
use crate::lower::{self, Spec};
use crate::machine::{Controller, Design, Encoding, Machine, Monitor, Monitors};
use crate::syntax::Body;
use crate::synthesis::{self, Board, Group};

/// How far to go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub enum Goal {
    /// Only [`Compiled::spec`].
    Lower,
    /// The monitors and their triggers. There is no synthesis and no analysis.
    Monitor,
    /// The monitors, the controller, and every error and warning.
    #[default]
    Build,
    /// Also the size of each statement's DFA.
    Check,
    /// Also examples of each statement.
    Explain,
}

/// What to compile, and how.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// How far to go.
    pub goal: Goal,
    /// In place of the budget that the spec asks for.
    pub budget: Option<Budget>,
    /// How to encode the monitors.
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
    /// Errors, then warnings. Those in [`Body::errors`] are not repeated.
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
    pub examples: Vec<Option<Examples>>,
    /// The steps of the budget that were spent.
    pub work: u64,
}

impl Compiled {
    /// The gravest of its diagnostics.
    pub fn severity(&self) -> Option<Severity> {
        self.diagnostics.iter().map(|diagnostic| diagnostic.code.severity()).max()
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
}

/// Compiles one spec of a body. While the body has errors of its own, the spec is only lowered.
pub fn compile(body: &Body, spec: usize, options: &Options) -> Compiled {
    crate::stack::with_room(|| run(body, spec, options))
}

fn run(body: &Body, index: usize, options: &Options) -> Compiled {
    let (spec, diagnostics) = lower::lower(body, index);
    let (skipped, design, conflict, states, triggers, examples, work) = Default::default();
    let mut compiled =
        Compiled { spec, diagnostics, skipped, design, conflict, states, triggers, examples, work };
    if options.goal > Goal::Lower && compiled.diagnostics.is_empty() && body.errors.is_empty() {
        let mut budget =
            options.budget.clone().unwrap_or_else(|| Budget::times(compiled.spec.budget));
        let steps = budget.left();
        if let Err(error) = build(&mut compiled, (body, index), options, &mut budget) {
            compiled.diagnostics.push(*error);
        }
        compiled.work = steps - budget.left();
    }
    compiled
}

fn build(
    compiled: &mut Compiled,
    source: (&Body, usize),
    options: &Options,
    budget: &mut Budget,
) -> Result<(), Box<Diagnostic>> {
    let spec = &compiled.spec;
    let builder = &mut Builder::new(spec.terms.clone());
    let factory = Monitors { spec, encoding: options.encoding };
    let mut monitors = Vec::new();
    for statement in spec.statements(|kind| kind != Kind::Prefer) {
        let machine = factory
            .monitor(statement, builder, budget)
            .map_err(|blame| too_large(spec, statement, &blame, false))?;
        monitors.push(Monitor { statement, machine });
    }
    let machines = monitors.iter().map(|monitor| monitor.machine.clone()).collect();
    let mut design =
        Design { interface: spec.interface.clone(), monitors: machines, controller: None };
    if options.goal == Goal::Monitor {
        compiled.triggers = (0..spec.claims.len())
            .map(|statement| factory.trigger(statement, builder, budget))
            .collect();
        compiled.design = Some(design);
        return Ok(());
    }

    let before = budget.left();
    let mut lost = None;
    if spec.interface.has_outputs() {
        match controller(spec, &monitors, builder, budget)? {
            Ok(controller) => design.controller = Some(controller),
            Err(group) => lost = Some(group),
        }
    }
    let cost = before - budget.left();

    let (diagnostics, skipped) = Default::default();
    let mut analyst = Analyst { spec, monitors: &monitors, builder, budget, diagnostics, skipped };
    analyst.consistency();
    let consistent = analyst.diagnostics.is_empty();
    compiled.conflict = lost.map(|group| analyst.conflict(group, cost, source));
    analyst.statement_warnings();
    analyst.unused_signals();
    if let Some(controller) = design.controller.as_ref().filter(|_| consistent) {
        analyst.constant_outputs(controller);
        analyst.forced_assumptions();
    }
    if options.goal == Goal::Explain {
        compiled.examples =
            (0..spec.claims.len()).map(|statement| analyst.examples(statement)).collect();
    }
    (compiled.diagnostics, compiled.skipped) = (analyst.diagnostics, analyst.skipped);
    if options.goal >= Goal::Check {
        compiled.states = factory.dfa_states(&monitors, builder, budget);
    }
    if let Some(found) = crate::emit::rust::check_flash(spec, &design) {
        let place = if found.is_error() { 0 } else { compiled.diagnostics.len() };
        compiled.diagnostics.insert(place, found);
    }
    compiled.design = Some(design);
    Ok(())
}

fn controller(
    spec: &Spec,
    monitors: &[Monitor],
    builder: &mut Builder,
    budget: &mut Budget,
) -> Result<Result<Controller, Group>, Box<Diagnostic>> {
    let solution = match synthesis::synthesize(spec, builder, budget) {
        Ok(Ok(solution)) => solution,
        Ok(Err(group)) => return Ok(Err(group)),
        Err(Exhausted) => return Err(game_too_large(spec, builder)),
    };
    let watchers = monitors.iter().filter(|monitor| solution.watched.contains(&monitor.statement));
    let parts =
        solution.parts.iter().map(|part| Machine::from_strategy(part, Board::new(spec, builder)));
    Ok(Ok(Controller {
        watchers: watchers.map(|monitor| monitor.machine.clone().into_watcher()).collect(),
        parts: parts.collect(),
    }))
}

fn raise_the_budget(spec: &Spec) -> String {
    format!(
        "to allow more time and memory, write `#[budget({})]` before the spec",
        (spec.budget * 4).min(1000)
    )
}

fn too_large(
    spec: &Spec,
    statement: usize,
    blame: &TooLarge,
    for_controller: bool,
) -> Box<Diagnostic> {
    let claim = &spec.claims[statement];
    let message =
        format!("the automaton of `{}` is too large for the work budget", spec.name(statement));
    let mut error = Diagnostic::new(Code::Limit, claim.span, message);
    let written = |formula| {
        claim.origins.iter().find(|(own, _)| own == formula).map(|&(own, span)| (own, span))
    };
    if let Some((formula, span)) = blame.0.iter().chain([&claim.formula]).find_map(written) {
        let text = lower::Printer::new(&spec.terms, &spec.interface).formula(formula, 120);
        let text =
            text.map_or("this subformula".to_owned(), |text| format!("the subformula `{text}`"));
        error = error.label(span, format!("{text} blew up"));
    }
    let advice = if for_controller {
        "a controller is a table, with a state for each count: lower the bounds with a longer tick, or move this statement to a spec without outputs"
    } else {
        "split the statement into several, lower its bounds, or measure all its long bounds from one point, so that counters can keep them"
    };
    error.help(advice).help(raise_the_budget(spec)).into()
}

/// Blames the first statement that has no table, or else the game as a whole.
fn game_too_large(spec: &Spec, builder: &mut Builder) -> Box<Diagnostic> {
    let mut sizes = Vec::new();
    for statement in spec.statements(|kind| kind != Kind::Observe) {
        let formula = spec.claims[statement].formula;
        match builder.known_states(formula) {
            Ok(Some(states)) => sizes.push((std::cmp::Reverse(states), statement)),
            Ok(None) => {}
            Err(blame) => return too_large(spec, statement, blame, true),
        }
    }
    sizes.sort_unstable();
    let message = format!(
        "the game for the controller of `{}` is too large for the work budget",
        spec.interface.name
    );
    let error = sizes.iter().take(3).fold(
        Diagnostic::new(Code::Limit, spec.span, message),
        |error, &(states, statement)| {
            let states = crate::text::counted(states.0, "state");
            error.label(
                spec.claims[statement].span,
                format!("`{}` is among the largest, with {states}", spec.name(statement)),
            )
        },
    );
    error
        .note("the game has a state for each combination of its statements' states, and of what the hidden signals may be")
        .help("lower the bounds, remember less of the past, or split the spec so that fewer statements share an output")
        .help(raise_the_budget(spec))
        .into()
}

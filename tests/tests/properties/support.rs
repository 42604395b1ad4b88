//! Runs random cases, and the compiler.

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};

use timing_spec_compiler::budget::Budget;
use timing_spec_compiler::diagnostic::{Code, Diagnostic};
use timing_spec_compiler::machine::{Design, Encoding, Machine};
use timing_spec_compiler::syntax::Body;
use timing_spec_compiler::{Compiled, Goal, Options};
use timing_spec_tests::oracle::{Kind, Name, Operand, Random, Spec};

/// After so many failures, the shortest is likely to be short.
const FAILURES: usize = 12;
/// The work budget of a random spec.
const STEPS: u64 = 300_000;

thread_local! {
    /// Whether [`STEPS`] fell short anywhere in the current case.
    static EXHAUSTED: Cell<bool> = const { Cell::new(false) };
}

/// What keeps a test from going hollow, in percent of the seeds that it tries. With `--nocapture`
/// each test prints its present shares. Leave some room beside those.
#[derive(Clone, Copy)]
pub struct Shares {
    /// The test applies to at least so many.
    floor: u64,
    /// The compiler runs out of budget in at most so many, whether the test then applies or not.
    ceiling: u64,
}

pub fn applies(floor: u64) -> Shares {
    assert!(floor > 0, "a test must apply to something");
    Shares { floor, ceiling: 0 }
}

impl Shares {
    pub fn exhausts(self, ceiling: u64) -> Shares {
        Shares { ceiling, ..self }
    }
}

/// Runs `check` on seeds from 0 on, until it has applied to `count` cases. It gives `None` for a
/// case to which it does not apply. Of several failures, the shortest is reported.
#[track_caller]
pub fn for_cases(count: u64, shares: Shares, check: impl Fn(&mut Random) -> Option<()>) {
    let times = std::env::var("TIMING_SPEC_CASES").map_or(1, |t| t.parse().expect("a number"));
    let (wanted, mut failures) = (count * times, Vec::new());
    let (mut tried, mut checked, mut exhausted) = (0, 0, 0);
    while checked < wanted && tried < wanted * 100 / shares.floor && failures.len() < FAILURES {
        EXHAUSTED.set(false);
        match panic::catch_unwind(AssertUnwindSafe(|| check(&mut Random::new(tried)))) {
            Ok(applied) => checked += u64::from(applied.is_some()),
            Err(panic) => failures.push(format!("seed {tried}: {}", message(&*panic))),
        }
        exhausted += u64::from(EXHAUSTED.get());
        tried += 1;
    }
    if let Some(shortest) = failures.iter().min_by_key(|failure| failure.len()) {
        panic!("{} failures against {checked} passes. The shortest is {shortest}", failures.len());
    }
    let tally = format!("of {tried} seeds, {checked} apply and {exhausted} exhaust the budget");
    println!("{}: {tally}", panic::Location::caller());
    assert!(checked == wanted, "fewer than {}% apply: {tally}", shares.floor);
    assert!(100 * exhausted <= shares.ceiling * tried, "over {}% exhaust: {tally}", shares.ceiling);
}

#[test]
#[should_panic(expected = "fewer than 50% apply")]
fn a_test_that_seldom_applies_fails() {
    for_cases(20, applies(50), |random| (random.number(0, 9) == 0).then_some(()));
}

#[test]
#[should_panic(expected = "over 10% exhaust")]
fn a_test_that_passes_over_an_exhausted_budget_fails() {
    let text = "spec S { input p; require r: ubound(p, 1000000); }";
    for_cases(1, applies(50).exhausts(10), |_| {
        assert!(compile_within_limits(text, monitors(Encoding::Table)).is_none());
        Some(())
    });
}

fn message(panic: &(dyn std::any::Any + Send)) -> &str {
    let owned = panic.downcast_ref::<String>().map(String::as_str);
    owned.or_else(|| panic.downcast_ref::<&str>().copied()).unwrap_or("a panic")
}

/// Compiles the first spec of a text.
pub fn compile(text: &str, options: impl Into<Options>) -> Compiled {
    let (body, options) = (Body::from_text(text), options.into());
    assert!(body.errors.is_empty(), "{}\n{text}", body.errors[0].text());
    panic::catch_unwind(AssertUnwindSafe(|| timing_spec_compiler::compile(&body, 0, &options)))
        .unwrap_or_else(|panic| panic!("the compiler panicked: {}\n{text}", message(&*panic)))
}

/// Compiles a spec that is well formed. There is no result if that takes more than [`STEPS`].
pub fn compile_within_limits(text: &str, options: impl Into<Options>) -> Option<Compiled> {
    let compiled = compile(text, Options { budget: Some(Budget::steps(STEPS)), ..options.into() });
    assert!(with_code(&compiled, Code::Invalid).is_empty(), "{}\n{text}", report(&compiled));
    let is_refused = !with_code(&compiled, Code::Limit).is_empty();
    EXHAUSTED.set(EXHAUSTED.get() || is_refused || !compiled.skipped.is_empty());
    (!is_refused).then_some(compiled)
}

/// Compiles a spec with tables or with counters, unless an analysis is skipped.
pub fn analysed(text: &str, random: &mut Random) -> Option<Compiled> {
    let encoding = random.pick(&[Encoding::Smallest, Encoding::RegistersFrom(2)]);
    compile_within_limits(text, Options { encoding, ..Goal::Build.into() })
        .filter(|compiled| compiled.skipped.is_empty())
}

/// The design of a spec that must compile.
pub fn design(text: &str, options: impl Into<Options>) -> Design {
    let compiled = compile(text, options);
    compiled.accepted().unwrap_or_else(|| panic!("{}\n{text}", report(&compiled))).clone()
}

/// Options for monitors alone.
pub fn monitors(encoding: Encoding) -> Options {
    Options { encoding, ..Goal::Monitor.into() }
}

/// The monitor of the first statement of a spec that must compile within [`STEPS`].
pub fn monitor(text: &str, encoding: Encoding) -> Machine {
    let options = Options { budget: Some(Budget::steps(STEPS)), ..monitors(encoding) };
    design(text, options).monitors.remove(0)
}

/// The text of a spec that has one body under each of these kinds.
pub fn stating(signals: &[Name], body: &Operand, kinds: &[Kind]) -> String {
    let mut spec = Spec::with_inputs(signals);
    kinds.iter().for_each(|&kind| spec.add(kind, body.clone()));
    spec.to_string()
}

pub fn with_code(compiled: &Compiled, code: Code) -> Vec<&Diagnostic> {
    compiled.diagnostics.iter().filter(|diagnostic| diagnostic.code == code).collect()
}

/// The names in backticks in some messages, sorted.
pub fn named<'a>(diagnostics: &[&'a Diagnostic]) -> Vec<&'a str> {
    let quoted = diagnostics.iter().flat_map(|d| d.message.split('`').skip(1).step_by(2));
    let mut names: Vec<&str> = quoted.collect();
    names.sort_unstable();
    names
}

pub fn report(compiled: &Compiled) -> String {
    compiled.diagnostics.iter().map(Diagnostic::text).collect::<Vec<_>>().join("\n")
}

pub fn bits(values: impl IntoIterator<Item = bool>) -> String {
    values.into_iter().map(|value| if value { '1' } else { '0' }).collect()
}

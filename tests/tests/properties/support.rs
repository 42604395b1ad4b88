//! Runs random cases, and the compiler.

use std::panic::{self, AssertUnwindSafe};

use timing_spec_compiler::budget::Budget;
use timing_spec_compiler::diagnostic::{Code, Diagnostic};
use timing_spec_compiler::machine::{Design, Encoding, Machine};
use timing_spec_compiler::syntax::Body;
use timing_spec_compiler::{Compiled, Goal, Options};
use timing_spec_tests::oracle::{Kind, Name, Operand, Random, Spec};

/// After so many failures, the shortest is likely to be short.
const FAILURES: usize = 12;
/// A test fails if it applies to fewer than one case in so many.
const RAREST: u64 = 30;
/// The work budget of a random spec.
const STEPS: u64 = 300_000;

/// Runs `check` on seeds from 0 on, until it has applied to `count` cases. It gives `None` for a
/// case to which it does not apply. Of several failures, the shortest is reported.
pub fn for_cases(count: u64, check: impl Fn(&mut Random) -> Option<()>) {
    let times = std::env::var("TIMING_SPEC_CASES").map_or(1, |t| t.parse().expect("a number"));
    let (wanted, mut checked, mut failures) = (count * times, 0, Vec::new());
    for seed in 0..wanted * RAREST {
        match panic::catch_unwind(AssertUnwindSafe(|| check(&mut Random::new(seed)))) {
            Ok(applied) => checked += u64::from(applied.is_some()),
            Err(panic) => failures.push(format!("seed {seed}: {}", message(&*panic))),
        }
        if checked == wanted || failures.len() == FAILURES {
            break;
        }
    }
    if let Some(shortest) = failures.iter().min_by_key(|failure| failure.len()) {
        panic!("{} failures against {checked} passes. The shortest is {shortest}", failures.len());
    }
    assert_eq!(checked, wanted, "the test applies to too few cases");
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
    with_code(&compiled, Code::Limit).is_empty().then_some(compiled)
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

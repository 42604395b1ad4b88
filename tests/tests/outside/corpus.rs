//! The one corpus that runs through every back end.

use std::fs;
use std::sync::LazyLock;

use timing_spec_compiler::machine::{Design, Encoding};
use timing_spec_compiler::syntax::Body;
use timing_spec_compiler::{Compiled, Goal, Options, compile};
use timing_spec_tests::oracle::{Random, random_counting_spec, random_spec};
use timing_spec_tests::{patterns, synthetic};

use crate::bench::Bench;
use crate::machines;
use crate::tools::root;

pub struct Case {
    pub design: Design,
    pub benches: Vec<Bench>,
}

impl Case {
    fn new(design: Design, traces: usize, cycles: usize) -> Case {
        Case { benches: Bench::all(&design, traces, cycles), design }
    }

    pub fn name(&self) -> &str {
        &self.design.interface.name
    }
}

/// A file of the repository.
pub fn read(path: &str) -> String {
    fs::read_to_string(root().join(path)).unwrap()
}

/// Every spec of a text. Each must be understood, though it may be impossible to meet.
pub fn compiled(text: &str, options: impl Into<Options>) -> Vec<Compiled> {
    let (body, options) = (Body::from_text(text), options.into());
    assert_eq!(body.errors, [], "{text}");
    let one = |index| {
        let compiled = compile(&body, index, &options);
        let lowered = options.goal == Goal::Lower && compiled.diagnostics.is_empty();
        assert!(lowered || compiled.design.is_some(), "{text}\n{:?}", compiled.diagnostics);
        compiled
    };
    (0..body.specs().len()).map(one).collect()
}

/// The first spec of a text, which must have no error.
pub fn design(text: &str) -> Design {
    compiled(text, Goal::Build)[0].accepted().unwrap().clone()
}

/// The minepump with four cycles to the second, so that each of its bounds can be a counter.
pub fn counting_minepump() -> String {
    read("tests/jobs/counting/minepump.tspec").replace("tick = 10us", "tick = 250ms")
}

pub const AWKWARD: &str = include_str!("specs/awkward.tspec");

/// Spec files whose automata are all small: the cases, awkward names, and so many random specs.
pub fn sources(random: u64) -> Vec<String> {
    let cases =
        fs::read_dir(root().join("tests/cases")).unwrap().map(|entry| entry.unwrap().path());
    let mut cases: Vec<_> = cases.filter(|p| p.extension().is_some_and(|e| e == "tspec")).collect();
    cases.sort();
    assert!(cases.len() >= 16);
    let cases = cases.iter().map(|path| fs::read_to_string(path).unwrap());
    cases.chain([AWKWARD.to_owned()]).chain((0..random).map(random_spec)).collect()
}

pub static CORPUS: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let mut cases = Vec::new();
    let mut add = |text: &str, encoding, cycles| {
        let all = compiled(text, Options { encoding, ..Options::default() });
        cases.extend(all.into_iter().map(|compiled| {
            Case::new(compiled.design.unwrap(), if cycles > 100 { 2 } else { 3 }, cycles)
        }));
    };
    sources(16).iter().for_each(|text| add(text, Encoding::Smallest, 40));
    (0..8).for_each(|seed| add(&random_counting_spec(seed, 5), Encoding::RegistersFrom(2), 40));
    add(include_str!("specs/registers.tspec"), Encoding::Smallest, 400);
    for seed in 0..12 {
        let text = patterns::game(&mut Random::new(seed), seed % 3 == 0, |own| own.number(2, 7));
        add(&text, Encoding::RegistersFrom(2), 60);
    }
    add(&read("tests/jobs/wide/heaters.tspec").replace("60s", "500ms"), Encoding::Smallest, 60);
    add(&read("tests/jobs/wide/arbiter.tspec").replace("N = 8", "N = 5"), Encoding::Smallest, 60);
    add(&read("tests/jobs/wide/annunciator.tspec").replace("32", "12"), Encoding::Smallest, 60);
    add(&counting_minepump(), Encoding::RegistersFrom(4), 400);
    // A table so long that it is split twice.
    add(
        "spec Long { input p; observe round: (slen = 1100)* ^ slen < 40 ^ <p>; }",
        Encoding::Table,
        1200,
    );

    let seeds = (0..4).chain(synthetic::PLAIN..synthetic::PLAIN + 10);
    cases.extend(seeds.map(|seed| Case::new(synthetic::design(seed), 3, 40)));
    cases.extend([Case::new(machines::lines(), 2, 400), Case::new(machines::parity(64), 1, 20)]);
    // Several cases are variants of one spec, under one name.
    for (number, case) in cases.iter_mut().enumerate() {
        case.design.interface.name += &format!("No{number}");
    }
    cases
});

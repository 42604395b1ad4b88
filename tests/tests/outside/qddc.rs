//! `--to qddc`, compiled again.

use std::collections::BTreeSet;

use timing_spec_compiler::emit::qddc;
use timing_spec_compiler::machine::{Cell, Design, Encoding, Machine, MonitorRun, Test};
use timing_spec_compiler::syntax::Body;
use timing_spec_compiler::{Compiled, Goal, Options, compile};
use timing_spec_tests::oracle::{self, Random};

use crate::corpus::{compiled, design, sources};

fn translated(compiled: &Compiled) -> String {
    qddc::files(&compiled.spec).unwrap().remove(0).1
}

/// Whether two machines without registers set the same bits on every trace. They may test their
/// signals in different orders.
fn equivalent(a: &Machine, b: &Machine) -> bool {
    let ([Cell::Table(one)], [Cell::Table(other)]) = (&a.cells[..], &b.cells[..]) else {
        panic!("the machines are no plain tables")
    };
    let tests: Vec<Test> =
        BTreeSet::from_iter([&one.tests[..], &other.tests].concat()).into_iter().collect();
    assert!(a.registers.is_empty() && b.registers.is_empty());
    let (mut pending, mut seen) = (vec![[0, 0]], BTreeSet::new());
    while let Some(states) = pending.pop() {
        for letter in 0..1_u32 << tests.len() {
            let [(next_a, bits_a), (next_b, bits_b)] =
                [(one, states[0]), (other, states[1])].map(|(table, state)| {
                    let place =
                        |test: u32| tests.binary_search(&table.tests[test as usize]).unwrap();
                    table.leaf(state, |test| letter >> place(test) & 1 == 1)
                });
            if bits_a != bits_b {
                return false;
            }
            pending.extend(seen.insert([next_a, next_b]).then_some([next_a, next_b]));
        }
    }
    a.drives == b.drives && a.states() == b.states()
}

fn machines(design: &Design) -> Vec<&Machine> {
    design.monitors.iter().chain(design.controller.iter().flat_map(|c| c.machines())).collect()
}

fn same_automata(a: &Design, b: &Design) -> bool {
    let (a, b) = (machines(a), machines(b));
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| equivalent(a, b))
}

fn as_tables(text: &str) -> Vec<Compiled> {
    compiled(text, Options { goal: Goal::Check, encoding: Encoding::Table, budget: None })
}

#[test]
fn the_translation_compiles_to_the_same_automata() {
    for first in sources(60).iter().flat_map(|text| as_tables(text)) {
        let text = translated(&first);
        let second = as_tables(&text).remove(0);
        let plain = |claim: &timing_spec_compiler::spec::Claim| {
            claim.diagrams.is_empty() && claim.operators.is_empty()
        };
        assert!(second.spec.claims.iter().all(plain) && !text.contains("    def "), "{text}");
        assert_eq!(first.states, second.states, "{text}");
        let [first, second] = [first, second].map(|compiled| compiled.design.unwrap());
        assert_eq!(format!("{:?}", first.interface), format!("{:?}", second.interface));
        assert!(same_automata(&first, &second), "{text}");
    }
}

#[test]
fn the_translation_of_timers_latches_and_phases_means_the_same() {
    for seed in 0..50 {
        let mut random = Random::new(seed);
        let mut spec = random.nested_spec(seed as usize % 2, 4);
        spec.statements.iter_mut().for_each(|statement| statement.kind = oracle::Kind::Observe);
        let text = translated(&compiled(&spec.to_string(), Goal::Lower)[0]);
        let design = compiled(&text, Goal::Monitor).remove(0).design.unwrap();
        let trace = random.trace(spec.signals().len(), 14);
        let (values, steps, mut run) =
            (spec.values(&trace), spec.steps(&trace), MonitorRun::new(&design));
        for (cycle, sample) in trace.iter().enumerate() {
            run.step(sample);
            let phases = design.interface.phases.iter().zip(run.phases());
            let mut phases = phases.map(|(block, &phase)| &block.of.variants[phase].name);
            let same = run.flags().iter().eq(values.iter().map(|values| &values[cycle]))
                && steps
                    .iter()
                    .all(|steps| phases.next().is_some_and(|name| name == steps[cycle].phase));
            assert!(same, "at {cycle} of {trace:?}:\n{spec}{text}");
        }
    }
}

#[test]
fn the_translation_is_linear() {
    let size = |markers: usize| {
        let wave: String = (0..markers).map(|i| format!("<m{i}>1|0")).collect();
        let gaps: String = (1..markers).map(|i| format!("m{i} - m{} < 9;", i - 1)).collect();
        let diagram = |signal| format!("diagram {{ {signal}: \"{wave}\"; {gaps} }}");
        let [a, b, c] = ["p", "q", "r"].map(diagram);
        let text = format!("spec S {{ input p, q, r; require s: follows({a} ~> {b} / {c}); }}");
        translated(&compiled(&text, Goal::Lower)[0]).len()
    };
    assert!(size(200) < 11 * size(20), "{} and {}", size(20), size(200));
}

#[test]
fn a_translation_that_could_not_be_read_back_is_an_error() {
    let defs: String = (1..=90).map(|i| format!("def f{i} = !(f{} ^ <p>);", i - 1)).collect();
    let deep = format!("spec Deep {{ input p; def f0 = [p]; {defs} require r: f90; }}");
    let error = qddc::files(&compiled(&deep, Goal::Lower)[0].spec).unwrap_err();
    assert!(error.to_string().contains("nested more than"), "{error}");
}

#[test]
fn a_drawn_bound_keeps_its_counter() {
    let text = r#"spec S { input p, q; require lag: implies(
        diagram { p: "<u>1|<v>1|"; v - u = 1000000; } ~> diagram { q: "2|<v>1|"; }); }"#;
    let machine = |text: &str| design(text).monitors.remove(0);
    assert_eq!(machine(text), machine(&translated(&compiled(text, Goal::Lower)[0])));
}

/// `scount (u || u && q)` means the same, and is not read as a nominal.
#[test]
fn a_signal_that_is_counted_once_means_what_it_says() {
    for formula in [
        "exists u. scount U = 1 && true ^ <u && p> ^ [[q]]",
        "exists u. scount U = 1 && !(true ^ <u> ^ true)",
        "exists u. scount U = 1 && scount u = 2",
        "exists u. scount U = 1 && sdur u = 1 && [[u => p]]",
        "exists u, u. scount U = 1 && [[u <=> p]]",
        "exists u. exists u. scount U = 1 && [[u <=> p]]",
        "exists u. [[u <=> q]] && exists u. scount U = 1 && [[u <=> p]]",
        "exists u. exists z. scount U = 1 && scount z = 2 && [[(u => p) && (z <=> q || u)]]",
        "exists z. exists u. scount U = 1 && [[z <=> !u]] && [z && p] ^ <u> ^ true",
        "exists u. exists v. scount U = 1 && scount v = 1 && <u && p> ^ slen = 2 ^ <v> ^ [q]",
        "exists u. scount U = 1 || [[u <=> p]] && scount u = 2",
        "forall u. scount U = 1 && [[u => p]] || scount u > 0 || [[q]]",
        "(exists u. scount U = 1 && [[u <=> p]])* ^ <q>",
    ] {
        let [plain, disguised] = ["u", "(u || u && q)"].map(|u| {
            let formula = formula.replace('U', u);
            design(&format!("spec S {{ input p, q; observe o: {formula}; }}"))
        });
        assert!(same_automata(&plain, &disguised), "{formula}");
    }
    let past =
        Body::from_text("spec S { input p; observe o: exists u. scount u = 1 && [[prev(u)]]; }");
    let errors = compile(&past, 0, &Goal::Lower.into()).diagnostics;
    assert!(errors[0].message.contains("takes only declared signals"), "{errors:?}");
}

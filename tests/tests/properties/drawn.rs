//! Diagrams with several long bounds, against tables.

use timing_spec_compiler::diagnostic::Code;
use timing_spec_compiler::machine::{Encoding, Memory};
use timing_spec_compiler::{Goal, Options};
use timing_spec_tests::oracle::{Formula, Kind, Name, Spec};

use crate::counters::{check_against_table, check_spec_against_table};
use crate::support::{
    applies, compile, compile_within_limits, for_cases, monitors, report, stating, with_code,
};
use crate::tabulate::{self, KNOWLEDGE};

const SIGNALS: [Name; 2] = ["p", "q"];

#[test]
fn any_diagram_that_gets_registers_agrees_with_its_table() {
    for_cases(60, applies(45).exhausts(10), |random| {
        let unit = random.number(2, 3);
        check_against_table(random.drawn(&SIGNALS, unit), random.number(2, unit), random)
    });
}

#[test]
fn so_do_sequences_whose_bounds_lie_far_apart() {
    for_cases(15, applies(70).exhausts(15), |random| {
        let unit = random.number(5, 7);
        check_against_table(random.sequence("p", &["q"], unit), 4, random)
    });
}

/// Each needs another remedy for its crowd of matches. `A`, `B` and `C` are propositions, and `M` and
/// `N` are bounds. Each has its own floor, as some get registers far more often than others.
const CROWDS: [(u64, &str); 14] = [
    (70, "anti(<A> ^ slen < M ^ <B> ^ slen < N ^ <C>)"),
    (90, "anti(<A> ^ slen = M ^ <B> ^ slen = N ^ <C>)"),
    (35, "anti(<A> ^ ([[B]] && slen = N) ^ <C>)"),
    (70, "implies(<A> ^ slen = N ~> <> <B>)"),
    (75, "follows(<A> ~> ([!B] && slen >= M) ^ <B> / slen = N)"),
    (75, "follows(<A> ~> slen >= M ^ <B> / slen = N)"),
    (55, "follows([[A]] && slen = N ~> true ^ <B> / slen = M)"),
    (90, "follows(<A> ~> true ^ ([[B]] && slen = M) / slen = N)"),
    (90, "implies(slen = N ~> <> ([A] && slen >= M))"),
    (70, "implies([[C]] && slen = N ~> <> (<A> ^ ([[B]] && slen = M)))"),
    (50, "true ^ <A> <=> true ^ ([[B]] && slen >= M && slen <= N) ^ <C>"),
    (75, r#"follows(<A> ~> diagram { B: "<u>0|<v>1"; v - u in M..=N; } / slen = N)"#),
    (90, r#"implies(slen = N ~> <> diagram { A: "<u>1|<v>2"; B: "<u>11|<v>0"; v - u >= M; })"#),
    (60, r#"follows(<A> ~> diagram { B: "<t>0|<u>11|<v>0"; u - t <= M; v - u >= M; } / slen = N)"#),
];

#[test]
fn each_remedy_for_a_crowd_agrees_with_the_table() {
    for (floor, crowd) in CROWDS {
        // All shapes report the same line, so a failure needs this.
        println!("{crowd}");
        for_cases(4, applies(floor).exhausts(5), |random| {
            let (short, long) = (random.number(2, 3), random.number(4, 9));
            let mut formula =
                crowd.replace('M', &short.to_string()).replace('N', &long.to_string());
            for hole in ['A', 'B', 'C'] {
                let props = ["p", "q", "(!p)", "(!q)", "rose(p)", "(p || q)"];
                formula = formula.replace(hole, random.pick(&props));
            }
            let text =
                format!("spec S {{ input p, q; require r: {formula}; observe o: {formula}; }}");
            check_spec_against_table(&text, 2, random)
        });
    }
}

#[test]
fn a_controller_from_a_drawing_is_the_one_that_the_language_defines() {
    for_cases(25, applies(40).exhausts(40), |random| {
        let mut spec = Spec { outputs: vec!["q"], ..Spec::with_inputs(&["p"]) };
        let unit = random.number(2, 3);
        let formula = match random.chance(50) {
            true => random.sequence("p", &["q"], unit),
            false => random.drawn(&SIGNALS, unit),
        };
        spec.add(Kind::Require, formula);
        spec.add(Kind::Prefer, Formula::Now(random.prop(&SIGNALS, 1)));
        let text = spec.to_string();
        let game = tabulate::game(&text)?;
        let solution = game.solve(KNOWLEDGE)?;
        let options = Options { encoding: Encoding::RegistersFrom(2), ..Goal::Build.into() };
        let compiled = compile_within_limits(&text, options)?;
        assert_eq!(compiled.realizable(), Some(solution.is_realizable()), "realizable:\n{text}");
        let controller = tabulate::controller(&compiled.design?.controller?, 1)?;
        assert_eq!(controller.difference(&solution.controller()), None, "{text}");
        Some(())
    });
}

#[test]
fn a_sequence_takes_a_few_counters_whatever_its_bounds() {
    for_cases(30, applies(90), |random| {
        let (shape, kind) = (random.clone(), random.pick(&[Kind::Require, Kind::Observe]));
        let [short, long] = [100, 1_000_000].map(|unit| {
            let formula = shape.clone().sequence("p", &["q", "r"], unit);
            let text = stating(&["p", "q", "r"], &formula.into(), &[kind]);
            let compiled = compile(&text, monitors(Encoding::Smallest));
            let design =
                compiled.accepted().unwrap_or_else(|| panic!("{}\n{text}", report(&compiled)));
            let registers = &design.monitors[0].registers;
            let is_long = |memory| matches!(memory, Memory::Counter { .. });
            let counters = registers.iter().filter(|register| is_long(register.memory)).count();
            assert!(counters <= 4, "{counters} counters:\n{text}");
            (compiled.work, text)
        });
        assert!(long.0 <= 2 * short.0, "{} steps against {}:\n{}", long.0, short.0, long.1);
        Some(())
    });
}

#[test]
fn long_bounds_that_do_not_add_up_get_a_warning() {
    let warnings = |total: u32| {
        let rows = r#"p: "0<a>11|<b>00|<c>1"; b - a >= 10000; c - b >= 40000;"#;
        let text = format!(
            "spec S {{ input p; require r: anti(diagram {{ {rows} c - a <= {total}; }}); }}"
        );
        let compiled = compile(&text, Goal::Build);
        assert_eq!(compiled.skipped, [""; 0]);
        with_code(&compiled, Code::NeverMatches).len()
    };
    assert_eq!([warnings(49_999), warnings(50_000)], [1, 0]);
}

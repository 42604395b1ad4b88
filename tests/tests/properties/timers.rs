//! Timers, latches, phases and propositions beside formulas, in written specs.

use timing_spec_compiler::Goal;
use timing_spec_compiler::machine::{Memory, MonitorRun};
use timing_spec_compiler::qddc::Printer;
use timing_spec_compiler::qddc::Variable;
use timing_spec_compiler::spec::Spec;

use crate::language::{refused, same};
use crate::support::{compile, design, report};

fn lowered(items: &str) -> Spec {
    let compiled = compile(&format!("spec Test {{ {items} }}"), Goal::Lower);
    assert_eq!(report(&compiled), "", "{items}");
    compiled.spec
}

#[test]
fn a_proposition_beside_a_formula_is_about_the_current_cycle() {
    let items = "input p, q, r[2]; def unless(a, b) = a || b; def unused = p => [[q]];";
    same(
        items,
        &[
            ["p => [[q]]", "true ^ <p> => [[q]]"],
            ["!(slen = 2 <=> p) && q", "!(slen = 2 <=> true ^ <p>) && true ^ <q>"],
            ["unless(p, ubound(q, 1))", "true ^ <p> || ubound(q, 1)"],
            ["all(i in 0..2: r[i] => [p])", "true ^ <r[0] || r[1]> => [p]"],
            ["[[holds(p => ext ^ <q>)]]", "[[p => q && !at_start]]"],
            ["prev(holds([[p]]))", "[p]"],
            [
                r#"holds(diagram { p: "2|<u>1|"; q: "0|<u>1|"; })"#,
                "(pt || [!q]) ^ (pt || [p && q])",
            ],
        ],
    );
    refused("input p, q; def f(x) = anti(x); observe a: f(p && [q]);", &["bare", "`true ^ <p>`"]);
    refused("input p, q; observe a: exists z. p => [[z]];", &["bare"]);
    refused("input p, q; observe a: (p && [q]) ^ true;", &["bare"]);
}

#[test]
fn the_hint_for_a_bare_proposition_fits_its_place() {
    for (formula, hint) in [
        ("anti(p && q)", "write `<p && q>` for a cycle"),
        ("[] (p => q)", "write `[[p => q]]` for every cycle"),
        ("pref(p => q)", "write `true ^ <p => q>`"),
        ("follows(<p> ~> q / slen = 3)", "write `true ^ <q>`"),
        ("<p> ^ held(q, 2)", "`[[held(q, 2)]]`"),
    ] {
        refused(&format!("input p, q; require a: {formula};"), &[hint]);
    }
}

#[test]
fn no_new_word_is_reserved() {
    same(
        "input held, at_start, phases, after; const pulse = 2; def holds(latch) = [[latch]];",
        &[
            ["held(held, pulse)", "held && prev(held) && prev(prev(held))"],
            ["holds(at_start && phases)", "[[at_start]] && [[phases]]"],
            ["pulse(after, pulse - 1)", "after"],
        ],
    );
    let marked = r#"diagram { p: "0|<at_start>1|"; } && true ^ <at_start && q> ^ true"#;
    same("input p, q;", &[[marked, "(pt || [!p]) ^ <q> ^ (pt || [p])"]]);
    let words = "input p; phases phases { after -> if after 1 if p; if -> after if !p; }";
    same(words, &[["phases == if", "p && !at_start"]]);
}

#[test]
fn a_phase_can_be_looked_back_on_compared_and_shown() {
    let items = "input p; output shown: Step;
        phases step { A -> B if p && prev(step) != C; B -> C; C -> A if prev(rose(other == Y)) || p; }
        phases other { X -> Y if step == C; Y -> X; }
        def is(block, phase) = block == phase;";
    same(
        items,
        &[
            ["prev(step) == B", "step == Step::C && entered(step)"],
            ["stable(step)", "!entered(step) || at_start"],
            ["shown == step && is(step, B)", "shown == B && step in [B]"],
        ],
    );
}

#[test]
fn mistakes_are_explained() {
    for (items, words) in [
        ("observe a: held(p);", &["`held(p, n)` takes 2 arguments"][..]),
        ("observe a: held(3, p);", &["argument `p` of `held(p, n)`", "expected a number"]),
        ("observe a: held([[p]], 3);", &["found a formula", "`holds(…)`"]),
        ("observe a: recnt(p, 3);", &["did you mean `recent`?"]),
        ("observe a: pulse(p, 0);", &["`pulse(e, n)` is 0, and must be at least 1"]),
        ("observe a: gap(p, p, 0);", &["must be at least 1"]),
        ("observe a: anti(<holds(<> <u>)> : {u});", &["`u` is a nominal, but `holds` takes"]),
        ("observe a: exists z. [[latch(z, p)]];", &["`latch` takes only declared signals"]),
        ("prefer a: held(h, 2);", &["may not mention the hidden signal `h`"]),
        ("phases s { A -> B if recent(h, 2); }", &["rule of a `phases` block", "hidden signal"]),
        ("phases s { A -> B if s == A; }", &["its own value", "`prev(s == A)`"]),
        ("phases s { A -> B if rose(entered(s)); }", &["its own value"]),
        ("phases s { A -> B if t == C; } phases t { C -> D; }", &["declare `t` first"]),
        ("phases s { A -> B if pp; }", &["unknown name `pp`"]),
        ("phases s { A -> B if prev(s == C); }", &["`S` has no variant `C`"]),
        ("phases s { A -> B after p; }", &["expected a number"]),
        ("phases s { A -> B if p after 3; }", &["`after` comes before `if`"]),
        ("phases s { A -> B when p; }", &["a rule reads `From | From -> To after n if p;`"]),
        ("phases s { A => B; }", &["expected `->`"]),
        ("phases s { A, B }", &["phases need no list"]),
        ("phases s { A -> B -> C; }", &["a rule for each step"]),
        ("phases s { }", &["at least one rule"]),
        ("phases { A -> B; }", &["`phases step { … }`"]),
        ("phases p { A -> B; }", &["`p` is declared twice"]),
        ("phases s { A -> B; } observe a: s;", &["compare it, as in `s == A`"]),
        ("phases s { A -> B; } observe a: entered(B);", &["`entered(step) && step == Run`"]),
    ] {
        refused(&format!("input p; hidden h; {items}"), words);
    }
}

#[test]
fn a_premise_is_the_trigger() {
    for (formula, trigger) in [
        ("p => ubound(q, 3)", "true ^ <p>"),
        ("[[p]] => q", "[[p]]"),
        ("held(p, 2) => q", "true ^ <held(p, 2)>"),
        ("holds([p]) => sep(q, 2)", "true ^ <holds([p])>"),
        ("(p => q) && (ext => q)", "ext || true ^ <p>"),
        ("when(p, lags(p, q, 2))", "true ^ <p>"),
    ] {
        let spec = lowered(&format!("input p, q; def when(a, b) = a => b; require r: {formula};"));
        let printer = Printer::new(&spec.terms, &spec.interface);
        let found = spec.claims[0].trigger.and_then(|found| printer.formula(found, 200));
        assert_eq!(found.as_deref(), Some(trigger), "{formula}");
    }
}

#[test]
fn a_statement_depends_on_the_bounds_and_signals_of_its_phases() {
    let spec = lowered(
        "input p, q, r;
        phases s { A -> B after 11 if prev(t == D); }
        phases t { C -> D if held(p, 12); }
        phases u { E -> F after 13 if q; }
        observe o: s == B && recent(r, 14);",
    );
    let claim = &spec.claims[0];
    assert_eq!(Vec::from_iter(claim.literals.iter().map(|literal| literal.value)), [11, 12, 14]);
    assert_eq!(Vec::from_iter(claim.signals.iter().map(|signal| signal.0)), [0, 2]);
}

#[test]
fn equal_calls_share_their_registers() {
    let spec = lowered(
        "input p, q;
        observe a: pulse(p, 9) && latch(p, q) && recent(p, 5);
        observe b: pulse(p, 9) || latch(p, q) || ago(p, 7) || held(!p, 3);",
    );
    let latches = spec.terms.variables().iter().filter(|v| matches!(v, Variable::Latch(_)));
    let timers = spec.terms.variables().iter().filter_map(|variable| match variable {
        Variable::Elapsed { timer, .. } => Some(timer),
        _ => None,
    });
    assert_eq!((latches.count(), std::collections::BTreeSet::from_iter(timers).len()), (3, 2));
}

/// Each with the cycles after a one-cycle `p` in which it is true, counted from that cycle.
#[test]
fn the_longest_bounds_are_exact_and_take_one_counter() {
    let n = u64::from(u32::MAX);
    for (items, first, last) in [
        ("observe o: recent(p, N);", 0, n),
        ("observe o: ago(p, N);", n, n),
        ("observe o: pulse(p, N);", 0, n - 1),
        ("observe o: !held(!p, N);", 0, n),
        ("phases s { A -> B if p; B -> A after N; } observe o: s == B;", 0, n - 1),
    ] {
        let design =
            design(&format!("spec S {{ input p; const N = {n}; {items} }}"), Goal::Monitor);
        for machine in &design.monitors {
            let counters =
                machine.registers.iter().filter(|r| matches!(r.memory, Memory::Counter { .. }));
            assert!(counters.count() <= 1, "{items}");
        }
        for cycle in [first.saturating_sub(1), first, last, last + 1] {
            let mut run = MonitorRun::new(&design);
            run.hold(&[false], 2 * n);
            run.step(&[true]);
            run.hold(&[false], cycle);
            assert_eq!(run.flags()[0], (first..=last).contains(&cycle), "{items} at {cycle}");
        }
    }
}

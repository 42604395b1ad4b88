//! Enums and integers mean what the language says, and mistakes with them are explained.

use timing_spec_compiler::diagnostic::Code;
use timing_spec_compiler::interface::Front;
use timing_spec_compiler::machine::{ControllerRun, MonitorRun, Verdict};
use timing_spec_compiler::syntax::Body;
use timing_spec_compiler::{Goal, emit};
use timing_spec_tests::typed::{Case, case};

use crate::support::{compile, design, report, with_code};

const ITEMS: &str = "enum Light { Red, Amber, Green } enum Door { Shut, Open }
    input p, q, light: Light, door: Door, temp: i16, target: i16, byte: u8;";

fn seeds(count: u64) -> std::ops::Range<u64> {
    0..count * std::env::var("TIMING_SPEC_CASES").map_or(1, |t| t.parse().expect("a number"))
}

/// The monitor and the controller of `text` must do what the case says.
fn hold_against(case: &Case, text: &str) {
    let design = design(text, Goal::Build);
    let interface = &design.interface;
    let (mut front, mut bits) = (Front::new(interface), vec![false; interface.signals.len()]);
    let mut monitor = MonitorRun::new(&design);
    let mut controller = ControllerRun::new(design.controller.as_ref().unwrap());
    for (cycle, row) in case.rows().enumerate() {
        front.step(&row, &mut bits);
        assert_eq!(monitor.step(&bits), Verdict::Ok, "cycle {cycle} of\n{text}");
        for (index, expected) in case.observed.iter().enumerate() {
            assert_eq!(monitor.flags()[index], expected[cycle], "o{index} at {cycle} of\n{text}");
        }
        let mut chosen = bits.clone();
        controller.step(&mut chosen);
        assert_eq!(chosen, bits, "cycle {cycle} of\n{text}");
    }
}

#[test]
fn random_nestings_have_their_defined_values() {
    for case in seeds(40).map(case) {
        hold_against(&case, &case.text);
    }
}

#[test]
fn plain_qddc_keeps_those_values() {
    for case in seeds(15).map(case) {
        let files = emit::qddc::files(&compile(&case.text, Goal::Lower).spec).unwrap();
        hold_against(&case, &files[0].1);
    }
}

fn realizable(statements: &str) -> bool {
    let compiled = compile(&format!("spec S {{ {ITEMS} output o; {statements} }}"), Goal::Build);
    assert!(with_code(&compiled, Code::Invalid).is_empty(), "{}", report(&compiled));
    compiled.accepted().is_some()
}

#[test]
fn the_environment_has_only_real_values() {
    let apart = |a: &str, b: &str| realizable(&format!("ensure a: {a} => o; ensure b: {b} => !o;"));
    assert!(apart("temp - target > 2", "target > temp + 2"));
    assert!(apart("temp > 80", "temp in -5..=80"));
    assert!(apart("2 * temp >= 7", "-temp > -4"));
    assert!(apart("temp + temp == 7", "p"));
    assert!(apart("byte > 300", "p"));
    assert!(apart("prev(temp) > 80", "prev(temp <= 80)"));
    assert!(apart("!stable(byte)", "!prev(true)"));
    assert!(apart("!(light in [Red, Amber])", "light != Green"));
    assert!(apart("!stable(light) && light == Green", "prev(light == Green)"));
    assert!(!apart("temp >= 80", "temp in -5..=80"));
    assert!(!apart("byte >= 255", "p"));
    assert!(!apart("light != Red", "light != Amber"));
}

#[test]
fn the_new_words_are_still_names() {
    let text = "spec S { input enum, in, u8, bool; const Light = 2; def i16(in) = in;
        observe enum: i16(in) && enum => u8; observe a: scount bool > Light; }";
    design(text, Goal::Build);
}

#[test]
fn variants_pass_through_defs() {
    assert!(realizable(
        "def is(x, v) = x == v; def stops(x) = x in [Red, Light::Amber]; def usual = Green;
        ensure a: is(light, usual) <=> !stops(light);
        ensure b: stops(Red) && !stops(Green) && is(Red, Red) && !is(Light::Red, Amber);"
    ));
}

/// The error of a spec that no controller meets.
fn counter_play(statements: &str) -> String {
    let text =
        format!("#[allow(unused_signal)] spec S {{ {ITEMS} output show: Light; {statements} }}");
    report(&compile(&text, Goal::Build))
}

#[test]
fn a_counter_play_shows_values() {
    let error = counter_play(
        "ensure a: temp > target + 2 && target == 20 => show == Red;
        ensure b: light == Amber => show != Red;",
    );
    for part in ["│Amber", "│23", "│20", "`show == Red` breaks `b`"] {
        assert!(error.contains(part), "{error}");
    }
    assert!(!error.contains("occur together"), "{error}");
}

#[test]
fn a_comparison_that_the_play_does_not_need_cannot_spoil_it() {
    for statements in [
        "ensure a: rose(temp > 80) => show == Red; ensure b: p || stable(temp) => show != Red;",
        "ensure a: temp > 5 && target < 3 => show == Red; ensure b: p || temp == target => show != Red;",
    ] {
        let error = counter_play(statements);
        assert!(error.contains("unrealizable") && !error.contains("occur together"), "{error}");
    }
}

#[test]
fn a_counter_play_says_if_it_has_no_values() {
    let error = counter_play(
        "ensure a: temp > target => show == Red; ensure b: temp < 0 && target > 9 => show != Red;",
    );
    let clash = "cannot occur together: `temp < 0`, `temp > target` and `target >= 10` at cycle 0";
    assert!(error.contains(clash), "{error}");
}

#[track_caller]
fn refused(items: &str, words: &[&str]) {
    let text = format!("spec S {{ {ITEMS} {items} }}");
    assert!(Body::from_text(&text).errors.is_empty());
    let compiled = compile(&text, Goal::Lower);
    let report = report(&compiled);
    assert_eq!(compiled.diagnostics.len(), 1, "{items}\n{report}");
    assert!(words.iter().all(|word| report.contains(word)), "{items}\n{report}");
}

#[test]
fn mistakes_in_declarations() {
    refused("input x: Ligth;", &["unknown type `Ligth`", "did you mean `Light`?"]);
    refused("input x: f32; observe a: x > 1;", &["scale it to an integer"]);
    refused("input x: [u8; 4];", &["`x[4]: u8`"]);
    refused("output x: u8;", &["an output cannot be an integer"]);
    refused("enum E {} input x;", &["at least one variant"]);
    refused("enum E { A = 1 } input x;", &["numbered from 0"]);
    refused("enum E { A, A }", &["`A` is declared twice"]);
    refused("enum Light { A, B }", &["`Light` is declared twice"]);
    refused("enum u8 { A }", &["`u8` is a type already"]);
    refused("hidden x: u8; output o; prefer a: x > temp => o;", &["the hidden signal `x`"]);
}

#[test]
fn mistakes_in_comparisons() {
    let wrong = |prop: &str, words: &[&str]| refused(&format!("observe a: {prop};"), words);
    wrong("light == Gren", &["`Light` has no variant `Gren`", "did you mean `Green`?"]);
    wrong("light == Shut", &["it has `Red`, `Amber` and `Green`"]);
    wrong("light == door", &["expected a `Light`, found a `Door`"]);
    wrong("light in [Red, Door::Open]", &["expected a `Light`, found a `Door`"]);
    wrong("ligth == Red", &["did you mean `light`?"]);
    wrong("light == Lihgt::Red", &["there is no enum `Lihgt`"]);
    wrong("light == 1", &["expected a variant of `Light`, found a number"]);
    wrong("light < Green", &["no order"]);
    wrong("light = Red", &["compared with `==`"]);
    wrong("light", &["compare it, as in `light == Red`"]);
    wrong("rose(temp)", &["compare it, as in `temp > 0`"]);
    wrong("Red", &["a variant of `Light`"]);
    wrong("!light == Red", &["needs parentheses under `!`"]);
    wrong("p == q", &["compared with `<=>`"]);
    wrong("p == true", &["compared with `<=>`"]);
    wrong("p > 0", &["expected an integer, found a proposition"]);
    wrong("true ^ <temp > 80>", &["inside `<…>`, a comparison needs parentheses"]);
    wrong("true ^ <temp >= target>", &["inside `<…>`"]);
    wrong("1 < temp < 5", &["cannot be chained"]);
    wrong("temp in 5", &["a list or a range"]);
    wrong("temp * target > 0", &["cannot be multiplied"]);
    wrong("temp / 2 > 0", &["cannot be divided"]);
    wrong("byte[8]", &["no bit 8 in `byte`"]);
    wrong("slen > byte", &["a signal can only be compared"]);
    wrong(&format!("temp > {}", i128::MAX), &["overflows"]);
    wrong(r#"diagram { p: "=." }"#, &["this is a proposition"]);
    wrong(r#"diagram { light: "=." [Red, Green] }"#, &["2 labels for 1 value"]);
    wrong(r#"diagram { light: "=" [Gren] }"#, &["did you mean `Green`?"]);
    wrong(r#"diagram { byte: "=" [256] }"#, &["256 is no value of `u8`"]);
    wrong(r#"diagram { byte: "=" [temp] }"#, &["a label is a constant"]);
    refused("tick = 1ms; observe a: temp > 5ms;", &["found a time"]);
}

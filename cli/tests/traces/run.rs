//! The controller on a trace.

use std::path::Path;

use crate::{Outcome, call, monitor, table};

const SPEC: &str = "spec S {
    input i;
    output o;
    #[allow(unused_signal)] hidden h;
    assume short: ubound(i, 3);
    require echo: prev(i) <=> o;
}";

fn run(spec: &str, trace: &str, flags: &[&str]) -> Outcome {
    call("run", spec, Path::new("-"), trace.as_bytes(), flags)
}

#[test]
fn needs_only_the_inputs() {
    let outcome = run(SPEC, "Time [ms],i\n0,1\n2,0\n4,1\n", &["--period", "1ms"]);
    assert_eq!(outcome.out, table(&[("i", "11001"), ("o", "01100")]));
    assert_eq!((outcome.status, outcome.err.as_str()), (Some(0), ""));
    assert_eq!(
        monitor(&SPEC.replace("#[allow(unused_signal)] hidden h;", ""), outcome.out, &[]).status,
        Some(0)
    );
}

#[test]
fn a_reset_restarts_the_controller() {
    let outcome = run(SPEC, &table(&[("rst", "10100"), ("i", "x1110")]), &["--reset", "rst"]);
    assert_eq!(outcome.out, table(&[("i", "110"), ("o", "001")]));
}

#[test]
fn warns_when_the_inputs_break_an_assumption() {
    let outcome = run(SPEC, "i\n1\n1\n1\n1\n1\n", &[]);
    assert_eq!(outcome.status, Some(0));
    assert!(outcome.err.contains("assumption at cycle 3 (line 5)"), "{outcome:?}");
}

#[test]
fn says_why_there_is_nothing_to_run() {
    run("spec S { input i; require r: i; }", "i\n0\n", &[]).refused(&["no outputs"]);
    run(SPEC, "j\n0\n", &[]).refused(&["no `i`"]);
    let unrealizable = run("spec S { input i; output o; require r: i && o; }", "i\n0\n", &[]);
    assert_eq!((unrealizable.status, unrealizable.out.as_str()), (Some(1), ""));
    assert!(unrealizable.err.contains("unrealizable"), "{unrealizable:?}");
}

#[test]
fn changes_are_the_first_cycle_those_that_differ_and_the_last() {
    let changes = |inputs: &str| run(SPEC, &table(&[("i", inputs)]), &["--changes"]).out;
    assert_eq!(changes("0011000"), "cycle,i,o\n0,0,0\n2,1,0\n3,1,1\n4,0,1\n5,0,0\n6,0,0\n");
    assert_eq!(changes("001"), "cycle,i,o\n0,0,0\n2,1,0\n");
    assert_eq!(changes("1"), "cycle,i,o\n0,1,0\n");
}

#[test]
fn changes_take_no_time_between_them() {
    let trace = "Time [s],i\n0,0\n1000,1\n2000,1\n";
    let outcome = run(SPEC, trace, &["--changes", "--period", "1ns"]);
    let rows = "0,0,0\n1000000000000,1,0\n1000000000001,1,1\n";
    assert!(outcome.out.starts_with(&format!("cycle,i,o\n{rows}")), "{outcome:?}");
    assert!(outcome.out.lines().last().unwrap().starts_with("2000000000000,1,"), "{outcome:?}");
    assert!(outcome.err.contains("assumption at cycle 1000000000003"), "{outcome:?}");
}

#[test]
fn both_encodings_give_one_answer() {
    let spec = "spec S { input i; output o; require r: lags(i, o, 5); }";
    let trace = table(&[("i", "0111111101")]);
    for encoding in ["table", "counters"] {
        let outcome = run(spec, &trace, &["--encoding", encoding]);
        assert_eq!(outcome.out, table(&[("i", "0111111101"), ("o", "0000001100")]));
    }
}

//! Clocks, periods and resets.

use serde_json::json;

use crate::{assert_samples, monitor, show, table};

#[test]
fn an_edge_sees_the_values_from_before_it() {
    let trace = "Time [ns],clk,s\n0,0,0\n5,1,1\n10,0,1\n15,0,0\n15,1,0\n20,0,1\n25,1,1\n";
    assert_samples(trace, &["--clock", "clk"], "011");
    assert_samples(trace, &["--clock", "!clk"], "10");
    assert_samples(table(&[("clk", "10101"), ("s", "01100")]), &["--clock", "clk"], "10");
}

#[test]
fn no_edge_is_no_pass() {
    show(table(&[("clk", "x110"), ("s", "0000")]), &["--clock", "clk"])
        .refused(&["zero cycles", "`clk`"]);
}

#[test]
fn a_clock_that_is_unknown_for_a_while_may_have_lost_edges() {
    let trace = |clock| table(&[("clk", clock), ("s", "000000")]);
    show(trace("01xx01"), &["--clock", "clk"]).refused(&["the clock `clk` is x at line 4"]);
    let ended = show(trace("0101xx"), &["--clock", "clk"]);
    assert_eq!(ended.observed(), "00");
    assert!(ended.err.contains("unknown from line 6"), "{ended:?}");
}

#[test]
fn a_level_for_the_unknown_makes_no_first_edge_and_releases_no_reset() {
    for clock in ["1101", "x101"] {
        assert_samples(
            table(&[("clk", clock), ("s", "001x")]),
            &["--clock", "clk", "--unknown", "0"],
            "1",
        );
    }
    assert_samples(
        table(&[("rst", "x10x"), ("s", "xx1x")]),
        &["--reset", "rst", "--unknown", "0"],
        "10",
    );
}

#[test]
fn the_period_is_the_tick_unless_given() {
    let spec = "spec S { tick = 2ms; input s; observe o: s; }";
    let trace = "Time [ms],s\n1,0\n3,1\n6,0\n8,0\n";
    assert_eq!(monitor(spec, trace, &["--json"]).observed(), "0110");
    assert_eq!(monitor(spec, "s\n0\n1\n", &["--json"]).observed(), "01");
    let other = monitor(spec, trace, &["--json", "--period", "1ms"]);
    assert_eq!(other.observed(), "00111000");
    assert!(other.err.contains("ticks of 2ms"), "{other:?}");
}

#[test]
fn warns_of_pulses_between_samples() {
    let outcome = show("Time [us],s\n0,0\n100,1\n200,0\n1000,0\n", &["--period", "1ms"]);
    assert_eq!(outcome.observed(), "00");
    assert!(
        outcome.err.contains("1 short pulse of `s`, the first ending at 200 us"),
        "{outcome:?}"
    );
}

#[test]
fn the_x_that_closes_a_capture_breaks_nothing() {
    let spec = "spec S { input s, t; require high: s; require other: t; observe o: s; }";
    let capture = |end| format!("Time [ns],s,t\n0,1,1\n1900,X,0\n{end},X,0\n");
    let flags = ["--json", "--period", "1us"];
    let outcome = monitor(spec, capture(2100), &flags);
    assert_eq!(outcome.observed(), "110");
    assert_eq!(outcome.json()["broken"], json!({"other": 2}));
    assert!(outcome.err.contains("stops just before the last cycle"), "{outcome:?}");
    monitor(spec, capture(3100), &flags).refused(&["`s` is X at 2 us"]);
    monitor(spec, capture(2100) + "2200,1,1\n", &flags).refused(&["`s` is X at 2 us"]);
}

#[test]
fn cycles_in_reset_are_not_counted_and_restart_the_monitors() {
    let spec = "spec S { input s; require short: ubound(s, 2); observe o: slen = 0; }";
    let trace = table(&[("rst", "xx1001100"), ("s", "xxx11z111")]);
    let report = monitor(spec, trace, &["--json", "--reset", "rst"]).json();
    assert_eq!(report["verdict"], "ok");
    assert_eq!(report["observed"]["o"], "1010");
    assert_eq!((&report["cycles"], &report["reset_cycles"]), (&json!(4), &json!(5)));
}

#[test]
fn a_reset_ends_an_excuse_but_not_a_breach() {
    let spec = "spec S { input a, r; assume calm: a; require safe: r; }";
    let judge = |a, r| {
        let trace = table(&[("rst", "00100"), ("a", a), ("r", r)]);
        monitor(spec, trace, &["--json", "--reset", "rst"]).json()
    };
    assert_eq!(judge("11111", "10111")["verdict"], "violated");
    assert_eq!(judge("01111", "10111")["verdict"], "assumption-broken");
    let again = judge("01111", "10110");
    assert_eq!(
        (&again["verdict"], &again["broken"]),
        (&json!("violated"), &json!({"calm": 0, "safe": 1}))
    );
}

#[test]
fn refuses_a_reset_that_hides_everything_or_becomes_unknown() {
    let trace = |reset| table(&[("rst", reset), ("s", "000")]);
    show(trace("x11"), &["--reset", "rst"]).refused(&["zero cycles", "never released"]);
    show(trace("10x"), &["--reset", "rst"]).refused(&["the reset `rst` is x at line 4"]);
}

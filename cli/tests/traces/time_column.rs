//! Which column of a table is the time.

use serde_json::{Value, json};

use crate::{SHOW, assert_samples, monitor, show};

const MILLISECOND: &[&str] = &["--period", "1ms"];
const TICKED: &str = "spec S { tick = 1ms; input s; observe o: s; }";

/// A table of these columns, and `s`, which is 0, 1, 0, 1 and so on.
fn beside_s(columns: &[(&str, &str)]) -> String {
    let mut lines = vec![String::new(); 1 + columns[0].1.split(' ').count()];
    for (name, cells) in columns {
        for (line, cell) in lines.iter_mut().zip([*name].into_iter().chain(cells.split(' '))) {
            *line += &format!("{cell},");
        }
    }
    let ends = ["s\n"].into_iter().chain(["0\n", "1\n"].into_iter().cycle());
    lines.into_iter().zip(ends).map(|(line, end)| line + end).collect()
}

#[test]
fn a_setting_or_a_measurement_is_no_time() {
    for other in [
        ("timeout_ms", "500 500 500"),
        ("timeout_ms", "100 200 300"),
        ("dead_time_us", "5 5 10"),
        ("setup_time_ns", "20 20 20"),
        ("offset_ms", "7 3 5"),
        ("T_Channel_(bus)[2:0]", "_ _ _"),
        ("t_junction", "40 41 41"),
        ("T", "21.5 21.4 21.3"),
        ("time left", "9 8 7"),
        ("sample_rate", "48 48 48"),
        ("timestamp[7:0]", "2 3 4"),
    ] {
        let alone = monitor(TICKED, beside_s(&[other]), &["--json"]);
        assert_eq!((alone.observed(), &alone.json()["time_column"]), ("010".into(), &Value::Null));
        let timed = monitor(TICKED, beside_s(&[other, ("time_ms", "0 2 3")]), &["--json"]);
        assert_eq!(timed.observed(), "0010", "{other:?}");
        assert_eq!(timed.json()["time_column"], "time_ms");
    }
}

#[test]
fn a_column_that_may_give_the_length_of_each_row_is_pointed_out() {
    let trace = beside_s(&[("duration_us", "560 1690 560")]);
    assert!(show(&trace, &[]).err.contains("`duration_us` is not taken for the time"));
    assert_samples(&trace, &["--per-row"], "010");
    assert_samples(beside_s(&[("timeout_ms", "500 500 500")]), &[], "010");
}

#[test]
fn a_time_is_found_under_many_names() {
    for name in ["host_time_ms", "uptimeMs", "Time since boot [ms]", "offset (ms)", "time in mS"] {
        assert_samples(beside_s(&[("id", "7 7 7"), (name, "0 2 3")]), MILLISECOND, "0010");
    }
    let glitch = beside_s(&[("host_time_ms", "0 1 2 1 4 5")]);
    show(glitch, MILLISECOND).refused(&["line 5", "time goes back"]);
    let foreign = beside_s(&[("Time (CET)", "30.1.26_9h00 30.1.26_9h01")]);
    show(foreign, MILLISECOND).refused(&["--time-unit"]);
}

#[test]
fn where_two_fit_the_user_chooses() {
    let trace = beside_s(&[("host_time_ms", "100 101 105"), ("time_ms", "0 2 3")]);
    show(&trace, MILLISECOND).refused(&["`host_time_ms` and `time_ms`", "--time COLUMN"]);
    assert_samples(&trace, &["--period", "1ms", "--time", "time_ms"], "0010");
    assert_samples(&trace, &["--period", "1ms", "--time", "#1"], "011110");
    assert_samples(&trace, &["--per-row"], "010");
    show(&trace, &["--period", "1ms", "--time", "tim_ms"]).refused(&["no `tim_ms`", "--time "]);
    let dump = "$var wire 1 ! s $end $enddefinitions $end #0 0!\n";
    show(dump, &["--time", "s"]).refused(&["--time", "CSV"]);
}

#[test]
fn any_column_can_be_named() {
    let trace = beside_s(&[("id", "7 7 7"), ("x", "0 2 3")]);
    show(&trace, MILLISECOND).refused(&["--time COLUMN"]);
    let flags = ["--period", "1ms", "--time", "x", "--time-unit", "ms"];
    assert_samples(&trace, &flags, "0010");
    assert!(monitor(SHOW, &trace, &flags).out.contains("The time is read from `x`."));
}

#[test]
fn a_guess_that_collapses_the_rows_is_suspect() {
    show(beside_s(&[("time_ms", "5 5 5")]), MILLISECOND).refused(&["only 1 time", "--time"]);
    let coarse = "100 100 100 101 101 101";
    show(beside_s(&[("host_time_ms", coarse)]), MILLISECOND).refused(&["only 2 times", "--time"]);
    let named = show(beside_s(&[("time_ms", coarse)]), MILLISECOND);
    assert!(named.status == Some(0) && named.err.contains("only 2 times"), "{named:?}");

    let fine = beside_s(&[("time_us", "0 1 2 3 4 5")]);
    show(&fine, MILLISECOND).refused(&["all 6 rows fall in one cycle", "`time_us`"]);
    let insisted = show(&fine, &["--period", "1ms", "--time", "time_us"]);
    assert_eq!(insisted.json()["cycles"], json!(1));
    assert!(insisted.err.contains("all 6 rows fall in one cycle"), "{insisted:?}");
}

#[test]
fn only_evenly_spaced_rows_are_offered_as_cycles() {
    show(beside_s(&[("time_ms", "0 2 4")]), &[]).refused(&["--per-row"]);
    let dump = "$timescale 1ns $end $var wire 1 ! s $end $var wire 1 c clk_en $end #0 0! #7 1!\n";
    for changes in [&beside_s(&[("time_ms", "0 2 3")]), dump] {
        let outcome = show(changes, &[]);
        outcome.refused(&["--period"]);
        assert!(
            !outcome.err.contains("--per-row") && !outcome.err.contains("clk_en"),
            "{outcome:?}"
        );
    }
}

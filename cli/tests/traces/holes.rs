//! Where a recording starts, stops and goes on.

use std::path::Path;

use serde_json::json;

use crate::{Outcome, assert_samples, call, monitor, show};

/// `o` is the signal, and `first` marks each fresh start.
const STARTS: &str = "spec S { input s; observe o: s; observe first: slen = 0; }";

fn dump(body: &str) -> String {
    format!(
        "$timescale 1ns $end $var wire 1 ! s $end $var wire 1 c clk $end $enddefinitions $end \
         {body}\n"
    )
}

#[track_caller]
fn assert_parts(trace: &str, flags: &[&str], samples: &str, starts: &str) -> Outcome {
    let outcome = monitor(STARTS, trace, &[flags, &["--json"]].concat());
    assert_eq!(outcome.json()["observed"], json!({"o": samples, "first": starts}));
    assert_eq!(outcome.json()["holes"], starts.matches('1').count() - 1);
    outcome
}

#[test]
fn values_before_the_first_timestamp_are_the_state_at_time_0() {
    let trace = dump("$dumpvars 0c 1! $end #2 1c 0! #3 0c #4 1c");
    assert_samples(&trace, &["--clock", "clk"], "10");
    assert_samples(&trace, &["--period", "1ns"], "11000");
    assert_samples(dump("$dumpvars 0c 1! $end #0 1c 0! #3 0c #4 1c"), &["--clock", "clk"], "0");
    assert_samples(dump("$dumpvars $end #2 1! #3 0!"), &["--period", "1ns"], "10");
}

#[test]
fn a_dump_starts_afresh_when_it_is_switched_on() {
    for off in ["$dumpoff xc x! $end", "$dumpoff $end"] {
        let trace = dump(&format!(
            "#0 0c 1! #1 1c #2 0c #4 {off} #101 $dumpon 1c 0! $end #102 0c #103 1c #104 0c"
        ));
        // The clock is 0 before the hole and 1 after it, which is no edge.
        let outcome = assert_parts(&trace, &["--clock", "clk"], "10", "11");
        assert!(
            outcome.err.contains("`$dumpoff` leaves a hole from 4 ns to 101 ns"),
            "{outcome:?}"
        );
        assert_parts(&trace, &["--clock", "clk", "--unknown", "1"], "10", "11");
        assert_parts(&trace, &["--period", "2ns"], "1100", "1010");
        assert_parts(&trace, &["--per-row"], "1110000", "1001000");
        let text = monitor(STARTS, &trace, &["--per-row"]).out;
        assert!(text.contains("starting afresh after 1 hole"), "{text}");
    }
}

#[test]
fn a_switch_that_loses_no_time_is_no_hole() {
    let nanosecond = ["--period", "1ns"];
    let blink = dump("#0 1! #1 $dumpoff x! $end $dumpon 0! $end #2");
    assert_eq!(assert_parts(&blink, &nanosecond, "100", "100").err, "");
    let late = dump("#0 $dumpoff x! $end #5 $dumpon 1! $end #6");
    assert_eq!(assert_parts(&late, &nanosecond, "11", "10").err, "");
    let early = assert_parts(&dump("#0 1! #2 $dumpoff x! $end #9"), &nanosecond, "11", "10");
    assert!(early.err.contains("`$dumpoff` ends the recording at 2 ns"), "{early:?}");
}

#[test]
fn values_that_come_without_a_dumpon_are_checked() {
    assert_parts(&dump("#0 0! #1 $dumpoff x! $end #5 1!"), &["--period", "1ns"], "01", "11");
}

#[test]
fn each_capture_window_of_an_ila_starts_afresh() {
    let table = "Sample in Buffer,Sample in Window,TRIGGER,top/s,top/time_ms\n\
        Radix - UNSIGNED,UNSIGNED,UNSIGNED,HEX,UNSIGNED\n\
        0,0,1,0,5\n1,1,0,1,6\n2,2,0,1,7\n3,0,1,1,20\n4,1,0,1,21\n5,2,0,0,22\n";
    let dump = "$timescale 1ps $end $scope module dut $end $var reg 1 ! top/s $end \
        $var reg 1 ? _TRIGGER $end $var reg 1 @ _WINDOW $end $var reg 1 A _GAP $end $upscope $end \
        $enddefinitions $end #0 0! 1? 1@ 0A #1 1! 0? #3 1? 0@ #4 0? #5 0!\n";
    for trace in [table, dump] {
        for flags in [&[][..], &["--time-unit", "10ns", "--period", "10ns"]] {
            let outcome = assert_parts(trace, flags, "011110", "100100");
            assert!(outcome.err.contains("a new capture window starts"), "{outcome:?}");
        }
        // A sample is a cycle, whatever the tick.
        let ticked = "spec S { tick = 10ns; input s; observe o: s; }";
        assert_eq!(monitor(ticked, trace, &["--json"]).observed(), "011110");
        show(trace, &["--period", "10ns"]).refused(&["--time-unit"]);
    }
    assert_parts(&dump.replace("#3 1? 0@ #4 0?", "#2 1A x! #4 0A 1!"), &[], "0110", "1010");
    let gap = "Sample in Buffer,Sample in Window,TRIGGER,GAP,s\n0,0,1,0,0\n1,1,0,1,X\n2,2,0,0,1\n";
    assert_parts(gap, &[], "01", "11");
}

#[test]
fn a_hole_restarts_the_controller() {
    let spec = "spec S { input s; output o; require echo: prev(s) <=> o; }";
    let trace = dump("#0 1! #2 $dumpoff x! $end #7 $dumpon 1! $end #8");
    let outcome = call("run", spec, Path::new("-"), trace.as_bytes(), &["--period", "1ns"]);
    assert_eq!(outcome.out, "s,o\n1,0\n1,1\n1,0\n1,1\n");
}

#[test]
fn the_row_that_closes_a_saleae_capture_is_no_sample() {
    let capture = |end: &str| format!("Time [ms],s,clk\n0,0,0\n1,1,1\n2,1,0\n{end}");
    for (flags, samples) in [
        (&["--period", "1ms"][..], "0111"),
        (&["--period", "1ms", "--unknown", "0"], "0111"),
        (&["--per-row"], "011"),
        (&["--clock", "clk", "--unknown", "1"], "0"),
    ] {
        assert_samples(capture("4,X,X\n\n"), flags, samples);
    }
    assert_samples("Time [ms],s,note\n0,0,start\n1,1,\n2,X,\n", &["--period", "1ms"], "01");
    show(capture("4,X,X\n5,0,0\n"), &["--period", "1ms"]).refused(&["is X at 4 ms"]);
    assert_samples(capture("4,X,X\n5,1,0\n"), &["--per-row", "--unknown", "0"], "01101");
}

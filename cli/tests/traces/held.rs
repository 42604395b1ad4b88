//! Captures that list only changes.

use std::fmt::Write;

use serde_json::json;

use crate::monitor;

/// Counters, a delay, a window, and tables that cycle under a constant sample.
const SPEC: &str = "spec S {
    input p, q;
    assume brief: ubound(q, 300);
    require lag: lags(p, q, 400);
    require deadline: follows(<p> ~> true ^ <q> / slen = 500);
    ensure delay: anti(<rose(p)> ^ slen = 300 ^ <!p && !q>);
    require window: anti(slen = 600 && scount p > 550);
    observe third: (slen = 3)*;
    observe seventh: true ^ <rose(p)> ^ ([[p]] && (slen = 7)*);
}";

#[test]
fn changes_give_the_report_that_their_rows_give() {
    let mut broken = std::collections::BTreeSet::new();
    for seed in 0..12 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (mut changes, mut rows) =
            ("Time [us],p,q\n".to_string(), "Time [us],p,q\n".to_string());
        let mut time = 0;
        for changes_left in (0..10).rev() {
            let longest = if changes_left == 0 { 1 } else { 1 << random.u8(1..11) };
            let length = random.u64(1..=longest);
            let (p, q) = (random.u8(0..2), random.u8(0..2));
            writeln!(changes, "{time},{p},{q}").unwrap();
            (time..time + length).for_each(|time| writeln!(rows, "{time},{p},{q}").unwrap());
            time += length;
        }
        let report = |trace: &str, flags: &[&str]| {
            monitor(SPEC, trace, &[flags, &["--period", "1us"]].concat())
        };
        assert_eq!(report(&changes, &[]).out, report(&rows, &[]).out, "seed {seed}");
        let json = report(&changes, &["--json"]).json();
        assert_eq!(json, monitor(SPEC, &rows, &["--json", "--per-row"]).json(), "seed {seed}");
        broken.extend(json["broken"].as_object().unwrap().keys().cloned());
    }
    assert_eq!(broken.len(), 5, "every statement should break on some trace: {broken:?}");
}

#[test]
fn a_trillion_ticks_take_no_time() {
    let spec = "spec S { tick = 1ns; input p; require short: ubound(p, 4s); \
                require phase: fell(p) => false; observe third: (slen = 3)*; }";
    let trace = "Time [s],p\n0,0\n990,1\n1000,1\n";
    let outcome = monitor(spec, trace, &[]);
    for part in [
        "BROKEN at cycle 994000000000 (994 s)",
        "`p` rose 4000000000 cycles before, at cycle 990000000000 (990 s)",
        "true in 333333333334 cycles",
        "violated, in 1000000000001 cycles of 1ns",
    ] {
        assert!(outcome.out.contains(part), "no `{part}` in {outcome:?}");
    }
    monitor(spec, trace, &["--json"]).refused(&["`observed`", "leave out --json"]);
    let unobserved = spec.replace("observe third: (slen = 3)*;", "");
    assert_eq!(
        monitor(&unobserved, trace, &["--json"]).json()["broken"],
        json!({"short": 994_000_000_000u64})
    );
}

#[test]
fn skips_the_periods_of_a_counter_that_restarts() {
    let spec = "spec S { input p; observe o: ([[p]] && slen = 100)*; }";
    let outcome = monitor(spec, "Time [s],p\n0,1\n1000,1\n", &["--period", "1ns"]);
    assert!(outcome.out.contains("true in 10000000001 cycles"), "{outcome:?}");
}

/// A dozen changes of `q`, billions of ticks apart, while `r` stays low.
fn sparse_capture(first: u32) -> String {
    let rows = (0..12).map(|change| format!("{},{},0\n", 5 * change, (first + change) % 2));
    rows.fold("Time [s],q,r\n".to_owned(), |text, row| text + &row)
}

#[test]
fn a_long_delay_costs_what_its_changes_do() {
    let spec = "spec S { input q, r; observe late: true ^ <q> ^ slen = 2147483648; \
                observe even: (slen = 2)* ^ <q && !r> ^ slen = 2147483648; }";
    let outcome = monitor(spec, sparse_capture(0), &["--period", "1ns"]);
    for part in ["true in 25000000000 cycles", "true in 12500000000 cycles", "cycle 7147483648"] {
        assert!(outcome.out.contains(part), "no `{part}` in {outcome:?}");
    }
}

#[test]
fn so_does_a_table_that_cycles_while_long_counters_run() {
    let spec = "spec S { input q, r; observe s: \
        follows(slen >= 3 ~> true ^ ([[q]] && slen = 3) / slen = 4294967294) \
        <=> debounce(q, r, 4294967295); }";
    let outcome = monitor(spec, sparse_capture(1), &["--period", "1ns"]);
    assert!(outcome.out.contains("true in 50000000005 cycles"), "{outcome:?}");
}

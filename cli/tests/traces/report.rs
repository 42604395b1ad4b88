//! What `monitor` says.

use std::fs;
use std::path::Path;

use serde_json::{Value, json};

use crate::{call, monitor, table};

const SPEC: &str = "spec Valve {
    tick = 1ms;
    input request, fault;
    output open;
    assume rare: ubound(fault, 3);
    /// The valve opens within 3 ms.
    require prompt: follows(<rose(request)> ~> true ^ <open> / slen = 3ms);
    ensure safe: fault => !open;
    observe waiting: request && !open;
}";

const CAPTURE: &str = "Time [s],request,fault,open\n\
    0.100,0,0,0\n0.102,1,0,0\n0.104,1,0,1\n0.105,0,0,0\n0.108,1,0,0\n0.120,0,0,0\n";

#[test]
fn prints_what_the_manual_shows() {
    let manual =
        fs::read_to_string(concat!(env!("CARGO_MANIFEST_DIR"), "/../docs/traces.md")).unwrap();
    let outcome = monitor(SPEC, CAPTURE, &[]);
    assert_eq!(outcome.status, Some(1));
    assert!(outcome.out.contains("BROKEN at cycle 11 (111 ms)"), "{outcome:?}");
    assert!(manual.replace("\r\n", "\n").contains(&outcome.out), "{}", outcome.out);
}

#[test]
fn json_tells_where_and_what_was_never_triggered() {
    let report = monitor(SPEC, CAPTURE, &["--json"]).json();
    assert_eq!(report["broken_at"], json!({"prompt": "111 ms"}));
    assert_eq!(report["never_triggered"], json!(["rare", "safe"]));
}

#[test]
fn a_statement_is_pending_if_the_last_sample_would_break_it() {
    let spec = "spec S { input req, ack; require answered: responds(rose(req), ack, 5); \
                assume brief: ubound(req, 4000000000); observe o: req; }";
    for (req, ack, pending) in [
        ("011", "000", json!({"answered": 6, "brief": 4_000_000_001u64})),
        ("010", "000", json!({"answered": 6})),
        ("010", "001", json!({})),
        ("0100000", "0000000", json!({})),
    ] {
        let report = monitor(spec, table(&[("req", req), ("ack", ack)]), &["--json"]).json();
        assert_eq!(report["pending"], pending, "{req} {ack}");
    }
    let open = table(&[("req", "010"), ("ack", "000"), ("rst", "001")]);
    let text = monitor(spec, &open, &[]).out;
    assert!(text.contains("answered  pending: breaks at cycle 6"), "{text}");
    assert_eq!(monitor(spec, &open, &["--json", "--reset", "rst"]).json()["pending"], json!({}));
}

#[test]
fn what_an_analyser_stopped_recording_is_held_at_its_last_level() {
    let spec = "spec S { tick = 1ms; input p, q; require short: ubound(p, 5); }";
    let trace = "Time [us],p,q\n0,1,0\n1900,X,0\n2100,X,X\n";
    assert_eq!(monitor(spec, trace, &["--json"]).json()["pending"], json!({"short": 5}));
}

#[test]
fn doubts_fail_only_on_request() {
    let spec = "spec S { input req, ack; require answered: responds(req, ack, 5); }";
    for (req, ack, failing) in
        [("01", "00", "pending"), ("00", "00", "never-triggered"), ("10", "01", "")]
    {
        let trace = table(&[("req", req), ("ack", ack)]);
        assert_eq!(monitor(spec, &trace, &[]).status, Some(0));
        for doubts in ["pending", "never-triggered", "pending,never-triggered"] {
            let outcome = monitor(spec, &trace, &["--json", "--fail-on", doubts]);
            let fails = doubts.split(',').any(|doubt| doubt == failing);
            assert_eq!(outcome.status, Some(fails.into()), "{req} {doubts}");
            assert_eq!(outcome.json()["verdict"], "ok");
        }
    }
}

#[test]
fn a_conjunction_is_triggered_if_any_part_is() {
    // `on` is high throughout, and `off` never.
    let trace = table(&[("on", "111"), ("off", "000")]);
    let parts = [
        ("responds(off, on, 2)", false),
        ("responds(on, on, 2)", true),
        ("watchdog(on, 2)", true),
        ("(off => on)", false),
        ("(on => on)", true),
        ("on", true),
        ("[[off => on]]", false),
        ("[[on => on]]", true),
        ("pref([[off => on]])", false),
        ("pref([[on => on]])", true),
    ];
    let (mut spec, mut idle) = (String::new(), Vec::new());
    for (i, (first, is_first_tested)) in parts.iter().enumerate() {
        for (j, (second, is_second_tested)) in parts.iter().enumerate() {
            spec += &format!("require s{i}_{j}: {first} && {second};");
            idle.extend((!is_first_tested && !is_second_tested).then(|| format!("s{i}_{j}")));
        }
    }
    spec += "require nested: pref(responds(off, on, 2) && watchdog(on, 2));";
    spec += "require either: responds(off, on, 2) || watchdog(on, 2);";
    idle.push("either".into());
    let report = monitor(&format!("spec S {{ input on, off; {spec} }}"), trace, &["--json"]).json();
    assert_eq!(report["never_triggered"], json!(idle));
}

#[test]
fn an_assumption_excuses_from_the_cycle_in_which_it_breaks() {
    let spec = "spec S { input a, r, e; require r: r; ensure e: e; assume a: a; }";
    for (a, r, e, verdict, excused) in [
        ("101", "101", "111", "assumption-broken", json!(["r"])),
        ("110", "101", "111", "violated", json!([])),
        ("011", "111", "110", "violated", json!([])),
    ] {
        let outcome = monitor(spec, table(&[("a", a), ("r", r), ("e", e)]), &["--json"]);
        assert_eq!(outcome.status, Some(1));
        assert_eq!(
            (&outcome.json()["verdict"], &outcome.json()["excused"]),
            (&json!(verdict), &excused)
        );
    }
}

#[test]
fn needs_no_controller() {
    let spec = "spec S { input i; output o; require yes: i => o; require no: i => !o; }";
    assert_eq!(monitor(spec, "i,o\n0,0\n", &[]).status, Some(0));
}

#[test]
fn a_saved_violation_breaks_the_statement_again() {
    let folder = tempfile::tempdir().unwrap();
    let [svg, vcd] = ["broken.svg", "broken.vcd"].map(|name| folder.path().join(name));
    monitor(SPEC, CAPTURE, &["--save", svg.to_str().unwrap(), "--save", vcd.to_str().unwrap()]);
    assert!(fs::read_to_string(svg).unwrap().contains("broke at cycle 11 (111 ms)"));
    let again = call("monitor", SPEC, &vcd, b"", &["--json", "--map", "fault=marked"]);
    assert_eq!(again.json()["broken"], json!({"prompt": 11}));
    monitor(SPEC, CAPTURE, &["--save", "broken.png"]).refused(&[".svg", ".vcd"]);
}

#[test]
fn agrees_with_the_cases() {
    let mut compared = 0;
    for entry in fs::read_dir(Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/cases")).unwrap()
    {
        let path = entry.unwrap().path();
        if path.extension().is_none_or(|extension| extension != "tspec") {
            continue;
        }
        let spec = fs::read_to_string(&path).unwrap();
        let case: Value =
            serde_json::from_slice(&fs::read(path.with_extension("json")).unwrap()).unwrap();
        for trace in case["traces"].as_array().unwrap().iter().take(2) {
            let signals = trace["signals"].as_object().unwrap().iter();
            let columns: Vec<_> =
                signals.map(|(name, cells)| (name.as_str(), cells.as_str().unwrap())).collect();
            let report = monitor(&spec, table(&columns), &["--json"]).json();
            for (key, expected) in trace["report"].as_object().unwrap() {
                assert_eq!(report[key], *expected, "{path:?}: {key}");
            }
            compared += 1;
        }
    }
    assert!(compared > 10);
}

//! `wavedrom "file" { … }`.

use timing_spec_compiler::diagnostic::Code;
use timing_spec_compiler::{Compiled, Goal};

use crate::support::{accepted, attempt, body, matches};

const FILE: &str = "{ signal: [
    { name: 'clk', wave: 'p...' },
    { name: 'REQ', wave: '01|0', node: '.a.b' },
    { name: 'ack (late)', wave: '0.|1' },
    { name: 'data', wave: 'x=|x' },
], edge: ['a->b max 3 ms'] }";

fn spec(formula: &str) -> String {
    format!("spec S {{ tick = 1ms; input req, ack; observe o: {formula}; }}")
}

/// The lengths of a request that match.
fn lengths(compiled: &Compiled) -> Vec<usize> {
    let waves = |high| [format!("0{}0", "1".repeat(high)), format!("0{}1", "0".repeat(high))];
    (0..8).filter(|&high| matches(compiled, &waves(high))).collect()
}

#[test]
fn lanes_are_mapped_by_name_or_by_an_entry() {
    for entry in [r#""ack (late)": ack"#, "ack_late: !!ack; clk: _; data: _;"] {
        let formula = format!(r#"wavedrom "f" {{ {entry} }}"#);
        assert_eq!(lengths(&accepted(&spec(&formula), FILE, Goal::Build)), [2, 3]);
    }
    let def = r#"def drawn(req, ack_late) = wavedrom "f";
        spec S { tick = 500us; input a, b; observe o: drawn(a, b); }"#;
    assert_eq!(lengths(&accepted(def, FILE, Goal::Build)), [2, 3, 4, 5, 6]);

    let file = "{signal: [{name: 'r[1]', wave: '1'}, {name: 'r[0]', wave: '0'}]}";
    let array = accepted(r#"spec S { input r[2]; observe o: wavedrom "f"; }"#, file, Goal::Build);
    assert!(matches(&array, &["0", "1"]) && !matches(&array, &["1", "0"]));
}

#[test]
fn a_lane_that_is_left_out_is_neither_checked_nor_refused() {
    let file = "{signal: [{name: 'req', wave: '01'}, {name: 'ack', wave: '0101', period: 0.5}]}";
    let compiled = attempt(&spec(r#"wavedrom "f" { ack: _; }"#), file, Goal::Build);
    assert!(matches(&compiled, &["01", "10"]) && !matches(&compiled, &["11", "10"]));
}

#[test]
fn nodes_are_markers_for_further_constraints() {
    for formula in [
        r#"wavedrom "f" { ack_late: ack; b - a >= 3ms; }"#,
        r#"wavedrom "f" { ack_late: ack; } && diagram { b - a >= 3; }"#,
    ] {
        assert_eq!(lengths(&accepted(&spec(formula), FILE, Goal::Build)), [3]);
    }
}

#[test]
fn the_gaps_of_a_file_are_its_own() {
    let file = "{signal: [{name: 'req', wave: '1|0'}, {name: 'ack', wave: '0|1'}]}";
    let twice = accepted(&spec(r#"wavedrom "f" ^ wavedrom "f""#), file, Goal::Build);
    assert!(matches(&twice, &["1101110", "0010001"]));
    let negated = accepted(&spec(r#"!wavedrom "f""#), file, Goal::Build);
    assert!(!matches(&negated, &["110", "001"]) && matches(&negated, &["110", "011"]));
}

#[test]
fn a_time_with_no_tick_is_a_warning() {
    let spec = r#"spec S { input req, ack_late; observe o: wavedrom "f"; }"#;
    let compiled = attempt(spec, FILE, Goal::Build);
    let [warning] = &compiled.diagnostics[..] else { panic!("{:?}", compiled.diagnostics) };
    assert_eq!(warning.code, Code::UncheckedEdge);
    assert!(warning.message.contains("`a->b max 3 ms` gives a time"));
    assert_eq!(lengths(&compiled), [2, 3, 4, 5, 6, 7]);
    accepted(&format!("#[allow(unchecked_edge)] {spec}"), FILE, Goal::Build);
}

#[test]
fn a_number_that_is_no_bound_is_a_warning_until_the_braces_give_one() {
    let file = FILE.replace("max 3 ms", "about 3 ms");
    let compiled = attempt(&spec(r#"wavedrom "f" { ack_late: ack; }"#), &file, Goal::Build);
    let [warning] = &compiled.diagnostics[..] else { panic!("{:?}", compiled.diagnostics) };
    assert!(warning.code == Code::UncheckedEdge && warning.message.contains("has a number"));
    accepted(&spec(r#"wavedrom "f" { ack_late: ack; b - a <= 4; }"#), &file, Goal::Build);
}

#[test]
fn mistakes_are_named() {
    let cased = "{signal: [{name: 'REQ', wave: '1'}, {name: 'req', wave: '0'}]}";
    for (entries, file, cause) in [
        ("", FILE, "no signal is named like the lane `ack_late`"),
        ("", cased, "no signal is named like the lane `REQ`"),
        ("ack_lat: ack", FILE, "did you mean `ack_late`?"),
        ("REQ: req; REQ: ack", FILE, "mapped twice"),
        ("clk: ack", FILE, "`clk` is a clock"),
        ("ack_late: ack; data: ack", FILE, "takes an enum or an integer"),
        ("ack_late: 3", FILE, "expected a proposition"),
        ("ack_late: ack; c - a < 2", FILE, "`c` is drawn nowhere"),
        ("ack", FILE, "expected a lane and `:`"),
        ("", "{signal: [\n{name: 'req', wave: '0?'}]}", "f:2: lane `req`: cell 1 is `?`"),
        ("ack_late: ack", &FILE.replace("3 ms", "3.5 ms"), "f:6: edge `a->b max 3.5 ms`"),
    ] {
        let compiled =
            attempt(&spec(&format!(r#"wavedrom "f" {{ {entries} }}"#)), file, Goal::Build);
        let [error] = &compiled.diagnostics[..] else { panic!("{:?}", compiled.diagnostics) };
        assert!(error.is_error() && error.text().contains(cause), "{}", error.text());
    }
}

#[test]
fn the_file_is_part_of_the_key_whatever_its_ending() {
    for name in ["f", "f.json5", "f.tspec"] {
        let spec = spec(&format!("wavedrom {name:?} {{ ack_late: ack }}"));
        let (before, after) = (body(&spec, FILE), body(&spec, &FILE.replace("3 ms", "4 ms")));
        assert_ne!(before.key(0), after.key(0), "{name}");
    }
}

timing_spec::timing_spec! {
    spec Converter {
        tick = 2us;
        input start, ready;

        observe read: true ^ wavedrom "../../../docs/pictures/read.json5" {
            "/DRDY": !ready;
            b - a >= 10us;
        };
    }
}

#[test]
fn the_macro_reads_a_file() {
    let read = |wait: usize| {
        let mut monitor = converter::Monitor::new();
        let runs = [(false, false, 3), (true, false, wait), (true, true, 2), (false, true, 1)];
        for (start, ready, cycles) in runs.into_iter().chain([(false, false, 2)]) {
            (0..cycles).for_each(|_| _ = monitor.step(converter::Sample { start, ready }));
        }
        monitor.observed().read
    };
    assert_eq!([4, 5, 20, 21].map(read), [false, true, true, false]);
}

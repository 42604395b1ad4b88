//! The expected results in `tests/cases`, through the macro. `tests/builds` has the unrealizable ones.

use std::fs;
use std::path::PathBuf;

use serde_json::{Map, Value, json};
use timing_spec::verify::verify;
use timing_spec::{ClosedLoop, Controller, Monitor, Signals, Statement};

fn folder() -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../cases")
}

fn expected(case: &str) -> Value {
    let text = fs::read_to_string(folder().join(case).with_extension("json")).unwrap();
    serde_json::from_str(&text).unwrap()
}

/// From a string of 0 and 1 per signal.
fn rows<S: Signals>(columns: &Value) -> Vec<S> {
    let column = |index: usize| columns[S::NAMES[index]].as_str().unwrap().as_bytes();
    (0..column(0).len()).map(|cycle| S::from_fn(|index| column(index)[cycle] == b'1')).collect()
}

fn columns<S: Signals>(rows: &[S]) -> Value {
    let column = |index| rows.iter().map(move |row| if row.level(index) { '1' } else { '0' });
    S::NAMES
        .iter()
        .enumerate()
        .map(|(index, &name)| (name, String::from_iter(column(index))))
        .collect()
}

fn check_monitor<M: Monitor>(case: &str) {
    let expected = expected(case);
    let traces = expected["traces"].as_array().unwrap();
    assert!(!traces.is_empty());
    for trace in traces {
        let (mut monitor, mut broken, mut observed) = (M::default(), Map::new(), Vec::new());
        for (cycle, sample) in rows(&trace["signals"]).into_iter().enumerate() {
            monitor.step(sample);
            observed.push(monitor.observed());
            for statement in monitor.broken() {
                broken.entry(statement.name()).or_insert(cycle.into());
            }
        }
        let report = json!({
            "cycles": observed.len(),
            "verdict": monitor.verdict().to_string(),
            "broken": broken,
            "observed": columns(&observed),
        });
        assert_eq!(report, trace["report"]);
    }
}

fn check_controller<M, C>(case: &str)
where
    M: ClosedLoop,
    C: Controller<Inputs = M::Inputs, Outputs = M::Outputs>,
{
    let expected = expected(case);
    let runs = expected["runs"].as_array().unwrap();
    assert!(!runs.is_empty());
    for run in runs {
        let mut controller = C::default();
        let outputs: Vec<_> =
            rows(&run["inputs"]).into_iter().map(|i| controller.step(i)).collect();
        assert_eq!(columns(&outputs), run["outputs"]);
    }
    verify(M::default(), C::default(), C::step).unwrap();
}

macro_rules! cases {
    ($($(#[$attribute:meta])* $case:ident: $file:literal, $module:ident $(, $controller:ident)?;)*) => {
        const CASES: &[&str] = &[$(stringify!($case)),*];
        $(
            #[test]
            $(#[$attribute])*
            fn $case() {
                timing_spec::timing_spec! { include $file; }
                check_monitor::<$module::Monitor>(stringify!($case));
                $(check_controller::<$module::Monitor, $module::$controller>(stringify!($case));)?
            }
        )*
    };
}

cases! {
    arbiter: "../cases/arbiter.tspec", arbiter, Controller;
    diagrams: "../cases/diagrams.tspec", diagrams;
    #[expect(deprecated, reason = "nothing matches the figure")]
    figure_as_printed: "../cases/figure_as_printed.tspec", figure;
    hidden_can_be_inferred: "../cases/hidden_can_be_inferred.tspec", infer, Controller;
    liveness: "../cases/liveness.tspec", liveness;
    minepump: "../cases/minepump.tspec", minepump, Controller;
    minepump_fail_safe: "../cases/minepump_fail_safe.tspec", minepump, Controller;
    minepump_tight: "../cases/minepump_tight.tspec", minepump, Controller;
    preferences: "../cases/preferences.tspec", heater, Controller;
    qddc: "../cases/qddc.tspec", qddc;
    stacks: "../cases/stacks.tspec", stacks;
    verdicts: "../cases/verdicts.tspec", verdicts;
}

#[test]
fn no_case_is_left_out() {
    let refused =
        fs::read_to_string(folder().join("../builds/tests/ui/unrealizable_cases.rs")).unwrap();
    for entry in fs::read_dir(folder()).unwrap() {
        let file = entry.unwrap().file_name().into_string().unwrap();
        if let Some(case) = file.strip_suffix(".tspec") {
            assert!(CASES.contains(&case) || refused.contains(&file), "{case}");
        }
    }
}

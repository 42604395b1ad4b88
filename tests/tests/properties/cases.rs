//! The specs in `tests/cases`, against their expected results and against the oracle.

use std::path::Path;

use serde_json::{Value, json};
use timing_spec_compiler::diagnostic::Severity;
use timing_spec_compiler::interface::{Kind, Role};
use timing_spec_compiler::machine::{ControllerRun, Design, Encoding, MonitorRun, Verdict};
use timing_spec_compiler::{Compiled, Goal};
use timing_spec_tests::oracle::{self, Game, Table};

use crate::conflicts::check_play;
use crate::controllers::check_controller;
use crate::support::{bits, compile, design, monitors};
use crate::tabulate::{self, STATES};

macro_rules! cases {
    ($($name:ident)*) => {
        $(#[test] fn $name() { check_case(stringify!($name)); })*

        #[test]
        fn every_case_is_listed() {
            let files = std::fs::read_dir(folder()).unwrap().map(|entry| entry.unwrap().path());
            for file in files.filter(|file| file.extension().is_some_and(|end| end == "tspec")) {
                let name = file.file_stem().unwrap().to_str().unwrap();
                assert!([$(stringify!($name)),*].contains(&name), "{name}");
            }
        }
    };
}

cases! {
    arbiter arbiter_too_tight diagrams figure_as_printed hidden_can_be_inferred
    hidden_cannot_be_seen liveness minepump minepump_fail_safe minepump_tight minepump_too_fast
    needs_foresight preferences qddc stacks verdicts
}

fn folder() -> &'static Path {
    Path::new(concat!(env!("CARGO_MANIFEST_DIR"), "/cases"))
}

fn check_case(name: &str) {
    let read =
        |ending| std::fs::read_to_string(folder().join(name).with_extension(ending)).unwrap();
    let text = read("tspec");
    let expected: Value = serde_json::from_str(&read("json")).unwrap();
    let compiled = compile(&text, Goal::Check);
    check_analysis(&compiled, &expected);
    let design = compiled.design.as_ref().unwrap();
    for trace in expected["traces"].as_array().unwrap() {
        assert_eq!(monitor_report(design, &samples(design, &trace["signals"])), trace["report"]);
    }
    for run in expected["runs"].as_array().unwrap() {
        assert_eq!(outputs(design, samples(design, &run["inputs"])), run["outputs"]);
    }

    if let Some(conflict) = &compiled.conflict {
        let signals: Vec<&str> = design.interface.signals.iter().map(|s| s.name.as_str()).collect();
        check_play(conflict, &tabulate::game(&text).unwrap(), &signals, &text).expect("a play");
    }
    if let Some(controller) = &design.controller {
        let game = tabulate::game(&text).unwrap();
        check_controller(controller, &game, &game.solve(STATES).unwrap().controller(), &text)
            .unwrap();
        check_never_violated(&tabulate::controller(controller, game.inputs).unwrap(), game, &text);
    }
}

fn check_analysis(compiled: &Compiled, expected: &Value) {
    let statements = &compiled.spec.interface.statements;
    assert_eq!(json!(compiled.realizable()), expected["realizable"]);
    let states = statements.iter().zip(&compiled.states).map(|(s, n)| (s.name.clone(), json!(n)));
    assert_eq!(Value::Object(states.collect()), expected["states"]);
    if let Some(controller) = &compiled.design.as_ref().unwrap().controller {
        let most = expected["controller_states_at_most"].as_u64().unwrap();
        assert!(controller.states() as u64 <= most, "{} states", controller.states());
    }
    if let Some(conflict) = &compiled.conflict {
        let mut names: Vec<_> = conflict.statements.iter().map(|&s| &statements[s].name).collect();
        names.sort();
        let minimal = expected["minimal_conflicts"].as_array().unwrap();
        assert!(minimal.contains(&json!(names)), "{names:?}");
    }
    let codes = compiled.diagnostics.iter().map(|diagnostic| diagnostic.code);
    let warnings: Vec<_> = codes
        .filter(|code| code.severity() == Severity::Warning)
        .map(|c| json!(c.name()))
        .collect();
    assert!(expected["warnings"].as_array().unwrap().iter().all(|code| warnings.contains(code)));
    assert!(warnings.is_empty() || expected["no_warnings"] != true, "{warnings:?}");
}

/// The trace that has these columns. Other signals are low.
fn samples(design: &Design, columns: &Value) -> Vec<Vec<bool>> {
    let cycles = columns.as_object().unwrap().values().next().unwrap().as_str().unwrap().len();
    let sample = |cycle: usize| {
        let column = design.interface.signals.iter().map(|signal| columns[&signal.name].as_str());
        column.map(|column| column.is_some_and(|bits| bits.as_bytes()[cycle] == b'1')).collect()
    };
    (0..cycles).map(sample).collect()
}

fn monitor_report(design: &Design, trace: &[Vec<bool>]) -> Value {
    let mut run = MonitorRun::new(design);
    let steps: Vec<_> =
        trace.iter().map(|sample| (run.step(sample), run.flags().to_vec())).collect();
    let verdict = match steps[steps.len() - 1].0 {
        Verdict::Ok => "ok",
        Verdict::AssumptionBroken => "assumption-broken",
        Verdict::Violated => "violated",
    };
    let mut report =
        json!({ "cycles": trace.len(), "verdict": verdict, "broken": {}, "observed": {} });
    for (index, statement) in design.interface.statements.iter().enumerate() {
        let mut flags = steps.iter().map(|(_, flags)| flags[index]);
        if statement.kind == Kind::Observe {
            report["observed"][&statement.name] = json!(bits(flags));
        } else if let Some(cycle) = flags.position(|broken| broken) {
            report["broken"][&statement.name] = json!(cycle);
        }
    }
    report
}

fn outputs(design: &Design, mut trace: Vec<Vec<bool>>) -> Value {
    let mut run = ControllerRun::new(design.controller.as_ref().unwrap());
    for sample in &mut trace {
        run.step(sample);
    }
    let columns = design.interface.signals_of(Role::Output).map(|(id, signal)| {
        (signal.name.clone(), json!(bits(trace.iter().map(|sample| sample[id.index()]))))
    });
    Value::Object(columns.collect())
}

/// Explores a controller with the spec's own monitors, over all inputs and hidden values.
fn check_never_violated(controller: &Table<oracle::Answer>, mut game: Game, text: &str) {
    for monitor in design(text, monitors(Encoding::Smallest)).by_statement() {
        let signals = game.inputs + game.outputs + game.hidden;
        game.statements[monitor.statement].1 =
            tabulate::monitor(&monitor.machine, signals).unwrap();
    }
    let step = |(state, progress): &(usize, oracle::Progress), letter: usize| {
        let (inputs, hidden) = (letter % (1 << game.inputs), letter >> game.inputs);
        let (next, answer) = controller.rows[*state][inputs];
        let after = game.step(progress, game.letter(inputs, answer.outputs, hidden));
        let violated = after.is_none();
        ((next, after.unwrap_or_else(|| progress.clone())), violated)
    };
    let letters = 1 << (game.inputs + game.hidden);
    let closed = Table::explore((0, game.start()), letters, usize::MAX, step).unwrap();
    assert_eq!(closed.shortest(|&violated| violated), None);
}

//! The tables of single statements, against the evaluator.

use timing_spec_compiler::machine::{Encoding, MonitorRun, Verdict};
use timing_spec_compiler::{Goal, Options};
use timing_spec_tests::oracle::{self, Kind, Letter, Name, Operand, Random, Table, letter, sample};

use crate::support::{applies, bits, compile_within_limits, for_cases, stating};
use crate::tabulate;

const SIGNALS: [Name; 3] = ["p", "q", "r"];
/// The evaluator's time is exponential in this.
const CYCLES: usize = 7;

/// Words that lead to some of the table's states and go on at random, and wholly random ones.
fn probes(table: &Table, signals: usize, random: &mut Random) -> Vec<Vec<Letter>> {
    let mut words = table.access_words();
    random.shuffle(&mut words);
    words.truncate(4);
    words.extend(table.shortest(|&holds| holds).into_iter().chain([Vec::new()]));
    words.extend(table.shortest(|&holds| !holds));
    for word in &mut words {
        word.extend(random.trace(signals, CYCLES).iter().map(|sample| letter(sample)));
        word.truncate(CYCLES);
    }
    words
}

fn check_statement(body: &Operand, signals: &[Name], random: &mut Random) -> Option<()> {
    let text = stating(signals, body, &[Kind::Observe, Kind::Require]);
    let options = Options { encoding: Encoding::Table, ..Goal::Check.into() };
    let compiled = compile_within_limits(&text, options)?;
    let monitors = &compiled.design.as_ref().expect("there is no error in the text").by_statement();
    let value = tabulate::monitor(&monitors[0].machine, signals.len())?;
    let broken = tabulate::monitor(&monitors[1].machine, signals.len())?;

    for word in probes(&value, signals.len(), random) {
        let trace: Vec<_> = word.iter().map(|&letter| sample(letter, signals.len())).collect();
        let expected = oracle::values(body, signals, &trace);
        assert_eq!(bits(value.run(&word)), bits(expected), "values on {word:?} of\n{text}");
    }
    assert_eq!(broken.difference(&value.broken()), None, "when it is broken:\n{text}");
    assert_eq!(compiled.states, [Some(value.dfa_states()); 2], "DFA states of\n{text}");
    for (monitor, table) in monitors.iter().zip([value, broken]) {
        assert_eq!(monitor.machine.states(), table.minimal().rows.len(), "states of\n{text}");
    }
    Some(())
}

#[test]
fn formulas() {
    for_cases(100, applies(90), |random| {
        let depth = random.number(1, 4);
        check_statement(&random.statement(&SIGNALS[..2], depth), &SIGNALS[..2], random)
    });
}

#[test]
fn diagrams() {
    for_cases(60, applies(90), |random| {
        check_statement(&random.diagram(&SIGNALS).into(), &SIGNALS, random)
    });
}

#[test]
fn operators_with_nominals() {
    for_cases(120, applies(90), |random| {
        let depth = random.number(0, 2);
        check_statement(&random.operator(&SIGNALS[..2], depth).into(), &SIGNALS[..2], random)
    });
}

#[test]
fn timed_formulas() {
    for_cases(80, applies(90).exhausts(1), |random| {
        let n = random.number(0, 3);
        check_statement(&random.timed(&SIGNALS[..2], n).into(), &SIGNALS[..2], random)
    });
}

#[test]
fn verdicts() {
    for_cases(60, applies(90), |random| {
        let spec = random.monitor_spec();
        let text = spec.to_string();
        let game = tabulate::game(&text)?;
        let design = compile_within_limits(&text, Goal::Monitor)?.design?;
        for _ in 0..10 {
            let (mut run, mut progress) = (MonitorRun::new(&design), Some(game.start()));
            let trace = random.trace(spec.signals().len(), 16);
            for sample in &trace {
                progress = progress.and_then(|progress| game.step(&progress, letter(sample)));
                let expected = match &progress {
                    None => Verdict::Violated,
                    Some(progress) if progress.excused => Verdict::AssumptionBroken,
                    Some(_) => Verdict::Ok,
                };
                assert_eq!(run.step(sample), expected, "on {trace:?} of\n{text}");
            }
        }
        Some(())
    });
}

#[test]
fn an_example_with_a_counter_takes_no_detour() {
    let text = r#"spec S { input q, h;
        require it: anti({{q}} ^ diagram { h: "<u>1|1|1| v:2"; v - u = 4; } ^ <!q>); }"#;
    let compiled = compile_within_limits(text, Goal::Explain).unwrap();
    let breaking = compiled.examples[0].as_ref().unwrap().breaking.as_ref().unwrap();
    assert_eq!(breaking.samples.len(), 7, "{breaking}");
}

#[test]
fn examples_are_shortest() {
    for_cases(60, applies(90), |random| {
        let spec = random.monitor_spec();
        let text = spec.to_string();
        let game = tabulate::game(&text)?;
        let compiled = compile_within_limits(&text, Goal::Explain)?;
        for (index, (kind, table)) in game.statements.iter().enumerate() {
            let examples = compiled.examples[index].as_ref()?;
            let [exercising, breaking] = [&examples.exercising, &examples.breaking]
                .map(|trace| trace.as_ref().map(|trace| tabulate::word(trace, &spec.signals())));
            let bad = *kind != Kind::Observe;
            let shortest = table.shortest(|&output| output == bad).map(|word| word.len());
            assert_eq!(breaking.as_ref().map(Vec::len), shortest, "statement {index} of\n{text}");
            for (word, last) in [(breaking, bad), (exercising, !bad)] {
                let ends_right = word.is_none_or(|word| table.run(&word).pop() == Some(last));
                assert!(ends_right, "statement {index} of\n{text}");
            }
        }
        Some(())
    });
}

//! Warnings and consistency errors are given exactly where they are true.

use timing_spec_compiler::diagnostic::Code;
use timing_spec_compiler::{Compiled, Encoding, Goal, Options};
use timing_spec_tests::oracle::{
    Formula, Game, Kind, Operand, Operator, Prop, Random, Spec, Table,
};

use crate::support::{
    self, applies, compile_within_limits, for_cases, named, report, stating, with_code,
};
use crate::tabulate::{self, KNOWLEDGE};

fn analysed(spec: &Spec, random: &mut Random) -> Option<(Compiled, Game)> {
    let text = spec.to_string();
    Some((support::analysed(&text, random)?, tabulate::game(&text)?))
}

fn ever(table: &Table) -> bool {
    table.shortest(|&output| output).is_some()
}

fn sorted<'a>(names: impl Iterator<Item = &'a str>) -> Vec<&'a str> {
    let mut names: Vec<&str> = names.collect();
    names.sort_unstable();
    names
}

#[test]
fn contradictions_are_found_and_minimal() {
    for_cases(20, applies(25).exhausts(10), |random| {
        let spec = if random.chance(70) { random.spec() } else { random.nested_spec(0, 3) };
        let (compiled, game) = analysed(&spec, random)?;
        let errors = with_code(&compiled, Code::Unsatisfiable);
        assert_eq!(errors.is_empty(), game.is_satisfiable(), "{}\n{spec}", report(&compiled));
        for &error in &errors {
            let clash = named(&[error]);
            let without = |dropped: &str| {
                game.only(|index, _| {
                    let name = spec.statements[index].name.as_str();
                    name != dropped && clash.contains(&name)
                })
            };
            assert!(!without("").is_satisfiable(), "{clash:?} can be kept:\n{spec}");
            for name in &clash {
                assert!(without(name).is_satisfiable(), "{clash:?} needs no `{name}`:\n{spec}");
            }
        }
        (!errors.is_empty()).then_some(())
    });
}

#[test]
fn always_holds_and_unused_signal() {
    for_cases(60, applies(90), |random| {
        let spec = random.monitor_spec();
        let (compiled, game) = analysed(&spec, random)?;
        let statements = spec.statements.iter().zip(&game.statements);
        let idle = statements.filter(|(_, (kind, broken))| *kind != Kind::Observe && !ever(broken));
        let idle = sorted(idle.map(|(statement, _)| statement.name.as_str()));
        assert_eq!(named(&with_code(&compiled, Code::AlwaysHolds)), idle, "{spec}");

        let bodies: String = spec.statements.iter().map(|s| format!("{} ", s.body)).collect();
        let words: Vec<&str> = bodies.split(|c: char| !c.is_alphanumeric()).collect();
        let unused = sorted(spec.signals().into_iter().filter(|signal| !words.contains(signal)));
        assert_eq!(named(&with_code(&compiled, Code::UnusedSignal)), unused, "{spec}");
        Some(())
    });
}

#[test]
fn always_holds_and_examples_with_timers() {
    for_cases(40, applies(90).exhausts(2), |random| {
        let spec = if random.chance(50) { random.monitor_spec() } else { random.nested_spec(0, 3) };
        let (text, encoding) =
            (spec.to_string(), random.pick(&[Encoding::Smallest, Encoding::RegistersFrom(2)]));
        let game = tabulate::game(&text)?;
        let compiled = compile_within_limits(&text, Options { encoding, ..Goal::Explain.into() })?;
        compiled.skipped.is_empty().then_some(())?;
        let idle = named(&with_code(&compiled, Code::AlwaysHolds));
        for (index, (kind, table)) in game.statements.iter().enumerate() {
            let (name, bad) = (compiled.spec.name(index), *kind != Kind::Observe);
            assert_eq!(idle.contains(&name), bad && !ever(table), "`{name}`:\n{text}");
            let examples = compiled.examples[index].as_ref().expect("none is skipped");
            let values = |trace| table.run(&tabulate::word(trace, &spec.signals()));
            let first_bad = examples.breaking.as_ref().map(|trace| {
                let values = values(trace);
                values.iter().position(|&value| value == bad) == Some(values.len() - 1)
            });
            let expected = table.shortest(|&value| value == bad).map(|_| true);
            assert_eq!(first_bad, expected, "`{name}`:\n{text}");
            let last = examples.exercising.as_ref().and_then(|trace| values(trace).pop());
            assert_ne!(last, Some(bad), "`{name}`:\n{text}");
        }
        Some(())
    });
}

#[test]
fn an_output_that_only_its_own_delay_could_raise_is_constant() {
    let warned = |cause: &str| {
        let text = format!(
            "spec S {{ input p; output o; require echo: anti(<{cause}> ^ slen = 1000 ^ <!o>); }}"
        );
        let compiled = support::compile(&text, Goal::Build);
        !with_code(&compiled, Code::ConstantOutput).is_empty()
    };
    assert!(warned("o") && !warned("o || p"));
}

#[test]
fn constant_output_and_forced_assumption() {
    for_cases(30, applies(40).exhausts(10), |random| {
        let spec = match random.number(0, 3) {
            0 => random.grouped_spec(),
            1 => random.nested_spec(2, 3),
            _ => random.game_spec(),
        };
        let (compiled, game) = analysed(&spec, random)?;
        compiled.accepted()?;
        let controller = game.solve(KNOWLEDGE)?.controller();
        let is_constant = |&(bit, _): &(usize, &&str)| {
            let gives = |value| controller.shortest(|a| a.outputs >> bit & 1 == value).is_some();
            !(gives(0) && gives(1))
        };
        let constant = sorted(spec.outputs.iter().enumerate().filter(is_constant).map(|(_, o)| *o));
        assert_eq!(named(&with_code(&compiled, Code::ConstantOutput)), constant, "{spec}");

        let assumptions = game.only(|_, kind| kind == Kind::Assume);
        let forced = assumptions.solve(KNOWLEDGE)?.can_force_a_break();
        assert_eq!(!with_code(&compiled, Code::ForcedAssumption).is_empty(), forced, "{spec}");
        Some(())
    });
}

/// A diagram, or a formula with no diagram or operator inside that has a trigger of its own.
fn trigger(random: &mut Random, signals: &[&'static str]) -> Option<Operand> {
    if random.chance(50) {
        return Some(random.diagram(signals).into());
    }
    if random.chance(25) {
        let n = random.number(32, 36);
        return Some(random.timed_match(signals, n).into());
    }
    let operand = random.statement(signals, 2);
    let text = operand.to_string();
    let inner = ["diagram", "anti", "init", "~>"].iter().any(|word| text.contains(word));
    (!inner && !matches!(operand.formula, Formula::Now(_))).then_some(operand)
}

#[test]
fn never_matches() {
    for_cases(100, applies(60).exhausts(5), |random| {
        let signals = ["p", "q"];
        let never = Formula::from(Operator::Anti(trigger(random, &signals)?));
        let text = stating(&signals, &never.negated().into(), &[Kind::Observe]);
        let compiled = support::analysed(&text, random)?;
        let matches = ever(&tabulate::game(&text)?.statements[0].1);
        assert_eq!(with_code(&compiled, Code::NeverMatches).is_empty(), matches, "{text}");
        Some(())
    });
}

#[test]
fn a_statement_is_triggered_by_the_first_match_of_its_trigger() {
    for_cases(40, applies(60).exhausts(5), |random| {
        let signals = ["p", "q"];
        let trigger = trigger(random, &signals)?;
        let matched = Formula::from(Operator::Anti(trigger.clone())).negated();
        let expected = tabulate::game(&stating(&signals, &matched.into(), &[Kind::Observe]))?;
        let rule = Operator::Implies(trigger, Formula::Throughout(Prop::Signal("q")).into());
        let text = stating(&signals, &Formula::from(rule).into(), &[Kind::Require]);
        let machine = compile_within_limits(&text, Goal::Monitor)?.triggers.remove(0)?;
        let triggered = tabulate::monitor(&machine, signals.len())?;
        assert_eq!(triggered.difference(&expected.statements[0].1), None, "{text}");
        Some(())
    });
}

//! The warnings about a controller, and the answers to why, are true of the oracle's controller.

use std::ops::RangeInclusive;

use timing_spec_compiler::analysis::{Question, why};
use timing_spec_compiler::budget::Budget;
use timing_spec_compiler::diagnostic::Code;
use timing_spec_compiler::interface::Role;
use timing_spec_compiler::machine::ControllerRun;
use timing_spec_compiler::{Compiled, Goal};
use timing_spec_tests::oracle::{Game, Kind, Letter, Random, Table, letter, sample};

use crate::support::{analysed, applies, compile, for_cases, named, report, with_code};
use crate::tabulate::{self, KNOWLEDGE};

/// Draws a body and its trigger.
type Commitment = fn(&mut Random) -> [String; 2];

fn spec_of(random: &mut Random, commitment: Commitment) -> String {
    let count = random.number(1, 3) as usize;
    spec_with(random, &vec![commitment; count])
}

/// A trigger is seldom avoided unless an input can forbid the output that it times.
fn spec_with_veto(random: &mut Random) -> String {
    let lasting: Commitment = match random.chance(55) {
        true => |random| timed_on(random, "a", 0..=0),
        false => |random| timed_on(random, "a", 0..=2),
    };
    let mut commitments = vec![lasting, |random| timed_on(random, "a", 3..=3)];
    if random.chance(40) {
        commitments.push(timed);
    }
    random.shuffle(&mut commitments);
    spec_with(random, &commitments)
}

/// A spec over `p`, `q`, `a` and `b`. Each commitment `cN` is followed by its trigger, as `tN`.
fn spec_with(random: &mut Random, commitments: &[Commitment]) -> String {
    let mut text = "spec S {\n    input p, q;\n    output a, b;\n".to_owned();
    for (index, commitment) in commitments.iter().enumerate() {
        let ([body, trigger], kind) = (commitment(random), random.pick(&["require", "ensure"]));
        text += &format!("    {kind} c{index}: {body};\n    observe t{index}: {trigger};\n");
    }
    if random.chance(30) {
        text += "    assume calm: sep(q, 2);\n";
    }
    for index in 0..random.number(1, 2) {
        let wish = random.pick(&["a", "b", "a <=> p", "b <=> q", "a && b"]);
        text += &format!("    prefer w{index}: {wish};\n");
    }
    text + "}\n"
}

fn signal(random: &mut Random, names: &[&str]) -> String {
    format!("{}{}", random.pick(&["", "", "!"]), random.pick(names))
}

fn timed(random: &mut Random) -> [String; 2] {
    let x = random.pick(&["a", "b"]);
    timed_on(random, x, 0..=4)
}

/// Shapes up to 2 time the output `x`. The others let an input forbid it.
fn timed_on(random: &mut Random, x: &str, shapes: RangeInclusive<u32>) -> [String; 2] {
    let (y, n) = (signal(random, &["a", "b", "p"]), random.number(2, 4));
    let input = signal(random, &["p", "q"]);
    match random.number(*shapes.start(), *shapes.end()) {
        0 => {
            [format!("min_width({x}, {n})"), format!("true ^ <rose({x})> ^ ([{x}] && slen < {n})")]
        }
        1 => [format!("lags({x} && {input}, {y}, {n})"), format!("held({x} && {input}, {n})")],
        2 => [format!("held({x}, {n}) => {y}"), format!("held({x}, {n})")],
        _ => [format!("{input} => !{x}"), input],
    }
}

fn edged(random: &mut Random) -> [String; 2] {
    let (x, y) = (random.pick(&["a", "b"]), signal(random, &["a", "b", "p", "q"]));
    let body = match random.number(0, 4) {
        0 => format!("rose({x}) => {y}"),
        1 => format!("rose({x}) => held({y}, 2)"),
        2 => format!("starts({x}) => {y}"),
        3 => format!("setup_time({y}, rose({x}), 3)"),
        _ => format!("{y} => stable({x})"),
    };
    [body, "true".to_owned()]
}

/// Whether an `observe` holds at some cycle while the game's controller runs and the assumptions are kept.
fn occurs(game: &Game, observe: &Table) -> Option<bool> {
    let controller = game.solve(KNOWLEDGE)?.controller();
    let step = |&(own, observed): &(usize, usize), inputs: Letter| {
        let (own, answer) = controller.rows[own][inputs];
        let (observed, holds) = observe.rows[observed][game.letter(inputs, answer.outputs, 0)];
        ((own, observed), holds && !answer.assumption_broken)
    };
    let both = Table::explore((0, 0), 1 << game.inputs, usize::MAX, step)?;
    Some(both.shortest(|&holds| holds).is_some())
}

/// The first name in each warning of a kind.
fn subjects(compiled: &Compiled, code: Code) -> Vec<&str> {
    let warnings = with_code(compiled, code).into_iter();
    warnings.filter_map(|warning| warning.message.split('`').nth(1)).collect()
}

#[test]
fn an_avoided_trigger_never_matches_and_would_without_its_statement() {
    for_cases(24, applies(30).exhausts(5), |random| {
        let text = spec_with_veto(random);
        let (compiled, game) = (analysed(&text, random)?, tabulate::game(&text)?);
        compiled.accepted()?;
        let warned = subjects(&compiled, Code::AvoidedTrigger);
        let mut avoided = Vec::new();
        for index in compiled.spec.statements(|kind| kind.is_commitment()) {
            let (trigger, without) =
                (&game.statements[index + 1].1, game.only(|own, _| own != index));
            if !occurs(&game, trigger)? && occurs(&without, trigger)? {
                avoided.push(compiled.spec.name(index));
            }
        }
        assert!(warned.iter().all(|name| avoided.contains(name)), "{}\n{text}", report(&compiled));
        // No `min_width` forbids its own trigger, and only a `prefer` makes an output rise here.
        let is_plain = |name: &&str| text.contains(&format!("{name}: min_width"));
        assert!(!(warned.is_empty() && avoided.iter().any(is_plain)), "{avoided:?}:\n{text}");
        (!warned.is_empty()).then_some(())
    });
}

#[test]
fn power_up_is_a_first_move_that_would_break_a_statement_as_an_edge() {
    for_cases(20, applies(50).exhausts(5), |random| {
        let text = spec_of(random, edged);
        let (compiled, game) = (analysed(&text, random)?, tabulate::game(&text)?);
        compiled.accepted()?;
        let controller = game.solve(KNOWLEDGE)?.controller();
        let warnings = with_code(&compiled, Code::PowerUp);
        for index in compiled.spec.statements(|kind| kind.is_commitment()) {
            let is_forbidden = |inputs: Letter| {
                let first = game.letter(inputs, controller.rows[0][inputs].1.outputs, 0);
                let broken = |before| game.statements[index].1.run(&[before, first]);
                broken(inputs) == [false, true] && !broken(first)[1]
            };
            let is_warned = named(&warnings).contains(&compiled.spec.name(index));
            assert_eq!(is_warned, (0..4).any(is_forbidden), "{}\n{text}", report(&compiled));
        }
        (!warnings.is_empty()).then_some(())
    });
}

#[test]
fn unreachable_phases_are_those_that_the_controller_never_enters() {
    for_cases(8, applies(11).exhausts(5), |random| {
        let text = random.nested_spec(1, 3).to_string();
        let compiled = analysed(&text, random)?;
        let controller = compiled.accepted()?.controller.as_ref()?;
        let blocks = &compiled.spec.interface.phases;
        let mut missed: Vec<Vec<&str>> =
            blocks.iter().map(|b| b.of.names().skip(1).collect()).collect();
        let (mut runs, mut seen) =
            (vec![ControllerRun::new(controller)], std::collections::HashSet::new());
        while let Some(run) = runs.pop() {
            for inputs in 0..4 {
                let mut run = run.clone();
                run.step(&mut sample(inputs, 3));
                for ((missed, block), &phase) in missed.iter_mut().zip(blocks).zip(run.phases()) {
                    missed.retain(|name| *name != block.of.variants[phase].name);
                }
                runs.extend(seen.insert(run.state()).then_some(run));
            }
        }
        let mut warnings = with_code(&compiled, Code::UnreachablePhase);
        warnings.retain(|warning| warning.message.contains("never enters"));
        let (mut warned, mut missed) = (named(&warnings), missed.concat());
        warned.retain(|name| blocks.iter().all(|block| block.name != *name));
        missed.sort_unstable();
        assert_eq!(warned, missed, "{text}");
        (!missed.is_empty()).then_some(())
    });
}

#[test]
fn why_blames_commitments_exactly_where_the_other_value_loses() {
    for_cases(40, applies(45).exhausts(5), |random| {
        let text = match random.chance(50) {
            true => spec_of(random, timed),
            false => random.spec().to_string(),
        };
        let (compiled, game) = (analysed(&text, random)?, tabulate::game(&text)?);
        compiled.accepted()?.controller.as_ref()?;
        let (solution, mut inputs) = (game.solve(KNOWLEDGE)?, Vec::new());
        for levels in random.trace(game.inputs, 3) {
            inputs.push((levels, random.pick(&[1, 1, 2, 3, 100])));
        }
        let held = |(levels, cycles): &(Vec<bool>, u64)| vec![letter(levels); *cycles as usize];
        let word: Vec<Letter> = inputs.iter().flat_map(held).collect();
        let outputs: Vec<Letter> =
            solution.controller().run(&word).iter().map(|a| a.outputs).collect();
        let last = word.len() - 1;
        let before: Vec<Letter> = (0..last).map(|i| game.letter(word[i], outputs[i], 0)).collect();
        let safe = solution.safe_after(&before, word[last]);
        for (bit, (output, port)) in compiled.spec.interface.ports_of(Role::Output).enumerate() {
            let question = Question { output, inputs: &inputs, first_cycle: 0 };
            let answer = why(&compiled.spec, &question, Budget::times(1)).expect(&text);
            let level = ["low", "high"][outputs[last] >> bit & 1];
            assert!(
                answer.starts_with(&format!("`{port}` is {level} at cycle {last} ")),
                "{answer}\n{text}"
            );
            let is_forced = safe.iter().all(|other| (other ^ outputs[last]) >> bit & 1 == 0);
            assert_eq!(answer.contains("because of `"), is_forced, "{answer}\n{inputs:?}\n{text}");
            let wishes = game.statements.iter().any(|(kind, _)| *kind == Kind::Prefer);
            assert!(wishes || !answer.contains("the preference `"), "{answer}\n{text}");
        }
        Some(())
    });
}

#[test]
fn why_repeats_no_inputs_from_before_a_long_stretch() {
    // The first four cycles end in the state that the first one left.
    let text = "spec S { input p; output a; require rests: prev(a) => !a; prefer busy: a <=> !p; }";
    let spec = compile(text, Goal::Build).spec;
    let (output, _) = spec.interface.ports_of(Role::Output).next().unwrap();
    for quiet in 100..106 {
        let inputs = [(vec![false], 1), (vec![true], 2), (vec![false], quiet)];
        let question = Question { output, inputs: &inputs, first_cycle: 0 };
        let answer = why(&spec, &question, Budget::times(1)).unwrap();
        let level = if quiet % 2 == 1 { "high" } else { "low" };
        assert!(answer.starts_with(&format!("`a` is {level} at cycle {}", quiet + 2)), "{answer}");
    }
}

#[test]
fn a_limit_that_does_what_it_says_is_not_avoided() {
    let warned = |statements: &str| {
        let text = format!(
            "spec S {{ tick = 1ms; input demand, trip; output on; ensure safe: trip => !on;
            ensure late: on => held(true, 5min); {statements} prefer follow: on <=> demand; }}"
        );
        subjects(&compile(&text, Goal::Build), Code::AvoidedTrigger).join(" ")
    };
    assert_eq!(warned("ensure limit: held(on, 30s) => !on;"), "");
    assert_eq!(warned("ensure runs: min_width_unless(on, 3min, trip);"), "");
    assert_eq!(warned("ensure runs: min_width(on, 3min);"), "runs");
}

#[test]
fn a_dead_rule_is_shown_with_its_cause() {
    let warned = |rules: &str, statements: &str| {
        let text = format!(
            "spec S {{ tick = 1ms; input go, stop; output fan; phases step {{ {rules} }} {statements} }}"
        );
        let compiled = compile(&text, Goal::Build);
        let [warning] = with_code(&compiled, Code::UnreachablePhase)[..] else {
            panic!("{}", report(&compiled))
        };
        let labels = warning.labels.iter().map(|label| format!("\n{}", label.message));
        warning.text() + &labels.collect::<String>()
    };
    let late = "Idle -> Run if go; Run -> Idle after 30s; Run -> Fault after 60s if stop; Fault -> Dead if go;";
    let text = warned(late, "ensure f: fan <=> step == Run;");
    for part in
        ["never enters `Fault` and `Dead`", "(30s)", "is taken first", "shorten its `after`"]
    {
        assert!(text.contains(part), "no {part} in:\n{text}");
    }
    let text = warned(
        "Idle -> Run if go; Run -> Idle if stop; Idle -> Run if go && stop;",
        "prefer f: fan <=> go;",
    );
    assert!(
        text.contains("this rule of `step` never applies") && text.contains("put it before"),
        "{text}"
    );
    let text = warned(
        "Idle -> Run if go && prev(fan); Run -> Idle if stop;",
        "ensure f: fan <=> step == Run;",
    );
    assert!(text.contains("never enters `Run`") && text.contains("`f` has a say"), "{text}");
}

//! What is said of an unrealizable spec.

use std::collections::BTreeSet;

use timing_spec_compiler::Goal;
use timing_spec_compiler::analysis::Conflict;
use timing_spec_compiler::syntax::Body;
use timing_spec_tests::oracle::{Game, Kind, Letter, Progress, Random, Spec};

use crate::support::{analysed, applies, compile, for_cases, report};
use crate::tabulate::{self, KNOWLEDGE};

/// A random spec that is unrealizable.
struct Lost {
    text: String,
    signals: Vec<&'static str>,
    game: Game,
    conflict: Conflict,
}

impl Lost {
    fn new(random: &mut Random) -> Option<Lost> {
        Lost::under(random.pick(&[Random::contest, Random::contest, Random::hurry]), random)
    }

    /// Few random specs are lost as drawn, so most get more `strain`. The rest keep odd conflicts in.
    fn under(strain: fn(&mut Random, &mut Spec), random: &mut Random) -> Option<Lost> {
        let mut spec = match random.number(0, 5) {
            0 => random.grouped_spec(),
            1 => random.nested_spec(1, 3),
            _ => random.game_spec(),
        };
        if random.chance(80) {
            // With many more statements, the analyses run out of budget.
            spec.truncate(random.number(0, 2) as usize);
            strain(random, &mut spec);
        }
        Lost::of(spec.to_string(), spec.signals(), random)
    }

    /// Its bounds are long enough for plays to have cuts.
    fn with_waits(random: &mut Random) -> Option<Lost> {
        let (long, short) = (random.number(45, 90), random.number(2, 5));
        let assumption =
            random.pick(&["ubound(p, N)", "watchdog(p, N)", "sep(p, N)", "lags(a, p, N)"]);
        let first = random.pick(&[
            "held(p, L) => a",
            "lags(!a, !p, L)",
            "ago(p, L) => a",
            "held(true, L) => a",
        ]);
        let second = random.pick(&["ubound(a, N)", "a => !p", "a => held(p, N)", "spaced(a, N)"]);
        let text = format!(
            "spec S {{\n    input p;\n    output a;\n    assume e: {assumption};\n    require f: {first};\n    require g: {second};\n}}"
        );
        let text = text.replace('L', &long.to_string()).replace('N', &short.to_string());
        Lost::of(text, vec!["p", "a"], random)
    }

    fn of(text: String, signals: Vec<&'static str>, random: &mut Random) -> Option<Lost> {
        let game = tabulate::game(&text)?;
        // Statements that no trace keeps get a simpler explanation.
        (!is_realizable(&game)? && game.is_satisfiable()).then_some(())?;
        let compiled = analysed(&text, random)?;
        let conflict = compiled.conflict.unwrap_or_else(|| panic!("no conflict:\n{text}"));
        Some(Lost { game, signals, text, conflict })
    }
}

/// The game of these commitments under all the assumptions.
fn owing(game: &Game, commitments: &[usize]) -> Game {
    game.only(|index, kind| kind == Kind::Assume || commitments.contains(&index))
}

fn is_realizable(game: &Game) -> Option<bool> {
    Some(game.solve(KNOWLEDGE)?.is_realizable())
}

#[test]
fn conflicts_are_minimal() {
    for_cases(25, applies(40).exhausts(15), |random| {
        let Lost { text, game, conflict: Conflict { statements, .. }, .. } = Lost::new(random)?;
        assert!(!is_realizable(&owing(&game, &statements))?, "{statements:?} can be met:\n{text}");
        for &dropped in &statements {
            let rest: Vec<usize> = statements.iter().copied().filter(|&s| s != dropped).collect();
            assert!(is_realizable(&owing(&game, &rest))?, "{rest:?} is smaller:\n{text}");
        }
        Some(())
    });
}

/// Whether these inputs lead to a violation under all outputs.
fn defeats(word: &[Letter], game: &Game) -> bool {
    let mut possible: BTreeSet<BTreeSet<Progress>> = [[game.start()].into()].into();
    for letter in word {
        let inputs = letter & ((1 << game.inputs) - 1);
        let letters = (0..1 << game.outputs).map(|outputs| game.letter(inputs, outputs, 0));
        let next =
            letters.flat_map(|own| possible.iter().filter_map(move |at| game.step_all(at, own)));
        possible = next.collect();
    }
    possible.is_empty()
}

/// Holds a play against the game of its conflict.
pub fn check_play(conflict: &Conflict, game: &Game, signals: &[&str], text: &str) -> Option<()> {
    let (play, game) = (conflict.play.as_ref()?, owing(game, &conflict.statements));
    assert!(!play.lines.is_empty(), "no play is shown:\n{text}");
    for line in &play.lines {
        let word = tabulate::word(&line.trace, signals);
        let (&last, before) = word.split_last().expect("a line has a cycle");
        let progress = before.iter().try_fold(game.start(), |at, &letter| game.step(&at, letter));
        let ends_in_violation = progress.is_some_and(|at| game.step(&at, last).is_none());
        assert!(ends_in_violation, "not violated in its last cycle:\n{}\n{text}", line.trace);
        assert!(play.reactive || defeats(&word, &game), "a controller escapes:\n{text}");

        let seen = |letter: &Letter| letter & ((1 << (game.inputs + game.outputs)) - 1);
        let start = BTreeSet::from([game.start()]);
        let known = before.iter().try_fold(start, |known, own| game.step_all(&known, seen(own)));
        let known = known.unwrap_or_else(|| panic!("lost sooner:\n{}\n{text}", line.trace));
        let mut choices =
            (0..1 << game.outputs).map(|own| game.letter(last % (1 << game.inputs), own, 0));
        assert!(choices.all(|own| game.step_all(&known, own).is_none()), "a way out:\n{text}");
    }
    Some(())
}

#[test]
fn counter_plays_defeat_every_controller() {
    for_cases(20, applies(40).exhausts(15), |random| {
        let lost = Lost::new(random)?;
        check_play(&lost.conflict, &lost.game, &lost.signals, &lost.text)
    });
}

#[test]
fn what_is_cut_from_a_play_is_real() {
    for_cases(10, applies(15).exhausts(25), |random| {
        let lost = Lost::with_waits(random)?;
        check_play(&lost.conflict, &lost.game, &lost.signals, &lost.text)?;
        lost.conflict.play?.lines.iter().any(|line| !line.trace.cuts.is_empty()).then_some(())
    });
}

#[test]
fn a_short_period_beside_a_long_clock_is_cut_too() {
    let text = "spec S { tick = 1us; input kick, stop; output o; assume alive: watchdog(kick, 1ms);
        assume calm: spaced(kick, 900us); require on: held(true, 10min) => o; require off: stop => !o; }";
    let compiled = compile(text, Goal::Build);
    let play = compiled.conflict.as_ref().and_then(|conflict| conflict.play.as_ref());
    let trace = &play.unwrap_or_else(|| panic!("{:?}", compiled.skipped)).lines[0].trace;
    assert!(trace.last_cycle() >= 600_000_000 && trace.samples.len() < 200, "{trace}");
    assert!(report(&compiled).contains(" × the last "), "{trace}");
}

#[test]
fn suggested_bounds_are_the_nearest_that_work() {
    for_cases(10, applies(32).exhausts(15), |random| {
        let Lost { text, conflict, .. } = Lost::under(Random::hurry, random)?;
        let body = Body::from_text(&text);
        for repair in &conflict.repairs {
            let place = body.sources.locate(repair.literal.span).expect("it is in the text").bytes;
            let works = |value: i128| {
                let mut changed = text.clone();
                changed.replace_range(place.clone(), &value.to_string());
                // Some patterns have a least bound.
                if compile(&changed, Goal::Lower).diagnostics.iter().any(|own| own.is_error()) {
                    return Some(false);
                }
                let game = tabulate::game(&changed)?;
                Some(is_realizable(&game)? && game.is_satisfiable())
            };
            let old = repair.literal.value;
            assert!(works(repair.value)?, "{repair:?} does not help:\n{text}");
            let nearer = (repair.value - old).abs() - 1;
            for value in (old - nearer).max(0)..=old + nearer {
                assert!(!works(value)?, "{value} is nearer than {repair:?}:\n{text}");
            }
        }
        (!conflict.repairs.is_empty()).then_some(())
    });
}

//! What is said of an unrealizable spec.

use std::collections::BTreeSet;

use timing_spec_compiler::Goal;
use timing_spec_compiler::analysis::{Conflict, CounterPlay};
use timing_spec_compiler::syntax::Body;
use timing_spec_tests::oracle::{Game, Kind, Letter, Progress, Random};

use crate::support::{compile_within_limits, for_cases};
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
        let spec = if random.chance(70) { random.game_spec() } else { random.grouped_spec() };
        let text = spec.to_string();
        let game = tabulate::game(&text)?;
        // Statements that no trace keeps get a simpler explanation.
        (!is_realizable(&game)? && game.is_satisfiable()).then_some(())?;
        let compiled = compile_within_limits(&text, Goal::Build)?;
        let conflict = compiled.conflict.unwrap_or_else(|| panic!("no conflict:\n{text}"));
        compiled.skipped.is_empty().then(|| Lost { game, signals: spec.signals(), text, conflict })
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
    for_cases(25, |random| {
        let Lost { text, game, conflict: Conflict { statements, .. }, .. } = Lost::new(random)?;
        assert!(!is_realizable(&owing(&game, &statements))?, "{statements:?} can be met:\n{text}");
        for &dropped in &statements {
            let rest: Vec<usize> = statements.iter().copied().filter(|&s| s != dropped).collect();
            assert!(is_realizable(&owing(&game, &rest))?, "{rest:?} is smaller:\n{text}");
        }
        Some(())
    });
}

/// Whether the play ends in a violation under all outputs. `possible` is what may have happened.
fn defeats(play: &CounterPlay, turn: usize, game: &Game, possible: &BTreeSet<Progress>) -> bool {
    let turn = &play.turns[turn];
    let inputs: Letter = turn.inputs.iter().map(|input| 1 << input.0).sum();
    (0..1 << game.outputs).all(|outputs| {
        let letter = game.letter(inputs, outputs, 0);
        let Some(possible) = game.step_all(possible, letter) else { return true };
        let reply = turn.replies.iter().find(|reply| {
            reply.outputs.iter().all(|&(output, value)| (letter >> output.0 & 1 == 1) == value)
        });
        reply.is_some_and(|reply| defeats(play, reply.next, game, &possible))
    })
}

/// Holds a play against the game of its conflict.
pub fn check_play(conflict: &Conflict, game: &Game, signals: &[&str], text: &str) -> Option<()> {
    let (play, game) = (conflict.play.as_ref()?, owing(game, &conflict.statements));
    assert!(defeats(play, 0, &game, &[game.start()].into()), "a controller escapes:\n{text}");
    assert!(!play.lines.is_empty(), "no play is shown:\n{text}");
    for line in &play.lines {
        let word = tabulate::word(&line.trace, signals);
        let (&last, before) = word.split_last().expect("a line has a cycle");
        let progress = before.iter().try_fold(game.start(), |at, &letter| game.step(&at, letter));
        let ends_in_violation = progress.is_some_and(|at| game.step(&at, last).is_none());
        assert!(ends_in_violation, "not violated in its last cycle:\n{}\n{text}", line.trace);
    }
    Some(())
}

#[test]
fn counter_plays_defeat_every_controller() {
    for_cases(20, |random| {
        let lost = Lost::new(random)?;
        check_play(&lost.conflict, &lost.game, &lost.signals, &lost.text)
    });
}

#[test]
fn suggested_bounds_are_the_nearest_that_work() {
    for_cases(5, |random| {
        let Lost { text, conflict, .. } = Lost::new(random)?;
        let body = Body::from_text(&text);
        for repair in &conflict.repairs {
            let place = body.sources.locate(repair.literal.span).expect("it is in the text").bytes;
            let works = |value: i128| {
                let mut changed = text.clone();
                changed.replace_range(place.clone(), &value.to_string());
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

//! Synthesis, against the explicit solver.

use timing_spec_compiler::machine::{Controller, ControllerRun, Encoding};
use timing_spec_compiler::{Goal, Options};
use timing_spec_tests::oracle::{
    Answer, Formula, Game, Kind, Name, Prop, Random, Spec, Table, letter, sample,
};

use crate::support::{applies, compile_within_limits, design, for_cases};
use crate::tabulate::{self, KNOWLEDGE};

/// Holds a controller against the one that the language defines.
pub fn check_controller(
    controller: &Controller,
    game: &Game,
    expected: &Table<Answer>,
    text: &str,
) -> Option<()> {
    let table = tabulate::controller(controller, game.inputs)?;
    if let Some(word) = table.difference(expected) {
        let (got, expected) = (table.run(&word).pop(), expected.run(&word).pop());
        panic!("the inputs {word:?} give {got:?}, and not {expected:?}:\n{text}");
    }
    // A table without result bits is one statement's automaton in a circuit, which is not minimal.
    let tables = controller.parts.iter().flat_map(|part| part.tables());
    let (automata, tables): (Vec<_>, Vec<_>) = tables.partition(|table| table.width() == 0);
    let is_small = controller.states() <= expected.rows.len();
    assert!(is_small || !automata.is_empty(), "one machine is smaller:\n{text}");
    for part in tables {
        let fewest = tabulate::over_tests(part).minimal().rows.len();
        assert_eq!(part.states.len(), fewest, "states of a part:\n{text}");
    }

    let word: Vec<_> = Random::new(0).trace(game.inputs, 40).iter().map(|s| letter(s)).collect();
    let mut run = ControllerRun::new(controller);
    for (&inputs, expected) in word.iter().zip(expected.run(&word)) {
        let mut sample = sample(inputs, game.inputs + game.outputs);
        let assumption_broken = run.step(&mut sample);
        let answer = Answer { outputs: letter(&sample[game.inputs..]), assumption_broken };
        assert_eq!(answer, expected, "a run of\n{text}");
    }
    Some(())
}

fn check_synthesis(spec: &Spec, encoding: Encoding) -> Option<()> {
    let text = spec.to_string();
    let game = tabulate::game(&text)?;
    let solution = game.solve(KNOWLEDGE)?;
    let compiled = compile_within_limits(&text, Options { encoding, ..Goal::Build.into() })?;
    assert_eq!(compiled.realizable(), Some(solution.is_realizable()), "realizable:\n{text}");
    let controller = compiled.design?.controller?;
    check_controller(&controller, &game, &solution.controller(), &text)
}

#[test]
fn tied_outputs() {
    for_cases(50, applies(35).exhausts(20), |random| {
        check_synthesis(&random.game_spec(), Encoding::Smallest)
    });
}

#[test]
fn independent_groups() {
    for_cases(30, applies(40).exhausts(15), |random| {
        check_synthesis(&random.grouped_spec(), Encoding::Smallest)
    });
}

/// No monitor needs a table here, so the game gets its own from the counters.
#[test]
fn long_bounds() {
    for_cases(12, applies(65).exhausts(15), |random| {
        let mut spec = Spec { outputs: vec!["q"], ..Spec::with_inputs(&["p"]) };
        let n = random.number(33, 36);
        let kind = random.pick(&[Kind::Require, Kind::Ensure, Kind::Prefer]);
        spec.add(kind, random.counting(&["p", "q"], n));
        spec.add(Kind::Prefer, Formula::Now(random.prop(&["p", "q"], 1)));
        check_synthesis(&spec, Encoding::RegistersFrom(32))
    });
}

/// Its subset construction takes exponential time. It has a state for each level and count.
#[test]
fn the_table_of_a_debouncer_of_any_length_is_quick_to_find() {
    for n in [25, 200] {
        let text = format!("spec S {{ input a; output b; require r: debounce(a, b, {n}); }}");
        let options = Options { encoding: Encoding::Table, ..Goal::Synthesize.into() };
        let controller = design(&text, options).controller.unwrap();
        assert_eq!(controller.states(), 2 * n + 1);
    }
}

/// A controller with few inputs is joined into one machine. With these, it stays in parts.
const IDLE_INPUTS: [Name; 10] = ["d0", "d1", "d2", "d3", "d4", "d5", "d6", "d7", "d8", "d9"];

#[test]
fn independent_groups_as_separate_machines() {
    for_cases(25, applies(30).exhausts(5), |random| {
        let mut spec = random.grouped_spec();
        let game = tabulate::game(&spec.to_string())?;
        let solution = game.solve(KNOWLEDGE).filter(|solution| solution.is_realizable())?;
        spec.inputs.extend(IDLE_INPUTS);
        for input in IDLE_INPUTS {
            spec.add(Kind::Prefer, Formula::Now(Prop::Signal(input)));
        }
        let encoding = random.pick(&[Encoding::Table, Encoding::RegistersFrom(2)]);
        let options = Options { encoding, ..Goal::Build.into() };
        let controller = compile_within_limits(&spec.to_string(), options)?.design?.controller?;
        (controller.parts.len() > 1).then_some(())?;
        let table = tabulate::controller(&controller, game.inputs).unwrap();
        assert_eq!(table.difference(&solution.controller()), None, "{encoding:?}:\n{spec}");
        Some(())
    });
}

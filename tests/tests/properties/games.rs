//! Controllers of latches and counters, against the explicit solver and on long bounds.

use timing_spec_compiler::budget::Budget;
use timing_spec_compiler::machine::{Encoding, Memory};
use timing_spec_compiler::{Goal, Options};
use timing_spec_tests::oracle::Random;
use timing_spec_tests::patterns::{game, long_bound};

use crate::support::{applies, compile, design, for_cases, report};
use crate::tabulate;

/// The most states of knowledge that the explicit solver lists.
const KNOWLEDGE: usize = 4000;

/// Compares the controller on all traces with the one that the language defines.
fn check_game(text: &str) -> Option<()> {
    let game = tabulate::game(text)?;
    let solution = game.solve(KNOWLEDGE)?;
    let encoding = Encoding::RegistersFrom(2);
    let compiled = compile(text, Options { encoding, ..Goal::Synthesize.into() });
    let found = compiled.design.as_ref().unwrap_or_else(|| panic!("{}\n{text}", report(&compiled)));
    assert_eq!(found.controller.is_some(), solution.is_realizable(), "realizable:\n{text}");
    let table = tabulate::controller(found.controller.as_ref()?, game.inputs)?;
    assert_eq!(table.difference(&solution.controller()), None, "{text}");
    Some(())
}

#[test]
fn games_of_patterns() {
    for_cases(60, applies(60).exhausts(5), |random| {
        check_game(&game(random, false, |random| random.number(2, 7)))
    });
}

/// These bounds are long enough for leaps.
#[test]
fn games_of_patterns_with_longer_bounds() {
    for_cases(20, applies(45).exhausts(40), |random| {
        check_game(&game(random, false, |random| random.pick(&[3, 5, 9, 14, 20])))
    });
}

#[test]
fn games_of_patterns_with_a_hidden_signal() {
    for_cases(30, applies(55).exhausts(5), |random| {
        check_game(&game(random, true, |random| random.number(2, 6)))
    });
}

#[test]
fn games_of_any_formulas() {
    for_cases(40, applies(35).exhausts(5), |random| check_game(&random.game_spec().to_string()));
    for_cases(20, applies(45).exhausts(5), |random| check_game(&random.grouped_spec().to_string()));
}

fn minepump(scale: u64) -> String {
    let bounds = [10, 2, 14, 1].map(|seconds| seconds * scale);
    let [seepage, two, apart, one] = bounds;
    format!(
        "spec Minepump {{
    input hh2o, hch4;
    output alarm, pump_on;
    hidden dh2o;
    assume sensor: [[dh2o => hh2o]];
    assume seepage: tracks(hh2o, !dh2o, {seepage});
    assume pump_capacity: lags(pump_on, !hh2o, {two});
    assume leaks_apart: sep(hch4, {apart});
    assume leaks_short: ubound(hch4, {two});
    assume calm_start: init(<!hh2o && !hch4> / slen = 0);
    require water_alarm: lags(hh2o, alarm, {one});
    require methane_alarm: lags(hch4, alarm, {one});
    require alarm_clears: lags(!hh2o && !hch4, !alarm, {one});
    require interlock: hch4 => !pump_on;
    require never_flooded: [[!dh2o]];
}}"
    )
}

#[test]
fn the_minepump_is_the_same_with_counters_as_with_a_table() {
    let [counters, table] = [Encoding::RegistersFrom(4), Encoding::Table].map(|encoding| {
        let found = design(&minepump(3), Options { encoding, ..Goal::Synthesize.into() });
        let controller = found.controller.unwrap();
        let counts = |own: &Memory| matches!(own, Memory::Counter { .. });
        let counters = controller.parts[0].registers.iter().any(|own| counts(&own.memory));
        assert_eq!(counters, encoding != Encoding::Table);
        tabulate::controller(&controller, 2).unwrap()
    });
    assert_eq!(counters.difference(&table), None);
}

#[test]
fn the_work_does_not_grow_with_the_bounds() {
    let [least, most] =
        [100, 300_000_000].map(|scale| compile(&minepump(scale), Goal::Synthesize).work);
    assert!(2 * most <= 3 * least, "{most} steps against {least}");
}

/// A tenth of the default budget keeps the failures quick.
#[test]
fn nearly_all_games_of_patterns_are_solved_at_any_bound() {
    let options =
        Options { budget: Some(Budget::steps(Budget::STEPS / 10)), ..Goal::Synthesize.into() };
    let games = (0..100).map(|seed| game(&mut Random::new(seed), false, long_bound));
    let refused: Vec<String> =
        games.filter(|text| compile(text, options.clone()).design.is_none()).collect();
    assert!(refused.len() <= 5, "{} are refused:\n{}", refused.len(), refused.concat());
}

/// Eight clocks race each other here, and each order of serving the two requests is a case.
#[test]
fn a_junction_meets_its_deadlines() {
    let text = "enum Light { Red, Amber, Green }
    spec Junction { tick = 1ms; input car, button; output main: Light, side: Light, walk;
        ensure safe: (main == Red || side == Red) && (walk => main == Red && side == Red);
        ensure green: min_width(main == Green, 20s) && min_width(side == Green, 8s) && min_width(walk, 6s);
        ensure amber: exact_width(main == Amber, 3s) && exact_width(side == Amber, 3s);
        ensure order: (fell(main == Green) <=> rose(main == Amber)) && (fell(side == Green) <=> rose(side == Amber));
        ensure clear: dead_time(main != Red, side != Red, 2s);
        require serve: responds(car, side == Green, 60s);
        require cross: responds(button, walk, 90s);
        prefer flow: main == Green;
    }";
    assert!(design(text, Goal::Synthesize).controller.is_some());
}

/// Each half alone is a delay of its own, and they never demand opposite levels.
#[test]
fn a_delay_line_may_be_written_as_two_halves() {
    let spec = |n: u32, between: &str| {
        format!(
            "spec Echo {{\n    input p;\n    output q;
    require high: anti(<p> ^ slen = {n} ^ <!q>){between} anti(<!p> ^ slen = {n} ^ <q>);\n}}"
        )
    };
    for between in [" &&", ";\n    require low:"] {
        check_game(&spec(9, between)).expect("it is realizable");
        let controller = design(&spec(100_000, between), Goal::Build).controller.unwrap();
        let mut registers = controller.parts[0].registers.iter();
        assert!(registers.any(|own| matches!(own.memory, Memory::Delay { length: 99_000.. })));
    }
}

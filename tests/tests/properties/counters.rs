//! Monitors with registers, against tables.

use timing_spec_compiler::machine::{Encoding, Machine, MachineRun, Memory};
use timing_spec_compiler::{Goal, Options};
use timing_spec_tests::oracle::{Connective, Formula, Kind, Name, Prop, Random, letter};

use crate::support::{applies, compile_within_limits, for_cases, monitor, monitors, stating};
use crate::tabulate;

const SIGNALS: [Name; 2] = ["p", "q"];

/// Compares both kinds of monitor on all traces. There is no answer unless one has registers.
pub fn check_against_table(formula: Formula, from: u32, random: &mut Random) -> Option<()> {
    let text = stating(&SIGNALS, &formula.into(), &[Kind::Require, Kind::Observe]);
    check_spec_against_table(&text, from, random)
}

/// The same for a spec over `p` and `q`.
pub fn check_spec_against_table(text: &str, from: u32, random: &mut Random) -> Option<()> {
    let build = |encoding| compile_within_limits(text, monitors(encoding))?.design;
    let counting = build(Encoding::RegistersFrom(from.into()))?.by_statement();
    counting.iter().find(|monitor| !monitor.machine.registers.is_empty())?;
    for (counting, table) in counting.iter().zip(build(Encoding::Table)?.by_statement()) {
        let expected = tabulate::monitor(&table.machine, SIGNALS.len())?;
        let difference = tabulate::monitor(&counting.machine, SIGNALS.len())?.difference(&expected);
        let statement = table.statement;
        assert_eq!(difference, None, "statement {statement}, registers from {from}:\n{text}");

        let trace = random.trace(SIGNALS.len(), 60);
        let mut run = MachineRun::new(&counting.machine);
        let stepped: Vec<bool> = trace.iter().map(|sample| run.step(sample)[0]).collect();
        let word: Vec<_> = trace.iter().map(|sample| letter(sample)).collect();
        assert_eq!(stepped, expected.run(&word), "`step` on {word:?}:\n{text}");
        check_hold(&counting.machine, 12, random, text);
    }
    Some(())
}

/// Compares at each bound up to 7. There is no answer unless all from 2 on are compared: smaller
/// ones need no register.
fn check_small_bounds(formula: impl Fn(u32) -> Formula, random: &mut Random) -> Option<()> {
    let missed = (0..=7).filter(|&n| check_against_table(formula(n), 2, random).is_none());
    missed.max().is_none_or(|n| n < 2).then_some(())
}

/// Holds samples for up to `longest` cycles, beside a run that steps through them.
fn check_hold(machine: &Machine, longest: u32, random: &mut Random, text: &str) {
    let (mut holding, mut stepping) = (MachineRun::new(machine), MachineRun::new(machine));
    for sample in random.trace(SIGNALS.len(), 12) {
        let mut left = u64::from(if random.chance(50) { 1 } else { random.number(1, longest) });
        while left > 0 {
            let (bits, held) = holding.hold(&sample, left);
            assert!((1..=left).contains(&held), "held for {held} of {left}:\n{text}");
            for _ in 0..held {
                assert_eq!(stepping.step(&sample), bits, "`hold` against `step`:\n{text}");
            }
            left -= held;
        }
    }
}

#[test]
fn common_shapes_agree_with_their_tables_for_every_small_bound() {
    for_cases(15, applies(55).exhausts(5), |random| {
        let shape = random.clone();
        check_small_bounds(|n| shape.clone().counting(&SIGNALS, n), random)
    });
}

#[test]
fn a_match_that_is_certain_needs_no_more_timing() {
    for_cases(10, applies(75).exhausts(5), |random| {
        let shape = random.clone();
        let formula = |n| shape.clone().owed_throughout(&SIGNALS, n);
        let text = stating(&SIGNALS, &formula(1_000_000).into(), &[Kind::Require]);
        let machine = monitor(&text, Encoding::Smallest);
        let is_long_delay = |memory| matches!(memory, Memory::Delay { length: 9.. });
        assert!(!machine.registers.iter().any(|register| is_long_delay(register.memory)), "{text}");
        check_small_bounds(formula, random)
    });
}

#[test]
fn any_formula_that_gets_registers_agrees_with_its_table() {
    for_cases(50, applies(35).exhausts(5), |random| {
        let n = random.number(2, 7);
        check_against_table(random.timed(&SIGNALS, n), random.number(2, n), random)
    });
}

#[test]
fn so_do_formulas_with_longer_bounds() {
    for_cases(15, applies(25).exhausts(15), |random| {
        let n = random.number(8, 24);
        check_against_table(random.timed(&SIGNALS, n), random.number(4, n), random)
    });
}

#[test]
fn so_do_formulas_that_look_far_back() {
    for_cases(2, applies(50).exhausts(15), |random| {
        let old = (0..9).fold(random.literal(&SIGNALS), |p, _| Prop::Prev(p.into()));
        let rule = old.join(Connective::Implies, random.prop(&SIGNALS, 1));
        let formula = random.counting(&SIGNALS, 3).and(Formula::Throughout(rule));
        check_against_table(formula, 2, random)
    });
}

#[test]
fn so_do_formulas_that_are_not_about_timing() {
    for_cases(8, applies(9).exhausts(5), |random| {
        let formula = random.operator(&SIGNALS, 2);
        check_against_table(formula, 2, random)
    });
}

#[test]
fn common_shapes_need_no_table_for_large_bounds() {
    for_cases(60, applies(90), |random| {
        let n = random.pick(&[1_000_000, u32::MAX - 1, u32::MAX]);
        let kind = random.pick(&[Kind::Require, Kind::Observe]);
        let text = stating(&SIGNALS, &random.counting(&SIGNALS, n).into(), &[kind]);
        let machine = monitor(&text, Encoding::Smallest);
        assert!(machine.states() <= 64, "{} states:\n{text}", machine.states());
        Some(())
    });
}

#[test]
fn holding_a_sample_is_stepping_it() {
    for_cases(30, applies(90), |random| {
        let n = random.number(100, 300);
        let text = stating(&SIGNALS, &random.counting(&SIGNALS, n).into(), &[Kind::Observe]);
        check_hold(&monitor(&text, Encoding::RegistersFrom(50)), 2 * n, random, &text);
        Some(())
    });
}

#[test]
fn states_are_counted_as_for_a_table() {
    for_cases(12, applies(65).exhausts(5), |random| {
        let n = random.number(33, 40);
        let text = stating(&SIGNALS, &random.timed(&SIGNALS, n).into(), &[Kind::Require]);
        let options = Options { encoding: Encoding::RegistersFrom(32), ..Goal::Check.into() };
        let counted = compile_within_limits(&text, options)?.states[0]?;
        let value = tabulate::game(&text.replace("require ", "observe "))?.statements.remove(0).1;
        assert_eq!(counted, value.dfa_states(), "{text}");
        Some(())
    });
}

#[test]
fn bounds_that_never_run_together_share_a_counter() {
    let text = "spec S { input p; require r: ubound(p, 1000000) && sep(p, 2000000); }";
    let registers = monitor(text, Encoding::Smallest).registers;
    let counters = registers.iter().filter(|own| matches!(own.memory, Memory::Counter { .. }));
    assert_eq!(counters.count(), 1);
}

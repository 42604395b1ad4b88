//! `holds`, timers, latches and phases, nested at random, against the evaluator.

use timing_spec_compiler::machine::{ControllerRun, Encoding, MonitorRun};
use timing_spec_compiler::qddc::{Prop, PropId, Terms, Variable};
use timing_spec_compiler::{Goal, Options};
use timing_spec_tests::oracle::{Block, Kind, Spec, Step};

use crate::support::{applies, bits, compile, compile_within_limits, for_cases, monitors, report};
use crate::tabulate::{self, KNOWLEDGE};

const CYCLES: usize = 14;
const BOUND: u32 = 4;
const ENCODINGS: [Encoding; 3] = [Encoding::Smallest, Encoding::Table, Encoding::RegistersFrom(2)];

/// The same spec with every statement as an `observe`.
fn observing(spec: &Spec) -> Spec {
    let mut spec = spec.clone();
    spec.statements.iter_mut().for_each(|statement| statement.kind = Kind::Observe);
    spec
}

/// The number of each block's phase at one cycle.
fn numbers(spec: &Spec, steps: &[Vec<Step>], cycle: usize) -> Vec<usize> {
    let number = |(block, steps): (&Block, &Vec<Step>)| {
        block.phases().iter().position(|&name| name == steps[cycle].phase)
    };
    spec.blocks.iter().zip(steps).filter_map(number).collect()
}

#[test]
fn values_and_phases() {
    for_cases(120, applies(90), |random| {
        let outputs = random.pick(&[0, 0, 1]);
        let spec = observing(&random.nested_spec(outputs, BOUND));
        let (text, encoding) = (spec.to_string(), random.pick(&ENCODINGS));
        let design = compile_within_limits(&text, monitors(encoding))?.design?;
        for _ in 0..3 {
            let trace = random.trace(spec.signals().len(), CYCLES);
            let (values, steps) = (spec.values(&trace), spec.steps(&trace));
            let mut run = MonitorRun::new(&design);
            for (cycle, sample) in trace.iter().enumerate() {
                run.step(sample);
                let place = || format!("{encoding:?} at {cycle} of {trace:?}:\n{text}");
                let expected = bits(values.iter().map(|values| values[cycle]));
                assert_eq!(bits(run.flags().to_vec()), expected, "{}", place());
                assert_eq!(run.phases(), numbers(&spec, &steps, cycle), "{}", place());
            }
        }
        Some(())
    });
}

#[test]
fn statements_break_once_they_are_doomed() {
    for_cases(50, applies(90), |random| {
        let text = random.nested_spec(0, BOUND - 1).to_string();
        let (game, encoding) = (tabulate::game(&text)?, random.pick(&ENCODINGS));
        let design = compile_within_limits(&text, monitors(encoding))?.design?;
        for monitor in design.by_statement() {
            let table = tabulate::monitor(&monitor.machine, game.inputs)?;
            let difference = table.difference(&game.statements[monitor.statement].1);
            assert_eq!(difference, None, "{encoding:?}, statement {}:\n{text}", monitor.statement);
        }
        Some(())
    });
}

#[test]
fn controllers_and_their_phases() {
    for_cases(50, applies(55).exhausts(10), |random| {
        let outputs = random.pick(&[1, 1, 2]);
        let spec = random.nested_spec(outputs, BOUND - 1);
        let (text, encoding) = (spec.to_string(), random.pick(&ENCODINGS));
        let game = tabulate::game(&text)?;
        let solution = game.solve(KNOWLEDGE)?;
        let compiled = compile_within_limits(&text, Options { encoding, ..Goal::Build.into() })?;
        assert_eq!(compiled.realizable(), Some(solution.is_realizable()), "{encoding:?}:\n{text}");
        let controller = compiled.design?.controller?;
        let table = tabulate::controller(&controller, game.inputs)?;
        assert_eq!(table.difference(&solution.controller()), None, "{encoding:?}:\n{text}");

        let (mut run, mut trace) =
            (ControllerRun::new(&controller), random.trace(2 + outputs, CYCLES));
        let step = |sample: &mut Vec<bool>| {
            run.step(sample);
            run.phases().to_vec()
        };
        let told: Vec<_> = trace.iter_mut().map(step).collect();
        let steps = spec.steps(&trace);
        let expected: Vec<_> = (0..CYCLES).map(|cycle| numbers(&spec, &steps, cycle)).collect();
        assert_eq!(told, expected, "{encoding:?} on {trace:?}:\n{text}");
        Some(())
    });
}

/// The value of every variable at each cycle, by the definitions of derived variables. There is no
/// answer if one is a `holds`.
fn unfold(terms: &Terms, trace: &[Vec<bool>]) -> Option<Vec<Vec<bool>>> {
    let mut cycles: Vec<Vec<bool>> = Vec::new();
    for sample in trace {
        let before = |prop| cycles.last().is_some_and(|last| value(terms, prop, last));
        let variable = |variable: &Variable| match *variable {
            Variable::Signal(signal) => Some(sample[signal.index()]),
            Variable::Prev(of) => Some(before(of)),
            Variable::Latch(latch) => Some(before(terms.latch(latch).next)),
            Variable::Elapsed { timer, at_least } => {
                let quiet = |cycle: &&Vec<bool>| !value(terms, terms.timer(timer).clear, cycle);
                Some(cycles.iter().rev().take_while(quiet).count() >= at_least as usize)
            }
            _ => None,
        };
        let now = terms.variables().iter().map(variable).collect::<Option<_>>()?;
        cycles.push(now);
    }
    Some(cycles)
}

fn value(terms: &Terms, prop: PropId, variables: &[bool]) -> bool {
    let of = |prop: &PropId| value(terms, *prop, variables);
    match terms.prop(prop) {
        Prop::Const(constant) => *constant,
        Prop::Var(var) => variables[var.0 as usize],
        Prop::Not(inner) => !of(inner),
        Prop::And(parts) => parts.iter().all(of),
        Prop::Or(parts) => parts.iter().any(of),
        Prop::Implies(a, b) => !of(a) || of(b),
        Prop::Iff(a, b) => of(a) == of(b),
        Prop::Edge { meaning, .. } => of(meaning),
    }
}

/// Warnings and reports rely on these.
#[test]
fn lowering_knows_what_is_entered_what_applies_and_what_is_read() {
    for_cases(200, applies(55).exhausts(5), |random| {
        let spec = random.nested_spec(1, BOUND);
        let text = spec.to_string();
        let compiled = compile(&text, Goal::Lower);
        assert_eq!(report(&compiled), "", "{text}");
        let timing_spec_compiler::spec::Spec { terms, blocks, claims, .. } = &compiled.spec;
        for claim in claims {
            for var in terms.with_sources(terms.free(claim.formula)) {
                if let Variable::Signal(signal) = terms.variable(var) {
                    assert!(claim.signals.contains(signal), "{signal:?} in\n{text}");
                }
            }
        }
        let trace = random.trace(3, CYCLES);
        let (cycles, steps) = (unfold(terms, &trace)?, spec.steps(&trace));
        for (claim, expected) in claims.iter().zip(spec.values(&trace)) {
            let Some(prop) = terms.as_now(claim.formula) else { continue };
            let values = cycles.iter().map(|variables| value(terms, prop, variables));
            assert_eq!(bits(values), bits(expected), "on {trace:?} of\n{text}");
        }
        for (cycle, variables) in cycles.iter().enumerate() {
            let only = |props: &mut dyn Iterator<Item = PropId>| -> Vec<usize> {
                let holding = props.enumerate().filter(|&(_, prop)| value(terms, prop, variables));
                holding.map(|(index, _)| index).collect()
            };
            for ((block, steps), phase) in
                blocks.iter().zip(&steps).zip(numbers(&spec, &steps, cycle))
            {
                let rule = steps[cycle].rule;
                let found = [
                    only(&mut block.rules.iter().map(|rule| rule.applies)),
                    only(&mut block.phases.iter().map(|phase| phase.entered)),
                    only(&mut block.phases.iter().map(|phase| phase.current)),
                ];
                let expected = [rule, rule.map(|_| phase), Some(phase)].map(Vec::from_iter);
                assert_eq!(found, expected, "at {cycle} of {trace:?}:\n{text}");
            }
        }
        Some(())
    });
}

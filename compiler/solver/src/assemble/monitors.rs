//! A machine for each statement, or for several that share a timer or a latch.

use timing_spec_model::collections::Consume;
use timing_spec_model::interface::{Kind, SignalId};
use timing_spec_model::machine::{Drive, Machine, Test};
use timing_spec_model::qddc::Terms;

use super::{Blamed, Circuit, table};
use crate::automata::ACCEPT;
use crate::budget::{Budget, Budgeted};
use crate::counters::{Flag, REGISTER_STEPS, SMALL_TABLE_STEPS};
use crate::encoding::{Choice, Encoder, Encoding, Refused};
use crate::games::{self, Arena, Folded, Folding, Place, Root, Set, Slot};
use crate::ties::{Subject, tied};

/// The automata of one statement become one table if their product has no more states.
const SMALL_PRODUCT: usize = 16;

/// Something that a monitor tells.
#[derive(Clone, Copy)]
struct Duty<'a> {
    drive: Drive,
    root: Root,
    name: &'a str,
}

/// The monitors of every statement but `prefer`, and of every `phases` block.
pub(crate) fn monitors(
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Result<Vec<Machine>, Blamed> {
    let spec = encoder.spec;
    let statements =
        spec.statements(|kind| kind != Kind::Prefer).into_iter().map(Subject::Statement);
    let subjects: Vec<Subject> =
        statements.chain((0..spec.phases.len()).map(Subject::Phases)).collect_vec();
    let sets = match encoder.encoding {
        Encoding::Table => subjects.into_iter().map(|subject| vec![subject]).collect_vec(),
        _ => tied(spec, &subjects, &|_| false),
    };
    let machine = |subjects: Vec<Subject>| {
        let duties = subjects.iter().flat_map(|&subject| match subject {
            Subject::Statement(statement) => {
                let root = if spec.kind(statement).can_break() { Root::Fails } else { Root::Holds };
                let (drive, name) = (Drive::Statement(statement), spec.name(statement));
                vec![Duty { drive, root: root(spec.claims[statement].formula), name }]
            }
            Subject::Phases(block) => Subject::phase_bits(spec, block)
                .map(|(drive, root, name)| Duty { drive, root, name })
                .collect_vec(),
        });
        monitor(&duties.collect_vec(), encoder, budget).map_err(|refused| Blamed {
            statements: subjects.iter().filter_map(|subject| subject.statement()).collect_vec(),
            refused,
        })
    };
    let machines: Vec<Machine> = sets.into_iter().map(machine).try_collect_vec()?;
    Ok(machines.into_iter().filter(|machine| !machine.drives.is_empty()).collect_vec())
}

/// A machine that drives its statement once that has been put to the test, if this can be told.
pub(crate) fn trigger(
    statement: usize,
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Option<Machine> {
    let spec = encoder.spec;
    // Only the first match is of interest, which spares following the later ones.
    let root =
        Root::Holds(encoder.builder.terms.chop([spec.claims[statement].trigger?, Terms::TRUE]));
    let duty = Duty { drive: Drive::Statement(statement), root, name: spec.name(statement) };
    budget.within(REGISTER_STEPS, |budget| monitor(&[duty], encoder, budget)).ok()
}

fn monitor(
    duties: &[Duty<'_>],
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Result<Machine, Refused> {
    let (duty, formula, flag) = match *duties {
        [duty @ Duty { root: Root::Fails(formula), .. }] => (duty, formula, Flag::Broken),
        [duty @ Duty { root: Root::Holds(formula), .. }] => (duty, formula, Flag::Holds),
        _ => return with_registers(duties, encoder, budget),
    };
    let derived = encoder.reads_derived(formula);
    if derived && encoder.encoding != Encoding::Table {
        return with_registers(duties, encoder, budget);
    }
    let as_table = |encoder: &mut Encoder<'_>, budget: &mut Budget| {
        let automaton = if derived || encoder.encoding == Encoding::Table {
            games::table(encoder, formula, flag, budget)
        } else {
            encoder.by_subsets(formula, flag, budget)
        }?;
        let test = |level| Test::Signal(SignalId(encoder.builder.order.var(level).0));
        let table = table("", &automaton, test, |label| vec![label == ACCEPT]);
        Ok(Machine::of_table(duty.name, table, [duty.drive]))
    };
    let registers =
        |encoder: &mut Encoder<'_>, budget: &mut Budget| with_registers(duties, encoder, budget);
    encoder.choose_monitor(formula, &Choice { table: &as_table, registers: &registers }, budget)
}

fn with_registers(
    duties: &[Duty<'_>],
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Result<Machine, Refused> {
    let roots: Vec<(Root, &str)> = duties.iter().map(|duty| (duty.root, duty.name)).collect_vec();
    let (mut arena, flags) =
        Arena::solving(&roots, encoder, budget, |mut arena, mut flags, budget| {
            for (flag, duty) in flags.iter_mut().zip(duties) {
                if let Root::Fails(_) = duty.root {
                    *flag = arena.breaks(*flag, budget)?;
                }
            }
            Ok((arena, flags))
        })?;
    let folded = match duties {
        [duty] => as_one_table(&mut arena, flags[0], matches!(duty.root, Root::Fails(_)), budget)?,
        _ => None,
    };
    let name = duties.first().map_or("", |duty| duty.name).to_owned();
    let machine = Machine { name, ..Machine::default() };
    let mut circuit = Circuit::new(machine, &mut arena, &encoder.builder.terms, Set::ALL);
    for (&Duty { drive, root, name }, flag) in duties.iter().zip(flags) {
        match (&folded, root) {
            (Some((table, fed)), _) => circuit.drive_by_table(drive, "", (table, fed), budget),
            (None, Root::Fails(_)) => circuit.drive_for_good(drive, name, flag, budget),
            (None, _) => circuit.drive(drive, name, flag, budget),
        }?;
    }
    Ok(circuit.finish(budget)?)
}

/// The automata behind a flag as one minimal table, and the memories that this feeds.
fn as_one_table(
    arena: &mut Arena,
    flag: Set,
    for_good: bool,
    budget: &mut Budget,
) -> Budgeted<Option<(Folded, Vec<Place>)>> {
    let cone = arena.cone(&[flag], budget)?;
    let read = arena.latches_in(&cone);
    let units =
        arena.units.iter().filter(|unit| read.iter().any(|latch| unit.latches.contains(latch)));
    let (count, product) =
        units.clone().fold((0, 1), |(n, p), unit| (n + 1, unit.states.saturating_mul(p)));
    if count > 1 && product > SMALL_PRODUCT {
        return Ok(None);
    }
    let latches: Vec<usize> =
        units.flat_map(|unit| unit.latches.clone()).filter(|l| read.contains(l)).collect_vec();
    // A statement with no automaton is a formula. A table serves only to remember that it broke.
    if latches.is_empty() && !(for_good && arena.sets.size(flag, budget)? <= SMALL_PRODUCT) {
        return Ok(None);
    }
    let (mut fed, mut results, mut broken) = (Vec::new(), vec![flag], vec![true]);
    for place in cone {
        let is_folded = matches!(arena.slot(place), Slot::Latch(latch) if latches.contains(&latch));
        if let Some(feed) = arena.feed(place).filter(|_| !is_folded)
            && arena
                .latches_in(&arena.sets.support(&[feed], budget)?)
                .iter()
                .any(|l| latches.contains(l))
        {
            fed.push(place);
            results.push(feed);
            broken.push(matches!(arena.slot(place), Slot::Clock(_)));
        }
    }
    let broken = for_good.then_some(&broken[..]);
    let folding = Folding { latches: &latches, clocks: &[], results: &results, broken };
    let steps = if count == 1 { budget.left() / 2 } else { SMALL_TABLE_STEPS };
    Ok(budget.within(steps, |budget| arena.fold(folding, budget)).ok().map(|folded| (folded, fed)))
}

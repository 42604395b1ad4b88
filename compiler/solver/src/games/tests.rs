//! The game that the module's comment works through, and what a controller knows.

use timing_spec_front::lower::lower;
use timing_spec_front::syntax::Body;
use timing_spec_model::qddc::Var;

use super::arena::{Arena, Counter, Slot};
use super::layout::{Clocks, Detail};
use super::sets::{Clock, Comparison, Place, Question, Set, Sets};
use super::{Attractor, Breaks, Defence, Objective, Play, Player, Root};
use crate::budget::{Budget, Budgeted};
use crate::encoding::{Encoder, Encoding};

const X: Clock = Clock(1);
const Y: Clock = Clock(2);

/// The mine floods after `flood` cycles of high water, which `drain` cycles of pumping prevent.
fn mine(flood: u32, drain: u32, budget: &mut Budget) -> Budgeted<(Arena, Attractor)> {
    let mut sets = Sets::new(vec![Place(0), Place(1)]);
    let [water, pump] = [2, 3].map(|place| sets.bit(Place(place)));
    let (high, drained) = (sets.at_least(X, flood.into())?, sets.at_least(Y, drain.into())?);
    let within = !sets.and(water, drained, budget)?;
    let goal = sets.all(vec![water, high, within], budget)?;
    let turns = [(Player::Attacker, 2), (Player::Defender, 3)];
    let turns = turns.map(|(player, place)| (player, sets.places([Place(place)]))).to_vec();

    let slots = vec![Slot::Clock(X), Slot::Clock(Y), Slot::Signal(Var(0)), Slot::Signal(Var(1))];
    let counter = |(clear, limit)| Counter { name: String::new(), clear, limit, live: Set::ALL };
    let counters = [(!water, flood), (!pump, drain)].map(counter).into();
    let (latches, lines, units, stepped) = Default::default();
    let mut arena = Arena { sets, slots, latches, counters, lines, units, stepped };
    let lost = arena.solve(&Objective { goal, within, turns }, budget)?;
    Ok((arena, lost))
}

#[test]
fn a_leap_finds_the_diagonal_at_any_scale() -> Budgeted<()> {
    for (flood, drain) in [(100, 30), (u32::MAX, 1_000_000_000)] {
        let budget = &mut Budget::steps(20_000);
        let (Arena { mut sets, .. }, lost) = mine(flood, drain, budget)?;
        let late =
            sets.compare(Comparison { clock: X, minus: Y, bound: (flood - drain + 1).into() })?;
        let drained = sets.at_least(Y, drain.into())?;
        let expected = sets.and(late, !drained, budget)?;
        assert!(!sets.meet(lost.states, !expected, budget)?);
        assert!(!sets.meet(expected, !lost.states, budget)?);
        assert!(lost.layers.len() < 8 && lost.layers.iter().any(|layer| layer.rising.is_some()));
    }
    Ok(())
}

#[test]
fn a_pump_that_is_too_slow_loses_from_the_start() -> Budgeted<()> {
    for (drain, loses) in [(1_000_000, false), (1_000_001, true)] {
        let (arena, lost) = mine(1_000_000, drain, &mut Budget::steps(20_000))?;
        assert_eq!(arena.has_start(lost.states), loses, "{drain}");
    }
    Ok(())
}

/// For each `x` and `y` up to their bounds, whether the mine with a valve floods.
fn floods(flood: usize, drain: usize, valve: usize) -> Vec<Vec<bool>> {
    let mut lost = vec![vec![false; drain + 1]; flood + 1];
    loop {
        let is_lost = |x: usize, y: usize| {
            let after = |water: bool, pump: bool| {
                if pump && x == valve {
                    return lost[0][0];
                }
                let x = if water { flood.min(x + 1) } else { 0 };
                lost[x][if pump { drain.min(y + 1) } else { 0 }]
            };
            let forces = |water| after(water, false) && after(water, true);
            forces(false) || (y < drain && (x == flood || forces(true)))
        };
        let row = |x| Vec::from_iter((0..=drain).map(|y| is_lost(x, y)));
        let wider = Vec::from_iter((0..=flood).map(row));
        if wider == lost {
            return lost;
        }
        lost = wider;
    }
}

#[test]
fn a_leap_prunes_the_states_from_which_its_clock_can_be_cleared() -> Budgeted<()> {
    // Pumping at `x == valve` clears both clocks. That takes play out of the guessed diagonal, or,
    // with the slowest pump, round and round inside it.
    for (flood, drain, valve) in [(40, 20, 28), (40, 30, 15), (30, 50, 10)] {
        let budget = &mut Budget::steps(1_000_000);
        let (mut arena, plain) = mine(flood, drain, budget)?;
        let Arena { sets, counters, stepped, .. } = &mut arena;
        let (from, past) = (sets.at_least(X, valve)?, sets.at_least(X, valve + 1)?);
        let pump = sets.bit(Place(3));
        let opened = sets.all(vec![pump, from, !past], budget)?;
        for counter in counters {
            counter.clear = sets.or(counter.clear, opened, budget)?;
        }
        *stepped = Default::default();
        let lost = arena.solve(&plain.objective, budget)?;
        assert!(lost.layers.iter().any(|layer| layer.rising.is_some()), "valve {valve}");

        for (x, row) in (0..).zip(floods(flood as usize, drain as usize, valve as usize)) {
            for (y, expected) in (0..).zip(row) {
                let value = |clock: Clock| [0, x, y][clock.0 as usize];
                let answer = |question| match question {
                    Question::Compare(own) => value(own.clock) - value(own.minus) >= own.bound,
                    Question::Bit(_) => unreachable!("the mine has no latch"),
                };
                let found = arena.sets.contains(lost.states, answer);
                assert_eq!(found, expected, "valve {valve}, x = {x}, y = {y}");
            }
        }
    }
    Ok(())
}

#[test]
fn a_play_cuts_the_wait_and_ends_in_the_cycle_of_the_flood() -> Budgeted<()> {
    let budget = &mut Budget::steps(1_000_000);
    let (mut arena, lost) = mine(1000, 1001, budget)?;
    let mut play = Play::new(&arena, Vec::new());
    let defence = Defence { places: &[Place(3)], leaning: Some(true) };
    play.win(&mut arena, (&lost, Set::ALL), defence, budget)?;
    assert_eq!(play.cycle(), 1000);
    assert!(play.is_in(&arena, lost.objective.goal));
    let cut: u64 = play.cuts.iter().map(|cut| cut.cycles).sum();
    assert!(cut > 950, "{cut}");
    assert_eq!(play.steps.len() as u64 + cut, 1000);
    Ok(())
}

#[test]
fn a_requirement_is_known_to_break_wherever_a_hidden_signal_could_break_it() -> Budgeted<()> {
    let body = Body::from_text("spec S { hidden h; output o; require it: h => o; }");
    let (spec, errors) = lower(&body, 0);
    assert!(body.errors.is_empty() && errors.is_empty(), "{:?} {errors:?}", body.errors);
    let budget = &mut Budget::steps(1_000_000);
    let encoder = &mut Encoder::new(&spec, Encoding::Smallest);
    let roots = [(Root::Fails(spec.claims[0].formula), "it")];
    let (mut arena, sets) = Arena::new(&roots, (Detail::Opaque, Clocks::Beside), encoder, budget)?;
    let [h, o] = ["h", "o"].map(|name| {
        arena.signals(&|var| spec.interface.signals[var.0 as usize].to_string() == name)[0]
    });
    let breaks = Breaks { assumed: Set::EMPTY, required: sets[0], ensured: Set::EMPTY };
    let known = arena.known_breaks(&[h], breaks, budget)?.unwrap();
    assert_eq!(known.required, !arena.sets.bit(o));
    assert_eq!((known.assumed, known.ensured), (Set::EMPTY, Set::EMPTY));
    Ok(())
}

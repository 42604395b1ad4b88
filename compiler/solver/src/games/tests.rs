//! The game that the module's comment works through.

use timing_spec_model::qddc::Var;

use super::arena::{Arena, Counter, Slot};
use super::sets::{Clock, Comparison, Place, Set, Sets};
use super::{Attractor, Objective, Player};
use crate::budget::{Budget, Budgeted};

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

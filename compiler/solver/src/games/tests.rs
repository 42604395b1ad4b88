//! The game that the module's comment works through, and games of small specs.

use timing_spec_model::qddc::Var;

use super::arena::{Arena, Counter, Slot};
use super::layout::{Clocks, Detail};
use super::sets::{Clock, Comparison, Place, Question, Set, Sets};
use super::{Attractor, Breaks, Defence, Folding, Objective, Play, Player, Root};
use crate::budget::{Budget, Budgeted};
use crate::encoding::{Encoder, Encoding, Refused};
use crate::testing::spec;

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

/// The arena of some statements over `p` and `q`, with the moves on which each fails.
struct Wired {
    arena: Arena,
    fails: Vec<Set>,
    budget: Budget,
}

impl Wired {
    fn new(formulas: &[&str], detail: Detail) -> Wired {
        let statements = formulas.iter().zip(0..).map(|(own, n)| format!("require s{n}: {own};"));
        let spec = spec(&format!("input p, q; {}", statements.collect::<String>()));
        let root = |own: usize| (Root::Fails(spec.claims[own].formula), spec.name(own));
        let roots = Vec::from_iter((0..formulas.len()).map(root));
        let (encoder, mut budget) =
            (&mut Encoder::new(&spec, Encoding::RegistersFrom(4)), Budget::times(1));
        let (arena, fails) =
            Arena::new(&roots, (detail, Clocks::Beside), encoder, &mut budget).unwrap();
        Wired { arena, fails, budget }
    }

    /// The places of `p` and `q`.
    fn signals(&self) -> [Place; 2] {
        [0, 1].map(|signal| self.arena.signals(&|var| var == Var(signal))[0])
    }

    /// Whether the defender loses, who answers `p` with `q` and must keep all statements.
    fn is_lost(&mut self) -> Result<bool, Refused> {
        let [p, q] = self.signals().map(|place| self.arena.sets.places([place]));
        let goal = self.arena.sets.any(self.fails.clone(), &mut self.budget)?;
        let turns = vec![(Player::Attacker, p), (Player::Defender, q)];
        let lost =
            self.arena.solve(&Objective { goal, within: Set::ALL, turns }, &mut self.budget)?;
        Ok(self.arena.has_start(lost.states))
    }

    /// The breaks of the first statement, a `require`, for one who cannot see `p`.
    fn without_sight_of_p(&mut self) -> Budgeted<Option<Breaks>> {
        let breaks = Breaks { assumed: Set::EMPTY, required: self.fails[0], ensured: Set::EMPTY };
        let [p, _] = self.signals();
        self.arena.known_breaks(&[p], breaks, &mut self.budget)
    }
}

#[test]
fn delays_that_are_never_fed_together_never_clash() {
    let [on, off] = ["anti(<p> ^ slen = 500 ^ <!q>)", "anti(<!p> ^ slen = 500 ^ <q>)"];
    let mut echo = Wired::new(&[on, off], Detail::Opaque);
    assert_eq!(echo.arena.lines.len(), 2);
    assert!(!echo.is_lost().unwrap());
}

#[test]
fn a_game_that_hangs_on_what_a_delay_holds_is_opaque_until_that_is_followed() {
    let clashing = ["anti(<p> ^ slen = 6 ^ <!q>)", "anti(<!p> ^ slen = 7 ^ <q>)"];
    let refused = Wired::new(&clashing, Detail::Opaque).is_lost();
    assert!(matches!(&refused, Err(Refused::Opaque(names)) if names.len() == 2), "{refused:?}");
    assert!(Wired::new(&clashing, Detail::Contents).is_lost().unwrap());
}

#[test]
fn a_statement_breaks_as_soon_as_it_is_bound_to_fail() -> Result<(), Refused> {
    // `q` cannot rise right after it was high.
    let mut wired = Wired::new(&["prev(p) => rose(q)"], Detail::Opaque);
    let [p, q] = wired.signals();
    let breaks = wired.arena.breaks(wired.fails[0], &mut wired.budget)?;
    for first in [[false, false], [false, true], [true, false], [true, true]] {
        let mut play = Play::new(&wired.arena, Vec::new());
        play.set(p, first[0]);
        play.set(q, first[1]);
        assert_eq!(play.is_in(&wired.arena, breaks), first == [true, true]);
    }
    Ok(())
}

#[test]
fn locations_leave_out_the_latches_that_exclude_each_other() -> Budgeted<()> {
    let Wired { mut arena, fails, mut budget } =
        Wired::new(&["prev(p && q) => p", "prev(p && !q) => q"], Detail::Opaque);
    let cone = arena.cone(&fails, &mut budget)?;
    let latches = arena.latches_in(&cone).into_iter().map(|own| arena.latches[own].place);
    let bits = Vec::from_iter(Vec::from_iter(latches).into_iter().map(|own| arena.sets.bit(own)));
    assert_eq!(bits.len(), 2);
    let both = arena.sets.all(bits, &mut budget)?;
    assert_eq!(arena.locations(&cone, Set::ALL, &mut budget)?, !both);
    Ok(())
}

#[test]
fn a_folded_clock_has_a_state_for_each_count() -> Budgeted<()> {
    let Wired { mut arena, fails, mut budget } = Wired::new(&["held(p, 100) => q"], Detail::Opaque);
    let cone = arena.cone(&fails, &mut budget)?;
    let (latches, clocks) = (&arena.latches_in(&cone), &arena.clocks_in(&cone));
    let folded =
        arena.fold(Folding { latches, clocks, results: &fails, broken: None }, &mut budget)?;
    assert_eq!((clocks.len(), folded.automaton.states(), folded.atoms.len()), (1, 101, 2));
    Ok(())
}

#[test]
fn a_requirement_is_known_to_break_wherever_a_hidden_signal_could_break_it() -> Budgeted<()> {
    let mut wired = Wired::new(&["p => q"], Detail::Opaque);
    let known = wired.without_sight_of_p()?.unwrap();
    let [_, q] = wired.signals();
    assert_eq!(known.required, !wired.arena.sets.bit(q));
    assert_eq!((known.assumed, known.ensured), (Set::EMPTY, Set::EMPTY));
    Ok(())
}

#[test]
fn a_hidden_past_may_have_been_anything_but_in_the_first_cycle() -> Budgeted<()> {
    let mut wired = Wired::new(&["prev(p) => q"], Detail::Opaque);
    let known = wired.without_sight_of_p()?.unwrap();
    let mut play = Play::new(&wired.arena, Vec::new());
    assert!(!play.is_in(&wired.arena, known.required));
    play.advance(&wired.arena, 1, &mut wired.budget)?;
    assert!(play.is_in(&wired.arena, known.required));
    Ok(())
}

#[test]
fn nothing_is_known_of_a_clock_that_a_hidden_signal_clears() -> Budgeted<()> {
    let known = |formula| Wired::new(&[formula], Detail::Opaque).without_sight_of_p();
    assert!(known("held(p, 100) => q")?.is_none());
    assert!(known("held(q, 100) => p")?.is_some());
    Ok(())
}

//! The one winning strategy that the preferences and the order of the outputs leave, as a function
//! for each output. `table::strategy` finds the same one in a game whose states are listed.

use timing_spec_model::collections::Consume;
use timing_spec_model::interface::{Kind, SignalId};
use timing_spec_model::machine::{Drive, Logic, Machine};
use timing_spec_model::qddc::Var;
use timing_spec_model::spec::Spec;

use super::game::Game;
use super::groups::Group;
use crate::assemble::Circuit;
use crate::budget::{Budget, Budgeted};
use crate::encoding::Encoder;
use crate::games::{Attractor, Place, Play, Set};

/// A strategy with a larger diagram is not simplified for the states that it never reaches.
const LARGEST_SIMPLIFIED: usize = 4000;
/// What the search for those states may take.
const SIMPLIFYING_STEPS: u64 = 300_000;

/// When an output is high, given the state, the inputs and the outputs before it.
pub(crate) struct Decision {
    pub output: SignalId,
    /// There is none if no statement reads the output.
    pub place: Option<Place>,
    /// Where it must be high, and where it must be low. The controller gets nowhere else.
    pub high: Set,
    pub low: Set,
}

pub(crate) struct Strategy {
    /// The moves from which the controller can still win, and then what each `prefer` leaves of them.
    pub narrowing: Vec<Set>,
    /// In the order of the outputs.
    pub decisions: Vec<Decision>,
}

impl Strategy {
    /// The game must be won.
    pub fn new(
        spec: &Spec,
        group: &Group,
        (game, lost): (&mut Game, &Attractor),
        budget: &mut Budget,
    ) -> Budgeted<Strategy> {
        debug_assert!(!game.arena.has_start(lost.states));
        let places =
            group.outputs.iter().map(|&output| game.place(Var::from(output))).collect_vec();
        let loses = game.arena.moves_into(lost.states, budget)?;
        let sets = &mut game.arena.sets;
        let mut choice = sets.and(!game.violated, !loses, budget)?;
        let mut narrowing = vec![choice];
        for &(_, wanted) in game.flags.iter().filter(|&&(own, _)| spec.kind(own) == Kind::Prefer) {
            let possible = sets.exists_both(game.outputs, choice, wanted, budget)?;
            let granted = sets.or(!possible, wanted, budget)?;
            choice = sets.and(choice, granted, budget)?;
            narrowing.push(choice);
        }

        // From the last output to the first, `choice` forgets those that are decided later.
        let mut decisions = Vec::new();
        for (&output, place) in group.outputs.iter().zip(places).rev() {
            let (mut high, mut low) = (Set::EMPTY, Set::ALL);
            if let Some(place) = place {
                let (bit, own) = (sets.bit(place), sets.places([place]));
                low = sets.exists_both(own, choice, !bit, budget)?;
                choice = sets.exists(own, choice, budget)?;
                high = sets.and(choice, !low, budget)?;
            }
            decisions.push(Decision { output, place, high, low });
        }
        decisions.reverse();
        Ok(Strategy { narrowing, decisions })
    }

    /// The moves that the controller makes.
    pub fn moves(&self, game: &mut Game, budget: &mut Budget) -> Budgeted<Set> {
        let sets = &mut game.arena.sets;
        let mut moves = self.narrowing[self.narrowing.len() - 1];
        for &Decision { place, low, .. } in &self.decisions {
            let raised = place.map_or(Set::EMPTY, |place| sets.bit(place));
            let needless = sets.and(raised, low, budget)?;
            moves = sets.and(moves, !needless, budget)?;
        }
        Ok(moves)
    }

    /// Picks the outputs for the inputs that are picked.
    pub fn decide(&self, game: &Game, play: &mut Play) {
        for &Decision { place, high, .. } in &self.decisions {
            if let Some(place) = place {
                play.set(place, play.is_in(&game.arena, high));
            }
        }
    }

    /// A superset of the moves that occur while this strategy is played.
    fn occurring(&self, game: &mut Game, budget: &mut Budget) -> Budgeted<Set> {
        let choice = self.narrowing[self.narrowing.len() - 1];
        if game.arena.sets.size(choice, budget)? > LARGEST_SIMPLIFIED {
            return Ok(Set::ALL);
        }
        let moves = self.moves(game, budget)?;
        let read = [&[moves, game.excused], &game.extras[..]].concat();
        let cone = game.arena.cone(&read, budget)?;
        let locations = game.arena.locations(&cone, moves, budget)?;
        game.arena.sets.and(locations, moves, budget)
    }

    /// The controller. `drives` are for the game's extras.
    pub fn machine(
        &self,
        game: &mut Game,
        (drives, flagged): (&[(Drive, &str)], bool),
        encoder: &Encoder<'_>,
        budget: &mut Budget,
    ) -> Budgeted<Machine> {
        let care = budget.within(SIMPLIFYING_STEPS, |budget| self.occurring(game, budget));
        let care = care.unwrap_or(Set::ALL);
        // For each output, what occurs before it is decided.
        let (sets, mut before) = (&mut game.arena.sets, vec![care]);
        for decision in self.decisions.iter().rev() {
            let own = sets.places(decision.place);
            before.push(sets.exists(own, before[before.len() - 1], budget)?);
        }

        let mut circuit =
            Circuit::new(Machine::default(), &mut game.arena, &encoder.builder.terms, care);
        for (decision, occur) in self.decisions.iter().zip(before.into_iter().rev()) {
            let name = encoder.spec.interface.signal(decision.output).to_string();
            let test = circuit.gate(&name, [decision.high, decision.low], occur, budget)?;
            circuit.drive_with(Drive::Output(decision.output), Logic::Test(test));
            if let Some(place) = decision.place {
                circuit.bind(place, test);
            }
        }
        if flagged {
            circuit.drive(Drive::AssumptionBroken, "assumption_broken", game.excused, budget)?;
        }
        for (&(drive, name), &moves) in drives.iter().zip(&game.extras) {
            circuit.drive(drive, name, moves, budget)?;
        }
        circuit.finish(budget)
    }
}

#[cfg(test)]
mod tests {
    use timing_spec_model::machine::MachineRun;

    use crate::encoding::Encoding;
    use crate::testing::controller;

    /// The row of `x` and the row of `y` for a row of `p`. Both kinds of strategy must give them.
    fn outputs(statements: &str, p: &str) -> [String; 2] {
        let [circuit, table] = [Encoding::RegistersFrom(4), Encoding::Table].map(|encoding| {
            let machine = controller(&format!("input p; output x, y; {statements}"), encoding);
            let (mut run, mut rows) = (MachineRun::new(&machine), [String::new(), String::new()]);
            for level in p.chars() {
                for (row, &high) in rows.iter_mut().zip(run.step(&[level == '1', false, false])) {
                    row.push(if high { '1' } else { '0' });
                }
            }
            rows
        });
        assert_eq!(circuit, table);
        circuit
    }

    #[test]
    fn the_earlier_output_stays_low_if_a_later_one_can_do_the_job() {
        assert_eq!(outputs("require some: p => x || y;", "010"), ["000", "010"]);
    }

    #[test]
    fn the_earlier_preference_wins() {
        let statements = "require one: !(x && y); prefer second: y <=> p; prefer first: x;";
        assert_eq!(outputs(statements, "010"), ["101", "010"]);
    }

    #[test]
    fn an_output_rises_no_sooner_than_the_future_demands() {
        let statements = "require soon: held(p, 6) => x; require warned: x => held(y, 2);";
        assert_eq!(outputs(statements, "111111110"), ["000000110", "000011110"]);
    }
}

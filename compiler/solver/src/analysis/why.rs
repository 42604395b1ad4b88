//! What decided one output in one cycle.

use timing_spec_model::collections::Consume;
use timing_spec_model::interface::{Kind, PortId, SignalId, Type};
use timing_spec_model::qddc::Var;
use timing_spec_model::spec::Spec;
use timing_spec_model::text::listed;

use super::closed_loop::ClosedLoop;
use super::explain::Referee;
use super::witness::places;
use super::{gist, names};
use crate::budget::{Budget, Budgeted, Exhausted};
use crate::encoding::{Encoder, Encoding, Refused};
use crate::games::{Attractor, Play, Set};
use crate::synthesis::{Game, Group, group_of};

/// The steps that are drawn before the cycle in question, and those that a long replay keeps.
const CONTEXT: usize = 8;
const KEPT: usize = 1000;

/// An output, at the last cycle of some inputs.
pub struct Question<'a> {
    /// Which.
    pub output: PortId,
    /// From the controller's start on: a level for each input, and the cycles for which they stay.
    pub inputs: &'a [(Vec<bool>, u64)],
    /// The number of the first of those cycles.
    pub first_cycle: u64,
}

/// The answer, in words. The spec must have a controller.
pub fn why(spec: &Spec, question: &Question<'_>, mut budget: Budget) -> Budgeted<String> {
    timing_spec_model::stack::with_room(move || {
        let (encoder, budget) = (&mut Encoder::new(spec, Encoding::Smallest), &mut budget);
        let bits: Vec<SignalId> = spec.interface.port(question.output).bits().collect_vec();
        let group = Group { timely: true, ..group_of(&bits, encoder, budget)? };
        let extras = [Referee::stopwatch(encoder)];
        Ok(Game::solving(&group, &extras, encoder, budget, |mut game, budget| {
            let referee = Referee::new(spec, (&group, &mut game), budget)?;
            let (mut closed, lost) = ClosedLoop::new(spec, (&group, game), budget)?;
            let play = replay(spec, question, (&closed, &referee))?;
            answer(spec, question, (&mut closed, &lost), (&referee, play), budget)
        })?)
    })
}

/// The play whose last move is picked. Its work follows the trace, and is not the budget's affair.
fn replay(
    spec: &Spec,
    question: &Question<'_>,
    (ClosedLoop { game, strategy }, referee): (&ClosedLoop, &Referee<'_>),
) -> Budgeted<Play> {
    let count = question.inputs.first().ok_or(Exhausted)?.0.len() as u32;
    let places = places(spec, &game.arena, &(0..count).map(SignalId).collect_vec());
    let last = question.inputs.iter().map(|own| own.1).total() - 1;
    let (mut play, budget) =
        (Play::new(&game.arena, referee.threats.clone()), &mut Budget::steps(u64::MAX));
    for (levels, cycles) in question.inputs {
        for (place, &level) in places.iter().zip(levels) {
            if let Some(place) = *place {
                play.set(place, level);
            }
        }
        play.change_course();
        let until = last.min(play.cycle() + cycles);
        while play.cycle() < until {
            strategy.decide(game, &mut play);
            play.advance(&game.arena, until, budget)?;
            // Hidden values are found from the start.
            if play.steps.len() > 2 * KEPT && !referee.has_hidden {
                play.forget(KEPT);
            }
        }
    }
    strategy.decide(game, &mut play);
    Ok(play)
}

fn answer(
    spec: &Spec,
    question: &Question<'_>,
    (ClosedLoop { game, strategy }, lost): (&mut ClosedLoop, &Attractor),
    (referee, mut play): (&Referee<'_>, Play),
    budget: &mut Budget,
) -> Result<String, Refused> {
    let port = spec.interface.port(question.output);
    let value = port.decode(|bit| game.place(Var::from(bit)).is_some_and(|place| play.bit(place)));
    let (shown, otherwise) = match (&port.ty, value) {
        (Type::Bool, 0) => ("low".to_owned(), "high"),
        (Type::Bool, _) => ("high".to_owned(), "low"),
        (ty, _) => (format!("`{}`", ty.show(value)), "at another value"),
    };
    let mut text = format!("`{port}` is {shown} at cycle {}", question.first_cycle + play.cycle());
    let excuse = if play.is_in(&game.arena, game.excused) {
        "\nAn assumption is broken by then, so no `require` counts."
    } else {
        ""
    };

    // What each round of the choice leaves of the outputs with another value.
    let other = other_than(game, (spec, question.output), value, budget)?;
    let mut left = Vec::new();
    for &choice in &strategy.narrowing {
        let choice = play.options_of(&mut game.arena, (choice, &referee.outputs), budget)?;
        left.push(game.arena.sets.and(choice, other, budget)?);
    }
    let mut prefers = game.flags.iter().filter(|own| spec.kind(own.0) == Kind::Prefer);
    match left.iter().position(|&own| own == Set::EMPTY) {
        _ if other == Set::EMPTY => text += ": it has no other value.",
        Some(0) => {
            let alive = game.arena.sets.and(other, !game.violated, budget)?;
            let alive = play.options_of(&mut game.arena, (alive, &referee.outputs), budget)?;
            play.pick(&game.arena, if alive == Set::EMPTY { other } else { alive })?;
            let line = referee.refute((game, lost), (play, other), CONTEXT, budget)?;
            let line = line.about(spec, &port.bits().collect_vec()).delayed(question.first_cycle);
            let how = if alive == Set::EMPTY {
                format!(". With it {otherwise}:")
            } else {
                format!(
                    ", looking ahead. With it {otherwise} nothing breaks yet, but the inputs can go on like this:"
                )
            };
            text += &format!(
                " because of {}{how}\n{}",
                names(spec, &line.statements()),
                line.describe(spec)
            );
        }
        Some(round) => {
            let &(prefer, _) = prefers.nth(round - 1).ok_or(Exhausted)?;
            text += &format!(
                " because of the preference `{}`{}\nWith it {otherwise} the commitments could be kept, but not that wish as well.",
                spec.name(prefer),
                Some(gist(spec, prefer)).filter(|gist| !gist.is_empty()).unwrap_or(".".into())
            );
        }
        None => {
            // The first output in which the choices differ is the one that was kept low.
            let mut rivals = left[left.len() - 1];
            let mut spared = None;
            for decision in &strategy.decisions {
                let same = play.cube(&mut game.arena, decision.place.as_slice(), budget)?;
                rivals = game.arena.sets.and(rivals, same, budget)?;
                if rivals == Set::EMPTY {
                    spared = Some(spec.interface.ports_behind([decision.output]));
                    break;
                }
            }
            text += &match spared.filter(|ports| ports[..] != [question.output]) {
                None => {
                    " by default: no statement or preference asks for anything else.".to_owned()
                }
                Some(ports) => format!(
                    " so that {} can keep its default. The statements and preferences allow either, and the output that is declared first goes first.",
                    listed(ports.iter().map(|&port| spec.interface.port(port)))
                ),
            };
        }
    }
    Ok(text + excuse)
}

/// The moves in which an output may have another value. A bit that no statement reads is free.
fn other_than(
    game: &mut Game,
    (spec, output): (&Spec, PortId),
    value: i128,
    budget: &mut Budget,
) -> Budgeted<Set> {
    let port = spec.interface.port(output);
    let (bits, mut codes): (Vec<SignalId>, _) = (port.bits().collect_vec(), Vec::new());
    let places = places(spec, &game.arena, &bits);
    for code in 0..1usize << bits.len() {
        let level = |bit: SignalId| code >> (bit.0 - bits[0].0) & 1 == 1;
        if port.decode(level) != value {
            let sets = &mut game.arena.sets;
            let literal = |(&bit, place): (&SignalId, &Option<_>)| {
                place.map(|place| if level(bit) { sets.bit(place) } else { !sets.bit(place) })
            };
            let literals = bits.iter().zip(&places).filter_map(literal).collect_vec();
            codes.push(sets.all(literals, budget)?);
        }
    }
    game.arena.sets.any(codes, budget)
}

//! Outputs that start high, where a statement would not let them rise.
//!
//! Hardware has its outputs off before cycle 0, but the language sees no edge there. So the
//! controller's first move is judged as a second one, after the same inputs with the outputs off.

use timing_spec_model::collections::{Consume, PushAll};
use timing_spec_model::diagnostic::{Code, Diagnostic};
use timing_spec_model::interface::{Role, SignalId, Type};
use timing_spec_model::spec::Spec;
use timing_spec_model::text::listed;

use super::closed_loop::ClosedLoop;
use super::witness::places;
use super::{allows, values};
use crate::budget::{Budget, Budgeted};
use crate::games::{Arena, Atom, Place, Play, Question, Set, Slot};
use crate::synthesis::{mentions_hidden, role};

/// The warnings for one group.
pub(super) fn power_up(
    spec: &Spec,
    ClosedLoop { game, strategy }: &mut ClosedLoop,
    budget: &mut Budget,
) -> Budgeted<Vec<Diagnostic>> {
    let outputs = game.arena.signals(&|var| role(spec, var) == Role::Output);
    let (start, mut first_moves, mut warnings) = (Play::new(&game.arena, Vec::new()), None, vec![]);
    for (statement, fails) in game.flags.clone() {
        let (claim, arena) = (&spec.claims[statement], &mut game.arena);
        let read = arena.sets.support(&[fails], budget)?;
        if !spec.kind(statement).is_commitment()
            || mentions_hidden(spec, statement)
            || allows(spec, &claim.allowed, Code::PowerUp)
            || read.iter().any(|&place| matches!(arena.slot(place), Slot::Line(_)))
            || read.iter().all(|&place| matches!(arena.slot(place), Slot::Signal(_)))
        {
            continue;
        }
        let [early, rising] = twice(arena, &start, (fails, &outputs), budget)?;
        let [_, steady] = twice(arena, &start, (fails, &[]), budget)?;
        let for_the_edge = arena.sets.all(vec![rising, !early, !steady], budget)?;
        if for_the_edge == Set::EMPTY {
            continue;
        }
        if first_moves.is_none() {
            let moves = strategy.moves(game, budget)?;
            let moves = game.arena.sets.and(moves, !game.excused, budget)?;
            first_moves = Some(start.options(&mut game.arena, moves, budget)?);
        }
        let arena = &mut game.arena;
        let made = arena.sets.and(for_the_edge, first_moves.unwrap_or(Set::EMPTY), budget)?;
        let mut play = start.clone();
        if play.pick(arena, made).is_err() {
            continue;
        }

        // The outputs to name are a least set whose edges are enough.
        let mut rising: Vec<Place> = outputs.iter().copied().filter(|&o| play.bit(o)).collect_vec();
        for output in rising.clone() {
            let rest: Vec<Place> =
                rising.iter().copied().filter(|&own| own != output).collect_vec();
            let [early, late] = twice(arena, &start, (fails, &rest), budget)?;
            if play.is_in(arena, late) && !play.is_in(arena, early) {
                rising = rest;
            }
        }
        let places = places(spec, arena, &claim.signals);
        let level = |own: &Option<Place>| own.is_some_and(|place| play.bit(place));
        let rises = |own: &Option<Place>| own.is_some_and(|place| rising.contains(&place));
        let samples = [
            places.iter().map(|own| level(own) && !rises(own)).collect_vec(),
            places.iter().map(level).collect_vec(),
        ];
        let named = claim.signals.iter().zip(&places).filter(|(_, own)| rises(own));
        let named: Vec<SignalId> = named.map(|(&signal, _)| signal).collect_vec();
        warnings.push_all(warning(spec, statement, &named, &samples));
    }
    Ok(warnings)
}

/// The samples that are in `moves` at cycle 0 with the `lowered` signals low, and those that are
/// in it at cycle 1 after that.
fn twice(
    arena: &mut Arena,
    start: &Play,
    (moves, lowered): (Set, &[Place]),
    budget: &mut Budget,
) -> Budgeted<[Set; 2]> {
    let first = |arena: &mut Arena, moves: Set, budget: &mut Budget| {
        let answer = |own| matches!(own, Question::Bit(p) if lowered.contains(&p)).then_some(false);
        let options = start.options(arena, moves, budget)?;
        Budgeted::Ok(arena.sets.given([options], answer, budget)?[0])
    };
    let mut answers: Vec<(Atom, Set)> = Vec::new();
    for atom in arena.sets.atoms(&[moves], budget)? {
        let mut answer = arena.sets.atom(atom);
        if !matches!(arena.slot(atom.place()), Slot::Signal(_)) {
            let before = arena.moves_into(answer, budget)?;
            answer = first(arena, before, budget)?;
        }
        answers.push((atom, answer));
    }
    let second =
        arena.sets.substitute(moves, &mut Default::default(), budget, &mut |_, atom, _| {
            Ok(answers[answers.partition_point(|own| own.0 < atom)].1)
        })?;
    Ok([first(arena, moves, budget)?, second])
}

/// There is none if it is allowed for all the outputs.
fn warning(
    spec: &Spec,
    statement: usize,
    rising: &[SignalId],
    samples: &[Vec<bool>; 2],
) -> Option<Diagnostic> {
    let (interface, claim, name) = (&spec.interface, &spec.claims[statement], spec.name(statement));
    let ports = interface.ports_behind(rising.iter().copied());
    ports.iter().find(|port| !spec.declarations[port.index()].1.contains(&Code::PowerUp))?;
    let outputs = listed(ports.iter().map(|&port| interface.port(port)));
    let [alone, as_edge] =
        [&samples[1..], samples].map(|own| values::trace(spec, &claim.signals, (own, &[])));
    let message = format!(
        "the controller sets {outputs} in cycle 0, where `{name}` would forbid it as an edge"
    );
    let off = ports.iter().map(|&port| match interface.port(port) {
        own if own.ty == Type::Bool => format!("!{own}"),
        own => format!("{own} == {}", own.ty.show(0)),
    });
    let off = off.collect_vec().join(" && ");
    let warning = Diagnostic::new(Code::PowerUp, claim.span, message)
        .note(format!("nothing rises or changes in cycle 0, so the controller may start like this:\n{alone}"))
        .note(format!("after a cycle with {outputs} off, the same would break `{name}`:\n{as_edge}"))
        .help(format!(
            "write `starts(…)` for `rose(…)`, since that counts cycle 0, or add `ensure off_at_first: at_start => {off};`"
        ));
    Some(warning)
}

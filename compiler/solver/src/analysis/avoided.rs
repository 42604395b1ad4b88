//! Commitments that the controller keeps by never letting them apply.

use timing_spec_model::diagnostic::{Code, Diagnostic};
use timing_spec_model::interface::{Kind, Role};
use timing_spec_model::qddc::Formula;
use timing_spec_model::spec::Spec;
use timing_spec_model::trace::Trace;

use super::closed_loop::ClosedLoop;
use super::explain::{Line, Referee};
use super::witness::{draw, first_match, may_reach, witness};
use super::{Analyst, LOCAL_STEPS, allows, gist};
use crate::budget::{Budget, Exhausted};
use crate::counters::Flag;
use crate::encoding::{Encoder, Refused};
use crate::games::{Root, Set};
use crate::synthesis::{Game, Group, Strategy, role};

/// One of the things that put a commitment to the test.
#[derive(Clone, Copy)]
pub(super) struct Trigger {
    statement: usize,
    pub root: Root,
}

/// A cycle in which the controller gives up a `prefer`, and how it would lose otherwise.
struct Sacrifice {
    prefer: usize,
    played: Trace,
    otherwise: Line,
}

/// The triggers of these statements that the controller could have a reason and a way to avoid.
pub(super) fn triggers(
    statements: &[usize],
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Vec<Trigger> {
    let (spec, mut triggers) = (encoder.spec, Vec::new());
    if !statements.iter().any(|&own| spec.kind(own) == Kind::Prefer) {
        return triggers;
    }
    for &statement in statements.iter().filter(|&&own| spec.kind(own).is_commitment()) {
        let claim = &spec.claims[statement];
        let each = match claim.occasion.map(|own| (own, spec.terms.formula(own))) {
            _ if allows(spec, &claim.allowed, Code::AvoidedTrigger) => continue,
            None => continue,
            Some((_, either @ Formula::Or(_))) => either.parts(),
            Some((only, _)) => vec![only],
        };
        for formula in each {
            let sources = spec.terms.with_sources(spec.terms.free(formula));
            if sources.iter().all(|&var| role(spec, var) != Role::Output) {
                continue;
            }
            // One that no machine can follow must not cost the group its other warnings.
            let root = first_match(formula, encoder);
            let mut can_follow = |never| {
                budget.within(LOCAL_STEPS, |b| encoder.recipe(never, Flag::Broken, b)).is_ok()
            };
            if !matches!(root, Root::Fails(never) if !can_follow(never)) {
                triggers.push(Trigger { statement, root });
            }
        }
    }
    triggers
}

impl Trigger {
    fn flag(self, game: &Game) -> Result<Set, Exhausted> {
        game.flags.iter().find(|own| own.0 == self.statement).map(|own| own.1).ok_or(Exhausted)
    }

    /// Whether it can match while its statement and the assumptions are kept. If not, the statement
    /// is only a way to forbid it, as `held(heat, 30s) => !heat` is.
    pub fn is_allowed(
        self,
        game: &mut Game,
        matches: Set,
        budget: &mut Budget,
    ) -> Result<bool, Refused> {
        let breaks = game.arena.breaks(self.flag(game)?, budget)?;
        let kept = game.arena.sets.and(!breaks, !game.excused, budget)?;
        Ok(may_reach(&mut game.arena, (matches, kept), budget)?)
    }

    /// There is none unless the controller would let the trigger match if it did not have the
    /// statement, and meet some `prefer` in doing so. The trigger is the game's second extra.
    fn sacrifice(
        self,
        spec: &Spec,
        (group, mut game): (&Group, Game),
        budget: &mut Budget,
    ) -> Result<Option<Sacrifice>, Refused> {
        let referee = Referee::new(spec, (group, &mut game), budget)?;
        let without = game.violated_without(spec, self.statement, budget)?;
        let violated = std::mem::replace(&mut game.violated, without);
        let lost = game.lost(budget)?;
        let free =
            Strategy::new(spec, group, (&mut game, &lost), budget)?.moves(&mut game, budget)?;
        let free = game.arena.sets.and(free, !game.excused, budget)?;
        if witness(&mut game.arena, (game.extras[1], free), &[], budget)?.is_none() {
            return Ok(None);
        }

        game.violated = violated;
        let (mut closed, lost) = ClosedLoop::new(spec, (group, game), budget)?;
        let moves = closed.moves(!closed.game.excused, budget)?;
        let ClosedLoop { mut game, strategy } = closed;
        let breaks = self.flag(&game)?;
        let mut prefers = game.flags.clone();
        prefers.retain(|&(own, _)| spec.kind(own) == Kind::Prefer);
        for (prefer, met) in prefers {
            let arena = &mut game.arena;
            let losing = arena.sets.and(met, !strategy.narrowing[0], budget)?;
            let tempting = arena.sets.and(losing, free, budget)?;
            let tempted = arena.sets.exists(game.outputs, tempting, budget)?;
            // Where the statement alone rules the wish out, it does what it says.
            let compatible = arena.sets.exists_both(game.outputs, met, !breaks, budget)?;
            let given_up = arena.sets.all(vec![tempted, compatible, !met], budget)?;
            let Some(mut play) = witness(arena, (given_up, moves), &referee.threats, budget)?
            else {
                continue;
            };
            let played = draw(spec, (arena, &mut play.clone()), &referee.signals, budget)?;
            let tempting = play.options_of(arena, (tempting, &referee.outputs), budget)?;
            play.pick(arena, tempting)?;
            let otherwise =
                referee.refute((&mut game, &lost), (play, losing), usize::MAX, budget)?;
            let otherwise = otherwise.about(spec, &spec.claims[prefer].signals);
            return Ok(Some(Sacrifice { prefer, played, otherwise }));
        }
        Ok(None)
    }
}

impl Analyst<'_, '_> {
    /// Warns of a trigger that never matches, if the controller gives up a `prefer` for that.
    pub(super) fn avoided_trigger(&mut self, group: &Group, trigger: Trigger, steps: u64) {
        let (spec, name) = (self.spec, self.spec.name(trigger.statement));
        // Two statements that stand in each other's way are one finding.
        let told = self.diagnostics.iter().filter(|own| own.code == Code::AvoidedTrigger);
        if told
            .flat_map(|own| &own.labels)
            .any(|own| own.span == spec.claims[trigger.statement].span)
        {
            return;
        }
        let skipped = || format!("whether the controller avoids the trigger of `{name}`");
        let found = self.attempt(steps, skipped, |encoder, budget| {
            let group = Group { timely: true, ..group.clone() };
            let extras = [Referee::stopwatch(encoder), (trigger.root, name)];
            Ok(Game::solving(&group, &extras, encoder, budget, |game, budget| {
                trigger.sacrifice(spec, (&group, game), budget)
            })?)
        });
        let Some(Sacrifice { prefer, played, otherwise }) = found.flatten() else { return };
        let (wish, cycle) = (spec.name(prefer), played.last_cycle());
        let message = format!(
            "the controller never lets the trigger of `{name}` match, and gives up `{wish}` to avoid it"
        );
        let way_out = if otherwise.trace.last_cycle() > cycle {
            format!(
                "let `{name}` make an exception for those inputs, as `min_width_unless` does, or `assume` that they do not come"
            )
        } else {
            "if a timeout turns off the output that it times, have it look at the cycle before, as in `prev(held(…))`, or use `phases`".to_owned()
        };
        let mut warning =
            Diagnostic::new(Code::AvoidedTrigger, spec.claims[trigger.statement].span, message)
                .label(spec.claims[prefer].span, format!("`{wish}` is given up"))
                .note(format!("the controller does not meet `{wish}` at cycle {cycle}:\n{played}"))
                .note(format!("if it did, it would lose:\n{}", otherwise.describe(spec)))
                .help(way_out);
        for other in otherwise.statements().into_iter().filter(|&own| own != trigger.statement) {
            let label = format!("`{}` is in the way{}", spec.name(other), gist(spec, other));
            warning = warning.label(spec.claims[other].span, label);
        }
        self.warn(warning);
    }
}

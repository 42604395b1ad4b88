//! What occurs while the controller runs, and what never does.

use timing_spec_model::collections::{Consume, HashMap, PushAll};
use timing_spec_model::diagnostic::Diagnostic;
use timing_spec_model::interface::{Kind, Role, SignalId};
use timing_spec_model::spec::Spec;

use super::avoided::{Trigger, triggers};
use super::phases::Unreached;
use super::power_up::power_up;
use super::witness::{may_reach, signal_at};
use super::{Analyst, LOCAL_STEPS, names, phases};
use crate::budget::{Budget, Budgeted};
use crate::encoding::Refused;
use crate::games::{Attractor, Place, Play, Set};
use crate::synthesis::{Game, Group, Strategy, Won, mentions_hidden, role};

/// Wandering ends after so many changes of the inputs in a row that show nothing new.
const PATIENCE: usize = 48;
/// What it may take in all, and the steps for which it holds some inputs at most.
const WANDERING_STEPS: u64 = 200_000;
const LONGEST_HOLD: usize = 64;

/// A game with its controller in it.
pub(super) struct ClosedLoop {
    pub game: Game,
    pub strategy: Strategy,
}

/// What a first look at a group finds.
#[derive(Default)]
struct Findings {
    constants: Vec<(SignalId, bool)>,
    power_up: Vec<Diagnostic>,
    /// They could match, and never do.
    triggers: Vec<Trigger>,
    blocks: Vec<Unreached>,
}

impl ClosedLoop {
    /// The game must be one that the controller wins. Also gives the states in which it would not.
    pub fn new(
        spec: &Spec,
        (group, mut game): (&Group, Game),
        budget: &mut Budget,
    ) -> Result<(ClosedLoop, Attractor), Refused> {
        let lost = game.lost(budget)?;
        let strategy = Strategy::new(spec, group, (&mut game, &lost), budget)?;
        Ok((ClosedLoop { game, strategy }, lost))
    }

    /// The moves that the controller makes, among those that are `allowed`.
    pub fn moves(&mut self, allowed: Set, budget: &mut Budget) -> Budgeted<Set> {
        let moves = self.strategy.moves(&mut self.game, budget)?;
        self.game.arena.sets.and(moves, allowed, budget)
    }

    /// Which of these sets of moves turn up under haphazard inputs that keep the assumptions. Most
    /// do, and that spares a search for each.
    fn wander(&mut self, spec: &Spec, wanted: &[Set], budget: &mut Budget) -> Vec<bool> {
        let mut seen = vec![false; wanted.len()];
        let arena = &self.game.arena;
        let mut inputs = arena.signals(&|var| role(spec, var) == Role::Input);
        inputs.retain(|&place| signal_at(spec, arena, place).is_some());
        let waits = arena.counters.iter().map(|counter| 2 * u64::from(counter.limit) + 4);
        let waits: Vec<u64> = waits.chain([1, 2, 12]).collect_vec();
        let (start, mut seed, mut idle) = (Play::new(arena, wanted.to_vec()), 1u64, 0);
        let mut below = |count: usize| {
            seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
            (seed >> 33) as usize % count
        };
        let mut play = start.clone();
        budget.within(WANDERING_STEPS, |budget| {
            while idle < PATIENCE && seen.contains(&false) {
                let density = [2, 2, inputs.len().max(2)][below(3)];
                for &place in &inputs {
                    play.set(place, play.bit(place) != (below(density) == 0));
                }
                let until = play.cycle() + waits[below(waits.len())];
                let Ok(is_kept) = self.hold(&mut play, until, &inputs, budget) else { break };
                idle += 1;
                for step in &play.steps {
                    for (seen, _) in seen.iter_mut().zip(&step.marks).filter(|(a, b)| !**a && **b) {
                        (*seen, idle) = (true, 0);
                    }
                }
                play.forget(0);
                if !is_kept || below(16) == 0 {
                    play = start.clone();
                }
            }
        });
        seen
    }

    /// Plays on with the same inputs, as far as the assumptions allow. Tells whether they are kept.
    fn hold(
        &mut self,
        play: &mut Play,
        until: u64,
        inputs: &[Place],
        budget: &mut Budget,
    ) -> Budgeted<bool> {
        while play.cycle() < until && play.steps.len() < LONGEST_HOLD {
            self.strategy.decide(&self.game, play);
            let (arena, excused) = (&mut self.game.arena, self.game.excused);
            if play.is_in(arena, excused) {
                let kept = play.options_of(arena, (!excused, inputs), budget)?;
                if play.pick(arena, kept).is_ok() {
                    self.strategy.decide(&self.game, play);
                }
                if play.is_in(&self.game.arena, excused) {
                    return Ok(false);
                }
            }
            play.advance(&self.game.arena, until, budget)?;
        }
        Ok(true)
    }

    /// The game's extras are those of the triggers and then those of the phases, if there are any.
    /// Unless `is_watched`, no assumption outside the group can break.
    fn examine(
        &mut self,
        (spec, group): (&Spec, &Group),
        (triggers, is_watched): (&[Trigger], bool),
        budget: &mut Budget,
    ) -> Result<Findings, Refused> {
        let mut findings =
            Findings { power_up: power_up(spec, self, budget)?, ..Default::default() };
        let (decisions, sets) = (&self.strategy.decisions, &mut self.game.arena.sets);
        let outputs = decisions.iter().map(|decision| decision.output).collect_vec();
        let mut wanted = self.game.extras.clone();
        for decision in decisions {
            let high = decision.place.map_or(Set::EMPTY, |place| sets.bit(place));
            wanted.push_all([!high, high]);
        }
        let mut possible: Vec<Set> = wanted.clone();
        possible.retain(|&set| set != Set::EMPTY);
        let mut seen = self.wander(spec, &possible, budget).into_iter();
        let seen: Vec<bool> =
            wanted.iter().map(|&set| set != Set::EMPTY && seen.next() == Some(true)).collect_vec();
        if !seen.contains(&false) {
            return Ok(findings);
        }

        let watchers = group.watchers.and_then(|var| self.game.place(var)).filter(|_| !is_watched);
        let broken = watchers.map_or(Set::EMPTY, |place| self.game.arena.sets.bit(place));
        let (moves, kept) = (self.moves(!broken, budget)?, self.moves(!self.game.excused, budget)?);
        let mut occurs = Vec::new();
        for (index, (&goal, seen)) in wanted.iter().zip(seen).enumerate() {
            let game = &mut self.game;
            occurs.push(match triggers.get(index) {
                _ if seen => true,
                None => may_reach(&mut game.arena, (goal, moves), budget)?,
                Some(trigger) => {
                    !trigger.is_allowed(game, goal, budget)?
                        || may_reach(&mut game.arena, (goal, kept), budget)?
                }
            });
        }

        let mut occurs = occurs.into_iter();
        findings
            .triggers
            .push_all(triggers.iter().filter(|_| occurs.next() == Some(false)).copied());
        findings
            .blocks
            .push_all(group.phases.iter().map(|&own| Unreached::new(spec, own, &mut occurs)));
        let levels: Vec<bool> = occurs.collect_vec();
        let fixed = outputs.into_iter().zip(levels.chunks(2)).filter(|(_, own)| own[0] != own[1]);
        findings.constants.push_all(fixed.map(|(output, own)| (output, own[1])));
        Ok(findings)
    }
}

impl Analyst<'_, '_> {
    /// The warnings about the controller that won these games in `cost` steps.
    pub fn controller_warnings(&mut self, won: Vec<Won>, cost: u64) {
        let steps = 3 * cost + 4 * LOCAL_STEPS;
        let constants: HashMap<_, _> =
            won.into_iter().flat_map(|won| self.examine(won, steps)).collect();
        self.warn_of_constants(&constants);
    }

    /// Without outputs, any trace may drive the phases.
    pub fn unreachable_phases_of_monitor(&mut self) {
        for block in 0..self.spec.blocks.len() {
            let group = Group { phases: vec![block], ..Group::default() };
            self.examine(Won { group, solved: None }, 4 * LOCAL_STEPS);
        }
    }

    /// Warns of all but the outputs that never change, and gives those.
    fn examine(&mut self, Won { group, solved }: Won, steps: u64) -> Vec<(SignalId, bool)> {
        let spec = self.spec;
        let mut others = spec.statements(|kind| kind == Kind::Assume).into_iter();
        let is_watched =
            others.any(|own| !group.assumptions.contains(&own) && !self.unbreakable.contains(&own));
        let skipped = || match &group.statements[..] {
            [] => "the warnings about the phases".to_owned(),
            own => format!("the warnings about the controller of {}", names(spec, own)),
        };
        let findings = self.attempt(steps, skipped, |encoder, budget| {
            let seen = group.statements.iter().copied().filter(|&own| !mentions_hidden(spec, own));
            let triggers = triggers(&seen.collect_vec(), encoder, budget);
            let mut extras = triggers.iter().map(|own| (own.root, "trigger")).collect_vec();
            extras.push_all(group.phases.iter().flat_map(|&block| phases::roots(spec, block)));
            let examine = |mut closed: ClosedLoop, budget: &mut Budget| {
                closed.examine((spec, &group), (&triggers, is_watched), budget)
            };
            Ok(match solved.filter(|_| extras.is_empty()) {
                Some((game, strategy)) => examine(ClosedLoop { game, strategy }, budget),
                None => Game::solving(&group, &extras, encoder, budget, |game, budget| {
                    examine(ClosedLoop::new(spec, (&group, game), budget)?.0, budget)
                }),
            }?)
        });
        let Findings { constants, power_up, triggers, blocks } = findings.unwrap_or_default();
        for warning in power_up {
            self.warn(warning);
        }
        for trigger in triggers {
            self.avoided_trigger(&group, trigger, steps);
        }
        for block in &blocks {
            self.unreachable_phases(&group, block, steps);
        }
        constants
    }
}

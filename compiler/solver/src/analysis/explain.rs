//! A lost play, statement by statement and in words.

use std::ops::RangeInclusive;

use timing_spec_model::collections::{Consume, PushAll, Sort};
use timing_spec_model::interface::{Kind, Role, SignalId};
use timing_spec_model::qddc::Prop;
use timing_spec_model::spec::Spec;
use timing_spec_model::trace::{Cut, Trace};

use super::witness::{draw, signal_at, stuck, witness};
use crate::budget::{Budget, Budgeted, Exhausted};
use crate::encoding::{Encoder, Refused};
use crate::games::{Arena, Attractor, Clock, Defence, Place, Play, Root, Set};
use crate::synthesis::{Game, Group, role};
use crate::ties::components;

/// The ways to lose in the last cycle that are told apart, and the ranges of cycles that are listed.
const LISTED: usize = 6;

/// A play that the controller loses in its last cycle.
#[derive(Clone, Debug)]
pub struct Line {
    /// The signals of the game, hidden ones too. The outputs are one choice among many.
    pub trace: Trace,
    /// The ways to lose in the last cycle. The first is that of the trace.
    losses: Vec<Loss>,
    /// Whether they leave out some outputs.
    more_losses: bool,
    /// Whether they are about all outputs, and not only some that were asked for.
    is_cornered: bool,
    /// Each statement that other outputs would have broken earlier, and in which cycles.
    ruled_out: Vec<(usize, Vec<RangeInclusive<u64>>)>,
}

#[derive(Clone, Debug)]
struct Loss {
    outputs: Vec<(SignalId, bool)>,
    statement: usize,
    /// Whether it takes other hidden values than the trace has.
    other_hidden: bool,
}

/// Tells who loses to what in a game.
pub(super) struct Referee<'a> {
    spec: &'a Spec,
    pub signals: Vec<SignalId>,
    pub inputs: Vec<Place>,
    pub outputs: Vec<Place>,
    pub has_hidden: bool,
    /// A clock that is never cleared.
    pub now: Clock,
    /// For each commitment, the moves that violate it, with the hidden values that they have.
    violations: Vec<(usize, Set)>,
    /// For each of those, the moves in which some outputs would. Plays must watch them.
    pub threats: Vec<Set>,
}

impl<'a> Referee<'a> {
    /// What must be the first of the extras of a game that is to have a referee.
    pub fn stopwatch(encoder: &mut Encoder<'_>) -> (Root, &'static str) {
        let terms = &mut encoder.builder.terms;
        let never = terms.add_prop(Prop::Const(false));
        let timer = terms.timer_of("now", never);
        (Root::Prop(terms.elapsed(timer, 2)), "now")
    }

    pub fn new(
        spec: &'a Spec,
        (group, game): (&Group, &mut Game),
        budget: &mut Budget,
    ) -> Budgeted<Self> {
        let arena = &mut game.arena;
        let [inputs, outputs, hidden] = [Role::Input, Role::Output, Role::Hidden]
            .map(|own| arena.signals(&|var| role(spec, var) == own));
        let mut excused = game.excused;
        if !hidden.is_empty() {
            let assumed = game.flags.iter().filter(|&&(own, _)| spec.kind(own) == Kind::Assume);
            let assumed = assumed.map(|&(_, flag)| flag).chain([excused]);
            let assumed = arena.sets.any(assumed.collect_vec(), budget)?;
            excused = arena.ever("excused", assumed, budget)?;
        }
        let (mut violations, mut threats) = (Vec::new(), Vec::new());
        for &(statement, flag) in &game.flags {
            let violation = match spec.kind(statement) {
                kind if kind.is_excusable() => arena.sets.and(flag, !excused, budget)?,
                kind if kind.is_commitment() => flag,
                _ => continue,
            };
            violations.push((statement, violation));
            threats.push(arena.sets.exists(game.outputs, violation, budget)?);
        }
        let now = arena.clocks_in(&arena.sets.support(&game.extras[..1], budget)?)[0];
        let (signals, has_hidden) = (group.signals(spec), !hidden.is_empty());
        Ok(Referee { spec, signals, inputs, outputs, has_hidden, now, violations, threats })
    }

    /// Has the environment win from where the play is.
    pub fn win(
        &self,
        (game, lost): (&mut Game, &Attractor),
        play: &mut Play,
        leaning: Option<bool>,
        budget: &mut Budget,
    ) -> Result<(), Refused> {
        let defence = Defence { places: &self.outputs, leaning };
        let won = play.win(&mut game.arena, (lost, !game.excused), defence, budget);
        won.map_err(|Exhausted| stuck(&game.arena))
    }

    /// How the controller loses after the picked move, which is among some losing `choices`. The
    /// line shows so many `earlier` steps.
    pub fn refute(
        &self,
        (game, lost): (&mut Game, &Attractor),
        (mut play, choices): (Play, Set),
        earlier: usize,
        budget: &mut Budget,
    ) -> Result<Line, Refused> {
        let (since, mut open) = (play.cycle(), Set::ALL);
        if play.is_in(&game.arena, game.violated) {
            let at_once = game.arena.sets.and(choices, game.violated, budget)?;
            open = play.options_of(&mut game.arena, (at_once, &self.outputs), budget)?;
        } else {
            play.advance(&game.arena, 0, budget)?;
            self.win((game, lost), &mut play, None, budget)?;
        }
        self.judge(&mut game.arena, (play, open), (since, earlier), budget)
    }

    /// The line of a play whose last inputs are picked, and in which the `open` outputs all lose.
    /// It is told from cycle `since` on, and drawn from so many steps `earlier`.
    pub fn judge(
        &self,
        arena: &mut Arena,
        (mut shown, mut open): (Play, Set),
        (since, earlier): (u64, usize),
        budget: &mut Budget,
    ) -> Result<Line, Refused> {
        let (is_cornered, mut losses) = (open == Set::ALL, Vec::new());
        shown.pick(arena, open)?;
        if self.has_hidden {
            shown = self.with_hidden_values(arena, &shown, budget)?;
        }
        while open != Set::EMPTY && losses.len() < LISTED {
            let mut play = shown.clone();
            play.pick(arena, open)?;
            let other_hidden = self.violated(arena, &play).is_none();
            if other_hidden {
                play = self.with_hidden_values(arena, &play, budget)?;
            }
            let (statement, violation) = self.violated(arena, &play).ok_or(Exhausted)?;
            let escapes = play.options_of(arena, (!violation, &self.outputs), budget)?;
            let needed = generalize(arena, &play, escapes, budget)?;
            let covered = play.cube(arena, &needed, budget)?;
            open = arena.sets.and(open, !covered, budget)?;
            let level = |&place| Some((signal_at(self.spec, arena, place)?, play.bit(place)));
            let mut outputs = needed.iter().filter_map(level).collect_vec();
            outputs.arrange();
            losses.push(Loss { outputs, statement, other_hidden });
        }

        let threatened = self.violations.iter().enumerate();
        let ruled_out = threatened
            .filter(|(_, (own, _))| losses.iter().all(|loss| loss.statement != *own))
            .map(|(mark, &(own, _))| (own, marked(&shown, mark, since)))
            .filter(|(_, cycles)| !cycles.is_empty())
            .collect_vec();
        let told = shown.steps.iter().filter(|step| step.cycle() >= since).tally();
        shown.forget(told.saturating_add(earlier));
        let trace = draw(self.spec, (arena, &mut shown), &self.signals, budget)?;
        Ok(Line { trace, losses, more_losses: open != Set::EMPTY, is_cornered, ruled_out })
    }

    fn violated(&self, arena: &Arena, play: &Play) -> Option<(usize, Set)> {
        self.violations.iter().copied().find(|&(_, violation)| play.is_in(arena, violation))
    }

    /// The same inputs and outputs, with hidden values under which the last move is a violation.
    fn with_hidden_values(
        &self,
        arena: &mut Arena,
        play: &Play,
        budget: &mut Budget,
    ) -> Result<Play, Refused> {
        let seen = [&self.inputs[..], &self.outputs].concat();
        let (script, _) = play.script(arena, (&seen, self.now), budget)?;
        let violated =
            arena.sets.any(self.violations.iter().map(|own| own.1).collect_vec(), budget)?;
        let is_last = arena.sets.at_least(self.now, play.cycle() as i64)?;
        let timely = arena.sets.same(violated, is_last, budget)?;
        let within = arena.sets.and(script, timely, budget)?;
        let mut found =
            witness(arena, (violated, within), &self.threats, budget)?.ok_or(Exhausted)?;
        for &place in &seen {
            found.set(place, play.bit(place));
        }
        Ok(found)
    }
}

/// Few of the outputs whose picked values already rule out every escape.
fn generalize(
    arena: &mut Arena,
    play: &Play,
    escapes: Set,
    budget: &mut Budget,
) -> Budgeted<Vec<Place>> {
    let mut needed = arena.sets.support(&[escapes], budget)?;
    for place in needed.clone() {
        let rest: Vec<Place> = needed.iter().copied().filter(|&other| other != place).collect_vec();
        let cube = play.cube(arena, &rest, budget)?;
        if arena.sets.and(cube, escapes, budget)? == Set::EMPTY {
            needed = rest;
        }
    }
    Ok(needed)
}

/// Cycles from `since` on that have a mark. A cut counts only if all of it has.
fn marked(play: &Play, mark: usize, since: u64) -> Vec<RangeInclusive<u64>> {
    let mut ranges: Vec<RangeInclusive<u64>> = Vec::new();
    for (index, step) in play.steps.iter().enumerate().filter(|(_, step)| step.marks[mark]) {
        let cut = play.cuts.iter().position(|cut| cut.round.end == index + 1).filter(|&cut| {
            play.steps[Cut::sources(&play.cuts[..=cut])].iter().all(|step| step.marks[mark])
        });
        let last = step.cycle() + cut.map_or(0, |cut| play.cuts[cut].cycles);
        let earlier = ranges.pop_if(|range| range.end() + 1 == step.cycle());
        let first = earlier.map_or(step.cycle().max(since), |range| *range.start());
        ranges.push_all((first <= last).then_some(first..=last));
    }
    ranges
}

impl Line {
    /// The statements that have a hand in the loss, in order.
    pub(super) fn statements(&self) -> Vec<usize> {
        let losses = self.losses.iter().map(|loss| loss.statement);
        let mut all: Vec<usize> =
            losses.chain(self.ruled_out.iter().map(|own| own.0)).collect_vec();
        all.sort_unstable();
        all.dedup();
        all
    }

    /// The same without the statements that are tied neither to the loss nor to these signals. They
    /// rule out outputs on the way too, but those would not have helped.
    pub(super) fn about(mut self, spec: &Spec, signals: &[SignalId]) -> Line {
        let matters = |&own: &usize| {
            let is_asked = |signal: &SignalId| {
                signals.contains(signal) && spec.interface.signal(*signal).role == Role::Output
            };
            self.losses.iter().any(|loss| loss.statement == own)
                || spec.claims[own].signals.iter().any(is_asked)
        };
        let mut sets =
            components(spec, &spec.statements(Kind::is_commitment), &|role| role != Role::Input);
        sets.retain(|set| set.iter().any(matters));
        self.ruled_out.retain(|(own, _)| sets.iter().any(|set| set.contains(own)));
        self
    }

    /// The same, so many cycles later.
    #[cfg(feature = "tools")]
    pub(super) fn delayed(mut self, cycles: u64) -> Line {
        self.trace.first_cycle += cycles;
        for range in self.ruled_out.iter_mut().flat_map(|own| &mut own.1) {
            *range = range.start() + cycles..=range.end() + cycles;
        }
        self
    }

    /// The waveform, and what goes wrong in it.
    pub(super) fn describe(&self, spec: &Spec) -> String {
        let choice = if self.is_cornered { "choice of the controller" } else { "such choice" };
        let mut text =
            format!("{}\nAt cycle {} every {choice} loses", self.trace, self.trace.last_cycle());
        if let [Loss { outputs, statement, .. }] = &self.losses[..]
            && outputs.is_empty()
        {
            text += &format!(" to `{}`.", spec.name(*statement));
        } else {
            text += ":";
            for loss in &self.losses {
                let outputs = spec.interface.describe_levels(&loss.outputs);
                let outputs = if outputs.is_empty() {
                    "any other".to_owned()
                } else {
                    outputs.join(" with ")
                };
                let hidden = if loss.other_hidden {
                    ", under other hidden values that look the same"
                } else {
                    ""
                };
                text += &format!("\n- {outputs} breaks `{}`{hidden}", spec.name(loss.statement));
            }
            text += if self.more_losses { "\n- and so on" } else { "" };
        }
        for (statement, cycles) in &self.ruled_out {
            text += &format!(
                "\nBefore that, `{}` rules out other outputs at {}.",
                spec.name(*statement),
                listed_cycles(cycles)
            );
        }
        text
    }
}

/// As in `cycles 1, 4 to 7`.
fn listed_cycles(ranges: &[RangeInclusive<u64>]) -> String {
    let each = ranges.iter().take(LISTED).map(|range| match range.clone().into_inner() {
        (first, last) if first == last => first.to_string(),
        (first, last) => format!("{first} to {last}"),
    });
    let plural = if matches!(ranges, [only] if only.start() == only.end()) { "" } else { "s" };
    let more = if ranges.len() > LISTED { " and more" } else { "" };
    format!("cycle{plural} {}{more}", each.collect_vec().join(", "))
}

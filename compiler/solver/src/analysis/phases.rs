//! Phases that are never entered, and rules that never apply.

use timing_spec_model::collections::Consume;
use timing_spec_model::diagnostic::{Code, Diagnostic};
use timing_spec_model::interface::{Role, Type};
use timing_spec_model::spec::Spec;
use timing_spec_model::text::listed;
use timing_spec_model::trace::Trace;

use super::closed_loop::ClosedLoop;
use super::witness::{draw, witness};
use super::{Analyst, allows};
use crate::budget::{Budget, Exhausted};
use crate::encoding::Refused;
use crate::games::{Root, Set};
use crate::synthesis::{Game, Group, role};

/// What of a block occurs.
pub(super) struct Unreached {
    block: usize,
    is_entered: Vec<bool>,
    applies: Vec<bool>,
}

/// What happens in place of a rule.
struct Instead {
    /// The rule that is taken. If there is none, the rule's condition is never true in time.
    rival: Option<usize>,
    trace: Trace,
}

/// The moves in each phase of a block, and then those on which each rule applies.
pub(super) fn roots(spec: &Spec, block: usize) -> impl Iterator<Item = (Root, &str)> {
    let (own, name) = (&spec.blocks[block], &*spec.interface.phases[block].name);
    let current = own.phases.iter().map(|phase| phase.current);
    current.chain(own.rules.iter().map(|rule| rule.applies)).map(move |own| (Root::Prop(own), name))
}

impl Unreached {
    /// Takes from `occurs` an answer for each of the block's [`roots`].
    pub fn new(spec: &Spec, block: usize, occurs: &mut impl Iterator<Item = bool>) -> Unreached {
        let own = &spec.blocks[block];
        let mut is_entered: Vec<bool> = occurs.take(own.phases.len()).collect_vec();
        is_entered[0] = true;
        Unreached { block, is_entered, applies: occurs.take(own.rules.len()).collect_vec() }
    }

    /// The game's extras are the block's [`roots`], and then the rule's condition.
    fn instead(
        &self,
        (spec, rule): (&Spec, usize),
        mut closed: ClosedLoop,
        budget: &mut Budget,
    ) -> Result<Instead, Refused> {
        let (block, moves) = (&spec.interface.phases[self.block], closed.moves(Set::ALL, budget)?);
        let Game { arena, extras, .. } = &mut closed.game;
        let (phases, rules) = extras[..extras.len() - 1].split_at(self.is_entered.len());
        let sources = block.sources(&block.arrows[rule]);
        let inside =
            arena.sets.any(sources.iter().map(|&own| phases[own]).collect_vec(), budget)?;
        // A latch starts as false, and the block in its first phase.
        let starts_inside = sources.contains(&0);
        let (latch, stored) = arena.add_latch("source")?;
        arena.latches[latch].next = if starts_inside { !inside } else { inside };
        let was_inside = if starts_inside { !stored } else { stored };
        let is_due = arena.sets.and(was_inside, extras[extras.len() - 1], budget)?;
        let leaves = arena.sets.any(rules.to_vec(), budget)?;

        let mut goals = vec![arena.sets.and(is_due, leaves, budget)?];
        if witness(arena, (is_due, moves), &[], budget)?.is_some() {
            goals.push(arena.sets.and(was_inside, leaves, budget)?);
        }
        let rivals = goals.len();
        for (index, goal) in goals.into_iter().chain([was_inside]).enumerate() {
            let Some(mut play) = witness(arena, (goal, moves), phases, budget)? else { continue };
            let rival = rules.iter().position(|&own| index < rivals && play.is_in(arena, own));
            let signals = &spec.blocks[self.block].signals;
            let mut trace = draw(spec, (arena, &mut play), signals, budget)?;
            if trace.samples.len() == play.steps.len() {
                trace.names.push(block.name.clone());
                trace.types.push(Type::Enum(block.of.clone()));
                for (sample, step) in trace.samples.iter_mut().zip(&play.steps) {
                    sample.push(step.marks.iter().position(|&is| is).unwrap_or(0) as i128);
                }
            }
            return Ok(Instead { rival, trace });
        }
        Err(Exhausted.into())
    }
}

impl Analyst<'_, '_> {
    /// One warning for all phases of a block that are never entered, and one for each other rule
    /// that never applies. Rules that only lead from such phases are no news.
    pub(super) fn unreachable_phases(&mut self, group: &Group, found: &Unreached, steps: u64) {
        let spec = self.spec;
        let (block, written) = (&spec.interface.phases[found.block], &spec.blocks[found.block]);
        let is_allowed = |own: &[Code]| allows(spec, own, Code::UnreachablePhase);
        if is_allowed(&written.allowed) {
            return;
        }
        let is_stuck = |&rule: &usize| {
            let sources = block.sources(&block.arrows[rule]);
            !found.applies[rule] && sources.iter().any(|&phase| found.is_entered[phase])
        };
        let stuck = (0..block.arrows.len()).filter(is_stuck);
        let (needless, barred): (Vec<usize>, Vec<usize>) =
            stuck.partition(|&rule| found.is_entered[block.arrows[rule].to]);
        let is_wanted = |rule: &usize| !is_allowed(&written.rules[*rule].allowed);

        let missed: Vec<usize> =
            (0..written.phases.len()).filter(|&phase| !found.is_entered[phase]).collect_vec();
        let rule = barred.iter().copied().find(is_wanted);
        if !missed.is_empty() && (barred.is_empty() || rule.is_some()) {
            let names = listed(missed.iter().map(|&phase| &block.of.variants[phase].name));
            let first = rule.map_or(missed[0], |rule| block.arrows[rule].to);
            let message = format!("`{}` never enters {names}", block.name);
            let warning =
                Diagnostic::new(Code::UnreachablePhase, written.phases[first].span, message);
            let warning = match rule {
                Some(rule) => {
                    let warning =
                        warning.label(written.rules[rule].span, "this rule never applies");
                    self.with_cause(warning, (group, found), rule, steps)
                }
                None => warning.help("add a rule that leads there from a phase that is entered"),
            };
            self.warn(warning);
        }
        for rule in needless.into_iter().filter(is_wanted) {
            let message = format!("this rule of `{}` never applies", block.name);
            let warning =
                Diagnostic::new(Code::UnreachablePhase, written.rules[rule].span, message);
            let warning = self.with_cause(warning, (group, found), rule, steps);
            self.warn(warning);
        }
    }

    /// Adds why a rule never applies.
    fn with_cause(
        &mut self,
        warning: Diagnostic,
        (group, found): (&Group, &Unreached),
        rule: usize,
        steps: u64,
    ) -> Diagnostic {
        let spec = self.spec;
        let (name, rules) =
            (&spec.interface.phases[found.block].name, &spec.blocks[found.block].rules);
        let skipped = || format!("why a rule of `{name}` never applies");
        let condition = rules[rule].condition;
        let instead = self.attempt(steps, skipped, |encoder, budget| {
            let mut extras = roots(spec, found.block).collect_vec();
            extras.push((Root::Prop(condition), name));
            Ok(Game::solving(group, &extras, encoder, budget, |game, budget| {
                found.instead((spec, rule), ClosedLoop::new(spec, (group, game), budget)?.0, budget)
            })?)
        });
        let Some(Instead { rival, trace }) = instead else { return warning };
        if let Some(rival) = rival {
            let way_out = if rules[rule].after > rules[rival].after {
                "shorten its `after`, or give the other rule a narrower `if`"
            } else {
                "the first rule that applies is taken: put it before the other, or give that a narrower `if`"
            };
            return warning
                .label(rules[rival].span, "this rule is taken first")
                .note(format!("another rule always comes first, as at the end of:\n{trace}"))
                .help(way_out);
        }
        let when = if rules[rule].after > 0 { " once its time is up" } else { "" };
        let mut warning = warning.note(format!(
            "its `if` is never true{when} in the phase that it leads from, which is reached by:\n{trace}"
        ));
        let mut outputs = spec.terms.with_sources(spec.terms.prop_vars(condition));
        outputs.retain(|&var| role(spec, var) == Role::Output);
        let decides = |own: &&usize| {
            let named =
                spec.claims[**own].ports.iter().flat_map(|&p| spec.interface.port(p).bits());
            named.into_iter().any(|signal| outputs.iter().any(|var| var.0 == signal.0))
        };
        for &own in group.statements.iter().filter(decides) {
            let label =
                format!("`{}` has a say in the outputs that the rule reads", spec.name(own));
            warning = warning.label(spec.claims[own].span, label);
        }
        warning.help(if outputs.is_empty() {
            "change its `if`, or the rules that lead to that phase"
        } else {
            "an output is low unless a statement or a `prefer` asks for it: set it in that phase, or change the `if`"
        })
    }
}

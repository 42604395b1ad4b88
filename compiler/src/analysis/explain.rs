//! A lost play, statement by statement and in words.

use std::rc::Rc;

use super::counterplay::CounterPlay;
use super::draw;
use crate::automata::{Automaton, Bdd, Bdds, Letter, Level, Run, State};
use crate::budget::{Budget, Budgeted, Exhausted};
use crate::counters::Flag;
use crate::encoding::Encoder;
use crate::interface::{Kind, Role, SignalId};
use crate::lower::Spec;
use crate::synthesis::Group;
use crate::synthesis::table::Board;
use crate::trace::Trace;

/// The ways to lose in the last cycle that are told apart.
const LOSSES: usize = 6;

/// A play that the controller loses in its last cycle.
#[derive(Clone, Debug)]
pub struct Line {
    /// The signals of the game, hidden ones too. The outputs are one choice among many.
    pub trace: Trace,
    /// The ways to lose in the last cycle. The first is that of the trace.
    losses: Vec<Loss>,
    /// Whether they leave out some outputs.
    more_losses: bool,
    /// Each statement that other outputs would have broken earlier, and in which cycles.
    ruled_out: Vec<(usize, Vec<usize>)>,
}

#[derive(Clone, Debug)]
struct Loss {
    outputs: Vec<(SignalId, bool)>,
    statement: usize,
    /// Whether it takes other hidden values than the trace has.
    other_hidden: bool,
}

/// The monitors of a game's statements, which tell who loses to what.
pub(super) struct Referee<'a> {
    spec: &'a Spec,
    statements: Vec<usize>,
    monitors: Vec<Rc<Automaton>>,
    signals: Vec<SignalId>,
}

/// The monitors' states under one history of the hidden signals.
#[derive(Clone)]
struct World {
    states: Vec<State>,
    letter: Letter,
    /// Its place among the worlds of the cycle before.
    parent: usize,
}

impl<'a> Referee<'a> {
    pub fn new(
        spec: &'a Spec,
        group: &Group,
        encoder: &mut Encoder<'_>,
        budget: &mut Budget,
    ) -> Budgeted<Self> {
        let statements = [&group.assumptions[..], &group.statements].concat();
        let monitors = statements
            .iter()
            .map(|&statement| encoder.table(spec.claims[statement].formula, Flag::Broken, budget));
        let monitors = monitors.collect::<Result<_, _>>()?;
        Ok(Referee { spec, statements, monitors, signals: group.signals(spec) })
    }

    fn levels(&self, board: Board<'_>, wanted: impl Fn(Role) -> bool) -> Vec<Level> {
        board.levels(
            self.signals
                .iter()
                .copied()
                .filter(|&signal| wanted(board.interface.signal(signal).role)),
        )
    }

    /// For each commitment, the letters on which it is violated.
    fn violations(
        &self,
        run: &mut Run<'_>,
        states: &[State],
        budget: &mut Budget,
    ) -> Budgeted<Vec<(usize, Bdd)>> {
        let (mut assumed, mut violations) = (Bdds::TRUE, Vec::new());
        budget.spend(states.len())?;
        for (index, &statement) in self.statements.iter().enumerate() {
            let kept = run.rejects(index, states[index], budget)?;
            match self.spec.kind(statement) {
                Kind::Assume => assumed = run.bdds.and(assumed, kept, budget)?,
                Kind::Require => {
                    violations.push((statement, run.bdds.without(assumed, kept, budget)?))
                }
                _ => violations.push((statement, run.bdds.not(kept, budget)?)),
            }
        }
        Ok(violations)
    }

    /// Every world that the inputs and outputs allow, at the start and after each cycle.
    fn worlds(
        &self,
        run: &mut Run<'_>,
        seen: &[Level],
        play: &[Letter],
        budget: &mut Budget,
    ) -> Budgeted<Vec<Vec<World>>> {
        let mut layers =
            vec![vec![World { states: run.start(), letter: Letter::default(), parent: 0 }]];
        for (cycle, visible) in play.iter().enumerate() {
            let (mut layer, mut known) = (Vec::new(), rustc_hash::FxHashSet::default());
            for (parent, world) in layers[cycle].iter().enumerate() {
                let mut letters = run.bdds.cube(seen, visible);
                while let Some((letter, leaves)) =
                    run.take_move(&world.states, &mut letters, budget)?
                {
                    let states: Vec<State> = leaves.iter().map(|leaf| leaf.next).collect();
                    if known.insert(states.clone()) {
                        layer.push(World { states, letter, parent });
                    }
                }
            }
            layers.push(layer);
        }
        Ok(layers)
    }

    /// `play` has the inputs of every cycle, and the outputs of all but the last.
    pub fn judge(&self, board: Board<'_>, play: &[Letter], budget: &mut Budget) -> Budgeted<Line> {
        let run = &mut Run::new(self.monitors.iter().map(|monitor| &**monitor));
        let (last, before) = play.split_last().ok_or(Exhausted)?;
        let seen = self.levels(board, |role| role != Role::Hidden);
        let (inputs, outputs) =
            (self.levels(board, |r| r == Role::Input), self.levels(board, |r| r == Role::Output));
        let given = self.levels(board, |role| role != Role::Output);
        let layers = self.worlds(run, &seen, before, budget)?;

        let mut losses = Vec::new();
        let mut shown: Option<(usize, Letter)> = None;
        let mut open = run.bdds.cube(&inputs, last);
        while let Some(choice) = run.bdds.witness(open).filter(|_| losses.len() < LOSSES) {
            // The hidden values of the trace are tried first, so that others are named only if needed.
            let tried_first = shown.iter().map(|(world, letter)| {
                let (own, chosen) =
                    (run.bdds.cube(&given, letter), run.bdds.cube(&outputs, &choice));
                Ok((*world, run.bdds.and(own, chosen, budget)?))
            });
            let mut candidates = tried_first.collect::<Budgeted<Vec<_>>>()?;
            let other_from = candidates.len();
            let visible = run.bdds.cube(&seen, &choice);
            candidates.extend((0..layers[before.len()].len()).map(|world| (world, visible)));
            let (candidate, statement, violation, letter) =
                self.first_violation(run, &layers[before.len()], &candidates, budget)?;

            let setting = run.bdds.cube(&given, &letter);
            let escapes = run.bdds.without(setting, violation, budget)?;
            let needed = generalize(&mut run.bdds, &outputs, &choice, escapes, budget)?;
            let covered = run.bdds.cube(&needed, &choice);
            open = run.bdds.without(open, covered, budget)?;
            let outputs =
                needed.iter().filter_map(|&level| Some((board.signal(level)?, choice.get(level))));
            losses.push(Loss {
                outputs: outputs.collect(),
                statement,
                other_hidden: shown.is_some() && candidate >= other_from,
            });
            shown.get_or_insert((candidates[candidate].0, letter));
        }

        let (mut world, letter) = shown.ok_or(Exhausted)?;
        let (mut letters, mut ruled_out) = (vec![letter], Vec::new());
        for cycle in (0..before.len()).rev() {
            let World { letter, parent, .. } = &layers[cycle + 1][world];
            let setting = run.bdds.cube(&given, letter);
            for (statement, violation) in
                self.violations(run, &layers[cycle][*parent].states, budget)?
            {
                if run.bdds.and(violation, setting, budget)? != Bdds::FALSE {
                    ruled_out.push((statement, cycle));
                }
            }
            letters.push(letter.clone());
            world = *parent;
        }
        letters.reverse();
        ruled_out.retain(|(statement, _)| losses.iter().all(|loss| loss.statement != *statement));
        ruled_out.sort_unstable();
        let ruled_out = ruled_out
            .chunk_by(|a, b| a.0 == b.0)
            .map(|own| (own[0].0, own.iter().map(|(_, cycle)| *cycle).collect()));
        Ok(Line {
            trace: draw(board, &self.signals, &letters),
            losses,
            more_losses: open != Bdds::FALSE,
            ruled_out: ruled_out.collect(),
        })
    }

    /// The first candidate, a world and some letters, in which a commitment is violated. Gives its
    /// index, the commitment, all letters that violate it there, and one of the candidate's.
    fn first_violation(
        &self,
        run: &mut Run<'_>,
        worlds: &[World],
        candidates: &[(usize, Bdd)],
        budget: &mut Budget,
    ) -> Budgeted<(usize, usize, Bdd, Letter)> {
        for (index, &(world, letters)) in candidates.iter().enumerate() {
            for (statement, violation) in self.violations(run, &worlds[world].states, budget)? {
                let both = run.bdds.and(violation, letters, budget)?;
                if let Some(letter) = run.bdds.witness(both) {
                    return Ok((index, statement, violation, letter));
                }
            }
        }
        Err(Exhausted)
    }
}

/// Few of the `outputs` whose values in `choice` already rule out every escape.
fn generalize(
    bdds: &mut Bdds,
    outputs: &[Level],
    choice: &Letter,
    escapes: Bdd,
    budget: &mut Budget,
) -> Budgeted<Vec<Level>> {
    let mut needed = outputs.to_vec();
    for &level in outputs {
        budget.spend(outputs.len())?;
        let rest: Vec<Level> = needed.iter().copied().filter(|&other| other != level).collect();
        let cube = bdds.cube(&rest, choice);
        if bdds.and(cube, escapes, budget)? == Bdds::FALSE {
            needed = rest;
        }
    }
    Ok(needed)
}

impl CounterPlay {
    /// The notes of the compile error.
    pub(super) fn describe(&self, spec: &Spec) -> Vec<String> {
        let mut notes = Vec::new();
        if self.reactive {
            let some =
                if self.more_lines { "some of the branches" } else { "the branches that matter" };
            notes
                .push(format!("the environment wins by reacting to the outputs; these are {some}"));
        }
        for (number, line) in self.lines.iter().enumerate() {
            let heading = if self.reactive {
                format!("branch {}, after the outputs shown", number + 1)
            } else {
                "the environment wins with these inputs, whatever the controller does; the outputs shown hold out longest".to_owned()
            };
            notes.push(format!("{heading}:\n{}\n{}", line.trace, line.describe(spec)));
        }
        notes
    }
}

impl Line {
    fn describe(&self, spec: &Spec) -> String {
        let mut text = format!(
            "At cycle {} every choice of the controller loses",
            self.trace.samples.len() - 1
        );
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
            let plural = if cycles.len() == 1 { "" } else { "s" };
            text += &format!(
                "\nBefore that, `{}` rules out other outputs at cycle{plural} {}.",
                spec.name(*statement),
                ranges(cycles)
            );
        }
        text
    }
}

/// As in `1, 4 to 7`.
fn ranges(cycles: &[usize]) -> String {
    let runs = cycles.chunk_by(|a, b| a + 1 == *b).map(|run| match run {
        [first, .., last] => format!("{first} to {last}"),
        _ => run[0].to_string(),
    });
    runs.collect::<Vec<_>>().join(", ")
}

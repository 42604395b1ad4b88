//! Proves a hand-written controller against a spec, by exploring every state that it can reach.
//!
//! The controller is any `Clone + Eq + Hash` value, with a step that depends on nothing but that
//! value and the inputs.

use core::fmt;
use core::hash::Hash;
use core::ops::RangeInclusive;
use std::collections::HashSet;
use std::rc::Rc;
use std::vec::Vec;

use crate::__private::Triggers;
use crate::{ClosedLoop, Kind, Monitor, Port, Signals, Statement, Verdict, Waveform};

/// Runs `controller` against `monitor` on all inputs and hidden values, within the default limits.
///
/// # Errors
///
/// If some trace is `violated`, or a limit is reached first.
pub fn verify<M: ClosedLoop, C: Clone + Eq + Hash>(
    monitor: M,
    controller: C,
    step: impl FnMut(&mut C, M::Inputs) -> M::Outputs,
) -> Result<Proof, Failure<M>> {
    Verifier::new().verify(monitor, controller, step)
}

/// The limits of a search.
#[derive(Clone, Copy, Debug)]
#[must_use]
pub struct Verifier {
    state_limit: usize,
    step_limit: u64,
}

impl Default for Verifier {
    fn default() -> Self {
        Self::new()
    }
}

impl Verifier {
    /// At most a million states and a hundred million steps.
    pub const fn new() -> Self {
        Verifier { state_limit: 1_000_000, step_limit: 100_000_000 }
    }

    /// How many pairs of a controller's and a monitor's state to keep. This bounds the memory.
    pub const fn state_limit(self, states: usize) -> Self {
        Verifier { state_limit: states, ..self }
    }

    /// How many steps to try. This bounds the time: a state takes a step for each combination of
    /// the values of the inputs and hidden signals.
    pub const fn step_limit(self, steps: u64) -> Self {
        Verifier { step_limit: steps, ..self }
    }

    /// Like [`verify`], within these limits.
    ///
    /// # Errors
    ///
    /// If some trace is `violated`, or a limit is reached first.
    pub fn verify<M: ClosedLoop, C: Clone + Eq + Hash>(
        self,
        monitor: M,
        controller: C,
        mut step: impl FnMut(&mut C, M::Inputs) -> M::Outputs,
    ) -> Result<Proof, Failure<M>> {
        let start = (monitor, controller);
        let states = self.search(&start, &mut step, (), |(), _, _| false)?.unwrap_or(0);
        let mut triggers = TriggerSearch { verifier: self, start, step, untriggered: Vec::new() };
        M::triggers(&mut triggers);
        // These few names are leaked so that a proof is `Copy`.
        Ok(Proof { states, untriggered: triggers.untriggered.leak() })
    }

    /// Counts the states that can be reached, unless `found` ends the search. That function sees
    /// every step, and may keep a `watch` on each trace.
    fn search<M: ClosedLoop, C: Clone + Eq + Hash, W: Clone + Eq + Hash>(
        self,
        (monitor, controller): &(M, C),
        step: &mut impl FnMut(&mut C, M::Inputs) -> M::Outputs,
        watch: W,
        found: impl Fn(&mut W, M::Sample, Verdict) -> bool,
    ) -> Result<Option<usize>, Failure<M>> {
        let inputs = ranges::<M::Inputs>().count();
        let outputs = inputs..inputs + ranges::<M::Outputs>().count();
        let mut letter = Letter::of::<M>();
        let owed_for_ever = M::Statement::ALL.iter().any(|s| s.kind().is_owed(true));

        let start = Rc::new((monitor.clone(), (controller.clone(), watch)));
        let mut seen = HashSet::from([Rc::clone(&start)]);
        // Breadth first, so that the first violation is a shortest one.
        let mut visits = Vec::from([Visit { state: start, cycles: 0, came_by: None }]);
        let mut steps = 0;
        let mut current = 0;
        while let Some(Visit { state, cycles, .. }) = visits.get(current) {
            let (state, cycles) = (Rc::clone(state), *cycles);
            let gave_up = |limit| Err(Failure::GaveUp { limit, safe_cycles: cycles });
            loop {
                if steps == self.step_limit {
                    return gave_up(Limit::Steps(steps));
                }
                steps += 1;
                let (mut monitor, (mut controller, mut watch)) = (*state).clone();
                let chosen = |place: usize| letter.values[place];
                let answer = step(&mut controller, M::Inputs::from_values(chosen));
                let sample = M::Sample::from_values(|index| match index {
                    _ if index < outputs.start => chosen(index),
                    _ if index < outputs.end => answer.value(index - outputs.start),
                    _ => chosen(index - outputs.len()),
                });
                let is_last = !letter.advance();
                let goes_on = match monitor.step(sample) {
                    Verdict::Violated => {
                        let samples = path(&visits, current, sample);
                        return Err(Failure::Violated(Counterexample { samples, monitor }));
                    }
                    verdict if found(&mut watch, sample, verdict) => return Ok(None),
                    verdict => verdict.is_ok() || owed_for_ever,
                };
                let next = (monitor, (controller, watch));
                if goes_on && !seen.contains(&next) {
                    if visits.len() >= self.state_limit {
                        return gave_up(Limit::States(self.state_limit));
                    }
                    let state = Rc::new(next);
                    seen.insert(Rc::clone(&state));
                    let came_by = Some((current, sample));
                    visits.push(Visit { state, cycles: cycles + 1, came_by });
                }
                if is_last {
                    break;
                }
            }
            current += 1;
        }
        Ok(Some(visits.len()))
    }
}

/// The values of each port.
fn ranges<S: Signals>() -> impl Iterator<Item = RangeInclusive<i128>> {
    (0..).map_while(S::port).map(Port::values)
}

/// A value for each input and each hidden signal. All start at 0.
struct Letter {
    values: Vec<i128>,
    ranges: Vec<RangeInclusive<i128>>,
}

impl Letter {
    fn of<M: ClosedLoop>() -> Letter {
        let seen = ranges::<M::Inputs>().count() + ranges::<M::Outputs>().count();
        let ranges: Vec<_> =
            ranges::<M::Inputs>().chain(ranges::<M::Sample>().skip(seen)).collect();
        Letter { values: std::vec![0; ranges.len()], ranges }
    }

    /// Goes on to the next, as an odometer does. It is false when that is the first again.
    fn advance(&mut self) -> bool {
        self.values.iter_mut().zip(&self.ranges).any(|(value, range)| {
            *value = if value == range.end() { *range.start() } else { *value + 1 };
            *value != 0
        })
    }
}

/// Looks for a trace that triggers each statement. Each has its own search, since watching all at
/// once would multiply the states.
struct TriggerSearch<M, C, F> {
    verifier: Verifier,
    start: (M, C),
    step: F,
    untriggered: Vec<&'static str>,
}

impl<M, C, F> Triggers<M> for TriggerSearch<M, C, F>
where
    M: ClosedLoop,
    C: Clone + Eq + Hash,
    F: FnMut(&mut C, M::Inputs) -> M::Outputs,
{
    fn visit<T: Monitor<Sample = M::Sample, Statement = M::Statement>>(
        &mut self,
        statement: M::Statement,
    ) {
        let triggered = |trigger: &mut T, sample, verdict: Verdict| {
            trigger.step(sample);
            // A statement that is excused is not put to the test.
            let kind = statement.kind();
            trigger.is_broken(statement) && (kind == Kind::Assume || kind.is_owed(!verdict.is_ok()))
        };
        let search = self.verifier.search(&self.start, &mut self.step, T::default(), triggered);
        if !matches!(search, Ok(None)) {
            self.untriggered.push(statement.name());
        }
    }
}

/// A state, and the shortest way to it.
struct Visit<M: Monitor, C> {
    state: Rc<(M, C)>,
    cycles: usize,
    /// The index of the visit before, and the sample that led here.
    came_by: Option<(usize, M::Sample)>,
}

/// The samples that lead to the visit at `index`, and then `last`.
fn path<M: Monitor, C>(visits: &[Visit<M, C>], index: usize, last: M::Sample) -> Vec<M::Sample> {
    let back = core::iter::successors(Some((index, last)), |&(index, _)| visits[index].came_by);
    let mut samples: Vec<_> = back.map(|(_, sample)| sample).collect();
    samples.reverse();
    samples
}

/// No trace of any length is `violated`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Proof {
    /// The pairs of a controller's and a monitor's state that were explored.
    pub states: usize,
    /// The names of the statements that no explored trace triggered, in declared order. The
    /// controller keeps them without ever being put to the test.
    pub untriggered: &'static [&'static str],
}

impl fmt::Display for Proof {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "no violation in any reachable state ({} explored)", self.states)?;
        for (index, name) in self.untriggered.iter().enumerate() {
            write!(f, "{} `{name}`", if index == 0 { "; never triggered:" } else { "," })?;
        }
        Ok(())
    }
}

/// Why there is no proof. `{:?}` prints the same as `{}`, so that `unwrap` shows the waveforms.
#[derive(Clone)]
#[non_exhaustive]
pub enum Failure<M: Monitor> {
    /// The controller is wrong.
    Violated(Counterexample<M>),
    /// The search ended with no answer.
    #[non_exhaustive]
    GaveUp {
        /// What ended it.
        limit: Limit,
        /// No trace of up to this many cycles is `violated`.
        safe_cycles: usize,
    },
}

/// A limit of a [`Verifier`], with its value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Limit {
    /// See [`Verifier::state_limit`].
    States(usize),
    /// See [`Verifier::step_limit`].
    Steps(u64),
}

impl<M: Monitor> fmt::Display for Failure<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Failure::Violated(counterexample) => counterexample.fmt(f),
            Failure::GaveUp { limit, safe_cycles } => {
                let (name, value) = match *limit {
                    Limit::States(states) => ("state", states as u64),
                    Limit::Steps(steps) => ("step", steps),
                };
                write!(
                    f,
                    "gave up at the {name} limit of {value}, with no violation in the first \
                     {safe_cycles} cycles: raise `Verifier::{name}_limit`, or use smaller bounds \
                     and narrower integers"
                )
            }
        }
    }
}

impl<M: Monitor> fmt::Debug for Failure<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl<M: Monitor> core::error::Error for Failure<M> {}

/// A shortest trace that is `violated`. It displays as a sentence and waveforms.
#[derive(Clone, Debug)]
pub struct Counterexample<M: Monitor> {
    samples: Vec<M::Sample>,
    monitor: M,
}

impl<M: Monitor> Counterexample<M> {
    /// A sample per cycle. The last one causes the violation.
    pub fn samples(&self) -> &[M::Sample] {
        &self.samples
    }

    /// The broken statements that were owed, in declared order.
    pub fn violated(&self) -> impl Iterator<Item = M::Statement> {
        let excused = self.monitor.broken().any(|statement| statement.kind() == Kind::Assume);
        self.monitor.broken().filter(move |statement| statement.kind().is_owed(excused))
    }
}

impl<M: Monitor> fmt::Display for Counterexample<M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for statement in self.violated() {
            let cycle = self.samples.len() - 1;
            writeln!(f, "`{} {statement}` is violated at cycle {cycle}", statement.kind())?;
        }
        Waveform::new(&self.samples).fmt(f)
    }
}

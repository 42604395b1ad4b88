//! What the generated types of every spec have in common, for code that works with any spec.
//!
//! Only generated code implements these traits, so they can gain items.

use core::fmt::{self, Debug, Display};
use core::hash::Hash;

use crate::__private::{Generated, Triggers};
use crate::{Kind, Port, Verdict};

/// A generated struct of signals: `Sample`, `Inputs`, `Outputs`, `Observed` or `Phases`.
///
/// It can be seen as bits, or as typed [`Port`]s. Where all are `bool`, the two are the same.
pub trait Signals: Generated + Copy + Debug + Default + Eq + Hash + 'static {
    /// The name of each bit as in the spec, such as `ready` or `req[2]`. A sample has its inputs
    /// first, then its outputs, then its hidden signals. An integer, or the number of a variant,
    /// has its bits from the lowest: `temp[0]`, `temp[1]`, and so on.
    const NAMES: &'static [&'static str];

    /// Builds the struct from the level at each index into [`Self::NAMES`].
    fn from_fn(level: impl Fn(usize) -> bool) -> Self;

    /// The level at an index into [`Self::NAMES`], and false past the end.
    fn level(&self, index: usize) -> bool;

    /// The signal at an index, in the same order, and `None` past the end.
    #[must_use]
    fn port(index: usize) -> Option<Port> {
        crate::__private::port(Self::NAMES.get(index)?, 1, false, &[])
    }

    /// Builds the struct from the value of the port at each index. An integer keeps its low bits,
    /// and any number that is no variant's gives the last.
    fn from_values(value: impl Fn(usize) -> i128) -> Self {
        Self::from_fn(|index| value(index) != 0)
    }

    /// The value of the port at an index, and 0 past the end.
    fn value(&self, index: usize) -> i128 {
        self.level(index).into()
    }
}

/// The generated enum of a spec's `assume`, `require` and `ensure` statements.
pub trait Statement: Generated + Copy + Debug + Display + Eq + Hash + 'static {
    /// Every statement, in declared order.
    const ALL: &'static [Self];

    /// The name as in the spec.
    fn name(self) -> &'static str;

    /// The doc comment, or an empty string.
    fn docs(self) -> &'static str;

    /// Whose duty it is.
    fn kind(self) -> Kind;
}

/// A generated `Monitor`. Its default is the monitor before the first sample.
pub trait Monitor: Generated + Clone + Debug + Default + Eq + Hash {
    /// Every signal at one cycle.
    type Sample: Signals;
    /// The statements that can break.
    type Statement: Statement;
    /// The values of the `observe` statements.
    type Observed: Signals;

    /// Takes the sample of one cycle.
    fn step(&mut self, sample: Self::Sample) -> Verdict;

    /// Takes the same sample for `cycles` cycles.
    fn hold(&mut self, sample: Self::Sample, cycles: u64) -> Verdict;

    /// How many further steps with this sample are sure to leave the verdict, the broken statements
    /// and the observed values as they are. `None` means any number.
    fn steady_for(&self, _sample: Self::Sample) -> Option<u32> {
        Some(0)
    }

    /// The verdict on the samples so far.
    fn verdict(&self) -> Verdict;

    /// Whether a statement is broken, excused or not.
    fn is_broken(&self, statement: Self::Statement) -> bool;

    /// The values of the `observe` statements at the last cycle.
    fn observed(&self) -> Self::Observed;

    /// The broken statements, excused or not, in declared order.
    fn broken(&self) -> Broken<'_, Self> {
        Broken { monitor: self, rest: Self::Statement::ALL.iter() }
    }

    /// Forgets every sample.
    fn reset(&mut self) {
        *self = Self::default();
    }
}

/// The monitor of a spec with outputs, which can judge a controller.
pub trait ClosedLoop: Monitor {
    /// What a controller sees.
    type Inputs: Signals;
    /// What a controller sets.
    type Outputs: Signals;

    /// Tells of each statement that has a trigger, if the feature `verify` is on.
    #[doc(hidden)]
    fn triggers(_visitor: &mut impl Triggers<Self>) {}
}

/// A generated `Controller`. Its default is the controller before the first cycle.
pub trait Controller: Generated + Clone + Debug + Default + Eq + Hash {
    /// What it sees.
    type Inputs: Signals;
    /// What it sets.
    type Outputs: Signals;

    /// Takes the inputs of one cycle, and gives the outputs of that cycle.
    fn step(&mut self, inputs: Self::Inputs) -> Self::Outputs;

    /// Takes the same inputs for `cycles` cycles.
    fn hold(&mut self, inputs: Self::Inputs, cycles: u64) {
        for _ in 0..cycles {
            self.step(inputs);
        }
    }

    /// After a step: how many further steps with these inputs are sure to give the same outputs as
    /// it did. `None` means any number.
    fn steady_for(&self, _inputs: Self::Inputs) -> Option<u32> {
        Some(0)
    }

    /// Whether the inputs so far prove that an assumption broke.
    fn assumption_broken(&self) -> bool;

    /// Forgets every input.
    fn reset(&mut self) {
        *self = Self::default();
    }
}

/// An iterator over a monitor's broken statements. `{:?}` prints it as a list.
#[derive(Clone)]
#[must_use]
pub struct Broken<'a, M: Monitor> {
    monitor: &'a M,
    rest: core::slice::Iter<'static, M::Statement>,
}

impl<M: Monitor> Iterator for Broken<'_, M> {
    type Item = M::Statement;

    fn next(&mut self) -> Option<M::Statement> {
        self.rest.by_ref().copied().find(|&statement| self.monitor.is_broken(statement))
    }
}

impl<M: Monitor> Debug for Broken<'_, M> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.clone()).finish()
    }
}

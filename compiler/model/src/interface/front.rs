//! How the bits that machines read follow from the values of ports.

use std::ops::RangeInclusive;

use super::{Interface, PortId};
use crate::collections::{Consume, Sort};

/// What a signal says of the ports.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    /// A bit of a port's value, counted from the least significant.
    Bit {
        /// Whose value.
        port: PortId,
        /// 0 for a `bool`.
        place: u32,
    },
    /// `sum >= least`, which the types of the ports leave open.
    AtLeast {
        /// Not empty. Its first factor is positive, and its factors have no common divisor.
        sum: Sum,
        /// The least sum for which the signal is true.
        least: i128,
    },
}

impl Source {
    /// The ports that it reads. One may come more than once.
    pub fn ports(&self) -> Vec<PortId> {
        match self {
            Source::Bit { port, .. } => vec![*port],
            Source::AtLeast { sum, .. } => sum.0.iter().map(|(term, _)| term.port).collect_vec(),
        }
    }
}

/// An integer port, now or earlier. Before cycle 0, it had the value of cycle 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Term {
    /// Whose value.
    pub port: PortId,
    /// The number of `prev`s around it.
    pub age: u32,
}

impl Term {
    /// The earlier values of its port that it takes to know it: itself, and each that is younger.
    pub fn earlier_ones(self) -> impl Iterator<Item = Term> {
        (1..=self.age).map(move |age| Term { age, ..self })
    }
}

/// Terms in order, each with a factor that is not zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Sum(pub Vec<(Term, i128)>);

impl Sum {
    /// The sum of any terms, with equal ones gathered.
    pub fn of(terms: impl IntoIterator<Item = (Term, i128)>) -> Sum {
        let mut terms = terms.into_iter().collect_vec();
        terms.arrange();
        let gathered = terms.chunk_by(|a, b| a.0 == b.0);
        let gathered = gathered.map(|same| (same[0].0, same.iter().map(|&(_, n)| n).total()));
        Sum(gathered.filter(|&(_, factor)| factor != 0).collect_vec())
    }

    /// From its least value to its greatest. Each part of it stays within this range too, since
    /// every type has a zero.
    pub fn values(&self, interface: &Interface) -> RangeInclusive<i128> {
        let (least, most) = self.0.iter().fold((0, 0), |(least, most), &(term, factor)| {
            let values = interface.port(term.port).ty.values();
            let (a, b) = (factor * values.start(), factor * values.end());
            (least + a.min(b), most + a.max(b))
        });
        least..=most
    }

    /// As `a - 2 * b`, given the text of each term and of each factor.
    pub fn write(
        &self,
        mut term: impl FnMut(Term) -> String,
        factor: impl Fn(i128) -> String,
    ) -> String {
        let mut text = String::new();
        for &(own, times) in &self.0 {
            text += match (text.is_empty(), times < 0) {
                (true, false) => "",
                (true, true) => "-",
                (false, false) => " + ",
                (false, true) => " - ",
            };
            if times.abs() != 1 {
                text += &format!("{} * ", factor(times.abs()));
            }
            text += &term(own);
        }
        text
    }
}

/// Turns the values of ports into the bits of a sample. Every back end does the same.
#[derive(Clone, Debug)]
pub struct Front<'a> {
    interface: &'a Interface,
    /// The most `prev`s around a term.
    depth: usize,
    /// The values of the cycles before, the latest first, as far as `depth`.
    earlier: Vec<Vec<i128>>,
}

impl<'a> Front<'a> {
    /// Before cycle 0.
    pub fn new(interface: &'a Interface) -> Self {
        let depth = interface.remembered().iter().map(|term| term.age).greatest().unwrap_or(0);
        Front { interface, depth: depth as usize, earlier: Vec::new() }
    }

    /// After so many steps with the same values, more steps with them all give the same bits.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// Takes one cycle. `values` are those of the first ports, and `bits` are the first signals:
    /// the inputs of each, or all.
    pub fn step(&mut self, values: &[i128], bits: &mut [bool]) {
        let value = |term: Term| match (term.age as usize).min(self.earlier.len()) {
            0 => values[term.port.index()],
            age => self.earlier[age - 1][term.port.index()],
        };
        for (bit, signal) in bits.iter_mut().zip(&self.interface.signals) {
            *bit = match &signal.source {
                Source::Bit { port, place } => values[port.index()] >> place & 1 == 1,
                Source::AtLeast { sum, least } => {
                    sum.0.iter().map(|&(term, factor)| factor * value(term)).total() >= *least
                }
            };
        }
        if self.depth > 0 {
            self.earlier.truncate(self.depth - 1);
            self.earlier.insert(0, values.to_vec());
        }
    }
}

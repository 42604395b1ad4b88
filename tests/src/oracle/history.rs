//! Propositions that look back along the whole trace, word for word as they are defined.

use super::formula::{Name, Prop};

/// A timer or a latch of the library.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Timer {
    /// `at_start`
    AtStart,
    /// `starts(p)`
    Starts(Prop),
    /// `held(p, n)`
    Held(Prop, u32),
    /// `recent(p, n)`
    Recent(Prop, u32),
    /// `ago(e, n)`
    Ago(Prop, u32),
    /// `pulse(e, n)`
    Pulse(Prop, u32),
    /// `latch(set, reset)`
    Latch(Prop, Prop),
    /// `toggle(e)`
    Toggle(Prop),
    /// `counted(e, reset, k)`
    Counted(Prop, Prop, u32),
}

/// A pattern of the library that is built on those.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Pattern {
    /// `min_width_unless(p, n, cut)`
    MinWidthUnless(Prop, u32, Prop),
    /// `spaced(e, n)`
    Spaced(Prop, u32),
    /// `gap(a, b, n)`
    Gap(Prop, Prop, u32),
}

/// A `phases` block.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Block {
    /// The name after `phases`.
    pub name: Name,
    /// At least one.
    pub rules: Vec<Rule>,
}

/// `From | From -> To after n if p`
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rule {
    /// It is empty for `_`.
    pub from: Vec<Name>,
    /// The phase that it enters.
    pub to: Name,
    /// Its `after`.
    pub after: Option<u32>,
    /// Its `if`.
    pub condition: Option<Prop>,
}

/// Where a block is in one cycle.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    /// The phase.
    pub phase: Name,
    /// The index of the rule that entered it in this cycle.
    pub rule: Option<usize>,
}

/// Gives the value of a proposition at a cycle.
type At<'a> = &'a dyn Fn(&Prop, usize) -> bool;

fn starts(p: &Prop, i: usize, at: At) -> bool {
    at(p, i) && (i == 0 || !at(p, i - 1))
}

impl Timer {
    pub(super) fn at(&self, i: usize, at: At) -> bool {
        let last = |e: &Prop| (0..=i).rfind(|&j| at(e, j));
        match *self {
            Timer::AtStart => i == 0,
            Timer::Starts(ref p) => starts(p, i, at),
            Timer::Held(ref p, n) => i >= n as usize && (i - n as usize..=i).all(|j| at(p, j)),
            Timer::Recent(ref p, n) => (i.saturating_sub(n as usize)..=i).any(|j| at(p, j)),
            Timer::Ago(ref e, n) => last(e).is_some_and(|j| j + n as usize == i),
            Timer::Pulse(ref e, n) => {
                let start = |over, j| if j >= over && at(e, j) { j + n as usize } else { over };
                i < (0..=i).fold(0, start)
            }
            Timer::Latch(ref set, ref reset) => {
                (0..=i).any(|j| at(set, j) && (j..=i).all(|k| !at(reset, k)))
            }
            Timer::Toggle(ref e) => (0..=i).filter(|&j| at(e, j)).count() % 2 == 1,
            Timer::Counted(ref e, ref reset, k) => {
                let first = last(reset).map_or(0, |j| j + 1);
                (first..=i).filter(|&j| at(e, j)).count() >= k as usize
            }
        }
    }
}

impl Pattern {
    /// Whether the cycles `i` and `j`, which is not before it, break the pattern.
    pub(super) fn is_broken_by(&self, i: usize, j: usize, at: At) -> bool {
        match self {
            Pattern::MinWidthUnless(p, n, cut) => {
                let falls = (i..j).all(|k| at(p, k)) && !at(p, j);
                j - i < *n as usize && starts(p, i, at) && falls && !at(cut, j)
            }
            Pattern::Spaced(e, n) => i < j && j - i < *n as usize && at(e, i) && at(e, j),
            Pattern::Gap(a, b, n) => j - i < *n as usize && at(a, i) && at(b, j),
        }
    }
}

impl Block {
    /// The phases, in order of first appearance.
    pub fn phases(&self) -> Vec<Name> {
        let mut names = Vec::new();
        for &name in self.rules.iter().flat_map(|rule| rule.from.iter().chain([&rule.to])) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }

    /// The step of the cycle after those `before`.
    pub(super) fn step(&self, before: &[Step], at: At) -> Step {
        let i = before.len();
        let phase = before.last().map_or(self.phases()[0], |last| last.phase);
        let lasted = i - before.iter().rposition(|step| step.rule.is_some()).unwrap_or(0);
        let rule = self.rules.iter().position(|Rule { from, to, after, condition }| {
            (from.contains(&phase) || (from.is_empty() && *to != phase))
                && after.is_none_or(|n| lasted >= n as usize)
                && condition.as_ref().is_none_or(|p| at(p, i))
        });
        Step { phase: rule.map_or(phase, |rule| self.rules[rule].to), rule }
    }
}

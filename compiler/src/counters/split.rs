//! A formula as a Boolean combination of searches that have no long bound.

use super::window::window;
use super::{Flag, Supported, Unsupported};
use crate::budget::Budget;
use crate::lower::{Bounds, Formula, FormulaId, Terms, Var, Variable};
use crate::syntax::ast::Lift;

/// A bound that ends at most so long after another is counted on from that one, in states.
const NEAR: u64 = 4;
const MOST_ATOMS: usize = 32;

/// It holds where `formula` does for some place of the start, with each timer true so many cycles
/// after the start, if the trace gets that far. Without timers it is just `formula`.
#[derive(Clone)]
pub(super) struct Atom {
    pub formula: FormulaId,
    pub start: Option<Var>,
    /// In ascending order.
    pub timers: Vec<(u64, Var)>,
    /// A match breaks the statement, whatever the other atoms say.
    pub fatal: bool,
}

pub(super) enum Tree {
    Atom(usize),
    Not(Box<Tree>),
    All(Vec<Tree>),
    Any(Vec<Tree>),
    Same(Box<Tree>, Box<Tree>),
}

impl Tree {
    /// `atoms` has a bit for each atom that holds.
    pub fn holds(&self, atoms: u32) -> bool {
        match self {
            Tree::Atom(atom) => atoms >> atom & 1 == 1,
            Tree::Not(inner) => !inner.holds(atoms),
            Tree::All(parts) => parts.iter().all(|part| part.holds(atoms)),
            Tree::Any(parts) => parts.iter().any(|part| part.holds(atoms)),
            Tree::Same(a, b) => a.holds(atoms) == b.holds(atoms),
        }
    }
}

pub(super) struct Split {
    pub tree: Tree,
    pub atoms: Vec<Atom>,
}

impl Split {
    pub fn new(
        terms: &mut Terms,
        formula: FormulaId,
        flag: Flag,
        from: u64,
        budget: &mut Budget,
    ) -> Supported<Split> {
        let mut splitter = Splitter { terms, from, budget };
        let mut atoms = Vec::new();
        let tree = match flag {
            Flag::Holds => splitter.tree(formula, flag, &mut atoms)?,
            Flag::Broken => splitter.owed(formula, &mut atoms)?,
        };
        Ok(Split { tree, atoms })
    }
}

/// Atoms of which one holds exactly where the formula does.
pub(super) fn alternatives(
    terms: &mut Terms,
    formula: FormulaId,
    from: u64,
    budget: &mut Budget,
) -> Supported<Vec<Atom>> {
    Splitter { terms, from, budget }.float(formula)
}

struct Splitter<'a> {
    terms: &'a mut Terms,
    from: u64,
    budget: &'a mut Budget,
}

/// The bounds that are measured from one start.
struct Clock {
    /// The nominals in scope that lie a known number of cycles after the start.
    pinned: Vec<(Var, u64)>,
    /// The distances from the start at which some bound ends.
    ends: Vec<u64>,
    timers: Vec<(u64, Var)>,
}

impl Splitter<'_> {
    fn is_long(&self, formula: FormulaId) -> bool {
        self.terms.largest_length(formula) >= self.from
    }

    /// A statement breaks at the same cycle if its formula is made to stay false once it has been,
    /// and a match that then counts for ever is easier to compare with another.
    fn owed(&mut self, formula: FormulaId, atoms: &mut Vec<Atom>) -> Supported<Tree> {
        self.budget.spend(16)?;
        if let Formula::And(parts) = self.terms.formula(formula).clone() {
            return parts
                .iter()
                .map(|&part| self.owed(part, atoms))
                .collect::<Supported<_>>()
                .map(Tree::All);
        }
        let fails = self.terms.not(formula);
        let has_failed = self.terms.chop([fails, Terms::TRUE]);
        let first = atoms.len();
        let Ok(search) = self.search(has_failed, Flag::Broken, atoms) else {
            atoms.truncate(first);
            return self.tree(formula, Flag::Holds, atoms);
        };
        atoms[first..].iter_mut().for_each(|atom| atom.fatal = true);
        Ok(Tree::Not(search.into()))
    }

    fn tree(&mut self, formula: FormulaId, flag: Flag, atoms: &mut Vec<Atom>) -> Supported<Tree> {
        self.budget.spend(16)?;
        let top = self.terms.formula(formula).clone();
        if !self.is_long(formula) {
            return self.search(formula, flag, atoms);
        }
        let mut each = |parts: &[FormulaId]| {
            parts.iter().map(|&part| self.tree(part, flag, atoms)).collect::<Supported<Vec<_>>>()
        };
        Ok(match top {
            Formula::Not(inner) => Tree::Not(self.tree(inner, flag, atoms)?.into()),
            Formula::And(parts) => Tree::All(each(&parts)?),
            Formula::Or(parts) => Tree::Any(each(&parts)?),
            Formula::Iff(a, b) => {
                Tree::Same(self.tree(a, flag, atoms)?.into(), self.tree(b, flag, atoms)?.into())
            }
            _ => self.search(formula, flag, atoms)?,
        })
    }

    fn search(&mut self, formula: FormulaId, flag: Flag, atoms: &mut Vec<Atom>) -> Supported<Tree> {
        let first = atoms.len();
        let windowed = self.is_long(formula).then(|| window(self.terms, formula, flag)).flatten();
        atoms.extend(self.float(windowed.unwrap_or(formula))?);
        if atoms.len() > MOST_ATOMS {
            Err(Unsupported)
        } else {
            Ok(Tree::Any((first..atoms.len()).map(Tree::Atom).collect()))
        }
    }

    /// Puts the start as deep into the formula as it can. Chop, conjunction and placing all
    /// distribute over the choice of a start, and over alternatives.
    fn float(&mut self, formula: FormulaId) -> Supported<Vec<Atom>> {
        self.budget.spend(16)?;
        if !self.is_long(formula) {
            return Ok(vec![Atom { formula, start: None, timers: Vec::new(), fatal: false }]);
        }
        let top = self.terms.formula(formula).clone();
        let parts = top.parts();
        self.budget.spend(parts.len())?;
        let long: Vec<usize> =
            (0..parts.len()).filter(|&index| self.is_long(parts[index])).collect();
        let atoms = match (&top, &long[..]) {
            (Formula::Or(_), _) => {
                let short: Vec<_> =
                    parts.iter().copied().filter(|&part| !self.is_long(part)).collect();
                let short = (!short.is_empty()).then(|| self.terms.or(short));
                let each = long
                    .iter()
                    .map(|&index| parts[index])
                    .chain(short)
                    .map(|part| self.float(part));
                each.collect::<Supported<Vec<_>>>().map(|atoms| atoms.concat())
            }
            (
                Formula::And(_) | Formula::Chop(_) | Formula::Exists(..) | Formula::Place(..),
                &[only],
            ) => self
                .float(parts[only])
                .map(|atoms| self.within(formula, &parts, only..only + 1, atoms)),
            (Formula::Chop(_), &[first, ..]) => {
                let rest = self.terms.chop(parts[first..].iter().copied());
                self.anchor(rest, None)
                    .map(|atom| self.within(formula, &parts, first..parts.len(), vec![atom]))
            }
            _ => Err(Unsupported),
        };
        let nominals = if let Formula::Place(nominals, _) = top { nominals } else { Vec::new() };
        let atoms = nominals.into_iter().fold(atoms, |atoms, nominal| {
            atoms.or_else(|_| {
                self.anchor(parts[0], Some(nominal))
                    .map(|atom| self.within(formula, &parts, 0..1, vec![atom]))
            })
        });
        let atoms = atoms.or_else(|_| self.anchor(formula, None).map(|atom| vec![atom]))?;
        if atoms.len() > MOST_ATOMS { Err(Unsupported) } else { Ok(atoms) }
    }

    /// The formula, with each atom in turn in place of some of its parts.
    fn within(
        &mut self,
        formula: FormulaId,
        parts: &[FormulaId],
        replaced: std::ops::Range<usize>,
        mut atoms: Vec<Atom>,
    ) -> Vec<Atom> {
        for atom in &mut atoms {
            let parts =
                [&parts[..replaced.start], &[atom.formula], &parts[replaced.end..]].concat();
            atom.formula = self.terms.with_parts(formula, parts);
        }
        atoms
    }

    /// Starts the clock where the formula's interval begins, or else at a nominal inside it.
    fn anchor(&mut self, formula: FormulaId, nominal: Option<Var>) -> Supported<Atom> {
        let offset = nominal.is_none().then_some(0);
        let pinned = Vec::from_iter(nominal.map(|nominal| (nominal, 0)));
        let mut clock = Clock { pinned, ends: Vec::new(), timers: Vec::new() };
        // The first pass only finds the ends, so that the earliest of near ones gets the timer.
        self.rewrite(formula, offset, &mut clock)?;
        clock.ends.sort_unstable();
        for end in std::mem::take(&mut clock.ends) {
            if clock.timers.last().is_none_or(|&(base, _)| end > base + NEAR) {
                clock
                    .timers
                    .push((end, self.terms.add_variable(Variable::Nominal("timer".to_owned()))));
            }
        }
        let timed = self.rewrite(formula, offset, &mut clock)?;

        let start = self.terms.add_variable(Variable::Nominal("start".to_owned()));
        let here =
            [nominal.map_or(Terms::POINT, |nominal| self.terms.at(nominal)), self.terms.at(start)];
        let before = if nominal.is_some() { Terms::TRUE } else { Terms::POINT };
        let started = self.terms.chop([before, here[0], here[1], Terms::TRUE]);
        Ok(Atom {
            formula: self.terms.and([started, timed]),
            start: Some(start),
            timers: clock.timers,
            fatal: false,
        })
    }

    /// Replaces the long bounds by timers, in a formula whose interval begins `offset` cycles after
    /// the start, if that is known.
    fn rewrite(
        &mut self,
        formula: FormulaId,
        mut offset: Option<u64>,
        clock: &mut Clock,
    ) -> Supported<FormulaId> {
        self.budget.spend(16)?;
        if !self.is_long(formula) {
            return Ok(formula);
        }
        let top = self.terms.formula(formula).clone();
        self.budget.spend(clock.pinned.len())?;
        let outer = clock.pinned.clone();
        match &top {
            Formula::Length(Bounds { min, max }) => {
                let offset = offset.ok_or(Unsupported)?;
                let enough = self.at_least(*min, offset, clock)?;
                let too_long =
                    max.map_or(Ok(Terms::FALSE), |max| self.at_least(max + 1, offset, clock))?;
                let short_enough = self.terms.not(too_long);
                return Ok(self.terms.and([enough, short_enough]));
            }
            Formula::Star(_) => offset = None,
            Formula::Place(nominals, _) => clock.pinned.retain(|(var, _)| !nominals.contains(var)),
            // Where a short conjunct fails it does not matter what the others say, so they may rely on it.
            Formula::And(parts) => {
                for &part in parts {
                    if !self.is_long(part) {
                        self.pin(part, offset, clock)?;
                    }
                }
            }
            _ => {}
        }
        let mut parts = top.parts();
        self.budget.spend(parts.len())?;
        for part in &mut parts {
            let written = *part;
            *part = self.rewrite(written, offset, clock)?;
            if let Formula::Chop(_) = top {
                let marked = clock.pinned.iter().find(|(var, _)| self.marks(written).contains(var));
                offset = marked.map(|&(_, at)| at).or(self.after(written, offset));
            }
        }
        clock.pinned = outer;
        Ok(self.terms.with_parts(formula, parts))
    }

    /// Notes the nominals that a formula puts at a fixed distance from the beginning of its interval.
    fn pin(
        &mut self,
        formula: FormulaId,
        mut offset: Option<u64>,
        clock: &mut Clock,
    ) -> Supported<()> {
        let parts = match self.terms.formula(formula) {
            Formula::Chop(parts) => &parts[..],
            _ => &[formula],
        };
        self.budget.spend(parts.len())?;
        for &part in parts {
            let Some(at) = offset else { break };
            clock.pinned.extend(self.marks(part).iter().map(|&var| (var, at)));
            offset = self.after(part, offset);
        }
        Ok(())
    }

    /// The nominals of a formula that is a single point.
    fn marks(&self, formula: FormulaId) -> &[Var] {
        match self.terms.formula(formula) {
            Formula::Lift(Lift::Point, _) => self.terms.forced(formula),
            _ => &[],
        }
    }

    /// Where a formula's interval ends, if that follows from where it begins.
    fn after(&self, formula: FormulaId, offset: Option<u64>) -> Option<u64> {
        Some(offset?.saturating_add(self.terms.lengths(formula).fixed()?))
    }

    /// `slen >= length`, on an interval that begins `offset` cycles after the start.
    fn at_least(&mut self, length: u64, offset: u64, clock: &mut Clock) -> Supported<FormulaId> {
        if length < self.from {
            return Ok(self.terms.length(Bounds::at_least(length)));
        }
        let end = length
            .checked_add(offset)
            .filter(|&end| end <= u64::from(u32::MAX) + 1)
            .ok_or(Unsupported)?;
        clock.ends.push(end);
        match clock.timers.iter().rfind(|&&(base, _)| base <= end) {
            // Before the first pass is over there are no timers, and the result is dropped.
            None => Ok(Terms::EXTENDED),
            Some(&(base, _)) if base < offset => Err(Unsupported),
            Some(&(base, timer)) => {
                let rest = [self.terms.at(timer), self.terms.length(Bounds::at_least(end - base))];
                Ok(self.terms.chop([Terms::TRUE, rest[0], rest[1]]))
            }
        }
    }
}

//! Step 1: a formula as a Boolean combination of atoms.

use timing_spec_model::collections::{Consume, PushAll};
use timing_spec_model::qddc::{Formula, FormulaId, Terms};

use super::Flag;
use super::clocks::{Atom, alternatives};
use super::refusal::{Cause, Supported};
use super::window::window;
use crate::automata::Builder;
use crate::budget::Budget;

/// A set of teams is a `u32`, and a team is numbered as its first atom is.
pub(super) const MOST_ATOMS: usize = 32;

pub(super) enum Tree {
    /// Some atom of this team matches.
    Team(usize),
    Not(Box<Tree>),
    All(Vec<Tree>),
    Any(Vec<Tree>),
    Same(Box<Tree>, Box<Tree>),
}

impl Tree {
    /// `teams` has a bit for each team that matches.
    pub fn holds(&self, teams: u32) -> bool {
        match self {
            Tree::Team(team) => teams >> team & 1 == 1,
            Tree::Not(inner) => !inner.holds(teams),
            Tree::All(parts) => parts.iter().all(|part| part.holds(teams)),
            Tree::Any(parts) => parts.iter().any(|part| part.holds(teams)),
            Tree::Same(a, b) => a.holds(teams) == b.holds(teams),
        }
    }
}

/// An atom, and its place in the tree.
#[derive(Clone)]
pub(super) struct Member {
    pub atom: Atom,
    pub team: usize,
    /// A match lasts for ever, and breaks the statement whatever the other atoms say.
    pub fatal: bool,
}

pub(super) struct Split {
    pub tree: Tree,
    pub members: Vec<Member>,
}

impl Split {
    /// For [`Flag::Holds`] the tree holds where the formula does. For [`Flag::Broken`] it holds for
    /// ever on the same endless traces, and first fails no later than the formula.
    pub fn new(
        formula: FormulaId,
        flag: Flag,
        from: u64,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Supported<Split> {
        let mut splitter = Splitter { from, builder, budget, members: Vec::new() };
        let tree = match flag {
            Flag::Holds => splitter.tree(formula)?,
            Flag::Broken => {
                let fails = splitter.builder.terms.not(formula);
                Tree::Not(splitter.failure(fails)?.into())
            }
        };
        Ok(Split { tree, members: splitter.members })
    }
}

struct Splitter<'a> {
    from: u64,
    builder: &'a mut Builder,
    budget: &'a mut Budget,
    members: Vec<Member>,
}

impl Splitter<'_> {
    fn is_long(&self, formula: FormulaId) -> bool {
        self.builder.terms.largest_length(formula) >= self.from
    }

    fn top(&self, formula: FormulaId) -> Formula {
        self.builder.terms.formula(formula).clone()
    }

    /// A tree that first holds where `fails` first does. What it says later does not matter, so a
    /// match may as well last for ever, which makes two matches easier to compare.
    fn failure(&mut self, fails: FormulaId) -> Supported<Tree> {
        self.budget.spend(16)?;
        let ways = match self.top(fails) {
            Formula::Or(parts) if self.is_long(fails) => parts,
            Formula::Not(inner) if matches!(self.top(inner), Formula::And(_)) => {
                let parts = self.top(inner).parts();
                parts.into_iter().map(|part| self.builder.terms.not(part)).collect_vec()
            }
            Formula::Chop(parts)
                if parts[1..] == [Terms::TRUE] && !self.is_one_search(parts[0])? =>
            {
                vec![parts[0]]
            }
            _ if self.is_one_search(fails)? => {
                let has_failed = self.builder.terms.chop([fails, Terms::TRUE]);
                return self.team(has_failed, Flag::Broken);
            }
            _ => return self.tree(fails),
        };
        let ways = ways.into_iter().map(|way| self.failure(way)).try_collect_vec()?;
        Ok(self.any(ways))
    }

    /// Whether the long bounds of a formula lie in one chop, or in alternatives that are such.
    fn is_one_search(&mut self, formula: FormulaId) -> Supported<bool> {
        self.budget.spend(4)?;
        let top = self.top(formula);
        let long = top.parts().into_iter().filter(|&part| self.is_long(part)).collect_vec();
        match (top, &long[..]) {
            (_, []) => Ok(true),
            (Formula::And(_), [_]) | (Formula::Or(_), _) => {
                long.iter().try_fold(true, |all, &part| Ok(all && self.is_one_search(part)?))
            }
            (Formula::And(_) | Formula::Not(_) | Formula::Iff(..), _) => Ok(false),
            _ => Ok(true),
        }
    }

    fn tree(&mut self, formula: FormulaId) -> Supported<Tree> {
        self.budget.spend(16)?;
        if !self.is_long(formula) {
            return self.team(formula, Flag::Holds);
        }
        let top = self.top(formula);
        let mut each =
            |parts: &[FormulaId]| parts.iter().map(|&part| self.tree(part)).try_collect_vec();
        Ok(match top {
            Formula::Not(inner) => Tree::Not(self.tree(inner)?.into()),
            Formula::And(parts) => Tree::All(each(&parts)?),
            Formula::Or(parts) => {
                let parts = each(&parts)?;
                self.any(parts)
            }
            Formula::Iff(a, b) => Tree::Same(self.tree(a)?.into(), self.tree(b)?.into()),
            _ => self.team(formula, Flag::Holds)?,
        })
    }

    /// The teams among the parts become one.
    fn any(&mut self, mut parts: Vec<Tree>) -> Tree {
        let mut first = None;
        parts.retain(|part| {
            let &Tree::Team(team) = part else { return true };
            let joined = *first.get_or_insert(team);
            let own = self.members.iter_mut().filter(|member| member.team == team);
            for member in own {
                member.team = joined;
            }
            joined == team
        });
        if parts.len() == 1 { parts.remove(0) } else { Tree::Any(parts) }
    }

    fn team(&mut self, formula: FormulaId, flag: Flag) -> Supported<Tree> {
        let windowed =
            self.is_long(formula).then(|| window(&mut self.builder.terms, formula, flag)).flatten();
        let atoms =
            alternatives(windowed.unwrap_or(formula), self.from, self.builder, self.budget)?;
        let (team, fatal) = (self.members.len(), flag == Flag::Broken);
        self.members.push_all(atoms.into_iter().map(|atom| Member { atom, team, fatal }));
        if self.members.len() > MOST_ATOMS {
            return Err(Cause::TooManyBounds.at([formula]));
        }
        Ok(Tree::Team(team))
    }
}

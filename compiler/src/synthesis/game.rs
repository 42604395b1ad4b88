//! The game of one group.

use std::rc::Rc;

use super::groups::Group;
use crate::automata::{
    ACCEPT, Automaton, Builder, Label, Leaf, Level, Move, Order, Quantifier, Ranks, Rules,
};
use crate::budget::{Budget, Budgeted};
use crate::counters;
use crate::interface::{Interface, Kind, Role, SignalId};
use crate::lower::{FormulaId, Spec, Var};

/// The verdicts, as labels. Over several values of the hidden signals the highest counts, so the
/// game is excused only if they all are, and violated if any is.
pub(super) const EXCUSED: Label = 0;
const KEPT: Label = 1;
pub(crate) const VIOLATED: Label = 2;

/// A larger product is not minimized on its way into the next one: it seldom shrinks enough.
const MINIMIZE_UP_TO: usize = 20_000;

/// What the levels of a closed automaton are.
#[derive(Clone, Copy)]
pub(crate) struct Board<'a> {
    pub interface: &'a Interface,
    pub order: &'a Order,
}

impl<'a> Board<'a> {
    pub fn new(spec: &'a Spec, builder: &'a Builder) -> Self {
        Board { interface: &spec.interface, order: &builder.order }
    }

    /// There is none for the input that says whether an assumption broke elsewhere.
    pub fn signal(self, level: Level) -> Option<SignalId> {
        let Var(var) = self.order.var(level);
        ((var as usize) < self.interface.signals.len()).then_some(SignalId(var))
    }

    pub fn level(self, signal: SignalId) -> Level {
        self.order.level(Var(signal.0))
    }

    /// The levels of these signals, in order.
    pub fn levels(self, signals: impl IntoIterator<Item = SignalId>) -> Vec<Level> {
        let mut levels: Vec<Level> = signals.into_iter().map(|signal| self.level(signal)).collect();
        levels.sort_unstable();
        levels
    }

    /// Tells whether a level is a signal of this role.
    pub fn having(self, role: Role) -> impl Fn(Level) -> bool + use<> {
        let levels = self.levels(self.interface.signals_of(role).map(|(signal, _)| signal));
        let mut table =
            vec![false; levels.last().map_or(0, |&last| last as usize + 1)].into_boxed_slice();
        levels.into_iter().for_each(|level| table[level as usize] = true);
        move |level| (level as usize) < table.len() && table[level as usize]
    }
}

/// A solved game. A state of its arena is all that the controller knows.
pub(crate) struct Game {
    /// It reads inputs and outputs, and its labels are verdicts.
    pub arena: Automaton,
    pub ranks: Ranks,
}

impl Game {
    pub fn new(
        spec: &Spec,
        group: &Group,
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Budgeted<Game> {
        let formulas = |statements: &[usize], kind: Kind| -> Vec<FormulaId> {
            let of_kind = statements.iter().filter(|&&statement| spec.kind(statement) == kind);
            of_kind.map(|&statement| spec.claims[statement].formula).collect()
        };
        let mut assumptions = formulas(&group.assumptions, Kind::Assume);
        if let Some(watchers) = group.watchers {
            let broken = builder.terms.at(watchers);
            assumptions.push(builder.terms.nowhere(broken));
        }
        let mut arena = assumed(&assumptions, builder, budget)?;

        if let Some(required) =
            any_broken(&formulas(&group.statements, Kind::Require), builder, budget)?
        {
            arena = arena.product(&required, budget, |verdict, required| match verdict?.label {
                EXCUSED => Some(Move::Stay(EXCUSED)),
                _ if required?.label == ACCEPT => Some(Move::Stay(VIOLATED)),
                _ => Some(Move::Go(KEPT)),
            })?;
        }
        if let Some(ensured) =
            any_broken(&formulas(&group.statements, Kind::Ensure), builder, budget)?
        {
            arena =
                arena.product(&ensured, budget, |verdict, ensured| match (verdict, ensured) {
                    (Some(Leaf { label: VIOLATED, .. }), _)
                    | (_, Some(Leaf { label: ACCEPT, .. })) => Some(Move::Stay(VIOLATED)),
                    _ => ensured.and(verdict).map(|verdict| Move::Go(verdict.label)),
                })?;
        }

        let board = Board::new(spec, builder);
        let arena = unseen(arena, board, budget)?;
        let rules = Rules {
            inner: Quantifier::Exists,
            is_inner: &board.having(Role::Output),
            is_safe: &|label| label != VIOLATED,
        };
        Ok(Game { ranks: arena.solve(&rules, budget)?, arena })
    }

    pub fn is_won(&self) -> bool {
        self.ranks.wins(0)
    }

    /// Whether the controller can make one of these assumptions break, whatever the environment does.
    pub fn forces_break(
        spec: &Spec,
        assumptions: &[usize],
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Budgeted<bool> {
        let formulas: Vec<_> =
            assumptions.iter().map(|&statement| spec.claims[statement].formula).collect();
        let arena = assumed(&formulas, builder, budget)?;
        let board = Board::new(spec, builder);
        let rules = Rules {
            inner: Quantifier::Forall,
            is_inner: &board.having(Role::Output),
            is_safe: &|label| label != EXCUSED,
        };
        Ok(!unseen(arena, board, budget)?.solve(&rules, budget)?.wins(0))
    }
}

/// The arena as the controller sees it.
fn unseen(arena: Automaton, board: Board<'_>, budget: &mut Budget) -> Budgeted<Automaton> {
    let hidden = board.having(Role::Hidden);
    if !arena.nodes.iter().any(|node| hidden(node.level)) {
        return Ok(arena);
    }
    shrink(arena, budget)?.project(hidden, VIOLATED, budget)
}

fn shrink(automaton: Automaton, budget: &mut Budget) -> Budgeted<Automaton> {
    if automaton.nodes.len() <= MINIMIZE_UP_TO { automaton.minimize(budget) } else { Ok(automaton) }
}

/// Gives [`KEPT`] until one of the assumptions breaks, and then [`EXCUSED`].
pub(super) fn assumed(
    assumptions: &[FormulaId],
    builder: &mut Builder,
    budget: &mut Budget,
) -> Budgeted<Automaton> {
    Ok(any_broken(assumptions, builder, budget)?
        .map_or(Automaton::constant(KEPT), |broken| broken.complement()))
}

/// Accepts once one of the statements is broken. The smallest are joined first.
fn any_broken(
    formulas: &[FormulaId],
    builder: &mut Builder,
    budget: &mut Budget,
) -> Budgeted<Option<Rc<Automaton>>> {
    let mut parts = formulas
        .iter()
        .map(|&formula| counters::broken(formula, builder, budget))
        .collect::<Result<Vec<_>, _>>()?;
    loop {
        budget.spend(32 + parts.len() / 8)?;
        parts.sort_by_key(|part| std::cmp::Reverse(part.nodes.len()));
        match (parts.pop(), parts.pop()) {
            (Some(a), Some(b)) => {
                parts.push(shrink(a.absorbing(&b, ACCEPT, budget)?, budget)?.into())
            }
            (only, _) => return Ok(only),
        }
    }
}

//! The game of one group.

use std::rc::Rc;

use timing_spec_model::collections::{Consume, Sort};
use timing_spec_model::interface::{Interface, Kind, Role, SignalId};
use timing_spec_model::qddc::{FormulaId, Var};

use crate::automata::{ACCEPT, Automaton, Label, Leaf, Level, Move, Order, Ranks, Rules, State};
use crate::budget::{Budget, Budgeted};
use crate::counters::Flag;
use crate::encoding::Encoder;
use crate::games;
use crate::synthesis::Group;

/// The verdicts, as labels. Over several values of the hidden signals the highest counts, so the
/// game is excused only if they all are, and violated if any is.
pub(super) const EXCUSED: Label = 0;
const KEPT: Label = 1;
pub(crate) const VIOLATED: Label = 2;

/// A larger product is not minimized on its way into the next one: it seldom shrinks enough.
const MINIMIZE_UP_TO: usize = 20_000;

/// Translates between signals and the levels of an automaton that reads nothing but signals.
#[derive(Clone, Copy)]
pub(crate) struct Board<'a> {
    pub interface: &'a Interface,
    pub order: &'a Order,
}

impl<'a> Board<'a> {
    pub fn new(encoder: &'a Encoder<'_>) -> Self {
        Board { interface: &encoder.spec.interface, order: &encoder.builder.order }
    }

    /// The signal at a level. The one level without a signal is the flag of the watchers, which
    /// says that an assumption is broken.
    pub fn signal(self, level: Level) -> Option<SignalId> {
        let Var(var) = self.order.var(level);
        ((var as usize) < self.interface.signals.len()).then_some(SignalId(var))
    }

    pub fn level(self, signal: SignalId) -> Level {
        self.order.level(Var::from(signal))
    }

    /// The levels of these signals, in order.
    pub fn levels(self, signals: impl IntoIterator<Item = SignalId>) -> Vec<Level> {
        let mut levels: Vec<Level> =
            signals.into_iter().map(|signal| self.level(signal)).collect_vec();
        levels.arrange();
        levels
    }

    /// Tells whether a level is a signal of this role.
    pub fn having(self, role: Role) -> impl Fn(Level) -> bool + use<> {
        let levels = self.levels(self.interface.signals_of(role).map(|(signal, _)| signal));
        let mut table =
            vec![false; levels.last().map_or(0, |&last| last.index() + 1)].into_boxed_slice();
        for level in levels {
            table[level.index()] = true;
        }
        move |level| level.index() < table.len() && table[level.index()]
    }
}

/// A solved game. A state of its arena is all that the controller knows.
pub(crate) struct Game {
    /// It reads inputs and outputs, and its labels are verdicts.
    pub arena: Automaton,
    pub ranks: Ranks,
}

impl Game {
    pub fn new(group: &Group, encoder: &mut Encoder<'_>, budget: &mut Budget) -> Budgeted<Game> {
        let spec = encoder.spec;
        let formulas = |statements: &[usize], kind: Kind| -> Vec<FormulaId> {
            let of_kind = statements.iter().filter(|&&statement| spec.kind(statement) == kind);
            of_kind.map(|&statement| spec.claims[statement].formula).collect_vec()
        };
        let mut assumptions = formulas(&group.assumptions, Kind::Assume);
        if let Some(watchers) = group.watchers {
            let broken = encoder.builder.terms.at(watchers);
            assumptions.push(encoder.builder.terms.nowhere(broken));
        }
        // This is `Breaks::violate` in two products, so that each can drop what no longer matters.
        let mut arena = assumed(&assumptions, encoder, budget)?;

        if let Some(required) =
            any_broken(&formulas(&group.statements, Kind::Require), encoder, budget)?
        {
            arena = arena.product(&required, budget, |verdict, required| match verdict?.label {
                EXCUSED => Some(Move::Stay(EXCUSED)),
                _ if required?.label == ACCEPT => Some(Move::Stay(VIOLATED)),
                _ => Some(Move::Go(KEPT)),
            })?;
        }
        if let Some(ensured) =
            any_broken(&formulas(&group.statements, Kind::Ensure), encoder, budget)?
        {
            arena =
                arena.product(&ensured, budget, |verdict, ensured| match (verdict, ensured) {
                    (Some(Leaf { label: VIOLATED, .. }), _)
                    | (_, Some(Leaf { label: ACCEPT, .. })) => Some(Move::Stay(VIOLATED)),
                    _ => ensured.and(verdict).map(|verdict| Move::Go(verdict.label)),
                })?;
        }

        let board = Board::new(encoder);
        let arena = unseen(arena, board, budget)?;
        let rules =
            Rules { is_inner: &board.having(Role::Output), is_safe: &|label| label != VIOLATED };
        Ok(Game { ranks: arena.solve(&rules, budget)?, arena })
    }

    pub fn is_won(&self) -> bool {
        self.ranks.wins(State::START)
    }
}

/// The arena without the hidden signals. Each state is then the set of states that the game could
/// be in, for all that the controller has seen.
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
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Budgeted<Automaton> {
    Ok(any_broken(assumptions, encoder, budget)?
        .map_or(Automaton::constant(KEPT), |broken| broken.complement()))
}

/// Accepts once one of the statements is broken. The smallest are joined first.
fn any_broken(
    formulas: &[FormulaId],
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Budgeted<Option<Rc<Automaton>>> {
    let mut parts = formulas
        .iter()
        .map(|&formula| games::table(encoder, formula, Flag::Broken, budget))
        .try_collect_vec()?;
    loop {
        budget.spend(32 + parts.len() / 8)?;
        parts.arrange_by_key(|part| std::cmp::Reverse(part.nodes.len()));
        match (parts.pop(), parts.pop()) {
            (Some(a), Some(b)) => {
                parts.push(shrink(a.absorbing(&b, ACCEPT, budget)?, budget)?.into())
            }
            (only, _) => return Ok(only),
        }
    }
}

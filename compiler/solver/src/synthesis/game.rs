//! The game of one group, over latches and clocks.

use timing_spec_model::collections::Consume;
use timing_spec_model::interface::{Kind, Role};
use timing_spec_model::qddc::Var;
use timing_spec_model::spec::Spec;

use super::groups::Group;
use crate::budget::{Budget, Budgeted};
use crate::encoding::{Encoder, Refused};
use crate::games::{
    Arena, Attractor, Breaks, Objective, Place, Places, Player, Root, Set, Slot, violations,
};

/// The verdicts of a group's statements, as the controller can tell them.
pub(crate) struct Game {
    pub arena: Arena,
    /// For each assumption and then each other statement of the group: the moves that break it, or
    /// on which a `prefer` holds. These may ask for hidden signals. A commitment that nothing can
    /// excuse counts as broken only once its formula fails.
    pub flags: Vec<(usize, Set)>,
    /// The sets of the further roots that were asked for.
    pub extras: Vec<Set>,
    /// The moves from which on an assumption is broken, whatever the hidden signals are.
    pub excused: Set,
    /// The moves that give the verdict `violated`, for some values of the hidden signals.
    pub violated: Set,
    /// Those of them that are due to statements with hidden signals.
    violated_unseen: Set,
    pub inputs: Places,
    pub outputs: Places,
}

/// The role of the signal that a variable is. What says that an assumption broke elsewhere is an input.
pub(crate) fn role(spec: &Spec, var: Var) -> Role {
    spec.interface.signals.get(var.index()).map_or(Role::Input, |signal| signal.role)
}

impl Game {
    /// The game, and the states from which the environment wins it.
    pub fn solved(
        group: &Group,
        extras: &[(Root, &str)],
        encoder: &mut Encoder<'_>,
        budget: &mut Budget,
    ) -> Result<(Game, Attractor), Refused> {
        Game::solving(group, extras, encoder, budget, |mut game, budget| {
            let lost = game.lost(budget)?;
            Ok((game, lost))
        })
    }

    /// What `solve` makes of the game. If a hidden signal decides when a counter is cleared, the
    /// statements that mention one are tables.
    pub fn solving<T>(
        group: &Group,
        extras: &[(Root, &str)],
        encoder: &mut Encoder<'_>,
        budget: &mut Budget,
        solve: impl Fn(Game, &mut Budget) -> Result<T, Refused>,
    ) -> Result<T, Refused> {
        let mut solved = None;
        Game::try_each(group, extras, encoder, budget, &mut |game, budget| {
            solved = Some(solve(game, budget)?);
            Ok(())
        })?;
        Ok(solved.expect("a game was solved"))
    }

    /// Gives `solve` one form of the game after another, until it succeeds.
    fn try_each(
        group: &Group,
        extras: &[(Root, &str)],
        encoder: &mut Encoder<'_>,
        budget: &mut Budget,
        solve: &mut dyn FnMut(Game, &mut Budget) -> Result<(), Refused>,
    ) -> Result<(), Refused> {
        let spec = encoder.spec;
        let statements = [&group.assumptions[..], &group.statements].concat();
        for hidden_as_tables in [false, true] {
            let root = |&statement: &usize| {
                let formula = spec.claims[statement].formula;
                let root = match spec.kind(statement) {
                    Kind::Prefer | Kind::Observe => Root::Holds(formula),
                    _ if hidden_as_tables && mentions_hidden(spec, statement) => {
                        Root::Table(formula)
                    }
                    _ => Root::Fails(formula),
                };
                (root, spec.name(statement))
            };
            let watchers = group.watchers.map(|var| (Root::Free(var), ""));
            let roots = statements
                .iter()
                .map(root)
                .chain(extras.iter().copied())
                .chain(watchers)
                .collect_vec();
            let solved = Arena::solving(&roots, encoder, budget, |arena, mut sets, budget| {
                let watchers = watchers.and_then(|_| sets.pop());
                let extras = sets.split_off(statements.len());
                let flags = statements.iter().copied().zip(sets).collect_vec();
                let game =
                    Game::new(spec, arena, (flags, extras), (watchers, group.timely), budget)?;
                game.map(|game| solve(game, budget)).transpose()
            })?;
            if solved.is_some() {
                return Ok(());
            }
        }
        unreachable!("tables have no register for a hidden signal to decide on")
    }

    fn new(
        spec: &Spec,
        mut arena: Arena,
        (mut flags, extras): (Vec<(usize, Set)>, Vec<Set>),
        (watchers, timely): (Option<Set>, bool),
        budget: &mut Budget,
    ) -> Result<Option<Game>, Refused> {
        // The cycle in which a statement breaks matters only in the race of a `require` against an `assume`.
        let has_excuses =
            watchers.is_some() || flags.iter().any(|&(own, _)| spec.kind(own) == Kind::Assume);
        for (statement, flag) in &mut flags {
            let kind = spec.kind(*statement);
            let races = has_excuses && matches!(kind, Kind::Assume | Kind::Require);
            if races || (timely && kind.can_break()) {
                *flag = arena.breaks(*flag, budget)?;
            }
        }
        let hidden = arena.signals(&|var| role(spec, var) == Role::Hidden);
        let is_unseen = |own| !hidden.is_empty() && mentions_hidden(spec, own);
        let mut breaks = |unseen: bool| -> Budgeted<Breaks> {
            let mut any = |kind: Kind| {
                let own = flags
                    .iter()
                    .filter(|&&(own, _)| spec.kind(own) == kind && is_unseen(own) == unseen);
                arena.sets.any(own.map(|&(_, flag)| flag).collect_vec(), budget)
            };
            Ok(Breaks {
                assumed: any(Kind::Assume)?,
                required: any(Kind::Require)?,
                ensured: any(Kind::Ensure)?,
            })
        };
        let (seen, unseen) = (breaks(false)?, breaks(true)?);
        let known = if hidden.is_empty() {
            Some(unseen)
        } else {
            arena.known_breaks(&hidden, unseen, budget)?
        };
        let Some(known) = known else { return Ok(None) };

        let assumed = arena.sets.or(seen.assumed, watchers.unwrap_or(Set::EMPTY), budget)?;
        let assumed = arena.ever("assumption_broken", assumed, budget)?;
        let sets = &mut arena.sets;
        let excused = sets.or(assumed, known.assumed, budget)?;
        let required = sets.or(seen.required, known.required, budget)?;
        let ensured = sets.or(seen.ensured, known.ensured, budget)?;
        let violated = violations(Breaks { assumed: excused, required, ensured }, sets, budget)?;
        let violated_unseen = violations(Breaks { assumed: excused, ..known }, sets, budget)?;
        let [inputs, outputs] = [Role::Input, Role::Output]
            .map(|own| arena.over_signals(&|var| role(spec, var) == own));
        Ok(Some(Game { arena, flags, extras, excused, violated, violated_unseen, inputs, outputs }))
    }

    /// The states from which the environment wins.
    pub fn lost(&mut self, budget: &mut Budget) -> Result<Attractor, Refused> {
        let objective = Objective { goal: self.violated, within: Set::ALL, turns: self.turns() };
        self.arena.solve(&objective, budget)
    }

    /// The environment attacks.
    pub fn turns(&self) -> Vec<(Player, Places)> {
        vec![(Player::Attacker, self.inputs), (Player::Defender, self.outputs)]
    }

    /// What `violated` would be without a commitment that mentions no hidden signal.
    pub fn violated_without(
        &mut self,
        spec: &Spec,
        dropped: usize,
        budget: &mut Budget,
    ) -> Budgeted<Set> {
        let mut any = |kind: Kind| {
            let is_left =
                |own| own != dropped && spec.kind(own) == kind && !mentions_hidden(spec, own);
            let left = self.flags.iter().filter(|&&(own, _)| is_left(own));
            self.arena.sets.any(left.map(|&(_, flag)| flag).collect_vec(), budget)
        };
        let (required, ensured) = (any(Kind::Require)?, any(Kind::Ensure)?);
        let sets = &mut self.arena.sets;
        let seen = violations(Breaks { assumed: self.excused, required, ensured }, sets, budget)?;
        sets.or(seen, self.violated_unseen, budget)
    }

    /// The place of a signal, unless no statement reads it.
    pub fn place(&self, var: Var) -> Option<Place> {
        let position = self.arena.slots.iter().position(|&slot| slot == Slot::Signal(var));
        position.map(|position| Place(position as u32))
    }
}

pub(crate) fn mentions_hidden(spec: &Spec, statement: usize) -> bool {
    spec.claims[statement]
        .signals
        .iter()
        .any(|&signal| spec.interface.signal(signal).role == Role::Hidden)
}

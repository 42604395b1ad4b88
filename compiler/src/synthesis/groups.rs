//! Splits a spec into games that can be solved apart.
//!
//! Statements that share no output or hidden signal are tied only by the assumptions, since one
//! broken assumption excuses them all. If the environment can always go on keeping an assumption,
//! and the controller has no say in it, then to an unrelated group it is only one more input:
//! whether something broke elsewhere.

use rustc_hash::FxHashMap;

use super::game::{EXCUSED, assumed};
use crate::automata::{Builder, State};
use crate::budget::{Budget, Budgeted};
use crate::interface::{Kind, Role, SignalId};
use crate::lower::{Spec, Var, Variable};

/// The statements of one game.
#[derive(Clone, Debug, Default)]
pub(crate) struct Group {
    pub assumptions: Vec<usize>,
    /// If other assumptions exist: the input that says that one of them is broken.
    pub watchers: Option<Var>,
    /// Commitments and preferences, in order.
    pub statements: Vec<usize>,
    /// In order.
    pub outputs: Vec<SignalId>,
}

impl Group {
    /// These statements, with every assumption and every output.
    pub fn whole(spec: &Spec, statements: &[usize]) -> Group {
        Group {
            assumptions: spec.statements(|kind| kind == Kind::Assume),
            watchers: None,
            statements: statements.to_vec(),
            outputs: spec.interface.signals_of(Role::Output).map(|(id, _)| id).collect(),
        }
    }

    /// The signals that its statements name, in order.
    pub fn signals(&self, spec: &Spec) -> Vec<SignalId> {
        signals(spec, self.assumptions.iter().chain(&self.statements))
    }
}

fn signals<'a>(spec: &Spec, statements: impl IntoIterator<Item = &'a usize>) -> Vec<SignalId> {
    let named = statements.into_iter().flat_map(|&statement| &spec.claims[statement].signals);
    let mut signals: Vec<SignalId> = named.copied().collect();
    signals.sort_unstable();
    signals.dedup();
    signals
}

/// The statements in sets that share no signal that `ties`. Each set is in order.
pub(crate) fn components(
    spec: &Spec,
    statements: &[usize],
    ties: impl Fn(Role) -> bool,
) -> Vec<Vec<usize>> {
    let mut sets: Vec<Vec<usize>> = Vec::new();
    let mut set_of: FxHashMap<usize, usize> = FxHashMap::default();
    let mut first_user: FxHashMap<SignalId, usize> = FxHashMap::default();
    for &statement in statements {
        set_of.insert(statement, sets.len());
        sets.push(vec![statement]);
        for &signal in &spec.claims[statement].signals {
            let other = *first_user.entry(signal).or_insert(statement);
            let (a, b) = (set_of[&other], set_of[&statement]);
            if a != b && ties(spec.interface.signal(signal).role) {
                let moved = std::mem::take(&mut sets[a.max(b)]);
                set_of.extend(moved.iter().map(|&member| (member, a.min(b))));
                sets[a.min(b)].extend(moved);
            }
        }
    }
    sets.retain(|set| !set.is_empty());
    sets.iter_mut().for_each(|set| set.sort_unstable());
    sets
}

pub(super) struct Plan {
    pub groups: Vec<Group>,
    /// The assumptions that some group lacks.
    pub watched: Vec<usize>,
}

impl Plan {
    /// Plans for these commitments and preferences, under all the assumptions.
    pub fn new(
        spec: &Spec,
        statements: &[usize],
        builder: &mut Builder,
        budget: &mut Budget,
    ) -> Budgeted<Plan> {
        budget.spend(spec.claims.iter().map(|claim| claim.signals.len() + 4).sum())?;
        let assumptions = components(spec, &spec.statements(|kind| kind == Kind::Assume), |_| true);
        let mut groups: Vec<Group> = components(spec, statements, |role| role != Role::Input)
            .into_iter()
            .map(|statements| {
                let mut outputs = signals(spec, &statements);
                outputs.retain(|&signal| spec.interface.signal(signal).role == Role::Output);
                Group { statements, outputs, ..Group::default() }
            })
            .collect();
        let mut whole = Group { assumptions: Vec::new(), ..Group::whole(spec, statements) };
        let named = signals(spec, statements);
        let idle: Vec<_> =
            whole.outputs.iter().copied().filter(|o| named.binary_search(o).is_err()).collect();
        if !idle.is_empty() {
            groups.push(Group { outputs: idle, ..Group::default() });
        }

        let mut detachable = Vec::new();
        for set in assumptions {
            let shared = signals(spec, &set);
            let in_every_group = groups
                .iter()
                .all(|group| !is_excusable(spec, group) || touches(spec, group, &shared));
            let inputs_only =
                shared.iter().all(|&signal| spec.interface.signal(signal).role == Role::Input);
            if inputs_only && (in_every_group || never_stuck(spec, &set, builder, budget)?) {
                detachable.push((set, shared));
            } else {
                whole.assumptions.extend(set);
            }
        }
        if !whole.assumptions.is_empty() {
            groups = vec![whole];
        }

        let mut watched = Vec::new();
        let watchers = builder.terms.add_variable(Variable::Fresh("watchers".to_owned()));
        budget.spend(groups.len() * detachable.len() / 4)?;
        for (set, shared) in detachable {
            let mut lacked = false;
            for group in &mut groups {
                if !is_excusable(spec, group) {
                    lacked = true;
                } else if touches(spec, group, &shared) {
                    group.assumptions.extend(&set);
                } else {
                    (group.watchers, lacked) = (Some(watchers), true);
                }
            }
            watched.extend(set.into_iter().filter(|_| lacked));
        }
        Ok(Plan { groups, watched })
    }
}

/// Without a `require`, a broken assumption changes nothing for a group.
fn is_excusable(spec: &Spec, group: &Group) -> bool {
    group.statements.iter().any(|&statement| spec.kind(statement) == Kind::Require)
}

fn touches(spec: &Spec, group: &Group, signals: &[SignalId]) -> bool {
    let mut named = group.statements.iter().flat_map(|&statement| &spec.claims[statement].signals);
    named.any(|signal| signals.binary_search(signal).is_ok())
}

/// Whether, so long as these assumptions are unbroken, there is a way to keep them all for ever.
fn never_stuck(
    spec: &Spec,
    assumptions: &[usize],
    builder: &mut Builder,
    budget: &mut Budget,
) -> Budgeted<bool> {
    // For one alone, that is what being unbroken means, unless no trace keeps it. That is an error
    // anyway, and not worth a table that nothing else needs.
    if let [only] = *assumptions
        && !matches!(builder.known_states(spec.claims[only].formula), Ok(Some(_)))
    {
        return Ok(true);
    }
    let formulas: Vec<_> =
        assumptions.iter().map(|&statement| spec.claims[statement].formula).collect();
    let joint = assumed(&formulas, builder, budget)?;
    let live = joint.live(&|label| label != EXCUSED, budget)?;
    Ok(live.wins(0)
        && (0..joint.states() as State)
            .all(|state| live.wins(state) || joint.sink(state) == Some(EXCUSED)))
}

//! Splits a spec into games that can be solved apart.
//!
//! Statements that share no output or hidden signal are tied only by the assumptions, since one
//! broken assumption excuses them all. If the environment can always go on keeping an assumption,
//! and the controller has no say in it, then to an unrelated group it is only one more input:
//! whether something broke elsewhere.

use timing_spec_model::collections::{Consume, PushAll, Sort};
use timing_spec_model::interface::{Kind, Role, SignalId};
use timing_spec_model::machine::Drive;
use timing_spec_model::qddc::{FormulaId, Var, Variable};
use timing_spec_model::spec::Spec;

use super::questions::never_stuck;
use crate::budget::Budget;
use crate::encoding::{Encoder, Refused};
use crate::games::Root;
use crate::ties::{Subject, components, tied};

type Named<'a, T> = Vec<(T, &'a str)>;

/// The statements of one game.
#[derive(Clone, Debug, Default)]
pub(crate) struct Group {
    pub assumptions: Vec<usize>,
    /// If other assumptions exist: the input that says that one of them is broken.
    pub watchers: Option<Var>,
    /// Commitments and preferences, in order.
    pub statements: Vec<usize>,
    /// The `phases` blocks that its controller computes.
    pub phases: Vec<usize>,
    /// In order.
    pub outputs: Vec<SignalId>,
    /// Whether each commitment must break in the very cycle of its verdict, as it must to be shown.
    pub timely: bool,
}

impl Group {
    /// These subjects and the outputs that they depend on, with no assumption.
    fn of(spec: &Spec, subjects: &[Subject]) -> Group {
        let mut group = Group::default();
        for &subject in subjects {
            match subject {
                Subject::Statement(statement) => group.statements.push(statement),
                Subject::Phases(block) => group.phases.push(block),
            }
            let output = |var| match *spec.terms.variable(var) {
                Variable::Signal(signal) if spec.interface.signal(signal).role == Role::Output => {
                    Some(signal)
                }
                _ => None,
            };
            group.outputs.push_all(subject.sources(spec).into_iter().filter_map(output));
        }
        group.outputs.arrange();
        group.outputs.dedup();
        group
    }

    /// These statements, with every assumption and every output.
    pub fn whole(spec: &Spec, statements: &[usize]) -> Group {
        Group {
            assumptions: spec.statements(|kind| kind == Kind::Assume),
            watchers: None,
            statements: statements.to_vec(),
            phases: Vec::new(),
            outputs: spec.interface.signals_of(Role::Output).map(|(id, _)| id).collect_vec(),
            timely: false,
        }
    }

    pub fn formulas(&self, spec: &Spec) -> Vec<FormulaId> {
        self.assumptions
            .iter()
            .chain(&self.statements)
            .map(|&own| spec.claims[own].formula)
            .collect_vec()
    }

    /// What tells each bit of its phases, and the root for that, both with a name.
    pub fn phase_bits<'a>(&self, spec: &'a Spec) -> (Named<'a, Drive>, Named<'a, Root>) {
        let bits = self.phases.iter().flat_map(|&block| Subject::phase_bits(spec, block));
        bits.map(|(drive, root, name)| ((drive, name), (root, name))).unzip()
    }

    /// The signals that its statements name, in order.
    pub fn signals(&self, spec: &Spec) -> Vec<SignalId> {
        signals(spec, self.assumptions.iter().chain(&self.statements))
    }
}

fn signals<'a>(spec: &Spec, statements: impl IntoIterator<Item = &'a usize>) -> Vec<SignalId> {
    let named = statements.into_iter().flat_map(|&statement| &spec.claims[statement].signals);
    let mut signals: Vec<SignalId> = named.copied().collect_vec();
    signals.arrange();
    signals.dedup();
    signals
}

pub(super) struct Plan {
    pub groups: Vec<Group>,
    /// The assumptions that some group lacks.
    pub watched: Vec<usize>,
}

impl Plan {
    /// Plans for these commitments, preferences and phases, under all the assumptions.
    pub fn new(
        subjects: &[Subject],
        encoder: &mut Encoder<'_>,
        budget: &mut Budget,
    ) -> Result<Plan, Refused> {
        let spec = encoder.spec;
        budget.spend(spec.claims.iter().map(|claim| claim.signals.len() + 4).total())?;
        let assumptions =
            components(spec, &spec.statements(|kind| kind == Kind::Assume), &|_| true);
        let sets = tied(spec, subjects, &|role| role != Role::Input);
        let mut groups: Vec<Group> = sets.iter().map(|set| Group::of(spec, set)).collect_vec();
        let mut whole = Group::of(spec, subjects);
        let every = spec.interface.signals_of(Role::Output).map(|(id, _)| id).collect_vec();
        let named = std::mem::replace(&mut whole.outputs, every);
        let idle =
            whole.outputs.iter().copied().filter(|o| named.binary_search(o).is_err()).collect_vec();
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
            if inputs_only && (in_every_group || never_stuck(&set, encoder, budget)?) {
                detachable.push((set, shared));
            } else {
                whole.assumptions.push_all(set);
            }
        }
        if !whole.assumptions.is_empty() {
            groups = vec![whole];
        }

        let mut watched = Vec::new();
        let watchers = encoder.builder.terms.add_variable(Variable::Fresh("watchers".to_owned()));
        budget.spend(groups.len() * detachable.len() / 4)?;
        for (set, shared) in detachable {
            let mut lacked = false;
            for group in &mut groups {
                if !is_excusable(spec, group) {
                    lacked = true;
                } else if touches(spec, group, &shared) {
                    group.assumptions.extend_from_slice(&set);
                } else {
                    (group.watchers, lacked) = (Some(watchers), true);
                }
            }
            watched.push_all(set.into_iter().filter(|_| lacked));
        }
        Ok(Plan { groups, watched })
    }
}

/// Without a `require`, a broken assumption changes nothing for a group.
fn is_excusable(spec: &Spec, group: &Group) -> bool {
    group.statements.iter().any(|&statement| spec.kind(statement).is_excusable())
}

fn touches(spec: &Spec, group: &Group, signals: &[SignalId]) -> bool {
    let mut named = group.statements.iter().flat_map(|&statement| &spec.claims[statement].signals);
    named.any(|signal| signals.binary_search(signal).is_ok())
}

/// The game that decides these outputs, with every assumption that bears on it.
#[cfg(feature = "tools")]
pub(crate) fn group_of(
    outputs: &[SignalId],
    encoder: &mut Encoder<'_>,
    budget: &mut Budget,
) -> Result<Group, Refused> {
    let spec = encoder.spec;
    let statements = spec.statements(|kind| kind.is_commitment() || kind == Kind::Prefer);
    let subjects = statements.into_iter().map(Subject::Statement).collect_vec();
    let mut groups = Plan::new(&subjects, encoder, budget)?.groups;
    groups.retain(|group| outputs.iter().any(|output| group.outputs.contains(output)));
    let mut statements: Vec<usize> =
        groups.into_iter().flat_map(|own| own.statements).collect_vec();
    statements.arrange();
    Ok(Group::whole(spec, &statements))
}

#[cfg(test)]
mod tests {

    use super::*;
    use crate::encoding::Encoding;

    /// For each group, the names of its assumptions, other statements and outputs.
    fn groups(statements: &str) -> Vec<String> {
        let spec = crate::testing::spec(&format!("input p, q; output x, y; {statements}"));
        let subjects = spec.statements(|kind| kind.is_commitment());
        let subjects = subjects.into_iter().map(Subject::Statement).collect_vec();
        let encoder = &mut Encoder::new(&spec, Encoding::Smallest);
        let plan = Plan::new(&subjects, encoder, &mut Budget::times(1)).unwrap();
        let describe = |group: &Group| {
            let statements = group.assumptions.iter().chain(&group.statements);
            let names = statements.map(|&own| spec.name(own).to_owned());
            let outputs = group.outputs.iter().map(|&own| spec.interface.signal(own).to_string());
            names.chain(outputs).collect_vec().join(" ")
        };
        plan.groups.iter().map(describe).collect_vec()
    }

    #[test]
    fn unrelated_outputs_are_apart_even_if_they_share_an_input() {
        assert_eq!(groups("require a: p => x; require b: p => y;"), ["a x", "b y"]);
        assert_eq!(groups("require a: p => x; require b: x => y;"), ["a b x y"]);
    }

    #[test]
    fn an_assumption_that_mentions_an_output_makes_one_group() {
        let under = |assumed| {
            groups(&format!("assume calm: {assumed}; require a: p => x; require b: q => y;"))
        };
        assert_eq!(under("prev(p) => !p"), ["calm a x", "b y"]);
        assert_eq!(under("prev(x) => !p"), ["calm a b x y"]);
    }
}

//! Which statements belong together, since they share a signal or a memory.

use timing_spec_model::collections::{Consume, HashMap};
use timing_spec_model::interface::Role;
use timing_spec_model::machine::Drive;
use timing_spec_model::qddc::{TimerId, Var, Variable};
use timing_spec_model::spec::Spec;

use crate::games::Root;

/// Something that a machine judges or computes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Subject {
    Statement(usize),
    /// By the index of the block.
    Phases(usize),
}

#[derive(PartialEq, Eq, Hash)]
enum Tie {
    Variable(Var),
    Timer(TimerId),
}

impl Subject {
    pub fn statement(self) -> Option<usize> {
        if let Subject::Statement(statement) = self { Some(statement) } else { None }
    }

    /// What tells each bit of a block's phase, and the name of the block.
    pub fn phase_bits(spec: &Spec, block: usize) -> impl Iterator<Item = (Drive, Root, &str)> {
        let drive = move |bit| Drive::Phase { block: block as u32, bit };
        spec.phases[block].iter().zip(0..).map(move |(&prop, bit)| {
            (drive(bit), Root::Prop(prop), &*spec.interface.phases[block].name)
        })
    }

    /// The variables that it depends on, in this cycle or through earlier ones.
    pub fn sources(self, spec: &Spec) -> Vec<Var> {
        let terms = &spec.terms;
        terms.with_sources(&match self {
            Subject::Statement(statement) => {
                let claim = &spec.claims[statement];
                let named = claim.signals.iter().map(|&signal| Var::from(signal));
                named.chain(terms.free(claim.formula).iter().copied()).collect_vec()
            }
            Subject::Phases(block) => spec.phases[block]
                .iter()
                .flat_map(|&bit| terms.prop_vars(bit))
                .copied()
                .collect_vec(),
        })
    }
}

/// The subjects in sets that share no derived variable, and no signal whose role `ties`. The sets
/// and their members keep the order of `subjects`.
pub(crate) fn tied(
    spec: &Spec,
    subjects: &[Subject],
    ties: &dyn Fn(Role) -> bool,
) -> Vec<Vec<Subject>> {
    // Each subject points to an earlier one of its set, or to itself.
    let mut earlier: Vec<usize> = (0..subjects.len()).collect_vec();
    let first = |earlier: &[usize], mut index: usize| {
        while earlier[index] != index {
            index = earlier[index];
        }
        index
    };
    let mut first_user: HashMap<Tie, usize> = HashMap::default();
    for (index, subject) in subjects.iter().enumerate() {
        for var in subject.sources(spec) {
            let tie = match *spec.terms.variable(var) {
                Variable::Signal(signal) if ties(spec.interface.signal(signal).role) => {
                    Tie::Variable(var)
                }
                Variable::Holds(_) | Variable::Latch(_) => Tie::Variable(var),
                Variable::Elapsed { timer, .. } => Tie::Timer(timer),
                _ => continue,
            };
            let [a, b] = [*first_user.or_insert(tie, index), index].map(|i| first(&earlier, i));
            earlier[a.max(b)] = a.min(b);
        }
    }
    let mut sets = vec![Vec::new(); subjects.len()];
    subjects
        .iter()
        .enumerate()
        .for_each(|(index, &subject)| sets[first(&earlier, index)].push(subject));
    sets.retain(|set| !set.is_empty());
    sets
}

/// [`tied`], for statements alone.
pub(crate) fn components(
    spec: &Spec,
    statements: &[usize],
    ties: &dyn Fn(Role) -> bool,
) -> Vec<Vec<usize>> {
    let subjects: Vec<Subject> = statements.iter().copied().map(Subject::Statement).collect_vec();
    let statements =
        |set: Vec<Subject>| set.into_iter().filter_map(Subject::statement).collect_vec();
    tied(spec, &subjects, ties).into_iter().map(statements).collect_vec()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::spec;

    #[test]
    fn a_later_statement_joins_two_sets() {
        let spec = spec(
            "input p; output a, b, c;
             require on_a: p => a; require on_b: p => b; require on_c: p => c; require ac: a <=> c;",
        );
        let by = |ties: &dyn Fn(Role) -> bool| components(&spec, &[0, 1, 2, 3], ties);
        assert_eq!(by(&|role| role == Role::Output), [vec![0, 2, 3], vec![1]]);
        assert_eq!(by(&|_| true), [[0, 1, 2, 3]]);
    }

    #[test]
    fn two_bounds_on_one_timer_are_tied() {
        let spec = spec(
            "input p, q;
             observe short: held(p, 50); observe other: held(q, 50); observe long: held(p, 90);",
        );
        assert_eq!(components(&spec, &[0, 1, 2], &|_| false), [vec![0, 2], vec![1]]);
    }
}

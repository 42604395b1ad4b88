//! Names for the nominals and quantified signals of a formula.

use timing_spec_model::collections::{Consume, HashMap, HashSet, PushAll};
use timing_spec_model::qddc::{Formula, FormulaId, Terms, Var, Variable};

use super::names::{Name, Scope};

/// A distinct name for each variable that is bound in `formula`, or in a `holds` that it reads. Hygiene lets several share a name
/// in the source; the later ones get a number.
pub(super) fn bound_names(
    terms: &Terms,
    formula: FormulaId,
    scope: &mut Scope,
) -> HashMap<Var, Name> {
    bound_names_behind(terms, terms.free(formula), Some(formula), scope)
}

/// The same for the `holds` that some variables are computed from, and perhaps a formula.
pub(super) fn bound_names_behind(
    terms: &Terms,
    vars: &[Var],
    formula: Option<FormulaId>,
    scope: &mut Scope,
) -> HashMap<Var, Name> {
    let (mut names, mut namesakes) = (HashMap::default(), HashMap::default());
    let held = |var| match *terms.variable(var) {
        Variable::Holds(formula) => Some(formula),
        _ => None,
    };
    let read = terms.with_sources(vars).into_iter().rev().filter_map(held);
    let (mut pending, mut seen) = (read.chain(formula).collect_vec(), HashSet::default());
    while let Some(id) = pending.pop() {
        let formula = terms.formula(id);
        pending.push_all(formula.parts().into_iter().rev().filter(|&part| seen.insert(part)));
        let (Formula::Exists(vars, _) | Formula::Place(vars, _)) = formula else { continue };
        for &var in vars {
            if let Variable::Fresh(name) | Variable::Nominal(name) = terms.variable(var) {
                names.or_insert_with(var, |_| {
                    let count = namesakes.or_insert(name, 0usize);
                    *count += 1;
                    scope.claim(&if *count == 1 { name.clone() } else { format!("{name}_{count}") })
                });
            }
        }
    }
    names
}

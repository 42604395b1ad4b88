//! Names for the nominals and quantified signals of a formula.

use std::collections::{HashMap, HashSet};

use timing_spec_model::collections::CollectVec;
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
    let (mut names, mut namesakes) = (HashMap::new(), HashMap::<&str, usize>::new());
    let held = |var| match *terms.variable(var) {
        Variable::Holds(formula) => Some(formula),
        _ => None,
    };
    let read = terms.with_sources(vars).into_iter().rev().filter_map(held);
    let (mut pending, mut seen) = (read.chain(formula).collect_vec(), HashSet::new());
    while let Some(id) = pending.pop() {
        let formula = terms.formula(id);
        pending.extend(formula.parts().into_iter().rev().filter(|&part| seen.insert(part)));
        let (Formula::Exists(vars, _) | Formula::Place(vars, _)) = formula else { continue };
        for &var in vars {
            if let Variable::Fresh(name) | Variable::Nominal(name) = terms.variable(var) {
                names.entry(var).or_insert_with(|| {
                    let count = *namesakes.entry(name).and_modify(|count| *count += 1).or_insert(1);
                    scope.claim(&if count == 1 { name.clone() } else { format!("{name}_{count}") })
                });
            }
        }
    }
    names
}

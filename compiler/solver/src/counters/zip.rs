//! The rows of a diagram merged into one chop, so that each bound stands beside the levels that it
//! bounds. A marker is true only once, so rows that share it are cut at the same cycle.

use timing_spec_model::collections::Consume;
use timing_spec_model::qddc::{Formula, FormulaId, Lift, Terms};

use crate::budget::{Budget, Budgeted};

/// The same formula, with the diagrams merged that have a bound from `from` on.
pub(super) fn zip(
    formula: FormulaId,
    from: u64,
    terms: &mut Terms,
    budget: &mut Budget,
) -> Budgeted<FormulaId> {
    if terms.largest_length(formula) < from {
        return Ok(formula);
    }
    let top = terms.formula(formula).clone();
    let parts = top.parts().into_iter().map(|part| zip(part, from, terms, budget));
    let parts = parts.try_collect_vec()?;
    budget.spend(16 * (1 + parts.len()))?;
    if !matches!(top, Formula::And(_)) {
        return Ok(terms.with_parts(formula, parts));
    }
    let mut first = Row::of(parts[0], terms);
    let mut others = parts[1..].to_vec();
    others.retain(|&row| !first.absorb(&Row::of(row, terms), terms));
    let later = first.markers.iter().zip(&first.stretches[1..]).flat_map(|(&a, &b)| [a, b]);
    others.insert(0, terms.chop(std::iter::once(first.stretches[0]).chain(later)));
    Ok(terms.and(others))
}

struct Row {
    markers: Vec<FormulaId>,
    /// What lies before, between and after them.
    stretches: Vec<FormulaId>,
}

impl Row {
    fn of(row: FormulaId, terms: &mut Terms) -> Row {
        let Formula::Chop(cells) = terms.formula(row).clone() else {
            return Row { markers: Vec::new(), stretches: vec![row] };
        };
        let is_marker = |&cell: &FormulaId| {
            matches!(terms.formula(cell), Formula::Lift(Lift::Point, _))
                && !terms.forced(cell).is_empty()
        };
        let markers = cells.iter().copied().filter(is_marker).collect_vec();
        let stretches: Vec<&[FormulaId]> = cells.split(is_marker).collect_vec();
        let stretches = stretches.into_iter().map(|cells| terms.chop(cells.iter().copied()));
        Row { markers, stretches: stretches.collect_vec() }
    }

    /// Takes in another row, unless one of that row's stretches would span a marker of this one.
    fn absorb(&mut self, other: &Row, terms: &mut Terms) -> bool {
        let count = other.markers.len();
        let fits = |&first: &usize| {
            self.markers[first..].starts_with(&other.markers)
                && (first == 0 || other.stretches[0] == Terms::TRUE)
                && (first + count == self.markers.len() || other.stretches[count] == Terms::TRUE)
        };
        let Some(first) = (0..self.markers.len()).find(fits).filter(|_| count > 0) else {
            return false;
        };
        for (own, &stretch) in self.stretches[first..].iter_mut().zip(&other.stretches) {
            *own = terms.and([*own, stretch]);
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use timing_spec_model::qddc::Printer;

    use crate::counters::LONG_BOUND;
    use crate::counters::testing::{budget, spec};

    #[test]
    fn a_diagram_becomes_the_chop_that_it_draws() {
        let mut spec = spec(r#"diagram { p: "2|<u>11|<v>1"; q: "2|<u>00|<v>2"; v - u >= 100; }"#);
        let zipped = super::zip(spec.claims[0].formula, LONG_BOUND, &mut spec.terms, &mut budget());
        let text = Printer::new(&spec.terms, &spec.interface).formula(zipped.unwrap(), 120);
        assert_eq!(text.unwrap(), "true ^ ([p] && [!q] && slen >= 100) ^ ({{p}} && slen = 1)");
    }
}

//! Sums of products, with what they have in common taken out.

use timing_spec_model::collections::{Consume, Map};
use timing_spec_model::machine::{Logic, Test};

/// A sum of products of tests, some of them negated, as one short formula.
pub(super) fn formula(mut products: Vec<Vec<Logic>>) -> Logic {
    let is_absurd = |product: &Vec<Logic>| {
        product
            .iter()
            .any(|a| *a == Logic::FALSE || product.iter().any(|b| implies(a, &!b.clone())))
    };
    products.retain(|product| !is_absurd(product));
    for product in &mut products {
        product.retain(|factor| *factor != Logic::TRUE);
        drop_needless(product, |factor, other| implies(other, factor));
    }
    drop_needless(&mut products, |product, other| {
        other.iter().all(|needed| product.iter().any(|factor| implies(factor, needed)))
    });
    factored(products)
}

/// Drops each item that is needless beside another that stays.
fn drop_needless<T>(items: &mut Vec<T>, is_needless: impl Fn(&T, &T) -> bool) {
    for index in (0..items.len()).rev() {
        let mut others = items.iter().enumerate().filter(|&(other, _)| other != index);
        if others.any(|(_, other)| is_needless(&items[index], other)) {
            items.remove(index);
        }
    }
}

/// Whether one test, or its negation, plainly follows from another.
fn implies(a: &Logic, b: &Logic) -> bool {
    let bound = |logic: &Logic| match *logic {
        Logic::Test(Test::Register { register, at_least }) => {
            Some(((register, None), at_least.into()))
        }
        Logic::Test(Test::Lead { register, over, at_least }) => {
            Some(((register, Some(over)), at_least))
        }
        _ => None,
    };
    match (a, b, bound(a).zip(bound(b))) {
        (Logic::Not(a), Logic::Not(b), _) => implies(b, a),
        (.., Some(((own, higher), (other, lower)))) => own == other && higher >= lower,
        _ => a == b,
    }
}

/// Takes out the most frequent factor, again and again: `a && b || a && c` is `a && (b || c)`.
fn factored(mut products: Vec<Vec<Logic>>) -> Logic {
    if products.iter().any(Vec::is_empty) {
        return Logic::TRUE;
    }
    let mut terms = Vec::new();
    loop {
        let mut uses: Map<&Logic, usize> = Map::new();
        for factor in products.iter().flatten() {
            *uses.or_default(factor) += 1;
        }
        let shared = uses.into_iter().filter(|&(_, uses)| uses > 1).max_by_key(|&(_, uses)| uses);
        let Some(common) = shared.map(|(factor, _)| factor.clone()) else { break };
        let (mut with, without): (Vec<_>, _) =
            products.into_iter().partition(|product| product.contains(&common));
        for product in &mut with {
            product.retain(|factor| *factor != common);
        }
        terms.push(all(vec![common, factored(with)]));
        products = without;
    }
    let mut terms: Vec<Logic> = products.into_iter().map(all).chain(terms).collect_vec();
    if terms.len() == 1 { terms.remove(0) } else { Logic::Any(terms) }
}

fn all(factors: Vec<Logic>) -> Logic {
    let inner = |factor| if let Logic::All(inner) = factor { inner } else { vec![factor] };
    let mut factors: Vec<Logic> = factors.into_iter().flat_map(inner).collect_vec();
    if factors.len() == 1 { factors.remove(0) } else { Logic::All(factors) }
}

/// The opposite, with the negations at the tests.
pub(super) fn opposite(logic: Logic) -> Logic {
    match logic {
        Logic::All(parts) => Logic::Any(parts.into_iter().map(opposite).collect_vec()),
        Logic::Any(parts) => Logic::All(parts.into_iter().map(opposite).collect_vec()),
        other => !other,
    }
}

#[cfg(test)]
mod tests {
    use timing_spec_model::machine::{CellId, RegisterId};

    use super::*;

    #[test]
    fn takes_out_a_common_factor() {
        let [a, b, c, d] = [0, 1, 2, 3].map(|cell| Logic::bit(CellId(cell), 0));
        let products =
            vec![vec![a.clone(), b.clone()], vec![d.clone()], vec![c.clone(), a.clone()]];
        let inner = Logic::All(vec![a, Logic::Any(vec![b, c])]);
        assert_eq!(factored(products), Logic::Any(vec![d, inner]));
    }

    #[test]
    fn asks_only_for_the_bound_that_decides() {
        let reaches = |at_least| Logic::Test(Test::Register { register: RegisterId(0), at_least });
        assert_eq!(formula(vec![vec![reaches(5), reaches(9)]]), reaches(9));
        assert_eq!(formula(vec![vec![!reaches(5)], vec![!reaches(9)]]), !reaches(9));
        assert_eq!(formula(vec![vec![reaches(9), !reaches(5)]]), Logic::FALSE);
    }

    #[test]
    fn knows_both_constants() {
        assert_eq!(factored(Vec::new()), Logic::FALSE);
        assert_eq!(factored(vec![Vec::new()]), Logic::TRUE);
    }
}

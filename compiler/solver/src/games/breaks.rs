//! The rule for a violation, applied to sets of moves.

use std::cell::RefCell;
use std::ops::{BitAnd, BitOr, Not};

use super::sets::{Set, Sets};
use crate::budget::{Budget, Budgeted};

/// The moves that break a statement of each kind.
pub(crate) type Breaks = timing_spec_model::Breaks<Set>;

/// The moves that violate the spec.
pub(crate) fn violations(breaks: Breaks, sets: &mut Sets, budget: &mut Budget) -> Budgeted<Set> {
    let store = &RefCell::new((sets, budget));
    let Breaks { assumed, required, ensured } = breaks;
    let [assumed, required, ensured] =
        [assumed, required, ensured].map(|set| Operand { set: Ok(set), store });
    timing_spec_model::Breaks { assumed, required, ensured }.violate().set
}

/// A set with all that an operator needs to combine it.
struct Operand<'a, 'b> {
    set: Budgeted<Set>,
    store: &'a RefCell<(&'b mut Sets, &'b mut Budget)>,
}

impl Not for Operand<'_, '_> {
    type Output = Self;

    fn not(self) -> Self {
        Operand { set: self.set.map(Set::not), ..self }
    }
}

impl BitAnd for Operand<'_, '_> {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        let (sets, budget) = &mut *self.store.borrow_mut();
        Operand { set: self.set.and_then(|own| sets.and(own, other.set?, budget)), ..self }
    }
}

impl BitOr for Operand<'_, '_> {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        !(!self & !other)
    }
}

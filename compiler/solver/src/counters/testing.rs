//! What the unit tests of this folder share.

use timing_spec_model::qddc::FormulaId;
use timing_spec_model::spec::Spec;

use super::clocks::{Atom, alternatives};
use super::search::Search;
use super::{Control, Fed, Flag, LONG_BOUND, Reading, Supported};
use crate::automata::Builder;
use crate::budget::Budget;

/// The spec that observes a formula over `p`, `q` and `r`.
pub fn spec(formula: &str) -> Spec {
    crate::testing::spec(&format!("input p, q, r; observe it: {formula};"))
}

pub fn lowered(formula: &str) -> (FormulaId, Builder) {
    let spec = spec(formula);
    (spec.claims[0].formula, Builder::new(spec.terms))
}

pub fn budget() -> Budget {
    Budget::steps(super::REGISTER_STEPS)
}

pub fn atoms(formula: &str) -> (Vec<Atom>, Builder) {
    let (formula, mut builder) = lowered(formula);
    (alternatives(formula, LONG_BOUND, &mut builder, &mut budget()).unwrap(), builder)
}

/// The search of a formula that is one atom.
pub fn search(formula: &str) -> Search {
    let (atoms, mut builder) = atoms(formula);
    assert_eq!(atoms.len(), 1);
    Search::new(&atoms[0], true, &mut builder, &mut budget()).unwrap()
}

/// The states of a formula's control, and then its registers and derived variables.
pub fn control(formula: &str, flag: Flag) -> Supported<(usize, Vec<String>)> {
    let (formula, mut builder) = lowered(formula);
    let control = Control::new(formula, flag, LONG_BOUND, &mut builder, &mut budget())?;
    let describe = |(register, limit)| match control.kind(register) {
        Fed::Counter => format!("counter to {limit}"),
        Fed::Delay(length) => format!("delay of {length}"),
    };
    let mut registers: Vec<String> = control.registers().into_iter().map(describe).collect();
    for level in control.automaton.levels() {
        if let Reading::Variable(level) = control.reading(level)
            && builder.terms.variable(builder.order.var(level)).is_derived()
        {
            registers.push("derived".to_owned());
        }
    }
    Ok((control.automaton.states(), registers))
}

pub fn registers(formula: &str, flag: Flag) -> Vec<String> {
    control(formula, flag).unwrap().1
}

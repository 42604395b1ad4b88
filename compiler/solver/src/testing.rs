//! What the unit tests of all stages share.

use timing_spec_front::lower::lower;
use timing_spec_front::syntax::Body;
use timing_spec_model::machine::Machine;
use timing_spec_model::spec::Spec;

use crate::budget::Budget;
use crate::encoding::{Encoder, Encoding};
use crate::{assemble, synthesis};

/// The spec with these declarations and statements, which must have no error.
pub fn spec(items: &str) -> Spec {
    let body = Body::from_text(&format!("spec S {{ {items} }}"));
    let (spec, errors) = lower(&body, 0);
    assert!(body.errors.is_empty() && errors.is_empty(), "{:?} {errors:?}", body.errors);
    spec
}

/// The controller of a spec that is one group.
pub fn controller(items: &str, encoding: Encoding) -> Machine {
    let spec = spec(items);
    let (encoder, budget) = (&mut Encoder::new(&spec, encoding), &mut Budget::times(1));
    let monitors = assemble::monitors(encoder, budget).ok().expect("the monitors fit");
    let solved = synthesis::synthesize(&monitors, encoder, budget).ok().expect("the game fits");
    let (mut controller, _) = solved.expect("the game is won");
    assert_eq!(controller.parts.len(), 1);
    controller.parts.remove(0)
}

//! What only the verifier needs: the triggers of the statements, and monitors at a coarser tick.
//!
//! This is no part of [`compile`](crate::compile()), so firmware spends neither time nor bytes on it.

use timing_spec_front::syntax::Body;
use timing_spec_front::{lower, with_room};
use timing_spec_model::collections::Consume;
use timing_spec_model::diagnostic::{Diagnostic, Span};
use timing_spec_model::interface::Interface;
use timing_spec_model::machine::{Design, Machine, Verification};
use timing_spec_model::time::Tick;
use timing_spec_solver::verifier;

/// Prepares a spec that compiles without an error.
pub fn verification(body: &Body, index: usize) -> Result<Verification, Vec<Diagnostic>> {
    with_room(|| {
        let (spec, _) = lower::lower(body, index);
        let coarse = body.at_coarse_tick(index).map(|at| coarse(at, index, &spec.interface));
        let coarse = coarse.transpose()?;
        let triggers = verifier::triggers(&spec);
        Ok(Verification { interface: spec.interface, triggers, coarse })
    })
}

fn coarse(
    (tick, span, body): (Tick, Span, Body),
    index: usize,
    fine: &Interface,
) -> Result<(Design, Vec<Machine>), Vec<Diagnostic>> {
    let refuse = |message: &str| Err(vec![Diagnostic::invalid(span, message)]);
    if !fine.has_outputs() {
        return refuse("`coarse_tick` is for the verifier, which needs a spec with outputs");
    }
    if fine.tick.is_none() {
        return refuse("`coarse_tick` replaces the tick of a spec, and this one has none");
    }
    let at_this_tick =
        |error: Diagnostic| error.label(span, format!("that is at the coarse tick of {tick}"));
    let (spec, errors) = lower::lower(&body, index);
    if !errors.is_empty() {
        return Err(errors.into_iter().map(at_this_tick).collect_vec());
    }
    if !has_same_types(&spec.interface, fine) {
        return refuse("the signals or the statements of this spec change with its tick");
    }
    verifier::monitors_and_triggers(&spec).map_err(|error| vec![at_this_tick(*error)])
}

/// Whether both can use the same `Sample` and `Statement`.
fn has_same_types(a: &Interface, b: &Interface) -> bool {
    let [a, b] = [a, b].map(|interface| {
        let ports = interface.ports.iter().map(|port| (&port.name, port.element));
        let signals = interface.signals.iter().map(|signal| &signal.source);
        let statements = interface.statements.iter().map(|statement| &statement.name);
        (ports.collect_vec(), signals.collect_vec(), statements.collect_vec())
    });
    a == b
}

//! What only the verifier needs: the triggers of the statements, and monitors at a coarser tick.
//!
//! This is no part of [`compile`](crate::compile), so firmware spends neither time nor bytes on it.

use crate::assemble;
use crate::budget::Budget;
use crate::diagnostic::{Diagnostic, Span};
use crate::encoding::{Encoder, Encoding};
use crate::interface::{Interface, Kind, Role};
use crate::lower::{self, Spec};
use crate::machine::{Design, Machine};
use crate::syntax::Body;
use crate::time::Tick;

/// The verifier tries every combination of the inputs in every state. With more it never finishes.
const MOST_INPUTS: usize = 32;

/// What the verifier needs of a spec, beside its monitor.
#[derive(Clone, Debug)]
pub struct Verification {
    /// That of the spec.
    pub interface: Interface,
    /// Each drives one statement, from when that has been put to the test.
    pub triggers: Vec<Machine>,
    /// The monitors and the triggers at the spec's `coarse_tick`.
    pub coarse: Option<(Design, Vec<Machine>)>,
}

/// Prepares a spec that compiles without an error.
pub fn verification(body: &Body, index: usize) -> Result<Verification, Vec<Diagnostic>> {
    crate::stack::with_room(|| {
        let (spec, _) = lower::lower(body, index);
        let coarse_tick = body.specs[index].0.attributes.coarse_tick;
        let coarse = coarse_tick.map(|tick| coarse(body, index, &spec.interface, tick));
        let coarse = coarse.transpose()?;
        let encoder = &mut Encoder::new(&spec, Encoding::default());
        let triggers = triggers(&spec, encoder, &mut Budget::times(spec.budget));
        Ok(Verification { interface: spec.interface.clone(), triggers, coarse })
    })
}

fn triggers(spec: &Spec, encoder: &mut Encoder<'_>, budget: &mut Budget) -> Vec<Machine> {
    let interface = &spec.interface;
    let inputs = interface.ports.iter().filter(|port| port.role != Role::Output);
    if !interface.has_outputs() || inputs.count() > MOST_INPUTS {
        return Vec::new();
    }
    let statements = spec.statements(Kind::can_break).into_iter();
    statements.filter_map(|statement| assemble::trigger(statement, encoder, budget)).collect()
}

fn coarse(
    body: &Body,
    index: usize,
    fine: &Interface,
    (tick, span): (Tick, Span),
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
    let mut body = body.clone();
    body.specs[index].0.tick = Some((tick, span));
    let (spec, errors) = lower::lower(&body, index);
    if !errors.is_empty() {
        return Err(errors.into_iter().map(at_this_tick).collect());
    }
    if !has_same_types(&spec.interface, fine) {
        return refuse("the signals or the statements of this spec change with its tick");
    }
    let (encoder, budget) =
        (&mut Encoder::new(&spec, Encoding::default()), &mut Budget::times(spec.budget));
    let monitors = assemble::monitors(encoder, budget)
        .map_err(|blamed| vec![at_this_tick(*blamed.of_monitor(&spec))])?;
    let design = Design { interface: spec.interface.clone(), monitors, controller: None };
    Ok((design, triggers(&spec, encoder, budget)))
}

/// Whether both can use the same `Sample` and `Statement`.
fn has_same_types(a: &Interface, b: &Interface) -> bool {
    let [a, b] = [a, b].map(|interface| {
        let ports = interface.ports.iter().map(|port| (&port.name, port.element));
        let signals = interface.signals.iter().map(|signal| &signal.source);
        let statements = interface.statements.iter().map(|statement| &statement.name);
        (Vec::from_iter(ports), Vec::from_iter(signals), Vec::from_iter(statements))
    });
    a == b
}

//! The machines that only the verifier needs.

use timing_spec_model::collections::Consume;
use timing_spec_model::diagnostic::Diagnostic;
use timing_spec_model::interface::{Kind, Role};
use timing_spec_model::machine::{Design, Encoding, Machine};
use timing_spec_model::spec::Spec;

use crate::assemble;
use crate::budget::Budget;
use crate::encoding::Encoder;

/// The verifier tries every combination of the inputs in every state. With more it never finishes.
const MOST_INPUTS: usize = 32;

/// Each drives one statement, from when that has been put to the test.
pub fn triggers(spec: &Spec) -> Vec<Machine> {
    triggers_with(&mut Encoder::new(spec, Encoding::default()), &mut Budget::times(spec.budget))
}

/// The monitors, with no controller, and the [`triggers`]. They share one budget.
pub fn monitors_and_triggers(spec: &Spec) -> Result<(Design, Vec<Machine>), Box<Diagnostic>> {
    let encoder = &mut Encoder::new(spec, Encoding::default());
    let budget = &mut Budget::times(spec.budget);
    let monitors =
        assemble::monitors(encoder, budget).map_err(|blamed| blamed.of_monitor(spec, budget))?;
    let design = Design { interface: spec.interface.clone(), monitors, controller: None };
    Ok((design, triggers_with(encoder, budget)))
}

fn triggers_with(encoder: &mut Encoder<'_>, budget: &mut Budget) -> Vec<Machine> {
    let spec = encoder.spec;
    let interface = &spec.interface;
    let inputs = interface.ports.iter().filter(|port| port.role != Role::Output);
    if !interface.has_outputs() || inputs.tally() > MOST_INPUTS {
        return Vec::new();
    }
    let statements = spec.statements(Kind::can_break).into_iter();
    statements.filter_map(|statement| assemble::trigger(statement, encoder, budget)).collect_vec()
}

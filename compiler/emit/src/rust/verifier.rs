//! What a spec's module gains when the verifier is in use.
//!
//! Each addition is a nested module with a `Monitor` of its own, over the same `Sample`.

use timing_spec_model::interface::Interface;
use timing_spec_model::machine::{Machine, Verification};

use super::code::Code;
use super::names::Names;
use super::{Plans, machines, monitor, write_tick};

/// A whole line, which no text of the user's can be.
const CLOSED_LOOP: &str = "\n    impl rt::ClosedLoop for Monitor {\n";

/// The text from [`module`](super::module), with what the verifier needs.
pub fn for_verifier(module: &str, verification: &Verification) -> String {
    let coarse = verification.coarse.as_ref().map(|(design, triggers)| {
        let mut code = Code::default();
        code.docs("The monitor at the spec's `coarse_tick`, for the verifier.");
        write_monitor(&mut code, "pub mod coarse", &design.interface, &design.monitors, |code| {
            write_tick(code, &design.interface);
        });
        extend(&code.finish(), "", &design.interface, triggers)
    });
    extend(module, &coarse.unwrap_or_default(), &verification.interface, &verification.triggers)
}

/// Adds items to a module, and lets its monitor tell of the triggers.
fn extend(module: &str, items: &str, interface: &Interface, triggers: &[Machine]) -> String {
    let names = Names::new(interface);
    let mut code = Code::default();
    if !triggers.is_empty() {
        code.block("fn triggers(visitor: &mut impl rt::Triggers<Self>)", |code| {
            for trigger in triggers {
                for statement in trigger.statements() {
                    let (module, variant) =
                        (format!("trigger_{statement}"), names.statement(statement));
                    let machine = std::slice::from_ref(trigger);
                    write_monitor(code, &format!("mod {module}"), interface, machine, |_| ());
                    code.line(&format!(
                        "visitor.visit::<{module}::Monitor>(Statement::{variant});"
                    ));
                }
            }
        });
    }
    module.replacen(CLOSED_LOOP, &format!("\n{items}{CLOSED_LOOP}{}", code.finish()), 1)
}

fn write_monitor(
    code: &mut Code,
    header: &str,
    interface: &Interface,
    monitors: &[Machine],
    constants: impl FnOnce(&mut Code),
) {
    let names = Names::new(interface);
    let plans = Plans::of(interface, monitors, None);
    code.block(header, |code| {
        code.line("use super::*;");
        constants(code);
        let mut machines = machines::Writer::new(interface, &names);
        monitor::write(code, interface, &names, &plans, &mut machines);
        machines.finish(code);
    });
}

//! What `check` tells of the generated Rust.

use timing_spec_model::machine::{Design, Memory};

use super::machines::{self, Job};
use super::plan::Plan;
use super::{Plans, Size, controller, monitor, names};

/// The memory that a spec takes in Rust.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Footprint {
    /// Of its `Monitor`.
    pub monitor: Size,
    /// Of its `Controller`, if it has outputs.
    pub controller: Option<Size>,
}

/// The exact sizes of what [`source`](super::source) generates.
pub fn footprint(design: &Design) -> Footprint {
    let plans = Plans::new(design);
    Footprint {
        monitor: monitor::size(&plans),
        controller: design.controller.is_some().then(|| controller::size(&plans)),
    }
}

/// The path of the field, and the limit, of each counter that the controller has.
pub fn counters(design: &Design) -> Vec<(String, u32)> {
    let names = names::Names::new(&design.interface);
    let (mut fields, mut found) = (machines::labeller(), Vec::new());
    let machines = design.controller.iter().flat_map(|controller| {
        let watchers = controller.watchers.iter().map(|machine| (machine, Job::Watcher));
        watchers.chain(controller.parts.iter().map(|part| (part, Job::Part)))
    });
    for (machine, job) in machines {
        let (field, plan) =
            (job.field(machine, &design.interface, &mut fields), Plan::new(machine, &names));
        let labels = plan.labels(&mut machines::labeller());
        for (register, index) in plan.machine.each_register() {
            if let Memory::Counter { limit } = register.memory {
                found.push((format!("{field}.{}", plan.path(&labels, index)), limit));
            }
        }
    }
    found
}

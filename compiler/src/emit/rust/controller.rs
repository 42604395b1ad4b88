//! The `Controller` struct: its watchers, then its parts.

use super::code::{Code, DERIVE, joined, parameter};
use super::decide::{Job, Writer};
use super::plan::{Plan, table_bytes};
use super::{Plans, Size};

const RESET: &str = "
/// Forgets every input.
#[inline]
pub const fn reset(&mut self) {
    *self = Self::new();
}";

const TRAITS: &str = "
impl rt::Default for Controller {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl rt::fmt::Debug for Controller {
    #[inline]
    fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
        rt::debug_controller(self, f)
    }
}

impl rt::Generated for Controller {}

impl rt::Controller for Controller {
    type Inputs = Inputs;
    type Outputs = Outputs;

    #[inline]
    fn step(&mut self, inputs: Inputs) -> Outputs {
        Self::step(self, inputs)
    }

    #[inline]
    fn assumption_broken(&self) -> bool {
        Self::assumption_broken(self)
    }
}";

pub fn size(plans: &Plans) -> Size {
    let plans = || plans.watchers.iter().chain(&plans.parts);
    Size { ram_bytes: plans().map(Plan::ram_bytes).sum(), table_bytes: table_bytes(plans()) }
}

pub fn write<'a>(code: &mut Code, plans: &'a Plans, machines: &mut Writer<'a>) {
    let mut add = |stem: &str, comment: &str, job: Job, plans: &'a [Plan]| {
        let named = plans.iter().enumerate().map(|(index, plan)| (format!("{stem}_{index}"), plan));
        let named: Vec<(String, &Plan)> = named.collect();
        named.iter().for_each(|(name, plan)| machines.function(name, comment, job, plan));
        named
    };
    let watchers = add("watcher", "An assumption on the inputs", Job::Watcher, &plans.watchers);
    let parts = add("part", "An independent part of the controller", Job::Part, &plans.parts);
    let all = [&watchers[..], &parts].concat();
    let any_flag = |machines: &[(String, &Plan)]| {
        let flags: Vec<_> =
            machines.iter().map(|(name, _)| format!("self.{name}.flag()")).collect();
        joined(&flags, '|', "false")
    };

    code.blank();
    code.docs("Sets the outputs so that the verdict is never `violated`, whatever the inputs.");
    code.line(DERIVE);
    code.block("pub struct Controller", |code| {
        all.iter().for_each(|(name, plan)| code.line(&format!("{name}: {},", plan.rust_type())));
    });
    code.blank();
    code.block("impl Controller", |code| {
        code.line("/// The controller before the first cycle.\n#[inline]\n#[must_use]");
        code.block("pub const fn new() -> Self", |code| {
            code.block("Self", |code| {
                all.iter().for_each(|(name, _)| code.line(&format!("{name}: rt::Machine::START,")));
            });
        });

        code.line(
            "\n/// Takes the inputs of one cycle, and gives the outputs of that cycle.\n#[inline]",
        );
        let inputs = parameter("inputs", !all.is_empty());
        code.block(&format!("pub fn step(&mut self, {inputs}: Inputs) -> Outputs"), |code| {
            for (name, _) in &watchers {
                code.line(&format!("self.{name}.advance({name}(&self.{name}, &inputs));"));
            }
            if parts.is_empty() {
                return code.line("rt::Default::default()");
            }
            code.line(&format!("let watchers = {};", any_flag(&watchers)));
            code.line("let mut outputs: Outputs = rt::Default::default();");
            for (name, _) in &parts {
                code.line(&format!(
                    "self.{name}.advance({name}(&self.{name}, &inputs, watchers, &mut outputs));"
                ));
            }
            code.line("outputs");
        });

        code.blank();
        code.docs("Whether the inputs so far prove that an assumption broke. From then on, the");
        code.docs("controller keeps only the `ensure` statements, until it is reset.");
        code.line("#[inline]\n#[must_use]");
        code.block("pub const fn assumption_broken(&self) -> bool", |code| {
            code.line(&any_flag(&all))
        });
        code.line(RESET);
    });
    code.line(TRAITS);
}

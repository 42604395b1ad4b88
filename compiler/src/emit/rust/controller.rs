//! The `Controller` struct: its watchers, then its parts.

use super::code::{Code, DERIVE, joined, parameter};
use super::machines::{Job, Member, Writer, labeller};
use super::plan::{Plan, table_bytes};
use super::{Plans, Size};
use crate::machine::Drive;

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
    let fields = &mut labeller();
    let mut add = |comment: &str, job: Job, plans: &'a [Plan]| -> Vec<Member> {
        plans.iter().map(|plan| machines.add(plan, job, comment, fields)).collect()
    };
    let mut all = add("An assumption on the inputs", Job::Watcher, &plans.watchers);
    all.extend(add("An independent part of the controller", Job::Part, &plans.parts));
    let (watchers, parts) = all.split_at(plans.watchers.len());
    let any_flag = |members: &[Member]| {
        let flags = members.iter().filter_map(|member| member.own(Drive::AssumptionBroken));
        joined(&flags.collect::<Vec<_>>(), '|', "false")
    };

    code.blank();
    code.docs("Sets the outputs so that the verdict is never `violated`, whatever the inputs.");
    code.line(DERIVE);
    code.block("pub struct Controller", |code| {
        all.iter().for_each(|member| member.declare(code));
    });
    code.blank();
    code.block("impl Controller", |code| {
        code.line("/// The controller before the first cycle.\n#[inline]\n#[must_use]");
        code.block("pub const fn new() -> Self", |code| {
            code.block("Self", |code| {
                all.iter().for_each(|member| member.initialize(code));
            });
        });

        code.line(
            "\n/// Takes the inputs of one cycle, and gives the outputs of that cycle.\n#[inline]",
        );
        let inputs = parameter("inputs", !all.is_empty());
        code.block(&format!("pub fn step(&mut self, {inputs}: Inputs) -> Outputs"), |code| {
            watchers.iter().for_each(|watcher| watcher.step(code));
            if parts.is_empty() {
                return code.line("rt::Default::default()");
            }
            if parts.iter().any(|part| part.reads_watchers) {
                code.line(&format!("let watchers = {};", any_flag(watchers)));
            }
            code.line("let mut outputs: Outputs = rt::Default::default();");
            parts.iter().for_each(|part| part.step(code));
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

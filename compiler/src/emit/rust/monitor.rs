//! The `Monitor` struct: a machine per statement, and the verdict.

use std::collections::BTreeSet;

use super::code::{Code, DERIVE, joined, parameter};
use super::decide::{Job, Writer};
use super::names::Names;
use super::plan::{Plan, table_bytes};
use super::{Plans, Size, statements};
use crate::interface::{Interface, Kind, Statement};
use crate::machine::{Memory, Test};

/// The most machines that one function steps. The optimizer interleaves those of a function, and
/// with more it runs out of registers.
const BATCH: usize = 16;

const COMMON_METHODS: &str = "
/// The verdict on the samples so far.
#[inline]
#[must_use]
pub const fn verdict(&self) -> rt::Verdict {
    self.verdict
}

/// The broken statements, excused or not, in declared order.
#[inline]
pub fn broken(&self) -> rt::Broken<'_, Self> {
    rt::Monitor::broken(self)
}

/// Forgets every sample.
#[inline]
pub const fn reset(&mut self) {
    *self = Self::new();
}";

const TRAITS: &str = "
impl rt::Default for Monitor {
    #[inline]
    fn default() -> Self {
        Self::new()
    }
}

impl rt::fmt::Debug for Monitor {
    #[inline]
    fn fmt(&self, f: &mut rt::fmt::Formatter<'_>) -> rt::fmt::Result {
        rt::debug_monitor(self, f)
    }
}

impl rt::Generated for Monitor {}

impl rt::Monitor for Monitor {
    type Sample = Sample;
    type Statement = Statement;
    type Observed = Observed;

    #[inline]
    fn step(&mut self, sample: Sample) -> rt::Verdict {
        Self::step(self, sample)
    }

    #[inline]
    fn hold(&mut self, sample: Sample, cycles: u64) -> rt::Verdict {
        Self::hold(self, sample, cycles)
    }

    #[inline]
    fn verdict(&self) -> rt::Verdict {
        Self::verdict(self)
    }

    #[inline]
    fn is_broken(&self, statement: Statement) -> bool {
        Self::is_broken(self, statement)
    }

    #[inline]
    fn observed(&self) -> Observed {
        Self::observed(self)
    }
}";

const CLOSED_LOOP: &str = "
impl rt::ClosedLoop for Monitor {
    type Inputs = Inputs;
    type Outputs = Outputs;
}";

/// A statement's machine. `name` is that of its field, and of its function.
struct Judge<'a> {
    name: String,
    index: usize,
    statement: &'a Statement,
    plan: &'a Plan<'a>,
}

pub fn size(plans: &Plans) -> Size {
    let plans = || plans.monitors.iter().map(|(_, plan)| plan);
    let verdict_bytes = 1;
    Size {
        ram_bytes: plans().map(Plan::ram_bytes).sum::<u64>() + verdict_bytes,
        table_bytes: table_bytes(plans()),
    }
}

pub fn write<'a>(
    code: &mut Code,
    interface: &Interface,
    names: &Names,
    plans: &'a Plans,
    machines: &mut Writer<'a>,
) {
    let mut judges = Vec::new();
    for &(index, ref plan) in &plans.monitors {
        let (name, statement) = (format!("statement_{index}"), &interface.statements[index]);
        let comment = format!("{} {}", statement.kind.keyword(), statement.name);
        machines.function(&name, &comment, Job::Monitor, plan);
        judges.push(Judge { name, index, statement, plan });
    }

    code.blank();
    code.docs("Judges a trace, one sample at a time.");
    code.line(DERIVE);
    code.block("pub struct Monitor", |code| {
        for Judge { name, plan, .. } in &judges {
            code.line(&format!("{name}: {},", plan.rust_type()));
        }
        code.line("verdict: rt::Verdict,");
    });
    code.blank();
    code.block("impl Monitor", |code| {
        code.line("/// The monitor before the first sample.\n#[inline]\n#[must_use]");
        code.block("pub const fn new() -> Self", |code| {
            code.block("Self", |code| {
                for Judge { name, .. } in &judges {
                    code.line(&format!("{name}: rt::Machine::START,"));
                }
                code.line("verdict: rt::Verdict::Ok,");
            });
        });
        write_step(code, &judges);
        write_hold(code, &judges);
        write_flags(code, interface, names, &judges);
        code.line(COMMON_METHODS);
    });
    code.line(TRAITS);
    if interface.has_outputs() {
        code.line(CLOSED_LOOP);
    }
}

fn write_step(code: &mut Code, judges: &[Judge]) {
    let batches = if judges.len() > BATCH { judges.chunks(BATCH).collect() } else { Vec::new() };
    code.line("\n/// Takes the sample of one cycle, and gives the verdict so far.\n#[inline]");
    let sample = parameter("sample", !judges.is_empty());
    code.block(&format!("pub fn step(&mut self, {sample}: Sample) -> rt::Verdict"), |code| {
        if batches.is_empty() {
            write_advance(code, judges);
        } else {
            let calls = (0..batches.len()).map(|number| format!("self.batch_{number}(sample)"));
            code.line(&format!("let kinds = {};", joined(&Vec::from_iter(calls), '|', "0")));
            code.line(
                "let (assume, require, ensure) = (kinds & 1 != 0, kinds & 2 != 0, kinds & 4 != 0);",
            );
        }
        code.line("self.verdict = rt::judge(self.verdict, assume, require, ensure);\nself.verdict");
    });
    for (number, batch) in batches.into_iter().enumerate() {
        code.line("\n#[inline(never)]");
        code.block(&format!("fn batch_{number}(&mut self, sample: Sample) -> u32"), |code| {
            write_advance(code, batch);
            code.line("rt::bit(assume, 0) | rt::bit(require, 1) | rt::bit(ensure, 2)");
        });
    }
}

/// Steps the machines, and binds the keyword of each kind to whether one of them is broken.
fn write_advance(code: &mut Code, judges: &[Judge]) {
    for Judge { name, .. } in judges {
        code.line(&format!("self.{name}.advance({name}(&self.{name}, &sample));"));
    }
    for kind in [Kind::Assume, Kind::Require, Kind::Ensure] {
        let of_kind = judges.iter().filter(|judge| judge.statement.kind == kind);
        let flags: Vec<_> = of_kind.map(|judge| format!("self.{}.flag()", judge.name)).collect();
        code.line(&format!("let {} = {};", kind.keyword(), joined(&flags, '|', "false")));
    }
}

fn write_hold(code: &mut Code, judges: &[Judge]) {
    code.blank();
    code.docs("Does the same as `cycles` steps with one sample, in a time that the spec bounds.");
    code.line("#[inline]");
    let [sample, cycles] = ["sample", "cycles"].map(|name| parameter(name, !judges.is_empty()));
    let header = format!("pub fn hold(&mut self, {sample}: Sample, {cycles}: u64) -> rt::Verdict");
    code.block(&header, |code| {
        let can_break = judges.iter().any(|judge| judge.statement.kind.can_break());
        if can_break {
            code.line("let mut breaks = rt::Breaks::NONE;");
        }
        for Judge { name, statement, plan, .. } in judges {
            let bounds = counter_bounds(plan);
            let hold = format!("self.{name}.hold(cycles, &{bounds:?}, &sample, {name})");
            if statement.kind.can_break() {
                code.line(&format!("breaks.note({}, {hold});", statements::kind(statement.kind)));
            } else {
                code.line(&format!("{hold};"));
            }
        }
        if can_break {
            code.line("self.verdict = breaks.judge(self.verdict);");
        }
        code.line("self.verdict");
    });
}

/// What the machine compares its counters with, ascending.
fn counter_bounds(plan: &Plan) -> Vec<u32> {
    let bounds = plan.machine.tests.iter().filter_map(|&test| {
        let Test::Register { register, at_least } = test else { return None };
        let memory = plan.machine.registers[register as usize].memory;
        matches!(memory, Memory::Counter { .. }).then_some(at_least)
    });
    bounds.collect::<BTreeSet<_>>().into_iter().collect()
}

/// `is_broken` and `observed`.
fn write_flags(code: &mut Code, interface: &Interface, names: &Names, judges: &[Judge]) {
    // An outline has no machines.
    let mut flags = vec!["false".to_owned(); interface.statements.len()];
    for Judge { name, index, .. } in judges {
        flags[*index] = format!("self.{name}.flag()");
    }
    let entries = |code: &mut Code, wanted: fn(Kind) -> bool, prefix: &str, infix: &str| {
        for (index, statement) in interface.statements.iter().enumerate() {
            if wanted(statement.kind) {
                code.line(&format!("{prefix}{}{infix} {},", names.statement(index), flags[index]));
            }
        }
    };
    code.line("\n/// Whether a statement is broken, excused or not.\n#[inline]\n#[must_use]");
    code.block("pub const fn is_broken(&self, statement: Statement) -> bool", |code| {
        code.block("match statement", |code| entries(code, Kind::can_break, "Statement::", " =>"));
    });
    code.blank();
    code.docs("The values of the `observe` statements at the last cycle. False before the first.");
    code.line("#[inline]\n#[must_use]");
    code.block("pub const fn observed(&self) -> Observed", |code| {
        code.block("Observed", |code| entries(code, |kind| kind == Kind::Observe, "", ":"));
    });
}

//! The `Monitor` struct: a machine per statement, and the verdict.

use timing_spec_model::collections::Consume;
use timing_spec_model::interface::{Interface, Kind};
use timing_spec_model::machine::Drive;

use super::code::{Code, DERIVE, joined, parameter};
use super::machines::{Job, Writer, labeller};
use super::member::Member;
use super::names::Names;
use super::past::Past;
use super::plan::{Plan, table_bytes};
use super::{Plans, Size, signals};
use crate::labels::judged;

/// The kinds that can break, in the order in which the runtime takes them.
const KINDS: [Kind; 3] = [Kind::Assume, Kind::Require, Kind::Ensure];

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
    fn steady_for(&self, sample: Sample) -> rt::Option<u32> {
        Self::steady_for(self, sample)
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

pub fn size(plans: &Plans) -> Size {
    let (past_bytes, plans) = (plans.monitor_past.ram_bytes(), || plans.monitors.iter());
    let verdict_bytes = 1;
    Size {
        ram_bytes: plans().map(Plan::ram_bytes).total() + past_bytes + verdict_bytes,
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
    let (fields, past) = (&mut labeller(), &plans.monitor_past);
    machines.add_past(past);
    let add = |plan: &'a Plan| {
        machines.add(plan, (Job::Monitor, past), &judged(interface, &plan.machine), fields)
    };
    let judges: Vec<Member> = plans.monitors.iter().map(add).collect_vec();

    code.blank();
    code.docs("Judges a trace, one sample at a time.");
    code.line(DERIVE);
    code.block("pub struct Monitor", |code| {
        for judge in &judges {
            judge.declare(code);
        }
        past.declare(code);
        code.line("verdict: rt::Verdict,");
    });
    code.blank();
    code.block("impl Monitor", |code| {
        code.line("/// The monitor before the first sample.\n#[inline]\n#[must_use]");
        code.block("pub const fn new() -> Self", |code| {
            code.block("Self", |code| {
                for judge in &judges {
                    judge.initialize(code);
                }
                past.initialize(code);
                code.line("verdict: rt::Verdict::Ok,");
            });
        });
        write_step(code, interface, past, &judges);
        write_hold(code, interface, past, &judges);
        write_steady_for(code, past, &judges);
        write_flags(code, interface, names, &judges);
        signals::write_phases(code, interface, names, |drive| {
            judges.iter().find_map(|judge| judge.own(drive)).unwrap_or_else(|| "false".to_owned())
        });
        code.line(COMMON_METHODS);
    });
    code.line(TRAITS);
    if interface.has_outputs() {
        code.line(CLOSED_LOOP);
    }
}

fn write_step(code: &mut Code, interface: &Interface, past: &Past, judges: &[Member]) {
    let batches =
        if judges.len() > BATCH { judges.chunks(BATCH).collect_vec() } else { Vec::new() };
    let (argument, declared) = (past.rust_type())
        .map_or_else(Default::default, |name| (", past", format!(", past: machines::{name}")));
    code.line("\n/// Takes the sample of one cycle, and gives the verdict so far.\n#[inline]");
    let sample = parameter("sample", !judges.is_empty());
    code.block(&format!("pub fn step(&mut self, {sample}: Sample) -> rt::Verdict"), |code| {
        past.step(code);
        if batches.is_empty() {
            write_advance(code, interface, judges);
        } else {
            let calls =
                (0..batches.len()).map(|number| format!("self.batch_{number}(sample{argument})"));
            code.line(&format!("let kinds = {};", joined(&calls.collect_vec(), '|', "0")));
            code.line(
                "let (assume, require, ensure) = (kinds & 1 != 0, kinds & 2 != 0, kinds & 4 != 0);",
            );
        }
        code.line("self.verdict = rt::judge(self.verdict, assume, require, ensure);\nself.verdict");
    });
    for (number, batch) in batches.into_iter().enumerate() {
        code.line("\n#[inline(never)]");
        code.block(
            &format!("fn batch_{number}(&mut self, sample: Sample{declared}) -> u32"),
            |code| {
                write_advance(code, interface, batch);
                code.line("rt::bit(assume, 0) | rt::bit(require, 1) | rt::bit(ensure, 2)");
            },
        );
    }
}

/// Steps the machines, and binds the keyword of each kind to whether one of them is broken.
fn write_advance(code: &mut Code, interface: &Interface, judges: &[Member]) {
    for judge in judges {
        judge.step(code);
    }
    for kind in KINDS {
        let flags = judges.iter().flat_map(|judge| {
            drives_of(interface, judge, kind).filter_map(|drive| judge.own(drive))
        });
        let any = joined(&flags.collect_vec(), '|', "false");
        code.line(&format!("let {} = {any};", kind.keyword()));
    }
}

/// The drives of a machine's statements of one kind.
fn drives_of(interface: &Interface, judge: &Member, kind: Kind) -> impl Iterator<Item = Drive> {
    judge.drives().filter(move |drive| {
        matches!(drive, Drive::Statement(index) if interface.statements[*index].kind == kind)
    })
}

fn write_hold(code: &mut Code, interface: &Interface, past: &Past, judges: &[Member]) {
    code.blank();
    code.docs("Does the same as `cycles` steps with one sample, in a time that the spec bounds.");
    code.line("#[inline]");
    let [sample, cycles] = ["sample", "cycles"].map(|name| parameter(name, !judges.is_empty()));
    let header = format!("pub fn hold(&mut self, {sample}: Sample, {cycles}: u64) -> rt::Verdict");
    code.block(&header, |code| {
        if judges.is_empty() {
            return code.line("self.verdict");
        }
        past.hold(code);
        code.line("let mut breaks = rt::FirstBreaks::NONE;");
        for judge in judges {
            let broken = KINDS.map(|kind| {
                let flags = drives_of(interface, judge, kind);
                let flags = flags.filter_map(|drive| judge.read("machine", drive));
                joined(&flags.collect_vec(), '|', "false")
            });
            let stepper = judge.stepper(&format!("[{}]", broken.join(", ")));
            let arguments = [judge.borrowed("&mut "), "cycles".to_owned(), stepper];
            code.list("breaks.note(rt::hold(", &arguments, ",", "));");
        }
        code.line("self.verdict = breaks.judge(self.verdict);\nself.verdict");
    });
}

fn write_steady_for(code: &mut Code, past: &Past, judges: &[Member]) {
    code.blank();
    code.docs("How many further steps with this sample are sure to leave the verdict, the broken");
    code.docs("statements and the observed values as they are. `None` means any number.");
    code.line("#[inline]\n#[must_use]");
    let sample = parameter("sample", !judges.is_empty());
    code.block(&format!("pub fn steady_for(&self, {sample}: Sample) -> rt::Option<u32>"), |code| {
        past.steady_for(code);
        code.line("let steady = rt::NEVER;");
        for judge in judges {
            judge.bound_steady(code);
        }
        code.line("rt::finite(steady)");
    });
}

/// `is_broken` and `observed`.
fn write_flags(code: &mut Code, interface: &Interface, names: &Names, judges: &[Member]) {
    // An outline has no machines.
    let mut flags = vec!["false".to_owned(); interface.statements.len()];
    for (judge, drive) in judges.iter().flat_map(|j| j.drives().map(move |drive| (j, drive))) {
        if let (Drive::Statement(index), Some(flag)) = (drive, judge.own(drive)) {
            flags[index] = flag;
        }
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

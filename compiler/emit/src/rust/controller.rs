//! The `Controller` struct: its watchers, then its parts.

use timing_spec_model::collections::{Consume, Map, PushAll};
use timing_spec_model::interface::{Interface, Port, Role, Type};
use timing_spec_model::machine::Drive;

use super::code::{Code, DERIVE, grouped, joined, parameter};
use super::machines::{Job, Writer, labeller, write_stored};
use super::member::Member;
use super::names::Names;
use super::past::Past;
use super::plan::{Plan, table_bytes};
use super::{Plans, Size, signals, types};

/// What a saved state has beside the fields: a fingerprint and a checksum.
const FRAME_BYTES: u64 = 12;

const COMMON_METHODS: &str = "
/// The state as bytes, to keep across a reset.
#[inline]
#[must_use]
pub fn save(&self) -> [u8; Self::SAVED_BYTES] {
    rt::save(*self, machines::FINGERPRINT)
}

/// The controller whose `save` gave these bytes.
///
/// # Errors
///
/// If they are damaged, or come from another spec.
#[inline]
pub fn restore(bytes: &[u8]) -> rt::Result<Self, rt::RestoreError> {
    rt::restore(Self::new(), machines::FINGERPRINT, bytes)
}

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
    fn hold(&mut self, inputs: Inputs, cycles: u64) {
        Self::hold(self, inputs, cycles);
    }

    #[inline]
    fn steady_for(&self, inputs: Inputs) -> rt::Option<u32> {
        Self::steady_for(self, inputs)
    }

    #[inline]
    fn assumption_broken(&self) -> bool {
        Self::assumption_broken(self)
    }
}";

pub fn size(plans: &Plans) -> Size {
    let past_bytes = plans.controller_past.ram_bytes();
    let plans = || plans.watchers.iter().chain(&plans.parts);
    Size {
        ram_bytes: plans().map(Plan::ram_bytes).total() + past_bytes,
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
    let (fields, past) = (&mut labeller(), &plans.controller_past);
    machines.add_past(past);
    let mut add = |comment: &str, job: Job, plans: &'a [Plan]| -> Vec<Member> {
        plans.iter().map(|plan| machines.add(plan, (job, past), comment, fields)).collect_vec()
    };
    let mut all = add("An assumption on the inputs", Job::Watcher, &plans.watchers);
    all.push_all(add("An independent part of the controller", Job::Part, &plans.parts));
    let (watchers, parts) = all.split_at(plans.watchers.len());

    code.blank();
    code.docs("Sets the outputs so that the verdict is never `violated`, whatever the inputs.");
    code.line(DERIVE);
    code.block("pub struct Controller", |code| {
        for member in &all {
            member.declare(code);
        }
        past.declare(code);
    });
    code.blank();
    code.block("impl Controller", |code| {
        let saved = grouped((size(plans).ram_bytes + FRAME_BYTES) as i64);
        code.line(&format!(
            "/// The length of a saved state.\npub const SAVED_BYTES: usize = {saved};\n"
        ));
        code.line("/// The controller before the first cycle.\n#[inline]\n#[must_use]");
        code.block("pub const fn new() -> Self", |code| {
            code.block("Self", |code| {
                for member in &all {
                    member.initialize(code);
                }
                past.initialize(code);
            });
        });

        write_step(code, interface, names, past, watchers, parts);
        write_hold(code, past, watchers, parts);
        write_steady_for(code, past, watchers, parts);
        signals::write_phases(code, interface, names, |drive| {
            all.iter().find_map(|member| member.own(drive)).unwrap_or_else(|| "false".to_owned())
        });

        code.blank();
        code.docs("Whether the inputs so far prove that an assumption broke. From then on, the");
        code.docs("controller keeps only the `ensure` statements, until it is reset.");
        code.line("#[inline]\n#[must_use]");
        code.block("pub const fn assumption_broken(&self) -> bool", |code| {
            code.line(&any_flag(&all))
        });
        code.line(COMMON_METHODS);
    });
    code.line(TRAITS);
    let fields = all.iter().flat_map(Member::fields).map(String::as_str);
    write_stored(code, "Controller", fields.chain(past.rust_type().map(|_| "past")));
}

fn any_flag(members: &[Member]) -> String {
    let flags = members.iter().filter_map(|member| member.own(Drive::AssumptionBroken));
    joined(&flags.collect_vec(), '|', "false")
}

/// The parameter of a method that passes the inputs on to the machines.
fn inputs(watchers: &[Member], parts: &[Member]) -> String {
    parameter("inputs: Inputs", watchers.len() + parts.len() > 0)
}

fn bind_watchers(code: &mut Code, watchers: &[Member], parts: &[Member]) {
    if parts.iter().any(|part| part.reads_watchers) {
        code.line(&format!("let watchers = {};", any_flag(watchers)));
    }
}

fn write_step(
    code: &mut Code,
    interface: &Interface,
    names: &Names,
    past: &Past,
    watchers: &[Member],
    parts: &[Member],
) {
    code.line(
        "\n/// Takes the inputs of one cycle, and gives the outputs of that cycle.\n#[inline]",
    );
    code.block(
        &format!("pub fn step(&mut self, {}) -> Outputs", inputs(watchers, parts)),
        |code| {
            past.step(code);
            for watcher in watchers {
                watcher.step(code);
            }
            bind_watchers(code, watchers, parts);
            for part in parts {
                part.step(code);
            }
            let driven =
                parts.iter().flat_map(|part| part.drives().map(move |drive| (drive, part)));
            let driven: Map<Drive, &Member> = driven.collect();
            write_outputs(code, interface, names, &driven);
        },
    );
}

/// The struct `Outputs`, from the part that has each drive.
fn write_outputs(
    code: &mut Code,
    interface: &Interface,
    names: &Names,
    driven: &Map<Drive, &Member>,
) {
    let outputs = interface.ports_of(Role::Output).collect_vec();
    code.block("Outputs", |code| {
        for elements in outputs.chunk_by(|(_, a), (_, b)| a.name == b.name) {
            let drives = |port: &Port| port.bits().map(Drive::Output);
            let all: Vec<Drive> = elements.iter().flat_map(|(_, port)| drives(port)).collect_vec();
            let value = match (&elements[0].1.ty, elements[0].1.element) {
                (Type::Enum(of), element) => {
                    let levels: Vec<String> =
                        all.iter().map(|&drive| level(drive, driven)).collect_vec();
                    let each = levels
                        .chunks(of.width() as usize)
                        .map(|own| types::variant(names, of, own));
                    let each = each.collect_vec().join(", ");
                    if element.is_some() { format!("[{each}]") } else { each }
                }
                (_, Some(_)) => levels(&all, driven),
                (_, None) => level(all[0], driven),
            };
            code.line(&format!("{}: {value},", names.field(elements[0].0)));
        }
    });
}

/// The value of a drive after a step.
fn level(drive: Drive, driven: &Map<Drive, &Member>) -> String {
    driven.get(&drive).and_then(|part| part.own(drive)).unwrap_or_else(|| "false".to_owned())
}

/// An array of the values of some drives. If a machine has that very array, it is copied whole.
fn levels(drives: &[Drive], driven: &Map<Drive, &Member>) -> String {
    let levels: Vec<String> = drives.iter().map(|&drive| level(drive, driven)).collect_vec();
    let whole = levels[0].strip_suffix("[0]").filter(|array| {
        driven[&drives[0]].lanes == levels.len()
            && levels.iter().enumerate().all(|(lane, level)| *level == format!("{array}[{lane}]"))
    });
    whole.map(str::to_owned).unwrap_or_else(|| {
        let mut code = Code::default();
        code.list("[", &levels, ",", "]");
        code.finish().trim_end().to_owned()
    })
}

fn write_hold(code: &mut Code, past: &Past, watchers: &[Member], parts: &[Member]) {
    code.blank();
    code.docs(
        "Does the same as `cycles` steps with the same inputs, in a time that the spec bounds.",
    );
    code.line("#[inline]");
    let cycles = parameter("cycles: u64", watchers.len() + parts.len() > 0);
    code.block(&format!("pub fn hold(&mut self, {}, {cycles})", inputs(watchers, parts)), |code| {
        past.hold(code);
        let hold = |code: &mut Code, member: &Member, flag: Option<String>| {
            let open = format!("let [{}] = rt::hold(", if flag.is_some() { "broken" } else { "" });
            let stepper = member.stepper(&format!("[{}]", flag.unwrap_or_default()));
            code.list(&open, &[member.borrowed("&mut "), "cycles".to_owned(), stepper], ",", ");");
        };
        let (told, untold): (Vec<_>, Vec<_>) = parts.iter().partition(|part| part.reads_watchers);
        for part in &untold {
            hold(code, part, None);
        }
        if told.is_empty() {
            return watchers.iter().for_each(|watcher| hold(code, watcher, None));
        }
        code.line("let trusted = cycles;");
        for watcher in watchers {
            let flag = watcher.read("machine", Drive::AssumptionBroken);
            hold(code, watcher, Some(flag.unwrap_or_else(|| "false".to_owned())));
            code.line("let trusted = rt::earlier(trusted, broken);");
        }
        let spans =
            "for (watchers, cycles) in [(false, trusted), (true, cycles.wrapping_sub(trusted))]";
        code.block(spans, |code| told.iter().for_each(|part| hold(code, part, None)));
    });
}

fn write_steady_for(code: &mut Code, past: &Past, watchers: &[Member], parts: &[Member]) {
    code.blank();
    code.docs("After a step: how many further steps with these inputs are sure to give the same");
    code.docs(
        "outputs as it did, and to leave `assumption_broken` as it is. `None` means any number.",
    );
    code.line("#[inline]\n#[must_use]");
    let header =
        format!("pub fn steady_for(&self, {}) -> rt::Option<u32>", inputs(watchers, parts));
    code.block(&header, |code| {
        past.steady_for(code);
        bind_watchers(code, watchers, parts);
        code.line("let steady = rt::NEVER;");
        for member in watchers.iter().chain(parts) {
            member.bound_steady(code);
        }
        code.line("rt::finite(steady)");
    });
}

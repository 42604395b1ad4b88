//! The private module `machines`: a struct for each machine, and their tables.

use heck::ToUpperCamelCase;
use timing_spec_model::collections::{Consume, Map, PushAll, Set};
use timing_spec_model::interface::{Interface, Source};
use timing_spec_model::machine::{Drive, Machine, Memory, RegisterId, Test};

use super::code::{Code, DERIVE, grouped, parameter};
use super::member::Member;
use super::names::{KEYWORDS, Names};
use super::past::Past;
use super::plan::{Form, Kept, Plan};
use super::registers::{is_line, paired, storage};
use super::step::Step;
use super::table::Table;
use crate::labels::{Item, Labeller, Labels};

/// The names that generated code has for itself, where it also has the machines' names.
const OWN_WORDS: &str = "crate self super rt sample inputs watchers feeds letter tests \
    class leaf verdict i past";

/// A source of field and variable names.
pub fn labeller() -> Labeller {
    Labeller::new(&format!("{KEYWORDS} {OWN_WORDS}"))
}

/// What a machine belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Job {
    Monitor,
    Watcher,
    Part,
}

impl Job {
    fn noun(self) -> &'static str {
        match self {
            Job::Monitor => "Monitor",
            Job::Watcher => "Watcher",
            Job::Part => "Part",
        }
    }

    /// The name of a machine's field: its own, or else that of its first output. `fields` has the
    /// others in that struct.
    pub fn field(self, machine: &Machine, interface: &Interface, fields: &mut Labeller) -> String {
        let output = machine.drives.iter().find_map(|(drive, _)| match drive {
            Drive::Output(signal) => Some(interface.signal(*signal).name.as_str()),
            _ => None,
        });
        let name = output.filter(|_| machine.name.is_empty()).unwrap_or(&machine.name);
        fields.label(name, &self.noun().to_lowercase())
    }
}

/// The constant tables. Equal ones are stored once.
#[derive(Default)]
pub struct Statics<'a>(Map<&'a Table, usize>);

impl<'a> Statics<'a> {
    pub fn name(&mut self, table: &'a Table) -> String {
        let count = self.0.len();
        format!("TABLE_{}", self.0.or_insert_with(table, || count))
    }
}

/// Collects the module, which stands after the public items.
pub struct Writer<'a> {
    interface: &'a Interface,
    names: &'a Names,
    items: Code,
    types: Set<String>,
    statics: Statics<'a>,
}

impl<'a> Writer<'a> {
    pub fn new(interface: &'a Interface, names: &'a Names) -> Self {
        Writer {
            interface,
            names,
            items: Code::default(),
            types: Set::new(),
            statics: Statics::default(),
        }
    }

    /// Adds the struct of the past that some machines read.
    pub fn add_past(&mut self, past: &Past) {
        past.write(&mut self.items, self.interface, self.names);
    }

    /// Adds the struct of a machine. `fields` has the names in the struct that will hold it.
    pub fn add(
        &mut self,
        plan: &'a Plan,
        (job, past): (Job, &Past),
        comment: &str,
        fields: &mut Labeller,
    ) -> Member {
        let machine = &plan.machine;
        let (signals, signals_type) =
            if job == Job::Monitor { ("sample", "Sample") } else { ("inputs", "Inputs") };
        let field = job.field(machine, self.interface, fields);
        let stem = field.to_upper_camel_case() + job.noun();
        let mut candidates =
            std::iter::once(stem.clone()).chain((2..).map(|n| format!("{stem}{n}")));
        let rust_type = candidates.find(|name| self.types.insert(name.clone())).unwrap_or_default();

        let mut labeller = labeller();
        let labels = &plan.labels(&mut labeller);
        let (read, locals) = Default::default();
        let (interface, names, statics) = (self.interface, self.names, &mut self.statics);
        let mut step = Step {
            plan,
            interface,
            names,
            labels,
            labeller,
            signals,
            statics,
            read,
            locals,
            in_loop: false,
        };
        let body = step.body();
        let reads = |wanted: &dyn Fn(Test) -> bool| step.read.iter().any(|&test| wanted(test));

        let (mut parameters, mut arguments) = (vec!["&mut self".to_owned()], Vec::new());
        let mut pass = |used: bool, parameter: String, argument: String| {
            parameters.push_all(used.then_some(parameter));
            arguments.push_all(used.then_some(argument));
        };
        let used = reads(&|test| matches!(test, Test::Signal(_)));
        let own = parameter(signals, used);
        pass(true, format!("{own}: &super::{signals_type}"), format!("&{signals}"));
        if let Some(rust_type) = past.rust_type() {
            let used = reads(&|test| {
                let Test::Signal(signal) = test else { return false };
                matches!(&interface.signal(signal).source, Source::AtLeast { sum, .. } if sum.0.iter().any(|(term, _)| term.age > 0))
            });
            pass(true, format!("{}: &{rust_type}", parameter("past", used)), "&past".into());
        }
        let reads_watchers = reads(&|test| test == Test::Watchers);
        pass(reads_watchers, "watchers: bool".into(), "watchers".into());

        let lines = || machine.each_register().filter(|(r, _)| is_line(r.memory));
        let taps = lines().map(|(_, index)| {
            let used =
                reads(&|t| matches!(t, Test::Register { register, .. } if register == index));
            parameter(&labels.registers[index.index()], used)
        });
        let taps: Vec<String> = taps.collect_vec();
        let mut close = ") {".to_owned();
        if !taps.is_empty() {
            let bits = paired(&vec!["bool".to_owned(); taps.len()]);
            parameters.push(format!("{}: {bits}", paired(&taps)));
            close = format!(") -> {bits} {{");
        }

        let kept = plan.kept.iter().map(|(&drive, &kept)| (drive, access(plan, labels, kept)));
        let kept: Map<Drive, Option<String>> = kept.collect();
        let drives: Vec<String> =
            kept.values().flatten().map(|own| format!("self.{own}")).collect_vec();
        let own_fields = own_fields(plan, labels);
        let code = &mut self.items;
        code.line(&format!("\n// {comment}\n{DERIVE}"));
        code.block(&format!("pub struct {rust_type}"), |code| {
            own_fields
                .iter()
                .for_each(|(label, rust, _)| code.line(&format!("pub {label}: {rust},")));
        });
        code.blank();
        code.block(&format!("impl {rust_type}"), |code| {
            let starts = own_fields.iter().map(|(label, _, start)| format!("{label}: {start}"));
            code.list("pub const START: Self = Self { ", &starts.collect_vec(), ",", " };");
            code.line("\n#[inline]");
            code.list("pub fn step(", &parameters, ",", &close);
            code.indented(|code| code.line(body.trim_end()));
            code.line("}\n\n#[inline]");
            code.block(&format!("pub fn drives(&self) -> [bool; {}]", drives.len()), |code| {
                code.list("[", &drives, ",", "]");
            });
        });
        if job != Job::Monitor {
            write_stored(code, &rust_type, own_fields.iter().map(|(label, ..)| *label));
        }
        write_counters(code, &rust_type, plan, labels);

        let types: Vec<String> =
            lines().map(|(register, _)| storage(register.memory).rust).collect_vec();
        let lines = (!types.is_empty())
            .then(|| (fields.label(&format!("{field}_lines"), ""), paired(&types)));
        Member {
            field,
            lanes: plan.lanes.count,
            reads_watchers,
            rust_type,
            lines,
            arguments: arguments.join(", "),
            kept,
        }
    }

    pub fn finish(self, code: &mut Code) {
        let (interface, mut items) = (self.interface, self.items);
        let by_number: Map<usize, &Table> =
            self.statics.0.iter().map(|(&table, &number)| (number, table)).collect();
        for (number, table) in by_number {
            items.blank();
            table.write(&mut items, &format!("TABLE_{number}"));
        }
        let items = items.finish();
        code.blank();
        code.block("mod machines", |code| {
            if !items.is_empty() {
                code.line("use super::rt;");
                code.line(items.trim_end());
            }
            if interface.has_outputs() {
                let digits = format!("{:016x}", fingerprint(interface, &items));
                let groups: Vec<&str> = (0..4).map(|group| &digits[4 * group..][..4]).collect_vec();
                code.line(&format!("\npub const FINGERPRINT: u64 = 0x{};", groups.join("_")));
            }
        });
    }
}

/// FNV-1a of all that gives a saved state its meaning.
fn fingerprint(interface: &Interface, machines: &str) -> u64 {
    let signals: Vec<String> = interface.signals.iter().map(ToString::to_string).collect_vec();
    let tick = interface.tick.map(|tick| tick.to_string()).unwrap_or_default();
    let heading = format!("{} {tick} {}", interface.name, signals.join(" "));
    let bytes = heading.bytes().chain(machines.bytes());
    bytes.fold(0xcbf2_9ce4_8422_2325, |hash, byte| {
        (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
    })
}

/// Lets the runtime save and restore the fields of a struct.
pub fn write_stored<'a>(code: &mut Code, rust_type: &str, fields: impl Iterator<Item = &'a str>) {
    let fields: Vec<&str> = fields.collect_vec();
    code.blank();
    code.block(&format!("impl rt::Stored for {rust_type}"), |code| {
        let tape = parameter("tape", !fields.is_empty());
        code.line("#[inline]");
        code.block(&format!("fn pass(&mut self, {tape}: &mut rt::Tape<'_>)"), |code| {
            for field in &fields {
                code.line(&format!("tape.field(&mut self.{field});"));
            }
        });
    });
}

/// The name, type and first value of each field of a machine's struct.
fn own_fields<'a>(plan: &Plan, labels: &'a Labels) -> Vec<(&'a str, String, String)> {
    let tables = plan.tables.iter().filter(|(_, table)| table.state_bytes() > 0);
    let states = tables.map(|(&cell, table)| {
        let label = labels.cells[cell.index()].as_str();
        match table.form {
            Form::Formulas(_) => (label, "bool".to_owned(), "false".to_owned()),
            Form::Lookups(_) | Form::Arms => (
                label,
                format!("rt::Number<{}>", table.state_bytes()),
                "rt::Number::ZERO".to_owned(),
            ),
        }
    });
    let registers = plan
        .machine
        .registers
        .iter()
        .zip(&labels.registers)
        .zip((0..).map(RegisterId).map(Item::Register));
    let registers =
        registers.filter(|((r, _), item)| !is_line(r.memory) && !plan.lanes.follows(*item));
    let registers = registers.map(|((register, label), item)| {
        let start = match register.memory {
            Memory::LATCH => "false",
            Memory::Counter { .. } => "rt::Counter::ZERO",
            _ => "rt::Shift::CLEAR",
        };
        let (rust, count) = (storage(register.memory).rust, plan.lanes.count);
        if plan.lanes.leads(item) {
            (label.as_str(), format!("[{rust}; {count}]"), format!("[{start}; {count}]"))
        } else {
            (label.as_str(), rust, start.to_owned())
        }
    });
    states.chain(registers).collect_vec()
}

/// What follows the machine and a dot to read a drive, unless that is always false.
fn access(plan: &Plan, labels: &Labels, kept: Kept) -> Option<String> {
    match kept {
        Kept::Nowhere => None,
        Kept::Move { cell, place } => {
            Some(format!("{}.has_bit({place})", labels.cells[cell.index()]))
        }
        Kept::Latch(register) => Some(plan.path(labels, register)),
        Kept::Flag(cell) => {
            let (table, label) = (&plan.tables[&cell], &labels.cells[cell.index()]);
            let first = grouped(table.moore.flagged << table.kept_bits);
            Some(match table.form {
                Form::Formulas(_) => label.clone(),
                Form::Lookups(_) | Form::Arms => format!("{label}.reaches({first})"),
            })
        }
    }
}

/// Tells the runtime of the counters, so that it can pass over many cycles at once.
fn write_counters(code: &mut Code, rust_type: &str, plan: &Plan, labels: &Labels) {
    let registers = plan.machine.each_register();
    let counters = registers.filter(|(r, _)| matches!(r.memory, Memory::Counter { .. }));
    let counters = counters.map(|(_, index)| index).collect_vec();
    let place = |register: RegisterId| counters.binary_search(&register).ok();
    let comparison = |test: Test| match test {
        Test::Register { register, at_least } => {
            Some(format!("rt::Comparison::bound({}, {})", place(register)?, grouped(at_least)))
        }
        Test::Lead { register, over, at_least } => {
            let (register, over) = (place(register)?, place(over)?);
            Some(format!("rt::Comparison::lead({register}, {over}, {})", grouped(at_least)))
        }
        _ => None,
    };
    let tests: Set<Test> = plan.machine.tests().collect();
    let comparisons: Vec<String> = tests.into_iter().filter_map(comparison).collect_vec();
    let label = |index: RegisterId| &labels.registers[index.index()];
    let mut arrays: Map<Item, Map<u32, String>> = Map::new();
    let view = |&index: &RegisterId| match plan.lanes.members.get(&Item::Register(index)) {
        Some(&(leader, lane)) => {
            arrays.or_insert_with(leader, Default::default).insert(lane, label(index).clone());
            format!("{}.view()", label(index))
        }
        None => format!("self.{}.view()", label(index)),
    };
    let views: Vec<String> = counters.iter().map(view).collect_vec();

    let count = counters.len();
    code.blank();
    code.block(&format!("impl rt::Machine<{count}> for {rust_type}"), |code| {
        code.list("const COMPARISONS: &'static [rt::Comparison] = &[", &comparisons, ",", "];");
        code.line("\n#[inline]");
        code.block(&format!("fn counters(&mut self) -> [rt::CounterView<'_>; {count}]"), |code| {
            for elements in arrays.into_values().map(|lanes| lanes.into_values().collect_vec()) {
                code.list("let [", &elements, ",", &format!("] = &mut self.{};", elements[0]));
            }
            code.list("[", &views, ",", "]");
        });
    });
}

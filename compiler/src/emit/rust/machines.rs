//! The private module `machines`: a struct for each machine, and their tables.

use std::collections::{BTreeMap, BTreeSet};

use heck::ToUpperCamelCase;

use super::code::{Code, DERIVE, grouped, parameter};
use super::names::{KEYWORDS, Names};
use super::plan::{Form, Kept, Plan};
use super::registers::{is_line, paired, storage};
use super::step::Step;
use super::table::Table;
use crate::emit::names::{Labeller, Labels};
use crate::machine::{Drive, Memory, Test};

/// The names that generated code has for itself, where it also has the machines' names.
const OWN_WORDS: &str = "crate self super rt sample inputs outputs watchers feeds letter tests \
    class leaf verdict";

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

/// A machine as a field of the monitor or the controller.
pub struct Member {
    pub field: String,
    pub reads_watchers: bool,
    rust_type: String,
    /// The field beside it that has its lines, and the type of that.
    lines: Option<(String, String)>,
    /// What its `step` takes before the taps of the lines.
    arguments: String,
    /// For each drive that is kept, how to read it after the name of the machine.
    kept: BTreeMap<Drive, Option<String>>,
}

impl Member {
    pub fn declare(&self, code: &mut Code) {
        code.line(&format!("{}: machines::{},", self.field, self.rust_type));
        self.lines.iter().for_each(|(field, rust)| code.line(&format!("{field}: {rust},")));
    }

    pub fn initialize(&self, code: &mut Code) {
        code.line(&format!("{}: machines::{}::START,", self.field, self.rust_type));
        self.lines.iter().for_each(|(field, _)| code.line(&format!("{field}: rt::Lines::START,")));
    }

    pub fn step(&self, code: &mut Code) {
        let Member { field, arguments, .. } = self;
        code.line(&match &self.lines {
            None => format!("self.{field}.step({arguments});"),
            Some((lines, _)) => format!(
                "let feeds = self.{field}.step({arguments}, rt::Lines::taps(&self.{lines}));\n\
                 rt::Lines::feed(&mut self.{lines}, feeds);"
            ),
        });
    }

    /// The machine and its lines as two arguments for the runtime. `borrow` is `&` or `&mut `.
    pub fn borrowed(&self, borrow: &str) -> String {
        let lines =
            self.lines.as_ref().map_or("()".to_owned(), |(field, _)| format!("self.{field}"));
        format!("{borrow}self.{}, {borrow}{lines}", self.field)
    }

    /// A closure for the runtime that steps `machine`, and gives the feeds and then `shown`.
    pub fn stepper(&self, shown: &str) -> String {
        let arguments = &self.arguments;
        match self.lines {
            None => format!("|machine, ()| (machine.step({arguments}), {shown})"),
            Some(_) => format!("|machine, taps| (machine.step({arguments}, taps), {shown})"),
        }
    }

    pub fn drives(&self) -> impl Iterator<Item = Drive> {
        self.kept.keys().copied()
    }

    /// The last value of a drive of `machine`, unless it is always false.
    pub fn read(&self, machine: &str, drive: Drive) -> Option<String> {
        Some(format!("{machine}.{}", self.kept.get(&drive)?.as_ref()?))
    }

    /// Like [`Member::read`], in a method of the monitor or the controller.
    pub fn own(&self, drive: Drive) -> Option<String> {
        self.read(&format!("self.{}", self.field), drive)
    }
}

/// The constant tables. Equal ones are stored once.
#[derive(Default)]
pub struct Statics<'a>(BTreeMap<&'a Table, usize>);

impl<'a> Statics<'a> {
    pub fn name(&mut self, table: &'a Table) -> String {
        let count = self.0.len();
        format!("TABLE_{}", self.0.entry(table).or_insert(count))
    }
}

/// Collects the module, which stands after the public items.
pub struct Writer<'a> {
    names: &'a Names,
    items: Code,
    types: BTreeSet<String>,
    statics: Statics<'a>,
}

impl<'a> Writer<'a> {
    pub fn new(names: &'a Names) -> Self {
        Writer {
            names,
            items: Code::default(),
            types: BTreeSet::new(),
            statics: Statics::default(),
        }
    }

    /// Adds the struct of a machine. `fields` has the names in the struct that will hold it.
    pub fn add(
        &mut self,
        plan: &'a Plan,
        job: Job,
        comment: &str,
        fields: &mut Labeller,
    ) -> Member {
        let machine = &plan.machine;
        let (noun, signals, signals_type) = match job {
            Job::Monitor => ("Monitor", "sample", "Sample"),
            Job::Watcher => ("Watcher", "inputs", "Inputs"),
            Job::Part => ("Part", "inputs", "Inputs"),
        };
        let field = fields.label(&machine.name, &noun.to_lowercase());
        let stem = field.to_upper_camel_case() + noun;
        let mut candidates =
            std::iter::once(stem.clone()).chain((2..).map(|n| format!("{stem}{n}")));
        let rust_type = candidates.find(|name| self.types.insert(name.clone())).unwrap_or_default();

        let mut labeller = labeller();
        let labels = &Labels::new(machine, &mut labeller);
        let (read, locals) = Default::default();
        let (names, statics) = (self.names, &mut self.statics);
        let mut step = Step { plan, names, labels, labeller, signals, statics, read, locals };
        let body = step.body();
        let reads = |wanted: &dyn Fn(Test) -> bool| step.read.iter().any(|&test| wanted(test));

        let (mut parameters, mut arguments) = (vec!["&mut self".to_owned()], Vec::new());
        let mut pass = |used: bool, parameter: String, argument: String| {
            parameters.extend(used.then_some(parameter));
            arguments.extend(used.then_some(argument));
        };
        let used = reads(&|test| matches!(test, Test::Signal(_)));
        let own = parameter(signals, used);
        pass(true, format!("{own}: &super::{signals_type}"), format!("&{signals}"));
        let reads_watchers = reads(&|test| test == Test::Watchers);
        pass(reads_watchers, "watchers: bool".into(), "watchers".into());
        let sets_outputs =
            machine.drives.iter().any(|(drive, _)| matches!(drive, Drive::Output(_)));
        pass(sets_outputs, "outputs: &mut super::Outputs".into(), "&mut outputs".into());

        let lines = || machine.registers.iter().zip(0..).filter(|(r, _)| is_line(r.memory));
        let taps = lines().map(|(_, index)| {
            let used =
                reads(&|t| matches!(t, Test::Register { register, .. } if register == index));
            parameter(&labels.registers[index as usize], used)
        });
        let taps: Vec<String> = taps.collect();
        let mut close = ") {".to_owned();
        if !taps.is_empty() {
            let bits = paired(&vec!["bool".to_owned(); taps.len()]);
            parameters.push(format!("{}: {bits}", paired(&taps)));
            close = format!(") -> {bits} {{");
        }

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
            code.list("pub const START: Self = Self { ", &Vec::from_iter(starts), ",", " };");
            code.line("\n#[inline]");
            code.list("pub fn step(", &parameters, ",", &close);
            code.indented(|code| code.line(body.trim_end()));
            code.line("}");
        });
        write_counters(code, &rust_type, plan, labels);

        let types: Vec<String> =
            lines().map(|(register, _)| storage(register.memory).rust).collect();
        let lines = (!types.is_empty())
            .then(|| (fields.label(&format!("{field}_lines"), ""), paired(&types)));
        let kept = plan.kept.iter().map(|(&drive, &kept)| (drive, access(plan, labels, kept)));
        Member {
            field,
            reads_watchers,
            rust_type,
            lines,
            arguments: arguments.join(", "),
            kept: kept.collect(),
        }
    }

    pub fn finish(self, code: &mut Code) {
        let items = self.items.finish();
        let Some(items) = items.strip_suffix('\n') else { return };
        code.blank();
        code.block("mod machines", |code| {
            code.line("use super::rt;");
            code.line(items);
            let by_number: BTreeMap<usize, &Table> =
                self.statics.0.iter().map(|(&table, &number)| (number, table)).collect();
            for (number, table) in by_number {
                code.blank();
                table.write(code, &format!("TABLE_{number}"));
            }
        });
    }
}

/// The name, type and first value of each field of a machine's struct.
fn own_fields<'a>(plan: &Plan, labels: &'a Labels) -> Vec<(&'a str, String, &'static str)> {
    let tables = plan.tables.iter().filter(|(_, table)| table.state_bytes() > 0);
    let states = tables.map(|(&cell, table)| {
        let label = labels.cells[cell as usize].as_str();
        match table.form {
            Form::Formulas(_) => (label, "bool".to_owned(), "false"),
            Form::Lookups(_) => {
                (label, format!("rt::Number<{}>", table.state_bytes()), "rt::Number::ZERO")
            }
        }
    });
    let registers = plan.machine.registers.iter().zip(&labels.registers);
    let registers = registers.filter(|(r, _)| !is_line(r.memory)).map(|(register, label)| {
        let start = match register.memory {
            Memory::LATCH => "false",
            Memory::Counter { .. } => "rt::Counter::ZERO",
            _ => "rt::Shift::CLEAR",
        };
        (label.as_str(), storage(register.memory).rust, start)
    });
    states.chain(registers).collect()
}

/// What follows the machine and a dot to read a drive, unless that is always false.
fn access(plan: &Plan, labels: &Labels, kept: Kept) -> Option<String> {
    match kept {
        Kept::Nowhere => None,
        Kept::Latch(register) => Some(labels.registers[register as usize].clone()),
        Kept::Flag(cell) => {
            let (table, label) = (&plan.tables[&cell], &labels.cells[cell as usize]);
            table.moore.can_flag().then(|| match table.form {
                Form::Formulas(_) => label.clone(),
                Form::Lookups(_) => format!("{label}.reaches({})", grouped(table.moore.flagged)),
            })
        }
    }
}

/// Tells the runtime of the counters, so that it can pass over many cycles at once.
fn write_counters(code: &mut Code, rust_type: &str, plan: &Plan, labels: &Labels) {
    let registers = plan.machine.registers.iter().zip(0..);
    let counters = registers.filter(|(r, _)| matches!(r.memory, Memory::Counter { .. }));
    let counters: Vec<u32> = counters.map(|(_, index)| index).collect();
    let place = |register: u32| counters.binary_search(&register).ok();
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
    let tests: BTreeSet<Test> = plan.machine.tests().collect();
    let comparisons: Vec<String> = tests.into_iter().filter_map(comparison).collect();
    let views =
        counters.iter().map(|&index| format!("self.{}.view()", labels.registers[index as usize]));

    let count = counters.len();
    code.blank();
    code.block(&format!("impl rt::Machine<{count}> for {rust_type}"), |code| {
        code.list("const COMPARISONS: &'static [rt::Comparison] = &[", &comparisons, ",", "];");
        code.line("\n#[inline]");
        code.block(&format!("fn counters(&mut self) -> [rt::CounterView<'_>; {count}]"), |code| {
            code.list("[", &views.collect::<Vec<_>>(), ",", "]");
        });
    });
}

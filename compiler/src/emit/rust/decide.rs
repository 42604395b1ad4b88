//! Writes the function that decides a machine's move, and its tables.

use std::collections::{BTreeMap, BTreeSet};

use super::code::{Code, joined, parameter};
use super::formula::{self, expression};
use super::names::Names;
use super::plan::{Form, Lookup, Plan, place_of_state};
use super::registers::{self, paired};
use super::table::Table;
use crate::machine::{Drive, Feed, Test};

/// What a machine belongs to, which settles the parameters of its function.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Job {
    /// `(machine, sample)`
    Monitor,
    /// `(machine, inputs)`
    Watcher,
    /// `(machine, inputs, watchers, outputs)`
    Part,
}

/// Collects the private items of a module, which stand after the public ones.
pub struct Writer<'a> {
    names: &'a Names,
    functions: Code,
    /// With the number in each one's name.
    tables: BTreeMap<&'a Table, usize>,
}

impl<'a> Writer<'a> {
    pub fn new(names: &'a Names) -> Self {
        Writer { names, functions: Code::default(), tables: BTreeMap::new() }
    }

    /// Adds the function `name`, which gives the next state and the feeds.
    pub fn function(&mut self, name: &str, comment: &str, job: Job, plan: &'a Plan) {
        let machine = &*plan.machine;
        let (signals, signals_type) =
            if job == Job::Monitor { ("sample", "Sample") } else { ("inputs", "Inputs") };
        let names = self.names;
        let test = |index: u32| match machine.tests.get(index as usize) {
            Some(&Test::Signal(signal)) => format!("{signals}.{}", names.access(signal)),
            Some(&Test::Register { register, at_least }) => {
                let memory = machine.registers[register as usize].memory;
                format!("register_{register}.{}", registers::test(memory, at_least))
            }
            Some(Test::Watchers) => "watchers".to_owned(),
            None => "second_state".to_owned(),
        };

        let mut body = Code::default();
        let read = tests_read(plan);
        let reads = |wanted: &dyn Fn(Test) -> bool| {
            read.iter().filter_map(|&index| machine.tests.get(index as usize)).any(|&t| wanted(t))
        };
        let reads_registers = reads(&|test| matches!(test, Test::Register { .. }));
        if reads_registers {
            let bindings = (0..machine.registers.len() as u32).map(|index| {
                let used =
                    reads(&|t| matches!(t, Test::Register { register, .. } if register == index));
                parameter(&format!("register_{index}"), used)
            });
            body.line(&format!(
                "let {} = &machine.registers;",
                paired(&bindings.collect::<Vec<_>>())
            ));
        }
        let (next, bits, reads_state) = match &plan.form {
            Form::Formulas(formulas) => {
                let reads_state = read.contains(&(machine.tests.len() as u32));
                if reads_state {
                    body.line("let second_state = machine.state() != 0;");
                }
                let mut all = formulas.iter().map(|logic| expression(logic, &test));
                let next = all.next().map(|next| format!("rt::bit({next}, 0)"));
                (next.unwrap_or_default(), all.collect(), reads_state)
            }
            Form::Lookups(lookups) => {
                let tests: Vec<String> = (0..machine.tests.len() as u32).map(test).collect();
                let (next, bits) = self.lookups(&mut body, plan, lookups, &tests);
                (next, bits, true)
            }
        };

        let bit_of: BTreeMap<usize, String> = plan.moore.drives.iter().copied().zip(bits).collect();
        for (&drive, bit) in &bit_of {
            if let Drive::Output(signal) = machine.drives[drive] {
                body.line(&format!("outputs.{} = {bit};", names.access(signal)));
            }
        }
        body.line(&format!("let next = {next};"));
        let feeds = machine.registers.iter().map(|register| match &register.feed {
            Feed::Logic(logic) => expression(logic, &test),
            Feed::Bit(index) => match bit_of.get(&(*index as usize)) {
                Some(bit) => bit.clone(),
                None => format!("next >= {}", plan.moore.flagged),
            },
        });
        body.line(&format!("(next, {})", paired(&feeds.collect::<Vec<_>>())));

        let reads_signals = reads(&|test| matches!(test, Test::Signal(_)));
        let mut parameters = vec![
            format!(
                "{}: &{}",
                parameter("machine", reads_state || reads_registers),
                plan.rust_type()
            ),
            format!("{}: &{signals_type}", parameter(signals, reads_signals)),
        ];
        if job == Job::Part {
            let drives = machine.drives.iter().any(|drive| matches!(drive, Drive::Output(_)));
            parameters.push(parameter("watchers: bool", reads(&|test| test == Test::Watchers)));
            parameters.push(parameter("outputs: &mut Outputs", drives));
        }
        let feeds = paired(&vec!["bool".to_owned(); machine.registers.len()]);
        let code = &mut self.functions;
        code.line(&format!("\n// {comment}\n#[inline]"));
        code.list(&format!("fn {name}("), &parameters, ",", &format!(") -> (u32, {feeds}) {{"));
        code.indented(|code| code.line(body.finish().trim_end()));
        code.line("}");
    }

    /// Writes the look-ups, and gives expressions for the next state and each bit.
    fn lookups(
        &mut self,
        body: &mut Code,
        plan: &Plan,
        lookups: &'a [Lookup],
        tests: &[String],
    ) -> (String, Vec<String>) {
        let (state_word, state_place) = place_of_state(&plan.moore);
        let word =
            |index| if state_word == 0 { "word".to_owned() } else { format!("word_{index}") };
        body.line("let state = machine.state();");
        for (index, lookup) in lookups.iter().enumerate() {
            let (result, state) = match lookups.get(index + 1) {
                Some(Lookup::Classes(_)) => ("class", "0"),
                Some(_) => ("leaf", "state"),
                None => ("word", "state"),
            };
            let value = match lookup {
                Lookup::Letters(table) => {
                    let bits =
                        tests.iter().zip(0..).map(|(test, i)| format!("rt::bit({test}, {i})"));
                    body.line(&format!(
                        "let letter = {};",
                        joined(&bits.collect::<Vec<_>>(), '|', "0")
                    ));
                    format!("rt::cell(&{}, {state}, letter)", self.table(table))
                }
                Lookup::Walk { roots, branches } => {
                    body.list("let tests = [", tests, ",", "];");
                    let root = match roots {
                        Some(roots) => format!("rt::cell(&{}, 0, {state})", self.table(roots)),
                        // The only state is 0, and so is its root.
                        None => state.to_owned(),
                    };
                    format!("rt::walk(&{}, {root}, &tests)", self.table(branches))
                }
                Lookup::Classes(table) => format!("rt::cell(&{}, state, class)", self.table(table)),
                Lookup::Leaves(table) => {
                    let table = self.table(table);
                    for index in 0..=state_word {
                        body.line(&format!(
                            "let {} = rt::cell(&{table}, leaf, {index});",
                            word(index)
                        ));
                    }
                    continue;
                }
            };
            body.line(&format!("let {result} = {value};"));
        }
        let next = match state_place {
            0 => word(state_word),
            place => format!("{}.wrapping_shr({place})", word(state_word)),
        };
        let bit = |index: usize| format!("rt::is_set({}, {})", word(index / 32), index % 32);
        (next, (0..plan.moore.drives.len()).map(bit).collect())
    }

    fn table(&mut self, table: &'a Table) -> String {
        let count = self.tables.len();
        format!("TABLE_{}", self.tables.entry(table).or_insert(count))
    }

    pub fn finish(self, code: &mut Code) {
        let functions = self.functions.finish();
        if let Some(functions) = functions.strip_suffix('\n') {
            code.line(functions);
        }
        let by_number: BTreeMap<usize, &Table> =
            self.tables.iter().map(|(&t, &n)| (n, t)).collect();
        for (number, table) in by_number {
            code.blank();
            table.write(code, &format!("TABLE_{number}"));
        }
    }
}

/// The indices of the tests that the function reads.
fn tests_read(plan: &Plan) -> BTreeSet<u32> {
    let Form::Formulas(formulas) = &plan.form else {
        return (0..plan.machine.tests.len() as u32).collect();
    };
    let feeds = plan.machine.registers.iter().filter_map(|register| match &register.feed {
        Feed::Logic(logic) => Some(logic),
        Feed::Bit(_) => None,
    });
    formulas.iter().chain(feeds).flat_map(formula::tests).collect()
}

//! How the monitor and the controller use their machines.

use timing_spec_model::collections::Map;
use timing_spec_model::machine::Drive;

use super::code::Code;

/// A machine as a field of the monitor or the controller.
pub struct Member {
    pub field: String,
    /// The length of its arrays.
    pub lanes: usize,
    pub reads_watchers: bool,
    pub rust_type: String,
    /// The field beside it that has its lines, and the type of that.
    pub lines: Option<(String, String)>,
    /// What its `step` takes before the taps of the lines.
    pub arguments: String,
    /// For each drive that is kept, how to read it after the name of the machine.
    pub kept: Map<Drive, Option<String>>,
}

impl Member {
    pub fn declare(&self, code: &mut Code) {
        code.line(&format!("{}: machines::{},", self.field, self.rust_type));
        if let Some((field, rust)) = &self.lines {
            code.line(&format!("{field}: {rust},"));
        }
    }

    pub fn initialize(&self, code: &mut Code) {
        code.line(&format!("{}: machines::{}::START,", self.field, self.rust_type));
        if let Some((field, _)) = &self.lines {
            code.line(&format!("{field}: rt::Lines::START,"));
        }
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

    /// Lowers the variable `steady` to the steps for which no drive changes.
    pub fn bound_steady(&self, code: &mut Code) {
        let now = format!("self.{}.drives()", self.field);
        let arguments =
            [self.borrowed("&"), "steady".to_owned(), now, self.stepper("machine.drives()")];
        code.list("let steady = rt::steady(", &arguments, ",", ");");
    }

    /// Its fields in the monitor or the controller.
    pub fn fields(&self) -> impl Iterator<Item = &String> {
        [&self.field].into_iter().chain(self.lines.as_ref().map(|(field, _)| field))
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

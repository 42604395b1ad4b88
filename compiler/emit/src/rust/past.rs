//! The earlier values of integers, which a monitor or a controller keeps for its machines.

use timing_spec_model::collections::{Consume, PushAll, Set};
use timing_spec_model::interface::{Interface, Source, Term};

use super::code::{Code, DERIVE};
use super::machines::write_stored;
use super::names::Names;
use super::plan::Plan;

/// What some machines need of the past. If that is nothing, it writes nothing.
#[derive(Default)]
pub struct Past {
    /// The struct that it takes its values from.
    of: &'static str,
    /// In order, each with its bytes.
    terms: Vec<(Term, u64)>,
}

fn field(Term { port, age }: Term) -> String {
    format!("port{}_age{age}", port.0)
}

/// An earlier value, given the variable `past`.
pub fn value(interface: &Interface, term: Term) -> String {
    format!("{}::from_le_bytes(past.{})", interface.port(term.port).ty, field(term))
}

impl Past {
    pub fn new<'a>(
        interface: &Interface,
        of: &'static str,
        plans: impl Iterator<Item = &'a Plan>,
    ) -> Past {
        let mut terms = Vec::new();
        for signal in plans.flat_map(|plan| plan.machine.signals()) {
            if let Source::AtLeast { sum, .. } = &interface.signal(signal).source {
                terms.push_all(sum.0.iter().flat_map(|(term, _)| term.earlier_ones()));
            }
        }
        let bytes = |term: Term| (term, u64::from(interface.port(term.port).ty.width() / 8));
        Past { of, terms: Set::from_iter(terms).into_iter().map(bytes).collect_vec() }
    }

    /// The name of its struct in the module `machines`, unless there is none.
    pub fn rust_type(&self) -> Option<String> {
        (!self.terms.is_empty()).then(|| format!("{}Past", self.of))
    }

    /// Bytes keep it free of padding.
    pub fn ram_bytes(&self) -> u64 {
        self.terms.iter().map(|&(_, bytes)| bytes).total() + u64::from(!self.terms.is_empty())
    }

    pub fn declare(&self, code: &mut Code) {
        self.rust_type().inspect(|name| code.line(&format!("past: machines::{name},")));
    }

    pub fn initialize(&self, code: &mut Code) {
        self.rust_type().inspect(|name| code.line(&format!("past: machines::{name}::START,")));
    }

    /// Starts a `step`, and binds `past`.
    pub fn step(&self, code: &mut Code) {
        let signals = self.of.to_lowercase();
        self.rust_type()
            .inspect(|_| code.line(&format!("let past = self.past.shift(&{signals});")));
    }

    /// Starts a `hold`: takes single steps until the past is all like the present, and binds `past`
    /// and the `cycles` that are left.
    pub fn hold(&self, code: &mut Code) {
        let Some(depth) = self.terms.iter().map(|(term, _)| term.age).greatest() else { return };
        code.block(&format!("for _ in 0..rt::earlier(cycles, {depth})"), |code| {
            code.line(&format!("let _ = self.step({});", self.of.to_lowercase()));
        });
        code.line(&format!("let (past, cycles) = (self.past, cycles.saturating_sub({depth}));"));
    }

    /// Starts a `steady_for`, which promises nothing until the past is like the present.
    pub fn steady_for(&self, code: &mut Code) {
        if self.rust_type().is_some() {
            code.line(&format!(
                "let mut past = self.past;\npast.shift(&{});",
                self.of.to_lowercase()
            ));
            code.block("if past != self.past", |code| code.line("return rt::Option::Some(0);"));
        }
    }

    /// Its struct.
    pub fn write(&self, code: &mut Code, interface: &Interface, names: &Names) {
        let Some(name) = self.rust_type() else { return };
        let each = |code: &mut Code, line: &dyn Fn(Term, u64) -> String| {
            for &(term, bytes) in &self.terms {
                code.line(&line(term, bytes));
            }
        };
        code.line(&format!("\n// The earlier values of integers.\n{DERIVE}"));
        code.block(&format!("pub struct {name}"), |code| {
            code.line("started: bool,");
            each(code, &|term, bytes| {
                let written =
                    interface.spell_sum(&timing_spec_model::interface::Sum(vec![(term, 1)]));
                format!("{}: [u8; {bytes}], // {written}", field(term))
            });
        });
        let now = |term: Term| format!("now.{}.to_le_bytes()", names.access(term.port));
        code.blank();
        code.block(&format!("impl {name}"), |code| {
            code.between("pub const START: Self = Self {", "};", |code| {
                code.line("started: false,");
                each(code, &|term, bytes| format!("{}: [0; {bytes}],", field(term)));
            });
            code.line("\n// Takes a cycle, and gives its past. That of cycle 0 is like itself.\n#[inline]");
            code.block(&format!("pub fn shift(&mut self, now: &super::{}) -> Self", self.of), |code| {
                code.block("if !self.started", |code| {
                    code.line("self.started = true;");
                    each(code, &|term, _| format!("self.{} = {};", field(term), now(term)));
                });
                code.line("let past = *self;");
                each(code, &|term, _| match term.age {
                    1 => format!("self.{} = {};", field(term), now(term)),
                    age => format!("self.{} = past.{};", field(term), field(Term { age: age - 1, ..term })),
                });
                code.line("past");
            });
        });
        if self.of == "Inputs" {
            let fields: Vec<String> = self.terms.iter().map(|&(term, _)| field(term)).collect_vec();
            write_stored(
                code,
                &name,
                ["started"].into_iter().chain(fields.iter().map(String::as_str)),
            );
        }
    }
}

//! Writes the body of a machine's `step`: a `let` for each cell, then the new contents.

use timing_spec_model::collections::{Consume, Map, PushAll, Set};
use timing_spec_model::interface::Interface;
use timing_spec_model::machine::{Cell, CellId, Logic, Memory, RegisterId, Test};

use super::code::{Code, joined};
use super::formula::{Term, expression};
use super::lookup::{Lookup, place_of_state};
use super::machines::Statics;
use super::names::Names;
use super::plan::{Form, Plan, TablePlan};
use super::registers::{is_line, paired};
use super::types;
use crate::labels::{Item, Labeller, Labels};

/// Writes one machine's `step`.
pub struct Step<'a, 'w> {
    pub plan: &'a Plan,
    pub interface: &'w Interface,
    pub names: &'w Names,
    pub labels: &'w Labels,
    /// For further local names.
    pub labeller: Labeller,
    /// The parameter that has the signals.
    pub signals: &'static str,
    pub statics: &'w mut Statics<'a>,
    /// Every test in the text so far.
    pub read: Set<Test>,
    /// The local names of the tables, by cell and purpose.
    pub locals: Map<(CellId, String), String>,
    /// Whether the text is that of lane `i`.
    pub in_loop: bool,
}

impl<'a> Step<'a, '_> {
    /// The lines. They are made last to first, so that what nothing reads can be left out.
    pub fn body(&mut self) -> String {
        let Plan { machine, lanes, .. } = self.plan;
        let stages = lanes.stages(machine);
        let cells = || CellId::below(machine.cells.len()).rev();
        let loops = stages.iter().greatest().map_or(0, |last| last + 1);
        let last_loop = self.last_loop(&stages);
        let mut blocks = vec![self.results()];
        for stage in (0..loops.max(last_loop + 1)).rev() {
            let folds = lanes.folds.iter().copied();
            let folds: Vec<CellId> = folds
                .filter(|&fold| stages[fold.index()] == stage && self.is_read(fold, 0))
                .collect_vec();
            blocks.push(self.lanes_loop(&folds, stage == last_loop));
            for cell in cells().filter(|&cell| stages[cell.index()] == stage) {
                if !lanes.members.contains_key(&Item::Cell(cell)) && !lanes.folds.contains(&cell) {
                    blocks.push(self.cell(cell));
                }
            }
        }
        blocks.into_iter().rev().collect()
    }

    /// The loop that sets the arrays: they are read in no later one, and their feeds are known.
    fn last_loop(&self, stages: &[usize]) -> usize {
        let Plan { machine, lanes, .. } = self.plan;
        let arrays = machine.each_register().filter(|(_, r)| lanes.leads(Item::Register(*r)));
        let fed =
            arrays.flat_map(|(register, _)| register.feed.tests()).filter_map(|test| match test {
                Test::Bit { cell, .. } => Some(cell),
                _ => None,
            });
        fed.chain(lanes.folds.iter().copied())
            .map(|cell| stages[cell.index()])
            .greatest()
            .unwrap_or(0)
    }

    fn cell(&mut self, cell: CellId) -> String {
        let (mut code, label) = (Code::default(), &self.labels.cells[cell.index()]);
        match &self.plan.machine.cells[cell.index()] {
            Cell::Gate { logic, .. } if self.is_read(cell, 0) => {
                code.line(&format!("let {label} = {};", self.expression(logic)));
            }
            Cell::Gate { .. } => {}
            Cell::Table(table) => self.table(&mut code, cell, &table.tests),
        }
        code.finish()
    }

    /// A loop that finds some folds, and perhaps sets the arrays. It evaluates the gates that it needs.
    fn lanes_loop(&mut self, folds: &[CellId], sets_arrays: bool) -> String {
        let (Plan { machine, lanes, .. }, labels) = (self.plan, self.labels);
        let (mut code, mut lines, mut stores) = (Code::default(), Vec::new(), Vec::new());
        self.in_loop = true;
        for &fold in folds {
            let Cell::Gate { logic, .. } = &machine.cells[fold.index()] else { continue };
            let (start, sign) = if let Logic::All(_) = logic { (true, '&') } else { (false, '|') };
            let label = &labels.cells[fold.index()];
            code.line(&format!("let mut {label} = {start};"));
            lines.push(format!("{label} {sign}= {};", self.expression(logic)));
        }
        let arrays = machine
            .registers
            .iter()
            .zip(&labels.registers)
            .zip((0..).map(RegisterId).map(Item::Register));
        for ((register, label), _) in arrays.filter(|(_, item)| sets_arrays && lanes.leads(*item)) {
            let mut next = self.expression(&register.feed);
            if register.memory != Memory::LATCH {
                next = format!("rt::at(&self.{label}, i).count_or_clear({next})");
            }
            lines.push(format!("let {label} = {next};"));
            stores.push(format!("rt::set(&mut self.{label}, i, {label});"));
        }
        let leaders =
            CellId::below(machine.cells.len()).filter(|&cell| lanes.leads(Item::Cell(cell)));
        let gates = leaders.rev().map(|cell| {
            let text = self.cell(cell);
            self.read.remove(&Test::Bit { cell, bit: 0 });
            text
        });
        let gates: String = gates.collect_vec().into_iter().rev().collect();
        self.in_loop = false;
        if !lines.is_empty() {
            code.block(&format!("for i in 0..{}", lanes.count), |code| {
                code.line(&(gates + &[lines, stores].concat().join("\n")));
            });
        }
        code.finish()
    }

    /// Sets the fields, and gives the feeds of the lines.
    fn results(&mut self) -> String {
        let (plan, labels, mut code) = (self.plan, self.labels, Code::default());
        let (mut fields, mut feeds) = (Vec::new(), Vec::new());
        for (&cell, table) in plan.tables.iter().filter(|(_, table)| table.state_bytes() > 0) {
            let label = &labels.cells[cell.index()];
            let next = if table.kept_bits > 0 { self.word(cell, 0) } else { self.next(cell) };
            fields.push(match table.form {
                Form::Formulas(_) => format!("{label}: {next},"),
                Form::Lookups(_) | Form::Arms => format!("{label}: rt::Number::new({next}),"),
            });
        }
        let registers = plan.machine.registers.iter().zip(&labels.registers);
        let mut has_arrays = false;
        for ((register, label), item) in registers.zip((0..).map(RegisterId).map(Item::Register)) {
            if plan.lanes.members.contains_key(&item) {
                has_arrays = true;
                continue;
            }
            let feed = self.expression(&register.feed);
            match register.memory {
                memory if is_line(memory) => feeds.push(feed),
                Memory::LATCH => fields.push(format!("{label}: {feed},")),
                Memory::Counter { .. } => {
                    fields.push(format!("{label}: self.{label}.count_or_clear({feed}),"));
                }
                _ => fields.push(format!("{label}: self.{label}.shift_in({feed}),")),
            }
        }
        if !feeds.is_empty() {
            code.line(&format!("let feeds = {};", paired(&feeds)));
        }
        if !fields.is_empty() {
            fields.push_all(has_arrays.then(|| "..*self".to_owned()));
            code.between("*self = Self {", "};", |code| fields.iter().for_each(|f| code.line(f)));
        }
        if !feeds.is_empty() {
            code.line("feeds");
        }
        code.finish()
    }

    fn table(&mut self, code: &mut Code, cell: CellId, tests: &[Test]) {
        let table: &'a TablePlan = &self.plan.tables[&cell];
        let has_next = self.locals.contains_key(&(cell, "next".to_owned()));
        let read = table.moore.bits.iter().enumerate();
        let read = read.filter(|(_, bit)| self.is_read(cell, **bit as u32)).collect_vec();
        match &table.form {
            Form::Formulas(formulas) => {
                if has_next {
                    let value = self.expression(&formulas[0]);
                    code.line(&format!("let {} = {value};", self.next(cell)));
                }
                for (place, bit) in read {
                    let value = self.expression(&formulas[place + 1]);
                    code.line(&format!(
                        "let {} = {value};",
                        self.local(cell, &format!("out{bit}"))
                    ));
                }
            }
            Form::Arms => self.arms(code, cell, tests),
            Form::Lookups(_) if !has_next && read.is_empty() && table.kept_bits == 0 => {}
            Form::Lookups(lookups) => {
                let (state_word, state_place) = place_of_state(&table.moore);
                let words = read.iter().map(|(place, _)| place / 32);
                let words =
                    words.chain((has_next || table.kept_bits > 0).then_some(state_word)).collect();
                self.lookups(code, cell, lookups, tests, &words);
                if has_next {
                    let (next, word) = (self.next(cell), self.word(cell, state_word));
                    code.line(&match state_place {
                        0 => format!("let {next} = {word};"),
                        place => format!("let {next} = {word} >> {place};"),
                    });
                }
            }
        }
    }

    /// Writes the look-ups that end in these words of the move.
    fn lookups(
        &mut self,
        code: &mut Code,
        cell: CellId,
        lookups: &'a [Lookup],
        tests: &[Test],
        words: &Set<usize>,
    ) {
        let tests: Vec<String> =
            tests.iter().map(|&t| self.expression(&Logic::Test(t))).collect_vec();
        let (table, label) = (&self.plan.tables[&cell], &self.labels.cells[cell.index()]);
        let state = match table.kept_bits {
            _ if table.moore.states() == 1 => "0".to_owned(),
            0 => format!("self.{label}.get()"),
            place => format!("self.{label}.get() >> {place}"),
        };
        for (index, lookup) in lookups.iter().enumerate() {
            let (result, row) = match lookups.get(index + 1) {
                Some(Lookup::Classes(_)) => ("class".to_owned(), "0"),
                Some(_) => ("leaf".to_owned(), &*state),
                None => (self.word(cell, 0), &*state),
            };
            let value = match lookup {
                Lookup::Letters(table) => {
                    let bits =
                        tests.iter().zip(0..).map(|(test, i)| format!("rt::bit({test}, {i})"));
                    let letter = joined(&bits.collect_vec(), '|', "0");
                    code.line(&format!("let letter = {letter};"));
                    format!("rt::cell(&{}, {row}, letter)", self.statics.name(table))
                }
                Lookup::Walk { roots, branches } => {
                    code.list("let tests = [", &tests, ",", "];");
                    let root = match roots {
                        Some(roots) => format!("rt::cell(&{}, 0, {row})", self.statics.name(roots)),
                        None => "0".to_owned(),
                    };
                    format!("rt::walk(&{}, {root}, &tests)", self.statics.name(branches))
                }
                Lookup::Classes(table) => {
                    format!("rt::cell(&{}, {state}, class)", self.statics.name(table))
                }
                Lookup::Leaves(table) => {
                    let table = self.statics.name(table);
                    for &index in words {
                        let word = self.word(cell, index);
                        code.line(&format!("let {word} = rt::cell(&{table}, leaf, {index});"));
                    }
                    continue;
                }
            };
            code.line(&format!("let {result} = {value};"));
        }
    }

    fn is_read(&self, cell: CellId, bit: u32) -> bool {
        self.read.contains(&Test::Bit { cell, bit })
    }

    fn local(&mut self, cell: CellId, purpose: &str) -> String {
        let wish = format!("{}_{purpose}", self.labels.cells[cell.index()]);
        let key = (cell, purpose.to_owned());
        self.locals.or_insert_with(key, || self.labeller.label(&wish, "")).clone()
    }

    fn next(&mut self, cell: CellId) -> String {
        self.local(cell, "next")
    }

    pub fn word(&mut self, cell: CellId, index: usize) -> String {
        self.local(cell, &if index == 0 { "move".to_owned() } else { format!("move{index}") })
    }

    pub fn expression(&mut self, logic: &Logic) -> String {
        expression(logic, &mut |test| self.term(test))
    }

    fn term(&mut self, test: Test) -> Term {
        self.read.insert(test);
        let (plan, Labels { registers, cells }) = (self.plan, self.labels);
        Term::Plain(match test {
            Test::Signal(signal) => match self.names.array(signal).filter(|_| self.in_loop) {
                Some(array) => format!("rt::at(&{}.{array}, i)", self.signals),
                None => types::level(self.interface, self.names, signal, self.signals),
            },
            Test::Watchers => "watchers".to_owned(),
            Test::Bit { cell, bit } => {
                let Some(table) = plan.tables.get(&cell) else {
                    return Term::Plain(cells[cell.index()].clone());
                };
                match (table.moore.bits.binary_search(&(bit as usize)), &table.form) {
                    (Err(_), _) if !table.moore.can_flag() => "false".to_owned(),
                    (Err(_), Form::Formulas(_)) => self.next(cell),
                    (Err(_), _) => {
                        return Term::AtLeast(self.next(cell), table.moore.flagged.into());
                    }
                    (Ok(_), Form::Formulas(_)) => self.local(cell, &format!("out{bit}")),
                    (Ok(_), Form::Arms) => {
                        format!("rt::has({}, {})", self.word(cell, 0), self.mask(cell, bit))
                    }
                    (Ok(place), _) => {
                        format!("rt::is_set({}, {})", self.word(cell, place / 32), place % 32)
                    }
                }
            }
            Test::State { cell, bit } => match &plan.tables[&cell] {
                table if (table.moore.states() - 1) >> bit == 0 => "false".to_owned(),
                TablePlan { form: Form::Formulas(_), .. } => {
                    format!("self.{}", cells[cell.index()])
                }
                table => format!(
                    "self.{}.has_bit({})",
                    cells[cell.index()],
                    bit as usize + table.kept_bits
                ),
            },
            Test::Register { register, at_least } => {
                let label = &registers[register.index()];
                let own = if plan.lanes.leads(Item::Register(register)) {
                    format!("rt::at(&self.{label}, i)")
                } else {
                    format!("self.{label}")
                };
                match plan.machine.registers[register.index()].memory {
                    memory if is_line(memory) => label.clone(),
                    Memory::LATCH => own,
                    Memory::Counter { .. } => return Term::AtLeast(own, at_least.into()),
                    _ => format!("self.{label}.oldest()"),
                }
            }
            Test::Lead { register, over, at_least } => {
                let [register, over] = [register, over].map(|index| &registers[index.index()]);
                return Term::AtLeast(format!("self.{register}.minus(self.{over})"), at_least);
            }
        })
    }
}

//! Machines as Graphviz graphs.
//!
//! A state with few paths has an arrow per outcome, labelled with its condition. Any other leads
//! into its decision diagram, so that the text is linear in the nodes. Gates and feeds are
//! equations in the caption.

use timing_spec_model::collections::{Consume, Map, PushAll};
use timing_spec_model::interface::{Interface, Kind};
use timing_spec_model::machine::{
    Cell, CellId, Design, Drive, Logic, Machine, Memory, Node, NodeId, Table, Test,
};

use super::circuit::{
    Expr, LIKE_C, Notation, Relation, Spelling, Type, Variable, docs, formula, labels, sized,
};
use super::labels::{Labels, judged};
use super::names;
use super::page::{Page, is_unprintable};

/// A state with more paths through its diagram is drawn with the diagram.
const MOST_PATHS: u32 = 24;
/// The characters in a line of a label.
const LABEL_WIDTH: usize = 48;

/// The name and text of a graph of the monitors, and of one of the controller if there is one,
/// and of one of the `phases` if there are any.
pub fn files(design: &Design) -> Vec<(String, String)> {
    let interface = &design.interface;
    let monitors = design
        .monitors
        .iter()
        .map(|machine| Drawing::new(interface, judged(interface, machine), machine));
    let mut files = vec![graph(interface, "monitor", monitors)];
    if let Some(controller) = &design.controller {
        let watchers = controller.watchers.iter().map(|m| ("An assumption on the inputs", m));
        let machines = watchers.chain(controller.parts.iter().map(|m| ("Control", m)));
        let drawings =
            machines.map(|(title, machine)| Drawing::new(interface, title.into(), machine));
        files.push(graph(interface, "controller", drawings));
    }
    files.push_all((!interface.phases.is_empty()).then(|| phases(interface)));
    files
}

/// The `phases` blocks as they are written: a node for each phase, and an arrow for each rule.
fn phases(interface: &Interface) -> (String, String) {
    let name = names::module(interface, "phases");
    let mut page = Page::new("//");
    page.heading("The phases", interface);
    page.remark("Of the arrows from a phase that apply, the one with the lowest number is taken.");
    page.line(&format!("digraph {name} {{"));
    page.line("    node [shape=box, style=rounded];");
    for (index, block) in interface.phases.iter().enumerate() {
        page.gap();
        page.indent = 4;
        page.quote(&block.docs);
        page.line(&format!("subgraph cluster_{index} {{"));
        page.indent = 8;
        page.line(&format!("label={};", quoted(&block.name)));
        page.line(&format!("b{index}_start [shape=point];"));
        for (place, phase) in block.of.names().enumerate() {
            page.line(&format!("b{index}_{place} [label={}];", quoted(phase)));
        }
        page.line(&format!("b{index}_start -> b{index}_0;"));
        for (arrow, number) in block.arrows.iter().zip(1..) {
            let label = quoted(format!(" {number}. {}", arrow.guard).trim_end());
            for from in block.sources(arrow) {
                page.line(&format!("b{index}_{from} -> b{index}_{} [label={label}];", arrow.to));
            }
        }
        page.indent = 4;
        page.line("}");
    }
    page.indent = 0;
    page.line("}");
    (format!("{name}.dot"), page.finish())
}

fn graph<'a>(
    interface: &Interface,
    part: &str,
    drawings: impl Iterator<Item = Drawing<'a>>,
) -> (String, String) {
    let name = names::module(interface, part);
    let mut page = Page::new("//");
    page.heading(&format!("The {part}"), interface);
    page.remark("An arrow reads `condition / what is set in that cycle`.");
    page.line(&format!("digraph {name} {{"));
    page.line("    rankdir=LR;");
    page.line("    node [shape=circle];");
    for (index, drawing) in drawings.enumerate() {
        page.gap();
        page.indent = 4;
        page.line(&format!("subgraph cluster_{index} {{"));
        page.indent = 8;
        drawing.draw(&mut page, &format!("m{index}"));
        page.indent = 4;
        page.line("}");
    }
    page.indent = 0;
    page.line("}");
    (format!("{name}.dot"), page.finish())
}

struct Drawing<'a> {
    interface: &'a Interface,
    title: String,
    machine: &'a Machine,
    labels: Labels,
    /// What each drive and each feed is called, and its value.
    results: Vec<(String, &'a Logic)>,
}

impl<'a> Drawing<'a> {
    fn new(interface: &'a Interface, title: String, machine: &'a Machine) -> Self {
        let drives = machine.drives.iter().map(|(drive, logic)| {
            let name = match *drive {
                Drive::Statement(index) => {
                    let statement = &interface.statements[index];
                    let flag = if statement.kind == Kind::Observe { "holds" } else { "broken" };
                    let alone = machine.drives.len() == 1;
                    if alone { flag.into() } else { format!("{} {flag}", statement.name) }
                }
                Drive::AssumptionBroken => "assumption broken".into(),
                Drive::Output(signal) => interface.signal(signal).to_string(),
                Drive::Phase { block, bit } => {
                    let block = &interface.phases[block as usize];
                    format!("{}[{}]", block.name, block.of.width() - 1 - bit)
                }
            };
            (name, logic)
        });
        let labels = labels(machine);
        let feeds = machine.registers.iter().zip(&labels.registers);
        let feeds = feeds.map(|(register, label)| (format!("feed {label}"), &register.feed));
        let results = drives.chain(feeds).collect_vec();
        Drawing { interface, title, machine, labels, results }
    }

    /// Draws the machine, with `id` at the start of each node's identifier.
    fn draw(&self, page: &mut Page, id: &str) {
        let cells = || self.machine.cells.iter().zip(&self.labels.cells);
        let gates = cells().filter_map(|(cell, label)| match cell {
            Cell::Gate { logic, .. } => Some((label, logic)),
            Cell::Table(_) => None,
        });
        let results = self.results.iter().filter(|(_, logic)| !self.is_table_bit(logic));
        let mut title = sized(&self.title, self.machine);
        for (name, logic) in gates.chain(results.map(|(name, logic)| (name, *logic))) {
            title += &format!("\n{name}: {}", Label::expr(&formula(logic, &|t| self.test(t))));
        }
        page.quote(&docs(self.interface, self.machine));
        page.line(&format!("label={};", quoted(&title)));
        if self.machine.tables().next().is_none() {
            // A cluster without a node is not drawn.
            page.line(&format!("{id} [shape=point, style=invis];"));
        }
        for ((cell, label), index) in cells().zip((0..).map(CellId)) {
            match cell {
                Cell::Gate { .. } => {}
                Cell::Table(table) if self.machine.cells.len() == 1 => {
                    self.draw_table(page, id, index, table);
                }
                Cell::Table(table) => {
                    let id = format!("{id}_{}", index.0);
                    page.line(&format!("subgraph cluster_{id} {{"));
                    page.indent += 4;
                    page.line(&format!("label={};", quoted(label)));
                    self.draw_table(page, &id, index, table);
                    page.indent -= 4;
                    page.line("}");
                }
            }
        }
    }

    fn is_table_bit(&self, logic: &Logic) -> bool {
        matches!(logic, Logic::Test(Test::Bit { cell, .. })
            if matches!(self.machine.cells[cell.index()], Cell::Table(_)))
    }

    fn draw_table(&self, page: &mut Page, id: &str, cell: CellId, table: &Table) {
        let Table { nodes, states, .. } = table;
        let tests: Vec<Expr> = table.tests.iter().map(|&test| self.test(test)).collect_vec();
        let effects: Vec<String> =
            (0..table.width() as u32).map(|bit| self.effects(cell, bit)).collect_vec();
        page.line(&format!("{id}_start [shape=point];"));
        page.line(&format!("{id}_start -> {id}_s0;"));

        let arrow = |page: &mut Page, from: &str, condition: &Expr, node: NodeId| {
            let mut label = match condition {
                Expr::Bool(true) => "always".into(),
                condition => Label::expr(condition),
            };
            let to = match &nodes[node.index()] {
                Node::Branch { .. } => format!("d{}", node.0),
                Node::Leaf { next, bits } => {
                    let set = effects.iter().zip(bits).filter(|(_, bit)| **bit);
                    for (index, (effect, _)) in set.enumerate() {
                        label += if index == 0 { " / " } else { ", " };
                        label += effect;
                    }
                    format!("s{next}")
                }
            };
            page.line(&format!("{id}_{from} -> {id}_{to} [label={}];", quoted(&label)));
        };

        let paths = path_counts(nodes);
        let mut drawn = vec![false; nodes.len()];
        for (state, &root) in states.iter().enumerate() {
            page.line(&format!("{id}_s{state} [label={state}];"));
            if paths[root.index()] > MOST_PATHS {
                drawn[root.index()] = true;
                arrow(page, &format!("s{state}"), &Expr::Bool(true), root);
                continue;
            }
            for (leaf, condition) in outcomes(nodes, &tests, root) {
                arrow(page, &format!("s{state}"), &condition, leaf);
            }
        }
        for (index, node) in nodes.iter().enumerate().rev() {
            if let (true, &Node::Branch { test, low, high }) = (drawn[index], node) {
                page.line(&format!(
                    "{id}_d{index} [shape=diamond, label=\"\", height=0.2, width=0.2];"
                ));
                let test = &tests[test as usize];
                for (condition, child) in [(test.clone(), high), (!test.clone(), low)] {
                    drawn[child.index()] = true;
                    arrow(page, &format!("d{index}"), &condition, child);
                }
            }
        }
    }

    fn test(&self, test: Test) -> Expr {
        let Labels { registers, cells } = &self.labels;
        let name = match test {
            Test::Signal(signal) => self.interface.signal(signal).to_string(),
            Test::Watchers => "assumption_broken".into(),
            Test::Bit { cell, bit } => match self.machine.cells[cell.index()] {
                Cell::Gate { .. } => cells[cell.index()].clone(),
                Cell::Table(_) => format!("{}.out{bit}", cells[cell.index()]),
            },
            Test::State { cell, bit } => format!("{}.bit{bit}", cells[cell.index()]),
            Test::Register { register, at_least } => {
                let name = registers[register.index()].as_str().into();
                return match self.machine.registers[register.index()].memory {
                    Memory::Delay { .. } => Expr::Name(name),
                    _ => {
                        Variable { name, ty: Type::Count(u32::MAX) }.is(Relation::AtLeast, at_least)
                    }
                };
            }
            Test::Lead { register, over, at_least } => {
                let [register, over] = [register, over].map(|index| &registers[index.index()]);
                format!("({register} - {over} >= {at_least})")
            }
        };
        Expr::Name(name.into())
    }

    /// What a bit of a table sets.
    fn effects(&self, cell: CellId, bit: u32) -> String {
        let results = self.results.iter().filter(|(_, logic)| **logic == Logic::bit(cell, bit));
        let mut names: Vec<String> = results.map(|(name, _)| name.clone()).collect_vec();
        let reads = self.machine.tests().filter(|&test| test == Test::Bit { cell, bit }).tally();
        if reads != names.len() || names.is_empty() {
            names.push(format!("out{bit}"));
        }
        names.join(", ")
    }
}

/// The paths from each node to the leaves, as far as a `u32` counts.
fn path_counts(nodes: &[Node]) -> Vec<u32> {
    let mut paths: Vec<u32> = Vec::with_capacity(nodes.len());
    for node in nodes {
        paths.push(match *node {
            Node::Leaf { .. } => 1,
            Node::Branch { low, high, .. } => {
                paths[low.index()].saturating_add(paths[high.index()])
            }
        });
    }
    paths
}

/// Each leaf below a node that has few paths, with the condition that leads to it.
fn outcomes(nodes: &[Node], tests: &[Expr], node: NodeId) -> Map<NodeId, Expr> {
    let Node::Branch { test, low, high } = nodes[node.index()] else {
        return Map::from_iter([(node, Expr::Bool(true))]);
    };
    let (low, high) = (outcomes(nodes, tests, low), outcomes(nodes, tests, high));
    let condition = |&leaf: &NodeId| {
        let [yes, no] =
            [&high, &low].map(|side| side.get(&leaf).cloned().unwrap_or(Expr::Bool(false)));
        (leaf, Expr::choose(tests[test as usize].clone(), yes, no))
    };
    low.keys().chain(high.keys()).map(condition).collect()
}

/// A label as a string of the language, in lines of a readable length.
fn quoted(label: &str) -> String {
    let (mut text, mut column) = (String::from('"'), 0);
    for character in label.chars() {
        column += 1;
        if character == '\n' || (character == ' ' && column > LABEL_WIDTH) {
            text += "\\n";
            column = 0;
        } else if matches!(character, '"' | '\\') {
            text.extend(['\\', character]);
        } else if !is_unprintable(character) {
            text.push(character);
        }
    }
    text + "\""
}

/// Conditions as they are shown to a person.
struct Label;

impl Notation for Label {
    const SPELLING: Spelling = LIKE_C;

    fn number(_: Type, value: u32) -> String {
        value.to_string()
    }
}

//! Machines as Graphviz graphs.
//!
//! A state with few paths has an arrow per outcome, labelled with its condition. Any other leads
//! into its decision diagram, so that the text is linear in the nodes.

use std::collections::BTreeMap;

use super::circuit::{Expr, LIKE_C, Notation, Relation, Spelling, Type, Variable, formula, sized};
use super::names;
use super::page::{Page, is_unprintable};
use crate::interface::{Interface, Kind};
use crate::machine::{Design, Drive, Feed, Machine, Memory, Node, Test};

/// A state with more paths through its diagram is drawn with the diagram.
const MOST_PATHS: u32 = 24;
/// The characters in a line of a label.
const LABEL_WIDTH: usize = 48;

/// The name and text of a graph of the monitors, and of one of the controller if there is one.
pub fn files(design: &Design) -> Vec<(String, String)> {
    let interface = &design.interface;
    let monitors = design.monitors.iter().map(|monitor| {
        let statement = &interface.statements[monitor.statement];
        Drawing {
            title: format!("{} {}", statement.kind.keyword(), statement.name),
            docs: &statement.docs,
            flag: if statement.kind == Kind::Observe { "holds" } else { "broken" },
            machine: &monitor.machine,
        }
    });
    let mut files = vec![graph(interface, "monitor", monitors)];
    if let Some(controller) = &design.controller {
        let watchers = controller.watchers.iter().map(|m| ("An assumption on the inputs", m));
        let machines = watchers.chain(controller.parts.iter().map(|m| ("Control", m)));
        let drawings = machines.map(|(title, machine)| Drawing {
            title: title.into(),
            docs: "",
            flag: "assumption broken",
            machine,
        });
        files.push(graph(interface, "controller", drawings));
    }
    files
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
        drawing.draw(&mut page, interface, &format!("m{index}"));
        page.indent = 4;
        page.line("}");
    }
    page.indent = 0;
    page.line("}");
    (format!("{name}.dot"), page.finish())
}

struct Drawing<'a> {
    title: String,
    docs: &'a str,
    /// What a raised flag means.
    flag: &'static str,
    machine: &'a Machine,
}

impl Drawing<'_> {
    /// Draws the machine, with `id` at the start of each node's identifier.
    fn draw(&self, page: &mut Page, interface: &Interface, id: &str) {
        let Machine { nodes, states, registers, .. } = self.machine;
        let tests: Vec<Expr> =
            self.machine.tests.iter().map(|&t| self.test(interface, t)).collect();
        let mut title = sized(&self.title, self.machine);
        for (index, register) in registers.iter().enumerate() {
            if let Feed::Logic(logic) = &register.feed {
                title += &format!("\nfeed r{index}: {}", Label::expr(&formula(logic, &tests)));
            }
        }
        page.quote(self.docs);
        page.line(&format!("label={};", quoted(&title)));
        page.line(&format!("{id}_start [shape=point];"));
        page.line(&format!("{id}_start -> {id}_s0;"));

        let arrow = |page: &mut Page, from: &str, condition: &Expr, node: u32| {
            let mut label = match condition {
                Expr::Bool(true) => "always".into(),
                condition => Label::expr(condition),
            };
            let to = match &nodes[node as usize] {
                Node::Branch { .. } => format!("d{node}"),
                Node::Leaf { next, bits } => {
                    label += &self.effects(interface, bits);
                    format!("s{next}")
                }
            };
            page.line(&format!("{id}_{from} -> {id}_{to} [label={}];", quoted(&label)));
        };

        let paths = path_counts(nodes);
        let mut drawn = vec![false; nodes.len()];
        for (state, &root) in states.iter().enumerate() {
            page.line(&format!("{id}_s{state} [label={state}];"));
            if paths[root as usize] > MOST_PATHS {
                drawn[root as usize] = true;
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
                    drawn[child as usize] = true;
                    arrow(page, &format!("d{index}"), &condition, child);
                }
            }
        }
    }

    fn test(&self, interface: &Interface, test: Test) -> Expr {
        match test {
            Test::Signal(signal) => Expr::Name(interface.signal(signal).to_string().into()),
            Test::Watchers => Expr::Name("assumption_broken".into()),
            Test::Register { register, at_least } => {
                let name = format!("r{register}").into();
                match self.machine.registers[register as usize].memory {
                    Memory::Delay { .. } => Expr::Name(name),
                    _ => {
                        Variable { name, ty: Type::Count(u32::MAX) }.is(Relation::AtLeast, at_least)
                    }
                }
            }
        }
    }

    /// What a leaf sets, to follow a condition.
    fn effects(&self, interface: &Interface, bits: &[bool]) -> String {
        let drives = self.machine.drives.iter().zip(bits).filter(|(_, bit)| **bit);
        let drives = drives.filter_map(|(drive, _)| match drive {
            Drive::Flag => Some(self.flag.to_owned()),
            Drive::Output(signal) => Some(interface.signal(*signal).to_string()),
            Drive::Feed => None,
        });
        let feeds = self.machine.registers.iter().enumerate().filter_map(|(index, register)| {
            let fed = matches!(register.feed, Feed::Bit(bit) if bits[bit as usize]);
            fed.then(|| format!("feed r{index}"))
        });
        let set: Vec<String> = drives.chain(feeds).collect();
        if set.is_empty() { String::new() } else { format!(" / {}", set.join(", ")) }
    }
}

/// The paths from each node to the leaves, as far as a `u32` counts.
fn path_counts(nodes: &[Node]) -> Vec<u32> {
    let mut paths: Vec<u32> = Vec::with_capacity(nodes.len());
    for node in nodes {
        paths.push(match *node {
            Node::Leaf { .. } => 1,
            Node::Branch { low, high, .. } => {
                paths[low as usize].saturating_add(paths[high as usize])
            }
        });
    }
    paths
}

/// Each leaf below a node that has few paths, with the condition that leads to it.
fn outcomes(nodes: &[Node], tests: &[Expr], node: u32) -> BTreeMap<u32, Expr> {
    let Node::Branch { test, low, high } = nodes[node as usize] else {
        return [(node, Expr::Bool(true))].into();
    };
    let (low, high) = (outcomes(nodes, tests, low), outcomes(nodes, tests, high));
    let condition = |&leaf: &u32| {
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

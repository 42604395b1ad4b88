//! Seeded designs that come from no spec, so that a back end meets every kind of machine: wide and
//! narrow, with any mix of registers, and with tables that go round in circles.

mod lanes;

use std::collections::HashMap;

use fastrand::Rng;
use timing_spec_compiler::interface::{Interface, Kind, Role, SignalId, Statement, Type};
use timing_spec_compiler::machine::{
    Cell, CellId, Controller, Design, Drive, Logic, Machine, Memory, Node, NodeId, Register,
    RegisterId, Table, Test,
};

/// The seeds whose machines are one table each, with registers. Later ones are networks of cells.
pub const PLAIN: u64 = 30;
/// The seeds that are compiled to Rust.
pub const SEEDS: u64 = 96;
/// From this seed on, machines have no tables, delays or windows, and all designs have a controller.
const BARE: u64 = 72;
/// From this seed on, machines do the same for each of several inputs.
const IN_LANES: u64 = 48;

/// Names that no language can take as they are.
const NAMES: [&str; 12] =
    ["", "", "x", "x", "x_2", "type", "sample", "self", "state", "Zeit €", "*/ \"\n", "9"];

/// A design named `Synthetic{seed}`. Every third has a controller, or more.
pub fn design(seed: u64) -> Design {
    let mut random = Rng::with_seed(seed);
    let inputs = if seed < IN_LANES { [2, 3, 7, 64] } else { [4, 5, 6, 9] }[seed as usize % 4];
    let outputs =
        if seed.is_multiple_of(3) { [1, 2, 31, 32, 70][seed as usize / 3 % 5] } else { 0 };
    let outputs = if seed < IN_LANES { outputs } else { inputs + seed as u32 / 4 % 2 };
    let (inputs, outputs) = if seed < BARE { (inputs, outputs) } else { (2, 3) };
    let kinds = [Kind::Assume, Kind::Require, Kind::Ensure, Kind::Observe, Kind::Observe];
    let statements: Vec<Statement> = (kinds.iter().enumerate())
        .map(|(index, &kind)| Statement { name: format!("s{index}"), kind, docs: String::new() })
        .collect();

    let plain = seed < PLAIN;
    let mut make = |drives: &[(Drive, bool)], is_part: bool| {
        let mut tests: Vec<Test> = (0..inputs).map(|i| Test::Signal(SignalId(i))).collect();
        tests.extend(is_part.then_some(Test::Watchers));
        if plain {
            one_table(&mut random, tests, drives, !is_part)
        } else if !(IN_LANES..BARE).contains(&seed) {
            network(&mut random, tests, drives, seed >= BARE)
        } else {
            lanes::machine(&mut random, inputs, drives)
        }
    };
    let mut judged: Vec<_> =
        kinds.iter().enumerate().map(|(i, kind)| (Drive::Statement(i), kind.can_break())).collect();
    judged.rotate_left(if plain { 0 } else { seed as usize % 5 });
    let monitors = judged.chunks(if plain { 1 } else { 1 + seed as usize % 4 });
    let monitors = monitors.map(|drives| make(drives, false)).collect();
    let flag = [(Drive::AssumptionBroken, true)];
    let drives: Vec<_> =
        (inputs..inputs + outputs).map(|i| (Drive::Output(SignalId(i)), false)).collect();
    let controller = (outputs > 0).then(|| Controller {
        watchers: (0..seed % 2).map(|_| make(&flag, false)).collect(),
        parts: (drives.chunks(if outputs == 2 { 1 } else { drives.len() }))
            .map(|drives| make(&[&flag, drives].concat(), true))
            .collect(),
    });
    let mut interface = Interface {
        name: format!("Synthetic{seed}"),
        visibility: "pub".into(),
        statements,
        ..Interface::default()
    };
    for (name, role, length) in [("i", Role::Input, inputs), ("o", Role::Output, outputs)] {
        (0..length).for_each(|i| interface.add_port(name, Some(i), role, Type::Bool, ""));
    }
    Design { interface, monitors, controller }
}

/// Any kind of register at this index, and the tests of it.
fn memory(random: &mut Rng, register: RegisterId) -> (Memory, impl Iterator<Item = Test> + use<>) {
    let length = [1, 2, 9, 32, 33, 70, 300][random.usize(..7)];
    let count = random.u32(1..=length.min(12));
    let (memory, bounds) = match random.u8(..4) {
        0 => (Memory::Delay { length }, vec![1]),
        1 => (Memory::Window { length, count }, vec![count]),
        _ if count < length => (Memory::Counter { limit: length }, vec![count, length]),
        _ => (Memory::Counter { limit: length }, vec![length]),
    };
    (memory, bounds.into_iter().map(move |at_least| Test::Register { register, at_least }))
}

/// A machine that is one table. Each drive comes with whether it stays set, as only the first may.
fn one_table(
    random: &mut Rng,
    mut tests: Vec<Test>,
    drives: &[(Drive, bool)],
    timed: bool,
) -> Machine {
    let count = if timed { [0, 0, 1, 1, 2, 3][random.usize(..6)] } else { 0 };
    let (mut registers, mut width) = (Vec::new(), drives.len() as u32);
    for register in 0..count {
        let (memory, own) = memory(random, RegisterId(register));
        tests.extend(own);
        let test = |random: &mut Rng| Logic::Test(tests[random.u32(..tests.len() as u32) as usize]);
        let feed = match random.u8(..4) {
            0 => {
                width += 1;
                Logic::bit(CellId(0), width - 1)
            }
            1 => Logic::Any(vec![test(random), test(random)]),
            _ => Logic::All(vec![test(random), !test(random)]),
        };
        registers.push(Register { name: String::new(), memory, feed });
    }
    let live = [1, 1, 2, 5, 40, 300][random.usize(..6)];
    let table = table(random, tests, live, width, drives[0].1);
    Machine { registers, ..Machine::of_table("", table, drives.iter().map(|(drive, _)| *drive)) }
}

/// A machine of gates, latches, counters that race each other, and tables that read each other.
/// A `bare` one has only the first three.
fn network(
    random: &mut Rng,
    mut signals: Vec<Test>,
    drives: &[(Drive, bool)],
    bare: bool,
) -> Machine {
    random.shuffle(&mut signals);
    let mut tests: Vec<Test> = signals.into_iter().take(4).collect();
    let (mut memories, mut counters) = (Vec::new(), Vec::new());
    for register in (0..random.u32(..7)).map(RegisterId) {
        let (memory, own) = memory(random, register);
        if random.u8(..4) == 0 || (bare && !matches!(memory, Memory::Counter { .. })) {
            memories.push(Memory::LATCH);
            tests.push(Test::Register { register, at_least: 1 });
            continue;
        }
        memories.push(memory);
        tests.extend(own);
        if let Memory::Counter { limit } = memory {
            for &over in &counters {
                let reach = if random.bool() { 3 } else { i64::from(limit) + 1 };
                tests.push(Test::Lead { register, over, at_least: random.i64(-reach..=reach) });
            }
            counters.push(register);
        }
    }
    // For each cell that is a table, its states.
    let sizes: Vec<Option<u32>> = (0..random.u8(..7))
        .map(|_| [1, 2, 3, 7, 40].get(random.usize(..10)).copied().filter(|_| !bare))
        .collect();
    for (cell, _) in (0..).zip(&sizes).filter(|(_, size)| size.is_some()) {
        tests.extend((0..random.u32(..3)).map(|bit| Test::State { cell: CellId(cell), bit }));
    }
    let mut cells = Vec::new();
    for (cell, size) in (0..).zip(sizes) {
        let width = if size.is_some() { random.u32(1..4) } else { 1 };
        cells.push(match size {
            None => Cell::Gate { name: name(random), logic: logic(random, &tests, 2) },
            Some(states) => {
                random.shuffle(&mut tests);
                let own = tests[..random.usize(..=tests.len().min(5))].to_vec();
                Cell::Table(Table {
                    name: name(random),
                    ..table(random, own, states, width, false)
                })
            }
        });
        tests.extend((0..width).map(|bit| Test::Bit { cell: CellId(cell), bit }));
    }
    let register = |memory| Register { name: name(random), memory, feed: logic(random, &tests, 2) };
    let mut registers: Vec<Register> = memories.into_iter().map(register).collect();
    let drives =
        drives.iter().map(|&drive| driven(random, drive, &tests, &mut registers)).collect();
    Machine { name: name(random), registers, cells, drives }
}

/// Any logic for a drive, with a latch if it stays set.
fn driven(
    random: &mut Rng,
    (drive, stays_set): (Drive, bool),
    tests: &[Test],
    registers: &mut Vec<Register>,
) -> (Drive, Logic) {
    if !stays_set {
        return (drive, logic(random, tests, 2));
    }
    let earlier =
        Logic::Test(Test::Register { register: RegisterId::at(registers.len()), at_least: 1 });
    let now = Logic::All((0..4).map(|_| logic(random, tests, 1)).collect());
    let feed = Logic::Any(vec![earlier, now]);
    registers.push(Register { name: name(random), memory: Memory::LATCH, feed: feed.clone() });
    (drive, feed)
}

fn name(random: &mut Rng) -> String {
    NAMES[random.usize(..NAMES.len())].to_owned()
}

fn logic(random: &mut Rng, tests: &[Test], depth: u32) -> Logic {
    let plain = if depth == 0 || random.u8(..3) == 0 {
        Logic::Test(tests[random.usize(..tests.len())])
    } else {
        let count = [0, 1, 2, 2, 2, 2, 2, 3, 3][random.usize(..9)];
        let parts = (0..count).map(|_| logic(random, tests, depth - 1)).collect();
        if random.bool() { Logic::All(parts) } else { Logic::Any(parts) }
    };
    if random.u8(..3) == 0 { !plain } else { plain }
}

/// A table with `width` bits. If it is `sticky`, the first stays set, in one more state.
fn table(random: &mut Rng, tests: Vec<Test>, live: u32, width: u32, sticky: bool) -> Table {
    let (depth, one_shape) = (random.u32(1..=if live > 40 { 2 } else { 4 }), random.bool());
    let mut builder = Builder { random, nodes: Vec::new(), leaves: HashMap::new() };
    let shape = builder.random.fork();
    let mut states = Vec::new();
    for state in 0..live + u32::from(sticky) {
        let leaf = |random: &mut Rng| {
            let broken = sticky && (state == live || random.u8(..12) == 0);
            let next = if random.bool() { state } else { random.u32(..live) };
            let mut bits: Vec<bool> = (0..width).map(|_| random.bool()).collect();
            bits[0] = if sticky { broken } else { bits[0] };
            (if broken { live } else { next }, bits)
        };
        // States that branch alike make few classes of letters.
        let mut shape = if one_shape { shape.clone() } else { builder.random.fork() };
        states.push(builder.diagram(&mut shape, 0..tests.len() as u32, depth, &leaf));
    }
    Table { name: String::new(), tests, states, nodes: builder.nodes }
}

struct Builder<'a> {
    random: &'a mut Rng,
    nodes: Vec<Node>,
    leaves: HashMap<(u32, Vec<bool>), NodeId>,
}

impl Builder<'_> {
    fn diagram(
        &mut self,
        shape: &mut Rng,
        tests: std::ops::Range<u32>,
        depth: u32,
        leaf: &dyn Fn(&mut Rng) -> (u32, Vec<bool>),
    ) -> NodeId {
        if depth == 0 || tests.is_empty() {
            let (next, bits) = leaf(self.random);
            return *self.leaves.entry((next, bits.clone())).or_insert_with(|| {
                self.nodes.push(Node::Leaf { next, bits });
                NodeId::at(self.nodes.len() - 1)
            });
        }
        // The last test on a path leans to the end, where the registers are.
        let [one, other] = [(); 2].map(|()| shape.u32(tests.clone()));
        let test = if depth == 1 { one.max(other) } else { one.min(other) };
        let [low, high] =
            [(); 2].map(|()| self.diagram(shape, test + 1..tests.end, depth - 1, leaf));
        if low == high {
            return low;
        }
        self.nodes.push(Node::Branch { test, low, high });
        NodeId::at(self.nodes.len() - 1)
    }
}

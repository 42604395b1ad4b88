//! Seeded designs that come from no spec, so that a back end meets every kind of machine: wide and
//! narrow, with any mix of registers, and with tables that go round in circles.

use std::collections::HashMap;

use fastrand::Rng;
use timing_spec_compiler::interface::{Interface, Kind, Role, SignalId, Statement, Type};
use timing_spec_compiler::machine::{
    Controller, Design, Drive, Feed, Logic, Machine, Memory, Monitor, Node, Register, Test,
};

/// A design named `Synthetic{seed}`. Every third has a controller.
pub fn design(seed: u64) -> Design {
    let mut random = Rng::with_seed(seed);
    let inputs = [2, 3, 7, 64][seed as usize % 4];
    let outputs =
        if seed.is_multiple_of(3) { [1, 2, 31, 32, 70][seed as usize / 3 % 5] } else { 0 };
    let kinds = [Kind::Assume, Kind::Require, Kind::Ensure, Kind::Observe, Kind::Observe];
    let statements: Vec<Statement> = (kinds.iter().enumerate())
        .map(|(index, &kind)| Statement { name: format!("s{index}"), kind, docs: String::new() })
        .collect();

    let mut make = |sticky, part: Option<Vec<Drive>>| machine(&mut random, inputs, sticky, part);
    let monitors = kinds.iter().enumerate();
    let monitors = monitors
        .map(|(statement, kind)| Monitor { statement, machine: make(kind.can_break(), None) })
        .collect();
    let drives: Vec<Drive> =
        (inputs..inputs + outputs).map(|i| Drive::Output(SignalId(i))).collect();
    let controller = (outputs > 0).then(|| Controller {
        watchers: (0..seed % 2).map(|_| make(true, None)).collect(),
        parts: (drives.chunks(if outputs == 2 { 1 } else { drives.len() }))
            .map(|drives| make(true, Some(drives.to_vec())))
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

/// A monitor, or a part with these outputs. A `sticky` flag stays set.
fn machine(random: &mut Rng, inputs: u32, sticky: bool, part: Option<Vec<Drive>>) -> Machine {
    let mut tests: Vec<Test> = (0..inputs).map(|i| Test::Signal(SignalId(i))).collect();
    tests.extend(part.is_some().then_some(Test::Watchers));
    let count = if part.is_some() { 0 } else { [0, 0, 1, 1, 2, 3][random.usize(..6)] };
    let mut drives = vec![Drive::Flag];
    drives.extend(part.into_iter().flatten());
    let mut registers = Vec::new();
    for register in 0..count {
        let length = [1, 2, 9, 32, 33, 70, 300][random.usize(..7)];
        let count = random.u32(1..=length.min(12));
        let (memory, bounds) = match random.u8(..4) {
            0 => (Memory::Delay { length }, vec![1]),
            1 => (Memory::Window { length, count }, vec![count]),
            _ if count < length => (Memory::Counter { limit: length }, vec![count, length]),
            _ => (Memory::Counter { limit: length }, vec![length]),
        };
        tests.extend(bounds.into_iter().map(|at_least| Test::Register { register, at_least }));
        let test = |random: &mut Rng| Logic::Test(random.u32(..tests.len() as u32));
        let feed = match random.u8(..4) {
            0 => {
                drives.push(Drive::Feed);
                Feed::Bit(drives.len() as u32 - 1)
            }
            1 => Feed::Logic(Logic::Any(vec![test(random), test(random)])),
            _ => Feed::Logic(Logic::All(vec![test(random), Logic::Not(test(random).into())])),
        };
        registers.push(Register { memory, feed });
    }

    let live = [1, 1, 2, 5, 40, 300][random.usize(..6)];
    let (depth, one_shape) = (random.u32(1..=if live > 40 { 2 } else { 4 }), random.bool());
    let mut builder = Builder { random, nodes: Vec::new(), leaves: HashMap::new() };
    let shape = builder.random.fork();
    let mut states = Vec::new();
    for state in 0..live + u32::from(sticky) {
        let leaf = |random: &mut Rng| {
            let broken = sticky && (state == live || random.u8(..12) == 0);
            let next = if random.bool() { state } else { random.u32(..live) };
            let mut bits: Vec<bool> = drives.iter().map(|_| random.bool()).collect();
            bits[0] = if sticky { broken } else { bits[0] };
            (if broken { live } else { next }, bits)
        };
        // States that branch alike make few classes of letters.
        let mut shape = if one_shape { shape.clone() } else { builder.random.fork() };
        states.push(builder.diagram(&mut shape, 0..tests.len() as u32, depth, &leaf));
    }
    Machine { tests, drives, registers, states, nodes: builder.nodes }
}

struct Builder<'a> {
    random: &'a mut Rng,
    nodes: Vec<Node>,
    leaves: HashMap<(u32, Vec<bool>), u32>,
}

impl Builder<'_> {
    fn diagram(
        &mut self,
        shape: &mut Rng,
        tests: std::ops::Range<u32>,
        depth: u32,
        leaf: &dyn Fn(&mut Rng) -> (u32, Vec<bool>),
    ) -> u32 {
        if depth == 0 || tests.is_empty() {
            let (next, bits) = leaf(self.random);
            return *self.leaves.entry((next, bits.clone())).or_insert_with(|| {
                self.nodes.push(Node::Leaf { next, bits });
                self.nodes.len() as u32 - 1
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
        self.nodes.len() as u32 - 1
    }
}

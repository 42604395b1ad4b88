//! Designs made without the compiler, so that every form of machine occurs, whichever it chooses.

use timing_spec_compiler::interface::{Interface, Kind, Role, Signal, SignalId, Statement};
use timing_spec_compiler::machine::*;
use timing_spec_tests::oracle::Random;

const INPUTS: u32 = 3;

/// A design with inputs `s0`, `s1`, … and an `observe` for each machine: `o0`, `o1`, …
pub fn observing(name: &str, inputs: u32, machines: Vec<Machine>) -> Design {
    let statement =
        |index| Statement { name: format!("o{index}"), kind: Kind::Observe, docs: String::new() };
    let interface = Interface {
        name: name.into(),
        signals: (0..inputs).map(|index| signal(index, Role::Input)).collect(),
        statements: (0..machines.len()).map(statement).collect(),
        ..Interface::default()
    };
    let monitors = machines.into_iter().enumerate();
    let monitors = monitors.map(|(statement, machine)| Monitor { statement, machine }).collect();
    Design { interface, monitors, controller: None }
}

fn signal(index: u32, role: Role) -> Signal {
    Signal { name: format!("s{index}"), element: None, role, docs: String::new() }
}

/// A machine whose flag says that a register reaches `at_least`. Its feed is the first signal.
pub fn register(memory: Memory, at_least: u32) -> Machine {
    let leaf = |flag| Node::Leaf { next: 0, bits: vec![flag] };
    Machine {
        tests: vec![Test::Signal(SignalId(0)), Test::Register { register: 0, at_least }],
        drives: vec![Drive::Flag],
        registers: vec![Register { memory, feed: Feed::Logic(Logic::Test(0)) }],
        states: vec![2],
        nodes: vec![leaf(false), leaf(true), Node::Branch { test: 1, low: 0, high: 1 }],
    }
}

/// Delays and windows on both sides of each length at which a language changes its way.
pub fn lines() -> Design {
    let delays = [1, 2, 64, 65, 66, 256, 257].map(|length| register(Memory::Delay { length }, 1));
    let windows = [(1, 1), (2, 2), (3, 1), (9, 2), (9, 4), (15, 3), (16, 3), (70, 35), (260, 130)];
    let windows = windows.map(|(length, count)| register(Memory::Window { length, count }, count));
    observing("Lines", 1, [&delays[..], &windows].concat())
}

/// The parity of so many signals: two nodes for each, and 2^signals paths.
pub fn parity(signals: u32) -> Design {
    let mut nodes = [false, true].map(|odd| Node::Leaf { next: 0, bits: vec![odd] }).to_vec();
    for test in (0..signals).rev() {
        let (even, odd) = (nodes.len() as u32 - 2, nodes.len() as u32 - 1);
        nodes.push(Node::Branch { test, low: even, high: odd });
        nodes.push(Node::Branch { test, low: odd, high: even });
    }
    let tests = (0..signals).map(|id| Test::Signal(SignalId(id))).collect();
    let states = vec![nodes.len() as u32 - 2];
    let machine = Machine { tests, drives: vec![Drive::Flag], registers: vec![], states, nodes };
    observing("Parity", signals, vec![machine])
}

/// Random monitors, watchers and parts. The largest machine has so many states.
pub fn random_design(seed: u64, states: u32) -> Design {
    let random = &mut Random::new(seed);
    let mut watcher =
        |states, registers| machine(random, states, registers, vec![Drive::Flag], None);
    let monitors = vec![watcher(states, 0), watcher(3, 2), watcher(1, 1)];
    let watchers = (0..seed % 3).map(|_| watcher(2, 1)).collect();
    let output = |index| Drive::Output(SignalId(INPUTS + index));
    let drives = [vec![output(2), Drive::Flag, output(0)], vec![output(1)]];
    let parts = drives.map(|drives| machine(random, 5, 0, drives, Some(Test::Watchers))).to_vec();

    let mut design = observing(&format!("Machines{seed}"), INPUTS, monitors);
    design.interface.signals.extend((INPUTS..INPUTS + 3).map(|id| signal(id, Role::Output)));
    Design { controller: Some(Controller { watchers, parts }), ..design }
}

fn machine(
    random: &mut Random,
    states: u32,
    registers: u32,
    drives: Vec<Drive>,
    extra: Option<Test>,
) -> Machine {
    let tests = (0..INPUTS).map(|id| Test::Signal(SignalId(id))).chain(extra).collect();
    let mut machine = Machine { tests, drives, registers: vec![], states: vec![], nodes: vec![] };
    for register in 0..registers {
        let length = random.number(1, 9);
        let count = random.number(1, length);
        let (memory, at_least) = random.pick(&[
            (Memory::Counter { limit: length }, count),
            (Memory::Delay { length }, 1),
            (Memory::Window { length, count }, count),
        ]);
        machine.tests.push(Test::Register { register, at_least });
        let feed = if random.chance(50) {
            machine.drives.push(Drive::Feed);
            Feed::Bit(machine.drives.len() as u32 - 1)
        } else {
            let [a, b, c] = [(); 3].map(|()| Logic::Test(random.number(0, INPUTS + register)));
            Feed::Logic(Logic::Any(vec![a, Logic::Not(Logic::All(vec![b, c]).into())]))
        };
        machine.registers.push(Register { memory, feed });
    }

    // Levels of nodes from the leaves up, each picking its children from any level below.
    let width = states.max(4);
    for leaf in 0..width {
        let bit = |_| if leaf < 2 { leaf == 1 } else { random.chance(50) };
        let bits = machine.drives.iter().map(bit).collect();
        machine.nodes.push(Node::Leaf { next: leaf % states, bits });
    }
    for test in (0..machine.tests.len() as u32).rev() {
        let below = machine.nodes.len() as u32;
        for _ in 0..width {
            let (low, high) =
                (random.number(0, below - 1), random.number(below - width, below - 1));
            machine.nodes.push(Node::Branch { test, low, high });
        }
    }
    let last = machine.nodes.len() as u32 - 1;
    machine.states = (0..states).map(|_| random.number(last + 1 - 2 * width, last)).collect();
    machine
}

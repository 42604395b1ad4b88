//! Designs made without the compiler, so that each form of register occurs, whichever it chooses.

use timing_spec_compiler::interface::{Interface, Kind, Role, SignalId, Statement, Type};
use timing_spec_compiler::machine::{NodeId, *};

/// A design with inputs `s0`, `s1`, … and an `observe` for each machine: `o0`, `o1`, …
pub fn observing(name: &str, inputs: u32, machines: Vec<Machine>) -> Design {
    let statement =
        |index| Statement { name: format!("o{index}"), kind: Kind::Observe, docs: String::new() };
    let mut interface = Interface {
        name: name.into(),
        statements: (0..machines.len()).map(statement).collect(),
        ..Interface::default()
    };
    for index in 0..inputs {
        interface.add_port(&format!("s{index}"), None, Role::Input, Type::Bool, "");
    }
    let monitors = machines.into_iter().enumerate().map(|(index, mut machine)| {
        machine.drives[0].0 = Drive::Statement(index);
        Machine { name: format!("o{index}"), ..machine }
    });
    let monitors = monitors.collect();
    Design { interface, monitors, controller: None }
}

/// A machine whose flag says that a register reaches `at_least`. Its feed is the first signal.
pub fn register(memory: Memory, at_least: u32) -> Machine {
    let feed = Logic::Test(Test::Signal(SignalId(0)));
    Machine {
        registers: vec![Register { name: String::new(), memory, feed }],
        drives: vec![(
            Drive::Statement(0),
            Logic::Test(Test::Register { register: RegisterId(0), at_least }),
        )],
        ..Machine::default()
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
        let (even, odd) = (NodeId::at(nodes.len() - 2), NodeId::at(nodes.len() - 1));
        nodes.push(Node::Branch { test, low: even, high: odd });
        nodes.push(Node::Branch { test, low: odd, high: even });
    }
    let tests = (0..signals).map(|id| Test::Signal(SignalId(id))).collect();
    let states = vec![NodeId::at(nodes.len() - 2)];
    let machine = Machine::of_table(
        "",
        Table { name: String::new(), tests, states, nodes },
        [Drive::Statement(0)],
    );
    observing("Parity", signals, vec![machine])
}

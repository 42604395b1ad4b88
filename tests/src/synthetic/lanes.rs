//! Machines that do the same for each input, now and then with an exception.

use fastrand::Rng;
use timing_spec_compiler::interface::SignalId;
use timing_spec_compiler::machine::{
    Cell, CellId, Drive, Logic, Machine, Memory, Register, RegisterId, Test,
};

use super::{driven, logic, name};

/// What the logic of a lane may read: something shared, or the same thing in each lane.
type Column = Vec<Test>;

/// Layers of a gate per lane, each followed by a shared gate over all lanes.
pub fn machine(random: &mut Rng, lanes: u32, drives: &[(Drive, bool)]) -> Machine {
    let each = |test: &dyn Fn(u32) -> Test| -> Column { (0..lanes).map(test).collect() };
    let memories: Vec<Memory> = (0..random.u8(1..4))
        .map(|_| if random.bool() { Memory::LATCH } else { Memory::Counter { limit: 5 } })
        .collect();
    let inputs = each(&|lane| Test::Signal(SignalId(lane)));
    let mut columns = vec![inputs.clone()];
    for (memory, first) in memories.iter().zip((0..).step_by(lanes as usize)) {
        let at_least = if *memory == Memory::LATCH { 1 } else { random.u32(1..=5) };
        columns.push(each(&|lane| Test::Register { register: RegisterId(first + lane), at_least }));
    }

    // The same function in each lane, of which one part is that lane's input.
    let alike = |random: &mut Rng, columns: &[Column]| -> Vec<Logic> {
        let (shape, odd_one) = (random.fork(), random.u32(..20 * lanes));
        let own = (0..lanes).map(|lane| {
            let tests: Vec<Test> = columns.iter().map(|column| column[lane as usize]).collect();
            let mut parts = vec![Logic::Test(tests[0]), logic(&mut shape.clone(), &tests, 2)];
            parts.extend((lane == odd_one).then(|| Logic::Test(columns[columns.len() - 1][0])));
            random.shuffle(&mut parts);
            if shape.clone().bool() { Logic::All(parts) } else { !Logic::Any(parts) }
        });
        own.collect()
    };
    let (mut cells, mut shared, mut last) = (Vec::new(), Vec::new(), inputs);
    for _ in 0..random.u8(1..4) {
        let first = cells.len() as u32;
        let gates = alike(random, &columns).into_iter();
        cells.extend(gates.map(|logic| Cell::Gate { name: name(random), logic }));
        last = each(&|lane| Test::Bit { cell: CellId(first + lane), bit: 0 });
        columns.push(last.clone());

        let mut terms = alike(random, &columns);
        terms.extend(shared.last().map(|&test| Logic::Test(test)));
        let logic = if random.bool() { Logic::Any(terms) } else { !Logic::All(terms) };
        cells.push(Cell::Gate { name: name(random), logic });
        shared.push(Test::Bit { cell: CellId(first + lanes), bit: 0 });
        columns.push(each(&|_| shared[shared.len() - 1]));
    }

    let mut registers = Vec::new();
    for memory in memories {
        let feeds = alike(random, &columns).into_iter();
        registers.extend(feeds.map(|feed| Register { name: name(random), memory, feed }));
    }
    let mut gates = last.into_iter();
    let drives = drives.iter().map(|&drive| {
        let gate = matches!(drive.0, Drive::Output(_)).then(|| gates.next()).flatten();
        gate.map_or_else(
            || driven(random, drive, &shared, &mut registers),
            |gate| (drive.0, Logic::Test(gate)),
        )
    });
    let drives = drives.collect();
    Machine { name: name(random), registers, cells, drives }
}

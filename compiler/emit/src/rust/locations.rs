//! Turns a small controller of gates, latches and counters into the `match` that one would write by
//! hand: an arm for each combination of the latches that can occur, which asks only what matters there.
//!
//! Gates are all evaluated in every step, whereas an arm takes a few branches. The search follows each
//! counter only by the *span* between two of its bounds. It may stay in a span or pass to the next, so
//! the search finds all that can occur, and perhaps more.

use timing_spec_model::collections::{Consume, Map, PushAll, Set};
use timing_spec_model::machine::{
    Cell, CellId, Drive, Logic, Machine, Memory, Node, NodeId, Register, RegisterId, Table, Test,
};

/// Less logic is as quick as it stands, and easier to read.
const FEWEST_LITERALS: usize = 16;
/// The most tests that are free in every cycle. All their combinations, the letters, fit a `u64`.
const MOST_FREE: usize = 6;
const MOST_COUNTERS: usize = 6;
/// The most bits of a move beside the state, which leaves room for [`MOST_LOCATIONS`] in a word.
const MOST_BITS: usize = 24;
const MOST_LOCATIONS: usize = 256;
/// The most combinations of a location with spans.
const MOST_PLACES: usize = 1024;

/// For each free test, the letters in which it is true.
const LETTERS: [u64; MOST_FREE] = [
    0xAAAA_AAAA_AAAA_AAAA,
    0xCCCC_CCCC_CCCC_CCCC,
    0xF0F0_F0F0_F0F0_F0F0,
    0xFF00_FF00_FF00_FF00,
    0xFFFF_0000_FFFF_0000,
    0xFFFF_FFFF_0000_0000,
];

/// For each register a value: that of a latch, or the lowest of a counter's span.
type Place = Vec<u32>;

/// What a location does in some spans, under some letters.
struct Row {
    /// For each test, the letters in which it is true.
    tests: Vec<u64>,
    letters: u64,
    next: usize,
    /// The drives, then the feeds of the counters.
    bits: Vec<bool>,
}

/// The decisions of one arm.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Tree {
    Leaf(usize, Vec<bool>),
    Branch(usize, Box<[Tree; 2]>),
}

/// A machine with the same drives, whose only cell is a table and whose only registers are counters,
/// if that is about as small. The table asks its tests in any order. Its bits are the drives, then
/// the feeds.
pub fn as_locations(machine: &Machine) -> Option<Machine> {
    let is_counter = |register: &&Register| matches!(register.memory, Memory::Counter { .. });
    let counters: Vec<&Register> = machine.registers.iter().filter(is_counter).collect_vec();
    let literals = machine.tests().tally();
    let suits = machine.drives.iter().any(|(drive, _)| matches!(drive, Drive::Output(_)))
        && machine.tables().next().is_none()
        && machine.registers.iter().all(|r| is_counter(&r) || r.memory == Memory::LATCH)
        && (1..=MOST_COUNTERS).contains(&counters.len())
        && machine.drives.len() + counters.len() <= MOST_BITS
        && literals >= FEWEST_LITERALS;
    if !suits {
        return None;
    }
    let asked = machine.tests().filter(|test| match *test {
        Test::Register { register, .. } => is_counter(&&machine.registers[register.index()]),
        Test::Bit { .. } | Test::State { .. } => false,
        Test::Signal(_) | Test::Watchers | Test::Lead { .. } => true,
    });
    let tests: Vec<Test> = asked.collect::<Set<_>>().into_iter().collect_vec();
    let trees = merged(&explore(machine, &tests)?);
    if trees.iter().map(Tree::branches).total() > literals {
        return None;
    }

    let renumbered = |register: RegisterId| {
        RegisterId::at(machine.registers[..register.index()].iter().filter(is_counter).tally())
    };
    let tests = tests.into_iter().map(|test| match test {
        Test::Register { register, at_least } => {
            Test::Register { register: renumbered(register), at_least }
        }
        Test::Lead { register, over, at_least } => {
            Test::Lead { register: renumbered(register), over: renumbered(over), at_least }
        }
        other => other,
    });
    let tests: Vec<Test> = tests.collect_vec();
    let mut table =
        Table { name: String::new(), tests: Vec::new(), states: Vec::new(), nodes: Vec::new() };
    table.states = trees.iter().map(|tree| tree.add_to(&mut table, &tests)).collect_vec();
    let registers = counters.into_iter().zip(machine.drives.len() as u32..);
    let registers = registers
        .map(|(counter, bit)| Register { feed: Logic::bit(CellId(0), bit), ..counter.clone() });
    let plain =
        Machine::of_table(&machine.name, table, machine.drives.iter().map(|(drive, _)| *drive));
    Some(Machine { registers: registers.collect_vec(), ..plain }.only(&|_| true))
}

/// The rows of each location that may occur. The first is the start.
fn explore(machine: &Machine, tests: &[Test]) -> Option<Vec<Vec<Row>>> {
    let free: Vec<Test> =
        tests.iter().copied().filter(|test| !matches!(test, Test::Register { .. })).collect_vec();
    if free.len() > MOST_FREE {
        return None;
    }
    let is_latch = |register: usize| machine.registers[register].memory == Memory::LATCH;
    let mut locations: Map<Vec<u32>, usize> = Map::new();
    let mut locate = |place: &Place| {
        let latches = (0..place.len()).filter(|&register| is_latch(register));
        let count = locations.len();
        *locations.or_insert_with(latches.map(|register| place[register]).collect_vec(), || count)
    };
    let start = vec![0; machine.registers.len()];
    let (mut pending, mut seen) = (vec![start.clone()], Set::from_iter([start]));
    let mut rows: Vec<Vec<Row>> = Vec::new();
    while let Some(place) = pending.pop() {
        let test = |gates: &[u64], test: Test| match test {
            Test::Bit { cell, .. } => gates[cell.index()],
            Test::Register { register, at_least } if place[register.index()] >= at_least => {
                u64::MAX
            }
            Test::Register { .. } => 0,
            _ => LETTERS[free.partition_point(|&other| other < test)],
        };
        let mut gates = Vec::new();
        for cell in &machine.cells {
            let Cell::Gate { logic, .. } = cell else { return None };
            gates.push(letters(logic, &|own| test(&gates, own)));
        }
        let value = |logic: &Logic| letters(logic, &|own| test(&gates, own));
        let drives: Vec<u64> = machine.drives.iter().map(|(_, logic)| value(logic)).collect_vec();
        let feeds: Vec<u64> =
            machine.registers.iter().map(|register| value(&register.feed)).collect_vec();

        let (location, mut left) = (locate(&place), u64::MAX);
        rows.resize_with(rows.len().max(location + 1), Vec::new);
        while left != 0 {
            let (first, all) = (left & left.wrapping_neg(), drives.iter().chain(&feeds));
            let is_set = |set: &u64| set & first != 0;
            let letters =
                all.fold(left, |alike, set| alike & if is_set(set) { *set } else { !set });
            left &= !letters;
            let fed: Vec<bool> = feeds.iter().map(is_set).collect_vec();
            let after = successors(machine, tests, &place, &fed);
            let cleared = (0..fed.len())
                .filter(|&register| !is_latch(register))
                .map(|register| fed[register]);
            rows[location].push(Row {
                tests: tests.iter().map(|&own| test(&[], own)).collect_vec(),
                letters,
                next: locate(&after[0]),
                bits: drives.iter().map(is_set).chain(cleared).collect_vec(),
            });
            pending.push_all(after.into_iter().filter(|next| seen.insert(next.clone())));
        }
        if seen.len() > MOST_PLACES || rows.len() > MOST_LOCATIONS {
            return None;
        }
    }
    Some(rows)
}

/// The letters in which some logic is true.
fn letters(logic: &Logic, test: &impl Fn(Test) -> u64) -> u64 {
    match logic {
        Logic::Test(own) => test(*own),
        Logic::Not(inner) => !letters(inner, test),
        Logic::All(parts) => parts.iter().fold(u64::MAX, |all, part| all & letters(part, test)),
        Logic::Any(parts) => parts.iter().fold(0, |any, part| any | letters(part, test)),
    }
}

/// The places that may follow one under these feeds.
fn successors(machine: &Machine, tests: &[Test], place: &Place, feeds: &[bool]) -> Vec<Place> {
    let mut places = vec![place.clone()];
    for (index, (register, &feed)) in machine.registers.iter().zip(feeds).enumerate() {
        let (Memory::Counter { limit }, false) = (register.memory, feed) else {
            let value = u32::from(feed && register.memory == Memory::LATCH);
            for next in &mut places {
                next[index] = value;
            }
            continue;
        };
        // The tests are in order, so the first higher bound is the next.
        let above = tests.iter().find_map(|test| match *test {
            Test::Register { register, at_least } if register.index() == index => {
                (place[index] < at_least && at_least <= limit).then_some(at_least)
            }
            _ => None,
        });
        let Some(above) = above else { continue };
        let staying = if above - place[index] > 1 { places.clone() } else { Vec::new() };
        for next in &mut places {
            next[index] = above;
        }
        places.push_all(staying);
    }
    places
}

/// A tree for each class of locations that decide alike. The first is that of the start.
fn merged(locations: &[Vec<Row>]) -> Vec<Tree> {
    let (mut classes, mut count) = (vec![0; locations.len()], 1);
    loop {
        let mut known: Map<(usize, Tree), usize> = Map::new();
        let refined = locations.iter().zip(&classes).map(|(rows, &class)| {
            let rows = rows.iter().map(|row| (row, row.letters)).collect_vec();
            let next = known.len();
            *known.or_insert_with((class, Tree::of(&rows, &classes)), || next)
        });
        // Classes are numbered by their first locations, so they keep their numbers if none splits.
        classes = refined.collect_vec();
        if known.len() == std::mem::replace(&mut count, known.len()) {
            return known.into_keys().map(|(_, tree)| tree).collect_vec();
        }
    }
}

impl Tree {
    /// Decides between some rows, each with the letters that are left of it. It asks first what
    /// leaves the fewest moves open.
    fn of(rows: &[(&Row, u64)], classes: &[usize]) -> Tree {
        let mut moves: Map<(usize, &[bool]), Vec<[bool; 2]>> = Map::new();
        for (row, letters) in rows {
            let blank = || vec![[false; 2]; row.tests.len()];
            let sides = moves.or_insert_with((classes[row.next], &row.bits), blank);
            for ([low, high], test) in sides.iter_mut().zip(&row.tests) {
                (*low, *high) = (*low || letters & !test != 0, *high || letters & test != 0);
            }
        }
        let (first, _) = rows[0];
        let open = |test: usize| {
            [0, 1].map(|side| moves.values().filter(|sides| sides[test][side]).tally())
        };
        let useful =
            (0..first.tests.len()).filter(|&test| moves.len() > 1 && !open(test).contains(&0));
        let Some(test) = useful.least_by_key(|&test| open(test).into_iter().total()) else {
            return Tree::Leaf(classes[first.next], first.bits.clone());
        };
        let [low, high] = [u64::MAX, 0].map(|flip| {
            let side = rows.iter().map(|&(row, letters)| (row, letters & (row.tests[test] ^ flip)));
            Tree::of(&side.filter(|(_, letters)| *letters != 0).collect_vec(), classes)
        });
        if low == high { low } else { Tree::Branch(test, Box::new([low, high])) }
    }

    fn branches(&self) -> usize {
        match self {
            Tree::Leaf(..) => 0,
            Tree::Branch(_, sides) => 1 + sides.iter().map(Tree::branches).total(),
        }
    }

    /// Adds its nodes, and those of `tests` that it asks. Gives its root.
    fn add_to(&self, table: &mut Table, tests: &[Test]) -> NodeId {
        let node = match self {
            Tree::Leaf(next, bits) => Node::Leaf { next: *next as u32, bits: bits.clone() },
            Tree::Branch(test, sides) => {
                let [low, high] = sides.each_ref().map(|side| side.add_to(table, tests));
                let test = place_of(&mut table.tests, tests[*test]);
                Node::Branch { test, low, high }
            }
        };
        NodeId(place_of(&mut table.nodes, node))
    }
}

/// The index of an item, which is added if it is new.
pub(super) fn place_of<T: PartialEq>(items: &mut Vec<T>, item: T) -> u32 {
    let place = items.iter().position(|known| *known == item).unwrap_or(items.len());
    items.push_all((place == items.len()).then_some(item));
    place as u32
}

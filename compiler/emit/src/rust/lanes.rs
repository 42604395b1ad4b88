//! Finds what a machine does alike for each element of some arrays, so that a loop can do it.
//!
//! Each gate and register is given the *lane* of the elements that it reads. Those that differ in
//! nothing but their lane, and fill the lanes from 0 to n, are a *family*. A family becomes an array,
//! and the text of its first member, the *leader*, becomes the body of the loop. What is outside the
//! loop may read a family only through a *fold*, which is `all` or `any` of one term per lane.

use timing_spec_model::collections::{Consume, Map, PushAll, Set, Sort};
use timing_spec_model::interface::SignalId;
use timing_spec_model::machine::{Cell, CellId, Logic, Machine, Memory, RegisterId, Test};

use super::locations::place_of;
use crate::labels::Item;

/// Fewer lanes are as short without a loop.
const FEWEST_LANES: usize = 4;
/// Searches that take more rounds are given up, since each round reads the whole machine.
const MOST_ROUNDS: usize = 16;

impl Item {
    /// Those that a test reads.
    pub fn read_by(test: Test) -> impl Iterator<Item = Item> {
        let items = match test {
            Test::Signal(_) | Test::Watchers => [None; 2],
            Test::Bit { cell, .. } | Test::State { cell, .. } => [Some(Item::Cell(cell)), None],
            Test::Register { register, .. } => [Some(Item::Register(register)), None],
            Test::Lead { register, over, .. } => {
                [Some(Item::Register(register)), Some(Item::Register(over))]
            }
        };
        items.into_iter().flatten()
    }
}

/// The families of a machine. By default there are none.
#[derive(Default)]
pub struct Lanes {
    pub count: usize,
    /// For each member of a family, its leader and its lane.
    pub members: Map<Item, (Item, u32)>,
    /// The gates that are folds. The logic of each is `All` or `Any` of the term of lane 0.
    pub folds: Set<CellId>,
}

/// For an element of an array of `bool`, the first element and its own index.
pub type Elements<'a> = &'a dyn Fn(SignalId) -> Option<(SignalId, u32)>;

/// Logic as it looks from one lane, with its operands in order.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Shape {
    /// The same for every lane.
    Shared(Test),
    /// The lane's element of the array that starts with this signal.
    Element(SignalId),
    /// The lane's own item of this class, and any bound that it is tested for.
    Own(usize, u32),
    Not(Box<Shape>),
    All(Vec<Shape>),
    Any(Vec<Shape>),
}

struct Finder<'a> {
    machine: &'a Machine,
    elements: Elements<'a>,
    /// The items that may be members, with their lanes.
    lanes: Map<Item, u32>,
    /// For each of those, a number that it shares with those that are like it.
    classes: Map<Item, usize>,
}

/// Finds the families, and adds the folds to the machine as its last cells.
pub fn roll(machine: &mut Machine, elements: Elements<'_>) -> Lanes {
    let mut finder = Finder { machine, elements, lanes: Map::new(), classes: Map::new() };
    finder.assign_lanes();
    for _ in 0..MOST_ROUNDS {
        let Some(count) = finder.keep_families() else { break };
        let (mut rolled, members) = (finder.machine.clone(), finder.members());
        let (folds, exposed) = finder.fold(&mut rolled, count);
        if exposed.is_empty() {
            *machine = rolled;
            return Lanes { count, members, folds };
        }
        finder.lanes.retain(|item, _| !exposed.contains(&finder.classes[item]));
    }
    Lanes::default()
}

impl Finder<'_> {
    /// The logic of what can be a member, and what else a family must have in common.
    fn logic(&self, item: Item) -> Option<(&Logic, Option<u32>)> {
        match item {
            Item::Cell(cell) => match &self.machine.cells[cell.index()] {
                Cell::Gate { logic, .. } => Some((logic, None)),
                Cell::Table(_) => None,
            },
            Item::Register(register) => {
                let register = &self.machine.registers[register.index()];
                match register.memory {
                    Memory::LATCH => Some((&register.feed, Some(0))),
                    Memory::Counter { limit } => Some((&register.feed, Some(limit))),
                    _ => None,
                }
            }
        }
    }

    fn items(&self) -> impl Iterator<Item = Item> + use<> {
        let registers = RegisterId::below(self.machine.registers.len()).map(Item::Register);
        CellId::below(self.machine.cells.len()).map(Item::Cell).chain(registers)
    }

    fn lane(&self, test: Test) -> Option<u32> {
        match test {
            Test::Signal(signal) => Some((self.elements)(signal)?.1),
            Test::Lead { .. } => None,
            _ => self.lanes.get(&Item::read_by(test).next()?).copied(),
        }
    }

    fn lanes_of(&self, logic: &Logic) -> Set<u32> {
        logic.tests().into_iter().filter_map(|test| self.lane(test)).collect()
    }

    /// Spreads the lanes from the signals. It is only a guess, which the shapes then check.
    fn assign_lanes(&mut self) {
        let mut open: Vec<Item> = self.items().collect_vec();
        for _ in 0..MOST_ROUNDS {
            let before = open.len();
            let mut found = Vec::new();
            open.retain(|&item| {
                let Some((logic, _)) = self.logic(item) else { return false };
                let lanes = self.lanes_of(logic);
                found
                    .push_all(lanes.first().filter(|_| lanes.len() == 1).map(|&lane| (item, lane)));
                lanes.is_empty()
            });
            self.lanes.extend(found);
            if open.len() == before {
                break;
            }
        }
    }

    fn shape(&self, logic: &Logic, lane: u32) -> Shape {
        let each = |parts: &[Logic]| {
            let mut shapes: Vec<Shape> =
                parts.iter().map(|part| self.shape(part, lane)).collect_vec();
            shapes.arrange();
            shapes
        };
        match *logic {
            Logic::Test(test) if self.lane(test) != Some(lane) => Shape::Shared(test),
            Logic::Test(Test::Signal(signal)) => {
                Shape::Element((self.elements)(signal).map_or(signal, |(first, _)| first))
            }
            Logic::Test(Test::Register { register, at_least }) => {
                Shape::Own(self.classes[&Item::Register(register)], at_least)
            }
            Logic::Test(test) => {
                Shape::Own(Item::read_by(test).map(|own| self.classes[&own]).total(), 0)
            }
            Logic::Not(ref inner) => Shape::Not(self.shape(inner, lane).into()),
            Logic::All(ref parts) => Shape::All(each(parts)),
            Logic::Any(ref parts) => Shape::Any(each(parts)),
        }
    }

    /// Splits the items into classes until the members of each have one shape.
    fn classify(&mut self) -> Option<Vec<Vec<Item>>> {
        self.classes = self.lanes.keys().map(|&item| (item, 0)).collect();
        let mut count = 0;
        for _ in 0..MOST_ROUNDS {
            let mut alike: Map<_, Vec<Item>> = Map::new();
            for (&item, &lane) in self.lanes.iter() {
                let (logic, kind) = self.logic(item)?;
                alike.or_default((self.classes[&item], kind, self.shape(logic, lane))).push(item);
            }
            for (class, items) in alike.values().enumerate() {
                self.classes.extend(items.iter().map(|&item| (item, class)));
            }
            if alike.len() == std::mem::replace(&mut count, alike.len()) {
                return Some(alike.into_values().collect_vec());
            }
        }
        None
    }

    /// Takes the lane from all that is in no family, and gives the number of lanes.
    fn keep_families(&mut self) -> Option<usize> {
        for _ in 0..MOST_ROUNDS {
            let mut classes = self.classify()?;
            classes.retain(|items| {
                let lanes: Set<u32> = items.iter().map(|item| self.lanes[item]).collect();
                items.len() >= FEWEST_LANES && lanes.into_iter().eq(0..items.len() as u32)
            });
            let count = classes.iter().map(Vec::len).greatest()?;
            let kept: Set<Item> =
                classes.into_iter().filter(|items| items.len() == count).flatten().collect();
            if kept.len() == self.lanes.len() {
                return Some(count);
            }
            self.lanes.retain(|item, _| kept.contains(item));
        }
        None
    }

    fn members(&self) -> Map<Item, (Item, u32)> {
        let leaders = self.lanes.iter().filter(|(_, lane)| **lane == 0);
        let leaders: Map<usize, Item> =
            leaders.map(|(item, _)| (self.classes[item], *item)).collect();
        self.lanes
            .iter()
            .map(|(item, &lane)| (*item, (leaders[&self.classes[item]], lane)))
            .collect()
    }

    /// Puts folds in the place of their terms. Gives them, and the classes of the members that are
    /// still read from outside their lanes.
    fn fold(&self, machine: &mut Machine, count: usize) -> (Set<CellId>, Set<usize>) {
        let first = machine.cells.len();
        let (mut folds, mut outside) = (Vec::new(), Vec::new());
        let gates = machine.cells.iter_mut().zip(0..).filter_map(|(cell, index)| match cell {
            Cell::Gate { logic, .. } => Some((Item::Cell(CellId(index)), logic)),
            Cell::Table(_) => None,
        });
        let feeds = machine.registers.iter_mut().zip(0..);
        for (item, logic) in
            gates.chain(feeds.map(|(r, index)| (Item::Register(RegisterId(index)), &mut r.feed)))
        {
            let lane = self.lanes.get(&item).copied();
            if lane.is_none() {
                *logic = self.folded(logic, count, &mut |fold| {
                    Logic::bit(CellId::at(first + place_of(&mut folds, fold) as usize), 0)
                });
            }
            outside.push_all(
                logic.tests().into_iter().filter(|&test| lane.is_none() || self.lane(test) != lane),
            );
        }
        outside.push_all(machine.tables().flat_map(|table| table.tests.iter().copied()));
        outside.push_all(
            folds.iter().flat_map(Logic::tests).filter(|&test| self.lane(test) != Some(0)),
        );
        let exposed = outside.into_iter().flat_map(Item::read_by);
        let exposed =
            exposed.filter(|item| self.lanes.contains_key(item)).map(|item| self.classes[&item]);
        let exposed = exposed.collect();
        machine.cells.push_all(folds.into_iter().map(|logic| Cell::Gate {
            name: if let Logic::All(_) = logic { "all" } else { "any" }.to_owned(),
            logic,
        }));
        ((first..machine.cells.len()).map(CellId::at).collect(), exposed)
    }

    /// `add` makes a gate of a fold.
    fn folded(&self, logic: &Logic, count: usize, add: &mut dyn FnMut(Logic) -> Logic) -> Logic {
        let (parts, join): (_, fn(Vec<Logic>) -> Logic) = match logic {
            Logic::Test(_) => return logic.clone(),
            Logic::Not(inner) => return !self.folded(inner, count, add),
            Logic::All(parts) => (parts, Logic::All),
            Logic::Any(parts) => (parts, Logic::Any),
        };
        let shape = |part: &Logic| {
            let lanes = self.lanes_of(part);
            let lane =
                *lanes.first().filter(|&&lane| lanes.len() == 1 && (lane as usize) < count)?;
            Some((self.shape(part, lane), lane))
        };
        let shapes = parts.iter().map(shape).collect_vec();
        let mut filled: Map<&Shape, Set<u32>> = Map::new();
        shapes.iter().flatten().for_each(|(shape, lane)| {
            _ = filled.or_insert_with(shape, Default::default).insert(*lane)
        });
        let rest = parts.iter().zip(&shapes).filter_map(|(part, shape)| match shape {
            Some((shape, lane)) if filled[shape].len() == count => {
                (*lane == 0).then(|| add(join(vec![part.clone()])))
            }
            _ => Some(self.folded(part, count, add)),
        });
        join(rest.collect_vec())
    }
}

impl Lanes {
    /// For each cell, the loops that must be over before it can be evaluated. A fold is evaluated
    /// in the next one.
    pub fn stages(&self, machine: &Machine) -> Vec<usize> {
        let mut stages = vec![0; machine.cells.len()];
        let stage = |stages: &[usize], cell: CellId| {
            let read = machine.cells[cell.index()].tests().into_iter().map(|test| match test {
                Test::Bit { cell, .. } => {
                    stages[cell.index()] + usize::from(self.folds.contains(&cell))
                }
                _ => 0,
            });
            read.greatest().unwrap_or(0)
        };
        for cell in CellId::below(machine.cells.len() - self.folds.len()) {
            for test in machine.cells[cell.index()].tests() {
                if let Test::Bit { cell: fold, .. } = test
                    && self.folds.contains(&fold)
                {
                    stages[fold.index()] = stage(&stages, fold);
                }
            }
            stages[cell.index()] = stage(&stages, cell);
        }
        for &fold in &self.folds {
            stages[fold.index()] = stage(&stages, fold);
        }
        stages
    }

    /// Whether it stands for a family.
    pub fn leads(&self, item: Item) -> bool {
        self.members.get(&item).is_some_and(|(_, lane)| *lane == 0)
    }

    /// Whether another stands for it.
    pub fn follows(&self, item: Item) -> bool {
        self.members.get(&item).is_some_and(|(_, lane)| *lane > 0)
    }
}

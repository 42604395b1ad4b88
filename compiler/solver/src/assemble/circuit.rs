//! Sets of an arena as gates, with the registers that they read.

use std::collections::VecDeque;

use timing_spec_model::collections::{Consume, HashMap, HashSet, Map, PushAll};
use timing_spec_model::machine::{
    Cell, CellId, Drive, Logic, Machine, Memory, Register, RegisterId, Table, Test,
};
use timing_spec_model::qddc::{Terms, Variable};

use super::factor::{formula, opposite};
use crate::budget::{Budget, Budgeted};
use crate::games::{
    Arena, Atom, Clock, Comparison, Counter, Folded, Folding, Latch, Line, Place, Product,
    Question, Set, Slot,
};

/// An automaton with more states is a table. A smaller one is latches.
const MOST_LATCHED_STATES: usize = 8;
/// A set with a larger diagram is not worth a search for a formula.
const LARGEST_FORMULA: usize = 2000;
/// What the search for a formula may take. One for a smaller diagram may take more for each node.
const SEARCH_STEPS: u64 = 200_000;
const STEPS_PER_NODE: u64 = 64;
/// The counters that a clock tries to share.
const SHARING_TRIES: usize = 8;

/// Stands for [`Circuit::giver`] until that is known.
const GIVER: CellId = CellId(u32::MAX);

/// The moves on which a bit must be set, and those on which it must be clear.
type Demands = [Set; 2];

/// A machine under construction. A register is made when something first reads it.
pub(crate) struct Circuit<'a> {
    arena: &'a mut Arena,
    terms: &'a Terms,
    machine: Machine,
    /// The moves that can occur. On others a feed may be anything.
    care: Set,
    /// Bits that are not signals of the sample: outputs, and latches that have their register.
    bits: HashMap<Place, Test>,
    clocks: HashMap<Clock, RegisterId>,
    /// The registers that have no feed yet, with that of each memory that they stand for, and the
    /// moves on which it matters.
    unfed: Map<RegisterId, Vec<(Set, Set)>>,
    /// The register for the latches that are set on these of the moves that can occur.
    twins: HashMap<Set, Test>,
    /// The memories that a table feeds, each with its bit, and the cell of that table.
    given: HashMap<Place, u32>,
    giver: CellId,
    /// The units that are read as tables. They come last, and until then a test names the unit.
    tables: Vec<usize>,
    /// Counters whose values matter beyond the bounds that they are tested for.
    compared: HashSet<RegisterId>,
    known: HashMap<Set, Logic>,
}

impl<'a> Circuit<'a> {
    /// Goes on from `machine`.
    pub fn new(machine: Machine, arena: &'a mut Arena, terms: &'a Terms, care: Set) -> Self {
        let (bits, clocks, unfed, twins, given, giver, tables, compared, known) =
            Default::default();
        Circuit {
            arena,
            terms,
            machine,
            care,
            bits,
            clocks,
            unfed,
            twins,
            given,
            giver,
            tables,
            compared,
            known,
        }
    }

    /// From now on the bit at a place is read from this test.
    pub fn bind(&mut self, place: Place, test: Test) {
        self.bits.insert(place, test);
    }

    /// Adds a gate that is true on the first moves and false on the second, as far as they `occur`.
    pub fn gate(
        &mut self,
        name: &str,
        [high, low]: Demands,
        occur: Set,
        budget: &mut Budget,
    ) -> Budgeted<Test> {
        let plain = self.simplest(high, !low, budget)?;
        let mut demands = [plain, !plain];
        if occur != Set::ALL {
            let matters = self.arena.sets.or(high, low, budget)?;
            let care = self.arena.sets.and(occur, matters, budget)?;
            demands = self.demands(&[(plain, Set::ALL)], care, budget)?;
        }
        let logic = self.logic(name, demands, budget)?;
        Ok(self.cell(Cell::Gate { name: name.to_owned(), logic }))
    }

    fn cell(&mut self, cell: Cell) -> Test {
        self.machine.cells.push(cell);
        Test::Bit { cell: CellId::at(self.machine.cells.len() - 1), bit: 0 }
    }

    /// Drives something on these moves.
    pub fn drive(
        &mut self,
        drive: Drive,
        name: &str,
        moves: Set,
        budget: &mut Budget,
    ) -> Budgeted<()> {
        let demands = self.demands(&[(moves, Set::ALL)], self.care, budget)?;
        let logic = self.logic(name, demands, budget)?;
        self.drive_with(drive, logic);
        Ok(())
    }

    pub fn drive_with(&mut self, drive: Drive, logic: Logic) {
        self.machine.drives.push((drive, logic));
    }

    /// Drives something from the first of these moves on.
    pub fn drive_for_good(
        &mut self,
        drive: Drive,
        name: &str,
        moves: Set,
        budget: &mut Budget,
    ) -> Budgeted<()> {
        if moves.is_constant() {
            return self.drive(drive, name, moves, budget);
        }
        let now = self.logic(name, [moves, !moves], budget)?;
        let (name, register) =
            (format!("{name}_broken"), RegisterId::at(self.machine.registers.len()));
        let logic = Logic::Any(vec![Logic::Test(Test::Register { register, at_least: 1 }), now]);
        let ever = Logic::Test(self.cell(Cell::Gate { name: name.clone(), logic }));
        self.machine.registers.push(Register { name, memory: Memory::LATCH, feed: ever.clone() });
        self.drive_with(drive, ever);
        Ok(())
    }

    /// Adds a table. Its first bit is `drive`, and the others feed the memories at `fed`.
    pub fn drive_by_table(
        &mut self,
        drive: Drive,
        name: &str,
        (folded, fed): (&Folded, &[Place]),
        budget: &mut Budget,
    ) -> Budgeted<()> {
        self.given.extend(fed.iter().copied().zip(1..));
        let table = self.table(name, folded, budget)?;
        let cell = CellId::at(self.machine.cells.len());
        self.cell(Cell::Table(table));
        self.giver = cell;
        self.drive_with(drive, Logic::bit(cell, 0));
        Ok(())
    }

    /// What meets each of some sets, on those of the moves beside it that are in `care`.
    ///
    /// Only what `care` says of the bits and clocks that they read counts. Using more would give
    /// formulas that are a little shorter, and that read the state of unrelated statements.
    fn demands(
        &mut self,
        wanted: &[(Set, Set)],
        care: Set,
        budget: &mut Budget,
    ) -> Budgeted<Demands> {
        let sets = &mut self.arena.sets;
        let read = sets.support(&wanted.iter().flat_map(|&(a, b)| [a, b]).collect_vec(), budget)?;
        let others = (0..self.arena.slots.len() as u32)
            .map(Place)
            .filter(|own| read.binary_search(own).is_err());
        let others = if care == Set::ALL { sets.places([]) } else { sets.places(others) };
        let care = sets.exists(others, care, budget)?;
        let mut demands = [Set::EMPTY; 2];
        for &(set, matters) in wanted {
            for (demand, side) in demands.iter_mut().zip([set, !set]) {
                let own = sets.all(vec![care, matters, side], budget)?;
                *demand = sets.or(*demand, own, budget)?;
            }
        }
        Ok(demands)
    }

    fn simplest(&mut self, least: Set, most: Set, budget: &mut Budget) -> Budgeted<Set> {
        if least == most {
            return Ok(least);
        }
        let sets = &mut self.arena.sets;
        let size = sets.size(least, budget)? + sets.size(most, budget)?;
        let steps = SEARCH_STEPS + STEPS_PER_NODE * size as u64;
        let thorough = budget.within(steps, |budget| sets.between(least, most, budget));
        let mut found = thorough.into_iter().collect_vec();
        if found.is_empty() || size <= LARGEST_FORMULA {
            found.push(sets.roughly_between(least, most, budget)?);
        }
        let sized = found.into_iter().map(|set| sets.size(set, budget).map(|size| (size, set)));
        let sized = sized.try_collect_vec()?;
        Ok(sized.into_iter().least_by_key(|&(size, _)| size).map_or(least, |(_, set)| set))
    }

    /// A formula where that is about as short as the set's diagram, and else the diagram.
    fn logic(&mut self, name: &str, [high, low]: Demands, budget: &mut Budget) -> Budgeted<Logic> {
        let set = self.simplest(high, !low, budget)?;
        let size = self.arena.sets.size(set, budget)?;
        if let Some(known) = self.known.get(&set) {
            return Ok(known.clone());
        }
        let mut formulas = Vec::new();
        for (side, negated) in
            [(set, false), (!set, true)].into_iter().filter(|_| size <= LARGEST_FORMULA)
        {
            let sets = &mut self.arena.sets;
            let found =
                budget.within(SEARCH_STEPS, |b| sets.products((side, side), 48 + 3 * size, b));
            formulas.push_all(found.map(|products| (products, negated)));
        }
        let length = |(products, _): &(Vec<Product>, bool)| products.iter().map(Vec::len).total();
        let logic = if let Some((products, negated)) = formulas.into_iter().least_by_key(length) {
            let products = products.iter().map(|product| self.factors(product, budget));
            let products: Vec<Vec<Logic>> = products.try_collect_vec()?;
            budget.spend(products.iter().map(Vec::len).total().pow(2) / 16)?;
            let sum = formula(products);
            if negated { opposite(sum) } else { sum }
        } else {
            let folded =
                self.arena.fold(Folding { results: &[set], ..Folding::default() }, budget)?;
            let table = self.table(name, &folded, budget)?;
            Logic::Test(self.cell(Cell::Table(table)))
        };
        self.known.insert(set, logic.clone());
        Ok(logic)
    }

    fn factors(&mut self, product: &Product, budget: &mut Budget) -> Budgeted<Vec<Logic>> {
        let factor = |&(atom, answer): &(Atom, bool)| {
            self.test(atom, budget).map(|test| if answer { test } else { opposite(test) })
        };
        product.iter().map(factor).try_collect_vec()
    }

    fn table(&mut self, name: &str, folded: &Folded, budget: &mut Budget) -> Budgeted<Table> {
        let mut tests = VecDeque::new();
        for level in folded.automaton.levels() {
            tests.push_back(match self.test(folded.atoms[level.index()], budget)? {
                Logic::Test(test) => test,
                logic => self.cell(Cell::Gate { name: String::new(), logic }),
            });
        }
        let test = |_| tests.pop_front().expect("each level has a test");
        Ok(super::table(name, &folded.automaton, test, |label| {
            folded.labels[label as usize].clone()
        }))
    }

    fn test(&mut self, atom: Atom, budget: &mut Budget) -> Budgeted<Logic> {
        let Question::Compare(Comparison { clock, minus, bound }) = self.arena.sets.question(atom)
        else {
            return self.bit(atom.place(), budget).map(Logic::Test);
        };
        let register = self.counter(clock, budget)?;
        if minus == Clock::ZERO
            && let Ok(at_least) = u32::try_from(bound)
        {
            return Ok(Logic::Test(Test::Register { register, at_least }));
        }
        self.compared.insert(register);
        if minus == Clock::ZERO {
            return Ok(Logic::FALSE);
        }
        let over = self.counter(minus, budget)?;
        self.compared.insert(over);
        Ok(if over == register || bound.unsigned_abs() > 1 << 32 {
            if bound <= 0 { Logic::TRUE } else { Logic::FALSE }
        } else {
            Logic::Test(Test::Lead { register, over, at_least: bound })
        })
    }

    fn bit(&mut self, place: Place, budget: &mut Budget) -> Budgeted<Test> {
        if let Some(&test) = self.bits.get(&place) {
            return Ok(test);
        }
        let &Line { ref name, memory, feed, .. } = match self.arena.slot(place) {
            Slot::Signal(var) => {
                return Ok(match *self.terms.variable(var) {
                    Variable::Signal(signal) => Test::Signal(signal),
                    _ => Test::Watchers,
                });
            }
            Slot::Latch(latch) => {
                let units = &self.arena.units;
                let unit = units.partition_point(|unit| unit.latches.end <= latch);
                if let Some(own) = units.get(unit).filter(|own| own.latches.contains(&latch))
                    && own.states > MOST_LATCHED_STATES
                {
                    self.tables.push_all((!self.tables.contains(&unit)).then_some(unit));
                    return Ok(Test::State {
                        cell: CellId::at(unit),
                        bit: (latch - own.latches.start) as u32,
                    });
                }
                return self.latch(latch, budget);
            }
            Slot::Line(line) => &self.arena.lines[line],
            Slot::Clock(_) | Slot::Spare => unreachable!("no set asks for such a bit"),
        };
        let at_least = memory.threshold();
        let register = self.register(name.clone(), memory, place, (feed, Set::ALL));
        self.bind(place, Test::Register { register, at_least });
        Ok(Test::Register { register, at_least })
    }

    /// Latches that are always fed alike share a register.
    fn latch(&mut self, latch: usize, budget: &mut Budget) -> Budgeted<Test> {
        let &Latch { ref name, place, next } = &self.arena.latches[latch];
        let set = self.arena.sets.and(self.care, next, budget)?;
        let test = self.twins.get(&set).copied().unwrap_or({
            let register = RegisterId::at(self.machine.registers.len());
            Test::Register { register, at_least: 1 }
        });
        if self.twins.insert(set, test).is_none() {
            self.register(name.clone(), Memory::LATCH, place, (next, Set::ALL));
        }
        self.bind(place, test);
        Ok(test)
    }

    fn register(
        &mut self,
        name: String,
        memory: Memory,
        place: Place,
        feed: (Set, Set),
    ) -> RegisterId {
        let register = RegisterId::at(self.machine.registers.len());
        let given = self.given.get(&place).map(|&bit| Logic::bit(GIVER, bit));
        self.unfed.extend(given.is_none().then(|| (register, vec![feed])));
        self.machine.registers.push(Register { name, memory, feed: given.unwrap_or(Logic::FALSE) });
        register
    }

    /// Clocks share a counter if none must be cleared while another must keep its value.
    fn counter(&mut self, clock: Clock, budget: &mut Budget) -> Budgeted<RegisterId> {
        if let Some(&register) = self.clocks.get(&clock) {
            return Ok(register);
        }
        let &Counter { ref name, clear, limit, live } = self.arena.counter(clock);
        let (name, place) = (name.clone(), self.arena.sets.place_of(clock));
        let feed = (clear, self.arena.moves_into(live, budget)?);
        let is_counter = |own: &RegisterId| {
            matches!(self.machine.registers[own.index()].memory, Memory::Counter { .. })
        };
        let tries = if self.given.contains_key(&place) { 0 } else { SHARING_TRIES };
        let candidates = self.unfed.keys().copied().filter(is_counter).take(tries).collect_vec();
        for register in candidates {
            let both = [&self.unfed[&register][..], &[feed]].concat();
            let [cleared, kept] = self.demands(&both, self.care, budget)?;
            if self.arena.sets.and(cleared, kept, budget)? == Set::EMPTY {
                let shared = &mut self.machine.registers[register.index()];
                if let Memory::Counter { limit: theirs } = &mut shared.memory {
                    *theirs = limit.max(*theirs);
                }
                if !shared.name.contains(&name) {
                    shared.name = format!("{}_or_{name}", shared.name.trim_end_matches("_timer"));
                }
                self.unfed.insert(register, both);
                self.clocks.insert(clock, register);
                return Ok(register);
            }
        }
        let register = self.register(name, Memory::Counter { limit }, place, feed);
        self.clocks.insert(clock, register);
        Ok(register)
    }

    /// Feeds every register that was read, and those that their feeds read.
    pub fn finish(mut self, budget: &mut Budget) -> Budgeted<Machine> {
        let mut cells = HashMap::default();
        loop {
            // Counters wait, since a clock that turns up later may yet share one.
            let registers = &self.machine.registers;
            let is_counter =
                |&own: &RegisterId| matches!(registers[own.index()].memory, Memory::Counter { .. });
            let next = self.unfed.keys().copied().least_by_key(is_counter);
            if let Some(&unit) = self.tables.get(cells.len()) {
                let folded = self.arena.fold_unit(unit, budget)?;
                let table = self.table(&self.arena.units[unit].name.clone(), &folded, budget)?;
                cells.insert(CellId::at(unit), CellId::at(self.machine.cells.len()));
                self.cell(Cell::Table(table));
            } else if let Some((register, feeds)) =
                next.and_then(|r| Some((r, self.unfed.remove(&r)?)))
            {
                let name = self.machine.registers[register.index()].name.clone();
                let demands = self.demands(&feeds, self.care, budget)?;
                self.machine.registers[register.index()].feed =
                    self.logic(&name, demands, budget)?;
            } else {
                break;
            }
        }
        let mut machine = self.machine.mapped(&|test| match test {
            Test::State { cell, bit } => Test::State { cell: cells[&cell], bit },
            Test::Bit { cell, bit } if cell == GIVER => Test::Bit { cell: self.giver, bit },
            other => other,
        });
        let mut highest = vec![1; machine.registers.len()];
        for test in machine.tests() {
            if let Test::Register { register, at_least } = test {
                highest[register.index()] = at_least.max(highest[register.index()]);
            }
        }
        for ((register, highest), index) in machine.registers.iter_mut().zip(highest).zip(0..) {
            if let Memory::Counter { limit } = &mut register.memory {
                *limit = if self.compared.contains(&RegisterId(index)) {
                    highest.max(*limit)
                } else {
                    highest
                };
            }
        }
        Ok(machine)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::encoding::Encoding;
    use crate::testing::controller;

    /// The limit of each counter in the controller, in order.
    fn limits(statements: &str) -> Vec<u32> {
        let machine =
            controller(&format!("input p, q; output o; {statements}"), Encoding::Smallest);
        let limit = |register: &Register| match register.memory {
            Memory::Counter { limit } => Some(limit),
            _ => None,
        };
        let mut limits = Vec::from_iter(machine.registers.iter().filter_map(limit));
        limits.sort_unstable();
        limits
    }

    #[test]
    fn clocks_that_never_matter_together_share_a_counter() {
        let statements =
            "require run: min_width(o, 1000); require rest: sep(o, 3000); prefer follow: o <=> p;";
        assert_eq!(limits(statements).len(), 1);
    }

    #[test]
    fn clocks_that_run_together_do_not() {
        assert_eq!(limits("require it: o <=> held(p, 1000) && held(q, 3000);"), [1000, 3000]);
    }

    #[test]
    fn a_counter_stops_where_its_value_stops_mattering() {
        let statements = "require soon: held(p, 1000) => o; require late: held(p, 3000) => o;";
        assert_eq!(limits(statements), [1000]);
    }
}

//! Sets of an arena as gates, with the registers that they read.

use std::collections::{BTreeMap, VecDeque};

use rustc_hash::{FxHashMap, FxHashSet};

use super::factor::{factored, opposite};
use crate::budget::{Budget, Budgeted};
use crate::games::{
    Arena, Atom, Clock, Comparison, Folded, Folding, Place, Product, Question, Set, Slot,
};
use crate::lower::{Terms, Variable};
use crate::machine::{Cell, Drive, Logic, Machine, Memory, Register, Table, Test};

/// An automaton with more states is a table. A smaller one is latches.
const MOST_LATCHED_STATES: usize = 8;
/// A set with a larger diagram is not worth a search for a formula, or for a much smaller diagram.
const LARGEST_FORMULA: usize = 2000;
/// What either search may take.
const SEARCH_STEPS: u64 = 200_000;

/// Stands for [`Circuit::giver`] until that is known.
const GIVER: u32 = u32::MAX;

/// What a register is fed: a set bit on the first moves, and a clear one on the second.
type Demands = [Set; 2];

/// A machine under construction. A register is made when something first reads it.
pub(crate) struct Circuit<'a> {
    arena: &'a mut Arena,
    terms: &'a Terms,
    machine: Machine,
    /// The moves that can occur. On others a feed may be anything.
    care: Set,
    /// Bits that are not signals of the sample: outputs, and latches that have their register.
    bits: FxHashMap<Place, Test>,
    clocks: FxHashMap<Clock, u32>,
    /// The registers that have no feed yet, and what it must be.
    unfed: BTreeMap<u32, Demands>,
    /// The memories that a table feeds, each with its bit, and the cell of that table.
    given: FxHashMap<Place, u32>,
    giver: u32,
    /// The units that are read as tables. They come last, and until then a test names the unit.
    tables: Vec<usize>,
    /// Counters whose values matter beyond the bounds that they are tested for.
    compared: FxHashSet<u32>,
    known: FxHashMap<Set, Logic>,
}

impl<'a> Circuit<'a> {
    /// Goes on from `machine`.
    pub fn new(machine: Machine, arena: &'a mut Arena, terms: &'a Terms, care: Set) -> Self {
        let (bits, clocks, unfed, given, giver, tables, compared, known) = Default::default();
        Circuit {
            arena,
            terms,
            machine,
            care,
            bits,
            clocks,
            unfed,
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

    /// Adds a gate that is true in `least`, and false outside `most`.
    pub fn gate(&mut self, name: &str, range: (Set, Set), budget: &mut Budget) -> Budgeted<Test> {
        let logic = self.logic(name, range, budget)?;
        Ok(self.cell(Cell::Gate { name: name.to_owned(), logic }))
    }

    fn cell(&mut self, cell: Cell) -> Test {
        self.machine.cells.push(cell);
        Test::Bit { cell: self.machine.cells.len() as u32 - 1, bit: 0 }
    }

    /// Drives something on these moves.
    pub fn drive(
        &mut self,
        drive: Drive,
        name: &str,
        moves: Set,
        budget: &mut Budget,
    ) -> Budgeted<()> {
        let [set, clear] = self.demands(moves, Set::ALL, budget)?;
        let logic = self.logic(name, (set, !clear), budget)?;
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
        let now = self.logic(name, (moves, moves), budget)?;
        let (name, register) = (format!("{name}_broken"), self.machine.registers.len() as u32);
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
        let cell = self.machine.cells.len() as u32;
        self.cell(Cell::Table(table));
        self.giver = cell;
        self.drive_with(drive, Logic::bit(cell, 0));
        Ok(())
    }

    fn demands(&mut self, feed: Set, matters: Set, budget: &mut Budget) -> Budgeted<Demands> {
        let sets = &mut self.arena.sets;
        let care = sets.and(self.care, matters, budget)?;
        Ok([sets.and(care, feed, budget)?, sets.and(care, !feed, budget)?])
    }

    /// A formula where that is about as short as the set's diagram, and else the diagram.
    fn logic(
        &mut self,
        name: &str,
        (least, most): (Set, Set),
        budget: &mut Budget,
    ) -> Budgeted<Logic> {
        let sets = &mut self.arena.sets;
        let mut set = sets.roughly_between(least, most, budget)?;
        let mut size = sets.size(set, budget)?;
        if size <= LARGEST_FORMULA
            && let Ok(simpler) = budget.within(SEARCH_STEPS, |b| sets.between(least, most, b))
            && let smaller = sets.size(simpler, budget)?
            && smaller <= size
        {
            (set, size) = (simpler, smaller);
        }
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
            formulas.extend(found.map(|products| (products, negated)));
        }
        let length =
            |(products, _): &(Vec<Product>, bool)| products.iter().map(Vec::len).sum::<usize>();
        let logic = if let Some((products, negated)) = formulas.into_iter().min_by_key(length) {
            let products = products.iter().map(|product| self.factors(product, budget));
            let sum = factored(products.collect::<Budgeted<_>>()?);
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

    /// Of several bounds on one clock, only the tightest is asked.
    fn factors(&mut self, product: &Product, budget: &mut Budget) -> Budgeted<Vec<Logic>> {
        let mut factors = Vec::new();
        for (index, &(atom, answer)) in product.iter().enumerate() {
            let implied = |&(next, same): &(Atom, bool)| answer && same && atom.has_term_of(next);
            if !product.get(index + 1).is_some_and(implied) {
                let test = self.test(atom, budget)?;
                factors.push(if answer { test } else { opposite(test) });
            }
        }
        Ok(factors)
    }

    fn table(&mut self, name: &str, folded: &Folded, budget: &mut Budget) -> Budgeted<Table> {
        let mut tests = VecDeque::new();
        for level in folded.automaton.levels() {
            tests.push_back(match self.test(folded.atoms[level as usize], budget)? {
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
        let (name, memory, feed) = match self.arena.slot(place) {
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
                    self.tables.extend((!self.tables.contains(&unit)).then_some(unit));
                    return Ok(Test::State {
                        cell: unit as u32,
                        bit: (latch - own.latches.start) as u32,
                    });
                }
                let latch = &self.arena.latches[latch];
                (latch.name.clone(), Memory::LATCH, latch.next)
            }
            Slot::Line(line) => {
                let line = &self.arena.lines[line];
                (line.name.clone(), line.memory, line.feed)
            }
            Slot::Clock(_) | Slot::Spare => unreachable!("no set asks for such a bit"),
        };
        let at_least = if let Memory::Window { count, .. } = memory { count } else { 1 };
        let demands = self.demands(feed, Set::ALL, budget)?;
        let test =
            Test::Register { register: self.register(name, memory, place, demands), at_least };
        self.bind(place, test);
        Ok(test)
    }

    fn register(&mut self, name: String, memory: Memory, place: Place, demands: Demands) -> u32 {
        let register = self.machine.registers.len() as u32;
        let given = self.given.get(&place).map(|&bit| Logic::bit(GIVER, bit));
        self.unfed.extend(given.is_none().then_some((register, demands)));
        self.machine.registers.push(Register { name, memory, feed: given.unwrap_or(Logic::FALSE) });
        register
    }

    /// Clocks share a counter if none must be cleared while another must keep its value.
    fn counter(&mut self, clock: Clock, budget: &mut Budget) -> Budgeted<u32> {
        if let Some(&register) = self.clocks.get(&clock) {
            return Ok(register);
        }
        let own = self.arena.counter(clock);
        let (name, clear, limit, live) = (own.name.clone(), own.clear, own.limit, own.live);
        let needed = self.arena.moves_into(live, budget)?;
        let demands = self.demands(clear, needed, budget)?;
        let sets = &mut self.arena.sets;
        for (&register, theirs) in &mut self.unfed {
            if let Memory::Counter { limit: shared } =
                &mut self.machine.registers[register as usize].memory
                && sets.and(demands[0], theirs[1], budget)? == Set::EMPTY
                && sets.and(demands[1], theirs[0], budget)? == Set::EMPTY
            {
                *theirs = [
                    sets.or(demands[0], theirs[0], budget)?,
                    sets.or(demands[1], theirs[1], budget)?,
                ];
                *shared = limit.max(*shared);
                self.clocks.insert(clock, register);
                return Ok(register);
            }
        }
        let register = self.register(
            name,
            Memory::Counter { limit },
            self.arena.sets.place_of(clock),
            demands,
        );
        self.clocks.insert(clock, register);
        Ok(register)
    }

    /// Feeds every register that was read, and those that their feeds read.
    pub fn finish(mut self, budget: &mut Budget) -> Budgeted<Machine> {
        let mut cells = FxHashMap::default();
        loop {
            // Counters wait, since a clock that turns up later may yet share one.
            let registers = &self.machine.registers;
            let is_counter =
                |&own: &u32| matches!(registers[own as usize].memory, Memory::Counter { .. });
            let next = self.unfed.keys().copied().min_by_key(is_counter);
            if let Some(&unit) = self.tables.get(cells.len()) {
                let folded = self.arena.fold_unit(unit, budget)?;
                let table = self.table(&self.arena.units[unit].name.clone(), &folded, budget)?;
                cells.insert(unit as u32, self.machine.cells.len() as u32);
                self.cell(Cell::Table(table));
            } else if let Some((register, [set, clear])) =
                next.and_then(|r| self.unfed.remove_entry(&r))
            {
                let name = self.machine.registers[register as usize].name.clone();
                self.machine.registers[register as usize].feed =
                    self.logic(&name, (set, !clear), budget)?;
            } else {
                break;
            }
        }
        let mut machine = self.machine.mapped(&|test| match test {
            Test::State { cell, bit } => Test::State { cell: cells[&cell], bit },
            Test::Bit { cell: GIVER, bit } => Test::Bit { cell: self.giver, bit },
            other => other,
        });
        let mut highest = vec![1; machine.registers.len()];
        for test in machine.tests() {
            if let Test::Register { register, at_least } = test {
                highest[register as usize] = at_least.max(highest[register as usize]);
            }
        }
        for ((register, highest), index) in machine.registers.iter_mut().zip(highest).zip(0..) {
            if let Memory::Counter { limit } = &mut register.memory {
                *limit = if self.compared.contains(&index) { highest.max(*limit) } else { highest };
            }
        }
        Ok(machine)
    }
}

//! The meaning of a formula by brute force: every interval, chop point and placement is tried.

use std::cell::RefCell;
use std::collections::HashMap;
use std::rc::Rc;

use super::formula::*;
use super::history::{Block, Step};
use super::spec::Spec;

/// The most cycles that [`values`] takes.
pub const LONGEST_TRACE: usize = 32;

/// Whether a statement holds at each cycle of a trace. A sample has a value for each of `signals`.
pub fn values(statement: &Operand, signals: &[Name], trace: &[Vec<bool>]) -> Vec<bool> {
    World::new(signals, trace, &[], &[], &Known::default()).values(statement)
}

impl Spec {
    /// For each `phases` block, where it is at each cycle of a trace.
    pub fn steps(&self, trace: &[Vec<bool>]) -> Vec<Vec<Step>> {
        let (signals, known) = (self.signals(), Known::default());
        let mut steps = vec![Vec::new(); self.blocks.len()];
        for _ in trace {
            for (index, block) in self.blocks.iter().enumerate() {
                let world = World::new(&signals, trace, &self.blocks, &steps, &known);
                let step = block.step(&steps[index], &|p, i| world.at(p, i));
                steps[index].push(step);
            }
        }
        steps
    }

    /// For each statement, whether it holds at each cycle of a trace.
    pub fn values(&self, trace: &[Vec<bool>]) -> Vec<Vec<bool>> {
        let (signals, steps, known) = (self.signals(), self.steps(trace), Known::default());
        let world = World::new(&signals, trace, &self.blocks, &steps, &known);
        self.statements.iter().map(|statement| world.values(&statement.body)).collect()
    }
}

/// The value of each `holds` at each cycle where it was asked for.
type Known = RefCell<HashMap<(*const Formula, usize), bool>>;

/// A set of intervals: bit `e` of word `b` stands for [b, e].
#[derive(Clone, Copy)]
struct Intervals([u32; LONGEST_TRACE]);

impl Intervals {
    fn has(&self, b: usize, e: usize) -> bool {
        self.0[b] >> e & 1 == 1
    }
}

/// A trace, with the cycles at which each nominal and quantified signal is true.
#[derive(Clone)]
struct World<'a> {
    signals: &'a [Name],
    trace: &'a [Vec<bool>],
    /// Each name with a bit per cycle. A later entry shadows an earlier one.
    bound: Vec<(Name, u64)>,
    blocks: &'a [Block],
    /// Of each block, as far as they are worked out.
    steps: &'a [Vec<Step>],
    known: &'a Known,
}

/// An operand under one placement of its nominals.
struct Placed {
    /// The cycle of each nominal that the operator has placed so far.
    cycles: Vec<(Name, usize)>,
    /// The cycles of this operand's own nominals.
    own: Vec<usize>,
    /// Where the formula holds, wherever the nominals are.
    holds: Intervals,
}

impl Placed {
    fn matches(&self, b: usize, e: usize) -> bool {
        self.holds.has(b, e) && self.own.iter().all(|&cycle| b <= cycle && cycle <= e)
    }

    fn is_shortest_match(&self, b: usize, e: usize) -> bool {
        self.matches(b, e) && !(b..e).any(|k| self.holds.has(b, k))
    }
}

impl<'a> World<'a> {
    fn new(
        signals: &'a [Name],
        trace: &'a [Vec<bool>],
        blocks: &'a [Block],
        steps: &'a [Vec<Step>],
        known: &'a Known,
    ) -> World<'a> {
        World { signals, trace, bound: Vec::new(), blocks, steps, known }
    }

    fn values(&self, statement: &Operand) -> Vec<bool> {
        assert!(self.trace.len() <= LONGEST_TRACE);
        let placements = self.placements(statement, &[]);
        let holds = |t| placements.iter().any(|placed| placed.matches(0, t));
        (0..self.trace.len()).map(holds).collect()
    }

    /// The formula is a statement of its own, on the trace up to `i`.
    fn holds_so_far(&self, formula: &Rc<Formula>, i: usize) -> bool {
        let key = (Rc::as_ptr(formula), i);
        if let Some(&value) = self.known.borrow().get(&key) {
            return value;
        }
        let so_far = World { trace: &self.trace[..=i], bound: Vec::new(), ..*self };
        let value = so_far.values(&Formula::clone(formula).into())[i];
        self.known.borrow_mut().insert(key, value);
        value
    }

    fn step(&self, block: Name, i: usize) -> Step {
        self.steps[self.blocks.iter().position(|own| own.name == block).expect("declared")][i]
    }

    fn with(&self, more: impl IntoIterator<Item = (Name, u64)>) -> World<'a> {
        let mut world = self.clone();
        world.bound.extend(more);
        world
    }

    fn at(&self, prop: &Prop, i: usize) -> bool {
        match prop {
            Prop::Constant(value) => *value,
            Prop::Signal(name) => {
                self.trace[i][self.signals.iter().position(|s| s == name).expect("declared")]
            }
            Prop::Bound(name) => {
                self.bound.iter().rfind(|(bound, _)| bound == name).expect("bound").1 >> i & 1 == 1
            }
            Prop::Not(p) => !self.at(p, i),
            Prop::Binary(p, connective, q) => connect(self.at(p, i), *connective, self.at(q, i)),
            Prop::Prev(p) => i > 0 && self.at(p, i - 1),
            Prop::Rose(p) => i > 0 && self.at(p, i) && !self.at(p, i - 1),
            Prop::Fell(p) => i > 0 && !self.at(p, i) && self.at(p, i - 1),
            Prop::Stable(p) => i == 0 || self.at(p, i) == self.at(p, i - 1),
            Prop::Holds(formula) => self.holds_so_far(formula, i),
            Prop::Timer(timer) => timer.at(i, &|p, j| self.at(p, j)),
            Prop::In(block, phases) => phases.contains(&self.step(block, i).phase),
            Prop::Entered(block) => self.step(block, i).rule.is_some(),
        }
    }

    /// Every interval of the trace.
    fn intervals(&self) -> impl Iterator<Item = (usize, usize)> + use<> {
        let length = self.trace.len();
        (0..length).flat_map(move |b| (b..length).map(move |e| (b, e)))
    }

    fn those(&self, holds: impl Fn(usize, usize) -> bool) -> Intervals {
        let mut set = Intervals([0; LONGEST_TRACE]);
        for b in 0..self.trace.len() {
            for e in b..self.trace.len() {
                set.0[b] |= u32::from(holds(b, e)) << e;
            }
        }
        set
    }

    /// The intervals with no subinterval among `bad`.
    fn avoiding(&self, bad: &[(usize, usize)]) -> Intervals {
        self.those(|b, e| !bad.iter().any(|&(i, j)| b <= i && j <= e))
    }

    fn holds(&self, formula: &Formula) -> Intervals {
        match formula {
            Formula::Constant(value) => self.those(|_, _| *value),
            Formula::Point => self.those(|b, e| b == e),
            Formula::Extended => self.those(|b, e| b < e),
            Formula::At(p) => self.those(|b, e| b == e && self.at(p, b)),
            Formula::Span(p) => self.those(|b, e| b < e && (b..e).all(|i| self.at(p, i))),
            Formula::Throughout(p) => self.those(|b, e| (b..=e).all(|i| self.at(p, i))),
            Formula::Step(p) => self.those(|b, e| e == b + 1 && self.at(p, b)),
            Formula::Now(p) => self.those(|_, e| self.at(p, e)),
            Formula::Compare(measure, relation, n) => self.those(|b, e| {
                let value = match measure {
                    Measure::Length => e - b,
                    Measure::Count(p) => (b..=e).filter(|&i| self.at(p, i)).count(),
                    Measure::Duration(p) => (b..e).filter(|&i| self.at(p, i)).count(),
                };
                compare(value, *relation, *n as usize)
            }),
            Formula::Not(a) => {
                let a = self.holds(a);
                self.those(|b, e| !a.has(b, e))
            }
            Formula::Binary(left, connective, right) => {
                let (left, right) = (self.holds(left), self.holds(right));
                self.those(|b, e| connect(left.has(b, e), *connective, right.has(b, e)))
            }
            Formula::Chop(left, right) => self.chop(&self.holds(left), &self.holds(right)),
            Formula::Star(a) => {
                let a = self.holds(a);
                self.trace.iter().fold(self.holds(&Formula::Point), |so_far, _| {
                    let longer = self.chop(&so_far, &a);
                    self.those(|b, e| so_far.has(b, e) || longer.has(b, e))
                })
            }
            Formula::Somewhere(a) => {
                let a = self.holds(a);
                self.those(|b, e| (b..=e).any(|i| (i..=e).any(|j| a.has(i, j))))
            }
            Formula::Everywhere(a) => {
                let a = self.holds(a);
                self.those(|b, e| (b..=e).all(|i| (i..=e).all(|j| a.has(i, j))))
            }
            Formula::Exists(z, a) => {
                let ways = self.settings(z, a);
                self.those(|b, e| ways.iter().any(|way| way.has(b, e)))
            }
            Formula::Forall(z, a) => {
                let ways = self.settings(z, a);
                self.those(|b, e| ways.iter().all(|way| way.has(b, e)))
            }
            Formula::Diagram(rows) => {
                let rows: Vec<_> = rows.iter().map(|row| self.holds(&row_formula(row))).collect();
                self.those(|b, e| rows.iter().all(|row| row.has(b, e)))
            }
            Formula::Operator(operator) => self.operator(operator),
            Formula::Pattern(pattern) => {
                let breaks = |&(i, j): &_| pattern.is_broken_by(i, j, &|p, k| self.at(p, k));
                self.avoiding(&self.intervals().filter(breaks).collect::<Vec<_>>())
            }
        }
    }

    fn chop(&self, left: &Intervals, right: &Intervals) -> Intervals {
        self.those(|b, e| (b..=e).any(|i| left.has(b, i) && right.has(i, e)))
    }

    /// Where a formula holds, for every way to set the signal `z`.
    fn settings(&self, z: Name, formula: &Formula) -> Vec<Intervals> {
        (0..1 << self.trace.len()).map(|bits| self.with([(z, bits)]).holds(formula)).collect()
    }

    /// Every way to place an operand's nominals, but for those that `earlier` operands placed.
    fn placements(&self, operand: &Operand, earlier: &[(Name, usize)]) -> Vec<Placed> {
        let nominals = operand.nominals();
        let mut placements = vec![earlier.to_vec()];
        for &name in nominals.iter().filter(|name| earlier.iter().all(|(n, _)| n != *name)) {
            let extend = |cycles: Vec<_>| {
                (0..self.trace.len()).map(move |cycle| [&cycles[..], &[(name, cycle)]].concat())
            };
            placements = placements.into_iter().flat_map(extend).collect();
        }
        let evaluate = |cycles: Vec<(Name, usize)>| {
            let world = self.with(cycles.iter().map(|&(name, cycle)| (name, 1 << cycle)));
            let own = cycles.iter().filter(|(name, _)| nominals.contains(name));
            let own = own.map(|&(_, cycle)| cycle).collect();
            Placed { holds: world.holds(&operand.formula), own, cycles }
        };
        let mut placed: Vec<Placed> = placements.into_iter().map(evaluate).collect();
        placed.retain(|placed| self.intervals().any(|(b, e)| placed.matches(b, e)));
        placed
    }

    fn operator(&self, operator: &Operator) -> Intervals {
        let some = |ways: &[Placed], b, e| ways.iter().any(|way| way.matches(b, e));
        match operator {
            Operator::Pref(a) => {
                let a = self.placements(a, &[]);
                self.those(|b, e| (b..=e).all(|k| some(&a, b, k)))
            }
            Operator::Anti(a) => {
                let a = self.placements(a, &[]);
                let matches: Vec<_> = self.intervals().filter(|&(i, j)| some(&a, i, j)).collect();
                self.avoiding(&matches)
            }
            Operator::Init(first, second) => {
                let mut unmet = Vec::new();
                for second in self.placements(second, &[]) {
                    let first = self.placements(first, &second.cycles);
                    unmet.extend(self.intervals().filter(|&(b, j)| {
                        second.matches(b, j) && !(b..=j).any(|k| some(&first, b, k))
                    }));
                }
                self.those(|b, e| !(b..=e).any(|j| unmet.contains(&(b, j))))
            }
            Operator::Implies(a, b) => {
                let mut unmet = Vec::new();
                for a in self.placements(a, &[]) {
                    let b = self.placements(b, &a.cycles);
                    let fails = |&(i, j): &_| a.matches(i, j) && !some(&b, i, j);
                    unmet.extend(self.intervals().filter(fails));
                }
                self.avoiding(&unmet)
            }
            Operator::Follows(a, b, c) => self.response([a, b, c], |_, j| j),
            Operator::Triggers(a, b, c) => self.response([a, b, c], |i, _| i),
        }
    }

    /// `follows` or `triggers`. After a match of A on [i, j], B and C begin at `start(i, j)`.
    fn response(&self, [a, b, c]: [&Operand; 3], start: fn(usize, usize) -> usize) -> Intervals {
        let mut unmet = Vec::new();
        for a in self.placements(a, &[]) {
            for c in self.placements(c, &a.cycles) {
                let b = self.placements(b, &c.cycles);
                for (i, j) in self.intervals().filter(|&(i, j)| a.matches(i, j)) {
                    let from = start(i, j);
                    for k in (from..self.trace.len()).filter(|&k| c.is_shortest_match(from, k)) {
                        if !(from..=k).any(|l| b.iter().any(|b| b.matches(from, l))) {
                            unmet.push((i, j.max(k)));
                        }
                    }
                }
            }
        }
        self.avoiding(&unmet)
    }
}

fn connect(left: bool, connective: Connective, right: bool) -> bool {
    match connective {
        Connective::Iff => left == right,
        Connective::Implies => !left || right,
        Connective::Or => left || right,
        Connective::And => left && right,
    }
}

fn compare(value: usize, relation: Relation, bound: usize) -> bool {
    match relation {
        Relation::Less => value < bound,
        Relation::AtMost => value <= bound,
        Relation::Equal => value == bound,
        Relation::AtLeast => value >= bound,
        Relation::Greater => value > bound,
    }
}

fn marker(name: Name) -> Formula {
    Formula::At(Prop::Bound(name))
}

fn row_formula(row: &Row) -> Formula {
    match row {
        Row::Waveform(prop, cells) => {
            let p = prop.clone().unwrap_or(Prop::Constant(true));
            let mut last = Level::Again;
            let mut resolve = |level| {
                last = if level == Level::Again { last } else { level };
                last
            };
            let cells = cells.iter().map(|cell| match *cell {
                Cell::Marker(name) | Cell::Letter(name) => marker(name),
                Cell::Once(level) => once(p.clone(), resolve(level)),
                Cell::Stretched(level) => stretched(p.clone(), resolve(level)),
            });
            cells.reduce(Formula::chop).expect("a waveform has a cell")
        }
        Row::Constraint(u, v, distance) => {
            let from = |low| Formula::length(Relation::AtLeast, low);
            let between = match *distance {
                Distance::Compare(relation, n) => Formula::length(relation, n),
                Distance::Inclusive(a, b) => from(a).and(Formula::length(Relation::AtMost, b)),
                Distance::Exclusive(a, b) => from(a).and(Formula::length(Relation::Less, b)),
            };
            let anything = || Formula::Constant(true);
            anything().chop(marker(u)).chop(between).chop(marker(v)).chop(anything())
        }
    }
}

fn once(p: Prop, level: Level) -> Formula {
    match level {
        Level::Low => Formula::Step(p.negated()),
        Level::High => Formula::Step(p),
        Level::Any | Level::Steady => Formula::length(Relation::Equal, 1),
        Level::Again => panic!("no level to repeat"),
    }
}

fn stretched(p: Prop, level: Level) -> Formula {
    let or = |a: Formula, b| a.join(Connective::Or, b);
    let (low, high) = (Formula::Span(p.clone().negated()), Formula::Span(p));
    match level {
        Level::Low => or(Formula::Point, low),
        Level::High => or(Formula::Point, high),
        Level::Any => Formula::Constant(true),
        Level::Steady => or(or(Formula::Point, high), low),
        Level::Again => panic!("no level to repeat"),
    }
}

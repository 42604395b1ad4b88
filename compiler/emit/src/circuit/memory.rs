//! Counters, delays and windows as latches.

use timing_spec_model::machine::Memory;

use super::{Builder, Expr, Line, Relation, Type, Variable};
use crate::names::Name;

/// A window that counts to more than this keeps its bits, since each timer takes some text.
const MOST_TIMERS: u32 = 256;

/// A register whose latches are in place.
pub(super) struct Built {
    /// The net that they read, which is still to be defined.
    pub feed: Name,
    value: Value,
}

enum Value {
    /// With its largest value.
    Count(Variable, u32),
    /// The answer to the only test that there can be.
    Reached(Expr),
}

impl Built {
    /// Whether the register's value is at least so much.
    pub fn reaches(&self, at_least: u32) -> Expr {
        match &self.value {
            Value::Count(_, most) if at_least > *most => Expr::Bool(false),
            Value::Count(count, _) => count.is(Relation::AtLeast, at_least),
            Value::Reached(reached) => reached.clone(),
        }
    }

    /// Whether this counter is ahead of another of its type by at least so much.
    pub fn leads(&self, over: &Built, at_least: i64) -> Expr {
        if at_least <= 0 {
            return !over.leads(self, 1 - at_least);
        }
        match (&self.value, &over.value, u32::try_from(at_least)) {
            (Value::Count(count, _), Value::Count(other, _), Ok(by)) => {
                Expr::all([self.reaches(by), Expr::Ahead(count.clone(), by, other.clone())])
            }
            _ => Expr::Bool(false),
        }
    }
}

/// What a register does, to follow its name.
pub(super) fn describe(memory: Memory) -> String {
    match memory {
        Memory::Counter { limit } => format!("counts the cycles since its feed, up to {limit}"),
        Memory::LATCH => "keeps its feed for a cycle".to_owned(),
        Memory::Delay { length } => format!("delays its feed by {length}"),
        Memory::Window { length, count } => {
            format!("looks for {count} feeds among the last {length}")
        }
    }
}

impl Builder<'_> {
    /// Adds a register whose names start with `stem`. Fails with the length of a line that the
    /// language cannot keep. A counter has room for at least `room`.
    pub(super) fn register(&mut self, stem: &str, memory: Memory, room: u32) -> Result<Built, u32> {
        let feed = self.scope.claim(&format!("{stem}_feed"));
        let bit = Expr::Name(feed.clone());
        let value = match memory {
            Memory::Counter { limit } => Value::Count(self.counter(stem, limit, room, bit), limit),
            Memory::Delay { length } => Value::Reached(self.delay(stem, length, bit)?),
            Memory::Window { length, count }
                if count <= MOST_TIMERS && count * Type::Count(length).width() <= length =>
            {
                Value::Reached(self.timers(stem, length, count, &bit))
            }
            Memory::Window { length, .. } => {
                Value::Count(self.running_sum(stem, length, bit)?, length)
            }
        };
        Ok(Built { feed, value })
    }

    fn latch(&mut self, wish: &str, ty: Type, next: impl FnOnce(&Variable) -> Expr) -> Variable {
        let variable = self.variable(wish, ty);
        self.section.latches.push((variable.clone(), next(&variable)));
        variable
    }

    fn counter(&mut self, stem: &str, limit: u32, room: u32, restart: Expr) -> Variable {
        self.latch(&format!("{stem}_count"), Type::Count(limit.max(room)), |count| {
            let onward = (count.is(Relation::Unequal, limit), Expr::Increment(count.clone()));
            Expr::table(vec![(restart, count.constant(0)), onward], count.value())
        })
    }

    /// A number that goes round `0..places`, one place in each cycle with `advance`.
    fn pointer(&mut self, wish: &str, places: u32, advance: Expr) -> Variable {
        self.latch(wish, Type::Count(places - 1), |at| {
            let wraps =
                (Expr::all([advance.clone(), at.is(Relation::Equal, places - 1)]), at.zero());
            match (advance, Expr::Increment(at.clone())) {
                (Expr::Bool(true), onward) => Expr::table(vec![wraps], onward),
                onward => Expr::table(vec![wraps, onward], at.value()),
            }
        })
    }

    /// `bit` as it was `length` cycles ago.
    fn delay(&mut self, stem: &str, length: u32, mut bit: Expr) -> Result<Expr, u32> {
        if length > self.dialect.longest_line {
            return Err(length);
        }
        let Line::Shift(widest) = (self.dialect.line)(length) else {
            return Ok(self.ring(stem, length, bit));
        };
        let first = self.section.latches.len();
        for start in (0..length).step_by(widest as usize) {
            let number = if length > widest { (start / widest).to_string() } else { String::new() };
            let name = format!("{stem}_line{number}");
            bit = match widest.min(length - start) {
                1 => self.latch(&name, Type::Bool, |_| bit).value(),
                width => Expr::Oldest(self.latch(&name, Type::Bits(width), |register| {
                    Expr::Shift(register.clone(), Box::new(bit))
                })),
            };
        }
        // NuSMV orders a word from its oldest bit. With the oldest word first too, every bit is
        // next to its source, and the BDD of the shift is linear.
        self.section.latches[first..].reverse();
        Ok(bit)
    }

    /// A delay in memory, which counts as clear until each place has been written.
    fn ring(&mut self, stem: &str, length: u32, bit: Expr) -> Expr {
        let at = self.pointer(&format!("{stem}_at"), length, Expr::Bool(true));
        let filled = self.latch(&format!("{stem}_filled"), Type::Bool, |filled| {
            Expr::any([filled.value(), at.is(Relation::Equal, length - 1)])
        });
        let store = Expr::Store(at.name.clone(), Box::new(bit));
        let ring = self.latch(&format!("{stem}_ring"), Type::Ram(length), |_| store);
        let oldest = Expr::all([filled.value(), Expr::Load(ring.name, at.name)]);
        self.net(&format!("{stem}_oldest"), Type::Bool, oldest)
    }

    /// The number of set bits among the last `length`.
    fn running_sum(&mut self, stem: &str, length: u32, enters: Expr) -> Result<Variable, u32> {
        let leaves = self.delay(stem, length, enters.clone())?;
        Ok(self.latch(&format!("{stem}_sum"), Type::Count(length), |sum| {
            let rises =
                (Expr::all([enters.clone(), !leaves.clone()]), Expr::Increment(sum.clone()));
            let falls = (Expr::all([!enters, leaves]), Expr::Decrement(sum.clone()));
            Expr::table(vec![rises, falls], sum.value())
        }))
    }

    /// Whether `count` of the last `length` bits are set. Set bits start `count` timers in turn,
    /// so that is when all are running. No timer reads another, which keeps BDDs small.
    fn timers(&mut self, stem: &str, length: u32, count: u32, bit: &Expr) -> Expr {
        let turn = (count > 1).then(|| self.pointer(&format!("{stem}_turn"), count, bit.clone()));
        let mut running = Vec::new();
        for index in 0..count {
            let its_turn = turn.as_ref().map(|turn| turn.is(Relation::Equal, index));
            let start = Expr::all([bit.clone()].into_iter().chain(its_turn));
            let timer = self.latch(&format!("{stem}_timer{index}"), Type::Count(length), |timer| {
                let onward = (timer.is(Relation::Unequal, 0), Expr::Decrement(timer.clone()));
                Expr::table(vec![(start, timer.constant(length)), onward], timer.value())
            });
            running.push(timer.is(Relation::Unequal, 0));
        }
        self.net(&format!("{stem}_reached"), Type::Bool, Expr::all(running))
    }
}

//! Derived variables: those that a machine computes, and automata read as if they were signals.

use super::terms::reached;
use super::{FormulaId, Latch, LatchId, Prop, PropId, Terms, Timer, TimerId, Var, Variable};
use crate::collections::HashMap;

/// The latches and timers of a spec.
#[derive(Clone, Debug, Default)]
pub(super) struct Memories {
    latches: Vec<Latch>,
    timers: Vec<Timer>,
    latch_by_next: HashMap<PropId, LatchId>,
    timer_by_clear: HashMap<PropId, TimerId>,
    calls: HashMap<Call, PropId>,
    spellings: HashMap<PropId, Call>,
}

/// A proposition as the language writes it, such as `held(air, 30)`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Call {
    /// Of the built-in.
    pub name: String,
    /// From left to right.
    pub arguments: Vec<Parameter>,
}

/// An argument of a [`Call`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Parameter {
    /// A proposition.
    Prop(PropId),
    /// A number of cycles.
    Bound(u32),
}

impl Terms {
    /// What a latch is called, and what it stores.
    pub fn latch(&self, id: LatchId) -> &Latch {
        &self.memories.latches[id.0 as usize]
    }

    /// What a timer is called, and what clears it.
    pub fn timer(&self, id: TimerId) -> &Timer {
        &self.memories.timers[id.0 as usize]
    }

    /// Notes that a call means this, so that equal calls share their registers, and it prints so.
    pub fn spell(&mut self, meaning: PropId, call: Call) {
        self.memories.calls.insert(call.clone(), meaning);
        self.memories.spellings.or_insert(meaning, call);
    }

    /// What a call means, if [`Terms::spell`] has noted that.
    pub fn called(&self, call: &Call) -> Option<PropId> {
        self.memories.calls.get(call).copied()
    }

    pub(super) fn spelling(&self, prop: PropId) -> Option<&Call> {
        self.memories.spellings.get(&prop)
    }

    /// The variables that a variable is directly computed from, in this cycle or earlier ones.
    pub fn sources(&self, var: Var) -> &[Var] {
        match *self.variable(var) {
            Variable::Signal(_) | Variable::Fresh(_) | Variable::Nominal(_) => &[],
            Variable::Prev(of) | Variable::Window { of, .. } => self.prop_vars(of),
            Variable::Holds(formula) => self.free(formula),
            Variable::Latch(latch) => self.prop_vars(self.latch(latch).next),
            Variable::Elapsed { timer, .. } => self.prop_vars(self.timer(timer).clear),
        }
    }

    /// These variables and all that they are computed from, in order.
    pub fn with_sources(&self, vars: &[Var]) -> Vec<Var> {
        reached(vars, &|var| self.sources(var))
    }

    /// `holds(formula)`. No nominal or quantified signal may be free in it.
    pub fn holds(&mut self, formula: FormulaId) -> PropId {
        self.shared(Variable::Holds(formula))
    }

    /// The value of the latch that stores `next`. Unlike `prev`, it adds no state to an automaton.
    pub fn latch_of(&mut self, name: &str, next: PropId) -> PropId {
        let known = self.memories.latch_by_next.get(&next).copied();
        let latch = known.unwrap_or_else(|| self.open_latch(name));
        self.set_next(latch, next);
        self.latched(latch)
    }

    /// A new latch, which stays false until [`Terms::set_next`] says what it stores.
    pub fn open_latch(&mut self, name: &str) -> LatchId {
        let next = self.add_prop(Prop::Const(false));
        self.memories.latches.push(Latch { name: name.to_owned(), next });
        LatchId(self.memories.latches.len() as u32 - 1)
    }

    /// Says what an open latch stores.
    pub fn set_next(&mut self, latch: LatchId, next: PropId) {
        self.memories.latches[latch.0 as usize].next = next;
        self.memories.latch_by_next.or_insert(next, latch);
    }

    /// The value of a latch.
    pub fn latched(&mut self, latch: LatchId) -> PropId {
        self.shared(Variable::Latch(latch))
    }

    /// The timer that `clear` clears.
    pub fn timer_of(&mut self, name: &str, clear: PropId) -> TimerId {
        let known = self.memories.timer_by_clear.get(&clear).copied();
        let timer = known.unwrap_or_else(|| self.open_timer(name));
        self.set_clear(timer, clear);
        timer
    }

    /// A new timer, which nothing clears until [`Terms::set_clear`] says what does.
    pub fn open_timer(&mut self, name: &str) -> TimerId {
        let clear = self.add_prop(Prop::Const(false));
        self.memories.timers.push(Timer { name: name.to_owned(), clear });
        TimerId(self.memories.timers.len() as u32 - 1)
    }

    /// Says what clears an open timer.
    pub fn set_clear(&mut self, timer: TimerId, clear: PropId) {
        self.memories.timers[timer.0 as usize].clear = clear;
        self.memories.timer_by_clear.or_insert(clear, timer);
    }

    /// Whether a timer has counted so many cycles.
    pub fn elapsed(&mut self, timer: TimerId, at_least: u32) -> PropId {
        match at_least {
            0 => self.add_prop(Prop::Const(true)),
            _ => self.shared(Variable::Elapsed { timer, at_least }),
        }
    }
}

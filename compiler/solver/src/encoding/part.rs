//! Tables and controls, in the one form that the solver reads.

use timing_spec_model::collections::CollectVec;
use timing_spec_model::machine::Memory;
use timing_spec_model::qddc::{Var, Variable};

use crate::automata::{ACCEPT, Automaton, Builder, Label, Leaf, Level, State};
use crate::budget::{Budget, Budgeted};
use crate::counters::{Control, Fed, Flag, Reading, feed};

/// What a level of a [`Part`] asks.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Read {
    Variable(Var),
    /// One of the part's own registers.
    Register {
        index: usize,
        at_least: u32,
    },
}

/// An automaton whose lowest label bit is a flag, and the registers that it feeds.
///
/// If the flag says that a formula fails, the automaton then starts again: no state is spent on
/// what nobody asks.
pub(crate) struct Part {
    /// No other part of the spec has it.
    pub id: usize,
    pub automaton: Automaton,
    pub reads: Vec<(Level, Read)>,
    /// Each with the bit of a label that feeds it.
    pub registers: Vec<(Memory, Label)>,
    /// Whether it needs a delay or a window.
    pub(super) has_line: bool,
}

impl Part {
    /// `holds` accepts where the formula holds.
    pub(super) fn of_table(
        id: usize,
        holds: &Automaton,
        flag: Flag,
        builder: &Builder,
        budget: &mut Budget,
    ) -> Budgeted<Part> {
        let automaton = flagged(holds, flag, 0, budget)?;
        let read = |level| (level, Read::Variable(builder.order.var(level)));
        let reads = automaton.levels().into_iter().map(read).collect_vec();
        Ok(Part { id, automaton, reads, registers: Vec::new(), has_line: false })
    }

    pub(super) fn of_control(
        id: usize,
        control: &Control,
        flag: Flag,
        builder: &Builder,
        budget: &mut Budget,
    ) -> Budgeted<Part> {
        let fed = control.registers();
        let memory = |&(register, limit): &(usize, u32)| match control.kind(register) {
            Fed::Counter => (Memory::Counter { limit }, feed(register)),
            Fed::Delay(length) => (Memory::Delay { length }, feed(register)),
        };
        let registers: Vec<(Memory, Label)> = fed.iter().map(memory).collect_vec();
        let is_counter = |(memory, _): &&(Memory, Label)| matches!(memory, Memory::Counter { .. });
        let clears = registers.iter().filter(is_counter).fold(0, |clears, (_, bit)| clears | bit);
        let automaton = flagged(&control.automaton, flag, clears, budget)?;
        let read = |level| match control.reading(level) {
            Reading::Variable(level) => Read::Variable(builder.order.var(level)),
            Reading::Register { register, at_least } => {
                Read::Register { index: fed.partition_point(|own| own.0 < register), at_least }
            }
        };
        let reads = automaton.levels().into_iter().map(|level| (level, read(level))).collect_vec();
        let has_line = reads.iter().any(|(_, read)| match *read {
            Read::Variable(var) => matches!(builder.terms.variable(var), Variable::Window { .. }),
            Read::Register { index, .. } => !is_counter(&&registers[index]),
        });
        Ok(Part { id, automaton, reads, registers, has_line })
    }

    /// For each state, whether one of its counters can be read before it is next cleared.
    pub fn live(&self, counter: usize) -> Vec<bool> {
        let asks = |level| {
            let read = self.reads[self.reads.partition_point(|&(own, _)| own < level)].1;
            matches!(read, Read::Register { index, .. } if index == counter)
        };
        let mut live = vec![false; self.automaton.states()];
        loop {
            let mut below: Vec<bool> = Vec::with_capacity(self.automaton.nodes.len());
            for node in &self.automaton.nodes {
                below.push(match node.leaf() {
                    Some(Leaf { next, label }) => {
                        label & self.registers[counter].1 == 0 && live[next.index()]
                    }
                    None => below[node.low.index()] || below[node.high.index()] || asks(node.level),
                });
            }
            let wider = self.automaton.roots.iter().map(|&root| below[root.index()]).collect_vec();
            if std::mem::replace(&mut live, wider) == live {
                return live;
            }
        }
    }
}

fn flagged(
    holds: &Automaton,
    flag: Flag,
    clears: Label,
    budget: &mut Budget,
) -> Budgeted<Automaton> {
    if flag == Flag::Holds {
        return Ok(holds.clone());
    }
    holds.rewire(0, budget, |Leaf { next, label }| match label & ACCEPT {
        0 => Leaf { next: State::START, label: clears | ACCEPT },
        _ => Leaf { next, label: label & !ACCEPT },
    })
}

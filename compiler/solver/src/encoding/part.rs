//! Tables and controls, in the one form that the solver reads.

use timing_spec_model::collections::Consume;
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
/// If the flag says that a formula fails, only its first rise is ever read. So the automaton then
/// goes back to its start, and needs no state for having failed.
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

#[cfg(test)]
mod tests {
    use std::rc::Rc;

    use super::*;
    use crate::automata::Forest;
    use crate::encoding::{Encoder, Encoding, Recipe};

    /// The part that tells whether `p` has just held for so long.
    fn held_for(bound: u32) -> Rc<Part> {
        let formula = format!("true ^ ([[p]] && slen >= {bound})");
        let spec = crate::testing::spec(&format!("input p; observe it: {formula};"));
        let mut encoder = Encoder::new(&spec, Encoding::Smallest);
        match encoder.recipe(spec.claims[0].formula, Flag::Holds, &mut Budget::times(1)).unwrap() {
            Recipe::Part(part) => part,
            _ => panic!("{formula} is not one part"),
        }
    }

    #[test]
    fn a_short_bound_is_counted_by_the_states_of_a_table() {
        let part = held_for(10);
        assert_eq!((part.automaton.states(), part.registers.len()), (11, 0));
    }

    #[test]
    fn a_long_bound_is_left_to_a_counter() {
        let part = held_for(1000);
        let [(Memory::Counter { limit }, clear)] = part.registers[..] else {
            panic!("{:?}", part.registers)
        };
        // Waiting, counting and done.
        assert_eq!((part.automaton.states(), part.has_line), (3, false));
        // With `p` always true, the length first reaches the bound in the cycle of that number.
        let (mut state, mut count) = (State::START, 0);
        for cycle in 0..1010 {
            let value = |level| match part.reads.iter().find(|own| own.0 == level).unwrap().1 {
                Read::Variable(_) => true,
                Read::Register { at_least, .. } => count >= at_least,
            };
            let Leaf { next, label } = part.automaton.step(state, value);
            assert_eq!(label & ACCEPT == ACCEPT, cycle >= 1000, "cycle {cycle}");
            (state, count) = (next, if label & clear == 0 { limit.min(count + 1) } else { 0 });
        }
    }

    #[test]
    fn a_counter_is_live_where_it_can_be_read_before_it_is_cleared() {
        // A chain of states: 1 clears the first counter, 4 reads it, and 5 reads the second.
        let mut forest = Forest::default();
        let mut to = |next, label| forest.leaf(State::at(next), label);
        let [a, b, c, d, e, f] = [to(1, 0), to(2, feed(0)), to(3, 0), to(4, 0), to(5, 0), to(6, 0)];
        let roots =
            vec![a, b, c, d, forest.branch(Level(0), e, f), forest.branch(Level(1), e, f), f];
        let read = |index| (Level(index as u32), Read::Register { index, at_least: 9 });
        let part = Part {
            id: 0,
            automaton: forest.finish(roots),
            reads: [0, 1].map(read).into(),
            registers: [0, 1].map(|index| (Memory::Counter { limit: 9 }, feed(index))).into(),
            has_line: false,
        };
        assert_eq!(part.live(0), [false, false, true, true, true, false, false]);
        assert_eq!(part.live(1), [true, true, true, true, true, true, false]);
    }
}

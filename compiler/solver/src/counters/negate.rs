//! The negation of atoms that have clocks of their own.
//!
//! No choice of starts shows that atoms do *not* match. But their control is deterministic, so its
//! flag can simply be flipped. That control then stands in the formula around it as an atom: its
//! counters are clocks, and it accepts only if they start just where it would clear them.

use timing_spec_model::collections::{Consume, PushAll};
use timing_spec_model::qddc::{Bounds, FormulaId, Lift, Prop, Terms, Var, Variable};

use super::clocks::{Atom, Clock, is_marker};
use super::diagrams::Sorter;
use super::plan::Plan;
use super::refusal::Supported;
use super::split::{Member, Split, Tree};
use super::{Control, Flag, PREVS_IN_STATES, Reading, feed};
use crate::automata::{ACCEPT, Builder, Leaf, REJECT, State};
use crate::budget::Budget;

/// The atom that matches where none of these does.
pub(super) fn negate(
    atoms: &[Atom],
    builder: &mut Builder,
    budget: &mut Budget,
) -> Supported<Atom> {
    let member = |atom: &Atom| {
        let formula = on_real_traces(atom, &mut builder.terms);
        Member { atom: Atom { formula, clocks: atom.clocks.clone() }, team: 0, fatal: false }
    };
    let members = atoms.iter().map(member).collect_vec();
    let split = Split { tree: Tree::Not(Tree::Team(0).into()), members };
    let plan = Plan { flag: Flag::Holds, closed: false, delays: false };
    let control = plan.control(&split, builder, budget)?;
    let mut clocks = atoms.iter().flat_map(|atom| &atom.clocks);
    let blame = clocks.next().map(|clock| clock.blame.clone()).unwrap_or_default();
    as_atom(&control, &blame, builder, budget)
}

/// The atom's formula, made false on intervals that no trace has: those with a marker twice, or on
/// which a `prev` is not what came before. They could keep any number of matches under way.
fn on_real_traces(atom: &Atom, terms: &mut Terms) -> FormulaId {
    let free = terms.free(atom.formula).to_vec();
    let prevs = free.iter().filter(|&&var| matches!(terms.variable(var), Variable::Prev(_)));
    let few_prevs = prevs.tally() <= PREVS_IN_STATES;
    let mut parts = vec![atom.formula];
    for var in free {
        let value = terms.add_prop(Prop::Var(var));
        match *terms.variable(var) {
            ref own if is_marker(own) => {
                parts.push(terms.count(value, true, Bounds::below(2)));
            }
            Variable::Prev(of) if few_prevs => {
                let [not_of, not_value] =
                    [terms.add_prop(Prop::Not(of)), terms.add_prop(Prop::Not(value))];
                let wrong = [(of, not_value), (not_of, value)].map(|(before, after)| {
                    let cells = [terms.lift(Lift::Step, before), terms.lift(Lift::Point, after)];
                    terms.chop(cells)
                });
                let wrong = terms.or(wrong);
                parts.push(terms.nowhere(wrong));
            }
            _ => {}
        }
    }
    terms.and(parts)
}

fn as_atom(
    control: &Control,
    blame: &[FormulaId],
    builder: &mut Builder,
    budget: &mut Budget,
) -> Supported<Atom> {
    let mut fresh = || builder.terms.add_variable(Variable::Fresh(String::new()));
    let counters: Vec<usize> = control.registers().into_iter().map(|(own, _)| own).collect_vec();
    let mut timers = vec![Vec::new(); counters.len()];
    let levels = control.automaton.levels();
    let var_of = |&level| match control.reading(level) {
        Reading::Variable(level) => builder.order.var(level),
        // A control tests a counter only until the test first holds, and a counter is 0 in the
        // cycle after its start.
        Reading::Register { register, at_least } => {
            let timer = fresh();
            let clock = counters.partition_point(|&counter| counter < register);
            timers[clock].push((u64::from(at_least) + 1, timer));
            timer
        }
    };
    let mut read: Vec<Var> = levels.iter().map(var_of).collect_vec();
    let clock = |timers| Clock { start: fresh(), restarts: true, timers, blame: blame.to_vec() };
    let clocks: Vec<Clock> = timers.into_iter().map(clock).collect_vec();

    let (order, mut sorter) = (&builder.order, Sorter::default());
    let rejected = sorter.forest.leaf(State::at(control.automaton.states()), REJECT);
    let new_level = |level| order.level(read[levels.partition_point(|&lower| lower < level)]);
    let mut roots = sorter.import(&control.automaton, budget, new_level, |forest, leaf| {
        let Leaf { next, label } = leaf;
        let mut id = forest.leaf(next, label & ACCEPT);
        for (clock, &counter) in clocks.iter().zip(&counters).rev() {
            let cleared = label & feed(counter) != 0;
            let (low, high) = if cleared { (rejected, id) } else { (id, rejected) };
            id = forest.branch(order.level(clock.start), low, high);
        }
        id
    })?;
    roots.push(rejected);
    let automaton = sorter.forest.finish(roots).minimize(budget)?;
    read.push_all(clocks.iter().map(|clock| clock.start));
    Ok(Atom { formula: builder.opaque(automaton, &read), clocks })
}

#[cfg(test)]
mod tests {
    use crate::counters::Flag;
    use crate::counters::testing::registers;

    #[test]
    fn a_response_has_counters_of_its_own() {
        let order = r#"implies(
            diagram { p: "0<on>11|"; r: "11|<select>0"; }
            ~> diagram { q: "2<on>0|<free>1|<select>1"; free - on >= 100; select - free >= 400; })"#;
        assert_eq!(registers(order, Flag::Holds).len(), 1, "one wait is over before the next");
    }

    #[test]
    fn a_response_knows_that_an_edge_cannot_recur() {
        let pulse = "init(true ^ <rose(p)> ^ ([[p]] && slen = 100) ^ <q> / true ^ <r>)";
        assert_eq!(registers(pulse, Flag::Holds).len(), 1);
    }
}

//! Turns a machine that only counts up and starts again into the counter that one would write by hand.
//!
//! A step through a table has to wait for the load of the step before. The configurations of many
//! machines form a ladder: each letter leads to the next rung, to the first, or to a sink. Such a
//! machine needs only the number of its rung, and no table.

use timing_spec_model::collections::{Consume, Sort};
use timing_spec_model::machine::{
    Cell, CellId, Drive, Logic, Machine, Memory, Node, NodeId, Register, RegisterId, Table, Test,
};

use super::locations::place_of;

/// The most signals, since every letter is tried.
const MOST_SIGNALS: usize = 6;
/// The most states beside a counter, since finding those that use it is quadratic.
const MOST_TIMED_STATES: usize = 32;
/// The most stretches of rungs that behave alike.
const MOST_STRETCHES: usize = 4;
/// A ladder with fewer rungs is no better than its table.
const FEWEST_RUNGS: u32 = 4;

/// A state, and the value of the machine's own counter.
type Place = (u32, u32);

const START: Place = (0, 0);

#[derive(Clone, Copy, PartialEq, Eq)]
enum Way {
    /// To the next rung. The last is its own next.
    Up,
    Restart,
    Sink,
}

/// The rungs from `first` on, with the way and the flag under each letter.
struct Stretch {
    first: u32,
    moves: Vec<(Way, bool)>,
}

/// A machine with the same flags, whose only state is whether it is in the sink.
pub fn as_counter(machine: &Machine) -> Option<Machine> {
    let explorer = Explorer::new(machine)?;
    let (stretches, limit) = explorer.climb()?;
    let signals = explorer.signals.iter().copied();
    let bounds = stretches[1..].iter().rev();
    let bounds =
        bounds.map(|stretch| Test::Register { register: RegisterId(0), at_least: stretch.first });
    let mut counter = Table {
        name: explorer.table.name.clone(),
        tests: bounds.chain(signals).collect_vec(),
        states: Vec::new(),
        nodes: Vec::new(),
    };
    let sink_flag = explorer.sink.map(|sink| explorer.step((sink, 0), 0).1);
    for sunk in [None].into_iter().chain(sink_flag.map(Some)) {
        let root = decide(&mut counter, &mut Vec::new(), &|tests| {
            let (bounds, signals) = tests.split_at(stretches.len() - 1);
            let letter = signals.iter().rfold(0, |letter, &level| 2 * letter + usize::from(level));
            let stretch = &stretches[bounds.iter().skip_while(|&&reached| !reached).tally()];
            let (way, flag) = stretch.moves[letter];
            // The count no longer matters in the sink, so it does what keeps the feed simple.
            let mut ways = [way].into_iter().chain(stretches.iter().map(|s| s.moves[letter].0));
            let restart = ways.find(|&way| way != Way::Sink) != Some(Way::Up);
            let next = u32::from(sunk.is_some() || way == Way::Sink);
            Node::Leaf { next, bits: vec![sunk.unwrap_or(flag), restart] }
        });
        counter.states.push(root);
    }
    let name = machine.registers.first().map(|own| own.name.clone()).unwrap_or_default();
    let register =
        Register { name, memory: Memory::Counter { limit }, feed: Logic::bit(CellId(0), 1) };
    let counter = Machine::of_table(&machine.name, counter, [machine.drives[0].0]);
    Some(Machine { registers: vec![register], ..counter })
}

/// Adds the reduced diagram of `leaf` for the tests that follow those in `known`.
fn decide(table: &mut Table, known: &mut Vec<bool>, leaf: &dyn Fn(&[bool]) -> Node) -> NodeId {
    let node = if known.len() == table.tests.len() {
        leaf(known)
    } else {
        let [low, high] = [false, true].map(|value| {
            known.push(value);
            let child = decide(table, known, leaf);
            known.pop();
            child
        });
        if low == high {
            return low;
        }
        Node::Branch { test: known.len() as u32, low, high }
    };
    NodeId(place_of(&mut table.nodes, node))
}

/// Runs a monitor that is one table, and has at most one register, a counter.
struct Explorer<'a> {
    machine: &'a Machine,
    table: &'a Table,
    /// The tests of signals. Bit `i` of a letter is the value of the `i`th.
    signals: Vec<Test>,
    /// 0, every bound of the counter, and its limit, ascending. No test changes between two.
    stops: Vec<u32>,
    /// For each state, whether the count bears on any later flag. Where it does not, it is taken as 0.
    counts: Vec<bool>,
    /// A state that is never left, and has one flag.
    sink: Option<u32>,
}

impl<'a> Explorer<'a> {
    fn new(machine: &'a Machine) -> Option<Self> {
        let [Cell::Table(table)] = &machine.cells[..] else { return None };
        let few = table.states.len() <= MOST_TIMED_STATES;
        let mut stops = match machine.registers[..] {
            [] => vec![0],
            [Register { memory: Memory::Counter { limit }, .. }] if few => vec![0, limit],
            _ => return None,
        };
        let mut signals = Vec::new();
        for test in machine.tests() {
            match test {
                Test::Signal(_) if !signals.contains(&test) => signals.push(test),
                Test::Signal(_) | Test::Bit { .. } => {}
                Test::Register { at_least, .. } => stops.push(at_least.min(stops[1])),
                Test::Watchers | Test::State { .. } | Test::Lead { .. } => return None,
            }
        }
        stops.arrange();
        let is_monitor =
            matches!(machine.drives[..], [(Drive::Statement(_) | Drive::AssumptionBroken, _)]);
        if !is_monitor || signals.len() > MOST_SIGNALS {
            return None;
        }
        let counts = vec![false; table.states.len()];
        let mut explorer = Explorer { machine, table, signals, stops, counts, sink: None };
        explorer.find_counting_states();
        explorer.sink = (1..table.states.len() as u32).find(|&state| {
            let first = (state, explorer.step((state, 0), 0).1);
            explorer.moves(state).all(|(_, (next, flag, _))| (next, flag) == first)
        });
        Some(explorer)
    }

    fn letters(&self) -> std::ops::Range<usize> {
        0..1 << self.signals.len()
    }

    /// The next state, the flag, and whether the counter is cleared.
    fn step(&self, (state, count): Place, letter: usize) -> (u32, bool, bool) {
        let test = |bits: &[bool], test: Test| match test {
            Test::Register { at_least, .. } => count >= at_least,
            Test::Bit { bit, .. } => bits[bit as usize],
            _ => self.signals.iter().zip(0..).any(|(&own, i)| own == test && letter >> i & 1 == 1),
        };
        let (next, bits) = self.table.leaf(state, |own| test(&[], self.table.tests[own as usize]));
        let value = |logic: &Logic| logic.eval(&|own| test(bits, own));
        let cleared = self.machine.registers.iter().all(|register| value(&register.feed));
        (next, value(&self.machine.drives[0].1), cleared)
    }

    /// Every letter and step of a state, at every stop.
    fn moves(&self, state: u32) -> impl Iterator<Item = (usize, (u32, bool, bool))> {
        self.stops.iter().flat_map(move |&count| {
            self.letters().map(move |letter| (letter, self.step((state, count), letter)))
        })
    }

    fn find_counting_states(&mut self) {
        let mut changed = !self.machine.registers.is_empty();
        while std::mem::take(&mut changed) {
            for state in 0..self.counts.len() {
                let counts = self.moves(state as u32).any(|(letter, (next, flag, cleared))| {
                    let (next_at_zero, flag_at_zero, _) = self.step((state as u32, 0), letter);
                    (next, flag) != (next_at_zero, flag_at_zero)
                        || !cleared && self.counts[next as usize]
                });
                changed |= counts != std::mem::replace(&mut self.counts[state], counts);
            }
        }
    }

    /// The stretches and the number of the last rung, if the places form a ladder.
    fn climb(&self) -> Option<(Vec<Stretch>, u32)> {
        let limit = *self.stops.last()?;
        let mut stretches: Vec<Stretch> = Vec::new();
        let (mut place, mut rung) = (START, 0u64);
        // A ladder that takes more rounds than this goes round in a circle.
        for _ in 0..self.table.states.len() * (self.stops.len() + 1) {
            let mut above = None;
            let moves = self.letters().map(|letter| {
                let (next, flag, cleared) = self.step(place, letter);
                let kept = !cleared && self.counts[next as usize];
                let target = (next, if kept { place.1.saturating_add(1).min(limit) } else { 0 });
                match target {
                    START => Some((Way::Restart, flag)),
                    _ if Some(next) == self.sink => Some((Way::Sink, flag)),
                    _ => (*above.get_or_insert(target) == target).then_some((Way::Up, flag)),
                }
            });
            let moves: Vec<(Way, bool)> = moves.collect_some()?;
            if stretches.last().is_none_or(|last| last.moves != moves) {
                stretches.push(Stretch { first: rung.try_into().ok()?, moves });
            }
            let Some(mut above) = above.filter(|&above| above != place) else {
                // Within the last stretch, there is no need to count on.
                let top = stretches.last()?.first;
                let worthwhile = top >= FEWEST_RUNGS - 1 && stretches.len() <= MOST_STRETCHES;
                return worthwhile.then_some((stretches, top));
            };
            let mut climbed = 1;
            if above.0 == place.0 && above.1 > place.1 {
                above.1 = *self.stops.iter().find(|&&stop| stop > place.1)?;
                climbed = above.1 - place.1;
            }
            (place, rung) = (above, rung + u64::from(climbed));
        }
        None
    }
}

#[cfg(test)]
mod tests {
    use timing_spec_front::lower::lower;
    use timing_spec_front::syntax::Body;
    use timing_spec_model::machine::{Encoding, MachineRun};
    use timing_spec_solver::{Compiled, Goal, Options};

    use super::*;

    /// Whether the flags agree on every trace of `cycles` more samples.
    fn agree(runs: &[MachineRun; 2], cycles: u32) -> bool {
        cycles == 0
            || [[false, false], [false, true], [true, false], [true, true]].iter().all(|sample| {
                let [mut a, mut b] = runs.clone();
                a.step(sample)[0] == b.step(sample)[0] && agree(&[a, b], cycles - 1)
            })
    }

    #[test]
    fn a_counter_has_the_flags_of_its_machine() {
        let text = "spec S {
            input p, q;
            require a: lags(p, q, 4);
            require b: responds(p, q, 4);
            require c: ubound(p, 4);
            require d: lags(p, q, 5) && anti([[p]] && slen = 2 && scount q = 3);
            require e: sep(p, 4);
            require f: tracks(p, q, 4);
            observe g: true ^ ([[p]] && slen = 4) ^ <q>;
            observe h: slen = 4;
            observe i: lags(p, q, 4);
        }";
        for encoding in [Encoding::Table, Encoding::RegistersFrom(2)] {
            let options = Options { goal: Goal::Monitor, encoding, budget: None };
            let (spec, errors) = lower(&Body::from_text(text), 0);
            let mut compiled = Compiled::lowered(spec, errors);
            compiled.solve(&options, &|_, _| unreachable!("monitors need no repair"));
            let design = compiled.design.unwrap();
            let machines = design.monitors.iter();
            let pairs: Vec<_> = machines.filter_map(|m| Some((m, as_counter(m)?))).collect();
            assert!(pairs.len() >= 5);
            for (machine, counter) in pairs {
                assert!(agree(&[MachineRun::new(machine), MachineRun::new(&counter)], 7));
            }
        }
    }
}

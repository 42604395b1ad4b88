//! Seeded random specs in which `holds`, timers, latches and phases are nested in each other.

use super::formula::*;
use super::history::{Block, Pattern, Rule, Timer};
use super::random::Random;
use super::spec::{Kind, Spec};

const BLOCKS: [Name; 2] = ["one", "two"];
const PHASES: [Name; 5] = ["A", "B", "C", "D", "E"];

impl Random {
    /// A small spec with so many outputs, up to 2, whose bounds are at most `bound`.
    pub fn nested_spec(&mut self, outputs: usize, bound: u32) -> Spec {
        let mut spec = Spec::with_inputs(&["p", "q"]);
        spec.outputs = ["a", "b"][..outputs].to_vec();
        let signals = spec.signals();
        spec.blocks = BLOCKS[..self.pick(&[0, 0, 1, 1, 1, 2])]
            .iter()
            .map(|name| self.bare_block(name, bound))
            .collect();

        // Each new proposition is made of those before it.
        for index in 0..spec.blocks.len() {
            let outside = self.atoms.len();
            let block = self.pick(&spec.blocks);
            let later = self.of_block(&block);
            let later = if self.chance(30) { self.timer_on(later, &signals, bound) } else { later };
            self.atoms.push(Prop::Prev(later.into()));
            self.nest(&signals, bound, 0, 1);
            for rule in &mut spec.blocks[index].rules {
                let read = if self.chance(75) { &spec.inputs } else { &signals };
                rule.condition = self.chance(75).then(|| self.prop(read, 1));
            }
            self.atoms.truncate(outside);
            let own = [(); 2].map(|()| self.of_block(&spec.blocks[index]));
            self.atoms.extend(own);
        }
        self.nest(&signals, bound, u32::from(spec.blocks.is_empty()), 3);

        if outputs == 0 {
            for _ in 0..self.number(1, 2) {
                let kind = self.pick(&[Kind::Assume, Kind::Require, Kind::Ensure]);
                spec.add(kind, self.mixed(&signals, bound, 1));
            }
        } else {
            self.add_duties(&mut spec, bound);
        }
        let newest = self.atoms.pop().expect("there is a block or a timer");
        spec.add(Kind::Observe, Formula::Now(newest));
        self.atoms.clear();
        spec
    }

    /// Statements that a controller can often keep.
    fn add_duties(&mut self, spec: &mut Spec, bound: u32) {
        let signals = spec.signals();
        if self.chance(30) {
            let atoms = std::mem::take(&mut self.atoms);
            spec.add(Kind::Assume, self.pattern(&spec.inputs.clone(), bound));
            self.atoms = atoms;
        }
        for output in spec.outputs.clone() {
            let kind = self.pick(&[Kind::Require, Kind::Ensure]);
            let (level, cause) = (self.literal(&[output]), self.pick(&self.atoms.clone()));
            let duty = match self.number(0, 4) {
                0 => Formula::Now(level.join(Connective::Iff, cause)),
                1 => Formula::Now(level.join(Connective::Implies, cause)),
                2 => Formula::Now(cause.join(Connective::Implies, level)),
                3 => Formula::Pattern(Pattern::MinWidthUnless(level, self.number(1, bound), cause)),
                _ => self.mixed(&signals, bound, 1),
            };
            spec.add(kind, duty);
            if self.chance(60) {
                let wish = self.prop(&spec.inputs, 1).join(Connective::Iff, Prop::Signal(output));
                spec.add(Kind::Prefer, Formula::Now(wish));
            }
        }
    }

    /// Adds from `least` to `most` propositions to those that others are made of.
    fn nest(&mut self, signals: &[Name], bound: u32, least: u32, most: u32) {
        for _ in 0..self.number(least, most) {
            let atom = match self.number(0, 9) {
                0 => Prop::Holds(self.mixed(signals, bound, 1).into()),
                1 => Prop::Holds(Formula::Constant(true).chop(self.diagram(signals)).into()),
                _ => {
                    let of = self.prop(signals, 1);
                    self.timer_on(of, signals, bound)
                }
            };
            self.atoms.push(atom);
        }
    }

    fn timer_on(&mut self, p: Prop, signals: &[Name], bound: u32) -> Prop {
        let (n, other) = (self.number(0, bound), self.prop(signals, 1));
        let timer = match self.number(0, 14) {
            0 => Timer::AtStart,
            1 => Timer::Starts(p),
            2 | 3 => Timer::Held(p, n),
            4 | 5 => Timer::Recent(p, n),
            6 | 7 => Timer::Ago(p, n),
            8 | 9 => Timer::Pulse(p, n.max(1)),
            10 | 11 => Timer::Latch(p, other),
            12 => Timer::Toggle(p),
            _ => Timer::Counted(p, other, n.min(6)),
        };
        Prop::Timer(timer.into())
    }

    fn pattern(&mut self, signals: &[Name], bound: u32) -> Formula {
        let (p, q, n) = (self.prop(signals, 1), self.prop(signals, 1), self.number(0, bound));
        Formula::Pattern(match self.number(0, 2) {
            0 => Pattern::MinWidthUnless(p, n, q),
            1 => Pattern::Spaced(p, n),
            _ => Pattern::Gap(p, q, n.max(1)),
        })
    }

    /// Propositions beside formulas, under at most `depth` connectives.
    fn mixed(&mut self, signals: &[Name], bound: u32, depth: u32) -> Formula {
        if depth > 0 && self.chance(60) {
            let [a, b] = [(); 2].map(|()| self.mixed(signals, bound, depth - 1));
            let joined = a.join(
                self.pick(&[Connective::Implies, Connective::Or, Connective::And, Connective::Iff]),
                b,
            );
            return if self.chance(15) { joined.negated() } else { joined };
        }
        match self.number(0, 5) {
            0..=2 => Formula::Now(self.prop(signals, 2)),
            3 => self.pattern(signals, bound),
            _ => self.plain_formula(signals, 2),
        }
    }

    /// A block whose rules have no conditions yet.
    fn bare_block(&mut self, name: Name, bound: u32) -> Block {
        let phases = &PHASES[..self.pick(&[1, 2, 2, 3, 3, 3, 4, 5])];
        let rule = |index: u32| {
            let from = match self.number(0, 7) {
                0 => Vec::new(),
                1 => vec![self.pick(phases), self.pick(phases)],
                _ => vec![phases[index as usize % phases.len()]],
            };
            let next = phases[(index as usize + 1) % phases.len()];
            let to = if self.chance(60) { next } else { self.pick(phases) };
            let after = self.chance(50).then(|| self.number(0, bound));
            Rule { from, to, after, condition: None }
        };
        Block { name, rules: (0..=phases.len() as u32).map(rule).collect() }
    }

    fn of_block(&mut self, block: &Block) -> Prop {
        let phases = block.phases();
        match self.number(0, 3) {
            0 => Prop::Entered(block.name),
            1 => Prop::In(block.name, vec![self.pick(&phases), self.pick(&phases)]),
            _ => Prop::In(block.name, vec![self.pick(&phases)]),
        }
    }
}

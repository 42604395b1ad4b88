//! Whole specs, and seeded random ones.

use std::fmt;

use super::formula::*;
use super::history::Block;
use super::random::Random;

/// A spec without defs.
#[derive(Clone, Debug, Default)]
pub struct Spec {
    /// The name after `spec`.
    pub name: String,
    /// Set by the environment, seen by the controller.
    pub inputs: Vec<Name>,
    /// Set by the controller.
    pub outputs: Vec<Name>,
    /// Set by the environment, never seen by the controller.
    pub hidden: Vec<Name>,
    /// In declared order.
    pub blocks: Vec<Block>,
    /// In declared order.
    pub statements: Vec<Statement>,
}

/// A named formula.
#[derive(Clone, Debug)]
pub struct Statement {
    /// What it is for.
    pub kind: Kind,
    /// The name before the colon.
    pub name: String,
    /// The formula and its nominals.
    pub body: Operand,
}

/// The word that starts a statement.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// `assume`
    Assume,
    /// `require`
    Require,
    /// `ensure`
    Ensure,
    /// `prefer`
    Prefer,
    /// `observe`
    Observe,
}

impl Spec {
    /// A spec with these inputs and nothing else.
    pub fn with_inputs(inputs: &[Name]) -> Spec {
        Spec { name: "Test".into(), inputs: inputs.to_vec(), ..Spec::default() }
    }

    /// Inputs, then outputs, then hidden signals: the order of a sample.
    pub fn signals(&self) -> Vec<Name> {
        [&self.inputs[..], &self.outputs, &self.hidden].concat()
    }

    /// Appends a statement, named after its kind and place.
    pub fn add(&mut self, kind: Kind, body: impl Into<Operand>) {
        let name = format!("{kind}{}", self.statements.len());
        self.statements.push(Statement { kind, name, body: body.into() });
    }

    /// Keeps the first statements. They are named anew, so that [`Spec::add`] repeats no name.
    pub fn truncate(&mut self, count: usize) {
        for Statement { kind, body, .. } in
            std::mem::take(&mut self.statements).into_iter().take(count)
        {
            self.add(kind, body);
        }
    }
}

impl fmt::Display for Kind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(["assume", "require", "ensure", "prefer", "observe"][*self as usize])
    }
}

impl fmt::Display for Spec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "pub spec {} {{", self.name)?;
        let roles = [("input", &self.inputs), ("output", &self.outputs), ("hidden", &self.hidden)];
        for (role, names) in roles.iter().filter(|(_, names)| !names.is_empty()) {
            writeln!(f, "    {role} {};", names.join(", "))?;
        }
        self.blocks.iter().try_for_each(|block| writeln!(f, "    {block}"))?;
        for Statement { kind, name, body } in &self.statements {
            writeln!(f, "    {kind} {name}: {body};")?;
        }
        writeln!(f, "}}")
    }
}

impl Random {
    /// A small spec, with or without outputs.
    pub fn spec(&mut self) -> Spec {
        match self.number(0, 4) {
            0 | 1 => self.monitor_spec(),
            2 | 3 => self.game_spec(),
            _ => self.grouped_spec(),
        }
    }

    /// A small spec without outputs.
    pub fn monitor_spec(&mut self) -> Spec {
        let mut spec = Spec::with_inputs(&["p", "q", "r"][..self.number(2, 3) as usize]);
        spec.hidden.extend(self.chance(20).then_some("h"));
        let signals = spec.signals();
        for _ in 0..self.number(1, 4) {
            let kind = self.pick(&[Kind::Assume, Kind::Require, Kind::Require, Kind::Ensure]);
            spec.add(kind, self.rule(&signals, &signals));
        }
        for _ in 0..self.number(0, 2) {
            spec.add(Kind::Observe, self.statement(&signals, 2));
        }
        spec
    }

    /// A small spec whose outputs are tied to each other.
    pub fn game_spec(&mut self) -> Spec {
        let mut spec = Spec::with_inputs(&["p", "q"][..self.pick(&[0, 1, 1, 1, 2, 2, 2, 2, 2])]);
        spec.outputs = ["a", "b"][..self.number(1, 2) as usize].to_vec();
        spec.hidden.extend((spec.inputs.is_empty() || self.chance(35)).then_some("h"));
        let group = spec.clone();
        self.add_group(&mut spec, &group, 4);
        if self.chance(20) {
            spec.add(Kind::Observe, self.statement(&group.signals(), 1));
        }
        self.shuffle(&mut spec.statements);
        spec
    }

    /// A small spec with groups of outputs that share no statement, but may share an input.
    pub fn grouped_spec(&mut self) -> Spec {
        let mut spec = Spec::with_inputs(&["p", "q"]);
        spec.outputs = ["a", "b", "c"][..self.number(2, 3) as usize].to_vec();
        spec.hidden.extend(self.chance(25).then_some("h"));
        let mut outputs = spec.outputs.clone();
        self.shuffle(&mut outputs);
        let size = if outputs.len() == 3 && self.chance(50) { 2 } else { 1 };
        for (index, outputs) in outputs.chunks(size).enumerate() {
            let mut group = Spec::with_inputs(&[spec.inputs[index % 2]]);
            group.inputs.extend(self.chance(25).then_some(spec.inputs[(index + 1) % 2]));
            group.outputs = outputs.to_vec();
            group.hidden = if index == 0 || self.chance(25) { spec.hidden.clone() } else { vec![] };
            self.add_group(&mut spec, &group, 2);
        }
        self.shuffle(&mut spec.statements);
        spec
    }

    /// Adds two commitments that pull one output opposite ways, which few controllers can keep.
    pub fn contest(&mut self, spec: &mut Spec) {
        let (causes, output) =
            ([&spec.inputs[..], &spec.hidden].concat(), self.pick(&spec.outputs));
        let level = self.literal(&[output]);
        for level in [level.clone(), level.negated()] {
            let parts = (self.prop(&causes, 1), level, self.number(1, 3));
            // These let the environment call for the level. Few have a bound, as the search for a
            // repair tends to use up the budget where there is none.
            let shape = self.pick(&[0, 0, 2, 2, 3, 7]);
            let rule = self.rule_of(shape, parts, &causes, &[output]);
            spec.add(self.pick(&[Kind::Require, Kind::Ensure]), rule);
        }
        self.shuffle(&mut spec.statements);
    }

    /// Adds deadlines for both levels of one output, and a least time between its pulses. Whether
    /// they can be kept turns on their bounds.
    pub fn hurry(&mut self, spec: &mut Spec) {
        let (causes, output) =
            ([&spec.inputs[..], &spec.hidden].concat(), self.pick(&spec.outputs));
        let (level, n) = (self.literal(&[output]), self.number(1, 2));
        let limit = (self.pick(&[5, 5, 8]), level.clone(), n + self.number(1, 2));
        for (shape, level, n) in [(7, level.clone(), n), (7, level.negated(), 1), limit] {
            let parts = (self.literal(&causes), level, n);
            spec.add(Kind::Require, self.rule_of(shape, parts, &causes, &[output]));
        }
        self.shuffle(&mut spec.statements);
    }

    /// Adds statements over the signals of `group`, with at most so many `commitments`.
    fn add_group(&mut self, spec: &mut Spec, group: &Spec, commitments: u32) {
        let all = group.signals();
        let environment = [&group.inputs[..], &group.hidden].concat();
        let visible = [&group.inputs[..], &group.outputs].concat();
        for _ in 0..self.number(0, commitments / 2) {
            let causes = if self.chance(35) { &all } else { &environment };
            let effects = if self.chance(10) { &all } else { &environment };
            spec.add(Kind::Assume, self.rule(causes, effects));
        }
        for _ in 0..self.number(1, commitments) {
            let kind = self.pick(&[Kind::Require, Kind::Require, Kind::Ensure]);
            let causes = if self.chance(40) { &all } else { &environment };
            let effects = if self.chance(10) { &all } else { &group.outputs };
            spec.add(kind, self.rule(causes, effects));
        }
        for _ in 0..self.number(0, commitments / 2) {
            let wish = match self.chance(70) {
                true => Formula::Now(self.prop(&visible, 2)).into(),
                false => self.statement(&visible, 1),
            };
            spec.add(Kind::Prefer, wish);
        }
    }

    /// A statement such as people write, which whoever sets the `effects` can usually keep.
    fn rule(&mut self, causes: &[Name], effects: &[Name]) -> Operand {
        let parts = (self.prop(causes, 1), self.literal(effects), self.number(1, 3));
        let shape = self.number(0, 12);
        self.rule_of(shape, parts, causes, effects)
    }

    /// The rule of one shape, with the cause `p`, the effect `q` and the bound `n`.
    fn rule_of(
        &mut self,
        shape: u32,
        (p, q, n): (Prop, Prop, u32),
        causes: &[Name],
        effects: &[Name],
    ) -> Operand {
        use Formula::{At, Constant, Now, Span, Step, Throughout};
        let not_q = q.clone().negated();
        let (exactly, under) = (Relation::Equal, Relation::Less);
        let length = |relation| Formula::length(relation, n);
        let formula = match shape {
            0 | 1 => Now(p.join(Connective::Implies, q)),
            2 => Now(Prop::Prev(p.into()).join(Connective::Iff, q)),
            3 => Throughout(p).and(length(exactly)).chop(At(not_q)).anti(),
            4 => Throughout(q).and(length(exactly)).anti(),
            5 => Step(q.clone()).chop(Span(not_q).and(length(under))).chop(At(q)).anti(),
            6 => At(p).chop(length(exactly)).chop(At(not_q)).anti(),
            7 => {
                let answer = Constant(true).chop(At(q));
                Operator::Follows(At(p).into(), answer.into(), length(exactly).into()).into()
            }
            8 => {
                let count = Formula::Compare(Measure::Count(q), Relation::Greater, n.min(2));
                Formula::length(under, n + 2).and(count).anti()
            }
            9 => {
                let (high, u, v) = (Cell::Stretched(Level::High), "u", "v");
                let cause = Formula::Diagram(vec![
                    Row::Waveform(Some(p), vec![Cell::Marker(u), high, Cell::Marker(v), high]),
                    Row::Constraint(u, v, Distance::Compare(exactly, n)),
                ]);
                let cells = vec![Cell::Stretched(Level::Any), Cell::Marker(v), high];
                let effect = Formula::Diagram(vec![Row::Waveform(Some(q), cells)]);
                Operator::Implies(cause.into(), effect.into()).into()
            }
            10 => Step(p).chop(self.diagram(effects)).chop(At(not_q)).anti(),
            11 => self.operator(&[causes, effects].concat(), 1),
            _ => return self.statement(&[causes, effects].concat(), 2),
        };
        formula.into()
    }
}

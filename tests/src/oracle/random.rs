//! Seeded random propositions, formulas and traces.

use super::formula::*;

const NOMINALS: [Name; 3] = ["u", "v", "w"];
const QUANTIFIED: [Name; 2] = ["y", "z"];
/// The evaluator's time is exponential in nested binders. A nominal costs 1, and a quantifier 2.
const BINDERS: usize = 3;

/// A source of test cases. The same seed gives the same cases.
#[derive(Clone, Debug)]
pub struct Random {
    source: fastrand::Rng,
    /// Propositions that may stand wherever a signal may.
    pub(super) atoms: Vec<Prop>,
}

/// What a formula may mention and bind.
#[derive(Clone)]
struct Scope<'a> {
    signals: &'a [Name],
    /// The nominals and quantified signals that propositions may name.
    bound: Vec<Name>,
    /// The markers that diagrams may draw.
    markers: Vec<Name>,
    /// What is left of [`BINDERS`].
    binders: usize,
}

impl<'a> Scope<'a> {
    fn new(signals: &'a [Name]) -> Self {
        Scope { signals, bound: Vec::new(), markers: Vec::new(), binders: BINDERS }
    }
}

impl Random {
    /// The source for a seed.
    pub fn new(seed: u64) -> Random {
        Random { source: fastrand::Rng::with_seed(seed), atoms: Vec::new() }
    }

    /// A number from `low` to `high`, both included.
    pub fn number(&mut self, low: u32, high: u32) -> u32 {
        self.source.u32(low..=high)
    }

    /// True in so many cases out of a hundred.
    pub fn chance(&mut self, percent: u32) -> bool {
        self.number(1, 100) <= percent
    }

    /// One of the items.
    pub fn pick<T: Clone>(&mut self, items: &[T]) -> T {
        items[self.number(1, items.len() as u32) as usize - 1].clone()
    }

    /// The items in some order.
    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        for last in 1..items.len() {
            items.swap(last, self.number(0, last as u32) as usize);
        }
    }

    /// A trace in which each signal has its own pace, so that long pulses are as common as noise.
    pub fn trace(&mut self, signals: usize, cycles: usize) -> Vec<Vec<bool>> {
        let paces = [10, 25, 50, 90];
        let flips: Vec<_> = (0..signals).map(|_| [self.pick(&paces), self.pick(&paces)]).collect();
        let mut sample: Vec<bool> = (0..signals).map(|_| self.chance(50)).collect();
        let next = |_| {
            for (value, flip) in sample.iter_mut().zip(&flips) {
                *value ^= self.chance(flip[usize::from(*value)]);
            }
            sample.clone()
        };
        (0..cycles).map(next).collect()
    }

    /// A signal or its negation.
    pub fn literal(&mut self, signals: &[Name]) -> Prop {
        let signal = Prop::Signal(self.pick(signals));
        if self.chance(40) { signal.negated() } else { signal }
    }

    /// A proposition over the signals, nested at most `depth` deep.
    pub fn prop(&mut self, signals: &[Name], depth: u32) -> Prop {
        self.prop_in(&Scope::new(signals), depth)
    }

    /// A comparison.
    pub fn relation(&mut self) -> Relation {
        use Relation::*;
        self.pick(&[Less, AtMost, Equal, Equal, AtLeast, Greater])
    }

    /// A Boolean operator.
    pub fn connective(&mut self) -> Connective {
        use Connective::*;
        self.pick(&[And, And, And, Or, Or, Implies, Iff])
    }

    /// Any statement over the signals, nested at most `depth` deep.
    pub fn statement(&mut self, signals: &[Name], depth: u32) -> Operand {
        if self.chance(4) {
            return Formula::Now(self.prop(signals, 3)).into();
        }
        let [statement] = self.operands(&Scope::new(signals), depth);
        statement
    }

    /// A liveness operator over the signals, whose operands are nested at most `depth` deep.
    pub fn operator(&mut self, signals: &[Name], depth: u32) -> Formula {
        self.operator_in(&Scope::new(signals), depth)
    }

    /// A formula with no nominal and no quantifier, nested at most `depth` deep.
    pub(super) fn plain_formula(&mut self, signals: &[Name], depth: u32) -> Formula {
        self.formula(&Scope { binders: 0, ..Scope::new(signals) }, depth)
    }

    /// A diagram over the signals.
    pub fn diagram(&mut self, signals: &[Name]) -> Formula {
        let markers = NOMINALS[..self.number(0, 3) as usize].to_vec();
        self.diagram_in(&Scope { markers, ..Scope::new(signals) })
    }

    fn prop_in(&mut self, scope: &Scope, depth: u32) -> Prop {
        if depth == 0 || self.chance(50) {
            return match self.number(0, 39) {
                0 => Prop::Constant(self.chance(50)),
                1..=14 if !scope.bound.is_empty() => Prop::Bound(self.pick(&scope.bound)),
                _ if !self.atoms.is_empty() && self.chance(45) => self.pick(&self.atoms.clone()),
                _ => self.literal(scope.signals),
            };
        }
        match self.number(0, 9) {
            0 => self.prop_in(scope, depth - 1).negated(),
            1..=3 => {
                let past =
                    self.pick::<fn(_) -> _>(&[Prop::Prev, Prop::Rose, Prop::Fell, Prop::Stable]);
                past(self.prop(scope.signals, depth - 1).into())
            }
            _ => {
                let left = self.prop_in(scope, depth - 1);
                left.join(self.connective(), self.prop_in(scope, depth - 1))
            }
        }
    }

    fn atom(&mut self, scope: &Scope) -> Formula {
        let p = self.prop_in(scope, 2);
        match self.number(0, 21) {
            0 | 1 => Formula::Constant(self.chance(85)),
            2 => self.pick(&[Formula::Point, Formula::Extended]),
            3 | 4 => Formula::At(p),
            5 | 6 => Formula::Constant(true).chop(Formula::At(p)),
            7 | 8 => Formula::Span(p),
            9..=11 => Formula::Throughout(p),
            12 | 13 => Formula::Step(p),
            14..=16 => Formula::length(self.relation(), self.number(0, 3)),
            17 => Formula::Compare(Measure::Count(p), self.relation(), self.number(0, 3)),
            18 => Formula::Compare(Measure::Duration(p), self.relation(), self.number(0, 3)),
            _ => self.diagram_in(scope),
        }
    }

    fn formula(&mut self, scope: &Scope, depth: u32) -> Formula {
        if depth == 0 || self.chance(10) {
            return self.atom(scope);
        }
        let depth = depth - 1;
        match self.number(0, 19) {
            0..=5 => self.formula(scope, depth).chop(self.formula(scope, depth)),
            6..=10 => {
                self.formula(scope, depth).join(self.connective(), self.formula(scope, depth))
            }
            11 | 12 => self.formula(scope, depth).negated(),
            13..=15 => {
                let unary = self.pick::<fn(_) -> _>(&[
                    Formula::Star,
                    Formula::Somewhere,
                    Formula::Everywhere,
                ]);
                unary(self.formula(scope, depth).into())
            }
            16 | 17 if scope.binders >= 2 => {
                let z = self.pick(&QUANTIFIED);
                let mut inner = Scope { binders: scope.binders - 2, ..scope.clone() };
                inner.bound.push(z);
                let quantifier = self.pick::<fn(_, _) -> _>(&[Formula::Exists, Formula::Forall]);
                quantifier(z, self.formula(&inner, depth).into())
            }
            _ => self.operator_in(scope, depth),
        }
    }

    fn operator_in(&mut self, scope: &Scope, depth: u32) -> Formula {
        let operator = match self.number(0, 5) {
            0 | 1 => {
                let [a] = self.operands(scope, depth);
                self.pick::<fn(_) -> _>(&[Operator::Pref, Operator::Anti])(a)
            }
            2 | 3 => {
                let [a, b] = self.operands(scope, depth);
                if self.chance(50) { Operator::Implies(a, b) } else { Operator::Init(b, a) }
            }
            _ => {
                let [a, c, b] = self.operands(scope, depth);
                self.pick::<fn(_, _, _) -> _>(&[Operator::Follows, Operator::Triggers])(a, b, c)
            }
        };
        operator.into()
    }

    /// The operands of one operator, in placing order. They share some nominals, which may shadow
    /// outer ones.
    fn operands<const N: usize>(&mut self, outer: &Scope, depth: u32) -> [Operand; N] {
        let mut nominals = NOMINALS;
        self.shuffle(&mut nominals);
        let nominals = &nominals[..self.pick(&[0, 0, 1, 1, 1, 2, 2, 3]).min(outer.binders)];
        let mut placed: Vec<Name> = Vec::new();
        [(); N].map(|()| {
            let listed: Vec<_> = nominals.iter().copied().filter(|_| self.chance(65)).collect();
            let mut scope = Scope { binders: outer.binders - nominals.len(), ..outer.clone() };
            scope.bound.retain(|name| !nominals.contains(name));
            placed.extend(&listed);
            scope.bound.extend(&placed);
            scope.markers = nominals.to_vec();
            let formula = match self.number(0, 9) {
                0 | 1 => self.diagram_in(&scope),
                2..=5 if !listed.is_empty() => self.chain(&scope, &listed, depth),
                _ => self.formula(&scope, depth),
            };
            Operand { formula, listed }
        })
    }

    /// Pieces with nominals between them, as people use nominals.
    fn chain(&mut self, scope: &Scope, nominals: &[Name], depth: u32) -> Formula {
        let piece = |random: &mut Random| match random.chance(40) {
            true => Formula::Constant(true),
            false => random.formula(scope, depth.saturating_sub(2)),
        };
        let first = piece(self);
        nominals
            .iter()
            .fold(first, |chain, name| chain.chop(Formula::At(Prop::Bound(name))).chop(piece(self)))
    }

    fn diagram_in(&mut self, scope: &Scope) -> Formula {
        let mut rows: Vec<Row> =
            (0..self.pick(&[1, 1, 2, 2, 3])).map(|_| self.row(scope)).collect();
        let drawn: Vec<Name> = rows.iter().flat_map(Row::markers).collect();
        for _ in 0..self.number(0, 2) {
            if drawn.is_empty() {
                break;
            }
            let mut pair = [self.pick(&drawn), self.pick(&drawn)];
            if self.chance(90) {
                pair.sort_by_key(|name| scope.markers.iter().position(|marker| marker == name));
            }
            let (low, more) = (self.number(0, 2), self.number(0, 2));
            let distance = match self.number(0, 3) {
                0 => Distance::Inclusive(low, low + more),
                1 => Distance::Exclusive(low, low + more + 1),
                _ => Distance::Compare(self.relation(), low + more),
            };
            if pair[0] != pair[1] || self.chance(10) {
                rows.push(Row::Constraint(pair[0], pair[1], distance));
            }
        }
        Formula::Diagram(rows)
    }

    fn row(&mut self, scope: &Scope) -> Row {
        use Level::*;
        let prop = self.chance(90).then(|| self.prop(scope.signals, 1));
        let levels: &[Level] =
            if prop.is_some() { &[Low, High, High, Any, Steady] } else { &[Any] };
        let mut markers: Vec<_> = scope.markers.iter().rev().filter(|_| self.chance(75)).collect();
        let mut cells = Vec::new();
        for index in 0..self.number(1, 4) {
            if let Some(name) = markers.pop_if(|_| self.chance(55)) {
                cells.push(self.pick::<fn(_) -> _>(&[Cell::Marker, Cell::Letter])(name));
            }
            let level = if index > 0 && self.chance(15) { Again } else { self.pick(levels) };
            cells.push(self.pick::<fn(_) -> _>(&[Cell::Once, Cell::Stretched])(level));
        }
        cells.extend(markers.pop().map(|name| Cell::Marker(name)));
        Row::Waveform(prop, cells)
    }
}

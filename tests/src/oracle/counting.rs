//! Seeded random formulas with a bound that may be large.

use super::formula::Formula::{At, Constant, Span, Step, Throughout};
use super::formula::Relation::{AtLeast, AtMost, Equal, Greater, Less};
use super::formula::*;
use super::random::Random;
use super::spec::{Kind, Spec};

impl Random {
    /// A spec without outputs, of a few [`Random::counting`] statements.
    pub fn counting_spec(&mut self, bound: u32) -> Spec {
        let mut spec = Spec::with_inputs(&["p", "q", "r"]);
        for _ in 0..self.number(1, 3) {
            let kind = self.pick(&[Kind::Assume, Kind::Require, Kind::Ensure, Kind::Observe]);
            let n = bound.saturating_sub(self.number(0, 2));
            spec.add(kind, self.counting(&["p", "q", "r"], n));
        }
        spec
    }

    /// A common timing requirement with the bound `n`, in one of its spellings. Each should get a
    /// counter or a shift register. The shape does not depend on `n`.
    pub fn counting(&mut self, signals: &[Name], n: u32) -> Formula {
        let (p, q) = (self.prop(signals, 1), self.prop(signals, 1));
        let (not_p, not_q) = (p.clone().negated(), q.clone().negated());
        let length = |relation| Formula::length(relation, n);
        let (long, short) = (self.pick(&[Equal, AtLeast, Greater]), self.pick(&[Less, AtMost]));
        let eventually = Constant(true).chop(At(q.clone()));
        let bad = match self.number(0, 12) {
            0 => Throughout(p).and(length(long)).chop(At(not_q)),
            1 => At(Prop::Rose(p.clone().into()))
                .chop(Throughout(p).and(length(short)))
                .chop(At(not_q)),
            2 => Step(p.clone()).chop(Span(not_p).and(length(short))).chop(At(p)),
            3 => length(long).and(Throughout(p)),
            4 => At(p).chop(Throughout(not_q).and(length(long))),
            5 => At(p).chop(length(short)).chop(At(q)),
            6 => At(p).chop(length(Equal)).chop(At(self.literal(signals))),
            7 => {
                let event = self.literal(signals);
                let event = self.pick(&[event.clone(), Prop::Rose(event.into())]);
                length(self.pick(&[short, Equal])).and(Formula::Compare(
                    Measure::Count(event),
                    Greater,
                    self.number(1, 3),
                ))
            }
            8 => {
                let operator =
                    self.pick::<fn(_, _, _) -> _>(&[Operator::Follows, Operator::Triggers]);
                return operator(At(p).into(), eventually.into(), length(Equal).into()).into();
            }
            9 => {
                let cause = Throughout(p).and(length(Equal));
                let effect = self.pick(&[eventually, Formula::Somewhere(At(q).into())]);
                return Operator::Implies(cause.into(), effect.into()).into();
            }
            10 => {
                let (high, u, v) = (Cell::Stretched(Level::High), "u", "v");
                let cause = Formula::Diagram(vec![
                    Row::Waveform(Some(p), vec![Cell::Marker(u), high, Cell::Marker(v), high]),
                    Row::Constraint(u, v, Distance::Compare(Equal, n)),
                ]);
                let cells = vec![Cell::Stretched(Level::Any), Cell::Marker(v), high];
                let effect = Formula::Diagram(vec![Row::Waveform(Some(q), cells)]);
                return Operator::Implies(cause.into(), effect.into()).into();
            }
            11 => {
                let (low, high) = (Cell::Stretched(Level::Low), Cell::Once(Level::High));
                let cells =
                    [Cell::Once(Level::Any), Cell::Marker("u"), low, Cell::Marker("v"), high];
                let cells = cells[self.number(0, 1) as usize..].to_vec();
                let response = Formula::Diagram(vec![
                    Row::Waveform(Some(q), cells),
                    Row::Constraint("u", "v", Distance::Compare(Less, n)),
                ]);
                return Operator::Follows(At(p).into(), response.into(), length(Equal).into())
                    .into();
            }
            _ => {
                let allowed = Formula::length(AtLeast, n / 2).and(length(AtMost));
                let pulse = Span(p.clone()).and(allowed.negated());
                Step(not_p.clone()).chop(pulse).chop(At(not_p))
            }
        };
        self.never(bad)
    }

    /// A level that is owed for `n` cycles after each trigger. The formula fails only once they are
    /// over, but a statement of it breaks at once, and so needs only a counter.
    pub fn owed_throughout(&mut self, signals: &[Name], n: u32) -> Formula {
        let (trigger, level) = (At(self.prop(signals, 1)), Throughout(self.literal(signals)));
        let length = Formula::length(Equal, n);
        match self.number(0, 2) {
            0 => Operator::Implies(trigger.chop(length).into(), level.into()).into(),
            1 => self.never(trigger.chop(length.and(level.negated()))),
            _ => {
                let owed = level.and(length.clone());
                Operator::Follows(trigger.into(), owed.into(), length.into()).into()
            }
        }
    }

    /// Any formula in which a piece is timed against `n`. It may be beyond counters.
    pub fn timed(&mut self, signals: &[Name], n: u32) -> Formula {
        if self.chance(20) {
            let left =
                if self.chance(70) { self.counting(signals, n) } else { self.piece(signals) };
            let other = n.saturating_add(self.number(0, 2));
            return left.join(self.connective(), self.counting(signals, other));
        }
        let timed = self.timed_match(signals, n);
        let (a, b) = (self.piece(signals).into(), self.piece(signals).into());
        match self.number(0, 12) {
            0 => timed,
            1 => Constant(true).chop(timed),
            2 => Operator::Pref(timed.negated().into()).into(),
            3 => Operator::Implies(timed.into(), a).into(),
            4 => Operator::Implies(a, timed.into()).into(),
            5 => Operator::Init(a, timed.into()).into(),
            6 => self.pick::<fn(_, _, _) -> _>(&[Operator::Follows, Operator::Triggers])(
                a,
                b,
                timed.into(),
            )
            .into(),
            7 => {
                let deadline = Formula::length(Equal, n.saturating_add(self.number(0, 6)));
                Operator::Follows(a, timed.into(), deadline.into()).into()
            }
            _ => self.never(timed),
        }
    }

    /// A formula without operators, in which a piece is timed against `n`.
    pub fn timed_match(&mut self, signals: &[Name], n: u32) -> Formula {
        if self.chance(20)
            && let Formula::Diagram(mut rows) = self.diagram(signals)
            && let Some(Row::Constraint(_, _, distance)) = rows.last_mut()
        {
            let range = Distance::Inclusive(n, n.saturating_add(self.number(0, 8)));
            let comparison = Distance::Compare(self.relation(), n);
            *distance = self.pick(&[comparison, range]);
            return Formula::Diagram(rows);
        }
        let mut bound = Formula::length(self.relation(), n);
        match self.number(0, 9) {
            0 | 1 => {
                let other = Formula::length(self.relation(), n.saturating_add(self.number(1, 8)));
                bound = bound.join(self.connective(), other);
            }
            2 => {
                let measure = self.pick::<fn(_) -> _>(&[Measure::Count, Measure::Duration]);
                let measure = measure(self.prop(signals, 1));
                bound = bound.and(Formula::Compare(measure, self.relation(), self.number(0, 3)));
            }
            _ => {}
        }
        let mut timed = if self.chance(70) { self.piece(signals).and(bound) } else { bound };
        for _ in 0..self.number(0, 2) {
            timed = match self.chance(50) {
                true => self.piece(signals).chop(timed),
                false => timed.chop(self.piece(signals)),
            };
        }
        timed
    }

    /// A short formula without a large bound.
    fn piece(&mut self, signals: &[Name]) -> Formula {
        let p = self.prop(signals, 1);
        match self.number(0, 9) {
            0..=2 => At(p),
            3 => Step(p),
            4 => Span(p),
            5 | 6 => Throughout(p),
            7 => Constant(true).chop(At(p)),
            8 => Formula::Somewhere(At(p).into()),
            _ => self.piece(signals).chop(self.piece(signals)),
        }
    }

    /// One of the ways to say that nothing matches `bad`.
    fn never(&mut self, bad: Formula) -> Formula {
        match self.number(0, 5) {
            0 => Formula::Everywhere(bad.negated().into()),
            1 => Formula::Somewhere(bad.into()).negated(),
            2 => Constant(true).chop(bad).chop(Constant(true)).negated(),
            _ => bad.anti(),
        }
    }
}

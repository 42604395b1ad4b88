//! The timers and latches of the library, as propositions over derived variables.
//!
//! A timer counts the cycles since the one *after* its last `clear`. So in the cycle that comes n
//! after an event that clears it, it has counted n − 1.

use timing_spec_model::collections::Consume;
use timing_spec_model::qddc::{Call, LatchId, Parameter, Prop, PropId, Terms};

/// The timer or latch that a call stands for, with registers that are called `name`.
///
/// It is a constant, an argument, or a new conjunction or disjunction. So no other proposition
/// prints as this call, and no `!` before it can cancel its top.
pub(super) fn build(terms: &mut Terms, call: &Call, name: &str) -> Option<PropId> {
    use Parameter::{Bound, Prop as Of};
    if let Some(known) = terms.called(call) {
        return Some(known);
    }
    let mut circuit = Circuit { terms, name };
    let meaning = match (call.name.as_str(), &call.arguments[..]) {
        ("held" | "recent" | "ago", &[Of(p), Bound(0)]) => return Some(p),
        ("counted", [.., Bound(0)]) => return Some(circuit.all([])),
        ("starts", &[Of(p)]) => circuit.starts(p),
        ("held", &[Of(p), Bound(n)]) => circuit.held(p, n),
        ("recent", &[Of(p), Bound(n)]) => circuit.recent(p, n),
        ("ago", &[Of(e), Bound(n)]) => circuit.ago(e, n),
        ("pulse", &[Of(e), Bound(n @ 1..)]) => circuit.pulse(e, n),
        ("latch", &[Of(set), Of(reset)]) => circuit.latch(set, reset),
        ("toggle", &[Of(e)]) => circuit.toggle(e),
        ("counted", &[Of(e), Of(reset), Bound(k)]) => circuit.counted(e, reset, k),
        _ => return None,
    };
    terms.spell(meaning, call.clone());
    Some(meaning)
}

struct Circuit<'a> {
    terms: &'a mut Terms,
    name: &'a str,
}

impl Circuit<'_> {
    fn not(&mut self, p: PropId) -> PropId {
        self.terms.add_prop(Prop::Not(p))
    }

    fn all(&mut self, parts: impl IntoIterator<Item = PropId>) -> PropId {
        self.terms.add_prop(Prop::And(parts.into_iter().collect_vec()))
    }

    fn any(&mut self, parts: impl IntoIterator<Item = PropId>) -> PropId {
        self.terms.add_prop(Prop::Or(parts.into_iter().collect_vec()))
    }

    fn differ(&mut self, a: PropId, b: PropId) -> PropId {
        let [not_a, not_b] = [self.not(a), self.not(b)];
        let ways = [[a, not_b], [not_a, b]].map(|way| self.all(way));
        self.any(ways)
    }

    /// A new latch, and its value.
    fn bit(&mut self, suffix: &str) -> (LatchId, PropId) {
        let latch = self.terms.open_latch(&format!("{}{suffix}", self.name));
        (latch, self.terms.latched(latch))
    }

    /// There are `n` cycles before this one, and none of them has `p`.
    fn quiet(&mut self, p: PropId, n: u32) -> PropId {
        let timer = self.terms.timer_of(self.name, p);
        self.terms.elapsed(timer, n)
    }

    /// One of the `n` cycles before this one has `p`.
    fn within(&mut self, p: PropId, n: u32) -> [PropId; 2] {
        let seen = Call { name: "seen".into(), arguments: vec![Parameter::Prop(p)] };
        let before = self.terms.called(&seen).unwrap_or_else(|| {
            let (latch, before) = self.bit("_seen");
            let next = self.any([p, before]);
            self.terms.set_next(latch, next);
            self.terms.spell(before, seen);
            before
        });
        let quiet = self.quiet(p, n);
        [before, self.not(quiet)]
    }

    fn starts(&mut self, p: PropId) -> PropId {
        let before = self.terms.prev(p);
        let was_not = self.not(before);
        self.all([p, was_not])
    }

    fn held(&mut self, p: PropId, n: u32) -> PropId {
        let low = self.not(p);
        let never_low = self.quiet(low, n);
        self.all([p, never_low])
    }

    fn recent(&mut self, p: PropId, n: u32) -> PropId {
        let within = self.within(p, n);
        let lately = self.all(within);
        self.any([p, lately])
    }

    fn ago(&mut self, e: PropId, n: u32) -> PropId {
        let [seen, in_time] = self.within(e, n);
        let (not_now, not_since) = (self.not(e), self.quiet(e, n - 1));
        self.all([not_now, seen, not_since, in_time])
    }

    /// Its timer is kept clear but for the cycles that go on with a pulse.
    fn pulse(&mut self, e: PropId, n: u32) -> PropId {
        let (latch, was_high) = self.bit("_on");
        let timer = self.terms.open_timer(self.name);
        let over = self.terms.elapsed(timer, n - 1);
        let not_over = self.not(over);
        let goes_on = self.all([was_high, not_over]);
        let (high, clear) = (self.any([e, goes_on]), self.not(goes_on));
        self.terms.set_next(latch, high);
        self.terms.set_clear(timer, clear);
        high
    }

    fn latch(&mut self, set: PropId, reset: PropId) -> PropId {
        let (latch, before) = self.bit("");
        let (kept, high) = (self.not(reset), self.any([set, before]));
        let now = self.all([kept, high]);
        self.terms.set_next(latch, now);
        now
    }

    fn toggle(&mut self, e: PropId) -> PropId {
        let (latch, before) = self.bit("");
        let now = self.differ(e, before);
        self.terms.set_next(latch, now);
        now
    }

    /// A binary count of the cycles before this one, which stops at `k`. So it is `k` as soon as
    /// it has all the ones of `k`, and at least `k - 1` if it has those of `k - 1`.
    fn counted(&mut self, e: PropId, reset: PropId, k: u32) -> PropId {
        let bits = (0..=k.ilog2()).map(|bit| self.bit(&format!("_{bit}"))).collect_vec();
        let ones = |number: u32| {
            let places = bits.iter().zip(0..);
            places.filter(move |(_, place)| number >> place & 1 == 1).map(|(bit, _)| bit.1)
        };
        let (kept, full) = (self.not(reset), self.all(ones(k)));
        let mut carry = vec![e, self.not(full)];
        for &(latch, bit) in &bits {
            let flips = self.all(carry.iter().copied());
            let sum = self.differ(bit, flips);
            let next = self.all([kept, sum]);
            self.terms.set_next(latch, next);
            carry.push(bit);
        }
        let fills = self.all(ones(k - 1).chain([e]));
        let enough = self.any([full, fills]);
        self.all([kept, enough])
    }
}

//! Values of integers for a trace of the signals that compare them.
//!
//! Games and searches take comparisons of different sums as independent. To show a trace, real values
//! are found by Fourier and Motzkin's elimination, which is also what proves that there are none.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use timing_spec_model::collections::{Consume, HashMap, Map, PushAll, Set, Sort};
use timing_spec_model::interface::{Interface, PortId, SignalId, Source, Type};
use timing_spec_model::ratio::gcd;
use timing_spec_model::spec::Spec;
use timing_spec_model::text::listed;
use timing_spec_model::trace::{Cut, Trace};

use super::needed::Needs;

/// The most inequalities that the elimination of one unknown may give.
const LARGEST: usize = 2000;
/// The most unknowns that are eliminated again, after gaps.
const WORK: usize = 20_000;
/// The most cycles for which values are found that depend on earlier ones.
const LONGEST: u64 = 2000;
/// The most comparisons that a remark names.
const NAMED: usize = 8;

/// These signals as a trace of their ports. `samples` have a level for each signal.
pub(super) fn trace(
    spec: &Spec,
    signals: &[SignalId],
    (samples, cuts): (&[Vec<bool>], &[Cut]),
) -> Trace {
    let interface = &spec.interface;
    // Values that are compared with earlier ones need not repeat where the comparisons do.
    let looks_back = |&signal: &SignalId| match &interface.signal(signal).source {
        Source::AtLeast { sum, .. } => sum.0.iter().any(|(term, _)| term.age > 0),
        Source::Bit { .. } => false,
    };
    let may_drift = !cuts.is_empty() && signals.iter().any(looks_back);
    let levels = || Trace { cuts: cuts.to_vec(), ..Trace::of_levels(Vec::new(), samples, 0) };
    if may_drift && let Some(uncut) = levels().uncut(LONGEST) {
        let levels = |sample: &Vec<i128>| sample.iter().map(|&level| level == 1).collect_vec();
        let samples: Vec<Vec<bool>> = uncut.samples.iter().map(levels).collect_vec();
        return trace(spec, signals, (&samples, &[]));
    }
    let places: Map<SignalId, usize> = signals.iter().copied().zip(0..).collect();
    let level = |cycle: usize, signal| places.get(&signal).is_some_and(|&at| samples[cycle][at]);
    let is_integer = |port: &PortId| matches!(interface.port(*port).ty, Type::Integer(_));
    let compares = |signal: &SignalId| is_integer(&interface.signal(*signal).source.ports()[0]);
    let compared: Vec<SignalId> = places.keys().copied().filter(compares).collect_vec();
    let mut ports = interface.ports_behind(signals.iter().copied());

    let mut system = System { interface, unknowns: BTreeMap::new() };
    let (needs, mut needed) = (Needs::new(spec, signals), HashMap::default());
    let cycles = if compared.is_empty() { &[] } else { samples };
    let stated = cycles.iter().enumerate().try_for_each(|(cycle, sample)| {
        let levels = || signals.iter().copied().zip(sample.iter().copied()).collect();
        let levels =
            needed.or_insert_with((cycle == 0, sample), |_| needs.at(&levels(), cycle == 0));
        system.state(cycle, &compared, |signal| levels.get(&signal).copied())
    });
    let repeats = |values: &Values| {
        let in_cut = cuts.iter().flat_map(|cut| cut.round.clone());
        let mut unknowns = in_cut.flat_map(|i| ports.iter().map(move |&port| (i, port)));
        !may_drift || unknowns.all(|(i, port)| values.get(&(i, port)) == values.get(&(i + 1, port)))
    };
    let solved = stated.and_then(|()| system.solve());
    let solved = solved.and_then(|values| Some(values).filter(repeats).ok_or(Failure::Undecided));
    let (values, as_levels, remark) = match solved {
        Ok(values) => (values, &[][..], String::new()),
        Err(failure) => {
            ports.retain(|port| !is_integer(port));
            (Values::default(), &compared[..], failure.describe(interface, &levels()))
        }
    };
    let sample = |cycle: usize| {
        let value = |&port: &PortId| match values.get(&(cycle, port)) {
            Some(&value) => value,
            None => interface.port(port).decode(|bit| level(cycle, bit)),
        };
        let levels = as_levels.iter().map(|&signal| level(cycle, signal).into());
        ports.iter().map(value).chain(levels).collect_vec()
    };
    let mut trace =
        Trace::of_ports(interface, &ports, (0..samples.len()).map(sample).collect_vec(), 0);
    trace.names.push_all(as_levels.iter().map(|&signal| interface.signal(signal).to_string()));
    trace.types.resize(trace.names.len(), Type::Bool);
    Trace { remark, cuts: cuts.to_vec(), ..trace }
}

/// A port at a cycle.
type Unknown = (usize, PortId);
/// The first few of the signals that an inequality follows from, each at a cycle and with its level.
type Reasons = Set<(usize, SignalId, bool)>;
/// Unknowns in order, each with its factor.
type Terms = Vec<(Unknown, i128)>;

type Values = HashMap<Unknown, i128>;

/// Between these two values, none has the bits that are fixed for an unknown.
struct Gap {
    unknown: Unknown,
    below: i128,
    above: i128,
}

enum Failure {
    Impossible(Reasons),
    /// The numbers grew too large, or only fractions were found.
    Undecided,
}

impl Failure {
    fn describe(&self, interface: &Interface, trace: &Trace) -> String {
        let finding = match self {
            Failure::Undecided => {
                "This trace may need values that cannot occur together".to_owned()
            }
            Failure::Impossible(reasons) => {
                let reasons = reasons.iter().collect_vec();
                let cycles = reasons.chunk_by(|a, b| a.0 == b.0).map(|same| {
                    let each = same
                        .iter()
                        .map(|&&(_, signal, level)| interface.spell_level(signal, level));
                    format!("{} at cycle {}", listed(each), trace.cycle(same[0].0))
                });
                let more = if reasons.len() == NAMED { ", and perhaps more" } else { "" };
                let cycles = cycles.collect_vec().join(", ");
                format!("This trace needs values that cannot occur together: {cycles}{more}")
            }
        };
        format!(
            "{finding}.\nThe search takes different sums as independent, so a trace with real values \
             may or may not exist. If none does, write the conditions so that they exclude each \
             other, or `assume` how they are related."
        )
    }
}

/// What is known of one unknown.
#[derive(Clone, Default)]
struct Bucket {
    /// The inequalities `terms >= least` in which it comes first.
    inequalities: Map<Terms, (i128, Reasons)>,
    /// The bits that are fixed in its distance from the least value of its type, and those that are 1.
    mask: i128,
    ones: i128,
    /// The signals that fix them.
    bits: Reasons,
}

#[derive(Clone)]
struct System<'a> {
    interface: &'a Interface,
    unknowns: BTreeMap<Unknown, Bucket>,
}

impl System<'_> {
    /// Adds what the signals say at one cycle, if their `level` matters.
    fn state(
        &mut self,
        cycle: usize,
        signals: &[SignalId],
        level: impl Fn(SignalId) -> Option<bool>,
    ) -> Result<(), Failure> {
        let mut ports = Set::new();
        for &signal in signals {
            let source = &self.interface.signal(signal).source;
            ports.extend(source.ports());
            let Some(high) = level(signal) else { continue };
            match source {
                &Source::Bit { port, place } => {
                    let is_sign = 1 << place == -self.interface.port(port).ty.values().start();
                    let bucket = self.unknowns.entry((cycle, port)).or_default();
                    bucket.mask |= 1 << place;
                    bucket.ones |= i128::from(high != is_sign) << place;
                    bucket.bits.insert((cycle, signal, high));
                }
                Source::AtLeast { sum, least } => {
                    let (sign, least) = if high { (1, *least) } else { (-1, 1 - least) };
                    let terms = sum.0.iter().map(|&(term, factor)| {
                        ((cycle.saturating_sub(term.age as usize), term.port), sign * factor)
                    });
                    self.add(terms.collect_vec(), least, Set::from_iter([(cycle, signal, high)]))?;
                }
            }
        }
        for port in ports {
            let (least, most) = self.interface.port(port).ty.values().into_inner();
            let bucket = self.unknowns.entry((cycle, port)).or_default();
            let (mask, ones, reasons) = (bucket.mask, bucket.ones, bucket.bits.clone());
            self.add(vec![((cycle, port), 1)], least + ones, reasons.clone())?;
            self.add(vec![((cycle, port), -1)], mask - ones - most, reasons)?;
        }
        Ok(())
    }

    /// Adds `terms >= least`, made as tight as whole numbers allow.
    fn add(&mut self, mut terms: Terms, least: i128, reasons: Reasons) -> Result<(), Failure> {
        terms.arrange();
        let gathered = terms.chunk_by(|a, b| a.0 == b.0);
        let gathered = gathered.map(|same| (same[0].0, same.iter().map(|&(_, n)| n).total()));
        let mut terms: Terms = gathered.filter(|&(_, factor)| factor != 0).collect_vec();
        let Some(&(first, _)) = terms.first() else {
            return if least <= 0 { Ok(()) } else { Err(Failure::Impossible(reasons)) };
        };
        let divisor = terms.iter().fold(0, |divisor, &(_, factor)| gcd(divisor, factor.abs()));
        for (_, factor) in &mut terms {
            *factor /= divisor;
        }
        let least = -(-least).div_euclid(divisor);
        let known = self
            .unknowns
            .entry(first)
            .or_default()
            .inequalities
            .or_insert_with(terms, || (i128::MIN, Reasons::new()));
        if least > known.0 {
            *known = (least, reasons);
        }
        Ok(())
    }

    /// Values that are as steady and as near zero as is easy, unless one falls in a gap.
    fn eliminate(mut self) -> Result<Result<Values, Gap>, Failure> {
        let mut eliminated = Vec::new();
        while let Some((unknown, bucket)) = self.unknowns.pop_first() {
            let (lower, upper): (Vec<_>, Vec<_>) =
                bucket.inequalities.iter().partition(|(terms, _)| terms[0].1 > 0);
            if lower.len() * upper.len() > LARGEST {
                return Err(Failure::Undecided);
            }
            for (below, (a, first)) in &lower {
                for (above, (b, second)) in &upper {
                    let (m, n) = (-above[0].1, below[0].1);
                    let times =
                        |x: i128, by: i128| x.checked_mul(by).filter(|x| x.abs() < 1 << 124);
                    let scaled = |terms: &Terms, by| -> Option<Terms> {
                        terms.iter().map(|&(own, factor)| Some((own, times(factor, by)?))).collect()
                    };
                    let terms = scaled(below, m).zip(scaled(above, n)).ok_or(Failure::Undecided)?;
                    let least = times(*a, m).zip(times(*b, n)).ok_or(Failure::Undecided)?;
                    let reasons = first_few(first.iter().chain(second.iter()).copied().collect());
                    self.add([terms.0, terms.1].concat(), least.0 + least.1, reasons)?;
                }
            }
            eliminated.push((unknown, bucket));
        }
        let mut values = Values::default();
        for (unknown @ (cycle, port), bucket) in eliminated.iter().rev() {
            let all = self.interface.port(*port).ty.values();
            let (low, high) = bucket.bounds(all.clone(), &values).ok_or(Failure::Undecided)?;
            let wish = values.get(&(cycle + 1, *port)).map_or(0, |&later| later).clamp(low, high);
            let Bucket { mask, ones, .. } = *bucket;
            let above = all.start() + first_from(wish - all.start(), mask, ones);
            let below = all.end() - first_from(all.end() - wish, mask, mask & !ones);
            match [above, below].into_iter().find(|value| (low..=high).contains(value)) {
                Some(value) => values.insert(*unknown, value),
                None => return Ok(Err(Gap { unknown: *unknown, below, above })),
            };
        }
        Ok(Ok(values))
    }

    /// Tries both sides of each gap that is met.
    fn solve(self) -> Result<Values, Failure> {
        let (mut work, mut reasons, mut systems) = (0, Reasons::new(), vec![self]);
        while let Some(system) = systems.pop() {
            match system.clone().eliminate() {
                Ok(Ok(values)) => return Ok(values),
                Ok(Err(Gap { unknown, below, above })) => {
                    work += system.unknowns.len();
                    for (sign, least) in [(-1, -below), (1, above)] {
                        let (mut side, bits) =
                            (system.clone(), system.unknowns[&unknown].bits.clone());
                        side.add(vec![(unknown, sign)], least, bits)?;
                        systems.push(side);
                    }
                }
                Err(Failure::Impossible(more)) => reasons.extend(more),
                Err(Failure::Undecided) => return Err(Failure::Undecided),
            }
            if work > WORK {
                return Err(Failure::Undecided);
            }
        }
        Err(Failure::Impossible(first_few(reasons)))
    }
}

impl Bucket {
    /// The least and the greatest of `all` that fit the `values` of the later unknowns, if any does.
    fn bounds(&self, all: RangeInclusive<i128>, values: &Values) -> Option<(i128, i128)> {
        let (mut low, mut high) = all.into_inner();
        for (terms, (least, _)) in self.inequalities.iter() {
            let slack = terms[1..].iter().try_fold(-least, |slack, (unknown, factor)| {
                slack.checked_add(factor.checked_mul(*values.get(unknown)?)?)
            })?;
            match terms[0].1 {
                factor @ 1.. => low = low.max(-slack.div_euclid(factor)),
                factor => high = high.min(slack.div_euclid(-factor)),
            }
        }
        (low <= high).then_some((low, high))
    }
}

fn first_few(reasons: Reasons) -> Reasons {
    reasons.into_iter().take(NAMED).collect()
}

/// The least number from `start` on whose bits in `mask` are `ones`. It may have up to 66 bits.
fn first_from(start: i128, mask: i128, ones: i128) -> i128 {
    // It is `start` itself, or agrees with it above some bit at which it is the larger.
    let raised = (0..=64).filter(|place| start >> place & 1 == 0);
    let raised = raised.map(|place| (start >> place | 1) << place | ones & ((1 << place) - 1));
    std::iter::once(start).chain(raised).find(|number| number & mask == ones).unwrap_or(1 << 65)
}

#[cfg(test)]
mod tests {
    use timing_spec_front::syntax::Body;
    use timing_spec_model::interface::Front;

    use super::*;

    fn spec(props: &[&str]) -> Spec {
        let observed = props.iter().zip(0..).map(|(prop, n)| format!("observe o{n}: {prop};"));
        let text =
            format!("spec S {{ input a: u8, b: i8, c: i64; {} }}", observed.collect::<String>());
        timing_spec_front::lower::lower(&Body::from_text(&text), 0).0
    }

    fn all(interface: &Interface) -> Vec<SignalId> {
        (0..interface.signals.len() as u32).map(SignalId).collect()
    }

    #[test]
    fn finds_values_for_the_signals_of_real_values() {
        let spec =
            spec(&["a > 7", "a - b >= 3", "b[7]", "a[1]", "c >= prev(c)", "c > prev(a) + b"]);
        let interface = &spec.interface;
        let levels = |rows: &[Vec<i128>]| -> Vec<Vec<bool>> {
            let (mut front, mut bits) =
                (Front::new(interface), vec![false; interface.signals.len()]);
            let step = |row: &Vec<i128>| {
                front.step(row, &mut bits);
                bits.clone()
            };
            rows.iter().map(step).collect()
        };
        let rows: Vec<_> = (0..60).map(|i| vec![i * 5 % 13, i * 7 % 11 - 5, i / 3 % 17]).collect();
        let found = trace(&spec, &all(interface), (&levels(&rows), &[]));
        assert_eq!(
            (&*found.remark, &found.names[..]),
            ("", &["a", "b", "c"].map(String::from)[..])
        );
        // The comparison of `c` with `a + b` is read at cycle 0 alone.
        let is_read = |signal: &SignalId| interface.signal(*signal).name != "(a + b >= c)";
        for (found, real) in levels(&found.samples).iter().zip(levels(&rows)).skip(1) {
            assert!(
                all(interface)
                    .into_iter()
                    .filter(is_read)
                    .all(|s| found[s.index()] == real[s.index()])
            );
        }
    }

    #[test]
    fn names_the_comparisons_that_clash() {
        let spec = spec(&["a > b && b > c && c > a"]);
        let found = trace(&spec, &all(&spec.interface), (&[vec![true, false, true]], &[]));
        let expected = "cannot occur together: `a > b`, `a < c` and `b > c` at cycle 0.";
        assert!(found.remark.contains(expected), "{}", found.remark);
        assert_eq!(found.types, vec![Type::Bool; 3]);
    }
}

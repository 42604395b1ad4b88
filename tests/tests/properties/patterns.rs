//! Each pattern of the library, against its description and at its boundary cycles.

use timing_spec_compiler::machine::{Encoding, Machine, MachineRun};
use timing_spec_tests::oracle::{Table, sample};

use crate::support::monitor;
use crate::tabulate;

fn pattern(call: &str, n: u64, encoding: Encoding) -> Machine {
    monitor(&format!("spec Test {{ input p, q; const N = {n}; require it: {call}; }}"), encoding)
}

/// The last cycles of `p` and `q`, seen from the newest.
struct Past<'a>(&'a [usize]);

impl Past<'_> {
    /// A signal so many cycles ago. There is no value before cycle 0.
    fn at(&self, signal: usize, ago: usize) -> Option<bool> {
        self.0.get(ago).map(|letter| letter >> signal & 1 == 1)
    }

    fn high(&self, signal: usize, ago: usize) -> bool {
        self.at(signal, ago) == Some(true)
    }

    fn low(&self, signal: usize, ago: usize) -> bool {
        self.at(signal, ago) == Some(false)
    }

    fn changed(&self, signal: usize, ago: usize) -> bool {
        self.at(signal, ago + 1).is_some_and(|before| Some(before) != self.at(signal, ago))
    }

    /// For how many cycles a signal had this level, up to `ago` cycles ago.
    fn run(&self, signal: usize, level: bool, ago: usize) -> usize {
        (ago..).take_while(|&ago| self.at(signal, ago) == Some(level)).count()
    }
}

const P: usize = 0;
const Q: usize = 1;

/// A call, and whether the newest cycle is at fault for a bound.
type Description = (&'static str, fn(&Past, usize) -> bool);

const DESCRIPTIONS: [Description; 18] = [
    ("lags(p, q, N)", |t, n| t.run(P, true, 0) > n && t.low(Q, 0)),
    ("tracks(p, q, N)", |t, n| {
        let high = t.run(P, true, 0);
        (1..=n).contains(&high) && t.low(P, high) && t.low(Q, 0)
    }),
    ("sep(p, N)", |t, n| {
        let low = t.run(P, false, 1);
        t.high(P, 0) && (1..n).contains(&low) && t.high(P, low + 1)
    }),
    ("ubound(p, N)", |t, n| t.run(P, true, 0) > n),
    ("responds(p, q, N)", |t, n| t.high(P, n) && t.run(Q, false, 0) > n),
    ("min_width(p, N)", too_short),
    ("exact_width(p, N)", |t, n| too_short(t, n) || t.run(P, true, 0) > n),
    ("periodic(p, N + 1, 1)", |t, n| {
        let gap = t.run(P, false, 1) + 1;
        t.high(P, gap) && if t.high(P, 0) { gap < n } else { gap == n + 2 }
    }),
    ("setup_time(p, q, N)", |t, n| t.high(Q, 0) && (0..n).any(|ago| t.changed(P, ago))),
    ("hold_time(p, q, N)", |t, n| t.changed(P, 0) && (1..=n).any(|ago| t.high(Q, ago))),
    ("debounce(p, q, N)", |t, n| match t.run(P, t.high(P, 0), 0) > n {
        true => t.at(Q, 0) != t.at(P, 0),
        false => t.changed(Q, 0),
    }),
    ("watchdog(p, N + 1)", |t, n| t.run(P, false, 0) > n && t.at(P, n + 1).is_some()),
    ("dead_time(p, q, N)", |t, n| {
        (0..=n).any(|ago| t.high(P, 0) && t.high(Q, ago) || t.high(Q, 0) && t.high(P, ago))
    }),
    ("at_most(p, 2, N)", |t, n| (0..n).filter(|&ago| t.high(P, ago)).count() > 2),
    ("held_until(p, q)", |t, _| t.high(P, 1) && t.low(Q, 1) && t.low(P, 0)),
    ("four_phase_req(p, q)", hasty_request),
    ("four_phase_ack(p, q)", stray_answer),
    ("four_phase(p, q)", |t, n| hasty_request(t, n) || stray_answer(t, n)),
];

fn too_short(t: &Past, n: usize) -> bool {
    let high = t.run(P, true, 1);
    t.low(P, 0) && (1..n).contains(&high) && t.low(P, high + 1)
}

fn hasty_request(t: &Past, _: usize) -> bool {
    t.changed(P, 0) && t.at(P, 1) != t.at(Q, 1)
}

fn stray_answer(t: &Past, _: usize) -> bool {
    t.changed(Q, 0) && t.at(P, 0) != t.at(Q, 0)
}

#[test]
fn patterns_mean_what_their_descriptions_say_on_every_trace() {
    for (call, at_fault) in DESCRIPTIONS {
        for n in 0..=3 {
            let kept = Table::explore(Vec::new(), 4, usize::MAX, |past: &Vec<usize>, letter| {
                let mut past = [&[letter], &past[..]].concat();
                let kept = !at_fault(&Past(&past), n);
                past.truncate(n + if call.starts_with("periodic") { 2 } else { 1 });
                (past, kept)
            });
            let expected = kept.unwrap().broken();
            for encoding in [Encoding::Table, Encoding::RegistersFrom(2)] {
                let table = tabulate::monitor(&pattern(call, n as u64, encoding), 2).unwrap();
                assert_eq!(table.difference(&expected), None, "{call} for {n}, {encoding:?}");
            }
        }
    }
}

// Samples, by the signals that are high.
const NONE: usize = 0;
const ONLY_P: usize = 1;
const ONLY_Q: usize = 2;
const BOTH: usize = 3;

/// Samples, each for so many cycles.
type Stretches = Vec<(usize, u64)>;

/// Each call with a trace that keeps it with nothing to spare, until the last cycle breaks it.
fn boundaries(n: u64) -> Vec<(&'static str, Stretches)> {
    let (p, q, both, none) = (|n| (ONLY_P, n), |n| (ONLY_Q, n), |n| (BOTH, n), |n| (NONE, n));
    vec![
        ("lags(p, q, N)", vec![p(n), none(1), p(n), both(2 * n), p(1)]),
        ("lags(p, q, N)", vec![none(3), p(n + 1)]),
        ("tracks(p, q, N)", vec![p(2), none(1), both(n), p(n), none(1), both(n - 1), p(1)]),
        ("sep(p, N)", vec![none(2), p(2), none(n), p(1), none(n - 1), p(1)]),
        ("ubound(p, N)", vec![p(n), none(1), p(n + 1)]),
        ("responds(p, q, N)", vec![p(n), q(1), none(2 * n), p(1), none(5), p(1), none(n - 6)]),
        ("min_width(p, N)", vec![p(1), none(1), p(n), none(1), p(n - 1), none(1)]),
        ("exact_width(p, N)", vec![p(1), none(1), p(n), none(1), p(n - 1), none(1)]),
        ("exact_width(p, N)", vec![p(n), none(2 * n), p(n + 1)]),
        ("periodic(p, N - 5, 5)", vec![none(2 * n), p(1), none(n - 11), p(1), none(n - 12), p(1)]),
        ("periodic(p, N - 5, 5)", vec![p(1), none(n - 1), p(1), none(n)]),
        // From a high cycle, no edge can come in the next one. So that cycle already breaks it.
        ("periodic(rose(p), N, 0)", vec![none(1), p(n - 1), none(1), p(n)]),
        ("setup_time(p, q, N)", vec![none(1), p(n), both(1), none(n - 1), q(1)]),
        ("hold_time(p, q, N)", vec![q(1), none(n), both(2), p(n - 1), none(1)]),
        ("debounce(p, q, N)", vec![none(1), p(n), none(1), p(n), both(1), q(n - 1), none(1)]),
        ("debounce(p, q, N)", vec![p(n), both(1), q(n + 1)]),
        ("watchdog(p, N)", vec![none(n), p(1), none(n - 1), p(1), none(n)]),
        ("dead_time(p, q, N)", vec![p(1), none(1), p(1), none(n), q(3), none(n - 1), p(1)]),
        ("at_most(p, 2, N)", vec![p(1), none(4), p(1), none(n - 6), p(1), none(3), p(1)]),
    ]
}

/// The first cycle at which the flag is set.
fn broken_at(machine: &Machine, trace: &Stretches) -> Option<u64> {
    let (mut run, mut cycle) = (MachineRun::new(machine), 0);
    for &(letter, length) in trace {
        let end = cycle + length;
        for _ in 0..100 {
            let (bits, held) = run.hold(&sample(letter, 2), end - cycle);
            if bits[0] {
                return Some(cycle);
            }
            cycle += held;
            if cycle == end {
                break;
            }
        }
        assert_eq!(cycle, end, "a held sample must take few calls");
    }
    None
}

#[test]
fn patterns_break_on_the_boundary_cycle_for_any_bound() {
    for n in [13, 1_000_000, u32::MAX.into()] {
        for (call, trace) in boundaries(n) {
            let machine = pattern(call, n, Encoding::Smallest);
            let last = trace.iter().map(|(_, length)| length).sum::<u64>() - 1;
            assert_eq!(broken_at(&machine, &trace), Some(last), "{call} for {n} on {trace:?}");
            let compact = machine.registers.len() == 1 && machine.states() <= 16;
            assert!(compact || n < 1000, "{call} for {n}: {machine:?}");
        }
    }
}

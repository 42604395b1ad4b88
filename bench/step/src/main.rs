//! The cost of one step of `lags(p, q, 10)`, in generated code and in its peers.

use std::hint::black_box;
use std::time::Instant;

use timing_spec::timing_spec;

const SAMPLES: usize = 2_000_000;
const ROUNDS: usize = 31;

type Sample = (bool, bool);
/// Counts the cycles at which the property fails.
type Contender = fn(&[Sample]) -> u64;

timing_spec! {
    spec Lags {
        input p, q;
        observe ok: !(true ^ ([[p]] && slen = 10) ^ <!q>);
    }
}

fn generated(samples: &[Sample]) -> u64 {
    let mut monitor = lags::Monitor::new();
    let fails = |&(p, q): &Sample| {
        monitor.step(lags::Sample { p, q });
        u64::from(!monitor.observed().ok)
    };
    samples.iter().map(fails).sum()
}

/// Written without a branch, which random samples would mispredict.
fn by_hand(samples: &[Sample]) -> u64 {
    let mut run = 0u32;
    let fails = |&(p, q): &Sample| {
        run = std::hint::select_unpredictable(p, run.saturating_add(1), 0);
        u64::from((run > 10) & !q)
    };
    samples.iter().map(fails).sum()
}

/// What `rtlola2rust` made of `lags.lola`. The driver lives inside, to reach its private fields and
/// to skip the vector of verdicts that its public function returns.
#[cfg(feature = "peers")]
#[allow(warnings)]
mod rtlola {
    include!("../../target/generated/rtlola.rs");

    pub fn count(samples: &[super::Sample]) -> u64 {
        let mut monitor = Monitor::new(std::time::Duration::ZERO);
        let fails = |&(p, q): &super::Sample| {
            let event = InternalEvent::from_event(
                std::time::Duration::ZERO,
                Event { p: Some(p), q: Some(q) },
            );
            u64::from(monitor.cycle(event).unwrap().ok == Some(false))
        };
        samples.iter().map(fails).sum()
    }
}

/// R2U2 looks back over the cycles that there are, so the first ten do not compare.
#[cfg(feature = "peers")]
fn r2u2(samples: &[Sample]) -> u64 {
    let mut monitor = r2u2_core::get_monitor(include_bytes!("../../target/generated/lags.bin"));
    let (mut fails, mut judged) = (0, 10);
    for &(p, q) in samples {
        r2u2_core::load_bool_signal(&mut monitor, 0, p);
        r2u2_core::load_bool_signal(&mut monitor, 1, q);
        assert!(r2u2_core::monitor_step(&mut monitor));
        // A verdict stands for all cycles since the last.
        for output in r2u2_core::get_output_buffer(&monitor) {
            let until = judged.max(u64::from(output.verdict.time) + 1);
            fails += (until - judged) * u64::from(!output.verdict.truth);
            judged = until;
        }
    }
    fails
}

/// So many statements, each with a bound of its own. None ever breaks on these samples.
macro_rules! statements {
    ($function:ident, $count:literal) => {
        fn $function(samples: &[Sample]) -> u64 {
            timing_spec! {
                spec Many {
                    input p, q;
                    require r[i in 0..$count]: lags(p, q, 40 + i);
                }
            }
            let mut monitor = many::Monitor::new();
            let fails = |&(p, q): &Sample| {
                let verdict = black_box(&mut monitor).step(many::Sample { p, q });
                u64::from(verdict != timing_spec::Verdict::Ok)
            };
            samples.iter().map(fails).sum()
        }
    };
}
statements!(five, 5);
statements!(fifty, 50);

/// Takes turns between the contenders, and prints the median of each against the first.
fn compare(contenders: &[(&str, Contender)], samples: &[Sample]) {
    let expected = contenders[0].1(samples);
    let mut times = vec![Vec::new(); contenders.len()];
    for _ in 0..ROUNDS {
        for ((name, count), times) in contenders.iter().zip(&mut times) {
            let start = Instant::now();
            assert_eq!(black_box(count)(black_box(samples)), expected, "{name} disagrees");
            times.push(start.elapsed());
        }
    }
    times.iter_mut().for_each(|times| times.sort());
    let nanoseconds = |index: usize| times[index][ROUNDS / 2].as_secs_f64() * 1e9 / SAMPLES as f64;
    println!("\n| Monitor | ns per step | Ratio |\n|---|---|---|");
    for (index, (name, _)) in contenders.iter().enumerate() {
        println!(
            "| {name} | {:.2} | {:.2} |",
            nanoseconds(index),
            nanoseconds(index) / nanoseconds(0)
        );
    }
    println!("\nEach found {expected} violations.");
}

fn main() {
    let mut random = fastrand::Rng::with_seed(1);
    let samples: Vec<Sample> = (0..SAMPLES).map(|_| (random.bool(), random.bool())).collect();
    compare(
        &[
            ("timing-spec", generated),
            ("A counter written by hand", by_hand),
            #[cfg(feature = "peers")]
            ("`rtlola2rust` 0.1.0, optimized", rtlola::count),
            #[cfg(feature = "peers")]
            ("`r2u2_core` 4.2.4, tight bounds", r2u2),
        ],
        &samples,
    );
    compare(&[("5 statements", five), ("50 statements", fifty)], &samples);
}

//! Bounds in the millions: exact to the cycle, and small.

use timing_spec::{Verdict, timing_spec};

timing_spec! {
    spec Longest {
        input p, q;
        require r: lags(p, q, 4_294_967_295);
    }
    spec Deadline {
        input p, q;
        require r: follows(<p> ~> true ^ <q> / slen = 2_000_000);
    }
    spec Delay {
        input p, q;
        require r: anti(<p> ^ slen = 100_001 ^ <!q>);
    }
    spec Sparse {
        input p;
        require r: at_most(p, 3, 5_000_000);
    }
    spec Crowded {
        input p;
        require r: at_most(p, 4000, 10_000);
    }
}

#[test]
fn memory_is_small() {
    assert!(size_of::<longest::Monitor>() <= 8);
    assert!(size_of::<deadline::Monitor>() <= 8);
    assert!(size_of::<delay::Monitor>() <= 100_001 / 8 + 20);
    assert!(size_of::<sparse::Monitor>() <= 32);
    assert!(size_of::<crowded::Monitor>() <= 10_000 / 8 + 20);
}

#[test]
fn counters_are_exact() {
    let (mut monitor, waiting) = (longest::Monitor::new(), longest::Sample { p: true, q: false });
    assert_eq!(monitor.hold(waiting, u32::MAX.into()), Verdict::Ok);
    assert_eq!(monitor.step(waiting), Verdict::Violated);

    let mut monitor = deadline::Monitor::new();
    assert_eq!(monitor.hold(deadline::Sample::default(), u64::MAX), Verdict::Ok);
    monitor.step(deadline::Sample { p: true, q: false });
    assert_eq!(monitor.hold(deadline::Sample::default(), 1_999_999), Verdict::Ok);
    assert_eq!(monitor.step(deadline::Sample::default()), Verdict::Violated);
}

#[test]
fn a_delay_is_exact() {
    let sample = |p, q| delay::Sample { p, q };
    for (answered, verdict) in [(10, Verdict::Ok), (9, Verdict::Violated)] {
        let mut monitor = delay::Monitor::new();
        monitor.hold(sample(true, false), 10);
        monitor.hold(sample(false, false), 100_001 - 10);
        assert_eq!(monitor.hold(sample(false, true), answered), Verdict::Ok);
        assert_eq!(monitor.hold(sample(false, false), u64::MAX), verdict);
    }
}

#[test]
fn windows_are_exact() {
    for (early, verdict) in [(0, Verdict::Ok), (1, Verdict::Violated)] {
        let mut monitor = sparse::Monitor::new();
        monitor.hold(sparse::Sample { p: true }, 3);
        assert_eq!(monitor.hold(sparse::Sample { p: false }, 5_000_000 - 3 - early), Verdict::Ok);
        assert_eq!(monitor.step(sparse::Sample { p: true }), verdict);

        let mut monitor = crowded::Monitor::new();
        monitor.hold(crowded::Sample { p: true }, 4000);
        assert_eq!(monitor.hold(crowded::Sample { p: false }, 6000 - early), Verdict::Ok);
        assert_eq!(monitor.hold(crowded::Sample { p: true }, 4000), verdict);
    }
}

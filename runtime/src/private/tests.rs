//! Holds the registers against their definitions over a plain list of bits.
#![allow(clippy::arithmetic_side_effects, clippy::indexing_slicing)]

use core::cell::Cell;
use core::hash::{BuildHasher, Hash};
use std::hash::RandomState;
use std::vec::Vec;

use super::*;

/// Feeds runs of equal bits, by single cycles and by leaps. `expected` sees the newest bit first.
fn check<R: Lines<Bits = bool> + Clone + Eq + Hash>(
    expected: impl Fn(&mut dyn Iterator<Item = bool>) -> bool,
) {
    let mut random = fastrand::Rng::with_seed(1);
    let hasher = RandomState::new();
    let (mut stepped, mut leapt, mut history) = (R::START, R::START, Vec::new());
    let mut seen = [false; 2];
    for _ in 0..600 {
        let longest = [2, 2, 2, 9, 40, 400][random.usize(..6)];
        let (level, mut left) = (random.bool(), random.u64(1..=longest));
        while left > 0 {
            let value = leapt.taps();
            let leap = leapt.steady(level, left);
            assert!((1..=left).contains(&leap));
            for _ in 0..leap {
                assert_eq!(value, expected(&mut history.iter().rev().copied()));
                assert_eq!(value, stepped.taps());
                history.push(level);
                stepped.feed(level);
            }
            leapt.feed_many(level, leap);
            assert!(leapt == stepped);
            assert_eq!(hasher.hash_one(&leapt), hasher.hash_one(&stepped));
            seen[usize::from(value)] = true;
            left -= leap;
        }
    }
    assert_eq!(seen, [true; 2]);
}

#[test]
fn the_widest_counter_saturates() {
    let mut counter = Counter::<{ u32::MAX }>::ZERO;
    *counter.view().count = Number::new(u32::MAX - 1);
    assert!(counter < u32::MAX);
    counter = counter.count_or_clear(false).count_or_clear(false);
    assert!(counter >= u32::MAX);
    assert_eq!(Counter::<9>::ZERO.minus(counter), -i64::from(u32::MAX));
    assert!(counter.count_or_clear(true) == 0);
}

#[test]
fn delays() {
    let ago = |n: usize| move |bits: &mut dyn Iterator<Item = bool>| bits.nth(n - 1) == Some(true);
    check::<Delay<1, 33, 2>>(ago(33));
    check::<Delay<1, 64, 2>>(ago(64));
    check::<Delay<1, 255, 8>>(ago(255));
}

#[test]
fn windows() {
    let full = |n, count| {
        move |bits: &mut dyn Iterator<Item = bool>| bits.take(n).filter(|&b| b).count() >= count
    };
    check::<Window<1, 1, 1, 1>>(full(1, 1));
    check::<Window<1, 32, 1, 32>>(full(32, 32));
    check::<Window<1, 70, 3, 20>>(full(70, 20));
    check::<Ages<1, 1, 1>>(full(1, 1));
    check::<Ages<1, 5, 5>>(full(5, 5));
    check::<Ages<1, 20, 2>>(full(20, 2));
    check::<Ages<1, 255, 7>>(full(255, 7));
}

/// Blinks in every cycle, and goes to the next of three states every 1000 cycles.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Clock {
    blink: bool,
    state: u32,
    phase: Counter<999>,
    age: Counter<4_000_000_000>,
}

impl Machine<2> for Clock {
    const COMPARISONS: &'static [Comparison] =
        &[Comparison::bound(0, 999), Comparison::bound(1, 4_000_000_000)];

    fn counters(&mut self) -> [CounterView<'_>; 2] {
        [self.phase.view(), self.age.view()]
    }
}

#[test]
fn a_hold_leaves_out_nested_rounds() {
    let moves = Cell::new(0);
    let step = |clock: &mut Clock, _| {
        moves.set(moves.get() + 1);
        let Clock { blink, state, phase, age } = *clock;
        let due = phase >= 999;
        let (phase, age) = (phase.count_or_clear(due), age.count_or_clear(false));
        *clock = Clock { blink: !blink, state: (state + u32::from(due)) % 3, phase, age };
        (true, [])
    };
    for cycles in [0, 1, 1999, 2000, 30_000, 1 << 40, u64::MAX] {
        let mut clock = Clock { blink: false, state: 0, phase: Counter::ZERO, age: Counter::ZERO };
        let mut delay = Delay::<1, 100, 4>::START;
        moves.set(0);
        let [] = hold(&mut clock, &mut delay, cycles, step);
        assert!(moves.get() < 500, "{} moves", moves.get());
        assert_eq!((clock.blink, clock.state.into()), (cycles % 2 == 1, cycles / 1000 % 3));
        assert!(clock.phase == (cycles % 1000) as u32);
        assert!(clock.age == cycles.min(4_000_000_000) as u32);
        assert_eq!(delay.taps(), cycles >= 100);
    }
}

//! Holds the registers against their definitions over a plain list of bits.
#![allow(clippy::arithmetic_side_effects, clippy::indexing_slicing)]

use core::cell::Cell;
use core::hash::{BuildHasher, Hash};
use std::hash::RandomState;
use std::vec::Vec;

use super::*;

/// Feeds runs of equal bits, by single cycles and by leaps. `expected` sees the newest bit first.
fn check<R: Registers<Feeds = bool> + Clone + Eq + Hash>(
    bounds: &[u32],
    test: impl Fn(&R) -> bool,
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
            let (value, before) = (test(&leapt), leapt.clone());
            let leap = leapt.steady(level, bounds, left);
            assert!((1..=left).contains(&leap));
            for _ in 0..leap {
                assert_eq!(value, expected(&mut history.iter().rev().copied()));
                assert_eq!(value, test(&stepped));
                history.push(level);
                stepped.feed(level);
            }
            leapt.feed_many(level, leap);
            assert!(leapt == stepped);
            assert_eq!(hasher.hash_one(&leapt), hasher.hash_one(&stepped));
            if before.mark(level).is_some() && before.mark(level) == leapt.mark(level) {
                assert!(before == leapt);
            }
            seen[usize::from(value)] = true;
            left -= leap;
        }
    }
    assert_eq!(seen, [true; 2]);
}

#[test]
fn counters() {
    let quiet =
        |n| move |bits: &mut dyn Iterator<Item = bool>| bits.take_while(|b| !b).count() >= n;
    check(&[1], |r: &Counter<1>| r.reaches(1), quiet(1));
    check(&[7, 255, 300], |r: &Counter<255>| r.reaches(7), quiet(7));
    check(&[7, 255], |r: &Counter<255>| r.reaches(255), quiet(255));
    check(&[256], |r: &Counter<256>| r.reaches(256), quiet(256));
}

#[test]
fn the_widest_counter_saturates() {
    let mut counter = Counter::<{ u32::MAX }>::START;
    counter.feed_many(false, u64::from(u32::MAX) - 1);
    assert!(!counter.reaches(u32::MAX));
    counter.feed(false);
    counter.feed(false);
    counter.feed_many(false, u64::MAX);
    assert!(counter.reaches(u32::MAX));
}

#[test]
fn delays() {
    let ago = |n: usize| move |bits: &mut dyn Iterator<Item = bool>| bits.nth(n - 1) == Some(true);
    check(&[], Shift::<1, 1>::oldest, ago(1));
    check(&[], Shift::<2, 9>::oldest, ago(9));
    check(&[], Shift::<4, 32>::oldest, ago(32));
    check(&[], Delay::<1, 33, 2>::oldest, ago(33));
    check(&[], Delay::<1, 64, 2>::oldest, ago(64));
    check(&[], Delay::<1, 255, 8>::oldest, ago(255));
}

#[test]
fn windows() {
    let full = |n, count| {
        move |bits: &mut dyn Iterator<Item = bool>| bits.take(n).filter(|&b| b).count() >= count
    };
    check(&[], Window::<1, 1, 1, 1>::is_full, full(1, 1));
    check(&[], Window::<1, 32, 1, 32>::is_full, full(32, 32));
    check(&[], Window::<1, 70, 3, 20>::is_full, full(70, 20));
    check(&[], Ages::<1, 1, 1>::is_full, full(1, 1));
    check(&[], Ages::<1, 5, 5>::is_full, full(5, 5));
    check(&[], Ages::<1, 20, 2>::is_full, full(20, 2));
    check(&[], Ages::<1, 255, 7>::is_full, full(255, 7));
}

#[test]
fn a_hold_leaves_out_whole_rounds() {
    // Goes to the next of three states every 1000 cycles, beside a delay that has to settle first.
    type Clock = Machine<1, 2, (Counter<999>, Delay<1, 100, 4>)>;
    let moves = Cell::new(0);
    let decide = |clock: &Clock, &level: &bool| {
        moves.set(moves.get() + 1);
        let due = clock.registers.0.reaches(999);
        ((clock.state() + u32::from(due)) % 3, (due, level))
    };
    for cycles in [0, 1, 1999, 2000, 30_000, 1 << 40, u64::MAX] {
        let (mut held, mut stepped) = (Clock::START, Clock::START);
        moves.set(0);
        assert_eq!(held.hold(cycles, &[999], &true, decide), (cycles >= 2000).then_some(1999));
        assert!(moves.get() < 30);
        for _ in 0..cycles.min(3000 + cycles % 3000) {
            stepped.advance(decide(&stepped, &true));
        }
        assert!(held == stepped);
    }
}

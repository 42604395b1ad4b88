//! The operations, against the points of a small grid.

use super::{Clock, Comparison, Place, Question, Set, Sets};
use crate::budget::{Budget, Budgeted};

const CLOCKS: [Clock; 3] = [Clock::ZERO, Clock(1), Clock(2)];
const BIT: Place = Place(1);
/// Bounds are below 4, so two clocks up to here tell all sets apart.
const GRID: i64 = 12;

/// The value of each of [`CLOCKS`], and of the bit.
type Point = ([i64; 3], bool);

fn grid() -> impl Iterator<Item = Point> {
    (0..GRID * GRID * 2).map(|n| ([0, n / 2 % GRID, n / 2 / GRID], n % 2 == 1))
}

fn has(sets: &Sets, set: Set, (values, bit): Point) -> bool {
    sets.contains(set, |question| match question {
        Question::Bit(_) => bit,
        Question::Compare(Comparison { clock, minus, bound }) => {
            values[clock.0 as usize] - values[minus.0 as usize] >= bound
        }
    })
}

/// A set and its points, from the digits of a number.
fn some_set(sets: &mut Sets, digits: &mut u64, depth: u32) -> Budgeted<(Set, Vec<bool>)> {
    let mut digit = |base: u64| {
        *digits = digits.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        ((*digits >> 33) % base) as usize
    };
    if depth > 0 {
        let [test, then, other] = [(); 3].map(|()| some_set(sets, digits, depth - 1));
        let [test, then, other] = [test?, then?, other?];
        let points = (0..test.1.len()).map(|n| if test.1[n] { then.1[n] } else { other.1[n] });
        return Ok((
            sets.choose(test.0, then.0, other.0, &mut Budget::times(1))?,
            points.collect(),
        ));
    }
    let (clock, minus, bound) = (digit(3), digit(3), digit(7) as i64 - 3);
    if digit(6) == 0 {
        return Ok((sets.bit(BIT), grid().map(|(_, bit)| bit).collect()));
    }
    let set = sets.compare(Comparison { clock: CLOCKS[clock], minus: CLOCKS[minus], bound })?;
    Ok((set, grid().map(|(values, _)| values[clock] - values[minus] >= bound).collect()))
}

fn for_sets(check: impl Fn(&mut Sets, [Set; 2], &mut Budget) -> Budgeted<()>) -> Budgeted<()> {
    for mut digits in 0..60 {
        let sets = &mut Sets::new(vec![Place(0), Place(2)]);
        let both = [some_set(sets, &mut digits, 2)?, some_set(sets, &mut digits, 2)?];
        for (set, points) in &both {
            assert!(grid().zip(points).all(|(point, &inside)| has(sets, *set, point) == inside));
        }
        check(sets, both.map(|(set, _)| set), &mut Budget::times(1))?;
    }
    Ok(())
}

#[test]
fn sets_meet_if_they_share_a_point() -> Budgeted<()> {
    for_sets(|sets, [a, b], budget| {
        let shared = grid().any(|point| has(sets, a, point) && has(sets, b, point));
        assert_eq!(sets.meet(a, b, budget)?, shared);
        Ok(())
    })
}

#[test]
fn a_cover_has_the_same_points_where_it_matters() -> Budgeted<()> {
    for_sets(|sets, [set, care], budget| {
        let pieces = sets.cover(set, care, budget)?;
        for point in grid().filter(|&point| has(sets, care, point)) {
            let covered = pieces.iter().any(|piece| has(sets, piece.set, point));
            assert_eq!(covered, has(sets, set, point), "{point:?}");
        }
        Ok(())
    })
}

#[test]
fn the_past_is_where_waiting_leads_into_the_set() -> Budgeted<()> {
    for_sets(|sets, [set, _], budget| {
        for (moving, y_moves) in [(&CLOCKS[1..], 1), (&CLOCKS[1..2], 0)] {
            let past = sets.past(set, (&CLOCKS[1..], moving), budget)?;
            for point @ ([_, x, y], bit) in grid() {
                let mut later = (0..2 * GRID).map(|wait| ([0, x + wait, y + y_moves * wait], bit));
                assert_eq!(has(sets, past, point), later.any(|later| has(sets, set, later)));
            }
        }
        Ok(())
    })
}

#[test]
fn simpler_sets_stay_between_their_bounds() -> Budgeted<()> {
    for_sets(|sets, [a, b], budget| {
        let (least, most) = (sets.and(a, b, budget)?, sets.or(a, b, budget)?);
        let mut sum = Set::EMPTY;
        for product in sets.products((least, most), usize::MAX, budget)? {
            let factor = |(atom, answer)| if answer { sets.atom(atom) } else { !sets.atom(atom) };
            let factors = product.into_iter().map(factor).collect();
            let product = sets.all(factors, budget)?;
            sum = sets.or(sum, product, budget)?;
        }
        for set in
            [sum, sets.between(least, most, budget)?, sets.roughly_between(least, most, budget)?]
        {
            assert!(!sets.meet(least, !set, budget)? && !sets.meet(set, !most, budget)?);
        }
        Ok(())
    })
}

#[test]
fn a_staircase_is_one_piece() -> Budgeted<()> {
    let (sets, budget) = (&mut Sets::new(vec![Place(0), Place(2)]), &mut Budget::times(1));
    let mut stairs = Set::EMPTY;
    for step in 1..=20 {
        let (x, y) = (sets.at_least(Clock(1), 70 + step)?, sets.at_least(Clock(2), step)?);
        let step = sets.and(x, !y, budget)?;
        stairs = sets.or(stairs, step, budget)?;
    }
    assert_eq!(sets.cover(stairs, Set::ALL, budget)?.len(), 1);
    Ok(())
}

#[test]
fn an_operation_that_runs_out_is_paid_for_and_spoils_nothing() -> Budgeted<()> {
    let sets = &mut Sets::new(Vec::new());
    let parity = |sets: &mut Sets, first: u32| {
        (0..20).try_fold(Set::ALL, |rest, n| {
            let bit = sets.bit(Place(first + 2 * n));
            sets.same(bit, rest, &mut Budget::times(1))
        })
    };
    let (even, odd, short) = (parity(sets, 0)?, parity(sets, 1)?, &mut Budget::steps(50));
    assert!(sets.and(even, odd, short).is_err() && short.left() == 0);
    let both = sets.and(even, odd, &mut Budget::times(1))?;
    assert!(sets.contains(both, |_| true) && !sets.contains(both, |own| own != Question::Bit(BIT)));
    Ok(())
}

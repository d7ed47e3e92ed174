//! Zones against a brute-force reference: explicit sets of points on a grid.

use std::collections::BTreeSet;

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{Bound, Constraint, Zone};

/// Grid points in one time unit. Six let two clocks, and a delay, fall between whole units in every order.
const FINE: i64 = 6;
/// The reference keeps its clocks at or under this many units.
const EDGE: i64 = 4;

type Point = [i64; 3];

fn meets<B: Bound>(point: &Point, constraint: Constraint<B>) -> bool {
    let (difference, limit) = (point[constraint.left] - point[constraint.right], constraint.bound.constant() * FINE);
    difference < limit || (difference == limit && !constraint.bound.is_strict())
}

fn grid() -> impl Iterator<Item = Point> {
    (0..=EDGE * FINE).flat_map(|x| (0..=EDGE * FINE).map(move |y| [0, x, y]))
}

fn points<B: Bound>(zone: &Zone<B>) -> BTreeSet<Point> {
    grid().filter(|point| zone.constraints().all(|constraint| meets(point, constraint))).collect()
}

/// An operation is exact on the points that have a finer point between them and their neighbours.
fn coarse(points: &BTreeSet<Point>) -> Vec<&Point> {
    points.iter().filter(|point| point.iter().all(|value| value % 2 == 0)).collect()
}

fn random_constraint<B: Bound>(random: &mut ChaCha8Rng) -> Constraint<B> {
    let (left, step) = (random.random_range(0..3), random.random_range(1..3));
    Constraint { left, right: (left + step) % 3, bound: B::new(random.random_range(-3..=3), random.random()) }
}

/// Changes the zone at random, and gives the points that it should now have.
fn random_operation<B: Bound>(zone: &mut Zone<B>, random: &mut ChaCha8Rng) -> BTreeSet<Point> {
    let (before, clock) = (points(zone), random.random_range(1..3));
    let with = |point: &Point, value| std::array::from_fn(|index| if index == clock { value } else { point[index] });
    let expected = match random.random_range(0..7) {
        0 => {
            zone.delay();
            grid()
                .filter(|p| (0..=p[1].min(p[2])).any(|delay| before.contains(&[0, p[1] - delay, p[2] - delay])))
                .collect()
        }
        1 => {
            let value = random.random_range(0..3);
            zone.reset(clock, value);
            before.iter().map(|point| with(point, value * FINE)).collect()
        }
        2 => {
            zone.free(clock);
            grid().filter(|point| (0..=EDGE * FINE).any(|value| before.contains(&with(point, value)))).collect()
        }
        3 => {
            zone.rewind();
            grid()
                .filter(|p| (0..=EDGE * FINE).any(|delay| before.contains(&[0, p[1] + delay, p[2] + delay])))
                .collect()
        }
        _ => {
            let (constraint, saved) = (random_constraint(random), zone.clone());
            let left: BTreeSet<Point> = before.iter().copied().filter(|point| meets(point, constraint)).collect();
            let mut twin = zone.clone();
            assert_eq!(
                [zone.constrain(constraint), twin.constrain_from_above(&[constraint; 2])],
                [!left.is_empty(); 2]
            );
            assert!(left.is_empty() || twin == *zone);
            if left.is_empty() {
                *zone = saved;
                return before;
            }
            left
        }
    };
    assert!(zone.constrain_all(&[1, 2].map(|left| Constraint { left, right: 0, bound: B::at_most(EDGE) })));
    expected
}

fn agree_with_point_sets<B: Bound>() {
    for seed in 0..60 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let mut zone = Zone::<B>::zero(3);
        for _ in 0..12 {
            let earlier = zone.clone();
            let expected = random_operation(&mut zone, &mut random);
            let now = points(&zone);
            assert_eq!(coarse(&now), coarse(&expected), "seed {seed}");
            assert_eq!(earlier.includes(&zone), now.is_subset(&points(&earlier)), "seed {seed}");

            let mut wide = zone.clone();
            let [lower, upper] = [(); 2].map(|()| [0, random.random_range(-1..4), random.random_range(-1..4)]);
            wide.extrapolate(&lower, &upper);
            let mut closed = Zone::zero(3);
            [1, 2].into_iter().for_each(|clock| closed.free(clock));
            assert!(
                wide.includes(&zone) && closed.constrain_all(&wide.constraints().collect::<Vec<_>>()) && closed == wide,
                "seed {seed}"
            );

            let (least, mut freed, mut twin) = (B::new(-random.random_range(0..4), true), zone.clone(), zone.clone());
            freed.free(1);
            twin.free_above(1, least);
            assert!(freed.constrain(Constraint { left: 0, right: 1, bound: least }) && freed == twin, "seed {seed}");

            let cut = [random_constraint(&mut random), random_constraint(&mut random)];
            let mut pieces = Vec::new();
            zone.subtract(&cut, &mut pieces);
            let mut left: Vec<Point> = pieces.iter().flat_map(points).collect();
            left.sort_unstable();
            let outside = now.into_iter().filter(|point| !cut.iter().all(|&constraint| meets(point, constraint)));
            assert_eq!(left, outside.collect::<Vec<_>>(), "seed {seed}");
        }
    }
}

#[test]
fn narrow_zones_agree_with_point_sets() {
    agree_with_point_sets::<i32>();
}

#[test]
fn wide_zones_agree_with_point_sets() {
    agree_with_point_sets::<i64>();
}

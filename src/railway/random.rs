//! Random lines and trains for property tests.

use rand::RngExt;
use rand_chacha::ChaCha8Rng;

use super::steps::Steps;
use super::train::Brake;
use super::{Line, Train};
use crate::units::{Acceleration, Metres, Span, Speed};

fn steps<T: Copy>(random: &mut ChaCha8Rng, end: f64, value: impl Fn(&mut ChaCha8Rng) -> T) -> Steps<T> {
    let mut rows = Vec::new();
    let mut position = 0.0;
    while position < end {
        rows.push((Metres(position), value(random)));
        position += random.random_range(10.0..900.0);
    }
    Steps::new(rows)
}

impl Line {
    pub fn random(random: &mut ChaCha8Rng) -> Self {
        let (end, steepest) = (random.random_range(2_000.0..6_000.0), random.random_range(0.001..0.055));
        let limits = steps(random, end, |random| Speed::from_kmh(random.random_range(25.0..160.0)));
        Self::new(
            "random".to_owned(),
            (Metres::ZERO, Metres(end)),
            limits,
            steps(random, end, |random| random.random_range(-steepest..steepest)),
        )
    }
}

impl Train {
    pub fn random(random: &mut ChaCha8Rng) -> Self {
        let mut brake = |least_delay| Brake {
            deceleration: Acceleration(random.random_range(0.7..1.6)),
            delay: Span::from_millis(random.random_range(least_delay..2_500)),
        };
        let (service_brake, emergency_brake) = (brake(0), brake(700));
        let effort = random.random_range(0.7..1.5);
        Self {
            length: Metres(random.random_range(20.0..400.0)),
            top_speed: Speed::from_kmh(random.random_range(60.0..200.0)),
            traction: vec![(Speed(10.0), Acceleration(effort)), (Speed(40.0), Acceleration(effort / 3.0))],
            traction_delay: Span::from_millis(random.random_range(0..700)),
            service_brake,
            emergency_brake,
            ..Self::metro()
        }
    }
}

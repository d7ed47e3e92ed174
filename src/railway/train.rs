//! A train's fixed data, and the accelerations that follow from it.

use std::ops::{Add, Mul, Sub};

use super::GRAVITY;
use crate::units::{Acceleration, Metres, Span, Speed};

/// A mass point at the train's front. Its length matters for speed limits and for other trains.
#[derive(Clone, Debug, PartialEq)]
pub struct Train {
    pub name: String,
    pub length: Metres,
    pub top_speed: Speed,
    /// Inertia over mass: wheels and motors must spin up too.
    pub rotating_mass_factor: f64,
    /// What full traction alone gives, by rising speed. The last value holds above the table.
    pub traction: Vec<(Speed, Acceleration)>,
    /// From a change of the traction demand to its effect.
    pub traction_delay: Span,
    /// Running resistance as a deceleration: `[0] + [1] v + [2] v²`.
    pub resistance: [f64; 3],
    /// The steady deceleration at which a simulated driver brakes, if the brake can keep it up on every fall.
    pub planned_braking: Acceleration,
    pub service_brake: Brake,
    pub emergency_brake: Brake,
    /// The time that the braking curve leaves a controller to react.
    pub reaction_time: Span,
    /// How far short of the end of its authority the braking curve aims.
    pub stopping_margin: Metres,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Brake {
    /// On level track, without running resistance.
    pub deceleration: Acceleration,
    /// From a change of the demand to its effect, both on and off.
    pub delay: Span,
}

impl Train {
    pub fn traction_at(&self, speed: Speed) -> Acceleration {
        interpolate(&self.traction, speed)
    }

    pub fn strongest_traction(&self) -> Acceleration {
        self.traction.iter().fold(Acceleration::ZERO, |strongest, &(_, effort)| strongest.max(effort))
    }

    /// What gravity takes away on a gradient.
    pub fn climbing(&self, gradient: f64) -> Acceleration {
        Acceleration(GRAVITY * gradient / self.rotating_mass_factor)
    }

    /// The acceleration with neither traction nor brakes.
    pub fn coasting(&self, Speed(speed): Speed, gradient: f64) -> Acceleration {
        let [constant, linear, quadratic] = self.resistance;
        Acceleration(-(constant + speed * (linear + speed * quadratic))) - self.climbing(gradient)
    }

    pub fn at_full_traction(&self, speed: Speed, gradient: f64) -> Acceleration {
        self.traction_at(speed) + self.coasting(speed, gradient)
    }
}

/// Linear between the rows of a table by rising speed, and level beyond them.
pub fn interpolate<T>(rows: &[(Speed, T)], speed: Speed) -> T
where
    T: Copy + Add<Output = T> + Sub<Output = T> + Mul<f64, Output = T>,
{
    let above = rows.partition_point(|&(known, _)| known <= speed);
    match (rows[above.saturating_sub(1)], rows.get(above)) {
        ((from, low), Some(&(to, high))) if above > 0 => low + (high - low) * ((speed - from).0 / (to - from).0),
        ((_, value), _) => value,
    }
}

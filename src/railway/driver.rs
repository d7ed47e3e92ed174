//! The driver of a simulated train: as fast as the limits, the authority and the timetable allow.

use super::timetable::Call;
use super::{Motion, Setting, TICK};
use crate::units::{Acceleration, Metres, Span, Speed};

/// Nearer than this to its stopping place, a train at rest has arrived.
const ARRIVED: Metres = Metres(0.01);

/// A train that barely climbs would otherwise be simulated for hours. The longest journey by rail takes a week.
const LONGEST_JOURNEY: Span = Span::from_secs(10 * 86_400);

/// What all drivers know of the line.
pub struct RoadKnowledge {
    /// The steady deceleration at which they brake, whatever the gradient.
    braking: f64,
    /// For each speed limit, the most at which a train may enter it and still brake for all that follows.
    entry_speeds: Vec<Speed>,
}

impl RoadKnowledge {
    pub fn new(setting: &Setting) -> Self {
        let braking = setting.train.planned_braking.min(setting.weakest_braking()).0;
        let rows: Vec<(Metres, Speed)> = setting.line.limits.rows().collect();
        let mut entry_speeds: Vec<Speed> = rows.iter().map(|&(_, limit)| limit).collect();
        for row in (1..rows.len()).rev() {
            let reachable = (entry_speeds[row].0.powi(2) + 2.0 * braking * (rows[row].0 - rows[row - 1].0).0).sqrt();
            entry_speeds[row - 1] = entry_speeds[row - 1].min(Speed(reachable));
        }
        Self { braking, entry_speeds }
    }

    /// The highest speed at the end of this tick from which the train can still be down to `speed` at `target`.
    #[inline]
    pub fn approach(&self, motion: Motion, target: Metres, speed: Speed) -> Speed {
        let lost = self.braking * TICK.secs();
        let square = lost * lost / 4.0 + speed.0 * speed.0 + 2.0 * self.braking * (target - motion.front).0
            - lost * motion.speed.0;
        Speed(square.max(0.0).sqrt() - lost / 2.0).max(speed)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Driver {
    /// The rows of the line's tables at the rear and the front, so that a step costs the same on a line of any length.
    rear_limit: usize,
    front_limit: usize,
    gradient: usize,
    /// The next of the service's calls, and when the train stopped there.
    call: usize,
    stopped: Option<Span>,
}

impl Driver {
    /// Drives for one tick, up to an authority and no faster than `highest`. `now` counts from the timetable's start.
    pub fn drive(
        &mut self,
        (setting, road): (&Setting, &RoadKnowledge),
        calls: &[Call],
        motion: &mut Motion,
        (authority, highest): (Metres, Speed),
        now: Span,
    ) {
        let (stop, pace) = self.keep_time(calls, *motion, now);
        let (line, train, stop) = (&setting.line, &setting.train, stop.min(authority));
        let rear = motion.front - train.length;
        line.limits.seek(&mut self.rear_limit, rear);
        line.limits.seek(&mut self.front_limit, motion.front);
        line.gradients.seek(&mut self.gradient, motion.front);

        let pulled = motion.speed + train.at_full_traction(motion.speed, line.gradients.row(self.gradient).1) * TICK;
        let ceiling = (self.rear_limit..=self.front_limit)
            .fold(train.top_speed.min(pace).min(highest), |lowest, row| lowest.min(line.limits.row(row).1));
        let mut wanted = ceiling.min(road.approach(*motion, stop, Speed::ZERO));
        if let Some(&entry) = road.entry_speeds.get(self.front_limit + 1) {
            wanted = wanted.min(road.approach(*motion, line.limits.row(self.front_limit + 1).0, entry));
        }
        if let Some(restriction) = setting.restriction_ahead(rear) {
            wanted = wanted.min(road.approach(*motion, restriction.from, restriction.speed));
        }
        let before = motion.front;
        let acceleration =
            if wanted > Speed::ZERO { (wanted - motion.speed).0 / TICK.secs() } else { f64::NEG_INFINITY };
        motion
            .advance(Acceleration(acceleration.max(-road.braking).min((pulled - motion.speed).0 / TICK.secs())), TICK);
        // Rounding must not carry a train a hair past the place at which it has stopped.
        if before <= stop && stop < motion.front && motion.front < stop + ARRIVED {
            motion.front = stop;
        }
    }

    /// Where the timetable has the train stop next, and how fast it may go to pass on time.
    fn keep_time(&mut self, calls: &[Call], motion: Motion, now: Span) -> (Metres, Speed) {
        while let Some(call) = calls.get(self.call) {
            let is_done = match call.dwell {
                None => motion.front >= call.position,
                Some(dwell) if has_arrived(motion, call.position) => {
                    now >= call.departure.max(*self.stopped.get_or_insert(now) + dwell)
                }
                Some(_) => false,
            };
            if !is_done {
                break;
            }
            (self.call, self.stopped) = (self.call + 1, None);
        }
        let ahead = &calls[self.call..];
        let pace = match ahead.first() {
            Some(call) if call.dwell.is_none() && now < call.departure => {
                Speed((call.position - motion.front).0 / (call.departure - now).secs())
            }
            _ => Speed(f64::INFINITY),
        };
        (ahead.iter().find(|call| call.dwell.is_some()).map_or(Metres(f64::INFINITY), |call| call.position), pace)
    }

    /// Whether it has made all its calls.
    pub fn is_free(&self, calls: &[Call]) -> bool {
        self.call == calls.len()
    }
}

pub fn has_arrived(motion: Motion, place: Metres) -> bool {
    motion.speed == Speed::ZERO && motion.front > place - ARRIVED
}

/// From rest with the front at the line's start, to rest at its end. Or what the train does instead.
pub fn running_time(setting: &Setting) -> Result<Span, String> {
    let (road, mut driver, end) = (RoadKnowledge::new(setting), Driver::default(), setting.line.end);
    let (mut motion, mut now) = (Motion { front: setting.line.start, speed: Speed::ZERO }, Span::ZERO);
    while !has_arrived(motion, end) {
        let before = motion.front;
        driver.drive((setting, &road), &[], &mut motion, (end, setting.train.top_speed), now);
        // Slower than this it would take for ever.
        if motion.front - before < Metres(1e-5) && !has_arrived(motion, end) && motion.speed < Speed(1e-4) {
            return Err(format!("stalls on the climb at {}", motion.front));
        }
        if now > LONGEST_JOURNEY {
            return Err(format!("is only at {} after the limit of {LONGEST_JOURNEY}", motion.front));
        }
        now = now + TICK;
    }
    Ok(now)
}

//! The monitor of the space between trains. It works from their positions and paths, and asks the signalling nothing.

use smallvec::SmallVec;

use super::Hazard;
use crate::railway::{Motion, SAFETY_MARGIN, Setting, TICK};
use crate::units::{Metres, Speed};

/// Every train on the line, with its place in the timetable.
pub type Trains = SmallVec<[(usize, Motion); 3]>;

#[derive(Default)]
pub struct Separation {
    /// As they were at the tick before.
    before: Trains,
    pub least_gap: Option<Metres>,
}

impl Separation {
    /// For a start, at which the trains jump.
    pub fn forget(&mut self) {
        self.before.clear();
    }

    pub fn check(&mut self, setting: &Setting, trains: Trains) -> Option<Hazard> {
        let (services, length) = (&setting.operations.as_ref()?.timetable.services, setting.train.length);
        let earlier = |&(train, now): &(usize, Motion)| {
            self.before.iter().find(|before| before.0 == train).map_or(now, |before| before.1)
        };
        let mut worst: Option<(Metres, Hazard)> = None;
        for (follower, leader) in trains.iter().flat_map(|a| trains.iter().map(move |b| (a, b))) {
            // By their order at the tick before, so that two which have passed through each other since are caught.
            let (behind, ahead) = (earlier(follower), earlier(leader));
            if (behind.front, follower.0) >= (ahead.front, leader.0) {
                continue;
            }
            let (Some(own), Some(other)) = (services.get(follower.0), services.get(leader.0)) else { continue };
            let shares = |position: Metres| own.path.section_at(position) == other.path.section_at(position);
            let (front, rear) = (follower.1.front, leader.1.front - length);
            let meet = shares(rear) || (front >= rear && shares(front.min(leader.1.front)));
            if !meet || rear < own.origin - length {
                continue;
            }
            let gap = (rear - front).min(dip(
                ahead.front - length - behind.front,
                behind.speed - ahead.speed,
                follower.1.speed - leader.1.speed,
            ));
            self.least_gap = Some(self.least_gap.map_or(gap, |least| least.min(gap)).max(Metres::ZERO));
            // Keeping the margin is the follower's duty, which it cannot do against a train that backs into it.
            let is_breach = gap <= Metres::ZERO || (gap < SAFETY_MARGIN && leader.1.speed >= Speed::ZERO);
            if is_breach && worst.as_ref().is_none_or(|&(least, _)| gap < least) {
                worst = Some((
                    gap,
                    Hazard::TooClose { follower: own.name.clone(), leader: other.name.clone(), gap, at: front },
                ));
            }
        }
        self.before = trains;
        worst.map(|(_, hazard)| hazard)
    }
}

/// The gap at the moment between two ticks at which the follower stopped gaining, if there was one.
fn dip(gap_before: Metres, closing_before: Speed, closing_now: Speed) -> Metres {
    if closing_before > Speed::ZERO && closing_now < Speed::ZERO {
        return gap_before - closing_before * TICK * (0.5 * closing_before.0 / (closing_before - closing_now).0);
    }
    Metres(f64::INFINITY)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each tick has the fronts and speeds of the front train and the device's. The rear train runs by the loop.
    fn watch(ticks: &[[(f64, f64); 2]], second: usize) -> (Option<String>, Option<f64>) {
        let (setting, mut separation) = (Setting::three_trains(), Separation::default());
        let trains = |tick: &[(f64, f64); 2]| {
            [0, second]
                .into_iter()
                .zip(tick.map(|(front, speed)| Motion { front: Metres(front), speed: Speed(speed) }))
                .collect()
        };
        let hazard = ticks.iter().find_map(|tick| separation.check(&setting, trains(tick)));
        (hazard.map(|hazard| hazard.to_string()), separation.least_gap.map(|gap| gap.0))
    }

    #[test]
    fn the_margin_is_40_m_on_one_track_and_nothing_on_two() {
        assert_eq!(watch(&[[(2_154.0, 0.0), (2_000.0, 0.0)]], 1), (None, Some(40.0)));
        assert!(watch(&[[(2_153.9, 0.0), (2_000.0, 0.0)]], 1).0.unwrap().contains("39.9 m behind `front`"));
        assert_eq!(watch(&[[(2_150.0, 0.0), (2_140.0, 9.0)], [(2_150.0, 0.0), (2_160.0, 9.0)]], 2), (None, None));
    }

    #[test]
    fn what_happens_between_two_ticks_is_seen() {
        assert!(
            watch(&[[(1_300.0, 0.0), (1_100.0, 0.0)], [(1_300.0, 0.0), (1_500.0, 0.0)]], 1)
                .0
                .unwrap()
                .contains("collided")
        );
        assert!(watch(&[[(1_154.01, 9.0), (1_000.0, 10.0)], [(1_156.01, 11.0), (1_002.0, 10.0)]], 1).0.is_some());
    }

    #[test]
    fn a_train_that_runs_into_the_side_of_another_at_the_points_collides() {
        assert!(watch(&[[(2_260.0, 5.0), (2_225.0, 5.0)]], 2).0.unwrap().contains("collided"));
    }
}

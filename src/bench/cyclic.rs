//! The second external channel: the railway's state as the signals of a tick, and those as the device gets them.

use crate::oracle::{ALLOWANCE, Told};
use crate::railway::{BaliseFault, Restriction, Sensors, Setting, Snapshot, Telegram};
use crate::units::{Metres, Speed};
use crate::wire::{Profile, Signal, Signals};

/// Coarser than this, a device could not find the band in which it may brake.
const COARSEST_SPEED: Speed = Speed(0.3);

pub fn signals(snapshot: &Snapshot, sensors: &Sensors) -> Signals {
    let mut signals = Signals::default();
    signals[Signal::Speed] = snapshot.motion.speed.0;
    signals[Signal::Odometer] = sensors.odometer.0;
    signals[Signal::Authority] = snapshot.authority.0;
    if let Some(Restriction { from, to, speed }) = snapshot.restriction {
        (signals[Signal::RestrictionStart], signals[Signal::RestrictionEnd], signals[Signal::RestrictionSpeed]) =
            (from.0, to.0, speed.0);
    }
    signals[Signal::BaliseCount] = sensors.balises.into();
    signals[Signal::BaliseId] = sensors.telegram.id.into();
    signals[Signal::BaliseOdometer] = sensors.telegram.odometer.0;
    signals
}

/// What is left of the truth after the wire has rounded it.
pub fn told(profile: &Profile, snapshot: &Snapshot, sensors: &Sensors) -> Told {
    let rounded = |signal, value: f64| profile.as_received(signal, value).unwrap_or(value);
    let telegram =
        Telegram { odometer: Metres(rounded(Signal::BaliseOdometer, sensors.telegram.odometer.0)), ..sensors.telegram };
    Told {
        speed: Speed(rounded(Signal::Speed, snapshot.motion.speed.0)),
        sensors: Sensors { odometer: Metres(rounded(Signal::Odometer, sensors.odometer.0)), telegram, ..*sensors },
        restriction: snapshot.restriction.map(|Restriction { from, to, speed }| Restriction {
            from: Metres(rounded(Signal::RestrictionStart, from.0)),
            to: Metres(rounded(Signal::RestrictionEnd, to.0)),
            speed: Speed(rounded(Signal::RestrictionSpeed, speed.0)),
        }),
        doubt: Metres(
            profile.resolution(Signal::Odometer, sensors.odometer.0)
                + profile.resolution(Signal::Authority, snapshot.authority.0),
        ),
    }
}

/// A signal that was missing, or too small for its values, would fail a sound device.
pub fn check(profile: &Profile, setting: &Setting) -> Result<(), String> {
    if !profile.has_controls() {
        return Err("a scenario with a railway needs [controls] in the profile".to_owned());
    }
    let (speeds, line) = ([0.0, (setting.top_speed() + ALLOWANCE).0 + 1.0], [setting.line.start.0, setting.line.end.0]);
    let mut needed = vec![(Signal::Speed, speeds), (Signal::Odometer, line), (Signal::Authority, line)];
    for Restriction { from, to, speed } in &setting.restrictions {
        needed.extend([
            (Signal::RestrictionStart, [0.0, from.0]),
            (Signal::RestrictionEnd, [0.0, to.0]),
            (Signal::RestrictionSpeed, [0.0, speed.0]),
        ]);
    }
    if let Some(localisation) = &setting.localisation {
        let foreign = localisation
            .faults
            .iter()
            .filter_map(|fault| if let BaliseFault::Foreign(balise) = fault { Some(balise) } else { None });
        let highest = setting.line.balises.iter().chain(foreign).map(|balise| balise.id).max().unwrap_or(0);
        needed.extend([
            (Signal::BaliseCount, [0.0, 1.0]),
            (Signal::BaliseId, [0.0, highest.into()]),
            (Signal::BaliseOdometer, line),
        ]);
    }
    for (signal, extremes) in needed {
        if !profile.sends(signal) {
            return Err(format!("this scenario needs \"{}\" among the `cyclic` signals", signal.name()));
        }
        if let Some(value) = extremes.into_iter().find(|&value| profile.as_received(signal, value).is_none()) {
            return Err(format!("the signal for \"{}\" cannot hold {value:.1}, which this line needs", signal.name()));
        }
    }
    if profile.resolution(Signal::Speed, speeds[1]) > COARSEST_SPEED.0
        || profile.as_received(Signal::Speed, 0.0) != Some(0.0)
    {
        return Err(format!("the signal for \"speed\" must hold exactly 0, and steps of {COARSEST_SPEED} or less"));
    }
    Ok(())
}

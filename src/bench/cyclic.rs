//! The second external channel: the railway's state as the signals of a tick, and those as the device gets them.

use crate::oracle::{ALLOWANCE, Feed, Told};
use crate::railway::{BaliseFault, Railway, Restriction, Sensors, Setting, Telegram, Upset};
use crate::units::{Metres, Speed};
use crate::wire::{Profile, Signal, Signals, Survey};

/// Coarser than this, a device could not find the band in which it may brake.
const COARSEST_SPEED: Speed = Speed(0.3);

pub fn signals(railway: &Railway) -> Signals {
    let (snapshot, sensors, mut signals) = (railway.snapshot(), railway.sensors(), Signals::default());
    signals[Signal::Speed] = sensors.speed.0;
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

/// What the ETCS peers know of the line.
pub fn survey(setting: &Setting) -> Option<Survey> {
    setting.area.map(|area| Survey {
        groups: setting.line.balises.iter().map(|group| (group.id, group.position.0)).collect(),
        borders: [area.entry.id, area.exit.id],
        train_length: setting.train.length,
    })
}

/// What is left of the signals after the wire has rounded them.
pub fn told(profile: &Profile, signals: &Signals, feed: Feed) -> Told {
    let rounded = |signal| profile.as_received(signal, signals[signal]).unwrap_or(signals[signal]);
    let resolution = |signal| profile.resolution(signal, signals[signal]);
    let telegram = Telegram { id: signals[Signal::BaliseId] as u32, odometer: Metres(rounded(Signal::BaliseOdometer)) };
    let (speed, odometer) = (Speed(rounded(Signal::Speed)), Metres(rounded(Signal::Odometer)));
    Told {
        feed,
        sensors: Sensors { speed, odometer, balises: signals[Signal::BaliseCount] as u32, telegram },
        authority: Metres(signals[Signal::Authority]),
        restriction: (signals[Signal::RestrictionStart] < signals[Signal::RestrictionEnd]).then(|| Restriction {
            from: Metres(rounded(Signal::RestrictionStart)),
            to: Metres(rounded(Signal::RestrictionEnd)),
            speed: Speed(rounded(Signal::RestrictionSpeed)),
        }),
        doubt: Metres(resolution(Signal::Odometer) + resolution(Signal::Authority)),
        limits_may_trail: false,
    }
}

/// A signal that was missing, or too small for its values, would fail a sound device.
pub fn check(profile: &Profile, setting: &Setting) -> Result<(), String> {
    if setting.area.is_some() {
        return profile
            .radio
            .map(drop)
            .ok_or_else(|| "a scenario with an `rbc-area` needs [etcs] in the profile".to_owned());
    }
    if !profile.has_controls() {
        return Err("a scenario with a railway needs [controls] in the profile".to_owned());
    }
    let (speeds, line) = ([0.0, (setting.top_speed() + ALLOWANCE).0 + 1.0], [setting.line.start.0, setting.line.end.0]);
    carries(profile, [(Signal::Speed, speeds), (Signal::Odometer, line), (Signal::Authority, line)])?;
    setting.restrictions.iter().try_for_each(|&restriction| check_upset(profile, Upset::Restriction(restriction)))?;
    if setting.localisation.is_some() {
        let ids = [0.0, setting.line.balises.iter().map(|balise| balise.id).max().unwrap_or(0).into()];
        carries(profile, [(Signal::BaliseCount, [0.0, 1.0]), (Signal::BaliseId, ids), (Signal::BaliseOdometer, line)])?;
    }
    if profile.resolution(Signal::Speed, speeds[1]) > COARSEST_SPEED.0
        || profile.as_received(Signal::Speed, 0.0) != Some(0.0)
    {
        return Err(format!("the signal for \"speed\" must hold exactly 0, and steps of {COARSEST_SPEED} or less"));
    }
    Ok(())
}

pub fn check_upset(profile: &Profile, upset: Upset) -> Result<(), String> {
    match upset {
        Upset::Restriction(Restriction { from, to, speed }) => carries(
            profile,
            [
                (Signal::RestrictionStart, [0.0, from.0]),
                (Signal::RestrictionEnd, [0.0, to.0]),
                (Signal::RestrictionSpeed, [0.0, speed.0]),
            ],
        ),
        Upset::Balise(BaliseFault::Foreign(balise)) => carries(profile, [(Signal::BaliseId, [0.0, balise.id.into()])]),
        _ => Ok(()),
    }
}

fn carries(profile: &Profile, needed: impl IntoIterator<Item = (Signal, [f64; 2])>) -> Result<(), String> {
    for (signal, extremes) in needed {
        if !profile.sends(signal) {
            return Err(format!("this scenario needs \"{}\" among the `cyclic` signals", signal.name()));
        }
        if let Some(value) = extremes.into_iter().find(|&value| profile.as_received(signal, value).is_none()) {
            return Err(format!("the signal for \"{}\" cannot hold {value:.1}, which this line needs", signal.name()));
        }
    }
    Ok(())
}

//! A scenario joined to a rig's wiring: all that one run needs.

use std::sync::Arc;

use super::Scenario;
use super::scenario::{Conversion, Route};
use crate::input::{InputError, Mistake, SpannedExt};
use crate::oracle::ALLOWANCE;
use crate::railway::Setting;
use crate::tester::{ActionId, Timing};
use crate::units::{Span, Speed};
use crate::wire::{Profile, Signal, Wiring};

/// Coarser than this, a device could not find the band in which it may brake.
const COARSEST_SPEED: Speed = Speed(0.3);

#[derive(Debug)]
pub struct Setup {
    pub scenario: Arc<Scenario>,
    pub wiring: Arc<Wiring>,
    /// For each action, its command, and which of the action's values each of the command's is.
    pub(super) commands: Vec<Option<(usize, Vec<usize>)>>,
    /// For each of the profile's events, its action, and which of the event's values each of the action's is.
    pub(super) events: Vec<Option<(ActionId, Vec<usize>)>>,
}

/// What a run is asked to do, and how exactly its shell keeps time.
#[derive(Clone, Copy, Debug)]
pub struct Terms {
    pub seed: u64,
    pub duration: Span,
    /// How long the device may take to come up. Zero means that it does not speak first.
    pub start_timeout: Span,
    /// How long after its stamp a frame may still be on its way to the plant. Zero in virtual time.
    pub stamp_slack: Span,
    /// How late the tester may be in sending an input. Zero in virtual time.
    pub send_slack: Span,
}

impl Setup {
    pub fn new(scenario: Arc<Scenario>, wiring: Arc<Wiring>) -> Result<Self, InputError> {
        let profile = &wiring.profile;
        if let Some(setting) = &scenario.setting {
            check_railway_signals(profile, setting).map_err(|cause| InputError::new(profile.source.name(), cause))?;
        }
        let mut setup = Self { commands: Vec::new(), events: vec![None; profile.events.len()], scenario, wiring };
        setup.join().map_err(|mistake| setup.scenario.source.locate(mistake))?;
        Ok(setup)
    }

    fn join(&mut self) -> Result<(), Mistake> {
        let profile = &self.wiring.profile;
        let find = |kind: &str, name: &crate::input::Spanned<String>, known: Vec<&String>| {
            let cause = format!("the profile {} has no {kind} `{}`", profile.source.name(), name.get_ref());
            known
                .iter()
                .position(|known| *known == name.get_ref())
                .ok_or_else(|| name.mistake(cause).suggest(name.get_ref(), &known))
        };
        let value_of =
            |conversion: &Conversion, known: &[String]| find("such value as", &conversion.from, known.iter().collect());
        for (action, binding) in self.scenario.bindings.iter().enumerate() {
            self.commands.push(None);
            match &binding.route {
                Route::Command(name) => {
                    let command =
                        find("command", name, profile.commands.iter().map(|command| &command.name).collect())?;
                    let needed = &profile.commands[command].values;
                    binding.conversions.iter().try_for_each(|conversion| value_of(conversion, needed).map(drop))?;
                    let order = needed.iter().map(|value| {
                        let given =
                            binding.conversions.iter().position(|conversion| conversion.from.get_ref() == value);
                        given.ok_or_else(|| name.mistake(format!("this command needs the value `{value}`")))
                    });
                    self.commands[action] = Some((command, order.collect::<Result<_, _>>()?));
                }
                Route::Event(name) => {
                    let event = find("event", name, profile.events.iter().map(|event| &event.name).collect())?;
                    let order = binding
                        .conversions
                        .iter()
                        .map(|conversion| value_of(conversion, &profile.events[event].values));
                    if self.events[event].replace((action, order.collect::<Result<_, _>>()?)).is_some() {
                        return Err(name.mistake("two outputs cannot come from the same event"));
                    }
                }
                Route::Query | Route::Facts(..) | Route::Restart => {}
            }
        }
        Ok(())
    }

    pub(super) fn timing(&self, terms: &Terms) -> Timing {
        let least_latency = self.wiring.routes.iter().map(|route| route.least_latency).min().unwrap_or_default();
        Timing { least_latency, most_latency: self.wiring.most_latency(), lateness: terms.send_slack }
    }
}

/// A signal that wrapped or was missing would fail a sound device.
fn check_railway_signals(profile: &Profile, setting: &Setting) -> Result<(), String> {
    if !profile.has_controls() {
        return Err("a scenario with a railway needs [controls] in the profile".to_owned());
    }
    let (fastest, line) = (setting.top_speed() + ALLOWANCE + Speed(1.0), &setting.line);
    let extremes = [
        (Signal::Speed, [0.0, fastest.0]),
        (Signal::Odometer, [line.start.0, line.end.0]),
        (Signal::Authority, [line.start.0, line.end.0]),
    ];
    for (signal, extremes) in extremes {
        if !profile.sends(signal) {
            return Err(format!("a scenario with a railway needs \"{}\" among the `cyclic` signals", signal.name()));
        }
        if let Some(value) = extremes.into_iter().find(|&value| profile.as_received(signal, value).is_none()) {
            return Err(format!("the signal for \"{}\" cannot hold {value:.1}, which this line needs", signal.name()));
        }
    }
    if profile.resolution(Signal::Speed, fastest.0) > COARSEST_SPEED.0
        || profile.as_received(Signal::Speed, 0.0) != Some(0.0)
    {
        return Err(format!("the signal for \"speed\" must hold exactly 0, and steps of {COARSEST_SPEED} or less"));
    }
    Ok(())
}

//! The bench's end of the wire: signals and commands out, controls and events in.

use std::sync::Arc;

use smallvec::SmallVec;

use super::bus::{Bus, Fate, LinkId, Sent, Wiring};
use super::frame::{Frame, Packet};
use super::profile::{Command, Content, Event, Outgoing, Values};
use super::radio::{Advice, Bearings, Session, Survey};
use super::signals::{Signal, Signals};
use super::tampering::{Handling, Tampering};

/// Traction, service brake and emergency brake, each from 0 to 1.
pub type Demands = [f64; 3];

/// What a packet held, in order: each frame, and then what it meant.
#[derive(Debug, PartialEq)]
pub enum Heard {
    Frame(Frame, Fate),
    Demands(Demands),
    /// The first of the profile's events with that name, and its values.
    Event(usize, Values),
    Advice(Advice),
}

pub struct BenchEnd {
    bus: Bus,
    /// The cyclic frames as last sent. Commands may have written into them.
    cyclic: Vec<Frame>,
    pub demands: Demands,
    /// For each event, whether its `when` held at last sight.
    levels: Vec<bool>,
    /// The command whose `after` events may fire.
    armed: Option<usize>,
    /// The names that have come since that command.
    answered: Vec<usize>,
    /// For each event, the first with its name.
    named: Vec<usize>,
    tampering: Tampering,
    session: Option<Session>,
}

impl BenchEnd {
    pub fn new(wiring: Arc<Wiring>) -> Self {
        let profile = &wiring.profile;
        let first_named =
            |event: &Event| profile.events.iter().position(|other| other.name == event.name).unwrap_or_default();
        // Until a message is first seen, its signals count as zero.
        let level = |event: &Event| {
            event
                .when
                .iter()
                .all(|(slot, test)| test.holds(slot, &profile.database.messages[event.message].blank().data))
        };
        Self {
            cyclic: profile.cyclic.iter().map(|frame| frame.blank.clone()).collect(),
            demands: Demands::default(),
            levels: profile.events.iter().map(level).collect(),
            armed: None,
            answered: Vec::new(),
            named: profile.events.iter().map(first_named).collect(),
            tampering: Tampering::new(wiring.routes.len()),
            session: profile.radio.map(Session::new),
            bus: Bus::new(Arc::clone(&wiring), profile.incoming().collect()),
        }
    }

    /// Tells the ETCS peers of the line.
    pub fn survey(&mut self, survey: Survey) {
        if let Some(session) = &mut self.session {
            session.survey = survey;
        }
    }

    /// Tells the ETCS peers of the present. Call it before a command.
    pub fn locate(&mut self, bearings: Bearings) {
        self.session.iter_mut().for_each(|session| session.bearings = bearings);
    }

    /// What the sending of a command means to an ETCS train.
    pub fn advice_in(&self, command: usize) -> Option<Advice> {
        self.bus.wiring.profile.commands[command].template.as_ref()?.advice()
    }

    /// Forgets the commands sent so far, and allows for a device that starts again.
    pub fn reset(&mut self) {
        self.cyclic
            .iter_mut()
            .zip(&self.bus.wiring.profile.cyclic)
            .for_each(|(frame, cyclic)| frame.clone_from(&cyclic.blank));
        (self.armed, self.tampering) = (None, Tampering::new(self.bus.wiring.routes.len()));
        self.bus.resynchronise();
    }

    pub fn cyclic(
        &mut self,
        signals: &Signals,
        handling: impl Fn(LinkId) -> Handling,
        out: &mut Vec<Sent>,
    ) -> Result<(), String> {
        for index in 0..self.cyclic.len() {
            let (outgoing, mut frame) = (&self.bus.wiring.profile.cyclic[index], self.cyclic[index].clone());
            fill(&self.bus.wiring, outgoing, &mut frame, (signals, &[]), false)?;
            let message = outgoing.message;
            match handling(self.bus.wiring.link_of(message)) {
                handling @ (Handling::Send | Handling::Repeat) => {
                    self.cyclic[index].clone_from(&frame);
                    out.push(self.bus.send(message, frame));
                    out.extend_from_within(out.len() - usize::from(handling == Handling::Repeat)..);
                }
                handling => self.tampering.spoil(&mut self.bus, (message, frame), handling, out),
            }
        }
        self.tampering.end_tick(out);
        Ok(())
    }

    /// The cyclic frames with the safe state written over them, then the safe state's other frames.
    pub fn safe_state(&mut self, signals: &Signals, out: &mut Vec<Sent>) {
        let wiring = Arc::clone(&self.bus.wiring);
        let own = wiring.profile.safe_state.iter().filter(|safe| safe.shares.is_none());
        for (index, outgoing) in wiring.profile.cyclic.iter().chain(own).enumerate() {
            let mut frame = outgoing.blank.clone();
            for layer in
                [outgoing].into_iter().chain(wiring.profile.safe_state.iter().filter(|safe| safe.shares == Some(index)))
            {
                // A signal that does not fit is left at zero: nothing may keep the safe state from going out.
                let _ = fill(&wiring, layer, &mut frame, (signals, &[]), true);
            }
            out.push(self.bus.send(outgoing.message, frame));
        }
    }

    /// With `Corrupt` a corrupt twin goes first, and with `Repeat` a stale one goes after.
    pub fn command(
        &mut self,
        command: usize,
        values: &[f64],
        twin: Handling,
        out: &mut Vec<Sent>,
    ) -> Result<(), String> {
        let Command { frame: outgoing, template, .. } = &self.bus.wiring.profile.commands[command];
        let mut own = outgoing.blank.clone();
        if let Some((session, template)) = self.session.as_mut().zip(template.as_ref()) {
            own.data = session.encode(template, values)?.into();
        }
        let frame = outgoing.shares.map_or(&mut own, |cyclic| &mut self.cyclic[cyclic]);
        fill(&self.bus.wiring, outgoing, frame, (&Signals::default(), values), true)?;
        self.armed = Some(command);
        self.answered.clear();
        let message = outgoing.message;
        self.tampering.forget_held(self.bus.wiring.link_of(message));
        if twin == Handling::Corrupt {
            out.extend(self.bus.corrupt(message, frame.clone(), 0));
        }
        out.push(self.bus.send(message, frame.clone()));
        let repeats = twin == Handling::Repeat && self.bus.wiring.shows_repeats(message);
        out.extend_from_within(out.len() - usize::from(repeats)..);
        Ok(())
    }

    pub fn receive(&mut self, link: LinkId, packet: &Packet, mut visit: impl FnMut(Heard)) {
        let Self { bus, demands, levels, armed, answered, named, session, .. } = self;
        let wiring = Arc::clone(&bus.wiring);
        let profile = &wiring.profile;
        bus.receive(link, packet, |frame, outcome| {
            let Frame { data, .. } = frame.clone();
            visit(Heard::Frame(frame, outcome.err().unwrap_or(Fate::Accepted)));
            let Ok(message) = outcome else { return };
            if let Some(session) = session
                && let Some(peer) = session.radio.peer(message)
            {
                // A faulty message means nothing here. Its gloss has the fault.
                let decoded = session.radio.decode_from_rbc(peer, &data);
                if decoded.fault.is_none() {
                    session.hear(peer, &decoded);
                    session.advice(&decoded).for_each(|advice| visit(Heard::Advice(advice)));
                    for (event, &name) in profile.events.iter().zip(&*named) {
                        let found = event.pattern.iter().flat_map(|pattern| session.events(&decoded, pattern));
                        found.for_each(|values| visit(Heard::Event(name, values)));
                    }
                }
                return;
            }
            let before = *demands;
            for (demand, control) in demands.iter_mut().zip(profile.controls.iter().flatten()) {
                if profile.is_in(&control.slot, message, &data) {
                    *demand = control.read(&data);
                }
            }
            if *demands != before {
                visit(Heard::Demands(*demands));
            }
            let mut fired = SmallVec::<[usize; 4]>::new();
            for (index, event) in profile.events.iter().enumerate().filter(|(_, event)| event.message == message) {
                if !event
                    .when
                    .iter()
                    .map(|(slot, _)| slot)
                    .chain(&event.slots)
                    .all(|slot| profile.is_in(slot, message, &data))
                {
                    continue;
                }
                let holds = event.when.iter().all(|(slot, test)| test.holds(slot, &data));
                let held = std::mem::replace(&mut levels[index], holds);
                let name = named[index];
                let is_awaited = |command| *armed == Some(command) && !answered.contains(&name);
                if holds && !(event.edge && held) && event.after.is_none_or(is_awaited) && !fired.contains(&name) {
                    fired.push(name);
                    answered.extend(event.after.map(|_| name));
                    visit(Heard::Event(name, event.slots.iter().map(|slot| slot.read(&data)).collect()));
                }
            }
        });
    }
}

/// Writes signals and values into a frame, and its constants too if asked. It writes all that fits before it fails.
fn fill(
    wiring: &Wiring,
    outgoing: &Outgoing,
    frame: &mut Frame,
    (signals, values): (&Signals, &[f64]),
    constants: bool,
) -> Result<(), String> {
    let mut outcome = Ok(());
    for (slot, content) in &outgoing.contents {
        let value = match *content {
            Content::Raw(raw) if constants => {
                slot.layout.write(&mut frame.data, raw);
                continue;
            }
            Content::Raw(_) => continue,
            Content::Signal(Signal::BaliseCount) => {
                slot.layout.write(&mut frame.data, signals[Signal::BaliseCount] as u64);
                continue;
            }
            Content::Signal(signal) => signals[signal],
            Content::Value(index) => values[index],
        };
        match slot.raw(value) {
            Some(raw) => slot.layout.write(&mut frame.data, raw),
            None => {
                let message = &wiring.profile.database.messages[slot.message];
                outcome = Err(format!(
                    "{value} does not fit the signal {}.{}",
                    message.name, message.fields[slot.field].name
                ));
            }
        }
    }
    outcome
}

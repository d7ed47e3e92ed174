//! The reference train of ETCS level 3, and its radio block centre (RBC). `docs/etcs-l3.md` is their specification.

mod logic;
mod machine;
mod mutants;
mod parties;

use std::sync::Arc;

use self::logic::{Logic, Message};
use self::machine::{Data, Machine};
use super::agenda::Agenda;
use super::{Configuration, Device, Listing, Refusal};
use crate::railway::TICK;
use crate::units::Time;
use crate::wire::{DeviceEnd, LinkId, Packet, Sent, Told, Wiring};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Party {
    Train,
    Rbc,
}

impl Party {
    pub fn named(kind: &str) -> Option<Self> {
        [("etcs-l3-train", Self::Train), ("etcs-l3-rbc", Self::Rbc)].iter().find(|it| it.0 == kind).map(|it| it.1)
    }

    fn logic(self) -> Logic {
        if self == Self::Train { parties::train() } else { parties::rbc() }
    }

    pub fn listings(self, configuration: &Configuration) -> Vec<Listing> {
        mutants::all(self, configuration.answer_time).listings()
    }

    pub fn device(self, configuration: &Configuration, mutant: Option<&str>) -> Result<Unit, Refusal> {
        let Configuration { wiring, answer_time, .. } = configuration;
        let logic = mutant.map_or_else(|| Ok(self.logic()), |name| mutants::named(name, self, *answer_time))?;
        let events = logic.outputs.iter().map(|&output| Ok((output, configuration.event(&output.to_string())?)));
        let input = |name: &str| logic.inputs.iter().find(|input| input.0.to_string() == name).map(|input| input.1);
        Ok(Unit {
            events: events.collect::<Result<_, String>>()?,
            alive: configuration.event("alive")?,
            commands: wiring.profile.commands.iter().map(|command| input(&command.name)).collect(),
            wire: DeviceEnd::new(Arc::clone(wiring)),
            wiring: Arc::clone(wiring),
            machine: None,
            waiting: Agenda::new(),
            next_call: Time::ZERO,
            logic,
        })
    }
}

/// Either party, on the wire.
pub struct Unit {
    logic: Logic,
    wiring: Arc<Wiring>,
    wire: DeviceEnd,
    /// There is none while no run is on.
    machine: Option<Machine>,
    /// For each of the profile's commands, what it is taken for.
    commands: Vec<Option<Message>>,
    /// The profile's event for each output, and for a sign of life.
    events: Vec<(Message, usize)>,
    alive: usize,
    waiting: Agenda<(Message, Data)>,
    /// When it makes itself known, unless the bench has spoken by then.
    next_call: Time,
}

impl Unit {
    fn send_due(&mut self, now: Time, out: &mut Vec<Sent>) {
        while let Some((output, data)) = self.waiting.take_due(now) {
            let value = |name: &str| { data }.value(name).map_or(0.0, |value| *value);
            out.extend(self.events.iter().find(|it| it.0 == output).map(|it| self.wire.send_event(it.1, value)));
        }
    }
}

impl Device for Unit {
    fn receive(&mut self, now: Time, link: LinkId, packet: &Packet, out: &mut Vec<Sent>) {
        let mut told = Vec::new();
        self.wire.receive(link, packet, &mut told);
        self.next_call = now + TICK * 2;
        if self.wire.in_safe_state() {
            (self.machine, self.waiting) = (None, Agenda::new());
            return out.push(self.wire.send_event(self.alive, |_| 0.0));
        }
        let machine = self.machine.get_or_insert_with(|| Machine::new(&self.logic, now));
        for told in told {
            let Told::Command(index, values) = told else { continue };
            let mut given = Data::default();
            for (name, value) in self.wiring.profile.commands[index].values.iter().zip(values) {
                given.value(name).into_iter().for_each(|own| *own = value);
            }
            if let Some((due, answer)) =
                self.commands[index].and_then(|input| machine.receive(&self.logic, now, input, &given))
            {
                self.waiting.add(due, answer);
            }
        }
        self.send_due(now, out);
    }

    fn wake(&mut self, now: Time, out: &mut Vec<Sent>) {
        if let Some(machine) = &mut self.machine
            && let Some((_, rule)) = machine.timeout(&self.logic).filter(|(due, _)| *due <= now)
            && let Some((due, answer)) = machine.take(&self.logic, now, rule, &Data::default())
        {
            self.waiting.add(due, answer);
        }
        self.send_due(now, out);
        if now >= self.next_call {
            self.wire.resynchronise();
            self.next_call = now + TICK;
            out.push(self.wire.send_event(self.alive, |_| 0.0));
        }
    }

    fn deadline(&self) -> Time {
        let timeout = self.machine.as_ref().and_then(|machine| machine.timeout(&self.logic)).map(|(due, _)| due);
        timeout.unwrap_or(Time::NEVER).min(self.waiting.deadline()).min(self.next_call)
    }
}

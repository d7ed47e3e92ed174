//! Checks a written profile against its DBC file.

use super::file::{Between, CheckTable, Contents, ControlTable, EventTable, Name, ProfileFile, Scaled};
use super::{Check, Command, Content, Control, Event, LARGEST_EXACT, Outgoing, Profile, Reading, Slot, Test, units};
use crate::input::{Mistake, Region, Shorthand, Source, Spanned, SpannedExt, at_most};
use crate::wire::checksum::Checksum;
use crate::wire::dbc::Database;
use crate::wire::envelope::Envelope;
use crate::wire::etcs::MESSAGES;
use crate::wire::layout::{Encoding, Number};
use crate::wire::radio;
use crate::wire::signals::Signal;

/// Of each list. Entries are compared in pairs, and events are tried on every frame.
const MAX_ENTRIES: usize = 1_000;

type Built<T> = Result<T, Mistake>;

pub fn profile(source: &Source, file: &ProfileFile, mut database: Database) -> Built<Profile> {
    at_most(MAX_ENTRIES, "cyclic frames", &file.cyclic, |table| table.message.span())?;
    at_most(MAX_ENTRIES, "frames in the safe state", &file.safe_state, |table| table.message.span())?;
    at_most(MAX_ENTRIES, "commands", &file.commands, |table| table.name.span())?;
    at_most(MAX_ENTRIES, "events", &file.events, |table| table.name.span())?;
    at_most(MAX_ENTRIES, "checks", &file.checks, |table| table.message.span())?;
    let radio = file.etcs.as_ref().map(|table| radio::carriers(table, &mut database)).transpose()?;
    let mut profile = Profile {
        source: source.clone(),
        radio,
        envelope: file.envelope.as_ref().map(Envelope::new).transpose()?,
        cyclic: Vec::new(),
        safe_state: Vec::new(),
        commands: Vec::new(),
        events: Vec::new(),
        controls: None,
        checks: vec![Check::default(); database.messages.len()],
        database,
    };
    for table in &file.cyclic {
        let frame = profile.outgoing_frame(&table.message, &table.signals, None)?;
        if frame.shares.is_some() {
            return Err(table.message.mistake("this frame is listed twice").hint("list all its signals in one entry"));
        }
        profile.cyclic.push(frame);
    }
    for table in &file.safe_state {
        profile.safe_state.push(profile.outgoing_frame(&table.message, &table.signals, None)?);
    }
    for table in &file.commands {
        let (name, mut values) = (table.name.get_ref().clone(), Vec::new());
        if profile.commands.iter().any(|command| command.name == name) {
            return Err(table.name.mistake(format!("there are two commands named `{name}`")));
        }
        let (frame, template) = match radio.map(|it| it.template(table, &mut values)).transpose()?.flatten() {
            Some((message, template)) => {
                let blank = profile.database.messages[message].blank();
                (Outgoing { message, blank, contents: Vec::new(), shares: None }, Some(template))
            }
            None => (profile.outgoing_frame(&table.message, &table.signals, Some(&mut values))?, None),
        };
        profile.commands.push(Command { name, values, frame, template });
    }
    for table in &file.events {
        profile.events.push(profile.event(table)?);
    }
    if let Some(table) = &file.controls {
        let [traction, service, emergency] =
            [&table.traction, &table.service_brake, &table.emergency_brake].map(|c| profile.control(c));
        profile.controls = Some([traction?, service?, emergency?]);
    }
    for table in &file.checks {
        let message = profile.message(table.message.get_ref(), table.message.span())?;
        if profile.checks[message].counter.is_some() || profile.checks[message].crc.is_some() {
            return Err(table
                .message
                .mistake("this message is listed twice")
                .hint("give its counter and CRC in one entry"));
        }
        profile.checks[message] = profile.check(message, table)?;
    }
    Ok(profile)
}

impl Profile {
    fn message(&self, name: &str, region: impl Into<Region>) -> Built<usize> {
        let own = self.database.messages.len() - self.carriers().count();
        let names = self.database.messages[..own].iter().map(|message| message.name.as_str());
        let etcs = MESSAGES.iter().map(|kind| kind.name);
        names.clone().position(|known| known == name).ok_or_else(|| {
            let mistake = Mistake::new(region, format!("the DBC file has no message `{name}`"));
            match etcs.clone().any(|known| known == name) {
                true => mistake.hint("an ETCS message needs an [etcs] table, and can only be a command or an event"),
                false => mistake.suggest(name, names.chain(etcs.filter(|_| self.radio.is_some()))),
            }
        })
    }

    fn incoming_message(&self, name: &str, region: Region) -> Built<usize> {
        let message = self.message(name, region)?;
        if self.outgoing().any(|sent| sent == message) {
            return Err(Mistake::new(
                region,
                format!("the bench sends `{name}`, so it cannot come from the device too"),
            ));
        }
        Ok(message)
    }

    /// A signal in its own units.
    fn slot(&self, message: usize, name: &str, region: impl Into<Region>) -> Built<Slot> {
        let owner = &self.database.messages[message];
        let field = owner.field(name).ok_or_else(|| {
            let cause = format!("the message `{}` has no signal `{name}`", owner.name);
            Mistake::new(region, cause).suggest(name, owner.fields.iter().map(|field| &field.name))
        })?;
        Ok(Slot { message, field, layout: owner.fields[field].layout, scale: 1.0 })
    }

    fn unit(&self, slot: &Slot) -> &str {
        &self.database.messages[slot.message].fields[slot.field].unit
    }

    /// `values` collects the names of a command's values. Other frames carry the bench's signals.
    fn outgoing_frame(&self, name: &Name, signals: &Contents, mut values: Option<&mut Vec<String>>) -> Built<Outgoing> {
        let message = self.message(name.get_ref(), name.span())?;
        let (mut contents, mut numbers) = (Vec::new(), Vec::new());
        for (field, written) in signals.iter() {
            let mut slot = self.slot(message, field.get_ref(), field.span())?;
            let content = match (written.get_ref(), &mut values) {
                (Shorthand::Number(number), _) => Content::Raw(raw(&slot, *number, written)?),
                (_, Some(values)) => {
                    let (name, scale) = name_and_scale(written)?;
                    slot.scale = self.value_scale(&slot, (name, scale), written)?;
                    values.push(name.to_owned());
                    Content::Value(values.len() - 1)
                }
                (_, None) => Content::Signal(self.bench_signal(&mut slot, written)?),
            };
            numbers.push((slot.field, slot.layout.physical(if let Content::Raw(raw) = content { raw } else { 0 })));
            contents.push((slot, content));
        }
        let owner = &self.database.messages[message];
        let blank = owner.encode(&numbers).map_err(|cause| name.mistake(cause))?;
        let same_fields = |other: &Outgoing| {
            (0..owner.fields.len()).all(|field| owner.has(field, &blank.data) == owner.has(field, &other.blank.data))
        };
        let shares = self.cyclic.iter().position(|other| other.message == message && same_fields(other));
        Ok(Outgoing { message, blank, contents, shares })
    }

    /// A value in a unit that is not known would be judged as if it were in SI units.
    fn value_scale(&self, slot: &Slot, (name, scale): (&str, Option<f64>), written: &impl SpannedExt) -> Built<f64> {
        let unit = self.unit(slot);
        scale.or(units::si(unit).map(|(_, scale)| scale)).or(units::is_none(unit).then_some(1.0)).ok_or_else(|| {
            written
                .mistake(format!("the signal's unit \"{unit}\" is not known"))
                .hint(format!("write {{ from = \"{name}\", scale = ... }}, with 1 to take the value as it is"))
        })
    }

    fn bench_signal(&self, slot: &mut Slot, written: &Spanned<Shorthand<Scaled>>) -> Built<Signal> {
        let (name, scale) = name_and_scale(written)?;
        let &(signal, _, wanted) = Signal::ALL.iter().find(|(_, known, _)| *known == name).ok_or_else(|| {
            written
                .mistake(format!("the bench has no signal `{name}`"))
                .suggest(name, Signal::ALL.iter().map(|(_, name, _)| name))
        })?;
        let stated = units::si(self.unit(slot)).filter(|&(si, _)| si == wanted).map(|(_, scale)| scale);
        slot.scale = scale.or(stated).or(wanted.is_empty().then_some(1.0)).ok_or_else(|| {
            written
                .mistake(format!(
                    "`{name}` is in {wanted}, which cannot be turned into the signal's unit \"{}\"",
                    self.unit(slot)
                ))
                .hint(format!("state the unit in the DBC file, or write {{ from = \"{name}\", scale = ... }}"))
        })?;
        Ok(signal)
    }

    fn event(&self, table: &EventTable) -> Built<Event> {
        let (name, values) =
            (table.name.get_ref().clone(), table.values.iter().map(|(name, _)| name.get_ref().clone()).collect());
        if self.events.iter().any(|other| other.name == name && other.values != values) {
            return Err(table.name.mistake("events of the same name must list the same values, in the same order"));
        }
        if let Some((message, pattern)) = self.radio.map(|radio| radio.pattern(table)).transpose()?.flatten() {
            let (slots, when, pattern) = (Vec::new(), Vec::new(), Some(pattern));
            return Ok(Event { name, values, message, slots, when, edge: false, after: None, pattern });
        }
        let message = self.incoming_message(table.message.get_ref(), table.message.span().into())?;
        let when = table.when.iter().map(|(field, written)| {
            let slot = self.slot(message, field.get_ref(), field.span())?;
            Ok((slot, Test::new(written, |number| raw(&slot, number, written))?))
        });
        let slots = table.values.iter().map(|(_, written)| {
            let (field, scale) = name_and_scale(written)?;
            let slot = self.slot(message, field, written.span())?;
            Ok(Slot { scale: self.value_scale(&slot, (field, scale), written)?, ..slot })
        });
        let after = table.after.as_ref().map(|name| {
            let known = self.commands.iter().map(|command| &command.name);
            let found = known.clone().position(|known| known == name.get_ref());
            found.ok_or_else(|| {
                name.mistake(format!("there is no command `{}`", name.get_ref())).suggest(name.get_ref(), known)
            })
        });
        if table.edge && table.when.is_empty() {
            return Err(table.name.mistake("an event with `edge` needs a `when`"));
        }
        let (when, slots) = (when.collect::<Built<_>>()?, slots.collect::<Built<_>>()?);
        Ok(Event { name, values, message, slots, when, edge: table.edge, after: after.transpose()?, pattern: None })
    }

    fn control(&self, written: &Spanned<Shorthand<ControlTable>>) -> Built<Control> {
        let (path, full, equals) = match written.get_ref() {
            Shorthand::Name(path) => (path.as_str(), None, None),
            Shorthand::Table(ControlTable { signal, full, equals }) => (signal.as_str(), *full, *equals),
            Shorthand::Number(_) => ("", None, None),
        };
        let (message, field) = path.split_once('.').ok_or_else(|| written.mistake("expected \"Message.Signal\""))?;
        let slot = self.slot(self.incoming_message(message, written.span().into())?, field, written.span())?;
        let reading = match (full, equals) {
            (None, Some(value)) => Reading::Equals(raw(&slot, value, written)?),
            (Some(full), None) if full.is_normal() => Reading::ShareOf(full),
            (Some(_), None) => return Err(written.mistake("`full` must be a finite number other than 0")),
            (None, None) if self.unit(&slot) == "%" => Reading::ShareOf(100.0),
            (None, None) if slot.layout.bits == 1 => Reading::ShareOf(1.0),
            _ => {
                return Err(written.mistake("say how to read this signal, with either `full` or `equals`").hint(
                    format!("write {{ signal = \"{path}\", full = 255 }} or {{ signal = \"{path}\", equals = 1 }}"),
                ));
            }
        };
        Ok(Control { slot, reading })
    }

    fn check(&self, message: usize, table: &CheckTable) -> Built<Check> {
        let layout = |name: &Name| self.slot(message, name.get_ref(), name.span()).map(|slot| slot.layout);
        let crc = table.crc.as_ref().map(|crc| {
            let (layout, checksum) = (layout(&crc.signal)?, Checksum::new(&crc.algorithm)?);
            if layout.bits != checksum.bits || layout.bytes().len() * 8 != layout.bits {
                return Err(crc.signal.mistake(format!(
                    "this signal must be whole bytes, and {} bits long as its CRC is",
                    checksum.bits
                )));
            }
            Ok((layout, checksum))
        });
        Ok(Check { counter: table.counter.as_ref().map(layout).transpose()?, crc: crc.transpose()? })
    }
}

impl Test {
    pub fn new(written: &Spanned<Shorthand<Between>>, raw: impl Fn(f64) -> Built<u64>) -> Built<Self> {
        match *written.get_ref() {
            Shorthand::Number(number) => raw(number).map(Self::Raw),
            Shorthand::Table(Between { above, below }) if above.or(below).is_some() => {
                let (above, below) = (above.unwrap_or(f64::NEG_INFINITY), below.unwrap_or(f64::INFINITY));
                let test = (above < below).then_some(Self::Between(above, below));
                test.ok_or_else(|| written.mistake(format!("no value is above {above} and below {below}")))
            }
            _ => Err(written.mistake("expected a number, or a table with `above` or `below`")),
        }
    }
}

fn raw(slot: &Slot, number: f64, written: &impl SpannedExt) -> Built<u64> {
    if slot.layout.encoding != Encoding::Float && number.abs() > LARGEST_EXACT as f64 {
        return Err(written.mistake(format!("a number above the limit of {LARGEST_EXACT} would lose its last digits")));
    }
    slot.layout.raw(Number::Float(number)).ok_or_else(|| written.mistake(format!("{number} does not fit this signal")))
}

pub fn name_and_scale(written: &Spanned<Shorthand<Scaled>>) -> Built<(&str, Option<f64>)> {
    match written.get_ref() {
        Shorthand::Name(name) => Ok((name, None)),
        Shorthand::Table(Scaled { from, scale }) if scale.is_normal() => Ok((from, Some(*scale))),
        _ => Err(written.mistake("expected a name, or { from = \"name\", scale = ... } with a scale other than 0")),
    }
}

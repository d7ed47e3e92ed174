//! One end of a rig's links: which link each message takes, and the envelopes, counters and CRCs on the way.

use std::sync::Arc;

use super::dbc::MAX_PAYLOAD;
use super::envelope::{Envelope, Role};
use super::frame::{Bytes, Frame, FrameId, Packet};
use super::framing::{self, Framing, Piece, Stream};
use super::profile::{Check, Content, Outgoing, Profile};
use super::signals::Signal;
use crate::input::{Mistake, Region, Spanned, SpannedExt};
use crate::units::Span;

/// A counter this far behind is a stale frame. Further back, the sender has started again.
const STALE_WINDOW: u64 = 8;

pub type LinkId = usize;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Medium {
    Can { fd: bool },
    Datagram,
    Stream,
}

/// What the core knows of a link.
#[derive(Clone, Debug)]
pub struct Route {
    pub name: String,
    pub medium: Medium,
    /// Bounds on the time from one end's sending to the other's receiving.
    pub least_latency: Span,
    pub most_latency: Span,
    /// With none, it takes the messages that no other link lists.
    pub messages: Vec<Spanned<String>>,
    /// Where the rig file describes it.
    pub region: Region,
}

/// A profile laid over a rig's links.
#[derive(Debug)]
pub struct Wiring {
    pub profile: Profile,
    pub routes: Vec<Route>,
    /// For each message of the database. One that the profile does not use has none.
    link_of: Vec<Option<LinkId>>,
}

impl Wiring {
    /// A mistake lies in the rig file.
    pub fn new(profile: Profile, routes: Vec<Route>) -> Result<Self, Mistake> {
        let messages = &profile.database.messages;
        let mut listed = vec![None; messages.len()];
        for (link, name) in
            routes.iter().enumerate().flat_map(|(link, route)| route.messages.iter().map(move |name| (link, name)))
        {
            let known = messages.iter().map(|message| &message.name);
            let unknown = || name.mistake("the DBC file has no such message").suggest(name.get_ref(), known.clone());
            if listed[known.clone().position(|known| known == name.get_ref()).ok_or_else(unknown)?]
                .replace(link)
                .is_some()
            {
                return Err(name.mistake("this message is listed twice"));
            }
        }
        let mut rest = (0..routes.len()).filter(|&link| routes[link].messages.is_empty());
        let (rest, None) = (rest.next(), rest.next()) else {
            return Err(Mistake::new(
                routes[routes.len() - 1].region,
                "only one link can go without a list of `messages`",
            ));
        };
        let mut link_of = vec![None; messages.len()];
        for message in profile.outgoing().chain(profile.incoming()) {
            let homeless =
                || Mistake::new(routes[0].region, format!("no link carries the message `{}`", messages[message].name));
            link_of[message] = Some(listed[message].or(rest).ok_or_else(homeless)?);
        }
        let wiring = Self { profile, routes, link_of };
        for (link, route) in wiring.routes.iter().enumerate() {
            wiring
                .check(link)
                .map_err(|cause| Mistake::new(route.region, format!("the link `{}` {cause}", route.name)))?;
        }
        Ok(wiring)
    }

    fn check(&self, link: LinkId) -> Result<(), String> {
        let messages = &self.profile.database.messages;
        let on_link = |message: &usize| self.link_of[*message] == Some(link);
        let mut carried = (0..messages.len()).filter(on_link).map(|message| &messages[message]);
        let (medium, envelope) = (self.routes[link].medium, self.profile.envelope.as_ref());
        let carries_etcs = self.profile.carriers().any(|message| on_link(&message));
        if let Medium::Can { fd } = medium {
            if carries_etcs {
                return Err("is a CAN link, which cannot carry ETCS messages".to_owned());
            }
            return match carried.find(|message| message.size > if fd { 64 } else { 8 }) {
                Some(message) => Err(format!(
                    "cannot carry the {} bytes of `{}`: CAN takes 8, or 64 with `fd = true`",
                    message.size, message.name
                )),
                None => Ok(()),
            };
        }
        let envelope = envelope.ok_or("needs an [envelope] in the profile")?;
        if let Some(message) = carried.find(|message| !envelope.can_carry(&message.blank())) {
            return Err(format!(
                "cannot carry `{}`: its id or length does not fit the envelope's header",
                message.name
            ));
        }
        let finds_length = match envelope.capacity(Role::Length) {
            Some(_) => envelope.can_carry(&Frame { data: vec![0; MAX_PAYLOAD].into(), ..Frame::default() }),
            None => medium == Medium::Datagram || envelope.framing != Framing::Sync,
        };
        if carries_etcs && !finds_length {
            return Err("carries ETCS messages, so the envelope needs a `length` of two bytes".to_owned());
        }
        if medium == Medium::Stream && envelope.framing == Framing::Sync && envelope.sync.is_empty() {
            return Err(
                "needs a `sync` word in the envelope, or COBS or SLIP framing, to find where frames start".to_owned()
            );
        }
        for direction in [
            self.profile.outgoing().filter(on_link).collect::<Vec<_>>(),
            self.profile.incoming().filter(on_link).collect(),
        ] {
            let looks = |message: usize| envelope.capacity(Role::Id).map(|_| messages[message].id.number);
            if direction.iter().any(|&a| direction.iter().any(|&b| a != b && looks(a) == looks(b))) {
                return Err(
                    "carries messages that the envelope cannot tell apart: each needs an id of its own".to_owned()
                );
            }
        }
        Ok(())
    }

    pub(super) fn link_of(&self, message: usize) -> LinkId {
        self.link_of[message].unwrap_or_default()
    }

    pub fn links_of(&self, signal: Signal) -> impl Iterator<Item = LinkId> {
        self.profile.slots_of(signal).map(|slot| self.link_of(slot.message))
    }

    /// Whether a tick's `signal` can reach the device after its speed.
    pub fn may_trail_speed(&self, signal: Signal) -> bool {
        let frames = |signal| {
            let carries = move |frame: &Outgoing| frame.contents.iter().any(|it| it.1 == Content::Signal(signal));
            let frames = self.profile.cyclic.iter().enumerate().filter(move |(_, frame)| carries(frame));
            frames.map(|(place, frame)| (place, self.link_of(frame.message)))
        };
        frames(signal).any(|(place, link)| {
            let is_slower = |other: LinkId| self.routes[link].most_latency > self.routes[other].least_latency;
            frames(Signal::Speed).any(|speed| place > speed.0 || (link != speed.1 && is_slower(speed.1)))
        })
    }

    pub fn link_of_command(&self, command: usize) -> LinkId {
        self.link_of(self.profile.commands[command].frame.message)
    }

    pub fn is_cyclic(&self, link: LinkId) -> bool {
        self.profile.cyclic.iter().any(|frame| self.link_of(frame.message) == link)
    }

    /// What goes round a message, unless it travels on CAN.
    fn envelope_of(&self, message: usize) -> Option<&Envelope> {
        self.profile
            .envelope
            .as_ref()
            .filter(|_| !matches!(self.routes[self.link_of(message)].medium, Medium::Can { .. }))
    }

    /// Whether a counter shows a frame to be stale, when `behind` says how many have been counted since.
    fn shows_stale(&self, message: usize, behind: impl Fn(bool) -> usize) -> bool {
        let shows = |largest: u64, per_message| behind(per_message) as u64 <= STALE_WINDOW.min(largest / 4);
        let in_envelope =
            |it: &Envelope| it.capacity(Role::Counter).is_some_and(|most| shows(most, it.counter_per_message));
        self.profile.checks[message].counter.is_some_and(|layout| shows(layout.mask(), true))
            || self.envelope_of(message).is_some_and(in_envelope)
    }

    pub(super) fn shows_repeats(&self, message: usize) -> bool {
        self.shows_stale(message, |_| 0)
    }

    /// Whether a tick's last frame on its link looks stale once the next tick's have come.
    pub(super) fn shows_order(&self, message: usize) -> bool {
        self.shows_stale(message, |per_message| {
            let shares =
                |other| if per_message { other == message } else { self.link_of(other) == self.link_of(message) };
            self.profile.cyclic.iter().filter(|frame| shares(frame.message)).count()
        })
    }

    /// The longest that anything takes on any link.
    pub fn most_latency(&self) -> Span {
        self.routes.iter().map(|route| route.most_latency).max().unwrap_or_default()
    }
}

/// What became of something that arrived.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    Accepted,
    /// A bad CRC, a bad envelope, or too short.
    Corrupt,
    /// Its counter is not newer than the last.
    Repeated,
    /// The profile does not expect it here.
    Unknown,
}

/// A frame, and the packet that carries it.
#[derive(Clone, Debug)]
pub struct Sent {
    pub link: LinkId,
    pub frame: Frame,
    pub packet: Packet,
}

#[derive(Clone, Copy, Debug, Default)]
struct Counter {
    next: u64,
    last_seen: Option<u64>,
}

impl Counter {
    fn take(&mut self) -> u64 {
        self.next += 1;
        self.next - 1
    }

    fn is_fresh(&mut self, value: u64, largest: u64) -> bool {
        let stale =
            self.last_seen.is_some_and(|last| last.wrapping_sub(value) & largest <= STALE_WINDOW.min(largest / 4));
        if !stale {
            self.last_seen = Some(value);
        }
        !stale
    }
}

/// The counters of the envelopes, by link and by message, and those inside the payloads.
struct Counters {
    link: Vec<Counter>,
    message: Vec<Counter>,
    payload: Vec<Counter>,
}

impl Counters {
    fn of_envelope(&mut self, envelope: &Envelope, link: LinkId, message: Option<usize>) -> Option<&mut Counter> {
        if envelope.counter_per_message {
            message.map(|message| &mut self.message[message])
        } else {
            Some(&mut self.link[link])
        }
    }
}

pub struct Bus {
    pub wiring: Arc<Wiring>,
    /// For each link, the messages that this end receives on it.
    expected: Vec<Vec<usize>>,
    streams: Vec<Stream>,
    counters: Counters,
}

impl Bus {
    pub fn new(wiring: Arc<Wiring>, receives: Vec<usize>) -> Self {
        let (links, messages) = (wiring.routes.len(), wiring.link_of.len());
        let on_link = |link| {
            (0..messages)
                .filter(|message| receives.contains(message) && wiring.link_of[*message] == Some(link))
                .collect()
        };
        let counters = |count| vec![Counter::default(); count];
        Self {
            expected: (0..links).map(on_link).collect(),
            streams: (0..links).map(|_| Stream::default()).collect(),
            counters: Counters { link: counters(links), message: counters(messages), payload: counters(messages) },
            wiring,
        }
    }

    /// Forgets what the other end has sent, since it may have started again.
    pub fn resynchronise(&mut self) {
        let Counters { link, message, payload } = &mut self.counters;
        link.iter_mut().chain(message).chain(payload).for_each(|counter| counter.last_seen = None);
    }

    pub fn send(&mut self, message: usize, frame: Frame) -> Sent {
        self.seal(message, frame, Counter::take, false)
    }

    /// A frame whose payload no longer fits its CRC, if it has one. It takes no count, but shows one `ahead` of the next.
    pub fn corrupt(&mut self, message: usize, frame: Frame, ahead: u64) -> Option<Sent> {
        let is_checked = self.wiring.profile.checks[message].crc.is_some()
            || self.wiring.envelope_of(message).is_some_and(|envelope| envelope.crc.is_some());
        (is_checked && !frame.data.is_empty()).then(|| self.seal(message, frame, |counter| counter.next + ahead, true))
    }

    #[inline]
    fn seal(&mut self, message: usize, mut frame: Frame, count: impl Fn(&mut Counter) -> u64, corrupts: bool) -> Sent {
        let (check, link) = (&self.wiring.profile.checks[message], self.wiring.link_of(message));
        check
            .counter
            .iter()
            .for_each(|layout| layout.write(&mut frame.data, count(&mut self.counters.payload[message])));
        if let (Some(sum), Some((layout, _))) = (payload_crc(check, &frame.data), &check.crc) {
            layout.write(&mut frame.data, sum ^ u64::from(corrupts));
        }
        let Some(envelope) = self.wiring.envelope_of(message) else {
            return Sent { link, packet: Packet::Can(frame.clone()), frame };
        };
        let mut bytes =
            envelope.wrap(&frame, self.counters.of_envelope(envelope, link, Some(message)).map_or(0, count));
        if corrupts && check.crc.is_none() {
            envelope.damage(&mut bytes);
            frame.data.last_mut().into_iter().for_each(|last| *last ^= 1);
        }
        let is_stream = self.wiring.routes[link].medium == Medium::Stream;
        Sent { link, frame, packet: Packet::Bytes(if is_stream { envelope.framing.frame(bytes) } else { bytes }) }
    }

    /// Visits each frame in a packet, with its message or else why it is not taken. A corrupt one holds the bytes as they came.
    pub fn receive(&mut self, link: LinkId, packet: &Packet, mut visit: impl FnMut(Frame, Result<usize, Fate>)) {
        let Self { wiring, expected, streams, counters } = self;
        let (profile, expected) = (&wiring.profile, &expected[link]);
        let messages = &profile.database.messages;
        let (bytes, envelope) = match (packet, &profile.envelope) {
            (Packet::Bytes(bytes), Some(envelope)) => (bytes, envelope),
            (Packet::Bytes(bytes), None) => {
                return visit(Frame { id: FrameId::default(), data: bytes.clone() }, Err(Fate::Corrupt));
            }
            (Packet::Can(frame), _) => {
                let message = expected.iter().copied().find(|&message| messages[message].id == frame.id);
                return visit(frame.clone(), inspect(profile, counters, message, &frame.data));
            }
        };
        let find = |id: Option<u32>| {
            expected.iter().copied().find(|&message| id.is_none_or(|id| messages[message].id.number == id))
        };
        let open = |piece: Piece| {
            let Ok(opened) = piece else {
                return visit(
                    Frame { id: FrameId::default(), data: piece.err().unwrap_or_default().into() },
                    Err(Fate::Corrupt),
                );
            };
            let (message, number) = (find(opened.id), opened.id.unwrap_or(0));
            let id = message.map_or(FrameId { number, extended: number > 0x7FF }, |message| messages[message].id);
            let counted =
                opened.counter.zip(envelope.capacity(Role::Counter)).zip(counters.of_envelope(envelope, link, message));
            let fresh = counted.is_none_or(|((value, largest), counter)| counter.is_fresh(value, largest));
            let outcome = if fresh || message.is_none() {
                inspect(profile, counters, message, opened.payload)
            } else {
                Err(Fate::Repeated)
            };
            visit(Frame { id, data: Bytes::from_slice(opened.payload) }, outcome);
        };
        match wiring.routes[link].medium {
            Medium::Stream => {
                streams[link].split(envelope, bytes, |id| find(id).map(|message| messages[message].size), open)
            }
            _ => framing::split_whole(envelope, bytes, open),
        }
    }
}

fn inspect(profile: &Profile, counters: &mut Counters, message: Option<usize>, data: &[u8]) -> Result<usize, Fate> {
    let message = message.ok_or(Fate::Unknown)?;
    // CAN FD pads its frames, so a longer one is sound.
    let (data, check) =
        (data.get(..profile.database.messages[message].size).ok_or(Fate::Corrupt)?, &profile.checks[message]);
    if payload_crc(check, data) != check.crc.as_ref().map(|(layout, _)| layout.read(data)) {
        return Err(Fate::Corrupt);
    }
    let fresh = check.counter.is_none_or(|layout| counters.payload[message].is_fresh(layout.read(data), layout.mask()));
    if fresh { Ok(message) } else { Err(Fate::Repeated) }
}

/// Over every byte of the payload but the CRC's own.
fn payload_crc(check: &Check, data: &[u8]) -> Option<u64> {
    check
        .crc
        .as_ref()
        .map(|(layout, checksum)| checksum.of(&[&data[..layout.bytes().start], &data[layout.bytes().end..]]))
}

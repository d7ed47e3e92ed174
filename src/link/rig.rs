//! A rig file: the links to a device, and how to start one that is software.

use std::net::{Ipv4Addr, SocketAddr};

use serde::Deserialize;

use super::serial::{Parity, SerialSettings};
use crate::input::{InputError, Mistake, Source, Spanned, SpannedExt};
use crate::units::Span;
use crate::wire::{Medium, Route};

const DEFAULT_START_TIMEOUT: Span = Span::from_secs(10);

/// A slower link could not carry a tick's data within the tick.
const MOST_LATENCY: Span = Span::from_millis(200);

const MAX_LINKS: usize = 32;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Endpoint {
    Memory,
    /// With no `peer`, it is whoever speaks first, or last if `follows`.
    Udp {
        local: SocketAddr,
        peer: Option<SocketAddr>,
        follows: bool,
    },
    Serial(SerialSettings),
    Pty,
    Can {
        interface: String,
        fd: bool,
    },
}

/// How the bench starts the device.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Starter {
    /// It does not.
    External,
    /// The scenario's reference device.
    Reference,
    Command(Vec<String>),
}

#[derive(Clone, Debug)]
pub struct Rig {
    pub source: Source,
    pub description: String,
    /// With none, the scenario's is used.
    pub profile: Option<Spanned<String>>,
    pub start_timeout: Span,
    pub routes: Vec<Route>,
    pub endpoints: Vec<Endpoint>,
    pub starter: Starter,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct RigFile {
    #[serde(default)]
    description: String,
    profile: Option<Spanned<String>>,
    start_timeout: Option<Span>,
    links: Spanned<Vec<LinkTable>>,
    device: Option<Spanned<DeviceTable>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
enum Kind {
    Memory,
    Udp,
    Serial,
    Pty,
    Can,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields, rename_all = "kebab-case")]
struct LinkTable {
    name: Spanned<String>,
    kind: Spanned<Kind>,
    latency: Spanned<Span>,
    #[serde(default)]
    least_latency: Span,
    #[serde(default)]
    messages: Vec<Spanned<String>>,
    local: Option<Spanned<String>>,
    device: Option<Spanned<String>>,
    port: Option<Spanned<String>>,
    baud: Option<Spanned<u32>>,
    parity: Option<Spanned<Parity>>,
    stop_bits: Option<Spanned<u8>>,
    interface: Option<Spanned<String>>,
    fd: Option<Spanned<bool>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct DeviceTable {
    #[serde(default)]
    reference: bool,
    #[serde(default)]
    command: Vec<Spanned<String>>,
}

impl Rig {
    pub fn load(source: &Source) -> Result<Self, InputError> {
        Self::build(source, source.toml("rig", 1)?).map_err(|mistake| source.locate(mistake))
    }

    fn build(source: &Source, file: RigFile) -> Result<Self, Mistake> {
        let links = file.links.get_ref();
        if !(1..=MAX_LINKS).contains(&links.len()) {
            return Err(file.links.mistake(format!("a rig has 1 to {MAX_LINKS} links")));
        }
        let is_virtual = *links[0].kind.get_ref() == Kind::Memory;
        for (index, link) in links.iter().enumerate() {
            if links[..index].iter().any(|other| other.name == link.name) {
                return Err(link.name.mistake("two links have this name"));
            }
            if is_virtual != (*link.kind.get_ref() == Kind::Memory) {
                return Err(link
                    .kind
                    .mistake("`memory` links run in virtual time, so they cannot be mixed with real ones"));
            }
        }
        let starter = match file.device.as_ref().map(|device| (device, device.get_ref())) {
            None if is_virtual => Starter::Reference,
            None => Starter::External,
            Some((_, DeviceTable { reference: true, command })) if command.is_empty() => Starter::Reference,
            Some((_, DeviceTable { reference: false, command })) if !command.is_empty() && !is_virtual => {
                command.iter().try_for_each(|word| check_placeholders(word, links))?;
                Starter::Command(command.iter().map(|word| word.get_ref().clone()).collect())
            }
            Some((device, _)) => {
                return Err(device.mistake("give either `reference = true` or, with real links, a `command`"));
            }
        };
        Ok(Self {
            source: source.clone(),
            description: file.description,
            profile: file.profile,
            start_timeout: file.start_timeout.unwrap_or(DEFAULT_START_TIMEOUT),
            routes: links.iter().map(LinkTable::route).collect::<Result<_, _>>()?,
            endpoints: links.iter().map(LinkTable::endpoint).collect::<Result<_, _>>()?,
            starter,
        })
    }

    pub fn is_virtual(&self) -> bool {
        self.endpoints[0] == Endpoint::Memory
    }

    pub fn named_endpoints(&self) -> impl Iterator<Item = (String, Endpoint)> {
        self.routes.iter().map(|route| route.name.clone()).zip(self.endpoints.iter().cloned())
    }
}

impl Endpoint {
    /// As the rig file writes it.
    pub fn kind(&self) -> &'static str {
        match self {
            Self::Memory => "memory",
            Self::Udp { .. } => "udp",
            Self::Serial(_) => "serial",
            Self::Pty => "pty",
            Self::Can { .. } => "can",
        }
    }

    /// The device's end of this link. `bench` is what reaches the bench's end, where the rig does not fix it.
    pub fn mirrored(&self, bench: Option<&str>) -> Result<Self, String> {
        Ok(match (self, bench) {
            (Self::Udp { local, peer, .. }, _) => {
                let told =
                    bench.map(parse_address).transpose().map_err(|_| "needs an address such as 127.0.0.1:4700")?;
                let bench = told.or(Some(*local).filter(|local| local.port() != 0 && !local.ip().is_unspecified()));
                match (*peer, bench) {
                    (Some(own), _) => Self::Udp { local: own, peer: bench, follows: bench.is_none() },
                    (None, Some(mut bench)) => {
                        if bench.ip().is_unspecified() {
                            bench.set_ip(Ipv4Addr::LOCALHOST.into());
                        }
                        Self::Udp { local: SocketAddr::new(bench.ip(), 0), peer: Some(bench), follows: false }
                    }
                    (None, None) => return Err("has no fixed address at either end".to_owned()),
                }
            }
            (Self::Serial(settings), Some(path)) => {
                Self::Serial(SerialSettings { path: path.to_owned(), ..settings.clone() })
            }
            (Self::Pty, Some(path)) => Self::Serial(SerialSettings {
                path: path.to_owned(),
                baud: 115_200,
                parity: Parity::None,
                two_stop_bits: false,
                last_pty: None,
            }),
            (Self::Can { fd, .. }, Some(interface)) => Self::Can { interface: interface.to_owned(), fd: *fd },
            (Self::Serial(_) | Self::Can { .. }, None) => self.clone(),
            (Self::Pty, None) => return Err("is a pseudo-terminal that only a run creates".to_owned()),
            (Self::Memory, _) => return Err("exists only inside a run in virtual time".to_owned()),
        })
    }
}

impl LinkTable {
    fn route(&self) -> Result<Route, Mistake> {
        let (kind, most_latency) = (*self.kind.get_ref(), *self.latency.get_ref());
        if most_latency > MOST_LATENCY || most_latency < self.least_latency {
            return Err(self.latency.mistake(format!("the latency must be from `least-latency` to {MOST_LATENCY}")));
        }
        if kind != Kind::Memory && most_latency == self.least_latency {
            return Err(self.latency.mistake(
                "a real link's latency varies, so its bound must be above `least-latency`, which is 0 unless given",
            ));
        }
        let medium = match kind {
            Kind::Memory | Kind::Udp => Medium::Datagram,
            Kind::Serial | Kind::Pty => Medium::Stream,
            Kind::Can => Medium::Can { fd: self.is_fd() },
        };
        let (name, region) = (self.name.get_ref().clone(), self.name.span().into());
        Ok(Route {
            name,
            medium,
            least_latency: self.least_latency,
            most_latency,
            messages: self.messages.clone(),
            region,
        })
    }

    fn is_fd(&self) -> bool {
        self.fd.as_ref().is_some_and(|fd| *fd.get_ref())
    }

    fn endpoint(&self) -> Result<Endpoint, Mistake> {
        self.check_keys()?;
        let missing = |key: &str| self.kind.mistake(format!("this kind of link needs the key `{key}`"));
        Ok(match self.kind.get_ref() {
            Kind::Memory => Endpoint::Memory,
            Kind::Pty => Endpoint::Pty,
            Kind::Udp => {
                let (local, peer) = (
                    address(self.local.as_ref().ok_or_else(|| missing("local"))?)?,
                    self.device.as_ref().map(address).transpose()?,
                );
                if let Some(device) = self
                    .device
                    .as_ref()
                    .filter(|_| peer.is_some_and(|peer| peer.port() == 0 || peer.is_ipv4() != local.is_ipv4()))
                {
                    return Err(
                        device.mistake("the device's address needs a port other than 0, and the IP version of `local`")
                    );
                }
                Endpoint::Udp { local, peer, follows: false }
            }
            Kind::Serial => {
                if let Some(bits) = self.stop_bits.as_ref().filter(|bits| !matches!(bits.get_ref(), 1 | 2)) {
                    return Err(bits.mistake("there are 1 or 2 stop bits"));
                }
                let baud = self.baud.as_ref().ok_or_else(|| missing("baud"))?;
                Endpoint::Serial(SerialSettings {
                    path: self.port.as_ref().ok_or_else(|| missing("port"))?.get_ref().clone(),
                    baud: Some(*baud.get_ref())
                        .filter(|&baud| baud > 0)
                        .ok_or_else(|| baud.mistake("the baud rate must be above 0"))?,
                    parity: self.parity.as_ref().map(|parity| *parity.get_ref()).unwrap_or_default(),
                    two_stop_bits: self.stop_bits.as_ref().is_some_and(|bits| *bits.get_ref() == 2),
                    last_pty: None,
                })
            }
            Kind::Can => Endpoint::Can {
                interface: self.interface.as_ref().ok_or_else(|| missing("interface"))?.get_ref().clone(),
                fd: self.is_fd(),
            },
        })
    }

    fn check_keys(&self) -> Result<(), Mistake> {
        let keys = [
            ("local", Kind::Udp, self.local.as_ref().map(Spanned::span)),
            ("device", Kind::Udp, self.device.as_ref().map(Spanned::span)),
            ("port", Kind::Serial, self.port.as_ref().map(Spanned::span)),
            ("baud", Kind::Serial, self.baud.as_ref().map(Spanned::span)),
            ("parity", Kind::Serial, self.parity.as_ref().map(Spanned::span)),
            ("stop-bits", Kind::Serial, self.stop_bits.as_ref().map(Spanned::span)),
            ("interface", Kind::Can, self.interface.as_ref().map(Spanned::span)),
            ("fd", Kind::Can, self.fd.as_ref().map(Spanned::span)),
        ];
        let stray =
            keys.into_iter().find_map(|(key, kind, span)| Some((key, span.filter(|_| kind != *self.kind.get_ref())?)));
        stray.map_or(Ok(()), |(key, span)| Err(Mistake::new(span, format!("`{key}` belongs to another kind of link"))))
    }
}

fn address(text: &Spanned<String>) -> Result<SocketAddr, Mistake> {
    parse_address(text.get_ref()).map_err(|cause| text.mistake(cause))
}

/// No name but `localhost` is looked up, since a bench must not hang on a name server.
pub fn parse_address(text: &str) -> Result<SocketAddr, String> {
    text.replace("localhost:", "127.0.0.1:")
        .parse()
        .map_err(|_| format!("`{text}` is not an IP address and a port, such as 127.0.0.1:4700"))
}

/// Braces that hold anything else are the command's own, as in JSON or `awk`.
fn check_placeholders(word: &Spanned<String>, links: &[LinkTable]) -> Result<(), Mistake> {
    let known = || links.iter().map(|link| link.name.get_ref().as_str()).chain(["run-dir"]);
    let pieces = word.get_ref().split('{');
    let names = pieces.clone().zip(pieces.skip(1)).filter(|(before, _)| !before.ends_with('$'));
    let is_slip = |name: &&str| {
        known().all(|known| known != *name) && known().any(|known| strsim::osa_distance(known, name) <= known.len() / 3)
    };
    match names.filter_map(|(_, rest)| Some(rest.split_once('}')?.0)).find(is_slip) {
        Some(name) => Err(word.mistake(format!("nothing stands for `{{{name}}}`")).suggest(name, known())),
        None => Ok(()),
    }
}

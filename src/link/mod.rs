//! Rigs, and the sockets and ports of their links.

#[cfg(target_os = "linux")]
mod can;
mod courier;
mod links;
mod pty_identity;
mod rig;
mod serial;
mod udp;

use std::io;
use std::task::{Context, Poll};
use std::time::SystemTime;

pub use links::{Links, News, STAMP_SLACK};
pub use rig::{Endpoint, Rig, Starter, parse_address};

use crate::host::Moment;
use crate::wire::Packet;

enum Arrival {
    /// With the kernel's stamp, where it gives one.
    Packet(Packet, Option<SystemTime>),
    /// It came between these two.
    Dated(Packet, Moment, Moment),
    /// The medium reported an error, but still works.
    #[cfg_attr(not(target_os = "linux"), expect(dead_code))]
    Trouble(String),
}

/// An open socket or port. Nothing here blocks. An error other than `WouldBlock` or `Interrupted` loses the link.
trait Port {
    /// Ready when there may be something to receive. It is not ready again until more comes.
    fn poll_ready(&mut self, context: &mut Context) -> Poll<()>;
    /// `WouldBlock` proves that nothing is waiting, whatever [`Self::poll_ready`] said.
    fn receive(&mut self) -> io::Result<Arrival>;
    /// Up to when the last `WouldBlock` proved that, if not up to the call itself.
    fn heard_until(&self) -> Option<Moment> {
        None
    }
    /// After `WouldBlock`, call it again with the same packet, or call [`Self::give_up`].
    fn send(&mut self, packet: &Packet) -> io::Result<()>;
    fn give_up(&mut self) {}
    /// If not, what is sent goes nowhere.
    fn knows_peer(&self) -> bool {
        true
    }
    /// What a device must be told to reach this end.
    fn address(&self) -> String;
}

/// Must be called inside a tokio runtime.
fn open(endpoint: &mut Endpoint) -> io::Result<Box<dyn Port>> {
    Ok(match endpoint {
        Endpoint::Udp { local, peer, follows } => Box::new(udp::Udp::open(local, *peer, *follows)?),
        Endpoint::Serial(settings) => Box::new(serial::Serial::open(settings)?),
        Endpoint::Pty => Box::new(serial::Serial::open_pty()?),
        #[cfg(target_os = "linux")]
        Endpoint::Can { interface, fd } => Box::new(can::Can::open(interface, *fd)?),
        _ => return Err(io::Error::new(io::ErrorKind::Unsupported, "this kind of link cannot be opened here")),
    })
}

fn wrong_packet() -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, "the packet does not suit this kind of link")
}

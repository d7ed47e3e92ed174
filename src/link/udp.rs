//! UDP. The socket is not connected, so a device that is not up yet causes no errors.

use std::io::{self, ErrorKind};
use std::net::SocketAddr;
use std::task::{Context, Poll};
use std::time::SystemTime;

use tokio::io::Interest;

use super::{Arrival, Port, wrong_packet};
use crate::wire::Packet;

/// More than any envelope. A longer datagram is cut short, and so counts as corrupt.
const BUFFER: usize = 2_048;

pub struct Udp {
    socket: std::net::UdpSocket,
    /// The same socket, for waiting on.
    watcher: tokio::net::UdpSocket,
    local: SocketAddr,
    peer: Option<SocketAddr>,
    /// Whether the peer is whoever spoke last, and not whoever spoke first.
    follows: bool,
}

impl Udp {
    /// A free port, once chosen, is written back to `local`, so that reopening keeps it.
    pub fn open(local: &mut SocketAddr, peer: Option<SocketAddr>, follows: bool) -> io::Result<Self> {
        let socket = std::net::UdpSocket::bind(*local)
            .map_err(|error| io::Error::new(error.kind(), format!("{local}: {error}")))?;
        socket.set_nonblocking(true)?;
        #[cfg(target_os = "linux")]
        nix::sys::socket::setsockopt(&socket, nix::sys::socket::sockopt::ReceiveTimestampns, &true)?;
        *local = socket.local_addr()?;
        Ok(Self {
            watcher: tokio::net::UdpSocket::from_std(socket.try_clone()?)?,
            socket,
            local: *local,
            peer,
            follows,
        })
    }

    #[cfg(target_os = "linux")]
    fn receive_stamped(&self, buffer: &mut [u8]) -> io::Result<(usize, Option<SocketAddr>, Option<SystemTime>)> {
        use nix::sys::socket::{ControlMessageOwned, MsgFlags, SockaddrStorage, recvmsg};
        use std::os::fd::AsRawFd;
        let (mut parts, mut control) = ([io::IoSliceMut::new(buffer)], [0; 64]);
        let message =
            recvmsg::<SockaddrStorage>(self.socket.as_raw_fd(), &mut parts, Some(&mut control), MsgFlags::empty())?;
        let stamp = message.cmsgs().into_iter().flatten().find_map(|control| match control {
            ControlMessageOwned::ScmTimestampns(stamp) => Some(SystemTime::UNIX_EPOCH + stamp.into()),
            _ => None,
        });
        let sender = message.address.and_then(|address| {
            address.as_sockaddr_in().map(|&v4| v4.into()).or_else(|| address.as_sockaddr_in6().map(|&v6| v6.into()))
        });
        Ok((message.bytes, sender, stamp))
    }

    #[cfg(not(target_os = "linux"))]
    fn receive_stamped(&self, buffer: &mut [u8]) -> io::Result<(usize, Option<SocketAddr>, Option<SystemTime>)> {
        self.socket.recv_from(buffer).map(|(length, sender)| (length, Some(sender), None))
    }
}

/// Some systems report an earlier datagram's closed port even on a socket that is not connected.
fn is_device_down(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::ConnectionRefused | ErrorKind::ConnectionReset)
}

impl Port for Udp {
    fn poll_ready(&mut self, context: &mut Context) -> Poll<()> {
        let clear = |_| drop(self.watcher.try_io(Interest::READABLE, || Err::<(), _>(ErrorKind::WouldBlock.into())));
        self.watcher.poll_recv_ready(context).map(clear)
    }

    fn receive(&mut self) -> io::Result<Arrival> {
        let mut buffer = [0; BUFFER];
        let (length, sender, stamp) = match self.receive_stamped(&mut buffer) {
            Err(error) if is_device_down(&error) => return Err(ErrorKind::Interrupted.into()),
            received => received?,
        };
        if self.peer.is_none() && length == 0 {
            // A device that never speaks first on this link only says where it is.
            self.peer = sender;
            return Err(ErrorKind::Interrupted.into());
        }
        if self.peer.is_none() || self.follows {
            self.peer = sender;
        }
        // Many devices send from another port than the one they listen on, so only the host must match.
        if sender.map(|sender| sender.ip().to_canonical()) != self.peer.map(|peer| peer.ip().to_canonical()) {
            return Err(ErrorKind::Interrupted.into());
        }
        Ok(Arrival::Packet(Packet::Bytes(buffer[..length].into()), stamp))
    }

    fn send(&mut self, packet: &Packet) -> io::Result<()> {
        let Packet::Bytes(bytes) = packet else { return Err(wrong_packet()) };
        match self.peer.map(|peer| self.socket.send_to(bytes, peer)) {
            Some(Err(error)) if !is_device_down(&error) => Err(error),
            _ => Ok(()),
        }
    }

    fn knows_peer(&self) -> bool {
        self.peer.is_some()
    }

    fn address(&self) -> String {
        self.local.to_string()
    }
}

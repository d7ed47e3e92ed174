//! SocketCAN, classic and FD.

use std::io::{self, ErrorKind};
use std::task::{Context, Poll};

use socketcan::{
    CanAnyFrame, CanDataFrame, CanErrorFrame, CanFdFrame, CanFdSocket, EmbeddedFrame, ExtendedId, Id, Socket,
    SocketOptions, StandardId,
};

use super::{Arrival, Port, wrong_packet};
use crate::host::Watcher;
use crate::wire::{Frame, FrameId, Packet};

pub struct Can {
    /// An FD socket takes classic frames too, on any interface.
    socket: CanFdSocket,
    watcher: Watcher,
    interface: String,
    fd: bool,
}

impl Can {
    pub fn open(interface: &str, fd: bool) -> io::Result<Self> {
        let socket = CanFdSocket::open(interface)
            .map_err(|error| io::Error::new(error.kind(), format!("{interface}: {error}")))?;
        // A socket opens on a controller that is bus-off, and on one that cannot send what we will.
        let attribute =
            |name: &str| std::fs::read_to_string(format!("/sys/class/net/{interface}/{name}")).unwrap_or_default();
        if attribute("operstate").trim() == "down" {
            return Err(io::Error::other(format!("{interface} is down or bus-off")));
        }
        if fd && attribute("mtu").trim() == libc::CAN_MTU.to_string() {
            return Err(io::Error::other(format!("{interface} does not take CAN FD frames")));
        }
        socket.set_nonblocking(true)?;
        socket.set_recv_timestamp(true)?;
        // Off by default, which would make a bus-off look like a silent device.
        socket.set_error_filter_accept_all()?;
        if let Some(error) = socket.as_raw_socket().take_error()? {
            return Err(io::Error::new(error.kind(), format!("{interface}: {error}")));
        }
        Ok(Self { watcher: Watcher::new(&socket)?, socket, interface: interface.to_owned(), fd })
    }

    fn to_can(&self, Frame { id, data }: &Frame) -> Option<CanAnyFrame> {
        let id: Id = if id.extended {
            ExtendedId::new(id.number)?.into()
        } else {
            StandardId::new(id.number.try_into().ok()?)?.into()
        };
        if !self.fd {
            return CanDataFrame::new(id, data).map(Into::into);
        }
        let mut padded = data.clone();
        padded.resize(CanFdFrame::next_valid_ext_dlen(data.len()), 0);
        CanFdFrame::new(id, &padded).map(Into::into)
    }
}

impl Port for Can {
    fn poll_ready(&mut self, context: &mut Context) -> Poll<()> {
        self.watcher.poll_ready(context)
    }

    fn receive(&mut self) -> io::Result<Arrival> {
        match self.socket.read_frame_with_timestamps()? {
            (CanAnyFrame::Error(error), _) if error.error_bits() & libc::CAN_ERR_BUSOFF != 0 => {
                Err(io::Error::other("bus off"))
            }
            (CanAnyFrame::Error(error), _) if is_routine(&error) => Err(ErrorKind::Interrupted.into()),
            (CanAnyFrame::Error(error), _) => {
                Ok(Arrival::Trouble(format!("an error frame came: {}", error.into_error())))
            }
            (CanAnyFrame::Remote(_), _) => Err(ErrorKind::Interrupted.into()),
            (frame, stamps) => {
                let id = match frame.id() {
                    Id::Standard(id) => FrameId { number: id.as_raw().into(), extended: false },
                    Id::Extended(id) => FrameId { number: id.as_raw(), extended: true },
                };
                Ok(Arrival::Packet(Packet::Can(Frame { id, data: frame.data().into() }), stamps.socket))
            }
        }
    }

    fn send(&mut self, packet: &Packet) -> io::Result<()> {
        let Packet::Can(frame) = packet else { return Err(wrong_packet()) };
        self.socket.write_frame(&self.to_can(frame).ok_or_else(wrong_packet)?).map_err(|error| {
            match error.raw_os_error() {
                // A full transmit queue.
                Some(libc::ENOBUFS) => ErrorKind::WouldBlock.into(),
                Some(libc::EINVAL) if self.fd => {
                    io::Error::other(format!("{} does not take CAN FD frames", self.interface))
                }
                _ => error,
            }
        })
    }

    fn address(&self) -> String {
        self.interface.clone()
    }
}

/// Losing arbitration is how a shared bus works, and a controller that has recovered is no trouble.
fn is_routine(error: &CanErrorFrame) -> bool {
    let has_recovered = error.data().get(1).is_some_and(|&status| i32::from(status) == libc::CAN_ERR_CRTL_ACTIVE);
    let routine = libc::CAN_ERR_LOSTARB
        | libc::CAN_ERR_RESTARTED
        | libc::CAN_ERR_CNT
        | if has_recovered { libc::CAN_ERR_CRTL } else { 0 };
    error.error_bits() & !routine == 0
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_errors_that_can_delay_or_lose_a_frame_cast_doubt() {
        let is_routine =
            |bits, status| is_routine(&CanErrorFrame::new_error(bits, &[0, status, 0, 0, 0, 0, 0, 0]).unwrap());
        assert!(is_routine(libc::CAN_ERR_LOSTARB, 0) && is_routine(libc::CAN_ERR_CRTL, 0x40));
        assert!(!is_routine(libc::CAN_ERR_CRTL, 0x01) && !is_routine(libc::CAN_ERR_LOSTARB | libc::CAN_ERR_ACK, 0));
    }
}

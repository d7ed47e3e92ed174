//! Serial ports and pseudo-terminals.

use std::io::{self, ErrorKind};
use std::pin::Pin;
use std::task::{Context, Poll};

use serde::Deserialize;
use tokio::io::{AsyncRead, ReadBuf};
use tokio_serial::{SerialStream, StopBits};

use super::{Arrival, Port, wrong_packet};
use crate::wire::{Bytes, Packet};

const BUFFER: usize = 512;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Parity {
    #[default]
    None,
    Even,
    Odd,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct SerialSettings {
    pub path: String,
    pub baud: u32,
    pub parity: Parity,
    pub two_stop_bits: bool,
}

pub struct Serial {
    stream: SerialStream,
    path: String,
    /// What waiting has read. tokio can wait for a serial port only by reading from it.
    early: Option<io::Result<Bytes>>,
    /// How much of the packet being sent has gone out.
    written: usize,
    /// A pseudo-terminal's other side, held open so that this one works before the device has opened it.
    _far_side: Option<SerialStream>,
}

impl Serial {
    /// The port is opened exclusively: another program on it would steal bytes.
    pub fn open(settings: &SerialSettings) -> io::Result<Self> {
        let builder = tokio_serial::new(&settings.path, settings.baud)
            .stop_bits(if settings.two_stop_bits { StopBits::Two } else { StopBits::One })
            .parity(match settings.parity {
                Parity::None => tokio_serial::Parity::None,
                Parity::Even => tokio_serial::Parity::Even,
                Parity::Odd => tokio_serial::Parity::Odd,
            });
        let stream = SerialStream::open(&builder).map_err(|error| match error.kind {
            // The crate reports a lock as a missing device.
            tokio_serial::ErrorKind::NoDevice if std::path::Path::new(&settings.path).exists() => io::Error::new(
                ErrorKind::ResourceBusy,
                format!("{}: port busy; close the other program that has it open", settings.path),
            ),
            _ => io::Error::other(format!("{}: {error}", settings.path)),
        })?;
        Ok(Self { stream, path: settings.path.clone(), early: None, written: 0, _far_side: None })
    }

    #[cfg(unix)]
    pub fn open_pty() -> io::Result<Self> {
        let (stream, far_side) = SerialStream::pair()?;
        [&stream, &far_side].into_iter().for_each(crate::host::close_on_exec);
        let path = tokio_serial::SerialPort::name(&far_side).unwrap_or_default();
        Ok(Self { stream, path, early: None, written: 0, _far_side: Some(far_side) })
    }
}

impl Port for Serial {
    fn poll_ready(&mut self, context: &mut Context) -> Poll<()> {
        if self.early.is_none() {
            let mut buffer = [0; BUFFER];
            let mut buffer = ReadBuf::new(&mut buffer);
            let read = std::task::ready!(Pin::new(&mut self.stream).poll_read(context, &mut buffer));
            self.early = Some(read.map(|()| buffer.filled().into()));
        }
        Poll::Ready(())
    }

    fn receive(&mut self) -> io::Result<Arrival> {
        let mut buffer = [0; BUFFER];
        let bytes = self
            .early
            .take()
            .unwrap_or_else(|| self.stream.try_read(&mut buffer).map(|length| buffer[..length].into()))?;
        if bytes.is_empty() {
            return Err(io::Error::new(ErrorKind::UnexpectedEof, "the port has gone"));
        }
        Ok(Arrival::Packet(Packet::Bytes(bytes), None))
    }

    fn send(&mut self, packet: &Packet) -> io::Result<()> {
        let Packet::Bytes(bytes) = packet else { return Err(wrong_packet()) };
        while self.written < bytes.len() {
            match self.stream.try_write(&bytes[self.written..])? {
                0 => return Err(ErrorKind::WouldBlock.into()),
                length => self.written += length,
            }
        }
        self.written = 0;
        Ok(())
    }

    fn give_up(&mut self) {
        self.written = 0;
    }

    fn address(&self) -> String {
        self.path.clone()
    }
}

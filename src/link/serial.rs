//! Serial ports and pseudo-terminals.

use std::io::{self, ErrorKind};
use std::task::{Context, Poll};

use serde::Deserialize;
use tokio_serial::{SerialStream, StopBits};

use super::courier::{Courier, Opened};
use super::{Arrival, Port, wrong_packet};
use crate::host::Moment;
use crate::wire::Packet;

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
    courier: Courier,
    path: String,
    /// How much of the packet being sent has gone out.
    written: usize,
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
        let path = settings.path.clone();
        let explain = move |error: tokio_serial::Error| match error.kind {
            // The crate reports a lock as a missing device.
            tokio_serial::ErrorKind::NoDevice if std::path::Path::new(&path).exists() => io::Error::new(
                ErrorKind::ResourceBusy,
                format!("{path}: port busy; close the other program that has it open"),
            ),
            _ => io::Error::other(format!("{path}: {error}")),
        };
        let is_pty = std::fs::canonicalize(&settings.path).is_ok_and(|path| path.starts_with("/dev/pts"));
        let (courier, _) = Courier::start(move || {
            let stream = SerialStream::open(&builder).map_err(explain)?;
            Ok(Opened { stream, far_side: None, canary: is_pty.then(pair).transpose()? })
        })?;
        Ok(Self { courier, path: settings.path.clone(), written: 0 })
    }

    pub fn open_pty() -> io::Result<Self> {
        let open = || pair().map(|(stream, far_side)| Opened { stream, far_side: Some(far_side), canary: None });
        let (courier, path) = Courier::start(open)?;
        Ok(Self { courier, path: path.unwrap_or_default(), written: 0 })
    }
}

fn pair() -> io::Result<(SerialStream, SerialStream)> {
    #[cfg(unix)]
    {
        let (near, far) = SerialStream::pair()?;
        [&near, &far].into_iter().for_each(crate::host::close_on_exec);
        Ok((near, far))
    }
    #[cfg(not(unix))]
    Err(io::Error::new(ErrorKind::Unsupported, "this system has no pseudo-terminals"))
}

impl Port for Serial {
    fn poll_ready(&mut self, context: &mut Context) -> Poll<()> {
        self.courier.poll_ready(context)
    }

    fn receive(&mut self) -> io::Result<Arrival> {
        self.courier.receive()
    }

    fn heard_until(&self) -> Option<Moment> {
        Some(self.courier.heard_until())
    }

    fn send(&mut self, packet: &Packet) -> io::Result<()> {
        let Packet::Bytes(bytes) = packet else { return Err(wrong_packet()) };
        while self.written < bytes.len() {
            match self.courier.try_write(&bytes[self.written..])? {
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

//! Serial ports and pseudo-terminals.

use std::io::{self, ErrorKind};
use std::task::{Context, Poll};

use serde::Deserialize;
use tokio_serial::{SerialStream, StopBits};

use super::courier::{Courier, Opened};
use super::pty_identity::PtyIdentity;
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
    /// What the path led to when it was last opened.
    pub last_pty: Option<PtyIdentity>,
}

pub struct Serial {
    courier: Courier,
    path: String,
    /// How much of the packet being sent has gone out.
    written: usize,
}

impl Serial {
    /// The port is opened exclusively: another program on it would steal bytes.
    pub fn open(settings: &mut SerialSettings) -> io::Result<Self> {
        let pty = PtyIdentity::of(settings.path.as_ref());
        pty.iter().zip(&settings.last_pty).try_for_each(|(pty, last)| pty.check_succeeds(last))?;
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
        let is_pty = pty.is_some();
        let (courier, _) = Courier::start(move || {
            let stream = SerialStream::open(&builder).map_err(explain)?;
            Ok(Opened { stream, far_side: None, canary: is_pty.then(pair).transpose()? })
        })?;
        settings.last_pty = pty;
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

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::os::unix::fs::symlink;
    use std::time::Duration;

    use super::*;

    fn settings(path: &str) -> SerialSettings {
        SerialSettings {
            path: path.to_owned(),
            baud: 9_600,
            parity: Parity::None,
            two_stop_bits: false,
            last_pty: None,
        }
    }

    /// Another test may take the number first, so it can take several tries.
    fn with_its_number_reused(mut first_use: impl FnMut(&str)) -> Serial {
        let attempt = |_| {
            let first = Serial::open_pty().unwrap();
            let path = first.address();
            first_use(&path);
            drop(first);
            // Files are dated to some milliseconds only.
            std::thread::sleep(Duration::from_millis(30));
            Some(Serial::open_pty().unwrap()).filter(|second| second.address() == path)
        };
        (0..100).find_map(attempt).unwrap()
    }

    #[test]
    fn a_pseudo_terminal_s_number_is_not_opened_again_once_it_has_gone_to_another() {
        let mut port = settings("");
        let _other = with_its_number_reused(|path| {
            port = settings(path);
            (0..2).for_each(|_| Serial::open(&mut port).unwrap().send(&Packet::Bytes([7][..].into())).unwrap());
        });
        assert!(Serial::open(&mut port).is_err_and(|error| error.to_string().contains("gone to another")));
    }

    #[test]
    fn a_name_for_it_is_opened_again_only_once_it_has_been_made_anew() {
        let folder = tempfile::tempdir().unwrap();
        let [stable, name] = ["stable", "name"].map(|name| folder.path().join(name));
        symlink("name", &stable).unwrap();
        let point_at = |path: &str| {
            let _ = std::fs::remove_file(&name);
            symlink(path, &name).unwrap();
        };
        let mut port = settings(stable.to_str().unwrap());
        let other = with_its_number_reused(|path| {
            point_at(path);
            Serial::open(&mut port).unwrap();
        });
        assert!(Serial::open(&mut port).is_err());
        point_at(&other.address());
        Serial::open(&mut port).unwrap();
    }
}

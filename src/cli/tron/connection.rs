//! Getting a TCP stream to a SocketAdapter, in either direction.

use std::io::ErrorKind;
use std::net::{Ipv4Addr, SocketAddr, TcpListener, TcpStream};
use std::time::{Duration, Instant};

use crate::cli::output::{Failure, note};
use crate::input::InputError;

/// As long as TRON keeps trying an adapter that is not yet listening.
const PATIENCE: Duration = Duration::from_secs(20);
const RETRY: Duration = Duration::from_millis(200);

pub enum Endpoint {
    Listen(SocketAddr),
    Connect(String, u16),
}

impl Endpoint {
    pub fn parse(arguments: &[String]) -> Result<Self, InputError> {
        let endpoint = match arguments {
            [own] => {
                let on_loopback = own.parse().map(|port: u16| (Ipv4Addr::LOCALHOST, port).into());
                on_loopback.ok().or_else(|| own.parse().ok()).map(Self::Listen)
            }
            [host, port] => port.parse().ok().map(|port| Self::Connect(host.clone(), port)),
            _ => None,
        };
        endpoint.ok_or_else(|| {
            InputError::new("SocketAdapter", format!("`-- {}` names no port", arguments.join(" ")))
                .hint("end with `-- PORT` or `-- ADDRESS:PORT` to listen, or `-- HOST PORT` to connect")
        })
    }

    pub fn open(&self) -> Result<TcpStream, Failure> {
        let stream = match self {
            Self::Listen(address) => accept(*address)?,
            Self::Connect(host, port) => connect(host, *port)?,
        };
        stream.set_nodelay(true)?;
        Ok(stream)
    }
}

fn accept(address: SocketAddr) -> Result<TcpStream, Failure> {
    let listener =
        TcpListener::bind(address).map_err(|error| Failure::Bench(format!("cannot listen on {address}: {error}")))?;
    note(format_args!("listening on {}", listener.local_addr()?));
    Ok(listener.accept()?.0)
}

fn connect(host: &str, port: u16) -> Result<TcpStream, Failure> {
    let started = Instant::now();
    loop {
        match TcpStream::connect((host, port)) {
            Ok(stream) => return Ok(stream),
            Err(error) if error.kind() == ErrorKind::ConnectionRefused && started.elapsed() < PATIENCE => {
                std::thread::sleep(RETRY);
            }
            Err(error) => {
                return Err(Failure::Bench(format!("cannot reach an adapter at {host} port {port}: {error}")));
            }
        }
    }
}

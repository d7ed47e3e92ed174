//! Accepts a bounded number of connections, with TLS where it is set.

use std::io;
use std::net::SocketAddr;
use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc};
use tokio::time::{Instant, Sleep};
use tokio_rustls::TlsAcceptor;
use tokio_rustls::rustls::ServerConfig;

/// On each address. Together they stay under the usual limit of 1,024 open files, so a run can always open its own.
const MAX_CONNECTIONS: usize = 300;

const HANDSHAKE_TIME: Duration = Duration::from_secs(10);

/// A peer that vanished would otherwise keep its place for ever. It is over twice gRPC's time between pings.
const LONGEST_IDLE: Duration = Duration::from_secs(150);

trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}
impl<T: AsyncRead + AsyncWrite + Send + Unpin> Stream for T {}

pub struct Connection {
    stream: Box<dyn Stream>,
    longest_idle: Duration,
    expiry: Pin<Box<Sleep>>,
    _permit: OwnedSemaphorePermit,
}

pub struct Listener {
    pub address: SocketAddr,
    pub connections: mpsc::Receiver<Connection>,
}

impl Listener {
    /// `protocol` is what TLS announces.
    pub async fn bind(address: SocketAddr, tls: Option<&ServerConfig>, protocol: &[u8]) -> io::Result<Self> {
        let socket = TcpListener::bind(address)
            .await
            .map_err(|error| io::Error::other(format!("cannot listen on {address}: {error}")))?;
        let acceptor = tls.cloned().map(|mut config| {
            config.alpn_protocols = vec![protocol.to_vec()];
            TlsAcceptor::from(Arc::new(config))
        });
        let (sender, connections) = mpsc::channel(16);
        let address = socket.local_addr()?;
        tokio::spawn(accept(socket, acceptor, sender));
        Ok(Self { address, connections })
    }
}

async fn accept(socket: TcpListener, acceptor: Option<TlsAcceptor>, sender: mpsc::Sender<Connection>) {
    let room = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    while let Ok(permit) = Arc::clone(&room).acquire_owned().await {
        let Ok((stream, _)) = socket.accept().await else {
            // Out of files, most likely. Spinning would not help.
            tokio::time::sleep(Duration::from_millis(100)).await;
            continue;
        };
        let (acceptor, sender) = (acceptor.clone(), sender.clone());
        tokio::spawn(async move {
            if let Ok(Ok(stream)) = tokio::time::timeout(HANDSHAKE_TIME, greet(stream, acceptor)).await {
                let _ = sender.send(Connection::new(stream, LONGEST_IDLE, permit)).await;
            }
        });
    }
}

/// A peer that connects and says nothing does not keep its place.
async fn greet(stream: TcpStream, acceptor: Option<TlsAcceptor>) -> io::Result<Box<dyn Stream>> {
    stream.set_nodelay(true)?;
    // A new socket counts as readable before anything has come.
    stream.peek(&mut [0]).await?;
    Ok(match acceptor {
        Some(acceptor) => Box::new(acceptor.accept(stream).await?),
        None => Box::new(stream),
    })
}

impl Connection {
    fn new(stream: Box<dyn Stream>, longest_idle: Duration, permit: OwnedSemaphorePermit) -> Self {
        Self { stream, longest_idle, expiry: Box::pin(tokio::time::sleep(longest_idle)), _permit: permit }
    }

    fn unless_idle<T>(&mut self, context: &mut Context, progress: Poll<io::Result<T>>) -> Poll<io::Result<T>> {
        if progress.is_pending() {
            return self.expiry.as_mut().poll(context).map(|()| Err(io::ErrorKind::TimedOut.into()));
        }
        self.expiry.as_mut().reset(Instant::now() + self.longest_idle);
        progress
    }
}

impl AsyncRead for Connection {
    fn poll_read(mut self: Pin<&mut Self>, context: &mut Context, buffer: &mut ReadBuf) -> Poll<io::Result<()>> {
        let progress = Pin::new(&mut self.stream).poll_read(context, buffer);
        self.unless_idle(context, progress)
    }
}

impl AsyncWrite for Connection {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context, bytes: &[u8]) -> Poll<io::Result<usize>> {
        let progress = Pin::new(&mut self.stream).poll_write(context, bytes);
        self.unless_idle(context, progress)
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_flush(context)
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}

#[cfg(test)]
mod tests {
    use tokio::io::{AsyncReadExt, AsyncWriteExt};

    use super::*;

    #[tokio::test]
    async fn a_peer_is_not_greeted_until_it_speaks() {
        let socket = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
        let mut peer = TcpStream::connect(socket.local_addr().unwrap()).await.unwrap();
        let mut greeting = std::pin::pin!(greet(socket.accept().await.unwrap().0, None));
        assert!(tokio::time::timeout(Duration::from_millis(100), &mut greeting).await.is_err());
        peer.write_u8(7).await.unwrap();
        assert_eq!(greeting.await.unwrap().read_u8().await.unwrap(), 7);
    }

    #[tokio::test]
    async fn a_connection_lasts_while_it_is_used_and_no_longer() {
        let (idle, (ours, mut theirs)) = (Duration::from_millis(500), tokio::io::duplex(8));
        let permit = Arc::new(Semaphore::new(1)).acquire_owned().await.unwrap();
        let (mut connection, started) = (Connection::new(Box::new(ours), idle, permit), Instant::now());
        tokio::time::sleep(idle / 2).await;
        theirs.write_u8(7).await.unwrap();
        assert_eq!(connection.read_u8().await.unwrap(), 7);
        let silence = tokio::time::timeout(idle * 20, connection.read_u8()).await.unwrap();
        assert_eq!(silence.unwrap_err().kind(), io::ErrorKind::TimedOut);
        assert!(started.elapsed() >= idle * 3 / 2);
    }
}

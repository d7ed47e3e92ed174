//! Reads a serial port on a thread of its own.
//!
//! Linux passes a terminal's bytes through a kernel worker of ordinary priority, and even a non-blocking read waits for
//! it. On a busy host that can take longer than a tick.

use std::future::poll_fn;
use std::io::{self, ErrorKind};
use std::pin::Pin;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::task::{Context, Poll};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use tokio::io::{AsyncRead, ReadBuf};
use tokio::sync::mpsc::{self, error::TryRecvError};
use tokio_serial::SerialStream;

use super::Arrival;
use crate::host::{self, Moment};
use crate::wire::Packet;

/// How often an idle port is looked at, and so how closely its bytes are dated.
const LOOK: Duration = Duration::from_millis(4);

const BUFFER: usize = 512;
const MAX_WAITING: usize = 256;

pub struct Opened {
    pub stream: SerialStream,
    /// The other side of our own pseudo-terminal, held open so that it works before the device has opened it.
    pub far_side: Option<SerialStream>,
    /// For another program's pseudo-terminal, whose other side is out of sight: a pair of ours that suffers as it does.
    pub canary: Option<(SerialStream, SerialStream)>,
}

struct Shared {
    stream: Mutex<SerialStream>,
    /// All that came before this has been posted.
    empty_at: Mutex<Moment>,
}

pub struct Courier {
    shared: Arc<Shared>,
    arrivals: mpsc::Receiver<io::Result<Arrival>>,
    /// What waiting has taken from the queue.
    early: Option<io::Result<Arrival>>,
    heard_until: Moment,
    /// The same port, so that writing need not wait for a read.
    #[cfg(unix)]
    writer: std::os::fd::OwnedFd,
    thread: Option<JoinHandle<()>>,
}

impl Courier {
    /// Also gives the name of a pseudo-terminal's other side.
    pub fn start(open: impl FnOnce() -> io::Result<Opened> + Send + 'static) -> io::Result<(Self, Option<String>)> {
        let ((post, arrivals), (tell, told)) = (mpsc::channel(MAX_WAITING), std::sync::mpsc::channel());
        let work = async move {
            let Opened { stream, far_side, mut canary } = open()?;
            let shared = Arc::new(Shared { stream: Mutex::new(stream), empty_at: Mutex::new(Moment::now()) });
            let courier = Self {
                #[cfg(unix)]
                writer: host::duplicate(&*lock(&shared.stream))?,
                shared: Arc::clone(&shared),
                arrivals,
                early: None,
                heard_until: Moment::now(),
                thread: None,
            };
            let _ = tell.send((courier, far_side.as_ref().and_then(tokio_serial::SerialPort::name)));
            while !post.is_closed() {
                let Some(arrival) = shared.look(far_side.as_ref(), canary.as_mut()).await.transpose() else { continue };
                let is_last = arrival.is_err();
                if post.send(arrival).await.is_err() || is_last {
                    break;
                }
            }
            Ok(())
        };
        let (fail, failure) = std::sync::mpsc::channel();
        let thread = thread::Builder::new().name("serial".into()).spawn(move || {
            host::raise_priority();
            let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build();
            let _ = runtime.and_then(|runtime| runtime.block_on(work)).map_err(|error| fail.send(error));
        })?;
        let (mut courier, name) = told.recv().map_err(|_| failure.recv().unwrap_or_else(io::Error::other))?;
        courier.thread = Some(thread);
        Ok((courier, name))
    }

    pub fn poll_ready(&mut self, context: &mut Context) -> Poll<()> {
        if self.early.is_none() {
            self.early = std::task::ready!(self.arrivals.poll_recv(context));
        }
        Poll::Ready(())
    }

    pub fn receive(&mut self) -> io::Result<Arrival> {
        // Before the queue, so that all it vouches for is in there.
        let empty_at = *lock(&self.shared.empty_at);
        match self.early.take().map_or_else(|| self.arrivals.try_recv(), Ok) {
            Ok(arrival) => arrival,
            Err(TryRecvError::Disconnected) => Err(gone()),
            Err(TryRecvError::Empty) => {
                self.heard_until = empty_at;
                Err(ErrorKind::WouldBlock.into())
            }
        }
    }

    pub fn heard_until(&self) -> Moment {
        self.heard_until
    }

    pub fn try_write(&self, bytes: &[u8]) -> io::Result<usize> {
        #[cfg(unix)]
        return Ok(nix::unistd::write(&self.writer, bytes)?);
        #[cfg(not(unix))]
        lock(&self.shared.stream).try_write(bytes)
    }
}

/// It waits for the thread, so that the port is free for the next run.
impl Drop for Courier {
    fn drop(&mut self) {
        self.arrivals.close();
        let _ = self.thread.take().map(JoinHandle::join);
    }
}

impl Shared {
    /// Waits for bytes, for one [`LOOK`] at most.
    #[cfg_attr(not(unix), expect(unused_variables))]
    async fn look(
        &self,
        far_side: Option<&SerialStream>,
        canary: Option<&mut (SerialStream, SerialStream)>,
    ) -> io::Result<Option<Arrival>> {
        let (asked, mut buffer) = (Moment::now(), [0; BUFFER]);
        // The same worker carries what the bench writes to a pseudo-terminal, so a holdup of that shows here too.
        #[cfg(unix)]
        far_side.into_iter().for_each(host::settle_terminal);
        if let Some((near, far)) = canary {
            let _ = near.try_write(&[0]).and_then(|_| far.try_read(&mut buffer));
        }
        let mut read = lock(&self.stream).try_read(&mut buffer);
        if read.as_ref().is_err_and(|error| error.kind() == ErrorKind::WouldBlock) {
            *lock(&self.empty_at) = asked;
            let mut filling = ReadBuf::new(&mut buffer);
            let reading = poll_fn(|context| Pin::new(&mut *lock(&self.stream)).poll_read(context, &mut filling));
            let Ok(outcome) = tokio::time::timeout(LOOK, reading).await else { return Ok(None) };
            read = outcome.map(|()| filling.filled().len());
        }
        match read {
            Ok(0) => Err(gone()),
            Ok(length) => {
                Ok(Some(Arrival::Dated(Packet::Bytes(buffer[..length].into()), *lock(&self.empty_at), Moment::now())))
            }
            Err(error) if error.kind() == ErrorKind::Interrupted => Ok(None),
            Err(error) => Err(error),
        }
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

fn gone() -> io::Error {
    io::Error::new(ErrorKind::UnexpectedEof, "the port has gone")
}

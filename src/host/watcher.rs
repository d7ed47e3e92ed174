//! Waiting for a descriptor that is read with plain, non-blocking calls.
#![allow(unsafe_code)]

use std::io;
use std::os::fd::{AsFd, OwnedFd};
use std::task::{Context, Poll};

use tokio::io::Interest;
use tokio::io::unix::AsyncFd;

pub struct Watcher(AsyncFd<OwnedFd>);

impl Watcher {
    /// Must be called inside a tokio runtime.
    pub fn new(file: &impl AsFd) -> io::Result<Self> {
        let own = file.as_fd().try_clone_to_owned()?;
        // SAFETY: an `OwnedFd` stays open, and the same, until it is dropped with the `AsyncFd`.
        Ok(Self(unsafe { AsyncFd::register_with_interest(own, Interest::READABLE) }?))
    }

    /// Ready once for each time that something new has come.
    pub fn poll_ready(&self, context: &mut Context) -> Poll<()> {
        self.0.poll_read_ready(context).map(|guard| guard.into_iter().for_each(|mut guard| guard.clear_ready()))
    }
}

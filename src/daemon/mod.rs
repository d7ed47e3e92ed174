//! `railbench serve`: rigs, runs and leases behind gRPC, with metrics and the live page on HTTP.

mod access;
mod config;
mod grpc;
mod http;
mod lab;
mod lease;
mod listener;
mod live;
mod metrics;
mod page;
mod requests;
mod store;
mod supervisor;

use std::io;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

pub use config::{Config, Overrides};
use tokio::sync::watch;
use tracing::{info, warn};

use self::lab::{Lab, Refusal, Start};
use self::listener::Listener;
use crate::host;
use crate::input::InputError;
use crate::runner::Order;

/// How long runs get to end, and then streams, once the daemon is told to stop. Together they stay under 5 s.
const RUNS_GRACE: Duration = Duration::from_secs(3);
const STREAMS_GRACE: Duration = Duration::from_secs(1);

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Io(#[from] io::Error),
}

/// Serves until the process is asked to end. `ready` gets the gRPC and HTTP addresses, and the id of the `first` run.
pub fn serve(
    config: Config,
    first: Option<Order>,
    ready: impl FnOnce(SocketAddr, SocketAddr, Option<String>),
) -> Result<(), Error> {
    host::return_large_blocks();
    // Two workers, whatever the host: they only move messages, and a large pool would cost memory.
    let runtime =
        tokio::runtime::Builder::new_multi_thread().worker_threads(2).max_blocking_threads(16).enable_all().build()?;
    let served = runtime.block_on(async {
        let terminated = host::termination()?;
        let grpc_listener = Listener::bind(config.grpc, config.tls.as_ref(), b"h2").await?;
        let http_listener = Listener::bind(config.http, config.tls.as_ref(), b"http/1.1").await?;
        let (grpc_address, http_address) = (grpc_listener.address, http_listener.address);
        let (lab, access) = (Arc::new(Lab::open(&config)?), Arc::new(config.access));
        let first = match first {
            Some(order) => Some(lab.start(Start { order, ..Start::default() }).await.map_err(first_run_error)?.id),
            None => None,
        };
        let (closing, closed) = watch::channel(false);
        let grpc = tokio::spawn(grpc::serve(grpc_listener, Arc::clone(&lab), Arc::clone(&access), closed.clone()));
        tokio::spawn(http::serve(http_listener, Arc::clone(&lab), access));
        tokio::spawn(supervisor::supervise(Arc::clone(&lab)));
        info!(grpc = %grpc_address, http = %http_address, data = %config.data.display(), "ready");
        ready(grpc_address, http_address, first);
        supervisor::tell_ready();

        terminated.await;
        info!("stopping");
        supervisor::tell_stopping();
        if tokio::time::timeout(RUNS_GRACE, lab.close()).await.is_err() {
            warn!("a run did not end in time; the next start will recover it");
        }
        let _ = closing.send(true);
        let _ = tokio::time::timeout(STREAMS_GRACE, grpc).await;
        Ok(())
    });
    runtime.shutdown_background();
    served
}

fn first_run_error(refusal: Refusal) -> Error {
    match refusal {
        Refusal::BadInput(error) => error.into(),
        Refusal::NotFound(cause) => InputError::new("--start", cause).into(),
        other => io::Error::other(other.to_string()).into(),
    }
}

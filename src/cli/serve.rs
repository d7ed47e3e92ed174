//! `railbench serve`.

use std::net::SocketAddr;
use std::path::PathBuf;

use clap::{Args, ValueEnum};
use serde_json::json;

use super::output::{Exit, Failure, Output};
use crate::catalog::read_file;
use crate::daemon::{self, Config, Overrides};
use crate::link::parse_address;
use crate::runner::Order;
use crate::units::Span;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum LogFormat {
    Text,
    Json,
}

#[derive(Args)]
pub struct Arguments {
    /// Defines the rigs, TLS, tokens and retention [default: loopback-udp, loopback-serial and virtual]
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// [default: 127.0.0.1:50051]
    #[arg(long, value_name = "ADDR", value_parser = parse_address)]
    grpc: Option<SocketAddr>,
    /// Serves the live page and /metrics [default: 127.0.0.1:9464]
    #[arg(long, value_name = "ADDR", value_parser = parse_address)]
    http: Option<SocketAddr>,
    /// Where runs are kept [default: runs]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// Start this scenario at once
    #[arg(long, value_name = "SCENARIO")]
    start: Option<String>,
    /// The rig for --start [default: the daemon's first]
    #[arg(long, requires = "start")]
    rig: Option<String>,
    /// The duration for --start [default: the scenario's]
    #[arg(long, requires = "start")]
    duration: Option<Span>,
    /// How the log on standard error is written
    #[arg(long, value_name = "FORMAT", value_enum, default_value = "text")]
    log_format: LogFormat,
    /// error, warn, info, debug or trace
    #[arg(long, value_name = "LEVEL", default_value = "info")]
    log_level: tracing::Level,
}

pub fn execute(
    Arguments { config, grpc, http, data, start, rig, duration, log_format, log_level }: Arguments,
    output: Output,
) -> Result<Exit, Failure> {
    let config =
        Config::load(config.map(|path| read_file(&path)).transpose()?.as_ref(), Overrides { grpc, http, data })?;
    let log = tracing_subscriber::fmt()
        .with_writer(std::io::stderr)
        .with_max_level(log_level)
        .with_target(false)
        .log_internal_errors(false);
    if log_format == LogFormat::Json {
        log.json().flatten_event(true).init()
    } else {
        log.init()
    }
    let rig = rig.unwrap_or_else(|| config.rigs[0].name.clone());
    let first = start.map(|scenario| Order { scenario, rig, duration, ..Order::default() });
    match daemon::serve(config, first, |grpc, http, id| {
        output.print(&json!({ "grpc": grpc, "http": http, "id": id }), "")
    }) {
        Ok(()) => Ok(Exit::Pass),
        Err(daemon::Error::Input(error)) => Err(error.into()),
        Err(daemon::Error::Io(error)) => Err(error.into()),
    }
}

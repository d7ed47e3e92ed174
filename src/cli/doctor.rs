//! `railbench doctor`.

use std::fs;
use std::future::poll_fn;
use std::io;
use std::net::TcpListener;
use std::path::{Path, PathBuf};

use clap::Args;
use serde::Serialize;

use super::output::{Exit, Failure, Output};
use crate::bench::{Percentiles, Spans};
use crate::catalog::{Loader, read_file};
use crate::daemon::{Config, Overrides};
use crate::host::{self, Clock, Timer};
use crate::link::{Links, Rig};
use crate::units::{Span, Time};

const SAMPLE_PERIOD: Span = Span::from_millis(10);

/// Past the first, timing loses its edge. Past the second, runs end inconclusive.
const NOISY_US: u64 = 5_000;
const UNFIT_US: u64 = 200_000;

const LOW_DISK_BYTES: u64 = 1 << 30;

/// Linux's number for a CAN interface's hardware type.
const ARPHRD_CAN: &str = "280";

#[derive(Args)]
pub struct Arguments {
    /// Check this daemon's addresses, data folder and rigs
    #[arg(long, value_name = "FILE")]
    config: Option<PathBuf>,
    /// Also open this rig's links. Nothing is sent on them
    #[arg(long)]
    rig: Vec<String>,
    /// How long to measure the timer
    #[arg(long, default_value = "2s")]
    duration: Span,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
enum Status {
    Ok,
    Warning,
    Error,
}

#[derive(Serialize)]
struct Check {
    name: String,
    status: Status,
    detail: String,
}

fn check(name: impl Into<String>, status: Status, detail: impl Into<String>) -> Check {
    Check { name: name.into(), status, detail: detail.into() }
}

pub fn execute(arguments: &Arguments, output: Output) -> Result<Exit, Failure> {
    let config = Config::load(arguments.config.as_deref().map(read_file).transpose()?.as_ref(), Overrides::default())?;
    let mut rigs: Vec<(String, Rig)> = config.rigs.iter().map(|rig| (rig.name.clone(), rig.rig.clone())).collect();
    for name in &arguments.rig {
        rigs.push((name.clone(), Rig::load(&Loader::default().choose("rig", name)?)?));
    }
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let mut checks = vec![match host::raise_priority() {
        true => check("real-time priority", Status::Ok, "allowed"),
        false => check(
            "real-time priority",
            Status::Warning,
            "not allowed, so ticks may be late under load; raise `rtprio` to 40 in limits.conf",
        ),
    }];
    let lateness = runtime.block_on(lateness(arguments.duration))?;
    checks.extend(lateness.map(jitter));
    for (name, address) in [("gRPC address", config.grpc), ("HTTP address", config.http)] {
        checks.push(match TcpListener::bind(address) {
            Ok(_) => check(name, Status::Ok, format!("{address} is free")),
            Err(error) => check(name, Status::Warning, format!("{address}: {error}; is the daemon running?")),
        });
    }
    checks.extend(disk(&config.data).into_iter().chain(can_interfaces()).chain(serial_ports()));
    for (name, rig) in rigs.iter().filter(|(_, rig)| !rig.is_virtual()) {
        let opened = runtime.block_on(async { Links::open(rig.named_endpoints()).map(drop) });
        checks.push(opened.map_or_else(
            |cause| check(format!("rig {name}"), Status::Error, cause),
            |()| check(format!("rig {name}"), Status::Ok, "its links open"),
        ));
    }
    let ok = checks.iter().all(|check| check.status != Status::Error);
    let lines = checks.iter().map(|Check { name, status, detail }| {
        format!("{:8} {name}: {detail}\n", ["ok", "WARNING", "ERROR"][*status as usize])
    });
    output.print(
        &serde_json::json!({ "ok": ok, "tick_lateness_us": lateness, "checks": checks }),
        lines.collect::<String>(),
    );
    Ok(if ok { Exit::Pass } else { Exit::Broken })
}

/// With the timer that a run's tick uses.
async fn lateness(duration: Span) -> io::Result<Option<Percentiles>> {
    let (mut timer, clock, mut spans) = (Timer::new()?, Clock::start(), Spans::default());
    let mut due = Time::ZERO + SAMPLE_PERIOD;
    while due <= Time::ZERO + duration {
        timer.set(clock, due)?;
        while clock.now() < due {
            poll_fn(|context| timer.poll_expired(context)).await;
        }
        spans.add(clock.now() - due);
        due += SAMPLE_PERIOD;
    }
    Ok(spans.percentiles())
}

fn jitter(Percentiles { p50, p99, max }: Percentiles) -> Check {
    let (status, advice) = match () {
        _ if max >= UNFIT_US => (Status::Error, "; a run would lose a tick"),
        _ if p99 >= NOISY_US => (Status::Warning, "; close other programs, and turn off power saving"),
        _ => (Status::Ok, ""),
    };
    check("tick jitter", status, format!("late by {p50} µs (median), {p99} µs (p99), {max} µs (worst){advice}"))
}

fn disk(data: &Path) -> Option<Check> {
    let free = std::path::absolute(data).ok()?.ancestors().find_map(host::free_bytes)?;
    let status = if free < LOW_DISK_BYTES { Status::Warning } else { Status::Ok };
    Some(check("disk", status, format!("{:.1} GiB free for {}", free as f64 / f64::from(1 << 30), data.display())))
}

fn attribute(path: impl AsRef<Path>) -> Option<String> {
    fs::read_to_string(path).ok().map(|text| text.trim().to_owned())
}

fn can_interfaces() -> Vec<Check> {
    let interfaces = fs::read_dir("/sys/class/net").into_iter().flatten().flatten();
    let found = interfaces
        .filter(|interface| attribute(interface.path().join("type")).as_deref() == Some(ARPHRD_CAN))
        .map(|interface| {
            let name = interface.file_name().to_string_lossy().into_owned();
            let frames = if attribute(interface.path().join("mtu")).as_deref() == Some("16") {
                "classic frames"
            } else {
                "FD frames too"
            };
            match attribute(interface.path().join("operstate")).as_deref() {
                Some("down") => check(
                    format!("CAN {name}"),
                    Status::Warning,
                    format!("down or bus-off; try `ip link set {name} up`"),
                ),
                _ => check(format!("CAN {name}"), Status::Ok, format!("up, {frames}")),
            }
        });
    or_none("CAN", found.collect())
}

fn serial_ports() -> Vec<Check> {
    let ports = tokio_serial::available_ports().unwrap_or_default().into_iter().map(|port| {
        let device = Path::new(&port.port_name).file_name().unwrap_or_default();
        let timer = Path::new("/sys/bus/usb-serial/devices").join(device).join("latency_timer");
        serial_port(&port.port_name, &timer)
    });
    or_none("serial", ports.collect())
}

/// USB adapters hold back what they receive, FTDI's for 16 ms unless told otherwise.
fn serial_port(name: &str, latency_timer: &Path) -> Check {
    match attribute(latency_timer).and_then(|text| text.parse::<u32>().ok()).filter(|&millis| millis > 1) {
        Some(millis) => {
            let advice = format!("write 1 to {}, or add it to the link's `latency`", latency_timer.display());
            check(
                format!("serial {name}"),
                Status::Warning,
                format!("its adapter delays replies by up to {millis} ms; {advice}"),
            )
        }
        None => check(format!("serial {name}"), Status::Ok, "present"),
    }
}

fn or_none(kind: &str, found: Vec<Check>) -> Vec<Check> {
    if found.is_empty() { vec![check(kind, Status::Ok, "none found")] } else { found }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_adapter_s_latency_timer_is_warned_of() {
        let folder = tempfile::tempdir().unwrap();
        let timer = folder.path().join("latency_timer");
        for (text, status) in [("16\n", Status::Warning), ("1\n", Status::Ok)] {
            fs::write(&timer, text).unwrap();
            assert!(serial_port("ttyUSB0", &timer).status == status);
        }
    }
}

//! How punctual a busy daemon is beside a bare loop, and what one real-time run costs.

use std::io::{self, BufRead, BufReader};
use std::time::{Duration, Instant};
use std::{fs, thread};

use serde_json::{Value, json};
use tokio::task::JoinSet;

use super::Benchmark;
use super::child::Process;
use crate::api::{self, watch_run_response::Event};
use crate::bench::Spans;
use crate::cli::output::Failure;
use crate::client::{self, Client, Server, Start};
use crate::host::{self, Clock};
use crate::railway::TICK;
use crate::units::{Span, Time};

const RIGS: usize = 8;
const WATCHERS: usize = 50;
const VIRTUAL_RUNS: usize = 2;
const VIRTUAL_DURATION: Duration = Duration::from_secs(20_000);

impl Benchmark<'_> {
    pub fn real_time(&self, duration: Span) -> Result<Value, Failure> {
        let rigs: String = (0..RIGS).map(|rig| format!("rig-{rig} = 'loopback-udp'\n")).collect();
        let config = format!("format = 'railbench-daemon/1'\n[retention]\nruns = 20\n[rigs]\n{rigs}");
        fs::write(self.scratch.join("daemon.toml"), config)?;
        let stopped = async {
            while !self.crew.control.is_stopped() {
                tokio::time::sleep(TICK.to_duration()).await;
            }
        };
        let measured = async {
            let under_load = under_load(&self.serve()?.1, duration).await.map_err(no_figure)?;
            let (daemon, server) = self.serve()?;
            let one_run = one_run(daemon.0.id(), server, duration).await.map_err(no_figure)?;
            Ok(json!({ "duration_s": duration.secs(), "under_load": under_load, "one_run": one_run }))
        };
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
            tokio::select! {
                figures = measured => figures,
                () = stopped => Err(Failure::Bench("the benchmark was stopped".to_owned())),
            }
        })
    }

    fn serve(&self) -> io::Result<(Process, Server)> {
        let arguments = ["serve", "--config", "daemon.toml", "--grpc", "127.0.0.1:0", "--http", "127.0.0.1:0"];
        let (mut daemon, mut ready) = (Process::start(self.scratch, &arguments)?, String::new());
        daemon.0.stdout.as_mut().map(|output| BufReader::new(output).read_line(&mut ready)).transpose()?;
        match serde_json::from_str::<Value>(&ready).unwrap_or_default()["grpc"].as_str() {
            Some(address) => Ok((daemon, Server::new(address))),
            None => Err(io::Error::other(format!("the daemon did not start: {ready}"))),
        }
    }
}

fn no_figure(error: client::Error) -> Failure {
    Failure::Bench(format!("the daemon gave no figure: {error}"))
}

fn start_on(rig: usize, duration: Span) -> Start {
    Start::new("single-train").rig(format!("rig-{rig}")).seed(rig as u64).duration(duration.to_duration())
}

async fn under_load(server: &Server, duration: Span) -> Result<Value, client::Error> {
    let (mut client, mut ids) = (Client::connect(server.clone()).await?, Vec::new());
    for rig in 0..RIGS {
        ids.push(client.start(start_on(rig, duration)).await?.id);
    }
    let bare = thread::spawn(move || bare_loop(duration));
    let (mut load, mut watchers) = (JoinSet::new(), JoinSet::new());
    for _ in 0..VIRTUAL_RUNS {
        load.spawn(keep_busy(client.clone()));
    }
    for (watcher, id) in ids.iter().cloned().cycle().take(WATCHERS).enumerate() {
        let mut client = Client::connect(server.clone()).await?;
        watchers.spawn(async move {
            let mut lateness = Vec::new();
            let note = |event: &api::WatchRunResponse| match &event.event {
                Some(Event::Tick(tick)) if watcher < RIGS => lateness.push(tick.lateness_s),
                _ => {}
            };
            client.watch(&id, note).await.map(|run| (watcher < RIGS).then_some((run, lateness)))
        });
    }
    let (mut ticks, mut not_passed) = (Spans::default(), Vec::new());
    for watched in watchers.join_all().await {
        let Some((run, lateness)) = watched? else { continue };
        lateness.into_iter().for_each(|seconds| ticks.add(Span::from_micros((seconds * 1e6).round() as i64)));
        not_passed.extend((run.verdict() != api::Verdict::Pass).then_some(run.reason));
    }
    // The load ends early only if it could not be kept up.
    load.try_join_next().and_then(Result::ok).transpose()?;
    Ok(json!({
        "real_time_priority": host::can_raise_priority(),
        "bare_loop_lateness_us": bare.join().unwrap_or_default().percentiles(),
        "tick_lateness_us": ticks.percentiles(),
        "not_passed": not_passed,
    }))
}

async fn keep_busy(mut client: Client) -> Result<(), client::Error> {
    loop {
        let run = client.start(Start::new("single-train").duration(VIRTUAL_DURATION)).await?;
        client.wait(&run.id).await?;
    }
}

/// The best that this host can do: a thread that only sleeps, at the tick's priority.
fn bare_loop(duration: Span) -> Spans {
    host::raise_priority();
    let (clock, mut lateness) = (Clock::start(), Spans::default());
    for due in (1..=duration.micros() / TICK.micros()).map(|tick| Time::ZERO + TICK * tick) {
        thread::sleep((due - clock.now()).to_duration());
        lateness.add(clock.now() - due);
    }
    lateness
}

/// With one watcher. The device is another process, and is not counted.
async fn one_run(daemon: u32, server: Server, duration: Span) -> Result<Value, client::Error> {
    let (mut client, before, started) = (Client::connect(server).await?, host::processor_time(daemon), Instant::now());
    let run = client.start(start_on(0, duration)).await?;
    let run = client.watch(&run.id, |_| {}).await?;
    let used = host::processor_time(daemon).zip(before).map(|(after, before)| after - before);
    Ok(json!({
        "percent_of_a_core": used.map(|used| (used.div_duration_f64(started.elapsed()) * 1e3).round() / 10.0),
        "peak_memory_mib": host::peak_memory(daemon).map(f64::round),
        "not_passed": Vec::from_iter((run.verdict() != api::Verdict::Pass).then_some(run.reason)),
    }))
}

//! `railbench ctl`.

mod show;
mod transfer;

use std::path::PathBuf;

use clap::{Args, Subcommand};
use serde_json::json;
use tonic_health::pb::health_client::HealthClient;
use tonic_health::pb::{HealthCheckRequest, health_check_response::ServingStatus};

use super::output::{Exit, Failure, Output, note};
use super::run::OrderArguments;
use crate::api;
use crate::catalog::read_file;
use crate::client::{self, Client, Server};
use crate::input::InputError;
use crate::units::Span;

#[derive(Args)]
pub struct Arguments {
    /// The daemon's gRPC address
    #[arg(long, global = true, value_name = "URL", env = "RAILBENCH_SERVER", default_value_t = format!("http://{}", api::DEFAULT_GRPC_ADDRESS))]
    server: String,
    /// A file that holds the token [default: the token in RAILBENCH_TOKEN]
    #[arg(long, global = true, value_name = "FILE")]
    token_file: Option<PathBuf>,
    /// For https://, the certificate of the authority that signed the daemon's
    #[arg(long, global = true, value_name = "FILE", env = "RAILBENCH_CA")]
    ca: Option<PathBuf>,
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// See whether the daemon is serving
    Health,
    /// List the rigs, with their runs and leases
    Rigs,
    /// List the built-in scenarios
    Scenarios,
    /// Keep a rig for yourself for a while, or extend a lease
    Reserve {
        rig: String,
        /// From now
        #[arg(long = "for", value_name = "DURATION", default_value = "1h")]
        duration: Span,
        /// Shown to others [default: the token's name]
        #[arg(long)]
        owner: Option<String>,
        #[command(flatten)]
        lease: Lease,
    },
    /// End a lease
    Release {
        rig: String,
        #[command(flatten)]
        lease: Lease,
        /// End it whoever holds it
        #[arg(long)]
        force: bool,
    },
    /// Start a run. A scenario's files are uploaded; --rig names one of the daemon's rigs
    Start {
        #[command(flatten)]
        order: OrderArguments,
        #[command(flatten)]
        lease: Lease,
        /// Wait for the verdict, and exit with it
        #[arg(long)]
        wait: bool,
    },
    /// Wait for a run's verdict, and exit with it
    Wait { id: String },
    /// Show a run's events as they happen, and exit with its verdict
    Watch { id: String },
    /// Inject a fault into a run, such as: drop for=2s chance=0.5
    Inject {
        id: String,
        /// As in a scenario's `faults`. The kind `end` ends others
        kind: String,
        #[arg(value_name = "KEY=VALUE", value_parser = key_and_value)]
        keys: Vec<(String, String)>,
    },
    /// Stop a run
    Stop { id: String },
    /// Show one run
    Show { id: String },
    /// List the runs, newest first
    List {
        /// Only this rig's
        #[arg(long)]
        rig: Option<String>,
        /// At most this many [default: all]
        #[arg(long)]
        limit: Option<std::num::NonZeroU32>,
        /// Only those older than this run
        #[arg(long, value_name = "ID")]
        before: Option<String>,
    },
    /// Copy a run's folder from the daemon
    Download {
        id: String,
        /// Where the run's own folder is made
        #[arg(long, value_name = "DIR", default_value = "runs")]
        out: PathBuf,
    },
}

#[derive(Args)]
struct Lease {
    /// The id of your lease on the rig
    #[arg(
        long = "lease",
        id = "lease",
        value_name = "ID",
        env = "RAILBENCH_LEASE",
        default_value = "",
        hide_default_value = true,
        hide_env_values = true
    )]
    id: String,
}

fn key_and_value(text: &str) -> Result<(String, String), String> {
    let (key, value) = text.split_once('=').ok_or("write it like for=2s")?;
    Ok((key.to_owned(), value.to_owned()))
}

impl From<client::Error> for Failure {
    fn from(error: client::Error) -> Self {
        if error.is_bad_request() { Self::Refused(error.to_string()) } else { Self::Bench(error.to_string()) }
    }
}

impl From<tonic::Status> for Failure {
    fn from(status: tonic::Status) -> Self {
        client::Error(status).into()
    }
}

pub fn execute(Arguments { server, token_file, ca, command }: Arguments, output: Output) -> Result<Exit, Failure> {
    let mut server = Server::new(server);
    let token = token_file.map(|path| read_file(&path)).transpose()?.map(|source| source.text().to_owned());
    if let Some(token) = token.or(std::env::var("RAILBENCH_TOKEN").ok()).filter(|token| !token.is_empty()) {
        server = server.token(token);
    }
    if let Some(path) = ca {
        server = server.authority(read_file(&path)?.text());
    }
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    runtime.block_on(async { call(Client::connect(server).await?, command, output).await })
}

async fn call(mut client: Client, command: Command, output: Output) -> Result<Exit, Failure> {
    let bench = &mut client.bench;
    match command {
        Command::Health => {
            let status =
                HealthClient::new(client.channel).check(HealthCheckRequest::default()).await?.get_ref().status();
            output.print(&json!({ "serving": status == ServingStatus::Serving }), status.as_str_name().to_lowercase());
            return Ok(if status == ServingStatus::Serving { Exit::Pass } else { Exit::Broken });
        }
        Command::Rigs => show::rigs(&bench.list_rigs(api::ListRigsRequest {}).await?.get_ref().rigs, output),
        Command::Scenarios => {
            show::scenarios(&bench.list_scenarios(api::ListScenariosRequest {}).await?.get_ref().scenarios, output)
        }
        Command::Reserve { rig, duration, owner, lease } => {
            let request = api::ReserveRequest {
                rig,
                owner: owner.unwrap_or_default(),
                duration_s: duration.secs(),
                lease_id: lease.id,
            };
            show::lease(&bench.reserve(request).await?.into_inner().lease.unwrap_or_default(), output);
        }
        Command::Release { rig, lease, force } => {
            bench.release(api::ReleaseRequest { rig: rig.clone(), lease_id: lease.id, force }).await?;
            output.print(&json!({ "rig": rig }), format_args!("{rig} is not reserved now"));
        }
        Command::Start { order, lease, wait } => {
            let run = bench
                .start_run(transfer::start_request(order.into(), lease.id)?)
                .await?
                .into_inner()
                .run
                .unwrap_or_default();
            if wait {
                note(format_args!("started {}", run.id));
                return Ok(show::verdict(&client.watch(&run.id, |_| {}).await?, output));
            }
            output.print(&show::object(&run), &run.id);
        }
        Command::Wait { id } => return Ok(show::verdict(&client.watch(&id, |_| {}).await?, output)),
        Command::Watch { id } => {
            return Ok(show::verdict(&client.watch(&id, |event| show::event(event, output)).await?, output));
        }
        Command::Inject { id, kind, keys } => {
            let mut request = api::InjectFaultRequest { id: id.clone(), kind, ..Default::default() };
            for (key, value) in keys {
                if request.numbers.contains_key(&key) || request.texts.contains_key(&key) {
                    return Err(InputError::new(key, "this key is given twice").into());
                }
                // A train or a link may have a number for its name.
                match value.parse().ok().filter(|_| !["train", "link"].contains(&key.as_str())) {
                    Some(number) => drop(request.numbers.insert(key, number)),
                    None => drop(request.texts.insert(key, value)),
                }
            }
            let fault = bench.inject_fault(request).await?.into_inner().fault;
            output.print(&json!({ "id": id, "fault": fault }), &fault);
        }
        Command::Stop { id } => {
            show::run(&bench.stop_run(api::StopRunRequest { id }).await?.into_inner().run.unwrap_or_default(), output)
        }
        Command::Show { id } => {
            show::run(&bench.get_run(api::GetRunRequest { id }).await?.into_inner().run.unwrap_or_default(), output)
        }
        Command::List { rig, limit, before } => {
            let (mut runs, mut page_token, limit) =
                (Vec::new(), before.unwrap_or_default(), limit.map_or(u32::MAX, Into::into));
            loop {
                let request = api::ListRunsRequest {
                    page_size: limit - runs.len() as u32,
                    page_token,
                    rig: rig.clone().unwrap_or_default(),
                };
                let page = bench.list_runs(request).await?.into_inner();
                runs.extend(page.runs);
                page_token = page.next_page_token;
                if page_token.is_empty() || runs.len() as u32 >= limit {
                    break show::runs(&runs, output);
                }
            }
        }
        Command::Download { id, out } => {
            let folder = transfer::download(&mut client, &id, &out).await?;
            output.print(&json!({ "id": id, "run_dir": folder.to_string_lossy() }), folder.display());
        }
    }
    Ok(Exit::Pass)
}

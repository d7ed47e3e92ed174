//! A client of `railbench serve`, for running tests from Rust. It needs a tokio runtime.
//!
//! ```no_run
//! # async fn example() -> Result<(), railbench::client::Error> {
//! use railbench::client::{Client, Server, Start, Verdict};
//!
//! let mut client = Client::connect(Server::new("http://127.0.0.1:50051")).await?;
//! let run = client.start(Start::new("single-train").rig("loopback-udp")).await?;
//! assert_eq!(client.wait(&run.id).await?.verdict, Some(Verdict::Pass));
//! # Ok(())
//! # }
//! ```
//!
//! For the rest of the API, generate a client from `proto/`.

use std::fmt;
use std::net::IpAddr;
use std::time::{Duration, Instant};

use tonic::metadata::{Ascii, MetadataValue};
use tonic::service::Interceptor;
use tonic::service::interceptor::InterceptedService;
use tonic::transport::{Certificate, Channel, ClientTlsConfig, Endpoint};
use tonic::{Code, Request, Status};

use crate::api::bench_client::BenchClient;
use crate::api::watch_run_response::Event;
use crate::api::{self, MAX_MESSAGE_BYTES};

/// How long waiting for a run outlasts a daemon that is away, as when it restarts.
const OUTAGE: Duration = Duration::from_secs(30);

/// Where a daemon is, and how to be let in.
#[derive(Clone)]
pub struct Server {
    url: String,
    token: Option<String>,
    authority: Option<Vec<u8>>,
}

impl Server {
    /// `url` starts with `http://` or, for TLS, with `https://`.
    pub fn new(url: impl Into<String>) -> Self {
        Self { url: url.into(), token: None, authority: None }
    }

    /// Sets the token to send.
    #[must_use]
    pub fn token(self, token: impl Into<String>) -> Self {
        Self { token: Some(token.into()), ..self }
    }

    /// Sets the certificate, in PEM, of the authority that signed the daemon's. TLS needs it.
    #[must_use]
    pub fn authority(self, pem: impl Into<Vec<u8>>) -> Self {
        Self { authority: Some(pem.into()), ..self }
    }
}

/// A run to start.
#[derive(Clone, Debug)]
pub struct Start(api::StartRunRequest);

impl Start {
    /// A built-in scenario, on the rig `virtual`.
    pub fn new(scenario: impl Into<String>) -> Self {
        Self(api::StartRunRequest { scenario: scenario.into(), ..Default::default() })
    }

    /// Sets one of the daemon's rigs.
    #[must_use]
    pub fn rig(self, name: impl Into<String>) -> Self {
        Self(api::StartRunRequest { rig: name.into(), ..self.0 })
    }

    /// Sets how long to test.
    #[must_use]
    pub fn duration(self, duration: Duration) -> Self {
        Self(api::StartRunRequest { duration_s: Some(duration.as_secs_f64()), ..self.0 })
    }

    /// Sets the seed.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self(api::StartRunRequest { seed: Some(seed), ..self.0 })
    }
}

/// How a run came out.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Verdict {
    /// The device conformed for the whole run.
    Pass,
    /// The device did not conform.
    Fail,
    /// The run says nothing either way.
    Inconclusive,
}

/// A run, as the daemon last described it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Run {
    /// What the daemon knows it by.
    pub id: String,
    /// There is none while it goes on.
    pub verdict: Option<Verdict>,
    /// The verdict's grounds, in plain words.
    pub reason: String,
    /// Its `summary.json`, once it has finished.
    pub summary_json: String,
}

impl Run {
    fn new(run: api::Run) -> Self {
        let verdict = match run.verdict() {
            api::Verdict::Unspecified => None,
            api::Verdict::Pass => Some(Verdict::Pass),
            api::Verdict::Fail => Some(Verdict::Fail),
            api::Verdict::Inconclusive => Some(Verdict::Inconclusive),
        };
        Self { id: run.id, verdict, reason: run.reason, summary_json: run.summary_json }
    }
}

/// Why a call failed.
#[derive(Debug)]
pub struct Error(pub(crate) Status);

impl Error {
    /// Whether the call itself was at fault, so that repeating it would not help.
    pub fn is_bad_request(&self) -> bool {
        matches!(
            self.0.code(),
            Code::InvalidArgument | Code::NotFound | Code::OutOfRange | Code::Unauthenticated | Code::PermissionDenied
        )
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.0.message() {
            // All that tonic says when a peer hangs up.
            "transport error" => f.write_str("the daemon closed the connection; if it has TLS, use https://"),
            message => f.write_str(message),
        }
    }
}

impl std::error::Error for Error {}

#[derive(Clone)]
pub(crate) struct Bearer(Option<MetadataValue<Ascii>>);

impl Interceptor for Bearer {
    fn call(&mut self, mut request: Request<()>) -> Result<Request<()>, Status> {
        self.0.clone().map(|header| request.metadata_mut().insert("authorization", header));
        Ok(request)
    }
}

/// A connection to a daemon.
#[derive(Clone)]
pub struct Client {
    pub(crate) channel: Channel,
    pub(crate) bench: BenchClient<InterceptedService<Channel, Bearer>>,
}

impl Client {
    /// Connects. It will not send a token in the clear to another host.
    pub async fn connect(Server { url, token, authority }: Server) -> Result<Self, Error> {
        let bad = |cause: String| Error(Status::invalid_argument(cause));
        let scheme = if authority.is_some() { "https" } else { "http" };
        let url = if url.contains("://") { url } else { format!("{scheme}://{url}") };
        let mut endpoint = Endpoint::from_shared(url.clone())
            .map_err(|_| bad(format!("`{url}` is not a URL such as http://127.0.0.1:50051")))?;
        let host = endpoint.uri().host().unwrap_or_default().trim_matches(['[', ']']).to_owned();
        let is_local = host == "localhost" || host.parse().is_ok_and(|ip: IpAddr| ip.is_loopback());
        match (endpoint.uri().scheme_str(), authority) {
            (Some("https"), Some(pem)) => {
                let tls = ClientTlsConfig::new().ca_certificate(Certificate::from_pem(pem)).domain_name(host);
                endpoint = endpoint.tls_config(tls).map_err(|error| bad(causes(&error)))?;
            }
            (Some("http"), None) if token.is_none() || is_local => {}
            (Some("http"), None) => return Err(bad("a token goes to another host only over https://".to_owned())),
            _ => {
                return Err(bad(format!(
                    "the daemon's URL is {url}: http:// takes no certificate of an authority, and https:// needs one"
                )));
            }
        }
        let header = token
            .map(|token| format!("Bearer {}", token.trim()).parse())
            .transpose()
            .map_err(|_| bad("a token is one word of ASCII".to_owned()))?;
        let endpoint =
            endpoint.connect_timeout(Duration::from_secs(10)).http2_keep_alive_interval(Duration::from_secs(30));
        let channel = endpoint.connect().await.map_err(|error| {
            Error(Status::unavailable(format!("cannot connect to a daemon at {url}: {}", causes(&error))))
        })?;
        Ok(Self {
            bench: BenchClient::with_interceptor(channel.clone(), Bearer(header))
                .max_decoding_message_size(MAX_MESSAGE_BYTES),
            channel,
        })
    }

    /// Starts a run, and does not wait for it.
    pub async fn start(&mut self, start: Start) -> Result<Run, Error> {
        Ok(Run::new(self.bench.start_run(start.0).await.map_err(Error)?.into_inner().run.unwrap_or_default()))
    }

    /// Waits for a run's verdict.
    pub async fn wait(&mut self, id: &str) -> Result<Run, Error> {
        self.watch(id, |_| {}).await.map(Run::new)
    }

    /// Stops a run, and waits until it has ended.
    pub async fn stop(&mut self, id: &str) -> Result<Run, Error> {
        Ok(Run::new(
            self.bench
                .stop_run(api::StopRunRequest { id: id.to_owned() })
                .await
                .map_err(Error)?
                .into_inner()
                .run
                .unwrap_or_default(),
        ))
    }

    /// Shows each event until the run has finished, and reconnects if the daemon goes away for a while.
    pub(crate) async fn watch(
        &mut self,
        id: &str,
        mut show: impl FnMut(&api::WatchRunResponse),
    ) -> Result<api::Run, Error> {
        let mut lost_since = None;
        loop {
            let watching = async {
                let mut events = self.bench.watch_run(api::WatchRunRequest { id: id.to_owned() }).await?.into_inner();
                lost_since = None;
                while let Some(event) = events.message().await? {
                    match event.event {
                        Some(Event::Finished(run)) => return Ok(run),
                        _ => show(&event),
                    }
                }
                Err(Status::unavailable("the daemon ended the stream before the run had finished"))
            };
            match watching.await.map_err(Error) {
                Err(error)
                    if !error.is_bad_request() && lost_since.get_or_insert_with(Instant::now).elapsed() < OUTAGE =>
                {
                    tokio::time::sleep(Duration::from_millis(500)).await;
                }
                outcome => return outcome,
            }
        }
    }
}

/// tonic's own message is only "transport error".
fn causes(error: &(dyn std::error::Error + 'static)) -> String {
    std::iter::successors(Some(error), |error| error.source()).last().map(ToString::to_string).unwrap_or_default()
}

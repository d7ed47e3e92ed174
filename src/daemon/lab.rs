//! The daemon's state: which rigs are busy or reserved, and which runs there are.

use std::collections::BTreeMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Instant, SystemTime};

use tokio::runtime::Handle;
use tokio::sync::{Semaphore, oneshot};
use tracing::{info, warn};

use super::config::{Config, NamedRig, Retention};
use super::lease::Leases;
use super::live::{Glance, Live, Reporter};
use super::metrics::{Metrics, RunMetrics};
use super::store::{Store, describe};
use crate::api::{self, link::State as LinkState};
use crate::bench::Defect;
use crate::catalog::Loader;
use crate::host;
use crate::input::InputError;
use crate::record::{RunFolder, Summary};
use crate::runner::{self, Job, MODEL_STACK, Order};

/// Watch and download streams, over all clients.
const MAX_STREAMS: usize = 256;

/// Disk space that virtual runs, which fill megabytes a second, must leave to a run in real time.
const RESERVED_BYTES: u64 = 256 << 20;

#[derive(Debug, thiserror::Error)]
pub enum Refusal {
    #[error(transparent)]
    BadInput(#[from] InputError),
    #[error("{0}")]
    NotFound(String),
    /// The rig is busy or reserved.
    #[error("{0}")]
    Taken(String),
    /// A limit has been reached.
    #[error("{0}")]
    Full(String),
    #[error("the daemon is shutting down")]
    Closing,
    #[error("{0}")]
    Broken(String),
}

#[derive(Default)]
pub struct Start {
    pub order: Order,
    /// Confined, with the uploaded files, if a client asks. Only the daemon's own command line may name the disk.
    pub loader: Loader,
    pub lease_id: String,
    pub caller: String,
}

pub struct Lab {
    pub metrics: Metrics,
    pub streams: Arc<Semaphore>,
    rigs: Vec<NamedRig>,
    max_virtual_runs: usize,
    retention: Retention,
    /// Whether ticks get real-time priority. If not, virtual runs must yield to everything.
    ticks_are_safe: bool,
    state: Mutex<State>,
}

/// Its lock is never held across a wait or a write to disk, and no running test takes it.
struct State {
    store: Store,
    leases: Leases,
    /// Each holds its place on a rig, from before its inputs are read until its summary is written.
    claims: Vec<Arc<Live>>,
    running: BTreeMap<String, Arc<Live>>,
    /// The run that ended last, which the live page goes on showing.
    latest: Option<(String, Arc<Live>)>,
    closing: bool,
}

impl Lab {
    pub fn open(config: &Config) -> io::Result<Self> {
        let state = State {
            store: Store::open(&config.data)?,
            leases: Leases::default(),
            claims: vec![],
            running: BTreeMap::new(),
            latest: None,
            closing: false,
        };
        let lab = Self {
            metrics: Metrics::install(&config.rigs)?,
            streams: Arc::new(Semaphore::new(MAX_STREAMS)),
            rigs: config.rigs.clone(),
            max_virtual_runs: config.max_virtual_runs,
            retention: config.retention,
            ticks_are_safe: host::can_raise_priority(),
            state: Mutex::new(state),
        };
        for run in std::mem::take(&mut lab.state().store.recovered) {
            lab.rig(&run.rig).into_iter().for_each(|rig| RunMetrics::new(rig).count_verdict(run.verdict));
        }
        if !lab.ticks_are_safe {
            warn!("real-time priority is not allowed, so ticks may be late under load");
        }
        lab.upkeep();
        lab.expire_runs();
        Ok(lab)
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn rig(&self, name: &str) -> Result<&NamedRig, Refusal> {
        self.rigs.iter().find(|rig| rig.name == name).ok_or_else(|| {
            let names: Vec<&str> = self.rigs.iter().map(|rig| rig.name.as_str()).collect();
            Refusal::NotFound(format!("the daemon has no rig {name:.80?}; it has {}", names.join(", ")))
        })
    }

    fn is_virtual(&self, live: &Live) -> bool {
        self.rig(&live.rig).is_ok_and(|rig| rig.rig.is_virtual())
    }

    pub fn rigs(&self) -> Vec<api::Rig> {
        let state = self.state();
        let describe = |NamedRig { name, rig, .. }: &NamedRig| {
            let running = || state.running.iter().filter(|(_, live)| live.rig == *name);
            let links = rig.named_endpoints().enumerate().map(|(link, (name, endpoint))| {
                let state = running().next().map_or(LinkState::Idle, |(_, live)| {
                    if live.has_lost(link) { LinkState::Lost } else { LinkState::Up }
                });
                api::Link { name, kind: endpoint.kind().to_owned(), state: state.into() }
            });
            api::Rig {
                name: name.clone(),
                description: rig.description.clone(),
                real_time: !rig.is_virtual(),
                links: links.collect(),
                running: running().map(|(id, _)| id.clone()).collect(),
                lease: state
                    .leases
                    .on(name, Instant::now())
                    .map(|lease| api::Lease { id: String::new(), ..lease.clone() }),
            }
        };
        self.rigs.iter().map(describe).collect()
    }

    pub fn reserve(&self, rig: &str, owner: &str, seconds: f64, lease_id: &str) -> Result<api::Lease, Refusal> {
        if self.rig(rig)?.rig.is_virtual() {
            return Err(InputError::new(rig, "a virtual rig is shared, and cannot be reserved").into());
        }
        self.state().leases.reserve(rig, owner, seconds, lease_id, Instant::now())
    }

    pub fn release(&self, rig: &str, lease_id: &str, force: bool) -> Result<(), Refusal> {
        self.rig(rig)?;
        self.state().leases.release(rig, lease_id, force, Instant::now())
    }

    /// A run without its `summary_json`, its folder, and its live side while it goes on.
    pub fn run(&self, id: &str) -> Result<(api::Run, RunFolder, Option<Arc<Live>>), Refusal> {
        let state = self.state();
        let (run, folder) =
            state.store.get(id).ok_or_else(|| Refusal::NotFound(format!("there is no run {id:.80?}")))?;
        Ok((state.current(run), folder, state.running.get(id).cloned()))
    }

    /// Up to `count` runs, newest first, after the id `before`. With a `rig`, only its runs.
    pub fn runs(&self, before: &str, rig: &str, count: usize) -> Result<Vec<api::Run>, Refusal> {
        let state = self.state();
        // The run itself may have been deleted since, but every id that the bench makes starts with a date.
        if !before.is_empty() && state.store.get(before).is_none() && !before.starts_with(|c: char| c.is_ascii_digit())
        {
            return Err(InputError::new(
                format!("{before:.80?}"),
                "the list cannot go on from here: it is no run's id",
            )
            .into());
        }
        // A rig that has left the configuration can still have runs.
        if !rig.is_empty() && state.store.newest("").all(|run| run.rig != rig) {
            self.rig(rig)?;
        }
        Ok(state
            .store
            .newest(before)
            .filter(|run| rig.is_empty() || run.rig == rig)
            .take(count)
            .map(|run| state.current(run))
            .collect())
    }

    pub fn live_runs(&self) -> Vec<(String, Arc<Live>)> {
        self.state().running.clone().into_iter().collect()
    }

    /// The runs that go on, those in real time first, and then the one that ended last.
    pub fn shown_runs(&self) -> Vec<(api::Run, Option<Arc<Glance>>)> {
        let state = self.state();
        let mut shown = Vec::from_iter(&state.running);
        shown.sort_by_key(|(_, live)| self.is_virtual(live));
        shown.extend(state.latest.as_ref().map(|(id, live)| (id, live)));
        shown
            .into_iter()
            .filter_map(|(id, live)| Some((state.current(state.store.get(id)?.0), live.glance())))
            .collect()
    }

    /// Returns once the run has its folder.
    pub async fn start(self: &Arc<Self>, start: Start) -> Result<api::Run, Refusal> {
        let rig = self.rig(&start.order.rig)?.clone();
        let claim = self.claim(&rig, &start.lease_id)?;
        let (started, outcome) = oneshot::channel();
        let runtime = Handle::current();
        let thread = std::thread::Builder::new().name("run".into()).stack_size(MODEL_STACK);
        thread
            .spawn(move || claim.conduct(&rig, start, started, runtime))
            .map_err(|error| Refusal::Broken(error.to_string()))?;
        outcome.await.map_err(|_| Refusal::Broken("the bench crashed while it read the inputs".to_owned()))?
    }

    fn claim(self: &Arc<Self>, rig: &NamedRig, lease_id: &str) -> Result<Claim, Refusal> {
        let mut state = self.state();
        if state.closing {
            return Err(Refusal::Closing);
        }
        if rig.rig.is_virtual() {
            if state.claims.iter().filter(|live| self.is_virtual(live)).count() >= self.max_virtual_runs {
                return Err(Refusal::Full(format!(
                    "the limit of {} virtual runs at once has been reached",
                    self.max_virtual_runs
                )));
            }
        } else {
            state.leases.check(&rig.name, lease_id, Instant::now())?;
            if state.claims.iter().any(|live| live.rig == rig.name) {
                return Err(Refusal::Taken(format!("the rig {} is busy with another run", rig.name)));
            }
        }
        let live = Arc::new(Live::new(&rig.name));
        state.claims.push(Arc::clone(&live));
        Ok(Claim { lab: Arc::clone(self), live })
    }

    /// Stops every run, takes no more, and waits until all have ended.
    pub async fn close(&self) {
        let claims = {
            let mut state = self.state();
            state.closing = true;
            state.claims.clone()
        };
        claims.iter().for_each(|live| live.control.stop());
        for live in claims {
            live.outcome().await;
        }
    }

    /// It may block on the disk.
    pub fn upkeep(&self) {
        let root = self.state().store.root().to_owned();
        let free = host::free_bytes(&root);
        self.metrics.upkeep(free, MAX_STREAMS - self.streams.available_permits());
        let (in_virtual, in_real): (Vec<_>, Vec<_>) =
            self.live_runs().into_iter().partition(|(_, live)| self.is_virtual(live));
        if !in_real.is_empty() && free.is_some_and(|free| free < RESERVED_BYTES) {
            for (id, live) in in_virtual.iter().filter(|(_, live)| !live.control.is_stopped()) {
                warn!(run = id, "stopping a virtual run, to keep the last of the disk for those in real time");
                live.control.stop();
            }
        }
    }

    /// It blocks on the disk.
    pub fn expire_runs(&self) {
        let expired = self.state().store.expire(&self.retention, SystemTime::now());
        for folder in expired {
            match folder.delete() {
                Ok(()) => info!(run = folder.id(), "deleted a run that was past keeping"),
                Err(error) => warn!(run = folder.id(), %error, "an old run cannot be deleted"),
            }
        }
    }
}

impl State {
    fn current(&self, run: &api::Run) -> api::Run {
        api::Run {
            bench_time_s: self.running.get(&run.id).map_or(run.bench_time_s, |live| live.time().secs()),
            ..run.clone()
        }
    }
}

/// A place on a rig. Dropping it frees the place, however the run's thread ends.
struct Claim {
    lab: Arc<Lab>,
    live: Arc<Live>,
}

impl Claim {
    /// The whole life of a run, on its own thread.
    fn conduct(
        self,
        rig: &NamedRig,
        start: Start,
        started: oneshot::Sender<Result<api::Run, Refusal>>,
        runtime: Handle,
    ) {
        let (lab, live, caller) = (Arc::clone(&self.lab), Arc::clone(&self.live), start.caller.clone());
        if rig.rig.is_virtual() {
            host::lower_priority(!lab.ticks_are_safe);
        }
        let (job, folder, summary) = match self.prepare(rig, start) {
            Ok(prepared) => prepared,
            Err(refusal) => {
                drop(self);
                return drop(started.send(Err(refusal)));
            }
        };
        let (id, run) = (folder.id(), describe(&folder, &summary));
        let mut reporter = Reporter::new(Arc::clone(&live), RunMetrics::new(rig), runtime, !rig.rig.is_virtual());
        reporter.metrics.begin();
        {
            let mut state = lab.state();
            state.store.put(run.clone());
            state.running.insert(id.clone(), Arc::clone(&live));
        }
        info!(run = id, rig = rig.name, scenario = run.scenario, seed = run.seed, caller, "run started");
        let _ = started.send(Ok(run));
        let ran = catch_unwind(AssertUnwindSafe(|| {
            runner::run(&job, (folder.clone(), summary.clone()), &live.control, &mut reporter)
        }));
        let summary = ran.unwrap_or(Summary {
            finished: true,
            reason: "the bench crashed".to_owned(),
            defect: Some(Defect::BrokenBench),
            ..summary
        });
        reporter.metrics.finish(summary.verdict);
        self.finish(describe(&folder, &summary));
        info!(run = id, verdict = %summary.verdict, reason = summary.reason, "run finished");
        lab.expire_runs();
    }

    fn prepare(
        &self,
        rig: &NamedRig,
        Start { order, mut loader, .. }: Start,
    ) -> Result<(Job, RunFolder, Summary), Refusal> {
        rig.files.iter().for_each(|(role, source)| loader.set(role, source.clone()));
        let (job, root) = (Job::new(&order, loader)?, self.lab.state().store.root().to_owned());
        self.live.setup.get_or_init(|| Arc::clone(&job.setup));
        let (folder, summary) = job
            .create_folder(&root)
            .map_err(|error| Refusal::Broken(format!("the run's folder cannot be made: {error}")))?;
        Ok((job, folder, summary))
    }

    /// In one step, so that whoever sees the run finished finds the rig free.
    fn finish(self, run: api::Run) {
        let mut state = self.lab.state();
        state.claims.retain(|live| !Arc::ptr_eq(live, &self.live));
        state.latest = state.running.remove_entry(&run.id);
        state.store.put(run.clone());
        self.live.finished.send_replace(Some(run));
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.lab.state().claims.retain(|live| !Arc::ptr_eq(live, &self.live));
        self.live.finished.send_modify(|run| *run = Some(run.take().unwrap_or_default()));
    }
}

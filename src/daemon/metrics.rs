//! Prometheus metrics. Every label's values come from the configuration, so the set of series never grows.

use std::io;

use metrics::{
    Counter, Gauge, Histogram, counter, describe_counter, describe_gauge, describe_histogram, gauge, histogram,
};
use metrics_exporter_prometheus::{PrometheusBuilder, PrometheusHandle};

use super::config::NamedRig;
use crate::bench::{Entry, Judge, Mark, TrainState, Transfer, Verdict};
use crate::wire::Fate;

const BUCKETS: &[f64] = &[5e-5, 1e-4, 2e-4, 5e-4, 1e-3, 2e-3, 5e-3, 0.01, 0.02, 0.05, 0.1, 0.2, 0.5, 1.0];

const GAUGES: &[(&str, &str)] = &[
    ("railbench_build_info", "Always 1; the version is in the label."),
    ("railbench_data_free_bytes", "Space left on the disk that holds the runs."),
    ("railbench_streams", "Open watch and download streams."),
    ("railbench_runs_active", "Runs going on now."),
    ("railbench_run_elapsed_seconds", "Bench time judged in the latest run."),
    ("railbench_train_speed_meters_per_second", "Speed of the device's train."),
    ("railbench_train_limit_meters_per_second", "The oracle's speed limit, braking curves included."),
    ("railbench_train_position_meters", "Position of the train's front."),
    ("railbench_train_authority_meters", "Where the movement authority ends."),
    ("railbench_emergency_brake_applied", "1 while the device applies the emergency brake."),
    ("railbench_coverage_ratio", "Share of the model covered in the latest run."),
    ("railbench_state_set_size", "Symbolic states that the tester holds."),
    ("railbench_link_up", "Runs that have the link open: at most 1 on a real-time rig."),
];

const COUNTERS: &[(&str, &str)] = &[
    ("railbench_requests_denied_total", "Requests refused for a missing or wrong token, or too low a role."),
    ("railbench_runs_total", "Finished runs, by verdict."),
    ("railbench_emergency_brakes_total", "Applications of the emergency brake."),
    ("railbench_disturbances_total", "Stalls of the host and hold-ups of a link."),
    ("railbench_link_frames_total", "Sound frames."),
    ("railbench_link_errors_total", "Corrupt, repeated, unknown and dropped frames, and losses of the link."),
];

const HISTOGRAMS: &[(&str, &str)] = &[
    ("railbench_tick_lateness_seconds", "How late each tick was, in real-time runs."),
    ("railbench_device_response_seconds", "From a command to its answer, in real-time runs."),
];

/// Each of a link's counters: its metric, its label, and the frames that it counts. The last counts losses.
const LINK_COUNTERS: [(&str, &str, &str, Option<Transfer>); 7] = [
    ("railbench_link_frames_total", "direction", "sent", Some(Transfer::Sent)),
    ("railbench_link_frames_total", "direction", "received", Some(Transfer::Received(Fate::Accepted))),
    ("railbench_link_errors_total", "kind", "corrupt", Some(Transfer::Received(Fate::Corrupt))),
    ("railbench_link_errors_total", "kind", "repeated", Some(Transfer::Received(Fate::Repeated))),
    ("railbench_link_errors_total", "kind", "unknown", Some(Transfer::Received(Fate::Unknown))),
    ("railbench_link_errors_total", "kind", "dropped", Some(Transfer::Dropped)),
    ("railbench_link_errors_total", "kind", "lost", None),
];

pub struct Metrics(PrometheusHandle);

impl Metrics {
    /// Every series starts at zero, so that `increase()` sees its first step.
    pub fn install(rigs: &[NamedRig]) -> io::Result<Self> {
        let handle = PrometheusBuilder::new()
            .set_buckets(BUCKETS)
            .and_then(PrometheusBuilder::install_recorder)
            .map_err(io::Error::other)?;
        GAUGES.iter().for_each(|&(name, help)| describe_gauge!(name, help));
        COUNTERS.iter().for_each(|&(name, help)| describe_counter!(name, help));
        HISTOGRAMS.iter().for_each(|&(name, help)| describe_histogram!(name, help));
        gauge!("railbench_build_info", "version" => env!("CARGO_PKG_VERSION")).set(1);
        counter!("railbench_requests_denied_total").increment(0);
        rigs.iter().for_each(|rig| drop(RunMetrics::new(rig)));
        Ok(Self(handle))
    }

    pub fn render(&self) -> String {
        self.0.render()
    }

    /// Call it every second or so: histograms hoard their samples until then, even if nobody scrapes.
    pub fn upkeep(&self, free_bytes: Option<u64>, streams: usize) {
        self.0.run_upkeep();
        gauge!("railbench_streams").set(streams as f64);
        free_bytes.into_iter().for_each(|free| gauge!("railbench_data_free_bytes").set(free as f64));
    }
}

pub fn count_denial() {
    counter!("railbench_requests_denied_total").increment(1);
}

/// The exporter escapes quotes and line ends, but takes backslashes to be escaped already, and would drop some.
fn label(text: &str) -> String {
    text.replace('\\', r"\\")
}

struct LinkMetrics {
    /// Counted up and down, since virtual runs share their rig.
    up: Gauge,
    is_up: bool,
    /// In the order of `LINK_COUNTERS`, each with what has not been published yet.
    counters: [(Counter, u64); LINK_COUNTERS.len()],
}

impl LinkMetrics {
    fn set_up(&mut self, is_up: bool) {
        self.up.increment(f64::from(is_up) - f64::from(std::mem::replace(&mut self.is_up, is_up)));
    }
}

/// One run's handles. It counts in plain fields and publishes now and then, which keeps virtual runs fast.
pub struct RunMetrics {
    active: Gauge,
    verdicts: [(Verdict, Counter); 3],
    elapsed: Gauge,
    /// Speed, limit, position, authority and emergency brake.
    train: [Gauge; 5],
    last_train: Option<TrainState>,
    /// With how many have been published.
    brakes: (Counter, u64),
    edge_coverage: Gauge,
    key_state_coverage: Gauge,
    state_set: Gauge,
    disturbances: Counter,
    links: Vec<LinkMetrics>,
    /// Tick lateness and device response.
    timing: Option<[Histogram; 2]>,
}

impl RunMetrics {
    pub fn new(NamedRig { name, rig, .. }: &NamedRig) -> Self {
        let gauge = |metric: &'static str| gauge!(metric, "rig" => name.clone());
        let links = rig.routes.iter().map(|route| LinkMetrics {
            up: gauge!("railbench_link_up", "rig" => name.clone(), "link" => label(&route.name)),
            is_up: false,
            counters: LINK_COUNTERS.map(|(metric, key, value, _)| {
                (counter!(metric, "rig" => name.clone(), "link" => label(&route.name), key => value), 0)
            }),
        });
        let verdicts = [Verdict::Pass, Verdict::Fail, Verdict::Inconclusive];
        Self {
            active: gauge("railbench_runs_active"),
            verdicts: verdicts.map(|verdict| {
                (verdict, counter!("railbench_runs_total", "rig" => name.clone(), "verdict" => verdict.to_string()))
            }),
            elapsed: gauge("railbench_run_elapsed_seconds"),
            train: [
                "railbench_train_speed_meters_per_second",
                "railbench_train_limit_meters_per_second",
                "railbench_train_position_meters",
                "railbench_train_authority_meters",
                "railbench_emergency_brake_applied",
            ]
            .map(gauge),
            last_train: None,
            brakes: (counter!("railbench_emergency_brakes_total", "rig" => name.clone()), 0),
            edge_coverage: gauge!("railbench_coverage_ratio", "rig" => name.clone(), "of" => "edges"),
            key_state_coverage: gauge!("railbench_coverage_ratio", "rig" => name.clone(), "of" => "key_states"),
            state_set: gauge("railbench_state_set_size"),
            disturbances: counter!("railbench_disturbances_total", "rig" => name.clone()),
            links: links.collect(),
            timing: (!rig.is_virtual())
                .then(|| [0, 1].map(|index| histogram!(HISTOGRAMS[index].0, "rig" => name.clone()))),
        }
    }

    pub fn begin(&mut self) {
        self.links.iter_mut().for_each(|link| link.set_up(true));
        self.active.increment(1);
        // This run may have no train to replace the last one's.
        self.train.iter().for_each(|gauge| gauge.set(0));
    }

    pub fn finish(&mut self, verdict: Verdict) {
        self.active.decrement(1);
        self.count_verdict(verdict);
        self.links.iter_mut().for_each(|link| link.set_up(false));
    }

    pub fn count_verdict(&self, verdict: Verdict) {
        self.verdicts.iter().filter(|(known, _)| *known == verdict).for_each(|(_, counter)| counter.increment(1));
    }

    pub fn count(&mut self, entry: &Entry, judge: &Judge) {
        let mut count = |link: usize, transfer| {
            let counters = self.links[link].counters.iter_mut().zip(LINK_COUNTERS);
            counters.filter(|(_, kind)| kind.3 == transfer).for_each(|((_, pending), _)| *pending += 1);
        };
        match entry {
            Entry::Frame { link, transfer, .. } => count(*link, Some(*transfer)),
            Entry::Tick(tick) => {
                self.last_train = tick.train.or(self.last_train);
                self.timing.iter().for_each(|[lateness, _]| lateness.record(tick.lateness.secs()));
            }
            Entry::Action { .. } => {
                self.timing.iter().zip(judge.response).for_each(|([_, response], span)| response.record(span.secs()))
            }
            Entry::Mark { mark: Mark::LinkLost { link, .. }, .. } => {
                count(*link, None);
                self.links[*link].set_up(false);
            }
            Entry::Mark { mark: Mark::LinkBack { link }, .. } => self.links[*link].set_up(true),
            Entry::Mark { mark: Mark::Disturbed(_), .. } => self.disturbances.increment(1),
            Entry::Mark { .. } => {}
        }
    }

    pub fn publish(&mut self, judge: &Judge) {
        for (counter, pending) in self.links.iter_mut().flat_map(|link| &mut link.counters) {
            counter.increment(std::mem::take(pending));
        }
        if let Some(TrainState { snapshot, limit, .. }) = self.last_train {
            let values = [
                snapshot.motion.speed.0,
                limit.0,
                snapshot.motion.front.0,
                snapshot.authority.0,
                snapshot.controls.emergency_brake.into(),
            ];
            self.train.iter().zip(values).for_each(|(gauge, value)| gauge.set(value));
        }
        let (brakes, coverage) = (judge.statistics.emergency_brakes, judge.tester.coverage());
        self.brakes.0.increment(brakes - std::mem::replace(&mut self.brakes.1, brakes));
        self.edge_coverage.set(coverage.edges_covered() as f64 / coverage.edges.len().max(1) as f64);
        let (covered, total) = judge.tester.key_states_covered();
        self.key_state_coverage.set(covered as f64 / total.max(1) as f64);
        self.state_set.set(judge.tester.size() as f64);
        self.elapsed.set(judge.horizon.secs());
    }
}

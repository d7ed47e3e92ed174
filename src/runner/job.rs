//! From what a user asks for to a checked job.

use std::io;
use std::path::Path;
use std::sync::Arc;

use rand::TryRng;

use crate::bench::{Scenario, Setup, Terms};
use crate::catalog::Loader;
use crate::device::{self, Configuration, Device, Mutant};
use crate::input::{InputError, Source, SpannedExt};
use crate::link::{Rig, STAMP_SLACK, Starter};
use crate::railway::TICK;
use crate::record::{Request, RunFolder, Summary};
use crate::units::Span;
use crate::wire::Wiring;

/// A run as it is typed. Each name is a file or a built-in one.
#[derive(Clone, Debug, Default)]
pub struct Order {
    pub scenario: String,
    pub rig: String,
    pub line: Option<String>,
    pub train: Option<String>,
    pub timetable: Option<String>,
    pub seed: Option<u64>,
    pub duration: Option<Span>,
    pub mutant: Option<Mutant>,
}

/// A run that is ready to go: every input has been read and checked.
pub struct Job {
    pub setup: Arc<Setup>,
    pub rig: Rig,
    pub terms: Terms,
    pub mutant: Option<Mutant>,
    request: Request,
    files: Vec<(String, Source)>,
}

impl Order {
    /// Loads the scenario, with the files that replace its own. What `loader` has already is not looked up.
    pub fn load_scenario(&self, loader: &mut Loader) -> Result<Arc<Scenario>, InputError> {
        for (role, name) in [
            ("scenario", Some(&self.scenario)),
            ("line", self.line.as_ref()),
            ("train", self.train.as_ref()),
            ("timetable", self.timetable.as_ref()),
        ] {
            name.filter(|_| loader.get(role).is_none()).map(|name| loader.choose(role, name)).transpose()?;
        }
        loader.scenario()
    }

    fn command(&self, terms: &Terms) -> String {
        let options = [
            ("rig", Some(self.rig.clone()).filter(|rig| rig != "virtual")),
            ("line", self.line.clone()),
            ("train", self.train.clone()),
            ("timetable", self.timetable.clone()),
            ("mutant", self.mutant.map(|mutant| mutant.to_string())),
            ("seed", Some(terms.seed.to_string())),
            ("duration", Some(terms.duration.to_string())),
        ];
        let options = options.into_iter().filter_map(|(flag, value)| Some(format!(" --{flag} {}", quoted(&value?))));
        format!("railbench run {}{}", quoted(&self.scenario), options.collect::<String>())
    }
}

impl Job {
    /// The rig is looked up by its name, unless `loader` already has one.
    pub fn new(order: &Order, mut loader: Loader) -> Result<Self, InputError> {
        let scenario = order.load_scenario(&mut loader)?;
        if loader.get("rig").is_none() {
            loader.choose("rig", &order.rig)?;
        }
        let rig = loader.rig()?;
        let wiring = loader.wiring(&rig, Some(&scenario))?;
        let setup = Setup::new(Arc::clone(&scenario), Arc::clone(&wiring))?;
        if rig.starter == Starter::Reference {
            reference_device(&scenario, wiring, order.mutant)?;
        } else if order.mutant.is_some() {
            return Err(InputError::new(
                "--mutant",
                format!("the rig {} does not start the reference device", order.rig),
            )
            .hint("give the mutant to `railbench device` instead"));
        }
        let duration = order.duration.unwrap_or(scenario.duration);
        if duration <= Span::ZERO {
            return Err(InputError::new("--duration", "a run must last longer than 0s"));
        }
        let (stamp_slack, send_slack) = if rig.is_virtual() { (Span::ZERO, Span::ZERO) } else { (STAMP_SLACK, TICK) };
        let terms = Terms {
            seed: order.seed.unwrap_or_else(fresh_seed),
            duration,
            start_timeout: rig.start_timeout,
            stamp_slack,
            send_slack,
        };
        let request = Request {
            scenario: scenario.name.clone(),
            rig: order.rig.clone(),
            real_time: !rig.is_virtual(),
            seed: terms.seed,
            mutant: order.mutant.map(|mutant| mutant.to_string()),
            duration_s: duration.secs(),
            repeat: order.command(&terms),
        };
        Ok(Self { setup: Arc::new(setup), rig, terms, mutant: order.mutant, request, files: loader.files })
    }

    pub fn create_folder(&self, parent: &Path) -> io::Result<(RunFolder, Summary)> {
        RunFolder::create(parent, self.request.clone(), &self.files)
    }
}

/// The reference device that a scenario names.
pub fn reference_device(
    scenario: &Scenario,
    wiring: Arc<Wiring>,
    mutant: Option<Mutant>,
) -> Result<Box<dyn Device>, InputError> {
    let kind = scenario.reference.as_ref().ok_or_else(|| {
        InputError::new(scenario.source.name(), "this scenario names no reference device")
            .hint("run it with a --rig that reaches your device")
    })?;
    let configuration =
        Configuration { wiring, setting: scenario.setting.clone(), answer_time: scenario.answer_time, mutant };
    device::build(kind.get_ref(), configuration).map_err(|cause| scenario.source.locate(kind.mistake(cause)))
}

/// Of 32 bits, so that every JSON reader keeps it exactly.
fn fresh_seed() -> u64 {
    rand::rngs::SysRng.try_next_u32().unwrap_or_else(|_| std::process::id()).into()
}

/// As a POSIX shell needs it.
fn quoted(word: &str) -> String {
    let is_plain = word.chars().all(|c| c.is_alphanumeric() || "-_./=:".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

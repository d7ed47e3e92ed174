//! What a client may ask to run. Nothing in a request is ever used as a path, an address or a command.

use super::lab::Start;
use crate::api;
use crate::catalog::{Loader, built_in};
use crate::input::{InputError, Source};
use crate::runner::Order;
use crate::units::Span;

/// There is no `rig` among them.
const ROLES: &[&str] = &["scenario", "model", "line", "train", "timetable", "profile", "dbc"];

const MAX_NAME_BYTES: usize = 255;

pub fn scenarios() -> Vec<api::Scenario> {
    let load = |name: &str| {
        Order { scenario: name.to_owned(), ..Order::default() }.load_scenario(&mut Loader::confined()).ok()
    };
    let scenarios = built_in::names("scenario").into_iter().filter_map(load);
    scenarios
        .map(|scenario| api::Scenario {
            name: scenario.name.clone(),
            description: scenario.description.clone(),
            duration_s: scenario.duration.secs(),
        })
        .collect()
}

pub fn start(request: api::StartRunRequest, caller: String) -> Result<Start, InputError> {
    let mut loader = Loader::confined();
    for file in &request.files {
        if !ROLES.contains(&file.role.as_str()) || loader.get(&file.role).is_some() {
            return Err(InputError::new("files", format!("the role {:.40?} is unknown, or given twice", file.role))
                .suggest("", ROLES));
        }
        if !(1..=MAX_NAME_BYTES).contains(&file.name.len()) || file.name.chars().any(char::is_control) {
            return Err(InputError::new("files", format!("a file's name is one line of 1 to {MAX_NAME_BYTES} bytes")));
        }
        loader.set(&file.role, Source::decode(&file.name, &file.content)?);
    }
    let uploaded = |role| loader.get(role).map(|source| source.name().to_owned());
    let scenario = match uploaded("scenario") {
        Some(name) if request.scenario.is_empty() => name,
        None if (1..=MAX_NAME_BYTES).contains(&request.scenario.len()) => request.scenario,
        _ => {
            return Err(InputError::new(
                "scenario",
                "give either a built-in scenario's name, or a file with the role `scenario`",
            ));
        }
    };
    let duration = request.duration_s.map(|seconds| match (1e-6..1e10).contains(&seconds) {
        true => format!("{seconds:.6}s").parse::<Span>(),
        false => Err(format!("a run cannot last {seconds:e} s")),
    });
    let mutant = Some(request.mutant).filter(|mutant| !mutant.is_empty()).map(|mutant| mutant.parse());
    let order = Order {
        scenario,
        rig: if request.rig.is_empty() { "virtual".to_owned() } else { request.rig },
        line: uploaded("line"),
        train: uploaded("train"),
        timetable: uploaded("timetable"),
        seed: request.seed,
        duration: duration.transpose().map_err(|cause| InputError::new("duration", cause))?,
        mutant: mutant.transpose().map_err(|cause: String| InputError::new("mutant", cause))?,
    };
    Ok(Start { order, loader, lease_id: request.lease_id, caller })
}

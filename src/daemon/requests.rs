//! What a client may ask to run. Nothing in a request is ever used as a path, an address or a command.

use std::collections::BTreeMap;
use std::sync::Arc;

use clap::ValueEnum;

use super::lab::Start;
use crate::api;
use crate::bench::{Fault, Goal, Setup};
use crate::catalog::{Loader, built_in};
use crate::input::{InputError, Record, Source};
use crate::runner::{Method, Order};
use crate::units::Span;

/// There is no `rig` among them.
const ROLES: &[&str] = &["scenario", "model", "line", "train", "timetable", "suite", "profile", "dbc"];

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
        false => Err(format!("a run cannot last {seconds:?} s")),
    });
    let given = |text: String| Some(text).filter(|text| !text.is_empty());
    let strategy = given(request.strategy).map(|name| Method::from_str(&name, false)).transpose();
    let goal = request.until.iter().map(|target| target.parse()).collect::<Result<_, String>>();
    let order = Order {
        scenario,
        rig: if request.rig.is_empty() { "virtual".to_owned() } else { request.rig },
        line: uploaded("line"),
        train: uploaded("train"),
        timetable: uploaded("timetable"),
        seed: request.seed,
        duration: duration.transpose().map_err(|cause| InputError::new("duration", cause))?,
        mutant: given(request.mutant),
        strategy: strategy.map_err(|_| InputError::new("strategy", "choose `random` or `guided`"))?,
        suite: uploaded("suite"),
        goal: Goal(goal.map_err(|cause| InputError::new("until", cause))?),
    };
    Ok(Start { order, loader, lease_id: request.lease_id, caller })
}

pub fn fault(request: &api::InjectFaultRequest, setup: &Setup) -> Result<Arc<Fault>, InputError> {
    /// No kind takes more.
    const MAX_KEYS: usize = 8;
    let (texts, numbers) = (BTreeMap::from_iter(&request.texts), BTreeMap::from_iter(&request.numbers));
    let words =
        texts.iter().flat_map(|(key, text)| [*key, *text]).chain(numbers.keys().copied()).chain([&request.kind]);
    if texts.len() + numbers.len() > MAX_KEYS || words.into_iter().any(|word| word.len() > MAX_NAME_BYTES) {
        return Err(InputError::new(
            "fault",
            format!("a fault has up to {MAX_KEYS} keys, of up to {MAX_NAME_BYTES} bytes"),
        ));
    }
    let record = texts
        .iter()
        .fold(Record::default().with_text("kind", &request.kind), |all, (key, text)| all.with_text(key, text));
    let record = numbers.iter().fold(record, |all, (key, number)| all.with_number(key, **number));
    // By way of its text, which refuses a key that is given twice and lets an error point at one.
    let source = Source::decode("fault", record.to_string().as_bytes())?;
    setup.fault(&source.toml_value()?).map_err(|mistake| source.locate(mistake))
}

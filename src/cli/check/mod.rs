//! `railbench check`.

mod warnings;

use std::path::Path;
use std::sync::Arc;

use clap::Args;
use serde::Serialize;

use super::output::{Exit, Failure, Output, note};
use crate::automata::{self, Draft, Network, QueryText};
use crate::bench::Setup;
use crate::catalog::{Loader, built_in, read_file};
use crate::daemon::{Config, Overrides};
use crate::input::{InputError, Source, SpannedExt};
use crate::petri;
use crate::railway::{Line, Timetable, Train};
use crate::report::parts::counted;
use crate::runner::reference_device;
use crate::suite::Suite;
use crate::suite::timed::PurposesFile;
use crate::wire::Database;

const KINDS: &[&str] =
    &["scenario", "rig", "profile", "line", "train", "daemon", "suite", "purposes", "plan", "spenat"];

#[derive(Args)]
pub struct Arguments {
    /// Each is checked with the files that it names. A built-in scenario's or rig's name will do
    #[arg(required = true, value_name = "FILE")]
    files: Vec<String>,
}

#[derive(Serialize)]
struct Checked<'a> {
    file: &'a str,
    ok: bool,
    kind: Option<&'static str>,
    description: Option<String>,
    error: Option<InputError>,
    warnings: Vec<String>,
}

pub fn execute(arguments: &Arguments, output: Output) -> Result<Exit, Failure> {
    let mut all = Vec::new();
    for file in &arguments.files {
        let mut warnings = Vec::new();
        let result = open(file).and_then(|source| check(&source, &mut warnings));
        warnings.iter().for_each(|warning| note(format_args!("warning: {file}: {warning}")));
        match &result {
            Ok((kind, description)) if !output.json => {
                output.print(&(), format_args!("{file}: ok ({kind}: {description})"))
            }
            Ok(_) => {}
            Err(error) => note(format_args!("error: {error}")),
        }
        let (kind, description) = result.as_ref().ok().cloned().unzip();
        all.push(Checked { file, ok: result.is_ok(), kind, description, error: result.err(), warnings });
    }
    let ok = all.iter().all(|checked| checked.ok);
    output.print(&serde_json::json!({ "ok": ok, "files": all }), "");
    Ok(if ok { Exit::Pass } else { Exit::BadInput })
}

fn open(name: &str) -> Result<Source, InputError> {
    let built_in = KINDS
        .iter()
        .find_map(|kind| built_in::named(kind, name))
        .or_else(|| built_in::file(name.strip_prefix(built_in::PREFIX)?));
    built_in.filter(|_| !Path::new(name).is_file()).map_or_else(|| read_file(Path::new(name)), Ok)
}

/// Gives the file's kind, and a few words on what is in it.
fn check(source: &Source, warnings: &mut Vec<String>) -> Result<(&'static str, String), InputError> {
    let kind = kind_of(source)?;
    let mut loader = Loader::default();
    loader.set(kind, source.clone());
    let some = |count: usize, noun| counted(count as u64, noun);
    let description = match kind {
        "model" => describe_model(&automata::load(source)?),
        "queries" => check_queries(source)?,
        "net" | "spenat" => check_net(source, warnings)?,
        "plan" => check_net(&super::explore::follow(source)?.1, warnings)? + "; `generate` checks the plan's names",
        "dbc" => some(Database::load(source)?.messages.len(), "message"),
        "line" => Line::load(source).map(|line| {
            format!("{}, {}, up to {:.0} km/h", line.name, line.end - line.start, line.top_speed().kmh())
        })?,
        "train" => Train::load(source)
            .map(|train| format!("{}, {}, up to {:.0} km/h", train.name, train.length, train.top_speed.kmh()))?,
        "profile" => loader
            .profile(source)
            .map(|profile| format!("{} commands, {} events", profile.commands.len(), profile.events.len()))?,
        "rig" => {
            let rig = loader.rig()?;
            rig.profile.as_ref().map(|_| loader.wiring(&rig, None)).transpose()?;
            format!("{}, in {} time", some(rig.routes.len(), "link"), if rig.is_virtual() { "virtual" } else { "real" })
        }
        "timetable" => some(Timetable::check(source)?, "train") + "; its nodes are checked with a scenario",
        "suite" => some(Suite::read(source)?.tests.get_ref().len(), "test") + "; the steps are checked with a scenario",
        "purposes" => {
            some(PurposesFile::read(source)?.count(), "purpose") + "; `generate` checks the names against a model"
        }
        "daemon" => Config::load(Some(source), Overrides::default()).map(|config| some(config.rigs.len(), "rig"))?,
        _ => check_scenario(&mut loader, warnings)?,
    };
    Ok((kind, description))
}

fn kind_of(source: &Source) -> Result<&'static str, InputError> {
    Ok(match source.extension().as_str() {
        "xml" => "model",
        "q" => "queries",
        "pnml" | "cpn" => "net",
        "dbc" => "dbc",
        "json" => "line",
        "yaml" | "yml" if Line::is_in_yaml(source)? => "line",
        "yaml" | "yml" => "train",
        "csv" => "timetable",
        "toml" => {
            let format = source.toml_format()?;
            let name = &format.get_ref().0;
            KINDS
                .iter()
                .find(|kind| **kind == name)
                .ok_or_else(|| source.locate(format.mistake("unknown kind of file").suggest(name, KINDS)))?
        }
        _ => {
            return Err(InputError::new(source.name(), "unknown kind of file")
                .hint("its name must end in .xml, .q, .pnml, .cpn, .toml, .dbc, .json, .yaml or .csv"));
        }
    })
}

/// A scenario with a reference device must also suit that device's profile.
fn check_scenario(loader: &mut Loader, warnings: &mut Vec<String>) -> Result<String, InputError> {
    let scenario = loader.scenario()?;
    if scenario.profile.is_some() && scenario.reference.is_some() {
        loader.choose("rig", "built-in:rigs/virtual.toml")?;
        let rig = loader.rig()?;
        let wiring = loader.wiring(&rig, Some(&scenario))?;
        Setup::new(Arc::clone(&scenario), Arc::clone(&wiring))?;
        reference_device(&scenario, wiring, None)?;
    }
    let specification = &scenario.specification;
    warnings.extend(warnings::of(specification));
    Ok(format!(
        "{}, {} actions, {}",
        scenario.name,
        specification.actions.len(),
        describe_model(&specification.network)
    ))
}

/// Against the model of the same name beside them.
fn check_queries(source: &Source) -> Result<String, InputError> {
    let model = open(&Path::new(source.name()).with_extension("xml").to_string_lossy())?;
    let (mut draft, queries) = (Draft::read(&model, &[])?, QueryText::split(source.text()));
    queries.iter().try_for_each(|text| draft.query(text).map(drop)).map_err(|mistake| source.locate(mistake))?;
    Ok(format!("{} for {}", queries.len(), model.name()))
}

fn check_net(source: &Source, warnings: &mut Vec<String>) -> Result<String, InputError> {
    const MOST_WARNINGS: usize = 100;
    let net = petri::load(source)?;
    warnings.extend(net.unread.iter().take(MOST_WARNINGS).map(|mistake| {
        format!(
            "line {}: a declaration that nothing uses was not read: {}",
            source.line_of(mistake.region),
            mistake.cause
        )
    }));
    Ok(format!("{} places, {} transitions", net.places.len(), net.transitions.len()))
}

fn describe_model(network: &Network) -> String {
    format!("{} processes, {} edges, {} clocks", network.processes.len(), network.edges.len(), network.clocks.len() - 1)
}

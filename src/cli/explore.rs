//! `railbench explore`, and what `generate` shares with it.

use std::borrow::Borrow;
use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use serde_json::json;

use super::output::{Exit, Failure, Output, create, fill, spare};
use super::verify::Limits;
use crate::bench::ScenarioFiles;
use crate::catalog::{Loader, built_in};
use crate::input::{InputError, Source};
use crate::petri::{self, Graph, Net, Obstacle, Progress, Watcher};
use crate::suite::nets::Plan;

/// More are only counted. `--json` has them all.
const MOST_NAMES_PRINTED: usize = 10;

#[derive(Args)]
pub struct Arguments {
    /// A PNML file, a .cpn file of CPN Tools or a SPENAT net. A built-in one's name will do
    net: String,
    /// Write the graph for Graphviz; at a limit, the part that was found
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    /// Give up when the graph has more nodes than this
    #[arg(long, value_name = "N", default_value_t = 10_000_000, value_parser = clap::value_parser!(u32).range(1..))]
    state_limit: u32,
    #[command(flatten)]
    limits: Limits,
}

pub fn execute(arguments: &Arguments, output: Output) -> Result<Exit, Failure> {
    let source = find(&arguments.net, &["cpn", "pnml", "spenat.toml"])?;
    let net = petri::load(&follow(&source)?.1)?;
    // Before the search, so that a wrong path does not waste it.
    let open = |path| spare(&[path], [&source, &net.source], "--dot").and_then(|()| Ok((path, create(path)?)));
    let dot = arguments.dot.as_deref().map(open).transpose()?;

    let started = Instant::now();
    let (graph, reason) = graph(&net, arguments.state_limit, &mut watcher(&arguments.limits, started))?;
    let seconds = started.elapsed().as_secs_f64();
    dot.map_or(Ok(()), |(path, file)| fill(path, file, graph.dot()))?;
    let dead_markings = reason.is_none().then(|| graph.dead_markings());
    let dead_transitions =
        reason.is_none().then(|| graph.dead_transitions().map(|it| &it.name[..]).collect::<Vec<_>>());
    let object = json!({
        "nodes": graph.nodes(),
        "arcs": graph.arcs(),
        "complete": reason.is_none(),
        "reason": reason,
        "dead_markings": dead_markings,
        "dead_transitions": dead_transitions,
        "places": net.places.len(),
        "transitions": net.transitions.len(),
        "wall_time_s": seconds,
    });
    let findings = match dead_markings.zip(dead_transitions) {
        Some((markings, names)) => format!("dead markings: {markings}\ndead transitions: {}", listed(&names)),
        None => format!("INCOMPLETE: {}", reason.as_deref().unwrap_or_default()),
    };
    output
        .print(&object, format_args!("{} nodes, {} arcs, in {seconds:.2} s\n{findings}", graph.nodes(), graph.arcs()));
    Ok(if reason.is_none() { Exit::Pass } else { Exit::Inconclusive })
}

pub fn watcher(limits: &Limits, started: Instant) -> impl FnMut(Progress) -> Option<String> {
    let mut watcher = limits.watcher(started);
    move |Progress { explored, stored, bytes }| watcher(explored, stored, bytes)
}

/// With the limit at which it stopped, if it did.
pub fn graph<'a>(net: &'a Net, most: u32, watcher: Watcher) -> Result<(Graph<'a>, Option<String>), InputError> {
    let (graph, obstacle) = Graph::explore(net, most as usize, watcher);
    let limit = match obstacle {
        None => None,
        Some(Obstacle::Broken(error)) => return Err(error),
        Some(Obstacle::Limit(reason)) => Some(reason),
        Some(Obstacle::TooManyNodes) => {
            Some(format!("the limit of {most} states was reached; raise --state-limit, unless the net is unbounded"))
        }
    };
    Ok((graph, limit))
}

/// A file, or the built-in one whose name is this, or this with the first of `endings` that there is.
pub fn find(name: &str, endings: &[&str]) -> Result<Source, InputError> {
    let mut files = endings.iter().map(|ending| format!("nets/{name}.{ending}")).chain([format!("nets/{name}")]);
    match files.find_map(|file| built_in::file(&file)) {
        Some(source) if !Path::new(name).is_file() => Ok(source),
        _ => Loader::default().choose("net", name).map_err(|error| match Path::new(name).is_file() {
            true => error,
            false => error.suggest(name, built_in::names("net").into_iter().filter_map(|it| it.split('.').next())),
        }),
    }
}

/// A test plan and its net, or a net alone.
pub fn follow(source: &Source) -> Result<(Option<Plan>, Source), InputError> {
    if source.extension() != "toml" || source.toml_format()?.get_ref().0 == "spenat" {
        return Ok((None, source.clone()));
    }
    let plan = Plan::read(source)?;
    let net = Loader::default().open("net", source, &plan.file)?;
    Ok((Some(plan), net))
}

pub fn listed(names: &[impl Borrow<str>]) -> String {
    match names.split_at_checked(MOST_NAMES_PRINTED) {
        _ if names.is_empty() => "none".to_owned(),
        Some((first, rest @ [_, ..])) => format!("{}, and {} more", first.join(", "), rest.len()),
        _ => names.join(", "),
    }
}

//! `generate` for Petri nets.

use std::time::Instant;

use clap::Args;
use serde_json::{Value, json};

use super::{Generated, Method, stem, write};
use crate::cli::explore;
use crate::cli::output::{Exit, Failure, spare};
use crate::input::Source;
use crate::petri::{self, Net, Prefix, Spenat, Stop};
use crate::suite::Suite;
use crate::suite::nets::{self, Design, Plan};

#[derive(Args)]
#[group(id = "nets")]
pub struct Arguments {
    /// For a net: give up when there are more cases than this
    #[arg(long, value_name = "N", default_value_t = 10_000, value_parser = clap::value_parser!(u32).range(1..))]
    case_limit: u32,
    /// For apco: give up when the graph has more nodes than this
    #[arg(long, value_name = "N", default_value_t = 1_000_000, value_parser = clap::value_parser!(u32).range(1..))]
    state_limit: u32,
}

pub(super) fn generate(arguments: &super::Arguments) -> Result<Generated, Failure> {
    match arguments.method {
        Method::Unfolding => unfolding(arguments),
        _ => apco(arguments),
    }
}

fn apco(all: &super::Arguments) -> Result<Generated, Failure> {
    let super::Arguments { model, out, limits, nets: options, .. } = all;
    let source = explore::find(model, &["plan.toml", "cpn", "pnml", "spenat.toml"])?;
    let (plan, net_source) = explore::follow(&source)?;
    let net = petri::load(&net_source)?;
    let plan = plan.unwrap_or_else(|| Plan::blank(stem(&source)));
    let [cases_file, sequences_file] = ["cases.xml", "sequences.xml"].map(|ending| out.with_extension(ending));
    all.spare([&source, &net_source])?;
    spare(&[&cases_file, &sequences_file], [&source, &net_source], "--out")?;

    let mut watcher = explore::watcher(limits, Instant::now());
    let (graph, limit) = explore::graph(&net, options.state_limit, &mut watcher)?;
    let design = || Design::new(&graph, plan, options.case_limit as usize, &mut watcher);
    let design = match limit.map_or_else(design, |limit| Err(limit.into())) {
        Ok(design) => design,
        Err(stop) => return stopped(stop, &source, &net, json!({ "nodes": graph.nodes(), "arcs": graph.arcs() })),
    };
    write(&cases_file, design.cases_xml())?;
    write(&sequences_file, design.sequences_xml())?;

    let (covered, mut lines) = (design.covered(), String::new());
    for (name, cases, faults) in design.scenarios() {
        lines += &format!("{name}: {cases} cases, {faults} of them with a fault\n");
    }
    lines += &format!(
        "the sequences pass {} of {} nodes and {} of {} arcs\nXML: {}, {}\n",
        covered.nodes,
        graph.nodes(),
        covered.arcs,
        graph.arcs(),
        cases_file.display(),
        sequences_file.display()
    );
    let scenario = |(name, cases, faults)| json!({ "name": name, "cases": cases, "fault_cases": faults });
    let keys = json!({
        "scenarios": design.scenarios().map(scenario).collect::<Vec<_>>(),
        "nodes": graph.nodes(),
        "arcs": graph.arcs(),
        "nodes_covered": covered.nodes,
        "arcs_covered": covered.arcs,
        "cases_xml": cases_file.to_string_lossy(),
        "sequences_xml": sequences_file.to_string_lossy(),
    });
    let cases = design.scenarios().map(|(_, cases, _)| cases).sum();
    Ok(generated(&net, &covered.transitions, (design.suite, cases), keys, lines))
}

fn unfolding(all: &super::Arguments) -> Result<Generated, Failure> {
    let super::Arguments { model, limits, nets: options, .. } = all;
    let source = explore::find(model, &["spenat.toml", "cpn", "pnml"])?;
    let spenat = match source.extension().as_str() {
        "toml" => Spenat::read(&source)?,
        _ => Spenat::of_plain(petri::load(&source)?, stem(&source)).map_err(|mistake| source.locate(mistake))?,
    };
    all.spare([&source])?;

    let mut watcher = explore::watcher(limits, Instant::now());
    let (mut prefix, stop) = Prefix::unfold(&spenat, &mut watcher);
    let (events, conditions, cut_offs) = (prefix.events(), prefix.conditions(), prefix.cut_offs());
    let lines = format!("the prefix has {events} events, {cut_offs} of them cut-offs, and {conditions} conditions\n");
    let keys = json!({
        "prefix": { "events": events, "conditions": conditions, "cut_offs": cut_offs, "complete": stop.is_none() },
    });
    match stop.map_or_else(|| nets::of_runs(&spenat, &mut prefix, options.case_limit as usize), Err) {
        Ok((suite, occurs)) => {
            let cases = suite.tests.get_ref().len();
            Ok(generated(&spenat.model, &occurs, (suite, cases), keys, lines))
        }
        Err(stop) => stopped(stop, &source, &spenat.model, keys).map(|it| Generated { lines: lines + &it.lines, ..it }),
    }
}

fn stopped(stop: Stop, source: &Source, net: &Net, keys: Value) -> Result<Generated, Failure> {
    let limit = match stop {
        Stop::Limit(limit) => limit,
        Stop::Mistake(mistake) => return Err(source.locate(mistake).into()),
    };
    let (lines, none) = (format!("INCOMPLETE: {limit}\n"), vec![false; net.transitions.len()]);
    let suite = Suite::new("", "", Vec::new());
    let mut empty = generated(net, &none, (suite, 0), keys, String::new());
    empty.keys.extend([("complete".to_owned(), json!(false)), ("reason".to_owned(), json!(limit))]);
    Ok(Generated { lines, exit: Exit::Inconclusive, ..empty })
}

/// Both methods aim at the net's transitions.
fn generated(net: &Net, occurs: &[bool], (suite, cases): (Suite, usize), keys: Value, mut lines: String) -> Generated {
    let missed = net.transitions.iter().zip(occurs).filter(|(_, occurs)| !**occurs);
    let uncovered: Vec<String> = missed.map(|(transition, _)| transition.name.clone()).collect();
    let mut keys = keys.as_object().cloned().unwrap_or_default();
    keys.extend([("complete".to_owned(), json!(true)), ("reason".to_owned(), Value::Null)]);
    lines += &format!("transitions in no test: {}\n", explore::listed(&uncovered));
    Generated { suite, cases, covered: occurs.len() - uncovered.len(), uncovered, keys, lines, exit: Exit::Pass }
}

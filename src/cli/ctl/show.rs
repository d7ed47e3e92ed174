//! The daemon's answers, as text and as JSON.

use serde_json::{Value, json};

use crate::api::{self, watch_run_response::Event};
use crate::cli::output::{Exit, Output, note};
use crate::cli::summary::Readable;
use crate::record::Summary;

/// `STATE_RUNNING` gives `running`.
fn word(name: &str) -> String {
    name.split_once('_').map_or(name, |(_, word)| word).to_lowercase()
}

fn verdict_of(run: &api::Run) -> Option<String> {
    (run.verdict() != api::Verdict::Unspecified).then(|| word(run.verdict().as_str_name()))
}

/// Columns as wide as their widest cell.
fn table<const N: usize>(head: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let rows: Vec<[String; N]> = [head.map(str::to_owned)].into_iter().chain(rows).collect();
    let widths: [usize; N] =
        std::array::from_fn(|column| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0));
    let line = |row: &[String; N]| {
        row.iter().zip(widths).map(|(cell, width)| format!("{cell:width$}  ")).collect::<String>().trim_end().to_owned()
    };
    rows.iter().map(line).collect::<Vec<_>>().join("\n")
}

/// The keys of `run --json` as far as they are known, with `id` and `state`.
pub fn object(run: &api::Run) -> Value {
    let mut object = json!({
        "id": run.id,
        "state": word(run.state().as_str_name()),
        "verdict": verdict_of(run),
        "reason": run.reason,
        "scenario": run.scenario,
        "rig": run.rig,
        "seed": run.seed,
        "mutant": Some(&run.mutant).filter(|mutant| !mutant.is_empty()),
        "duration_s": run.duration_s,
        "bench_time_s": run.bench_time_s,
        "started_at": run.started_at,
        "run_dir": run.run_dir,
    });
    if let (Value::Object(object), Ok(Value::Object(summary))) = (&mut object, serde_json::from_str(&run.summary_json))
    {
        object.extend(summary);
    }
    object
}

pub fn run(run: &api::Run, output: Output) {
    let text = match (serde_json::from_str::<Summary>(&run.summary_json), verdict_of(run)) {
        (Ok(summary), _) => Readable(&summary).to_string(),
        (_, Some(verdict)) => format!("{}: {}", verdict.to_uppercase(), run.reason),
        (_, None) => format!(
            "RUNNING: {} on the rig {}, seed {}, at {:.1} s of {} s",
            run.scenario, run.rig, run.seed, run.bench_time_s, run.duration_s
        ),
    };
    output.print(&object(run), text);
}

/// Shows a finished run, and gives its exit code.
pub fn verdict(finished: &api::Run, output: Output) -> Exit {
    run(finished, output);
    finished.exit_code.map_or(Exit::Broken, Exit::from_code)
}

pub fn runs(runs: &[api::Run], output: Output) {
    let rows = runs.iter().map(|run| {
        let verdict = verdict_of(run).unwrap_or_else(|| "running".to_owned());
        [
            run.id.clone(),
            verdict,
            run.rig.clone(),
            run.seed.to_string(),
            format!("{:.0} of {:.0} s", run.bench_time_s, run.duration_s),
        ]
    });
    output.print(
        &json!({ "runs": runs.iter().map(object).collect::<Value>() }),
        table(["ID", "VERDICT", "RIG", "SEED", "TIME"], rows),
    );
}

pub fn rigs(rigs: &[api::Rig], output: Output) {
    let objects = rigs.iter().map(|rig| {
        let links = rig
            .links
            .iter()
            .map(|link| json!({ "name": link.name, "kind": link.kind, "state": word(link.state().as_str_name()) }));
        json!({
            "name": rig.name,
            "description": rig.description,
            "real_time": rig.real_time,
            "links": links.collect::<Value>(),
            "running": rig.running,
            "lease": rig.lease.as_ref().map(|lease| json!({ "owner": lease.owner, "expires_at": lease.expires_at })),
        })
    });
    let rows = rigs.iter().map(|rig| {
        let links: Vec<String> = rig
            .links
            .iter()
            .map(|link| format!("{} ({}, {})", link.name, link.kind, word(link.state().as_str_name())))
            .collect();
        let lease = rig.lease.as_ref().map(|lease| format!("{} until {}", lease.owner, lease.expires_at));
        [rig.name.clone(), links.join(", "), rig.running.join(", "), lease.unwrap_or_default(), rig.description.clone()]
    });
    output.print(
        &json!({ "rigs": objects.collect::<Value>() }),
        table(["RIG", "LINKS", "RUNNING", "RESERVED BY", "DESCRIPTION"], rows),
    );
}

pub fn scenarios(scenarios: &[api::Scenario], output: Output) {
    let objects = scenarios
        .iter()
        .map(|it| json!({ "name": it.name, "description": it.description, "duration_s": it.duration_s }));
    let rows = scenarios.iter().map(|it| [it.name.clone(), format!("{} s", it.duration_s), it.description.clone()]);
    output.print(
        &json!({ "scenarios": objects.collect::<Value>() }),
        table(["SCENARIO", "DURATION", "DESCRIPTION"], rows),
    );
}

pub fn lease(api::Lease { id, rig, owner, expires_at }: &api::Lease, output: Output) {
    note(format_args!("{rig} is reserved for {owner} until {expires_at}; give this id to --lease"));
    output.print(&json!({ "id": id, "rig": rig, "owner": owner, "expires_at": expires_at }), id);
}

/// With `--json`, standard output is kept for the one object at the end.
pub fn event(response: &api::WatchRunResponse, output: Output) {
    let text = match &response.event {
        Some(Event::Tick(tick)) => {
            let train = tick.train.map(|train| {
                let (speed, limit, brake) =
                    (train.speed_mps * 3.6, train.limit_mps * 3.6, if train.emergency_brake { "  EB" } else { "" });
                format!("  {:8.1} m  {speed:5.1} of {limit:5.1} km/h{brake}", train.position_m)
            });
            format!("{}/{} edges{}", tick.edges_covered, tick.edges_total, train.unwrap_or_default())
        }
        Some(Event::Action(action)) => format!("{} {}", if action.input { "->" } else { "<-" }, action.text),
        Some(Event::Note(words)) => words.clone(),
        Some(Event::Gap(missed)) => format!("({missed} events were missed here)"),
        Some(Event::Finished(_)) | None => return,
    };
    let line = format!("{:10.3} s  {text}", response.time_s);
    if output.json { note(line) } else { output.print(&(), line) }
}

//! `railbench mutate`.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::num::NonZeroUsize;
use std::time::Instant;

use clap::{Args, value_parser};
use serde_json::json;

use super::output::{Exit, Failure, Output};
use super::progress::with_crew;
use super::run::OrderArguments;
use crate::campaign::{self, Fate, Score};
use crate::catalog::Loader;
use crate::device::Listing;
use crate::input::InputError;
use crate::runner::{Job, Method, Order};

#[derive(Args)]
#[command(
    mut_arg("mutant", |it| it.help("Try only the mutant of this name, or those of this operator")),
    mut_arg("strategy", |it| it.help("How inputs are chosen [default: guided]")),
    mut_arg("duration", |it| it.help("How long each run may last [default: the scenario's]")),
    mut_arg("seed", |it| it.help("The seed of each mutant's first run [default: 1]"))
)]
pub struct Arguments {
    #[command(flatten)]
    order: OrderArguments,
    /// How many runs a mutant must outlast to survive, each with the next seed
    #[arg(long, value_name = "N", default_value_t = 3, value_parser = value_parser!(u32).range(1..=10_000))]
    runs: u32,
    /// How many runs go at once [default, and at most: one for each core]
    #[arg(long, value_name = "N")]
    jobs: Option<NonZeroUsize>,
    /// Only list the mutants
    #[arg(long)]
    list: bool,
}

pub fn execute(Arguments { order, runs, jobs, list }: Arguments, output: Output) -> Result<Exit, Failure> {
    let mut order = Order::from(order);
    order.strategy = order.strategy.or(order.suite.is_none().then_some(Method::Guided));
    let wanted = order.mutant.take();
    let job = Job::new(&Order { seed: order.seed.or(Some(1)), ..order }, Loader::default())?;
    campaign::require_virtual(&job)?;
    let mutants = choose(job.mutants()?, wanted)?;
    if list {
        let object: Vec<_> = mutants.iter().map(|it| json!({ "name": it.name, "operator": it.operator })).collect();
        let text: String = mutants.iter().map(|it| format!("{:<14} {}\n", it.operator, it.name)).collect();
        output.print(&json!({ "mutants": object }), text);
        return Ok(Exit::Pass);
    }
    let started = Instant::now();
    let scores =
        match with_crew(mutants.len() + runs as usize, jobs, |crew| campaign::score(&job, &mutants, runs, crew))? {
            Ok(scores) => scores,
            Err(outcome) => {
                output.print(
                    &json!({ "mutants": [], "reason": outcome.reason }),
                    format_args!("INCONCLUSIVE: {}", outcome.reason),
                );
                return Ok(Exit::of(outcome.verdict, outcome.defect));
            }
        };
    let [killed, survived, equivalent] = [Fate::Killed, Fate::Survived, Fate::Equivalent]
        .map(|fate| scores.iter().filter(|it| it.outcome == fate).count());
    let seconds = started.elapsed().as_secs_f64();
    let reason = format!("{killed} killed, {survived} survived, {equivalent} equivalent");
    let object = json!({
        "reason": reason,
        "killed": killed,
        "survived": survived,
        "equivalent": equivalent,
        "wall_time_s": seconds,
        "mutants": scores,
    });
    output.print(&object, format_args!("{}\n{reason}, in {seconds:.1} s", table(&scores)));
    Ok(if survived == 0 { Exit::Pass } else { Exit::Fail })
}

fn choose(all: Vec<Listing>, wanted: Option<String>) -> Result<Vec<Listing>, InputError> {
    let Some(wanted) = wanted else { return Ok(all) };
    let chosen: Vec<Listing> = all.iter().filter(|it| it.name == wanted || it.operator == wanted).cloned().collect();
    let known: BTreeSet<&str> = all.iter().flat_map(|it| [it.name.as_str(), it.operator]).collect();
    match chosen.is_empty() {
        true => {
            Err(InputError::new("--mutant", format!("--list has no mutant or operator `{wanted}`"))
                .suggest(&wanted, known))
        }
        false => Ok(chosen),
    }
}

/// A line for each operator, and then for each mutant that was not killed.
fn table(scores: &[Score]) -> String {
    let mut text = format!("{:<14} {:>10}   time to kill: median, longest\n", "operator", "killed");
    for operator in scores.iter().map(|score| score.operator).collect::<BTreeSet<_>>() {
        let own = scores.iter().filter(|score| score.operator == operator);
        let mut times: Vec<f64> = own.clone().filter_map(|score| score.time_to_kill_s).collect();
        times.sort_by(f64::total_cmp);
        let spread = times.last().map(|longest| format!("{:.1} s, {longest:.1} s", times[times.len() / 2]));
        let _ = writeln!(
            text,
            "{operator:<14} {:>10}   {}",
            format!("{} of {}", times.len(), own.count()),
            spread.unwrap_or_default()
        );
    }
    for Score { name, outcome, reason, repeat, .. } in scores {
        let _ = match outcome {
            Fate::Killed => Ok(()),
            Fate::Survived => write!(text, "\nSURVIVED   {name}: {reason}\n           {repeat}"),
            Fate::Equivalent => write!(text, "\nequivalent {name}: {reason}"),
        };
    }
    text + "\n"
}

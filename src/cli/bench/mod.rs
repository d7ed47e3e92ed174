//! `railbench bench`: railbench's own side of every figure in `docs/performance.md`.

mod child;
mod commands;
mod real_time;
mod testing;

use std::fs;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum, value_parser};
use serde_json::{Map, Value, json};

use super::output::{Exit, Failure, Output, note};
use super::run::stoppable;
use crate::campaign::Crew;
use crate::units::Span;

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
enum Part {
    /// Long runs in virtual time, recorded, one at a time
    Speed,
    /// The time that the tester takes over one event
    Update,
    /// Key states and edges over time, guided and random
    Coverage,
    /// The time to kill the narrow-band mutants, guided and random
    NarrowBands,
    /// All the mutants of the reference device
    Mutants,
    /// The sound device, on 50 times as many seeds
    Soundness,
    /// How short a failure can be made
    Shrink,
    /// The memory of a long run and of one ten times as long, and the cost of their reports
    LongRuns,
    /// The railway alone, with 100 and 1,000 trains
    Railway,
    /// Verifying the built-in models
    Proofs,
    /// The daemon's ticks under load, and the cost of one real-time run
    RealTime,
    /// Verifying or exploring each --input
    Inputs,
}

#[derive(Args)]
pub struct Arguments {
    /// Which figures [default: all, which takes about 20 minutes; with --input, only inputs]
    parts: Vec<Part>,
    /// How many seeds a median is taken over
    #[arg(long, value_name = "N", default_value_t = 20, value_parser = value_parser!(u32).range(1..=1_000))]
    seeds: u32,
    /// How long each of the two measurements in real time lasts
    #[arg(long, default_value = "5min")]
    duration: Span,
    /// A model (.xml) or a Petri net to measure
    #[arg(long, value_name = "FILE", required_if_eq("parts", "inputs"))]
    input: Vec<PathBuf>,
}

struct Benchmark<'a> {
    seeds: u32,
    crew: Crew<'a>,
    scratch: &'a Path,
}

pub fn execute(Arguments { parts, seeds, duration, input }: &Arguments, output: Output) -> Result<Exit, Failure> {
    let (control, scratch) =
        (stoppable()?, std::env::temp_dir().join(format!("railbench-bench-{}", std::process::id())));
    let benchmark = Benchmark {
        seeds: *seeds,
        crew: Crew { threads: None, control: &control, progress: &|| {} },
        scratch: &scratch,
    };
    fs::create_dir(&scratch)?;
    let chosen = Part::value_variants().iter().filter(|part| match part {
        Part::Inputs => !input.is_empty(),
        _ => parts.contains(part) || (parts.is_empty() && input.is_empty()),
    });
    let figures = chosen.map(|part| {
        let name = part.to_possible_value().map(|value| value.get_name().replace('-', "_")).unwrap_or_default();
        note(format_args!("measuring {name}"));
        let figures = match part {
            Part::Speed => benchmark.speed(),
            Part::Update => benchmark.update(),
            Part::Coverage => benchmark.coverage(),
            Part::NarrowBands => benchmark.narrow_bands(),
            Part::Mutants => benchmark.mutants(),
            Part::Soundness => benchmark.soundness(),
            Part::Shrink => benchmark.shrink(),
            Part::LongRuns => benchmark.long_runs(),
            Part::Railway => benchmark.railway(),
            Part::Proofs => benchmark.proofs(),
            Part::RealTime => benchmark.real_time(*duration),
            Part::Inputs => benchmark.inputs(input),
        };
        Ok((name, figures?))
    });
    let figures: Result<Map<String, Value>, Failure> = figures.collect();
    let _ = fs::remove_dir_all(&scratch);
    let figures = Value::from(figures?);
    output.print(&figures, format_args!("{figures:#}"));
    Ok(Exit::Pass)
}

/// An endless value is shown as null.
fn spread(values: impl IntoIterator<Item = f64>) -> Value {
    let mut values: Vec<f64> = values.into_iter().map(|value| (value * 10.0).round() / 10.0).collect();
    values.sort_by(f64::total_cmp);
    json!({ "least": values.first(), "median": values.get(values.len() / 2), "most": values.last() })
}

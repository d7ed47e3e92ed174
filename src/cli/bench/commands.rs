//! The figures that come from running railbench's own commands.

use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

use serde_json::{Map, Value, json};

use super::child::{Cost, Process};
use super::{Benchmark, spread};
use crate::cli::output::{Exit, Failure};

const ROUNDS: usize = 3;

/// The sound device is tried on this many seeds for each of `--seeds`.
const SOUNDNESS_FACTOR: u32 = 50;

/// The traffic of `hil/benchmarks/railway_speed.py`: each train starts at its own station and stops at the next few.
const STATION_SPACING_M: usize = 2_500;
const STOPS: usize = 4;

impl Benchmark<'_> {
    /// A figure from a command that ends otherwise than `expected` would mean nothing.
    fn measure(&self, arguments: &[&str], expected: &[i32]) -> Result<(Value, Cost), Failure> {
        let (code, object, cost) = Process::start(self.scratch, arguments)?.finish(self.crew.control)?;
        match code {
            Some(code) if expected.contains(&code) => Ok((object, cost)),
            _ => {
                let cause =
                    object["error"]["cause"].as_str().or(object["reason"].as_str()).unwrap_or("no reason given");
                let failure = if code == Some(Exit::BadInput as i32) { Failure::Refused } else { Failure::Bench };
                Err(failure(format!("`railbench {}` gave no figure: {cause}", arguments.join(" "))))
            }
        }
    }

    fn command(&self, line: &str, expected: i32) -> Result<(Value, Cost), Failure> {
        self.measure(&line.split(' ').collect::<Vec<_>>(), &[expected])
    }

    pub fn mutants(&self) -> Result<Value, Failure> {
        let (score, cost) = self.measure(&["mutate", "three-trains"], &[0, 1])?;
        let times = score["mutants"].as_array().into_iter().flatten().filter_map(|it| it["time_to_kill_s"].as_f64());
        Ok(json!({
            "killed": score["killed"], "survived": score["survived"], "equivalent": score["equivalent"],
            "time_to_kill_s": spread(times), "wall_time_s": cost.wall_time_s,
        }))
    }

    pub fn soundness(&self) -> Result<Value, Failure> {
        let seeds = self.seeds * SOUNDNESS_FACTOR;
        let figures = ["random", "guided"].into_iter().map(|strategy| {
            let line = format!("campaign three-trains --seed 1 --seeds {seeds} --strategy {strategy} --out {strategy}");
            let (tally, _) = self.command(&line, 0)?;
            Ok((strategy.to_owned(), json!({ "passed": tally["passed"], "bench_time_s": tally["bench_time_s"] })))
        });
        figures.collect::<Result<Map<_, _>, _>>().map(Value::from)
    }

    pub fn shrink(&self) -> Result<Value, Failure> {
        let shrunk = (1..=self.seeds).map(|seed| {
            self.command(&format!("run three-trains --mutant no-brake --seed {seed} --out failed-{seed}"), 1)?;
            Ok(self.command(&format!("shrink failed-{seed}"), 0)?.0)
        });
        let shrunk = shrunk.collect::<Result<Vec<_>, Failure>>()?;
        let figures = ["original_steps", "steps", "bench_time_s"]
            .map(|key| (key.to_owned(), spread(shrunk.iter().filter_map(|suite| suite[key].as_f64()))));
        Ok(Map::from_iter(figures).into())
    }

    pub fn long_runs(&self) -> Result<Value, Failure> {
        let figures = [50_000, 500_000].into_iter().map(|seconds| {
            let (_, run) = self.command(&format!("run three-trains --seed 1 --duration {seconds}s --out long"), 0)?;
            let (written, report) = self.command("report long", 0)?;
            let bytes = fs::metadata(self.scratch.join(written["report"].as_str().unwrap_or_default()))?.len();
            fs::remove_dir_all(self.scratch.join("long"))?;
            Ok(json!({ "duration_s": seconds, "run": run, "report": report, "report_bytes": bytes }))
        });
        figures.collect()
    }

    pub fn railway(&self) -> Result<Value, Failure> {
        let figures = [100, 1_000].into_iter().map(|trains| {
            write_traffic(self.scratch, trains)?;
            let line = "simulate --line line.toml --timetable timetable.csv --duration 1000s";
            let (mut updates, mut least) = (0.0, f64::INFINITY);
            for _ in 0..ROUNDS {
                let (run, _) = self.command(line, 0)?;
                updates = run["train_updates"].as_f64().unwrap_or_default();
                least = least.min(run["wall_time_s"].as_f64().unwrap_or(least));
            }
            Ok(json!({ "trains": trains, "wall_time_s": least, "updates_per_s": (updates / least).round() }))
        });
        figures.collect()
    }

    pub fn proofs(&self) -> Result<Value, Failure> {
        let figures = ["single-train", "three-trains"]
            .into_iter()
            .map(|model| Ok((model.to_owned(), json!(self.measure(&["verify", model], &[0])?.1))));
        figures.collect::<Result<Map<_, _>, _>>().map(Value::from)
    }

    /// The round that took the least processor time.
    pub fn inputs(&self, files: &[PathBuf]) -> Result<Value, Failure> {
        let figures = files.iter().map(|file| {
            let path = std::path::absolute(file)?.to_string_lossy().into_owned();
            let command = if path.to_lowercase().ends_with(".xml") { "verify" } else { "explore" };
            let costs = (0..ROUNDS).map(|_| Ok(self.measure(&[command, &path], &[0, 1])?.1));
            let time = |cost: &Cost| cost.processor_time_s.unwrap_or(cost.wall_time_s);
            let costs = costs.collect::<Result<Vec<_>, Failure>>()?;
            Ok((file.to_string_lossy().into_owned(), json!(costs.iter().min_by(|a, b| time(a).total_cmp(&time(b))))))
        });
        figures.collect::<Result<Map<_, _>, _>>().map(Value::from)
    }
}

fn write_traffic(folder: &Path, trains: usize) -> std::io::Result<()> {
    let mut line = format!(
        "format = 'railbench-line/1'\nname = 'long'\nlength-m = {}\nspeed-limits = [{{ from-m = 0, kmh = 80 }}]\n",
        trains * STATION_SPACING_M
    );
    let mut timetable = "train,node,type,dwell,departure\n".to_owned();
    for train in 0..trains {
        let _ = writeln!(line, "[[stations]]\nname = 'S{train}'\nat-m = {}", train * STATION_SPACING_M + 1_200);
        let _ = writeln!(timetable, "T{train},S{train},STOP,,09:00:00");
        timetable.extend((train + 1..trains).take(STOPS).map(|stop| format!("T{train},S{stop},STOP,30,\n")));
    }
    fs::write(folder.join("line.toml"), line).and_then(|()| fs::write(folder.join("timetable.csv"), timetable))
}

//! `railbench simulate`.

use std::fmt::Write;
use std::sync::Arc;
use std::time::Instant;

use clap::Args;
use serde_json::{Value, json};

use super::output::{Exit, Failure, Output};
use crate::catalog::Loader;
use crate::input::InputError;
use crate::railway::{self, Line, Operations, Setting, Signalling, TICK, Timetable, Traffic, Train};
use crate::units::Span;

#[derive(Args)]
pub struct Arguments {
    /// A line file, or a built-in one
    #[arg(long, value_name = "FILE", default_value = "metro")]
    line: String,
    /// A train file, or a built-in one
    #[arg(long, value_name = "FILE", default_value = "metro")]
    train: String,
    /// Run these trains under the signalling, and not one train alone from end to end
    #[arg(long, value_name = "FILE")]
    timetable: Option<String>,
    /// With a timetable, use fixed blocks and not moving block
    #[arg(long, requires = "timetable")]
    fixed_block: bool,
    /// With a timetable, stop after this long even if trains are still running
    #[arg(long, requires = "timetable", default_value = "48h")]
    duration: Span,
}

pub fn execute(arguments: &Arguments, output: Output) -> Result<Exit, Failure> {
    let mut loader = Loader::default();
    let line_file = loader.choose("line", &arguments.line)?;
    let unfit = |cause: String| InputError::new(line_file.name(), cause);
    let mut setting = Setting::new(Line::load(&line_file)?, Train::load(&loader.choose("train", &arguments.train)?)?)
        .map_err(unfit)?;
    let Some(timetable) = &arguments.timetable else {
        let time =
            railway::running_time(&setting).map_err(|failing| unfit(format!("`{}` {failing}", setting.train.name)))?;
        let length = setting.line.end - setting.line.start;
        let text = format!(
            "{} runs the {length} of {} in {time}, at {:.1} km/h on average",
            setting.train.name,
            setting.line.name,
            length.0 / time.secs() * 3.6
        );
        output.print(&json!({ "running_time_s": time.secs(), "distance_m": length.0 }), text);
        return Ok(Exit::Pass);
    };
    setting.lay_track().map_err(unfit)?;
    let timetable = Timetable::load(&loader.choose("timetable", timetable)?, &setting)?;
    let signalling = if arguments.fixed_block { Signalling::FixedBlock } else { Signalling::MovingBlock };
    let names: Vec<String> = timetable.services.iter().map(|service| service.name.clone()).collect();
    setting.operations = Some(Operations { signalling, timetable });
    let traffic = Traffic::new(&Arc::new(setting), false).ok_or_else(|| unfit("the line has no layout".to_owned()))?;
    run_traffic(traffic, &names, arguments.duration, output);
    Ok(Exit::Pass)
}

fn run_traffic(mut traffic: Traffic, names: &[String], duration: Span, output: Output) {
    let (started, mut now, mut updates) = (Instant::now(), Span::ZERO, 0);
    while now < duration && traffic.arrivals().any(|arrival| arrival.is_none()) {
        updates += traffic.tick(None);
        now = now + TICK;
    }
    let wall = started.elapsed().as_secs_f64();
    let mut text = String::new();
    let trains = names.iter().zip(traffic.arrivals()).map(|(name, arrival)| {
        let _ = writeln!(
            text,
            "{name}: {}",
            arrival.map_or("still running".to_owned(), |time| format!("at the end of the line after {time}"))
        );
        json!({ "name": name, "arrival_s": arrival.map(Span::secs) })
    });
    let object = json!({ "running_time_s": now.secs(), "trains": trains.collect::<Value>(), "train_updates": updates, "wall_time_s": wall });
    output.print(&object, text);
}

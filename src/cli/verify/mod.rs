//! `railbench verify`.

mod show;

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use indicatif::{HumanCount, ProgressBar, ProgressFinish};
use serde_json::json;

use self::show::Row;
use super::output::{Exit, Failure, Output};
use crate::automata::{Draft, QueryText};
use crate::catalog::{Loader, built_in, read_file};
use crate::input::{InputError, Source};
use crate::units::Span;
use crate::verify::{self, Progress};

#[derive(Args)]
pub struct Arguments {
    /// An UPPAAL XML file, or a built-in model such as single-train
    model: String,
    /// A file of queries [default: the model's own, or else the .q file beside it]
    #[arg(value_name = "FILE.q")]
    queries: Option<PathBuf>,
    /// A query to answer, after those of a file that is given
    #[arg(long, short, allow_hyphen_values = true)]
    query: Vec<String>,
    /// Replace the value of one of the model's global constants
    #[arg(long = "const", value_name = "NAME=VALUE", value_parser = parse_constant)]
    constants: Vec<(String, i32)>,
    /// Give up after this long
    #[arg(long, value_name = "DURATION")]
    time_limit: Option<Span>,
    /// Give up when the stored states take this much, such as 500MiB
    #[arg(long, value_name = "SIZE", default_value = "8GiB", value_parser = parse_size)]
    memory_limit: u64,
    /// Also print the witnesses of queries that hold
    #[arg(long)]
    trace: bool,
}

fn parse_constant(text: &str) -> Result<(String, i32), String> {
    let parsed =
        text.split_once('=').and_then(|(name, value)| Some((name.trim().to_owned(), value.trim().parse().ok()?)));
    parsed.ok_or_else(|| "expected a name, `=` and an integer".to_owned())
}

fn parse_size(text: &str) -> Result<u64, String> {
    let (number, unit) = text.split_at(text.find(|c: char| c.is_alphabetic()).unwrap_or(text.len()));
    let shift = ["k", "m", "g", "t"].iter().position(|prefix| {
        [*prefix, &format!("{prefix}b"), &format!("{prefix}ib")].contains(&unit.to_lowercase().as_str())
    });
    let size = number.trim().parse::<f64>().ok().filter(|&number| number > 0.0).zip(shift);
    size.map(|(number, shift)| (number * 1024_f64.powi(shift as i32 + 1)) as u64)
        .ok_or_else(|| "write it like 500MiB or 8GiB".to_owned())
}

pub fn execute(arguments: &Arguments, output: Output) -> Result<Exit, Failure> {
    let model = Loader::default().choose("model", &arguments.model)?;
    let mut draft = Draft::read(&model, &arguments.constants)?;
    if let Some((name, _)) = arguments.constants.iter().find(|(name, _)| !draft.has_constant(name)) {
        return Err(InputError::new("--const", format!("the model has no global integer constant `{name}`")).into());
    }
    let asked = asked(arguments, &model, std::mem::take(&mut draft.queries))?;
    let compiled: Vec<_> =
        asked.iter().map(|(source, text)| draft.query(text).map_err(|mistake| source.locate(mistake))).collect();
    let network = draft.finish()?;

    let (started, bar) = (Instant::now(), ProgressBar::new_spinner().with_finish(ProgressFinish::AndClear));
    let mut shown = started;
    let mut watch = |Progress { explored, stored, bytes }| {
        if shown.elapsed().as_millis() >= 100 {
            shown = Instant::now();
            bar.set_message(format!(
                "{} states explored, {} stored, {} MiB",
                HumanCount(explored),
                HumanCount(stored),
                bytes >> 20
            ));
        }
        let out_of_time = arguments.time_limit.filter(|limit| started.elapsed() > limit.to_duration());
        let out_of_memory = (bytes > arguments.memory_limit)
            .then(|| "the limit on memory was reached; raise --memory-limit".to_owned());
        out_of_time.map(|limit| format!("the time limit of {limit} was reached")).or(out_of_memory)
    };
    let results = verify::verify(&network, &compiled.iter().flatten().collect::<Vec<_>>(), &mut watch);
    drop(bar);

    let mut answers = results.answers.iter();
    let rows = asked.iter().zip(&compiled).filter_map(|((_, text), query)| match query {
        Ok(query) => answers.next().map(|answer| Row::answered(&network, text.text(), query, answer, arguments.trace)),
        Err(error) => Some(Row::mistaken(text.text(), error)),
    });
    let (rows, seconds): (Vec<Row>, _) = (rows.collect(), started.elapsed().as_secs_f64());
    let object = json!({
        "queries": rows.iter().map(|row| &row.object).collect::<Vec<_>>(),
        "states_stored": results.stored,
        "states_explored": results.explored,
        "searches": results.searches,
        "wall_time_s": seconds,
    });
    let text: String = rows.iter().map(|row| row.text.as_str()).collect();
    output.print(
        &object,
        format_args!("{text}\n{} states stored, {} explored, in {seconds:.2} s", results.stored, results.explored),
    );
    Ok([Exit::BadInput, Exit::Inconclusive, Exit::Fail]
        .into_iter()
        .find(|exit| rows.iter().any(|row| row.exit == *exit))
        .unwrap_or(Exit::Pass))
}

/// Each query, with the file that its mistakes point into.
fn asked(arguments: &Arguments, model: &Source, own: Vec<QueryText>) -> Result<Vec<(Source, QueryText)>, InputError> {
    let of_file =
        |file: Source| QueryText::split(file.text()).into_iter().map(|text| (file.clone(), text)).collect::<Vec<_>>();
    let mut asked = arguments.queries.as_deref().map(read_file).transpose()?.map(of_file).unwrap_or_default();
    for text in &arguments.query {
        asked.push((Source::decode("--query", text.as_bytes())?, QueryText::new(text)));
    }
    if arguments.queries.is_none() && asked.is_empty() {
        asked.extend(own.into_iter().map(|text| (model.clone(), text)));
        let beside = PathBuf::from(model.name()).with_extension("q");
        let beside = match beside.to_str().and_then(|name| name.strip_prefix(built_in::PREFIX)) {
            _ if !asked.is_empty() => None,
            Some(path) => built_in::file(path),
            None => beside.is_file().then(|| read_file(&beside)).transpose()?,
        };
        asked.extend(beside.into_iter().flat_map(of_file));
    }
    if asked.is_empty() {
        return Err(InputError::new(model.name(), "there is no query to answer")
            .hint("give a .q file, or --query 'A[] not deadlock'"));
    }
    Ok(asked)
}

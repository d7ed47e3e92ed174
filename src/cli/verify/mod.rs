//! `railbench verify`.

mod limits;
mod show;

use std::path::PathBuf;
use std::time::Instant;

use clap::Args;
use serde_json::json;

pub use self::limits::Limits;
use self::show::Row;
use super::output::{Exit, Failure, Output};
use crate::automata::{Draft, QueryText};
use crate::catalog::{Loader, built_in, read_file};
use crate::input::{InputError, Source};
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
    #[command(flatten)]
    limits: Limits,
    /// Also print the witnesses of queries that hold
    #[arg(long)]
    trace: bool,
}

fn parse_constant(text: &str) -> Result<(String, i32), String> {
    let parsed =
        text.split_once('=').and_then(|(name, value)| Some((name.trim().to_owned(), value.trim().parse().ok()?)));
    parsed.ok_or_else(|| "expected a name, `=` and an integer".to_owned())
}

pub fn execute(arguments: &Arguments, output: Output) -> Result<Exit, Failure> {
    let model = Loader::default().choose("model", &arguments.model)?;
    let mut draft = Draft::read_strictly(&model, &arguments.constants, "--const")?;
    let asked = asked(arguments, &model, std::mem::take(&mut draft.queries))?;
    let compiled: Vec<_> =
        asked.iter().map(|(source, text)| draft.query(text).map_err(|mistake| source.locate(mistake))).collect();
    let network = draft.finish()?;

    let started = Instant::now();
    let mut watcher = arguments.limits.watcher(started);
    let mut watch = |Progress { explored, stored, bytes }| watcher(explored, stored, bytes);
    let results = verify::verify(&network, &compiled.iter().flatten().collect::<Vec<_>>(), &mut watch);
    drop(watcher);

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

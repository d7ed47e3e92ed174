mod language;
mod regions;

use super::{Answer, Extreme, Obstacle, verify};
use crate::automata::testing::Model;
use crate::automata::{Draft, QueryText};

/// Each answer in a word or two.
fn ask(model: &Model, queries: &[&str]) -> Vec<String> {
    let source = model.source();
    let mut draft = Draft::read(&source, &[]).unwrap_or_else(|error| panic!("{error}"));
    let compile = |text: &&str| draft.query(&QueryText::new(text)).unwrap_or_else(|error| panic!("{text}: {error:?}"));
    let queries: Vec<_> = queries.iter().map(compile).collect();
    let mut watch = |progress: super::Progress| (progress.explored > 20_000).then(|| "too many states".to_owned());
    let results = verify(&draft.finish().unwrap(), &queries.iter().collect::<Vec<_>>(), &mut watch);
    let describe = |answer: Answer| match answer {
        Answer::Decided { holds, .. } => holds.to_string(),
        Answer::Extremes(extremes) => match extremes[0] {
            Extreme::NoState => "none".to_owned(),
            Extreme::Unbounded => "unbounded".to_owned(),
            Extreme::At { value, reached } => format!("{}{value}", if reached { "" } else { "near " }),
        },
        Answer::Undecided(Obstacle::BrokenModel(_, Some(_))) => "error with a trace".to_owned(),
        Answer::Undecided(obstacle) => format!("{obstacle:?}"),
    };
    results.answers.into_iter().map(describe).collect()
}

mod language;
mod regions;

use super::{Answer, Context, Extreme, Obstacle, PATIENCE, answer_all};
use crate::automata::testing::Model;
use crate::automata::{Draft, QueryText};

/// Each answer in a word or two. It must be the same whether or not the overview is asked first.
fn ask(model: &Model, queries: &[&str]) -> Vec<String> {
    let answers = ask_with(model, queries, PATIENCE);
    assert_eq!(ask_with(model, queries, 0), answers, "{queries:?} of {}", model.source().text());
    answers
}

#[test]
fn a_search_of_slow_states_reports_after_each_so_that_it_can_be_ended() {
    let slow =
        format!("int n, never; void slow() {{ for (i : int[1,4000]) if (never) {{ {} }} }}", "never++;".repeat(4_000));
    let model = Model::new(&slow).template("P", "").location("A", "urgent").edge("A -> A;; n < 10;; slow(), n++");
    for text in ["sup: n", "A<> n == 10"] {
        let mut draft = Draft::read(&model.source(), &[]).unwrap();
        let (query, mut reports) = (draft.query(&QueryText::new(text)).unwrap(), 0);
        super::verify(&draft.finish().unwrap(), &[&query], &mut |_| {
            reports += 1;
            None
        });
        assert!(reports >= 10, "{text}: {reports}");
    }
}

fn ask_with(model: &Model, queries: &[&str], patience: u64) -> Vec<String> {
    let source = model.source();
    let mut draft = Draft::read(&source, &[]).unwrap_or_else(|error| panic!("{error}"));
    let compile = |text: &&str| draft.query(&QueryText::new(text)).unwrap_or_else(|error| panic!("{text}: {error:?}"));
    let queries: Vec<_> = queries.iter().map(compile).collect();
    let mut watch = |progress: super::Progress| (progress.explored > 20_000).then(|| "too many states".to_owned());
    let (network, queries) = (draft.finish().unwrap(), queries.iter().collect::<Vec<_>>());
    let results = answer_all(Context { patience, ..Context::new(&network, &queries, &mut watch) });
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

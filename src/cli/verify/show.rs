//! Answers and traces, as text and as JSON.

use std::fmt::Write;

use serde_json::{Map, Value, json};

use crate::automata::{Network, Query};
use crate::cli::output::Exit;
use crate::input::InputError;
use crate::verify::{Answer, Ending, Extreme, Obstacle, Trace};

/// A longer trace is printed without its middle. `--json` has all of it.
const MOST_STEPS_PRINTED: usize = 60;

pub struct Row {
    pub object: Value,
    pub text: String,
    pub exit: Exit,
}

impl Row {
    pub fn mistaken(query: String, error: &InputError) -> Self {
        Self::undecided(query, &error.to_string(), Exit::BadInput)
    }

    fn undecided(query: String, error: &str, exit: Exit) -> Self {
        let text = format!(
            "{}  {query}\n    {}\n",
            if exit == Exit::BadInput { "ERROR  " } else { "UNKNOWN" },
            error.replace('\n', "\n    ")
        );
        Self { object: json!({ "query": query, "holds": null, "error": error }), text, exit }
    }

    pub fn answered(network: &Network, text: String, query: &Query, answer: &Answer, show_witness: bool) -> Self {
        let (mut row, trace) = match answer {
            Answer::Decided { holds, trace } => {
                let (word, exit) = if *holds { ("holds  ", Exit::Pass) } else { ("FAILS  ", Exit::Fail) };
                (
                    Self { text: format!("{word}  {text}\n"), object: json!({ "query": text, "holds": holds }), exit },
                    trace.as_ref(),
                )
            }
            Answer::Extremes(extremes) => (Self::extremes(text, query, extremes), None),
            Answer::Undecided(Obstacle::Limit(cause)) => (Self::undecided(text, cause, Exit::Inconclusive), None),
            Answer::Undecided(Obstacle::BrokenQuery(cause)) => {
                (Self::undecided(text, &format!("the query cannot be evaluated: {cause}"), Exit::BadInput), None)
            }
            Answer::Undecided(Obstacle::BrokenModel(invalid, trace)) => {
                (Self::mistaken(text, &network.source.locate((**invalid).clone())), trace.as_ref())
            }
        };
        if let Some(trace) = trace {
            row.object["trace"] = trace_object(network, trace);
            if row.exit != Exit::Pass || show_witness {
                row.text += &trace_text(network, trace);
            }
        }
        row
    }

    fn extremes(query: String, compiled: &Query, extremes: &[Extreme]) -> Self {
        let (greatest, terms) = if let Query::Extremum { greatest, terms, .. } = compiled {
            (*greatest, &terms[..])
        } else {
            (true, &[][..])
        };
        let mut text = format!("value    {query}\n");
        let values = terms.iter().zip(extremes).map(|((term, _), extreme)| {
            let (words, value, reached) = match *extreme {
                Extreme::NoState => (": no reachable state meets the condition".to_owned(), None, false),
                Extreme::Unbounded => (" is unbounded".to_owned(), None, false),
                Extreme::At { value, reached } => (
                    format!(" {}{} {value}", if greatest { "<" } else { ">" }, if reached { "=" } else { "" }),
                    Some(value),
                    reached,
                ),
            };
            let _ = writeln!(text, "    {term}{words}");
            json!({ "term": term, "value": value, "reached": reached, "unbounded": *extreme == Extreme::Unbounded })
        });
        Self {
            object: json!({ "query": query, "holds": true, "values": values.collect::<Value>() }),
            text,
            exit: Exit::Pass,
        }
    }
}

fn ending_words(ending: Ending) -> (&'static str, String) {
    match ending {
        Ending::Arrives => ("arrives", "the trace ends here".to_owned()),
        Ending::Breaks => ("error", "the error happens here".to_owned()),
        Ending::Idles => ("idles", "time can now pass for ever".to_owned()),
        Ending::Deadlocks => ("deadlocks", "no transition can ever be taken from here".to_owned()),
        Ending::Loops(back) => ("loops", format!("the transitions from step {} on can be repeated for ever", back + 1)),
    }
}

fn trace_object(network: &Network, trace: &Trace) -> Value {
    let (time, variables) = (|value: i64| value as f64 / trace.scale as f64, network.variables().collect::<Vec<_>>());
    let steps = trace.steps.iter().map(|step| {
        let locations = network.processes.iter().map(|process| (process.name.clone(), process.location(&step.state).name.clone().into()));
        let clocks = network.clocks.iter().zip(&step.clocks).skip(1).map(|(name, &value)| (name.clone(), time(value).into()));
        json!({
            "time": time(step.clocks[network.clocks.len()]),
            "edges": step.edges.iter().map(|&edge| network.describe_edge(edge)).collect::<Value>(),
            "locations": locations.collect::<Map<_, _>>(),
            "variables": variables.iter().map(|&(name, cell)| (name.to_owned(), step.state[cell].into())).collect::<Map<_, _>>(),
            "clocks": clocks.collect::<Map<_, _>>(),
            "delay": time(step.delay),
        })
    });
    let loop_from = if let Ending::Loops(back) = trace.ending { Some(back + 1) } else { None };
    json!({ "steps": steps.collect::<Value>(), "ending": ending_words(trace.ending).0, "loop_from": loop_from })
}

/// Each transition with its time and the variables that it changes, and then the last state.
fn trace_text(network: &Network, trace: &Trace) -> String {
    let (time, wall, mut text) = (|value: i64| value as f64 / trace.scale as f64, network.clocks.len(), String::new());
    let left_out = MOST_STEPS_PRINTED / 2 + 1..trace.steps.len().saturating_sub(MOST_STEPS_PRINTED / 2);
    for (number, [before, step]) in (1..).zip(trace.steps.array_windows()) {
        if left_out.contains(&number) {
            text += if number == left_out.start { "      ...  (--json gives every step)\n" } else { "" };
            continue;
        }
        let edges: Vec<String> = step.edges.iter().map(|&edge| network.describe_edge(edge)).collect();
        let changed = network.variables().filter(|&(_, cell)| before.state[cell] != step.state[cell]);
        let changes: String = changed.map(|(name, cell)| format!("; {name} = {}", step.state[cell])).collect();
        let _ = writeln!(text, "    {number:4}. at {}: {}{changes}", time(step.clocks[wall]), edges.join(", "));
    }
    if let Some(last) = trace.steps.last() {
        let places =
            network.processes.iter().map(|process| format!("{}.{}", process.name, process.location(&last.state).name));
        let clocks = network
            .clocks
            .iter()
            .zip(&last.clocks)
            .skip(1)
            .map(|(name, value)| format!("{name} = {}", time(value + last.delay)));
        let state: Vec<String> = places.chain(clocks).collect();
        let _ = writeln!(
            text,
            "          at {}: {}\n          {}",
            time(last.clocks[wall] + last.delay),
            state.join(", "),
            ending_words(trace.ending).1
        );
    }
    text
}

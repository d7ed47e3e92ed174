//! A suite's page: what each test is for, and its sequence diagram. It is drawn from the suite alone.

use std::collections::BTreeSet;

use maud::{Markup, html};

use super::parts::{self, Row, Sequence, counted, section};
use crate::input::Spanned;
use crate::suite::{Deed, Step, Suite, Test};
use crate::units::Span;

/// A longer test is drawn in several diagrams, which can go on separate sheets of paper.
const ROWS_PER_DIAGRAM: usize = 30;

/// A browser cannot lay out much more. The steps after these are only in the file.
const MAX_STEPS: usize = 50_000;

/// A test with more ports than this shows in each diagram only those that are used there.
const MOST_SHARED_PORTS: usize = 8;

/// The lifeline of the steps that name no port.
const BENCH: &str = "Bench";

/// `uncovered` names what the suite was meant to cover, and does not.
pub fn page(suite: &Suite, uncovered: &[String]) -> String {
    let (all, mut room) = (suite.tests.get_ref(), MAX_STEPS);
    let fitting = |test: &Test| {
        let shown = (room > 0).then_some(test.steps.len().min(room))?;
        room -= shown.max(1);
        Some(shown)
    };
    let shown: Vec<usize> = all.iter().map_while(fitting).collect();
    let (drawn, steps) = (&all[..shown.len()], all.iter().map(|test| test.steps.len()).sum::<usize>());
    let left_out = steps - shown.iter().sum::<usize>();
    let body = html! {
        h1 { "Suite " (suite.name) }
        p { (suite.description) }
        p.soft {
            (counted(all.len() as u64, "test")) ", " (counted(steps as u64, "step")) ". "
            "Each test starts from a restart. A time counts from the step before: + is a wait, and ≤ how long an output "
            "is awaited. The scenario's model gives the verdict, and has its own deadlines."
        }
        @if !uncovered.is_empty() {
            (section("uncovered", "Not covered", html! { ul { @for name in uncovered { li { (name) } } } }))
        }
        (section("tests", "Tests", html! {
            (contents(drawn))
            @if left_out > 0 {
                p { "A page holds " (MAX_STEPS) " steps. The suite's file has " (left_out) " more." }
            }
        }))
        @for (index, (test, &shown)) in drawn.iter().zip(&shown).enumerate() {
            (section(&anchor(index), test.name.get_ref(), diagrams(&test.steps[..shown])))
        }
    };
    parts::page(&format!("Suite {}", suite.name), body)
}

fn anchor(index: usize) -> String {
    format!("test-{}", index + 1)
}

fn contents(tests: &[Test]) -> Markup {
    let count = |test: &Test, of: fn(&Step) -> usize| test.steps.iter().map(|step| of(step.get_ref())).sum::<usize>();
    let covers = |test| count(test, |step| step.covers.len());
    let says_what_it_covers = tests.iter().any(|test| covers(test) > 0);
    html! {
        table {
            tr { th { "Test" } th.number { "Inputs" } th.number { "Outputs" } @if says_what_it_covers { th.number { "Covers" } } }
            @for (index, test) in tests.iter().enumerate() {
                tr {
                    td { a href={ "#" (anchor(index)) } { (test.name.get_ref()) } }
                    td.number { (count(test, |step| step.send.iter().count())) }
                    td.number { (count(test, |step| step.expect.iter().count())) }
                    @if says_what_it_covers { td.number { (covers(test)) } }
                }
            }
        }
    }
}

/// In the order of their first use.
fn ports(steps: &[Spanned<Step>]) -> impl Iterator<Item = &str> {
    let mut seen = BTreeSet::new();
    let messages = steps.iter().map(Spanned::get_ref).filter(|step| step.send.is_some() || step.expect.is_some());
    messages.map(|step| step.port.as_deref().unwrap_or(BENCH)).filter(move |port| seen.insert(*port))
}

fn diagrams(test: &[Spanned<Step>]) -> Markup {
    let shared = Some(Vec::from_iter(ports(test))).filter(|ports| ports.len() <= MOST_SHARED_PORTS);
    html! {
        @for steps in test.chunks(ROWS_PER_DIAGRAM) {
            (diagram(steps, &shared.clone().unwrap_or_else(|| ports(steps).collect())))
        }
    }
}

/// The first port is left of the device, and the others right of it.
fn diagram(steps: &[Spanned<Step>], ports: &[&str]) -> Markup {
    let (first, others) = ports.split_first().unwrap_or((&BENCH, &[]));
    let lifelines: Vec<String> = [*first, "Device"].iter().chain(others).map(|name| (*name).to_owned()).collect();
    let width = (220.0 * lifelines.len() as f64).max(640.0);
    let rows = steps.iter().flat_map(|step| rows(step, others)).collect();
    html! { figure style={ "max-width: " (width * 1.1) "px" } { (Sequence { width, lifelines, rows, windows: Vec::new() }) } }
}

fn rows(written: &Spanned<Step>, right_ports: &[&str]) -> Vec<Row> {
    let Step { after, values, within, port, covers, .. } = written.get_ref();
    let port = right_ports.iter().position(|it| *it == port.as_deref().unwrap_or(BENCH)).map_or(0, |index| index + 2);
    let time = |sign: &str, span: &Option<Span>| span.map(|span| format!("{sign} {span}")).unwrap_or_default();
    let message = |name: &str| match values.as_ref().map(ToString::to_string).filter(|values| values != "{}") {
        Some(values) => format!("{name}({})", values.trim_matches(['{', ' ', '}']).replace('"', "")),
        None => name.to_owned(),
    };
    let (time, step, text) = match Step::deed(written) {
        Ok(Deed::Send(name)) => (time("+", after), parts::Step::Message { from: port, to: 1 }, message(name.get_ref())),
        Ok(Deed::Expect(name)) => {
            (time("≤", within), parts::Step::Message { from: 1, to: port }, message(name.get_ref()))
        }
        Ok(Deed::Fault(fault)) => (time("+", after), parts::Step::Note, format!("inject {fault}")),
        Ok(Deed::Wait) | Err(_) => (time("+", after), parts::Step::Moment { from: 0, to: 1 }, "wait".to_owned()),
    };
    let covered = covers.iter().map(|name| Row {
        time: String::new(),
        step: parts::Step::Note,
        text: format!("covers: {name}"),
        class: "allowed",
    });
    [Row { time, step, text, class: "" }].into_iter().chain(covered).collect()
}

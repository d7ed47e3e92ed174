//! The operators that make the unit's mutants. `docs/satzb.md` describes them.

use super::logic::{ANSWERS, Logic, PICKS, POSITIONS, REQUESTS, SCENARIOS, STANDBY, Update};
use crate::device::Refusal;
use crate::device::mutant::{Mutants, OVERDUE, late_answer};
use crate::units::Span;

/// When the specification wants a request repeated.
const REPEAT: [Span; 2] = [Span::from_secs(1), Span::from_millis(1_500)];

type All = Mutants<Logic>;

pub fn all(answer_time: Option<Span>) -> All {
    let mut all = Mutants::of(Logic::default());
    outputs(&mut all);
    target_states(&mut all);
    misread_inputs(&mut all);
    guards(&mut all);
    updates(&mut all);
    timing(&mut all, answer_time);
    all
}

pub fn named(name: &str, answer_time: Option<Span>) -> Result<Logic, Refusal> {
    match late_answer(name, answer_time)? {
        Some(report_delay) => Ok(Logic { report_delay, ..Logic::default() }),
        None => all(answer_time).take(name),
    }
}

fn numbered<const N: usize>(names: [&str; N]) -> impl Iterator<Item = (usize, &str)> {
    names.into_iter().enumerate()
}

fn outputs(all: &mut All) {
    all.operator = "output";
    all.add("wrong-output", |it| it.requests[STANDBY] = Some(1));
    for (scenario, name) in numbered(SCENARIOS) {
        for (request, kind) in numbered(REQUESTS) {
            all.add(format!("{name}-sends-{kind}"), |it| it.requests[scenario] = Some(request));
        }
        for (code, other) in numbered(SCENARIOS) {
            all.add(format!("{name}-reports-{other}"), |it| it.codes[scenario] = code);
        }
        all.add(format!("{name}-never-asks"), |it| it.requests[scenario] = None);
        all.add(format!("{name}-never-reports"), |it| it.reports[scenario] = 0);
        all.add(format!("{name}-reports-twice"), |it| it.reports[scenario] = 2);
    }
}

fn target_states(all: &mut All) {
    all.operator = "target-state";
    for (target, to) in numbered(SCENARIOS) {
        all.add(format!("starts-{to}"), |it| it.initial = target);
        for (scenario, from) in numbered(SCENARIOS) {
            for (answer, name) in numbered(ANSWERS) {
                let redirect = |it: &mut Logic| it.next[scenario][answer] = it.next[scenario][answer].and(Some(target));
                all.add(format!("{from}-on-{name}-to-{to}"), redirect);
            }
        }
    }
}

fn misread_inputs(all: &mut All) {
    all.operator = "misread-input";
    for (answer, sent) in numbered(ANSWERS) {
        for (other, taken) in numbered(ANSWERS) {
            all.add(format!("takes-{sent}-for-{taken}"), |it| it.reads[answer] = other);
        }
    }
    for (value, name) in numbered(["position", "authority"]) {
        all.add(format!("reads-{name}-too-high"), |it| it.misreading[value] = 1);
        all.add(format!("reads-{name}-too-low"), |it| it.misreading[value] = -1);
    }
}

fn guards(all: &mut All) {
    all.operator = "guard";
    for position in 0..POSITIONS {
        all.add(format!("asks-at-{position}"), |it| it.is_point[position] = true);
        all.add(format!("passes-{position}"), |it| it.is_point[position] = false);
    }
    all.add("asks-while-waiting", |it| it.asks_while_waiting = true);
    for (answer, name) in numbered(ANSWERS) {
        all.add(format!("heeds-{name}-unasked"), |it| it.heeds_unasked[answer] = true);
        for (scenario, own) in numbered(SCENARIOS) {
            all.add(format!("{own}-heeds-{name}"), |it| it.next[scenario][answer] = Some(PICKS[answer]));
            all.add(format!("{own}-ignores-{name}"), |it| it.next[scenario][answer] = None);
        }
    }
    for (answer, name) in numbered(ANSWERS).take(2) {
        all.add(format!("{name}-may-end-at-the-point"), |it| it.updates[answer] = Update::Take(0));
        all.add(format!("{name}-must-end-further"), |it| it.updates[answer] = Update::Take(2));
    }
}

fn updates(all: &mut All) {
    all.operator = "update";
    // No authority is held when mt5 comes, so what it does to one cannot matter.
    for (answer, name) in numbered(ANSWERS).take(4) {
        all.add(format!("{name}-keeps-the-authority"), |it| it.updates[answer] = Update::Keep);
        all.add(format!("{name}-clears-the-authority"), |it| it.updates[answer] = Update::Clear);
    }
    all.add("starts-with-an-authority", |it| it.initial_authority = 1);
    all.add("point-follows-the-train", |it| it.point_drifts = true);
}

fn timing(all: &mut All, answer_time: Option<Span>) {
    all.operator = "timing";
    for (request, name) in numbered(REQUESTS) {
        all.add(format!("repeats-{name}-early"), |it| it.patience[request] = REPEAT[0] - OVERDUE);
        all.add(format!("repeats-{name}-late"), |it| it.patience[request] = REPEAT[1] + OVERDUE);
        all.add(format!("never-repeats-{name}"), |it| it.patience[request] = Span::LONGEST);
    }
    if let Some(deadline) = answer_time {
        all.add("reports-late", |it| it.report_delay = deadline + OVERDUE);
        for (request, name) in numbered(REQUESTS) {
            all.add(format!("sends-{name}-late"), |it| it.request_delays[request] = deadline + OVERDUE);
        }
    }
}

//! The operators that make the controller's mutants. `docs/mutants.md` describes them.

use super::logic::{ANSWERS, COMMANDS, Logic, MODES, Mode, TRANSITIONS, Trigger};
use crate::device::Refusal;
use crate::device::mutant::{Mutants, OVERDUE, late_answer};
use crate::railway::{Setting, TICK};
use crate::units::Span;

/// The specification's deadline for the emergency brake, and for reporting rest.
const REACTION: Span = Span::from_secs(1);

/// Controls are looked at once a tick, so only a longer lag is sure to be seen.
const SLUGGISH: Span = Span::from_millis(700);

type All = Mutants<Logic>;

pub fn all(setting: &Setting, answer_time: Option<Span>) -> All {
    let mut all = Mutants::of(Logic::default());
    published(&mut all);
    target_states(&mut all);
    guards(&mut all);
    misread_inputs(&mut all);
    outputs(&mut all);
    updates(&mut all);
    timing(&mut all, answer_time);
    protection(&mut all, setting);
    if setting.localisation.is_some() {
        balise_rules(&mut all, answer_time);
    }
    narrow_bands(&mut all, setting);
    all
}

/// Some names hold a number that the user chooses.
pub fn named(name: &str, setting: &Setting, answer_time: Option<Span>) -> Result<Logic, Refusal> {
    let mut logic = Logic::default();
    let whole = |text: &str| {
        text.parse::<u32>().map_err(|_| Refusal::BadMutant(format!("`{text}` is not a speed in whole m/s")))
    };
    match name.split_once('=') {
        _ if let Some(delay) = late_answer(name, answer_time)? => {
            logic.answers.iter_mut().for_each(|answer| answer.2 = delay);
        }
        Some(("no-brake-under", limit)) => logic.curves.blind_limit = Some(whole(limit)?),
        Some(("needless-brake-at", pair)) => {
            let unpaired = || Refusal::BadMutant("write a speed and a limit, like needless-brake-at=7/15".to_owned());
            let (speed, limit) = pair.split_once('/').ok_or_else(unpaired)?;
            logic.curves.jumpy_pair = Some((whole(speed)?, whole(limit)?));
        }
        _ => return all(setting, answer_time).take(name),
    }
    Ok(logic)
}

/// Those of the published method, by their names.
fn published(all: &mut All) {
    all.operator = "output";
    all.add("wrong-output", |it| it.answers[Trigger::Decelerate as usize].0 = Trigger::Accelerate as usize);
    all.operator = "target-state";
    all.add("wrong-value", |it| {
        [Mode::Pulling, Mode::Braking]
            .into_iter()
            .for_each(|mode| *it.next_mut(mode, Trigger::Accelerate) = Mode::Braking);
    });
    all.add("missing-state", |it| *it.next_mut(Mode::Tripped, Trigger::Rest) = Mode::Parked);
    all.add("wrong-initial", |it| it.initial = Mode::Pulling);
    all.add("no-brake", |it| MODES.into_iter().for_each(|mode| *it.next_mut(mode, Trigger::Danger) = mode));
    all.operator = "guard";
    all.add("wrong-transition", |it| *it.next_mut(Mode::Tripped, Trigger::Unlock) = Mode::Parked);
    all.operator = "threshold";
    all.add("needless-brake", |it| it.curves.trip_margin = -1.0);
}

fn target_states(all: &mut All) {
    all.operator = "target-state";
    for mode in MODES {
        all.add(format!("starts-{mode}"), |it| it.initial = mode);
        for (from, trigger, _) in TRANSITIONS {
            all.add(format!("{from}-on-{trigger}-to-{mode}"), |it| *it.next_mut(from, trigger) = mode);
        }
    }
}

/// A command that acts in a mode which should ignore it, and data that is taken unchecked.
fn guards(all: &mut All) {
    all.operator = "guard";
    for (_, command, to) in TRANSITIONS.into_iter().filter(|(_, trigger, _)| COMMANDS.contains(trigger)) {
        for mode in MODES {
            all.add(format!("{mode}-obeys-{command}"), |it| *it.next_mut(mode, command) = to);
        }
    }
    all.add("ignore-counters", |it| it.heeds_counters = false);
    all.add("ignore-checksums", |it| it.heeds_checksums = false);
}

/// It gives the right answer, but does what another command asks.
fn misread_inputs(all: &mut All) {
    all.operator = "misread-input";
    for (sent, taken) in COMMANDS.into_iter().flat_map(|sent| COMMANDS.map(|taken| (sent, taken))) {
        all.add(format!("takes-{sent}-for-{taken}"), |it| {
            it.next.iter_mut().for_each(|next| next[sent as usize] = next[taken as usize]);
        });
    }
}

fn outputs(all: &mut All) {
    all.operator = "output";
    for (index, command) in COMMANDS.into_iter().enumerate() {
        for (answer, name) in ANSWERS.into_iter().enumerate() {
            all.add(format!("answers-{command}-with-{name}"), |it| it.answers[index].0 = answer);
        }
        all.add(format!("never-answers-{command}"), |it| it.answers[index].1 = 0);
        all.add(format!("answers-{command}-twice"), |it| it.answers[index].1 = 2);
    }
    for mode in MODES {
        for (control, name) in ["traction", "service-brake", "emergency-brake"].into_iter().enumerate() {
            let flip = |it: &mut Logic| it.demands[mode as usize][control] = 1.0 - it.demands[mode as usize][control];
            let equivalence = (matches!(mode, Mode::Tripped | Mode::Stopped) && name != "emergency-brake")
                .then_some("with the emergency brake on, the specification leaves the other two controls free");
            all.add_with_equivalence(format!("{mode}-flips-{name}"), equivalence, flip);
        }
    }
    all.add("weak-brake", |it| {
        [Mode::Parked, Mode::Braking].into_iter().for_each(|mode| it.demands[mode as usize][1] = 0.8)
    });
    all.add("weak-traction", |it| it.demands[Mode::Pulling as usize][0] = 0.8);
}

fn updates(all: &mut All) {
    all.operator = "update";
    for (way, sign) in [("high", 1.0), ("low", -1.0)] {
        all.add(format!("reports-speed-too-{way}"), |it| it.report_errors[0] = 2.0 * sign);
        all.add(format!("reports-position-too-{way}"), |it| it.report_errors[1] = 20.0 * sign);
    }
}

fn timing(all: &mut All, answer_time: Option<Span>) {
    all.operator = "timing";
    if let Some(deadline) = answer_time {
        for (index, command) in COMMANDS.into_iter().enumerate() {
            all.add(format!("answers-{command}-late"), |it| it.answers[index].2 = deadline + OVERDUE);
        }
        all.add("releases-late", |it| it.lags[Trigger::Unlock as usize] = deadline + OVERDUE);
        all.add_with_equivalence("answers-at-the-deadline", Some("R1 allows an answer at its deadline"), |it| {
            it.answers.iter_mut().for_each(|answer| answer.2 = deadline);
        });
    }
    for command in [Trigger::Depart, Trigger::Accelerate, Trigger::Decelerate] {
        all.add(format!("obeys-{command}-late"), |it| it.lags[command as usize] = SLUGGISH);
    }
    all.add("brakes-late", |it| it.lags[Trigger::Danger as usize] = REACTION + OVERDUE);
    all.add("reports-rest-late", |it| it.lags[Trigger::Rest as usize] = REACTION + OVERDUE);
    // R9 counts from the first cycle that is missed.
    all.add("waits-too-long-for-data", |it| it.data_timeout = TICK + REACTION + OVERDUE);
    all.add("waits-for-ever-for-data", |it| it.data_timeout = Span::LONGEST);
    all.add("gives-up-on-data-between-cycles", |it| it.data_timeout = TICK - OVERDUE);
    let equivalence = Some("R9 allows the emergency brake from the first cycle that is missed");
    all.add_with_equivalence("gives-up-on-data-after-one-cycle", equivalence, |it| it.data_timeout = TICK * 3 / 2);
}

fn protection(all: &mut All, setting: &Setting) {
    all.operator = "threshold";
    all.add("trips-just-under-the-limit", |it| it.curves.trip_margin = -0.3);
    all.add("trips-far-over-the-limit", |it| it.curves.trip_margin = 1.3);
    all.add("takes-a-crawl-for-rest", |it| it.rest_speed = 0.4);
    all.operator = "braking-curve";
    all.add("overrates-its-brake", |it| it.curves.brake_share = 2.0);
    all.add("underrates-its-brake", |it| it.curves.brake_share = 0.9);
    all.add("overrates-its-traction", |it| it.curves.gain_share = 1.5);
    all.add("overrates-its-delays", |it| it.curves.unbraked_time_share = 1.5);
    all.add("ignore-delays", |it| (it.curves.gain_share, it.curves.unbraked_time_share) = (0.0, 0.0));
    all.add("ignore-length", |it| it.curves.length_share = 0.0);
    all.add("overrates-its-length", |it| it.curves.length_share = 1.5);
    all.add("ignore-limits-ahead", |it| it.curves.looks_ahead = false);
    all.add("ignore-line-limits", |it| it.curves.heeds_line_limits = false);
    all.add("ignore-restrictions", |it| it.curves.heeds_restrictions = false);
    all.add("ignore-authority", |it| it.curves.heeds_authority = false);
    all.add("authority-too-long", |it| it.curves.authority_error = 25.0);
    all.add("authority-too-short", |it| it.curves.authority_error = -5.0);
    if setting.line.gradients.rows().any(|(_, gradient)| gradient != 0.0) {
        all.operator = "gradient";
        all.add("gradient-sign", |it| it.curves.gravity_share = -1.0);
        all.add("ignore-gradients", |it| it.curves.gravity_share = 0.0);
        all.add("doubles-gradients", |it| it.curves.gravity_share = 2.0);
    }
}

fn balise_rules(all: &mut All, answer_time: Option<Span>) {
    all.operator = "balise-rule";
    all.add("ignore-balises", |it| it.balises.reads = false);
    all.add("deaf-while-braking", |it| it.balises.reads_while_tripped = false);
    all.add("accept-misplaced-balises", |it| it.balises.window = 50.0);
    all.add("narrow-balise-window", |it| it.balises.window = 2.0);
    for (index, kind) in ["missed", "misplaced", "illegal"].into_iter().enumerate() {
        all.add(format!("ignore-{kind}-balises"), |it| it.balises.weights[index] = 0);
        all.add(format!("miscounts-{kind}-balises"), |it| it.balises.weights[index] = 3 - it.balises.weights[index]);
    }
    all.add("lost-after-three-balises", |it| (it.balises.lost_at, it.balises.weights[2]) = (3, 3));
    all.add("never-forgives-a-balise", |it| it.balises.forgives = false);
    all.add("never-corrects-its-position", |it| it.balises.corrects = false);
    all.add("overrates-its-uncertainty", |it| it.balises.uncertainty = (10.0, 0.05));
    all.add("confirms-the-wrong-balise", |it| it.balises.id_error = 1);
    all.add("no-brake-when-lost", |it| it.balises.brakes_when_lost = false);
    if let Some(deadline) = answer_time {
        all.add("confirms-balises-late", |it| it.balises.lags[0] = deadline + OVERDUE);
        all.add("reports-lost-position-late", |it| it.balises.lags[1] = deadline + OVERDUE);
    }
}

/// One of each kind for every limit. The speeds of the second kind are spread evenly over those under it.
fn narrow_bands(all: &mut All, setting: &Setting) {
    const GOLDEN: f64 = 0.618_034;
    all.operator = "narrow-band";
    let top = setting.top_speed().0 as u32;
    for limit in (2..=top).step_by(top.div_ceil(32).max(1) as usize) {
        all.add(format!("no-brake-under={limit}"), |it| it.curves.blind_limit = Some(limit));
        let speed = ((f64::from(limit) * GOLDEN).fract() * f64::from(limit)) as u32;
        all.add(format!("needless-brake-at={speed}/{limit}"), |it| it.curves.jumpy_pair = Some((speed, limit)));
    }
}

//! The six operators that make the mutants of the train and of the RBC. `docs/etcs-l3.md` describes them.

use super::Party;
use super::logic::{Guard, Logic, Message, Rule, State, Trigger, Update};
use crate::device::Refusal;
use crate::device::mutant::{Mutants, OVERDUE, late_answer};
use crate::units::Span;

/// The specification's tolerance on a silence, either way.
const SLACK: Span = Span::from_millis(100);

/// One step of a distance and of a speed, as the scenarios count them.
const DISTANCE: f64 = 100.0;
const SPEED: f64 = 10.0;

type All = Mutants<Logic>;

pub fn all(party: Party, answer_time: Option<Span>) -> All {
    let (sound, mut all) = (party.logic(), Mutants::of(party.logic()));
    outputs(&mut all, &sound, party);
    target_states(&mut all, &sound);
    misread_inputs(&mut all, &sound);
    guards(&mut all, &sound, party);
    updates(&mut all, &sound, party);
    timing(&mut all, &sound, answer_time);
    all
}

pub fn named(name: &str, party: Party, answer_time: Option<Span>) -> Result<Logic, Refusal> {
    let Some(delay) = late_answer(name, answer_time)? else { return all(party, answer_time).take(name) };
    let mut logic = party.logic();
    delay_answers(&mut logic, None, delay);
    Ok(logic)
}

/// Answers every input, or only one, after `delay`.
fn delay_answers(logic: &mut Logic, only: Option<Message>, delay: Span) {
    let is_meant =
        |rule: &&mut Rule| matches!(rule.trigger, Trigger::Input(input, _) if only.is_none_or(|it| it == input));
    logic.rules.iter_mut().filter(is_meant).for_each(|rule| rule.answer_delay = delay);
}

/// One mutant for each rule that `change` makes a difference to.
fn each_rule(all: &mut All, sound: &Logic, suffix: &str, change: impl Fn(&mut Rule)) {
    for (index, rule) in sound.rules.iter().enumerate() {
        all.add(format!("{}-{suffix}", rule.name), |it| change(&mut it.rules[index]));
    }
}

fn outputs(all: &mut All, sound: &Logic, party: Party) {
    all.operator = "output";
    all.add("wrong-output", |it| match party {
        Party::Train => it.alias = Some((State::Negotiation, State::Moving)),
        Party::Rbc => it.rules.iter_mut().for_each(|rule| {
            rule.answer = rule.answer.map(|answer| if answer == Message::Neg { Message::Move } else { answer });
        }),
    });
    each_rule(all, sound, "says-nothing", |rule| rule.answer = None);
    for &output in sound.outputs {
        each_rule(all, sound, &format!("says-{output}"), |rule| rule.answer = Some(output));
    }
    let errors: &[_] = match party {
        Party::Train => &[("position", DISTANCE), ("speed", SPEED), ("acceleration", 1.0)],
        Party::Rbc => &[("train", 1.0), ("critical-point", DISTANCE), ("max-speed", SPEED)],
    };
    for &(name, step) in errors {
        all.add(format!("says-{name}-too-high"), |it| it.error = Some((name, step)));
        all.add(format!("says-{name}-too-low"), |it| it.error = Some((name, -step)));
    }
}

fn target_states(all: &mut All, sound: &Logic) {
    all.operator = "target-state";
    for &state in sound.states {
        all.add(format!("starts-in-{state}"), |it| it.initial = state);
        each_rule(all, sound, &format!("to-{state}"), |rule| rule.to = state);
    }
}

fn misread_inputs(all: &mut All, sound: &Logic) {
    all.operator = "misread-input";
    for (index, &(sent, _)) in sound.inputs.iter().enumerate() {
        for &(taken, _) in sound.inputs.iter().filter(|other| other.0 != sent) {
            let are_alike = [sent, taken].iter().all(|input| matches!(input, Message::Stop | Message::Alarm));
            let equivalence = are_alike.then_some("an alarm and the order to stop have the same effect in every state");
            all.add_with_equivalence(format!("takes-{sent}-for-{taken}"), equivalence, |it| it.inputs[index].1 = taken);
        }
    }
}

fn guards(all: &mut All, sound: &Logic, party: Party) {
    all.operator = "guard";
    for (suffix, sign) in [("too-strict", 1), ("too-lax", -1)] {
        each_rule(all, sound, suffix, |rule| {
            let Trigger::Input(_, guard) = &mut rule.trigger else { return };
            match guard {
                Guard::Always => {}
                Guard::IsTrain(_) if sign < 0 => *guard = Guard::Always,
                Guard::IsTrain(id) => *id += 1.0,
                Guard::GapOver(least) | Guard::GapAtLeast(least) => *least += DISTANCE * f64::from(sign),
                Guard::Overspeeds(count) => *count = count.saturating_add_signed(sign),
            }
        });
    }
    if party == Party::Rbc {
        all.add("overlooks-slight-overspeed", |it| it.tolerance = SPEED);
        all.add("takes-the-limit-for-overspeed", |it| it.tolerance = -SPEED);
    }
}

fn updates(all: &mut All, sound: &Logic, party: Party) {
    all.operator = "update";
    each_rule(all, sound, "skips-its-update", |rule| {
        // These set a speed that is in force already.
        let is_idle = match rule.update {
            Update::Halt => matches!(rule.from, State::Start | State::Stop),
            Update::Allow(_) => rule.from == rule.to || (rule.from, rule.to) == (State::Info, State::Move),
            _ => false,
        };
        rule.update = if is_idle { rule.update } else { Update::Nothing };
    });
    each_rule(all, sound, "sets-too-low-a-speed", |rule| {
        if let Update::Run(speed) | Update::Adopt(speed) | Update::Allow(speed) = &mut rule.update {
            *speed -= SPEED;
        }
    });
    match party {
        Party::Train => {
            all.add("changes-speed-at-once", |it| it.speed_step *= 3.0);
            all.add("runs-too-far", |it| it.step_time *= 2.0);
        }
        Party::Rbc => all.add("never-forgives-an-overspeed", |it| it.forgives = false),
    }
}

fn timing(all: &mut All, sound: &Logic, answer_time: Option<Span>) {
    all.operator = "timing";
    for (suffix, shift) in
        [("too-soon", Span::ZERO - SLACK - OVERDUE), ("too-late", SLACK + OVERDUE), ("never", Span::LONGEST)]
    {
        each_rule(all, sound, suffix, |rule| {
            if let Trigger::Silence(span) = &mut rule.trigger {
                *span = *span + shift;
            }
        });
    }
    let has_timer = |state| sound.rules.iter().any(|it| it.from == state && matches!(it.trigger, Trigger::Silence(_)));
    each_rule(all, sound, "keeps-the-timer", |rule| {
        rule.restarts_timer = !has_timer(rule.to) || matches!(rule.trigger, Trigger::Silence(_));
    });
    for (&(input, _), deadline) in sound.inputs.iter().zip(answer_time.into_iter().cycle()) {
        all.add(format!("answers-{input}-late"), |it| delay_answers(it, Some(input), deadline + OVERDUE));
    }
}

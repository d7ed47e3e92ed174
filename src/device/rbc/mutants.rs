//! The operators that make the RBC's mutants. `docs/rbc.md` describes them.

use super::logic::{Flaw, Logic, SAYINGS, Say};
use crate::device::Refusal;
use crate::device::mutant::{Mutants, OVERDUE, late_answer};
use crate::units::Span;

/// The least that the specification lets it wait for an acknowledgement.
const SHORTEST_WAIT: Span = Span::from_secs(2);

const FLAWS: &[(&str, &str, Flaw)] = &[
    ("guard", "authority-past-border", Flaw::AuthorityWithoutRoute),
    ("guard", "early-release", Flaw::ReleasesEarly),
    ("guard", "early-announcement", Flaw::AnnouncesEarly),
    ("guard", "early-taking-over", Flaw::TakesOverEarly),
    ("guard", "authority-during-stop", Flaw::AuthorityDuringStop),
    ("guard", "authority-after-handover", Flaw::AuthorityAfterHandover),
    ("guard", "hands-over-without-route", Flaw::HandsOverWithoutRoute),
    ("guard", "takes-any-acknowledgement", Flaw::TakesAnyAcknowledgement),
    ("target-state", "ignores-cancellation", Flaw::IgnoresCancellation),
    ("target-state", "keeps-authority-on-cancellation", Flaw::KeepsAuthorityOnCancellation),
    ("content", "no-transition-order", Flaw::NoTransitionOrder),
    ("content", "dropped-restriction", Flaw::DropsNeighbourRestriction),
    ("content", "hides-restriction-from-neighbour", Flaw::HidesRestriction),
    ("content", "no-speed-profile", Flaw::NoSpeedProfile),
    ("content", "no-stop-at-end", Flaw::NoStopAtEnd),
    ("update", "wrong-echo", Flaw::WrongEcho),
    ("update", "wrong-neighbour", Flaw::WrongNeighbour),
    ("encoding", "truncated-message", Flaw::Truncates),
    ("encoding", "wrong-message-length", Flaw::Garbles("L_MESSAGE")),
    ("encoding", "wrong-packet-length", Flaw::Garbles("L_PACKET")),
    ("encoding", "spare-direction", Flaw::Garbles("Q_DIR")),
];

pub fn all(answer_time: Option<Span>) -> Mutants<Logic> {
    let mut all = Mutants::of(Logic::default());
    all.operator = "output";
    all.add("wrong-output", |it| it.says[Say::PreAnnouncement as usize].0 = Some(Say::Announcement));
    for (say, name, _) in SAYINGS {
        all.add(format!("no-{name}"), |it| it.says[say as usize].0 = None);
    }
    for &(operator, name, flaw) in FLAWS {
        all.operator = operator;
        all.add(name, |it| it.flaw = Some(flaw));
    }
    all.operator = "update";
    all.add("authority-too-long", |it| it.errors[0] = 10);
    all.add("misplaced-transition", |it| it.errors[1] = 10);
    all.add("restriction-too-short", |it| it.errors[2] = -10);
    all.add("gives-up-early", |it| it.copies -= 1);
    all.add("never-gives-up", |it| it.copies = u32::MAX);
    all.operator = "timing";
    all.add("repeats-early", |it| it.patience = SHORTEST_WAIT - OVERDUE);
    all.add("never-repeats", |it| it.patience = Span::LONGEST);
    for ((say, name, _), deadline) in SAYINGS.into_iter().zip(answer_time.into_iter().cycle()) {
        all.add(format!("late-{name}"), |it| it.says[say as usize].1 = deadline + OVERDUE);
    }
    all
}

pub fn named(name: &str, answer_time: Option<Span>) -> Result<Logic, Refusal> {
    let Some(delay) = late_answer(name, answer_time)? else { return all(answer_time).take(name) };
    // So that a cancellation which follows the wait is no later than the rest.
    let mut logic = Logic { patience: SHORTEST_WAIT, ..Logic::default() };
    logic.says.iter_mut().for_each(|say| say.1 = delay);
    Ok(logic)
}

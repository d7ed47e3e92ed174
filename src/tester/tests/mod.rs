mod reference;

use std::sync::Arc;

use super::*;
use crate::automata::testing::Model;
use crate::units::Span;

/// Actions are `?input` or `!output`, followed by the names of their variables. One model unit is a millisecond.
fn specify(model: &Model, actions: &[&str]) -> Arc<Specification> {
    let network = model.load();
    let actions = actions.iter().map(|text| {
        let mut words = text[1..].split(' ');
        let channel = network.channel_named(words.next().unwrap()).unwrap();
        let cells = words.map(|name| network.variables().find(|(known, _)| *known == name).unwrap().1).collect();
        Action {
            channel,
            direction: if text.starts_with('?') { Direction::Input } else { Direction::Output },
            cells,
            weight: 1,
        }
    });
    let actions = actions.collect();
    let settings = Settings { time_unit: Span::from_millis(1), look_ahead: Span::from_millis(200), max_states: 500 };
    Arc::new(Specification::new(network, actions, settings))
}

fn ms(millis: i64) -> Time {
    Time::ZERO + Span::from_millis(millis)
}

fn started(specification: &Arc<Specification>) -> Tester {
    let mut tester = Tester::new(Arc::clone(specification));
    tester.start(Interval::at(Time::ZERO)).unwrap();
    tester
}

/// Each event is an action, its values, and the ends of its interval.
fn judge(
    specification: &Arc<Specification>,
    events: &[(ActionId, &[i32], i64, i64)],
    end: i64,
) -> Result<Tester, Finding> {
    let mut tester = started(specification);
    for &(action, values, earliest, latest) in events {
        let lane = usize::from(specification.actions[action].direction == Direction::Output);
        tester.observe(Event { action, values: values.into(), at: Interval::new(ms(earliest), ms(latest)), lane })?;
    }
    tester.advance(ms(end)).map(|()| tester)
}

fn violation(result: Result<Tester, Finding>) -> Violation {
    match result.err() {
        Some(Finding::Violation(violation)) => *violation,
        other => panic!("expected a violation, got {other:?}"),
    }
}

const ASK: ActionId = 0;
const REPLY: ActionId = 1;

/// The device replies 2 to 10 ms after being asked. The user asks within 50 ms, and at any time after 5.
fn server() -> Arc<Specification> {
    let model = Model::new("chan ask, reply; int[0,2000000000] v;")
        .template("Server", "clock x;")
        .edge("Idle -> Busy;;; ask?; x = 0")
        .edge("Busy -> Busy;;; ask?")
        .edge("Busy -> Idle; s : int[0,2000000000]; x >= 2 && s % 2 == 0; reply!; v = s; even")
        .location("Busy", "x <= 10 # prompt")
        .template("User", "clock y;")
        .edge("Here -> Here;; y >= 5; ask!; y = 0")
        .edge("Here -> Here;; y < 9; reply?")
        .location("Here", "y <= 50");
    specify(&model, &["?ask", "!reply v"])
}

#[test]
fn a_value_picks_one_of_two_billion_choices() {
    let tester = judge(&server(), &[(ASK, &[], 5, 5), (REPLY, &[1_999_999_998], 8, 8)], 20).unwrap();
    assert_eq!(tester.coverage().edges, [1, 0, 1, 1, 1]);
}

#[test]
fn a_wrong_value_or_an_early_output_fails_the_device() {
    for reply in [(REPLY, &[3][..], 8, 8), (REPLY, &[-2], 8, 8), (REPLY, &[4], 6, 6)] {
        let violation = violation(judge(&server(), &[(ASK, &[], 5, 5), reply], 20));
        assert_eq!(violation.blame, Blame::Device);
        assert!(matches!(violation.breach, Breach::Refused(Event { action: REPLY, .. })));
        assert!(violation.comments.contains("even"));
    }
}

#[test]
fn a_missed_deadline_fails_the_device_although_an_input_was_possible() {
    let violation = violation(judge(&server(), &[(ASK, &[], 5, 6)], 17));
    assert!(matches!(violation.breach, Breach::Silence { deadline, next: None } if deadline == ms(16)));
    assert_eq!((violation.blame, violation.allowed[0].action), (Blame::Device, REPLY));
    assert!(violation.comments.contains(" prompt"));
    assert!(judge(&server(), &[(ASK, &[], 5, 6)], 16).is_ok());
}

#[test]
fn an_urgent_output_is_due_at_once_although_the_model_has_no_receiver() {
    let model = Model::new("chan ask; urgent chan reply;").template("Server", "");
    let server = specify(&model.edge("Idle -> Busy;;; ask?").edge("Busy -> Idle;;; reply!"), &["?ask", "!reply"]);
    assert!(judge(&server, &[(ASK, &[], 5, 5), (REPLY, &[], 5, 6)], 50).is_ok());
    let violation = violation(judge(&server, &[(ASK, &[], 5, 5)], 50));
    assert!(matches!(violation.breach, Breach::Silence { deadline, .. } if deadline == ms(5)));
    assert_eq!(violation.blame, Blame::Device);
}

#[test]
fn the_bench_and_the_model_take_their_own_blame() {
    assert_eq!(violation(judge(&server(), &[], 51)).blame, Blame::Bench);
    assert_eq!(violation(judge(&server(), &[(ASK, &[], 51, 51)], 60)).blame, Blame::Bench);
    assert_eq!(violation(judge(&server(), &[(ASK, &[], 4, 4)], 9)).blame, Blame::Bench);
    assert_eq!(violation(judge(&server(), &[(ASK, &[], 5, 5), (REPLY, &[0], 14, 14)], 20)).blame, Blame::Model);
}

#[test]
fn an_output_may_have_crossed_an_input_on_the_wire() {
    let model =
        Model::new("chan hush, beep;").template("Alarm", "").edge("On -> On;;; beep!").edge("On -> Off;;; hush?");
    let alarm = specify(&model, &["?hush", "!beep"]);
    assert!(judge(&alarm, &[(0, &[], 10, 12), (1, &[], 11, 13)], 20).is_ok());
    assert_eq!(violation(judge(&alarm, &[(0, &[], 10, 12), (1, &[], 12, 14)], 20)).blame, Blame::Device);
}

#[test]
fn an_edge_is_covered_only_once_it_is_certain() {
    let model =
        Model::new("chan a, b;").template("P", "").edge("S -> L;;; a!").edge("S -> R;;; a!").edge("R -> S;;; b!");
    let specification = specify(&model, &["!a", "!b"]);
    assert_eq!(judge(&specification, &[(0, &[], 1, 1)], 5).unwrap().coverage().edges, [0, 0, 0]);
    assert_eq!(judge(&specification, &[(0, &[], 1, 1), (1, &[], 2, 2)], 5).unwrap().coverage().edges, [0, 1, 1]);
}

#[test]
fn a_long_silence_over_a_busy_model_keeps_the_set_small() {
    let model =
        Model::new("chan a; clock x, age;").template("P", "").location("S", "x <= 3").edge("S -> S;; x >= 2;; x = 0");
    let tester = judge(&specify(&model.edge("S -> S;; age < 7; a!"), &["!a"]), &[], 20_000).unwrap();
    assert!(tester.size() < 200, "{}", tester.size());
}

#[test]
fn a_state_set_past_its_limit_is_a_finding() {
    let model = Model::new("chan a; int n;").template("P", "").edge("S -> S; i : int[0,999];; a!; n = i");
    assert!(matches!(judge(&specify(&model, &["!a"]), &[(0, &[], 1, 1)], 2), Err(Finding::TooManyStates(500))));
}

fn plans(specification: &Arc<Specification>, timing: Timing) -> Vec<(Time, ActionId, Values)> {
    let plan = |seed| Chooser::new(specification, seed, timing).plan(&mut started(specification), Time::ZERO).unwrap();
    let sends = (0..400).filter_map(|seed| match plan(seed) {
        Plan::Send { at, action, values, .. } => Some((at, action, values)),
        Plan::Wait { .. } => None,
    });
    sends.collect()
}

#[test]
fn inputs_land_inside_their_window_whatever_the_latency() {
    let timing = Timing {
        least_latency: Span::from_millis(1),
        most_latency: Span::from_millis(3),
        lateness: Span::from_millis(5),
    };
    let times: Vec<Time> = plans(&server(), timing).into_iter().map(|(at, ..)| at).collect();
    assert_eq!((times.iter().min(), times.iter().max()), (Some(&ms(6)), Some(&ms(40))));
}

/// The device beeps by 32 ms, and replies within 10 ms. The user asks from 30 ms to 150 ms.
fn beeping_server() -> Arc<Specification> {
    let beeper = Model::new("chan ask, reply, beep;").template("Beeper", "clock t;").location("Due", "t <= 32");
    let server = beeper.edge("Due -> Done;;; beep!").template("Server", "clock x;");
    let server = server.edge("Idle -> Busy;;; ask?; x = 0").edge("Busy -> Idle;;; reply!").location("Busy", "x <= 10");
    let user = server.template("User", "clock y;").location("Here", "y <= 150").edge("Here -> Gone;; y >= 30; ask!");
    specify(&user, &["?ask", "!reply", "!beep"])
}

#[test]
fn an_input_is_not_squeezed_in_before_an_output_and_knows_when_it_is_late() {
    let (server, timing) = (beeping_server(), Timing { most_latency: Span::from_millis(10), ..Timing::default() });
    assert_eq!(plans(&server, timing), []);
    assert!(!plans(&server, Timing::default()).is_empty());
    let mut tester = judge(&server, &[(2, &[], 20, 30)], 20).unwrap();
    let plan = Chooser::new(&server, 1, timing).plan(&mut tester, ms(30)).unwrap();
    assert!(matches!(plan, Plan::Send { at, by, .. } if at >= ms(40) && by == ms(130)), "{plan:?}");
}

#[test]
fn a_prompt_answer_to_an_input_that_came_too_early_is_not_held_against_the_device() {
    let early = violation(judge(&beeping_server(), &[(2, &[], 1, 1), (ASK, &[], 25, 35), (REPLY, &[], 18, 28)], 40));
    assert!(early.may_be_crossing);
    let unasked = violation(judge(&beeping_server(), &[(2, &[], 1, 1), (ASK, &[], 30, 35), (REPLY, &[], 18, 28)], 40));
    assert!(unasked.blame == Blame::Device && !unasked.may_be_crossing);
}

#[test]
fn inputs_follow_their_weights_and_wide_selects_are_sampled() {
    let model = Model::new("broadcast chan a, b; int32_t v; clock y;").template("User", "").location("S", "y <= 9");
    let model = model.edge("S -> S; i : int32_t; i % 3 == 0; a!; v = i").edge("S -> S;;; b!");
    let mut specification = specify(&model, &["?a v", "?b"]);
    Arc::get_mut(&mut specification).unwrap().actions[0].weight = 9;
    let values: Vec<i32> =
        plans(&specification, Timing::default()).into_iter().flat_map(|(.., values)| values).collect();
    assert!((340..380).contains(&values.len()), "{}", values.len());
    assert!(values.iter().all(|value| value % 3 == 0) && values.iter().any(|value| value.abs() > 1_000_000));
}

#[test]
fn an_input_is_withheld_while_the_device_may_refuse_it() {
    let model = Model::new("chan go; clock x;").template("Device", "").location("Booting", "x <= 40");
    let model = model.edge("Booting -> Ready;; x >= 10").edge("Ready -> Ready;;; go?");
    let times: Vec<Time> =
        plans(&specify(&model, &["?go"]), Timing::default()).into_iter().map(|(at, ..)| at).collect();
    assert!(times.len() > 300 && times.iter().all(|&at| at > ms(40)));
}

#[test]
fn a_listener_s_deadline_is_the_device_s_unless_it_works_for_the_environment() {
    let heart = Model::new("broadcast chan beat, poke; chan alarm;").template("Heart", "").edge("On -> On;;; beat!");
    let watchdog =
        heart.template("Watchdog", "clock x;").location("Armed", "x <= 5").edge("Armed -> Armed;;; beat?; x = 0");
    let blame = |model: &Model| violation(judge(&specify(model, &["!beat", "?poke"]), &[(0, &[], 3, 3)], 9)).blame;
    assert_eq!(blame(&watchdog), Blame::Device);
    let nurse =
        watchdog.edge("Armed -> Armed;; x == 5; alarm!; x = 0").template("Nurse", "").edge("Idle -> Called;;; alarm?");
    assert_eq!(blame(&nurse.location("Called", "urgent").edge("Called -> Idle;;; poke!")), Blame::Bench);
}

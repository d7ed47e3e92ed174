use rand::SeedableRng;
use rand_chacha::ChaCha8Rng;

use super::*;
use crate::automata::testing::{Model, RandomNetwork};
use crate::automata::{Draft, Everything, Network, Stepper, Zone};
use crate::input::{Source, Spanned};
use crate::tester::{Direction, Settings};

const INFERRED: Interface = Interface { inputs: &[], outputs: &[], environment: &[] };

/// Each purpose is the inside of an inline table.
fn subject(model: &Model, purposes: &[&str]) -> Subject {
    let mut draft = Draft::read(&model.source(), &[]).unwrap();
    let tables = purposes.iter().enumerate().map(|(index, keys)| format!("{{ name = 'p{index}', {keys} }},"));
    let text = format!("format = 'railbench-purposes/1'\npurposes = [{}]", tables.collect::<String>());
    let file = (!purposes.is_empty()).then(|| PurposesFile::read(&Source::from_text("p.toml", &text)).unwrap());
    let purposes = file.map_or(Vec::new(), |file| file.compile(&mut draft, &model.load()).unwrap());
    let network = draft.finish().unwrap();
    let actions = INFERRED.actions(&network).unwrap();
    let settings = Settings { time_unit: Span::from_secs(1), look_ahead: Span::ZERO, max_states: 0 };
    let (roles, margin) = (vec![Role::default(); actions.len()], Span::from_millis(200));
    Subject { specification: Specification::new(network, actions, settings), roles, purposes, margin }
}

fn make(subject: &Subject, transitions: u64, depth: u32) -> Made {
    let budget = Budget { transitions, watch: &mut |_| None };
    let made = match subject.purposes.len() {
        0 => subject.cover_edges(budget),
        _ => subject.hit_or_jump(Jumping { depth, max_jumps: 200, seed: 1 }, budget),
    };
    made.ok().unwrap()
}

fn standings(made: &Made) -> Vec<Standing> {
    made.aims.iter().map(|aim| aim.1).collect()
}

/// Of the first test, without what they cover.
fn steps(made: &Made) -> Vec<String> {
    let bare = |step: &Spanned<crate::suite::Step>| crate::suite::Step { covers: Vec::new(), ..step.get_ref().clone() };
    made.tests[0].steps.iter().map(|step| bare(step).to_string().replace('"', "")).collect()
}

fn device(edges: &[&str]) -> Model {
    let model = Model::new("chan go, on, done, other; clock x, y; int[0,9] n; int m;").template("Device", "");
    edges.iter().fold(model, |model, edge| model.edge(edge))
}

#[test]
fn an_input_keeps_clear_of_both_ends_of_a_window_that_a_later_step_narrows() {
    let model = device(&["A -> B;; x >= 2; go?; y = 0", "B -> C;; y >= 3 && x <= 6; on?"]);
    let mut subject = subject(&model, &[]);
    assert_eq!(steps(&make(&subject, 100, 0))[..2], ["{ after = 2.2s, send = go }", "{ after = 3.2s, send = on }"]);
    subject.margin = Span::from_secs(5);
    assert_eq!(steps(&make(&subject, 100, 0))[..2], ["{ after = 2.5s, send = go }", "{ after = 3.25s, send = on }"]);
}

#[test]
fn a_delay_suits_a_prompt_device_and_a_slow_one() {
    // The output comes at 0 to 2 s, the hidden step up to 4 s after the start, and `on` must be in by 7 s.
    let edges = ["A -> B;;; done!", "B -> C", "C -> D;; x <= 7; on?"];
    let model = device(&edges).location("A", "x <= 2").location("B", "x <= 4");
    let made = make(&subject(&model, &[]), 100, 0);
    assert_eq!(steps(&made)[..2], ["{ expect = done, within = 3s }", "{ after = 4.2s, send = on }"]);
}

#[test]
fn a_value_that_the_device_may_choose_is_left_open() {
    let made = make(&subject(&device(&["A -> B; i : int[1,2];; done!; n = i, m = 7"]), &[]), 100, 0);
    assert!(steps(&made)[0].starts_with("{ expect = done, values = { m = 7 },"), "{:?}", steps(&made));
}

#[test]
fn an_edge_is_impossible_only_once_every_state_has_been_seen() {
    let edges = ["A -> A;; m < 500; go?; m++", "A -> B;; m == 500; done!", "A -> C;; x > 3; other!"];
    let subject = subject(&device(&edges).location("A", "x <= 3"), &[]);
    let made = make(&subject, 10_000, 0);
    assert_eq!(
        (standings(&made), made.limit),
        (vec![Standing::Covered, Standing::Covered, Standing::Impossible], None)
    );
    let made = make(&subject, 100, 0);
    assert_eq!(standings(&made), [Standing::Covered, Standing::NotFound, Standing::NotFound]);
    assert!(made.limit.unwrap().contains("100 transitions"));
}

#[test]
fn no_input_goes_while_an_answer_is_awaited_or_after_a_restart() {
    let edges = ["A -> B;;; go?", "B -> C;;; on?", "B -> D;;; done!", "D -> E;;; other?", "E -> F"];
    let mut subject = subject(&device(&edges), &[]);
    assert!(standings(&make(&subject, 100, 0)).iter().all(|it| *it == Standing::Covered));
    (subject.roles[0].answers, subject.roles[3].kind) = (vec![2], Kind::Restart);
    let is_covered: Vec<bool> = standings(&make(&subject, 100, 0)).iter().map(|it| *it == Standing::Covered).collect();
    assert_eq!(is_covered, [true, false, true, true, false]);
}

#[test]
fn jumps_carry_a_shallow_search_to_a_far_purpose() {
    let model = device(&["A -> A;; m < 30; go?; m++", "A -> B;; m == 30; done!"]);
    let made = make(&subject(&model, &["action = 'done'", "when = 'm == 31'"]), 100_000, 4);
    assert_eq!(standings(&made), [Standing::Covered, Standing::Impossible]);
    assert!(made.jumps >= 7 && made.tests.len() == 1 && steps(&made)[30].contains("expect = done"));
    assert_eq!(make(&subject(&model, &["action = 'done'"]), 100_000, 40).jumps, 0);
}

#[test]
fn a_purpose_s_conditions_on_clocks_set_the_delays() {
    let model = device(&["A -> B;;; go?; y = 0", "B -> C;;; on?"]);
    let purposes = ["action = 'go', then = 'x > 5'", "when = 'Device.B && y >= 20'", "when = 'y >= 30', action = 'on'"];
    let made = make(&subject(&model, &purposes), 1_000, 4);
    assert_eq!(steps(&made)[..2], ["{ after = 5.200001s, send = go }", "{ after = 30.2s, send = on }"]);
    assert_eq!(made.tests[0].steps[1].get_ref().covers, ["p1", "p2"]);
}

#[test]
fn the_interface_is_inferred_from_who_speaks_first_unless_it_is_given() {
    let model = device(&["A -> B;;; go?", "B -> A;;; done!"]).template("User", "");
    let network = model.edge("A -> B; i : int[0,9];; go!; n = i").edge("B -> A;;; done?").load();
    let inputs = |interface: Interface| {
        let actions = interface.actions(&network).unwrap();
        assert_eq!(actions.len(), 2);
        let input = actions.into_iter().find(|action| action.direction == Direction::Input).unwrap();
        (network.channels[input.channel as usize].name.as_str(), input.cells.len())
    };
    assert_eq!(inputs(INFERRED), ("go", 1));
    assert_eq!(inputs(Interface { environment: &["Device".to_owned()], ..INFERRED }), ("done", 0));
    assert_eq!(inputs(Interface { outputs: &["go".to_owned()], ..INFERRED }), ("done", 0));
}

/// The edges that the first so many states can take, with exact zones.
fn taken_nearby(network: &Network) -> Vec<bool> {
    let (mut stepper, mut zone) = (Stepper::<i64>::new(network, 1), Zone::zero(network.clocks.len()));
    stepper.delay(network, &network.initial_state(), &mut zone).unwrap();
    let (mut states, mut taken) = (vec![(network.initial_state(), zone)], vec![false; network.edges.len()]);
    for index in 0..300 {
        let Some((state, zone)) = states.get(index).cloned() else { break };
        let visit = |step: crate::automata::Step<i64>| {
            step.edges.iter().for_each(|&edge| taken[edge] = true);
            if !states.iter().any(|(state, zone)| state == step.state && zone.includes(step.zone)) {
                states.push((step.state.to_vec(), step.zone.clone()));
            }
        };
        stepper.successors(network, (&state, &zone), &Everything { delays: true }, visit).unwrap();
    }
    taken
}

#[test]
fn on_random_networks_exactly_the_edges_that_can_fire_are_covered_with_times() {
    let mut impossible = 0;
    for seed in 0..300 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let network = RandomNetwork::new(&mut random, 1, true);
        let model = if seed % 3 == 0 { network.with_differences(&mut random) } else { network }.model();
        let subject = subject(&model, &[]);
        let standing = |is_taken| if is_taken { Standing::Covered } else { Standing::Impossible };
        let expected: Vec<Standing> = taken_nearby(&subject.specification.network).into_iter().map(standing).collect();
        assert_eq!(standings(&make(&subject, 1_000_000, 0)), expected, "seed {seed}");
        impossible += expected.iter().filter(|it| **it == Standing::Impossible).count();
    }
    assert!(impossible > 100);
}

#[test]
fn on_random_networks_a_purpose_is_met_exactly_if_the_verifier_finds_its_state() {
    let conditions = ["P0.L1 && x > 2 && y < 3", "n == 2 && x == 1", "P0.L2 && y >= 7", "n == 1 && x - y > 1"];
    let purposes = conditions.map(|condition| format!("when = '{condition}'"));
    for seed in 0..150 {
        let model = RandomNetwork::new(&mut ChaCha8Rng::seed_from_u64(seed), 1, true).model();
        let subject = subject(&model, &purposes.each_ref().map(String::as_str));
        let standing = |purpose: &Purpose| {
            let query = crate::automata::Query::Reach { goal: purpose.when.clone().unwrap(), holds_if_found: true };
            match crate::verify::verify(&subject.specification.network, &[&query], &mut |_| None).answers[0] {
                crate::verify::Answer::Decided { holds: true, .. } => Standing::Covered,
                _ => Standing::Impossible,
            }
        };
        let expected: Vec<Standing> = subject.purposes.iter().map(standing).collect();
        assert_eq!(standings(&make(&subject, 20_000, 2)), expected, "seed {seed}");
    }
}

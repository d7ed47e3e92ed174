//! Injected faults: the sound device survives each, and one that reacts wrongly does not.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::{Finished, Lab};
use crate::three_trains::{SCENARIO, exercised, with_faults};

fn run(lab: &Lab, options: &str) -> Finished {
    lab.run(&format!("run {SCENARIO} --seed 1 --duration 150s {options}"))
}

/// Splits the virtual rig's link in two, and gives the first this latency.
fn add_radio_link(lab: &Lab, millis: u64) {
    let radio = "[[links]]\nname = 'radio'\nkind = 'memory'\nlatency = '0ms'\nmessages = ['Authority', 'Restriction']";
    lab.edit("rigs/virtual.toml", "\"0ms\"", &format!("'{millis}ms'\n{radio}"));
}

#[test]
fn data_that_stops_needs_the_brake_whatever_stops_it() {
    for kind in ["drop'", "corrupt'", "reorder'", "cut-link'", "cut-link', link = 'device'", "delay', by = '2s'"] {
        let lab = with_faults(&format!("{{ kind = '{kind}, at = '20s', for = '3s' }}"));
        let sound = run(&lab, "").expect("pass", &[]);
        assert_eq!((exercised(&sound, "R9"), sound.json["faults"].as_object().unwrap().len()), (1, 1), "{kind}");
        // The first cycle is missed at 20 s.
        let deaf = run(&lab, "--mutant waits-for-ever-for-data").expect("fail", &["R9", "was injecting", "kind = "]);
        assert!(deaf.text("reason").contains("deadline, 21.0000 s"), "{kind}: {deaf:?}");
        assert_eq!(lab.run(&format!("replay {}", deaf.text("run_dir"))).text("reason"), deaf.text("reason"));
    }
}

#[test]
fn a_gap_that_ends_within_the_deadline_needs_no_brake() {
    let lab = with_faults("{ kind = 'drop', at = '60s', for = '800ms', every = '10s' }");
    assert_eq!(run(&lab, "--mutant waits-for-ever-for-data").expect("pass", &[]).json["faults"]["drop"], 10);
}

#[test]
fn a_stale_speed_of_zero_does_not_make_a_stop_due() {
    let lab = Lab::new();
    let steps =
        "{ send = 'Depart' }, { fault = { kind = 'drop', for = '1200ms' } }, { expect = 'EB' }, { expect = 'Stop' }";
    lab.write(
        "suite.toml",
        &format!("format = 'railbench-suite/1'\nname = 's'\n[[tests]]\nname = 't'\nsteps = [{steps}]"),
    );
    let done = lab.run("run single-train --suite suite.toml").expect("pass", &[]);
    assert!(!done.json["coverage"]["edges"]["uncovered"].to_string().contains("Halted -> Braking"));
}

#[test]
fn losing_one_link_and_then_the_other_fails_no_sound_device() {
    let radio = "{ kind = 'cut-link', link = 'radio', at = '20s', for = '9s' }";
    // The device trips at 20.7 s, and has no speed after that. Then the loss passes from one link to the other.
    let later = [
        "{ kind = 'drop', at = '20.8s', for = '3s' }",
        "{ kind = 'cut-link', link = 'device', at = '19.6s', for = '400ms' }",
    ];
    for other in later {
        let lab = with_faults(&format!("{radio}, {other}"));
        add_radio_link(&lab, 0);
        assert_eq!(exercised(&run(&lab, "--rig rigs/virtual.toml").expect("pass", &[]), "R9"), 1);
    }
}

#[test]
fn a_device_must_heed_counters_and_checksums() {
    run(&with_faults("{ kind = 'repeat' }"), "--mutant ignore-counters").expect("fail", &["R1"]);
    run(&with_faults("{ kind = 'corrupt', at = '20s' }"), "--mutant ignore-checksums").expect("fail", &["R9"]);
    for mutant in ["ignore-counters", "ignore-checksums"] {
        run(&with_faults(""), &format!("--mutant {mutant}")).expect("pass", &[]);
    }
}

#[test]
fn a_frame_that_a_device_could_not_tell_from_a_good_one_is_never_sent() {
    let lab =
        with_faults("{ kind = 'repeat' }, { kind = 'corrupt', chance = 0.2 }, { kind = 'reorder', chance = 0.2 }");
    lab.edit("profiles/vobc.toml", ", { field = \"counter\", bytes = 1 }", "");
    lab.edit("profiles/vobc.toml", "crc = \"CRC-16/IBM-3740\"", "");
    run(&lab, "").expect("pass", &[]);
}

#[test]
fn a_danger_that_a_fault_brings_is_counted_and_not_held_against_the_device() {
    for fault in ["weak-brake', percent = 0", "wheel-slip', percent = -40", "delay', by = '3s'"] {
        let lab = with_faults(&format!("{{ kind = '{fault} }}"));
        let sound = lab.run(&format!("run {SCENARIO} --seed 1 --duration 400s")).expect("pass", &[]);
        assert!(sound.json["excused_hazards"].as_u64() > Some(0), "{fault}");
        assert!(lab.read(sound.text("report")).contains("which the device could not prevent"));
    }
}

#[test]
fn the_monitors_bind_again_once_a_fault_is_over() {
    let lab = with_faults("{ kind = 'weak-brake', percent = 50, for = '5s' }");
    run(&lab, "--mutant no-brake").expect("fail", &["a safety monitor tripped"]);
}

#[test]
fn without_its_radio_the_train_keeps_to_its_last_authority_and_a_held_train_holds_it_up() {
    let balises = |faults: &str| exercised(&run(&with_faults(faults), "").expect("pass", &[]), "R7");
    assert!(balises("") > 0);
    assert_eq!(balises("{ kind = 'lose-radio' }"), 0);
    assert_eq!(balises("{ kind = 'hold', train = 'front', at = '25s' }"), 0);
    assert!(balises("{ kind = 'hold', train = 'front', at = '25s' }, { kind = 'end', at = '35s' }") > 0);
    run(&with_faults("{ kind = 'lose-radio', at = '50s' }"), "--mutant ignore-authority").expect("fail", &[]);
}

#[test]
fn a_mistake_in_a_fault_is_refused_at_its_line() {
    let cases = [
        ("{ kind = 'dorp' }", "did you mean `drop`"),
        ("{ kind = 'drop', chance = 2 }", "from 0 to 1"),
        ("{ kind = 'drop', chanse = 1 }", "did you mean `chance`"),
        ("{ kind = 'drop', for = 3 }", "write a duration"),
        ("{ kind = 'drop', for = '2s', every = '1s' }", "shorter"),
        ("{ kind = 'delay', by = '250ms' }", "whole ticks"),
        ("{ kind = 'cut-link', link = 'radio' }", "no link `radio`"),
        ("{ kind = 'hold', train = 'device' }", "no simulated train"),
        ("{ kind = 'missing-balise', id = 900 }", "no balise 900"),
        ("{ kind = 'restriction', from-m = 500, to-m = 400, kmh = 20 }", "`to-m` must be from"),
        ("{ for = '1s' }", "missing key `kind`"),
    ];
    for (fault, words) in cases {
        let lab = with_faults(fault);
        let (done, line) = (run(&lab, ""), lab.edit(SCENARIO, "faults = ", "faults = "));
        assert!(
            done.code == 2 && done.json["error"]["line"] == line && done.stderr.contains(words),
            "{fault}: {done:?}"
        );
    }
}

fn random_fault(random: &mut ChaCha8Rng) -> String {
    let mut between = |low: i32, high: i32| random.random_range(low..=high);
    let (chance, id, place) = (f64::from(between(1, 10)) / 10.0, between(2, 8), between(220, 1_500));
    let kinds = [
        format!("drop', chance = {chance}"),
        format!("repeat', chance = {chance}"),
        format!("reorder', chance = {chance}"),
        format!("corrupt', chance = {chance}"),
        format!("delay', by = '{}ms'", between(1, 20) * 200),
        "cut-link'".to_owned(),
        "cut-link', link = 'radio'".to_owned(),
        "cut-link', link = 'device'".to_owned(),
        "lose-radio'".to_owned(),
        format!("wheel-slip', percent = {}", between(-100, 20)),
        format!("weak-brake', percent = {}", between(0, 100)),
        format!("missing-balise', id = {id}"),
        format!("moved-balise', id = {id}, by-m = {}", between(-12, 12)),
        format!("foreign-balise', id = 99, at-m = {place}"),
        format!("restriction', from-m = {place}, to-m = {}, kmh = {}", place + between(1, 500), between(1, 80)),
        "hold', train = 'front'".to_owned(),
    ];
    let (at, lasts, rest) = (between(0, 100), between(1, 60) * 200, between(1, 80) * 1_000);
    format!(
        "{{ kind = '{}, at = '{at}s', for = '{lasts}ms', every = '{}ms' }}",
        kinds.choose(random).unwrap(),
        lasts + rest
    )
}

#[test]
fn an_authority_that_comes_after_the_speed_does_not_fail_the_sound_device() {
    let lab = Lab::with_files();
    let rig = |messages: &str| {
        let radio = format!("{{ name = 'radio', kind = 'memory', latency = '100ms', messages = [{messages}] }}");
        let links = format!("links = [{{ name = 'a', kind = 'memory', latency = '1ms' }}, {radio}]");
        lab.write("rig.toml", &format!("format = 'railbench-rig/1'\n{links}"));
        lab.run("campaign three-trains --rig rig.toml --seed 1 --seeds 16 --duration 200s")
    };
    rig("'Authority', 'Restriction'").expect("pass", &[]);
    assert!(rig("'Balise'").stderr.contains("balises must go before it"));
}

#[test]
fn no_mix_of_faults_fails_the_sound_device_on_two_links_with_latency() {
    for seed in 0..20 {
        let mut random = ChaCha8Rng::seed_from_u64(seed);
        let faults: Vec<String> = (0..5).map(|_| random_fault(&mut random)).collect();
        let lab = with_faults(&faults.join(", "));
        add_radio_link(&lab, 2 * seed);
        let strategy = ["random", "guided"][seed as usize % 2];
        let done = lab.run(&format!(
            "run {SCENARIO} --rig rigs/virtual.toml --seed {seed} --duration 500s --strategy {strategy}"
        ));
        assert_eq!(done.json["verdict"], "pass", "{faults:#?} {} {}", done.json["reason"], done.stderr);
    }
}

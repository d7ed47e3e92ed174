//! The guided strategy, goals and mutation scores.

use serde_json::{Value, json};

use crate::support::{Finished, Lab};

/// One edge needs twelve right inputs in a row, and then 20 s of silence to within 100 ms.
const LOCK: &str = r#"<nta><declaration>chan depart, accelerate; broadcast chan departed, accelerating;
const int CODE[12] = {1, 0, 0, 1, 1, 1, 0, 1, 0, 0, 0, 1}; int[0,12] right; int[0,1] idle; clock x;</declaration>
<template><name>Device</name>
<location id="a"><name>Ready</name></location>
<location id="b"><name>Zero</name><label kind="invariant">x &lt;= 100</label></location>
<location id="c"><name>One</name><label kind="invariant">x &lt;= 100</label></location>
<init ref="a"/>
<transition><source ref="a"/><target ref="b"/><label kind="synchronisation">depart?</label>
<label kind="assignment">x = 0, right = right &lt; 12 &amp;&amp; CODE[right] == 0 ? right + 1 : 0</label></transition>
<transition><source ref="a"/><target ref="c"/><label kind="synchronisation">accelerate?</label>
<label kind="assignment">x = 0, right = right &lt; 12 &amp;&amp; CODE[right] == 1 ? right + 1 : 0</label></transition>
<transition><source ref="b"/><target ref="a"/><label kind="synchronisation">departed!</label></transition>
<transition><source ref="c"/><target ref="a"/><label kind="synchronisation">accelerating!</label></transition>
</template>
<template><name>User</name><declaration>clock y;</declaration><location id="u"><name>Idle</name></location><init ref="u"/>
<transition><source ref="u"/><target ref="u"/><label kind="guard">y &gt;= 300</label><label kind="synchronisation">depart!</label><label kind="assignment">y = 0</label></transition>
<transition><source ref="u"/><target ref="u"/><label kind="guard">y &gt;= 300 &amp;&amp; right &lt; 12</label><label kind="synchronisation">accelerate!</label><label kind="assignment">y = 0</label></transition>
<transition><source ref="u"/><target ref="u"/><label kind="guard">y &gt;= 20000 &amp;&amp; y &lt;= 20100 &amp;&amp; right == 12</label><label kind="synchronisation">accelerate!</label><label kind="assignment">y = 0, idle = 1</label></transition>
</template>
<system>system Device, User;</system></nta>"#;

const LOCK_SCENARIO: &str = r#"format = "railbench-scenario/1"
name = "lock"
model = "lock.xml"
time-unit = "1ms"
duration = "300s"
railway = { line = "built-in:lines/metro.toml", train = "built-in:trains/metro.toml" }
device = { reference = "vobc", profile = "built-in:profiles/vobc.toml" }
inputs.depart = { command = "depart", answers = ["departed"] }
inputs.accelerate = { command = "accelerate", answers = ["accelerating"] }
outputs.departed = { event = "departed" }
outputs.accelerating = { event = "accelerating" }
key-states = { variables = ["right", "idle"] }
"#;

pub fn covered(done: &Finished, aspect: &str) -> (u64, u64) {
    ["covered", "total"].map(|key| done.json["coverage"][aspect][key].as_u64().unwrap()).into()
}

#[test]
fn guided_covers_every_edge_and_key_state_where_random_does_not() {
    let lab = Lab::new();
    for seed in 1..=2 {
        let run = format!("run three-trains --seed {seed} --until edges,key-states,requirements");
        let guided = lab.run(&format!("{run} --strategy guided")).expect("pass", &["covered edges=100%"]);
        assert!(guided.json["bench_time_s"].as_f64() < Some(1_200.0), "{guided:?}");
        assert_eq!(covered(&guided, "key_states"), (298, 298));
        for aspect in ["edges", "locations", "requirements"] {
            assert_eq!(guided.json["coverage"][aspect]["uncovered"], json!([]));
        }
        let replay = lab.run(&format!("replay {}", guided.text("run_dir"))).expect("pass", &["covered"]);
        assert_eq!(replay.json["coverage"], guided.json["coverage"]);
    }
    let random = lab.run("run three-trains --seed 1 --until key-states --duration 1200s").expect("pass", &[]);
    assert!(random.json["bench_time_s"] == 1_200.0 && covered(&random, "key_states").0 < 250);
}

#[test]
fn guided_finds_its_way_through_a_model_that_it_has_never_seen() {
    let lab = Lab::new();
    lab.write("lock.xml", LOCK);
    lab.write("lock.toml", LOCK_SCENARIO);
    for seed in 1..=3 {
        let run = |strategy| lab.run(&format!("run lock.toml --seed {seed} --strategy {strategy}")).expect("pass", &[]);
        let (guided, random) = (run("guided"), run("random"));
        assert_eq!([covered(&guided, "edges"), covered(&guided, "key_states")], [(7, 7), (26, 26)], "{seed}");
        assert_eq!([covered(&guided, "values"), covered(&random, "edges")], [(15, 15), (6, 7)]);
        assert_eq!(guided.json["faults"], json!({}), "the scenario allows none");
    }
}

#[test]
fn a_goal_must_make_sense() {
    let lab = Lab::new();
    for (goal, words) in [("egdes", "choose from"), ("edges=0%", "like edges=95%"), ("edges=95", "like edges=95%")] {
        let done = lab.run(&format!("run single-train --until {goal}"));
        assert!(done.code == 2 && done.stderr.contains(words), "{done:?}");
    }
    let half = lab.run("run single-train --seed 1 --until edges=50%").expect("pass", &["covered edges=50%"]);
    assert!(half.json["bench_time_s"].as_f64() < Some(100.0));
}

fn with_outcome<'a>(done: &'a Finished, outcome: &str) -> Vec<&'a Value> {
    done.json["mutants"].as_array().unwrap().iter().filter(|mutant| mutant["outcome"] == outcome).collect()
}

#[test]
fn no_mutant_survives_and_none_that_is_called_equivalent_is_killed() {
    let done = Lab::new().run("mutate three-trains --runs 2");
    assert_eq!((done.code, with_outcome(&done, "survived")), (0, Vec::new()));
    assert!(with_outcome(&done, "killed").len() > 200);
    assert_eq!(with_outcome(&done, "equivalent").len(), 6);
    assert!(with_outcome(&done, "killed").iter().all(|mutant| mutant["time_to_kill_s"].is_number()));
}

#[test]
fn a_weak_test_has_survivors_and_a_wrong_one_has_no_score() {
    let lab = Lab::with_files();
    let weak = lab.run("mutate three-trains --mutant ignore-counters --strategy random --duration 100s");
    assert_eq!((weak.code, with_outcome(&weak, "survived").len()), (1, 1));
    let killed = lab.run("mutate three-trains --mutant ignore-counters --duration 100s");
    let repeat = with_outcome(&killed, "killed")[0]["repeat"].as_str().unwrap();
    lab.run(repeat.strip_prefix("railbench ").unwrap()).expect("fail", &["R1"]);
    lab.edit("models/single-train.xml", "GAIN_STEP = 6000", "GAIN_STEP = 700");
    let wrong = lab.run("mutate scenarios/single-train.toml --strategy random");
    assert!(wrong.code == 3 && wrong.text("reason").contains("the sound device does not pass"), "{wrong:?}");
}

#[test]
fn a_mutant_never_inherits_the_equivalence_of_one_that_does_not_exist() {
    let lab = Lab::with_files();
    // To answer at this deadline is to be sound, so that mutant is left out.
    lab.edit("models/single-train.xml", "ANSWER = 100", "ANSWER = 0");
    let done = lab.run("mutate scenarios/single-train.toml --mutant releases-late --strategy random --duration 5s");
    assert_eq!((done.code, with_outcome(&done, "survived").len()), (1, 1), "{done:?}");
}

//! The guided strategy, goals, mutation scores and campaigns.

use serde_json::{Value, json};

use crate::limits::{capped, refuses};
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

fn covered(done: &Finished, aspect: &str) -> (u64, u64) {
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

#[test]
fn shards_merge_into_the_whole_campaign_and_one_that_is_missing_spoils_the_pass() {
    let (lab, campaign) = (Lab::new(), "campaign three-trains --seeds 7 --duration 100s");
    let whole = lab.run(&format!("{campaign} --jobs 3")).expect("pass", &["all 7 runs"]);
    let shards = [1, 2, 3].map(|index| lab.run(&format!("{campaign} --shard {index}/3")).expect("pass", &[]));
    let [first, second, third] = shards.each_ref().map(|shard| shard.text("file"));
    let merged = lab.run(&format!("merge {third} {first} {second} --out all.json")).expect("pass", &["all 7 runs"]);
    for key in ["coverage", "requirements", "runs", "bench_time_s"] {
        assert_eq!(merged.json[key], whole.json[key], "{key}");
    }
    assert!(shards.iter().all(|shard| covered(shard, "key_states").0 < covered(&merged, "key_states").0));
    lab.run(&format!("merge {first} {third}")).expect("inconclusive", &["shard 2/3 is missing"]);
    assert!(lab.run(&format!("merge all.json {first}")).stderr.contains("has been given already"));
    let other = lab.run("run single-train --duration 10s");
    assert!(lab.run(&format!("merge all.json {}", other.text("run_dir"))).stderr.contains("another scenario"));
    let failed = lab.run("run three-trains --mutant no-brake --seed 9");
    lab.run(&format!("merge all.json {}", failed.text("run_dir"))).expect("fail", &["1 of 8 runs failed", "seed 9"]);
}

#[test]
fn a_merge_passes_on_no_damaged_result() {
    let lab = Lab::new();
    let folder = lab.run("run satzb --duration 10s --seed 9").text("run_dir").to_owned();
    let whole = lab.run("campaign satzb --seeds 2 --duration 10s --out results").expect("pass", &[]).json;
    let write_changed = |pointer: &str, value: Value| {
        let mut changed = whole.clone();
        *changed.pointer_mut(pointer).unwrap() = value;
        lab.write("changed.json", &changed.to_string());
    };
    for (pointer, value, words) in [
        ("/failed", json!(1), "do not add up"),
        ("/parts/0/shard/count", json!(0), "there is no shard 1/0"),
        ("/runs/1", whole["runs"][0].clone(), "has been given already"),
    ] {
        write_changed(pointer, value);
        refuses(&lab, "merge changed.json", &["changed.json", words]);
    }
    write_changed("/parts/0/planned_runs", json!(3));
    lab.run("merge changed.json runs").expect("inconclusive", &["stopped after 3 of 4 runs"]);

    refuses(&lab, &format!("merge runs --out {folder}/summary.json"), &["part of the run"]);
    lab.run("merge results/campaign.json runs").expect("pass", &["all 3 runs"]);
    lab.write(&format!("{folder}/run.mcap"), "");
    assert!(
        lab.run("merge results/campaign.json runs").expect("inconclusive", &["seed 9"]).stderr.contains("cut short")
    );
}

#[test]
fn absurd_counts_are_refused_or_do_no_harm() {
    let lab = Lab::new();
    refuses(&lab, "campaign satzb --seeds 50001", &["--seeds", "50000"]);
    refuses(&lab, "mutate satzb --runs 10001", &["--runs", "10000"]);
    refuses(&lab, "campaign satzb --seeds 2 --shard 5/8", &["8 shards are too many for 2 seeds"]);
    let crowded =
        capped(&lab, &format!("campaign single-train --seeds 100 --jobs 9999 --duration 10s --seed {}", u64::MAX));
    let runs = &crowded.expect("pass", &["all 100 runs"]).json["runs"];
    assert_eq!([&runs[0]["seed"], &runs[99]["seed"]], [0, u64::MAX]);
}

#[cfg(unix)]
#[test]
fn a_campaign_with_no_room_for_its_evidence_still_fails() {
    let lab = Lab::new();
    let script = "ulimit -f 8; exec \"$0\" campaign single-train --seeds 1 --mutant no-brake 2>&1";
    let mut shell = std::process::Command::new("sh");
    shell.args(["-c", script, env!("CARGO_BIN_EXE_railbench")]).current_dir(lab.path(""));
    let done = shell.output().unwrap();
    let printed = String::from_utf8_lossy(&done.stdout);
    assert!(done.status.code() == Some(1) && printed.contains("1 of 1 runs failed"), "{printed}");
}

#[test]
fn a_campaign_keeps_the_evidence_of_its_failures() {
    let lab = Lab::new();
    let done = lab.run("campaign single-train --seeds 2 --seed 5 --mutant no-brake").expect("fail", &["2 of 2"]);
    let run = &done.json["runs"][1];
    let replay = lab.run(&format!("replay {}", run["run_dir"].as_str().unwrap())).expect("fail", &[]);
    assert_eq!((&replay.json["seed"], &replay.json["reason"]), (&json!(6), &run["reason"]));
    for options in ["--shard 0/2", "--shard 3/2", "--seeds 0", "--rig loopback-udp"] {
        assert_eq!(lab.run(&format!("campaign single-train {options}")).code, 2, "{options}");
    }
}

#[test]
fn the_benchmark_gives_the_figures_that_are_asked_for() {
    let done = Lab::new().run("bench update");
    let figure = |key: &str| done.json["update"]["microseconds"][key].as_u64().unwrap();
    assert!(done.code == 0 && done.json.as_object().unwrap().len() == 1, "{done:?}");
    assert!((1..=figure("max")).contains(&figure("p50")));
}

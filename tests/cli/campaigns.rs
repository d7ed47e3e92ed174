//! `campaign` and `merge`.

use serde_json::{Value, json};

use crate::guided::covered;
use crate::limits::{capped, refuses};
use crate::support::Lab;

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

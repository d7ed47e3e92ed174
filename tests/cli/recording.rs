use std::fs;

use crate::support::{Lab, MUTANTS};

#[test]
fn a_replay_finds_what_the_run_found() {
    let lab = Lab::new();
    for options in MUTANTS.iter().map(|mutant| format!("--mutant {mutant}")).chain([String::new()]) {
        let run = lab.run(&format!("run single-train --duration 600s --seed 4 {options}"));
        let replay = lab.run(&format!("replay {}", run.text("run_dir")));
        assert_eq!(replay.code, run.code);
        for key in ["verdict", "trace_hash", "bench_time_s", "emergency_brakes", "coverage", "frames"] {
            assert_eq!(replay.json[key], run.json[key], "{options}: {key}");
        }
    }
}

#[test]
fn a_replay_judges_the_recording_and_not_the_summary() {
    let lab = Lab::new();
    let folder = lab.run("run single-train --mutant no-brake --seed 1").text("run_dir").to_owned();
    lab.edit(&format!("{folder}/summary.json"), "\"fail\"", "\"pass\"");
    assert_eq!(lab.run("replay runs").expect("fail", &[]).json["recorded_verdict"], "pass");
}

#[test]
fn a_replay_uses_the_run_s_own_copies_and_says_when_they_were_edited() {
    let lab = Lab::with_files();
    let folder = lab.run("run scenarios/single-train.toml --mutant late=0ms --duration 60s").text("run_dir").to_owned();
    fs::remove_dir_all(lab.path("models")).unwrap();
    lab.run(&format!("replay {folder}")).expect("pass", &[]);
    lab.edit(&format!("{folder}/inputs/model.xml"), "ANSWER = 100", "ANSWER = 99");
    assert_eq!(lab.run(&format!("replay {folder}")).expect("fail", &["R1"]).json["changed_inputs"][0], "model.xml");
}

#[test]
fn a_damaged_recording_never_passes() {
    let lab = Lab::new();
    let folder = lab.run("run single-train --duration 1500s --seed 1").text("run_dir").to_owned();
    let path = lab.path(format!("{folder}/run.mcap"));
    let whole = fs::read(&path).unwrap();
    let mut flipped = whole.clone();
    flipped[whole.len() / 2] ^= 0x10;
    for damaged in [&whole[..whole.len() * 2 / 3], &whole[..5], &flipped] {
        fs::write(&path, damaged).unwrap();
        lab.run(&format!("replay {folder}")).expect("inconclusive", &["recording"]);
    }
}

#[test]
fn init_overwrites_nothing() {
    let lab = Lab::with_files();
    assert_eq!(lab.run("init .").code, 0);
    lab.write("lines/metro.toml", "mine");
    assert_eq!((lab.run("init .").code, lab.read("lines/metro.toml")), (2, "mine".to_owned()));
}

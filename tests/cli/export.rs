//! The exports. `hil/checks/test_export.py` gives them to other programs' readers.

use std::fs::{self, File};

use crate::limits::refuses;
use crate::report::{HOSTILE, hostile_files};
use crate::support::{Finished, Lab, Running, on_a_steady_host};

fn export(lab: &Lab, run: &Finished, format: &str) -> String {
    lab.run(&format!("export {} --format {format}", run.text("run_dir"))).text("text").to_owned()
}

fn rows(table: &str) -> Vec<csv::StringRecord> {
    csv::Reader::from_reader(table.as_bytes()).records().map(Result::unwrap).collect()
}

fn monitor(lab: &Lab, run: &Finished, trace: &str) -> Finished {
    lab.write("run.trn", trace);
    let model = format!("{}/inputs/model.xml", run.text("run_dir"));
    let mut command = lab.command(&format!("--json tron -Q log -I TraceAdapter {model} -- -m"));
    Running(command.stdin(File::open(lab.path("run.trn")).unwrap()).spawn().unwrap()).finish()
}

#[test]
fn monitor_mode_passes_a_trace_with_restarts_and_sees_a_change_after_them() {
    let lab = Lab::new();
    let run = lab.run("run three-trains --duration 700s --seed 1").expect("pass", &[]);
    assert!(run.json["restarts"].as_u64() > Some(0));
    let trace = export(&lab, &run, "trn");
    assert_eq!(monitor(&lab, &run, &trace).expect("pass", &[]).json["inputs"], run.json["inputs_sent"]);
    let (before, after) = trace.rsplit_once("// restart").unwrap();
    let changed = format!("{before}// restart{}", after.replacen("output Departed", "output Finished", 1));
    monitor(&lab, &run, &changed).expect("fail", &["Finished"]);
}

#[test]
fn monitor_mode_passes_a_run_that_its_goal_or_its_suite_ended() {
    let lab = Lab::new();
    lab.run("generate satzb --method unfolding --out suite.toml");
    for arguments in ["single-train --until edges=50%", "satzb --suite suite.toml"] {
        let run = lab.run(&format!("run {arguments} --seed 1")).expect("pass", &[]);
        assert_eq!(
            monitor(&lab, &run, &export(&lab, &run, "trn")).expect("pass", &[]).json["inputs"],
            run.json["inputs_sent"]
        );
    }
}

#[test]
fn monitor_mode_fails_what_the_model_failed() {
    let lab = Lab::new();
    for mutant in ["late=10ms", "wrong-output", "wrong-value", "needless-brake"] {
        let run = lab.run(&format!("run single-train --seed 1 --mutant {mutant}")).expect("fail", &[]);
        monitor(&lab, &run, &export(&lab, &run, "trn")).expect("fail", &[]);
    }
}

#[test]
fn monitor_mode_passes_a_real_time_run() {
    let lab = Lab::new();
    let run = on_a_steady_host(|| lab.run("run single-train --rig loopback-udp --duration 3s")).expect("pass", &[]);
    monitor(&lab, &run, &export(&lab, &run, "trn")).expect("pass", &[]);
}

#[test]
fn the_tables_and_the_log_hold_what_the_summary_counted_and_no_formula() {
    let lab = Lab::with_files();
    let run = lab.run(&format!("run {} --duration 60s", hostile_files(&lab))).expect("pass", &[]);
    let as_text = format!("'{HOSTILE}");
    let trains = rows(&export(&lab, &run, "csv"));
    assert_eq!(trains.iter().filter(|row| &row[1] == "device").count(), 301);
    assert!(trains.iter().any(|row| row[1] == as_text));
    let events = rows(&export(&lab, &run, "csv --table events"));
    assert_eq!(run.json["outputs_seen"], events.iter().filter(|row| &row[3] == "device").count());
    let (frames, log) = (rows(&export(&lab, &run, "csv --table frames")), export(&lab, &run, "candump"));
    assert!(frames.iter().all(|row| row[1] == as_text));
    for (transfer, direction) in [("sent", " T"), ("received", " R")] {
        assert_eq!(run.json["frames"][transfer], frames.iter().filter(|row| &row[2] == transfer).count());
        assert_eq!(run.json["frames"][transfer], log.lines().filter(|line| line.ends_with(direction)).count());
    }
    assert!(log.lines().all(|line| line.split(' ').nth(1) == Some("link0")));
}

#[test]
fn junit_passes_only_what_a_passing_run_exercised() {
    let lab = Lab::with_files();
    let arguments = hostile_files(&lab);
    for (options, expected) in [
        ("--duration 45s", ["system-out", "system-out", "skipped"]),
        ("--mutant wrong-output", ["failure", "failure", "skipped"]),
        ("--duration 1ms", ["error", "skipped", "skipped"]),
    ] {
        let xml = export(&lab, &lab.run(&format!("run {arguments} {options}")), "junit");
        let document = roxmltree::Document::parse(&xml).unwrap();
        let cases: Vec<_> = document.descendants().filter(|node| node.has_tag_name("testcase")).collect();
        let result = |place: usize| cases[place].first_element_child().unwrap().tag_name().name();
        assert_eq!([result(0), result(1), result(3)], expected, "{options}");
        assert_eq!(cases[1].attribute("name"), Some(&*format!("R1: \u{FFFD}{HOSTILE}")));
    }
}

#[test]
fn it_writes_to_standard_output_or_a_file_but_never_over_the_run() {
    let lab = Lab::new();
    let folder = lab.run("run single-train --duration 5s").text("run_dir").to_owned();
    let printed = lab.command("export runs --format candump").output().unwrap().stdout;
    assert_eq!(lab.run("export runs --format candump --out log").text("file"), "log");
    assert!(printed.starts_with(b"(0000000000.000000) device ") && printed == lab.read("log").as_bytes());
    for (arguments, code, words) in [
        (format!("export runs --format csv --out {folder}/run.mcap"), 2, "part of the run"),
        (format!("report runs --out {folder}/inputs/../summary.json"), 2, "part of the run"),
        ("export runs --format junit --table events".to_owned(), 2, "only CSV"),
        ("export nowhere --format csv".to_owned(), 2, "nowhere"),
        ("export runs --format csv --out nowhere/file".to_owned(), 4, "nowhere/file cannot be written"),
    ] {
        let refused = lab.run(&arguments);
        assert!(refused.code == code && refused.stderr.contains(words), "{refused:?}");
    }
    lab.run("replay runs").expect("pass", &[]);
}

#[test]
fn an_export_that_is_too_large_for_json_needs_a_file() {
    let lab = Lab::with_files();
    lab.edit("rigs/virtual.toml", "\"device\"", &format!("'{}'", "x".repeat(100_000)));
    lab.run("run single-train --rig rigs/virtual.toml --duration 20s").expect("pass", &[]);
    refuses(&lab, "export runs --format csv --table frames", &["32 MiB", "--out"]);
}

#[test]
fn a_recording_that_is_cut_short_is_exported_with_a_warning() {
    let lab = Lab::new();
    let run = lab.run("run single-train --duration 1500s --seed 1");
    let path = lab.path(format!("{}/run.mcap", run.text("run_dir")));
    let whole = fs::read(&path).unwrap();
    fs::write(&path, &whole[..whole.len() * 2 / 3]).unwrap();
    let exported = lab.run("export runs --format trn");
    assert!(exported.stderr.contains("only a part of the run"), "{}", exported.stderr);
    monitor(&lab, &run, exported.text("text")).expect("inconclusive", &["ends before the timeout"]);
}

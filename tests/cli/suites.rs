//! Running a suite, and shrinking a failure into one.

use serde_json::json;

use crate::limits::{capped, refuses};
use crate::support::{Finished, Lab, on_a_steady_host};

const DEPART: &str = "{ send = 'Depart' }, { expect = 'Departed' }";

fn play(lab: &Lab, tests: &[&str], options: &str) -> Finished {
    let tests =
        tests.iter().enumerate().map(|(number, steps)| format!("[[tests]]\nname = 't{number}'\nsteps = [{steps}]\n"));
    lab.write("suite.toml", &format!("format = 'railbench-suite/1'\nname = 's'\n{}", tests.collect::<String>()));
    lab.run(&format!("run single-train --suite suite.toml {options}"))
}

fn verdicts(done: &Finished) -> Vec<&str> {
    done.json["tests"].as_array().unwrap().iter().map(|test| test["verdict"].as_str().unwrap()).collect()
}

#[test]
fn each_test_starts_afresh_and_the_model_gives_the_verdict() {
    let (lab, trip) = (Lab::new(), format!("{DEPART}, {{ expect = 'EB' }}, {{ expect = 'Stop' }}"));
    let sound = play(&lab, &[DEPART, &trip, &trip], "").expect("pass", &["3 of the suite's 3 tests"]);
    assert_eq!([&sound.json["restarts"], &sound.json["emergency_brakes"]], [2, 2]);
    assert_eq!(
        lab.run(&format!("replay {}", sound.text("run_dir"))).expect("pass", &[]).json["tests"],
        sound.json["tests"]
    );
    assert_eq!(
        verdicts(&play(&lab, &[DEPART, &trip, &trip], "--mutant no-brake").expect("fail", &[])),
        ["pass", "fail"]
    );
    // Its last step is over before the answer is late.
    assert_eq!(verdicts(&play(&lab, &["{ send = 'Depart' }"], "--mutant late=10ms").expect("fail", &["R1"])), ["fail"]);
}

#[test]
fn a_test_that_cannot_be_carried_out_is_neither_failed_nor_passed() {
    let (lab, unmet) = (Lab::new(), "{ expect = 'EB', within = '3s' }");
    let some =
        play(&lab, &[unmet, DEPART, "{ send = 'Reset', within = '2s' }"], "").expect("pass", &["1 of the suite's 3"]);
    assert_eq!(verdicts(&some), ["inconclusive", "pass", "inconclusive"]);
    play(&lab, &[unmet], "").expect("inconclusive", &["no test of the suite", "EB"]);
    play(&lab, &[DEPART, "{ after = '1min' }"], "--duration 30s").expect("inconclusive", &["time was up", "t1"]);
}

#[test]
fn a_fault_of_one_test_ends_with_it() {
    let lab = Lab::new();
    let done = play(&lab, &["{ after = '1s', fault = { kind = 'drop' } }, { expect = 'EB' }", DEPART], "");
    assert_eq!(verdicts(&done.expect("pass", &[])), ["pass", "pass"]);
}

#[test]
fn a_mistake_in_a_suite_is_refused_at_its_line() {
    let cases = [
        ("{ send = 'Deprat' }", "did you mean `Depart`"),
        ("{ send = 'EB' }", "no input `EB`"),
        ("{ send = 'Depart', expect = 'Departed' }", "one of"),
        ("{ expect = 'Report', values = { told_speed = 99 } }", "must be from"),
        ("{ expect = 'Report', values = { speed = 1 } }", "unknown key `speed`"),
        ("{ fault = { kind = 'hold', train = 'front' } }", "needs a `timetable`"),
    ];
    for (step, words) in cases {
        let done = play(&Lab::new(), &[step], "");
        assert!(done.code == 2 && done.json["error"]["line"] == 5 && done.stderr.contains(words), "{step}: {done:?}");
    }
}

fn shrunk(lab: &Lab, run: &str) -> Finished {
    let failed = lab.run(run).expect("fail", &[]);
    let shrunk = lab.run(&format!("shrink {} --out short.toml", failed.text("run_dir")));
    let again = lab.run(shrunk.text("repeat").strip_prefix("railbench ").unwrap()).expect("fail", &[]);
    let results = |done: &Finished| {
        done.json["requirements"].as_array().unwrap().iter().map(|it| it["result"] == "failed").collect::<Vec<_>>()
    };
    assert_eq!((results(&again), &again.json["bench_time_s"]), (results(&failed), &shrunk.json["bench_time_s"]));
    shrunk
}

#[test]
fn a_failure_shrinks_to_a_few_steps_that_the_sound_device_passes() {
    let lab = Lab::new();
    for options in ["no-brake", "no-brake --strategy guided", "no-brake-under=6 --strategy guided", "wrong-transition"]
    {
        let short = shrunk(&lab, &format!("run three-trains --seed 1 --mutant {options}"));
        let (seconds, steps) = if options.contains('=') { (100.0, 8) } else { (60.0, 4) };
        assert!(
            short.json["bench_time_s"].as_f64() <= Some(seconds) && short.json["steps"].as_u64() <= Some(steps),
            "{short:?}"
        );
        lab.run("run three-trains --suite short.toml").expect("pass", &[]);
    }
    let passed = lab.run("run single-train --duration 5s");
    assert_eq!(lab.run(&format!("shrink {}", passed.text("run_dir"))).code, 2);
}

#[test]
fn shrinking_neither_damages_a_run_nor_trusts_a_damaged_one() {
    let lab = Lab::new();
    let folder = lab.run("run single-train --seed 1 --mutant late=10ms").text("run_dir").to_owned();
    refuses(&lab, &format!("shrink runs --out {folder}/run.mcap"), &["part of the run"]);
    lab.edit(&format!("{folder}/inputs/model.xml"), "ANSWER = 100", "ANSWER = 50");
    refuses(&lab, "shrink runs", &["model.xml has been edited", "--seed 1"]);
    lab.write(&format!("{folder}/run.mcap"), "");
    refuses(&lab, "shrink runs", &["cut short"]);
}

#[test]
fn a_suite_s_page_is_bounded_within_one_test() {
    let (lab, head) = (Lab::new(), "format = 'railbench-suite/1'\nname = 's'\n[[tests]]\nname = 't'");
    let page = |steps: String| {
        lab.write("suite.toml", &format!("{head}\nsteps = [{steps}]"));
        lab.read(capped(&lab, "report suite.toml").text("report"))
    };
    let long = page("{ after = '1s' },".repeat(50_002));
    assert!(long.matches("<g class=\"row").count() == 50_000 && long.contains("has 2 more"));
    let wide = page((0..300).map(|port| format!("{{ send = 'A', port = 'p{port}' }},")).collect());
    assert_eq!(wide.matches("class=\"lifeline\"").count(), 10 * 31);
}

#[cfg(unix)]
#[test]
fn a_shrunk_failure_fails_on_a_real_link_too() {
    let lab = Lab::new();
    let short = shrunk(&lab, "run single-train --seed 1 --mutant waits-for-ever-for-data --strategy guided");
    assert_eq!(short.json["steps"], json!(1));
    let run = "run single-train --suite short.toml --rig loopback-udp --mutant waits-for-ever-for-data";
    on_a_steady_host(|| lab.run(run)).expect("fail", &["R9"]);
}

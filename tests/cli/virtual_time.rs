use crate::support::{Lab, MUTANTS};

#[test]
fn the_sound_device_passes_and_its_requirements_are_exercised() {
    let lab = Lab::new();
    for seed in 1..=3 {
        let run = lab.run(&format!("run single-train --duration 3000s --seed {seed}")).expect("pass", &[]);
        assert_eq!(run.json["bench_time_s"], 3000.0);
        assert!(run.json["emergency_brakes"].as_u64() > Some(50) && run.json["restarts"].as_u64() > Some(3), "{run:?}");
        assert_eq!(run.json["coverage"]["requirements"]["uncovered"], serde_json::json!(["R9"]), "R9 needs a fault");
    }
}

#[test]
fn each_mutant_fails_for_its_own_reason_on_every_seed() {
    let lab = Lab::new();
    let reasons = ["R1", "R2", "R5", "R5", "R2", "", "R4", "R1"];
    for (mutant, reason) in MUTANTS.iter().zip(reasons) {
        for seed in 1..=10 {
            lab.run(&format!("run single-train --mutant {mutant} --seed {seed}"))
                .expect("fail", &[reason, " s", "Allowed: "]);
        }
    }
}

#[test]
fn a_deadline_is_judged_to_the_microsecond() {
    let lab = Lab::new();
    lab.run("run single-train --mutant late=0ms --duration 200s").expect("pass", &[]);
    lab.run("run single-train --mutant late=1us --duration 200s").expect("fail", &["R1"]);
}

#[test]
fn a_seed_repeats_its_trace_and_another_does_not() {
    let lab = Lab::new();
    let first = lab.run("run single-train --duration 300s");
    let repeat = first.text("repeat").strip_prefix("railbench ").unwrap();
    assert_eq!(lab.run(repeat).text("trace_hash"), first.text("trace_hash"));
    let other =
        lab.run(&format!("run single-train --duration 300s --seed {}", first.json["seed"].as_u64().unwrap() + 1));
    assert_ne!(other.text("trace_hash"), first.text("trace_hash"));
}

#[test]
fn latency_within_its_bound_never_fails_the_sound_device_nor_hides_a_mutant() {
    let lab = Lab::with_files();
    lab.edit("rigs/virtual.toml", "\"0ms\"", "\"40ms\"\nleast-latency = \"3ms\"");
    lab.run("run single-train --rig rigs/virtual.toml --duration 3000s --seed 1").expect("pass", &[]);
    lab.run("run single-train --rig rigs/virtual.toml --mutant late=75ms --seed 1").expect("fail", &["R1"]);
    lab.run("run single-train --rig rigs/virtual.toml --mutant needless-brake --seed 1").expect("fail", &["R4"]);
}

#[test]
fn the_oracle_s_answers_pin_nothing_however_slow_the_link() {
    let lab = Lab::new();
    for (least, most) in [(5, 5), (30, 50), (0, 100), (0, 200)] {
        let link = format!("name = 'a', kind = 'memory', least-latency = '{least}ms', latency = '{most}ms'");
        lab.write("rig.toml", &format!("format = 'railbench-rig/1'\nlinks = [{{ {link} }}]"));
        lab.run("campaign intermittent-atp --rig rig.toml --seed 1 --seeds 2 --duration 300s").expect("pass", &[]);
    }
}

#[test]
fn the_model_decides_what_is_required() {
    let lab = Lab::with_files();
    lab.edit("models/single-train.xml", "GAIN_STEP = 6000", "GAIN_STEP = 700");
    lab.run("run scenarios/single-train.toml --seed 1").expect("fail", &["R2", "Motion.Gaining"]);
}

#[test]
fn a_fast_steep_line_and_a_sluggish_train_change_no_verdict() {
    let lab = Lab::with_files();
    lab.edit("lines/metro.toml", "from-m = 300, kmh = 80", "from-m = 300, kmh = 160");
    lab.edit("lines/metro.toml", "permil = -24", "permil = -60");
    lab.edit("lines/metro.toml", "permil = 20", "permil = 70");
    lab.edit("trains/metro.toml", "top-speed-kmh = 100", "top-speed-kmh = 140");
    lab.edit("trains/metro.toml", "delay = \"1s\"", "delay = \"3s\"");
    let run = "run single-train --line lines/metro.toml --train trains/metro.toml --duration 3000s --seed 1";
    assert!(lab.run(run).expect("pass", &[]).json["restarts"].as_u64() > Some(1));
    lab.run(&format!("{run} --mutant no-brake")).expect("fail", &[]);
}

#[test]
fn what_is_not_the_device_s_fault_is_never_a_failure_nor_a_pass() {
    let edits = [
        ("scenarios/single-train.toml", "TOP_SPEED = \"top-speed\"", "TOP_SPEED = 15", "holds only [0, 15]"),
        ("scenarios/single-train.toml", "duration = ", "max-states = 2\nduration = ", "limit of 2 states"),
        ("scenarios/single-train.toml", "[\"Report\"]", "[\"Report\"], weight = 0", "the bench sent no input"),
        ("scenarios/single-train.toml", "\"2000s\"", "\"100ms\"", "nothing was tested"),
    ];
    for (file, old, new, reason) in edits {
        let lab = Lab::with_files();
        lab.edit(file, old, new);
        lab.run("run scenarios/single-train.toml --seed 1").expect("inconclusive", &[reason]);
    }
}

#[test]
fn a_silent_device_does_not_pass_a_model_that_forgets_its_deadlines() {
    let lab = Lab::with_files();
    lab.write("models/single-train.xml", &lab.read("models/single-train.xml").replace("x &lt;= ANSWER<", "<"));
    lab.run("run scenarios/single-train.toml --mutant late=1h --seed 1").expect("inconclusive", &["never answered"]);
}

#[test]
fn controls_that_do_not_fit_the_mode_fail() {
    let weak = Lab::new()
        .run("run single-train --seed 1 --mutant weak-brake")
        .expect("fail", &["Controls.Lagging", "control = 0: no control in full"]);
    assert_eq!(weak.json["requirements"][1]["result"], "failed");
}

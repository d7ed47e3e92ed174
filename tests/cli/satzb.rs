//! The SatZB unit: its model, its two nets, and its reference device.

use std::collections::BTreeSet;

use crate::support::{Finished, Lab, on_a_steady_host};

const OPERATORS: [&str; 6] = ["guard", "misread-input", "output", "target-state", "timing", "update"];

/// Writes `METHOD.toml`, and gives its number of tests.
fn generate(lab: &Lab, method: &str) -> u64 {
    let json = lab.run(&format!("generate satzb --method {method} --out {method}.toml")).json;
    assert_eq!(json["coverage"]["covered"], json["coverage"]["total"]);
    json["sequences"].as_u64().unwrap()
}

fn expect_all_carried_out(finished: Finished, tests: u64) {
    finished.expect("pass", &[&format!("{tests} of the suite's {tests} tests were carried out")]);
}

#[test]
fn both_suites_pass_on_the_sound_unit_and_fail_a_mutant_of_each_kind() {
    let lab = Lab::new();
    let listed = lab.run("mutate satzb --list").json;
    for (method, tests) in [("apco", 28), ("unfolding", 24)] {
        assert_eq!(generate(&lab, method), tests);
        expect_all_carried_out(lab.run(&format!("run satzb --suite {method}.toml")), tests);
        let mut operators = BTreeSet::new();
        for mutant in [
            "wrong-output",
            "standby-on-mt1-to-ban",
            "takes-mt2-for-mt1",
            "passes-2",
            "mt1-keeps-the-authority",
            "repeats-mb1-late",
        ] {
            lab.run(&format!("run satzb --suite {method}.toml --mutant {mutant}")).expect("fail", &[]);
            let listing = listed["mutants"].as_array().unwrap().iter().find(|it| it["name"] == mutant).unwrap();
            operators.insert(listing["operator"].as_str().unwrap());
        }
        assert_eq!(operators, OPERATORS.into());
    }
}

#[test]
fn a_suite_passes_over_udp() {
    let lab = Lab::new();
    generate(&lab, "unfolding");
    // Whole suites take too long in real time. The last tests have both requests and their repetitions.
    let suite = lab.read("unfolding.toml");
    let parts: Vec<_> = suite.split("[[tests]]").collect();
    lab.write("last.toml", &[&parts[..1], &parts[parts.len() - 2..]].concat().join("[[tests]]"));
    expect_all_carried_out(on_a_steady_host(|| lab.run("run satzb --suite last.toml --rig loopback-udp")), 2);
}

#[test]
fn online_the_sound_unit_passes_and_a_fault_that_no_suite_reaches_is_found() {
    let lab = Lab::new();
    let run = |rest: &str| lab.run(&format!("run satzb --seed 1 --duration 300s {rest}"));
    run("").expect("pass", &[]);
    run("--mutant heeds-mt4-unasked").expect("fail", &[]);
    run("--mutant late=0ms").expect("pass", &[]);
    run("--mutant late=1ms").expect("fail", &["S1"]);
}

#[test]
fn the_model_meets_its_queries_and_a_broken_one_does_not() {
    let lab = Lab::with_files();
    assert_eq!(lab.run("verify models/satzb.xml").code, 0);
    assert_eq!(lab.run("check satzb").stderr, "");
    let (sound, queries) = (lab.read("models/satzb.xml"), lab.read("models/satzb.q"));
    for (old, new, query) in [
        ("enter(BAN, 0)", "enter(BAN, authority)", "(authority > 2)"),
        (">t &lt;= REPEAT_MAX", ">t &lt;= 2 * REPEAT_MAX", "Unit.t <= REPEAT_MAX"),
        (">x &lt;= ANSWER", ">x &lt;= 2 * ANSWER", "x <= ANSWER"),
    ] {
        lab.write("models/satzb.xml", &sound);
        lab.edit("models/satzb.xml", old, new);
        lab.write("one.q", queries.lines().find(|line| line.contains(query)).unwrap());
        assert_eq!(lab.run("verify models/satzb.xml one.q").code, 1, "{new}");
    }
}

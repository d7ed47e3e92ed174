use serde_json::{Value, json};

use crate::support::{Finished, Lab};

const LAMP: &str = r#"<nta><declaration>chan press, light; clock x; int[0,1] n;</declaration>
<template><name>Lamp</name>
<location id="a"><name>Off</name></location>
<location id="b"><name>Warm</name><label kind="invariant">x &lt;= 5</label></location>
<init ref="a"/>
<transition><source ref="a"/><target ref="b"/><label kind="synchronisation">press?</label><label kind="assignment">x = 0</label></transition>
<transition><source ref="b"/><target ref="a"/><label kind="guard">x &gt; 2</label><label kind="synchronisation">light!</label></transition>
</template>
<template><name>User</name><location id="u"><name>Idle</name></location><init ref="u"/>
<transition><source ref="u"/><target ref="u"/><label kind="synchronisation">press!</label></transition>
<transition><source ref="u"/><target ref="u"/><label kind="synchronisation">light?</label></transition>
</template>
<system>system Lamp, User;</system></nta>"#;

const SCENARIO: &str = r#"format = "railbench-scenario/1"
name = "lamp"
model = "lamp.xml"
time-unit = "1s"
duration = "60s"
[inputs]
press = { command = "press" }
[outputs]
light = { event = "light" }
"#;

fn lamp() -> Lab {
    let lab = Lab::new();
    lab.write("lamp.xml", LAMP);
    lab.write("lamp.toml", SCENARIO);
    lab
}

fn ask(lab: &Lab, model: &str, queries: &str) -> Finished {
    lab.write("asked.q", queries);
    lab.run(&format!("verify {model} asked.q"))
}

fn each(finished: &Finished, key: &str) -> Value {
    finished.json["queries"].as_array().unwrap().iter().map(|query| query[key].clone()).collect()
}

#[test]
fn queries_are_answered_in_order_and_a_bad_one_spoils_no_other() {
    let done =
        ask(&lamp(), "lamp.xml", "// note\nA[] x <= 5\nE<> Lamp.Hot\nLamp.Warm --> Lamp.Off\nsup{Lamp.Warm}: x\n");
    assert_eq!((done.code, each(&done, "holds")), (2, json!([false, null, true, true])));
    assert!(each(&done, "error")[1].as_str().unwrap().contains("asked.q:3"), "{done:?}");
    assert_eq!(each(&done, "values")[3][0]["value"], 5);
}

#[test]
fn a_counter_example_has_concrete_times() {
    let done = ask(&lamp(), "lamp.xml", "A[] not (Lamp.Warm && x > 4 && x < 5)");
    assert_eq!(done.code, 1);
    let steps = each(&done, "trace")[0]["steps"].clone();
    assert_eq!((&steps[1]["locations"]["Lamp"], &steps[1]["delay"]), (&json!("Warm"), &json!(4.1)));
}

#[test]
fn a_limit_ends_in_exit_3() {
    for limit in ["--time-limit 1ms", "--memory-limit 1k"] {
        let done = Lab::new().run(&format!("verify three-trains --query sup:speed {limit}"));
        assert_eq!((done.code, &each(&done, "holds")[0]), (3, &Value::Null), "{done:?}");
    }
}

#[test]
fn an_input_with_no_sender_is_not_refused_by_a_state_that_is_committed() {
    let lab = lamp();
    lab.edit("lamp.xml", "system Lamp, User;", "system Lamp;");
    let warnings = || lab.run("check lamp.toml").json["files"][0]["warnings"].to_string();
    assert!(warnings().contains("refuses the input `press` in Lamp.Warm"), "{}", warnings());
    lab.edit("lamp.xml", r#"<label kind="invariant">x &lt;= 5</label>"#, "<committed/>");
    assert_eq!(warnings(), "[]");
}

#[test]
fn check_warns_of_a_refused_input_and_of_a_process_on_both_sides() {
    let lab = lamp();
    let warnings = || lab.run("check lamp.toml").json["files"][0]["warnings"].to_string();
    assert!(warnings().contains("refuses the input `press` in Lamp.Warm"), "{}", warnings());
    let ignore =
        r#"<transition><source ref="b"/><target ref="b"/><label kind="synchronisation">press?</label></transition>"#;
    lab.edit("lamp.xml", "</template>", &format!("{ignore}</template>"));
    assert_eq!(warnings(), "[]");
    lab.edit("lamp.xml", "light?", "light!");
    assert!(warnings().contains("`User` acts as both"), "{}", warnings());
}

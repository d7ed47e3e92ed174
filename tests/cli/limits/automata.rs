//! UPPAAL models, as they are read, verified and tested against.

use super::{capped, refuses};
use crate::support::{Finished, Lab};

/// A template with one location, and an edge back to it for each `select; guard; synchronisation; assignment`.
fn template(name: &str, parameter: &str, edges: &[&str]) -> String {
    let edge = |labels: &&str| {
        let labels = ["select", "guard", "synchronisation", "assignment"].iter().zip(labels.split(';'));
        let labels: String =
            labels.map(|(kind, text)| format!("<label kind='{kind}'><![CDATA[{text}]]></label>")).collect();
        format!("<transition><source ref='a'/><target ref='a'/>{labels}</transition>")
    };
    format!(
        "<template><name>{name}</name><parameter>{parameter}</parameter><location id='a'/><init ref='a'/>{}</template>",
        edges.iter().map(edge).collect::<String>()
    )
}

fn model(declarations: &str, parameter: &str) -> String {
    let template = template("P", parameter, &[]);
    format!("<nta><declaration>{declarations}</declaration>{template}<system>system P;</system></nta>")
}

fn single(declarations: &str) -> String {
    model(declarations, "")
}

fn family(count: usize) -> String {
    model("", &format!("const int[1,{count}] id"))
}

/// Counts as 18 million steps, but is quick, since the long part is never run.
fn slow_function() -> String {
    let long = "never++;".repeat(10_660);
    format!("int never; void slow() {{ for (i : int[1,18000]) if (never) {{ {long} }} }}")
}

#[test]
fn a_model_that_is_too_large_is_refused_as_it_is_read() {
    let calls: String = (1..700).map(|n| format!("int f{n}() {{ return f{}(); }}", n - 1)).collect();
    let chains = (0..40).fold("1".to_owned(), |inner, _| format!("({inner}{})", "+1".repeat(100)));
    let nested_structs = format!("{}int a;{}", "struct {".repeat(30), "} a, b;".repeat(30));
    let long_fields = format!("void f() {{ struct {{ int {}[1000]; }} a[1000]; }}", "f".repeat(250));
    let comment = format!("<location id='a'><label kind='comments'>{}</label></location>", "x".repeat(1 << 15));
    let invariant = format!("{}forall (i : int[0,9999]) i > x", "n or ".repeat(5_000));
    let guarded = format!("<location id='a'><label kind='invariant'>{invariant}</label></location>");
    let branches = |ways: usize, back: usize| {
        let edge = |from, to| format!("<transition><source ref='{from}'/><target ref='{to}'/></transition>");
        let edges = edge("a", "b").repeat(ways) + &edge("b", "a").repeat(back);
        single("").replace("</template>", &format!("<branchpoint id='b'/>{edges}</template>"))
    };
    let lab = Lab::new();
    for (text, words) in [
        (single(&format!("int a = {}1{};", "(".repeat(100), ")".repeat(100))), "limit of 200 levels"),
        (single(&format!("int f0() {{ return 0; }} {calls}")), "limit of 600 levels"),
        (single(&format!("int a = {chains};")), "nested deeper than the limit of 600"),
        (single("int f() { return f(); }"), "recursion"),
        (single(&format!("int {};", "a".repeat(257))), "limit of 256 bytes"),
        (single(&"1 ".repeat(2_000_001)), "limit of 2000000 names"),
        (single("int a[2001][2000];"), "the limit is 4000000"),
        (single("int a[250001];"), "limit of 250000 integers"),
        (single("chan c[250001];"), "limit of 250000 channels"),
        (single("clock x[1001];"), "limit of 1000 clocks"),
        (family(10_001), "limit of 10000 processes"),
        (single(&nested_structs), "limit of 4000000 cells"),
        (single(&long_fields), "limit of 4000000 cells"),
        (family(10_000).replace("<location id='a'/>", &comment), "limit of 4000000 cells"),
        (single("clock x; int n;").replace("<location id='a'/>", &guarded), "limit of 4000000 cells"),
        (branches(400, 400), "limit of 100000 ways"),
        (branches(1, 0), "no edge leaves"),
    ] {
        lab.write("model.xml", &text);
        refuses(&lab, "check model.xml", &["model.xml:1:", words]);
    }
}

#[test]
fn many_comparisons_of_two_clocks_do_not_hold_a_search_up() {
    let (lab, edge) = (Lab::new(), ";n == 1 imply forall (i : int[0,29999]) y - x <= i;; x = 0");
    let text = single("clock x, y; int n;").replace(&template("P", "", &[]), &template("P", "", &[edge]));
    lab.write(
        "model.xml",
        &text.replace("<location id='a'/>", "<location id='a'><label kind='invariant'>30 >= y</label></location>"),
    );
    assert_eq!(capped(&lab, "verify model.xml --query sup:x").json["queries"][0]["values"][0]["value"], 30);
}

/// Runs the built-in scenario, with one more template in its model.
fn run_with(declarations: &str, parameter: &str, edges: &[&str]) -> Finished {
    let (lab, model) = (Lab::with_files(), "models/single-train.xml");
    lab.edit(
        model,
        "</declaration>",
        &format!("\n{declarations}</declaration>{}", template("Extra", parameter, edges)),
    );
    lab.edit(model, "<system>system ", "<system>system Extra, ");
    capped(&lab, "run scenarios/single-train.toml --duration 1s")
}

#[test]
fn too_much_work_ends_a_run() {
    let long_loop = format!("int n; void f() {{ while (true) {{ if (n) {{ {} }} }} }}", "n = 1;".repeat(10_000));
    let many_constraints = format!("s : int[0,4999]; {} true", "t >= 0 &&".repeat(1_000));
    for (declarations, parameter, edges, words) in [
        (long_loop, "", &[";;; f()"][..], "20000000 steps"),
        (slow_function(), "", &["s : int[0,999];;; slow()"], "20000000 steps"),
        (slow_function() + "int n;", "", &["; n < 1000;; slow(), n++"], "200000000 steps"),
        (String::new(), "", &["s : int[0,1048576]"], "1048576 choices"),
        (String::new(), "", &[&many_constraints], "4194304 edges"),
        ("broadcast chan c;".into(), "const int[1,40] id", &[";; c!", ";; c?", ";; c?"], "4194304 edges"),
        ("int a[20000];".into(), "", &["s : int[0,19999];;; a[s] = 1"], "134217728 integers"),
    ] {
        let done = run_with(&declarations, parameter, edges);
        let says = |words: &str| done.text("reason").contains(words);
        assert!(done.code == 2 && says("single-train.xml:") && says(&format!("limit of {words}")), "{words}: {done:?}");
    }
}

#[test]
fn a_state_set_is_limited_by_its_memory_too() {
    run_with("int n, a[200000];", "", &["; n < 9000;; n++"]).expect("inconclusive", &["limit of 167 states"]);
}

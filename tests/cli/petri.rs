//! `explore`, and `check` on Petri nets.

use serde_json::json;

use crate::support::Lab;

/// `T` moves the tokens of `P` to `Q` one by one, and `Idle` never occurs.
pub fn counter(tokens: u32, extra: &str) -> String {
    format!(
        r#"<pnml><net type="http://www.pnml.org/version-2009/grammar/ptnet"><page>
        <place id="P"><initialMarking><text>{tokens}</text></initialMarking></place>
        <place id="Q"><name><text>the "far" end</text></name></place> <place id="R"/>
        <transition id="T"/> <transition id="Idle"/>
        <arc source="P" target="T"/> <arc source="T" target="Q"/> <arc source="R" target="Idle"/>
        {extra}</page></net></pnml>"#
    )
}

/// With the declarations on line 3, and one place of integers.
pub fn cpn(declarations: &str, initial: &str, rest: &str) -> String {
    format!(
        r#"<workspaceElements><cpnet><globbox><color><id>INT</id><int/></color>
        <color><id>BIG</id><int><with><ml>1</ml><ml>9999</ml></with></int></color>
        <var><type><id>BIG</id></type><id>a</id><id>b</id><id>c</id></var><ml>{declarations}</ml>
        </globbox><page id="p0"><pageattr name="Top"/>
        <place id="P"><type><text>INT</text></type><initmark><text>{initial}</text></initmark></place>
        {rest}</page></cpnet></workspaceElements>"#
    )
}

#[test]
fn a_graph_is_counted_and_drawn() {
    let lab = Lab::new();
    lab.write("a.pnml", &counter(1, ""));
    let mut finished = lab.run("explore a.pnml --dot a.dot --state-limit 2");
    assert!(finished.json.as_object_mut().unwrap().remove("wall_time_s").unwrap().is_f64());
    let expected = json!({
        "nodes": 2, "arcs": 1, "complete": true, "reason": null,
        "dead_markings": 1, "dead_transitions": ["Idle"], "places": 3, "transitions": 2,
    });
    assert_eq!((finished.code, finished.json), (0, expected));
    let expected = r#"digraph reachability {
  node [shape=box];
  1 [label="1\nP: 1\l"];
  1 -> 2 [label="T"];
  2 [label="2\nthe \"far\" end: 1\l", peripheries=2];
}
"#;
    assert_eq!(lab.read("a.dot"), expected);
    for target in ["a.pnml", "no/such/folder.dot"] {
        assert_eq!(lab.run(&format!("explore a.pnml --dot {target}")).code, 2);
    }
    assert_eq!(lab.read("a.pnml"), counter(1, ""));
}

#[test]
fn each_limit_ends_the_search_inconclusive() {
    let lab = Lab::new();
    lab.write("endless.pnml", &counter(1, r#"<arc source="T" target="P"/>"#));
    // Its first marking alone has more bindings than can be tried.
    lab.write("wide.cpn", &cpn("", "", r#"<trans id="T"><cond><text>a + b + c = 0</text></cond></trans>"#));
    for (arguments, words) in [
        ("endless.pnml --state-limit 3 --dot part.dot", "limit of 3 states"),
        ("endless.pnml --time-limit 20ms", "time limit"),
        ("endless.pnml --memory-limit 100KiB", "limit on memory"),
        ("wide.cpn --time-limit 20ms", "time limit"),
    ] {
        let finished = lab.run(&format!("explore {arguments}"));
        assert_eq!((finished.code, &finished.json["complete"]), (3, &json!(false)), "{finished:?}");
        assert!(finished.text("reason").contains(words) && finished.json["dead_markings"].is_null(), "{finished:?}");
    }
    assert_eq!(lab.read("part.dot").matches("[label=").count(), 3 + 2);
    assert_eq!(lab.read("part.dot").matches("dashed").count(), 1);
}

#[test]
fn check_reads_both_formats_and_warns_of_what_it_passed_over() {
    let lab = Lab::new();
    lab.write("a.pnml", &counter(1, ""));
    lab.write("b.cpn", &cpn("val half = 0.5", "1", ""));
    lab.write("c.cpn", &cpn("val half = 0.5", "half", ""));
    let finished = lab.run("check a.pnml b.cpn c.cpn");
    let files = &finished.json["files"];
    assert_eq!((finished.code, &files[0]["kind"]), (2, &json!("net")));
    assert_eq!(files[0]["description"], "3 places, 2 transitions");
    assert!(files[1]["ok"] == true && files[1]["warnings"][0].as_str().unwrap().starts_with("line 3: "), "{files}");
    assert_eq!(files[2]["error"]["line"], 3);
}

#[test]
fn names_are_read_in_the_encoding_that_the_file_declares() {
    let lab = Lab::new();
    let declared = |label: &str, text: String| format!("<?xml version='1.0' encoding='{label}'?>\r\n{text}");
    for (label, encoding, name) in
        [("GBK", encoding_rs::GBK, "宋家庄"), ("iso-8859-1", encoding_rs::WINDOWS_1252, "Zürich")]
    {
        let coloured = cpn(&format!("val {name} = 7"), name, "").replace("Top", name);
        let plain = counter(1, "").replace("the \"far\" end", name);
        for (file, text, marking) in
            [("a.cpn", coloured, format!("{name}'P: 1`7")), ("a.pnml", plain, format!("{name}: 1"))]
        {
            std::fs::write(lab.path(file), encoding.encode(&declared(label, text)).0).unwrap();
            assert_eq!(lab.run(&format!("explore {file} --dot a.dot")).code, 0);
            assert!(lab.read("a.dot").contains(&marking), "{}", lab.read("a.dot"));
        }
    }
}

#[test]
fn a_missing_argument_is_named_in_json_too() {
    let cause = Lab::new().run("explore").json["error"]["cause"].to_string();
    assert!(cause.contains("<NET>") && !cause.contains("Usage"), "{cause}");
}

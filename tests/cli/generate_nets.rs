//! `generate` on Petri nets.

use serde_json::json;

use crate::support::Lab;

/// So many transitions that can each occur once, in any order.
fn independent(parts: usize) -> String {
    let part = |n| {
        let place = format!("<place id='p{n}'><initialMarking><text>1</text></initialMarking></place>");
        format!("{place}<transition id='t{n}'/><arc source='p{n}' target='t{n}'/>")
    };
    format!("<pnml><net type='ptnet'>{}</net></pnml>", (0..parts).map(part).collect::<String>())
}

#[test]
fn the_four_published_graphs_give_14_cases_in_7_sequences() {
    let lab = Lab::new();
    let json = lab.run("generate four-graphs --method apco --out four.toml").json;
    let cases: Vec<_> = json["scenarios"].as_array().unwrap().iter().map(|it| it["cases"].clone()).collect();
    assert_eq!(json!([cases, json["cases"], json["sequences"]]), json!([[2, 7, 3, 2], 14, 7]));
    assert_eq!((&json["nodes_covered"], &json["arcs_covered"]), (&json["nodes"], &json["arcs"]));
    let sequences = lab.read("four.sequences.xml");
    assert!((1..=14).all(|case| sequences.contains(&format!(" case=\"{case}\""))));
    assert_eq!(sequences.matches("<Step ").count(), 7 * 4);
    assert_eq!(lab.read("four.cases.xml").matches("<TestCase ").count(), 14);
    assert_eq!(lab.run("check four.toml").code, 0);
}

#[test]
fn a_net_needs_no_plan_and_a_vast_one_stops_at_a_limit() {
    let lab = Lab::new();
    lab.write("few.pnml", &independent(3));
    lab.write("vast.pnml", &independent(12));
    let finished = lab.run("generate few.pnml --method apco --out a.toml --case-limit 6");
    assert_eq!((finished.code, &finished.json["cases"], &finished.json["sequences"]), (0, &json!(6), &json!(6)));
    for (arguments, words) in [
        ("vast.pnml", "limit of 10000 cases"),
        ("vast.pnml --case-limit 1000000", "limit of 200000 steps"),
        ("few.pnml --case-limit 5", "limit of 5 cases"),
        ("few.pnml --state-limit 7", "limit of 7 states"),
    ] {
        let finished = lab.run(&format!("generate {arguments} --method apco --out b.toml"));
        assert!(finished.code == 3 && finished.text("reason").contains(words), "{finished:?}");
        assert_eq!(lab.run("check b.toml").code, 2, "what is left must not pass for a suite");
    }
    assert_eq!(lab.run("generate few.pnml --method apco --out few.pnml").code, 2);
    assert_eq!(lab.read("few.pnml"), independent(3));
}

/// The example of `docs/spenat.md`.
fn documented() -> &'static str {
    include_str!("../../docs/spenat.md").split("```toml\n").nth(1).unwrap().split("```").next().unwrap()
}

#[test]
fn the_documented_spenat_net_sends_1() {
    let lab = Lab::new();
    lab.write("a.toml", documented());
    let finished = lab.run("generate a.toml --method unfolding --out suite.toml");
    let prefix = json!({ "events": 2, "conditions": 6, "cut_offs": 0, "complete": true });
    assert_eq!((finished.code, &finished.json["prefix"], &finished.json["cases"]), (0, &prefix, &json!(1)));
    let suite = lab.read("suite.toml");
    assert!(suite.contains(r#"{ send = "put", values = { x = 1 }, port = "console" }"#), "{suite}");
    assert!(suite.contains(r#"{ expect = "show", values = { value = 1 }, port = "console" }"#), "{suite}");
    assert_eq!(lab.run("explore a.toml").json["nodes"], 1 + 7 + 1);
    assert_eq!(lab.run("check a.toml built-in:nets/satzb.plan.toml").code, 0);
    lab.edit("a.toml", "x < 2", "x < ~5");
    assert!(lab.run("generate a.toml --method unfolding --out suite.toml").stderr.contains("nothing is enabled"));
}

#[test]
fn a_safe_net_is_unfolded_and_another_is_refused() {
    let lab = Lab::new();
    lab.write("safe.pnml", &independent(40));
    let json = lab.run("generate safe.pnml --method unfolding --out a.toml").json;
    assert_eq!((&json["prefix"]["events"], &json["cases"]), (&json!(40), &json!(1)));
    lab.write("full.pnml", &independent(2).replace("<text>1", "<text>2"));
    lab.write("heavy.pnml", &independent(1).replace("</net>", "<arc source='p0' target='t0'/></net>"));
    for (file, words) in [("full.pnml", "several tokens"), ("heavy.pnml", "an arc of"), ("satzb.cpn", "colours")] {
        let finished = lab.run(&format!("generate {file} --method unfolding --out a.toml"));
        assert!(finished.code == 2 && finished.stderr.contains(words), "{finished:?}");
    }
    let finished = lab.run("generate satzb --method unfolding --out a.toml --case-limit 3");
    assert!(finished.code == 3 && finished.json["prefix"]["complete"] == true, "{finished:?}");
}

#[test]
fn an_apostrophe_in_a_name_is_not_taken_for_the_end_of_a_page() {
    let lab = Lab::new();
    lab.write(
        "a.pnml",
        &independent(1).replace(
            "<transition id='t0'/>",
            "<transition id='t0'><name><text>driver's key</text></name></transition>",
        ),
    );
    let transition = "<trans id='T'><text>driver's key</text></trans><arc orientation='PtoT'><transend idref='T'/><placeend idref='P'/><annot><text>1</text></annot></arc>";
    lab.write("a.cpn", &crate::petri::cpn("", "1", transition).replace("Top", "Train's cab"));
    for file in ["a.pnml", "a.cpn"] {
        lab.run(&format!("generate {file} --method apco --out s.toml"));
        assert!(lab.read("s.toml").contains(r#"{ send = "driver's key" }"#), "{}", lab.read("s.toml"));
    }
}

#[test]
fn the_operators_of_other_languages_get_a_hint() {
    let lab = Lab::new();
    for (guard, hint) in [("x != 2", "`<>`"), ("x > 0 && x < 2", "`andalso`"), ("x > -1", "`~1`")] {
        lab.write("a.toml", &documented().replace("x < 2", guard));
        let finished = lab.run("check a.toml");
        assert!(finished.code == 2 && finished.stderr.contains(hint), "{finished:?}");
    }
}

use serde_json::json;

use crate::support::Lab;

const TRAIN: &str = "models/etcs-l3-train.xml";

#[test]
fn edges_that_cannot_fire_are_told_from_those_that_were_not_found() {
    let lab = Lab::with_files();
    lab.edit("models/etcs-l3-rbc.xml", "x &gt;= T_BC - SLACK", "x &gt; T_BC + SLACK");
    let generate =
        |more: &str| lab.run(&format!("generate scenarios/etcs-l3-rbc.toml --method edges --out s.toml {more}"));
    let (whole, dead) = (generate(""), json!(["Rbc: Negotiation -> Stop (StopRBC!)"]));
    assert_eq!((whole.code, &whole.json["impossible"], &whole.json["not_found"]), (0, &dead, &json!([])));
    assert!(lab.read("s.html").contains("<li>Rbc: Negotiation -&gt; Stop (StopRBC!)</li>"));
    let cut = generate("--max-transitions 500");
    assert_eq!((cut.code, &cut.json["impossible"]), (3, &json!([])));
    assert!(cut.json["not_found"].as_array().unwrap().contains(&dead[0]), "{cut:?}");
}

#[test]
fn a_bare_model_s_interface_is_inferred_or_given() {
    let lab = Lab::with_files();
    let generate = |more: &str| lab.run(&format!("generate {TRAIN} --method hit-or-jump --out s.toml {more}"));
    let inferred = generate("--time-unit 1ms");
    assert_eq!(inferred.json["inputs"], json!(["Control", "Move", "Neg", "StopRBC", "Alarm", "Reset"]));
    assert_eq!((&inferred.json["outputs"], &inferred.json["cases"]), (&json!(["Rep"]), &json!(20)));
    assert_eq!(generate("--inputs Control,Move").json["inputs"], json!(["Control", "Move"]));
    let misspelt = generate("--outputs Repp");
    assert!(misspelt.code == 2 && misspelt.stderr.contains("did you mean `Rep`"), "{misspelt:?}");
}

#[test]
fn a_legal_other_answer_is_no_failure() {
    let lab = Lab::with_files();
    // The model now lets the train stop at any distance, which the reference device does only when it is close.
    lab.edit(TRAIN, ">gap() &lt; 2 * SD<", ">true<");
    let purposes = "format = 'railbench-purposes/1'\npurposes = [
        { name = 'may', when = 'Train.Moved && d - p > 4 * SD', then = 'Train.Stop' },
        { name = 'must', when = 'Train.Start', action = 'Alarm' },\n]";
    lab.write("p.toml", purposes);
    lab.run("generate scenarios/etcs-l3-train.toml --method hit-or-jump --purposes p.toml --out s.toml");
    lab.run("run scenarios/etcs-l3-train.toml --suite s.toml").expect("pass", &["1 of the suite's 2 tests"]);
}

#[test]
fn a_mistake_in_a_purpose_is_shown_at_its_line() {
    for (old, new, words) in [
        ("Train.Negotiation\"", "Train.Negotiaton\"", "did you mean `Negotiation`"),
        ("action = \"Alarm\"", "action = \"Alarms\"", "did you mean `Alarm`"),
        ("then = \"k == OWN\"", "then = \"k ==\"", "expected"),
        ("action = ", "input = ", "input"),
    ] {
        let lab = Lab::with_files();
        let line = lab.edit("purposes/etcs-l3-train.toml", old, new);
        let made = lab.run("generate scenarios/etcs-l3-train.toml --method hit-or-jump --out s.toml");
        assert_eq!((made.code, &made.json["error"]["line"]), (2, &json!(line)), "{made:?}");
        assert!(made.stderr.contains(words), "{made:?}");
    }
}

#[test]
fn with_a_railway_it_says_what_rests_on_the_oracle_and_the_suite_passes() {
    let lab = Lab::new();
    let made = lab.run("generate single-train --method edges --out s.toml");
    assert_eq!((made.code, &made.json["coverage"]["uncovered"]), (0, &json!([])), "{made:?}");
    let doubtful = made.json["rests_on_oracle"].as_array().unwrap();
    let run = lab.run("run single-train --suite s.toml --seed 1").expect("pass", &[]);
    let missed = run.json["coverage"]["edges"]["uncovered"].as_array().unwrap();
    assert!(!missed.is_empty() && missed.iter().all(|edge| doubtful.contains(edge)), "{missed:?}");
}

#[test]
fn any_suite_has_a_page_with_a_diagram_for_each_test_and_a_lifeline_for_each_port() {
    let lab = Lab::new();
    let suite = r#"format = "railbench-suite/1"
name = "<script>"
tests = [
    { name = "a", steps = [{ send = "ask", port = "radio", values = { n = 1 } }, { expect = "show", port = "cab" }] },
    { name = "b", steps = [{ fault = { kind = "drop" } }, { after = "1s" }] },
]"#;
    lab.write("s.toml", suite);
    assert_eq!(lab.run("report s.toml").text("report"), "s.html");
    let page = lab.read("s.html");
    assert_eq!((page.matches("<svg").count(), page.matches("class=\"lifeline\"").count()), (2, 5));
    assert!(page.contains("ask(n") && page.contains("inject") && !page.contains("<script>"));
    assert_eq!((lab.run("report s.toml --out s.toml").code, lab.read("s.toml")), (2, suite.to_owned()));
}

#[test]
fn no_input_is_written_over() {
    let lab = Lab::with_files();
    for (method, input) in [
        ("hit-or-jump", "purposes/etcs-l3-train.toml"),
        ("edges", TRAIN),
        ("edges", "models/../scenarios/etcs-l3-train.toml"),
    ] {
        let before = lab.read(input);
        let made = lab.run(&format!("generate scenarios/etcs-l3-train.toml --method {method} --out {input}"));
        assert!(
            made.code == 2 && made.stderr.contains("would be overwritten") && lab.read(input) == before,
            "{made:?}"
        );
    }
    assert_eq!(lab.run("generate etcs-l3-train --method edges --out s.html").code, 2);
}

#[test]
fn the_usual_purposes_in_a_code_page_are_refused_for_that() {
    let lab = Lab::with_files();
    std::fs::write(lab.path("purposes/etcs-l3-train.toml"), b"# Z\xfcrich").unwrap();
    let made = lab.run("generate scenarios/etcs-l3-train.toml --method hit-or-jump --out s.toml");
    assert!(made.stderr.contains("not UTF-8"), "{made:?}");
}

//! Petri nets, and the generators of suites.

use super::{capped, refuses};
use crate::petri::{counter, cpn};
use crate::support::{Finished, Lab};

const APCO: &str = "generate plan.toml --method apco --out suite.toml";
const EDGES: &str = "generate model.xml --method edges --out suite.toml";

fn each(count: usize, text: impl Fn(usize) -> String) -> String {
    (0..count).map(text).collect()
}

/// Checks that the work ended at a limit, and that what it wrote, if anything, can be read.
#[track_caller]
fn stops(lab: &Lab, arguments: &str, words: &str) -> Finished {
    let run = capped(lab, arguments);
    let reason = run.json["reason"].as_str().or(run.json["limit"].as_str()).unwrap_or_default();
    assert!(run.code == 3 && reason.contains(words), "{:.600}", format!("{run:?}"));
    assert!(run.json["suite"].is_null() || lab.run("check suite.toml").code == 0);
    run
}

/// Here, since the limits are chosen for the command's own stack.
#[test]
fn what_is_too_deep_or_too_large_is_refused_and_what_is_just_within_works() {
    let lab = Lab::new();
    let nest = |open: &str, close: &str, depth: usize| format!("{}1{}", open.repeat(depth), close.repeat(depth));
    let doubling =
        |first: &str, next: &dyn Fn(usize) -> String| first.to_owned() + &(1..40).map(next).collect::<String>();
    let subpages = |at: usize| {
        let instance = |id| format!(r#"<trans id="{id}"><subst subpage="p{at}"/></trans>"#);
        let note = format!("<Aux>{}</Aux>", " ".repeat(100_000));
        format!(r#"{}{}{note}</page><page id="p{at}"><pageattr name="Sub"/>"#, instance("l"), instance("r"))
    };
    let symmetric = |term: String| {
        counter(1, &format!("<transition id='U'><condition><structure>{term}</structure></condition></transition>"))
    };
    let negated =
        |depth| nest("<not><subterm>", "</subterm></not>", depth).replace('1', "<booleanconstant value='true'/>");
    let count = "fun count 0 = 0 | count n = hd (map (fn m => 1 + count m) [n - 1])";
    let cases = [
        (cpn("", &nest("(", ")", 390), ""), None),
        (cpn("", &nest("let fun f x = ", " in f 0 end", 190), ""), None),
        (cpn("", &nest("", " + 1", 390), ""), None),
        (cpn("", &format!("{}1`1", "1`1 ++ ".repeat(5_000)), ""), None),
        (cpn(count, "count 500", ""), None),
        (symmetric(negated(390)), None),
        (cpn("", &nest("(", ")", 20_000), ""), Some("nested more than 400")),
        (cpn("", &nest("", " + 1", 20_000), ""), Some("nested more than 400")),
        (cpn("", &nest("(", &format!("{})", " + 1".repeat(100)), 100), ""), Some("nested more than 400")),
        (symmetric(negated(450)), Some("nested more than 400")),
        (cpn(count, "count ~1", ""), Some("deeper than the limit")),
        (cpn("fun f s = f (s ^ s)", r#"f "a""#, ""), Some("evaluation steps")),
        (
            cpn(&doubling("fun f0 x = (x, x)", &|at| format!("; fun f{at} x = f{0} (f{0} x)", at - 1)), "f39 1", ""),
            Some("types here are larger"),
        ),
        (cpn("", "", &doubling("", &subpages)), Some("more than 128 MiB")),
    ];
    for (number, (text, refusal)) in cases.iter().enumerate() {
        lab.write("a.xml", text);
        let finished = capped(&lab, "explore a.xml");
        assert_eq!(finished.code, if refusal.is_some() { 2 } else { 0 }, "case {number}: {}", finished.stderr);
        assert!(finished.stderr.contains(refusal.unwrap_or_default()), "case {number}: {}", finished.stderr);
    }
}

#[test]
fn a_file_of_cpn_tools_cannot_cost_far_more_than_its_size() {
    let lab = Lab::new();
    let halves = |at| {
        format!(
            "<trans id='l'><subst subpage='q{at}'/></trans><trans id='r'><subst subpage='q{at}'/></trans></page><page id='q{at}'>"
        )
    };
    let pages = each(13, halves) + &each(800, |at| format!("<place id='{at}'/>"));
    let colours =
        format!("<color><id>E</id><enum>{}</enum></color><var>", each(20_000, |at| format!("<id>c{at}</id>")));
    let uses = format!("fun f () = [{}E.legal]", "E.legal,".repeat(50_000));
    for (text, words) in [
        (cpn(&format!("val l = [{}1]", "1,".repeat(1 << 20)), "", ""), "limit of 2 MiB"),
        (cpn("", "", &pages), "more than 500000 places and transitions"),
        (cpn(&uses, "", "").replace("<var>", &colours), "types here are larger"),
    ] {
        lab.write("a.cpn", &text);
        refuses(&lab, "check a.cpn", &[words]);
    }
    lab.write("a.cpn", &cpn(&format!("type t = {}int", each(150_000, |at| format!("'a{at}*"))), "", ""));
    assert_eq!(capped(&lab, "check a.cpn").json["files"][0]["warnings"], serde_json::json!([]));
}

#[test]
fn an_operator_of_pnml_pays_for_its_text_at_each_use() {
    let lab = Lab::new();
    let operator = |at: usize, body: &str| format!("<namedoperator id='f{at}'><def>{body}</def></namedoperator>");
    let call = |at: usize| format!("<useroperator declaration='f{at}'/>");
    let notes = format!("<name>{:200}</name>", "").repeat(5_000);
    let operators = operator(0, &format!("<booleanconstant value='true'/>{notes}"))
        + &each(30, |at| {
            operator(at + 1, &format!("<and>{0}{0}</and>", format_args!("<subterm>{}</subterm>", call(at))))
        });
    let declarations =
        format!("<declaration><structure><declarations>{operators}</declarations></structure></declaration>");
    let guard = format!("<condition><structure>{}</structure></condition>", call(30));
    lab.write("a.pnml", &counter(1, &format!("{declarations}<transition id='U'>{guard}</transition>")));
    refuses(&lab, "check a.pnml", &["evaluation steps"]);
}

fn with_plan(pnml: &str, plan: &str) -> Lab {
    let lab = Lab::new();
    lab.write("a.pnml", pnml);
    lab.write("plan.toml", &format!("format = 'railbench-plan/1'\nname = 'a'\nnet = 'a.pnml'\n{plan}"));
    lab
}

fn spenat(parameters: &str, transitions: &str) -> Lab {
    let (lab, head) = (Lab::new(), "format = 'railbench-spenat/1'\nname = 'a'\nplaces = ['a']\nmarked = ['a']");
    lab.write("a.toml", &format!("{head}\nports.p.outputs.o = {{ {parameters} }}\ntransitions = [{transitions}]"));
    lab
}

#[test]
fn no_suite_is_written_that_is_too_large_to_be_read() {
    let long = "m".repeat(100_000);
    let lab = with_plan(&counter(400, ""), &format!("inputs = [{{ transition = 'T', message = '{long}' }}]"));
    stops(&lab, APCO, "4 MiB for a suite's steps");

    let lab =
        spenat("", &format!("{{ name = 't', from = ['a'], to = [], send = [{}] }}", "{ signal = 'o' },".repeat(400)));
    lab.edit("a.toml", "ports.p", &format!("ports.{long}"));
    stops(&lab, "generate a.toml --method unfolding --out suite.toml", "4 MiB for a suite's steps");

    let lab = automaton("int m;", &[(0, 0, "m != 18000", "m++"), (0, 1, "m == 18000", "")]);
    lab.write("model.xml", &lab.read("model.xml").replace("go", &long[..256]));
    stops(&lab, EDGES, "4 MiB for a suite's steps");
}

#[test]
fn what_apco_keeps_and_writes_is_bounded() {
    let choices =
        |arcs: &str| each(1_000, |at| format!("<transition id='t{at}'/>{}", arcs.replace('#', &format!("t{at}"))));
    let long = "m".repeat(1 << 20);
    let text = counter(1, &choices("<arc source='P' target='#'/><arc source='#' target='Q'/>"));
    stops(
        &with_plan(&text, &format!("inputs = [{{ place = 'P', message = '{long}' }}]")),
        APCO,
        "512 MiB for the graph's messages",
    );
    let lab = with_plan(&text.replace("far", &long), "");
    stops(&lab, APCO, "256 MiB for the XML");
    assert!(!lab.path("suite.cases.xml").exists());
}

#[test]
fn the_time_limit_holds_while_a_plan_is_matched() {
    let lab = with_plan(
        &counter(20_000, ""),
        &format!("scenarios = [{{ name = 's', end = [{}] }}]", "{ P = 0 },".repeat(20_000)),
    );
    stops(&lab, &format!("{APCO} --time-limit 200ms"), "time limit");
}

#[test]
fn parameters_and_purposes_are_counted() {
    let parameters = each(251, |at| format!("p{at} = [0, 0], "));
    refuses(&spenat(parameters.trim_end_matches(", "), ""), "check a.toml", &["a.toml:5:", "at most 250 parameters"]);
    let (lab, purposes) = (Lab::new(), each(1_001, |at| format!("{{ name = 'p{at}', when = 'true' }},\n")));
    lab.write("p.toml", &format!("format = 'railbench-purposes/1'\npurposes = [\n{purposes}]"));
    refuses(&lab, "check p.toml", &["p.toml:1003:", "at most 1000 purposes"]);
}

/// Each edge takes the input `go`, and has its source, target, guard and update.
fn automaton(declarations: &str, edges: &[(usize, usize, &str, &str)]) -> Lab {
    let edge = |&(from, to, guard, update): &(usize, usize, &str, &str)| {
        let labels = [("guard", guard), ("synchronisation", "go?"), ("assignment", update)];
        let labels = labels.map(|(kind, text)| format!("<label kind='{kind}'>{text}</label>")).concat();
        format!("<transition><source ref='l{from}'/><target ref='l{to}'/>{labels}</transition>")
    };
    let locations = each(edges.len() + 1, |at| format!("<location id='l{at}'><name>L{at}</name></location>"));
    let template = format!("<name>D</name>{locations}<init ref='l0'/>{}", edges.iter().map(edge).collect::<String>());
    let (lab, declarations) = (Lab::new(), format!("<declaration>chan go; clock x; {declarations}</declaration>"));
    lab.write(
        "model.xml",
        &format!("<nta>{declarations}<template>{template}</template><system>system D;</system></nta>"),
    );
    lab
}

#[test]
fn a_long_or_wide_model_gets_its_suite_in_little_memory() {
    let chain: Vec<_> = (0..8_000).map(|at| (at, at + 1, "", "")).collect();
    let run = capped(&automaton("", &chain), EDGES);
    assert_eq!((run.code, &run.json["sequences"], &run.json["steps"]), (0, &1.into(), &8_001.into()));
    let lab = automaton("bool a[20000]; void fill() { for (i : int[0, 19999]) a[i] = true; }", &[(0, 1, "", "fill()")]);
    assert_eq!(capped(&lab, EDGES).json["coverage"]["covered"], 1);
}

#[test]
fn a_path_that_no_test_can_hold_is_left_out_and_the_rest_is_covered() {
    let far = automaton("int m; clock c[60];", &[(0, 0, "m != 2000", "m++"), (0, 1, "m == 2000", "")]);
    let late = automaton("", &[(0, 0, "", ""), (0, 1, "x > 100000", "")]);
    let ages = automaton("int m;", &[(0, 0, "m != 30", "m++"), (0, 1, "m == 30 and x > 100000000", "")]);
    for (lab, words) in
        [(ages, "longer than 3 transitions"), (far, "a path is longer than"), (late, "more than ten years")]
    {
        let run = stops(&lab, &format!("{EDGES} --time-unit 1h"), words);
        assert_eq!(run.json["not_found"], serde_json::json!(["D: L0 -> L1 (go?)"]));
        assert_eq!(run.json["sequences"], 1);
    }
}

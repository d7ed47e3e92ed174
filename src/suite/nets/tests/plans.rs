//! What a plan makes of a hierarchical net whose messages are records.

use super::{steps, with_design};
use crate::petri::tests::files::Cpn;

/// The device takes a report, whose answer may be lost, and then a request to end.
fn exchange() -> String {
    let file = Cpn::new()
        .colours("MODE", "enum", "Full Staff")
        .colours("REPORT", "record", "at:INT mode:MODE note:STRING")
        .colours("MESSAGE", "union", "Report:REPORT Grant:INT End")
        .var("r", "REPORT")
        .var("n", "INT");
    file.place("Up", "MESSAGE", "1`Report {at = ~4, mode = Staff, note = \"<&>\"} ++ 1`End")
        .place("Down", "MESSAGE", "")
        .substitute("Device", "Unit", "(In,Up)(Out,Down)")
        .transition("Lose", &["Down>Grant n"])
        .page("Unit")
        .place("In", "MESSAGE", "")
        .place("Out", "MESSAGE", "")
        .place("State", "INT", "0")
        .transition("Answer", &["In>Report r", "State>0", "State<1", "Out<Grant (#at r + 10)"])
        .transition("Close", &["In>End", "State>1", "State<2"])
        .text()
}

const PLAN: &str = "
[[scenarios]]
name = 'open'
end = [{ State = { value = 1 }, Down = 'Grant' }]
[[scenarios]]
name = 'close'
end = [{ State = '2' }]
[[inputs]]
place = 'In'
when = { mode = 'Staff' }
message = 'Position'
interface = 'train'
values = { p = 'at', m = 'mode' }
[[inputs]]
place = \"Top'Up\"
[[outputs]]
place = 'Out'
within = '1s'
[[faults]]
transition = 'Lose'
inject = { kind = 'drop' }
[[waits]]
transition = 'Close'
after = '5s'
";

#[test]
fn tokens_on_ports_become_steps_and_xml() {
    let read = |it: &super::Design| (steps(&it.suite), it.cases_xml().to_string());
    let (tests, xml) = with_design(&exchange(), PLAN, read).unwrap();
    let expected = [
        "{ send = 'Position', values = { p = -4, m = 1 }, port = 'train' }",
        "{ expect = 'Grant', values = { Grant = 6 }, within = '1s', port = 'Out' }",
        "{ fault = { kind = 'drop' } }",
        "{ after = '5s' }",
        "{ send = 'End', port = 'Up' }",
    ];
    assert_eq!(tests, [[&expected[..2], &expected[3..]].concat(), expected.to_vec()]);
    let xml = roxmltree::Document::parse(&xml).unwrap();
    let all = |tag: &'static str| xml.descendants().filter(move |node| node.has_tag_name(tag));
    let properties: Vec<_> = all("TestCase").filter_map(|case| case.attribute("property")).collect();
    assert_eq!(properties, ["normal", "normal", "fault"]);
    assert_eq!(all("Interface").filter_map(|it| it.text()).collect::<Vec<_>>(), ["Out", "train", "Up", "Up"]);
    let fields = all("Receive").next().unwrap().children().filter(|it| it.is_element()).filter_map(|it| it.text());
    assert_eq!(fields.collect::<Vec<_>>(), ["Report", "-4", "Staff", "<&>"]);
}

#[test]
fn a_record_s_label_value_is_not_taken_for_its_constructor_s_number() {
    let text =
        exchange().replace("<id>at</id>", "<id>value</id>").replace("{at =", "{value =").replace("#at", "#value");
    let first = |plan: &str| with_design(&text, plan, |it| steps(&it.suite)[0][0].clone());
    let sent = first("inputs = [{ place = 'In', when.mode = 'Staff', values.p = 'value' }]");
    assert_eq!(sent.unwrap(), "{ send = 'Report', values = { p = -4 }, port = 'In' }");
    assert!(first("inputs = [{ place = 'In', when.value = 0 }]").unwrap_err().contains("nothing that can happen"));
}

#[test]
fn a_slip_in_a_plan_is_refused_on_its_line() {
    for (old, new, cause) in [
        ("place = 'Out'", "place = 'Oot'", "did you mean `Out`"),
        ("Down = 'Grant'", "Down = 'Grand'", "no reachable marking"),
        ("p = 'at'", "p = 'note'", "no field `note` with a number"),
        ("name = 'close'", "name = 'open' ", "a name of its own"),
        ("name = 'close'", "name = 'back'\nstart = [{ State = '2', Down = 0 }]", "has no case"),
        ("[[outputs]]\nplace = 'Out'", "[[outputs]] #\nplace = 'In'", "nothing that can happen"),
        ("[[outputs]]", "[[outputs]] #\nafter = '1s'", "`after` has no meaning"),
        ("[[outputs]]", "[[outputs]] #\ntransition = 'Close'", "and not both"),
    ] {
        let error = with_design(&exchange(), &PLAN.replace(old, new), |_| ()).unwrap_err();
        assert!(error.contains(cause) && error.contains(new.lines().next().unwrap()), "{error}");
    }
}

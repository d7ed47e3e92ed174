//! The limits of the readers for text, and of lines, trains, timetables, DBC files and profiles.

use std::fs::File;
use std::process::Command;

use super::{capped, refuses};
use crate::support::Lab;
use crate::three_trains::STOCK;

const LINE: &str =
    "format = 'railbench-line/1'\nname = 'a'\nlength-m = 2e7\nspeed-limits = [{ from-m = 0, kmh = 5 }]\n";
const HEADER: &str = "train,node,type,dwell,departure\n";

fn many(count: usize, item: impl Fn(usize) -> String) -> String {
    (0..count).map(item).collect()
}

fn nested(open: &str, close: &str) -> String {
    open.repeat(20_000) + &close.repeat(20_000)
}

/// Each case has a file's name, its text, and the words of its refusal.
#[track_caller]
fn check_refuses<const N: usize>(lab: &Lab, cases: [(&str, String, &str); N]) {
    for (file, text, words) in cases {
        lab.write(file, &text);
        refuses(lab, &format!("check {file}"), &[file, words]);
    }
}

#[test]
fn a_file_that_is_too_large_or_has_no_end_is_refused() {
    let lab = Lab::new();
    File::create(lab.path("huge.xml")).unwrap().set_len(1 << 33).unwrap();
    for file in ["huge.xml", "/dev/zero"] {
        refuses(&lab, &format!("check {file}"), &["limit of 32 MiB"]);
    }
    let padded = |mib: usize| " ".repeat((mib << 20) + 1);
    check_refuses(
        &lab,
        [
            ("a.toml", padded(8), "8 MiB for TOML"),
            ("a.dbc", padded(8), "8 MiB for DBC"),
            ("a.csv", padded(16), "16 MiB for CSV"),
        ],
    );
}

#[test]
fn a_pipe_is_read_unless_it_never_ends() {
    let lab = Lab::new();
    assert!(Command::new("mkfifo").args([lab.path("fed.toml"), lab.path("idle.toml")]).status().unwrap().success());
    let fed = lab.path("fed.toml");
    std::thread::spawn(|| std::fs::write(fed, LINE));
    assert_eq!(capped(&lab, "check fed.toml").code, 0);
    refuses(&lab, "check idle.toml", &["a pipe or a device", "limit of 5s"]);
}

#[test]
fn nesting_and_expansion_are_bounded_in_every_syntax() {
    let laughs = many(30, |level| format!("<!ENTITY e{} '&e{level};&e{level};'>", level + 1));
    let aliases = many(30, |level| format!("a{0}: &a{0} [*a{level}, *a{level}]\n", level + 1));
    check_refuses(
        &Lab::new(),
        [
            ("a.xml", nested("<a>", "</a>"), "deeper than the limit of 1000"),
            ("a.xml", format!("<!DOCTYPE a [<!ENTITY e0 'ha'>{laughs}]><a>&e30;</a>"), "XML entities"),
            ("a.xml", format!("<a{}/>", many(101, |n| format!(" a{n} = '>'"))), "limit of 100 attributes"),
            ("a.pnml", many(51, |n| format!("<a xmlns:p{n}=\"u\">")), "limit of 50 namespace prefixes"),
            ("a.toml", format!("a = {}", nested("[", "]")), "deeper than the limit of 80"),
            ("a.toml", format!("{}a = 1", "a.".repeat(20_000)), "deeper than the limit of 80"),
            ("a.toml", format!("a = [{}]", "{},".repeat(1_000_000)), "limit of 1000000 tables"),
            ("a.yaml", format!("a: {}", nested("[", "]")), "deeper than the limit of 64"),
            ("a.yaml", format!("a:\n {}", nested("- ", "")), "deeper than the limit of 64"),
            ("a.yaml", format!("a: &a {}\nb: [{}]", "x".repeat(1 << 20), "*a,".repeat(64)), "limit of 64 MiB"),
            ("a.yaml", format!("a0: &a0 [1, 1, 1, 1]\n{aliases}"), "limit of 250000 values"),
            // What is not read is passed over with no recursion, however deep.
            ("a.json", format!("{{\"altitude\": {}}}", nested("[", "]")), "missing key `stops`"),
        ],
    );
}

#[test]
fn the_tables_of_a_line_and_a_train_are_bounded() {
    let json = |stops: usize, rows: usize| {
        let (stops, rows) = (many(stops, |n| format!("{n},")), many(rows, |n| format!(",[{},70]", n + 1)));
        let limits = format!(r#"{{"units": {{"position": "m", "velocity": "km/h"}}, "values": [[0,70]{rows}]}}"#);
        format!(r#"{{"stops": {{"unit": "m", "values": [{stops} 1e6]}}, "speed limits": {limits}}}"#)
    };
    let stations = many(10_001, |n| format!("{{name='{n}',at-m={n}}},"));
    let signals = many(60_001, |n| format!("{{name='{n}',section='s',at-m=1}},"));
    let layout = "sections = [{name='s',from-m=0,to-m=99}]\nsignals = [{name='a',section='s',at-m=1}]";
    let route = format!("routes = [{{name='r',signal='a',sections=[{}]}}]", "'s',".repeat(1_001));
    check_refuses(
        &Lab::new(),
        [
            ("a.json", json(10_000, 0), "limit of 10000 stops"),
            ("a.json", json(1, 100_000), "limit of 100000 rows"),
            ("a.toml", format!("{LINE}stations = [{stations}]"), "limit of 10000 stations"),
            ("a.toml", format!("{LINE}signals = [{signals}]"), "limit of 60000 rows"),
            ("a.toml", format!("{LINE}{layout}\n{route}"), "limit of 1000 sections"),
            (
                "a.yaml",
                "schema_version: '2022.05'\npaths: [characteristic_sections: [[-1, 72, 0], [2e7, 72, 0]]]".into(),
                "limit of 20000 km",
            ),
            ("a.yaml", STOCK.replace("[unit]", &format!("[{}]", "unit,".repeat(1_001))), "limit of 1000 vehicles"),
            ("a.yaml", STOCK.replace("[0, 100000]", &"[0, 1],".repeat(1_001)), "limit of 1000 rows"),
        ],
    );
}

#[test]
fn a_very_long_name_gets_a_short_message() {
    let (lab, [known, asked]) = (Lab::new(), ["a", "b"].map(|letter| letter.repeat(200_000)));
    let layout =
        format!("sections = [{{name='{known}',from-m=0,to-m=99}}]\nsignals = [{{name='a',section='{asked}',at-m=1}}]");
    lab.write("a.toml", &format!("{LINE}{layout}"));
    let run = capped(&lab, "check a.toml");
    assert!(run.code == 2 && run.stderr.contains("no section") && run.stderr.len() < 10_000, "{:.300}", run.stderr);
}

#[test]
fn a_timetable_and_a_journey_are_bounded() {
    let (lab, trains) = (Lab::new(), |count| HEADER.to_owned() + &many(count, |n| format!("{n},Depot 1,STOP,,9:00\n")));
    check_refuses(
        &lab,
        [
            ("a.csv", ",".repeat(2_000_000) + HEADER + &"a\n".repeat(100_000), "needs a train and a node"),
            ("a.csv", trains(10_001), "limit of 10000 trains"),
            ("a.csv", format!("{HEADER}{}", "a\n".repeat(400_000)), "limit of 400000 lines"),
        ],
    );
    let sections = many(5_001, |n| format!("{{name='{n}',from-m={},to-m={}}},", n * 200, n * 200 + 200));
    let signals = many(10, |n| format!("{{name='{n}',section='{}',at-m={}}},", n * 500, n * 100_000 + 150));
    let way = |route: usize| many(500, |n| format!("'{}',", route * 500 + n + 1));
    let routes = many(10, |n| format!("{{name='{n}',signal='{n}',sections=[{}]}},", way(n)));
    let tables = format!("sections = [{sections}]\nsignals = [{signals}]\nroutes = [{routes}]");
    let line = LINE.replace("2e7", "1000200");
    lab.write("long.toml", &format!("{line}{tables}\nstations = [{{name='Depot 1',at-m=120}}]"));
    lab.write("a.csv", &trains(1_000));
    refuses(&lab, "simulate --line long.toml --timetable a.csv", &["a.csv:1001:", "limit of 5000000 sections"]);
    lab.write("slow.toml", LINE);
    refuses(&lab, "simulate --line slow.toml", &["limit of 864000s"]);
}

#[test]
fn a_dbc_file_and_a_profile_are_bounded() {
    let lab = Lab::with_files();
    let signals = many(2_001, |n| format!(" SG_ S{n} : 0|8@1+ (1,0) [0|0] \"\" A\n"));
    let profile =
        |rest: String| format!("format = 'railbench-profile/1'\ndbc = 'profiles/vobc.dbc'\nsafe-state = []\n{rest}");
    let envelope = |rest: String| profile(format!("[envelope]\nbyte-order = 'big'\n{rest}"));
    let header = format!("header = [{}]", "{field='ignored',bytes=8},".repeat(65));
    check_refuses(
        &lab,
        [
            ("a.dbc", many(10_001, |n| format!("BO_ {n} M{n}: 8 A\n")), "limit of 10000 messages"),
            ("a.dbc", format!("BO_ 1 M: 8 A\n{signals}"), "limit of 2000 signals"),
            ("a.dbc", "BO_ 1 M: 1025 A".to_owned(), "limit of 1024 bytes"),
            ("a.toml", profile("[[events]]\nname='a'\nmessage='Status'\n".repeat(1_001)), "limit of 1000 events"),
            ("a.toml", envelope(format!("sync = '{}'", "EB".repeat(65))), "limit of 64 bytes"),
            ("a.toml", envelope(header), "limit of 64 fields"),
        ],
    );
}

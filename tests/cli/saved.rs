//! Files as people save them give the same result as the clean file, or a message that names the cause.

use std::fs::{self, File};

use encoding_rs::{Encoding, GBK, WINDOWS_1252};
use serde_json::Value;

use crate::fuzz::JSON_LINE;
use crate::support::{Finished, Lab, Running};
use crate::three_trains::STOCK;

const LINE: &str = "lines/metro.toml";
const TIMETABLE: &str = "timetables/three-trains.csv";
const DBC: &str = "profiles/vobc.dbc";

const RUN: &str = "run scenarios/three-trains.toml --rig rigs/virtual.toml --seed 1 --duration 20s";
const RUN_FILES: &[&str] = &[
    "scenarios/three-trains.toml",
    "models/three-trains.xml",
    LINE,
    "trains/metro.toml",
    TIMETABLE,
    "rigs/virtual.toml",
    "profiles/vobc.toml",
    DBC,
];
const SIMULATE: &str = "simulate --line lines/metro.toml --timetable timetables/three-trains.csv";

const TRACE: &str = "input ask(question);\noutput answer(result);\nprecision 1000;\ntimeout 100;\ninput ask(1);\ndelay 50;\noutput answer(3);\n";

/// A way to save a text, with its name.
type Form = (&'static str, fn(&str) -> Vec<u8>);

const FORMS: [Form; 5] = [
    ("a byte-order mark and CRLF", |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into_bytes()),
    ("CR and Ctrl-Z", |text| format!("{}\u{1a}", text.replace('\n', "\r")).into_bytes()),
    ("UTF-16LE", |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect()),
    ("UTF-16BE", |text| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_be_bytes).collect()),
    ("unmarked UTF-16", |text| text.encode_utf16().flat_map(u16::to_le_bytes).collect()),
];

/// A command may end in `< FILE`.
fn run(lab: &Lab, command: &str) -> Finished {
    let Some((command, input)) = command.split_once(" < ") else { return lab.run(command) };
    let mut command = lab.command(&format!("--json {command}"));
    Running(command.stdin(File::open(lab.path(input)).unwrap()).spawn().unwrap()).finish()
}

#[track_caller]
fn answer(lab: &Lab, command: &str, key: &str) -> Value {
    let run = run(lab, command);
    assert!(run.code != 2 && !run.json[key].is_null(), "{command}: {}", run.stderr);
    run.json[key].clone()
}

#[track_caller]
fn refused(lab: &Lab, command: &str, place: &str, cause: &str) {
    let run = run(lab, command);
    assert!(run.code == 2 && run.stderr.contains(place) && run.stderr.contains(cause), "{command}: {}", run.stderr);
}

fn save_in(lab: &Lab, name: &str, encoding: &'static Encoding, text: &str) {
    fs::write(lab.path(name), encoding.encode(text).0).unwrap();
}

/// Each command, the key of its answer, and the files that it reads.
fn readers(lab: &Lab) -> [(&'static str, &'static str, &'static [&'static str]); 7] {
    lab.write("line.json", JSON_LINE);
    lab.write("train.yaml", STOCK);
    lab.write("doubler.xml", crate::tron_trace::DOUBLER);
    lab.write("trace.trn", TRACE);
    lab.write("doubler.q", "// Both\nA[] true\n\nE<> false\n");
    lab.write("campaign.json", include_str!("../fixtures/format-1/campaign.json"));
    [
        (RUN, "trace_hash", RUN_FILES),
        ("simulate --line line.json --train train.yaml", "running_time_s", &["line.json", "train.yaml"]),
        ("verify doubler.xml doubler.q", "queries", &["doubler.xml", "doubler.q"]),
        ("tron -X 1 -Q log -I TraceAdapter doubler.xml -- -m < trace.trn", "reason", &["trace.trn"]),
        ("explore nets/satzb.cpn", "arcs", &["nets/satzb.cpn"]),
        ("explore nets/four-graphs.pnml", "arcs", &["nets/four-graphs.pnml"]),
        ("merge campaign.json", "runs", &["campaign.json"]),
    ]
}

#[test]
fn every_kind_of_input_gives_the_same_answer_in_every_marked_form() {
    let lab = Lab::with_files();
    for (command, key, files) in readers(&lab) {
        let (clean, texts) = (answer(&lab, command, key), files.iter().map(|file| lab.read(file)).collect::<Vec<_>>());
        for (form, save) in FORMS {
            files.iter().zip(&texts).for_each(|(file, text)| fs::write(lab.path(file), save(text)).unwrap());
            assert_eq!(answer(&lab, command, key), clean, "{command}, with {form}");
        }
    }
}

#[test]
fn every_kind_of_input_in_an_undeclared_code_page_is_refused_at_its_line() {
    let lab = Lab::with_files();
    for (command, _, files) in readers(&lab) {
        for file in files {
            let text = lab.read(file);
            let undeclared = text.split_once("?>").map_or(text.as_str(), |(_, rest)| rest);
            let ascii = undeclared.replace(|c: char| !c.is_ascii(), "");
            let name = if command.contains('<') { "<stdin>" } else { file };
            let place = format!("{name}:{}:", ascii.matches('\n').count() + 1);
            for (encoding, word) in [(GBK, "宋家庄"), (WINDOWS_1252, "Zürich")] {
                if (*file, encoding) != (DBC, WINDOWS_1252) {
                    save_in(&lab, file, encoding, &format!("{ascii}{word}"));
                    refused(&lab, command, &place, "Windows-1252 or GBK");
                }
            }
            lab.write(file, &text);
        }
    }
}

#[test]
fn xml_is_read_in_the_encoding_that_it_declares() {
    let lab = Lab::new();
    // The last is valid UTF-8 too, by chance.
    for (encoding, word) in [(GBK, "宋家庄"), (WINDOWS_1252, "Größe"), (GBK, "状态")] {
        let head = format!("<?xml version='1.0' encoding='{}'?>", encoding.name());
        let template = "<template><name>T</name><location id='a'/><init ref='a'/></template>";
        save_in(&lab, "m.xml", encoding, &format!("{head}<nta>{template}<system>system {word};</system></nta>"));
        refused(&lab, "check m.xml", "m.xml:1:", &format!("system {word};"));
    }
    let lab = Lab::with_files();
    for (file, command, key) in [
        ("models/three-trains.xml", RUN, "trace_hash"),
        ("nets/satzb.cpn", "explore nets/satzb.cpn", "arcs"),
        ("nets/four-graphs.pnml", "explore nets/four-graphs.pnml", "arcs"),
    ] {
        let (clean, text) = (answer(&lab, command, key), lab.read(file));
        let body = text.split_once("?>").unwrap().1;
        save_in(&lab, file, GBK, &format!("<?xml version='1.0' encoding='GBK'?><!-- 宋家庄 -->{body}"));
        assert_eq!(answer(&lab, command, key), clean, "{file}");
    }
}

#[test]
fn a_western_dbc_file_keeps_its_units() {
    let lab = Lab::new();
    save_in(&lab, "a.dbc", WINDOWS_1252, "BO_ 1 M: 1 A\r\n SG_ S : 0|8@1+ (1,0) [0|0] \"°C\" A\r\nCM_ \"Größe\";");
    let output = lab.command("frame decode --dbc a.dbc 001#07").output().unwrap();
    assert_eq!(String::from_utf8(output.stdout).unwrap(), "M\n  S = 7 °C\n");
}

#[test]
fn a_timetable_from_a_spreadsheet_runs_the_same_trains() {
    let lab = Lab::with_files();
    lab.edit(TIMETABLE, "Canal Side,STOP,30", "Canal Side,STOP,90.5");
    let (clean, text) = (answer(&lab, SIMULATE, "trains"), lab.read(TIMETABLE));
    let saved = [
        format!("sep=;\n{}", text.replace(',', ";").replace("90.5", "90,5")),
        format!("Line 1, weekdays\n\n{}", text.replace('\n', "\n,,,,\n\n# checked, twice\n")),
        text.replace("STOP", "stop").replace("PASS", "Pass").replace(",09:", ",9:"),
        text.lines().map(|row| format!("{row},\"a note,\nin two lines\"\n")).collect(),
    ];
    for text in saved {
        lab.write(TIMETABLE, &text);
        assert_eq!(answer(&lab, SIMULATE, "trains"), clean, "{text}");
    }
    lab.write(TIMETABLE, &text.replace("90.5", "90"));
    assert_ne!(answer(&lab, SIMULATE, "trains"), clean, "the half second must count");

    let chinese = |text: &str| text.replace("Canal Side", "宋家庄").replace("Dock Gate", "肖村");
    lab.write(LINE, &chinese(&lab.read(LINE)));
    fs::write(lab.path(TIMETABLE), FORMS[2].1(&format!("时刻表\n{}", chinese(&text).replace(',', "\t")))).unwrap();
    assert_eq!(answer(&lab, SIMULATE, "trains"), clean);
    lab.write(TIMETABLE, &chinese(&text).replace("肖村", "亦庄"));
    refused(&lab, SIMULATE, ".csv:6:7:", "choose from");
}

#[test]
fn a_timetable_that_could_mean_two_things_is_refused() {
    let lab = Lab::with_files();
    let text = lab.read(TIMETABLE);
    let noted = text.replace("departure", "departure,note");
    let cases = [
        (text.replace(',', ";").replacen(";30;", ";1.200;", 1), 3, "a fraction or thousands"),
        (text.replace(',', ";").replacen(";30;", ";1,200;", 1), 3, "a fraction or thousands"),
        (noted.replace("09:00:10", "09:00:10,\"under test"), 7, "takes in the rows below"),
        (text.replace("09:00:10", "00:00:10").replace(",09:", ",23:"), 7, "after midnight"),
        (text.replace("Canal Side", "Canal\u{a0}Side"), 5, "invisible character U+00A0"),
    ];
    for (text, line, cause) in cases {
        lab.write(TIMETABLE, &text);
        refused(&lab, SIMULATE, &format!(".csv:{line}:"), cause);
    }
    lab.write("sheet.xlsx", "PK\u{3}\u{4}\u{14}\0");
    refused(&lab, "simulate --timetable sheet.xlsx", "sheet.xlsx:", "CSV UTF-8");
}

#[test]
fn a_slip_in_rolling_stock_does_not_bring_in_a_default() {
    let lab = Lab::new();
    let cases = [
        ("a_braking", "a_breaking", 10, "did you mean `a_braking`?"),
        ("[0, 100000]", "{speed: 0,5, force: 100000}", 11, "`speed` and `force`"),
        ("vehicles:", "vehicles:\n  - {id: unit, vehicle_type: traction unit, length: 9, mass: 9}", 6, "this id"),
    ];
    for (old, new, line, cause) in cases {
        lab.write("train.yaml", &STOCK.replace(old, new));
        refused(&lab, "check train.yaml", &format!("train.yaml:{line}:"), cause);
    }
}

//! Damaged copies of every kind of input are read or refused, and never crash or hang a reader.
//!
//! `FUZZ_ROUNDS` asks for more of them, `FUZZ_SEED` for others, and `FUZZ_BINARY` for another build.

use std::fs::File;
use std::process::Command;
use std::{env, fs};

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use crate::support::Lab;

/// Of each sample, in a round.
const COPIES: u64 = 8;

const ODD: &[&str] = &[
    "",
    "0",
    "-1",
    "1e308",
    "-1e308",
    "1e-320",
    "nan",
    "inf",
    "2147483647",
    "-2147483648",
    "4294967296",
    "9223372036854775807",
    "65",
    "0.0001",
    "99999999",
    "true",
    "[]",
    "{}",
    "\"\"",
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    "'",
    "\"",
    ",",
    ";",
    ":",
    "\n",
    "/*",
    "//",
    "\\",
    "&lt;",
    "-",
    "!",
    "站",
    "\u{202e}",
];

const SUITE: &str = r#"format = "railbench-suite/1"
name = "s"
[[tests]]
name = "t"
steps = [{ after = "1s", send = "Depart", within = "2s" }, { fault = { kind = "delay", by = "400ms", for = "1s", every = "3s" } },
    { fault = { kind = "restriction", from-m = 0, to-m = 500, kmh = 20 } }, { expect = "Report", values = { told_speed = 1 }, within = "3s" }]
"#;

const QUERIES: &str = "A[] forall (i : int[0, 3]) speed + i <= 9 imply t < 5 /* a */\nsup{Train.Running}: t, speed\nmoving --> not deadlock\n";

pub const JSON_LINE: &str = r#"{"stops": {"unit": "m", "values": [0, 900, 2000]}, "gradients": {"units": {"position": "m", "slope": "permil"},
"values": [[0, 2], [500, -3]]}, "speed limits": {"units": {"position": "m", "velocity": "km/h"}, "values": [[0, 70], [800, 40]]}}"#;

const YAML_LINE: &str = "schema_version: '2024.07'\npaths:\n  - characteristic_sections:\n    - [0, 72, 0]
    - {position: 1000, resistance: -2}\n    - {position: 2000}\n";

const TRACE: &str = "input ask(question); output answer(result); precision 1000; timeout 150;
input ask()[0.0,110.0]; delay [30.0,40.0]; delay 20; output answer(6); delay @140.0, *;";

fn damaged(text: &str, random: &mut ChaCha8Rng) -> String {
    let is_word = |c: char| c.is_alphanumeric() || c == '.' || c == '_';
    let characters: Vec<char> = text.chars().collect();
    let mut tokens: Vec<String> =
        characters.chunk_by(|&a, &b| is_word(a) && is_word(b)).map(String::from_iter).collect();
    for _ in 0..random.random_range(1..=2) {
        // Numbers most often, since a file with an odd one still gets past the syntax.
        let wants_number = random.random_bool(0.6);
        let places = std::iter::repeat_with(|| random.random_range(0..tokens.len())).take(200);
        let at = places
            .reduce(|kept, next| if wants_number && tokens[kept].parse::<f64>().is_err() { next } else { kept })
            .unwrap();
        let end = (at + random.random_range(1..40)).min(tokens.len());
        tokens[at] = match random.random_range(0..10) {
            0 => tokens[at..end].concat().repeat(random.random_range(2..300)),
            1 => tokens[at..end].iter_mut().map(std::mem::take).take(end - at).last().unwrap(),
            2 | 3 => tokens.choose(random).unwrap().clone(),
            _ => ODD[random.random_range(0..if wants_number { 15 } else { ODD.len() })].to_owned(),
        };
    }
    tokens.concat()
}

/// Each sample, and the command that reads it, where `{}` is a damaged copy beside it. That is its standard input too.
fn samples(lab: &Lab) -> Vec<(String, String)> {
    let written = [
        ("s.toml", SUITE),
        ("q.q", QUERIES),
        ("l.json", JSON_LINE),
        ("l.yaml", YAML_LINE),
        ("c.json", include_str!("../fixtures/format-1/campaign.json")),
        ("t.trn", TRACE),
        ("doubler.xml", crate::tron_trace::DOUBLER),
        ("t.yaml", crate::three_trains::STOCK),
    ];
    written.iter().for_each(|(name, text)| lab.write(name, text));
    let brief = "--seed 1 --duration 20s --strategy guided";
    let mut samples = vec![
        ("s.toml".to_owned(), "run single-train --duration 20s --suite {}".to_owned()),
        ("q.q".to_owned(), "verify single-train {} --time-limit 1ms".to_owned()),
        ("l.json".to_owned(), format!("run three-trains {brief} --line {{}}")),
        ("t.yaml".to_owned(), format!("run single-train {brief} --train {{}}")),
        ("l.yaml".to_owned(), "simulate --line {}".to_owned()),
        ("c.json".to_owned(), "merge {}".to_owned()),
        ("t.trn".to_owned(), "tron -X 1 -Q log -I TraceAdapter doubler.xml -- -t".to_owned()),
    ];
    let readers = [
        ("lines", format!("run three-trains {brief} --line {{}}")),
        ("trains", format!("run three-trains {brief} --train {{}}")),
        ("timetables", format!("run three-trains {brief} --timetable {{}}")),
        ("scenarios", format!("run {{}} {brief}")),
        ("models", "verify {} --query sup:1 --time-limit 1ms".to_owned()),
    ];
    for folder in fs::read_dir(lab.path("")).unwrap().flatten().filter(|entry| entry.path().is_dir()) {
        let folder = folder.file_name().into_string().unwrap();
        let command = readers.iter().find(|(known, _)| *known == folder).map_or("check {}", |(_, command)| command);
        let files =
            fs::read_dir(lab.path(&folder)).unwrap().flatten().map(|file| file.file_name().into_string().unwrap());
        samples.extend(
            files.filter(|file| !file.ends_with(".q")).map(|file| (format!("{folder}/{file}"), command.to_owned())),
        );
    }
    samples.sort();
    samples
}

#[test]
fn no_damaged_file_crashes_its_reader() {
    let setting = |name: &str, default: u64| env::var(name).map_or(default, |text| text.parse().unwrap());
    let binary = env::var("FUZZ_BINARY").unwrap_or_else(|_| env!("CARGO_BIN_EXE_railbench").to_owned());
    let (lab, mut random) = (Lab::with_files(), ChaCha8Rng::seed_from_u64(setting("FUZZ_SEED", 1)));
    let (samples, mut codes, mut crashes) = (samples(&lab), [0; 4], Vec::new());
    let read = |command: &str, file: &str| {
        let mut reader = Command::new(&binary);
        reader.args(command.replace("{}", file).split(' ')).current_dir(lab.path(""));
        reader.stdin(File::open(lab.path(file)).unwrap()).output().unwrap()
    };
    // A command that refuses every file would test nothing. Another test checks the built-in files.
    for (sample, command) in samples.iter().filter(|(sample, _)| !sample.contains('/')) {
        let done = read(command, sample);
        assert_ne!(done.status.code(), Some(2), "{sample}: {}", String::from_utf8_lossy(&done.stderr));
    }
    for _ in 0..setting("FUZZ_ROUNDS", 1) * COPIES {
        for (sample, command) in &samples {
            let (stem, extension) = sample.rsplit_once('.').unwrap();
            let (copy, text) = (format!("{stem}-damaged.{extension}"), damaged(&lab.read(sample), &mut random));
            lab.write(&copy, &text);
            let done = read(command, &copy);
            match done.status.code() {
                Some(code @ 0..=3) if !done.stderr.windows(8).any(|word| word == b"panicked") => {
                    codes[code as usize] += 1
                }
                _ => {
                    let sound = lab.read(sample);
                    let changed: Vec<&str> = text.lines().filter(|line| !sound.contains(line)).take(2).collect();
                    crashes.push(format!(
                        "{sample}: {:.300}\n{:.300}",
                        changed.join("\n"),
                        String::from_utf8_lossy(&done.stderr)
                    ));
                }
            }
            let _ = fs::remove_dir_all(lab.path("runs"));
        }
    }
    assert!(crashes.is_empty(), "{}", crashes.join("\n\n"));
    assert!(codes[0] > 10 && codes[2] > 10, "both read and refused: {codes:?}");
}

//! `report.html`, as a run leaves it and as `report` writes it again.

use std::fs;

#[cfg(unix)]
use crate::daemon::Daemon;
use crate::support::{Finished, Lab, wait_until};

/// Text that is markup in HTML, SVG and XML, and a formula in a spreadsheet.
pub const HOSTILE: &str = r#"=1+1,"><img src=x onerror=alert(1)>&amp;]]>"#;

/// The built-in files, with `HOSTILE` in every name that is free text. Gives the arguments for `run`.
pub fn hostile_files(lab: &Lab) -> &'static str {
    let literal = format!("'{HOSTILE}'");
    let scenario = "scenarios/three-trains.toml";
    lab.edit(scenario, "\"three-trains\"", &literal);
    lab.edit(scenario, "description = ", &format!("description = {literal} # "));
    lab.edit(scenario, "R1 = ", &format!("R1 = \"\\u0001{}\" # ", HOSTILE.replace('"', "\\\"")));
    lab.edit("lines/metro.toml", "\"Metro test line\"", &literal);
    lab.edit("lines/metro.toml", "\"Depot 1\"", &literal);
    lab.edit("rigs/virtual.toml", "\"device\"", &literal);
    let cell = format!("\"{}\"", HOSTILE.replace('"', "\"\""));
    let timetable = lab.read("timetables/three-trains.csv").replace("front", &cell).replace("Depot 1", &cell);
    lab.write("timetables/three-trains.csv", &timetable);
    let in_xml = HOSTILE.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    lab.edit("models/three-trains.xml", ">Reporting<", &format!(">{in_xml}<"));
    "scenarios/three-trains.toml --rig rigs/virtual.toml --seed 1"
}

fn page_of(lab: &Lab, finished: &Finished) -> String {
    lab.read(finished.text("report"))
}

#[track_caller]
fn between<'a>(page: &'a str, start: &str, end: &str) -> &'a str {
    page.split_once(start).unwrap_or_else(|| panic!("no {start}")).1.split_once(end).unwrap().0
}

#[track_caller]
fn section<'a>(page: &'a str, id: &str) -> &'a str {
    between(page, &format!("<section id=\"{id}\">"), "</section>")
}

/// Without its tags.
fn text(markup: &str) -> String {
    let pieces = markup.split('<').map(|piece| piece.rsplit('>').next().unwrap());
    pieces.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

fn headline(page: &str) -> String {
    text(between(page, "<h1>", "</h1>"))
}

#[test]
fn a_run_prints_its_report_s_path_and_a_replay_draws_the_same() {
    let lab = Lab::new();
    let printed = lab.command("run three-trains --duration 700s --seed 1").output().unwrap().stdout;
    let path = between(str::from_utf8(&printed).unwrap(), "  report ", "\n").trim().to_owned();
    let (first, again) = (lab.read(&path), lab.run("report runs --out again.html"));
    assert_eq!(headline(&first), "pass The device conformed to the model for 700s");
    for id in ["requirements", "speed", "traffic", "excess", "coverage", "responses", "model"] {
        assert!(section(&first, id) == section(&page_of(&lab, &again), id), "{id}");
    }
    assert!(text(section(&first, "requirements")).ends_with("data stopping 0 not exercised"));
    assert!(!lab.read(&path.replace("report.html", "summary.json")).contains("report.html"));
}

#[test]
fn thinning_keeps_every_brake_and_the_peaks() {
    let lab = Lab::new();
    let run = lab.run("run single-train --duration 3000s --seed 2");
    let page = page_of(&lab, &run);
    let tips = section(&page, "speed").split("<title>").skip(1);
    let dots: u64 = tips.map(|tip| tip.split(' ').next().unwrap().parse::<u64>().unwrap()).sum();
    assert!(dots > 20 && run.json["emergency_brakes"] == dots, "{dots}");

    let table = lab.run("export runs --format csv");
    let cell = |row: &str, column| row.split(',').nth(column).unwrap().parse::<f64>().unwrap() * 3.6;
    let rows = table.text("text").lines().skip(1);
    let over_curves = rows.clone().map(|row| cell(row, 3) - cell(row, 4)).fold(0.0, f64::max);
    let fastest = rows.map(|row| cell(row, 3)).fold(0.0, f64::max);
    let over_line = run.json["greatest_excess_mps"].as_f64().unwrap() * 3.6;
    let figure = |id, heading| {
        let caption = between(section(&page, id).split_once(heading).unwrap().1, "<figcaption>", " km/h");
        caption.rsplit(' ').next().unwrap().parse::<f64>().unwrap()
    };
    assert!((figure("excess", "line limit") - over_line).abs() < 0.01);
    assert!((figure("excess", "braking curves") - over_curves).abs() < 0.01);
    // The report also knows of a peak between two ticks.
    assert!((-0.06..0.3).contains(&(figure("speed", "") - fastest)));
}

#[test]
fn each_sort_of_failure_is_put_in_plain_words_and_drawn() {
    let lab = Lab::new();
    for (mutant, said, rows) in [
        (
            "late=10ms",
            "Finished came 10ms after its deadline",
            &["Unlock", "allowed: Finished", "last moment", "Finished"][..],
        ),
        ("wrong-output", "gave ACCed when only DCCed was allowed", &["DCC", "allowed: DCCed", "ACCed", "last moment"]),
        ("needless-brake", "gave EB when that was not allowed", &["EB"]),
        ("wrong-initial", "with moving = 1, not 0", &["allowed: Sample", "moving = 1"]),
        ("wrong-value", "the controls must fit the mode", &["the deadline is missed"]),
    ] {
        let page = page_of(&lab, &lab.run(&format!("run three-trains --seed 1 --mutant {mutant}")));
        assert!(headline(&page).starts_with("fail ") && headline(&page).contains(said), "{}", headline(&page));
        let diagram = between(section(&page, "moments"), "<svg class=\"sequence\"", "</svg>");
        let drawn = text(diagram);
        let found = rows.iter().try_fold(drawn.as_str(), |rest, row| Some(rest.split_once(row)?.1));
        assert!(found.is_some(), "{mutant}: {drawn}");
        assert_eq!(diagram.contains("class=\"window\""), drawn.contains("allowed:"), "{mutant}");
        assert!(section(&page, "model").contains("location breached"), "{mutant}");
        assert!(!section(&page, "requirements").contains("result pass"), "{mutant}");
    }
}

#[test]
fn the_emergency_brake_s_reaction_is_timed_from_the_overspeed() {
    let lab = Lab::new();
    let trip =
        "{ send = 'Depart' }, { after = '8s', fault = { kind = 'restriction', from-m = 0, to-m = 900, kmh = 5 } }";
    let test = format!("name = 't'\nsteps = [{trip}, {{ expect = 'Stop' }}]");
    lab.write("suite.toml", &format!("format = 'railbench-suite/1'\nname = 's'\n[[tests]]\n{test}"));
    for (options, figures) in [("", "1 0.00 0.00 0.00"), ("--mutant brakes-late", "1 1010.00 1010.00 1010.00")] {
        let page = page_of(&lab, &lab.run(&format!("run single-train --suite suite.toml {options}")));
        let rows = text(between(between(&page, "id=\"reactions\"", "</figure>"), "<tbody>", "</tbody>"));
        assert_eq!(rows, format!("Over the limit {figures} 1 m/s or more over the limit {figures}"));
    }
}

#[test]
fn a_template_with_a_vast_label_is_left_out_of_the_drawing() {
    let lab = Lab::with_files();
    lab.edit("models/satzb.xml", ">x &lt;= ANSWER", &format!(">x &lt;= /*{}*/ ANSWER", "x\n".repeat(600_000)));
    let page = page_of(&lab, &lab.run("run scenarios/satzb.toml --duration 5s"));
    assert!(
        page.len() < 100_000 && section(&page, "model").contains("1 of its processes are left out"),
        "{}",
        page.len()
    );
}

#[test]
fn a_tripped_monitor_is_the_headline() {
    let lab = Lab::with_files();
    let fault = "faults = [{ kind = 'runaway', train = 'front', after = '120s', kmh = 30 }]\n[railway]";
    lab.edit("scenarios/three-trains.toml", "[railway]", fault);
    let page = page_of(&lab, &lab.run("run scenarios/three-trains.toml --seed 1"));
    assert!(headline(&page).starts_with("fail The train `device` collided with `front`"), "{}", headline(&page));
    assert!(text(section(&page, "moments")).contains("collided"));
    assert_eq!(section(&page, "moments").matches("<path class=\"area body").count(), 2);
}

#[test]
fn the_edges_that_are_drawn_as_covered_are_the_summary_s() {
    let lab = Lab::new();
    let run = lab.run("run three-trains --duration 100s --seed 1");
    let (page, edges) = (page_of(&lab, &run), &run.json["coverage"]["edges"]);
    let [taken, missed] = ["taken", "missed"].map(|class| page.matches(&format!("<g class=\"{class}\">")).count());
    assert!(edges["covered"] == taken && edges["total"] == taken + missed && missed > 0, "{taken} {missed}");
}

#[test]
fn a_folder_that_was_tampered_with_shows_no_pass_and_hides_no_failure() {
    type Tampering = fn(&Lab, &str);
    let cut: Tampering = |lab, folder| {
        let path = lab.path(format!("{folder}/run.mcap"));
        fs::write(&path, &fs::read(&path).unwrap()[..200]).unwrap();
    };
    let unfinished: Tampering = |lab, folder| {
        lab.edit(&format!("{folder}/summary.json"), "\"finished\": true", "\"finished\": false");
        lab.edit(&format!("{folder}/summary.json"), "\"trace_hash\": ", "\"trace_hash\": null, \"was\": ");
    };
    let relaxed: Tampering = |lab, folder| _ = lab.edit(&format!("{folder}/inputs/model.xml"), "= 100;", "= 150;");
    let tightened: Tampering = |lab, folder| _ = lab.edit(&format!("{folder}/inputs/model.xml"), "= 100;", "= 50;");
    let forged: Tampering = |lab, folder| _ = lab.edit(&format!("{folder}/summary.json"), "\"fail\"", "\"pass\"");
    for (mutant, tamper, verdict, doubt) in [
        ("late=0ms", cut, "inconclusive", "cut short"),
        ("late=0ms", unfinished, "inconclusive", "has not finished"),
        ("late=0ms", relaxed, "inconclusive", "model.xml has been edited"),
        ("late=0ms", tightened, "inconclusive", "as it is now gives fail"),
        ("late=10ms", cut, "fail", "cut short"),
        ("late=10ms", relaxed, "fail", "model.xml has been edited"),
        ("late=10ms", forged, "fail", "summary.json says pass"),
    ] {
        let lab = Lab::new();
        tamper(&lab, lab.run(&format!("run single-train --duration 20s --seed 1 --mutant {mutant}")).text("run_dir"));
        let report = lab.run("report runs");
        let page = page_of(&lab, &report);
        assert_eq!((report.code, report.text("verdict")), (0, verdict), "{doubt}");
        assert!(headline(&page).starts_with(verdict), "{doubt}: {}", headline(&page));
        assert!(between(&page, "id=\"doubts\"", "</div>").contains(doubt), "{doubt}");
        assert!(!section(&page, "requirements").contains("result pass"), "{doubt}");
        assert_eq!(section(&page, "requirements").contains("result fail"), verdict == "fail", "{doubt}");
    }
}

#[cfg(unix)]
#[test]
fn a_report_that_cannot_be_written_costs_only_a_warning() {
    let lab = Lab::new();
    // In blocks of 512 bytes: room for the summary's 64 KiB, but not for the report.
    let script = format!(
        "ulimit -f 130; exec {} run three-trains --seed 1 --duration 5s --json",
        env!("CARGO_BIN_EXE_railbench")
    );
    let done = std::process::Command::new("sh").args(["-c", &script]).current_dir(lab.path("")).output().unwrap();
    let summary: serde_json::Value = serde_json::from_slice(&done.stdout).unwrap();
    assert_eq!((done.status.code(), summary["verdict"].as_str(), summary.get("report")), (Some(0), Some("pass"), None));
    assert!(String::from_utf8_lossy(&done.stderr).contains("warning: the report could not be written"));
    let left = fs::read_dir(lab.path(summary["run_dir"].as_str().unwrap())).unwrap();
    assert!(left.flatten().all(|file| !file.file_name().to_string_lossy().contains("report")));
}

#[test]
fn users_text_stays_text() {
    let lab = Lab::with_files();
    let run = lab.run(&format!("run {} --mutant wrong-output", hostile_files(&lab))).expect("fail", &[]);
    let page = page_of(&lab, &run);
    let escaped = "=1+1,&quot;&gt;&lt;img src=x";
    for id in ["requirements", "speed", "traffic", "model", "run"] {
        assert!(section(&page, id).contains(escaped), "{id}");
    }
    assert!(between(&page, "<title>", "</title>").contains(escaped) && !page.contains("<img"));
}

#[test]
fn a_scenario_with_no_railway_no_key_states_and_no_coordinates_has_a_report() {
    let lab = Lab::new();
    lab.write("model.xml", include_str!("../../hil/checks/chatty/model.xml"));
    lab.write("scenario.toml", include_str!("../../hil/checks/chatty/scenario.toml"));
    lab.edit("scenario.toml", "[railway]\nline", "# [railway]\n# line");
    lab.edit("scenario.toml", "\ntrain", "\n# train");
    let rig =
        "format = 'railbench-rig/1'\nstart-timeout = '0s'\n[[links]]\nname = 'a'\nkind = 'udp'\nlatency = '2ms'\n";
    let silent = std::net::UdpSocket::bind("127.0.0.1:0").unwrap();
    lab.write("rig.toml", &format!("{rig}local = '127.0.0.1:0'\ndevice = '{}'", silent.local_addr().unwrap()));
    let page = page_of(&lab, &lab.run("run scenario.toml --rig rig.toml --duration 1s").expect("inconclusive", &[]));
    assert!(headline(&page).starts_with("inconclusive "));
    assert!(text(section(&page, "moments")).starts_with("The last moments tester device"));
    assert_eq!(section(&page, "model").matches("class=\"location\"").count(), 4);
    assert!(!page.contains("id=\"speed\"") && !page.contains("id=\"key-states\""));
}

#[cfg(unix)]
#[test]
fn the_daemon_serves_the_live_page_and_only_reports() {
    let lab = Lab::with_files();
    let daemon = Daemon::start(&lab, "");
    let arguments = hostile_files(&lab).replace("--rig rigs/virtual.toml", "");
    let run = daemon.ctl(&format!("start {arguments} --duration 60s --wait"));
    let (page, link) = (daemon.get("/", ""), format!("runs/{}/report.html", run.text("id")));
    assert!(page.contains(&format!("href=\"{link}\"")) && page.contains("the trains on the line"), "{page}");
    assert!(page.contains("&lt;img src=x") && !page.contains("<img"));
    assert!(daemon.get(&format!("/{link}"), "").ends_with(&lab.read(run.text("report"))));

    fs::remove_file(run.text("report")).unwrap();
    std::os::unix::fs::symlink(lab.path("daemon.toml"), run.text("report")).unwrap();
    for path in [&link, &link.replace("report.html", "summary.json"), "runs/..%2F/report.html"] {
        assert!(daemon.get(&format!("/{path}"), "").starts_with("HTTP/1.0 404"), "{path}");
    }
}

#[cfg(unix)]
#[test]
fn a_run_that_a_crash_cut_short_gets_its_report_at_the_next_start() {
    let lab = Lab::new();
    let daemon = Daemon::start(&lab, "");
    let id = daemon.begin("single-train --duration 100days");
    wait_until("the run records", || lab.path(format!("data/{id}/run.mcap")).exists());
    drop(daemon);
    let page = Daemon::start(&lab, "").get(&format!("/runs/{id}/report.html"), "");
    assert!(headline(&page).starts_with("inconclusive ") && headline(&page).contains("killed"), "{}", headline(&page));
}

#[test]
fn completions_and_man_pages_know_every_command() {
    let lab = Lab::new();
    for shell in ["bash", "zsh", "fish"] {
        assert!(lab.run(&format!("completions {shell}")).text("text").contains("candump"), "{shell}");
    }
    assert!(lab.run("man").text("text").contains("railbench\\-export(1)"));
    assert_eq!(lab.run("man --out pages").code, 0);
    assert!(lab.read("pages/railbench-ctl-start.1").contains("\\-\\-mutant"));
}

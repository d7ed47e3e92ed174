//! `railbench tron` with the TraceAdapter, in virtual time.

use std::fs::File;

use crate::support::{Finished, Lab, Running};

/// Asked at most 100 units after its last answer, it must answer with the double after 30 to 100 more.
pub const DOUBLER: &str = include_str!("../../hil/tron-adapter/doubler.xml");

const PREAMBLE: &str = "input ask(question);\noutput answer(result);\nprecision 1000;\ntimeout 150;\n";

pub fn lab() -> Lab {
    let lab = Lab::new();
    lab.write("model.xml", DOUBLER);
    lab
}

pub fn feed(lab: &Lab, flags: &str, adapter_arguments: &str, trace: &str) -> Finished {
    lab.write("trace", trace);
    let mut command =
        lab.command(&format!("--json tron -Q log {flags} -I TraceAdapter model.xml -- {adapter_arguments}"));
    Running(command.stdin(File::open(lab.path("trace")).unwrap()).spawn().unwrap()).finish()
}

fn monitor(lab: &Lab, flags: &str, commands: &str) -> Finished {
    feed(lab, flags, "-m", &format!("{PREAMBLE}{commands}"))
}

#[track_caller]
pub fn expect_error(finished: &Finished, words: &[&str]) {
    assert_eq!(finished.code, 2, "{finished:?}");
    assert!(words.iter().all(|word| finished.stderr.contains(word)), "{}", finished.stderr);
}

#[test]
fn the_monitor_judges_values_and_both_ends_of_a_window() {
    let lab = lab();
    for (delay, value, verdict, words) in [
        ("30.0", 8, "pass", ""),
        ("100.0", 8, "pass", ""),
        ("30000", 8, "pass", ""),
        ("29999", 8, "fail", "too early"),
        ("100.001", 8, "fail", "failed to produce output in time"),
        ("50.0", 9, "fail", "unacceptable output: saw answer(result = 9) at 90"),
    ] {
        let commands = format!("delay 40.0; output ask(4); delay {delay}; output answer({value}); delay @150.0;");
        monitor(&lab, "", &commands).expect(verdict, &[words]);
    }
}

#[test]
fn latency_widens_a_window_by_no_more_than_it_says() {
    let commands = "delay 40.0; input ask(4); delay 103.0; output answer(8); delay @150.0;";
    monitor(&lab(), "-u 1000,2000", commands).expect("pass", &[]);
    monitor(&lab(), "-u 1000,1000", commands).expect("fail", &["in time"]);
}

#[test]
fn the_comments_that_a_log_gives_meaning_to_are_never_passed_over() {
    let lab = lab();
    let commands = "delay 40.0; input ask(4); delay 70.0; output answer(8); delay @150.0;";
    let headed = |head: &str| feed(&lab, "", "-m", &format!("{head}\n{PREAMBLE}{commands}"));
    headed("// constant speed is assumed, so a = 0").expect("pass", &[]);
    headed("\n// constant LATEST=50").expect("fail", &["by 90"]);
    expect_error(&headed("// constant LATEST = 5O"), &["<stdin>:1:1", "integer"]);
    expect_error(&headed("// constant LAST = 50"), &["no global integer constant `LAST`"]);
    lab.write("preamble.trn", &format!("// constant LATEST = 50\n{PREAMBLE}"));
    feed(&lab, "", "-m preamble.trn", commands).expect("fail", &["by 90"]);
    monitor(&lab, "", &commands.replace("(8);", "(8);\t// stamp us 60000 60000\n")).expect("fail", &[]);
}

#[test]
fn a_fault_of_the_environment_or_a_short_trace_is_inconclusive() {
    let lab = lab();
    monitor(&lab, "", "delay 150.0;").expect("inconclusive", &["no input was sent by 100"]);
    monitor(&lab, "", "input ask(10); delay 150.0;").expect("inconclusive", &["does not allow the input"]);
    monitor(&lab, "", "input ask(1); delay 50.0;").expect("inconclusive", &["trace ends", "50 of 150"]);
}

#[test]
fn the_last_event_of_a_trace_is_judged() {
    let lab = lab();
    monitor(&lab, "", "input ask(1); delay 50.5; output answer(3);").expect("fail", &["unacceptable"]);
    monitor(&lab, "", "delay 90.0; input ask(1); delay 60.0; output answer(3);").expect("fail", &["unacceptable"]);
    monitor(&lab, "", "input ask(1); delay 50.5; output answer(2); output answer(2);").expect("fail", &[]);
}

#[test]
fn an_output_that_may_have_crossed_an_input_is_not_a_failure() {
    let lab = lab();
    let unasked = r#"<transition><source ref="ready"/><target ref="off"/>
        <label kind="synchronisation">answer!</label></transition></template>"#;
    lab.edit("model.xml", "<init ref=\"ready\"/>", "<location id=\"off\"/><init ref=\"ready\"/>");
    lab.edit("model.xml", "</template>", unasked);
    lab.edit("model.xml", "chan ask, answer;", "chan ask; broadcast chan answer;");
    let commands = |gap| format!("delay 10.0; input ask(1); delay {gap}; output answer(0); delay @150.0;");
    monitor(&lab, "-u 2000,2000", &commands("1.0")).expect("inconclusive", &["crossed"]);
    monitor(&lab, "-u 2000,2000", &commands("5.0")).expect("fail", &["unacceptable"]);
}

#[test]
fn elements_of_arrays_and_a_process_s_own_variables_can_be_named() {
    let lab = Lab::new();
    let model = DOUBLER
        .replace("chan ask, answer;", "chan ask, answer[2];")
        .replace("answer!", "answer[1]!")
        .replace("answer?", "answer[1]?")
        .replace("int[0,18] result;", "int result[2];")
        .replace("result = 2 * held", "result[1] = -held")
        .replace("<name>Doubler</name>", "<name>Doubler</name><parameter>const int[1,1] id</parameter>");
    lab.write("model.xml", &model);
    let trace = |value| {
        format!(
            "input ask(question); output answer[1](result[1], Doubler(1).held); precision 10; timeout 60;
             input ask(4); delay 50.0; output answer[1]({value}, 4); delay 10.0;"
        )
    };
    feed(&lab, "-D log", "-m", &trace(-4)).expect("pass", &[]);
    feed(&lab, "", "-m", &lab.read("log")).expect("pass", &[]);
    feed(&lab, "", "-m", &trace(4)).expect("fail", &["unacceptable"]);
}

/// A script cannot compute, so the model is made to ask only for the double of 3.
fn lab_asking_three() -> Lab {
    let lab = lab();
    lab.edit("model.xml", "n : int[0,9]", "n : int[3,3]");
    lab.write("preamble.trn", &PREAMBLE.replace("150", "3000"));
    lab
}

#[test]
fn a_script_plays_the_implementation_and_its_log_replays_to_the_same_verdict() {
    let lab = lab_asking_three();
    for flags in ["-P eager", "-P lazy", "-P random -F 7", "-P 2,20", "-u 500,500"] {
        for (delay, verdict) in [("[31.0,99.0]", "pass"), ("27.5", "fail"), ("103.0", "fail")] {
            let script = format!("input ask(3); delay {delay}; output answer(6);\n").repeat(100);
            let live = feed(&lab, &format!("{flags} -X 5 -D log"), "preamble.trn", &script).expect(verdict, &[]);
            let replayed = feed(&lab, "", "-m", &lab.read("log")).expect(verdict, &[]);
            assert_eq!(live.json["outputs"], replayed.json["outputs"]);
        }
    }
}

#[test]
fn the_pace_and_the_seed_decide_when_an_input_goes() {
    let lab = lab_asking_three();
    let first_input = |flags: &str| {
        feed(&lab, &format!("{flags} -D log"), "preamble.trn", "input ask();");
        let log = lab.read("log");
        log.split_once("delay @").unwrap().1.split_once(';').unwrap().0.parse::<u32>().unwrap()
    };
    assert_eq!(first_input("-P eager"), 0);
    assert_eq!(first_input("-P lazy"), 100_000);
    assert_eq!(first_input("-P lazy -F 1"), 100_000);
    assert_eq!(first_input("-P lazy -l 4000"), 96_000);
    assert!((1..=5).all(|seed| first_input(&format!("-P 2,3 -X {seed}")) <= 3_000));
    assert_eq!(first_input("-X 1"), first_input("-X 1"));
    assert_ne!(first_input("-X 1"), first_input("-X 2"));
}

#[test]
fn a_script_that_the_tester_surprises_is_inconclusive() {
    let lab = lab_asking_three();
    let play = |script| feed(&lab, "-P lazy", "-t preamble.trn", script);
    play("\ndelay 200.0;").expect("inconclusive", &["<stdin>:2", "does not expect"]);
    play("input ask()[0.0,50.0];").expect("inconclusive", &["no expected input"]);
    play("delay 200.0, *; output answer(6);").expect("fail", &["too early", "at 100"]);
    play("delay 200.0, ask(3)[90.0,100.0]; output answer(6);").expect("fail", &["too early"]);
    play("input ask(2);").expect("fail", &["in time"]);
}

#[test]
fn in_emulation_the_tester_gives_the_outputs_too() {
    let lab = lab_asking_three();
    feed(&lab, "-D log", "-e preamble.trn", &"delay 3000.0, *;".repeat(300)).expect("pass", &[]);
    assert!(lab.read("log").contains("answer(6);"));
}

#[test]
fn the_closing_line_and_the_statistics_are_tron_s() {
    let lab = lab();
    for (rest, line) in [
        ("delay 60.0; output answer(2); delay @150.0;", "TEST PASSED"),
        ("delay @150.0;", "TEST FAILED: IUT failed to produce output in time"),
        ("", "TEST INCONCLUSIVE: "),
    ] {
        lab.write("trace", &format!("{PREAMBLE}input ask(1); {rest}"));
        let mut command =
            lab.command("tron -q -X 7 -S statistics -v 10 -o events -Q log -I TraceAdapter model.xml -- -m");
        let output = command.stdin(File::open(lab.path("trace")).unwrap()).output().unwrap();
        assert!(String::from_utf8(output.stdout).unwrap().lines().last().unwrap().starts_with(line));
        assert_eq!((output.stderr.len(), lab.read("events").lines().next()), (0, Some("ask(question = 1) at 0")));
    }
    assert_eq!(lab.read("statistics"), "7 PASSED 1 1 150\n7 FAILED 1 0 100\n7 INCONC 1 0 0\n");
}

#[test]
fn a_bad_trace_is_pointed_at() {
    let lab = lab();
    for (commands, words) in [
        ("output answr(1);", ["<stdin>:5:8", "did you mean `answer`"]),
        ("output answer();", ["<stdin>:5:8", "is 1, not 0"]),
        ("output answer(4294967296);", ["<stdin>:5:15", "32-bit"]),
        ("delay -1;", ["<stdin>:5:7", "microseconds"]),
        ("delay 99999999999999999.0;", ["<stdin>:5:7", "ten years"]),
        ("delay [3.0,2.0];", ["<stdin>:5:7", "ends before it starts"]),
        ("delay 1.0", ["<stdin>:5:10", "expected `;`"]),
        ("等 1;", ["<stdin>:5:1", "expected a command"]),
    ] {
        expect_error(&monitor(&lab, "", commands), &words);
    }
    for (old, new, words) in [
        ("ask", "task", ["<stdin>:1:7", "no channel `task`"]),
        ("result", "LATEST", ["<stdin>:2:15", "no integer variable"]),
        ("answer", "ask", ["<stdin>:2:8", "twice"]),
        ("1000", "0", ["<stdin>:3:1", "time unit"]),
        ("150", "9223372036854775807", ["<stdin>:4:1", "ten years"]),
    ] {
        expect_error(&feed(&lab, "", "", &PREAMBLE.replace(old, new)), &words);
    }
}

#[test]
fn a_flag_that_we_lack_is_refused_by_name() {
    let lab = lab();
    for flag in ["-B file", "-i dot", "-w 1", "-A", "-H 20", "-s 1", "-U", "-F -1", "-v 25", "-Q 6521"] {
        expect_error(&feed(&lab, flag, "", PREAMBLE), &[&flag[..2], "not supported"]);
    }
    for (flags, name) in [("-I libfoo.so", "libfoo.so"), ("-Q log -I SocketAdapter", "-Q"), ("-I TraceAdapter", "-Q")] {
        expect_error(&lab.run(&format!("tron {flags} model.xml")), &[name, "not supported"]);
    }
}

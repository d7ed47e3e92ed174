//! A software device that a rig's command starts.
#![cfg(unix)]

use crate::support::{Lab, on_a_steady_host};

const RUN: &str = "run single-train --rig rig.toml";

fn lab_with(command: &[&str]) -> Lab {
    let (lab, link) = (Lab::new(), "name = 'a'\nkind = 'udp'\nlocal = '127.0.0.1:0'\nlatency = '5ms'");
    lab.write("rig.toml", &format!("format = 'railbench-rig/1'\n[[links]]\n{link}\n[device]\ncommand = {command:?}"));
    lab
}

#[test]
fn a_failure_says_so_if_the_process_has_ended() {
    let device = format!("'{}' device vobc --inputs-of={{run-dir}} --link=a={{a}}", env!("CARGO_BIN_EXE_railbench"));
    let lab = lab_with(&["sh", "-c", &format!("{device} & sleep 3; kill $!; wait; echo out of memory; exit 9")]);
    on_a_steady_host(|| lab.run(RUN)).expect("fail", &["status: 9): out of memory"]);
}

#[test]
fn a_command_that_is_missing_or_dies_means_that_the_bench_could_not_work() {
    for (command, words) in [
        (&["sh", "-c", "echo no licence for {a}; exit 7"][..], "no licence for 127.0.0.1:"),
        (&["no-such-vobc"], "could not be started"),
    ] {
        let run = lab_with(command).run(RUN);
        assert!(run.code == 4 && run.text("reason").contains(words), "{run:?}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn the_process_ends_with_a_bench_that_is_killed() {
    use crate::support::wait_until;

    let lab = lab_with(&["sh", "-c", "echo $$ > new; mv new id; exec sleep 100"]);
    let bench = lab.start(RUN);
    wait_until("the device has started", || lab.path("id").exists());
    let status = format!("/proc/{}/status", lab.read("id").trim());
    let is_alive = || std::fs::read_to_string(&status).is_ok_and(|text| !text.contains("(zombie)"));
    assert!(is_alive());
    drop(bench);
    wait_until("the device has ended", || !is_alive());
}

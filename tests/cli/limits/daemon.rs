#![cfg(unix)]

use std::net::UdpSocket;
use std::sync::atomic::{AtomicBool, Ordering};
use std::thread;

use crate::daemon::Daemon;
use crate::real_time::Tapped;
use crate::support::{Lab, on_a_steady_host};

#[test]
fn an_endless_loop_in_an_uploaded_model_harms_no_other_run() {
    let lab = Lab::with_files();
    let line = lab.edit("models/single-train.xml", "void note_report() {", "void note_report() { while (true) {}");
    let daemon = Daemon::start(&lab, "");
    let sound = on_a_steady_host(|| {
        let id = daemon.begin("single-train --rig loopback-udp --duration 4s");
        let endless = ["virtual", "loopback-serial"]
            .map(|rig| daemon.spawn(&format!("start scenarios/single-train.toml --rig {rig} --wait")));
        for run in endless.map(|run| run.finish()) {
            assert!(run.code == 2 && run.text("reason").contains(&format!("single-train.xml:{line}:")), "{run:?}");
        }
        daemon.ctl(&format!("wait {id}"))
    });
    sound.expect("pass", &[]);
}

#[test]
fn a_flood_of_frames_ends_the_run_inconclusive() {
    let lab = Lab::new();
    let (tapped, bench) = (Tapped::clean(&lab), lab.start("run single-train --rig rig.toml --duration 60s"));
    tapped.wait_for_ticks(2);
    let (flood, goes_on) = (UdpSocket::bind("127.0.0.1:0").unwrap(), AtomicBool::new(true));
    let run = thread::scope(|scope| {
        scope.spawn(|| {
            while goes_on.load(Ordering::Relaxed) {
                let _ = flood.send_to(&[0], tapped.bench);
            }
        });
        let run = bench.finish();
        goes_on.store(false, Ordering::Relaxed);
        run
    });
    run.expect("inconclusive", &["limit of 4000 frames"]);
}

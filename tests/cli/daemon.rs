//! The daemon and its client, on loopback.
#![cfg(unix)]

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use railbench::client::{Client, Server, Start, Verdict};
use serde_json::Value;

use crate::real_time::Tapped;
use crate::support::{Finished, Lab, Running, on_a_steady_host, wait_until};

pub struct Daemon<'a> {
    lab: &'a Lab,
    pub process: Running,
    pub grpc: String,
    pub http: String,
}

impl<'a> Daemon<'a> {
    /// `config` is all of the configuration but its first line.
    pub fn start(lab: &'a Lab, config: &str) -> Self {
        lab.write("daemon.toml", &format!("format = 'railbench-daemon/1'\n{config}"));
        let mut command = lab.command(
            "serve --json --config daemon.toml --grpc 127.0.0.1:0 --http 127.0.0.1:0 --data data --log-format json",
        );
        let mut process = Running(command.stderr(File::create(lab.path("log")).unwrap()).spawn().unwrap());
        let mut line = String::new();
        BufReader::new(process.0.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let ready: Value = serde_json::from_str(&line).unwrap();
        let address = |key: &str| ready[key].as_str().unwrap_or_else(|| panic!("{ready}")).to_owned();
        Self { lab, process, grpc: address("grpc"), http: address("http") }
    }

    pub fn spawn(&self, arguments: &str) -> Running {
        self.lab.start(&format!("ctl --server http://{} {arguments}", self.grpc))
    }

    pub fn ctl(&self, arguments: &str) -> Finished {
        self.spawn(arguments).finish()
    }

    /// Gives the run's id.
    pub fn begin(&self, arguments: &str) -> String {
        self.ctl(&format!("start {arguments}")).text("id").to_owned()
    }

    pub fn get(&self, path: &str, headers: &str) -> String {
        let mut stream = TcpStream::connect(&self.http).unwrap();
        write!(stream, "GET {path} HTTP/1.0\r\n{headers}\r\n").unwrap();
        let mut response = String::new();
        stream.read_to_string(&mut response).unwrap();
        response
    }

    fn metric(&self, series: &str) -> f64 {
        let page = self.get("/metrics", "");
        page.lines()
            .find_map(|line| line.strip_prefix(series)?.trim().parse().ok())
            .unwrap_or_else(|| panic!("no {series} in {page}"))
    }
}

#[track_caller]
fn refused(finished: &Finished, code: i32, words: &str) {
    assert!(finished.code == code && finished.stderr.contains(words), "{finished:?}");
}

#[test]
fn a_run_on_the_daemon_is_the_same_as_a_local_one() {
    let lab = Lab::with_files();
    let daemon = Daemon::start(&lab, "");
    lab.edit("models/single-train.xml", "MOST_PAUSE = 1000", "MOST_PAUSE = 700");
    lab.edit("lines/metro.toml", "kmh = 40", "kmh = 30");
    for arguments in [
        "single-train",
        "single-train --line lines/metro.toml",
        "scenarios/single-train.toml",
        "single-train --mutant no-brake",
    ] {
        let arguments = format!("{arguments} --seed 3 --duration 200s");
        let (local, remote) = (lab.run(&format!("run {arguments}")), daemon.ctl(&format!("start {arguments} --wait")));
        assert_eq!((local.code, local.text("trace_hash")), (remote.code, remote.text("trace_hash")));
        let copy = daemon.ctl(&format!("download {} --out copies", remote.text("id")));
        assert_eq!(lab.run(&format!("replay {}", copy.text("run_dir"))).text("trace_hash"), local.text("trace_hash"));
    }
    assert_eq!(daemon.metric("railbench_runs_total{rig=\"virtual\",verdict=\"pass\"}"), 3.0);
    assert_eq!(
        daemon.ctl("scenarios").json["scenarios"]
            .as_array()
            .unwrap()
            .iter()
            .filter(|it| it["name"] == "single-train")
            .count(),
        1
    );
    assert!(lab.read("log").lines().all(|line| serde_json::from_str::<Value>(line).is_ok()));
}

#[test]
fn runs_are_listed_in_pages_and_kept_by_the_retention_setting() {
    let lab = Lab::new();
    let daemon = Daemon::start(&lab, "retention = { runs = 3, keep-failures = true }");
    let failed = daemon.ctl("start single-train --mutant no-brake --wait").text("id").to_owned();
    let ids: Vec<String> =
        (0..5).map(|_| daemon.ctl("start single-train --duration 9s --wait").text("id").to_owned()).collect();
    let listed = |arguments: &str| -> Vec<String> {
        daemon.ctl(arguments).json["runs"]
            .as_array()
            .unwrap()
            .iter()
            .map(|run| run["id"].as_str().unwrap().to_owned())
            .collect()
    };
    wait_until("the old runs are deleted", || fs::read_dir(lab.path("data")).unwrap().count() == 5);
    assert_eq!(listed("list"), [&ids[4], &ids[3], &ids[2], &failed].map(String::clone));
    assert_eq!(listed(&format!("list --limit 2 --before {}", ids[4])), [&ids[3], &ids[2]].map(String::clone));
    refused(&daemon.ctl(&format!("show {}", ids[0])), 2, "no run");
    refused(&daemon.ctl("show ../data"), 2, "no run");
    refused(&daemon.ctl("list --before nonsense"), 2, "no run's id");
    refused(&daemon.ctl("list --rig nonsense"), 2, "no rig");
    assert_eq!(daemon.metric("railbench_link_up{rig=\"virtual\",link=\"device\"}"), 0.0);
}

#[test]
fn a_rig_takes_one_run_and_a_lease_keeps_others_out_until_it_expires() {
    let lab = Lab::new();
    let daemon = Daemon::start(&lab, "max-virtual-runs = 1\nrigs = { a = 'loopback-udp', b = 'loopback-serial' }");
    let reserved = lab.command(&format!("ctl --server http://{} reserve a --owner ann", daemon.grpc)).output().unwrap();
    let lease = String::from_utf8(reserved.stdout).unwrap().trim().to_owned();
    refused(&daemon.ctl("start single-train --rig a"), 4, "reserved by ann");
    assert!(!daemon.ctl("rigs").json.to_string().contains(&lease));
    let ids = [format!("--rig a --lease {lease}"), "--rig b".to_owned(), "--duration 1y".to_owned()]
        .map(|options| daemon.begin(&format!("single-train {options}")));
    refused(&daemon.ctl("start single-train --rig b"), 4, "busy");
    refused(&daemon.ctl("start single-train"), 4, "limit of 1 virtual");
    refused(&daemon.ctl("start single-train --rig loopback-udp"), 2, "no rig");
    for id in ids {
        assert_eq!(daemon.ctl(&format!("show {id}")).json["state"], "running");
        assert!(daemon.ctl(&format!("download {id} --out parts")).stderr.contains("the run goes on"));
        assert_eq!(daemon.ctl(&format!("stop {id}")).json["verdict"], "inconclusive");
    }
    daemon.ctl(&format!("reserve a --lease {lease} --for 300ms"));
    wait_until("the lease expires", || daemon.ctl("reserve a --owner bob").code == 0);
    refused(&daemon.ctl(&format!("release a --lease {lease}")), 4, "reserved by bob");
    assert_eq!([daemon.ctl("release a --force").code, daemon.ctl("reserve a").code], [0, 0]);
}

#[test]
fn a_client_cannot_name_the_daemon_s_files() {
    let lab = Lab::with_files();
    let daemon = Daemon::start(&lab, "");
    refused(&daemon.ctl("start single-train --rig rigs/loopback-udp.toml"), 2, "no rig");
    let refusal = tokio::runtime::Runtime::new().unwrap().block_on(async {
        let mut client = Client::connect(Server::new(&daemon.grpc)).await.unwrap();
        let run = client.start(Start::new("single-train").duration(Duration::from_secs(30)).seed(1)).await.unwrap();
        assert_eq!(client.wait(&run.id).await.unwrap().verdict, Some(Verdict::Pass));
        client.start(Start::new(lab.path("scenarios/single-train.toml").to_str().unwrap())).await.unwrap_err()
    });
    assert!(refusal.is_bad_request() && refusal.to_string().contains("no built-in scenario"));
}

#[test]
fn tokens_have_roles_on_both_addresses() {
    let lab = Lab::new();
    lab.write("viewer", "viewer-0123456789abcdef\n");
    lab.write("operator", "operator-0123456789abcdef\n");
    lab.write("wrong", "operator-0123456789abcdeF\n");
    let daemon = Daemon::start(
        &lab,
        "tokens = [{ name = 'v', role = 'viewer', file = 'viewer' }, { name = 'o', role = 'operator', file = 'operator' }]",
    );
    assert_eq!([daemon.ctl("health").code, daemon.ctl("--token-file viewer list").code], [0, 0]);
    refused(&daemon.ctl("list"), 2, "valid token");
    refused(&daemon.ctl("--token-file wrong list"), 2, "valid token");
    for call in ["start single-train", "stop x", "reserve loopback-udp", "release loopback-udp --force"] {
        refused(&daemon.ctl(&format!("--token-file viewer {call}")), 2, "operator's token");
    }
    assert_eq!(daemon.ctl("--token-file operator reserve loopback-udp").json["owner"], "o");
    assert!(daemon.get("/metrics", "").starts_with("HTTP/1.0 401"));
    assert!(
        daemon
            .get("/metrics", "Authorization: Bearer viewer-0123456789abcdef\r\n")
            .contains("railbench_requests_denied_total 7")
    );
}

#[test]
fn only_loopback_is_served_without_tls_and_tokens() {
    let lab = Lab::new();
    // Through `check`, which binds nothing whatever it finds.
    for key in ["grpc", "http"] {
        lab.write("open.toml", &format!("format = 'railbench-daemon/1'\n{key} = '0.0.0.0:1'\ntokens = [{{ name = 'a', role = 'viewer', sha256 = '{}' }}]", "0".repeat(64)));
        refused(&lab.run("check open.toml"), 2, "both TLS and tokens");
    }
    let daemon = Daemon::start(&lab, "");
    assert!(daemon.get("/metrics", "Host: rebound.example\r\n").starts_with("HTTP/1.0 403"));
    assert!(daemon.get("/metrics", "Host: localhost:9464\r\n").starts_with("HTTP/1.0 200"));
    refused(&lab.run("serve --data data --grpc 127.0.0.1:0 --http 127.0.0.1:0"), 4, "another daemon");
}

#[test]
fn sigterm_sends_the_safe_state_and_ends_open_streams() {
    let lab = Lab::new();
    let tapped = Tapped::clean(&lab);
    let mut daemon = Daemon::start(&lab, "rigs = { desk = 'rig.toml' }");
    let id = daemon.begin("single-train --rig desk");
    let (watcher, stalled) = (daemon.spawn(&format!("watch {id}")), daemon.spawn(&format!("watch {id}")));
    wait_until("both watch", || daemon.metric("railbench_streams") == 2.0);
    stalled.signal("STOP");
    tapped.wait_for_ticks(10);
    assert_eq!(daemon.metric("railbench_link_up{rig=\"desk\",link=\"a\"}"), 1.0);
    assert!(daemon.metric("railbench_tick_lateness_seconds_count{rig=\"desk\"}") >= 5.0);
    let asked = Instant::now();
    daemon.process.signal("TERM");
    assert!(daemon.process.0.wait().unwrap().success() && asked.elapsed() < Duration::from_secs(5));
    assert!(tapped.last_frame_was_the_safe_state());
    assert!(watcher.finish().expect("inconclusive", &[]).stderr.contains("km/h"));
}

#[test]
fn a_run_cut_short_by_sigkill_is_recovered_as_inconclusive() {
    let lab = Lab::new();
    let tapped = Tapped::clean(&lab);
    let daemon = Daemon::start(&lab, "rigs = { desk = 'rig.toml' }");
    let id = daemon.begin("single-train --rig desk");
    tapped.wait_for_ticks(20);
    drop(daemon);
    let daemon = Daemon::start(&lab, "rigs = { desk = 'rig.toml' }");
    let run = daemon.ctl(&format!("wait {id}")).expect("inconclusive", &["killed in mid-run"]);
    assert!(run.json["bench_time_s"].as_f64() > Some(2.0), "{run:?}");
    assert_eq!(daemon.metric("railbench_runs_total{rig=\"desk\",verdict=\"inconclusive\"}"), 1.0);
    assert_eq!(
        lab.run(&format!("replay {}", run.text("run_dir"))).expect("inconclusive", &[]).json["trace_hash"],
        run.json["trace_hash"]
    );
}

#[test]
fn a_real_time_run_passes_beside_a_virtual_one() {
    let lab = Lab::new();
    let daemon = Daemon::start(&lab, "");
    daemon.begin("single-train --duration 1y");
    on_a_steady_host(|| daemon.ctl("start single-train --rig loopback-udp --duration 4s --wait")).expect("pass", &[]);
}

#[cfg(target_os = "linux")]
#[test]
fn systemd_is_told_of_readiness_and_fed() {
    let lab = Lab::new();
    let socket = std::os::unix::net::UnixDatagram::bind(lab.path("notify")).unwrap();
    socket.set_read_timeout(Some(Duration::from_secs(30))).unwrap();
    let mut command = lab.command("serve --grpc 127.0.0.1:0 --http 127.0.0.1:0 --start single-train");
    let _daemon = Running(command.env("NOTIFY_SOCKET", lab.path("notify")).spawn().unwrap());
    let mut buffer = [0; 64];
    let notices = [(); 3].map(|()| {
        socket.recv(&mut buffer).map(|length| String::from_utf8_lossy(&buffer[..length]).trim().to_owned()).unwrap()
    });
    assert_eq!(notices, ["READY=1", "WATCHDOG=1", "WATCHDOG=1"]);
}

#[test]
fn a_disk_that_takes_no_more_gives_no_pass_and_keeps_its_reason() {
    let lab = Lab::new();
    let limited = format!(
        "ulimit -f 400; exec {} run single-train --duration 3000s --out data --json",
        env!("CARGO_BIN_EXE_railbench")
    );
    let run = std::process::Command::new("sh").args(["-c", &limited]).current_dir(lab.path("")).output().unwrap();
    assert_eq!(run.status.code(), Some(4));
    let listed = Daemon::start(&lab, "").ctl("list");
    assert!(
        listed.json["runs"][0]["reason"].as_str().unwrap().contains("recording could not be written"),
        "{listed:?}"
    );
}

#[test]
fn a_fault_is_injected_into_a_live_run_and_recorded() {
    let lab = Lab::new();
    let daemon = Daemon::start(&lab, "");
    let done = on_a_steady_host(|| {
        let id = daemon.begin("single-train --rig loopback-udp --duration 1min --mutant waits-for-ever-for-data");
        refused(&daemon.ctl(&format!("inject {id} drop chance=7")), 2, "from 0 to 1");
        refused(&daemon.ctl(&format!("inject {id} drop for=1s for=2s")), 2, "given twice");
        assert_eq!(daemon.ctl(&format!("inject {id} drop for=20s")).text("fault"), r#"{ kind = "drop", for = "20s" }"#);
        daemon.ctl(&format!("wait {id}"))
    });
    let done = done.expect("fail", &["R9", "was injecting"]);
    assert_eq!(lab.run(&format!("replay {}", done.text("run_dir"))).json["faults"]["drop"], 1);
    assert!(daemon.ctl(&format!("inject {} drop", done.text("id"))).stderr.contains("has finished"));
    daemon.ctl("start single-train --strategy guided --until edges=20% --wait").expect("pass", &["covered"]);
}

//! Real sockets, pseudo-terminals and processes, all on loopback.
#![cfg(unix)]

use std::net::{SocketAddr, UdpSocket};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering};
use std::sync::mpsc::{Receiver, channel};
use std::thread::{self, sleep};
use std::time::Duration;

use crate::support::{Lab, Running, on_a_steady_host, wait_until};

pub fn free_udp_address() -> SocketAddr {
    UdpSocket::bind("127.0.0.1:0").unwrap().local_addr().unwrap()
}

pub fn write_udp_rig(lab: &Lab, name: &str, local: SocketAddr, device: SocketAddr) {
    let link = format!("name = 'a'\nkind = 'udp'\nlocal = '{local}'\ndevice = '{device}'\nlatency = '20ms'");
    lab.write(name, &format!("format = 'railbench-rig/1'\nstart-timeout = '5s'\n[[links]]\n{link}"));
}

/// The reference device behind a relay, so that a test can see and spoil what passes. The bench's rig is `rig.toml`.
pub struct Tapped {
    pub device: Running,
    pub bench: SocketAddr,
    /// What the bench has sent.
    sent: Receiver<Vec<u8>>,
    motions: Arc<AtomicU32>,
    open: Arc<AtomicBool>,
}

impl Tapped {
    /// `spoil` gives what to pass to the bench for each of the device's datagrams.
    pub fn new(lab: &Lab, spoil: fn(&[u8]) -> Vec<Vec<u8>>) -> Self {
        let relay = UdpSocket::bind("127.0.0.1:0").unwrap();
        let (bench, device) = (free_udp_address(), free_udp_address());
        write_udp_rig(lab, "rig.toml", bench, relay.local_addr().unwrap());
        write_udp_rig(lab, "device.toml", relay.local_addr().unwrap(), device);
        relay.set_read_timeout(Some(Duration::from_millis(200))).unwrap();
        let ((seen, sent), motions, open) = (channel(), Arc::new(AtomicU32::new(0)), Arc::new(AtomicBool::new(true)));
        let tapped = Self {
            device: lab.start("device vobc --rig device.toml"),
            bench,
            sent,
            motions: Arc::clone(&motions),
            open: Arc::clone(&open),
        };
        thread::spawn(move || {
            let mut buffer = [0; 100];
            while open.load(Ordering::Relaxed) {
                let Ok((length, from)) = relay.recv_from(&mut buffer) else { continue };
                let bytes = &buffer[..length];
                if from == bench {
                    motions.fetch_add(u32::from(cab_active(bytes) == Some(true)), Ordering::Relaxed);
                    let _ = (relay.send_to(bytes, device), seen.send(bytes.to_vec()));
                } else {
                    spoil(bytes).iter().for_each(|bytes| drop(relay.send_to(bytes, bench)));
                }
            }
        });
        tapped
    }

    pub fn clean(lab: &Lab) -> Self {
        Self::new(lab, |bytes| vec![bytes.to_vec()])
    }

    pub fn wait_for_ticks(&self, ticks: u32) {
        let target = self.motions.load(Ordering::Relaxed) + ticks;
        wait_until("the run is under way", || self.motions.load(Ordering::Relaxed) >= target);
    }

    pub fn last_frame_was_the_safe_state(&self) -> bool {
        sleep(Duration::from_millis(300));
        self.sent.try_iter().last().and_then(|bytes| cab_active(&bytes)) == Some(false)
    }
}

impl Drop for Tapped {
    fn drop(&mut self) {
        self.open.store(false, Ordering::Relaxed);
    }
}

fn cab_active(datagram: &[u8]) -> Option<bool> {
    (datagram[2..4] == [1, 0]).then(|| datagram[12] == 1)
}

#[test]
fn the_loopback_rigs_pass_the_sound_device_and_fail_one_that_is_10_ms_late() {
    thread::scope(|scope| {
        for rig in ["loopback-udp", "loopback-serial"] {
            scope.spawn(move || {
                let lab = Lab::new();
                let run = on_a_steady_host(|| lab.run(&format!("run single-train --rig {rig} --duration 6s")))
                    .expect("pass", &[]);
                assert!(run.json["tick_lateness_us"]["p50"].is_u64() && run.json["wall_time_s"].as_f64() > Some(6.0));
                assert_eq!(
                    lab.run(&format!("replay {}", run.text("run_dir"))).expect("pass", &[]).json["trace_hash"],
                    run.json["trace_hash"]
                );
                on_a_steady_host(|| {
                    lab.run(&format!("run single-train --rig {rig} --duration 60s --mutant late=10ms"))
                })
                .expect("fail", &["R1"]);
            });
        }
    });
}

#[test]
fn a_frozen_bench_is_inconclusive() {
    let lab = Lab::new();
    let (tapped, bench) = (Tapped::clean(&lab), lab.start("run single-train --rig rig.toml"));
    tapped.wait_for_ticks(5);
    bench.signal("STOP");
    sleep(Duration::from_secs(2));
    bench.signal("CONT");
    bench.finish().expect("inconclusive", &["late for its tick"]);
    assert!(tapped.last_frame_was_the_safe_state());
    lab.run("replay runs").expect("inconclusive", &["late for its tick"]);
}

#[test]
fn a_frozen_device_fails() {
    let lab = Lab::new();
    let frozen = on_a_steady_host(|| {
        let (tapped, bench) = (Tapped::clean(&lab), lab.start("run single-train --rig rig.toml"));
        tapped.wait_for_ticks(5);
        tapped.device.signal("STOP");
        bench.finish()
    });
    frozen.expect("fail", &["R1", "saw nothing"]);
}

#[test]
fn ctrl_c_sends_the_safe_state_and_leaves_a_whole_run() {
    let lab = Lab::new();
    let (tapped, bench) = (Tapped::clean(&lab), lab.start("run single-train --rig rig.toml"));
    tapped.wait_for_ticks(3);
    bench.signal("INT");
    let run = bench.finish().expect("inconclusive", &[]);
    assert!(tapped.last_frame_was_the_safe_state());
    assert_eq!(lab.run("replay runs").expect("inconclusive", &[]).json["trace_hash"], run.json["trace_hash"]);
}

#[test]
fn corrupt_repeated_and_unknown_frames_are_counted_and_change_nothing() {
    let lab = Lab::new();
    // The last is a sound envelope with an id that the DBC file does not have.
    let _tapped = Tapped::new(&lab, |bytes| {
        vec![
            bytes[..bytes.len() - 1].to_vec(),
            bytes.to_vec(),
            bytes.to_vec(),
            vec![0xEB, 0x90, 0x07, 0x77, 0, bytes[5], 0, 0],
        ]
        .into_iter()
        .map(|mut datagram| {
            if datagram[2] == 7 {
                let sum = crc::Crc::<u16>::new(&crc::CRC_16_IBM_3740).checksum(&datagram[2..6]);
                datagram[6..].copy_from_slice(&sum.to_be_bytes());
            }
            datagram
        })
        .collect()
    });
    let run = on_a_steady_host(|| lab.run("run single-train --rig rig.toml --duration 4s")).expect("pass", &[]);
    let replay = lab.run(&format!("replay {}", run.text("run_dir")));
    for kind in ["corrupt", "repeated", "unknown"] {
        assert!(run.json["frames"][kind].as_u64() > Some(15), "{}", run.json["frames"]);
        assert_eq!(replay.json["frames"][kind], run.json["frames"][kind]);
    }
}

#[test]
fn a_device_that_is_not_there_does_not_pass_and_one_that_comes_late_is_waited_for() {
    let lab = Lab::new();
    write_udp_rig(&lab, "rig.toml", free_udp_address(), free_udp_address());
    lab.run("run single-train --rig rig.toml --duration 3s").expect("inconclusive", &["did not answer"]);
    let late = on_a_steady_host(|| {
        let bench = lab.start("run single-train --rig rig.toml --duration 3s");
        sleep(Duration::from_secs(1));
        let _device = lab.start("device vobc --rig rig.toml");
        bench.finish()
    });
    late.expect("pass", &[]);
}

#[test]
fn a_device_that_the_bench_has_no_address_for_does_not_fail() {
    let (lab, link) = (Lab::new(), "name = 'a', kind = 'udp', local = '127.0.0.1:0', latency = '5ms'");
    lab.write("rig.toml", &format!("format = 'railbench-rig/1'\nstart-timeout = '0s'\nlinks = [{{ {link} }}]"));
    on_a_steady_host(|| lab.run("run single-train --rig rig.toml")).expect("inconclusive", &["nobody has spoken"]);
}

#[test]
fn a_port_in_use_means_that_the_bench_could_not_work() {
    let lab = Lab::new();
    let taken = UdpSocket::bind("127.0.0.1:0").unwrap();
    write_udp_rig(&lab, "rig.toml", taken.local_addr().unwrap(), free_udp_address());
    let run = lab.run("run single-train --rig rig.toml");
    assert!(run.code == 4 && run.text("reason").contains("cannot be opened"), "{run:?}");
}

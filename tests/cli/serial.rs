//! Serial ports, played by pseudo-terminals.
#![cfg(target_os = "linux")]

use std::fs::{self, File};
use std::io::{Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use nix::fcntl::OFlag;
use nix::pty::{grantpt, posix_openpt, ptsname_r, unlockpt};
use nix::sys::termios::{SetArg, cfmakeraw, tcgetattr, tcsetattr};

use crate::real_time::free_udp_address;
use crate::support::{Lab, on_a_steady_host, wait_until};

/// Two ports, `bench` and `device`, joined like a null-modem cable. Dropping it unplugs both.
struct Cable {
    plugged: Arc<AtomicBool>,
    carried: Arc<AtomicUsize>,
    thread: Option<JoinHandle<()>>,
}

impl Cable {
    fn plug(lab: &Lab) -> Self {
        let mut ends = ["bench", "device"].map(|name| {
            let master = posix_openpt(OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_NONBLOCK | OFlag::O_CLOEXEC).unwrap();
            grantpt(&master).and_then(|()| unlockpt(&master)).unwrap();
            let mut settings = tcgetattr(&master).unwrap();
            cfmakeraw(&mut settings);
            tcsetattr(&master, SetArg::TCSANOW, &settings).unwrap();
            let _ = fs::remove_file(lab.path(name));
            std::os::unix::fs::symlink(ptsname_r(&master).unwrap(), lab.path(name)).unwrap();
            File::from(std::os::fd::OwnedFd::from(master))
        });
        let (plugged, carried) = (Arc::new(AtomicBool::new(true)), Arc::new(AtomicUsize::new(0)));
        let (goes_on, count, names) =
            (Arc::clone(&plugged), Arc::clone(&carried), ["bench", "device"].map(|name| lab.path(name)));
        let thread = thread::spawn(move || {
            let mut buffer = [0; 256];
            while goes_on.load(Ordering::Relaxed) {
                for from in 0..2 {
                    let length = ends[from].read(&mut buffer).unwrap_or(0);
                    count.fetch_add(ends[1 - from].write(&buffer[..length]).unwrap_or(0) * from, Ordering::Relaxed);
                }
                thread::sleep(Duration::from_millis(1));
            }
            // The numbers are free for other tests now.
            names.iter().for_each(|name| drop(fs::remove_file(name)));
        });
        Self { plugged, carried, thread: Some(thread) }
    }

    fn wait_for_the_device(&self) {
        wait_until("the device has spoken for two seconds", || self.carried.load(Ordering::Relaxed) > 150);
    }
}

impl Drop for Cable {
    fn drop(&mut self) {
        self.plugged.store(false, Ordering::Relaxed);
        self.thread.take().unwrap().join().unwrap();
    }
}

fn lab() -> Lab {
    let lab = Lab::new();
    let link = "name = 'line'\nkind = 'serial'\nport = 'bench'\nbaud = 115200\nlatency = '30ms'";
    lab.write("rig.toml", &format!("format = 'railbench-rig/1'\nstart-timeout = '4s'\n[[links]]\n{link}\n"));
    lab
}

const DEVICE: &str = "device vobc --rig rig.toml --link line=device";

#[test]
fn a_rig_can_mix_links() {
    let lab = lab();
    let udp = format!(
        "name = 'radio'\nkind = 'udp'\nlocal = '{}'\nlatency = '5ms'\nmessages = ['Authority', 'Answer']",
        free_udp_address()
    );
    lab.write("rig.toml", &format!("{}[[links]]\n{udp}\ndevice = '{}'", lab.read("rig.toml"), free_udp_address()));
    let _cable = Cable::plug(&lab);
    let _device = lab.start(DEVICE);
    on_a_steady_host(|| lab.run("run single-train --rig rig.toml --duration 6s")).expect("pass", &[]);
}

#[test]
fn a_port_that_is_in_use_is_said_to_be_busy() {
    let lab = lab();
    let cable = Cable::plug(&lab);
    let (_device, _first) = (lab.start(DEVICE), lab.start("run single-train --rig rig.toml"));
    cable.wait_for_the_device();
    let second = lab.run("run single-train --rig rig.toml");
    assert!(second.code == 4 && second.text("reason").contains("port busy"), "{second:?}");
    assert_eq!(lab.run("doctor --rig rig.toml --duration 100ms").code, 4);
}

#[test]
fn an_unplugged_port_ends_the_run_inconclusive() {
    let lab = lab();
    let cable = Cable::plug(&lab);
    let (_device, bench) = (lab.start(DEVICE), lab.start("run single-train --rig rig.toml"));
    cable.wait_for_the_device();
    drop(cable);
    bench.finish().expect("inconclusive", &["was lost", "still down"]);
}

#[test]
fn a_port_that_comes_back_is_reopened_but_the_run_cannot_pass() {
    let lab = lab();
    let run = on_a_steady_host(|| {
        let cable = Cable::plug(&lab);
        let (_device, bench) = (lab.start(DEVICE), lab.start("run single-train --rig rig.toml --duration 9s"));
        cable.wait_for_the_device();
        drop(cable);
        thread::sleep(Duration::from_millis(500));
        let _cable = Cable::plug(&lab);
        bench.finish()
    });
    assert_eq!(run.expect("inconclusive", &["went unjudged"]).json["restarts"], 1);
}

"""The unit: analysed here, then installed from the package and run with no drop-in, under systemd in the guest."""

import json
import re
import subprocess
from pathlib import Path

import pytest
from conftest import ROOT
from guest import boot

UNIT = ROOT / "systemd/railbench.service"
# In tenths, on systemd's scale from 0 (sealed) to 10 (open).
MOST_EXPOSURE = 20

# The guest has the libraries, but no record of their packages. It lacks ldconfig, which dpkg looks for.
DPKG = "/usr/bin/dpkg --force-depends --force-bad-path"
MAIN_PID = "$(systemctl show --value -p MainPID railbench)"

# Each node's major and minor number. Only ttyS2 has hardware behind it, and the last is no serial port.
PORTS = {"ttyS2": "4 66", "ttyUSB0": "188 0", "ttyACM0": "166 0", "ttyOther": "7 0"}

CONFIGURATION = """
[rigs]
can = "/lab/can.toml"
loopback-serial = "loopback-serial"
loopback-udp = "loopback-udp"
""" + "".join(f'{port.lower()} = "/lab/{port}.toml"\n' for port in PORTS)


def analyse(*arguments):
    done = subprocess.run(["systemd-analyze", *arguments], capture_output=True, text=True)
    return done.returncode, done.stdout + done.stderr


def test_systemd_finds_no_mistake_in_the_unit(binary, tmp_path):
    # It wants the program to exist, and nothing is installed here.
    unit, text = tmp_path / UNIT.name, UNIT.read_text().replace("/usr/bin/railbench", str(binary))
    unit.write_text(text)
    assert analyse("verify", "--recursive-errors=no", unit) == (0, "")
    unit.write_text(text.replace("WatchdogSec", "WatchdogSecs"))
    assert analyse("verify", "--recursive-errors=no", unit)[0] != 0


def test_the_sandbox_is_tight():
    code, report = analyse("security", "--offline=true", f"--threshold={MOST_EXPOSURE}", UNIT)
    assert code == 0, report


@pytest.fixture(scope="module")
def machine(binary, tmp_path_factory):
    folder = tmp_path_factory.mktemp("guest")
    package = subprocess.check_output([ROOT / "deploy/debian/build", binary, folder], text=True).strip()
    serial = 'start-timeout = "1s"\n' + (ROOT / "hil/rigs/serial.toml").read_text()
    files = {
        "lab/railbench.deb": Path(package),
        # This copy is never run, but it brings the libraries that the package depends on.
        "lab/binary": binary,
        "lab/rigs": CONFIGURATION,
        "lab/can.toml": (ROOT / "hil/rigs/can.toml").read_text() + "[device]\nreference = true\n",
        **{f"lab/{port}.toml": re.sub(r'"/dev/.*"', f'"/dev/{port}"', serial) for port in PORTS},
    }
    with boot(folder, files) as booted:
        booted.run(f"/bin/ip link add can0 up type vcan; {DPKG} --install railbench.deb")
        booted.run("cp /etc/railbench/railbench.toml shipped.toml")
        yield booted


@pytest.fixture
def guest(machine):
    """The guest, with the service newly started on the rigs above and no stored runs."""
    machine.run(f"""
        [ -x /usr/bin/railbench ] || {DPKG} --install railbench.deb
        cat shipped.toml rigs >/etc/railbench/railbench.toml
        rm -rf /var/lib/railbench
        systemctl start railbench || {{ journalctl -n 30; false; }}
    """)
    yield machine
    print(machine.run("systemctl stop railbench || true; journalctl --no-pager -n 30 -u railbench"))


def properties(guest):
    return dict(line.split("=", 1) for line in guest.run("systemctl show railbench").splitlines())


def only_run(guest):
    (run,) = json.loads(guest.run("railbench --json ctl list"))["runs"]
    return json.loads(guest.run(f"railbench --json ctl show {run['id']}"))


def start(rig, duration):
    """The guest's time races between two scripts, so whatever must meet the run goes into the same one."""
    return f"id=$(railbench ctl start single-train --rig {rig} --seed 1 --duration {duration}); sleep 3"


def test_it_becomes_ready_as_shipped(guest):
    # No wait lies between the two commands: systemd returns only once the daemon has said that it is ready.
    guest.run("cp shipped.toml /etc/railbench/railbench.toml; systemctl restart railbench; railbench ctl health")
    unit = properties(guest)
    assert (unit["SubState"], unit["Type"], unit.get("DropInPaths", "")) == ("running", "notify", "")
    status = guest.run(f"cat /proc/{MAIN_PID}/status")
    assert f"Uid:\t{guest.run('id -u railbench').strip()}\t" in status
    assert "Seccomp:\t2" in status and "CapBnd:\t0000000000000000" in status
    assert guest.run("stat -c '%U %a' /var/lib/railbench") == "railbench 750\n"


@pytest.mark.parametrize("rig", ["can", "loopback-serial", "loopback-udp"])
def test_a_run_passes_with_only_its_timekeepers_at_real_time_priority(guest, rig):
    # The fields are a thread's name, its real-time priority and its policy, where 1 is SCHED_FIFO.
    threads = guest.run(f"""
        {start(rig, "8s")}
        cat /proc/{MAIN_PID}/task/*/stat | sed -E 's/^[0-9]+ [(](.*)[)]/\\1/' | awk '{{print $1, $(NF-12), $(NF-11)}}'
        railbench ctl wait $id >&2
    """)
    raised = ["holdups", *(["serial"] if rig == "loopback-serial" else []), "tick"]
    assert sorted(line for line in threads.splitlines() if not line.endswith(" 0 0")) == [f"{it} 40 1" for it in raised]
    run = only_run(guest)
    assert (run["verdict"], run["real_time"], run["bench_time_s"]) == ("pass", True, 8)
    assert properties(guest)["NRestarts"] == "0"


def test_a_virtual_run_is_lowered(guest):
    # The fields are a thread's niceness and its policy, where 3 is SCHED_BATCH.
    threads = guest.run(f"""
        id=$(railbench ctl start single-train --duration 1h); sleep 0.02
        awk '{{print $(NF-33), $(NF-11)}}' /proc/{MAIN_PID}/task/*/stat
        railbench ctl stop $id >&2
    """)
    assert "10 3" in threads.splitlines()


@pytest.mark.parametrize(
    ("port", "reason"),
    [
        ("ttyS2", "the device did not answer"),
        # These reach their drivers, which have no adapter.
        ("ttyUSB0", "No such device"),
        ("ttyACM0", "No such device"),
        ("ttyOther", "Operation not permitted"),
    ],
)
def test_it_may_open_serial_ports_and_no_other_device(guest, port, reason):
    guest.run(f"""
        rm -f /dev/{port}; mknod -m 660 /dev/{port} c {PORTS[port]}; chgrp dialout /dev/{port}
        railbench ctl start single-train --rig {port.lower()} --wait || true
    """)
    assert reason in only_run(guest)["reason"]


def test_the_watchdog_restarts_a_frozen_daemon_and_the_run_is_inconclusive(guest):
    frozen = guest.run(f"""
        {start("can", "10min")}
        journalctl -n 0 --cursor-file=cursor >/dev/null
        pid={MAIN_PID}; echo $pid; kill -STOP $pid
        sleep 20
    """)
    unit = properties(guest)
    assert (unit["SubState"], unit["NRestarts"]) == ("running", "1")
    assert unit["MainPID"] != frozen.strip()
    assert "Failed with result 'watchdog'" in guest.run("journalctl --no-pager --cursor-file=cursor")
    run = only_run(guest)
    assert (run["verdict"], run["state"]) == ("inconclusive", "finished")
    assert len(guest.run("pidof railbench").split()) == 1, "the device outlived the daemon"
    assert "PASS" in guest.run("railbench ctl start single-train --rig can --duration 2s --wait")


def test_a_stop_sends_the_safe_state_to_a_device_that_is_still_there(guest):
    times = guest.run(f"""
        candump -L can0 >witness & witness=$!
        {start("can", "10min")}
        railbench ctl watch $id >/dev/null 2>&1 & watcher=$!
        sleep 0.5
        cut -d' ' -f1 /proc/uptime; systemctl stop railbench; cut -d' ' -f1 /proc/uptime
        kill $witness $watcher || true; wait
    """)
    before, after = map(float, times.split())
    assert after - before < 5
    frames = " ".join(re.findall(r" (\w+#\w+)", guest.read("witness").decode()))
    # An active cab, then the safe state, then the device's answer to it.
    assert re.search(r"100#\w{12}01 .*101#00000000 (10[^01]#\w+ )*100#0000\w{8}00 200#\w+$", frames), frames[-200:]
    assert guest.run("systemctl is-active railbench || true; pidof railbench || true") == "inactive\n"
    guest.run("systemctl start railbench")
    run = only_run(guest)
    assert run["verdict"] == "inconclusive" and "the run was stopped" in run["reason"]


def test_a_bad_configuration_is_not_tried_again(guest):
    guest.run("echo nonsense >/etc/railbench/railbench.toml; systemctl restart railbench || true; sleep 10")
    unit = properties(guest)
    assert (unit["ActiveState"], unit["ExecMainStatus"], unit["NRestarts"]) == ("failed", "2", "0")


def test_an_upgrade_keeps_the_daemon_and_its_configuration(guest):
    daemon = properties(guest)["MainPID"]
    guest.run(f"{DPKG} --install railbench.deb")
    assert properties(guest)["MainPID"] == daemon
    assert CONFIGURATION in guest.read("/etc/railbench/railbench.toml").decode()
    # The daemon's own file has been replaced, and it must still start the reference device.
    assert "PASS" in guest.run("railbench ctl start single-train --rig loopback-udp --duration 2s --wait")


def test_a_purge_stops_the_daemon_and_keeps_the_runs(guest):
    guest.run("systemctl enable railbench; railbench ctl start single-train --duration 10s --wait")
    stored = "find /var/lib/railbench -type f -user railbench | sort | xargs md5sum"
    before = guest.run(stored)
    guest.run(f"{DPKG} --purge railbench")
    assert "run.mcap" in before and guest.run(stored) == before
    assert guest.run("pidof railbench || true; find /etc /usr -name 'railbench*'") == ""

"""A host that starves all ordinary work, its kernel's own included, never makes the bench fail a sound device."""

import json
import os
import subprocess
import sys
import time
from contextlib import ExitStack

import pytest
from conftest import ROOT
from rigs import cabled_rig, udp_rig

# Takes a processor for a part of each second, at a real-time priority. All of them take theirs at the same moments.
HOG = """
import os, sys, time
processor, priority, burst = map(int, sys.argv[1:])
os.sched_setaffinity(0, [processor])
os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(priority))
while True:
    time.sleep(1 - time.monotonic() % 1)
    end = time.monotonic() + burst / 1000
    while time.monotonic() < end:
        pass
"""

RUNS = 6
PROCESSORS = sorted(os.sched_getaffinity(0))

# Priorities. The tick and the reference device take 40.
UNDER_THE_BENCH, BENCH, OVER_THE_DEVICE = 20, 30, 60


def runs_beside(hogs, binary, folder, rigs, launcher):
    with ExitStack() as stack:
        started = [stack.enter_context(subprocess.Popen([sys.executable, "-c", HOG, *map(str, hog)])) for hog in hogs]
        for hog in started:
            stack.callback(hog.kill)
        command = [*launcher, binary, "--json", "run", "single-train", "--duration", "8s"]
        commands = [[*command, "--rig", rig, "--seed", str(seed)] for seed, rig in enumerate(rigs)]
        runs = [subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE) for command in commands]
        summaries = [json.loads(run.communicate()[0]) for run in runs]
        assert all(hog.poll() is None for hog in started), "this check needs real-time priority"
        return summaries


def was_noticed(words, runs, folder):
    """A run may pass all the same, if no answer was due just then. Its report lists the incident either way."""
    return any(words in (folder / run["report"]).read_text() for run in runs)


def test_a_serial_port_that_the_kernel_holds_up_costs_no_tick_and_fails_no_device(binary, tmp_path):
    hogs = [(processor, UNDER_THE_BENCH, 450) for processor in PROCESSORS]
    runs = runs_beside(hogs, binary, tmp_path, ["loopback-serial"] * RUNS, ["chrt", "--fifo", str(BENCH)])
    assert not [run["reason"] for run in runs if run["verdict"] == "fail"]
    assert was_noticed("held up its bytes", runs, tmp_path)
    # Some may lose a tick to a host that is noisy besides.
    assert sum("late for its tick" in run["reason"] for run in runs) <= len(runs) // 2


def test_another_programs_pseudo_terminal_that_the_kernel_holds_up_fails_no_device(binary, tmp_path):
    with ExitStack() as stack:
        for number in range(RUNS):
            ours, theirs = (tmp_path / f"{end}-{number}" for end in ["bench", "device"])
            cable = stack.enter_context(
                subprocess.Popen([sys.executable, ROOT / "hil/benchmarks/cable.py", ours, theirs])
            )
            stack.callback(cable.kill)
            while not theirs.exists():
                assert cable.poll() is None
                time.sleep(0.01)
            (tmp_path / f"{number}.toml").write_text(cabled_rig(binary, ours, theirs, "10ms"))
        hogs = [(processor, UNDER_THE_BENCH, 450) for processor in PROCESSORS]
        rigs = [f"{number}.toml" for number in range(RUNS)]
        runs = runs_beside(hogs, binary, tmp_path, rigs, ["chrt", "--fifo", str(BENCH)])
    assert not [run["reason"] for run in runs if run["verdict"] == "fail"]
    assert was_noticed("held up its bytes", runs, tmp_path)


@pytest.mark.parametrize("burst_ms", [160, 700])
def test_a_software_device_that_the_host_holds_up_does_not_fail(binary, tmp_path, burst_ms):
    benches, devices = PROCESSORS[:2]
    (tmp_path / "rig.toml").write_text(udp_rig(binary, ["taskset", "-c", str(devices)]))
    hogs = [(devices, OVER_THE_DEVICE, burst_ms)]
    runs = runs_beside(hogs, binary, tmp_path, ["rig.toml"] * RUNS, ["taskset", "-c", str(benches)])
    assert not [run["reason"] for run in runs if run["verdict"] == "fail"]
    assert was_noticed("stalled the device", runs, tmp_path)

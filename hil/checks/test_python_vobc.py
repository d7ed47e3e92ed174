"""A controller with a wire format of its own is tested through its profile alone, in real time."""

import json
import subprocess
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from daemon import ATTEMPTS, STALL_REASONS

FOLDER = Path(__file__).resolve().parents[1] / "python-vobc"
SOUND_RIGS = ["udp", "pty"]
BRAKELESS_RIG = "udp-no-brake"

# The train trips at the depot's limit, and is under way again after about 30 s.
DURATION = "55s"
GUIDED = "udp --strategy guided"


def run_single_train(binary, rig, out):
    rig, *options = rig.split()
    command = [binary, "--json", "run", "single-train", "--rig", FOLDER / f"{rig}.toml", *options]
    command += ["--duration", DURATION, "--seed", "1", "--out", out]
    for _ in range(ATTEMPTS):
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.stdout, done.stderr
        summary = json.loads(done.stdout)
        assert "error" not in summary, summary
        if summary["verdict"] != "inconclusive" or not any(words in summary["reason"] for words in STALL_REASONS):
            break
    return done.returncode, summary


@pytest.fixture(scope="module")
def runs(binary, tmp_path_factory):
    """The exit code and summary of each rig's run. They go side by side, as they mostly wait."""
    with ThreadPoolExecutor() as pool:
        return {
            rig: pool.submit(run_single_train, binary, rig, tmp_path_factory.mktemp("run"))
            for rig in [*SOUND_RIGS, BRAKELESS_RIG, GUIDED]
        }


def logged_modes(summary):
    return [line.split()[0] for line in Path(summary["run_dir"], "device.log").read_text().splitlines()]


def results(summary):
    return {requirement["id"]: requirement["result"] for requirement in summary["requirements"]}


@pytest.mark.parametrize("rig", SOUND_RIGS)
def test_it_passes_with_its_requirements_exercised(runs, rig):
    code, summary = runs[rig].result()
    assert (code, summary["verdict"]) == (0, "pass"), summary["reason"]
    assert summary["real_time"]
    assert results(summary) == dict.fromkeys(["R1", "R2", "R3", "R4", "R5", "R6"], "held") | {"R9": "not_exercised"}


def test_it_copes_with_a_guided_run_and_its_faults(runs):
    code, summary = runs[GUIDED].result()
    assert (code, summary["verdict"]) == (0, "pass"), summary["reason"]
    assert results(summary)["R9"] == "held" and "cut-link" in summary["faults"]


@pytest.mark.parametrize("rig", SOUND_RIGS)
def test_it_trips_is_unlocked_and_departs_again(runs, rig):
    _, summary = runs[rig].result()
    assert summary["emergency_brakes"] >= 1
    assert "TRIPPED STOPPED PARKED PULLING" in " ".join(logged_modes(summary))


@pytest.mark.parametrize("rig", SOUND_RIGS)
def test_the_bench_reads_every_frame(runs, rig):
    _, summary = runs[rig].result()
    frames = summary["frames"]
    assert frames["received"] > 0
    assert (frames["corrupt"], frames["repeated"], frames["unknown"]) == (0, 0, 0)


def test_it_fails_for_overspeed_without_its_emergency_brake(runs):
    code, summary = runs[BRAKELESS_RIG].result()
    assert (code, summary["verdict"]) == (1, "fail"), summary["reason"]
    assert summary["emergency_brakes"] == 0
    assert summary["greatest_excess_mps"] >= 1

"""How punctual a busy daemon is beside a bare loop, and what one real-time run costs.

Run it from the root of the checkout, on a quiet machine. It takes twice the duration:

    target/hil/venv/bin/python -m hil.benchmarks.daemon_timing 300

The table goes to standard error, and the JSON to standard output.
"""

import argparse
import ctypes
import json
import math
import multiprocessing
import os
import re
import statistics
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import grpc  # type: ignore[import-untyped]
from mcap.reader import make_reader
from mcap_protobuf.decoder import DecoderFactory

from hil.checks.daemon import TINY_WINDOW, Daemon, api, start, wait_for_tick, watch

TICK_NS = 200_000_000
RIGS = [f"rig-{number}" for number in range(8)]
WATCHERS = 50
VIRTUAL_RUN_S = 50_000
TIMER_ABSTIME = 1
POLICIES = {os.SCHED_FIFO: "SCHED_FIFO", os.SCHED_OTHER: "SCHED_OTHER"}

LIBC = ctypes.CDLL(None)


class Timespec(ctypes.Structure):
    _fields_ = [("seconds", ctypes.c_long), ("nanoseconds", ctypes.c_long)]


@dataclass
class Punctuality:
    ticks: int
    ticks_lost: int
    median_ms: float
    p99_ms: float
    max_ms: float
    drift_ms: float


def punctuality(loops: list[list[float]], ticks_due: int) -> Punctuality:
    """Each loop is its ticks' lateness in ms. Drift is the worst change in median from first quarter to last."""

    def drift(loop: list[float]) -> float:
        quarter = math.ceil(len(loop) / 4)
        return statistics.median(loop[-quarter:]) - statistics.median(loop[:quarter])

    pooled = sorted(lateness for loop in loops for lateness in loop)
    worst_drift: float = max((drift(loop) for loop in loops if loop), key=math.fabs)
    return Punctuality(
        ticks=len(pooled),
        ticks_lost=ticks_due * len(loops) - len(pooled),
        median_ms=round(statistics.median(pooled), 3),
        p99_ms=round(pooled[math.ceil(0.99 * len(pooled)) - 1], 3),
        max_ms=round(pooled[-1], 3),
        drift_ms=round(worst_drift, 3),
    )


def bare_loop(ticks: int, policy: int, priority: int) -> list[float]:
    """Gives each tick's lateness in ms, which includes the return from C to Python. A whole period late is lost."""
    os.sched_setscheduler(0, policy, os.sched_param(priority))
    first = time.monotonic_ns() + TICK_NS
    lateness_ns = []
    for due in range(first, first + ticks * TICK_NS, TICK_NS):
        deadline = ctypes.byref(Timespec(*divmod(due, 10**9)))
        error = LIBC.clock_nanosleep(time.CLOCK_MONOTONIC, TIMER_ABSTIME, deadline, None)
        lateness_ns.append(time.monotonic_ns() - due)
        if error:
            raise OSError(error, os.strerror(error))
    return [late / 1e6 for late in lateness_ns if late < TICK_NS]


def tick_scheduling(daemon: Daemon) -> tuple[int, int]:
    """The policy and priority that the daemon's tick threads really have."""
    threads = Path(f"/proc/{daemon.process.pid}/task").iterdir()
    tick = next(int(thread.name) for thread in threads if (thread / "comm").read_text() == "tick\n")
    return os.sched_getscheduler(tick) & ~os.SCHED_RESET_ON_FORK, os.sched_getparam(tick).sched_priority


def recorded_lateness(run: Any) -> list[float]:
    with Path(run.run_dir, "run.mcap").open("rb") as file:
        ticks = make_reader(file, decoder_factories=[DecoderFactory()]).iter_decoded_messages(["/tick"])
        return [tick.decoded_message.lateness_us / 1e3 for tick in ticks]


def follow(events: Any) -> tuple[Any, int]:
    """Gives the finished run, and how many events were left out."""
    missed = 0
    for event in events:
        missed += event.gap
    return event.finished, missed


def fate(stalled: Any) -> str:
    """It takes about a minute to fall far enough behind for a gap. After five, the daemon ends the stream."""
    try:
        return f"missed {follow(stalled)[1]} events"
    except grpc.RpcError as error:
        return f"ended with {error.code().name}"


def keep_virtual_run_going(bench: Any, done: threading.Event) -> list[Any]:
    runs = []
    while not done.is_set():
        run, _ = follow(watch(bench, start(bench, duration_s=VIRTUAL_RUN_S), timeout=600))
        # They would fill the disk at megabytes a second.
        Path(run.run_dir, "run.mcap").unlink()
        runs.append(run)
    return runs


def verdicts(runs: list[Any]) -> dict[str, int]:
    return dict(Counter(api.Verdict.Name(run.verdict).removeprefix("VERDICT_").lower() for run in runs))


def measure_under_load(binary: Path, folder: Path, duration_s: int) -> dict[str, Any]:
    config = folder / "daemon.toml"
    config.write_text('format = "railbench-daemon/1"\n[rigs]\n' + "".join(f'{rig} = "loopback-udp"\n' for rig in RIGS))
    ticks_due = duration_s * 10**9 // TICK_NS + 1
    timeout = duration_s + 120
    done = threading.Event()
    # The bare loop has a process of its own, so that it never waits for the watchers' interpreter lock.
    with (
        ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as apart,
        ThreadPoolExecutor(WATCHERS) as threads,
        Daemon(binary, folder, config) as daemon,
    ):
        apart.submit(bare_loop, 0, os.SCHED_OTHER, 0).result()  # Its start-up is not part of the load.
        bench = daemon.client()
        ids = [start(bench, rig=rig, seed=seed, duration_s=duration_s) for seed, rig in enumerate(RIGS)]
        wait_for_tick(bench, ids[0], 0)
        policy, priority = tick_scheduling(daemon)
        bare = apart.submit(bare_loop, ticks_due, policy, priority)
        virtual = threads.submit(keep_virtual_run_going, bench, done)
        stalled = watch(daemon.client(options=TINY_WINDOW), ids[0], timeout)
        streams = [watch(daemon.client(), ids[number % len(ids)], timeout) for number in range(WATCHERS - 1)]
        followed = list(threads.map(follow, streams))
        done.set()
        stalled_fate = fate(stalled)
        runs = [run for run, _ in followed[: len(ids)]]
        virtual_runs, bare_lateness = virtual.result(), bare.result()
    return {
        "scheduling": f"{POLICIES[policy]} {priority}",
        "bare_loop": asdict(punctuality([bare_lateness], ticks_due)),
        "daemon": asdict(punctuality([recorded_lateness(run) for run in runs], ticks_due)),
        "verdicts": verdicts(runs),
        "not_passed": {run.rig: run.reason for run in runs if run.verdict != api.VERDICT_PASS},
        "virtual_verdicts": verdicts(virtual_runs),
        "events_missed_by_reading_watchers": sum(missed for _, missed in followed),
        "stalled_watcher": stalled_fate,
    }


def cpu_seconds(pid: int) -> float:
    """Of all its threads, ended ones too, but not of its children."""
    clock = ctypes.c_int()
    if error := LIBC.clock_getcpuclockid(pid, ctypes.byref(clock)):
        raise OSError(error, os.strerror(error))
    return time.clock_gettime(clock.value)


def measure_one_run(binary: Path, folder: Path, duration_s: int) -> dict[str, Any]:
    """With one watcher. The device is another process, and is not counted."""
    with Daemon(binary, folder) as daemon:
        bench, pid = daemon.client(), daemon.process.pid
        cpu_before, before = cpu_seconds(pid), time.monotonic()
        run, _ = follow(watch(bench, start(bench, rig="loopback-udp", duration_s=duration_s), duration_s + 120))
        share = (cpu_seconds(pid) - cpu_before) / (time.monotonic() - before)
        (peak_kib,) = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return {
        "cpu_percent_of_a_core": round(100 * share, 2),
        "peak_memory_mib": round(int(peak_kib) / 1024, 1),
        "verdicts": verdicts([run]),
    }


def table(loaded: dict[str, Any], alone: dict[str, Any]) -> str:
    lines = [f"{loaded['scheduling']:<16}{'bare loop':>12}{'daemon':>12}"]
    lines += [f"{key:<16}{bare:>12}{loaded['daemon'][key]:>12}" for key, bare in loaded["bare_loop"].items()]
    lines.append(f"{len(RIGS)} rigs: {loaded['verdicts']}; virtual runs: {loaded['virtual_verdicts']}")
    lines += [f"  {rig}: {reason}" for rig, reason in loaded["not_passed"].items()]
    cost = f"{alone['cpu_percent_of_a_core']}% of a core, {alone['peak_memory_mib']} MiB"
    return "\n".join([*lines, f"one run alone: {alone['verdicts']}; {cost}"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("duration", type=int, help="of each of the two measurements, in seconds")
    parser.add_argument("--binary", type=Path, default=os.environ.get("RAILBENCH", "target/release/railbench"))
    arguments = parser.parse_args()
    binary = arguments.binary.resolve()
    if arguments.duration < 2 or not binary.is_file():
        parser.error(f"this needs a duration of 2 s or more, and a railbench at {binary}")

    # Not the system's temporary folder, which may be in memory, where syncing costs nothing.
    with tempfile.TemporaryDirectory(dir="target/hil") as scratch:
        folder = Path(scratch).resolve()
        loaded = measure_under_load(binary, folder, arguments.duration)
        alone = measure_one_run(binary, folder / "alone", arguments.duration)
    print(table(loaded, alone), file=sys.stderr)
    print(json.dumps({"duration_s": arguments.duration, "under_load": loaded, "one_run": alone}, indent=2))


if __name__ == "__main__":
    main()

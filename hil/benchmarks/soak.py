"""A lab's weeks in half an hour: load, kills and a full disk of runs. It exits 1 if anything gives way.

    target/hil/venv/bin/python -m hil.benchmarks.soak 1800

Eight real-time rigs take one guided run after another, with its faults. Two have a cable that is pulled out now and
then, which needs real-time priority. Clients come and go, and virtual runs and a campaign load every core. Then the
daemon is killed at random moments, and then it lists a great many runs.
"""

import argparse
import json
import os
import random
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
import urllib.request
from collections import Counter
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

import grpc  # type: ignore[import-untyped]

from hil.checks.daemon import STALL_REASONS, Daemon, api, rpc, start, watch
from hil.checks.rigs import cabled_rig

RIGS = {f"rig-{number}": ["loopback-udp", "loopback-serial"][number % 2] for number in range(8)}
CABLED = ["rig-6", "rig-7"]
RUN_S = 150
KILLS = 50
STORED_RUNS = 10_000
MOST_LISTING_S = 1

# From the second sixth of the soak to the last. What is in use at one moment hangs on which runs are starting.
MOST_GROWTH = 1.25


def write_config(folder: Path, rigs: dict[str, str], more: str = "") -> Path:
    table = "".join(f'{name} = "{rig}"\n' for name, rig in rigs.items())
    (folder / "daemon.toml").write_text(f'format = "railbench-daemon/1"\n{more}\n[rigs]\n{table}')
    return folder / "daemon.toml"


def plug_in(binary: Path, folder: Path, name: str, stack: ExitStack) -> str:
    """Gives a rig whose device is at the other end of a cable."""
    ours, theirs = (folder / f"{name}-{end}" for end in ["bench", "device"])
    cable = stack.enter_context(subprocess.Popen([sys.executable, "-m", "hil.benchmarks.cable", ours, theirs]))
    stack.callback(cable.kill)
    # The device is started anew for each run, and may find the cable out.
    script = f'until [ -e "{theirs}" ]; do sleep 0.1; done; exec "$@"'
    (folder / f"{name}.toml").write_text(cabled_rig(binary, ours, theirs, "40ms", ["sh", "-c", script, "sh"]))
    return f"{name}.toml"


def outcome(run: Any) -> str:
    """A run that a pulled cable or a stalled host leaves inconclusive is rightly so."""
    if run.verdict == api.VERDICT_PASS:
        return "pass"
    if run.verdict == api.VERDICT_FAIL or "late for its tick" in run.reason:
        return "miss"
    if run.rig in CABLED and re.search("was lost|cannot be opened", run.reason):
        return "cable_pulled"
    return "host_stalled" if any(words in run.reason for words in STALL_REASONS) else "miss"


def in_use(pid: int) -> dict[str, float]:
    status = Path(f"/proc/{pid}/status").read_text()
    return {
        "memory_mib": round(int(re.findall(r"VmRSS:\s*(\d+)", status)[0]) / 1024, 1),
        "files": len(os.listdir(f"/proc/{pid}/fd")),
        "threads": len(os.listdir(f"/proc/{pid}/task")),
        "children": len(subprocess.run(["pgrep", "-P", str(pid)], capture_output=True).stdout.split()),
    }


def visit(daemon: Daemon) -> None:
    """A client that looks, cuts a link, and leaves in the middle of a stream."""
    with grpc.insecure_channel(daemon.grpc, [("grpc.enable_http_proxy", 0)]) as channel, suppress(grpc.RpcError):
        bench = rpc.BenchStub(channel)
        running = [run for run in bench.ListRuns(api.ListRunsRequest()).runs if run.state == run.STATE_RUNNING]
        for run in random.sample(running, min(1, len(running))):
            if random.random() < 0.2:
                bench.InjectFault(api.InjectFaultRequest(id=run.id, kind="cut-link", texts={"for": "2s"}))
            next(watch(bench, run.id), None)
    for path in ["", "metrics"]:
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(f"http://{daemon.http}/{path}") as page:
            page.read()
    time.sleep(0.3)


def soak(binary: Path, folder: Path, duration_s: int) -> dict[str, Any]:
    done = threading.Event()

    def until_done(work: Callable[..., Any], *arguments: Any) -> list[Any]:
        return [work(*arguments) for _ in iter(done.is_set, True)]

    def one_run(bench: Any, rig: str, seconds: int) -> Any:
        order = {"scenario": "three-trains", "strategy": "guided", "seed": random.getrandbits(32)}
        *_, last = watch(bench, start(bench, rig=rig, duration_s=seconds, **order), timeout=3_600)
        if outcome(last.finished) != "pass":
            print(f"{last.finished.id} on {rig}: {last.finished.reason}", file=sys.stderr)
            time.sleep(1)
        return last.finished

    def one_campaign() -> int:
        command = [str(binary), "campaign", "three-trains", "--seeds", "50", "--out", str(folder / "campaign")]
        return subprocess.run(command, capture_output=True).returncode

    with ExitStack() as stack:
        rigs = RIGS | {name: plug_in(binary, folder, name, stack) for name in CABLED}
        daemon = stack.enter_context(Daemon(binary, folder, write_config(folder, rigs, "[retention]\nruns = 100")))
        pool = stack.enter_context(ThreadPoolExecutor(32))
        stack.callback(done.set)
        campaigns = pool.submit(until_done, one_campaign)
        real = [pool.submit(until_done, one_run, daemon.client(), rig, RUN_S) for rig in RIGS]
        virtual = [pool.submit(until_done, one_run, daemon.client(), "virtual", 20_000) for _ in range(2)]
        visitors = [pool.submit(until_done, visit, daemon) for _ in range(3)]
        samples = []
        for _ in range(duration_s):
            time.sleep(1)
            samples.append(in_use(daemon.process.pid))
        done.set()
        runs, virtual_runs = ([run for future in futures for run in future.result()] for futures in [real, virtual])
        visits = sum(len(future.result()) for future in visitors)
    sixth = len(samples) // 6
    early, late = (
        {key: max(sample[key] for sample in part) for key in samples[0]}
        for part in [samples[sixth : 2 * sixth], samples[-sixth:]]
    )
    summaries = [json.loads(run.summary_json) for run in runs]
    misses = [f"{run.id}: {run.reason}" for run in runs + virtual_runs if outcome(run) == "miss"]
    misses += [f"a campaign exited {code}" for code in campaigns.result() if code]
    return {
        "real_time_runs": Counter(map(outcome, runs)),
        "virtual_runs": len(virtual_runs),
        "campaigns": len(campaigns.result()),
        "visits": visits,
        "links_cut": sum(summary["faults"].get("cut-link", 0) for summary in summaries),
        "worst_tick_ms": max((summary["tick_lateness_us"] or {"max": 0})["max"] for summary in summaries) / 1e3,
        "early": early,
        "late": late,
        "misses": misses + [f"{key} grew" for key in early if late[key] > early[key] * MOST_GROWTH],
    }


def listed(binary: Path, daemon: Daemon) -> list[Any]:
    command = [str(binary), "--json", "ctl", "--server", f"http://{daemon.grpc}", "list"]
    return list(json.loads(subprocess.run(command, check=True, capture_output=True).stdout)["runs"])


def kill(binary: Path, folder: Path) -> dict[str, Any]:
    started: list[str] = []

    def keep_starting(bench: Any) -> None:
        with suppress(grpc.RpcError):
            started.extend(start(bench, rig=rig, duration_s=60) for rig in list(RIGS)[:2])
            while True:
                started.append(start(bench, duration_s=random.choice([1, 100, 3_000])))
                list(watch(bench, started[-1]))

    config = write_config(folder, RIGS)
    for _ in range(KILLS):
        with Daemon(binary, folder, config) as daemon, ThreadPoolExecutor() as pool:
            pool.submit(keep_starting, daemon.client())
            time.sleep(random.uniform(0, 1.5))
            daemon.kill()
    with Daemon(binary, folder, config) as daemon:
        runs = listed(binary, daemon)
    misses = [f"{run} is not listed" for run in set(started) - {run["id"] for run in runs}]
    for run in runs:
        replay = subprocess.run([str(binary), "--json", "replay", run["run_dir"]], capture_output=True)
        verdicts = {run["verdict"], json.loads(replay.stdout).get("verdict")}
        if run["state"] != "finished" or not verdicts <= {"pass", "inconclusive"}:
            misses.append(f"{run['id']}: {run['state']}, {verdicts}, {replay.stderr.decode()}")
    return {"kills": KILLS, "runs": len(runs), "misses": misses}


def list_many(binary: Path, folder: Path) -> dict[str, Any]:
    command = [str(binary), "--json", "run", "three-trains", "--duration", "100s", "--out", str(folder / "one")]
    run = Path(json.loads(subprocess.run(command, check=True, capture_output=True).stdout)["run_dir"])
    for number in range(STORED_RUNS):
        shutil.copytree(run, folder / "runs" / f"{run.name}-{number}", copy_function=os.link)
    before = time.perf_counter()
    with Daemon(binary, folder) as daemon:
        started = time.perf_counter()
        count, seconds = len(listed(binary, daemon)), time.perf_counter() - started
    misses = [] if count == STORED_RUNS and seconds < MOST_LISTING_S else ["the listing was slow or short"]
    return {"runs": count, "start_s": round(started - before, 2), "listing_s": round(seconds, 2), "misses": misses}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("duration", type=int, help="of the load, in seconds: 60 or more")
    parser.add_argument("--only", choices=["load", "kills", "listing"])
    parser.add_argument("--binary", type=Path, default=os.environ.get("RAILBENCH", "target/release/railbench"))
    arguments = parser.parse_args()
    binary, missed = arguments.binary.resolve(), False
    parts: dict[str, Callable[[Path], dict[str, Any]]] = {
        "load": lambda folder: soak(binary, folder, arguments.duration),
        "kills": lambda folder: kill(binary, folder),
        "listing": lambda folder: list_many(binary, folder),
    }
    for part in [parts[arguments.only]] if arguments.only else parts.values():
        # Not the system's temporary folder, which may be in memory, where syncing costs nothing.
        with tempfile.TemporaryDirectory(dir="target/hil") as scratch:
            result = part(Path(scratch).resolve())
        print(json.dumps(result), flush=True)
        missed |= bool(result["misses"])
    sys.exit(missed)


if __name__ == "__main__":
    main()

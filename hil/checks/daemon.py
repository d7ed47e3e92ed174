"""A daemon of one's own, on free loopback ports, with a Python client for it."""

import functools
import json
import select
import subprocess
import sys
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, Self

import grpc  # type: ignore[import-untyped]

PROTO = Path(__file__).resolve().parents[2] / "proto"

# grpcio compiles a .proto as it imports it, and looks for it where modules are.
sys.path.append(str(PROTO))
api, rpc = grpc.protos_and_services("railbench/v1/bench.proto")

# With these a stream that is not read backs up into the daemon at once, not after megabytes.
TINY_WINDOW = [("grpc.http2.bdp_probe", 0), ("grpc.http2.lookahead_bytes", 1024)]

STALL_REASONS = ("host stalled", "late for its tick", "bench sent no input", "too late to be sure")
ATTEMPTS = 4


class HostStalled(Exception):
    """A real-time run was rightly inconclusive, and so shows nothing."""


def undisturbed(run: Any) -> Any:
    if run.verdict == api.VERDICT_INCONCLUSIVE and any(reason in run.reason for reason in STALL_REASONS):
        raise HostStalled(run.reason)
    return run


def retry_if_host_stalls(check: Callable[..., Any]) -> Callable[..., Any]:
    @functools.wraps(check)
    def retried(*arguments: Any, **keywords: Any) -> Any:
        for _ in range(ATTEMPTS - 1):
            try:
                return check(*arguments, **keywords)
            except HostStalled as stall:
                print(f"trying again: {stall}", file=sys.stderr)
        return check(*arguments, **keywords)

    return retried


class Daemon:
    """Keeps its runs in `folder`/runs. `launcher` goes before the command, and must end by executing it."""

    def __init__(self, binary: Path, folder: Path, config: Path | None = None, launcher: Sequence[str] = ()) -> None:
        self.data = folder / "runs"
        self.data.mkdir(parents=True, exist_ok=True)
        self.channels: list[Any] = []
        command = [*launcher, str(binary), "serve", "--json", "--grpc", "127.0.0.1:0", "--http", "127.0.0.1:0"]
        command += ["--data", str(self.data), *(["--config", str(config)] if config else [])]
        log_path = folder / "daemon.log"
        with log_path.open("ab") as log:
            self.process = subprocess.Popen(command, cwd=folder, stdout=subprocess.PIPE, stderr=log)
        assert self.process.stdout
        with self.process.stdout as output:
            ready = output.readline() if select.select([output], [], [], 30)[0] else b""
        addresses = json.loads(ready or "{}")
        if "grpc" not in addresses:
            self.kill()
            raise RuntimeError(f"the daemon did not start: {ready.decode()} {log_path.read_text()}")
        self.grpc: str = addresses["grpc"]
        self.http: str = addresses["http"]

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for channel in self.channels:
            channel.close()
        self.process.terminate()
        try:
            self.process.wait(10)
        finally:
            self.kill()

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def channel(self, credentials: Any = None, options: Sequence[tuple[str, int]] = ()) -> Any:
        """A connection of its own, which grpcio would otherwise share between channels."""
        options = [("grpc.use_local_subchannel_pool", 1), ("grpc.enable_http_proxy", 0), *options]
        if credentials:
            self.channels.append(grpc.secure_channel(self.grpc, credentials, options))
        else:
            self.channels.append(grpc.insecure_channel(self.grpc, options))
        return self.channels[-1]

    def client(self, credentials: Any = None, options: Sequence[tuple[str, int]] = ()) -> Any:
        return rpc.BenchStub(self.channel(credentials, options))


def start(bench: Any, **request: Any) -> str:
    """Gives the new run's id. Unless told otherwise, it runs single-train with the seed 1."""
    started = bench.StartRun(api.StartRunRequest(**{"scenario": "single-train", "seed": 1, **request}), timeout=30)
    return str(started.run.id)


def watch(bench: Any, run_id: str, timeout: float = 90) -> Any:
    return bench.WatchRun(api.WatchRunRequest(id=run_id), timeout=timeout)


def wait(bench: Any, run_id: str) -> Any:
    """Gives the finished run."""
    *_, last = watch(bench, run_id)
    return undisturbed(last.finished)


def wait_for_tick(bench: Any, run_id: str, time_s: float) -> float:
    """Returns at the first tick from `time_s` on, with its time."""
    for event in watch(bench, run_id):
        if event.HasField("tick") and event.time_s >= time_s:
            return float(event.time_s)
    raise AssertionError(f"the run ended before {time_s} s: {undisturbed(event.finished).reason}")


def download(bench: Any, run_id: str, name: str) -> bytes:
    pieces = bench.DownloadRunFile(api.DownloadRunFileRequest(id=run_id, name=name), timeout=30)
    return b"".join(piece.data for piece in pieces)

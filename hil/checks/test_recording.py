"""Recordings, as Python's mcap reader sees them: after a normal run, a crash and a full disk."""

import errno
import io
import json
import os
from collections import Counter
from pathlib import Path

import grpc
import pytest
from mcap.reader import make_reader
from mcap_protobuf.decoder import DecoderFactory

from daemon import Daemon, api, download, retry_if_host_stalls, start, undisturbed, wait, wait_for_tick

TICK_US = 200_000


def read(recording, topics=None):
    """Gives each message's topic and its decoded content."""
    reader = make_reader(io.BytesIO(recording), validate_crcs=True, decoder_factories=[DecoderFactory()])
    messages = [(channel.topic, decoded) for _, channel, _, decoded in reader.iter_decoded_messages(topics)]
    if topics is None:
        # Only a finished file has statistics.
        assert reader.get_summary().statistics.message_count == len(messages)
    return messages


def tick_times(messages):
    return [message.time_us for topic, message in messages if topic == "/tick"]


def test_a_recording_opens_and_agrees_with_its_summary(railbench, tmp_path):
    code, summary = railbench("run", "single-train", "--duration", "600s", "--seed", 1)
    assert code == 0
    recording = (tmp_path / summary["run_dir"] / "run.mcap").read_bytes()
    messages = read(recording)

    assert tick_times(messages) == list(range(0, 600_000_001, TICK_US))
    assert max(message.train.speed_mps for topic, message in messages if topic == "/tick") > 10
    inputs = [message for topic, message in messages if topic == "/action" and message.input]
    assert len(inputs) == summary["inputs_sent"] > 0

    counts = Counter(topic for topic, _ in messages)
    assert counts.keys() == {"/tick", "/frame", "/action", "/mark"}
    assert counts["/frame"] == sum(summary["frames"].values())
    for topic, count in counts.items():
        assert Counter(found for found, _ in read(recording, [topic])) == {topic: count}


@retry_if_host_stalls
def test_a_killed_run_is_inconclusive_and_loses_at_most_a_second(binary, tmp_path):
    with Daemon(binary, tmp_path) as daemon:
        bench = daemon.client()
        run_id = start(bench, rig="loopback-udp", duration_s=60)
        killed_at_s = wait_for_tick(bench, run_id, 3)
        daemon.kill()
    cut = (daemon.data / run_id / "run.mcap").read_bytes()

    with Daemon(binary, tmp_path) as daemon:
        bench = daemon.client()
        run = bench.ListRuns(api.ListRunsRequest()).runs[0]
        assert (run.id, run.state, run.exit_code) == (run_id, api.Run.STATE_FINISHED, 3)
        assert undisturbed(run).verdict == api.VERDICT_INCONCLUSIVE
        assert download(bench, run_id, "run.mcap.cut") == cut
        ticks = tick_times(read(download(bench, run_id, "run.mcap")))
    assert ticks == list(range(0, ticks[-1] + 1, TICK_US))
    assert killed_at_s - ticks[-1] / 1e6 <= 1


class DaemonOnSmallDisk(Daemon):
    """Its runs are on a tmpfs, in a mount namespace that ends with it."""

    def __init__(self, binary, folder, mib=1):
        # A user namespace would cost root its real-time priority.
        unshare = ["unshare", "--mount", *(["--map-root-user"] if os.geteuid() else [])]
        mount = ["sh", "-c", f'mount -t tmpfs -o size={mib}m tmpfs runs && exec "$@"', "sh"]
        super().__init__(binary, folder, launcher=[*unshare, *mount])
        self.ballast = Path(f"/proc/{self.process.pid}/cwd/runs/ballast")

    def fill_disk(self):
        with pytest.raises(OSError, match=os.strerror(errno.ENOSPC)):
            self.ballast.write_bytes(bytes(2 << 20))


def assert_spoilt_by_the_disk(bench, run):
    assert (run.verdict, run.exit_code) == (api.VERDICT_INCONCLUSIVE, 4), run.reason
    assert os.strerror(errno.ENOSPC) in run.reason
    assert bench.GetRun(api.GetRunRequest(id=run.id)).run.verdict == api.VERDICT_INCONCLUSIVE
    assert json.loads(download(bench, run.id, "summary.json"))["verdict"] == "inconclusive"


def test_a_virtual_run_that_fills_the_disk_does_not_pass(binary, tmp_path):
    with DaemonOnSmallDisk(binary, tmp_path) as daemon:
        bench = daemon.client()
        assert wait(bench, start(bench, duration_s=60)).verdict == api.VERDICT_PASS
        assert_spoilt_by_the_disk(bench, wait(bench, start(bench, duration_s=100_000)))

        with pytest.raises(grpc.RpcError) as refusal:
            start(bench, duration_s=60)
        assert refusal.value.code() == grpc.StatusCode.INTERNAL
        assert len(bench.ListRuns(api.ListRunsRequest()).runs) == 2


@retry_if_host_stalls
def test_a_virtual_run_leaves_the_last_of_the_disk_to_one_in_real_time(binary, tmp_path):
    with DaemonOnSmallDisk(binary, tmp_path, mib=200) as daemon:
        bench = daemon.client()
        real, endless = start(bench, rig="loopback-udp", duration_s=3), start(bench, duration_s=1e8)
        assert "was stopped" in wait(bench, endless).reason
        assert wait(bench, real).verdict == api.VERDICT_PASS


# The short run may fit in blocks that it has already, so that only its summary finds no room.
@pytest.mark.parametrize("duration_s", [2, 60])
@retry_if_host_stalls
def test_a_real_time_run_on_a_disk_that_fills_does_not_pass(binary, tmp_path, duration_s):
    with DaemonOnSmallDisk(binary, tmp_path) as daemon:
        bench = daemon.client()
        run_id = start(bench, rig="loopback-udp", duration_s=duration_s)
        wait_for_tick(bench, run_id, 0.6)
        daemon.fill_disk()
        run = wait(bench, run_id)
        assert_spoilt_by_the_disk(bench, run)
        assert run.bench_time_s < 30, "the run went on with no recording"

        daemon.ballast.unlink()
        again = wait(bench, start(bench, rig="loopback-udp", duration_s=2))
        assert again.verdict == api.VERDICT_PASS, again.reason

"""Real SocketCAN, on vcan in an emulated guest, with candump as a witness."""

import io
import json
import re
import subprocess
from dataclasses import dataclass

import pytest
from conftest import ROOT
from guest import boot
from mcap.reader import make_reader
from mcap_protobuf.decoder import DecoderFactory

MOTION, AUTHORITY, BALISE, COMMAND, STATUS, ANSWER, REPORT = 0x100, 0x101, 0x103, 0x110, 0x200, 0x210, 0x211
FROM_BENCH, FROM_DEVICE = range(0x100, 0x200), range(0x200, 0x300)
EXTENDED_BASE = 0x18FF0000
REFERENCE = "\n[device]\nreference = true\n"

# With this seed the train is driven over a limit within 20 s.
SEED = 1

# Commands are sent only once the test has started. The filter takes it with either kind of id.
AWAIT_START = f"timeout 20 candump -n 1 can0,{COMMAND:X}:7FF >/dev/null"
# With no room in the queue, every send gives ENOBUFS.
FILL_QUEUE = "/sbin/tc qdisc add dev can0 root pfifo limit 0"
FREE_QUEUE = "/sbin/tc qdisc del dev can0 root"


@dataclass
class Frame:
    time: float
    id: int
    extended: bool
    fd: bool
    data: bytes


@dataclass
class Run:
    code: int
    summary: dict
    witnessed: list[Frame]
    # The recording's marks, each as its kind and its cause.
    marks: list[tuple[str, str]]

    def frames(self, *ids):
        return [frame for frame in self.witnessed if frame.id in ids]

    def causes(self, kind):
        return [cause for its_kind, cause in self.marks if its_kind == kind]


def widened(dbc):
    """The reference layout with 29-bit ids, and with payloads of 12 and 10 bytes. FD must pad the latter."""
    dbc = dbc.replace("Motion: 7", "Motion: 12").replace("Report: 6", "Report: 10")
    # The position moves past the eighth byte, so a payload that is cut there cannot pass.
    dbc = dbc.replace("Position : 16|32", "Position : 48|32").replace("Odometer : 16|32", "Odometer : 64|32")
    return re.sub(r"\b(BO_|SG_|VAL_) (\d+)", lambda it: f"{it[1]} {1 << 31 | EXTENDED_BASE | int(it[2])}", dbc)


@pytest.fixture(scope="module")
def machine(binary, tmp_path_factory):
    folder = tmp_path_factory.mktemp("guest")
    subprocess.run([binary, "init", folder / "built-in"], check=True, stdout=subprocess.DEVNULL)
    classic = (ROOT / "hil/rigs/can.toml").read_text()
    fd = classic.replace("fd = false", "fd = true")
    files = {
        "usr/bin/railbench": binary,
        "lab/classic.toml": classic + REFERENCE,
        "lab/fd.toml": fd + REFERENCE,
        "lab/mixed.toml": (ROOT / "hil/rigs/mixed.toml").read_text() + REFERENCE,
        "lab/wide/rig.toml": 'profile = "vobc.toml"\n' + fd + REFERENCE,
        "lab/wide/vobc.toml": folder / "built-in/profiles/vobc.toml",
        "lab/wide/vobc.dbc": widened((folder / "built-in/profiles/vobc.dbc").read_text()),
    }
    with boot(folder, files) as booted:
        yield booted


@pytest.fixture
def guest(machine):
    """The guest, with a new can0."""
    machine.run("/bin/ip link del can0 || true; /bin/ip link add can0 up type vcan")
    return machine


def run(guest, rig="classic.toml", options="--duration 10s", meanwhile=None):
    """`meanwhile` is a script that starts at the first command."""
    code = guest.run(f"""
        candump -L -D any >witness 2>/dev/null & witness=$!
        sleep 0.2
        railbench --json run single-train --rig {rig} --seed {SEED} {options} >summary & bench=$!
        {f"{AWAIT_START}; {meanwhile}" if meanwhile else ""}
        wait $bench && echo 0 || echo $?
        sleep 0.2
        kill $witness; wait $witness || true
    """)
    summary = json.loads(guest.read("summary"))
    lines = re.findall(r"\((\S+)\) \S+ (\w+)#(#\w)?(\w*)", guest.read("witness").decode())
    witnessed = [
        Frame(float(time), int(id, 16), len(id) == 8, bool(flags), bytes.fromhex(data) if data != "R" else b"")
        for time, id, flags, data in lines
    ]
    recording = io.BytesIO(guest.read(summary["run_dir"] + "/run.mcap"))
    messages = make_reader(recording, decoder_factories=[DecoderFactory()]).iter_decoded_messages(topics=["/mark"])
    marks = [(mark.Kind.Name(mark.kind).removeprefix("KIND_"), mark.cause) for *_, mark in messages]
    return Run(int(code), summary, witnessed, marks)


def assert_safe_state_last(done, base=0):
    *before, motion = done.frames(*(base | id for id in FROM_BENCH))
    assert done.frames(base | AUTHORITY)[-1].data == bytes(4)
    speed, cab_active = motion.data[:2], motion.data[6]
    assert (motion.id, speed, cab_active) == (base | MOTION, bytes(2), 0)
    assert any(frame.id == base | MOTION and frame.data[6] == 1 for frame in before), "it was never anything else"


def braked(done):
    return any(frame.data[2] & 1 for frame in done.frames(STATUS))


def test_the_sound_vobc_passes(guest):
    done = run(guest, options="--duration 25s")
    assert (done.code, done.summary["verdict"], done.summary["real_time"]) == (0, "pass", True), done.summary["reason"]
    assert {frame.id for frame in done.witnessed} >= {MOTION, AUTHORITY, COMMAND, STATUS, ANSWER, REPORT}
    assert not any(frame.fd or frame.extended for frame in done.witnessed)
    counts = done.summary["frames"]
    assert len(done.frames(*FROM_BENCH)) == counts["sent"]
    # The device's answer to the last safe state comes after the end.
    assert len(done.frames(*FROM_DEVICE)) - counts["received"] in (0, 1)
    assert done.witnessed[-1].time - done.witnessed[0].time == pytest.approx(25.5, abs=0.5)
    assert braked(done)
    assert_safe_state_last(done)


def test_a_vobc_with_no_brake_fails(guest):
    done = run(guest, options="--duration 40s --mutant no-brake")
    assert (done.code, done.summary["verdict"]) == (1, "fail"), done.summary["reason"]
    assert re.search("safety monitor|R3", done.summary["reason"])
    assert done.frames(STATUS) and done.frames(ANSWER) and not braked(done)
    assert_safe_state_last(done)


def test_a_rig_mixes_can_with_udp(guest):
    done = run(guest, "mixed.toml")
    assert done.code == 0, done.summary["reason"]
    assert {frame.id for frame in done.witnessed} == {BALISE, MOTION, STATUS}


def test_fd_frames_with_extended_ids_pass_among_foreign_ones(guest):
    # A standard id that is the low bits of Status, a classic frame with an extended id, and a remote request.
    foreign = "for _ in $(seq 20); do for frame in 200#FFFFFF 1ABCDEF0#01 123#R; do cansend can0 $frame; done; done"
    done = run(guest, "wide/rig.toml", meanwhile=foreign)
    assert done.code == 0, done.summary["reason"]
    assert (done.summary["frames"]["unknown"], done.summary["frames"]["corrupt"]) == (40, 0)
    assert [frame.fd for frame in done.frames(0x200, 0x1ABCDEF0, 0x123)] == [False] * 60
    for message in (MOTION, REPORT):
        forms = {(frame.extended, frame.fd, len(frame.data)) for frame in done.frames(EXTENDED_BASE | message)}
        assert forms == {(True, True, 12)}
    assert_safe_state_last(done, EXTENDED_BASE)


@pytest.mark.parametrize(
    ("fault", "cause"),
    [
        ("cansend can0 20000040#0000000000000000", "bus off"),
        ("/bin/ip link set can0 down; sleep 1; /bin/ip link set can0 up", "Network is down"),
        ("/bin/ip link del can0; sleep 1; /bin/ip link add can0 up type vcan", "Network is down|No such device"),
    ],
    ids=["bus-off", "down", "unplugged"],
)
def test_a_lost_link_comes_back_but_the_run_cannot_pass(guest, fault, cause):
    done = run(guest, meanwhile=f"sleep 2.1; {fault}")
    assert (done.code, done.summary["verdict"]) == (3, "inconclusive"), done.summary["reason"]
    assert re.search(f"the link `bus` was lost: ({cause})", done.summary["reason"])
    turns = [kind for kind, _ in done.marks if kind != "PROGRESS"]
    assert turns == ["START", "LINK_LOST", "LINK_BACK", "START", "ELAPSED"]
    assert done.frames(ANSWER)[-1].time - done.witnessed[0].time > 5, "the test did not go on"
    assert_safe_state_last(done)


def test_an_interface_that_stays_down_ends_the_run(guest):
    done = run(guest, options="--duration 60s", meanwhile="sleep 2.1; /bin/ip link set can0 down")
    assert done.code == 3
    assert "a link was still down" in done.summary["reason"]
    assert done.summary["wall_time_s"] < 15


def test_a_lesser_error_frame_is_recorded_and_keeps_the_link(guest):
    done = run(guest, meanwhile="cansend can0 20000020#0000000000000000")
    assert done.code == 0, done.summary["reason"]
    assert ["an error frame came" in cause for cause in done.causes("DISTURBED")] == [True]


def test_frames_wait_for_a_queue_that_is_full_for_less_than_a_tick(guest):
    # The queue is full from just before a tick until just after it.
    await_tick = f"candump -n 1 can0,{MOTION:X}:7FF >/dev/null"
    done = run(guest, meanwhile=f"sleep 1; {await_tick}; sleep 0.17; {FILL_QUEUE}; sleep 0.05; {FREE_QUEUE}")
    assert done.code == 0, done.summary["reason"]
    assert any("transmit queue was full" in cause for cause in done.causes("DISTURBED"))
    assert done.summary["frames"]["dropped"] == 0
    assert len(done.frames(*FROM_BENCH)) == done.summary["frames"]["sent"]


def test_frames_are_dropped_by_a_queue_that_stays_full_and_the_device_is_not_blamed(guest):
    done = run(guest, meanwhile=f"sleep 2.1; {FILL_QUEUE}; sleep 3; {FREE_QUEUE}")
    assert (done.code, done.summary["verdict"]) == (3, "inconclusive"), done.summary["reason"]
    assert "transmit queue was full" in done.summary["reason"]
    assert done.summary["frames"]["dropped"] > 0
    assert not done.causes("LINK_LOST")


def test_the_counts_show_a_safe_state_that_never_left(guest):
    done = run(guest, options="--duration 30s", meanwhile=f"sleep 2.1; {FILL_QUEUE}")
    counts = done.summary["frames"]
    assert done.code == 3, done.summary["reason"]
    assert counts["sent"] - counts["dropped"] == len(done.frames(*FROM_BENCH))


def test_an_fd_rig_cannot_open_a_classic_interface(guest):
    guest.run("/bin/ip link set can0 down; /bin/ip link set can0 mtu 16 up")
    done = run(guest, "fd.toml")
    assert done.code == 4, done.summary["reason"]
    assert "FD" in done.summary["reason"]


@pytest.mark.parametrize(
    ("setting", "interface", "rig"),
    [
        ("up", ("ok", "up, FD frames too"), "ok"),
        ("mtu 16 up", ("ok", "up, classic frames"), "ok"),
        ("down", ("warning", "down or bus-off; try `ip link set can0 up`"), "error"),
    ],
    ids=["fd", "classic", "down"],
)
def test_doctor_lists_the_interface(guest, setting, interface, rig):
    guest.run(f"/bin/ip link set can0 down; /bin/ip link set can0 {setting}")
    report = json.loads(guest.run("railbench --json doctor --duration 100ms --rig classic.toml || [ $? = 4 ]"))
    checks = {check["name"]: (check["status"], check["detail"]) for check in report["checks"]}
    assert checks["CAN can0"] == interface
    assert checks["rig classic.toml"][0] == rig

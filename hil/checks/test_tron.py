"""`railbench tron` against an adapter that was written from TRON's protocol and shares no code with it."""

import subprocess
import sys

import pytest
from conftest import ROOT

FOLDER = ROOT / "hil" / "tron-adapter"
FLAGS = ["-q", "-u", "4000,4000", "-P", "10,30", "-F", "300", "-X", "1", "-I", "SocketAdapter"]


def start(*command):
    return subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True)


def attempt(binary, fault, tester_listens):
    tester_command = [binary, "tron", *FLAGS, FOLDER / "doubler.xml", "--"]
    adapter_command = [sys.executable, "-B", FOLDER / "doubler.py", *(["--fault", fault] if fault else [])]
    if tester_listens:
        tester = start(*tester_command, "0")
        adapter = start(*adapter_command, "--connect", tester.stderr.readline().rpartition(":")[2].strip())
    else:
        adapter = start(*adapter_command, "--listen", "0")
        tester = start(*tester_command, "127.0.0.1", adapter.stdout.readline().strip())
    try:
        stdout, stderr = tester.communicate(timeout=30)
    finally:
        for process in (tester, adapter):
            process.kill()
        adapter_errors = adapter.communicate()[1]
    assert stdout and not adapter_errors, stderr + adapter_errors
    return tester.returncode, stdout.splitlines()[-1]


def verdict(binary, fault, tester_listens):
    """A stall of the host rightly makes a test inconclusive, and says nothing of the product. It gets more tries."""
    for _ in range(4):
        code, line = attempt(binary, fault, tester_listens)
        if "host stalled" not in line:
            break
    return code, line


@pytest.mark.parametrize("tester_listens", [True, False])
def test_a_sound_implementation_passes(binary, tester_listens):
    assert verdict(binary, None, tester_listens) == (0, "TEST PASSED")


@pytest.mark.parametrize(
    ("fault", "tester_listens", "reason"),
    [
        ("late", True, "IUT failed to produce output in time"),
        ("early", False, "output too early"),
        ("silent", False, "IUT failed to produce output in time"),
        ("wrong-value", True, "unacceptable output"),
    ],
)
def test_a_faulty_implementation_fails(binary, fault, tester_listens, reason):
    code, line = verdict(binary, fault, tester_listens)
    assert code == 1 and line.startswith(f"TEST FAILED: {reason}"), line

"""Rig files of one link, with the reference device at its other end."""

import json
from collections.abc import Sequence
from pathlib import Path


def udp_rig(binary: Path, launcher: Sequence[str]) -> str:
    return rig(binary, launcher, "kind = 'udp'\nlocal = '127.0.0.1:0'\nlatency = '2ms'", "{a}")


def cabled_rig(binary: Path, ours: Path, theirs: Path, latency: str, launcher: Sequence[str] = ()) -> str:
    return rig(binary, launcher, f"kind = 'serial'\nport = '{ours}'\nbaud = 115200\nlatency = '{latency}'", str(theirs))


def rig(binary: Path, launcher: Sequence[str], link: str, device_end: str) -> str:
    device = [*launcher, str(binary), "device", "vobc", "--inputs-of={run-dir}", f"--link=a={device_end}"]
    return f"format = 'railbench-rig/1'\n[[links]]\nname = 'a'\n{link}\n[device]\ncommand = {json.dumps(device)}"

"""The three files of docs/connect.md, as they stand there, pass the controller that the page describes."""

import json
import re
import sys

from conftest import ROOT

from daemon import STALL_REASONS, HostStalled, retry_if_host_stalls

# Each command also goes to a mode that ignores it.
ORDERS = ["ACC", "DCC", "Unlock", "Depart", "Depart", "DCC", "Depart", "ACC"]


@retry_if_host_stalls
def test_the_example_passes_a_sound_controller(railbench, tmp_path):
    dbc, profile, rig = re.findall(r"```(?:dbc|toml)\n(.*?)```", (ROOT / "docs/connect.md").read_text(), re.DOTALL)
    on_a_free_port = rig.replace(":47000", ":0").replace('device = "127.0.0.1:47001"', "")
    command = json.dumps([sys.executable, str(ROOT / "hil/checks/desk_controller.py"), "{unit}"])
    steps = ", ".join(f"{{ send = '{order}' }}" for order in ORDERS)
    for name, text in {
        "unit.dbc": dbc,
        "unit.toml": profile,
        "desk.toml": f"{on_a_free_port}\n[device]\ncommand = {command}",
        "suite.toml": f"format = 'railbench-suite/1'\nname = 's'\n[[tests]]\nname = 't'\nsteps = [{steps}]",
    }.items():
        (tmp_path / name).write_text(text)
    _, run = railbench("run", "single-train", "--rig", "desk.toml", "--suite", "suite.toml", "--seed", 1)
    if any(words in run["reason"] for words in STALL_REASONS):
        raise HostStalled(run["reason"])
    assert run["verdict"] == "pass" and "1 of the suite's 1 tests" in run["reason"], run["reason"]

"""The built-in files, with markup and a formula in every name that is free text."""

import json
import subprocess
from pathlib import Path
from xml.sax.saxutils import escape

HOSTILE = '=1+1,"><img src=x onerror=console.error(1)></svg>&amp;]]>'


def write_files(binary: Path, folder: Path) -> None:
    subprocess.run([binary, "init", folder], check=True, capture_output=True)
    string, cell = json.dumps(HOSTILE), '"' + HOSTILE.replace('"', '""') + '"'
    for name, old, new in [
        ("scenarios/three-trains.toml", '"three-trains"', string),
        ("scenarios/three-trains.toml", "description = ", f"description = {string} # "),
        ("scenarios/three-trains.toml", "R1 = ", f"R1 = {string} # "),
        ("lines/metro.toml", '"Metro test line"', string),
        ("lines/metro.toml", '"Depot 1"', string),
        ("timetables/three-trains.csv", "Depot 1", cell),
        ("timetables/three-trains.csv", "front", cell),
        ("models/three-trains.xml", ">Reporting<", f">{escape(HOSTILE)}<"),
        ("rigs/virtual.toml", '"device"', string),
        ("rigs/loopback-udp.toml", '"device"', string),
    ]:
        text = (folder / name).read_text()
        assert old in text, f"{name} has no {old}"
        (folder / name).write_text(text.replace(old, new))

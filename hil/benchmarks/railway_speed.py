"""Train updates a second in the railway alone, beside SUMO on the same traffic.

    pip install eclipse-sumo
    python -m hil.benchmarks.railway_speed target/release/railbench FOLDER_OF_SUMO_AND_NETCONVERT

The traffic is that of `railbench bench railway`: each train starts at its own station, under moving block with a
step of 0.2 s, and stops at the next few.
"""

import argparse
import json
import re
import subprocess
import tempfile
from pathlib import Path

SPACING_M = 2_500
KMH = 80
STOPS = 4
DWELL_S = 30
DURATION_S = 1_000
ROUNDS = 3


def output_of(*command: object) -> str:
    return subprocess.run([str(word) for word in command], check=True, capture_output=True, text=True).stdout


def stops_of(train: int, trains: int) -> range:
    return range(train + 1, min(train + 1 + STOPS, trains))


def sumo_rate(programs: Path, folder: Path, trains: int) -> float:
    """SUMO's own figure, which leaves out loading, as ours does."""

    def write(name: str, root: str, elements: list[str]) -> Path:
        (folder / name).write_text(f"<{root}>{''.join(elements)}</{root}>")
        return folder / name

    def node(n: int) -> str:
        return f'<node id="n{n}" x="{n * SPACING_M}" y="0" type="{"rail_signal" if 0 < n < trains else "dead_end"}"/>'

    def vehicle(n: int) -> str:
        route = " ".join(f"e{edge}" for edge in range(n, trains))
        stops = "".join(f'<stop edge="e{s}" endPos="1200" duration="{DWELL_S}"/>' for s in stops_of(n, trains))
        return f'<vehicle id="T{n}" type="t" depart="0" departPos="1200"><route edges="{route}"/>{stops}</vehicle>'

    edges = [f'<edge id="e{n}" from="n{n}" to="n{n + 1}" allow="rail" speed="{KMH / 3.6}"/>' for n in range(trains)]
    nodes, net = write("n.xml", "nodes", [node(n) for n in range(trains + 1)]), folder / "net.xml"
    output_of(programs / "netconvert", "-n", nodes, "-e", write("e.xml", "edges", edges), "-o", net)
    kind = '<vType id="t" vClass="rail" carFollowModel="Rail" trainType="REDosto7" length="114"/>'
    routes = write("r.xml", "routes", [kind, *map(vehicle, range(trains))])
    options = ["--step-length", 0.2, "--end", DURATION_S, "--railsignal.moving-block", "--no-step-log", "--verbose"]
    logs = [output_of(programs / "sumo", "-n", net, "-r", routes, *options) for _ in range(ROUNDS)]
    return max(float(rate) for log in logs for rate in re.findall(r"UPS: ([\d.]+)", log))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("railbench", type=Path)
    parser.add_argument("sumo_folder", type=Path)
    arguments = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        theirs = sumo_rate(arguments.sumo_folder, Path(folder), 100)
    ours = json.loads(output_of(arguments.railbench, "--json", "bench", "railway"))["railway"][0]["updates_per_s"]
    result = {"sumo_updates_per_s": theirs, "railbench_updates_per_s": ours, "times_as_fast": ours / theirs}
    print(json.dumps(result, indent=2))


if __name__ == "__main__":
    main()

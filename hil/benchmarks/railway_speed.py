"""Train updates a second in the railway alone, beside SUMO on the same traffic.

    pip install eclipse-sumo
    python -m hil.benchmarks.railway_speed target/release/railbench FOLDER_OF_SUMO_AND_NETCONVERT

Each train starts at its own station, under moving block with a step of 0.2 s, and stops at the next few.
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
ROUNDS = 5


def output_of(*command: object) -> str:
    return subprocess.run([str(word) for word in command], check=True, capture_output=True, text=True).stdout


def stops_of(train: int, trains: int) -> range:
    return range(train + 1, min(train + 1 + STOPS, trains))


def railbench_run(binary: Path, folder: Path, trains: int) -> tuple[int, float]:
    """The updates, and the least time that they took."""
    stations = ", ".join(f'{{ name = "S{n}", at-m = {n * SPACING_M + 1_200} }}' for n in range(trains))
    (folder / "line.toml").write_text(
        f'format = "railbench-line/1"\nname = "long"\nlength-m = {trains * SPACING_M}\n'
        f"speed-limits = [{{ from-m = 0, kmh = {KMH} }}]\nstations = [{stations}]\n"
    )
    rows = ["train,node,type,dwell,departure"]
    for train in range(trains):
        rows.append(f"T{train},S{train},STOP,,09:00:00")
        rows += [f"T{train},S{stop},STOP,{DWELL_S}," for stop in stops_of(train, trains)]
    (folder / "timetable.csv").write_text("\n".join(rows) + "\n")
    files = ["--line", folder / "line.toml", "--timetable", folder / "timetable.csv"]
    command = [binary, "--json", "simulate", *files, "--duration", f"{DURATION_S}s"]
    runs = [json.loads(output_of(*command)) for _ in range(ROUNDS)]
    return runs[0]["train_updates"], min(run["wall_time_s"] for run in runs)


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
        updates, seconds = railbench_run(arguments.railbench, Path(folder), 100)
        many_updates, many_seconds = railbench_run(arguments.railbench, Path(folder), 1_000)
    result = {
        "sumo_updates_per_s": theirs,
        "railbench_updates_per_s": updates / seconds,
        "times_as_fast": updates / seconds / theirs,
        "updates_of_100_and_1000_trains": [updates, many_updates],
        "cost_of_1000_trains_over_100": many_seconds / seconds,
    }
    print(json.dumps(result, indent=2))


if __name__ == "__main__":
    main()

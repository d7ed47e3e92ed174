"""CPU time and memory of `railbench explore`, beside cpncheck on the files of CPN Tools.

    python -m hil.benchmarks.petri_speed target/release/railbench PATH_OF_CPNCHECK NET...

PATH_OF_CPNCHECK is the command in a virtual environment. That command always checks properties too, so the Python
beside it is made to build only the graph. Each figure is for the whole process, and the two sizes must agree. cpncheck
reads no PNML. The exit code is 1 if a target is missed.
"""

import argparse
import json
import sys
from dataclasses import asdict
from pathlib import Path

from hil.benchmarks.cost import measure

LEAST_SPEED_UP = 20
MOST_CPU_S = 10
MOST_MIB = 1024

GRAPH_ONLY = """
import sys, cpncheck
graph = cpncheck.CPNModelChecker(sys.argv[1]).state_space()
print(len(graph.markings), sum(map(len, graph.succ)))
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("railbench", type=Path)
    parser.add_argument("cpncheck", type=Path)
    parser.add_argument("nets", nargs="+", type=Path, metavar="NET")
    arguments = parser.parse_args()
    missed = []
    for net in arguments.nets:
        answer, ours = measure(arguments.railbench, "--json", "explore", net)
        graph = json.loads(answer)
        if not graph.get("complete"):
            raise SystemExit(f"{net}: there is no whole graph\n{answer}")
        row = {"net": net.name, "nodes": graph["nodes"], "arcs": graph["arcs"], "railbench": asdict(ours)}
        if ours.cpu_s >= MOST_CPU_S or ours.peak_mib >= MOST_MIB:
            missed.append(f"{net.name} takes {MOST_CPU_S} s or {MOST_MIB} MiB")
        if net.suffix == ".cpn":
            log, theirs = measure(arguments.cpncheck.with_name("python"), "-c", GRAPH_ONLY, net)
            if log.split() != [str(graph["nodes"]), str(graph["arcs"])]:
                raise SystemExit(f"{net}: the sizes differ\n{answer}\n{log}")
            speed_up = theirs.cpu_s / ours.cpu_s
            row |= {"cpncheck": asdict(theirs), "speed_up": round(speed_up, 1)}
            if speed_up < LEAST_SPEED_UP:
                missed.append(f"{net.name} is less than {LEAST_SPEED_UP} times as fast")
        print(json.dumps(row), flush=True)
    sys.exit("\n".join(missed) or None)


if __name__ == "__main__":
    main()

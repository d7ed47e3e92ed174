"""CPU time and memory of `railbench verify` beside TChecker, on models that both read.

    python -m hil.benchmarks.verify_speed target/release/railbench PATH_OF_TCK_REACH MODEL.xml=LABELS...

Beside each MODEL.xml lies the same model as MODEL.tck. LABELS are what tck-reach looks for, and the XML's one query
asks the same. The two answers must agree.
"""

import argparse
import json
from dataclasses import asdict
from pathlib import Path

from hil.benchmarks.cost import measure


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("railbench", type=Path)
    parser.add_argument("tck_reach", type=Path)
    parser.add_argument("models", nargs="+", metavar="MODEL.xml=LABELS")
    arguments = parser.parse_args()
    for model, labels in (text.rsplit("=", 1) for text in arguments.models):
        answer, ours = measure(arguments.railbench, "--json", "verify", model)
        search = ["-a", "covreach", "-s", "bfs", "-l", labels]
        log, theirs = measure(arguments.tck_reach, *search, Path(model).with_suffix(".tck"))
        if f"REACHABLE {json.dumps(json.loads(answer)['queries'][0]['holds'])}" not in log:
            raise SystemExit(f"{model}: the answers differ\n{answer}\n{log}")
        print(json.dumps({"model": Path(model).stem, "railbench": asdict(ours), "tchecker": asdict(theirs)}))


if __name__ == "__main__":
    main()

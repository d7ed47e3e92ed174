"""What a command costs, as a whole process."""

import os
import subprocess
from dataclasses import dataclass

# A small input takes a millisecond or two, most of it to start the process, and so gets more rounds.
LEAST_ROUNDS = 3
LEAST_TOTAL_CPU_S = 0.5


@dataclass
class Cost:
    cpu_s: float
    # Never less than the benchmark's own, which a child starts with.
    peak_mib: float


def measure(*command: object) -> tuple[str, Cost]:
    """The output, and the cost of the quickest round."""
    costs: list[Cost] = []
    output = ""
    while len(costs) < LEAST_ROUNDS or sum(cost.cpu_s for cost in costs) < LEAST_TOTAL_CPU_S:
        with subprocess.Popen([str(word) for word in command], stdout=subprocess.PIPE, text=True) as process:
            output = "".join(process.stdout or [])
            usage = os.wait4(process.pid, 0)[2]
        costs.append(Cost(round(usage.ru_utime + usage.ru_stime, 5), round(usage.ru_maxrss / 1024, 1)))
    return output, min(costs, key=lambda cost: cost.cpu_s)

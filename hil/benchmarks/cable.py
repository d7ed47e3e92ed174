"""A null-modem cable of two pseudo-terminals, which is pulled out now and then.

python -m hil.benchmarks.cable ONE_PORT OTHER_PORT
"""

import os
import random
import select
import sys
import time
import tty
from contextlib import suppress
from pathlib import Path

PLUGGED_S = (20, 200)
UNPLUGGED_S = (0.3, 3)


def carry(ports: list[Path], seconds: float) -> None:
    pairs = [os.openpty() for _ in ports]
    for port, (near, far) in zip(ports, pairs, strict=True):
        tty.setraw(far)
        os.set_blocking(near, False)
        port.symlink_to(os.ttyname(far))
    ends, until = [near for near, _ in pairs], time.monotonic() + seconds
    while time.monotonic() < until:
        for end in select.select(ends, [], [], 1)[0]:
            with suppress(BlockingIOError):
                os.write(ends[1 - ends.index(end)], os.read(end, 4_096))
    # The names first, since the numbers go to whoever asks next.
    for port in ports:
        port.unlink()
    for pair in pairs:
        os.close(pair[0])
        os.close(pair[1])


def main() -> None:
    # A real cable does not wait for a processor.
    os.sched_setscheduler(0, os.SCHED_FIFO, os.sched_param(45))
    while True:
        carry([Path(name) for name in sys.argv[1:]], random.uniform(*PLUGGED_S))
        time.sleep(random.uniform(*UNPLUGGED_S))


if __name__ == "__main__":
    main()
